"""A student's feedback page. It says why each point was lost, and holds no solution."""

import io
import re
import zipfile
from typing import Any

from labcourse.common.display import table
from labcourse.exercise import NOT_ATTEMPTED, PASSED, Exercise
from labcourse.pages import markup
from labcourse.pages.frame import TEMPLATES, render
from labcourse.results.entries import CORRUPT, DUPLICATE, MISSING, NOT_RUN, WRONG_VARIANT, Entry
from labcourse.results.gradebook import Gradebook
from labcourse.writing import safe_name

NOTES = {
    MISSING: "No notebook of yours was found for this lab.",
    CORRUPT: "Your file could not be read as a notebook. Download it from JupyterLab again.",
    NOT_RUN: "Your notebook has not been run yet. That is no fault of yours.",
    DUPLICATE: "You handed in more than one notebook. The one with the most points counts.",
    WRONG_VARIANT: "The id in your notebook is not yours. It was run with your own id, so a "
    "number that you worked out for the other id answers another question.",
}


def _remark(book: Gradebook, entry: Entry, exercise: Exercise) -> str:
    key = entry.key(exercise.name)
    remark = "Marked by your teacher." if key in book.marks else _reason(entry, exercise)
    return f"{remark} {book.comments.get(key, '')}".strip()


def _reason(entry: Entry, exercise: Exercise) -> str:
    outcome = entry.outcomes.get(exercise.name)
    if outcome is None:
        return "Nothing to mark."
    if outcome["status"] == PASSED:
        return "Right."
    if outcome["text"]:
        return "Your teacher will mark this."
    sentences = []
    if outcome.get("unconfirmed"):
        sentences.append("Your saved notebook shows a pass, but a fresh run from the top does not.")
    if outcome["status"] != NOT_ATTEMPTED:
        sentences.append(outcome["message"])
    elif outcome.get("checked"):
        sentences.append("Your last check of this exercise was given no answer.")
    else:
        sentences.append(f"No answer was found under the name {exercise.variable}.")
    return " ".join(sentences + outcome["errors"])


def written_answer(text: str) -> str:
    """Return an answer with its Markdown and mathematics drawn, and as it was typed."""
    return TEMPLATES.get_template("answer.html").render(text=text)


def _notes(book: Gradebook, entry: Entry) -> list[str]:
    """Return the sentences above a lab's table."""
    notes = [note for status, note in NOTES.items() if entry.has(status)]
    if entry.files:
        file_name = entry.files[0].rpartition("/")[2]
        notes.append(f"Marked: {file_name}")
    penalty = book.penalties.get(entry.key(), "")
    if penalty.startswith("-"):
        notes.append(f"Your teacher has added {penalty[1:]}.")
    elif penalty:
        notes.append(f"Your teacher has taken off {penalty}.")
    comment = book.comments.get(entry.key())
    if comment:
        notes.append(f"From your teacher: {comment}")
    return notes


def _section(book: Gradebook, entry: Entry) -> dict[str, Any]:
    """Return what the page says about one lab."""
    score, most = book.total(entry)
    rows = []
    for number, exercise in enumerate(entry.exercises, 1):
        points = book.points(entry, exercise)
        why = _remark(book, entry, exercise)
        rows.append((f"{number}. {exercise.name}", points, exercise.points, why))
    return {
        "name": entry.lab,
        "result": "not yet graded" if score is None else f"{score:g} of {most}",
        "notes": _notes(book, entry),
        "marks": table(["exercise", "points", "out of", "why"], rows),
        "errors": entry.errors,
        "answers": [(e.name, entry.text(e)) for e in entry.exercises if entry.text(e)],
    }


def feedback_page(book: Gradebook, entries: list[Entry]) -> str:
    """Return the page for one student's entries."""
    student = entries[0].student
    who = f"{student.name} {student.id}" if student.name else student.id
    labs = [_section(book, entry) for entry in entries]
    return render("feedback.html", f"Feedback for {who}", markup.STYLE, labs=labs)


def feedback_zip(book: Gradebook, entries: list[Entry]) -> bytes:
    """Return a zip with each page where the notebook was, since platforms match by the name."""
    pages: dict[str, list[Entry]] = {}
    for entry in entries:
        if not entry.files:
            continue
        place = entry.handed_in_as or f"{safe_name(entry.student.id)}/{entry.lab}"
        stem = re.sub(r"(\.ipynb)?(\.(json|txt|zip))?$", "", place, count=1, flags=re.IGNORECASE)
        name = f"{stem}_feedback.html"
        if name in pages and pages[name][0].student != entry.student:  # one zip, several students
            name = f"{stem}/{safe_name(entry.student.id)}_feedback.html"
        pages.setdefault(name, []).append(entry)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, own in pages.items():
            archive.writestr(name, feedback_page(book, own).encode(errors="replace"))
    return file.getvalue()
