"""nbval runs every lab. The editions share their experiments, so those are run once."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from labcourse.editions import student_edition
from labcourse.sources import read_source
from labutil.labs import NAMES

ROOT = Path(__file__).parents[2]

# A warning on a student's screen is a failure too.
OPENING = """
__import__("warnings").simplefilter("error", RuntimeWarning)
__import__("warnings").simplefilter("error", UserWarning)
_claims = __import__("aside").Aside(get_ipython())
_blanks = __import__("aside").Aside(get_ipython())
"""
VERDICT = """
assert set(lab.results) == set(lab.exercises)
assert {{result.status for result in lab.results.values()}} <= {statuses}, lab.results
lab.results.clear()
"""


def is_claim(cell):
    return "claims" in cell.metadata.get("tags", [])


def with_claims_aside(cells):
    sources = []
    for cell in cells:
        if is_claim(cell):
            sources += ["_claims.enter()", cell.source, "_claims.leave()"]
        else:
            sources.append(cell.source)
    return sources


def both_editions(notebook):
    """Return the code of the shared cells, then the rest of each edition with its verdict."""
    worked = [cell for cell in notebook.cells if cell.cell_type == "code"]
    student = [cell for cell in student_edition(notebook).cells if cell.cell_type == "code"]
    shared = next(k for k, cell in enumerate(worked) if cell.source != student[k].source)
    sources = [OPENING, *with_claims_aside(worked[:shared])]

    sources.append("_blanks.enter()")
    sources += [cell.source for cell in student[shared:] if not is_claim(cell)]
    sources.append(VERDICT.format(statuses={"not attempted"}))
    sources.append("_blanks.leave()")

    sources += with_claims_aside(worked[shared:])
    # After Run All, a student may work on the exercises in any order.
    sources += [cell.source for cell in reversed(worked) if "lab.check(" in cell.source]
    sources.append(VERDICT.format(statuses={"passed", "submitted"}))
    return sources


def run_pytest(folder, *options, **env):
    command = [sys.executable, "-m", "pytest", "-q", *options]
    env = os.environ | {"PYTEST_ADDOPTS": ""} | env
    return subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)


def run_with_nbval(sources, folder, *options):
    nbformat.write(new_notebook(cells=list(map(new_code_cell, sources))), folder / "lab.ipynb")
    shutil.copy(Path(__file__).with_name("aside.py"), folder)
    nbval = ["-p", "nbval.plugin", "--nbval-lax", "--nbval-current-env", "--nbval-cell-timeout=300"]
    return run_pytest(folder, *nbval, *options, "lab.ipynb", PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")


@pytest.mark.parametrize("lab", NAMES)
def test_the_student_edition_runs_and_the_worked_one_passes_every_check_and_claim(lab, tmp_path):
    sources = both_editions(read_source(lab))
    done = run_with_nbval(sources, tmp_path, "-x")
    assert f"{len(sources)} passed" in done.stdout and done.returncode == 0, done.stdout[-4000:]


def test_a_cell_that_leans_on_a_claim_or_on_the_other_edition_fails(tmp_path):
    notebook = read_source("00")
    claim = {"tags": ["claims"]}
    notebook.cells = [
        new_code_cell("import labutil as lu\nlab = lu.Lab('00')\nfound = {'runs': []}\nsize = 1"),
        new_code_cell("helper = size = 2\nfound['runs'].append(3)", metadata=claim),
        new_code_cell("helper  # fails"),
        new_code_cell("found['runs'][0]  # fails"),
        new_code_cell("1 / (size - 1)  # fails"),
        new_code_cell("size = 4"),
        new_code_cell("assert (helper, size) == (2, 4)", metadata=claim),
        new_code_cell("assert helper == 3  # fails", metadata=claim),
        new_code_cell("assert 'blank' not in globals()\n# BEGIN SOLUTION\nx = 1\n# END SOLUTION"),
        new_code_cell("blank = x + 1"),
        new_code_cell("blank = lab.check('rate', None), lab.check('latency', None)"),
    ]
    sources = both_editions(notebook)
    expected = [k for k, source in enumerate(sources) if source.endswith("# fails")]
    expected.append(sources.index("blank = x + 1"))  # in the student edition only
    expected.append(len(sources) - 1)  # the verdict on a worked edition that solves nothing
    lines = run_with_nbval(sources, tmp_path, "-rf").stdout.splitlines()
    failed = [int(line.split()[2]) for line in lines if line.startswith("FAILED")]
    assert failed == expected


def test_nbval_runs_a_folder_of_notebooks_with_the_projects_own_settings(tmp_path):
    for name in ("conftest.py", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "notebooks" / "src").mkdir(parents=True)
    (tmp_path / "notebooks" / "src" / "lab.py").write_text("raise SystemError('collected')")
    cells = [new_code_cell("count = 0"), *(new_code_cell("count += 1") for _ in range(7))]
    notebook = new_notebook(cells=cells, metadata=read_source("00").metadata)
    nbformat.write(notebook, tmp_path / "notebooks" / "lab.ipynb")
    done = run_pytest(tmp_path, "--nbval-lax", "notebooks", PYTEST_XDIST_AUTO_NUM_WORKERS="2")
    assert "8 passed" in done.stdout and done.returncode == 0, done.stdout[-4000:]
