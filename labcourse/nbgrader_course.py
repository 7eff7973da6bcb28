"""The labs as a source course for nbgrader."""

import getpass
import os
import re
import sys
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from labcourse import host
from labcourse.copies import ready_to_hand_out
from labcourse.editions import has_blank_id, with_id, without_outputs
from labcourse.exercise import Exercise
from labcourse.labs import OwnLab, course_names, exercises_of, lab_named, matching
from labcourse.materials import copy_missing, student_files
from labcourse.writing import write_new

_SETTINGS = """\
c.OverwriteCells.add_missing_cells = True  # or deleting a test cell would break the grading
c.ExecutePreprocessor.timeout = 300
c.ClearSolutions.code_stub = {"python": "...  # your code goes here"}
"""
CONFIG = f"""\
c = get_config()  # noqa: F821

c.CourseDirectory.course_id = "{host.course_id}"
{_SETTINGS}"""
_CHECK = re.compile(r"""^lab\.check\(["'](?P<exercise>[\w-]+)["'], *\w+\)(?=\s*\Z)""", re.MULTILINE)


def nbgrader_student() -> str:
    """Return this student's id in nbgrader: their login, or the folder being graded."""
    if os.environ.get("NBGRADER_EXECUTION") == "autograde":
        return Path.cwd().parent.name
    # As `nbgrader submit` does it: the hub's name counts only where all share one account.
    account = _account()
    if account is None or account == "jovyan":
        return os.environ.get("JUPYTERHUB_USER") or getpass.getuser()
    return account


def _account() -> str | None:
    """Return the name of this process's Unix account, if it has one."""
    if sys.platform == "win32":
        return None
    import pwd

    try:
        return pwd.getpwuid(os.getuid()).pw_name
    except KeyError:
        return None


def _cell(
    source: str, name: str, *, points: int | None = None, solution: bool = False
) -> NotebookNode:
    """Return a cell that students may edit if it is a `solution`, and that may earn `points`."""
    metadata: dict[str, Any] = {
        "schema_version": 3,
        "grade_id": name,
        "solution": solution,
        "locked": not solution,
        "task": False,
        "grade": points is not None,
    }
    if points is not None:
        metadata["points"] = points
    return nbformat.v4.new_code_cell(source, id=name, metadata={"nbgrader": metadata})


def source_notebook(lab: str) -> NotebookNode:
    """Return a lab's worked edition, with its cells marked up for nbgrader."""
    notebook = without_outputs(ready_to_hand_out(lab, lambda note: None))
    exercises = {exercise.name: exercise for exercise in exercises_of(lab)}
    cells = []
    for cell in notebook.cells:
        check = _CHECK.search(cell.source)
        if cell.cell_type != "code":
            cells.append(cell)
        elif has_blank_id(cell):
            alias = re.search(r"(\w+)\.Lab\(", cell.source)
            package = alias[1] if alias else f"__import__({host.package!r})"
            source = with_id(cell.source, f"{package}.nbgrader_student()")
            cells.append(_cell(source, "setup"))
        elif check and check["exercise"] in exercises:
            answer = cell.source[: check.start()].rstrip()
            cells += _exercise_cells(exercises.pop(check["exercise"]), answer, check[0])
        else:
            cells.append(cell)
    for name, exercise in exercises.items():
        raise ValueError(
            f"For nbgrader, the cell that answers exercise {name!r} must end with the line "
            f'lab.check("{name}", {exercise.variable}), and the name can have no spaces.'
        )
    notebook.cells = cells
    return notebook


def _exercise_cells(exercise: Exercise, answer: str, check: str) -> list[NotebookNode]:
    """Return a cell for the answer and, unless it is written, a test cell with only its check."""
    if answer.startswith("# BEGIN SOLUTION"):
        blank = '""' if exercise.is_written else "..."
        answer = f"{exercise.variable} = {blank}  # your answer goes in this name\n{answer}"
    if exercise.is_written:
        return [_cell(answer, exercise.name, points=exercise.points, solution=True)]
    test = check.removesuffix(")") + ", strict=True)"
    return [
        _cell(answer, f"{exercise.name}-answer", solution=True),
        _cell(test, exercise.name, points=exercise.points),
    ]


def write_course(labs: list[str], folder: Path) -> list[str]:
    """Write what is missing of the course, and return notes for the teacher."""
    names = list(map(lab_named, labs))
    for lab in names:
        if isinstance(lab, OwnLab) and matching(lab[:2], course_names()):
            raise ValueError(f"For nbgrader, give {lab} a number that no lab of the course has.")
    for lab, notebook in [(lab, source_notebook(lab)) for lab in names]:
        path = folder / "source" / lab / f"{lab}.ipynb"
        path.parent.mkdir(parents=True, exist_ok=True)
        copy_missing(student_files(lab), path.parent)
        write_new(path, nbformat.writes(notebook) + "\n")
    config = folder / "nbgrader_config.py"
    if write_new(config, CONFIG) or "add_missing_cells" in config.read_text(encoding="utf-8"):
        return []
    return [f"{config} was there already. Add these lines to it:", *_SETTINGS.splitlines()]
