"""Whole labs, from the assignment to the results."""

import re
import shutil
import zipfile
from pathlib import Path

import nbformat
import pytest

from labcourse import grading
from labcourse.labs import exercises_of
from labcourse.marking import running
from labcourse.results import gradebook
from labcourse.writing import replace_file
from labutil.labs import NAMES
from tests.teaching.conftest import edit_in_excel, feedback, graded, opening, run, save, table


@pytest.fixture
def quick_runs_only(monkeypatch):
    """The course's own solutions need none of its experiments to be run."""
    monkeypatch.delattr(running.Run, "in_full")


@pytest.mark.parametrize("lab", NAMES[1:])
def test_full_marks_for_the_answers_and_none_for_a_blank(lab, tmp_path, quick_runs_only):
    (tmp_path / "roster.csv").write_text("id\nsolver\nidler")
    assert run("assign", lab, "--roster", tmp_path / "roster.csv", "--out", tmp_path / "set") == 0
    for source in ("answers/solver", "students/idler"):
        shutil.copytree(tmp_path / "set" / source, tmp_path / "in" / Path(source).name)
    rows = graded(tmp_path / "set", tmp_path)
    automatic = [exercise for exercise in exercises_of(lab) if exercise.judge]
    assert [rows["solver"][e.name] for e in automatic] == [str(e.points) for e in automatic]
    assert rows["solver"]["score"] == rows["solver"]["max_score"] and rows["idler"]["score"] == "0"
    assert [row["status"] for row in rows.values()] == ["graded", "graded"]
    assert [row["student_id"] for row in table(tmp_path / "out" / "written.csv")] == ["solver"]


def test_an_interrupted_run_resumes(course, tmp_path, no_kernels, monkeypatch):
    for student in ("007", "s01"):
        save(tmp_path / "in" / student / "lab.ipynb", opening(student), "all")
    marked, mark = [], grading.mark

    def interrupted_once(lab, student, *rest):
        marked.append(student)
        if marked == ["007", "s01"]:
            raise KeyboardInterrupt
        return mark(lab, student, *rest)

    monkeypatch.setattr(grading, "mark", interrupted_once)
    assert run("grade", course, tmp_path / "in", "--out", tmp_path / "out", "--workers", 1) == 130
    for _ in range(2):
        assert graded(course, tmp_path)["007"]["score"] == "12" and marked == ["007", "s01", "s01"]


def test_edits_on_both_sides_of_an_interrupt_are_kept(course, tmp_path, no_kernels, monkeypatch):
    save(tmp_path / "in" / "s01.ipynb", opening("s01"), "all|Text.")
    graded(course, tmp_path)
    edit_in_excel(tmp_path / "out" / "written.csv", "s01", mark="2")

    def interrupted_at_the_sheets(path, data):
        if path.suffix == ".csv":
            raise KeyboardInterrupt
        replace_file(path, data)

    with monkeypatch.context() as patch:
        patch.setattr(gradebook, "replace_file", interrupted_at_the_sheets)
        assert run("grade", course, tmp_path / "in", "--out", tmp_path / "out") == 130
    edit_in_excel(tmp_path / "out" / "grades.csv", "s01", penalty="1")
    assert graded(course, tmp_path)["s01"]["score"] == "13"


def test_wrong_folders(course, tmp_path, capsys):
    for folder, source, out, words in [
        (tmp_path, course, tmp_path / "out", "no assignment.json"),
        (course, course, course / "out", "inside the submissions"),
        (course, course, tmp_path / "out", "holds your answers"),
    ]:
        assert run("grade", folder, source, "--out", out) == 2
        assert words in capsys.readouterr().err


def unpack(name, tmp_path):
    """Unpack what a release wrote, and return the rows of its grades."""
    with zipfile.ZipFile(Path(__file__).parent / "released" / f"{name}.zip") as archive:
        archive.extractall(tmp_path)
    return {row["student_id"]: row for row in table(tmp_path / "out" / "grades.csv")}


@pytest.fixture
def released(tmp_path):
    return unpack("format_1", tmp_path)


def test_results_of_format_2_grade_to_the_same_sheets_and_take_a_late_batch(tmp_path):
    before = unpack("format_2", tmp_path)
    written = table(tmp_path / "out" / "written.csv")
    assert graded(tmp_path / "set", tmp_path) == before
    assert table(tmp_path / "out" / "written.csv") == written
    assert "Come and see me." in feedback(tmp_path, "s2")
    shutil.copytree(tmp_path / "set" / "answers" / "s3", tmp_path / "late" / "s3")
    rows = graded(tmp_path / "set", tmp_path, source="late")
    assert [row["score"] for row in rows.values()] == ["13.5", "1.5", "12"]


def assert_entries_are_intact(tmp_path):
    written = {row["student_id"]: row for row in table(tmp_path / "out" / "written.csv")}
    assert (written["007"]["mark"], written["007"]["comment"]) == ("1.5", "Très bien")
    assert written["s2"]["answer"].startswith("With the reset on the grid")
    assert "Come and see me." in feedback(tmp_path, "s3")


def test_released_results_grade_to_the_same_marks(released, tmp_path):
    rows = graded(tmp_path / "set", tmp_path)
    for student, old in released.items():
        assert {column: rows[student][column] for column in old if column != "status"} == {
            column: text for column, text in old.items() if column != "status"
        }
        assert rows[student]["status"].startswith(old["status"].partition("; advice")[0])
    assert [row["score"] for row in rows.values()] == ["13.5", "10", "9", "0"]
    assert_entries_are_intact(tmp_path)


def test_a_late_batch_adds_to_released_results(released, tmp_path):
    edit_in_excel(tmp_path / "out" / "written.csv", "s2", mark="2")
    edit_in_excel(tmp_path / "out" / "grades.csv", "s3", score="8", room="B2")
    shutil.copytree(tmp_path / "set" / "answers" / "s4", tmp_path / "late" / "s4")
    for _ in range(2):
        rows = graded(tmp_path / "set", tmp_path, source="late")
        assert [row["score"] for row in rows.values()] == ["13.5", "12", "8", "12"]
        assert rows["s3"]["room"] == "B2" and "wrong variant (007)" in rows["s3"]["status"]
        assert_entries_are_intact(tmp_path)


def test_a_released_sheet_takes_a_penalty_and_cannot_undo_later_marks(
    released, tmp_path, no_kernels, capsys
):
    sheet = tmp_path / "out" / "grades.csv"
    edit_in_excel(sheet, "s3", penalty="1", comment="Late.")
    left_over = sheet.read_bytes()
    save(tmp_path / "late" / "s4.ipynb", opening("s4"), "all")
    rows = graded(tmp_path / "set", tmp_path, source="late")
    assert [row["score"] for row in rows.values()] == ["13.5", "10", "8", "12"]
    assert rows["s3"]["comment"] == "Late."
    sheet.write_bytes(left_over)
    assert run("grade", tmp_path / "set", tmp_path / "late", "--out", tmp_path / "out") == 2
    assert "from before an upgrade" in capsys.readouterr().err


def test_released_marks_go_with_a_file_that_is_not_theirs(released, tmp_path, no_kernels):
    shutil.copytree(tmp_path / "in" / "s3", tmp_path / "late" / "s3")
    graded(tmp_path / "set", tmp_path, source="late")
    edit_in_excel(tmp_path / "out" / "owners.csv", "", student_id="nobody")
    row = graded(tmp_path / "set", tmp_path, source="late")["s3"]
    assert row["score"] == "0" and row["status"].startswith("missing; earlier marks dropped")


RELEASED_TOTALS = {
    "00_start_here": "2",
    "01_methods_comparison": "12",
    "02_izhikevich_regimes": "11",
    "03_network_raster": "11",
    "04_hh_reduction": "11",
    "05_fitzhugh_nagumo": "11",
    "06_hh_discretisation": "10",
    "07_fokker_planck": "10",
    "08_isi_lyapunov": "10",
}


# The second release changed the exercises of these labs alone.
SECOND_TOTALS = {"06_hh_discretisation": "10", "08_isi_lyapunov": "10", "09_populations": "10"}


@pytest.mark.parametrize(
    ("release", "lab", "total"),
    [("format_1", *row) for row in RELEASED_TOTALS.items()]
    + [("format_2", *row) for row in SECOND_TOTALS.items()],
)
def test_released_notebooks_keep_their_exercises_totals_and_marks(
    release, lab, total, tmp_path, quick_runs_only
):
    unpack(release, tmp_path)
    cells = nbformat.read(tmp_path / "all" / "answers" / "s1" / f"{lab}.ipynb", 4).cells
    for cell in cells:  # the trials before these written answers would need a full run
        cell.source = re.sub(r"(?sm).*^(?=referee_report =|release_explained =)", "", cell.source)
    save(tmp_path / "late" / "lab.ipynb", *cells)
    assert run("grade", tmp_path / "all", tmp_path / "late", "--out", tmp_path / "new") == 0
    (row,) = (row for row in table(tmp_path / "new" / "grades.csv") if row["lab"] == lab)
    assert (row["score"], row["max_score"], row["status"]) == (total, total, "graded")
    assert (release, lab) != ("format_1", "08_isi_lyapunov") or row["lineup"] == "3"
