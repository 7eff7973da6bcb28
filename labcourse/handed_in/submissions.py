"""Sorting what was handed in: the notebooks, whose and which lab's each is, and their files."""

import re
import tempfile
from collections import defaultdict
from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from nbformat import NotebookNode

from labcourse.assignment import Assignment
from labcourse.handed_in.batches import LITTER
from labcourse.handed_in.helper_files import HelperFiles
from labcourse.handed_in.inbox import File, Inbox
from labcourse.handed_in.notebook_files import (
    MAX_CODE,
    code_cells,
    lab_call,
    lab_calls,
    lab_of,
    read_cells,
    runnable_code,
)
from labcourse.handed_in.owners import Register, Verdict
from labcourse.handed_in.paths import date_in, folders_of, sender_of
from labcourse.labs import course_names
from labcourse.rosters.roster import Student

__all__ = ["MAX_CODE", "NOBODY", "Submission", "code_cells", "collect", "lab_call", "sort_out"]

NOBODY = "nobody"  # what a teacher types to leave a file out
_ARCHIVE = re.compile(r"\.(rar|7z|tar|gz|tgz|bz2|xz)$", re.IGNORECASE)
_ARCHIVE_REASON = "an archive that labutil cannot open. Unpack it, and grade that folder too"


@dataclass
class Submission:
    """A file that is a notebook, or is named like one."""

    path: str
    cells: list[str] | None  # the code, or None if the file is no notebook
    variant: str | None = None  # the id in its call of Lab
    lab: str | None = None
    student: Student | None = None
    notebook: list[NotebookNode] = field(default_factory=list)  # all its cells
    file: Any = None  # the File in the inbox
    verdict: Verdict = field(default_factory=lambda: Verdict(None))
    beside: dict[str, File] = field(default_factory=dict)  # under the names that its code uses

    @property
    def lateness(self) -> tuple[Any, ...]:
        """A key to sort attempts by: a platform's date, the batch, the file's time, "lab (2)"."""
        numbers = [int(number) for number in re.findall(r"\d{1,9}", self.path)]
        return date_in(self.path), self.file.batch, self.file.time, numbers, self.path


class Other(NamedTuple):
    """A file that is not marked."""

    file: File
    owner: Student | None
    reason: str

    @property
    def is_unopened(self) -> bool:
        """Whether it may hold work that nobody has seen."""
        unread = self.reason == _ARCHIVE_REASON or self.file.problem not in ("", LITTER)
        return unread and not self.file.gone


@dataclass
class Sorted:
    """Every file in the inbox, as one or the other."""

    submissions: list[Submission]
    others: list[Other]


def sort_out(inbox: Inbox, assignment: Assignment, settled: Mapping[str, str]) -> Sorted:
    """Sort the inbox. `settled` holds the ids that the teacher gave to files, by their keys."""
    register = Register(assignment.students, assignment.aliases, assignment.labs)
    read = [_as_notebook(inbox, file, assignment.labs) for file in inbox.files]
    notebooks = [submission for submission in read if submission]
    shared = _shared_folders(notebooks, register)
    for submission in notebooks:
        _find_owner(submission, _own_parts(submission.path, shared), register, settled)
    submissions = [s for s in notebooks if not _is_superseded(s, notebooks, register)]
    _doubt_shared_ids(submissions, register, settled)

    by_path = {f: register.weigh(_own_parts(f.path, shared), []).owner for f in inbox.files}
    owners = by_path | {submission.file: submission.student for submission in notebooks}
    marked = [submission.file for submission in submissions]
    helpers = HelperFiles(marked, owners, by_path)
    for submission in submissions:
        submission.beside = helpers.beside(submission.file)

    used = {file for submission in submissions for file in submission.beside.values()}
    superseded = {submission.file for submission in notebooks}.difference(marked)
    unmarked = set(inbox.files).difference(marked)
    others = []
    for file in sorted(unmarked, key=lambda file: (file.path, file.batch)):
        others.append(Other(file, owners[file], _reason(file, used, superseded)))
    return Sorted(submissions, others)


def _find_owner(
    submission: Submission, parts: list[str], register: Register, settled: Mapping[str, str]
) -> None:
    """Fill in a submission's verdict, student and variant."""
    code = submission.cells or []
    ids = [call["student"] for call in lab_calls(code) if "student" in call]
    if submission.file.key in settled:
        submission.verdict = Verdict(register.with_id(settled[submission.file.key]))
    else:
        submission.verdict = register.weigh(parts, ids)
    submission.student = submission.verdict.owner
    own = [i for i in ids if submission.student and register.with_id(i) == submission.student]
    submission.variant = own[0] if own else lab_call(code).get("student")


def collect(source: Path, assignment: Assignment) -> list[Submission]:
    """Return every notebook in one batch."""
    with tempfile.TemporaryDirectory() as scratch:
        inbox = Inbox(Path(scratch))
        inbox.add(source, [student.name for student in assignment.students])
        return sort_out(inbox, assignment, {}).submissions


def _as_notebook(inbox: Inbox, file: File, assigned: list[str]) -> Submission | None:
    """Return a submission if either the file's contents or its name are those of a notebook."""
    cells = read_cells(inbox.read(file))
    named_so = re.search(r"\.ipynb(\.json|\.txt)?$", file.path, re.IGNORECASE)
    if file.problem == LITTER or (not cells and not named_so):
        return None
    code = runnable_code(cells)
    lab = lab_of(code or [], assigned) or _lab_by_path(file.path, assigned)
    return Submission(file.path, code, lab=lab, notebook=cells or [], file=file)


def _lab_by_path(path: str, assigned: list[str]) -> str | None:
    """Return the lab that a path names, or else the only one that was assigned."""
    for lab in [*assigned, *course_names()]:
        if lab.lower() in path.lower():
            return lab
    return assigned[0] if len(assigned) == 1 else None


def _shared_folders(submissions: list[Submission], register: Register) -> set[str]:
    """Return the folders whose names are no evidence, as that of a course such as "NEUR 101".

    Below such a folder, the paths name different students. Or else the ids inside differ, and the
    folder's own name is nobody's.
    """
    named_below: dict[str, set[frozenset[Student]]] = defaultdict(set)
    ids_inside: dict[str, set[Student]] = defaultdict(set)
    for submission in submissions:
        evidence = [register.named_by(part) for part in submission.path.split("/")]
        student = register.with_id(lab_call(submission.cells or []).get("student", ""))
        for depth, folder in enumerate(folders_of(submission.path)):
            for named in evidence[depth:]:
                named_below[folder].update(map(frozenset, named))
            is_named_for_someone = depth > 0 and evidence[depth - 1]
            if student and not is_named_for_someone:
                ids_inside[folder].add(student)
    mixed = {f for f in named_below if len(named_below[f]) > 1 or len(ids_inside[f]) > 1}
    return {folder for folder in mixed if not sender_of(folder)}


def _own_parts(path: str, shared: set[str]) -> list[str]:
    """Return the parts of a path below its deepest shared folder."""
    depths = [depth for depth, folder in enumerate(folders_of(path)) if folder in shared]
    return path.split("/")[max(depths, default=0) :]


def _doubt_shared_ids(
    submissions: list[Submission], register: Register, settled: Container[str]
) -> None:
    """Leave it to the teacher where only the id inside gives two senders' files to one student."""
    senders = defaultdict(set)
    for submission in submissions:
        senders[submission.student, submission.lab].add(sender_of(submission.path))
    for submission in submissions:
        student = submission.student
        path = submission.path
        if student is None or submission.file.key in settled or not sender_of(path):
            continue
        evidence = [named for part in path.split("/") for named in register.named_by(part)]
        is_named = any(student in named for named in evidence)
        has_several_senders = len(senders[student, submission.lab] - {""}) > 1
        if has_several_senders and not is_named:
            doubt = f"the id inside is {student.id}, as in a file that someone else handed in"
            submission.verdict = Verdict(None, doubt, (student,))
            submission.student = None


def _is_superseded(old: Submission, submissions: list[Submission], register: Register) -> bool:
    """Return whether a notebook that has left its folder or zip was only changed or moved there.

    Otherwise it still counts: what took its place is another lab, or another student's.
    """
    if not old.file.gone:
        return False
    has_own_id = old.student is not None and register.with_id(old.variant or "") == old.student
    for new in submissions:
        if new.file.gone and new.file.batch <= old.file.batch:
            continue
        is_same_work = (new.student, new.lab) == (old.student, old.lab)
        is_new_version = is_same_work and new.cells is not None
        if new.path == old.path and (is_new_version or old.cells is None):
            return True
        is_moved = new.file.digest == old.file.digest and new.file.source == old.file.source
        if is_moved and new.file.batch > old.file.batch and (is_same_work or not has_own_id):
            return True
    return False


def _reason(file: File, used: set[File], superseded: set[File]) -> str:
    if file in superseded:
        return "a notebook that has been changed or moved since"
    if file.problem:
        return file.problem
    if _ARCHIVE.search(file.path):
        return _ARCHIVE_REASON
    if file in used:
        return "not a notebook. It lay beside one while that was run"
    return "not a notebook"
