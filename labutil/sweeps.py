"""One model, run over a grid of parameters, stimuli and starts."""

import math
import pickle
import warnings
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from labcourse.common.parallel import Tick, count_workers, share
from labutil._engine.block import Block, Events
from labutil._engine.cautions import warn_of_misuse
from labutil._engine.codegen.memory import LANES
from labutil._engine.codegen.reading import Equations, read
from labutil._engine.progress import timed_ranges
from labutil._engine.scheme import Scheme, make_scheme
from labutil._engine.step_check import Neurons
from labutil._engine.sweep_grid import Grid
from labutil._engine.time_loop import PEAK
from labutil.errors import SWEEP_LIMIT, count_steps, positive, require_memory
from labutil.models.model import Model, require_model
from labutil.models.stimuli import Current

TASK_WORK = 2e7  # evaluations of the equations in one task, at most: a few tenths of a second


@dataclass(frozen=True, repr=False, eq=False)
class Sweep:
    """What `sweep` returns. Each array has one axis for each swept name, in order.

    All but `final` and `diverged_at` describe only the time after the transient. A cell that
    diverged has a spike count of −1, NaN for the other numbers, and no spikes or peaks.
    """

    axes: dict[Any, np.ndarray]
    spike_counts: np.ndarray
    maxima: np.ndarray  # the highest value of the first variable
    minima: np.ndarray
    final: np.ndarray  # the last state, along one more axis
    diverged_at: np.ndarray  # the time, or NaN
    _events: dict[str, np.ndarray]  # rows of (cell, time, value)

    @property
    def diverged(self) -> np.ndarray:
        """Whether each cell blew up."""
        return ~np.isnan(self.diverged_at)

    @cached_property
    def spike_times(self) -> np.ndarray:
        """For each cell, an array of times."""
        return self._by_cell("spike_times", 1)

    @cached_property
    def peak_times(self) -> np.ndarray:
        """For each cell, an array with the time of each local maximum of the first variable."""
        return self._by_cell("peaks", 1)

    @cached_property
    def peak_heights(self) -> np.ndarray:
        """For each cell, an array with the first variable at each of `peak_times`."""
        return self._by_cell("peaks", 2)

    def _by_cell(self, kind: str, column: int) -> np.ndarray:
        if kind not in self._events:
            raise ValueError(f"This sweep did not keep them. Run it with {kind}=True.")
        rows = self._events[kind]
        rows = rows[~self.diverged.ravel()[rows[:, 0].astype(int)]]
        rows = rows[np.argsort(rows[:, 0], kind="stable")]
        starts = np.searchsorted(rows[:, 0], np.arange(1, self.maxima.size))
        parts = np.split(rows[:, column], starts)
        return np.fromiter(parts, dtype=object).reshape(self.maxima.shape)

    def __repr__(self) -> str:
        sizes = " × ".join(f"{len(values)} {key}" for key, values in self.axes.items())
        spiking = (self.spike_counts > 0).sum()
        return f"<Sweep of {sizes}: {spiking} cells spike, {self.diverged.sum()} diverged>"


class Job(NamedTuple):
    """All that a worker needs to know."""

    model: Model
    scheme: Scheme
    current: Current
    start: np.ndarray
    grid: Grid
    duration: float
    transient: float
    kept: tuple[str, ...]
    width: int
    equations: Equations | None  # None in another process, which reads them for itself

    def block(self) -> Block:
        x = np.repeat(self.start[:, None], self.width, axis=1)
        return Block(
            self.model,
            self.scheme,
            self.current,
            x,
            since=self.transient,
            peaks="peaks" in self.kept,
            equations=self.equations or read(self.model, self.grid.parameters),
        )


def _packed(job: Job, executor: Executor | None) -> Job | bytes:
    if executor is None or isinstance(executor, ThreadPoolExecutor):
        return job
    # cloudpickle sends a class from a notebook by value, which plain pickle cannot.
    return cloudpickle.dumps(job._replace(equations=None))


def _run_cells(
    job: Job | bytes, cells: range, tick: Tick
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Return rows of (count, maximum, minimum, time of failure, state...), and the kept events."""
    job = job if isinstance(job, Job) else pickle.loads(job)
    assert isinstance(job, Job)
    block = job.block()
    steps = count_steps(job.duration, job.scheme.dt)
    summaries, size = [], 0
    kept: dict[str, list[np.ndarray]] = {kind: [] for kind in job.kept}
    for first in cells[:: job.width]:
        used = min(job.width, cells.stop - first)  # lanes
        counts = np.zeros(job.width)
        job.grid.fill(block, first)
        if not job.transient:
            block.log.extremes[:] = block.lanes.x[0]
        for begin, end in timed_ranges(steps, first_size=20_000 // len(job.scheme.tableau.c)):
            events = block.advance(end, job.duration)
            wanted = (events.times >= job.transient) & (events.lanes < used)
            spikes = wanted & (events.kinds != PEAK)
            peaks = wanted & (events.kinds == PEAK)
            counts += np.bincount(events.lanes[spikes], minlength=job.width)
            for kind, rows in kept.items():
                rows.append(_rows(events, peaks if kind == "peaks" else spikes, first))
                size += rows[-1].nbytes
            _require_room(size)
            tick(used * (end - begin))
        highest, lowest = block.log.extremes
        if job.scheme.resets:  # the top of a spike falls between the samples
            highest = np.where(counts > 0, block.lanes.parameters[-1], highest)
        summary = np.vstack([counts, highest, lowest, block.log.failed_at, block.lanes.x])
        summaries.append(summary.T[:used])
    return np.concatenate(summaries), {kind: np.concatenate(rows) for kind, rows in kept.items()}


def _run_all_cells(
    job: Job, workers: int | None, executor: Executor | None
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Share out the grid in tasks of whole blocks, and join what `_run_cells` returns for each."""
    size = job.grid.size
    steps = count_steps(job.duration, job.scheme.dt)
    affordable = TASK_WORK / (job.width * steps * len(job.scheme.tableau.c))
    half_a_share = size / job.width / count_workers(workers) / 2
    stride = job.width * max(1, int(min(affordable, half_a_share)))
    pieces = (range(first, min(first + stride, size)) for first in range(0, size, stride))
    tasks = ((cells, len(cells) * steps) for cells in pieces)
    function = partial(_run_cells, _packed(job, executor))

    table = np.empty((size, 4 + len(job.start)))
    events: dict[str, list[np.ndarray]] = {kind: [] for kind in job.kept}
    room = 0
    with closing(share(function, tasks, size * steps, "step", workers, executor)) as results:
        for cells, (summary, found) in results:
            table[cells.start : cells.stop] = summary
            for kind, rows in found.items():
                events[kind].append(rows)
                room += rows.nbytes
            _require_room(room)
    return table, {kind: np.concatenate(rows) for kind, rows in events.items()}


def _rows(events: Events, chosen: np.ndarray, first: int) -> np.ndarray:
    return np.column_stack([first + events.lanes, events.times, events.states[:, 0]])[chosen]


def _require_room(size: float) -> None:
    fix = "Pass spike_times=False and peaks=False, or a longer transient."
    require_memory("Keeping every spike and peak", 3 * size, fix)


def sweep(
    model: Model,
    axes: dict[Any, Any],
    duration: float,
    dt: float = 0.01,
    method: str = "rk4",
    current: Any = 0.0,
    x0: Any = None,
    *,
    transient: float = 0.0,
    spike_times: bool = True,
    peaks: bool = False,
    locate_spikes: bool = True,
    hold_input: bool = False,
    workers: int | None = None,
    executor: Executor | None = None,
    refractory: float = 0.0,
) -> Sweep:
    """Run `simulate` for every combination of some values, on every core, and keep summaries.

    Parameters
    ----------
    axes : dict
        From a name to its values. A name is a parameter of the model or of a stimulus in
        `current`; "current", for the constant part of the input; "refractory"; a variable, for its
        starting value; or "x0", for whole starting states. In a sum of stimuli, "width[1]" belongs
        to the second. A tuple of names, with a row of values for each cell, makes them change
        together.
    transient : float
        The time before which nothing is counted or kept.
    spike_times, peaks : bool
        Whether to keep each spike's time, and each local maximum of the first variable.
    workers : int, optional
        The number of threads. The default is one for each core.
    executor : concurrent.futures.Executor, optional
        Runs the cells in place of our own threads, with the same result.

    The other arguments are those of `simulate`, except that the method must be explicit. With no
    `x0`, each cell starts where the model with its own parameters would.
    Cells that blow up are marked, with a warning, and the others are unharmed.

    Examples
    --------
    >>> from labutil import Izhikevich
    >>> sweep(Izhikevich(), {"d": [2, 6], "current": [0, 5, 10]}, duration=300).spike_counts
    array([[ 0,  6, 18],
           [ 0,  4,  9]])
    """
    require_model(model)
    scheme = make_scheme(model, method, dt, locate_spikes, hold_input, refractory)
    current = Current.of(current)
    duration = positive("duration", duration)
    transient = positive("transient", transient, or_zero=True)
    if transient >= duration:
        raise ValueError(
            f"The transient, {transient:g}, must be shorter than the duration, {duration:g}."
        )
    grid = Grid(model, current, axes, x0)
    start = model.state(x0)
    steps = grid.size * count_steps(duration, scheme.dt)
    if steps > SWEEP_LIMIT and executor is None:
        raise ValueError(
            f"This sweep takes {steps:.3g} steps in all, and the limit on one computer is "
            f"{SWEEP_LIMIT:.0e}. Use fewer values, a shorter duration or a larger dt."
        )

    # The width depends on the grid alone, so that no result depends on who computes it.
    width = min(LANES, 16 * math.ceil(grid.size / 64))
    kept = tuple(kind for kind, on in [("spike_times", spike_times), ("peaks", peaks)] if on)
    equations = read(model, grid.parameters)
    job = Job(model, scheme, current, start, grid, duration, transient, kept, width, equations)
    job.block()  # so that any compiling happens here
    grid.warn_of_idle_names(equations)

    def block_of(cells: np.ndarray) -> Block:
        block = job._replace(width=len(cells), kept=()).block()
        grid.fill_with(block, cells)
        return block

    neurons = Neurons(block_of, grid.size, grid.describe)
    warn_of_misuse(model, scheme, current, start, duration, None, grid.extreme_stimuli(), neurons)
    table, events = _run_all_cells(job, workers, executor)

    counts, maxima, minima, failed_at = table[:, :4].T.reshape(4, *grid.shape)
    final = table[:, 4:].reshape(*grid.shape, -1)
    failed = ~np.isnan(failed_at)
    counts[failed] = -1
    maxima[failed] = minima[failed] = np.nan
    if failed.any():
        cell = int(failed.argmax())
        warnings.warn(
            f"{failed.sum()} of {grid.size} cells diverged, such as {grid.describe(cell)} at "
            f"t = {failed_at.flat[cell]:g}. They are marked in .diverged, and have a spike count "
            f"of -1. Try a smaller step, such as dt={scheme.dt / 2:g}.",
            RuntimeWarning,
            stacklevel=2,
        )
    return Sweep(grid.axes, counts.astype(int), maxima, minima, final, failed_at, events)
