"""One part of a model, its derivatives, reset or threshold, as plain Python runs it."""

import math
import random
from collections.abc import Callable
from typing import Any

import numpy as np

from labutil._engine.codegen.expressions import Node, leaf
from labutil._engine.codegen.places import reachable
from labutil._engine.codegen.symbols import Untraceable
from labutil.models.model import Model

PROBES = 12  # states at which a new graph is compared with the model's own Python
CURRENT = leaf("current")
# A TypeError too, since a negative float's root is complex, and can then not be compared.
_OUT_OF_DOMAIN = ArithmeticError, AssertionError, IndexError, TypeError, ValueError


class Part:
    """The `attribute` of a model, which takes `inputs` and gives `size` values."""

    def __init__(self, model: Model, attribute: str) -> None:
        self.model, self.attribute = model, attribute
        self.name = f"{type(model).__name__}.{attribute}"
        states = [leaf("state", row) for row in range(len(model.variables))]
        self.inputs = {"derivatives": [*states, CURRENT], "reset": states}.get(attribute, [])
        self.size = 1 if attribute == "threshold" else len(states)

    def run(self, model: Any, arguments: list[Any]) -> list[Any]:
        """Return the part's values, for numbers or for symbols."""
        if self.attribute == "threshold":
            return [model.threshold]
        result = getattr(model, self.attribute)(*arguments)
        if isinstance(result, np.ndarray):
            result = result.ravel().tolist()
        values = list(result) if np.iterable(result) else [result]
        are_numbers = all(map(_is_one_number, values)) and not isinstance(result, dict | set)
        if len(values) != self.size or not are_numbers:
            raise ValueError(
                f"{self.name} must return {self.size} value(s), separated by commas: one for each "
                f"of {', '.join(self.model.variables)}. It gave {result!r:.60}."
            )
        return [value.item() if isinstance(value, np.ndarray) else value for value in values]

    def roots(self) -> list[Any]:
        """Return the things from which all the code that the part may run can be reached."""
        roots: list[Any] = [type(self.model), vars(self.model)]
        for base in type(self.model).__mro__:
            if not base.__module__.startswith(("labutil.", "builtins")):
                roots += [value for name, value in vars(base).items() if not name.startswith("__")]
        return roots

    def probes(self) -> list[list[float]]:
        dice = random.Random(0)
        ranges = [*self.model.variables.values(), (-1, 1)][: len(self.inputs)]
        return [[dice.uniform(*ends) for ends in ranges] for _ in range(PROBES)]

    def in_python(self, arguments: list[Any]) -> np.ndarray:
        """Return the model's own result, or NaN outside its domain. A slip in it is raised."""
        try:
            with np.errstate(all="ignore"):
                values = self.run(self.model, arguments)
        except _OUT_OF_DOMAIN as error:
            if str(error).startswith(self.name):
                raise
            return np.full(self.size, math.nan)
        return np.array([math.nan if isinstance(v, complex) else v for v in values], dtype=float)

    def raise_any_slip(self) -> None:
        """Give an ordinary traceback for a slip, or for an error that comes at every state."""
        probes = self.probes()
        if all(np.isnan(self.in_python(probe)).all() for probe in probes):
            with np.errstate(all="ignore"):
                self.run(self.model, probes[0])

    def uses_chance(self) -> bool:
        sources = [np.random, *(place.value for place in reachable(self.roots()))]
        before = _states_of(sources)
        first = [self.in_python(probe) for probe in self.probes()]
        second = [self.in_python(probe) for probe in self.probes()]
        return _states_of(sources) != before or not np.array_equal(first, second, equal_nan=True)

    def compare(self, ours: Callable[[dict[Node, float]], Any]) -> None:
        """Raise Untraceable unless `ours`, given the leaves' values, agrees with Python."""
        given = self.model.parameters | {"threshold": self.model.threshold}
        parameters = {leaf("parameter", name): value for name, value in given.items()}
        for probe in self.probes():
            found = np.array(ours(parameters | dict(zip(self.inputs, probe, strict=True))), float)
            # Python's floats and NumPy's differ in a few things, such as `~` on a comparison.
            wanted = [self.in_python(probe), self.in_python(list(np.array(probe)))]
            if not any(_agree(found, values) for values in wanted):
                raise Untraceable(
                    f"it gives {wanted[0]} in Python at {probe}, and {found} when compiled"
                )


def _is_one_number(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.size == 1
    return value is not None and not np.iterable(value)


def _states_of(sources: list[Any]) -> list[Any]:
    """Return the state of each random generator among these, and of Python's own."""
    states: list[Any] = [random.getstate()]
    for source in sources:
        if isinstance(source, np.random.Generator):
            states.append(repr(source.bit_generator.state))
        elif source is np.random or isinstance(source, np.random.RandomState):
            _, key, *place = source.get_state()
            states.append([np.asarray(key).tobytes(), *place])
    return states


def _agree(found: np.ndarray, wanted: np.ndarray) -> bool:
    known = np.isfinite(wanted)
    return bool(np.allclose(found[known], wanted[known], rtol=1e-6, atol=1e-12))
