"""Monte Carlo: many noisy integrate-and-fire neurons, each followed from its reset."""

import math
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np

from labcourse.common.parallel import Tick, share
from labutil._engine.codegen.compiling import Kernel, inline
from labutil._engine.codegen.vector_math import exp
from labutil.errors import count_steps, positive, require_memory, whole
from labutil.models.noisy_lif import NoisyLIF, PoissonLIF, require_lif
from labutil.noise.random_numbers import normal, seeded, uniform

BATCH = 4096  # neurons that share one stream of random numbers, whichever thread runs them
BUDGET = 10_000_000  # steps in one call of compiled code
PILOT = 16, 50_000_000  # the neurons, and at most the steps, of the trial that sizes a job
MAX_STEPS = 2e11  # in all: some minutes


class _White(NamedTuple):
    decay: float
    drift: float
    noise: float
    bridge: bool
    last: float  # the step at which to stop
    reset: float  # like all voltages here, measured from the threshold


class _Kicks(NamedTuple):
    rest: float
    tau: float
    wait: float  # ms, the mean time between kicks
    excitatory: float  # the share of the kicks
    up: float
    down: float
    last: float  # the time at which to stop
    reset: float


@Kernel
def _diffuse(p: _White, random: np.ndarray, place: np.ndarray, out: np.ndarray, budget: int) -> int:
    """Go on from `place` = (neuron, clock, v) for about `budget` steps, and return those left.

    Each row of `out` becomes the neuron's clock at its end, and its v: NaN if it fired.
    """
    state = random[0], random[1], random[2], random[3]
    neuron, clock, v = int(place[0]), place[1], place[2]
    # Between two points below the threshold, a path touched it with chance exp(−2 v v'/noise²).
    near = 14 * p.noise**2 if p.bridge else 0.0  # beyond this, the chance is below 1e-12
    while neuron < len(out) and budget > 0:
        allowed = int(min(budget, p.last - clock))
        fired, steps = False, 0
        while steps < allowed:
            z, state = normal(state)
            before = v
            v = p.decay * v + (p.drift + p.noise * z)
            steps += 1
            if before * v <= near:
                fired = v >= 0
                if not fired:
                    chance, state = uniform(state)
                    fired = chance < exp(-2 * before * v / p.noise**2)
                if fired:
                    break
        clock += steps
        budget -= steps
        if fired or clock >= p.last:
            out[neuron, 0] = clock
            out[neuron, 1] = math.nan if fired else v
            neuron, clock, v = neuron + 1, 0.0, p.reset
    _leave(state, random, place, neuron, clock, v)
    return budget


@Kernel
def _kick(p: _Kicks, random: np.ndarray, place: np.ndarray, out: np.ndarray, budget: int) -> int:
    """Like `_diffuse`, but exactly from kick to kick, with the clock in ms."""
    state = random[0], random[1], random[2], random[3]
    neuron, clock, v = int(place[0]), place[1], place[2]
    while neuron < len(out) and budget > 0:
        budget -= 5  # a kick costs as much as several steps
        chance, state = uniform(state)
        wait = min(-p.wait * math.log(chance), p.last - clock)
        stopped = wait == p.last - clock
        clock += wait
        v = p.rest + (v - p.rest) * exp(-wait / p.tau)
        if not stopped:
            chance, state = uniform(state)
            v += p.up if chance <= p.excitatory else p.down
        if stopped or v >= 0:
            out[neuron, 0] = clock
            out[neuron, 1] = v if stopped else math.nan
            neuron, clock, v = neuron + 1, 0.0, p.reset
    _leave(state, random, place, neuron, clock, v)
    return budget


@inline
def _leave(
    state: Any, random: np.ndarray, place: np.ndarray, neuron: int, clock: float, v: float
) -> None:
    random[0], random[1], random[2], random[3] = state
    place[0], place[1], place[2] = neuron, clock, v


def _white(lif: NoisyLIF, dt: float, last: float, bridge: bool) -> _White:
    h = dt / lif.tau
    return _White(
        decay=1 - h,
        drift=h * (lif.v_ss - lif.v_threshold),
        noise=lif.sigma * math.sqrt(h),
        bridge=bool(bridge),
        last=float(last),
        reset=lif.v_reset - lif.v_threshold,
    )


def _kicks(lif: PoissonLIF, end: float) -> _Kicks:
    rate = sum(lif.arrivals)
    up, down = lif.kicks
    return _Kicks(
        rest=lif.v_l - lif.v_threshold,
        tau=lif.tau,
        wait=1 / rate,
        excitatory=lif.arrivals[0] / rate,
        up=up,
        down=down,
        last=end,
        reset=lif.v_reset - lif.v_threshold,
    )


def _first_place(p: _White | _Kicks) -> np.ndarray:
    return np.array([0, 0, p.reset], dtype=float)


def _require_spikes(kernel: Kernel, p: _White | _Kicks, n: int) -> None:
    """Try a few neurons, and refuse a job in which `n` of them would take too long."""
    place = _first_place(p)
    neurons, budget = PILOT
    left = kernel(p, seeded(0, 0), place, np.empty((neurons, 2)), budget)
    finished = place[0]
    if not finished:
        raise ValueError(
            "This neuron practically never fires, or needs too many steps to: none did in "
            f"{budget:.0e}. Give it more input or more noise, or take a larger dt. "
            "lu.siegert gives any rate, however low."
        )
    steps = n * (budget - left) / finished
    if steps > MAX_STEPS:
        raise ValueError(
            f"These neurons fire so rarely that {n:,} of them need about {steps:.0e} steps, "
            f"and the limit is {MAX_STEPS:.0e}. Use fewer, or a larger dt, or lu.first_passage."
        )


def _follow(
    kernel: Kernel, p: _White | _Kicks, n: int, seed: int, workers: int | None
) -> np.ndarray:
    """Return the kernel's rows for `n` neurons, which run in batches."""
    _require_spikes(kernel, p, n)
    out = np.empty((n, 2))

    def run_batch(first: int, tick: Tick) -> None:
        random = seeded(seed, 1 + first // BATCH)
        rows = out[first : first + BATCH]
        place = _first_place(p)
        while (done := place[0]) < len(rows):
            kernel(p, random, place, rows, BUDGET)
            tick(place[0] - done)

    tasks = ((first, 0) for first in range(0, n, BATCH))
    with closing(share(run_batch, tasks, n, "neuron", workers)) as batches:
        list(batches)
    return out


def _run(
    lif: Any, n: int, dt: float, end: float, seed: int, bridge: bool, workers: int | None
) -> np.ndarray:
    """Return each neuron's time at its end, and its V then: NaN if it fired."""
    require_lif(lif, NoisyLIF, PoissonLIF)
    n = whole("n", n, at_least=1)
    dt = positive("dt", dt)
    seed = whole("seed", seed, at_least=0)
    require_memory(f"An ensemble of {n:,} neurons", 24 * n, "Use fewer.")
    if isinstance(lif, PoissonLIF):
        out = _follow(_kick, _kicks(lif, end), n, seed, workers)
    else:
        if dt >= lif.tau:
            raise ValueError(f"dt must be below tau = {lif.tau:g} ms, and should be far below.")
        last = math.inf
        if end < math.inf:
            last = count_steps(end, dt)
            dt = end / last
        out = _follow(_diffuse, _white(lif, dt, last, bridge), n, seed, workers)
        out[:, 0] *= dt
    out[:, 1] += lif.v_threshold
    return out


def sample_intervals(
    lif: NoisyLIF | PoissonLIF,
    n: int,
    dt: float = 0.1,
    seed: int = 0,
    *,
    bridge: bool = True,
    workers: int | None = None,
) -> np.ndarray:
    """Return `n` independent intervals between spikes, in ms, with the refractory time.

    A NoisyLIF takes Euler–Maruyama steps, and spikes at the end of one. With `bridge`, it may also
    have crossed the threshold and come back within a step. A PoissonLIF is followed exactly, and
    takes no notice of `dt`. The result does not depend on `workers`, the number of threads.

    Examples
    --------
    >>> intervals = sample_intervals(NoisyLIF(v_ss=-45, sigma=1), n=10_000, dt=0.01, seed=0)
    >>> round(float(intervals.mean()), 1)
    12.9
    """
    return _run(lif, n, dt, math.inf, seed, bridge, workers)[:, 0] + lif.refractory


def sample_voltages(
    lif: NoisyLIF | PoissonLIF,
    t: float,
    n: int,
    dt: float = 0.1,
    seed: int = 0,
    *,
    bridge: bool = True,
    workers: int | None = None,
) -> np.ndarray:
    """Return the V of `n` neurons `t` ms after they leave the reset, with NaN for those that fired.

    The other arguments are those of `sample_intervals`. The step shrinks, if need be, to divide t.
    """
    return _run(lif, n, dt, positive("t", t), seed, bridge, workers)[:, 1].copy()
