"""Swapping out, for the moment of a trace, the functions that cannot be given a symbol.

Those are the functions of `math`, a few of Python's own, NumPy's ways to make an array of floats,
and helpers that are jitted or cached. One that is missed stops the trace, and never changes its
result.
"""

import math
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial, reduce
from types import BuiltinFunctionType, ModuleType
from typing import Any

import numpy as np

from labutil._engine.codegen.functions import FUNCTIONS, MATH_NAMES
from labutil._engine.codegen.places import BuiltIn, Place, reachable, swapped, unwrapped
from labutil._engine.codegen.symbols import Symbol, Symbols, as_symbols, call

_ARRAY_MAKERS = ["array", "asarray", "zeros", "ones", "empty", "full", "zeros_like", "empty_like"]
_MATH = {value for name, value in vars(math).items() if MATH_NAMES.get(name, name) in FUNCTIONS}
_MATH.remove(math.remainder)  # which is not NumPy's remainder
_MATH.add(math.isclose)


class StandIn:
    """Acts as `original` does, except in the thread that is tracing."""

    def __init__(self, original: Any, traced: Callable[..., Any]) -> None:
        self._original, self._traced, self._thread = original, traced, threading.get_ident()

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        if threading.get_ident() != self._thread:
            return self._original(*arguments, **options)
        return self._traced(self._original, *arguments, **options)


class TypeStandIn(StandIn):
    """Also serves in `isinstance`, and as a dtype."""

    @property
    def dtype(self) -> np.dtype:
        return np.dtype(self._original)

    def __instancecheck__(self, value: Any) -> bool:
        return isinstance(0.0 if isinstance(value, Symbol) else value, self._original)

    def __or__(self, other: Any) -> tuple[Any, ...]:
        return self, other

    __ror__ = __or__


@contextmanager
def standing_in(roots: Iterable[Any]) -> Iterator[None]:
    in_math = [Place(vars(math), function.__name__, function) for function in _MATH]
    with swapped([*reachable(roots), *in_math], _stand_in_for):
        yield


def _stand_in_for(value: Any) -> Any:
    if value is np:
        return _numpy()
    if isinstance(value, BuiltIn):
        if value.function in (max, min):
            return StandIn(value.function, _extreme)
        return TypeStandIn(value.function, _converted)
    if any(value is getattr(np, name) for name in _ARRAY_MAKERS):
        return StandIn(value, _array)
    if isinstance(value, BuiltinFunctionType) and value in _MATH:
        return StandIn(value, _is_close if value.__name__ == "isclose" else _math_function)
    inner = unwrapped(value)
    if inner and (hasattr(value, "ufunc") or isinstance(value, np.vectorize)):
        return StandIn(value, partial(_elementwise, inner))
    return inner


def _numpy() -> ModuleType:
    proxy = ModuleType("numpy")
    vars(proxy).update({name: StandIn(getattr(np, name), _array) for name in _ARRAY_MAKERS})
    vars(proxy).update(float64=TypeStandIn(np.float64, _converted))
    vars(proxy).update(__getattr__=partial(getattr, np))
    return proxy


def _math_function(original: Any, *arguments: Any) -> Any:
    if not any(isinstance(argument, Symbol | Symbols) for argument in arguments):
        return original(*arguments)
    return call(MATH_NAMES.get(original.__name__, original.__name__), *arguments)


def _is_close(_: Any, a: Any, b: Any, *, rel_tol: float = 1e-9, abs_tol: float = 0.0) -> Any:
    gap = abs(a - b)
    is_near = (gap <= rel_tol * abs(a)) | (gap <= rel_tol * abs(b)) | (gap <= abs_tol)
    return (a == b) | (is_near & (gap < math.inf))


def _converted(original: Any, value: Any = 0, *more: Any) -> Any:
    """Stand in for `float` or `int`."""
    if isinstance(value, np.ndarray) and value.dtype == object:
        value = value.item()
    if not isinstance(value, Symbol):
        return original(value, *more)
    return call("trunc" if original is int else "positive", value)


def _extreme(original: Any, *arguments: Any, **options: Any) -> Any:
    """Stand in for `max` or `min`, each of which would double the ways through a function."""
    if options:
        return original(*arguments, **options)
    values = list(arguments[0] if len(arguments) == 1 else arguments)
    if not any(isinstance(value, Symbol) for value in values):
        return original(values)
    return reduce(lambda a, b: call("where", b > a if original is max else b < a, b, a), values)


def _array(original: Any, *arguments: Any, dtype: Any = None, **options: Any) -> Any:
    """Make an array that symbols can be put into, in place of one of floats."""
    if arguments and (arguments[-1] is float or isinstance(arguments[-1], TypeStandIn)):
        arguments, dtype = arguments[:-1], arguments[-1]
    if dtype is not None and np.dtype(dtype).kind != "f":
        options["dtype"] = dtype
    array = original(*arguments, **options)
    if dtype is not None and np.dtype(dtype).kind == "f" and array.dtype != object:
        array = array.astype(float, copy=False)
    return as_symbols(array.astype(object, copy=False)) if array.dtype.kind in "fO" else array


def _elementwise(function: Any, _: Any, *arguments: Any, **options: Any) -> Any:
    each = np.frompyfunc(partial(function, **options), len(arguments), 1)
    return as_symbols(each(*(np.asarray(argument, dtype=object) for argument in arguments)))
