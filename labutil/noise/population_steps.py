"""The time loop of a population: what leaves at the threshold comes back at the reset.

Times are in τ. The input is constant within a step, and so is the return. Lab 07's Crank–Nicolson
steps would ring at each jump of the input. So a step here is Alexander's L-stable method of second
order, which is two implicit Euler stages with one factorisation. It is cut into shorter pieces
where the density moves far, or would turn negative. A density at rest is left alone until its input
or its return changes.
"""

import math
from typing import NamedTuple

import numpy as np

from labutil._engine.codegen.compiling import Kernel, inline, out_of_line
from labutil.noise.density_steps import factor, set_rates, solve

GAMMA = 1 - math.sqrt(0.5)  # the share of a step that each stage takes
NEGATIVE = 1e-13  # the probability that a piece may lift to zero
FLOOR = 1e-7  # ρσ at the bottom of the grid, above which the grid is too shallow
STILL = 1e-12  # a relative change below this is rounding
WORK_ROWS = 6
FINISHED, TOO_SHALLOW, TOO_SHARP = range(3)


class Settings(NamedTuple):
    step: float
    reset: int  # its cell
    refractory: float  # in steps
    delay: float  # in steps, at least 1 if there is feedback
    mean_gain: float  # for each unit of probability that fires in a step
    variance_gain: float
    before: float  # the probability that fired in each step before the start
    bend: float  # how far a piece may depart from a straight line, in probability
    stride: int  # steps from one snapshot to the next


class State(NamedTuple):
    v: np.ndarray  # mV, the grid
    per_width: np.ndarray  # 1/mV, of each cell
    p: np.ndarray  # the probability in each cell
    rates: np.ndarray  # the rows up and down
    work: np.ndarray
    pace: np.ndarray  # the length of a piece, and how many more may be taken


class Record(NamedTuple):
    """The loop adds the feedback to the input, and fills in the rest."""

    v_ss: np.ndarray  # [step]
    variance: np.ndarray
    fired: np.ndarray  # probability
    snapshots: np.ndarray  # [snapshot, cell]


@inline
def _earlier(fired: np.ndarray, k: int, lag: float, before: float) -> float:
    """Return what fired in the stretch that lies `lag` steps before step k."""
    newer = k - int(lag)
    share = lag - int(lag)
    recent = fired[newer] if newer >= 0 else before
    return (1 - share) * recent + share * (fired[newer - 1] if newer >= 1 else before)


@out_of_line
def _piece(
    p: np.ndarray, reset: int, back: float, work: np.ndarray, h: float, new: np.ndarray
) -> float:
    """Fill `new` from `p`, while the probability `back` returns. Give the top cell's integral."""
    stage, shift = work[3], 1 / (GAMMA * h)
    for i in range(len(p)):
        new[i] = p[i]
    new[reset] += GAMMA * back
    solve(work, new, shift, stage)
    for i in range(len(p)):
        new[i] = p[i] + (1 / GAMMA - 1) * (stage[i] - p[i])
    new[reset] += GAMMA * back
    solve(work, new, shift, new)
    return h * ((1 - GAMMA) * stage[-1] + GAMMA * new[-1])


@inline
def _measure(p: np.ndarray, stage: np.ndarray, new: np.ndarray) -> tuple[float, float, float]:
    """Return the distances of `new` from `p`, from the line through the stage, and below zero."""
    moved = bend = negative = 0.0
    for i in range(len(p)):
        moved += abs(new[i] - p[i])
        bend += abs(new[i] - p[i] - (stage[i] - p[i]) / GAMMA)
        negative += max(-new[i], 0.0)
    return moved, bend, negative


@inline
def _step(s: Settings, state: State, returning: float, factored: float) -> tuple[float, ...]:
    """Take one step, in pieces. `factored` is the piece for which the matrix is ready, if any.

    Return the probability that fired, or NaN if the pieces ran out; how much moved; and `factored`.
    """
    p, work, pace = state.p, state.work, state.pace
    up, down = state.rates[0, :-1], state.rates[1, :-1]
    stage, new, empty = work[3], work[4], work[5]
    at_once = max(1 - s.refractory, 0.0)  # the share that returns within its own step
    left, fired, moved = s.step, 0.0, 0.0
    while left > 0:
        pace[1] -= 1
        if pace[1] < 0 or pace[0] < 1e-9 * s.step:
            return math.nan, moved, factored
        h = left / math.ceil(left / pace[0])
        if abs(h - factored) > 1e-14 * h:
            factor(up, down, 1 / (GAMMA * h), work)
            factored = h
        back = returning * h / s.step
        out = up[-1] * _piece(p, s.reset, back, work, h, new)
        if at_once:  # a piece is linear in what returns, so this closes the circle exactly
            out /= 1 - at_once * up[-1] * _piece(empty, s.reset, 1.0, work, h, new)
            _piece(p, s.reset, back + at_once * out, work, h, new)
        change, bend, negative = _measure(p, stage, new)
        if not (bend < s.bend and negative < NEGATIVE and out > -NEGATIVE):
            pace[0] = h / 2
            continue
        for i in range(len(p)):
            p[i] = new[i] if new[i] > 1e-100 else 0.0  # smaller would end as slow subnormals
        left -= h
        fired += max(out, 0.0)
        moved += change
        if bend < s.bend / 2:
            pace[0] = min(1.2 * pace[0], s.step)
    return fired, moved, factored


@inline
def _is_same(x: float, y: float) -> bool:
    return abs(x - y) <= STILL * abs(x)


@Kernel
def advance(s: Settings, state: State, record: Record, first: int, last: int) -> int:
    """Take the steps from `first` to `last`, and say how that ended."""
    v_ss = variance = returning = fired = math.nan  # as they were in the last step that was taken
    factored, is_still = 0.0, False
    for k in range(first, last):
        heard = _earlier(record.fired, k, s.delay, s.before)
        record.v_ss[k] += s.mean_gain * heard
        record.variance[k] += s.variance_gain * heard
        due = _earlier(record.fired, k, s.refractory, s.before)
        if not (_is_same(record.v_ss[k], v_ss) and _is_same(record.variance[k], variance)):
            v_ss, variance = record.v_ss[k], record.variance[k]
            set_rates(state.v, state.per_width, v_ss, variance, state.rates)
            factored, is_still = 0.0, False

        if not (is_still and _is_same(due, returning)):
            returning, previous = due, fired
            fired, moved, factored = _step(s, state, returning, factored)
            is_still = moved < STILL / 10 and _is_same(fired, previous)
            if math.isnan(fired):
                return TOO_SHARP
            if state.p[0] * state.per_width[0] * math.sqrt(variance) > FLOOR:
                return TOO_SHALLOW

        record.fired[k] = fired
        if (k + 1) % s.stride == 0 or k + 1 == len(record.fired):
            row = record.snapshots[k // s.stride + 1]
            for i in range(len(state.p)):
                row[i] = state.p[i]
    return FINISHED
