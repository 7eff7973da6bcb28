"""What labutil refuses, and how it says so. Bad input is a ValueError that names the fix."""

import math

from labcourse.common.arguments import T as T
from labcourse.common.arguments import finite as finite
from labcourse.common.arguments import look_up as look_up
from labcourse.common.arguments import positive as positive
from labcourse.common.arguments import require_known as require_known
from labcourse.common.arguments import whole as whole
from labcourse.common.machine import free_memory

MEMORY_LIMIT = 4e9  # bytes, for the arrays of one call
STEP_LIMIT = 10**11  # about three hours for one neuron
SWEEP_LIMIT = 10**13  # steps of all the cells together: hours or days on one computer


class StepWarning(RuntimeWarning):
    """The step is too long for the neuron or for its input. Filter this to study such steps."""

    def __init__(self, message: str) -> None:
        super().__init__(message)


class SimulationError(RuntimeError):
    """A run blew up, or a step could not be solved, at `time`."""

    def __init__(self, message: str, time: float = math.nan) -> None:
        super().__init__(message)
        self.time = time


def require_memory(what: str, size: float, fix: str) -> None:
    """Refuse a job of `size` bytes, before it takes any, if it is past the limit or won't fit."""
    if size < 1e7:
        return
    limit = min(MEMORY_LIMIT, free_memory())
    if size > limit:
        raise ValueError(
            f"{what} needs {size / 1e9:.3g} GB of memory, and the limit is "
            f"{limit / 1e9:.3g} GB. {fix}"
        )


def count_steps(duration: float, dt: float) -> int:
    """Return how many steps cover `duration`. The last may be a short one.

    >>> count_steps(0.3, 0.1), count_steps(1.0, 0.3)
    (3, 4)
    """
    steps = duration / dt
    if steps > STEP_LIMIT:
        raise ValueError(
            f"A duration of {duration:g} in steps of {dt:g} is {steps:.3g} steps, too large a run "
            f"for memory or patience (the limit is {STEP_LIMIT:.0e}). Shorten it or take a "
            "larger step."
        )
    # A quotient that rounding left just above a whole number must not add a step.
    return max(1, math.ceil(steps * (1 - 1e-13)))


def blow_up(time: float, unit: str, step: str, size: float) -> SimulationError:
    """Return the error for a run whose state left all bounds in the step that ends at `time`."""
    when = f"{time:g} {unit}".strip()
    return SimulationError(
        f"The run blew up at t = {when}. Try a smaller step, such as "
        f"{step}={size / 2:g}. If it blows up at the same time whatever the step, the equations "
        "themselves do.",
        time,
    )
