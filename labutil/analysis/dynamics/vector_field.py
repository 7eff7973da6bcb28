"""A model's equations as a vector field that takes many states at once."""

from functools import cache, cached_property
from typing import Any

import numpy as np

from labutil._engine.codegen.derivatives import differentiate
from labutil._engine.codegen.equations import OverLanes, parameter_block, slopes_of
from labutil._engine.codegen.expressions import leaf
from labutil._engine.codegen.faster import without_holes
from labutil._engine.codegen.reading import CURRENT, Equations, read
from labutil.errors import finite, require_known
from labutil.models.model import Model

JACOBIAN, SLOPES = slice(-2), -2  # their columns in what `Field.linearised` returns


class Field:
    """``field(x)[variable, ...]`` is the slope at ``x[variable, ...]``, at a constant current.

    A second argument gives the value of `parameter`, which may differ from state to state.
    """

    def __init__(self, model: Model, current: float = 0.0, parameter: str = "current") -> None:
        self._equations = read(model, varying={parameter} - {"current"})
        require_known("parameter", parameter, ["current", *model.parameter_names()])
        self.model, self.parameter, self.current = model, parameter, finite("current", current)
        self.low, self.high = model.ranges.T
        self.scale = self.high - self.low
        self._parameters = parameter_block(model, 1)

    def __getstate__(self) -> dict[str, Any]:
        return {"model": self.model, "current": self.current, "parameter": self.parameter}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Machine code cannot be pickled, so the model is read anew."""
        Field.__init__(self, state["model"], state["current"], state["parameter"])

    def __call__(self, x: np.ndarray, value: Any = None) -> np.ndarray:
        return slopes_of(self._equations)(*self._lanes(x, value)).reshape(np.shape(x))

    def jacobian(self, x: np.ndarray, value: Any = None) -> np.ndarray:
        """Return ``J[..., i, j]`` = ∂fᵢ/∂xⱼ, exactly."""
        return self.linearised(x, value)[..., JACOBIAN]

    def linearised(self, x: np.ndarray, value: Any = None) -> np.ndarray:
        """Return the Jacobian with two more columns: f, and its derivative by the parameter."""
        entries = self._linearised(*self._lanes(x, value))
        return entries.T.reshape(*np.shape(x)[1:], len(x), len(x) + 2)

    @cached_property
    def _linearised(self) -> OverLanes:
        size = 0.0 if self.parameter == "current" else abs(getattr(self.model, self.parameter))
        return _linearisation(self._equations, self.parameter, (*self.scale, size or 1.0))

    def _lanes(self, x: np.ndarray, value: Any) -> tuple[np.ndarray, np.ndarray, Any]:
        """Return the states, the parameters and the current, with a lane for each state."""
        states = np.asarray(x, dtype=float).reshape(len(x), -1)
        if value is None:
            return states, self._parameters, self.current
        if not isinstance(value, float):
            value = np.broadcast_to(value, np.shape(x)[1:]).ravel()
        if self.parameter == "current":
            return states, self._parameters, value
        parameters = np.repeat(self._parameters, np.size(value), axis=1)
        parameters[self._equations.names.index(self.parameter)] = value
        return states, parameters, self.current


@cache
def _linearisation(equations: Equations, parameter: str, scales: tuple[float, ...]) -> OverLanes:
    """Compile all of it as one function. The `scales` matter only to a black box."""
    slopes = without_holes(equations.slopes)
    varied = CURRENT if parameter == "current" else leaf("parameter", parameter)
    pairs = zip([*equations.states, varied], scales, strict=True)
    columns = [differentiate(slopes, *pair) for pair in pairs]
    columns.insert(-1, list(slopes))
    return OverLanes(equations, tuple(node for row in zip(*columns, strict=True) for node in row))
