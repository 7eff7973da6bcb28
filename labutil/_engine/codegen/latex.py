"""A model's equations as LaTeX, with the names that its code gives to their parts."""

import math
import re
import sys
from collections import defaultdict
from types import FrameType
from typing import Any

from labutil._engine.codegen.expressions import Node, in_order, rewrite
from labutil._engine.codegen.reading import Equations, read
from labutil._engine.codegen.symbols import Symbol
from labutil.models.model import Model

LONGEST = 4000  # characters. More would not be read
OR, COMPARISON, SUM, PRODUCT, POWER, ATOM = range(6)  # how tightly an expression binds
GREEK = "alpha beta gamma delta Delta epsilon eta theta kappa lambda mu nu rho sigma tau phi omega"
SPECIAL = {name: f"\\{name}" for name in GREEK.split()} | {"eps": r"\varepsilon", "inf": r"\infty"}
SPECIAL["infinity"] = SPECIAL["inf"]
_INFIX = {
    "less": ("<", COMPARISON),
    "less_equal": (r"\le", COMPARISON),
    "equal": ("=", COMPARISON),
    "logical_and": (r"\text{ and }", OR),
    "logical_or": (r"\text{ or }", OR),
}
_ENCLOSED = {
    "sqrt": r"\sqrt{#}",
    "absolute": r"\left|#\right|",
    "floor": r"\left\lfloor #\right\rfloor",
    "exp": r"\exp\left(#\right)",
    "log": r"\ln\left(#\right)",
    "logical_not": r"\text{not }\left(#\right)",
}


def latex(model: Model) -> str | None:
    """Return the equations and the parameters' values, or None if they cannot be shown."""
    try:
        equations, names = _read_with_names(model)
    except Exception:  # the error belongs to the first run, and not to a look at the model
        return None
    outputs = [*equations.slopes, *(equations.reset or ()), equations.threshold]
    if any(node.operation == "black_box" for node in in_order(outputs)):
        return None
    printer = _Printer(model, equations, names)
    try:
        lines = printer.lines()
    except (RecursionError, OverflowError):
        return None
    return "$$\\begin{aligned}" + " \\\\[3pt] ".join(lines) + "\\end{aligned}$$"


def _read_with_names(model: Model) -> tuple[Equations, dict[Node, str]]:
    """Read the model, and note each local name that only ever stood for one expression."""
    meanings: dict[str, set[Node]] = defaultdict(set)

    def note(frame: FrameType, event: str, _: Any) -> None:
        module = frame.f_globals.get("__name__", "")
        if event == "return" and not module.startswith(("labutil._engine", "numpy")):
            for name, value in frame.f_locals.items():
                if isinstance(value, Symbol):
                    meanings[name].add(value.node)

    before = sys.getprofile()
    sys.setprofile(note)
    try:
        equations = read(model)
    finally:
        sys.setprofile(before)
    taken = {*model.variables, *model.parameters, "current"}
    unique = {
        name: nodes.pop()
        for name, nodes in meanings.items()
        if len(nodes) == 1 and name not in taken
    }
    return equations, {node: name for name, node in unique.items() if node.arguments}


def _symbol(name: str) -> str:
    """Return tau_p as τ with the subscript p, and a longer word upright."""
    head, *rest = re.sub(r"^([^\W\d_]+)(\d+)$", r"\1_\2", name).strip("_").split("_")
    subscript = ",".join(_word(part) for part in rest if part)
    return f"{_word(head)}_{{{subscript}}}" if subscript else _word(head)


def _word(word: str) -> str:
    word = re.sub(r"\W", "", word)
    if word in SPECIAL:
        return SPECIAL[word]
    return word if len(word) == 1 or word.isdigit() else rf"\mathrm{{{word}}}"


def _number(value: float) -> str:
    if math.isnan(value):
        return r"\text{undefined}"
    if math.isinf(value):
        return r"-\infty" if value < 0 else r"\infty"
    digits, _, exponent = f"{value:.6g}".partition("e")
    return rf"{digits} \times 10^{{{int(exponent)}}}" if exponent else digits


def _without_guard(node: Node) -> Node:
    """Show `1 if x == 0 else x / expm1(x)` as the textbook does, without its limit."""
    if node.operation == "where" and node.arguments[0].operation == "equal":
        formula = node.arguments[2]
        if formula.operation == "divide" and formula.arguments[1].operation == "expm1":
            return formula
    return node


class _Printer:
    def __init__(self, model: Model, equations: Equations, names: dict[Node, str]) -> None:
        self._model, self._threshold = model, equations.threshold
        self._variables = [_symbol(model.symbols.get(name, name)) for name in model.variables]
        self._slopes = rewrite(equations.slopes, _without_guard)
        self._reset = equations.reset or ()
        named = dict(zip(rewrite(names, _without_guard), names.values(), strict=True))
        outputs = [*self._slopes, *self._reset]
        parts = [node for node in in_order(outputs) if node in named and node not in outputs]
        self._names = {node: _symbol(named[node]) for node in parts}

    def lines(self) -> list[str]:
        pairs = zip(self._variables, self._slopes, strict=True)
        lines = [rf"\frac{{d{name}}}{{dt}} &= {self._text(slope)}" for name, slope in pairs]
        lines += [f"{name} &= {self._formula(node)[0]}" for node, name in self._names.items()]
        if self._reset:
            jumps = zip(self._variables, map(self._text, self._reset), strict=True)
            changes = [rf"{name} \leftarrow {new}" for name, new in jumps if new != name]
            condition = rf"{self._variables[0]} &\ge {self._text(self._threshold)}"
            lines.append(rf"{condition}: \quad " + r",\; ".join(changes))
        values = [f"{_symbol(k)} = {_number(v)}" for k, v in self._model.parameters.items()]
        return lines + ["& " + r",\; ".join(values[k : k + 4]) for k in range(0, len(values), 4)]

    def _text(self, node: Node, binding: int = OR) -> str:
        """Return an expression, in brackets if it binds less tightly than its place needs."""
        text, own = (self._names[node], ATOM) if node in self._names else self._formula(node)
        if len(text) > LONGEST:
            raise OverflowError
        return rf"\left({text}\right)" if own < binding else text

    def _formula(self, node: Node) -> tuple[str, int]:
        operation, arguments, text = node.operation, node.arguments, self._text
        if node.value is not None:
            number = _number(node.value)
            if number.startswith("-"):
                return number, SUM
            return number, PRODUCT if "times" in number else ATOM
        if operation in _INFIX:
            sign, binding = _INFIX[operation]
            left, right = (text(argument, binding + 1) for argument in arguments)
            return f"{left} {sign} {right}", binding
        if operation in _ENCLOSED:
            binding = POWER if operation in ("exp", "log") else ATOM
            return _ENCLOSED[operation].replace("#", text(arguments[0])), binding
        match operation:
            case "state":
                return self._variables[node.label], ATOM
            case "parameter":
                return _symbol(node.label), ATOM
            case "current":
                is_taken = "I" in [*self._variables, *self._names.values(), *self._model.parameters]
                return r"I_{\mathrm{in}}" if is_taken else "I", ATOM
            case "add" | "subtract":
                right = text(arguments[1], SUM if operation == "add" else PRODUCT)
                right = rf"\left({right}\right)" if right.startswith("-") else right
                sign = "+" if operation == "add" else "-"
                return f"{text(arguments[0], SUM)} {sign} {right}", SUM
            case "remainder":
                left, right = (text(argument, POWER) for argument in arguments)
                return rf"\left({left} \bmod {right}\right)", ATOM
            case "multiply":
                left, right = text(arguments[0], PRODUCT), text(arguments[1], PRODUCT)
                gap = r"\cdot" if right.removeprefix(r"\frac").lstrip("{")[0].isdigit() else r"\,"
                return f"{left} {gap} {right}", PRODUCT
            case "divide":
                return rf"\frac{{{text(arguments[0])}}}{{{text(arguments[1])}}}", POWER
            case "negative":
                return f"-{text(arguments[0], PRODUCT)}", SUM
            case "power":
                return f"{{{text(arguments[0], ATOM)}}}^{{{text(arguments[1])}}}", POWER
            case "expm1":
                return rf"\exp\left({text(arguments[0])}\right) - 1", SUM
            case "where":
                condition, if_true, if_false = map(text, arguments)
                rows = rf"{if_true} & \text{{if }} {condition} \\ {if_false} & \text{{otherwise}}"
                return rf"\begin{{cases}}{rows}\end{{cases}}", SUM
        inside = ", ".join(map(text, arguments))
        return rf"\operatorname{{{operation.replace('_', '')}}}\left({inside}\right)", POWER
