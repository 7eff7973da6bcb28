"""The two editions of a notebook: worked, and the student's with the solutions taken out."""

import ast
import copy
import hashlib
import re
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from labcourse.exercise import Exercise
from labcourse.labs import OwnLab, full_name, notebook_folder

FORMAT = 1  # of the notebooks' `labutil` metadata and of the Lab(...) calls in them
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"

_NO_ID = re.compile(r"""\bstudent *= *(""|'')""")
_NEAR_MISS = re.compile(r"(?im)^\s*#+ *(begin|end)[ _]*sol\w*\s*$")
_SOLUTION = re.compile(
    r"^([ \t]*)#+ *BEGIN SOLUTION *\n(.*?)^[ \t]*#+ *END SOLUTION *$", re.MULTILINE | re.DOTALL
)


def cell_id(lab: str, source: str) -> str:
    """Return the id of a course's cell. It fits the cell only for as long as that is unchanged."""
    return hashlib.sha256(f"{lab}\n{source}".encode()).hexdigest()[:12]


def worked_path(lab: str) -> Path:
    """Return where a lab's worked edition is stored."""
    folder = lab.folder if isinstance(lab, OwnLab) else notebook_folder()
    return folder / f"{full_name(lab)}.ipynb"


def worked_edition(lab: str) -> NotebookNode:
    if not worked_path(lab).exists():
        raise ValueError(f"There is no {worked_path(lab)}. Make it with `labutil build`.")
    return nbformat.read(worked_path(lab), as_version=4)


def mark_as_text(cell: NotebookNode, asks: list[str]) -> None:
    """Note that a cell is the lab's own text, and which exercises' questions begin in it."""
    cell.metadata["labutil"] = NotebookNode(asks=asks)


def asked_in(cell: Mapping[str, Any]) -> list[str] | None:
    """Return what `mark_as_text` noted, or None for a student's cell and in an older notebook."""
    try:
        return [str(name) for name in cell["metadata"]["labutil"]["asks"]]
    except (LookupError, TypeError):
        return None


def check_pattern(exercise: Exercise) -> str:
    """Return a pattern for the start of an exercise's check, as in ``check("rk4"``."""
    return rf"""check\(\s*["']{re.escape(exercise.name)}["']"""


def has_blank_id(cell: NotebookNode) -> bool:
    return cell.cell_type == "code" and "Lab(" in cell.source and bool(_NO_ID.search(cell.source))


def with_id(source: str, code: str) -> str:
    """Return a cell's source with `code` for the student in its call of Lab."""
    return _NO_ID.sub(lambda _: f"student={code}", source)


def student_edition(worked: NotebookNode) -> NotebookNode:
    """Return a copy with no solutions and no outputs."""
    notebook = without_outputs(worked)
    notebook.metadata.labutil.edition = "student"
    for cell in notebook.cells:
        cell.source = blanked(cell)
    return notebook


def blanked(cell: NotebookNode) -> str:
    """Return a cell's source with a blank for each solution."""
    source = _SOLUTION.sub(_blank, cell.source) if cell.cell_type == "code" else cell.source
    if re.search("(BEGIN|END) SOLUTION", source) or (
        cell.cell_type == "code" and _NEAR_MISS.search(source)
    ):
        raise ValueError(
            f"A solution marker in this cell is misspelt, in text, or has no partner:\n{source}"
        )
    return source


def _blank(match: re.Match[str]) -> str:
    """Inside a function, leave a line that says so. Elsewhere, leave the answer's name.

    That is the name that the cell goes on to check, or else the last that is assigned.
    """
    indent, solution = match.groups()
    if indent:
        return f"{indent}raise NotImplementedError  # replace this line with your code"
    try:
        statements = ast.parse(re.sub(r"(?m)^[%!].*", "", solution)).body  # without magics
    except SyntaxError:
        statements = []
    checked = re.findall(r"\.check\(.*, *(\w+)\)", match.string[match.end() :])[:1]
    answers = [
        s for s in statements if isinstance(s, ast.Assign) and checked and _names(s) == checked
    ]
    for statement in reversed(answers or statements):
        if isinstance(statement, ast.ClassDef | ast.FunctionDef):
            kind = "class" if isinstance(statement, ast.ClassDef) else "function"
            return f"{statement.name} = ...  # replace this line with your {kind}"
        if isinstance(statement, ast.Assign):
            names = _names(statement)
            if names and _is_prose(statement.value):
                return f'{names[0]} = r"""\n\n"""'
            if names:
                return f"{' = '.join(names)} = ...  # replace the dots with your answer"
    raise ValueError(f"This solution should end by assigning its answer to a name:\n{solution}")


def _names(assignment: ast.Assign) -> list[str]:
    nodes = ast.walk(assignment.targets[0])
    return [n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)]


def _is_prose(node: ast.expr) -> bool:
    is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
    return is_text and node.end_lineno != node.lineno


def outside_solutions(source: str) -> str:
    return _SOLUTION.sub("", source)


def without_outputs(notebook: NotebookNode) -> NotebookNode:
    notebook = copy.deepcopy(notebook)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    return notebook


def freeze(notebook: NotebookNode) -> None:
    """Make a notebook that has run readable with no kernel: widgets become their still pictures."""
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        cell.metadata.pop("execution", None)
        outputs = [output.get("data", {}) for output in cell.get("outputs", [])]
        for widget, still in pairwise(outputs):
            if WIDGET_VIEW in widget and "labutil-still" in still.get("text/html", ""):
                del still["text/html"]  # a second copy of the picture
                widget["text/markdown"] = f"*{still['text/plain']}*"  # how to wake it
        for data in outputs:
            data.pop(WIDGET_VIEW, None)
