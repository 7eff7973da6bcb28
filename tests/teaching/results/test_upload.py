"""A newer export is read by the column of ids that the labs were assigned from."""

import pytest

from labcourse.assignment import Assignment
from labcourse.rosters.roster import Student
from tests.teaching.conftest import LAB, graded, opening, save, table


@pytest.mark.parametrize(
    ("export", "column"),
    [
        ("ID,Seat,Name\n12,11,Ann Lee\n11,12,Bo Diaz\n", "Seat"),
        ("ID,Name\n11,Ann Lee\n12,Bo Diaz\n", "ID"),
    ],
    ids=["beside another id", "no longer there"],
)
def test_the_chosen_column_of_ids_holds_for_a_newer_export(
    tmp_path, no_kernels, capsys, export, column
):
    students = [Student("11", "Ann Lee"), Student("12", "Bo Diaz")]
    Assignment([LAB], students, roster={"id_column": "Seat"}).write(tmp_path / "set")
    save(tmp_path / "in" / "Ann Lee.ipynb", opening("11"), "all")
    save(tmp_path / "in" / "Bo Diaz.ipynb", opening("12"), "rk4")
    (tmp_path / "newer.csv").write_text(export)
    for options in (["--roster", tmp_path / "newer.csv"], []):  # it is remembered
        graded(tmp_path / "set", tmp_path, *options)
        rows = table(tmp_path / "out" / "upload.csv")
        assert {row["Name"]: row["Lab 01"] for row in rows} == {"Ann Lee": "12", "Bo Diaz": "3"}
    assert f"Ids come from the column {column!r}." in capsys.readouterr().out
