"""Grading a class."""

import hashlib
import json
from collections import defaultdict
from contextlib import closing
from importlib.metadata import version
from pathlib import Path
from typing import Any

from labutil.course.lab import student_key
from labutil.course.teaching.assignment import Assignment
from labutil.course.teaching.feedback import feedback_page
from labutil.course.teaching.files import replace_file, safe_name
from labutil.course.teaching.gradebook import Entry, Gradebook
from labutil.course.teaching.roster import Student
from labutil.course.teaching.running import Limits, mark
from labutil.course.teaching.submissions import Submission, collect
from labutil.errors import positive, whole
from labutil.solvers.sharing import Tick, share


def grade(
    folder: Path, source: Path, results: Path, limits: Limits, workers: int | None = None
) -> tuple[list[Entry], list[str]]:
    """Write the grades and the feedback. Return the entries, and the files that fit no entry."""
    whole("--timeout", limits.seconds, at_least=1), positive("--memory", limits.gigabytes)
    assignment = Assignment.read(folder)
    if results.resolve().is_relative_to(source.resolve()):
        raise ValueError(
            "--out lies inside the submissions, which are never changed. Put it beside them."
        )
    submissions = collect(source, assignment)
    Gradebook(results, assignment.students, assignment.labs)  # so that a bad mark stops us now

    handed_in, strays = defaultdict(list), []
    for submission in submissions:
        if submission.student and submission.lab in assignment.labs:
            handed_in[submission.student, submission.lab].append(submission)
        else:
            reason = (
                "not one of the assigned labs"
                if submission.student
                else "no student on the roster is named in it"
            )
            strays.append(f"{submission.path}: {reason}")

    def record(submission: Submission) -> Path:
        """Where the outcome is kept. An unchanged submission is never run twice."""
        assert submission.student
        facts = [
            version("labutil"),
            submission.lab,
            submission.student.id,
            submission.cells,
            limits,
        ]
        return (
            results
            / "state"
            / "runs"
            / f"{hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:32]}.json"
        )

    def run(submission: Submission, tick: Tick) -> None:
        assert submission.student and submission.lab and submission.cells is not None
        outcome = mark(submission.lab, submission.student.id, submission.cells, limits, tick)
        replace_file(record(submission), json.dumps(outcome))
        tick(1)

    readable = {record(s): s for group in handed_in.values() for s in group if s.cells is not None}
    tasks = [(submission, 0) for path, submission in readable.items() if not path.exists()]
    with closing(share(run, tasks, len(tasks), "notebook", workers)) as finished:
        list(finished)

    entries = []
    for student in assignment.students:
        for lab in assignment.labs:
            group = handed_in[student, lab]
            outcomes = [
                json.loads(record(s).read_bytes()) if s.cells is not None else None for s in group
            ]
            entries.append(_entry(student, lab, list(zip(group, outcomes, strict=True))))

    # Open it again, for marks entered while the notebooks ran.
    book = Gradebook(results, assignment.students, assignment.labs)
    book.write(entries)
    for student in assignment.students:
        own = [entry for entry in entries if entry.student == student]
        replace_file(
            results / "feedback" / f"{safe_name(student.id)}.html", feedback_page(book, own)
        )
    doubled = [
        f"{name}: a second file for {e.student.id}, not counted"
        for e in entries
        for name in e.files[1:]
    ]
    replace_file(results / "not_counted.txt", "".join(f"{line}\n" for line in strays + doubled))
    return entries, strays


def _entry(student: Student, lab: str, marked: list[tuple[Submission, Any]]) -> Entry:
    def merit(pair: tuple[Submission, Any]) -> tuple[int, int]:
        outcomes: Any = pair[1]["exercises"].values() if pair[1] else [{"score": -1, "text": ""}]
        return sum(o["score"] for o in outcomes), sum(len(o["text"]) for o in outcomes)

    if not marked:
        return Entry(student, lab, ["missing"])
    marked.sort(key=merit, reverse=True)
    (best, outcome), files = marked[0], [submission.path for submission, _ in marked]
    status = list(outcome["troubles"] or ["graded"]) if outcome else ["corrupt"]
    if len(marked) > 1:
        status.append(f"duplicate ({len(marked)} files)")
    if best.variant is not None and student_key(best.variant) != student_key(student.id):
        status.append(f"wrong variant ({best.variant[:60] or 'no id'})")
    return Entry(student, lab, status, outcome["exercises"] if outcome else {}, files)
