"""Warnings about a run that can be computed, but is hardly what was meant."""

import warnings
from collections.abc import Sequence

import numpy as np

from labutil._engine.block import Block, Events
from labutil._engine.diagnosis import LOCATE, NOT_A_CURRENT
from labutil._engine.scheme import Scheme
from labutil.errors import count_steps
from labutil.models.model import Model
from labutil.models.stimuli import Current, Stimulus

LONG_STEP = 1.0  # in the model's unit of time. From here on, a step is put to the test
TEST_STEPS = 100
FINER = 16


def warn_of_misuse(
    model: Model,
    scheme: Scheme,
    current: Current,
    start: np.ndarray,
    duration: float,
    spikes: Events | None = None,
    variants: Sequence[Stimulus] = (),
) -> None:
    """`variants` are the stimuli at the ends of a sweep."""
    stimuli = [*current.stimuli, *variants]
    cautions = [stimulus.caution(duration, scheme.dt) for stimulus in stimuli]
    crowded = spikes is not None and (np.diff(spikes.times) < scheme.dt / 2).any()
    if spikes is not None and scheme.resets and not scheme.locate_spikes:
        cautions.append(_test_the_overshoot(model, spikes))
    if scheme.dt >= LONG_STEP or crowded:
        cautions.append(_test_the_step(model, scheme, current, start, duration))
    for caution in filter(None, dict.fromkeys(cautions)):
        warnings.warn(caution, RuntimeWarning, stacklevel=3)


def is_spoiled(model: Model, states: np.ndarray) -> np.ndarray:
    """Return whether each spike ran so far past the threshold that it spoiled another variable."""
    low, high = model.ranges.T
    excess = np.maximum(states - high, low - states) / (high - low)
    return (excess[:, 0] > 10) & (excess[:, 1:] > 1).any(axis=1)


def _test_the_overshoot(model: Model, spikes: Events) -> str | None:
    spoiled = is_spoiled(model, spikes.states)
    if not spoiled.any():
        return None
    return (
        f"The step to t = {spikes.times[spoiled][0]:g} ran so far past the threshold that it "
        f"threw the other variables out of range. {LOCATE}"
    )


def _test_the_step(
    model: Model, scheme: Scheme, current: Current, start: np.ndarray, duration: float
) -> str | None:
    """Run the first steps again, much finer, and say so if they show another neuron."""
    end = min(duration, TEST_STEPS * scheme.dt)
    counts, highest = [], []
    for dt in (scheme.dt, scheme.dt / FINER):
        block = Block(model, scheme._replace(dt=dt), current, start[:, None], since=0)
        counts.append(len(block.advance(count_steps(end, dt), end).times))
        highest.append(np.abs(block.log.extremes).max())
        if block.log.status.any():
            return None  # nothing to compare with
    is_wild = highest[0] > highest[1] + 10 * np.ptp(model.ranges[0])
    if max(counts) <= 2 * min(counts) + 1 and not is_wild:
        return None
    if is_wild:
        sign = "runs far out of range, where a finer one does not"
    else:
        sign = f"gives {counts[0]} spikes by t = {end:g}, where a finer one gives {counts[1]}"
    words = f"The step dt = {scheme.dt:g} is far too long: it {sign}."
    if current == Current():
        return f"{words} {NOT_A_CURRENT.format(scheme.dt, scheme.dt)}"
    return words
