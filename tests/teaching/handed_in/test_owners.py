"""Whose a file is, and that every file is counted or listed."""

import io
import os
import zipfile

import pytest

from labcourse.assignment import Assignment
from labcourse.handed_in.batches import MAX_BYTES
from labcourse.handed_in.submissions import collect
from labcourse.rosters.roster import Student
from tests.teaching.conftest import LAB, feedback, graded, opening, run, save, table

CLASS = {
    "last": "First1 Last",
    "last2": "First2 Last",
    "101": "Zoë Müller",
    "103": "Ann Lee",
    "smith": "Ann Lee Smith",
    "van_last": "",
    "twin1": "Sam Doe",
    "twin2": "Sam Doe",
    "ivan": "Иван Петров",
}
ASSIGNMENT = Assignment([LAB], [Student(*pair) for pair in CLASS.items()], {"twin2": ["4102"]})


def owners(tmp_path, files):
    for path, inside in files.items():
        save(tmp_path / path, opening(inside))
    found = {s.path: s for s in collect(tmp_path, ASSIGNMENT)}
    return [found[path].student and found[path].student.id for path in files]


@pytest.mark.parametrize(
    ("path", "inside", "owner"),
    [
        ("First2 Last_88101_assignsubmission_file_/lab.ipynb", "last2", "last2"),
        ("First2 Last_88101_assignsubmission_file_/lab.ipynb", "", "last2"),
        ("NEUR 101/Ann Lee_88_assignsubmission_file_/lab.ipynb", "103", "103"),
        ("First1 Last_103_assignsubmission_file_/lab.ipynb", "last", "last"),
        ("First1 Last_103_assignsubmission_file_/lab.ipynb", "", "last"),
        ("mullerzoe_LATE_55_9901_lab-1.ipynb", "", "101"),
        ("doesam_4102_9901_lab.ipynb", "", "twin2"),
        ("Sam Doe/lab.ipynb", "TWIN1", "twin1"),
        ("Lab 1_last2_attempt_2026-10-01-10-00-00_last try.ipynb", "", "last2"),
        ("77-88 - Lee Smith, Ann - Oct 1, 2026 905 AM/lab.ipynb", "", "smith"),
        ("Lab_1_van_last_attempt_2026-10-01-10-00-00_lab.ipynb", "", "van_last"),
        ("Петров Иван/lab.ipynb", "", "ivan"),
        ("lab (1).ipynb", "103", "103"),
        ("smith_lab.ipynb", "", "smith"),
        ("103/lab.ipynb", "101", "103"),  # counted, and flagged
        ("Sam Doe/lab.ipynb", "", None),
        ("NEUR 101/lab.ipynb", "103", None),
        ("Ann Lee/ivan.ipynb", "", None),
        ("lab.ipynb", "stranger", None),
    ],
)
def test_the_evidence_is_weighed(tmp_path, path, inside, owner):
    assert owners(tmp_path, {path: inside}) == [owner]


@pytest.mark.parametrize("folder", ["NEUR 101", "101", "Zoë Müller"])
def test_a_folder_of_the_whole_class_says_nothing(tmp_path, folder):
    files = {
        f"{folder}/Ann Lee/a.ipynb": "",
        f"{folder}/ivan/b.ipynb": "",
        f"{folder}/c.ipynb": "last",
    }
    assert owners(tmp_path, files) == ["103", "ivan", "last"]


def test_a_platforms_folder_is_one_students_whatever_its_files_are_called(tmp_path):
    folder = "Ann Lee_88_assignsubmission_file_"
    files = {f"{folder}/Ann Lee.ipynb": "", f"{folder}/with Zoe Muller.ipynb": ""}
    assert owners(tmp_path, files) == ["103", None]


@pytest.mark.parametrize(("sender", "owner"), [("Ann Lee", "103"), ("Annie L", None)])
def test_an_id_inside_does_not_claim_the_files_of_two_senders(tmp_path, sender, owner):
    files = {
        f"{sender}_88_assignsubmission_file_/lab.ipynb": "103",
        "Not Enrolled_89_assignsubmission_file_/lab.ipynb": "103",
    }
    assert owners(tmp_path, files) == [owner, None]


def test_russian_names_in_a_zip_from_windows(tmp_path):
    save(tmp_path / "lab.ipynb", opening(""))
    name = "Иван Петров_88_assignsubmission_file_/лаба.ipynb"
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.write(tmp_path / "lab.ipynb", "x" * len(name))
    (tmp_path / "all.zip").write_bytes(
        file.getvalue().replace(b"x" * len(name), name.encode("cp866"))
    )
    (found,) = collect(tmp_path / "all.zip", ASSIGNMENT)
    assert (found.path, found.student.id) == (name, "ivan")


def test_every_file_is_counted_or_listed(course, tmp_path, no_kernels):
    save(tmp_path / "in" / "s01" / "lab.json", opening("s01"), "all")
    save(tmp_path / "in" / "s02" / "Untitled", opening("s02"), "rk4")
    save(tmp_path / "in" / "s03" / ".ipynb_checkpoints" / "lab.ipynb", opening("s03"), "all")
    listed = ["s01/steps.py", "s04.rar", "s05/lab.py", "nobody.ipynb", "s06/broken.zip"]
    for path in [*listed, "s07_lab.ipynb"]:
        (tmp_path / "in" / path).parent.mkdir(exist_ok=True)
        (tmp_path / "in" / path).write_text('{"cells": [')
    rows = graded(course, tmp_path)
    assert [rows[student]["score"] for student in ("s01", "s02", "s03")] == ["12", "3", "0"]
    assert rows["s04"]["status"] == "missing; handed in other files (see not_counted.txt)"
    assert rows["s07"]["status"] == "corrupt"
    lines = (tmp_path / "out" / "not_counted.txt").read_text().splitlines()
    assert {line.partition(": ")[0] for line in lines} == {*listed, "s03/.ipynb_checkpoints"}


def test_the_teacher_settles_a_conflict(course, tmp_path, no_kernels, capsys):
    save(tmp_path / "in" / "s01" / "lab.ipynb", opening("s02"), "all")
    rows = graded(course, tmp_path)
    assert rows["s01"]["score"] == "9"
    assert rows["s01"]["status"] == (
        "graded; wrong variant (s02); personal points held (see owners.csv)"
    )
    assert rows["s02"]["status"] == "missing; a file may be theirs (see owners.csv)"
    assert "classmate" in feedback(tmp_path, "s01")
    assert "classmate" not in (tmp_path / "out" / "class.html").read_text(encoding="utf-8")

    def settle(owner):
        sheet = tmp_path / "out" / "owners.csv"
        (row,) = table(sheet)
        sheet.write_text(f"student_id,key\n{owner},{row['key']}")

    for owner, scores in [("S01", ["12", "0"]), ("s02", ["0", "12"]), ("nobody", ["0", "0"])]:
        settle(owner)
        rows = graded(course, tmp_path)
        assert [rows["s01"]["score"], rows["s02"]["score"]] == scores
    settle("s99")
    assert run("grade", course, tmp_path / "in", "--out", tmp_path / "out") == 2
    assert "no one student has the id 's99'" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("earlier", "later", "times"),
    [
        ("s01/z.ipynb", "s01/a.ipynb", (1e9, 2e9)),
        ("s01/lab.ipynb", "s01/lab (1).ipynb", (1e9, 1e9)),
        (
            "L_s01_attempt_2026-10-01-10-00-00_z.ipynb",
            "L_s01_attempt_2026-10-02-09-00-00_a.ipynb",
            (2e9, 1e9),
        ),
        (
            "7-8 - s01 - Sep 30, 2026 1159 PM/a.ipynb",
            "7-8 - s01 - Oct 1, 2026 105 AM/a.ipynb",
            (2e9, 1e9),
        ),
    ],
)
def test_the_later_of_equal_attempts_counts(course, tmp_path, no_kernels, earlier, later, times):
    for path, text, time in zip(
        (earlier, later), ("A long first try.", "Last."), times, strict=True
    ):
        save(tmp_path / "in" / path, opening("s01"), f"all|{text}")
        os.utime(tmp_path / "in" / path, (time, time))
    assert graded(course, tmp_path)["s01"]["status"] == "graded; duplicate (2 files)"
    assert table(tmp_path / "out" / "written.csv")[0]["answer"] == "Last."


def test_a_linked_folder_and_an_oversized_notebook_are_named(course, tmp_path, no_kernels):
    save(tmp_path / "elsewhere" / "lab.ipynb", opening("s01"), "all")
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "s01").symlink_to(tmp_path / "elsewhere")
    with (tmp_path / "in" / "s02.ipynb").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    assert graded(course, tmp_path)["s02"]["status"] == "corrupt (larger than the limit of 50 MB)"
    assert "s01: a link to a folder" in (tmp_path / "out" / "not_counted.txt").read_text()
