"""Reading a notebook as a student hands it in, from whatever editor saved it."""

import ast
import json
import re
import threading
import warnings
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from labcourse.editions import asked_in, cell_id, mark_as_text, worked_edition, worked_path
from labcourse.exercise import PASSED, RESULT_TYPE
from labcourse.labs import course_names, every_exercise, full_name
from labcourse.writing import encodable

MAX_CODE = 1_000_000  # characters of code in one notebook
FEWEST_ANSWERS = 3  # that show which lab a notebook is, if it does not say
_PARSING = threading.Lock()  # Python 3.11's ast.parse can fail if two threads are in it
# A verdict that was only printed, as all were in older notebooks.
_VERDICT = re.compile(r"[✓✗○] (\w+): (passed|wrong|not attempted)")


def read_cells(data: bytes | None) -> list[NotebookNode] | None:
    """Return a notebook's cells without their outputs, or None if it is no notebook."""
    try:
        return [_cell(stored) for stored in json.loads(data or b"")["cells"]]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return None


def _cell(stored: dict[str, Any]) -> NotebookNode:
    cell = NotebookNode(
        cell_type=str(stored["cell_type"]),
        source=encodable("".join(stored["source"])),
        id=str(stored.get("id", "")),
        metadata=NotebookNode(),
    )
    if cell.cell_type == "code":
        cell.outputs = []
        cell.saved_verdicts = {}
        for output in stored.get("outputs") or []:
            cell.saved_verdicts.update(_verdicts_in(output))
        return cell
    if isinstance(stored.get("attachments"), dict):
        cell.attachments = nbformat.from_dict(stored["attachments"])
    asks = asked_in(stored)
    if asks is not None:
        mark_as_text(cell, asks)
    return cell


def _verdicts_in(output: dict[str, Any]) -> dict[str, str]:
    data = output.get("data", {})
    if RESULT_TYPE in data:
        return {data[RESULT_TYPE]["exercise"]: data[RESULT_TYPE]["status"]}
    printed = "".join(output.get("text") or data.get("text/plain", ""))
    return dict(_VERDICT.findall(printed))


def code_of(cells: list[NotebookNode]) -> list[str]:
    return [cell.source for cell in cells if cell.cell_type == "code"]


def code_cells(data: bytes | None) -> list[str] | None:
    """Return the code of a notebook, or None if it is no notebook or has too much."""
    return runnable_code(read_cells(data))


def runnable_code(cells: list[NotebookNode] | None) -> list[str] | None:
    """Return the code of a notebook's cells, unless there is too much of it."""
    if cells is None or sum(map(len, code_of(cells))) > MAX_CODE:
        return None
    return code_of(cells)


def stored_passes(cells: list[NotebookNode]) -> list[str]:
    """Return the exercises whose last verdict in the saved outputs is a pass."""
    last: dict[str, str] = {}
    for cell in cells:
        last |= cell.get("saved_verdicts", {})
    return [name for name, status in last.items() if status == PASSED]


def course_sources(lab: str) -> frozenset[str]:
    """Return the text of each of a lab's cells. A student's copy of a teacher's lab has none."""
    path = worked_path(lab)
    return _sources(lab, path, path.stat().st_mtime_ns) if path.exists() else frozenset()


@cache
def _sources(lab: str, path: Path, changed: int) -> frozenset[str]:
    """Two labs can share a name, so the file and its date are part of the cache's key."""
    return frozenset(cell.source for cell in worked_edition(lab).cells)


def is_unchanged(cell: NotebookNode, lab: str) -> bool:
    """Return whether a cell is the course's own. Its id proves that for any release."""
    return cell.id.rstrip("x") == cell_id(lab, cell.source) or cell.source in course_sources(lab)


def lab_calls(cells: list[str]) -> list[dict[str, str]]:
    """Return the literal arguments of each call of Lab: name, student, author and revision."""
    calls = []
    for cell in cells:
        if "Lab(" not in cell:
            continue
        without_magics = re.sub(r"(?m)^\s*[%!].*", "", cell)
        try:
            with _PARSING, warnings.catch_warnings(action="ignore"):
                tree = ast.parse(without_magics)
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            continue
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1] == "Lab":
                calls.append(_literal_arguments(node))
    return calls


def _literal_arguments(call: ast.Call) -> dict[str, str]:
    arguments = dict(zip(("name", "student", "author", "revision"), call.args, strict=False))
    arguments |= {str(keyword.arg): keyword.value for keyword in call.keywords}
    literal = {name: node for name, node in arguments.items() if isinstance(node, ast.Constant)}
    return {name: str(node.value) for name, node in literal.items()}


def lab_call(cells: list[str]) -> dict[str, str]:
    """Return the arguments of the call of Lab: the first with an author, or an id, if any."""
    calls = lab_calls(cells)
    with_an_id = [call for call in calls if call.get("student", "").strip()]
    as_assigned = [call for call in with_an_id if "author" in call]
    return next(iter(as_assigned or with_an_id or calls), {})


def labs_called(cells: list[str], own: Sequence[str] = ()) -> set[str]:
    """Return the labs for which a notebook calls Lab."""
    labs = set()
    for call in lab_calls(cells):
        with suppress(KeyError, ValueError):
            labs.add(full_name(call["name"], own))
    return labs


def lab_of(cells: list[str], own: Sequence[str] = ()) -> str | None:
    """Return the lab that a notebook's code names, or the one whose answers it holds.

    The labs in `own` come before the course's. The name of a lab that is neither is returned as it
    stands, since that may be a copy of one of them with other exercises.
    """
    named = lab_call(cells).get("name", "no lab")
    with suppress(ValueError):
        return full_name(named, own)
    if re.fullmatch(r"\d\d(_.+)?", named):
        return named
    words = set(re.findall(r"\w+", "\n".join(cells)))

    def answers_to(lab: str) -> int:
        variables = {exercise.variable for exercise in every_exercise(lab)}
        return len(words & variables)

    best = max([*own, *course_names()], key=answers_to, default=None)
    return best if best and answers_to(best) >= FEWEST_ANSWERS else None
