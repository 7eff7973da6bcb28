"""An input's mean over each time step, so that a jump or a brief pulse counts for what it is."""

import math
import warnings

import numpy as np

from labutil.models.stimuli import Current, Function, Product, Pulse, PulseTrain, Sine, Stimulus
from labutil.models.waveforms import Noise, Samples

SAMPLES = 8  # in each step
CLOSER = 256  # times as many, around a jump
BATCH = 2**20  # samples at a time


def briefest(current: Current) -> float:
    """Return the longest step that resolves the stimuli. A plain function does not tell."""
    return min(map(_time_scale, current.stimuli), default=math.inf)


def _time_scale(stimulus: Stimulus) -> float:
    match stimulus:
        case Pulse(width=width) | PulseTrain(width=width):
            return width / 4 or math.inf
        case Sine(period=period):
            return period / 16
        case Samples(dt=dt):
            return dt
        case Noise(tau=tau):
            return tau / 4
        case Product(one=one, other=other):
            return min(briefest(one), briefest(other))
    return math.inf


def before_start(current: Current) -> float:
    """Return the input before t = 0: as it is at 0, but without the pulses that begin then."""
    total = current.constant
    for gain, stimulus in zip(current.all_gains, current.stimuli, strict=True):
        total += gain * _stimulus_before_start(stimulus)
    return total


def _stimulus_before_start(stimulus: Stimulus) -> float:
    match stimulus:
        case Pulse(start=0):
            return 0.0
        case PulseTrain(width=width, period=period) if width < period:
            return 0.0
        case Product(one=one, other=other):
            return before_start(one) * before_start(other)
    return float(stimulus(0.0))  # a plain function may not exist at earlier times


def values_at(name: str, current: Current, times: np.ndarray) -> np.ndarray:
    """Return the input `name` at `times`, if it makes sense at all of them."""
    try:
        values = current(times)
    except ValueError as error:
        raise ValueError(f"{name} cannot be used. {error}") from error
    is_bad = ~np.isfinite(values) | ((values <= 0) & (name == "sigma"))
    if is_bad.any():
        wanted = "positive" if name == "sigma" else "finite"
        raise ValueError(
            f"{name} must be {wanted}, but is {values[is_bad][0]:g} at t = {times[is_bad][0]:.4g}."
        )
    return values


def warn_of_ends(current: Current, duration: float) -> None:
    """Pass on what the stimuli have to say of a run this long, whatever its step."""
    for stimulus in current.stimuli:
        if caution := stimulus.caution(duration, 0.0):
            warnings.warn(caution, RuntimeWarning, stacklevel=3)


def warn_of_step_at_zero(name: str, current: Current) -> None:
    """Say so if a plain function has made its step by t = 0, where the run would not show it."""
    if any(map(_steps_at_zero, current.stimuli)):
        warnings.warn(
            f"{name} jumps at t = 0, and the run starts in the steady state of its new value. To "
            "see the step, keep the old value at 0 itself, as in `new if t > 0 else old`.",
            RuntimeWarning,
            stacklevel=3,
        )


def _steps_at_zero(stimulus: Stimulus) -> bool:
    if not isinstance(stimulus, Function):
        return False
    try:
        with np.errstate(all="ignore"):
            before, at_zero = stimulus([-1e-12, 0.0])
    except Exception:  # it need not exist before 0
        return False
    return not math.isclose(before, at_zero, abs_tol=1e-3)


def step_means(name: str, current: Current, edges: np.ndarray, power: int = 1) -> np.ndarray:
    """Return the mean of the input's `power` between `edges`, which rise evenly from 0."""
    steps, step = len(edges) - 1, edges[1]
    if not current.stimuli:
        return np.full(steps, current.constant**power)
    gap, batch = step / SAMPLES, BATCH // SAMPLES
    means = np.empty(steps)
    offsets = gap * ((np.arange(CLOSER) + 0.5) / CLOSER - 0.5)
    for first in range(0, steps, batch):
        last = min(first + batch, steps)
        times = gap * (np.arange(first * SAMPLES, last * SAMPLES) + 0.5)
        values = values_at(name, current, times) ** power
        kinks = np.abs(np.diff(values, 2, prepend=values[0], append=values[-1]))
        jumps = np.flatnonzero(kinks > 0.01 * np.ptp(values))
        for place in range(0, len(jumps), BATCH // CLOSER):
            chosen = jumps[place : place + BATCH // CLOSER]
            closer = times[chosen, None] + offsets
            values[chosen] = (values_at(name, current, closer) ** power).mean(axis=1)
        means[first:last] = values.reshape(-1, SAMPLES).mean(axis=1)
    return means
