import os
import re
import subprocess
import sysconfig
from pathlib import Path

import nbformat
import pytest

import labutil as lu
from labcourse.editions import worked_edition
from labcourse.labs import exercises_of
from labcourse.nbgrader_course import source_notebook
from labcourse.personal import ID_PROMPT
from labutil.labs import NAMES
from tests.teaching.conftest import table

LAB = "00_start_here"
EXTRA = "nbgrader is the optional extra `nbgrader`."
GUIDE = Path(__file__).parents[2] / "docs" / "teaching.md"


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


@pytest.mark.parametrize("lab", NAMES)
def test_the_id_is_the_login_and_no_code_is_lost(lab):
    def code(notebook):
        cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
        return {line for cell in cells for line in cell.source.splitlines() if line}

    notebook = source_notebook(lab)
    assert "".join(cell.source for cell in notebook.cells).count("lu.nbgrader_student()") == 1
    assert not any(ID_PROMPT.search(cell.source) for cell in notebook.cells)
    changed = code(worked_edition(lab)) - code(notebook)
    assert all(line.startswith(("lab = lu.Lab(", "lab.check(")) for line in changed)


@pytest.mark.parametrize("lab", NAMES)
def test_nbgrader_takes_the_solutions_out(lab):
    preprocessors = pytest.importorskip("nbgrader.preprocessors", reason=EXTRA)
    notebook, _ = preprocessors.ClearSolutions().preprocess(source_notebook(lab), {})
    assert "SOLUTION" not in nbformat.writes(notebook)


@pytest.mark.parametrize("account", ["jovyan", "jupyter-ann"])
def test_the_id_is_the_one_that_nbgrader_submits_under(account, monkeypatch):
    utils = pytest.importorskip("nbgrader.utils", reason=EXTRA)
    pwd = pytest.importorskip("pwd", reason="nbgrader's exchange needs Unix.")
    entry = pwd.struct_passwd((account, "", 1, 1, "", "", ""))
    monkeypatch.setattr(pwd, "getpwuid", lambda uid: entry)
    monkeypatch.setenv("JUPYTERHUB_USER", "ann")
    assert lu.nbgrader_student() == utils.get_username()


def guide_blocks():
    """Return the guide's shell blocks, for the short lab 00 in place of lab 01."""
    section = GUIDE.read_text(encoding="utf-8").split("\n## nbgrader\n")[1].split("\n## ")[0]
    section = section.replace("01_methods_comparison", LAB).replace("assign 01", "assign 00")
    return re.findall(r"```sh\n(.*?)```", section, re.DOTALL)


def test_the_guides_commands_as_printed(tmp_path):
    pytest.importorskip("nbgrader", reason=EXTRA)
    pytest.importorskip("pwd", reason="nbgrader's exchange needs Unix.")
    release, fetch, submit, grade = guide_blocks()
    course, home = tmp_path / "course", tmp_path / "home"
    home.mkdir()
    env = os.environ | {
        "PATH": os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]]),
        "JUPYTER_CONFIG_DIR": str(tmp_path / "config"),
        "JUPYTER_DATA_DIR": str(tmp_path / "data"),
    }

    def shell(block, folder):
        subprocess.run(["sh", "-ec", block], cwd=folder, env=env, check=True)

    shell(release, tmp_path)
    env["EXCHANGE"] = str(tmp_path / "exchange")
    shell(fetch, home)
    fetched = home / LAB / f"{LAB}.ipynb"
    assert "SOLUTION" not in fetched.read_text(encoding="utf-8")

    # A second student answers nothing, and deletes a test cell.
    notebook = nbformat.read(fetched, 4)
    notebook.cells = [cell for cell in notebook.cells if 'lab.check("rate"' not in cell.source]
    (course / "submitted" / "idler" / LAB).mkdir(parents=True)
    nbformat.write(notebook, course / "submitted" / "idler" / LAB / fetched.name)

    # A typed number is right only if the grader draws the parameters that the student saw.
    login = lu.nbgrader_student()
    current = lu.Lab("00", login).given("latency").current
    latency = lu.simulate(lu.Izhikevich(), 300, current=current).spike_times[0]
    notebook = nbformat.read(fetched, 4)
    cells = {cell.id: cell for cell in notebook.cells}
    cells["rate-answer"].source = "def firing_rate(t, duration): return 1000 * len(t) / duration"
    cells["latency-answer"].source = f"latency = {latency}"
    nbformat.write(notebook, fetched)

    shell(submit, home)
    shell(grade, course)
    scores = {row["student_id"]: float(row["score"]) for row in table(course / "grades.csv")}
    assert scores == {login: 2, "idler": 0}
    own = (course / "autograded" / "idler" / LAB / fetched.name).read_text(encoding="utf-8")
    assert repr(lu.Lab("00", "idler").given("latency")) in own
