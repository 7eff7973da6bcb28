"""The last resort of all: the time loop calls back into Python for each of a model's slopes."""

import math
import threading
from functools import cache, lru_cache
from typing import Any

import numba

from labutil._engine.codegen.model_part import Part
from labutil.models.model import Model

_SOURCE = """
def through_python({arguments}):
    with objmode(result=Values):
        result = run({arguments})
    return result

def black_box({arguments}):
    try:
        return through_python({arguments})
    except Exception:  # it could not pass through the time loop, which does stop at NaN
        return ({failed})
"""
_interrupted = threading.Event()


def raise_interrupt() -> None:
    """Raise the Ctrl-C that came during a call back, and ended the time loop."""
    if _interrupted.is_set() and threading.current_thread() is threading.main_thread():
        _interrupted.clear()
        raise KeyboardInterrupt


def first_cause(error: BaseException) -> BaseException:
    while error.__cause__:
        error = error.__cause__
    return error


def calling_back(part: Part, names: tuple[str, ...]) -> Any:
    """Return a compiled function of the parameters and inputs, which runs the part in Python."""
    whole = frozenset(name for name, value in part.model.parameters.items() if type(value) is int)
    part_with, function = _compiled(
        type(part.model), part.attribute, names, whole, len(part.inputs)
    )
    part_with.cache_clear()  # what a model works out when it is made may have been edited
    return function


@cache
def _compiled(
    kind: type[Model], attribute: str, names: tuple[str, ...], whole: frozenset[str], inputs: int
) -> tuple[Any, Any]:
    size = len(kind.variables)

    @lru_cache(maxsize=1024)
    def part_with(values: tuple[float, ...]) -> Part:
        given = dict(zip(names, values, strict=True))
        given |= {name: int(given[name]) for name in whole if given[name].is_integer()}
        return Part(kind(**{name: given[name] for name in kind.parameter_names()}), attribute)

    def run(*arguments: float) -> tuple[float, ...]:
        try:
            if not _interrupted.is_set():
                part = part_with(arguments[: len(names)])
                return tuple(part.in_python(list(arguments[len(names) :])).tolist())
        except KeyboardInterrupt:
            _interrupted.set()
        return (math.nan,) * size

    arguments = ", ".join(f"a{k}" for k in range(len(names) + inputs))
    values = numba.types.UniTuple(numba.float64, size)
    namespace: dict[str, Any] = dict(run=run, objmode=numba.objmode, Values=values, nan=math.nan)
    exec(_SOURCE.format(arguments=arguments, failed="nan, " * size), namespace)
    signature = (numba.float64,) * (len(names) + inputs)
    namespace["through_python"] = numba.njit([signature])(namespace["through_python"])
    return part_with, numba.njit([signature])(namespace["black_box"])
