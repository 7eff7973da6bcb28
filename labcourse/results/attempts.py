"""From the files that a student handed in to one entry: which counts, and what to flag."""

from collections import Counter
from typing import NamedTuple

from labcourse.exercise import PASSED, WRONG
from labcourse.handed_in.inbox import stored_name
from labcourse.handed_in.notebook_files import labs_called, stored_passes
from labcourse.handed_in.submissions import Submission
from labcourse.lab import student_key
from labcourse.marking.verdicts import NotebookOutcome
from labcourse.materials import files_beside
from labcourse.results.entries import (
    BROKEN_CHECK,
    CHANGED_FILE,
    CORRUPT,
    DUPLICATE,
    GRADED,
    IN_DOUBT,
    MISSING,
    NOT_RUN,
    UNCONFIRMED,
    WRONG_VARIANT,
    Entry,
    Status,
)
from labcourse.rosters.roster import Student

HELD = "The id in your notebook is a classmate's, so this waits until your teacher has looked."


class Attempt(NamedTuple):
    submission: Submission
    outcome: NotebookOutcome | None  # None if it is no notebook, or could not be run


def entry_for(student: Student, lab: str, attempts: list[Attempt]) -> Entry:
    """Return the entry of the attempt with the most points, or the latest of equal ones."""
    if not attempts:
        return Entry(student, lab, [Status(MISSING)])
    in_time = sorted(attempts, key=lambda attempt: attempt.submission.lateness, reverse=True)
    latest_first = [_entry(student, lab, attempt) for attempt in in_time]
    entries = sorted(latest_first, key=merit, reverse=True)
    best = entries[0]
    _borrow_written_answers(best, latest_first)
    best.files = [path for entry in entries for path in entry.files]
    if len(entries) > 1:
        best.status.insert(1, Status(DUPLICATE, f"{len(entries)} files"))
    return best


def _borrow_written_answers(best: Entry, latest_first: list[Entry]) -> None:
    """Where the attempt that counts has no written answer, take that of another."""
    for exercise in best.exercises:
        with_text = [e for e in latest_first if e.text(exercise) and not e.has(IN_DOUBT)]
        if with_text and exercise.name in best.outcomes and not best.text(exercise):
            best.outcomes[exercise.name] = with_text[0].outcomes[exercise.name]
            best.flag(f"{exercise.name} is from another file", with_text[0].files[0])


class Merit(NamedTuple):
    """What makes one attempt count before another, with the weightiest first."""

    awaits_a_run: bool  # it may be the best, so no other must be counted in its place
    is_graded: bool
    score: float
    has_written_answer: bool


def merit(entry: Entry) -> Merit:
    has_written_answer = any(outcome["text"] for outcome in entry.outcomes.values())
    is_graded = bool(entry.outcomes)
    return Merit(entry.has(NOT_RUN), is_graded, entry.automatic_score, has_written_answer)


def _entry(student: Student, lab: str, attempt: Attempt) -> Entry:
    """Return the entry that one attempt would make, with all that its teacher should look at."""
    submission, outcome = attempt
    entry = Entry(
        student, lab, [], files=[submission.path], handed_in_as=submission.file.handed_in_as
    )
    if outcome is None:
        entry.flag(CORRUPT if submission.cells is None else NOT_RUN, submission.file.problem)
        return entry
    entry.outcomes = outcome["exercises"]
    entry.errors = outcome["errors"]
    entry.revision = outcome["revision"]
    for code in outcome["troubles"] or [GRADED]:
        entry.flag(code)

    shown = [name for name in stored_passes(submission.notebook) if name in entry.outcomes]
    unconfirmed = [name for name in shown if entry.outcomes[name]["status"] != PASSED]
    for name in unconfirmed:
        entry.outcomes[name]["unconfirmed"] = True
    variant = submission.variant
    if variant is not None and student_key(variant) != student_key(student.id):
        entry.flag(WRONG_VARIANT, variant[:60] or "no id")
    if submission.verdict.doubt:
        _hold_personal_points(entry)
    if unconfirmed:
        entry.flag(UNCONFIRMED, ", ".join(unconfirmed))
    for name, verdict in entry.outcomes.items():
        if verdict.get("broken"):
            entry.flag(BROKEN_CHECK, f"{name}: {verdict['message'][:150]}")
    for name, original in files_beside(lab).items():
        handed_in = submission.beside.get(name)
        if handed_in and handed_in.digest != stored_name(original.read_bytes()):
            entry.flag(CHANGED_FILE, name)
    other_labs = sorted(labs_called(submission.cells or [], [lab]) - {lab})
    if other_labs:
        entry.flag("holds another lab, which is not marked", ", ".join(other_labs))
    if outcome["modules"]:
        entry.flag("lacks a module", ", ".join(outcome["modules"])[:60])
    return entry


def _hold_personal_points(entry: Entry) -> None:
    """A classmate's notebook would earn them too, since it is run with this student's id."""
    entry.flag(IN_DOUBT, "see owners.csv")
    for exercise in entry.exercises:
        outcome = entry.outcomes[exercise.name]
        if exercise.draw and outcome["status"] == PASSED:
            outcome.update({"status": WRONG, "score": 0, "message": HELD, "held": True})


def settle_revisions(entries: list[Entry], lab: str) -> None:
    """Give those with no notebook the class's usual revision, and flag one that differs from it."""
    own = [entry for entry in entries if entry.lab == lab]
    counts = Counter(entry.revision for entry in own if entry.revision)
    usual = max(counts, key=lambda revision: (counts[revision], revision), default=None)
    for entry in own:
        if entry.revision not in (None, usual):
            entry.flag("another revision of the lab", entry.revision)
        entry.revision = entry.revision or usual
