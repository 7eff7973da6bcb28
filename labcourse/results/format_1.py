"""Opening results of format 1, which kept no copy of what was handed in.

Its marks are *carried*: they stand until the notebook itself, or a better one, is graded again.
"""

import html
import json
import re
from itertools import product
from pathlib import Path
from typing import Any

from labcourse.exercise import NOT_ATTEMPTED, PASSED, SUBMITTED, WRONG, Exercise
from labcourse.labs import exercises_of
from labcourse.marking.limits import Limits
from labcourse.marking.verdicts import ExerciseOutcome
from labcourse.results.entries import MISSING, key_of
from labcourse.results.ledger import Ledger
from labcourse.results.sheets import read_sheet, student_in
from labcourse.rosters.roster import Student, name_words
from labcourse.writing import digest, safe_name

_HEADERS = ["student_id", "name", "lab", "status", "exercise", "answer", "score", "mark"]
_WORKED_OUT_ANEW = ("awaits a mark", "since it was marked")


def upgraded(
    old: dict[str, Any], folder: Path, students: list[Student], labs: list[str]
) -> dict[str, Any]:
    """Return the state of the gradebook, with the sheets noted as format 1 wrote them."""
    sheets: dict[str, Any] = {"grades": {}, "written": {}}
    grades = Ledger(folder, "grades", sheets["grades"])
    written = Ledger(folder, "written", sheets["written"])
    for name, digests in old["files"].items():
        sheets[Path(name).stem]["digests"][name] = digests[-1]
    statuses = _column(folder, "grades", "status", students)
    answers = _column(folder, "written", "answer", students)
    shown = old["shown"].get("grades.csv", {})  # the points in each cell

    carried = {}
    for student, lab in product(students, labs):
        keys = {e: key_of(student, lab, e.name) for e in exercises_of(lab, revision=1)}
        if shown.keys().isdisjoint(keys.values()):
            continue  # the student or the lab was added since
        row = key_of(student, lab, "")
        grades.remember(row, _grades_row(lab, keys, shown))
        for exercise, key in keys.items():
            if exercise.is_written:
                written.remember(key, _written_row(exercise, key, old))

        status = statuses.get(row, "graded").split("; ")
        if MISSING in status:
            continue
        file, reasons = _feedback(folder, student, lab)
        outcomes = {}
        for exercise, key in keys.items():
            answer = answers.get(key, "")
            reason = reasons.get(exercise.name, "")
            outcomes[exercise.name] = _outcome(exercise, shown.get(key), answer, reason)
        carried[row] = {
            "status": [word for word in status if not word.endswith(_WORKED_OUT_ANEW)],
            "files": [file] if file else [],
            "outcomes": outcomes,
        }
    return {
        "marks": old["marks"],
        "comments": {key: text for key, text in old["comments"].items() if text},
        "answers": old["answers"],
        "sheets": sheets,
        "carried": carried,
    }


def _grades_row(lab: str, keys: dict[Exercise, str], shown: dict[str, Any]) -> dict[str, str]:
    score = sum(shown.get(key) or 0 for key in keys.values())
    totals = {"lab": lab, "score": _text(score), "penalty": "", "comment": ""}
    points = {exercise.name: _text(shown.get(key)) for exercise, key in keys.items()}
    return totals | points


def _written_row(exercise: Exercise, key: str, old: dict[str, Any]) -> dict[str, str]:
    mark = old["shown"].get("written.csv", {}).get(key)
    comment = old["comments"].get(key, "")
    return {"max_points": str(exercise.points), "mark": _text(mark), "comment": comment}


def _text(value: float | None) -> str:
    return "" if value is None else f"{value:.12g}"


def _column(folder: Path, name: str, column: str, students: list[Student]) -> dict[str, str]:
    """Return one column of a sheet, by what each row is about."""
    path = folder / f"{name}.csv"
    if not path.exists():
        path = folder / f"{name}.xlsx"
    if not path.exists():
        return {}
    found = {}
    for line in read_sheet(path, _HEADERS, _HEADERS + name_words(students)).lines:
        student = student_in(line, students)
        if student:
            row = key_of(student, line.cells.get("lab", ""), line.cells.get("exercise", ""))
            found[row] = line.cells.get(column, "")
    return {row: text for row, text in found.items() if text}


def _feedback(folder: Path, student: Student, lab: str) -> tuple[str, dict[str, str]]:
    """Return the file that was marked and the reason for each mark, from the student's page."""
    path = folder / "feedback" / f"{safe_name(student.id)}.html"
    page = path.read_text(encoding="utf-8") if path.exists() else ""
    part = page.partition(f"<h2>{lab}:")[2].partition("<h2>")[0]
    marked = re.search("<p>Marked: (.*?)</p>", part)
    file = html.unescape(marked[1]) if marked else ""
    rows = re.findall(r"<tr><td[^>]*>\d+\. (\w+)</td>.*?([^<>]*)</td></tr>", part, re.DOTALL)
    return file, {name: html.unescape(why) for name, why in rows}


def _outcome(exercise: Exercise, points: float | None, answer: str, reason: str) -> ExerciseOutcome:
    score = points or 0
    if exercise.is_written:
        score = 0  # its points are the teacher's mark, which is kept apart
        status = SUBMITTED if answer else NOT_ATTEMPTED
    elif score == exercise.points:
        status = PASSED
    else:
        status = NOT_ATTEMPTED if reason.startswith(("No answer", "Nothing")) else WRONG
    return {"status": status, "message": reason, "score": score, "text": answer, "errors": []}


def was_graded(
    folder: Path, lab: str, student: Student, cells: list[str] | None, limits: Limits
) -> bool:
    """Return whether format 1 ran this code for this student, under these or the usual limits."""
    for used in (limits, Limits()):
        facts = json.dumps(["0.1.0", lab, student.id, cells, used])
        if (folder / "state" / "runs" / f"{digest(facts.encode())[:32]}.json").exists():
            return True
    return False
