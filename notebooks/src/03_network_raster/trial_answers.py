import statistics
from collections import Counter

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import periodogram


def rates_by_counter(neurons, size, duration):
    counts = Counter(neurons.tolist())
    return [counts[neuron] / (duration / 1000) for neuron in range(size)]


def rates_by_histogram(neurons, size, duration):
    counts, _ = np.histogram(neurons, np.arange(size + 1) - 0.5)
    return (counts * 1000 / duration).astype(np.float32)


def fano_by_loop(times, start, end, width):
    counts = [0] * int((end - start) / width)
    for time in times:
        if start <= time < end:
            counts[int((time - start) // width)] += 1
    return statistics.variance(counts) / statistics.mean(counts)


def fano_by_search(times, start, end, width):
    counts = np.diff(np.searchsorted(times, np.arange(start, end + width, width)))
    return np.float32(np.mean(counts**2) / np.mean(counts) - np.mean(counts))


def synapses_by_loop(weights, times, neurons, t, pulse):
    inputs = [0.0] * len(weights)
    for time, sender in zip(times, neurons, strict=True):
        if 0 <= t - time < pulse:
            for target in range(len(weights)):
                inputs[target] += weights[target][sender]
    return inputs


def synapses_by_product(weights, times, neurons, t, pulse):
    first, last = np.searchsorted(times, [t - pulse, t], side="right")
    pulses = np.bincount(neurons[first:last], minlength=len(weights))
    return (weights @ pulses).astype(np.float32)


STYLES = {
    "rates": [rates_by_counter, rates_by_histogram],
    "fano": [fano_by_loop, fano_by_search],
    "synapses": [synapses_by_loop, synapses_by_product],
}

FANO = "return counts.var() / counts.mean()"
BINS = "bins=n_bins, range=(start, end)"

SLIPS = [
    ("rates", ", minlength=size", "", "silent ones too"),
    ("rates", "duration / 1000", "duration", "spikes per millisecond"),
    ("rates", "counts / seconds", "counts", "These are counts"),
    ("rates", "counts / seconds", "counts // seconds", "not each neuron's"),
    ("rates", "np.bincount(neurons, minlength=size)", "np.histogram(neurons, size)[0]", "not each"),
    ("fano", "counts.var()", "counts.std()", "Use the variance"),
    ("fano", "counts.var()", "counts.std(ddof=1)", "Use the variance"),
    ("fano", "counts.var()", "counts.var(ddof=1)", None),
    ("fano", FANO, f"counts = counts / width; {FANO}", "of rates"),
    ("fano", FANO, f"counts = 1000 * counts / width; {FANO}", "of rates"),
    ("fano", FANO, f"counts = counts[counts > 0]; {FANO}", "Empty bins"),
    ("fano", FANO, "return counts.mean() / counts.var()", "upside down"),
    ("fano", FANO, "return np.inf", "Not within"),
    ("fano", BINS, "np.arange(start, end, width)", "last bin is missing"),
    ("fano", BINS, "np.arange(0, end + width, width)", "before `start`"),
    ("fano", BINS, "n_bins", "from start to end"),
    ("fano", "histogram(times,", "histogram(np.minimum(times, end),", "no further"),
    ("synapses", "weights[:, senders].sum(axis=1)", "weights[senders].sum(axis=0)", "transposed"),
    ("synapses", "t < times + pulse", "t == times", "A pulse lasts"),
    ("synapses", "begun & not_over", "begun", "never end"),
    ("synapses", "begun & not_over", "not_over", "not happened yet"),
    ("synapses", "neurons[begun & not_over]", "np.unique(neurons[begun & not_over])", "both count"),
    ("synapses", "senders].sum(axis=1)", "senders].sum(axis=1) * pulse", "the charge"),
]

HARMLESS = {}


def balance(given):
    excitation = given.n_excitatory * given.rate_excitatory
    return excitation / (2 * given.n_inhibitory * given.rate_inhibitory)


MISTAKES = [
    ("balance", lambda g: g.n_excitatory / g.n_inhibitory / 2, "different rates"),
    ("balance", lambda g: 2 * balance(g), "twice too large"),
    ("balance", lambda g: -balance(g), "the gain is positive"),
    ("frequency", lambda g: 2 * g._frequency, "harmonic"),
]


def counts_of(given):
    counts, _ = np.histogram(given.times, np.arange(given.duration + 1))
    return counts.astype(float)


def peak_near_the_period(given, signal, **options):
    """Return the highest peak within a fifth of the frequency that a plot of the counts shows."""
    frequencies, power = periodogram(signal, fs=1000, window="hann", **options)
    near = np.abs(frequencies / given._frequency - 1) < 0.2
    return frequencies[near][power[near].argmax()]


def as_in_experiment_2(given):
    activity = np.log1p(gaussian_filter1d(counts_of(given), sigma=5))[200:]
    return peak_near_the_period(given, activity, nfft=20_000)


def without_padding(given):
    return peak_near_the_period(given, counts_of(given))


SUGGESTED = {"frequency": [as_in_experiment_2, without_padding]}
