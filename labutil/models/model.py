"""What a model is."""

import inspect
import math
from abc import ABCMeta
from collections.abc import Callable, Sequence
from functools import wraps
from numbers import Real
from typing import Any, ClassVar

import numpy as np

from labutil.errors import finite, require_known
from labutil.models import display
from labutil.models.parameters import Parameters


class _ClassBody(dict[str, Any]):
    """The names of a model's class, as its body runs. It notes numbers made from parameters.

    Python works out `threshold = v_th` once, from the default, and would never follow v_th.
    """

    def __init__(self) -> None:
        super().__init__()
        self._read: list[str] = []

    def __getitem__(self, name: str) -> Any:
        value = super().__getitem__(name)
        if isinstance(value, Real):
            self._read.append(name)
        return value

    def __setitem__(self, name: str, value: Any) -> None:
        if self._read and isinstance(value, Real):
            self.setdefault("_made_from", {})[name] = tuple(self._read)
        self._read = []
        super().__setitem__(name, value)


class _ModelType(ABCMeta):
    @classmethod
    def __prepare__(cls, *_: Any, **__: Any) -> _ClassBody:
        return _ClassBody()


class Model(Parameters, metaclass=_ModelType):
    """Subclass this to write a model that every tool in labutil can use.

    Give each parameter as ``name: float = default``, and:

    variables
        Each state variable, with the range in which to look for equilibria and to draw.
        The first is the one that spikes.
    derivatives(self, <variables>, current)
        Returns each variable's rate of change. It may use any Python but random numbers, and is
        compiled if it keeps to arithmetic, ``if``, NumPy, `math` and helpers of your own.
        With many variables, ``derivatives(self, x, current)`` takes them as one array.
    threshold, optional
        A spike is an upward crossing of this value by the first variable. It may be a parameter,
        or a property that is worked out from parameters.
    reset(self, <variables>), optional
        Returns the state just after a spike.
    start(self), optional
        Returns the default starting state. Without it, runs start in the middle of the ranges.
    units, symbols, time_unit, current_unit, optional
        For labels.
    current_range, optional
        The (low, high) ends of a slider for the current.

    Examples
    --------
    >>> class Leaky(Model):
    ...     tau: float = 10.0
    ...     variables = {"v": (0.0, 1.0)}
    ...     threshold = 1.0
    ...
    ...     def derivatives(self, v, current):
    ...         return (current - v) / self.tau
    ...
    ...     def reset(self, v):
    ...         return 0.0
    >>> Leaky().replace(tau=5)
    Leaky(tau=5.0)
    """

    variables: ClassVar[dict[str, tuple[float, float]]] = {}
    threshold: ClassVar[float] = math.inf
    units: ClassVar[dict[str, str]] = {}
    symbols: ClassVar[dict[str, str]] = {}
    time_unit: ClassVar[str] = "ms"
    current_unit: ClassVar[str] = ""
    current_range: ClassVar[tuple[float, float] | None] = None
    derivatives: ClassVar[Callable[..., Any]]
    reset: ClassVar[Callable[..., Any] | None] = None

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        _link_threshold(cls)
        if not hasattr(cls, "derivatives") and not cls.variables:
            return  # a base for other models, or one that cloudpickle has yet to fill in
        _check_ranges(cls)
        _check_threshold(cls)
        _unpack_arrays(cls, "derivatives", extra=1)
        _unpack_arrays(cls, "reset", extra=0)
        _check_arguments(cls, "derivatives", [*cls.variables, "current"])
        if cls.reset is not None:
            _check_arguments(cls, "reset", [*cls.variables])
            if cls.threshold == math.inf:
                raise ValueError(f"{cls.__name__} has a reset, so it needs a `threshold` too.")
        for name, value in vars(cls).items():
            declared = name in (*cls.parameter_names(), "threshold") or name.startswith("_")
            if isinstance(value, int | float) and not declared:
                raise ValueError(
                    f"To make {name} a parameter of {cls.__name__}, write "
                    f"`{name}: float = {value}`."
                )

    def __post_init__(self) -> None:
        for name, value in self.parameters.items():  # all are numbers, however they are annotated
            finite(name, value)
        super().__post_init__()
        _check_made_from(self)

    def _repr_latex_(self) -> str | None:
        """Show the equations in a notebook."""
        return display.to_latex(self)

    def start(self) -> Sequence[float]:
        """Return the state that a run starts from unless it is given one."""
        return [(low + high) / 2 for low, high in self.variables.values()]

    def state(self, x0: Any = None) -> np.ndarray:
        """Return `x0`, or the default start, as a checked array."""
        given = self.start() if x0 is None else x0
        values = list(given) if np.iterable(given) else [given]
        if len(values) != len(self.variables):
            raise ValueError(
                f"A state of {type(self).__name__} has length {len(self.variables)} "
                f"({', '.join(self.variables)}), but x0 has length {len(values)}."
            )
        pairs = zip(self.variables, values, strict=True)
        return np.array([finite(f"{name} in x0", value) for name, value in pairs])

    def index(self, variable: str) -> int:
        """Return the place of a variable in the state."""
        require_known("variable", variable, self.variables)
        return list(self.variables).index(variable)

    @property
    def ranges(self) -> np.ndarray:
        """The low and high end of each variable's range, as ``[variable, end]``."""
        return np.array(list(self.variables.values()), dtype=float)


def require_model(model: Any) -> None:
    """Refuse anything but an instance of a model."""
    if isinstance(model, type) and issubclass(model, Model):
        raise ValueError(f"{model.__name__} is a class. Add brackets: {model.__name__}().")
    if not isinstance(model, Model) or not model.variables:
        raise ValueError(
            f"Expected a model, such as lu.Izhikevich(), not {model!r:.60}. "
            "For a plain function f(t, x), use lu.runge_kutta."
        )


def _link_threshold(cls: type[Model]) -> None:
    """Make `threshold = v_th` follow the parameter v_th."""
    sources = vars(cls).get("_made_from", {}).get("threshold", ())
    if len(sources) == 1 and sources[0] in cls.parameter_names():
        is_alias = vars(cls)["threshold"] is vars(cls)[sources[0]]
        if is_alias and "threshold" not in cls.parameter_names():
            cls.threshold = property(lambda self: getattr(self, sources[0]))  # type: ignore[assignment]


def _check_made_from(model: Model) -> None:
    """Refuse a new value for a parameter from whose default the class worked out a constant."""
    for base in type(model).__mro__:
        for name, sources in vars(base).get("_made_from", {}).items():
            constant = vars(base)[name]
            is_overridden = getattr(type(model), name) is not constant
            if name in model.parameters or is_overridden or not isinstance(constant, Real):
                continue
            for source in set(sources) & model.parameters.keys():
                if getattr(model, source) != vars(base)[source]:
                    raise ValueError(
                        f"{base.__name__} works out {name} once, from the default of {source}, so "
                        f"it would not follow {source} = {getattr(model, source):g}. Write it as a "
                        f"property: `@property`, then `def {name}(self): return ...`, with "
                        f"self.{source}."
                    )


def _check_threshold(cls: type[Model]) -> None:
    threshold: Any = cls.threshold
    if threshold is None or callable(threshold) or isinstance(threshold, str):
        raise ValueError(
            f"The threshold of {cls.__name__} must be a number, a parameter or a `@property`, or "
            "be left out. For one that moves with the state, make the first variable the distance "
            "from it, as in v − θ, and set threshold = 0."
        )


def _check_ranges(cls: type[Model]) -> None:
    try:
        valid = [-math.inf < low < high < math.inf for low, high in cls.variables.values()]
    except (AttributeError, TypeError, ValueError):
        valid = []
    if not valid or not all(valid):
        raise ValueError(
            f"{cls.__name__} needs `variables`: each name with its (low, high) range, "
            'such as variables = {"v": (-80, 40), "w": (0, 1)}.'
        )


def _unpack_arrays(cls: type[Model], method: str, extra: int) -> None:
    """Let a method that takes the state as one array also take it variable by variable."""
    function: Any = vars(cls).get(method)
    given = list(inspect.signature(function).parameters)[1:] if inspect.isfunction(function) else []
    size = len(cls.variables)
    if size < 2 or len(given) != 1 + extra or given[0] in (*cls.variables, "current"):
        return

    @wraps(function, assigned=("__name__", "__qualname__", "__doc__"))
    def by_variable(self: Model, *arguments: Any) -> Any:
        if len(arguments) == 1 + extra:
            return function(self, *arguments)
        state = arguments[:size]
        together = np.array(state) if isinstance(state[0], float) else np.stack(state)
        return function(self, together, *arguments[size:])

    by_variable.takes_an_array = True  # type: ignore[attr-defined]
    setattr(cls, method, by_variable)


def _check_arguments(cls: type[Model], method: str, wanted: list[str]) -> None:
    function = getattr(cls, method, None)
    if getattr(function, "takes_an_array", False):
        return
    given = list(inspect.signature(function).parameters)[1:] if callable(function) else []
    shuffled = any(a != b and a in wanted for a, b in zip(given, wanted, strict=False))
    if len(given) != len(wanted) or shuffled:
        raise ValueError(f"{cls.__name__} needs `def {method}(self, {', '.join(wanted)})`.")
