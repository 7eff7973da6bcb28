"""A population's rate and density in time, and what the rate settles to."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from labutil.errors import finite, positive

NO_RATE = 1e-6  # Hz: errors and swings below this do not count
FLAT = 1e-4  # a rate that swings by less than this share of its mean is steady
TREND = 1.05  # a swing that changes by this factor, from one half to the next, has not settled
CYCLES = 4  # the fewest from which a frequency is measured
FEWEST_BINS = 4 * CYCLES


@dataclass(frozen=True)
class Settled:
    """The rate late in a run. Only the kinds "steady" and "rhythm" have really settled."""

    kind: Literal["steady", "rhythm", "growing", "fading", "slow"]
    mean: float  # Hz
    frequency: float  # Hz; 0 if steady, and NaN if too slow to measure
    amplitude: float  # Hz, half the way from the lowest rate to the highest


@dataclass(frozen=True, repr=False, eq=False)
class PopulationRate:
    """What `population_rate` and a network's `density` return."""

    t: np.ndarray  # ms, the centres of even bins
    rate: np.ndarray  # Hz, the mean in each bin, as a histogram of spikes would give it
    v_ss: np.ndarray  # mV, in each bin, with any feedback
    sigma: np.ndarray  # mV
    error: float  # Hz, an estimate of the rate's largest error
    times: np.ndarray  # ms, of the snapshots: the start, the end, and up to 1000 between
    v: np.ndarray  # mV, up to the threshold. The gaps widen below the reset
    rho: np.ndarray  # 1/mV, [times, v], of the neurons that are not refractory
    refractory: np.ndarray  # [times], the share of the neurons that are
    last_steps: np.ndarray  # Hz, in each of the solver's steps within the last FEWEST_BINS bins

    @property
    def probability(self) -> np.ndarray:
        """The integral of `rho` plus `refractory`, at each of `times`. It stays at 1."""
        return self.rho @ np.gradient(self.v) + self.refractory

    def rho_at(self, t: float) -> np.ndarray:
        """Return the snapshot of ρ over `v` that is nearest to the time `t`."""
        if not 0 <= finite("t", t) <= self.times[-1] * (1 + 1e-9):
            raise ValueError(f"t must be between 0 and {self.times[-1]:g} ms, not {t:g}.")
        return self.rho[np.abs(self.times - t).argmin()]

    def settled(self, after: float | None = None) -> Settled:
        """Measure the rate from the time `after` on, or else in the second half of the run."""
        after = self.times[-1] / 2 if after is None else positive("after", after, or_zero=True)
        rate = self.rate[self.t >= after]
        if len(rate) < FEWEST_BINS:
            raise ValueError(
                f"Only {len(rate)} bins lie after {after:g} ms, and {FEWEST_BINS} are needed. Run "
                "for longer, or measure from earlier."
            )
        self._require_narrow_bins()
        mean = _middle_mean(rate)
        amplitude = float(np.ptp(rate) / 2)
        if _is_flat(rate):
            return Settled("steady", mean, 0.0, amplitude)
        cycles = _count_cycles(rate)
        if cycles < CYCLES:
            return Settled("slow", mean, np.nan, amplitude)
        frequency = 1000 * cycles / (len(rate) * float(self.t[1] - self.t[0]))
        early, late = (_middle_mean(np.abs(half - mean)) for half in np.array_split(rate, 2))
        if late > TREND * early:
            return Settled("growing", mean, frequency, amplitude)
        return Settled("fading" if early > TREND * late else "rhythm", mean, frequency, amplitude)

    def _require_narrow_bins(self) -> None:
        """Refuse a rhythm with under two bins in a cycle, which would pass for a slower one."""
        if _is_flat(self.last_steps):
            return
        cycles = _count_cycles(self.last_steps) / FEWEST_BINS  # in each bin
        if cycles > 0.5:
            dt = self.t[1] - self.t[0]
            raise ValueError(
                f"The rate swings at about {1000 * cycles / dt:.0f} Hz, too fast to measure in "
                f"bins of dt = {dt:g} ms. Run again with dt={dt / cycles / 8:.1g}."
            )

    def __repr__(self) -> str:
        return (
            f"<Population rate for {self.times[-1]:g} ms: from {self.rate.min():.5g} to "
            f"{self.rate.max():.5g} Hz, on {len(self.v)} voltages>"
        )


def _middle_mean(values: np.ndarray) -> float:
    """Return a mean in which a part of a cycle at either end hardly counts."""
    return float(np.average(values, weights=np.hanning(len(values))))


def _is_flat(rate: np.ndarray) -> bool:
    return bool(np.ptp(rate) / 2 <= FLAT * _middle_mean(rate) + NO_RATE)


def _count_cycles(rate: np.ndarray) -> float:
    """Return the cycles of the slowest strong line in the spectrum.

    The harmonics of sharp volleys are as strong as their rhythm, so the highest line may be one.
    """
    signal = (rate - _middle_mean(rate)) * np.hanning(len(rate))
    padding = 8
    sizes = np.append(np.abs(np.fft.rfft(signal, padding * len(signal))), 0)
    is_strong = sizes[:-1] > 0.7 * sizes.max()
    is_falling = sizes[:-1] >= sizes[1:]
    k = int(np.argmax(is_strong & is_falling))
    below, peak, above = sizes[abs(k - 1)], sizes[k], sizes[k + 1]
    vertex = (below - above) / (2 * (below - 2 * peak + above))  # of a parabola through the three
    return float(k + vertex) / padding
