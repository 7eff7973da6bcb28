import csv

import nbformat
import pytest

from labcourse import grading
from labcourse.labs import exercises_of
from labutil import cli

LAB = "01_methods_comparison"


def run(*words):
    return cli.main(list(map(str, words)))


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def graded(course, tmp_path, *options, source="in"):
    """Grade into tmp_path/out, and return the rows of the grades by id."""
    assert run("grade", course, tmp_path / source, "--out", tmp_path / "out", *options) == 0
    return {row["student_id"]: row for row in table(tmp_path / "out" / "grades.csv")}


def feedback(tmp_path, student):
    return (tmp_path / "out" / "feedback" / f"{student}.html").read_text(encoding="utf-8")


def edit_in_excel(path, student, encoding="cp1252", **cells):
    """Change a student's row, and save as a European Excel does."""
    rows = [row | cells if row["student_id"] == student else row for row in table(path)]
    header = list(dict.fromkeys([*rows[0], *cells]))
    with path.open("w", encoding=encoding, errors="replace", newline="") as file:
        writer = csv.DictWriter(file, header, delimiter=";")
        writer.writeheader()
        writer.writerows(row | {"student_id": row["student_id"].lstrip("0")} for row in rows)


def save(path, *cells):
    """Write a notebook. A string is a code cell."""
    cells = [nbformat.v4.new_code_cell(c) if isinstance(c, str) else c for c in cells]
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path)


def opening(student, lab="01", revision=1):
    call = f'lu.Lab("{lab}", student="{student}", revision={revision})'
    return f"import numpy as np\nimport labutil as lu\nlab = {call}"


@pytest.fixture(scope="session")
def course(tmp_path_factory):
    """Lab 01, assigned to ten students."""
    folder = tmp_path_factory.mktemp("course")
    lines = ["id,name", "007,=Formula <b>", *(f"s{k:02},Student Number{k}" for k in range(1, 9))]
    (folder / "roster.csv").write_text("\n".join([*lines, "s09,Иван Петров"]), encoding="utf-8")
    assert run("assign", "01", "--roster", folder / "roster.csv", "--out", folder / "set") == 0
    return folder / "set"


@pytest.fixture
def no_kernels(monkeypatch):
    """For tests of the books: a notebook passes the exercises named in its last line of code."""

    def mark(lab, student, cells, *_):
        passed, _, text = cells[-1].source.partition("|")
        revision = 2 if "revision=2" in cells[0].source else 1
        outcomes = {}
        for exercise in exercises_of(lab, revision):
            right = exercise.name in passed.split() or (passed == "all" and bool(exercise.judge))
            outcomes[exercise.name] = {
                "status": "passed" if right else "wrong" if exercise.judge else "submitted",
                "message": "" if right else f"Slip in <{exercise.name}>.",
                "score": exercise.points * right,
                "text": "" if exercise.judge else text,
                "errors": [],
            }
        return dict(revision=revision, exercises=outcomes, troubles=[], errors=[], modules=[])

    monkeypatch.setattr(grading, "mark", mark)
