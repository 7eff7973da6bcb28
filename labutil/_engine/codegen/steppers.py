"""Printing one step of a method for a model, with the tableau's stages unrolled."""

from collections.abc import Iterable
from functools import cache
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from labutil._engine.codegen.derivatives import differentiate
from labutil._engine.codegen.expressions import CONDITIONS, Node, apply, constant, in_order, leaf
from labutil._engine.codegen.faster import faster, without_holes
from labutil._engine.codegen.memory import BOUND, FREE, HEIGHT, LANES, PINNED, RISE, STATE, Layout
from labutil._engine.codegen.printing import Compiled, Source
from labutil._engine.codegen.reading import CURRENT, Equations
from labutil.methods import Method

SLOW = ("exp", "expm1", "log", "log1p", "power", "tanh", "sinh", "cosh", "sin", "cos", "tan")
# The mask changes nothing. It proves to the compiler that the loop stays within a row.
EACH_LANE = f"for i in range(((lanes - 1) & {LANES - 1}) + 1):"


def stage_times(method: Method) -> list[float]:
    """Return the different fractions of a step at which the method takes a slope."""
    return list(dict.fromkeys(method.c.tolist()))


class Parts(NamedTuple):
    """The slopes, and the parts of them that are computed beforehand."""

    slopes: tuple[Node, ...]
    steady: list[Node]  # those that hold for the whole step, since only parameters are in them
    slow: list[Node]  # the exponentials and their like


@cache
def _parts_of(equations: Equations) -> Parts:
    slopes = faster(without_holes(equations.slopes))
    moving = [node for node in in_order(slopes) if node.varies]
    below = dict.fromkeys(argument for node in moving for argument in node.arguments)
    steady = [n for n in below if n.arguments and not n.varies and n.operation not in CONDITIONS]
    return Parts(slopes, steady, [node for node in moving if node.operation in SLOW])


@cache
def layout_of(equations: Equations, method: Method) -> Layout:
    size, parts = len(equations.slopes), _parts_of(equations)
    scratch = size * (size + 1) if method.implicit else 0
    if parts.slow and not method.implicit:
        scratch = len(parts.steady) + len(parts.slow) + size * (1 + len(method.b))
    return Layout.of(size, len(equations.names), len(stage_times(method)), scratch)


def _row(row: int, lane: str = " + i") -> str:
    return f"m[{row}{lane}]"


def _rows(first: int, count: int, lane: str = " + i") -> list[str]:
    return [_row(first + k * LANES, lane) for k in range(count)]


def _names(letter: str, count: int) -> list[str]:
    return [f"{letter}{k}" for k in range(count)]


def _assign(targets: Iterable[str], values: Iterable[str]) -> list[str]:
    return [f"{target} = {value}" for target, value in zip(targets, values, strict=True)]


def _called(targets: Iterable[str], helper: str, arguments: Iterable[str]) -> str:
    return f"({', '.join(targets)},) = {helper}_HASH({', '.join(arguments)})"


def _sane(values: Iterable[str]) -> str:
    return " & ".join(f"(abs({value}) < {BOUND})" for value in values)


def _indented(lines: list[str]) -> list[str]:
    return [f"    {line}" for line in lines]


@cache
def stepper(equations: Equations, method: Method) -> Compiled:
    """Return a step from each lane's state to its trial state.

    It fills in HEIGHT and RISE, and returns 0 if no lane has crossed the threshold or failed. An
    implicit one takes a single lane.
    """
    layout = layout_of(equations, method)
    return _implicit(equations, layout) if method.implicit else _explicit(equations, method, layout)


def _explicit(equations: Equations, method: Method, layout: Layout) -> Compiled:
    """Print one loop over the lanes or, if there are slow functions, two for each stage.

    The processor overlaps the turns of a short loop, but waits on the long chain of a whole step.
    """
    source, size, parts = Source(), layout.size, _parts_of(equations)
    inputs = [*equations.states, CURRENT, *equations.parameters, *parts.steady]
    places = (_row(row) if parts.slow else f"t{row}" for row in count(layout.scratch, LANES))
    steady = list(islice(places, len(parts.steady)))
    slow = list(islice(places, len(parts.slow)))
    state = list(islice(places, size))
    x = _rows(STATE, size)
    parameters = _rows(layout.parameters, len(equations.names))

    loops: list[list[str]] = [[]]
    if steady:
        source.add_helper("steady", equations.parameters, parts.steady)
        loops[-1].append(_called(steady, "steady", parameters))
    if slow:
        source.add_helper("slow", inputs, parts.slow)
    source.add_helper("slopes", [*inputs, *parts.slow], parts.slopes)

    slopes: list[list[str]] = []
    for weights, time in zip(method.a, method.c.tolist(), strict=True):
        if slow and slopes:
            loops.append([])
        if slopes:
            loops[-1] += _assign(state, [_moved(x, slopes, weights, row) for row in range(size)])
        current = _row(layout.currents + LANES * stage_times(method).index(time))
        arguments = [*(state if slopes else x), current, *parameters, *steady]
        if slow:
            loops[-1].append(_called(slow, "slow", arguments))
            loops.append([])
        slopes.append(list(islice(places, size)))
        loops[-1].append(_called(slopes[-1], "slopes", arguments + slow))
        if equations.reset:
            loops[-1].append(f"{slopes[-1][0]} *= {_row(FREE)}")

    y, threshold = _names("y", size), parameters[-1]
    is_news = "" if equations.reset else f" & (({x[0]} < {threshold}) | (height == inf))"
    loops[-1] += [
        *_assign(y, [_moved(x, slopes, method.b, row) for row in range(size)]),
        f"height = y0 - {threshold} if {_sane(y)} else inf",
        *_assign(_rows(layout.trial, size), y),
        *_assign([_row(HEIGHT), _row(RISE)], ["height", slopes[0][0]]),
        f"troubled += (height >= 0){is_news}",
    ]
    lines = [line for loop in loops for line in [EACH_LANE, *_indented(loop)]]
    return source.compile(["troubled = 0", *lines, "return troubled"])


def _moved(x: list[str], slopes: list[list[str]], weights: np.ndarray, row: int) -> str:
    """Return the code for x + h Σ weight × slope, with the newest slope last."""
    if weights.ndim == 2:  # one column for the first variable, and one for the others
        weights = weights[:, min(row, 1)]
    pairs = zip(weights.tolist(), slopes, strict=False)
    return " + ".join([x[row], *(f"({weight!r} * h) * {k[row]}" for weight, k in pairs if weight)])


def _implicit(equations: Equations, layout: Layout) -> Compiled:
    """Newton's method on y − x − h f(y) = 0, from y = x."""
    source, size, y = Source(), layout.size, equations.states
    x = [leaf("old", k) for k in range(size)]
    h, free, pinned = leaf("h"), leaf("free"), leaf("pinned")
    first, *others = without_holes(equations.slopes)
    slopes = (first * free, *others)
    columns = [differentiate(slopes, variable, 1.0) for variable in y]
    system = [
        [constant(i == j) - h * columns[j][i] for j in range(size)] + [x[i] + h * slopes[i] - y[i]]
        for i in range(size)
    ]
    held: list[Node] = [constant(j == 0) for j in range(size)] + [equations.parameters[-1] - y[0]]
    is_pinned = apply("less", 0, pinned)
    system[0] = [apply("where", is_pinned, *pair) for pair in zip(held, system[0], strict=True)]
    inputs = [*x, *y, *equations.parameters, CURRENT, h, free, pinned]
    source.add_helper("system", inputs, faster(tuple(node for row in system for node in row)))

    trial = _rows(layout.trial, size, "")
    entries = _rows(layout.scratch, size * (size + 1), "")
    arguments = [
        *_rows(STATE, (layout.scratch - STATE) // LANES, ""),
        "h",
        f"m[{FREE}]",
        f"m[{PINNED}]",
    ]
    return source.compile(
        [
            *_assign(trial, _rows(STATE, size, "")),
            f"m[{HEIGHT}] = inf",
            "for attempt in range(newton.ITERATIONS):",
            f"    {_called(entries, 'system', arguments)}",
            f"    if attempt == 0 and m[{PINNED}] == 0:",
            f"        m[{RISE}] = {entries[size]} / h",  # the first residual is h f(x)
            f"    outcome = newton.move(m, {size}, {layout.trial}, {layout.scratch})",
            f"    if outcome == newton.SOLVED and {_sane(trial)}:",
            f"        m[{HEIGHT}] = {trial[0]} - m[{layout.threshold}]",
            "    if outcome != newton.GOING:",
            "        break",
            f"return m[{HEIGHT}] >= 0",
        ]
    )


@cache
def resetter(equations: Equations) -> Compiled:
    """Return the reset of a single lane, from its trial state. It returns 0 if that blows up."""
    assert equations.reset
    source, size = Source(), len(equations.slopes)
    source.add_helper("reset", [*equations.states, *equations.parameters], faster(equations.reset))
    arguments = _rows(STATE + size * LANES, size + len(equations.names), "")
    state = _rows(STATE, size, "")
    return source.compile([_called(state, "reset", arguments), f"return {_sane(state)}"])
