"""The places from which a model's code can take a value, and swapping what is in them."""

import builtins
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property, partial
from types import CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple

_LIBRARIES = {"numpy", "scipy", "numba", "pandas", "matplotlib", *sys.stdlib_module_names}
_LARGEST = 1000  # a longer list or dict holds data, and no functions
_BUILT_IN = {"float", "int", "max", "min"}


class BuiltIn(NamedTuple):
    """What is in the place of a global name that a module leaves to Python."""

    function: Any


class Place(NamedTuple):
    """Where a value is kept: under `key` in a dict, a list, a class or a closure's cell."""

    holder: Any
    key: Any
    value: Any

    def put(self, value: Any) -> None:
        if isinstance(self.holder, type | CellType):
            setattr(self.holder, self.key, value)
        elif isinstance(value, BuiltIn):
            del self.holder[self.key]
        elif not isinstance(self.holder, tuple):
            self.holder[self.key] = value


def is_own(thing: Any) -> bool:
    """Return whether a function, class or module is the model's own, and not a library's."""
    name = thing.__name__ if isinstance(thing, ModuleType) else str(thing.__module__)
    return name.partition(".")[0] not in _LIBRARIES or name == "__main__"


def unwrapped(value: Any) -> FunctionType | None:
    """Return the Python function inside a jitted, vectorised or cached one of the model's own."""
    is_plain = isinstance(value, FunctionType | type | ModuleType | staticmethod | classmethod)
    if is_plain or not callable(value):
        return None
    inner = getattr(value, "__wrapped__", None)
    return inner if isinstance(inner, FunctionType) and is_own(inner) else None


def reachable(roots: Iterable[Any]) -> list[Place]:
    """Return the places from which these functions, and those that they name, can take a value."""
    places: list[Place] = []
    waiting = [(root, frozenset[str]()) for root in roots]
    seen = set()
    while waiting:
        value, names = waiting.pop()
        if isinstance(value, FunctionType):
            names = _names(value.__code__)
        if (id(value), names) not in seen:
            seen.add((id(value), names))
            found = list(_places_in(value, names))
            places += found
            waiting += [(place.value, names) for place in found]
    return places


def _names(code: CodeType) -> frozenset[str]:
    inner = [_names(constant) for constant in code.co_consts if isinstance(constant, CodeType)]
    return frozenset(code.co_names).union(*inner)


def _places_in(value: Any, names: frozenset[str]) -> Iterator[Place]:
    is_foreign = isinstance(value, FunctionType | ModuleType) and not is_own(value)
    if is_foreign or isinstance(value, BuiltIn):
        return
    if isinstance(value, FunctionType):
        yield from _places_of_function(value, names)
    elif isinstance(value, ModuleType):
        yield from _named(vars(value), vars(value), names)
    elif isinstance(value, type):
        for base in filter(is_own, value.__mro__):
            yield from _named(base, vars(base), names | {"__call__"})
    elif isinstance(value, dict | list | tuple):
        if len(value) < _LARGEST:
            items = value.items() if isinstance(value, dict) else enumerate(value)
            yield from (Place(value, key, item) for key, item in items)
    elif inner := unwrapped(value) or _function_in(value):
        yield _read_only(inner)
    elif is_own(type(value)):
        yield _read_only(type(value))
        yield _read_only(getattr(value, "__dict__", None))


def _named(holder: Any, contents: Mapping[str, Any], names: frozenset[str]) -> list[Place]:
    return [Place(holder, name, contents[name]) for name in sorted(names & contents.keys())]


def _read_only(value: Any) -> Place:
    return Place((), None, value)


def _places_of_function(function: FunctionType, names: frozenset[str]) -> Iterator[Place]:
    space = function.__globals__
    yield from _named(space, space, names)
    for name in sorted(names & _BUILT_IN - space.keys()):
        yield Place(space, name, BuiltIn(getattr(builtins, name)))
    for cell in function.__closure__ or ():
        try:
            yield Place(cell, "cell_contents", cell.cell_contents)
        except ValueError:  # a name that has no value yet
            continue
    yield _read_only(function.__defaults__)
    yield _read_only(function.__kwdefaults__)


def _function_in(value: Any) -> Any:
    if isinstance(value, staticmethod | classmethod | MethodType):
        return value.__func__
    if isinstance(value, partial | cached_property):
        return value.func
    return value.fget if isinstance(value, property) else None


@contextmanager
def swapped(places: list[Place], stand_in_for: Callable[[Any], Any]) -> Iterator[None]:
    """Put a stand-in in each place for which there is one, and then put the originals back."""
    changes = [(place, stand_in_for(place.value)) for place in places]
    changes = [(place, stand_in) for place, stand_in in changes if stand_in is not None]
    originals = {(id(place.holder), place.key): place for place, _ in changes}
    try:
        for place, stand_in in changes:
            place.put(stand_in)
        yield
    finally:
        for place in originals.values():
            place.put(place.value)
