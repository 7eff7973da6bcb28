"""A model's expressions, compiled to act on many states at once."""

from collections.abc import Collection
from functools import cache
from typing import Any

import numpy as np

from labutil._engine.codegen.expressions import Node
from labutil._engine.codegen.faster import faster, without_holes
from labutil._engine.codegen.in_python import raise_interrupt
from labutil._engine.codegen.printing import Source
from labutil._engine.codegen.reading import CURRENT, Equations, constant_names, read
from labutil.models.model import Model

__all__ = [
    "OverLanes",
    "compiled_derivatives",
    "compiled_reset",
    "constant_names",
    "parameter_block",
    "slopes_of",
]


class OverLanes:
    """Expressions as ``f(x, parameters, current)``. The last index of each array is the lane."""

    def __init__(self, equations: Equations, outputs: tuple[Node, ...]) -> None:
        inputs = [*equations.states, *equations.parameters, CURRENT]
        self._inputs, self._rows = len(inputs), len(inputs) + len(outputs)
        cells = [f"m[{row} * lanes + i]" for row in range(self._rows)]
        source = Source()
        source.add_helper("values", inputs, faster(outputs))
        targets, arguments = ", ".join(cells[self._inputs :]), ", ".join(cells[: self._inputs])
        body = [
            "for i in range(lanes):",
            f"    ({targets},) = values_HASH({arguments})",
            "return 0",
        ]
        self._compiled = source.compile(body)

    def __call__(
        self, x: np.ndarray, parameters: np.ndarray, current: Any, out: Any = None
    ) -> np.ndarray:
        memory = np.empty((self._rows, x.shape[1]))
        memory[: len(x)] = x
        memory[len(x) : self._inputs - 1] = parameters
        memory[self._inputs - 1] = current
        self._compiled(memory, x.shape[1])
        raise_interrupt()
        if out is not None:
            out[:] = memory[self._inputs :]
        return memory[self._inputs :]


@cache
def slopes_of(equations: Equations) -> OverLanes:
    return OverLanes(equations, without_holes(equations.slopes))


def compiled_derivatives(model: Model, varying: Collection[str] = ()) -> OverLanes:
    return slopes_of(read(model, varying))


def compiled_reset(model: Model) -> OverLanes:
    """Return the state after a spike. A model with no reset is never reset."""
    equations = read(model)
    return slopes_of(equations._replace(slopes=equations.reset or equations.slopes))


def parameter_block(model: Model, lanes: int) -> np.ndarray:
    """Return ``[parameter, lane]`` for identical neurons. The threshold is the last row."""
    values = [getattr(model, name) for name in constant_names(type(model))]
    return np.repeat(np.array(values, dtype=float)[:, None], lanes, axis=1)
