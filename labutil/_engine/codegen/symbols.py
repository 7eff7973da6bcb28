"""Stand-ins for numbers, which record what Python and NumPy do to them."""

import numbers
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from itertools import pairwise
from typing import Any

import numpy as np

from labutil._engine.codegen.expressions import CONDITIONS, Node, constant, select
from labutil._engine.codegen.functions import FUNCTIONS, as_condition, as_number

MOST_DECISIONS = 100  # on one way through a function. More is a loop that never ends on symbols
MOST_WAYS = 1024
LONGEST_TABLE = 300  # for np.interp
_ARRAYS = np.ndarray, list, tuple
_NUMBERS = float, int, np.bool_, numbers.Real


class Untraceable(BaseException):
    """Not an Exception, so that the model's own `except` lets it through.

    `node` is the expression whose value was asked for, if that is the cause.
    """

    def __init__(self, reason: str, node: Node | None = None) -> None:
        super().__init__(reason)
        self.node = node


def node_of(value: Any) -> Node:
    if isinstance(value, Symbol):
        return value.node
    if isinstance(value, np.ndarray) and value.size == 1:
        return node_of(value.item())
    if not isinstance(value, _NUMBERS):
        raise TypeError(f"Expected a real number, not {value!r:.40}.")
    return constant(float(value))


def call(name: str, *arguments: Any) -> Any:
    """Return a function of symbols and numbers, or of each element in arrays of them."""
    if name not in FUNCTIONS:
        raise Untraceable(f"it calls {name} on a variable")
    for argument in arguments:
        if isinstance(argument, _ARRAYS):
            each = np.frompyfunc(lambda *items: _element(name, items), len(arguments), 1)
            return as_symbols(each(*map(_plain, arguments)))
    return Symbol(FUNCTIONS[name](*map(node_of, arguments)))


def _element(name: str, items: tuple[Any, ...]) -> Any:
    if any(isinstance(item, Symbol) for item in items) or not hasattr(np, name):
        return call(name, *items)
    return getattr(np, name)(*items)


def _plain(value: Any) -> Any:
    """Return an array whose operations do not come back to this module."""
    return np.asarray(value, dtype=object)


def as_symbols(value: Any) -> Any:
    is_array = isinstance(value, np.ndarray) and value.dtype == object
    return value.view(Symbols) if is_array else value


class Recording:
    """How NumPy's functions reach a symbol, or an array of them."""

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        (out,) = options.pop("out", (None,))
        if method == "__call__" and ufunc is not np.matmul:
            result = call(ufunc.__name__, *inputs)
        else:  # sums and products, which NumPy does with the symbols' own operators
            result = as_symbols(getattr(ufunc, method)(*map(_plain, inputs), **options))
        if method == "__call__" and options.get("where", True) is not True:
            result = call("where", options["where"], result, np.nan if out is None else out)
        if out is None:
            return result
        out[...] = result
        return out

    def __array_function__(self, function: Any, _: Any, inputs: Any, options: Any) -> Any:
        if function is np.where and len(inputs) == 3:
            return call("where", *inputs)
        if function in _WRITTEN_OUT:
            return _WRITTEN_OUT[function](*inputs, **options)
        options = {name: _unmarked(value) for name, value in options.items()}
        return as_symbols(function(*map(_unmarked, inputs), **options))


def _unmarked(value: Any) -> Any:
    """Return an argument in a form for which NumPy runs its own code."""
    if type(value) in (list, tuple):
        return type(value)(map(_unmarked, value))
    return _plain(value) if isinstance(value, Recording) else value


def _selected(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    result = default
    for condition, choice in reversed(list(zip(condlist, choicelist, strict=True))):
        result = call("where", condition, choice, result)
    return result


def _clipped(x: Any, a_min: Any = None, a_max: Any = None, **named: Any) -> Any:
    low, high = named.get("min", a_min), named.get("max", a_max)
    x = x if low is None else call("maximum", x, low)
    return x if high is None else call("minimum", x, high)


def _interpolated(x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None) -> Any:
    if len(xp) > LONGEST_TABLE:
        raise Untraceable(f"its table for np.interp has more than {LONGEST_TABLE} points")
    result = fp[0] if left is None else left
    for (x0, y0), (x1, y1) in pairwise(zip(xp, fp, strict=True)):
        on_line = y0 + np.divide(y1 - y0, x1 - x0) * (x - x0)
        result = call("where", x < x0, result, on_line)
    result = call("where", x >= xp[-1], fp[-1], result)
    return result if right is None else call("where", x > xp[-1], right, result)


def _is_close(a: Any, b: Any, rtol: float = 1e-5, atol: float = 1e-8) -> Any:
    return call("less_equal", abs(a - b), atol + rtol * abs(b))


def _sinc(x: Any) -> Any:
    return call("where", x == 0, 1, np.sin(np.pi * x) / (np.pi * x))


# NumPy's own code for these needs the values.
_WRITTEN_OUT: dict[Any, Callable[..., Any]] = {
    np.select: _selected,
    np.clip: _clipped,
    np.interp: _interpolated,
    np.isclose: _is_close,
    np.sinc: _sinc,
}


class Symbols(Recording, np.ndarray):
    """An array that may hold symbols."""

    def astype(self, dtype: Any, *arguments: Any, **options: Any) -> Any:
        if np.dtype(dtype).kind == "f":
            return call("positive", self)
        return super().astype(dtype, *arguments, **options)


def _operator(name: str, reflected: bool = False) -> Callable[..., Any]:
    if reflected:
        return lambda self, other: call(name, other, self)
    return lambda self, *other: call(name, self, *other)


@numbers.Real.register
class Symbol(Recording):
    """A number whose value is not known."""

    def __init__(self, node: Node) -> None:
        self.node = node

    __add__, __radd__ = _operator("add"), _operator("add", True)
    __sub__, __rsub__ = _operator("subtract"), _operator("subtract", True)
    __mul__, __rmul__ = _operator("multiply"), _operator("multiply", True)
    __truediv__, __rtruediv__ = _operator("divide"), _operator("divide", True)
    __floordiv__, __rfloordiv__ = _operator("floor_divide"), _operator("floor_divide", True)
    __mod__, __rmod__ = _operator("remainder"), _operator("remainder", True)
    __pow__, __rpow__ = _operator("power"), _operator("power", True)
    __neg__, __pos__, __abs__ = _operator("negative"), _operator("positive"), _operator("absolute")
    __floor__, __ceil__, __trunc__ = _operator("floor"), _operator("ceil"), _operator("trunc")
    __lt__, __le__ = _operator("less"), _operator("less_equal")
    __gt__, __ge__ = _operator("greater"), _operator("greater_equal")
    __eq__, __ne__ = _operator("equal"), _operator("not_equal")
    __and__ = __rand__ = _operator("bitwise_and")
    __or__ = __ror__ = _operator("bitwise_or")
    __xor__ = __rxor__ = _operator("bitwise_xor")
    __invert__ = _operator("invert")

    def __round__(self, digits: int = 0) -> Any:
        return call("rint", self * 10.0**digits) / 10.0**digits

    def __divmod__(self, other: Any) -> tuple[Any, Any]:
        return self // other, self % other

    def __bool__(self) -> bool:
        return _way.get().decide(as_condition(self.node))

    def _value(self) -> Any:
        raise Untraceable("it needs a variable's value itself, for SciPy or as an index", self.node)

    __float__ = __int__ = __hash__ = _value

    def __index__(self) -> int:
        return int(bool(self)) if self.node.operation in CONDITIONS else self._value()

    def __format__(self, _: str) -> str:
        return "<a symbol: labutil is reading the equations>"

    def __repr__(self) -> str:
        return format(self)


for _name in FUNCTIONS:  # NumPy finds np.exp([v, w]) by calling each item's method `exp`
    setattr(Symbol, _name, _operator(_name))


class Way:
    """One way through a function's `if`s: the answers to give, and then True to each new one."""

    def __init__(self, answers: dict[Node, bool]) -> None:
        self.answers = dict(answers)

    def decide(self, condition: Node) -> bool:
        if len(self.answers) > MOST_DECISIONS:
            raise Untraceable("it has a loop whose length depends on a variable")
        return self.answers.setdefault(condition, True)


_way: ContextVar[Way] = ContextVar("the way being traced")


def trace(function: Callable[[], Sequence[Any]], size: int) -> tuple[Node, ...]:
    """Return the `size` expressions that `function` makes from symbols, over all its branches."""
    ways = 0

    def follow(answers: dict[Node, bool]) -> tuple[Node, ...]:
        nonlocal ways
        ways += 1
        if ways > MOST_WAYS:
            raise Untraceable(
                f"there are more than {MOST_WAYS} ways through its `if`s. Use np.where"
            )
        way = Way(answers)
        _way.set(way)
        try:
            results = tuple(as_number(node_of(value)) for value in function())
        except (ArithmeticError, AssertionError, ValueError):
            if not way.answers:
                raise
            results = (constant(np.nan),) * size  # a run that goes this way stops with an error
        taken = list(way.answers.items())
        for depth in reversed(range(len(answers), len(taken))):
            condition = taken[depth][0]
            others = follow(dict([*taken[:depth], (condition, False)]))
            results = tuple(select(condition, *pair) for pair in zip(results, others, strict=True))
        return results

    return follow({})
