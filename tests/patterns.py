"""Kinds of spike train with a known firing pattern, and of raster with or without a rhythm.

Each kind is a function of a random generator. Those in UNSEEN were written once the methods were
fixed.
"""

import numpy as np
from scipy.signal import lfilter

import labutil as lu


def renewal(draw, count=200):
    return lambda random: np.cumsum(draw(random, count))


def bursts(sizes, jitter, gap=lambda random: 60, count=30):
    def make(random):
        within = [
            [*3 * 1.2 ** np.arange(random.choice(sizes) - 1), gap(random)] for _ in range(count)
        ]
        intervals = np.concatenate(within)
        return np.cumsum(intervals * np.exp(jitter * random.normal(size=len(intervals))))

    return make


TRAINS = {
    "Poisson": ("irregular", renewal(lambda r, n: r.exponential(20, n))),
    "Poisson, 40 spikes": ("irregular", renewal(lambda r, n: r.exponential(20, n), 40)),
    "Poisson, dead time": ("irregular", renewal(lambda r, n: 2 + r.exponential(20, n))),
    "Poisson, 1 ms clock": ("irregular", renewal(lambda r, n: np.ceil(r.exponential(10, n)))),
    "gamma, CV 0.7": ("irregular", renewal(lambda r, n: r.gamma(2, 10, n))),
    "gamma, CV 1.4": ("irregular", renewal(lambda r, n: r.gamma(0.5, 40, n))),
    "regular, 10 % jitter": ("tonic", renewal(lambda r, n: 20 * np.exp(0.1 * r.normal(size=n)))),
    "regular, 6 spikes": ("tonic", renewal(lambda r, n: 90 + r.normal(size=n), 6)),
    "slowing": ("tonic", renewal(lambda r, n: np.linspace(10, r.uniform(20, 60), n))),
    "bursts of 4": ("bursting", bursts([4], 0)),
    "six bursts": ("bursting", bursts([3], 0.01, count=6)),
    "bursts of 2 to 6, jitter": ("bursting", bursts(range(2, 7), 0.15)),
    "bursts at random times": ("bursting", bursts([4], 0.1, lambda r: 20 + r.exponential(100))),
}


def raster(trains, duration):
    times = np.concatenate(trains)
    neurons = np.repeat(np.arange(len(trains)), list(map(len, trains)))
    kept = np.flatnonzero((times > 0) & (times < duration))
    kept = kept[np.argsort(times[kept])]
    return lu.Raster(times[kept], neurons[kept], len(trains), 0, duration)


def at_a_rate(hertz, size=500, duration=1500.0):
    """Poisson neurons that share a rate, which is a function of the generator and of the times."""

    def make(random):
        t = np.arange(0, duration, 0.1)
        counts = random.poisson(size * 1e-4 * np.clip(hertz(random, t) + 0 * t, 0, None))
        times = np.repeat(t + 0.1, counts)
        return lu.Raster(times, random.integers(size, size=len(times)), size, 0, duration, dt=0.1)

    return make


def volleys(times, jitter, size=100, share=1.0, duration=1500.0):
    def make(random):
        shared = times(random)
        own = [random.normal(shared, jitter) for _ in range(size)]
        return raster([train[random.random(len(train)) < share] for train in own], duration)

    return make


def every(period):
    return lambda random: np.arange(random.choice([0, 5, random.uniform(0, period)]), 1500, period)


def independent(train, size=200, duration=1500.0):
    return lambda random: raster([train(random) for _ in range(size)], duration)


def burster(starts, spikes=6):
    return lambda random: np.add.outer(starts(random), 3.0 * np.arange(spikes)).ravel()


def red(random, t, tau):
    noise = lfilter([1], [1, -np.exp(-0.1 / tau)], random.normal(size=len(t)))
    return noise / noise.std()


def sine(hertz, depth):
    return lambda random, t: (
        20 * (1 + depth * np.sin(2e-3 * np.pi * hertz * t + random.uniform(0, 7)))
    )


def izhikevich(**gains):
    return lambda random: lu.IzhikevichNetwork(seed=int(random.integers(10**6)), **gains).run()


# Each has its frequency in Hz, a band of them, or None.
RASTERS = {
    "volleys every 20 ms": (50, volleys(every(20), 1)),
    "volleys every 10 ms": (100, volleys(every(10), 1)),
    "loose volleys every 125 ms": (8, volleys(every(125), 10, share=0.5)),
    "sine at 40 Hz": (40, at_a_rate(sine(40, 0.5))),
    "sine at 150 Hz": (150, at_a_rate(sine(150, 0.8), size=2000)),
    "sine on a ramp": (12, at_a_rate(lambda r, t: sine(12, 0.6)(r, t) * (0.5 + t / 1500))),
    "lab 03's network": ((6, 14), izhikevich()),
    "lab 03's network, no inhibition": ((2, 60), izhikevich(inhibitory_gain=0)),
    "Poisson neurons": (None, at_a_rate(lambda r, t: 20)),
    "a ramp": (None, at_a_rate(lambda r, t: 60 * t / 1500, size=2000)),
    "a step": (None, at_a_rate(lambda r, t: 5 + 40 * (t > r.uniform(500, 1000)))),
    "two volleys": (None, volleys(lambda r: np.array([400, r.uniform(600, 1200)]), 3)),
    "bursters at random times": (None, independent(burster(lambda r: r.uniform(-50, 1500, 8)))),
    "regular bursters": (
        None,
        independent(burster(lambda r: np.arange(-r.uniform(0, 200), 1500, 100))),
    ),
    "regular neurons": (None, independent(lambda r: np.arange(-r.uniform(0, 25), 1500, 25))),
    "a shared rate of red noise": (None, at_a_rate(lambda r, t: 20 + 6 * red(r, t, 50))),
    "volleys at random times": (None, volleys(lambda r: r.uniform(0, 1500, 12), 3)),
}

LATER_TRAINS = {
    "lognormal, CV 0.9": ("irregular", renewal(lambda r, n: r.lognormal(3, 0.77, n))),
    "inverse Gaussian": ("irregular", renewal(lambda r, n: r.wald(20, 20, n))),
    "Poisson, 2000 spikes": ("irregular", renewal(lambda r, n: r.exponential(20, n), 2000)),
    "doublets, jitter": ("bursting", bursts([2], 0.2)),
    "seven bursts of 8": ("bursting", bursts([8], 0.05, count=7)),
}
LATER_RASTERS = {
    "20 neurons, volleys every 40 ms": (25, volleys(every(40), 2, size=20)),
    "sine at 5 Hz": (5, at_a_rate(sine(5, 0.4))),
    "bursters in step": (10, independent(burster(lambda r: np.arange(r.normal(30, 4), 1500, 100)))),
    "a decaying rate": (None, at_a_rate(lambda r, t: 5 + 80 * np.exp(-t / 400), size=3000)),
    "one slow bump": (None, at_a_rate(lambda r, t: 5 + 50 * np.exp(-(((t - 800) / 150) ** 2)))),
    "long bursts at random": (None, independent(burster(lambda r: r.uniform(-50, 1500, 4), 15))),
    "fast regular neurons": (None, independent(lambda r: np.arange(-r.uniform(0, 8), 1500, 8))),
}
UNSEEN = {*LATER_TRAINS, *LATER_RASTERS}
TRAINS |= LATER_TRAINS
RASTERS |= LATER_RASTERS


def is_right_pattern(kind, seed):
    pattern, make = TRAINS[kind]
    times = make(np.random.default_rng(seed))
    try:
        return lu.firing(times, times[-1]).pattern == pattern
    except ValueError:
        return False


def is_right_rhythm(kind, seed):
    true, make = RASTERS[kind]
    found = make(np.random.default_rng(seed)).rhythm()
    if true is None or found is None:
        return true is found
    low, high = true if isinstance(true, tuple) else (0.95 * true, 1.05 * true)
    return low <= found.frequency <= high
