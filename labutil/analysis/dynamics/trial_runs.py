"""Cycles that no Hopf point leads to, found by running the model from a few starts."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from labutil._engine.block import Block, make_scheme
from labutil.analysis.dynamics.branches import Bifurcation
from labutil.analysis.dynamics.collocation import FEWEST, Periodic, verified
from labutil.analysis.dynamics.continuation import Point, at_same_level
from labutil.analysis.dynamics.family import Family
from labutil.analysis.dynamics.phase_plane import spread
from labutil.analysis.dynamics.time_scales import time_scales
from labutil.models.stimuli import Current

SEEDS = 7  # values of the parameter at which simulation looks for cycles with no Hopf point
STARTS = 4
STEPS = [2000 * 2**k for k in range(6)]  # of each round, until every run has settled
CLOSED = 1e-3  # the gap at which a loop has closed, as a fraction of its size
FAINT = 1e-2  # a smaller swing, as a fraction of the ranges, is left to its Hopf point


class Loop(NamedTuple):
    """Once round: the scaled state ``z[k]`` at the time ``t[k]``, from 0."""

    t: np.ndarray
    z: np.ndarray

    @property
    def closes(self) -> bool:
        return np.abs(self.z[-1] - self.z[0]).max() < CLOSED * np.ptp(self.z, axis=0).max()

    def matches(self, other: "Loop", tolerance: float) -> bool:
        """Say whether the two are one cycle, wherever on it each begins."""
        if abs(self.t[-1] / other.t[-1] - 1) > tolerance:
            return False
        return np.abs(self._outline() - other._outline()).max() < tolerance

    def _outline(self) -> np.ndarray:
        """The extremes of each variable, and of each difference, which tells phases apart."""
        rows = np.vstack([self.z.T, np.zeros(len(self.z))])
        return np.array([(rows - row).max(axis=1) for row in rows])

    def fitted(self, family: Family, level: float) -> Point:
        """Return the cycle nearby. The first mesh is even in time and in distance together."""
        times = self.t / self.t[-1]
        closed = self.z - np.outer(times, self.z[-1] - self.z[0])
        way = np.append(0, np.cumsum(np.linalg.norm(np.diff(closed, axis=0), axis=1)))
        intervals = round(1.5 * FEWEST * way[-1] / np.ptp(closed, axis=0).max())
        mesh = np.interp(np.linspace(0, 2, intervals + 1), times + way / way[-1], times)
        problem = Periodic(family, mesh)
        nodes = np.column_stack([np.interp(problem.times, times, z) for z in closed.T])
        return verified(at_same_level(problem, np.append(nodes, [np.log(self.t[-1]), level])))


def settled_loops(family: Family, level: float) -> Iterator[Loop]:
    """Yield the loop on which each run settles, or its nearest thing to one if time runs out."""
    model, current = family.at(family.value(level))
    dt = time_scales(model, current).dt
    scheme = make_scheme(model, "rk4", dt, locate_spikes=False)
    x = spread(family.field)[:, :STARTS]
    found: list[Loop] = []
    block = Block(model, scheme, Current.of(current), x)
    lanes = list(range(STARTS))
    for steps in STEPS:
        trace = np.empty((steps + 1, *x.shape))
        trace[0] = block.lanes.x
        block.advance(block.steps + steps, trace=trace, origin=block.steps)
        going = []
        for lane in lanes:
            z = np.ascontiguousarray(trace[:, :, lane].T) / family.scale[:, None]
            if not np.isfinite(z).all() or np.ptp(z[:, steps // 2 :], axis=1).max() < 1e-5:
                continue  # blown up, or at rest
            loop = _last_loop(z, dt)
            if loop and np.ptp(loop.z, axis=0).max() < FAINT:
                continue
            if not loop or not (loop.closes or steps == STEPS[-1]):
                going.append(lane)
            elif not any(loop.matches(other, 1e-2) for other in found):
                found.append(loop)
                yield loop
        if not going:
            return
        lanes = going


def _last_loop(z: np.ndarray, dt: float) -> Loop | None:
    """Return the shortest end of ``z[variable, step]`` that closes, or else its last swing."""
    late = z[:, z.shape[1] // 2 :]
    row = np.ptp(late, axis=1).argmax()
    height = z[row] - (late[row].min() + late[row].max()) / 2
    rises = np.flatnonzero((height[:-1] < 0) & (height[1:] >= 0))
    if len(rises) < 2:
        return None
    fractions = height[rises] / (height[rises] - height[rises + 1])
    states = z[:, rises] + fractions * (z[:, rises + 1] - z[:, rises])
    gaps = np.abs(states[:, :-1] - states[:, -1:]).max(axis=0)
    # A burst goes round several times before it closes. So does a run that comes in from
    # alternate sides, or chaos by chance, but then the loop before it is not the same.
    first = len(gaps) - 1
    for k in np.flatnonzero(gaps < CLOSED * np.ptp(late[row]))[-1:]:
        earlier = 2 * k - len(gaps)
        repeats = earlier >= 0 and gaps[earlier] < CLOSED * np.ptp(late[row])
        if repeats and (gaps[k + 1 :] > 10 * gaps[earlier]).all():
            first = k
    inside = np.arange(rises[first] + 1, rises[-1] + 1)
    steps = np.concatenate([[rises[first] + fractions[first]], inside, [rises[-1] + fractions[-1]]])
    path = np.column_stack([states[:, first], z[:, inside], states[:, -1]])
    return Loop((steps - steps[0]) * dt, path.T)


def trial_levels(family: Family, points: list[Bifurcation]) -> list[float]:
    """Return even levels, and one more in each gap between two points that those miss."""
    if len(family.scale) == 1:
        return []
    even = np.linspace(0, 1, SEEDS)
    marks = [(point.value - family.low) / family.span for point in points]
    gaps = [(a, b) for a, b in pairwise(marks) if b - a > 1e-3]
    missed = [(a + b) / 2 for a, b in gaps if not ((a < even) & (even < b)).any()]
    return [*even, *missed]
