"""Which statements of a notebook an answer depends on. Nothing here runs any of them."""

import ast
import dis
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from types import CodeType

from IPython.core.inputtransformer2 import TransformerManager

from labutil.course.exercise import Exercise

_WRAPPERS = re.compile(r"\A\s*%%(time|capture|prun)\b.*|(?<![^\n])([ \t]*)%time[ \t]+")
_UNTRACEABLE = re.compile(
    r"""\b(exec|globals)\(|import \*|magic\(['"](run|writefile)|\.seed\(|sys\.path"""
)
_SHARED = {"lab", "lu", "np", "plt", "given"}  # using these changes nothing that an answer reads


@dataclass(eq=False)
class Step:
    """One top-level statement."""

    code: str
    cell: str  # the source of its cell
    place: int  # the number of that cell
    reads: set[str] = field(default_factory=set)
    reads_later: set[str] = field(default_factory=set)  # when a function that it defines is called
    sets: set[str] = field(default_factory=set)
    changes: set[str] = field(default_factory=set)  # in place, or only on some condition
    changes_later: set[str] = field(default_factory=set)
    is_check: bool = False


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    """Yield the instructions of the functions and classes that `code` defines."""
    for inner in (constant for constant in code.co_consts if isinstance(constant, CodeType)):
        yield from dis.get_instructions(inner)
        yield from _instructions(inner)


def _root(node: ast.AST) -> str | None:
    while isinstance(node, ast.Attribute | ast.Subscript):
        node = node.value
    return node.id if isinstance(node, ast.Name) else None


def _mutated(statement: ast.stmt) -> set[str]:
    """Return the names that are assigned into, or on which a method is called for its effect."""
    roots = set()
    for node in ast.walk(statement):
        if isinstance(node, ast.Attribute | ast.Subscript) and not isinstance(node.ctx, ast.Load):
            roots.add(_root(node))
        elif (
            isinstance(node, ast.Expr)
            and isinstance(node.value, ast.Call)
            and isinstance(node.value.func, ast.Attribute)
        ):
            roots.add(_root(node.value.func))
    return {root for root in roots if root} - _SHARED


def _is_blank(node: ast.stmt) -> bool:
    """Return whether this is a blank as the student edition leaves it."""
    if isinstance(node, ast.Assign) and isinstance(value := node.value, ast.Constant):
        return value.value is ... or (
            isinstance(value.value, str) and "\n" in value.value and not value.value.strip()
        )
    return (
        isinstance(node, ast.FunctionDef)
        and ast.unparse(node.body[0]) == "raise NotImplementedError"
    )


def _step(node: ast.stmt, cell: str, place: int) -> Step:
    step = Step(ast.unparse(node), cell, place)
    code = compile(step.code, "<cell>", "exec")
    for op in dis.get_instructions(code):
        if op.opname in ("LOAD_NAME", "LOAD_GLOBAL") and op.argval not in step.sets:
            step.reads.add(op.argval)
        elif op.opname in ("STORE_NAME", "STORE_GLOBAL"):
            step.sets.add(op.argval)
    inner = list(_instructions(code))
    step.reads_later = {
        op.argval for op in inner if op.opname in ("LOAD_GLOBAL", "LOAD_NAME")
    } - step.sets
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        stored = {op.argval for op in inner if op.opname == "STORE_GLOBAL"}
        step.changes_later = stored | (_mutated(node) & step.reads_later)
    else:
        step.reads |= step.reads_later
        branches = [n for n in ast.walk(node) if isinstance(n, ast.If | ast.Try)]
        sometimes = {
            n.id
            for b in branches
            for n in ast.walk(b)
            if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)
        }
        step.changes = _mutated(node) | (sometimes & step.sets)
        step.sets -= sometimes
    step.is_check = isinstance(node, ast.Expr) and bool(
        re.search(r"\blab\.(check|summary)\(", step.code)
    )
    return step


class Program:
    """A notebook's code cells, as steps in an order in which they can run."""

    def __init__(self, cells: list[str], unchanged: frozenset[str] | None = None) -> None:
        """`unchanged` holds the course's own cells, or is None if all are."""
        self.unreadable: list[tuple[str, str]] = []  # (the cell, why)
        self._unchanged, parsed = unchanged, []
        for place, cell in enumerate(cells):
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore")
                    body = ast.parse(
                        TransformerManager().transform_cell(_WRAPPERS.sub(r"\2", cell))
                    ).body
                    parsed.append(
                        [_step(node, cell, place) for node in body if not _is_blank(node)]
                    )
            except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
                self.unreadable.append((cell, f"{type(error).__name__}: {error}"))
        self.steps = [step for steps in _in_order(parsed) for step in steps]
        effects: dict[str, set[str]] = {}
        for step in self.steps:  # calling a function does what its body does
            step.changes |= {name for called in step.reads for name in effects.get(called, ())}
            effects |= dict.fromkeys(step.sets, step.changes_later)

    def _edited(self, step: Step) -> bool:
        return self._unchanged is not None and step.cell not in self._unchanged

    def steps_for(self, exercise: Exercise) -> list[Step]:
        """Return what must run to give the exercise's variable its last value, in order."""
        steps, variable = self.steps, exercise.variable
        last = max((k for k, s in enumerate(steps) if variable in s.sets | s.changes), default=-1)
        if last < 0:
            return []
        # A function sees the names as they are when it is checked, or else at the end of its cell.
        cell_end = max(k for k, step in enumerate(steps) if step.place == steps[last].place) + 1
        checked = (
            k for k in range(last, len(steps)) if steps[k].is_check and variable in steps[k].reads
        )
        end = next(checked, cell_end)

        chosen: set[int] = set()
        wanted, seen = [(variable, end)], set()

        def take(k: int) -> None:
            if k not in chosen:
                chosen.add(k)
                wanted.extend((name, k) for name in steps[k].reads)
                # In a student's own cell, any earlier line may matter in a way we cannot see.
                for j in range(k) if self._edited(steps[k]) else ():
                    if steps[j].place == steps[k].place and not _skippable(steps[j]):
                        take(j)

        for k in range(end):
            if self._edited(steps[k]) and _UNTRACEABLE.search(steps[k].code):
                take(k)
        while wanted:
            name, before = need = wanted.pop()
            for k in range(before - 1, -1, -1) if need not in seen else ():
                if name in steps[k].sets | steps[k].changes:
                    take(k)
                    wanted.extend((later, before) for later in steps[k].reads_later)
                    if name in steps[k].sets:
                        break
            seen.add(need)
        return [steps[k] for k in sorted(chosen)]


def _skippable(step: Step) -> bool:
    """Return whether a step only shows something, or is a check, a shell command or a magic."""
    return step.is_check or bool(
        re.match(r"print\(|get_ipython\(\)|lu\.(plot|explore|live)\b", step.code)
    )


def _in_order(cells: list[list[Step]]) -> list[list[Step]]:
    """Keep the order, except that a cell waits for a name that only a later cell sets."""

    def makes(steps: list[Step]) -> set[str]:
        return {name for step in steps for name in step.sets | step.changes}

    anywhere = {name for steps in cells for name in makes(steps)}
    known: set[str] = set()
    waiting: list[tuple[list[Step], set[str]]] = []
    ordered = []
    for steps in cells:
        needs = {
            name for step in steps if not step.is_check for name in step.reads | step.reads_later
        }
        own = {name for step in steps for name in step.sets - step.reads}
        waiting.append((steps, (needs & anywhere) - own - {"given"}))
        while ready := next((entry for entry in waiting if entry[1] <= known), None):
            waiting.remove(ready)
            ordered.append(ready[0])
            known |= makes(ready[0])
    return ordered + [steps for steps, _ in waiting]
