"""The rate of a population of noisy neurons, on a mesh that is refined until the rate is right."""

import math
from typing import Any

import numpy as np

from labutil.errors import count_steps, positive, require_known
from labutil.models.noisy_lif import NoisyLIF, require_lif
from labutil.models.stimuli import Current
from labutil.noise.activity import NO_RATE, PopulationRate
from labutil.noise.fokker_planck import require_resolution
from labutil.noise.population_run import SNAPSHOTS, Mesh, Problem, Run, require_room
from labutil.noise.siegert import steady_rate
from labutil.noise.step_means import (
    before_start,
    briefest,
    step_means,
    values_at,
    warn_of_ends,
    warn_of_step_at_zero,
)
from labutil.noise.voltage_grid import Grid

STEADY_ERROR = 8e-5  # relative, in a steady rate
SWING_ERROR = 0.005  # in a changing rate, relative to the way from its lowest to its highest
LEVEL_ERROR = 2e-4  # more, relative to its highest
DENSITY_ERROR = 0.01  # from the grid, in the probability that lies above any voltage
JUMP = 0.03  # of an input's range
BEND = 0.004  # see `population_steps.Settings`


def population_rate(
    lif: NoisyLIF,
    duration: float,
    v_ss: Any = None,
    sigma: Any = None,
    *,
    dt: float = 0.1,
    start: str = "steady",
    resolution: float = 1.0,
) -> PopulationRate:
    """Return the rate and the density of very many neurons like `lif`, each with its own noise.

    Parameters
    ----------
    duration
        In ms. It is rounded up to a whole number of bins.
    v_ss, sigma
        In mV, in place of the neuron's own: a number, a stimulus, or any function of time.
        A function is sampled 8 times in a step, so for a briefer event use `Pulse` or a lower `dt`.
    dt
        The width of the bins in which the rate is given, in ms. The steps may be shorter.
    start
        "steady" for the steady state of the input at t = 0, or "reset" for all at the reset.
        A `Pulse` or a `PulseTrain` that begins at 0 is a step away from that state.
    resolution
        At 1, the grid and the steps are refined until the rate is good to 0.5 % of its range, the
        steady rates of the first and the last input to 0.01 %, and the probability above any
        voltage to 0.01. At 2, they are good to a quarter of that.

    Raises
    ------
    SimulationError
        If that accuracy is out of reach, or probability was not conserved.

    Examples
    --------
    >>> run = population_rate(NoisyLIF(), 100, v_ss=lambda t: -52 if t < 20 else -49)
    >>> run.rate[[0, -1]].round(1)
    array([31.6, 54.5])
    """
    require_lif(lif, NoisyLIF)
    v_ss = _as_input("v_ss", lif.v_ss if v_ss is None else v_ss)
    sigma = _as_input("sigma", lif.sigma if sigma is None else sigma)
    ends = np.array([0, positive("duration", duration) * (1 - 1e-9)])
    means = values_at("v_ss", v_ss, ends)
    noises = values_at("sigma", sigma, ends)
    if start == "steady":
        warn_of_step_at_zero("v_ss", v_ss)
        warn_of_step_at_zero("sigma", sigma)
        means[0] = before_start(v_ss)
        noises[0] = positive("sigma before t = 0", before_start(sigma))
    first = lif.replace(v_ss=means[0], sigma=noises[0])
    last = lif.replace(v_ss=means[1], sigma=noises[1])
    warn_of_ends(v_ss + sigma, duration)

    def outside(edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return step_means("v_ss", v_ss, edges), step_means("sigma", sigma, edges, power=2)

    problem = Problem(lif, outside, start, (first, last), longest_step=briefest(v_ss + sigma))
    return solve_population(problem, duration, dt, resolution)


def _as_input(name: str, value: Any) -> Current:
    try:
        return Current.of(value)
    except ValueError:
        raise ValueError(
            f"{name} must be a finite number, a stimulus such as lu.Pulse(3, start=20, width=50), "
            f"or a function of time, not {value!r:.60}. For a waveform, use lu.Samples(values, dt)."
        ) from None


def solve_population(
    problem: Problem, duration: float, dt: float, resolution: float
) -> PopulationRate:
    """Refine the grid and the steps until the error is small enough, or the work too great."""
    require_known("start", problem.start, ["steady", "reset"])
    require_resolution(resolution)
    if positive("duration", duration) < 2 * positive("dt", dt):
        raise ValueError(f"duration must be at least two bins of dt = {dt:g} ms. Lower dt.")
    bins = count_steps(duration, dt)
    bottom = min(min(lif.v_reset, lif.v_ss) - 4.5 * lif.sigma for lif in problem.held)
    cells = _cells_for_steady_rates(problem, bottom, resolution)
    longest = min(problem.longest_step, problem.lif.tau / 100) / resolution
    per_bin = count_steps(dt, min(longest, problem.delay or math.inf))
    while True:
        if per_bin > 1:
            per_bin += per_bin % 2  # so that the check's steps fit the bins too
        steps, step = bins * per_bin, dt / per_bin
        require_room(steps, cells)
        stride = per_bin * math.ceil(bins / SNAPSHOTS)
        mesh = Mesh(cells, bottom, step, per_bin, stride, BEND / resolution**2)
        v_ss, variance = problem.outside(step * np.arange(steps + 1))
        if per_bin == 1 and (_jumps_within_a_step(v_ss) or _jumps_within_a_step(variance)):
            per_bin = 2  # or the check would see only pairs of bins, in which such errors cancel
            continue
        run = Run(problem, mesh, v_ss, variance)

        coarse = run.coarser(cells // 2)
        error = run.rate_error(coarse)
        allowed = SWING_ERROR * np.ptp(run.rate) + LEVEL_ERROR * run.rate.max() + NO_RATE
        allowed /= resolution**2
        allowed_blur = DENSITY_ERROR / resolution**2
        if error <= allowed and run.density_error(coarse) <= allowed_blur:
            return run.result(error)

        # A third run tells the grid's errors from those of the steps. In ρ, only the grid's count:
        # in the middle of a volley, the least shift in time would change it.
        hasty = run.coarser(cells)
        blur = hasty.density_error(coarse) / allowed_blur
        if error <= allowed and blur <= 1:
            return run.result(error)
        of_steps = run.rate_error(hasty) / allowed
        of_grid = abs(error / allowed - of_steps)
        per_bin = math.ceil(per_bin * _refinement(of_steps, of_grid))
        finer = max(_refinement(of_grid, of_steps), _refinement(blur, 0))
        cells = 2 * math.ceil(cells / 2 * finer)
        bottom = run.mesh.bottom


def _jumps_within_a_step(means: np.ndarray) -> bool:
    """Say whether one step's mean stands apart from the level input on both its sides."""
    changes = np.pad(np.abs(np.diff(means)), 1)
    in_and_out = np.minimum(changes[1:-2], changes[2:-1])
    around = np.maximum(changes[:-3], changes[3:])
    return bool((in_and_out - around > JUMP * np.ptp(means)).any())


def _refinement(error: float, other: float) -> float:
    """Return how much finer to go, so that this error and the other add up to well below 1."""
    share = max(0.35, 0.7 - other)
    return min(max(math.sqrt(error / share), 1.0), 4.0)


def _cells_for_steady_rates(problem: Problem, bottom: float, resolution: float) -> int:
    """Return an even number of cells on which the steady rates agree with Siegert's."""
    cells = 2 * math.ceil(8 * resolution)
    for lif in problem.held:
        depth = lif.v_threshold - min(lif.v_reset, lif.v_ss)
        cells = max(cells, 2 * math.ceil(2 * resolution * depth / lif.sigma))  # for ρ itself
        exact = steady_rate(lif, lif.v_ss, lif.sigma)
        allowed = STEADY_ERROR * problem.leeway / resolution**2 * max(exact, NO_RATE)
        while True:
            _, rate = Grid(lif, cells, bottom).steady_state(lif)
            error = abs(rate - exact)
            if not error > allowed:
                break
            cells = 2 * math.ceil(0.51 * cells * min(math.sqrt(error / allowed), 4))
    return cells
