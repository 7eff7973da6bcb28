"""A graph as Python source, and that source as machine code."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numba
import numpy as np

from labutil._engine.codegen import newton, vector_math
from labutil._engine.codegen.compiling import cached, hash_of, inline
from labutil._engine.codegen.expressions import Node, in_order
from labutil._engine.codegen.pointers import FLOATS, c_function, from_python

_ARGUMENTS = FLOATS, numba.int64, numba.float64  # of every printed function: m, lanes and h
LONG = 600  # lines. Printed four times over, a longer text is very slow to compile

TEMPLATES = {
    "add": "{} + {}",
    "subtract": "{} - {}",
    "multiply": "{} * {}",
    "divide": "{} / {}",
    "remainder": "{} % {}",
    "floor_divide": "{} // {}",
    "negative": "-{}",
    "absolute": "abs({})",
    "less": "{} < {}",
    "less_equal": "{} <= {}",
    "equal": "{} == {}",
    "logical_and": "{} & {}",
    "logical_or": "{} | {}",
    "logical_not": "not {}",
    "where": "{1} if {0} else {2}",
    "erf": "math.erf({})",
    "erfc": "math.erfc({})",
}


class Source:
    """The text of a module: helpers printed from graphs, and then the function `main`."""

    def __init__(self) -> None:
        self._parts: list[str] = []
        self._boxes: dict[str, Any] = {}  # functions that could not be traced

    def add_helper(self, name: str, inputs: Sequence[Node], outputs: Sequence[Node]) -> None:
        """Print ``name(*inputs)``, which returns the outputs as a tuple."""
        names = {node: f"a{k}" for k, node in enumerate(inputs)}
        lines = ["@inline", f"def {name}_HASH({', '.join(names.values())}):"]
        for node in in_order(outputs, known=inputs):
            if node.value is not None:
                names[node] = f"({node.label})"
            elif node not in names:
                names[node] = f"e{len(lines)}"
                lines.append(f"    {names[node]} = {self._expression(node, names)}")
        lines.append(f"    return ({''.join(f'{names[node]}, ' for node in outputs)})")
        self._parts.append("\n".join(lines))

    def _expression(self, node: Node, names: dict[Node, str]) -> str:
        arguments = [names[argument] for argument in node.arguments]
        if node.operation in TEMPLATES:
            return TEMPLATES[node.operation].format(*arguments)
        if node.operation == "item":
            return f"{arguments[0]}[{node.label}]"
        if node.operation == "black_box":
            self._boxes[function := f"box{id(node.label)}"] = node.label
        else:
            library = "vector_math" if hasattr(vector_math, node.operation) else "np"
            function = f"{library}.{node.operation}"
        return f"{function}({', '.join(arguments)})"

    def compile(self, body: list[str]) -> "Compiled":
        """Add `main`, with these lines, and compile it. The source is its own key in the cache."""
        main = "\n    ".join(["def main_HASH(m, lanes, h):", *body])
        text = "\n\n\n".join([*self._parts, main]) + "\n"
        name = hash_of(text.encode())
        text = text.replace("HASH", name)  # cached machine code is linked by name

        def build(folder: Path | None) -> Any:
            namespace = dict(math=math, np=np, inf=math.inf, nan=math.nan, __name__=__name__)
            namespace |= dict(inline=inline, vector_math=vector_math, newton=newton) | self._boxes
            exec(compile(text, _file_with(text, folder), "exec"), namespace)
            return c_function(namespace[f"main_{name}"], _ARGUMENTS, cache=bool(folder))

        interleave = 4 if text.count("\n") < LONG else 1
        return Compiled(cached(None if self._boxes else name, build, interleave), text)


def _file_with(text: str, folder: Path | None) -> str:
    """Return a file that holds the text, since numba caches only what comes from one."""
    if folder is None:
        return "<labutil: printed from a model>"
    path = folder / "model.py"
    if not path.exists() or path.read_bytes() != text.encode():
        path.write_bytes(text.encode())
    return str(path)


class Compiled:
    """A printed function. Compiled code calls it by its `address`."""

    def __init__(self, function: Any, source: str) -> None:
        self._function, self.source = function, source
        self.address: int = function.address
        self._from_python = from_python(self.address, _ARGUMENTS)

    def __call__(self, memory: np.ndarray, lanes: int, h: float = 0.0) -> float:
        return self._from_python(memory.ctypes.data, lanes, h)
