"""One run of a population on one mesh, and an estimate of its error."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from labutil._engine.progress import progress_bar
from labutil.errors import SimulationError, require_memory
from labutil.models.noisy_lif import NoisyLIF
from labutil.noise import population_steps as loop
from labutil.noise.activity import FEWEST_BINS, PopulationRate
from labutil.noise.voltage_grid import Grid

LEAK = 1e-7  # the most by which the total probability may change
SNAPSHOTS = 1000
CHUNK = 1_000_000  # cells × steps in one call of compiled code
MAX_WORK = 2e9  # cells × pieces of steps in one run: about half a minute


@dataclass(frozen=True)
class Problem:
    """A population, its input from outside, and any feedback as in `Feedback`.

    ``outside(edges)`` gives the means of v_ss and of σ² between evenly spaced times from 0, in ms.
    """

    lif: NoisyLIF
    outside: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]
    start: str  # "reset", or "steady" for the steady state of held[0]
    held: tuple[NoisyLIF, ...]  # the inputs whose steady rates the grid must get right
    leeway: float = 1.0  # a factor on the error that is allowed in those rates
    longest_step: float = math.inf  # ms
    mean_gain: float = 0.0
    variance_gain: float = 0.0
    delay: float = 0.0


@dataclass(frozen=True)
class Mesh:
    cells: int  # from the reset to the threshold
    bottom: float  # mV
    step: float  # ms
    per_bin: int  # steps: 1, or an even number
    stride: int  # steps from one snapshot to the next
    bend: float  # see `loop.Settings`


def require_room(steps: int, cells: int) -> None:
    """Refuse a run that would take too long, or too much memory."""
    if steps * cells > MAX_WORK:
        raise SimulationError(
            f"To resolve this population takes {steps:,} steps on {cells:,} cells, and the limit "
            f"of their product is {MAX_WORK:.0e}. Shorten the run, lower the resolution, add "
            "noise, or make the input less abrupt."
        )
    size = 80 * steps + 24 * SNAPSHOTS * cells
    require_memory(f"A run of {steps:,} steps on {cells:,} cells", size, "Shorten it.")


class Run:
    """The solution for the given v_ss and σ² from outside, in each step."""

    def __init__(
        self, problem: Problem, mesh: Mesh, v_ss: np.ndarray, variance: np.ndarray
    ) -> None:
        self.problem, self.mesh = problem, mesh
        while self._integrate(v_ss, variance) == loop.TOO_SHALLOW:
            depth = problem.lif.v_threshold - self.mesh.bottom
            self.mesh = replace(self.mesh, bottom=self.mesh.bottom - depth)
        self.rate = 1000 / mesh.step * _means(self.record.fired, mesh.per_bin)

    def _integrate(self, v_ss: np.ndarray, variance: np.ndarray) -> int:
        steps = len(v_ss)
        self.grid = grid = Grid(self.problem.lif, self.mesh.cells, self.mesh.bottom)
        require_room(steps, len(grid.v))
        p, rate = grid.at_reset(), 0.0
        if self.problem.start == "steady":
            p, rate = grid.steady_state(self.problem.held[0])
        self.settings = self._settings(rate)

        snapshots = np.zeros((math.ceil(steps / self.settings.stride) + 1, len(grid.v)))
        snapshots[0, :-1] = p
        self.record = loop.Record(v_ss.copy(), variance.copy(), np.zeros(steps), snapshots)
        state = loop.State(
            grid.v,
            1 / grid.widths,
            p,
            rates=np.zeros((2, len(grid.v))),
            work=np.zeros((loop.WORK_ROWS, len(p))),
            pace=np.array([self.settings.step, MAX_WORK / len(p)]),
        )
        advance = loop.advance.compiled_for(self.settings, state, self.record, 0, 0)
        size = max(1, CHUNK // len(p))  # not timed, so that even the rounding repeats
        with progress_bar(steps) as bar:
            for first in range(0, steps, size):
                last = min(first + size, steps)
                if ending := advance(self.settings, state, self.record, first, last):
                    break
                bar.update(last - first)
        if ending == loop.TOO_SHARP:
            raise SimulationError(
                "The density could not be kept accurate and non-negative: its input is too strong "
                "for its noise. Weaken the input, raise sigma, or shorten the run."
            )
        return ending

    def _settings(self, first_rate: float) -> loop.Settings:
        problem, step = self.problem, self.mesh.step
        return loop.Settings(
            step=step / problem.lif.tau,
            reset=self.grid.reset,
            refractory=round(problem.lif.refractory / step, 9),
            delay=round(problem.delay / step, 9),
            mean_gain=problem.mean_gain * 1000 / step,
            variance_gain=problem.variance_gain * 1000 / step,
            before=float(first_rate * step / 1000),
            bend=self.mesh.bend,
            stride=self.mesh.stride,
        )

    def coarser(self, cells: int) -> "Run":
        """Return a run on `cells` with steps twice as long, against which to check this one.

        Errors fall with the square of the gaps and the steps, so a third of the difference is this
        run's own. With feedback, the second run is given the input that this one made for itself.
        So it asks whether the rate is the true answer to its own input, and a slow drift in the
        phase of a rhythm does not count.
        """
        alone = replace(self.problem, mean_gain=0.0, variance_gain=0.0)
        step = 2 * self.mesh.step
        per_bin = max(self.mesh.per_bin // 2, 1)
        mesh = replace(self.mesh, cells=cells, step=step, per_bin=per_bin, bend=4 * self.mesh.bend)
        return Run(alone, mesh, _means(self.record.v_ss, 2), _means(self.record.variance, 2))

    def rate_error(self, coarse: "Run") -> float:
        """Estimate the largest error of the rate, in Hz."""
        rate = 1000 / self.mesh.step * _means(self.record.fired, 2 * coarse.mesh.per_bin)
        return float(np.abs(coarse.rate - rate).max() / 3)

    def density_error(self, coarse: "Run") -> float:
        """Estimate the largest error of the probability above a voltage, from half the cells."""
        times = len(coarse.record.fired) // coarse.mesh.stride + 1
        every = round(coarse.mesh.step / self.mesh.step)
        ours = _above(self.record.snapshots[::every][:times])[:, ::2]
        theirs = _above(coarse.record.snapshots[:times])
        points = min(ours.shape[1], theirs.shape[1])
        return float(np.abs(ours[:, :points] - theirs[:, :points]).max() / 3)

    def result(self, error: float) -> PopulationRate:
        record, step, per_bin = self.record, self.mesh.step, self.mesh.per_bin
        steps = len(record.fired)
        taken = np.minimum(self.settings.stride * np.arange(len(record.snapshots)), steps)
        fired = np.append(0.0, np.cumsum(record.fired))
        since = taken - self.settings.refractory
        returned = np.interp(since, np.arange(steps + 1), fired)
        returned += self.settings.before * np.minimum(since, 0)
        result = PopulationRate(
            t=step * per_bin * (np.arange(len(self.rate)) + 0.5),
            rate=self.rate,
            v_ss=_means(record.v_ss, per_bin),
            sigma=np.sqrt(_means(record.variance, per_bin)),
            error=error,
            times=step * taken,
            v=self.grid.v,
            rho=record.snapshots / self.grid.widths,
            refractory=fired[taken] - returned,
            last_steps=1000 / step * record.fired[-FEWEST_BINS * per_bin :],
        )
        leak = np.abs(result.probability - 1).max()
        if not leak < LEAK:
            raise SimulationError(
                f"The density could not conserve probability: the total changed by {leak:.1g}. "
                "Shorten the run, or raise the resolution."
            )
        return result


def _above(snapshots: np.ndarray) -> np.ndarray:
    """Return the probability above each point of the grid, from the threshold down."""
    downwards = snapshots[:, ::-1]
    return downwards.cumsum(axis=1) - downwards / 2


def _means(values: np.ndarray, size: int) -> np.ndarray:
    """Return the mean of each whole group of `size` values."""
    return values[: len(values) // size * size].reshape(-1, size).mean(axis=1)
