"""Pages for the teacher: how the class did on each exercise, and its written answers."""

import statistics
from collections import Counter
from typing import Any

from labcourse.exercise import NOT_ATTEMPTED, PASSED, SUBMITTED, WRONG, Exercise
from labcourse.labs import every_exercise
from labcourse.pages import markup
from labcourse.pages.frame import render
from labcourse.results.entries import Entry
from labcourse.results.gradebook import Gradebook

HEADER = ("exercise", "results", "mean points", "commonest mistakes")
MISTAKES_SHOWN = 3
COLOURS = {PASSED: "#117733", SUBMITTED: "#0072B2", WRONG: "#CC3311", NOT_ATTEMPTED: "#BBBBBB"}
STYLE = """
.bar { display: flex; width: 11em; height: 0.8em; margin: 0.35em 0 0.2em }
td ul { margin: 0; padding: 0; list-style: none }
td li + li { margin-top: 0.3em }
"""


def class_page(book: Gradebook, entries: list[Entry]) -> str:
    labs = []
    for lab in dict.fromkeys(entry.lab for entry in entries):
        own = [entry for entry in entries if entry.lab == lab]
        graded = [entry for entry in own if entry.outcomes]
        judged = [e for e in every_exercise(lab) if any(e.name in g.outcomes for g in graded)]
        rows = [_row(book, exercise, graded) for exercise in judged]
        labs.append({"name": lab, "overview": _overview(book, graded, len(own)), "rows": rows})
    return render(
        "class.html", "How the class did", STYLE, labs=labs, header=HEADER, colours=COLOURS
    )


def _overview(book: Gradebook, graded: list[Entry], size: int) -> str:
    words = f"{len(graded)} of {size} students have a graded notebook."
    if not graded:
        return words
    scores = [score or 0 for score, _ in map(book.total, graded)]
    _, most = book.total(graded[0])
    return (
        f"{words} Their median score is {statistics.median(scores):g} of {most}, "
        f"with a range from {min(scores):g} to {max(scores):g}."
    )


def _row(book: Gradebook, exercise: Exercise, graded: list[Entry]) -> dict[str, Any]:
    graded = [entry for entry in graded if exercise.name in entry.outcomes]
    outcomes = [entry.outcomes[exercise.name] for entry in graded]
    counts = Counter(outcome["status"] for outcome in outcomes)
    wrong = [o["message"] for o in outcomes if o["status"] == WRONG and not o.get("held")]
    return {
        "name": exercise.name,
        "counts": [(status, counts[status]) for status in COLOURS if counts[status]],
        "mean": _mean([book.points(entry, exercise) for entry in graded], exercise),
        "mistakes": Counter(wrong).most_common(MISTAKES_SHOWN),
    }


def _mean(points: list[float | None], exercise: Exercise) -> str:
    known = [value for value in points if value is not None]
    if len(known) < len(points):
        return f"{len(points) - len(known)} to mark"
    return f"{statistics.mean(known):.2f} of {exercise.points}"


def written_page(entries: list[Entry]) -> str:
    answers = []
    for entry in sorted(entries, key=lambda entry: entry.lab):
        for exercise in entry.exercises:
            text = entry.text(exercise)
            if text:
                heading = " · ".join(filter(None, [*entry.student, entry.lab, exercise.name]))
                answers.append((heading, text))
    return render("written.html", "Written answers", markup.STYLE, answers=answers)
