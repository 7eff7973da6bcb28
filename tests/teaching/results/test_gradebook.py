"""Nothing that a student hands in or a teacher types is lost."""

import shutil
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.comments import Comment

from labcourse.assignment import Assignment
from labcourse.results.sheets import same_text
from labcourse.rosters.roster import Student
from tests.teaching.conftest import edit_in_excel, feedback, graded, opening, run, save, table


@pytest.fixture
def out(course, tmp_path, no_kernels):
    """Results for three students, of whom one has a slip."""
    for student, work in {
        "007": "all|- τ is small",
        "s01": "all|Halve h.",
        "s09": "rk4|Да.",
    }.items():
        save(tmp_path / "in" / student / "lab.ipynb", opening(student), work)
    graded(course, tmp_path)
    return tmp_path / "out"


def edit_workbook(path, change):
    book = openpyxl.load_workbook(path)
    columns = {cell.value: cell.column_letter for cell in book.active[1]}
    change(book, lambda column, line=2: book.active[f"{columns.get(column, column)}{line}"])
    book.save(path)


def test_text_stays_text(out, tmp_path):
    assert (out / "grades.csv").read_bytes().startswith(b"\xef\xbb\xbfstudent_id,name,lab,score,")
    assert table(out / "grades.csv")[0]["name"] == "'=Formula <b>"
    first = openpyxl.load_workbook(out / "grades.xlsx").active[2][:2]
    assert [(cell.value, cell.data_type) for cell in first] == [("007", "s"), ("=Formula <b>", "s")]
    assert "&lt;b&gt;" in feedback(tmp_path, "007")


def test_marks_and_comments_survive_excel_and_every_rerun(course, out, tmp_path):
    edit_in_excel(out / "written.csv", "007", "cp1251", mark="1,5", comment="Хорошо, но кратко")
    edit_in_excel(out / "grades.csv", "s01", advice="2", rk4="1", comment="Très bien", room="B2")

    def comment_only(book, cell):
        cell("comment", 4).value = "Say why."

    edit_workbook(out / "written.xlsx", comment_only)
    for _ in range(2):
        rows = graded(course, tmp_path)
        assert [(rows[s]["score"], rows[s]["max_score"]) for s in ("007", "s01")] == [
            ("13.5", "14"),
            ("12", "14"),
        ]
        assert rows["s01"]["room"] == "B2" and "advice awaits a mark" in rows["s09"]["status"]
    assert "Хорошо, но кратко" in feedback(tmp_path, "007") and "Say why." in feedback(
        tmp_path, "s09"
    )
    assert "Très bien" in feedback(tmp_path, "s01") and "B2" not in feedback(tmp_path, "s01")
    assert table(out / "written.csv")[0]["answer"] == "'- τ is small"

    edit_in_excel(out / "grades.csv", "s01", rk4="")
    assert graded(course, tmp_path)["s01"]["score"] == "14"


@pytest.mark.parametrize(
    ("typed", "before", "after"),
    [
        (dict(penalty="2"), "10", "12"),
        (dict(penalty="10%"), "10.8", "12.6"),
        (dict(score="9,5"), "9.5", "11.5"),
        (dict(score="10", penalty="2"), "10", "12"),
        (dict(score="10", rk4="1"), "10", "12"),
        (dict(penalty="50"), "0", "0"),
    ],
)
def test_a_late_penalty_outlasts_later_marks(course, out, tmp_path, typed, before, after):
    edit_in_excel(out / "grades.csv", "s01", **typed)
    assert graded(course, tmp_path)["s01"]["score"] == before
    edit_in_excel(out / "written.csv", "s01", mark="2")
    assert graded(course, tmp_path)["s01"]["score"] == after


def test_a_save_that_leaves_only_question_marks_spoils_no_comment(course, out, tmp_path):
    edit_in_excel(out / "grades.csv", "s01", "utf-8", comment="Хорошо")
    graded(course, tmp_path)
    edit_in_excel(out / "grades.csv", "007", comment="Why???")
    assert (out / "grades.csv").read_bytes().isascii()
    rows = graded(course, tmp_path)
    assert (rows["s01"]["comment"], rows["007"]["comment"]) == ("Хорошо", "Why???")


def test_a_percentage_as_a_workbook_stores_it(course, out, tmp_path):
    def quarter(book, cell):
        cell("penalty").value, cell("penalty").number_format = 0.25, "0%"

    edit_workbook(out / "grades.xlsx", quarter)
    assert graded(course, tmp_path)["007"]["score"] == "9"


def test_a_late_batch_adds_and_an_old_copy_of_a_sheet_does_not_undo_it(course, out, tmp_path):
    old = (out / "grades.csv").read_bytes()
    save(tmp_path / "late" / "s02" / "lab.ipynb", opening("s02"), "all|Late.")
    save(tmp_path / "late" / "s01" / "lab.ipynb", opening("s01"), "rk4|Worse.")
    late = shutil.make_archive(tmp_path / "late", "zip", tmp_path / "late")
    shutil.rmtree(tmp_path / "in")
    graded(course, tmp_path, source=late)
    (out / "grades.csv").write_bytes(old)
    edit_in_excel(out / "grades.csv", "s09", penalty="1")
    rows = graded(course, tmp_path, source=late)
    assert [rows[s]["score"] for s in ("007", "s01", "s02", "s09")] == ["12", "12", "12", "2"]
    assert [row["answer"] for row in table(out / "written.csv")][1:3] == ["Halve h.", "Late."]


def test_a_file_that_is_changed_or_moved_in_its_batch(course, out, tmp_path):
    edit_in_excel(out / "written.csv", "s01", mark="2")
    save(tmp_path / "in" / "s01" / "lab.ipynb", opening("s01"), "rk4|Changed.")
    (tmp_path / "in" / "007" / "lab.ipynb").rename(tmp_path / "in" / "007.ipynb")
    rows = graded(course, tmp_path)
    assert (rows["s01"]["score"], rows["s01"]["status"]) == (
        "5",
        "graded; advice changed since it was marked",
    )
    assert "duplicate" not in rows["007"]["status"]


def test_a_new_download_under_an_old_name_takes_nobodys_work(course, tmp_path, no_kernels):
    for student in ("s01", "s02"):
        save(tmp_path / "in" / "lab.ipynb", opening(student), "all")
        rows = graded(course, tmp_path)
    assert [rows[student]["score"] for student in ("s01", "s02")] == ["12", "12"]
    (tmp_path / "in" / "s03").mkdir()
    (tmp_path / "in" / "lab.ipynb").rename(tmp_path / "in" / "s03" / "copy.ipynb")
    rows = graded(course, tmp_path)
    assert [rows[student]["score"] for student in ("s01", "s02", "s03")] == ["12", "12", "9"]


def test_a_written_answer_in_an_attempt_with_fewer_points_is_kept(course, out, tmp_path):
    save(tmp_path / "in" / "s02" / "first.ipynb", opening("s02"), "all")
    save(tmp_path / "in" / "s02" / "second.ipynb", opening("s02"), "rk4|Mine.")
    row = graded(course, tmp_path)["s02"]
    assert row["score"] == "12" and "advice is from another file (s02/second" in row["status"]
    assert "Mine." in [row["answer"] for row in table(out / "written.csv")]


def test_a_sheet_that_stayed_open_during_a_run_is_named(course, out, tmp_path, capsys):
    still_open = (out / "grades.csv").read_bytes()
    for penalty, is_named in [("2", False), ("", True)]:
        (out / "grades.csv").write_bytes(still_open)
        edit_in_excel(out / "grades.csv", "s01", penalty=penalty)
        assert graded(course, tmp_path)["s01"]["score"] == "10"
        assert ("grades.csv was saved from an earlier run" in capsys.readouterr().out) == is_named


def assigned(tmp_path, labs, *students):
    """Return an assignment folder with no notebooks, which grading does not need."""
    Assignment(labs, [Student(identity, "") for identity in students]).write(tmp_path / "set")
    return tmp_path / "set"


def test_one_path_for_the_labs_of_two_weeks(tmp_path, no_kernels):
    folder = assigned(tmp_path, ["01", "02"], "ann")
    for lab in ("01", "02"):
        save(tmp_path / "in" / "ann" / "lab.ipynb", opening("ann", lab), "all")
        graded(folder, tmp_path)
    assert [row["score"] for row in table(tmp_path / "out" / "grades.csv")] == ["12", "11"]


def test_two_labs_pasted_into_one_notebook_are_flagged(course, tmp_path, no_kernels):
    save(tmp_path / "in" / "both.ipynb", opening("s01"), opening("s01", "02"), "all")
    assert (
        "holds another lab, which is not marked (02_" in graded(course, tmp_path)["s01"]["status"]
    )


def test_long_ids_as_excel_rounds_them(tmp_path, no_kernels):
    folder = assigned(tmp_path, ["01"], "202600000001", "202600000002")
    save(tmp_path / "in" / "lab.ipynb", opening("202600000001"), "all")
    graded(folder, tmp_path)
    typed = dict(counted_for="2,026E+11", student_id="202600000002")
    edit_in_excel(tmp_path / "out" / "owners.csv", "", **typed)
    assert graded(folder, tmp_path)["202600000002"]["score"] == "12"


def test_a_mark_under_an_exercise_of_another_revision(tmp_path, no_kernels, capsys):
    folder, out = assigned(tmp_path, ["06"], "old", "new", "late"), tmp_path / "out"
    save(tmp_path / "in" / "old.ipynb", opening("old", "06"), "all")
    save(tmp_path / "in" / "new.ipynb", opening("new", "06", revision=2), "all")
    rows = graded(folder, tmp_path)
    assert [(row["margin"], row["sine_margin"]) for row in rows.values()] == [
        ("3", ""),
        ("", "3"),
        ("", "0"),
    ]
    edit_in_excel(out / "grades.csv", "late", sine_margin="1")
    save(tmp_path / "in" / "late.ipynb", opening("late", "06"), "all")
    assert "not counted (this revision has no sine_" in graded(folder, tmp_path)["late"]["status"]
    edit_in_excel(out / "grades.csv", "new", margin="1")
    assert run("grade", folder, tmp_path / "in", "--out", out) == 2
    assert "has no exercise margin" in capsys.readouterr().err


def extra_sheet(book, cell):
    book.create_sheet("Notes")["A1"] = "mine"


def formula(book, cell):
    cell("Z", 1).value, cell("Z").value = "weighted", "=D2*0.9"


def note(book, cell):
    cell("score").comment = Comment("check this", "")


def no_header(book, cell):
    cell("Z").value = "late"


def extra_row(book, cell):
    cell("name", 20).value = "Average"


def clash(book, cell):
    cell("advice", 3).value = 1


@pytest.mark.parametrize(
    ("sheet", "change", "words"),
    [
        ("written.csv", dict(mark="7"), "from 0 to 2"),
        ("written.csv", dict(mark="01. Mai"), "'01. Mai' should be a number"),
        ("written.csv", dict(answer="Halve h. [good]"), "its answer was changed"),
        ("written.csv", dict(comment="Не так"), "lost its letters"),
        ("grades.csv", dict(comment="#NAME?"), "taken for a formula"),
        ("grades.csv", dict(status="excused"), "its status was changed to 'excused'"),
        ("grades.csv", dict(penalty="-2"), "points to take off"),
        ("grades.csv", dict(score="5", penalty="1"), "does not fit"),
        ("grades.csv", dict(score="120"), "does not fit"),
        ("grades.xlsx", extra_sheet, "its sheet 'Notes'"),
        ("grades.xlsx", formula, "cell Z2 has the formula"),
        ("grades.xlsx", note, "cell D2 has a note"),
        ("grades.xlsx", no_header, "'late' is in a column with no header"),
        ("grades.xlsx", extra_row, "Line 20 of"),
        ("grades.xlsx", clash, "Make them agree"),
        ("written.ods", None, "cannot be read back"),
    ],
)
def test_what_cannot_be_kept_is_refused_by_name(
    course, out, tmp_path, capsys, sheet, change, words
):
    if change is clash:
        edit_in_excel(out / "written.csv", "s01", mark="2")
    if isinstance(change, dict):
        edit_in_excel(out / sheet, "s01", **change)
    elif change:
        edit_workbook(out / sheet, change)
    else:
        (out / sheet).write_text("")
    before = (out / sheet).read_bytes()
    assert run("grade", course, tmp_path / "in", "--out", out) == 2
    message = capsys.readouterr().err
    assert words in message and sheet in message and (out / sheet).read_bytes() == before


@given(st.text(), st.sampled_from(["cp1251", "cp1252"]))
def test_a_lossy_save_is_no_edit_and_an_added_word_is_one(text, encoding):
    text = "".join(letter for letter in text if letter.isprintable())
    saved = text.encode(encoding, "replace").decode(encoding)
    assert same_text(saved, text, lossy=True) and not same_text(f"{saved} good", text, lossy=True)


def test_the_class_page_counts_the_mistakes(out):
    page = (out / "class.html").read_text(encoding="utf-8")
    assert "3 of 10 students" in page and "2 passed, 1 wrong" in page
    assert "<b>1×</b> Slip in &lt;crossing&gt;." in page


def test_the_export_and_the_feedback_go_back_as_they_came(tmp_path, no_kernels):
    header = (
        "Student,ID,SIS User ID,SIS Login ID,Section,Lab 1 (5521)\n    Points Possible,,,,,14\n"
    )
    (tmp_path / "canvas.csv").write_text(
        f'{header}"Doe, Sam",41,007,a,A,\n"Doe, Sam",42,008,b,A,\n'
    )
    assert run("assign", "01", "--roster", tmp_path / "canvas.csv", "--out", tmp_path / "set") == 0
    (tmp_path / "canvas.csv").unlink()
    save(tmp_path / "in" / "doesam_42_9901_lab.ipynb", opening(""), "all|Text.")
    graded(tmp_path / "set", tmp_path)
    edit_in_excel(tmp_path / "out" / "written.csv", "008", mark="1")
    graded(tmp_path / "set", tmp_path)
    assert [row["Lab 1 (5521)"] for row in table(tmp_path / "out" / "upload.csv")] == [
        "14",
        "",
        "13",
    ]
    with zipfile.ZipFile(tmp_path / "out" / "feedback.zip") as archive:
        assert archive.namelist() == ["doesam_42_9901_lab_feedback.html"]
        assert b"13 of 14" in archive.read(archive.namelist()[0])


def test_a_newer_export_is_read_with_the_options_of_the_first(tmp_path, no_kernels):
    first = {"id_column": "Seat"}
    Assignment(["01"], [Student("ann", "")], roster=first).write(tmp_path / "set")
    (tmp_path / "newer.csv").write_text("Seat,Desk\nann,x\n")
    save(tmp_path / "in" / "ann.ipynb", opening("ann"), "all")
    graded(tmp_path / "set", tmp_path, "--roster", tmp_path / "newer.csv")
    assert table(tmp_path / "out" / "upload.csv") == [{"Seat": "ann", "Desk": "x", "Lab 01": "12"}]
