import os
import shutil
import subprocess
import sys
import sysconfig

import nbformat
import pytest

import labutil as lu
from labutil.course.labs import NAMES, exercises_of
from labutil.course.teaching.nbgrader_course import source_notebook
from tests.teaching.conftest import run, table

LAB = "00_start_here"


@pytest.mark.parametrize("lab", NAMES)
def test_test_cells_hold_only_a_check_and_the_points_add_up(lab):
    marked = [
        cell
        for cell in source_notebook(lab).cells
        if cell.metadata.get("nbgrader", {}).get("grade")
    ]
    assert [cell.metadata.nbgrader.points for cell in marked] == [
        e.points for e in exercises_of(lab)
    ]
    tests = [cell.source for cell in marked if not cell.metadata.nbgrader.solution]
    assert tests == [
        f'lab.check("{e.name}", {e.variable}, strict=True)' for e in exercises_of(lab) if e.judge
    ]


def test_through_real_nbgrader(tmp_path):
    pytest.importorskip("nbgrader", reason="nbgrader is the optional extra `nbgrader`.")

    # nbgrader runs alembic, which it expects on PATH.
    env = os.environ | {
        "PATH": os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    }

    def nbgrader(*words):
        subprocess.run(
            [sys.executable, "-m", "nbgrader", *words], cwd=tmp_path, env=env, check=True
        )

    assert run("assign", "00", "05", "--nbgrader", "--out", tmp_path) == 0
    nbgrader("generate_assignment", "*")
    for released in (tmp_path / "release").rglob("*.ipynb"):
        assert "SOLUTION" not in released.read_text(encoding="utf-8")
    shutil.copytree(tmp_path / "source" / LAB, tmp_path / "submitted" / "solver" / LAB)
    shutil.copytree(tmp_path / "release" / LAB, tmp_path / "submitted" / "idler" / LAB)
    path = tmp_path / "submitted" / "idler" / LAB / f"{LAB}.ipynb"
    notebook = nbformat.read(path, 4)
    notebook.cells = [cell for cell in notebook.cells if 'lab.check("rate"' not in cell.source]
    nbformat.write(notebook, path)

    nbgrader("autograde", LAB)
    nbgrader("export")
    rows = {
        row["student_id"]: float(row["score"])
        for row in table(tmp_path / "grades.csv")
        if row["assignment"] == LAB
    }
    assert rows == {"solver": 2, "idler": 0}
    own = (tmp_path / "autograded" / "solver" / LAB / f"{LAB}.ipynb").read_text(encoding="utf-8")
    assert repr(lu.Lab("00", "solver").given("latency")) in own
