import numpy as np
import scipy.fft

import labutil as lu


def restore_in_a_loop(intervals, theta):
    times, values, clock = [], [], 0
    for interval in intervals:
        times.append(clock + interval / 2)
        values.append(theta / interval)
        clock += interval
    return times, values


def restore_from_spike_times(intervals, theta):
    spikes = np.append(0, np.cumsum(intervals))
    return np.array([(spikes[:-1] + spikes[1:]) / 2, theta / np.diff(spikes)])


def new_phases_on_the_amplitudes(series, random):
    amplitudes = np.abs(scipy.fft.rfft(series - series.mean()))
    phases = random.uniform(-np.pi, np.pi, len(amplitudes))
    return series.mean() + scipy.fft.irfft(amplitudes * np.exp(1j * phases), len(series))


def mirrored_phases_in_a_loop(series, random):
    spectrum = np.fft.fft(series)
    for k in range(1, (len(series) + 1) // 2):
        spectrum[k] *= np.exp(2j * np.pi * random.random())
        spectrum[-k] = spectrum[k].conjugate()
    return list(np.fft.ifft(spectrum).real)


def phases_of_white_noise(series, random):
    noise = np.fft.rfft(random.normal(size=len(series)))
    spectrum = np.fft.rfft(series)
    spectrum[1:] *= noise[1:] / np.abs(noise[1:])
    return np.fft.irfft(spectrum, len(series))


def shuffled_phases(series, random):
    spectrum = np.fft.rfft(series)
    phases = random.permutation(np.angle(spectrum[1:-1]))
    spectrum[1:-1] = np.abs(spectrum[1:-1]) * np.exp(1j * phases)
    return np.fft.irfft(spectrum, len(series))


STYLES = {
    "restore": [restore_in_a_loop, restore_from_spike_times],
    "surrogate": [
        new_phases_on_the_amplitudes,
        mirrored_phases_in_a_loop,
        phases_of_white_noise,
        shuffled_phases,
    ],
}

DRAW = "random.uniform(0, 2 * np.pi, len(spectrum))"
TURN = "spectrum * np.exp(1j * phases)"

SLIPS = [
    ("units", " * np.log(2)", "", "still in bits"),
    ("units", " * np.log(2)", " / np.log(2)", "factor of 2"),
    ("units", "mean_interval / 1000", "mean_interval", "per ms"),
    ("horizon", "np.log(growth)", "np.log10(growth)", "natural"),
    ("horizon", "np.log(growth)", "np.log2(growth)", "natural"),
    ("horizon", "np.log(growth) / given_horizon.exponent", "np.log(growth)", "0.01 s"),
    ("restore", "ends - intervals / 2", "ends - intervals", "does a mean belong"),
    ("restore", "return times, values", "return values, times", "times first"),
    ("restore", "theta / intervals", "21 / intervals", "Not the time and the mean"),
    ("surrogate", "phases[0] = 0", "pass", "mean has changed"),
    ("surrogate", "phases[-1] = 0", "pass", None),
    ("surrogate", "(turned, len(series))", "(turned)", "4001 real numbers"),
    ("surrogate", TURN, "np.abs(spectrum) * np.exp(1j * phases)", None),
    ("surrogate", TURN, "spectrum * np.exp(0.5j * phases)", "whole circle"),
    ("surrogate", TURN, "np.abs(spectrum) * np.exp(0.5j * phases)", "whole circle"),
    ("surrogate", TURN, "np.abs(spectrum) * np.exp(0.5j * phases / np.pi)", "whole circle"),
    ("surrogate", TURN, "spectrum * np.cos(phases)", "amplitudes"),
    ("surrogate", DRAW, "random.random(len(spectrum))", "whole circle"),
    ("surrogate", DRAW, "random.normal(size=len(spectrum))", "whole circle"),
    ("surrogate", DRAW, "np.full(len(spectrum), random.random())", "whole circle"),
    ("surrogate", DRAW, "random.random() * np.arange(len(spectrum))", "of its own"),
    ("surrogate", DRAW, f"np.{DRAW}", "same seed"),
    ("surrogate", "random.uniform", "np.random.default_rng(0).uniform", "different seeds"),
    ("surrogate", "np.fft.irfft(turned, len(series))", "random.permutation(series)", "same values"),
    ("suspects", "1000 * estimate", "estimate", "per ms"),
    ("suspects", "1000 * estimate", "1250 * estimate", "not within 10 %"),
]

HARMLESS = {
    ("surrogate", "phases[-1] = 1"): "the text leaves the last term open",
    ("surrogate", "turned = spectrum / np.exp(1j * phases)"): "it turns the other way, as evenly",
}


def row_of(given, kind):
    return given._kinds.index(kind)


MISTAKES = [
    ("units", lambda g: g.bits * np.log(2), "per interval"),
    ("suspects", lambda g: (row_of(g, "chaotic"), np.log(g._slope)), "per interval"),
    ("suspects", lambda g: (row_of(g, "chaotic"), np.nan), "not within 10 %"),
    ("suspects", lambda g: (row_of(g, "quasi-periodic"), 1), "a long way ahead"),
    ("suspects", lambda g: (row_of(g, "periodic, with jitter"), 1), "a long way ahead"),
    ("suspects", lambda g: (7.3, row_of(g, "chaotic")), "index comes first"),
]


def steep_thin_line(given):
    """Return the row whose return map is a thin line steeper than 1, and that slope."""
    found = []
    for row, intervals in enumerate(given.trains):
        order = np.argsort(intervals[:-1])
        slopes = np.abs(np.diff(intervals[order + 1]) / np.diff(intervals[order]))
        low, middle, high = np.percentile(slopes, [25, 50, 75])
        if high < 1.1 * low and middle > 1.1:
            found.append((row, middle))
    (only,) = found
    return only


def from_the_slope(given):
    row, slope = steep_thin_line(given)
    return row, 1000 * np.log(slope) / given.trains[row].mean()


def from_the_default_dimensions(given):
    row, _ = steep_thin_line(given)
    return row, 1000 * lu.isi_lyapunov(given.trains[row], "raw", verdict=False).exponent


SUGGESTED = {"suspects": [from_the_slope, from_the_default_dimensions]}
