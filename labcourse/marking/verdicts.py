"""The outcome of a notebook, and how each exercise's is read from the steps of its run."""

import re
from typing import NotRequired, TypedDict

from nbformat import NotebookNode

from labcourse.exercise import NOT_ATTEMPTED, SUBMITTED, Exercise
from labcourse.handed_in.written_answers import (
    answer_in_code,
    markdown_answer,
    with_backslashes,
)
from labcourse.marking.steps import Note, Step


class ExerciseOutcome(TypedDict):
    """How one exercise went. Outcomes are plain dicts, since they are stored as JSON."""

    status: str  # as in a Result
    message: str
    score: float
    text: str  # a written answer
    errors: list[str]  # of the cells that use its variable
    checked: NotRequired[bool]  # by the student, and not only at the end of the run
    unfinished: NotRequired[bool]  # its check had to stop the answer
    broken: NotRequired[bool]  # its check raised an error, and gave no verdict
    held: NotRequired[bool]  # its points wait until the teacher has said whose the file is
    unconfirmed: NotRequired[bool]  # the saved notebook shows a pass, and the run does not


class NotebookOutcome(TypedDict):
    """How one notebook went."""

    revision: int
    exercises: dict[str, ExerciseOutcome]
    troubles: list[str]  # each kind of `Step.trouble` that it had
    errors: list[str]  # of its cells, in sentences for the student
    modules: list[str]  # that it could not import


def verdict_on(
    exercise: Exercise, steps: list[Step], cells: list[NotebookNode], lab: str
) -> ExerciseOutcome:
    """Return what an exercise's last check said, or else what its variable got at the end."""
    judgings = []
    errors = []
    for step in steps:
        judgings += [(step, note) for note in step.notes if note.get("exercise") == exercise.name]
        if re.search(rf"\b{exercise.variable}\b", step.code):
            errors += step.errors
    checks = [(step, note) for step, note in judgings if note["checked"]]

    outcome = ExerciseOutcome(
        status=NOT_ATTEMPTED, message="", score=0, text="", errors=errors[:3], checked=bool(checks)
    )
    if judgings:
        step, note = (checks or judgings)[-1]
        outcome["status"] = note["status"]
        outcome["score"] = note["score"]
        outcome["message"] = _message(step, note)
        if note["message"] is None and not step.trouble:
            outcome["broken"] = True
        if note.get("unfinished") and not step.trouble:
            outcome["unfinished"] = True
    if exercise.is_written:
        notes = [note for _, note in judgings]
        outcome["text"] = _written(exercise, notes, cells, lab)
    if outcome["text"]:
        outcome["status"] = SUBMITTED
        outcome["message"] = ""
    return outcome


def _message(step: Step, note: Note) -> str:
    """Return a check's message. One that never returned has none."""
    message = note["message"]
    if step.trouble and (message is None or note["unfinished"]):
        return f"Your answer {step.what_happened}"
    if message is None:
        error = step.exceptions[0] if step.exceptions else "an error."
        return f"Checking it raised {error}"
    return message


def _written(exercise: Exercise, notes: list[Note], cells: list[NotebookNode], lab: str) -> str:
    """Return all that the student wrote: what was checked last, the variable, and Markdown."""
    last_checked = ""
    at_the_end = ""
    for note in notes:
        if note["text"] and note["checked"]:
            last_checked = with_backslashes(note["text"])
        elif note["text"]:
            at_the_end = with_backslashes(note["text"])
    if not last_checked and not at_the_end:
        parts = [answer_in_code(cells, exercise, lab)]
    elif last_checked in at_the_end:
        parts = [at_the_end]
    else:
        parts = [last_checked, at_the_end]
    parts.append(markdown_answer(cells, lab, exercise))
    return "\n\n".join(part for part in parts if part)
