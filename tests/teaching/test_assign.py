import json

import nbformat
from hypothesis import given
from hypothesis import strategies as st

from labcourse.handed_in.notebook_files import lab_call
from labcourse.writing import safe_name
from tests.teaching.conftest import run


@given(st.text(min_size=1), st.text(min_size=1))
def test_file_names_are_safe_and_distinct(one, other):
    assert not set(safe_name(one)) & set('/\\:*?"<>|\0') and not safe_name(one).startswith(".")
    assert (safe_name(one) == safe_name(other)) == (one == other)


def test_ids_and_names_stay_text_and_a_rerun_changes_nobodys_files(tmp_path):
    roster, out = tmp_path / "roster.csv", tmp_path / "deep" / "set"
    roster.write_text('id,name\n../../up,"x"");import os#\'"\n李雷,李雷', encoding="utf-8")
    assert run("assign", "00", "--roster", roster, "--out", out) == 0
    notebooks = sorted(tmp_path.rglob("*.ipynb"))
    assert len(notebooks) == 4 and all(path.parents[2] == out for path in notebooks)
    student = nbformat.read(out / "students" / safe_name("../../up") / "00_start_here.ipynb", 4)
    assert lab_call([c.source for c in student.cells]) == dict(
        name="00", student="../../up", author="x\");import os#'"
    )
    assert "SOLUTION" not in str(student) and not any(cell.get("outputs") for cell in student.cells)
    assert "latency: passed" in notebooks[0].read_text(encoding="utf-8")

    notebooks[-1].write_text("my work")
    before = [path.read_bytes() for path in notebooks]
    roster.write_text("id\nnew\n李雷", encoding="utf-8")
    assert run("assign", "00_start_here", "--roster", roster, "--out", out) == 0
    assert [path.read_bytes() for path in notebooks] == before
    record = json.loads((out / "assignment.json").read_bytes())
    assert record["format"] == 1 and [s["id"] for s in record["students"]] == [
        "../../up",
        "李雷",
        "new",
    ]


def test_lost_zeros_and_a_later_format_are_refused(tmp_path, capsys):
    (tmp_path / "roster.csv").write_text("id\n7")
    for version, words in [(1, "leading zeros"), (2, "Upgrade labutil")]:
        record = dict(format=version, labs=["00"], students=[dict(id="007", name="")])
        (tmp_path / "assignment.json").write_text(json.dumps(record))
        assert run("assign", "00", "--roster", tmp_path / "roster.csv", "--out", tmp_path) == 2
        assert words in capsys.readouterr().err


def test_a_student_keeps_the_id_that_they_were_assigned_under(tmp_path):
    header = "First name,Last name,ID number,Email address\nAnn,Lee,11,ann@example.org\n"
    for number in ("", "12"):
        (tmp_path / "roster.csv").write_text(f"{header}Bo,Yu,{number},bo@example.org")
        assert run("assign", "00", "--roster", tmp_path / "roster.csv", "--out", tmp_path) == 0
    record = json.loads((tmp_path / "assignment.json").read_bytes())
    assert [student["id"] for student in record["students"]] == ["11", "bo@example.org"]
    assert "12" in record["aliases"]["bo@example.org"]
