"""The marks, comments and penalties that a teacher enters in the results, and the totals.

There are three sheets, each kept by a `Ledger`: grades, written answers, and the owners of files.
Entries are stored in `state/marks.json`, under the `key_of` their row or cell.
"""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from labcourse.assignment import require_format
from labcourse.exercise import Exercise
from labcourse.handed_in.submissions import NOBODY, Submission
from labcourse.lab import student_key
from labcourse.labs import every_exercise, exercises_of
from labcourse.results.entries import GRADES, NOT_RUN, Entry, key_of
from labcourse.results.format_1 import upgraded
from labcourse.results.ledger import Change, Ledger, number, require_agreement
from labcourse.results.penalties import after_penalty, typed_penalty
from labcourse.results.sheets import Line, same_text, student_in
from labcourse.rosters.roster import Student, name_words
from labcourse.writing import replace_file

__all__ = ["Entry", "Gradebook", "key_of"]

FORMAT = 2
WRITTEN = ["student_id", "name", "lab", "exercise", "max_points", "mark", "comment", "answer"]
OWNERS = ["file", "counted_for", "doubt", "student_id"]
COMPARED_LENGTH = 10_000  # characters of a written answer, to see whether it has changed


class Gradebook:
    """Opening it takes in whatever the teacher has typed. Nothing is stored until `write`."""

    def __init__(self, folder: Path, students: list[Student], labs: list[str]) -> None:
        self.folder = folder
        self._students = students
        self._labs = labs
        self._record = folder / "state" / "marks.json"
        self._state = self._read_state()
        self.marks: dict[str, float] = self._state.setdefault("marks", {})
        self.comments: dict[str, str] = self._state.setdefault("comments", {})
        self.penalties: dict[str, str] = self._state.setdefault("penalties", {})
        self.owners: dict[str, str] = self._state.setdefault("owners", {})  # by a file's key
        self.carried: dict[str, Any] = self._state.setdefault("carried", {})  # from format 1
        self._marked_answers = self._state.setdefault("answers", {})  # as they were then
        sheets = self._state.setdefault("sheets", {})
        self._ledgers = {
            name: Ledger(folder, name, sheets.setdefault(name, {}))
            for name in ("grades", "written", "owners")
        }
        self._rows = {key_of(s, lab, ""): (s, lab) for s in students for lab in labs}
        self._entered: dict[Any, Any] = {}  # in this run, to see whether two files disagree
        self._take_in()

    def _read_state(self) -> dict[str, Any]:
        if not self._record.exists():
            return {"format": FORMAT}
        try:
            state = json.loads(self._record.read_bytes())
            version = state["format"]
        except (ValueError, LookupError, TypeError):
            raise ValueError(
                f"{self._record} is damaged. Restore it from a backup, or grade into a new folder "
                "and copy your marks over."
            ) from None
        if version == 1:
            return upgraded(state, self.folder, self._students, self._labs) | {"format": FORMAT}
        require_format(self.folder, version, FORMAT)
        return state

    @property
    def notes(self) -> list[str]:
        """What the teacher should know about how the sheets were read."""
        return [note for ledger in self._ledgers.values() for note in ledger.notes]

    def _take_in(self) -> None:
        exercises = [e.name for lab in self._labs for e in every_exercise(lab)]
        earlier_marks = dict(self.marks)
        of_grades = list(self._changes("grades", [*GRADES, *exercises, "penalty", "comment"]))
        for change in of_grades:
            self._enter_grades(change)
        for change in self._changes("written", WRITTEN):
            self._enter_written(change)
        for change in self._changes("owners", OWNERS):
            self._enter_owner(change)
        for change in of_grades:
            if change.typed.get("score"):
                self._require_no_hidden_marks(change, earlier_marks)

    def _require_no_hidden_marks(self, change: Change, earlier_marks: dict[str, float]) -> None:
        """Refuse a typed score if its row does not show all the points that it is now made of.

        The teacher may have counted the new points in or not, so no penalty follows from it.
        """
        student, lab = self._rows[change.row]
        for exercise in every_exercise(lab):
            key = key_of(student, lab, exercise.name)
            has_changed = self.marks.get(key) != earlier_marks.get(key)
            if has_changed and not change.typed.get(exercise.name):
                raise ValueError(
                    f"{change.place}: the score {change.typed['score']!r} was typed while the mark "
                    f"for {exercise.name} was changed too. Empty that cell under score, and it "
                    "will be worked out. To take points off, type them under penalty."
                )

    def _changes(self, sheet: str, columns: list[str]) -> Iterator[Change]:
        words = name_words(self._students)
        return self._ledgers[sheet].changes([*columns, "key"], words, self._row_of)

    def _row_of(self, line: Line) -> str:
        """Return what a row with no key is about."""
        student = student_in(line, self._students)
        lab = line.cells.get("lab", "")
        exercise = line.cells.get("exercise", "")
        return key_of(student, lab, exercise) if student else ""

    def _enter_grades(self, change: Change) -> None:
        if change.row not in self._rows:
            raise ValueError(f"{change.place} is of another assignment. Use another --out.")
        student, lab = self._rows[change.row]
        exercises = {exercise.name: exercise for exercise in every_exercise(lab)}
        moved = 0.0  # by how much this row's other entries change its score
        for column, text in change.typed.items():
            if column in exercises:
                _require_in_revision(exercises[column], change)
                key = key_of(student, lab, column)
                mark = self._enter_mark(key, text, exercises[column].points, change)
                if mark is not None:
                    moved += mark - number(change.before[column] or "0")
            elif column == "comment":
                self._set(self.comments, change.row, text, change)
            elif column not in ("score", "penalty"):
                self._refuse(change, column)
        if change.typed.keys() & {"score", "penalty"}:
            self._set(self.penalties, change.row, typed_penalty(change, moved, lab), change)

    def _enter_written(self, change: Change) -> None:
        for column, text in change.typed.items():
            if column == "mark":
                self._enter_mark(change.row, text, number(change.before["max_points"]), change)
                if "answer" in change.before:  # the mark is for the answer that stood beside it
                    self._marked_answers[change.row] = change.before["answer"]
            elif column == "comment":
                self._set(self.comments, change.row, text, change)
            else:
                self._refuse(change, column)

    def _enter_owner(self, change: Change) -> None:
        for column, text in change.typed.items():
            if column != "student_id":
                self._refuse(change, column)
                continue
            student = student_in(Line(change.place, change.typed), self._students)
            if text and not student and student_key(text) != NOBODY:
                raise ValueError(
                    f"{change.place}: no one student has the id {text!r}. Type an id from the "
                    f"roster, or {NOBODY} to leave the file out."
                )
            self._set(self.owners, change.row, student.id if student else text.lower(), change)

    def _enter_mark(self, key: str, text: str, most: float, change: Change) -> float | None:
        mark = number(text) if text else None
        if mark is not None and not 0 <= mark <= most:
            raise ValueError(
                f"{change.place}: the mark {text!r} should be a number from 0 to {most:g}."
            )
        self._set(self.marks, key, mark, change)
        self._marked_answers.pop(key, None)
        return mark

    def _set(self, entries: dict[str, Any], key: str, value: Any, change: Change) -> None:
        """Store what was typed. An emptied cell removes the entry."""
        require_agreement(self._entered, (id(entries), key), value, change.place)
        entries[key] = value
        if value in (None, ""):
            del entries[key]

    def _refuse(self, change: Change, column: str) -> None:
        """Refuse what is typed where labutil writes, unless it is one of Excel's own changes."""
        text = change.typed[column]
        written = change.before[column]
        if column == "counted_for" and number(text) > 1e10 and "e" in text.lower():
            return  # Excel rounds a long id
        if column == "student_id":  # Excel drops its zeros, rounds it, or takes it for a date
            named = student_in(Line(change.place, change.typed), self._students)
            if named is None or named.id == written:
                return
        elif not text or same_text(text, written, lossy=True):
            return
        raise ValueError(
            f"{change.place}: its {column} was changed to {text[:60]!r}, and labutil writes that "
            "column. Empty the cell, and put your text under comment or in a new column."
        )

    def points(self, entry: Entry, exercise: Exercise) -> float | None:
        """Return the teacher's mark, or else the check's; None if it awaits either."""
        key = entry.key(exercise.name)
        if key in self.marks:
            return self.marks[key]
        if entry.text(exercise) or entry.has(NOT_RUN):
            return None
        outcome = entry.outcomes.get(exercise.name)
        return outcome["score"] if outcome else 0

    def counted(self, lab: str, revision: int | None = None) -> list[Exercise]:
        """Return the exercises in a lab's total. Written ones join once one is marked."""
        written = [e for e in every_exercise(lab) if e.is_written]
        begun = any(key_of(s, lab, e.name) in self.marks for e in written for s in self._students)
        return [e for e in exercises_of(lab, revision) if begun or not e.is_written]

    def total(self, entry: Entry) -> tuple[float | None, int]:
        """Return the score after any penalty, and the most that it could be."""
        counted = self.counted(entry.lab, entry.revision)
        most = sum(exercise.points for exercise in counted)
        if entry.has(NOT_RUN):
            return None, most
        earned = sum(self.points(entry, exercise) or 0 for exercise in counted)
        penalty = self.penalties.get(entry.key(), "")
        return _plain(after_penalty(penalty, earned)), most

    def has_entries(self, entry: Entry) -> bool:
        """Return whether the teacher has typed a mark or a penalty in this row."""
        marked = any(entry.key(exercise.name) in self.marks for exercise in entry.exercises)
        return marked or entry.key() in self.penalties

    def _status(self, entry: Entry) -> str:
        status = list(entry.status)
        counted = self.counted(entry.lab, entry.revision)
        for exercise in entry.exercises:
            key = entry.key(exercise.name)
            text = entry.text(exercise)
            if text and key in self.marks:
                marked_text = self._marked_answers.setdefault(key, text)
                if marked_text[:COMPARED_LENGTH] != text[:COMPARED_LENGTH]:
                    status.append(f"{exercise.name} changed since it was marked")
            elif text and exercise in counted:
                status.append(f"{exercise.name} awaits a mark")
        for exercise in every_exercise(entry.lab):
            if exercise not in entry.exercises and entry.key(exercise.name) in self.marks:
                status.append(f"your mark is not counted (this revision has no {exercise.name})")
        score, most = self.total(entry)
        if score and score > most:
            status.append("above the maximum (see its penalty)")
        return "; ".join(status)

    def write(self, entries: list[Entry], submissions: list[Submission] | None = None) -> None:
        """Store the teacher's entries, and write the sheets afresh."""
        header, rows = self._grades(entries)
        files = self._ledgers["grades"].files(header, rows)
        files |= self._ledgers["written"].files(WRITTEN, self._written(entries))
        if submissions is not None:
            files |= self._ledgers["owners"].files(OWNERS, self._owners(submissions))
        # The state goes first. If a sheet is then not replaced, its edits are only taken in again.
        replace_file(self._record, json.dumps(self._state))
        for path, data in files.items():
            replace_file(path, data)

    def _grades(self, entries: list[Entry]) -> tuple[list[str], dict[str, list[Any]]]:
        by_lab = sorted(entries, key=lambda entry: entry.lab)
        names = list(dict.fromkeys(e.name for entry in by_lab for e in entry.exercises))
        rows = {}
        for entry in entries:
            points = {e.name: _plain(self.points(entry, e)) for e in entry.exercises}
            score, most = self.total(entry)
            row = [entry.student.id, entry.student.name, entry.lab, score, most]
            row.append(self._status(entry))
            row += [points.get(name) for name in names]
            row.append(_penalty_cell(self.penalties.get(entry.key(), "")))
            row.append(self.comments.get(entry.key(), ""))
            rows[entry.key()] = row
        return [*GRADES, *names, "penalty", "comment"], rows

    def _written(self, entries: list[Entry]) -> dict[str, list[Any]]:
        rows = {}
        for entry in sorted(entries, key=lambda entry: entry.lab):
            for exercise in entry.exercises:
                key = entry.key(exercise.name)
                text = entry.text(exercise)
                if text or key in self.comments:
                    question = [entry.lab, exercise.name, exercise.points]
                    marking = [_plain(self.marks.get(key)), self.comments.get(key, "")]
                    rows[key] = [*entry.student, *question, *marking, text]
        return rows

    def _owners(self, submissions: list[Submission]) -> dict[str, list[Any]]:
        rows = {}
        doubtful_first = sorted(submissions, key=lambda s: not s.verdict.doubt)
        for submission in doubtful_first:
            owner = submission.student.id if submission.student else NOBODY
            settled = self.owners.get(submission.file.key, "")
            rows[submission.file.key] = [submission.path, owner, submission.verdict.doubt, settled]
        return rows


def _require_in_revision(exercise: Exercise, change: Change) -> None:
    """Refuse a mark for an exercise that this student's revision lacks.

    That is the only way for an automatic exercise to show no points in a row that has a score.
    """
    if exercise.judge and change.before["score"] and not change.before[exercise.name]:
        raise ValueError(
            f"{change.place}: this student's revision of the lab has no exercise {exercise.name}. "
            "Empty that cell, and put the mark under one that shows points."
        )


def _penalty_cell(penalty: str) -> str | float | None:
    """Return points as a number, and a share as it was typed."""
    if not penalty or "%" in penalty:
        return penalty
    return _plain(number(penalty))


def _plain(value: float | None) -> float | None:
    """Return 2 for 2.0, and a fraction without its rounding error."""
    if value is None:
        return None
    if math.isclose(value, round(value), abs_tol=1e-9):
        return round(value)
    return round(value, 6)
