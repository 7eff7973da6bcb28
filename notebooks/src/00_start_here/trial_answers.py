import numpy as np

import labutil as lu


def rate_by_counting(spike_times, duration):
    count = 0
    for _ in spike_times:
        count += 1
    return count * 1000 / duration


def rate_from_a_histogram(spike_times, duration):
    counts, _ = np.histogram(spike_times, bins=10, range=(0, duration))
    return np.mean(counts / (duration / 10_000))


STYLES = {"rate": [rate_by_counting, rate_from_a_histogram]}

RATE = "len(spike_times) / seconds"

SLIPS = [
    ("rate", "duration / 1000", "duration", "spikes per millisecond"),
    ("rate", RATE, f"round({RATE}, 2)", "3 spikes in 70 ms"),
    ("rate", RATE, "len(spike_times[1:]) / seconds", "7 spikes in 350 ms"),
    ("rate", "duration / 1000", "spike_times[-1] / 1000", "7 spikes in 350 ms"),
]

HARMLESS = {}


def spike_times(given):
    return lu.simulate(lu.Izhikevich(), 300, current=given.current).spike_times


MISTAKES = [
    ("latency", lambda g: spike_times(g)[1], "second spike"),
    ("latency", lambda g: round(spike_times(g)[0], 1), "rounded too much"),
    ("latency", spike_times, "one number"),
]

SUGGESTED = {"latency": [lambda g: round(spike_times(g)[0], 3)]}
