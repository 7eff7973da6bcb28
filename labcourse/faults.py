"""What can be seen to be wrong with a lab before it is run, in words for its author."""

import ast
import math
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from IPython.core.inputtransformer2 import TransformerManager
from nbformat import NotebookNode

from labcourse.editions import blanked, check_pattern, has_blank_id
from labcourse.exercise import Dice, Exercise
from labcourse.handed_in.notebook_files import code_of, lab_call
from labcourse.labs import CHECKS, every_exercise, exercises_of, matching
from labcourse.personal import BLANK_ID
from labcourse.results.entries import GRADES
from labcourse.sources import is_claim, place_of

_TAKEN = (*GRADES, "penalty", "comment", "key")  # an exercise's name heads a column beside these
_NONSENSE: list[Any] = [-9.87e8, 9.87e8, "?", lambda *_, **__: -9.87e8, lambda *_, **__: 9.87e8]


def faults_of(lab: str, source: NotebookNode) -> list[str]:
    """Return the faults of the first kind that a lab has, since they would cause the others."""
    of_form = [*_of_cells(lab, source), *_of_exercises(lab)]
    shown = [cell for cell in source.cells if not is_claim(cell)]
    return of_form or [*_of_opening(lab, shown), *_of_checks(lab, shown)]


def _of_cells(lab: str, source: NotebookNode) -> Iterator[str]:
    for cell in source.cells:
        if cell.cell_type == "code":
            yield from _syntax_errors(lab, cell.source)
        if re.search(r"(?m)^(# )?%%( |$)", cell.source) and cell.cell_type != "code":
            place = place_of(cell.source, lab)
            yield f"The text at {place} runs on into the next cell. Close its triple quotes."
            return
        try:
            blanked(cell)
        except ValueError as error:
            sentence, _, _ = str(error).partition(":\n")
            yield f"At {place_of(cell.source, lab)}: {sentence}."


def _syntax_errors(lab: str, code: str) -> Iterator[str]:
    python = TransformerManager().transform_cell(code)  # with no magics, and no blank lines on top
    try:
        with warnings.catch_warnings(action="ignore"):
            compile(python, "cell", "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT)
    except SyntaxError as error:
        on_top = code[: len(code) - len(code.lstrip())].count("\n")
        place = place_of(code, lab, (error.lineno or 1) + on_top)
        cause = re.sub(r" \(detected at line \d+\)| on line \d+", "", error.msg)  # of the cell
        yield f"There is a syntax error in {place}: {cause}."


def _of_exercises(lab: str) -> Iterator[str]:
    exercises = every_exercise(lab)
    if not exercises:
        yield f"The list EXERCISES in {CHECKS} is empty. A lab needs at least one."
    names = Counter(str(exercise.name).lower() for exercise in exercises)
    for name in [name for name in names if names[name] > 1]:
        yield f"Two exercises in {CHECKS} are named {name!r}. Rename one."
    for exercise in exercises:
        fault = _of_exercise(exercise)
        if fault:
            yield f"Exercise {exercise.name!r} in {CHECKS} {fault}."


def _of_exercise(exercise: Exercise) -> str:
    if not (isinstance(exercise.name, str) and re.fullmatch(r"\w([\w -]*\w)?", exercise.name)):
        return "needs a name of letters and digits"
    if exercise.name.lower() in _TAKEN:
        return "has the name of a column of the grades. Choose another"
    if not (isinstance(exercise.points, int | float) and 0 <= exercise.points < math.inf):
        return f"needs a number of points, 0 or more, and not {exercise.points!r}"
    if not (isinstance(exercise.variable, str) and exercise.variable.isidentifier()):
        return "needs, as its third argument, the name of the variable that holds the answer"
    if isinstance(exercise.hints, str):
        return 'needs a comma after its only hint, as in hints=("...",)'
    if exercise.judge and _accepts_anything(exercise):
        return (
            "passes any answer. Its judge must raise Wrong for a wrong one, as `compare` and "
            "`expect` do. What it returns is not looked at"
        )
    return ""


def _accepts_anything(exercise: Exercise) -> bool:
    """An error in the judge is no refusal here. The run of the lab reports one that matters."""
    passes = []
    for answer in _NONSENSE:
        with suppress(Exception), warnings.catch_warnings(action="ignore"):
            given = exercise.draw(Dice("")) if exercise.draw else None
            passes.append(exercise.check(answer, given).passed)
        if not all(passes):
            return False
    return bool(passes)


def _of_opening(lab: str, cells: list[NotebookNode]) -> Iterator[str]:
    opening = [cell.source for cell in cells if has_blank_id(cell)]
    named = lab_call(opening).get("name", "")
    is_assigned = len(opening) == 1 and re.search(r"(?m)^lab *=", opening[0])
    if not (is_assigned and matching(named, [lab])):
        found = f" It names lab {named!r}." if named and not matching(named, [lab]) else ""
        yield (
            "One cell must open the lab with its folder's number, as in "
            f'lab = lu.Lab("{lab[:2]}", {BLANK_ID}).{found}'
        )


def _of_checks(lab: str, cells: list[NotebookNode]) -> Iterator[str]:
    code = "\n".join(code_of(cells))
    for exercise in exercises_of(lab):
        if not re.search(check_pattern(exercise), code):
            yield never_checked(exercise)


def never_checked(exercise: Exercise) -> str:
    return (
        f"No cell checks exercise {exercise.name!r}. End one with "
        f'lab.check("{exercise.name}", {exercise.variable}), or take it out of {CHECKS}.'
    )
