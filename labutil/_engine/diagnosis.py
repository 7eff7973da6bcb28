"""Why a run failed, found by taking its last step again in plain Python."""

from collections.abc import Callable
from typing import Any

import numpy as np

from labutil._engine.scheme import Scheme
from labutil.errors import SimulationError, blow_up
from labutil.models.model import Model

NOT_A_CURRENT = "If {:g} was meant as the input, write current={:g}."
LOCATE = "A steep spike may need locate_spikes=True, which stops the step at the threshold."


def failure(
    model: Model,
    scheme: Scheme,
    current: Callable[[Any], Any],
    state: np.ndarray,
    start: float,
    end: float,
    unsolved: bool,
) -> SimulationError:
    """Return the error for a step from `state` at the time `start` that failed."""
    method, dt = scheme.tableau, scheme.dt
    when = f"t = {end:g} {model.time_unit}".strip()
    slopes: list[np.ndarray] = []
    for weights, time in zip(np.tril(method.a, -1), method.c, strict=True):
        stage = state + (end - start) * sum(map(np.multiply, weights, slopes))
        if not _is_near_its_ranges(model, stage):
            break
        slope, cause = _slopes(model, stage, float(current(start + time * (end - start))))
        if cause:
            pairs = zip(model.variables, stage, strict=True)
            place = ", ".join(f"{name} = {x:.6g}" for name, x in pairs)
            return SimulationError(
                f"{type(model).__name__}.derivatives has no value at {place}, in the step to "
                f"{when}: {cause}. Give it a value there, with `if` or np.where. If the neuron "
                "should never get there, try a smaller step.",
                end,
            )
        slopes.append(slope)
    if unsolved:
        advice = f"Try a smaller step, such as dt={dt / 2:g}."
        return SimulationError(f"The implicit step to {when} did not converge. {advice}", end)
    if trouble := _bad_reset(model, state):
        return SimulationError(f"The run stopped at {when}. {trouble}", end)
    error = blow_up(end, model.time_unit, "dt", dt)
    if dt >= 1 and not np.any(current(np.linspace(0, end, 50))):
        return SimulationError(f"{error} {NOT_A_CURRENT.format(dt, dt)}", end)
    if scheme.resets and not scheme.locate_spikes:
        return SimulationError(f"{error} {LOCATE}", end)
    return error


def _is_near_its_ranges(model: Model, state: np.ndarray) -> bool:
    """Far outside them, nothing need make sense."""
    low, high = model.ranges.T
    return bool(np.all(np.abs(state - (low + high) / 2) < 2 * (high - low)))


def _bad_reset(model: Model, state: np.ndarray) -> str:
    """Say so if a spike from near this state would not take the neuron below its threshold."""
    if model.reset is None or not _is_near_its_ranges(model, state):
        return ""
    try:
        with np.errstate(all="ignore"):
            after = np.ravel(model.reset(np.float64(model.threshold), *state[1:]))[0]
    except (ArithmeticError, AssertionError, ValueError) as error:
        return f"{type(model).__name__}.reset raises {type(error).__name__}: {error}"
    if not after >= model.threshold:
        return ""
    return (
        f"{type(model).__name__}.reset puts {next(iter(model.variables))} at {after:g}, which is "
        f"not below the threshold of {model.threshold:g}, so each spike would set off another."
    )


def _slopes(model: Model, state: np.ndarray, current: float) -> tuple[np.ndarray, str]:
    """Return the slopes and, if they are not numbers, why."""
    troubles: list[str] = []
    try:
        with np.errstate(all="call", call=lambda kind, _: troubles.append(kind)):
            slopes = np.array(model.derivatives(*state, np.float64(current)), dtype=float).ravel()
    except OverflowError:
        return np.full(len(state), np.inf), ""
    except (ArithmeticError, AssertionError, IndexError, ValueError) as error:
        return state, f"it raises {type(error).__name__}: {error}"
    if np.isfinite(slopes).all() or "overflow" in troubles:
        return slopes, ""
    return slopes, "it is 0/0, a division by zero, or the root or logarithm of a negative number"
