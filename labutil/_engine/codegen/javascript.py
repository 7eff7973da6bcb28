"""A model's expressions as JavaScript, for the live plane.

The text holds numbers and names of its own making, and none of the model's names.
"""

from collections.abc import Sequence
from functools import cache

from labutil._engine.codegen.derivatives import differentiate
from labutil._engine.codegen.expressions import Node, in_order
from labutil._engine.codegen.faster import faster, without_holes
from labutil._engine.codegen.printing import TEMPLATES
from labutil._engine.codegen.reading import CURRENT, Equations

_ALIKE = ("add", "subtract", "multiply", "divide", "negative", "less", "less_equal")
_TEMPLATES = {name: TEMPLATES[name] for name in _ALIKE} | {
    "equal": "{} === {}",
    "logical_and": "{} && {}",
    "logical_or": "{} || {}",
    "logical_not": "!{}",
    "where": "{} ? {} : {}",
    "absolute": "Math.abs({})",
}
# JavaScript lacks these, or means something else by them. The caller provides them, in `np`.
_FROM_NUMPY = ("power", "remainder", "floor_divide", "rint", "copysign", "erf", "erfc")


@cache
def javascript(equations: Equations) -> str:
    """Return the body of a function of `np` and `parameters`, which returns the model's functions.

    They are `slopes`, `jacobian` (row by row) and `reset` (or null). Each is called as
    ``f(x, out, current)``, where `x` holds the states of any number of neurons, one after another.

    Examples
    --------
    >>> from labutil import Izhikevich
    >>> from labutil._engine.codegen.reading import read
    >>> javascript(read(Izhikevich())).splitlines()[-1]
    'return { slopes, jacobian, reset };'
    """
    slopes = without_holes(equations.slopes)
    columns = [differentiate(slopes, state, 1.0) for state in equations.states]
    jacobian = tuple(entry for row in zip(*columns, strict=True) for entry in row)
    lines = function("slopes", equations, faster(slopes))
    lines += function("jacobian", equations, faster(jacobian))
    if equations.reset:
        lines += function("reset", equations, faster(equations.reset))
    else:
        lines.append("const reset = null;")
    return "\n".join([*lines, "return { slopes, jacobian, reset };"])


def function(name: str, equations: Equations, outputs: Sequence[Node]) -> list[str]:
    """Return the lines of a loop over neurons. What is the same for all is worked out before it."""
    inputs = {state: f"x[i + {row}]" for row, state in enumerate(equations.states)}
    inputs |= {node: f"parameters[{row}]" for row, node in enumerate(equations.parameters)}
    names = {CURRENT: "current"}
    before: list[str] = []
    inside: list[str] = []
    for node in in_order(outputs):
        if node.value is not None:
            names[node] = _number(node.value)
        elif node not in names:
            names[node] = f"e{len(before) + len(inside)}"
            value = inputs.get(node) or _expression(node, names)
            (inside if node.varies else before).append(f"const {names[node]} = {value};")
    inside += [f"out[j + {row}] = {names[node]};" for row, node in enumerate(outputs)]

    strides = f"i += {len(equations.states)}, j += {len(outputs)}"
    return [
        f"function {name}(x, out, current) {{",
        *before,
        f"for (let i = 0, j = 0; i < x.length; {strides}) {{",
        *inside,
        "}}",
    ]


def _number(value: float) -> str:
    text = repr(value).replace("inf", "Infinity").replace("nan", "NaN")
    return f"({text})" if text.startswith("-") else text


def _expression(node: Node, names: dict[Node, str]) -> str:
    arguments = [names[argument] for argument in node.arguments]
    if node.operation in _TEMPLATES:
        return _TEMPLATES[node.operation].format(*arguments)
    library = "np" if node.operation in _FROM_NUMPY else "Math"
    return f"{library}.{node.operation.replace('arc', 'a')}({', '.join(arguments)})"
