"""The functions of NumPy, SciPy and `math` that a model may call, in terms of the graph's own."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from labutil._engine.codegen.expressions import CONDITIONS, Node, apply, constant

OPERATIONS = [
    *("add", "subtract", "multiply", "divide", "negative", "power", "remainder", "floor_divide"),
    *("exp", "expm1", "log", "log1p", "sqrt", "absolute", "floor", "rint", "copysign"),
    *("sin", "cos", "tan", "sinh", "cosh", "tanh", "erf", "erfc", "hypot"),
    *("arcsin", "arccos", "arctan", "arctan2", "arcsinh", "arccosh", "arctanh"),
    *("less", "less_equal", "equal"),
]
MATH_NAMES = {"pow": "power", "atan2": "arctan2"}  # those that differ from NumPy's
MATH_NAMES |= {f"a{f}": f"arc{f}" for f in ("sin", "cos", "tan", "sinh", "cosh", "tanh")}


def as_condition(x: Node) -> Node:
    return x if x.operation in CONDITIONS else apply("logical_not", apply("equal", x, 0))


def as_number(x: Node) -> Node:
    return apply("where", x, 1, 0) if x.operation in CONDITIONS else x


def where(condition: Node, if_true: Node | float, if_false: Node | float) -> Node:
    one = as_number(constant(if_true))
    other = as_number(constant(if_false))
    return apply("where", as_condition(condition), one, other)


def _is_nan(x: Node) -> Node:
    return apply("logical_not", apply("equal", x, x))


def _keeping_nan(chooses_b: Node, a: Node, b: Node) -> Node:
    if b.value is None:
        chooses_b = apply("logical_or", chooses_b, _is_nan(b))
    return where(chooses_b, b, a)


def maximum(a: Node, b: Node) -> Node:
    return _keeping_nan(apply("less", a, b), a, b)


def minimum(a: Node, b: Node) -> Node:
    return _keeping_nan(apply("less", b, a), a, b)


def sign(x: Node) -> Node:
    return where(apply("less", 0, x), 1, where(apply("less", x, 0), -1, x))


def _heaviside(x: Node, at_zero: Node) -> Node:
    return where(apply("equal", x, 0), at_zero, maximum(sign(x), constant(0)))


def _ceil(x: Node) -> Node:
    return -apply("floor", -x)


def _logaddexp(a: Node, b: Node) -> Node:
    return maximum(a, b) + apply("log1p", apply("exp", -apply("absolute", a - b)))


def _log(x: Node, base: Node | None = None) -> Node:
    return apply("log", x) if base is None else apply("log", x) / apply("log", base)


_ON_NUMBERS: dict[str, Callable[..., Node]] = {name: partial(apply, name) for name in OPERATIONS}
_ON_NUMBERS |= {
    "greater": lambda a, b: apply("less", b, a),
    "greater_equal": lambda a, b: apply("less_equal", b, a),
    "not_equal": lambda a, b: apply("logical_not", apply("equal", a, b)),
    "isnan": _is_nan,
    "isfinite": lambda x: apply("less", apply("absolute", x), math.inf),
    "positive": lambda x: x,
    "conjugate": lambda x: x,
    "fabs": partial(apply, "absolute"),
    "float_power": partial(apply, "power"),
    "square": lambda x: apply("power", x, 2),
    "reciprocal": lambda x: 1 / x,
    "cbrt": lambda x: sign(x) * apply("power", apply("absolute", x), 1 / 3),
    "exp2": lambda x: apply("power", 2, x),
    "log": _log,
    "log2": lambda x: apply("log", x) / math.log(2),
    "log10": lambda x: apply("log", x) / math.log(10),
    "logaddexp": _logaddexp,
    "maximum": maximum,
    "minimum": minimum,
    "fmax": lambda a, b: where(_is_nan(a), b, where(apply("less", a, b), b, a)),
    "fmin": lambda a, b: where(_is_nan(a), b, where(apply("less", b, a), b, a)),
    "fmod": lambda a, b: sign(a) * apply("remainder", apply("absolute", a), apply("absolute", b)),
    "isinf": lambda x: apply("equal", apply("absolute", x), math.inf),
    "clip": lambda x, low, high: minimum(maximum(x, low), high),
    "sign": sign,
    "heaviside": _heaviside,
    "ceil": _ceil,
    "trunc": lambda x: where(apply("less", x, 0), _ceil(x), apply("floor", x)),
    "radians": lambda x: x * (math.pi / 180),
    "deg2rad": lambda x: x * (math.pi / 180),
    "degrees": lambda x: x * (180 / math.pi),
    "rad2deg": lambda x: x * (180 / math.pi),
    "expit": lambda x: 1 / (1 + apply("exp", -x)),
    "exprel": lambda x: 1 / where(apply("equal", x, 0), 1, x / apply("expm1", x)),
}


def _logical(name: str, *conditions: Node) -> Node:
    return apply(name, *map(as_condition, conditions))


def _exclusive(a: Node, b: Node) -> Node:
    a, b = as_number(as_condition(a)), as_number(as_condition(b))
    return apply("logical_not", apply("equal", a, b))


def _bitwise(name: str, *arguments: Node) -> Node:
    if not all(x.operation in CONDITIONS or x.value in (0, 1) for x in arguments):
        raise TypeError("it uses &, |, ^ or ~ on what is not a comparison (a power is x**2)")
    return FUNCTIONS[name](*arguments)


def _numerical(function: Callable[..., Node], *arguments: Node) -> Node:
    return function(*map(as_number, arguments))


FUNCTIONS: dict[str, Callable[..., Any]] = {"where": where}
FUNCTIONS |= {name: partial(_numerical, function) for name, function in _ON_NUMBERS.items()}
FUNCTIONS |= {
    "logical_and": partial(_logical, "logical_and"),
    "logical_or": partial(_logical, "logical_or"),
    "logical_not": partial(_logical, "logical_not"),
    "logical_xor": _exclusive,
    "bitwise_and": partial(_bitwise, "logical_and"),
    "bitwise_or": partial(_bitwise, "logical_or"),
    "bitwise_xor": partial(_bitwise, "logical_xor"),
    "invert": partial(_bitwise, "logical_not"),
}
