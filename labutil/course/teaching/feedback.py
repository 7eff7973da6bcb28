"""A student's feedback page. It says why each point was lost, and holds no solution."""

from html import escape

from labutil.course.exercise import NOT_ATTEMPTED, PASSED, Exercise
from labutil.course.labs import exercises_of
from labutil.course.teaching.gradebook import Entry, Gradebook, key_of
from labutil.course.teaching.pages import page
from labutil.views.tables import table

NOTES = {
    "missing": "No notebook of yours was found for this lab.",
    "corrupt": "Your file could not be read as a notebook. Download it from JupyterLab again.",
    "duplicate": "You handed in more than one notebook. The one with the most points counts.",
    "wrong variant": "The id in your notebook is not yours, so its numbers answer other questions.",
}


def _remark(book: Gradebook, entry: Entry, exercise: Exercise) -> str:
    key, outcome = (
        key_of(entry.student, entry.lab, exercise.name),
        entry.outcomes.get(exercise.name),
    )
    if key in book.marks:
        return f"Marked by your teacher. {book.comments.get(key, '')}"
    if outcome is None:
        return "Nothing to mark."
    if outcome["status"] == PASSED or outcome["text"]:
        return "Right." if outcome["status"] == PASSED else "Your teacher will mark this."
    reason = (
        f"No answer was found under the name {exercise.variable}."
        if outcome["status"] == NOT_ATTEMPTED
        else outcome["message"]
    )
    return " ".join(
        [reason, *(f"Code that it depends on failed: {error}" for error in outcome["errors"])]
    )


def feedback_page(book: Gradebook, entries: list[Entry]) -> str:
    title = f"Feedback for {' '.join(entries[0].student[::-1]).strip()}"
    parts = [f"<h1>{escape(title)}</h1>"]
    for entry in entries:
        counted = book.counted(entry.lab)
        score = sum(book.points(entry, exercise) or 0 for exercise in counted)
        parts.append(f"<h2>{entry.lab}: {score:g} of {sum(e.points for e in counted)}</h2>")
        parts += [
            f"<p>{note}</p>"
            for word, note in NOTES.items()
            if any(s.startswith(word) for s in entry.status)
        ]
        parts += [f"<p>Marked: {escape(name.rpartition('/')[2])}</p>" for name in entry.files[:1]]
        rows = [
            (f"{k}. {e.name}", book.points(entry, e), e.points, _remark(book, entry, e))
            for k, e in enumerate(exercises_of(entry.lab), 1)
        ]
        parts.append(table(["exercise", "points", "out of", "why"], rows)._repr_html_())
    return page(title, "\n".join(parts))
