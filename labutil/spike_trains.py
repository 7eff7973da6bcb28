"""Spike trains of a given length, from the generators of lab 08."""

from dataclasses import replace

import numpy as np

from labutil.errors import positive, require_memory, whole
from labutil.models.beta_cell import BetaCell
from labutil.models.rossler import Encoder, Rossler
from labutil.simulation import Run, simulate

TRANSIENT = 100.0


def spike_train(generator: Encoder | BetaCell, n: int, seed: int = 0) -> Run:
    """Return a run of a generator that begins at a spike and has exactly `n` intervals.

    The seed moves the start, so different seeds give unrelated stretches of the attractor.

    Examples
    --------
    >>> from labutil import IntegrateAndFire
    >>> round(float(spike_train(IntegrateAndFire(), 2000).intervals.mean()), 2)
    0.87
    """
    if not isinstance(generator, Encoder | BetaCell):
        raise ValueError(
            f"Expected a generator, such as lu.IntegrateAndFire(), not {generator!r:.60}."
        )
    n = whole("n", n, at_least=1)
    random = np.random.default_rng(whole("seed", seed, at_least=0))
    require_memory(f"A train of {n:,} intervals", 2000 * n, "Ask for fewer.")
    dt, every = (0.001, 25) if isinstance(generator, BetaCell) else (0.02, 2)
    start = generator.state()
    start[-2] += 0.1 * np.ptp(generator.ranges[-2]) * random.random()
    if isinstance(generator, Encoder):
        _require_positive_signal(generator, start, dt)
    trial = simulate(generator, TRANSIENT * (1 + random.random()), dt, x0=start, record_every=10**9)
    if len(trial.spike_times) < 3:
        raise ValueError(f"{generator} does not keep firing, so it gives no train.")
    duration = 1.1 * (n + 20) * trial.t[-1] / len(trial.spike_times)
    for _ in range(3):
        run = simulate(generator, duration, dt, x0=trial.x[-1], record_every=every)
        if len(run.spike_times) > n:
            return _first_intervals(run, n)
        duration *= 2
    raise ValueError(f"{generator} does not keep firing, so it gives no train.")


def _require_positive_signal(generator: Encoder, start: np.ndarray, dt: float) -> None:
    drive = Rossler(generator.a, generator.b, generator.c)
    x = simulate(drive, 1000, dt, x0=start[1:])["x"]
    lowest = generator.signal(x).min()
    if lowest <= 0:
        raise ValueError(
            f"This generator's signal falls to {lowest:.3g}, and must stay positive. A negative "
            "threshold makes spikes pile up, and a negative input is lost. Raise the offset."
        )


def _first_intervals(run: Run, n: int) -> Run:
    """Return the part of a run from its first spike to the end of interval `n`."""
    first, last = run.spike_times[[0, n]]
    kept = (run.t >= first) & (run.t <= last)
    return replace(
        run,
        t=run.t[kept] - first,
        x=run.x[kept],
        spike_times=run.spike_times[: n + 1] - first,
        spike_states=run.spike_states[: n + 1],
    )


def jitter(intervals: np.ndarray, noise: float, seed: int = 0) -> np.ndarray:
    """Add Gaussian noise to each interval, with an SD of `noise` times their mean."""
    size = positive("noise", noise, or_zero=True) * np.mean(intervals)
    return intervals + np.random.default_rng(seed).normal(0, size, len(intervals))
