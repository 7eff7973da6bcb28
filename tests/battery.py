"""Kinds of spike train that are chaotic, and kinds that are not, for trials of the verdict.

Each kind is a function from a seed to 2000 intervals, or somewhat fewer for AdEx. The kinds in
HELD_OUT are a third of those not in LATER, drawn by lot before the verdict was designed.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import butter, fftconvolve, lfilter, sosfiltfilt
from scipy.signal.windows import gaussian

import labutil as lu
from tests import trains

SIZE = 2000
STEPS = np.arange(SIZE)


class HindmarshRose(lu.Model):
    r: float = 0.006

    variables = {"x": (-2, 2), "y": (-12, 2), "z": (2.5, 3.5)}
    threshold = 1.0

    def derivatives(self, x, y, z, current):
        return y + 3 * x**2 - x**3 - z + current, 1 - 5 * x**2 - y, self.r * (4 * (x + 1.6) - z)


class AdEx(lu.Model):
    v_reset: float = -48.0

    variables = {"v": (-70, -40), "w": (0, 400)}
    threshold = -40.0

    def derivatives(self, v, w, current):
        membrane = -30 * (v + 70.6) + 60 * np.exp((v + 50.4) / 2)
        return (membrane - w + current) / 281, (4 * (v + 70.6) - w) / 40

    def reset(self, v, w):
        return self.v_reset, w + 80


@dataclass(frozen=True)
class Neuron:
    """A model under a current. `mean` is a bound on its mean interval."""

    model: lu.Model
    current: object
    dt: float
    mean: float

    def __call__(self, seed, noise=0.0):
        """`noise` is white, in the unit of the current times √time."""
        random = np.random.default_rng(seed)
        duration = self.mean * (SIZE + 300)
        start = self.model.state()
        start[0] += 0.01 * np.ptp(self.model.ranges[0]) * random.random()
        current = self.current
        if noise:
            kicks = random.normal(0, noise / np.sqrt(self.dt), round(duration / self.dt) + 2)
            current = current + lu.Samples(kicks, self.dt)
        run = lu.simulate(self.model, duration, self.dt, "rk4", current, start, record_every=10**9)
        return run.intervals[-SIZE:]

    def exponent(self):
        duration = 3000 * self.mean
        return lu.lyapunov_exponent(self.model, duration, self.dt, "rk4", self.current, runs=4)


IZHIKEVICH = Neuron(lu.Izhikevich(0.2, 2, -56, -16), -99, 0.02, 14)
IZHIKEVICH_BURSTS = Neuron(lu.Izhikevich(0.02, 0.2, -55, 0.9), 10, 0.02, 10)
DRIVEN_AXON = Neuron(lu.HodgkinHuxley(), lu.Sine(1.5, 7, 7), 0.025, 30)
HINDMARSH_ROSE = Neuron(HindmarshRose(), 3.25, 0.05, 40)
ADEX = Neuron(AdEx(), 800, 0.02, 14)
CHATTERING = Neuron(lu.Izhikevich.preset("CH"), 10, 0.05, 13)


def generated(generator):
    return cache(lambda seed: lu.spike_train(generator, SIZE, seed).intervals)


def jittered(kind, noise):
    return lambda seed: lu.jitter(kind(seed), noise, seed)


def clocked(kind, tick):
    """Round the spike times, as a recording does."""
    return lambda seed: tick * np.diff(np.round(np.append(0, np.cumsum(kind(seed))) / tick))


def first(kind):
    return lambda seed: kind(seed)[:SIZE]


def drawn(recipe):
    return lambda seed: recipe(np.random.default_rng(seed))


def iterated(step, noise=0.0):
    """Return the kind whose intervals are 20 + 5x, where (x, y) follows a map."""

    def kind(seed):
        random = np.random.default_rng(seed)
        x, y = random.uniform(0.1, 0.2, 2)
        orbit = []
        for kick in random.normal(0, noise, SIZE + 200):
            x, y = step(x + kick, y)
            orbit.append(x)
        return 20 + 5 * np.array(orbit[200:])

    return kind


def logistic(r, noise=0.0):
    return iterated(lambda x, y: (r * x * (1 - x), y), noise)


def ikeda(x, y):
    z = 1 + 0.9 * complex(x, y) * np.exp(0.4j - 6j / (1 + x * x + y * y))
    return z.real, z.imag


def circle(x, y):
    return (x + 0.3 + 0.1 * np.sin(2 * np.pi * x)) % 1, y


def strange(x, y):
    """The attractor of Grebogi, Ott, Pelikan and Yorke is fractal, with no positive exponent."""
    return 3 * np.tanh(x) * np.cos(2 * np.pi * y), (y + (np.sqrt(5) - 1) / 2) % 1


def tones(random, count=2):
    speeds = random.uniform(0.2, 2.5, (count, 1))
    sizes = 2 / np.arange(1, count + 1)[:, None]
    return 10 + (sizes * np.sin(speeds * STEPS)).sum(axis=0)


def filtered(random, *feedback):
    series = lfilter([1], [1, *feedback], random.normal(size=SIZE + 200))[200:]
    return series / series.std()


def pink(random):
    spectrum = np.fft.rfft(random.normal(size=SIZE))
    series = np.fft.irfft(spectrum / np.sqrt(1 + np.arange(len(spectrum))))
    return 10 * np.exp(0.2 * series / series.std())


def bursts(random, fewest, most, jitter):
    pattern = []
    for spikes in random.integers(fewest, most + 1, SIZE):
        pattern += [4 + k for k in range(spikes - 1)] + [60]
    return np.array(pattern[:SIZE]) * random.normal(1, jitter, SIZE)


def encoded(signal):
    """Return the intervals of an integrator whose input has about 20 samples per interval."""
    charge = np.cumsum(signal) / 20
    return np.diff(np.interp(1 + np.arange(SIZE + 1), charge, np.arange(len(signal)))) / 2


def smooth_noise(random, width):
    signal = gaussian_filter1d(random.normal(size=30 * SIZE), width)
    return encoded(np.exp(0.2 * signal / signal.std()))


def driven_by(signal):
    """Return the intervals of an integrator with the threshold 35, under 40 + 8 × a signal.

    The signal has a sample every 0.01, and is scaled to an SD of 1.
    """
    t = 0.01 * np.arange(len(signal))
    integral = 0.01 * np.cumsum(np.maximum(40 + 8 * signal / signal.std(), 1))
    return np.diff(np.interp(35 * np.arange(1, SIZE + 2), integral, t))


def band_passed(random, low, high, order=4):
    """The band is in cycles for each unit of time."""
    sections = butter(order, [low, high], "bandpass", fs=100, output="sos")
    return sosfiltfilt(sections, random.normal(size=260_000))[30_000:-30_000]


def in_a_band(random, low, high):
    frequencies = np.fft.rfftfreq(200_000, 0.01)
    spectrum = np.fft.rfft(random.normal(size=200_000))
    return np.fft.irfft(spectrum * (low < frequencies) * (frequencies < high))


def wandering_sine(random, spread, time, frequency=0.16):
    """Its frequency is smooth noise, with this relative SD and correlation time."""
    noise = fftconvolve(random.normal(size=200_000), gaussian(int(1200 * time), 100 * time), "same")
    return np.sin(2 * np.pi * 0.01 * frequency * np.cumsum(1 + spread * noise / noise.std()))


def jerky_sine(random, spread, time):
    """Its frequency is an Ornstein–Uhlenbeck process."""
    noise = lfilter([1], [1, -np.exp(-0.01 / time)], random.normal(size=200_000))
    return np.sin(2 * np.pi * 0.0016 * np.cumsum(1 + spread * noise / noise.std()))


def two_sines(random):
    t = np.arange(30 * SIZE) * random.uniform(0.03, 0.06)
    return encoded(1 + 0.4 * np.sin(t) + 0.3 * np.sin(np.sqrt(2) * t))


def missed(random):
    times = np.cumsum(np.resize([5.0, 7.0, 11.0, 40.0], 2 * SIZE))
    return np.diff(times[random.random(2 * SIZE) > 0.05])[:SIZE]


def switching(random):
    state = np.cumsum(random.random(SIZE) < 0.05) % 2
    return np.where(state, 10, 25) * random.normal(1, 0.02, SIZE)


def wander(random):
    return np.exp(0.005 * np.cumsum(random.normal(size=SIZE)))


def wandering_phase(random, noise):
    phase = np.cumsum(random.uniform(0.3, 1.2) + random.normal(0, noise, SIZE))
    return 10 + 2 * np.sin(phase) + np.sin(2 * phase + 1)


def motifs(random):
    patterns = random.uniform(5, 30, (20, 12))
    return patterns[random.integers(20, size=SIZE)].ravel()[:SIZE] * random.normal(1, 0.001, SIZE)


def modulated(random):
    phase = random.uniform(0.5, 2) * STEPS + 3 * np.sin(random.uniform(0.01, 0.03) * STEPS)
    return 10 + 2 * np.sin(phase)


def noisy_integrator(random):
    t = np.arange(30 * SIZE) * random.uniform(0.03, 0.06)
    return encoded(1 + 0.5 * np.sin(t) + random.normal(0, 0.02, len(t)))


def ramped(seed):
    ramp = lu.Samples([8 + 0.1 * (seed % 10), 14], 13 * (SIZE + 300))
    return Neuron(CHATTERING.model, ramp, 0.05, 13)(seed)


INTEGRATOR = generated(lu.IntegrateAndFire())
THRESHOLD = generated(lu.ThresholdModulation())
LEAKY = generated(lu.LeakyIntegrator())
BETA_CELL = generated(lu.BetaCell())
PERIODIC_BETA_CELL = generated(lu.BetaCell(v_p=-40))
PERIODIC_DRIVE = generated(lu.IntegrateAndFire(c=4))
HENON = iterated(lambda x, y: (1 - 1.4 * x * x + y, 0.3 * x))


def known(per_time):
    return lambda intervals: per_time


def per_interval(exponent):
    return lambda intervals: exponent / intervals.mean()


def from_equations(neuron):
    exponent = cache(neuron.exponent)
    return lambda intervals: exponent().exponent


def rossler(*drive):
    return lambda intervals: trains.rossler_exponent(*drive)


# Each chaotic kind comes with a function from a train to its true exponent.
CHAOTIC = {
    "Izhikevich": (IZHIKEVICH, from_equations(IZHIKEVICH)),
    "Hodgkin–Huxley under a sine": (DRIVEN_AXON, from_equations(DRIVEN_AXON)),
    "integrate-and-fire": (INTEGRATOR, known(0.0888)),
    "threshold": (THRESHOLD, known(0.0888)),
    "leaky": (LEAKY, known(0.0888)),
    "β-cell": (BETA_CELL, known(0.528)),
    "integrate-and-fire, D = 0.003": (jittered(INTEGRATOR, 0.003), known(0.0888)),
    "threshold, D = 0.003": (jittered(THRESHOLD, 0.003), known(0.0888)),
    "leaky, D = 0.003": (jittered(LEAKY, 0.003), known(0.0888)),
    "β-cell, D = 0.003": (jittered(BETA_CELL, 0.003), known(0.528)),
    "β-cell, 1 ms clock": (clocked(BETA_CELL, 0.001), known(0.528)),
    "Lorenz drive": (first(lambda seed: trains.lorenz(seed)[0]), known(0.9056)),
    "Chen drive": (first(lambda seed: trains.chen(seed)[0]), known(2.03)),
    "Rössler drive (0.1, 0.1, 18)": (
        generated(lu.IntegrateAndFire(0.1, 0.1, 18)),
        rossler(0.1, 0.1, 18),
    ),
    "Izhikevich, bursting": (IZHIKEVICH_BURSTS, from_equations(IZHIKEVICH_BURSTS)),
    "Izhikevich, 0.1 ms clock": (clocked(IZHIKEVICH, 0.1), from_equations(IZHIKEVICH)),
    "Hindmarsh–Rose": (HINDMARSH_ROSE, from_equations(HINDMARSH_ROSE)),
    "Hindmarsh–Rose, 0.1 clock": (clocked(HINDMARSH_ROSE, 0.1), from_equations(HINDMARSH_ROSE)),
    "AdEx": (ADEX, from_equations(ADEX)),
    "Hénon map": (HENON, per_interval(0.4192)),
    "Hénon map, D = 0.003": (jittered(HENON, 0.003), per_interval(0.4192)),
    "logistic map": (logistic(4), per_interval(np.log(2))),
    "tent map": (iterated(lambda x, y: (1 - 1.35 * abs(x), y)), per_interval(np.log(1.35))),
    "Ikeda map": (iterated(ikeda), per_interval(0.507)),
}

OTHERS = {
    "chattering, white noise": lambda seed: CHATTERING(seed, noise=0.5),
    "bursts of 4 to 6, 3 % jitter": drawn(lambda random: bursts(random, 4, 6, 0.03)),
    "quasi-periodic, 0.1 ms clock": clocked(drawn(tones), 0.1),
    "quasi-periodic, 1 ms clock": clocked(drawn(tones), 1),
    "quasi-periodic": drawn(tones),
    "quasi-periodic, jitter": jittered(drawn(tones), 0.003),
    "three tones": drawn(lambda random: tones(random, 3)),
    "two sines into an integrator": drawn(two_sines),
    "circle map": iterated(circle),
    "strange, but not chaotic": iterated(strange),
    "periodic": first(trains.periodic),
    "period of 97": drawn(lambda random: np.resize(random.uniform(5, 30, 97), SIZE)),
    "periodic, jitter": first(trains.CONTROLS["jittered"]),
    "periodic drive": PERIODIC_DRIVE,
    "periodic drive, jitter": jittered(PERIODIC_DRIVE, 0.01),
    "periodic drive, clock": clocked(PERIODIC_DRIVE, 0.01),
    "periodic β-cell": PERIODIC_BETA_CELL,
    "periodic β-cell, jitter": jittered(PERIODIC_BETA_CELL, 0.01),
    "periodic, with missed spikes": drawn(missed),
    "chattering, weak noise": lambda seed: CHATTERING(seed, noise=0.05),
    "chattering, 0.1 ms clock": clocked(CHATTERING, 0.1),
    "chattering, 1 ms clock and noise": clocked(lambda seed: CHATTERING(seed, noise=0.5), 1),
    "chattering, rising current": ramped,
    "bursts of 2 to 9, 0.1 % jitter": drawn(lambda random: bursts(random, 2, 9, 0.001)),
    "bursts of 3 to 5, 1 ms clock": clocked(drawn(lambda random: bursts(random, 3, 5, 0.03)), 1),
    "bursts with a wandering rate": drawn(lambda r: bursts(r, 5, 5, 0.001) * wander(r)),
    "periodic Hindmarsh–Rose, noise": lambda seed: Neuron(HindmarshRose(), 2, 0.05, 70)(seed, 0.01),
    "periodic AdEx, noise": lambda seed: Neuron(AdEx(-48.5), 800, 0.02, 14)(seed, 5),
    "Hodgkin–Huxley, noise": lambda seed: Neuron(lu.HodgkinHuxley(), 8, 0.025, 22)(seed, 1),
    "period of 4, noise in the map": logistic(3.5, 0.002),
    "Poisson": drawn(lambda random: random.exponential(20, SIZE)),
    "gamma, 1 ms clock": clocked(drawn(lambda random: 2 + random.gamma(4, 5, SIZE)), 1),
    "shuffled": lambda seed: np.random.default_rng(seed).permutation(INTEGRATOR(seed)),
    "correlated noise": drawn(lambda random: 10 + filtered(random, -0.95)),
    "resonant noise": drawn(lambda random: 10 * np.exp(0.4 * filtered(random, -1.6, 0.98))),
    "1/f noise": drawn(pink),
    "smooth noise into an integrator": drawn(lambda random: smooth_noise(random, 40)),
    "two rates, switched at random": drawn(switching),
    "random walk": drawn(lambda random: 10 * wander(random)),
    "steady drift": drawn(lambda random: 10 + STEPS / 400 + random.normal(0, 0.01, SIZE)),
    "adaptation": drawn(lambda random: 20 - 10 * np.exp(-STEPS / random.uniform(200, 900))),
    "chirp": drawn(lambda random: 10 + np.sin(random.uniform(0.3, 1) * STEPS + 1e-4 * STEPS**2)),
}

# Written after the first trial on the held-out kinds, to probe the steps of the verdict.
LATER = {
    "wandering phase": drawn(lambda random: wandering_phase(random, 0.01)),
    "slowly wandering phase": drawn(lambda random: wandering_phase(random, 0.003)),
    "a sine and noise into an integrator": drawn(noisy_integrator),
    "twenty patterns in random order": drawn(motifs),
    "slowly modulated frequency": drawn(modulated),
    "very smooth noise into an integrator": drawn(lambda random: smooth_noise(random, 150)),
    "period of 3, noise in the map": logistic(3.835, 0.0003),
    "bursts of 5 to 40": drawn(lambda random: bursts(random, 5, 40, 0.001)),
}


def smooth(recipe, *settings):
    return drawn(lambda random: driven_by(recipe(random, *settings)))


# Random inputs that are so smooth that their trains can be forecast for a while.
SMOOTH_INPUTS = {
    "noise filtered to 0.14-0.18": smooth(band_passed, 0.14, 0.18),
    "noise in 0.14-0.18 alone": smooth(in_a_band, 0.14, 0.18),
    "noise in 0.05-0.1 alone": smooth(in_a_band, 0.05, 0.1),
    "sine, smooth 10 % wander": smooth(wandering_sine, 0.1, 10),
    "sine, smooth 20 % wander": smooth(wandering_sine, 0.2, 3),
    "sine, jerky 10 % wander": smooth(jerky_sine, 0.1, 20),
    "sine, smooth 3 % wander": smooth(wandering_sine, 0.03, 30),
    "sine with a harmonic, wander": smooth(lambda r: np.exp(wandering_sine(r, 0.1, 10))),
}
# Written once the surrogates for those were fixed.
UNSEEN = {
    "noise in 0.24-0.26 alone": smooth(in_a_band, 0.24, 0.26),
    "noise below 0.1": smooth(in_a_band, 0, 0.1),
    "noise filtered to 0.08-0.12, order 2": smooth(band_passed, 0.08, 0.12, 2),
    "slow sine, smooth 15 % wander": smooth(wandering_sine, 0.15, 15, 0.08),
    "fast sine, smooth 5 % wander": smooth(wandering_sine, 0.05, 5, 0.3),
    "sine of wandering size": smooth(
        lambda r: wandering_sine(r, 0, 1) * (1 + 0.3 * wandering_sine(r, 0.5, 20, 0.02))
    ),
    "exponential of noise in a band": smooth(lambda r: np.exp(15 * in_a_band(r, 0.14, 0.18))),
}
OTHERS |= LATER | SMOOTH_INPUTS | UNSEEN

HELD_OUT = {
    "threshold",
    "β-cell, 1 ms clock",
    "Izhikevich, bursting",
    "Izhikevich, 0.1 ms clock",
    "Hindmarsh–Rose",
    "Hindmarsh–Rose, 0.1 clock",
    "AdEx",
    "Ikeda map",
    "three tones",
    "period of 97",
    "periodic β-cell",
    "chattering, 0.1 ms clock",
    "chattering, 1 ms clock and noise",
    "chattering, rising current",
    "bursts with a wandering rate",
    "periodic AdEx, noise",
    "Hodgkin–Huxley, noise",
    "correlated noise",
    "resonant noise",
    "1/f noise",
    "smooth noise into an integrator",
    "chirp",
}
