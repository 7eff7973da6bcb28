"""A network's spikes, and what can be measured from them."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d

from labutil.errors import look_up, positive, require_memory, whole
from labutil.networks import rhythms
from labutil.networks.rhythms import MIN_FANO, MIN_VOLLEYS

__all__ = ["MIN_FANO", "MIN_VOLLEYS", "Raster", "Rhythm"]

TRANSIENT = 200.0  # ms left out of the measures: the neurons start alike, and so fire together
BAND = (2.0, 100.0)  # Hz, where a slow rhythm is looked for
SMOOTHING = 5.0  # ms, the SD of the Gaussian that smooths the population's count
SURROGATES = 19
FINE = 0.1  # ms, the bins in which fast rhythms are looked for


@dataclass(frozen=True)
class Rhythm:
    frequency: float  # Hz
    synchrony: float  # see Raster.synchrony


@dataclass(frozen=True, repr=False, eq=False)
class Raster:
    """Spike k was fired by `neurons[k]` at `times[k]` ms.

    The excitatory neurons come first, unless `populations` says for each whether it is one.
    """

    times: np.ndarray
    neurons: np.ndarray
    n_excitatory: int
    n_inhibitory: int
    duration: float
    populations: np.ndarray | None = None
    dt: float = 0.0  # ms, the grid on which the times lie, if that is known

    def __post_init__(self) -> None:
        times, neurons = np.asarray(self.times, dtype=float), np.asarray(self.neurons)
        if times.shape != neurons.shape or not np.isfinite(times).all():
            raise ValueError("A raster needs one finite time and one neuron for each spike.")
        if neurons.size and not 0 <= neurons.min() <= neurons.max() < self.size:
            words = (
                f"Number the {self.size} neurons of this raster from 0, not from {neurons.min():g} "
                f"to {neurons.max():g}, or their populations will be mixed up."
            )
            warnings.warn(words, RuntimeWarning, stacklevel=3)
        object.__setattr__(self, "times", times)
        object.__setattr__(self, "neurons", neurons.astype(int, copy=False))

    @staticmethod
    def of(
        times: np.ndarray, neurons: np.ndarray, excitatory: np.ndarray, duration: float, dt: float
    ) -> "Raster":
        """Return the raster of neurons of which the `excitatory` ones are marked True."""
        count = int(excitatory.sum())
        mixed = None if excitatory[:count].all() else excitatory
        return Raster(times, neurons, count, len(excitatory) - count, duration, mixed, dt)

    @property
    def size(self) -> int:
        return self.n_excitatory + self.n_inhibitory

    @property
    def excitatory(self) -> np.ndarray:
        """Whether each spike came from an excitatory neuron."""
        return self._is_excitatory(self.neurons)

    def _is_excitatory(self, neurons: np.ndarray) -> np.ndarray:
        return (
            neurons < self.n_excitatory if self.populations is None else self.populations[neurons]
        )

    def select(self, neurons: Any) -> "Raster":
        """Return the spikes of some neurons, given by numbers, a slice or one bool for each.

        They keep the order that they have in the network, and are numbered anew from 0.
        """
        is_chosen = np.zeros(self.size, dtype=bool)
        try:
            is_chosen[neurons] = True
        except IndexError as error:
            raise ValueError(f"Cannot select these of the {self.size} neurons: {error}") from None
        if not is_chosen.any():
            raise ValueError("Select at least one neuron.")
        numbers, kept = np.cumsum(is_chosen) - 1, is_chosen[self.neurons]
        excitatory = self._is_excitatory(np.flatnonzero(is_chosen))
        spikes = self.times[kept], numbers[self.neurons[kept]]
        return Raster.of(*spikes, excitatory, self.duration, self.dt)

    def sample(self, size: int) -> "Raster":
        """Return the spikes of so many neurons, picked at even intervals."""
        size = min(whole("size", size, at_least=1), self.size)
        return self.select(np.arange(size) * self.size // size)

    def rate(self, population: str = "all", start: float = 0.0) -> float:
        """Return the rate in Hz of "all", "excitatory" or "inhibitory" neurons, from `start` on."""
        if positive("start", start, or_zero=True) >= self.duration:
            raise ValueError(f"start must lie before the end of the run, at {self.duration:g} ms.")
        kinds = self.excitatory[self.times > start + 1e-9] if start else self.excitatory
        excitatory = int(kinds.sum())
        populations = {
            "all": (len(kinds), self.size),
            "excitatory": (excitatory, self.n_excitatory),
            "inhibitory": (len(kinds) - excitatory, self.n_inhibitory),
        }
        spikes, size = look_up("population", population, populations)
        return 1000 * spikes / (size * (self.duration - start)) if size else 0.0

    def counts(self, width: float = 1.0, start: float = 0.0) -> np.ndarray:
        """Return the population's spike counts in whole bins of `width` ms, from `start` on."""
        width, start = positive("width", width), positive("start", start, or_zero=True)
        bins = max(0.0, (self.duration - start) / width + 1e-9)
        require_memory(f"Counting in {bins:.3g} bins", 8 * bins, "Use wider bins.")
        # A spike is stamped with the end of its step, so a bin holds its right edge.
        index = np.ceil((self.times - start) / width - 1e-9).astype(int) - 1
        return np.bincount(index[index >= 0], minlength=int(bins))[: int(bins)]

    def population_rate(self, smoothing: float = SMOOTHING) -> tuple[np.ndarray, np.ndarray]:
        """Return times in ms, and the rate per neuron in Hz, smoothed by a Gaussian of this SD."""
        width = 1.0 if positive("smoothing", smoothing) >= SMOOTHING else self._fine
        smooth = gaussian_filter1d(self.counts(width).astype(float), smoothing / width)
        return width * (np.arange(len(smooth)) + 0.5), 1000 * smooth / (width * self.size)

    @property
    def _fine(self) -> float:
        """The width of narrow bins that all hold equally many steps."""
        step = self.dt or rhythms.grid_of(self.times)
        return step * max(1, round(FINE / step)) if step else FINE

    def _activity(self, start: float) -> np.ndarray:
        """Return log(1 + smoothed count) each ms. The logarithm keeps one huge volley in hand."""
        self._require_window(start)
        _, rate = self.population_rate()
        return np.log1p(rate[round(start) :] * self.size / 1000)

    def _require_window(self, start: float) -> None:
        if self.duration - positive("start", start, or_zero=True) < 100:
            raise ValueError(
                f"This measure needs at least 100 ms after start={start:g} ms, and the run lasts "
                f"{self.duration:g} ms. Run for longer, or pass an earlier start."
            )

    def spectrum(
        self, start: float = TRANSIENT, fast: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return frequencies from 2 to 100 Hz, and the Hann periodogram of the log activity.

        If `fast`, go on to 800 Hz, and take the counts with no logarithm and hardly any smoothing.
        """
        self._require_window(start)
        if fast:
            width = self._fine
            return rhythms.fast_spectrum(self.counts(width, start), width)
        frequencies, power = rhythms.periodogram(self._activity(start), 1.0, spacing=0.05)
        inside = (frequencies >= BAND[0]) & (frequencies <= BAND[1])
        return frequencies[inside], power[inside]

    def synchrony(self, start: float = TRANSIENT) -> float:
        """Return the Fano factor, variance over mean, of the population's 10 ms counts.

        It is near 1 when neurons fire independently, and 0 when none fires.
        """
        self._require_window(start)
        return rhythms.fano(self._coarse_counts(start))

    def _coarse_counts(self, start: float) -> np.ndarray:
        """Count in 10 ms, to the nearest whole step: bins of uneven fill would add variance."""
        fine = self._fine
        return self.counts(fine * max(1, round(10 / fine)), start)

    def rhythm(self, start: float = TRANSIENT) -> Rhythm | None:
        """Return the rhythm, or None if there is none: a spectrum always has a highest peak.

        A rhythm needs neurons that fire together, in three or more volleys: the count must swing
        with twice the variance of any of 19 surrogates, in which each neuron's spikes are shifted
        at random, and three times that of Poisson spikes. Up to 60 Hz, the volleys may be uneven.

        Faster swings also arise in an asynchronous network, whose own noise rings a damped
        oscillation. So a rhythm above 60 Hz, or below 2 Hz, must keep time: its swings must have a
        correlation above 0.5 with those one period later. Slow volleys with near silence between
        them count before any fast ripple within them.
        """
        if self.dt > SMOOTHING:
            raise ValueError(
                f"Spikes on a grid of {self.dt:g} ms would pass for a rhythm. Run with a step of "
                f"{SMOOTHING:g} ms or less."
            )
        synchrony = self.synchrony(start)
        width = self._fine
        counts = self.counts(width, start)
        if not counts.any():
            return None
        fast = _peak(*rhythms.fast_spectrum(counts, width))
        slow = self._slow_frequency(start, fast)
        candidates = [slow] if slow else []
        if fast > rhythms.FAST and rhythms.keeps_time(counts, width, fast):
            is_ripple = slow and (_agree(slow, fast) or self._activity(start).std() > rhythms.DEEP)
            candidates.insert(1 if is_ripple else 0, fast)
        apart = self._counts_apart(width, start, len(counts)) if candidates else []
        for frequency in candidates:
            if rhythms.beats_chance(counts, apart, width, frequency):
                return Rhythm(frequency, synchrony)
        return None

    def _counts_apart(self, width: float, start: float, size: int) -> list[np.ndarray]:
        """Return the counts of surrogates, in which each neuron's spikes are shifted round a ring.

        That keeps how each neuron fires, bursts included, and ends their firing together.
        """
        late = self.times > start
        _, owners = np.unique(self.neurons[late], return_inverse=True)
        if owners.max() == 0:  # spikes that were not told apart
            owners = np.arange(len(owners))
        bins = ((self.times[late] - start) / width).astype(int)
        shifts = np.random.default_rng(0).integers(size, size=(SURROGATES, owners.max() + 1))
        return [np.bincount((bins + own[owners]) % size, minlength=size) for own in shifts]

    def _slow_frequency(self, start: float, unsmoothed: float) -> float | None:
        """Return the frequency of any slow volleys. `unsmoothed` is the fast spectrum's peak."""
        activity = self._activity(start)
        width = self._fine
        counts = self.counts(width, start)
        peak = _peak(*self.spectrum(start))
        if peak > BAND[0] and rhythms.keeps_time(counts, width, peak):
            return peak
        if not rhythms.has_volleys(activity, self._coarse_counts(start)):
            return None
        lowest = rhythms.fundamental(activity)
        is_below_the_band = lowest < BAND[0] or peak == BAND[0]
        if is_below_the_band and rhythms.keeps_time(counts, width, lowest):
            return lowest
        cycles = peak * (self.duration - start) / 1000
        if peak == BAND[0] or cycles < MIN_VOLLEYS - 1:
            return None  # a drift of the rate, with ripples on it
        if rhythms.is_mostly_fast(counts, width) and not _agree(peak, unsmoothed):
            return None  # only what the smoothing has left of faster swings
        return peak

    def __repr__(self) -> str:
        return (
            f"<Raster of {len(self.times)} spikes from {self.size} neurons in {self.duration:g} ms>"
        )


def _agree(one: float, other: float) -> bool:
    return abs(one - other) < 0.1 * other


def _peak(frequencies: np.ndarray, power: np.ndarray) -> float:
    return round(float(frequencies[power.argmax()]), 2)
