"""What can be seen to be wrong with a lab before it is run, in words for its author."""

import ast
import difflib
import math
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from typing import Any

from IPython.core.inputtransformer2 import TransformerManager
from nbformat import NotebookNode

from labcourse.editions import asked_in, blanked, check_pattern, has_blank_id, outside_solutions
from labcourse.exercise import Dice, Exercise
from labcourse.handed_in.notebook_files import code_of, lab_call
from labcourse.labs import CHECKS, every_exercise, exercises_of, folder_of, matching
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
        for tag in difflib.get_close_matches("claims", cell.metadata.get("tags", []), cutoff=0.8):
            if not is_claim(cell):
                yield f"The tag {tag!r} at {place_of(cell.source, lab)} should be 'claims'."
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
    try:
        first, second = (exercise.draw and exercise.draw(Dice("")) for _ in range(2))
    except Exception as error:
        return f"has a `draw` that raised {type(error).__name__}: {error}"
    if repr(first) != repr(second) and " at 0x" not in repr(first):
        return "draws other values each time. Take all its random numbers from `dice`"
    return _of_judge(exercise, first) if exercise.judge else ""


def _of_judge(exercise: Exercise, given: Any) -> str:
    """Try a judge on nonsense. It may well stumble over that, but must not pass all the rest."""
    passes = []
    for answer in _NONSENSE:
        try:
            with warnings.catch_warnings(action="ignore"):
                passes.append(exercise.check(answer, given).passed)
        except NameError as error:
            return f"has a judge that raises NameError for a wrong answer: {error}"
        except Exception:
            continue
    if passes and all(passes):
        return "passes any answer. Its judge must raise Wrong, as `compare` and `expect` do"
    return ""


def _of_opening(lab: str, cells: list[NotebookNode]) -> Iterator[str]:
    opening = [cell.source for cell in cells if has_blank_id(cell)]
    named = lab_call(opening).get("name", "")
    is_assigned = len(opening) == 1 and re.search(r"(?m)^lab *=", opening[0])
    if not (is_assigned and matching(named, [lab])):
        found = f" It names lab {named!r}." if named and not matching(named, [lab]) else ""
        yield (
            "One cell must open the lab with its folder's number and an empty id, as in "
            f'lab = lu.Lab("{lab[:2]}", {BLANK_ID}).{found}'
        )


def _of_checks(lab: str, cells: list[NotebookNode]) -> Iterator[str]:
    code = "\n".join(code_of(cells))
    known = {exercise.name for exercise in every_exercise(lab)}
    for name in re.findall(r"""(?m)^[^#\n]*\blab\.check\(\s*["'](.*?)["']""", code):
        if name not in known:
            yield f"A cell checks exercise {name!r}, which is not in the EXERCISES of {CHECKS}."
    for exercise in exercises_of(lab):
        if not re.search(check_pattern(exercise), code):
            yield never_checked(exercise)


def never_checked(exercise: Exercise) -> str:
    return (
        f"No cell checks exercise {exercise.name!r}. End one with "
        f'lab.check("{exercise.name}", {exercise.variable}), or take it out of {CHECKS}.'
    )


def remarks_on(lab: str, worked: NotebookNode) -> Iterator[str]:
    """Yield what is probably a slip, but may be meant."""
    code = "\n".join(code_of(worked.cells))
    shown = "\n".join(map(outside_solutions, code_of(worked.cells)))
    exercises = exercises_of(lab)
    for exercise in exercises:
        checked = re.findall(rf"{check_pattern(exercise)}, *([^\W\d]\w*)\)", code)
        if checked and exercise.variable not in checked:
            yield (
                f"The notebook checks {checked[-1]} for exercise {exercise.name!r}, but {CHECKS} "
                f"names the variable {exercise.variable}. Grading falls back on that name."
            )
        if exercise.draw and not re.search(rf"given\(\s*.{re.escape(exercise.name)}.\s*\)", shown):
            yield f"Students are not shown their values for {exercise.name!r}."
    asked = [name for cell in worked.cells for name in asked_in(cell) or []]
    in_order = [exercise.name for exercise in exercises if exercise.name in asked]
    if in_order != [name for name in dict.fromkeys(asked) if name in in_order]:
        yield "Feedback numbers the exercises as EXERCISES does, and the notebook's order differs."
    written = {exercise.name for exercise in exercises if exercise.is_written}
    if any(len(written.intersection(asked_in(cell) or [])) > 1 for cell in worked.cells):
        yield "Two written exercises share one cell of text. A Markdown answer shows under both."
    if str(folder_of(lab)) in shown:
        yield "A cell holds the path of your folder, which students lack. Write only a file's name."
