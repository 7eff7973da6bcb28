"""Warnings about a run that can be computed, but is hardly what was meant."""

import warnings
from collections.abc import Iterable, Sequence

import numpy as np

from labutil._engine.block import Block, Events
from labutil._engine.diagnosis import LOCATE
from labutil._engine.scheme import Scheme
from labutil._engine.step_check import Neurons, check_step
from labutil.errors import StepWarning
from labutil.models.model import Model
from labutil.models.stimuli import Current, Stimulus, shared_noise

Caution = str | RuntimeWarning | None
LOOKED_AT = 200  # spikes, for signs of one that was counted twice


def warn_of(cautions: Iterable[Caution], stacklevel: int = 3) -> None:
    """Give each different caution as a warning, at the line that called our caller."""
    distinct = {str(caution): caution for caution in cautions if caution}
    for caution in distinct.values():
        warning = RuntimeWarning(caution) if isinstance(caution, str) else caution
        warnings.warn(warning, stacklevel=stacklevel)


def about_inputs(stimuli: Iterable[Stimulus], duration: float, dt: float) -> list[Caution]:
    distinct = {id(stimulus): stimulus for stimulus in stimuli}.values()
    cautions: list[Caution] = [shared_noise(distinct)]
    for stimulus in distinct:
        words = stimulus.caution(duration, dt)
        is_about_the_step = words != stimulus.caution(duration, 0.0)
        cautions.append(StepWarning(words) if words and is_about_the_step else words)
    return cautions


def warn_of_misuse(
    model: Model,
    scheme: Scheme,
    current: Current,
    start: np.ndarray,
    duration: float,
    spikes: Events | None = None,
    variants: Sequence[Stimulus] = (),
    neurons: Neurons | None = None,
) -> None:
    """A sweep gives its `neurons`, and as `variants` the stimuli at the ends of its axes."""
    cautions = about_inputs(current.stimuli, duration, scheme.dt)
    for variant in variants:
        cautions += about_inputs([variant], duration, scheme.dt)
    if spikes is not None and scheme.resets and not scheme.locate_spikes:
        cautions.append(_test_the_overshoot(model, spikes))
    if spikes is not None and not scheme.resets and current.stimuli:
        cautions.append(_test_for_recounts(model, current, spikes))
    alone = Neurons(lambda _: Block(model, scheme, current, start[:, None]))
    cautions.append(check_step(neurons or alone, scheme, duration))
    warn_of(cautions, stacklevel=4)


def is_spoiled(model: Model, states: np.ndarray) -> np.ndarray:
    """Return whether each spike ran so far past the threshold that it spoiled another variable."""
    low, high = model.ranges.T
    excess = np.maximum(states - high, low - states) / (high - low)
    return (excess[:, 0] > 10) & (excess[:, 1:] > 1).any(axis=1)


def _test_the_overshoot(model: Model, spikes: Events) -> Caution:
    spoiled = is_spoiled(model, spikes.states)
    if not spoiled.any():
        return None
    return StepWarning(
        f"The step to t = {spikes.times[spoiled][0]:g} ran so far past the threshold that it "
        f"threw the other variables out of range. {LOCATE}"
    )


def _test_for_recounts(model: Model, current: Current, spikes: Events) -> str | None:
    """Find a spike that the neuron was ending when its input lifted it over the threshold again."""
    if len(spikes.times) < 3:
        return None
    intervals = np.diff(spikes.times)
    shortest = np.argsort(intervals)[:LOOKED_AT]
    for k in shortest[intervals[shortest] < np.mean(intervals) / 4]:
        first, second = (model.derivatives(*x, current.constant) for x in spikes.states[k : k + 2])
        if np.ravel(first)[0] > 0 > np.ravel(second)[0]:
            return (
                f"The crossing at t = {spikes.times[k + 1]:g} comes as a spike is ending, only "
                f"{intervals[k]:.2g} after it began, so one spike is counted twice. Set "
                "`refractory` to about the width of a spike."
            )
    return None
