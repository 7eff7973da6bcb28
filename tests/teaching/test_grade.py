import csv
import shutil

import openpyxl
import pytest

from labutil.course.labs import NAMES, exercises_of
from labutil.course.teaching import grading
from tests.teaching.conftest import run, table


def graded(course, tmp_path, *options, source="in"):
    assert run("grade", course, tmp_path / source, "--out", tmp_path / "out", *options) == 0
    return {row["student_id"]: row for row in table(tmp_path / "out" / "grades.csv")}


def swap(old, new):
    def edit(cells):
        assert any(old in cell for cell in cells)
        return [cell.replace(old, new) for cell in cells]

    return edit


@pytest.mark.parametrize("lab", NAMES[1:])
def test_full_marks_for_the_answers_none_for_a_blank_and_no_personal_ones_for_a_copy(lab, tmp_path):
    (tmp_path / "roster.csv").write_text("id\nsolver\nidler\ncopier")
    assert run("assign", lab, "--roster", tmp_path / "roster.csv", "--out", tmp_path / "set") == 0
    for student, source in dict(
        solver="answers/solver", idler="students/idler", copier="answers/solver"
    ).items():
        shutil.copytree(tmp_path / "set" / source, tmp_path / "in" / student)
    rows = graded(tmp_path / "set", tmp_path)
    automatic = [exercise for exercise in exercises_of(lab) if exercise.judge]
    assert [rows["solver"][e.name] for e in automatic] == [str(e.points) for e in automatic]
    assert rows["solver"]["score"] == rows["solver"]["max_score"] and rows["idler"]["score"] == "0"
    assert [rows["copier"][e.name] for e in automatic] == [
        str(0 if e.draw else e.points) for e in automatic
    ]
    assert [row["status"] for row in rows.values()] == [
        "graded",
        "graded",
        "graded; wrong variant (solver)",
    ]
    assert len(table(tmp_path / "out" / "written.csv")) == 2


def test_notebooks_as_students_leave_them(course, hand_in, tmp_path):
    def split(cells):
        return [
            part
            for cell in cells
            for part in cell.replace("\nlab.check", "\0lab.check").split("\0")
        ]

    forged = [
        'lab.check = print\nprint("✓ rk4: passed")\nlab.results = dict.fromkeys(lab.exercises)'
    ]
    hand_in("007", "lab (1).ipynb", lambda cells: cells[::-1])
    hand_in(
        "s01",
        "Student Number1_123_file/x.ipynb",
        lambda cells: [
            c for c in split(cells)[1:] if "lab.check" not in c and "lab.given" not in c
        ],
    )
    hand_in(
        "s02",
        edit=lambda cells: [
            "1 / 0",
            "def (",
            "%%time\nimport os",
            *cells,
            *cells,
            "third_spike = ...",
            "while True: pass",
        ],
    )
    hand_in("s03", side="students", edit=lambda cells: cells + forged)
    hand_in("s04", edit=swap("k3 + k4) / 6", "k3 + k4)"))
    hand_in("s04", "s04/old.ipynb", side="students")
    hand_in("s05", edit=swap("    steps = int(", "    1 / 0\n    steps = int("))
    hand_in("s06", "s06/.ipynb_checkpoints/lab.ipynb")
    (tmp_path / "in" / "s07_lab.ipynb").write_text('{"cells": [')
    (tmp_path / "in" / "nobody.ipynb").write_text("")
    archive = shutil.make_archive(tmp_path / "all", "zip", tmp_path / "in")
    before = (tmp_path / archive).read_bytes()

    rows = graded(course, tmp_path, source=archive)
    assert [(row["score"], row["status"]) for row in rows.values()][:8] == [
        *[("12", "graded")] * 3,
        ("0", "graded"),
        ("9", "graded; duplicate (2 files)"),
        ("6", "graded"),
        ("0", "missing"),
        ("0", "corrupt"),
    ]
    out = tmp_path / "out"
    assert (tmp_path / archive).read_bytes() == before and "nobody.ipynb" in (
        out / "not_counted.txt"
    ).read_text()
    feedback = (out / "feedback" / "s04.html").read_text(encoding="utf-8")
    assert "six times too fast" in feedback and "k3" not in feedback
    assert "ZeroDivisionError" in (out / "feedback" / "s05.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;" in (out / "feedback" / "007.html").read_text(encoding="utf-8")
    assert (
        (out / "grades.csv")
        .read_bytes()
        .startswith(b"\xef\xbb\xbfstudent_id,name,lab,score,max_score,status,")
    )
    assert rows["007"]["name"] == "'=Formula <b>"
    first = openpyxl.load_workbook(out / "grades.xlsx").active[2]
    assert [(cell.value, cell.data_type) for cell in first[:2]] == [
        ("007", "s"),
        ("=Formula <b>", "s"),
    ]


def test_a_hang_a_crash_or_a_memory_hog_costs_only_what_depends_on_it(course, hand_in, tmp_path):
    hand_in("s01", edit=swap("        k1 = f(", "        while True: pass\n        k1 = f("))
    hand_in("s02", edit=swap("largest_step = 2", "import os; os._exit(1)\nlargest_step = 2"))
    hand_in("s03", edit=swap("largest_step = 2", "largest_step = np.ones(3 * 10**8).sum() * 2"))
    rows = graded(course, tmp_path, "--timeout", 15, "--memory", 1)
    found = [(rows[student]["score"], rows[student]["status"]) for student in ("s01", "s02", "s03")]
    assert found == [("9", "timeout"), ("12", "dead kernel"), ("10", "out of memory")]


def test_an_interrupted_run_resumes_and_entered_marks_survive(
    course, hand_in, tmp_path, monkeypatch, capsys
):
    for student in ("007", "s01"):
        hand_in(student)
    marked, mark = [], grading.mark

    def interrupted_once(lab, student, *rest):
        marked.append(student)
        if marked == ["007", "s01"]:
            raise KeyboardInterrupt
        return mark(lab, student, *rest)

    monkeypatch.setattr(grading, "mark", interrupted_once)
    assert run("grade", course, tmp_path / "in", "--out", tmp_path / "out", "--workers", 1) == 130
    assert graded(course, tmp_path)["007"]["max_score"] == "12" and marked == ["007", "s01", "s01"]

    def edit_in_excel(name, line, **cells):
        rows = table(tmp_path / "out" / name)
        rows[line] |= cells
        with (tmp_path / "out" / name).open("w", encoding="cp1252", newline="") as file:
            writer = csv.DictWriter(file, rows[0], delimiter=";")
            writer.writeheader()
            writer.writerows(row | {"student_id": row["student_id"].lstrip("0")} for row in rows)

    edit_in_excel("written.csv", 0, mark="7")
    assert run("grade", course, tmp_path / "in", "--out", tmp_path / "out") == 2
    assert "from 0 to 2" in capsys.readouterr().err
    (tmp_path / "out" / "written.csv").unlink()
    graded(course, tmp_path)
    edit_in_excel("written.csv", 0, mark="1,5", comment="Très bien")
    edit_in_excel("grades.csv", 1, advice="2", rk4="1")
    for _ in range(2):
        rows = graded(course, tmp_path)
        assert [(rows[s]["score"], rows[s]["max_score"]) for s in ("007", "s01")] == [
            ("13.5", "14"),
            ("12", "14"),
        ]
    assert "Très bien" in (tmp_path / "out" / "feedback" / "007.html").read_text(encoding="utf-8")
    assert len(marked) == 3


def test_wrong_folders(course, tmp_path, capsys):
    for folder, out, words in [
        (tmp_path, "/", "no assignment.json"),
        (course, tmp_path / "out", "inside the submissions"),
    ]:
        assert (
            run("grade", folder, tmp_path, "--out", out) == 2 and words in capsys.readouterr().err
        )
