"""What an editor and a type checker see of the package."""

import inspect
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import labcourse
import labutil as lu

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("package", [lu, labcourse])
def test_every_declared_name_loads_and_no_other(package):
    assert all(getattr(package, name) is not None for name in dir(package))
    assert not hasattr(package, "simulte")


def test_the_version_is_the_projects():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert lu.__version__ == project["version"]


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("lu.si", {"simulate", "siegert"}), ("lu.La", {"Lab"}), ("lu.explore.ne", {"neuron"})],
)
def test_the_kernel_completes_a_name_before_its_first_use(typed, offered):
    code = f"""
import labutil as lu
from IPython.core.completer import provisionalcompleter
from IPython.core.interactiveshell import InteractiveShell
with provisionalcompleter():
    completer = InteractiveShell.instance(user_ns={{"lu": lu}}).Completer
    print(*(found.text for found in completer.completions({typed!r}, {len(typed)})))
"""
    words = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert offered <= {word.rpartition(".")[2] for word in words}


def test_mypy_checks_a_users_calls(tmp_path):
    lines = [
        "import labutil as lu",
        "from labcourse import Exercise",
        "run: lu.Run = lu.simulate(lu.Izhikevich(), 100, current=5)",
        "lu.simulate(lu.Izhikevich(), 'long')  # wrong",
        "lu.simulte  # wrong",
        "lu.Lab('01', students='me')  # wrong",
        "Exercise('rate', 'two', 'rate')  # wrong",
        "lu.plot.panels(), lu.explore.neuron(), lu.plain.euler, lu.__version__.split()",
    ]
    (tmp_path / "mine.py").write_text("\n".join(lines))
    command = [sys.executable, "-m", "mypy", str(tmp_path / "mine.py")]
    said = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout.splitlines()
    errors = {int(line.split(".py:")[1].split(":")[0]) for line in said if ": error:" in line}
    assert errors == {k for k, line in enumerate(lines, 1) if line.endswith("# wrong")}


def test_two_question_marks_show_the_method():
    assert "(k1 + 2 * k2 + 2 * k3 + k4) / 6" in inspect.getsource(lu.runge_kutta)
