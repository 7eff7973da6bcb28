"""Exact derivatives of a graph, by the chain rule."""

import math
from collections.abc import Callable

from labutil._engine.codegen.expressions import CONDITIONS, Node, apply, constant, in_order, rewrite
from labutil._engine.codegen.functions import sign

ZERO, ONE = constant(0), constant(1)

# The slope of y = f(x), from x and y.
_SLOPES: dict[str, Callable[[Node, Node], Node]] = {
    "negative": lambda x, y: -ONE,
    "exp": lambda x, y: y,
    "expm1": lambda x, y: apply("exp", x),
    "log": lambda x, y: 1 / x,
    "log1p": lambda x, y: 1 / (1 + x),
    "sqrt": lambda x, y: 0.5 / y,
    "absolute": lambda x, y: sign(x),
    "floor": lambda x, y: ZERO,
    "rint": lambda x, y: ZERO,
    "sin": lambda x, y: apply("cos", x),
    "cos": lambda x, y: -apply("sin", x),
    "tan": lambda x, y: 1 + y * y,
    "sinh": lambda x, y: apply("cosh", x),
    "cosh": lambda x, y: apply("sinh", x),
    "tanh": lambda x, y: apply("power", apply("cosh", x), -2),
    "erf": lambda x, y: 2 / math.sqrt(math.pi) * apply("exp", -(x * x)),
    "erfc": lambda x, y: -2 / math.sqrt(math.pi) * apply("exp", -(x * x)),
    "arcsin": lambda x, y: 1 / apply("sqrt", 1 - x * x),
    "arccos": lambda x, y: -1 / apply("sqrt", 1 - x * x),
    "arctan": lambda x, y: 1 / (1 + x * x),
    "arcsinh": lambda x, y: 1 / apply("sqrt", x * x + 1),
    "arccosh": lambda x, y: 1 / apply("sqrt", x * x - 1),
    "arctanh": lambda x, y: 1 / (1 - x * x),
}
_STEEP = ("sqrt", "arcsin", "arccos", "arccosh")  # finite at a point where the slope is not


def differentiate(outputs: tuple[Node, ...], variable: Node, scale: float) -> list[Node]:
    """Return each output's derivative by a leaf, whose usual size is `scale`."""
    nodes = in_order(outputs)
    if any(node.operation == "black_box" for node in nodes):
        return _by_differences(outputs, variable, 1e-4 * scale)
    slopes: dict[Node, Node] = {}
    for node in nodes:
        if node.arguments and node.operation not in CONDITIONS:
            slopes[node] = _chain(node, slopes)
        else:
            slopes[node] = ONE if node is variable else ZERO
    return [slopes[node] for node in outputs]


def _chain(y: Node, known: dict[Node, Node]) -> Node:
    slopes = [known[argument] for argument in y.arguments]
    if all(slope.value == 0 for slope in slopes):
        return ZERO
    if y.operation in _STEEP:
        return _through(_SLOPES[y.operation](y.arguments[0], y), slopes[0])
    if y.operation in _SLOPES:
        return _SLOPES[y.operation](y.arguments[0], y) * slopes[0]
    (a, b), (da, db) = y.arguments[-2:], slopes[-2:]
    match y.operation:
        case "add":
            return da + db
        case "subtract":
            return da - db
        case "multiply":
            return da * b + a * db
        case "divide":  # 1/(1 + eˣ) stays flat where eˣ overflows
            pull = ZERO if db.value == 0 else apply("where", apply("equal", y, 0), 0, y * db)
            return (da - pull) / b
        case "power":
            by_base = b * apply("power", a, b - 1)
            is_gentle = b.value is not None and b.value >= 1
            by_exponent = _through(apply("log", a), y) * db
            return (by_base * da if is_gentle else _through(by_base, da)) + by_exponent
        case "remainder":
            return da - apply("floor_divide", a, b) * db
        case "floor_divide":
            return ZERO
        case "copysign":
            return sign(a) * sign(y) * da
        case "hypot":
            return (a * da + b * db) / y
        case "arctan2":
            return (b * da - a * db) / (a * a + b * b)
    return _of_a_choice(y.arguments[0], da, db, known)


def _through(steepness: Node, inner: Node) -> Node:
    """Return their product, which is 0 where the inner part is flat, as in √max(x, 0)."""
    if inner.value is not None:
        return steepness * inner
    return apply("where", apply("equal", inner, 0), 0, steepness * inner)


def _of_a_choice(condition: Node, if_true: Node, if_false: Node, slopes: dict[Node, Node]) -> Node:
    """A value given at a single point, as in `1 if x == 0 else ...`, has its neighbours' slope.

    The point is single only if the two sides of `==` move apart: not so in `if self.mode == 1`.
    """
    if condition.operation == "logical_not":
        return _of_a_choice(condition.arguments[0], if_false, if_true, slopes)
    if condition.operation == "equal":
        left, right = (slopes[side] for side in condition.arguments)
        is_lasting = apply("equal", left, right)
        has_no_slope = apply("logical_not", apply("equal", if_false, if_false))
        condition = apply("logical_and", condition, apply("logical_or", is_lasting, has_no_slope))
    return apply("where", condition, if_true, if_false)


def _by_differences(outputs: tuple[Node, ...], variable: Node, h: float) -> list[Node]:
    """Central differences of fourth order, for a function that could not be traced."""

    def shifted(steps: int) -> tuple[Node, ...]:
        return rewrite(outputs, lambda node: node + steps * h if node is variable else node)

    around = zip(shifted(-2), shifted(-1), shifted(1), shifted(2), strict=True)
    return [(8 * (c - b) - (d - a)) / (12 * h) for a, b, c, d in around]
