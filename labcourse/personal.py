"""A student's own notebook, and the worked edition for their parameters."""

import copy
import re
from collections.abc import Iterator
from typing import NamedTuple

from nbformat import NotebookNode

from labcourse.editions import asked_in, freeze, has_blank_id, with_id
from labcourse.exercise import Exercise
from labcourse.labs import exercises_of
from labcourse.rosters.roster import Student
from labcourse.trials import Trial, trial_of

BLANK_ID = 'student=""'
ID_PROMPT = re.compile(r"Put\s+your\s+id[^,]*,\s+then")  # in the text of older notebooks


def personal(notebook: NotebookNode, student: Student) -> NotebookNode:
    """Return a copy with the student's id and name, as string literals, in its call of Lab."""
    notebook = copy.deepcopy(notebook)
    author = f", author={student.name!r}" if student.name else ""
    for cell in notebook.cells:
        if has_blank_id(cell):
            cell.source = with_id(cell.source, f"{student.id!r}{author}")
        elif cell.cell_type != "code" and asked_in(cell) is None:
            words = "Your id is already in the cell below: leave it as it is, and"
            cell.source = ID_PROMPT.sub(words, cell.source)
    return notebook


class Answers(NamedTuple):
    student: Student
    notebook: NotebookNode
    fault: str  # why the solutions do not pass for this student, or "" if they do


def answers_for(lab: str, worked: NotebookNode, students: list[Student]) -> Iterator[Answers]:
    """Yield each student's worked edition, with their personal exercises run in one kernel.

    For speed, the other cells only define their functions. If that is not enough, all are run.
    """
    exercises = [exercise for exercise in exercises_of(lab) if exercise.draw]
    code = [k for k, cell in enumerate(worked.cells) if cell.cell_type == "code"]
    own = [k for k in code if _is_personal(worked.cells[k], exercises)]
    # The underscore keeps the name apart from the variables of the lab.
    prelude = ["from labcourse.marking.outline import outline as _outline"]
    for k in code:
        cell = worked.cells[k]
        if has_blank_id(cell):
            prelude.append(cell.source)
        elif k not in own:
            prelude.append(f"_outline({cell.source!r}, globals())")

    with trial_of(lab) as trial:
        is_quick = not trial.run(["\n".join(prelude)])
        for student in students:
            notebook = personal(worked, student)
            fault = ""
            if is_quick:
                fault = _fault(trial, [notebook.cells[k] for k in own], exercises)
                is_quick = not fault
            if not is_quick and trial.alive:
                trial.run(["%reset -f"])
                fault = _fault(trial, notebook.cells, exercises)
            if not trial.alive:
                raise ValueError(f"Lab {lab} hangs or crashes for the id {student.id!r}: {fault}")
            freeze(notebook)
            yield Answers(student, notebook, fault)


def _is_personal(cell: NotebookNode, exercises: list[Exercise]) -> bool:
    """Return whether a cell holds the id, or draws or checks a student's own parameters."""
    calls = [rf"""\.(given|check)\(\s*["']{re.escape(e.name)}["']""" for e in exercises]
    return has_blank_id(cell) or any(re.search(call, cell.source) for call in calls)


def _fault(trial: Trial, cells: list[NotebookNode], exercises: list[Exercise]) -> str:
    for failure in trial.run(cells):
        return f"a cell {failure.what}"
    results = trial.results()
    for exercise in exercises:
        result = results.get(exercise.name)
        if exercise.judge and not (result and result.passed):
            said = result.message if result else "It was not checked."
            return f"the solution to {exercise.name!r} fails its check. {said}"
    return ""
