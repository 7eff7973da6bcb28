"""Trying a lab from its source, and storing its worked edition."""

import copy
import json
import sys
from collections.abc import Callable, Iterator

import nbformat
from nbformat import NotebookNode

from labcourse import host
from labcourse.editions import freeze, student_edition, worked_path
from labcourse.exercise import PASSED, SUBMITTED, WRONG
from labcourse.faults import faults_of, never_checked, remarks_on
from labcourse.handed_in.notebook_files import read_cells
from labcourse.labs import CHECKS, OwnLab, course_names, exercises_of, full_name, source_path
from labcourse.materials import in_words, lab_files
from labcourse.personal import answers_for
from labcourse.rosters.roster import Student
from labcourse.sources import drop_claims, is_claim, place_of, read_source
from labcourse.trials import Failure, trial_of
from labcourse.writing import digest, digest_of_files, replace_file

Say = Callable[[str], None]
SAMPLE = [Student(f"s{number}", "A Name") for number in (1, 2, 3)]  # whose parameters are tried


def build(lab: str, say: Say = lambda note: None) -> None:
    """Try a lab, and store it with its outputs. Its faults are raised as one ValueError."""
    lab = full_name(lab)
    require_unedited(lab)
    worked = tried(lab, say)
    require_unedited(lab)  # nor in the meantime
    replace_file(worked_path(lab), nbformat.writes(worked) + "\n")
    if isinstance(lab, OwnLab):
        say(in_words(lab))


def tried(lab: str, say: Say) -> NotebookNode:
    """Return the worked edition, once its solutions have passed and its blanks have not."""
    notebook = read_source(lab)
    made_from = _digest_of_lab(lab)
    _refuse(lab, faults_of(lab, notebook))
    unrun = drop_claims(copy.deepcopy(notebook))
    for remark in remarks_on(lab, unrun):
        say(remark)
    _refuse(lab, list(_faults_of_solutions(lab, notebook)))
    _refuse(lab, list(_faults_of_blanks(lab, unrun, say)))
    _refuse(lab, _faults_for_other_ids(lab, unrun))

    freeze(drop_claims(notebook))
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for count, cell in enumerate(code, start=1):
        cell.execution_count = count
        for output in cell.outputs:
            if "execution_count" in output:
                output.execution_count = count
    if isinstance(lab, OwnLab):
        notebook.metadata.labutil.built = {"from": made_from, "cells": _digest_of(notebook.cells)}
    return notebook


def _refuse(lab: str, faults: list[str]) -> None:
    if faults:
        raise ValueError(
            "\n- ".join([f"Lab {lab} is not ready, and nothing was written.", *faults])
        )


def _in_words(failure: Failure, source: str, lab: str) -> str:
    line = failure.line if source == failure.cell.source else 1  # a blank moves the lines
    kind = "claims cell" if is_claim(failure.cell) else "cell"
    return f"{kind} at {place_of(source, lab, line)} {failure.what}"


def _faults_of_solutions(lab: str, notebook: NotebookNode) -> Iterator[str]:
    """Run the source, claims included, and leave the outputs in it."""
    with trial_of(lab) as trial:
        trial.run([host.before_building])
        failures = trial.run(notebook.cells)
        results = trial.results()
    for exercise in exercises_of(lab):
        result = results.get(exercise.name)
        if result is None and not failures:
            yield never_checked(exercise)
        elif result and result.status == WRONG and exercise.is_written:
            yield f"Exercise {exercise.name!r} has no judge in {CHECKS}, so it takes only text."
        elif result and result.status not in (PASSED, SUBMITTED):
            yield f"The solution to exercise {exercise.name!r} fails its check: {result!r}"
    for failure in failures:
        yield f"The {_in_words(failure, failure.cell.source, lab)}"
        if failure.error in ("FileNotFoundError", "ModuleNotFoundError"):
            yield (
                f"It was run among a student's files. {in_words(lab)} To hand out a file or a "
                "folder, name it outside the solutions, as `trace.csv` or `data/`."
            )


def _faults_of_blanks(lab: str, worked: NotebookNode, say: Say) -> Iterator[str]:
    blank = student_edition(worked)
    with trial_of(lab) as trial:
        failures = trial.run(blank.cells, go_on=True)
        results = trial.results()
    for failure in failures:
        source = worked.cells[blank.cells.index(failure.cell)].source
        words = f"With the blanks left in, the {_in_words(failure, source, lab)}"
        if trial.alive:
            say(f"{words}. A student's Run All will stop there until that is answered.")
        else:
            yield words
    for result in results.values():
        if result.status in (PASSED, SUBMITTED):
            yield (
                f"The blank of exercise {result.name!r} passes, so a student need not answer it. "
                "Put the whole answer between # BEGIN SOLUTION and # END SOLUTION, and let its "
                "judge test that part."
            )


def _faults_for_other_ids(lab: str, worked: NotebookNode) -> list[str]:
    for answers in answers_for(lab, worked, SAMPLE):
        if answers.fault:
            return [f"With the parameters of the id {answers.student.id!r}, {answers.fault}"]
    return []


def _digest_of(cells: list[NotebookNode]) -> str:
    return digest(json.dumps([cell.source for cell in cells if cell.source.strip()]).encode())[:16]


def _digest_of_lab(lab: str) -> str:
    return digest(f"{lab} {digest_of_files(lab_files(lab).values())}".encode())[:16]


def _stamp(lab: str) -> dict[str, str]:
    """Return the digests that a teacher's worked edition was stored with, if there is one."""
    try:
        return dict(json.loads(worked_path(lab).read_bytes())["metadata"]["labutil"]["built"])
    except (FileNotFoundError, ValueError, LookupError, TypeError):
        return {}


def is_built(lab: str) -> bool:
    """Return whether a teacher's stored worked edition was made from the lab as it is now."""
    return _stamp(lab).get("from") == _digest_of_lab(lab)


def require_unedited(lab: str) -> None:
    """Refuse to go on if a teacher has written into the worked edition, in place of the source."""
    path = worked_path(lab)
    if not isinstance(lab, OwnLab) or not path.exists():
        return
    if _stamp(lab).get("cells") != _digest_of(read_cells(path.read_bytes()) or []):
        raise ValueError(
            f"{path} holds changes of your own, which would be lost: that file is made from "
            f"{source_path(lab.folder).name}. Put them there, and then move or delete {path.name}."
        )


if __name__ == "__main__":
    for chosen in sys.argv[1:] or course_names():
        build(chosen, print)
