"""Rewriting a graph so that it runs faster, and has a value where x/(eˣ − 1) is 0/0."""

import math
from collections import Counter, defaultdict
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from labutil._engine.codegen.expressions import Node, apply, constant, in_order, rewrite

HIGHEST_POWER = 100  # of a shared exponential, whose rounding error grows by that factor
LARGEST_OFFSET = 40  # in a shared exponential, so that it overflows only beyond e^669
NEAR_ZERO = 0.2  # within this, x/(eˣ − 1) comes from its series, to 1e-14


def without_holes(outputs: tuple[Node, ...]) -> tuple[Node, ...]:
    return rewrite(outputs, _filled)


def faster(outputs: tuple[Node, ...]) -> tuple[Node, ...]:
    return _shared(rewrite(outputs, _simpler))


def power(x: Node, n: int) -> Node:
    """Return xⁿ by squaring."""
    if n < 0:
        return 1 / power(x, -n)
    if n < 2:
        return x if n else constant(1)
    half = power(x, n // 2)
    return half * half if n % 2 == 0 else power(x, n - 1) * x


def _simpler(node: Node) -> Node:
    if node.operation == "power":
        base, exponent = node.arguments
        n = exponent.value
        if n is not None and n.is_integer() and abs(n) <= 64:
            return power(base, int(n))
        if n == 0.5:
            return apply("sqrt", base)
    if node.operation == "divide":
        above, below = node.arguments
        if above.varies and not below.varies:
            return above * (1 / below)  # which need not be worked out again at each stage
    if node.operation in ("add", "subtract"):
        # a (1 ± tanh x) is 2a/(1 + exp(∓2x)), which is cheaper, and can share its exponential.
        slope, base, offset = line(node)
        if base.operation == "tanh" and abs(slope) == abs(offset):
            return 2 * offset / (1 + apply("exp", -2 * (slope / offset) * base.arguments[0]))
    return node


class Line(NamedTuple):
    """slope × base + offset"""

    slope: float
    base: Node
    offset: float


@cache
def line(node: Node) -> Line:
    """Return a node as a straight line in the simplest expression inside it."""
    if node.value is not None:
        return Line(0.0, constant(0), node.value)
    operation = node.operation
    if operation not in ("negative", "add", "subtract", "multiply", "divide"):
        return Line(1.0, node, 0.0)
    a, b = line(node.arguments[0]), line(node.arguments[-1])
    if operation == "negative":
        return _scaled(a, -1)
    if operation in ("add", "subtract") and (not a.slope or not b.slope or a.base is b.base):
        b = _scaled(b, -1) if operation == "subtract" else b
        return _straight(a.slope + b.slope, a.base if a.slope else b.base, a.offset + b.offset)
    if operation == "multiply" and not (a.slope and b.slope):
        return _scaled(a, b.offset) if a.slope else _scaled(b, a.offset)
    if operation == "divide" and not b.slope and b.offset:
        return _scaled(a, 1 / b.offset)
    if operation in ("multiply", "divide") and a.slope and b.slope:
        # The same quotient in (v − θ)/k and in (v − θ)/(2k).
        bases = [part.base + part.offset / part.slope for part in (a, b)]
        slope = a.slope * b.slope if operation == "multiply" else a.slope / b.slope
        return Line(slope, apply(operation, *bases), 0.0)
    return Line(1.0, node, 0.0)


def _scaled(straight: Line, factor: float) -> Line:
    return _straight(straight.slope * factor, straight.base, straight.offset * factor)


def _straight(slope: float, base: Node, offset: float) -> Line:
    """A flat line has no base, so that 0 × eˣ − 1 is not taken for eˣ − 1."""
    return Line(slope, base if slope else constant(0), offset)


def _shared(outputs: tuple[Node, ...]) -> tuple[Node, ...]:
    """Make exponentials of one variable powers of a single one, where their slopes allow it."""
    slopes: dict[Node, Counter[float]] = defaultdict(Counter)
    for node in in_order(outputs):
        if straight := _shareable(node):
            slopes[straight.base][straight.slope] += 1
    powers: dict[tuple[Node, float], Node] = {}
    for base, counts in slopes.items():
        for unit, group in _groups(counts):
            multiples = [round(slope / unit) for slope in group]
            chain = _powers(apply("exp", unit * base), multiples)
            powers |= {(base, slope): chain[n] for slope, n in zip(group, multiples, strict=True)}

    def share(node: Node) -> Node:
        straight = _shareable(node)
        if not straight or (straight.base, straight.slope) not in powers:
            return node
        value = math.exp(straight.offset) * powers[straight.base, straight.slope]
        return value if node.operation == "exp" else (value + 1 / value) * 0.5

    return rewrite(outputs, share)


def _powers(x: Node, exponents: list[int]) -> dict[int, Node]:
    """Return these powers of x, each made from the earlier ones where that is possible."""
    known = {1: x}

    def make(n: int) -> Node:
        if n not in known:
            by_squaring = n - 1 if n % 2 else n // 2
            first = next((k for k in sorted(known) if n - k in known), by_squaring)
            known[n] = make(first) * make(n - first)
        return known[n]

    return {n: make(n) if n > 0 else 1 / make(-n) for n in sorted(exponents, key=abs)}


def _shareable(node: Node) -> Line | None:
    if node.operation not in ("exp", "cosh"):
        return None
    straight = line(node.arguments[0])
    is_tame = 0 < abs(straight.slope) < math.inf and abs(straight.offset) <= LARGEST_OFFSET
    if node.operation == "cosh" and straight.slope > 0:
        straight = _scaled(straight, -1)  # it is even, and most gates' exponentials fall
    return straight if is_tame else None


def _groups(counts: Counter[float]) -> list[tuple[float, list[float]]]:
    """Return groups of slopes that can be shared, with the slope of which they are multiples."""
    groups: list[list[float]] = []
    for slope in sorted(counts, key=lambda slope: (-counts[slope], abs(slope))):
        fitting = [group for group in groups if _common_unit([*group, slope])]
        if fitting:
            fitting[0].append(slope)
        else:
            groups.append([slope])
    shared = [group for group in groups if sum(counts[slope] for slope in group) > 1]
    return [(_common_unit(group), group) for group in shared]


def _common_unit(slopes: list[float]) -> float:
    """Return the largest number of which all are small multiples, or 0 if there is none."""
    ratios = [Fraction(slope / slopes[0]).limit_denominator(HIGHEST_POWER) for slope in slopes]
    unit = slopes[0] / math.lcm(*(ratio.denominator for ratio in ratios))
    multiples = [slope / unit for slope in slopes]
    is_whole = all(math.isclose(n, round(n), rel_tol=1e-15) for n in multiples)
    if sum(n < 0 for n in multiples) > len(multiples) / 2:
        unit = -unit  # a negative power costs a division
    return unit if is_whole and max(map(abs, multiples)) <= HIGHEST_POWER + 0.5 else 0.0


def _filled(node: Node) -> Node:
    """Write c·x/(eˣ − 1) with a series near x = 0, where the formula loses its digits."""
    if node.operation == "where" and node.arguments[0].operation == "equal":
        condition, limit, formula = node.arguments
        tested, zero = condition.arguments
        is_needless = (zero.value, limit.value) == (0, 1) and formula is _x_over_expm1(tested)
        return formula if is_needless else node
    if node.operation not in ("divide", "multiply"):
        return node
    size, factors = _factors(node)
    for denominator in [factor for factor, n in factors.items() if n < 0]:
        x = _exponent_in(denominator)
        if x is None:
            continue
        x_size, x_factors = _factors(x)
        zeros = [factor for factor, n in x_factors.items() if n == 1 and factor.varies]
        twins = [f for f, n in factors.items() if n > 0 and zeros and _ratio(f, zeros[0])]
        if len(zeros) == 1 and twins and x_size:
            rest = dict(factors)
            rest[denominator] += 1
            rest[twins[0]] -= 1
            for factor, n in x_factors.items():
                rest[factor] = rest.get(factor, 0) - n * (factor is not zeros[0])
            return _product(_ratio(twins[0], zeros[0]) * size / x_size, rest) * _x_over_expm1(x)
    return node


@cache
def _factors(node: Node) -> tuple[float, dict[Node, int]]:
    """Return a node as a number times powers of other nodes."""
    if node.value is not None:
        return node.value, {}
    if node.operation in ("multiply", "divide"):
        (left, upper), (right, lower) = map(_factors, node.arguments)
        if node.operation == "multiply" or right:
            sign = 1 if node.operation == "multiply" else -1
            merged = {f: upper.get(f, 0) + sign * lower.get(f, 0) for f in [*upper, *lower]}
            return left * right**sign, merged
    if node.operation == "negative":
        size, factors = _factors(node.arguments[0])
        return -size, factors
    slope, base, offset = line(node)
    if slope and math.isfinite(slope) and node.operation in ("add", "subtract"):
        return slope, {base + offset / slope: 1}
    return 1.0, {node: 1}


def _exponent_in(factor: Node) -> Node | None:
    """Return x, if this is eˣ − 1."""
    _, base, offset = line(factor)
    is_hole = (base.operation, offset) in [("exp", -1), ("expm1", 0)]
    return base.arguments[0] if is_hole else None


@cache
def _terms(node: Node) -> dict[Node, float]:
    """Return a node as a sum of multiples of other nodes, among them the constant 1."""
    slope, base, offset = line(node)
    terms: Any = Counter({constant(1): offset})
    if base.operation in ("add", "subtract"):
        signs = (1, 1) if base.operation == "add" else (1, -1)
        for part, sign in zip(base.arguments, signs, strict=True):
            terms.update({term: sign * slope * size for term, size in _terms(part).items()})
    else:
        terms.update({base: slope})
    return {term: size for term, size in terms.items() if size}


def _ratio(one: Node, other: Node) -> float:
    """Return `one` divided by `other` if that is a constant, and otherwise 0."""
    a, b = _terms(one), _terms(other)
    ratios = [a[term] / b[term] for term in a] if a and a.keys() == b.keys() else [0.0]
    return ratios[0] if all(math.isclose(r, ratios[0], rel_tol=1e-15) for r in ratios) else 0.0


def _product(size: float, factors: dict[Node, int]) -> Node:
    above, below = constant(size), constant(1)
    for factor, n in factors.items():
        above = above * power(factor, max(n, 0))
        below = below * power(factor, max(-n, 0))
    return above / below


def _x_over_expm1(x: Node) -> Node:
    slope, base, offset = line(x)
    x = slope * base + offset
    x2 = x * x
    near = apply("less", x2, NEAR_ZERO**2)
    series = 1 - 0.5 * x + x2 * (1 / 12 - x2 * (1 / 720 - x2 * (1 / 30240 - x2 * (1 / 1209600))))
    return apply("where", near, series, x / (apply("exp", x) - 1))
