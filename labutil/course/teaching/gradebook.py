"""The results folder's spreadsheets, and the marks that a teacher enters in them."""

import hashlib
import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from labutil.analysis.numerals import parse
from labutil.analysis.table_files import read_bytes, read_table
from labutil.course.exercise import Exercise
from labutil.course.lab import student_key
from labutil.course.labs import exercises_of
from labutil.course.teaching.files import as_text, csv_bytes, replace_file, xlsx_bytes
from labutil.course.teaching.roster import Student, separator_of

FORMAT = 1
GRADES = ["student_id", "name", "lab", "score", "max_score", "status"]
WRITTEN = [
    "student_id",
    "name",
    "lab",
    "exercise",
    "max_points",
    "mark",
    "comment",
    "answer",
    "key",
]


@dataclass
class Entry:
    """One student's result in one lab."""

    student: Student
    lab: str
    status: list[str]
    outcomes: dict[str, dict[str, Any]] = field(default_factory=dict)
    files: list[str] = field(default_factory=list)  # the one that counts comes first


def key_of(student: Student, lab: str, exercise: str) -> str:
    """Return a name for one cell of the gradebook that no spreadsheet will alter."""
    return (
        "k"
        + hashlib.sha256(f"{student_key(student.id)}\n{lab}\n{exercise}".encode()).hexdigest()[:12]
    )


class Gradebook:
    """Opening it takes in whatever the teacher has typed since it was last written."""

    def __init__(self, folder: Path, students: list[Student], labs: list[str]) -> None:
        self.folder, self._students, self._labs = folder, students, labs
        self._record = folder / "state" / "marks.json"
        self._state: dict[str, Any] = {
            "format": FORMAT,
            "marks": {},
            "comments": {},
            "answers": {},
            "shown": {},
            "files": {},
        }
        if self._record.exists():
            self._state = json.loads(self._record.read_bytes())
            if self._state["format"] != FORMAT:
                raise ValueError(
                    f"{folder} has the format {self._state['format']}, and this labutil reads "
                    f"{FORMAT}. Upgrade labutil."
                )
        self.marks, self.comments = self._state["marks"], self._state["comments"]
        self._points = {
            key_of(s, lab, e.name): e.points
            for s in students
            for lab in labs
            for e in exercises_of(lab)
        }
        for name in ("grades.xlsx", "grades.csv", "written.csv"):
            self._take_in(name)
        self._save()

    def _take_in(self, name: str) -> None:
        if not (self.folder / name).exists():
            return
        data = read_bytes(self.folder / name)
        digest = hashlib.sha256(data).hexdigest()
        if digest in self._state["files"].get(name, []):
            return
        rows = read_table(
            data, lambda lines: separator_of(lines[:1]), lambda raw: raw.decode("cp1252", "replace")
        )
        header = [cell.lower() for cell in rows[0].cells] if rows else []
        needed = {"key", "mark"} if name == "written.csv" else {"student_id", "lab"}
        if not needed <= set(header):
            raise ValueError(
                f"{self.folder / name} lacks the columns {' and '.join(sorted(needed))}. "
                "Restore its header, or move it away."
            )
        for row in rows[1:]:
            cells, place = (
                dict(zip(header, row.cells, strict=False)),
                f"Line {row.line} of {self.folder / name}",
            )
            if name == "written.csv":
                self._enter(name, cells.get("key", ""), cells.get("mark", ""), place)
                if "comment" in header:
                    self.comments[cells.get("key", "")] = re.sub(
                        r"^'(?=[-=+@])", "", cells.get("comment", "")
                    )
            elif cells.get("lab") in self._labs:
                student = self._student(cells, place)
                for exercise in (e for e in exercises_of(cells["lab"]) if e.name in header):
                    self._enter(
                        name,
                        key_of(student, cells["lab"], exercise.name),
                        cells.get(exercise.name, ""),
                        place,
                    )
        # Keep their file, with any columns that they added.
        replace_file(self.folder / "state" / "edited" / f"{digest[:8]}-{name}", data)
        self._state["files"][name] = [digest]

    def _student(self, cells: dict[str, str], place: str) -> Student:
        """Find a row's student, though a spreadsheet may have changed the id."""
        identity, name = student_key(cells.get("student_id", "")), cells.get("name")
        exact = [
            s for s in self._students if identity in (student_key(s.id), student_key(as_text(s.id)))
        ]
        unpadded = [
            s for s in self._students if student_key(s.id).lstrip("0") == identity.lstrip("0")
        ]
        named = [s for s in self._students if name and as_text(s.name) == name]
        for found in ([s for s in unpadded if s in named], exact, unpadded, named):
            if len(found) == 1:
                return found[0]
        raise ValueError(
            f"{place}: no one student has the id {identity!r}. Restore it, so that no mark is lost."
        )

    def _enter(self, file: str, key: str, text: str, place: str) -> None:
        mark = parse(text, "," if "," in text else ".") if text else None
        if mark is not None and key not in self._points:
            raise ValueError(
                f"{place}: its key has been changed. Restore it, so that the mark is not lost."
            )
        if mark is not None and not 0 <= mark <= self._points[key]:
            raise ValueError(
                f"{place}: the mark {text!r} should be a number from 0 to {self._points[key]}."
            )
        shown = self._state["shown"].setdefault(file, {})
        if mark != shown.get(key):
            shown[key] = self.marks[key] = mark
            self._state["answers"].pop(key, None)
            if mark is None:
                del self.marks[key]

    def points(self, entry: Entry, exercise: Exercise) -> float | None:
        """Return the teacher's mark, or else the check's; None if it awaits the teacher."""
        outcome = entry.outcomes.get(exercise.name, {})
        automatic = None if outcome.get("text") else outcome.get("score", 0)
        return self.marks.get(key_of(entry.student, entry.lab, exercise.name), automatic)

    def counted(self, lab: str) -> list[Exercise]:
        """Return the exercises in a lab's total. Written ones join once one is marked."""
        written = [e for e in exercises_of(lab) if e.judge is None]
        begun = any(key_of(s, lab, e.name) in self.marks for e in written for s in self._students)
        return [e for e in exercises_of(lab) if e.judge or begun]

    def write(self, entries: list[Entry]) -> None:
        names = list(dict.fromkeys(e.name for lab in self._labs for e in exercises_of(lab)))
        grades: list[list[Any]] = [GRADES + names]
        written: list[list[Any]] = [WRITTEN]
        shown: dict[str, Any] = {}
        counted = {lab: self.counted(lab) for lab in self._labs}
        for entry in entries:
            points, status = {}, list(entry.status)
            for exercise in exercises_of(entry.lab):
                key = key_of(entry.student, entry.lab, exercise.name)
                shown[key] = points[exercise.name] = _plain(self.points(entry, exercise))
                if text := entry.outcomes.get(exercise.name, {}).get("text"):
                    written.append(
                        [
                            *entry.student,
                            entry.lab,
                            exercise.name,
                            exercise.points,
                            shown[key],
                            self.comments.get(key, ""),
                            text,
                            key,
                        ]
                    )
                    if key in self.marks and self._state["answers"].setdefault(key, text) != text:
                        status.append(f"{exercise.name} changed since it was marked")
                    elif key not in self.marks and exercise in counted[entry.lab]:
                        status.append(f"{exercise.name} awaits a mark")
            totals = (
                _plain(sum(points[e.name] or 0 for e in counted[entry.lab])),
                sum(e.points for e in counted[entry.lab]),
            )
            grades.append(
                [*entry.student, entry.lab, *totals, "; ".join(status), *map(points.get, names)]
            )
        written[1:] = sorted(written[1:], key=lambda row: row[2:4])

        for name, data in [
            ("grades.csv", csv_bytes(grades)),
            ("grades.xlsx", xlsx_bytes(grades)),
            ("written.csv", csv_bytes(written)),
        ]:
            # Wherever this is interrupted, the file on disk is one that we know for ours.
            self._state["files"][name] = [
                *self._state["files"].get(name, [])[-1:],
                hashlib.sha256(data).hexdigest(),
            ]
            self._save()
            replace_file(self.folder / name, data)
            self._state["files"][name], self._state["shown"][name] = (
                self._state["files"][name][-1:],
                dict(shown),
            )
            self._save()

    def _save(self) -> None:
        replace_file(self._record, json.dumps(self._state))


def _plain(number: float | None) -> float | None:
    return (
        int(number) if number is not None and number == int(number) else number and round(number, 6)
    )
