"""Grading a class. `grade` calls the folders beside this file in this order:

- `rosters` reads the class list, and at the end fills the scores into it.
- `handed_in` keeps each file that was handed in, and finds whose it is.
- `marking` runs a notebook in a kernel, and returns its outcome.
- `results` makes an entry for each student and lab, and keeps what the teacher types.
- `pages` writes the feedback and the teacher's pages.
"""

import copy
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

from labcourse.assignment import Assignment
from labcourse.common.arguments import positive, whole
from labcourse.handed_in.batches import LITTER
from labcourse.handed_in.inbox import Inbox, stored_name
from labcourse.handed_in.submissions import Sorted, Submission, sort_out
from labcourse.marking.outcomes import Outcomes
from labcourse.marking.running import Limits, mark
from labcourse.materials import student_files
from labcourse.pages.class_pages import class_page, written_page
from labcourse.pages.feedback import feedback_page, feedback_zip
from labcourse.results import format_1
from labcourse.results.attempts import Attempt, entry_for, merit, settle_revisions
from labcourse.results.entries import MISSING, Entry
from labcourse.results.gradebook import Gradebook
from labcourse.results.upload import Upload
from labcourse.writing import replace_file, safe_name


def grade(
    folder: Path,
    source: Path,
    results: Path,
    limits: Limits,
    workers: int | None = None,
    *,
    roster: Path | None = None,
    columns: list[str] | None = None,
    say: Callable[[str], None] = lambda note: None,
) -> tuple[list[Entry], list[str]]:
    """Add a batch to the results. Return the entries, and the notebooks that fit no entry.

    `roster` is an export to fill in, in place of the one that the labs were assigned from, and
    `columns` are its headers for the labs, in their order. Notes for the teacher go to `say`.
    """
    whole("--timeout", limits.seconds, at_least=1)
    positive("--memory", limits.gigabytes)
    assignment = Assignment.read(folder)
    _require_apart(folder, source, results)
    upload = Upload(folder, assignment, results, roster, columns or [])
    if upload.roster:
        assignment.learn(upload.roster.aliases)
    book = Gradebook(results, assignment.students, assignment.labs)  # a bad mark stops us now

    inbox = Inbox(results / "state" / "inbox")
    inbox.add(source, [student.name for student in assignment.students])
    found = sort_out(inbox, assignment, book.owners)
    counted = [s for s in found.submissions if _counts(s, assignment)]
    outcomes = Outcomes(results / "state" / "runs", inbox, limits)
    outcomes.complete(counted, mark, workers)

    book = Gradebook(results, assignment.students, assignment.labs)  # with what was typed since
    entries = _entries(assignment, found.submissions, outcomes, book, limits)
    _flag_other_files(entries, found)
    book.write(entries, found.submissions)
    _write_pages(book, entries)
    strays = [_why_not_counted(s) for s in found.submissions if not _counts(s, assignment)]
    _write_not_counted(results, strays, entries, found, assignment.labs)

    notes = [*book.notes, *upload.write(book, entries)]
    notes += [f"This computer could not run {why}" for why in outcomes.failures.values()]
    for note in notes:
        say(note)
    unopened = [f"{other.file.path}: {other.reason}" for other in found.others if other.is_unopened]
    return entries, strays + unopened


def _counts(submission: Submission, assignment: Assignment) -> bool:
    return submission.student is not None and submission.lab in assignment.labs


def _require_apart(folder: Path, source: Path, results: Path) -> None:
    if results.resolve().is_relative_to(source.resolve()):
        raise ValueError(
            "--out lies inside the submissions, which are never changed. Put it beside them."
        )
    if (folder / "answers").is_dir() and folder.resolve().is_relative_to(source.resolve()):
        raise ValueError(
            f"{source} holds your answers, which would be counted as the students' work. Name a "
            "folder that holds only what they handed in."
        )


def _entries(
    assignment: Assignment,
    submissions: list[Submission],
    outcomes: Outcomes,
    book: Gradebook,
    limits: Limits,
) -> list[Entry]:
    """Return an entry for each student in each lab."""
    attempts = defaultdict(list)
    for submission in submissions:
        if _counts(submission, assignment):
            attempt = Attempt(submission, outcomes.of(submission))
            attempts[submission.student, submission.lab].append(attempt)
    entries = []
    for student in assignment.students:
        for lab in assignment.labs:
            entry = entry_for(student, lab, attempts[student, lab])
            if entry.key() in book.carried:
                entry = _against_earlier(entry, submissions, book, limits)
            entries.append(entry)
    for lab in assignment.labs:
        settle_revisions(entries, lab)
    return entries


def _against_earlier(
    entry: Entry, submissions: list[Submission], book: Gradebook, limits: Limits
) -> Entry:
    """Return the entry that counts, beside one carried from results of format 1."""
    carried = copy.deepcopy(book.carried[entry.key()])
    earlier = Entry(entry.student, entry.lab, revision=1, **carried)

    def was_graded(submission: Submission) -> bool:
        return format_1.was_graded(book.folder, entry.lab, entry.student, submission.cells, limits)

    if not any(was_graded(s) for s in submissions if s.student == entry.student):
        for submission in submissions:
            if was_graded(submission):  # but it is no longer taken to be this student's
                entry.flag("earlier marks dropped", f"they were for {submission.path}")
                return entry
        return earlier if entry.has(MISSING) or merit(earlier) > merit(entry) else entry

    changed = []
    for name, outcome in entry.outcomes.items():
        is_comparable = name in earlier.outcomes and entry.key(name) not in book.marks
        if is_comparable and outcome["score"] != earlier.outcomes[name]["score"]:
            changed.append(name)
    if changed:
        entry.flag("marked differently since the upgrade", ", ".join(changed))
    return entry


def _flag_other_files(entries: list[Entry], found: Sorted) -> None:
    """Say in a student's row if a file that is not counted may be theirs."""
    unclear = [s for s in found.submissions if s.verdict.doubt]
    with_files = {other.owner for other in found.others if other.file.problem != LITTER}
    labs = {entry.lab for entry in entries}
    with_files |= {s.student for s in found.submissions if s.lab not in labs}
    for entry in entries:
        of_this_lab = [s for s in unclear if s.lab in (entry.lab, None)]
        doubts = [s for s in of_this_lab if entry.student in s.verdict.involved]
        if any(s.student is None or entry.has(MISSING) for s in doubts):
            entry.flag("a file may be theirs", "see owners.csv")
        elif entry.has(MISSING) and entry.student in with_files:
            entry.flag("handed in other files", "see not_counted.txt")


def _why_not_counted(submission: Submission) -> str:
    if submission.student and submission.cells is None:
        return f"{submission.path}: {submission.file.problem or 'cannot be read as a notebook'}"
    if submission.student:
        return f"{submission.path}: not one of the assigned labs"
    if submission.verdict.doubt:
        return f"{submission.path}: {submission.verdict.doubt}. Say whose it is in owners.csv"
    return f"{submission.path}: left out by you, in owners.csv"


def _write_pages(book: Gradebook, entries: list[Entry]) -> None:
    by_student = defaultdict(list)
    for entry in entries:
        by_student[entry.student].append(entry)
    for student, own in by_student.items():
        page = feedback_page(book, own)
        replace_file(book.folder / "feedback" / f"{safe_name(student.id)}.html", page)
    replace_file(book.folder / "feedback.zip", feedback_zip(book, entries))
    replace_file(book.folder / "class.html", class_page(book, entries))
    replace_file(book.folder / "written.html", written_page(entries))


def _write_not_counted(
    results: Path, strays: list[str], entries: list[Entry], found: Sorted, labs: list[str]
) -> None:
    lines = list(strays)
    for entry in entries:
        others = entry.files[1:]
        if not entry.handed_in_as:  # its marks are carried, so none of its files here counts
            own = [s for s in found.submissions if s.student == entry.student]
            others = [s.path for s in own if s.lab == entry.lab]
        lines += [f"{path}: a second file for {entry.student.id}, not counted" for path in others]
    handed_out = [file for lab in labs for file in student_files(lab).values()]
    ours = {stored_name(file.read_bytes()) for file in handed_out}
    theirs = [other for other in found.others if other.file.digest not in ours]
    lines += [f"{other.file.path}: {other.reason}" for other in theirs]
    replace_file(results / "not_counted.txt", "".join(f"{line}\n" for line in lines))
