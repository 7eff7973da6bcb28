"""Compiled functions that call each other by address.

numba optimises a function again inside each of its callers. Called by address, a piece of the
time loop is compiled once, only if it is needed, and serves every model.
"""

import ctypes
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

import numba
from llvmlite import ir
from numba import extending

from labutil._engine.codegen.compiling import LOCK, OPTIONS, cached

FLOATS = numba.types.CPointer(numba.float64)
intrinsic: Any = extending.intrinsic  # whose first argument is numba's own
_C_TYPES: dict[Any, Any] = {numba.float64: ctypes.c_double, numba.int64: ctypes.c_int64}


def c_function(function: Any, argument_types: tuple[Any, ...], cache: bool) -> Any:
    options = {name: value for name, value in OPTIONS.items() if name != "no_cfunc_wrapper"}
    return numba.cfunc(numba.float64(*argument_types), cache=cache, **options)(function)


def from_python(address: int, argument_types: tuple[Any, ...]) -> Any:
    """Return a way to call compiled code, which lets other threads run meanwhile."""
    arguments = [_C_TYPES.get(kind, ctypes.c_void_p) for kind in argument_types]
    return ctypes.CFUNCTYPE(ctypes.c_double, *arguments)(address)


class Piece:
    """A function that returns a float, and is compiled when its `address` is first asked for."""

    def __init__(self, function: Callable[..., Any], argument_types: tuple[Any, ...]) -> None:
        self._function, self._types = function, argument_types
        self._compiled: Any = None
        self.__doc__ = function.__doc__

    @staticmethod
    def taking(*argument_types: Any) -> Callable[[Callable[..., Any]], "Piece"]:
        return lambda function: Piece(function, argument_types)

    @property
    def address(self) -> int:
        if self._compiled is None:
            name = f"{self._function.__module__}.{self._function.__name__}"
            with LOCK:
                self._compiled = self._compiled or cached(name, self._build)
        return self._compiled.address

    def _build(self, folder: Path | None) -> Any:
        return c_function(self._function, self._types, cache=bool(folder))

    @cached_property
    def run(self) -> Any:
        return from_python(self.address, self._types)


@intrinsic
def call(typing_context: Any, address: Any, arguments: Any) -> Any:
    """In compiled code, call the function at `address` with a tuple of arguments."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        each = [builder.extract_value(values[1], k) for k in range(len(arguments))]
        kind = ir.FunctionType(ir.DoubleType(), [value.type for value in each])
        return builder.call(builder.inttoptr(values[0], kind.as_pointer()), each)

    return numba.float64(numba.int64, arguments), generate


@intrinsic
def floats_at(typing_context: Any, address: Any) -> Any:
    """In compiled code, return the flat array of floats at `address`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.inttoptr(values[0], ir.DoubleType().as_pointer())

    return FLOATS(numba.int64), generate


@intrinsic
def prefetch(typing_context: Any, address: Any) -> Any:
    """In compiled code, fetch the memory at `address` ahead of its use. Any address is safe."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pointer, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, flag, flag, flag])
        function = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        to_read, into_second_cache, as_data = flag(0), flag(2), flag(1)
        place = builder.inttoptr(values[0], pointer)
        builder.call(function, [place, to_read, into_second_cache, as_data])
        return context.get_dummy_value()

    return numba.void(numba.int64), generate
