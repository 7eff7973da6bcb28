"""The largest Lyapunov exponent, from the intervals between spikes alone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d

from labutil._engine.progress import progress_bar
from labutil.analysis.spikes.forecasting import (
    APART,
    LONGEST,
    Analogues,
    clock_tick,
    log_series,
    longest_period,
)
from labutil.analysis.spikes.verdict import Forecasts, judge
from labutil.analysis.spikes.wolf import embed, wolf
from labutil.errors import positive, require_known, require_memory, whole
from labutil.models.beta_cell import BetaCell
from labutil.models.rossler import Encoder, midpoints

MIN_INTERVALS = 200
SAMPLES = 40  # of the restored signal, in one period
# The default delay, evolution time and smoothing, in periods.
DEFAULTS = {"resampled": (1 / 5, 1 / 4, 0.09), "raw": (1 / 8, 1.0, 0.0)}


@dataclass(frozen=True)
class Settings:
    """What an estimate used. Times are in the intervals' unit, and rounded to whole samples."""

    method: str  # "resampled", "raw" or "forecast"
    dimensions: tuple[int, ...]
    period: float  # 1 / the median frequency of the signal's spectrum, or less if that is broad
    spacing: float  # of the samples: for raw intervals, their mean
    delay: float
    evolution: float
    theiler: float  # a neighbour must be at least this far away in time
    smoothing: float  # the SD of a Gaussian filter on the signal
    r_min: float  # the shortest distance to a new neighbour, in units of √dimension × SD


@dataclass(frozen=True, repr=False, eq=False)
class IsiExponent:
    """In natural logarithms per unit of the intervals' time."""

    exponent: float  # the mean over the embedding dimensions
    spread: float  # their SD
    by_dimension: np.ndarray
    running: np.ndarray  # the estimate after each leg of the walk, in the last dimension
    settings: Settings
    forecasts: Forecasts | None
    doubt: str = "The estimate has not been checked."  # why it is unreliable; empty if it is not

    @property
    def verdict(self) -> str | None:
        """One of "chaotic", "not chaotic" and "can't tell", or None if none was asked for."""
        return self.forecasts.verdict if self.forecasts else None

    @property
    def reason(self) -> str:
        """Why the verdict is what it is."""
        return self.forecasts.reason if self.forecasts else "No verdict was asked for."

    @property
    def chaotic(self) -> bool | None:
        """Whether the verdict is "chaotic". A positive exponent alone is no evidence."""
        return self.forecasts.chaotic if self.forecasts else None

    @property
    def reliable(self) -> bool:
        """Whether the train is chaotic and the estimate passed its checks. See `doubt` if not."""
        return not self.doubt

    def __repr__(self) -> str:
        text = f"Exponent {self.exponent:.3g} ± {self.spread:.2g} ({self.settings.method})"
        if self.chaotic and not self.reliable:
            text += ", unreliable"
        return f"<{text}, {self.verdict}>" if self.verdict else f"<{text}>"


def checked_intervals(intervals: Any, at_least: int) -> np.ndarray:
    try:
        values = np.asarray(intervals, dtype=float)
    except (TypeError, ValueError):
        values = np.empty((0, 0))
    if values.ndim != 1:
        raise ValueError("intervals must be one row of numbers, such as np.diff(spike_times).")
    bad = np.flatnonzero(~((values > 0) & (values < np.inf)))
    if len(bad):
        raise ValueError(
            f"Intervals must be positive and finite, but intervals[{bad[0]}] is "
            f"{values[bad[0]]:g}. Look for repeated, unsorted or missing spike times."
        )
    if len(values) < at_least:
        raise ValueError(
            f"Too few intervals: this needs at least {at_least}, and there are {len(values)}."
        )
    return values


def restore(intervals: Any, generator: Any = None) -> tuple[np.ndarray, np.ndarray]:
    """Return a time for each interval, and the generator's signal then: by default the rate 1/I."""
    intervals = checked_intervals(intervals, 1)
    if isinstance(generator, Encoder):
        return generator.restore(intervals)
    if generator is None or isinstance(generator, BetaCell):
        return midpoints(intervals), 1 / intervals
    raise ValueError(
        f"generator must be one such as lu.IntegrateAndFire(), or None, not {generator!r:.60}."
    )


def median_period(signal: np.ndarray) -> float:
    """Return the period, in samples, that halves the power spectrum; at most 1/25 of the signal."""
    power = np.cumsum(np.abs(np.fft.rfft(signal - signal.mean())) ** 2)
    return len(signal) / max(25, int(np.searchsorted(power, power[-1] / 2)))


def reconstruct(
    intervals: np.ndarray, method: str, generator: Any = None, period: float | None = None
) -> tuple[np.ndarray, float, float]:
    """Return the signal to embed, the time between its samples, and its period."""
    mean = float(intervals.mean())
    if method == "raw":
        return intervals, mean, period or mean * median_period(intervals)
    times, values = restore(intervals, generator)
    if not (np.diff(times) > 0).all():
        raise ValueError(
            "Some intervals are too short for the length of this train to be represented."
        )
    spline = CubicSpline(times, values)
    coarse = spline(np.arange(times[0], times[-1], mean / 2))
    period = period or mean / 2 * min(median_period(coarse), longest_period(coarse))
    spacing = max(period, 3 * mean) / SAMPLES  # the spikes hold no detail finer than that
    return spline(np.arange(times[0], times[-1], spacing)), spacing, period


def isi_lyapunov(
    intervals: Any,
    method: str | None = None,
    *,
    generator: Any = None,
    dimensions: int | Sequence[int] | None = None,
    period: float | None = None,
    delay: float | None = None,
    evolution: float | None = None,
    theiler: float | None = None,
    smoothing: float | None = None,
    r_min: float | None = None,
    verdict: bool = True,
    seed: int = 0,
) -> IsiExponent:
    """Estimate the exponent, and test whether the train is chaotic at all.

    With no method and no settings, the estimate is Wolf's, on the resampled signal. That fails for
    a neuron that forgets its past within a few spikes. There the rate at which forecast errors
    grow takes its place, and `settings.method` is "forecast".

    Parameters
    ----------
    method : {"resampled", "raw"}, optional
        Apply Wolf's algorithm to the restored and evenly resampled signal, or to the intervals.
    generator : optional
        Restore the signal by this generator's formula, and not as the rate 1/I.
    dimensions, period, delay, evolution, theiler, smoothing, r_min
        See `Settings`. The dimensions default to 5 to 8, and the rest are chosen from the data.
    verdict : bool
        Whether to test for chaos, which `seed` makes repeatable. The steps are set out in
        `labutil.analysis.spikes.verdict`. Without the test, no estimate is called reliable.

    Examples
    --------
    >>> from labutil import IntegrateAndFire, spike_train
    >>> found = isi_lyapunov(spike_train(IntegrateAndFire(), 5000).intervals)
    >>> 0.08 < found.exponent < 0.1, found.chaotic
    (True, True)
    """
    if method is not None:
        require_known("method", method, DEFAULTS)
    random = np.random.default_rng(whole("seed", seed, at_least=0))
    intervals = checked_intervals(intervals, MIN_INTERVALS)
    require_memory(
        f"Analysing {len(intervals):,} intervals",
        4000 * len(intervals),
        "Take a part of the train.",
    )
    if intervals.std() < 1e-7 * intervals.mean():
        raise ValueError(
            "The intervals are all the same. A constant train is periodic, with nothing to embed."
        )
    given = (generator, dimensions, period, delay, evolution, theiler, smoothing, r_min)
    found = wolf_estimate(intervals, method or "resampled", *given)
    by_default = method is None and all(setting is None for setting in given)
    second = forecast_estimate(intervals, found.settings.period) if by_default or verdict else None
    if by_default and second and found.exponent < 0.9 * second.exponent:
        found = second  # both methods err on the low side
    if not verdict:
        return found
    forecasts = judge(intervals, found.exponent, random)
    doubt = find_doubt(found, second, forecasts, float(intervals.sum()))
    return replace(found, forecasts=forecasts, doubt=doubt)


def find_doubt(
    found: IsiExponent, second: IsiExponent | None, forecasts: Forecasts, duration: float
) -> str:
    """Return why an estimate may be more than 15 % off, or nothing if there is no such sign."""
    by_forecasts = found.settings.method == "forecast"  # which noise lowers sooner
    if not forecasts.chaotic:
        return "The train has not been shown to be chaotic, and noise gives a positive number too."
    if found.spread > (0.1 if by_forecasts else 0.04) * found.exponent:
        return "The estimate depends on the embedding dimension."
    if second and abs(found.exponent - second.exponent) > 0.1 * second.exponent:
        return "The forecast errors grow at another rate than the estimate says."
    if forecasts.advantage < (15 if by_forecasts else 4):
        return "Noise, rounding or a short record hides the smallest distances."
    if found.exponent * duration < 60:
        return "The record is too short to average the rate of growth."
    return ""


def forecast_estimate(intervals: np.ndarray, period: float) -> IsiExponent | None:
    """Return the rate at which forecast errors grow, if they start small enough to show it."""
    intervals, sizes = intervals[:LONGEST], (2, 3)
    mean = float(intervals.mean())
    if period > 10 * mean:  # two or three intervals are then too little of a cycle to fix the state
        return None
    series = log_series(intervals, clock_tick(intervals), np.random.default_rng(0))
    trials = [Analogues.find(series, size, places=2000) for size in sizes]
    if max(trial.far() / trial.near() for trial in trials) < 40:
        return None
    rates = [trial.growth_rates() / mean for trial in trials]
    estimates = np.array([rate.mean() for rate in rates])
    running = rates[-1].cumsum() / np.arange(1, len(rates[-1]) + 1)
    settings = Settings("forecast", sizes, period, mean, mean, mean, APART * mean, 0.0, 0.0)
    exponent, spread = float(estimates.mean()), float(estimates.std())
    return IsiExponent(exponent, spread, estimates, running, settings, None)


def wolf_estimate(
    intervals: np.ndarray,
    method: str,
    generator: Any,
    dimensions: int | Sequence[int] | None,
    period: float | None,
    delay: float | None,
    evolution: float | None,
    theiler: float | None,
    smoothing: float | None,
    r_min: float | None,
) -> IsiExponent:
    """Return the estimate by Wolf's algorithm. A setting of None is chosen from the data."""
    listed = np.ravel((5, 6, 7, 8) if dimensions is None else dimensions).tolist()
    sizes = tuple(whole("Each dimension", size, at_least=1) for size in listed or [0])
    period = None if period is None else positive("period", period)
    r_min = None if r_min is None else positive("r_min", r_min)
    signal, spacing, period = reconstruct(intervals, method, generator, period)

    def samples(name: str, given: float | None, periods: float) -> int:
        time = periods * period if given is None else positive(name, given)
        return max(1, round(time / spacing))

    usual_delay, usual_evolution, usual_smoothing = DEFAULTS[method]
    lag = samples("delay", delay, usual_delay)
    leg = samples("evolution", evolution, usual_evolution)
    window = samples("theiler", theiler, 2)
    if smoothing is None:
        smoothing = usual_smoothing * period
    blur = positive("smoothing", smoothing, or_zero=True)
    if 2 * (max(sizes) * lag + leg + window + 20) + blur / spacing > len(signal):
        raise ValueError(
            "The train is too short for these settings. Lower the dimension, the delay or "
            "the other times."
        )
    require_memory(
        "This embedding", len(signal) * max(sizes) * (16 + 500 / leg), "Raise the evolution time."
    )
    if blur > 0.1 * spacing:
        signal = gaussian_filter1d(signal, blur / spacing)
    if method == "raw":
        clock = np.append(0, np.cumsum(intervals))
    else:
        clock = spacing * np.arange(len(signal))

    estimates, shortest = [], []
    with progress_bar(len(sizes), "dimension") as bar:
        for size in sizes:
            walks = wolf(embed(signal, size, lag), leg, window, method == "resampled", r_min)
            growth = np.array([walk.growth for walk in walks])
            elapsed = (clock[walks[0].own + leg] - clock[walks[0].own]) * ~np.isnan(growth)
            alone = np.isnan(growth).mean() > 0.95  # by default, only if the train repeats exactly
            if alone and r_min is not None:
                raise ValueError(f"Hardly any neighbour lies beyond r_min = {r_min:g}. Lower it.")
            estimates.append(0.0 if alone else np.nansum(growth) / elapsed.sum())
            shortest += [walk.shortest for walk in walks]
            bar.update()

    growth_so_far = np.nansum(growth, axis=0).cumsum()
    time_so_far = elapsed.sum(axis=0).cumsum()
    running = growth_so_far / np.maximum(time_so_far, 1e-300)
    settings = Settings(
        method=method,
        dimensions=sizes,
        period=period,
        spacing=spacing,
        delay=spacing * lag,
        evolution=spacing * leg,
        theiler=spacing * window,
        smoothing=blur,
        r_min=float(np.mean(shortest)),
    )
    exponent, spread = float(np.mean(estimates)), float(np.std(estimates))
    return IsiExponent(exponent, spread, np.array(estimates), running, settings, None)
