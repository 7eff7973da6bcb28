"""An assignment folder: each student's own notebooks, and the teacher's answers."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from labcourse.building import Say
from labcourse.common.progress import progress_bar
from labcourse.copies import copy_in, with_labs
from labcourse.editions import student_edition, without_outputs, worked_edition
from labcourse.lab import student_key
from labcourse.labs import OwnLab, full_name, lab_named
from labcourse.materials import copy_missing, student_files
from labcourse.personal import answers_for, personal
from labcourse.rosters.roster import Roster, Student
from labcourse.writing import digest, replace_file, safe_name, write_new

FORMAT = 1
RECORD = "assignment.json"


@dataclass
class Assignment:
    """What `assignment.json` records: who was given which labs."""

    labs: list[str] = field(default_factory=list)
    students: list[Student] = field(default_factory=list)
    aliases: dict[str, list[str]] = field(default_factory=dict)  # logins and the like, by id
    roster: dict[str, str] = field(default_factory=dict)  # its copy's `file`, and how to read it

    @staticmethod
    def read(folder: Path) -> "Assignment":
        students = []
        try:
            record = json.loads((folder / RECORD).read_bytes())
            version = record["format"]
            labs = record["labs"]
            if version == FORMAT:
                students = [Student(str(s["id"]), str(s["name"])) for s in record["students"]]
        except FileNotFoundError:
            raise ValueError(
                f"{folder} has no {RECORD}. Name the folder that `labutil assign --out` wrote."
            ) from None
        except (ValueError, LookupError, TypeError):
            raise ValueError(
                f"{folder / RECORD} is damaged. Delete it, and assign again with the whole roster."
            ) from None
        require_format(folder, version, FORMAT)
        own = [copy_in(folder, name) for name in record.get("own_labs", [])]
        labs = [full_name(lab, own) for lab in labs]
        return Assignment(labs, students, record.get("aliases", {}), record.get("roster", {}))

    def enrol(self, roster: list[Student]) -> None:
        """Add the students who are new. The others keep their ids, and take any new name."""
        known = {student_key(student.id): student for student in self.students}
        absent = known.keys() - {student_key(student.id) for student in roster}
        absent_by_unpadded_id = {key.lstrip("0"): known[key] for key in absent}
        for student in roster:
            key = student_key(student.id)
            lookalike = absent_by_unpadded_id.get(key.lstrip("0"))
            if lookalike and key not in known:
                raise ValueError(
                    f"The roster has {student.id!r}, where this assignment has {lookalike.id!r}. "
                    "A spreadsheet may have changed the leading zeros: export the ids as text."
                )
            old = known.get(key, student)
            known[key] = Student(old.id, student.name or old.name)
        self.students = list(known.values())

    def learn(self, aliases: Mapping[str, list[str]]) -> None:
        """Add a roster's other identifiers to the students that it shares with this class."""
        for identity, others in aliases.items():
            same_id = [s for s in self.students if student_key(s.id) == student_key(identity)]
            by_alias = [s for s in self.students if s.id in others]
            for student in same_id or by_alias:
                known = {identity, *others, *self.aliases.get(student.id, [])}
                self.aliases[student.id] = sorted(known - {student.id})

    def write(self, folder: Path) -> None:
        record = {
            "format": FORMAT,
            "labs": self.labs,
            "own_labs": [lab for lab in self.labs if isinstance(lab, OwnLab)],
            "students": [s._asdict() for s in self.students],
            "aliases": self.aliases,
            "roster": self.roster,
        }
        replace_file(folder / RECORD, json.dumps(record, indent=1, ensure_ascii=False) + "\n")


def require_format(folder: Path, found: object, known: int) -> None:
    """Refuse a folder that a later labutil wrote."""
    if found != known:
        raise ValueError(
            f"{folder} has the format {found}, and this labutil reads {known}. Upgrade labutil."
        )


def assign(
    labs: list[str],
    roster: list[Student],
    folder: Path,
    export: Roster | None = None,
    options: Mapping[str, str] | None = None,
    say: Say = lambda note: None,
) -> tuple[int, int]:
    """Add the labs and the students to `folder`. Return how many students and notebooks are new.

    No file that exists is touched, and nobody is dropped. A copy of the `export` that the roster
    came from is kept, with the `options` that read it, for grading to fill in. A lab is a number,
    a name or a folder. Notes for the teacher go to `say`.
    """
    assignment = Assignment.read(folder) if (folder / RECORD).exists() else Assignment()
    size_before = len(assignment.students)
    if export:
        roster = [_as_known(student, assignment, export) for student in roster]
    assignment.enrol(roster)
    assignment.labs = sorted(with_labs(assignment.labs, list(map(lab_named, labs)), folder, say))
    if export:
        copy_name = f"rosters/{digest(export.data)[:12]}"
        replace_file(folder / copy_name, export.data)
        assignment.roster = {"file": copy_name, **(options or {})}
        assignment.learn(export.aliases)
    assignment.write(folder)
    notebooks = 0
    faults = []
    for lab in assignment.labs:
        added, own_faults = _write_lab(lab, assignment.students, folder)
        notebooks += added
        faults += own_faults
    if faults:
        advice = (
            "Some students' parameters may have no right answer. Mend the lab, and assign it into "
            "a new folder."
        )
        raise ValueError("\n- ".join([advice, *faults]))
    return len(assignment.students) - size_before, notebooks


def _as_known(student: Student, assignment: Assignment, export: Roster) -> Student:
    """Keep the id of a student whom an earlier roster listed under another identifier.

    Their parameters hang on that id. A short number, such as a platform's own, is not trusted
    without the name, since it may be another student's id.
    """
    listed = {student_key(other.id) for other in export.students}
    aliases = {student_key(alias) for alias in export.aliases.get(student.id, [])}
    if any(student_key(old.id) == student_key(student.id) for old in assignment.students):
        return student
    for old in assignment.students:
        is_alias = student_key(old.id) in aliases - listed
        if is_alias and (old.name == student.name or not old.id.isdecimal()):
            return Student(old.id, student.name)
    return student


def _write_lab(lab: str, students: list[Student], folder: Path) -> tuple[int, list[str]]:
    """Write what is missing. Return how many students' notebooks that is, and any faults."""
    files = student_files(lab)

    def path(side: str, student: Student) -> Path:
        return folder / side / safe_name(student.id) / f"{lab}.ipynb"

    def write(side: str, student: Student, notebook: NotebookNode) -> bool:
        path(side, student).parent.mkdir(parents=True, exist_ok=True)
        copy_missing(files, path(side, student).parent)
        return write_new(path(side, student), nbformat.writes(notebook) + "\n")

    worked = without_outputs(worked_edition(lab))
    blank = student_edition(worked)
    added = 0
    for student in students:
        if not path("students", student).exists():
            added += write("students", student, personal(blank, student))
    waiting = [student for student in students if not path("answers", student).exists()]
    if not waiting:
        return added, []
    faults = []
    with progress_bar(len(waiting), "student") as bar:
        for student, notebook, fault in answers_for(lab, worked, waiting):
            if fault:
                faults.append(f"In lab {lab}, for {student.id!r}, {fault}")
            else:
                write("answers", student, notebook)
            bar.update()
    return added, faults
