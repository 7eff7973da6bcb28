"""The tests by which `Raster.rhythm` tells a rhythm from other fluctuations of a population.

Each takes the population's spike counts, in bins of `width` ms.
"""

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

SLOWEST = 2.0  # Hz
FAST = 60.0  # Hz. Smoothing over 5 ms leaves 3 % of the power here, and hides what is faster
FASTEST = 800.0  # Hz, short of the 1000 Hz of spike times that are rounded to whole ms
MIN_FANO = 3.0
MIN_VOLLEYS = 3
MIN_CORRELATION = 0.5
DEEP = 0.5  # the SD of the log activity, past which the rate all but dies between slow volleys
COARSEST = 2.0  # ms. Times on a coarser grid that nobody has declared are taken for volleys


def fano(counts: np.ndarray) -> float:
    return float(counts.var() / counts.mean()) if counts.any() else 0.0


def grid_of(times: np.ndarray) -> float:
    """Return the step in ms to which the times have been rounded, or 0 if they show none.

    >>> grid_of(np.array([0.5, 1.0, 1.0, 3.5])), grid_of(np.array([0.5, 1.0, 1.7]))
    (0.5, 0.0)
    """
    gaps = np.diff(np.sort(times))
    gaps = gaps[gaps > 1e-6]
    if not len(gaps) or gaps.min() > COARSEST + 1e-6:
        return 0.0
    steps = gaps / gaps.min()
    if np.abs(steps - steps.round()).max() > 0.01:
        return 0.0
    return round(float(gaps.sum() / steps.round().sum()), 9)


def periodogram(signal: np.ndarray, width: float, spacing: float) -> tuple[np.ndarray, np.ndarray]:
    """Return frequencies at most `spacing` Hz apart, and the Hann periodogram there."""
    window = np.hanning(len(signal) + 1)[:-1]
    length = max(round(1000 / (width * spacing)), len(signal))
    amplitudes = fft.rfft((signal - signal.mean()) * window, length)
    power = np.abs(amplitudes) ** 2 * (2 * width / 1000) / (window @ window)
    return fft.rfftfreq(length, width / 1000), power


def fast_spectrum(counts: np.ndarray, width: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the periodogram up to FASTEST.

    Smoothing over 0.25 ms keeps the harmonics of sharp volleys below their fundamental.
    """
    resolution = 1000 / (width * len(counts))
    frequencies, power = periodogram(counts, width, spacing=max(resolution / 8, 0.01))
    power *= np.exp(-((2 * np.pi * frequencies * 0.25 / 1000) ** 2))
    inside = (frequencies >= SLOWEST) & (frequencies <= FASTEST)
    return frequencies[inside], power[inside]


def fundamental(activity: np.ndarray) -> float:
    """Return the lowest frequency with half the top power or more, in the log activity of each ms.

    Short volleys that lie far apart have harmonics that are as strong as their own frequency.
    """
    frequencies, power = periodogram(activity, 1.0, spacing=1000 / len(activity) / 16)
    is_strong = power >= power.max() / 2
    is_falling = power >= np.append(power[1:], 0)
    return round(float(frequencies[(is_strong & is_falling).argmax()]), 3)


def swings(counts: np.ndarray, width: float, frequency: float) -> np.ndarray:
    """Return the count in a sliding half period, less that in the half period before.

    A drift of the rate cancels, and it does not matter where the bins begin.
    """
    half = max(1, round(500 / (frequency * width)))
    total = np.append(0, np.cumsum(counts))
    return (total[2 * half :] - 2 * total[half:-half] + total[: -2 * half]).astype(float)


def beats_chance(
    counts: np.ndarray, apart: list[np.ndarray], width: float, frequency: float
) -> bool:
    """Return whether the swings at a frequency are more than independent neurons would give.

    `apart` holds the counts of surrogates.
    """
    period = 1000 / (frequency * width)  # in bins
    if period >= len(counts):
        return False
    own, *of_surrogates = (np.mean(swings(row, width, frequency) ** 2) for row in [counts, *apart])
    of_poisson = period * counts.mean()
    return bool(own > max(2 * max(of_surrogates), MIN_FANO * of_poisson))


def keeps_time(counts: np.ndarray, width: float, frequency: float) -> bool:
    """Return whether the swings at this frequency are correlated with those a period later.

    A damped oscillation that noise keeps ringing has a spectral peak too, but loses most of its
    amplitude in a cycle.
    """
    if frequency * len(counts) * width / 1000 < MIN_VOLLEYS:
        return False
    lag = round(1000 / (frequency * width))
    own = swings(counts, width, frequency)
    own -= own.mean()
    return bool(own[lag:] @ own[:-lag] > MIN_CORRELATION * (own @ own))


def is_mostly_fast(counts: np.ndarray, width: float) -> bool:
    """Return whether the broad hump of the log activity's spectrum lies above FAST."""
    activity = np.log1p(gaussian_filter1d(counts / width, 1.0 / width))
    frequencies, power = periodogram(activity, width, spacing=1.0)
    hertz = frequencies.round().astype(int)
    per_hertz = np.bincount(hertz, power) / np.bincount(hertz).clip(1)
    return bool(gaussian_filter1d(per_hertz, 10.0, mode="mirror").argmax() > FAST)


def has_volleys(activity: np.ndarray, counts: np.ndarray) -> bool:
    """Return whether the log activity of each ms has volleys enough for a rhythm.

    Beside one or two volleys, the ripples of independent neurons may pass for more. So the counts
    of each 10 ms must still vary by more than chance once the two highest are left out.
    """
    from scipy.signal import find_peaks  # slow to import, and few labs need it

    volleys, _ = find_peaks(activity, prominence=np.ptp(activity) / 4)
    if len(volleys) < MIN_VOLLEYS:
        return False
    spells = np.cumsum(counts <= np.median(counts))  # a new one begins at each low count
    is_high, is_kept = counts > np.median(counts), np.ones(len(counts), dtype=bool)
    for _ in range(MIN_VOLLEYS - 1):
        highest = (counts * is_kept).argmax()
        is_kept &= ~(is_high & (spells == spells[highest]))
    return fano(counts[is_kept]) > MIN_FANO / 2
