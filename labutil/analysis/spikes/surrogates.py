"""Look-alike noise, against which a train's forecasts are held."""

import numpy as np
from scipy.interpolate import CubicSpline, make_interp_spline

SURROGATES = 19  # so that noise beats them all one time in twenty
SAMPLES = 8  # of a rate, in a mean interval


def iaaft(series: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
    """Return random reorderings of `series` that have nearly its spectrum, one in each row."""
    values, amplitudes = np.sort(series), np.abs(np.fft.rfft(series))
    rows = random.permuted(np.tile(series, (count, 1)), axis=1)
    for _ in range(12):
        spectrum = np.fft.rfft(rows)
        shaped = np.fft.irfft(spectrum * (amplitudes / (np.abs(spectrum) + 1e-300)), len(series))
        np.put_along_axis(rows, shaped.argsort(axis=1), values, axis=1)
    return rows


def smooth_trains(
    intervals: np.ndarray, count: int, random: np.random.Generator
) -> list[np.ndarray]:
    """Return trains from random rates that are as smooth as the rate behind these intervals.

    Intervals sample that rate unevenly, so a reordering of them is far rougher than they are. There
    are `count` rates of each of two kinds: Gaussian noise with the rate's spectrum, and a sine
    whose size and pace wander as those of the rate's swings do.
    """
    from scipy.signal import hilbert  # slow to import, and only a chaotic train gets this far

    times = np.append(0, np.cumsum(intervals))
    grid = np.linspace(0, times[-1], SAMPLES * len(intervals))
    rate = make_interp_spline(times, np.arange(len(times)), k=5)(grid, nu=1)

    inside = slice(len(grid) // 20, -len(grid) // 20)  # the ends of the transform are not smooth
    swings = hilbert(rate - rate.mean())[inside]
    size = np.abs(swings)
    pace = np.diff(np.unwrap(np.angle(swings)))

    rates = []
    for _ in range(count):
        rates.append(_gaussian_like(rate, len(grid), random))
        phase = np.cumsum(_gaussian_like(pace, len(grid), random))
        rates.append(rate.mean() + _gaussian_like(size, len(grid), random) * np.cos(phase))
    return [_fired(own, len(intervals)) for own in rates]


def _gaussian_like(signal: np.ndarray, length: int, random: np.random.Generator) -> np.ndarray:
    """Return noise with a signal's spectrum. The window keeps its cut ends from roughening that."""
    window = np.kaiser(len(signal), 10)
    amplitudes = np.abs(np.fft.rfft((signal - signal.mean()) * window, length))
    noise = np.fft.irfft(amplitudes * np.exp(2j * np.pi * random.random(len(amplitudes))), length)
    return signal.mean() + signal.std() * noise / (noise.std() or 1.0)


def _fired(rate: np.ndarray, count: int) -> np.ndarray:
    """Return the intervals of an integrator that fires `count` times under this rate."""
    integral = np.cumsum(np.maximum(rate, 0.01 * np.abs(rate).mean()))
    time_at = CubicSpline(integral, np.arange(len(rate)))
    levels = np.linspace(integral[0], integral[-1], count + 1)
    return np.maximum(np.diff(time_at(levels)), 1e-3)
