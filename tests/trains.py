"""Spike trains whose nature is known. The estimator was tuned on seeds 100 to 107, and on none of
the drives in OTHER_DRIVES, except that the bound on the period was set with Lorenz in view."""

from functools import cache

import numpy as np

import labutil as lu

GENERATORS = [
    (lu.IntegrateAndFire(), 0.0888),
    (lu.ThresholdModulation(), 0.0888),
    (lu.LeakyIntegrator(), 0.0888),
    (lu.BetaCell(), 0.528),
]


class LorenzDriven(lu.Model):
    variables = {"v": (0, 4), "x": (-20, 20), "y": (-25, 25), "z": (0, 50)}
    threshold = 4.0

    def derivatives(self, v, x, y, z, current):
        return x + 45, 10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z

    def reset(self, v, x, y, z):
        return 0.0, x, y, z


def lorenz(seed):
    x0 = (0, 1 + np.random.default_rng(seed).random(), 1, 20)
    return lu.simulate(LorenzDriven(), 560, 0.005, x0=x0).intervals[-5000:], 0.9056


class ChenDriven(LorenzDriven):
    threshold = 2.0

    def derivatives(self, v, x, y, z, current):
        return x + 50, 35 * (y - x), 28 * y - 7 * x - x * z, x * y - 3 * z


def chen(seed):
    x0 = (0, 1 + np.random.default_rng(seed).random(), 1, 20)
    return lu.simulate(ChenDriven(), 220, 0.002, x0=x0).intervals[-5000:], 2.03


@cache
def rossler_exponent(a, b, c):
    return lu.lyapunov_exponent(lu.Rossler(a, b, c), 8000, 0.02, runs=8).exponent


def rossler(kind, *drive):
    return lambda seed: (
        lu.spike_train(kind(*drive), 5000, seed).intervals,
        rossler_exponent(*drive),
    )


OTHER_DRIVES = {
    "Rössler (0.165, 0.2, 10)": rossler(lu.IntegrateAndFire, 0.165, 0.2, 10),
    "Rössler (0.2, 0.2, 7)": rossler(lu.ThresholdModulation, 0.2, 0.2, 7),
    "Rössler (0.1, 0.1, 18)": rossler(lu.IntegrateAndFire, 0.1, 0.1, 18),
    "Lorenz": lorenz,
    "Chen": chen,
}


def periodic(seed):
    return np.resize(np.random.default_rng(seed).uniform(0.3, 3, 3 + seed % 6), 5000)


def quasi_periodic(seed):
    k, (slow, fast) = np.arange(5000), np.random.default_rng(seed).uniform([0.2, 0.7], [0.6, 1.2])
    return 1 + 0.2 * np.sin(slow * k) + 0.1 * np.sin(fast * k)


def shuffled(seed):
    return np.random.default_rng(seed).permutation(
        lu.spike_train(lu.IntegrateAndFire(), 5000, seed).intervals
    )


CONTROLS = {
    "periodic": periodic,
    "periodic bursts": lambda seed: lu.spike_train(lu.BetaCell(v_p=-40), 1000, seed).intervals,
    "periodic drive": lambda seed: lu.spike_train(lu.IntegrateAndFire(c=4), 5000, seed).intervals,
    "jittered": lambda seed: lu.jitter(periodic(seed), 0.01, seed),
    "quasi-periodic": quasi_periodic,
    "shuffled": shuffled,
    "Poisson": lambda seed: np.random.default_rng(seed).exponential(size=5000),
}
