"""For a function that cannot be traced, such as one with a `while` on the state.

numba compiles it whole, and it enters the graph as a black box. It is never cached on disk.
"""

from collections import namedtuple
from types import FunctionType
from typing import Any

import numba
import numpy as np

from labutil._engine.codegen.expressions import Node, apply, leaf
from labutil._engine.codegen.model_part import Part
from labutil._engine.codegen.places import BuiltIn, is_own, reachable, swapped, unwrapped
from labutil._engine.codegen.symbols import Untraceable

_SOURCE = """
def black_box({arguments}):
    try:
        result = method(Parameters({parameters}), {inputs})
    except Exception:  # it could not pass through the time loop, which does stop at NaN
        return ({failed})
    return ({results})
"""
_boxes: dict[Any, Any] = {}


def black_box(part: Part, names: tuple[str, ...]) -> tuple[tuple[Node, ...], Any]:
    """Return the part's outputs in the graph, and the compiled function behind them."""
    method, inputs = getattr(type(part.model), part.attribute), part.inputs
    if not isinstance(method, FunctionType):
        raise Untraceable("it is not a plain method")
    places = reachable([method])
    key = method.__code__, names, part.size, tuple(_snapshot(place.value) for place in places)
    if key not in _boxes:
        try:
            with swapped(places, _jitted):
                function = _compiled(method, names, len(inputs), part.size)
        except Exception as error:  # numba has no one error for what it cannot compile
            lines = [line for line in str(error).splitlines() if line and "Failed in" not in line]
            reason = lines[0] if lines else type(error).__name__
            raise Untraceable(f"numba said: {reason}") from None
        _boxes[key] = function, places  # the places keep each id in the key from being used again
    function = _boxes[key][0]
    return outputs_of(function, part, names), function


def outputs_of(function: Any, part: Part, names: tuple[str, ...]) -> tuple[Node, ...]:
    """Return the part's outputs, as those of a compiled function of the parameters and inputs."""
    parameters = [leaf("parameter", name) for name in names]
    box = apply("black_box", *parameters, *part.inputs, label=function)
    return tuple(apply("item", box, label=row) for row in range(part.size))


def _snapshot(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.shape, value.tobytes()
    if isinstance(value, BuiltIn):
        return value
    return value.__code__ if isinstance(value, FunctionType) else id(value)


def _jitted(value: Any) -> Any:
    function = unwrapped(value) or value
    is_ours = isinstance(function, FunctionType) and is_own(function)
    return numba.njit(function, error_model="numpy", boundscheck=True) if is_ours else None


def _compiled(method: FunctionType, names: tuple[str, ...], inputs: int, size: int) -> Any:
    parameters = [f"p{k}" for k in range(len(names))]
    states = [f"x{k}" for k in range(inputs)]
    signature = (numba.float64,) * (len(names) + inputs)
    namespace = dict(method=_jitted(method), Parameters=namedtuple("Parameters", names), nan=np.nan)

    def attempt(results: list[str]) -> Any:
        source = _SOURCE.format(
            arguments=", ".join(parameters + states),
            parameters=", ".join(parameters),
            inputs=", ".join(states),
            failed="nan, " * size,
            results="".join(f"1.0 * {result}, " for result in results),
        )
        exec(source, namespace)
        return numba.njit([signature], error_model="numpy")(namespace["black_box"])

    try:
        return attempt([f"result[{row}]" for row in range(size)])
    except numba.TypingError:
        if size > 1:
            raise
        return attempt(["result"])
