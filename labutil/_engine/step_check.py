"""The one test of whether a step is too long, for `simulate`, `sweep` and `Network` alike.

A step that is too long need not blow up: a reset turns it into false spikes, and a method of low
order into a wrong rate. So a few of the neurons take their first steps alone, and then again with
a finer step. A run that passes can still be wrong later on, or in another neuron.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from labutil._engine.block import Block
from labutil._engine.diagnosis import NOT_A_CURRENT
from labutil._engine.scheme import Scheme
from labutil.errors import StepWarning, count_steps

MOST_NEURONS = 16
TEST_STEPS = 1000
FINER = 4
HIGH_ORDER = 4  # from here on, a step fails at once if at all, and halving it is a sharp test
TOLERANCE = 0.15  # of a spike's time
BORDERLINE = 1 / 8  # of the neurons. So few may be at the edge of firing, where any error shows
NUDGE = 0.01  # of the first variable's range: wide, so that a small jump does not look steep
LONG_STEP = 1.0  # from here on, a step may be an input that was given in its place


class Neurons(NamedTuple):
    """The neurons of a run."""

    block: Callable[[np.ndarray], Block]  # some of them, by their numbers, at their starts
    size: int = 1
    name: Callable[[int], str] = str


def check_step(neurons: Neurons, scheme: Scheme, duration: float) -> StepWarning | None:
    """Return a warning, if the step is too long for one of the neurons."""
    size = neurons.size
    count = 1 if scheme.tableau.implicit else min(size, MOST_NEURONS)
    chosen = np.arange(count) * (size - 1) // max(count - 1, 1)
    block = neurons.block(chosen)
    found = _is_unstable(block)
    may_be_random = any(node.operation == "item" for node in block.equations.reset or ())
    if found is None and not may_be_random:
        differences = list(_differences_from_finer(block, duration))
        found = differences[0] if len(differences) > BORDERLINE * count else None
    if found is None:
        return None
    lane, sign = found
    who = "it" if size == 1 else neurons.name(int(chosen[lane]))
    words = f"The step dt = {scheme.dt:g} is far too long: {who} {sign}. Take a smaller one."
    has_no_input = size == 1 and not block.current.stimuli and not block.lanes.constant.any()
    if has_no_input and scheme.dt >= LONG_STEP:
        words += f" {NOT_A_CURRENT.format(scheme.dt, scheme.dt)}"
    return StepWarning(words)


def _is_unstable(block: Block) -> tuple[int, str] | None:
    """Find a neuron whose first variable should relax, and which the method would overshoot."""
    method = block.scheme.tableau
    if method.implicit:
        return None
    start = block.lanes.x.copy()
    nudge = NUDGE * np.ptp(block.model.ranges[0])
    slopes = []
    for shift in (0, nudge):
        block.lanes.x[0] += shift
        block.advance(1)
        slopes.append(block.first_slopes.copy())
        block.restart(start)
    decay = (slopes[0] - slopes[1]) / nudge
    if not block.scheme.dt * np.nanmax(decay, initial=0) > 1.001:
        return None
    with np.errstate(all="ignore"):
        growth = method.growth(-block.scheme.dt * decay)
    is_too_quick = (decay > 0) & ((growth < -0.001) | (growth > 1))
    if not is_too_quick.any():
        return None
    lane = int(is_too_quick.argmax())
    time = f"{1 / decay[lane]:.3g} {block.model.time_unit}".strip()
    return lane, f"starts with a time constant of {time}, which such a step overshoots"


def _differences_from_finer(block: Block, duration: float) -> Iterator[tuple[int, str]]:
    """Yield each neuron whose spikes, or whose reach, a finer step changes."""
    dt = block.scheme.dt
    is_high_order = block.scheme.tableau.order >= HIGH_ORDER
    steps = TEST_STEPS // 10 if is_high_order else TEST_STEPS
    finer = 2 if is_high_order else FINER
    end = min(duration, steps * dt)
    start = block.lanes.x.copy()
    runs = []
    reaches = []
    failed = np.zeros(start.shape[1], dtype=bool)
    for step in (dt, dt / finer):
        block.use_step(step)
        block.restart(start)
        runs.append(block.advance(count_steps(end, step), end))
        reaches.append(np.abs(block.log.extremes).max(axis=0))
        failed |= block.log.status != 0  # which the run itself reports

    span = block.model.ranges[0, 1] - block.model.ranges[0, 0]
    when = f"t = {end:g} {block.model.time_unit}".strip()
    for lane in np.flatnonzero(~failed).tolist():
        coarse, fine = (run.times[run.lanes == lane] for run in runs)
        if reaches[0][lane] > reaches[1][lane] + 10 * span:
            yield lane, "runs far out of range, where with a finer one it does not"
        elif _agree(coarse, fine, end, dt):
            continue
        elif len(coarse) != len(fine):
            yield lane, f"gives {len(coarse)} spikes by {when}, and a finer one {len(fine)}"
        else:
            yield lane, f"puts a spike at t = {coarse[-1]:.3g}, and a finer one at {fine[-1]:.3g}"


def _agree(one: np.ndarray, other: np.ndarray, end: float, dt: float) -> bool:
    """Compare the last spike that both trains have, and then those that only one has."""
    shared = min(len(one), len(other))
    if shared and abs(one[shared - 1] - other[shared - 1]) > TOLERANCE * other[shared - 1] + dt:
        return False
    extra = max(one, other, key=len)[shared:]
    if not shared and (extra < end / 2).any():
        return False
    return len(extra) <= 1 + TOLERANCE * shared
