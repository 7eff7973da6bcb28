"""Where a branch of cycles folds, and where else it gains or loses its stability."""

from itertools import pairwise

import numpy as np

from labutil.analysis.dynamics.branches import Bifurcation
from labutil.analysis.dynamics.continuation import Lost, Point, locate
from labutil.analysis.dynamics.family import Family
from labutil.analysis.dynamics.limit_cycle import Cycle, is_doubled

VERTICAL = 1e-6  # a change of level that is too small to show which way a branch goes


class CycleBifurcations:
    """Collects them, branch by branch. `steps` is the growing list of all steps taken."""

    def __init__(self, family: Family, steps: list[tuple[Point, Point]]) -> None:
        self.family, self._steps = family, steps
        self.points: list[Bifurcation] = []
        self.notes: list[str] = []  # on changes of stability that could not be located

    def search(self, points: list[Point], cycles: list[Cycle]) -> None:
        """Add those of one branch, whose points are these cycles."""
        levels = np.array([point.level for point in points])
        turns = _true_turns(levels)
        for k in turns:
            kind = _kind_of_turn(cycles[k - 1], cycles[k + 1])
            if is_doubled(points[k], 1e-2 if kind == "fold of cycles" else 0.1):
                continue  # this is the period doubling of another branch
            # Where a branch is vertical, the true fold is where a multiplier passes 1.
            at_this_level = np.flatnonzero(np.abs(levels - levels[k]) < VERTICAL)
            cycle = min((cycles[i] for i in at_this_level), key=_distance_from_neutral)
            around = cycles[max(at_this_level[0] - 1, 0) : at_this_level[-1] + 2]
            if kind == "fold of cycles" and not _crosses_one(around):
                continue  # rounding turns a branch that nears a homoclinic orbit
            self._add(kind, levels[k], cycle)
        for k, (one, other) in enumerate(pairwise(cycles)):
            at_a_turn = (np.abs(levels[turns, None] - levels[k : k + 2]) < VERTICAL).any()
            if one.stable == other.stable or at_a_turn:
                continue
            if not is_doubled(points[k], 1e-3) and not is_doubled(points[k + 1], 1e-3):
                self._explain(points[k], points[k + 1])

    def _explain(self, one: Point, other: Point) -> None:
        """Find where and how a cycle changes its stability, between two points of a branch."""

        def growth(point: Point) -> float:
            return np.log(abs(point.problem.multipliers(point.y)[0]) + 1e-300)

        try:
            steps = [step for step in self._steps if step[1] is one or step[1] is other]
            changing = [step for step in steps if growth(step[0]) * growth(step[1]) < 0]
            point = locate(*changing[0], growth) if changing else one
        except Lost:
            point = one
        cycle = Cycle.at(point)
        # Where a branch is vertical, the multipliers are too sensitive to name the cause.
        is_vertical = abs(one.level - other.level) < VERTICAL / 10
        if is_vertical or abs(growth(point)) > 1e-3 or len(cycle.multipliers) == 1:
            note = f"Near {self.family.place(point.level)}, a cycle changes stability."
            if note not in self.notes:
                self.notes.append(note)
        elif cycle.multipliers[0].imag:
            self._add("torus", point.level, cycle)
        elif cycle.multipliers[0].real < 0:
            self._add("period doubling", point.level, cycle)
        else:
            self._add("branch point of cycles", point.level, cycle)

    def _add(self, kind: str, level: float, cycle: Cycle) -> None:
        top = cycle.x[cycle.x[:, 0].argmax()]
        new = Bifurcation.at(self.family, kind, level, top, cycle.period)
        crossings_here = [  # each of the two branches that meet finds their branch point
            old
            for old in self.points
            if old.kind == kind == "branch point of cycles"
            and abs(old.value - new.value) < 1e-4 * self.family.span
        ]
        if not crossings_here:
            self.points.append(new)


def _crosses_one(cycles: list[Cycle]) -> bool:
    """One that is far above 1 can turn negative between two cycles, as another passes 1."""
    multipliers = np.array([cycle.multipliers for cycle in cycles])
    outside = np.count_nonzero(np.abs(multipliers) > 1, axis=1)
    above = np.count_nonzero(multipliers.real > 1, axis=1)
    return bool(np.ptp(outside) or np.ptp(above))


def _distance_from_neutral(cycle: Cycle) -> float:
    """Return how far the size of the nearest multiplier is from 1, as a logarithm."""
    return np.abs(np.log(np.abs(cycle.multipliers) + 1e-300)).min()


def _true_turns(levels: np.ndarray) -> list[int]:
    """Return where a branch turns, less the turns back and forth that are only rounding."""
    rising = np.diff(levels) > 0
    marks = [0, *(1 + np.flatnonzero(rising[1:] != rising[:-1])), len(levels) - 1]
    while len(marks) > 2:
        gaps = np.abs(np.diff(levels[marks]))
        k = int(gaps.argmin())
        if gaps[k] > VERTICAL:
            break
        marks = [m for i, m in enumerate(marks) if i not in (k, k + 1) or i in (0, len(gaps))]
    return marks[1:-1]


def _kind_of_turn(before: Cycle, after: Cycle) -> str:
    """At a fold a multiplier passes 1. On the arms of a pitchfork it only touches 1."""
    multipliers = np.array([before.multipliers, after.multipliers])
    sides = np.count_nonzero((multipliers.real > 1) & (multipliers.imag == 0), axis=1) % 2
    is_clear = multipliers.shape[1] > 1 and np.abs(multipliers).max() < 1e6
    touches = sides[0] == sides[1] and np.abs(multipliers - 1).min(axis=1).max() < 0.5
    return "branch point of cycles" if is_clear and touches else "fold of cycles"
