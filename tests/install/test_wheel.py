"""The course as someone gets it who has no checkout."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest
from hatchling.builders.wheel import WheelBuilder

from labutil.labs import NAMES
from tests.browser.jupyterlab import server


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A folder with the wheel unpacked in it, which nothing may write to."""
    folder = tmp_path_factory.mktemp("wheel")
    (wheel,) = WheelBuilder(str(Path(__file__).parents[2])).build(
        directory=str(folder), versions=["standard"]
    )
    zipfile.ZipFile(wheel).extractall(folder / "site")
    paths = list((folder / "site").rglob("*"))
    for path in paths:
        path.chmod(0o555)
    yield folder / "site"
    # Permissions do not stop root, so also see that nothing was added.
    assert sorted((folder / "site").rglob("*")) == sorted(paths)
    for path in paths:
        path.chmod(0o755)


@pytest.fixture
def env(installed):
    return os.environ | {"PYTHONPATH": str(installed), "PYTHONDONTWRITEBYTECODE": "1"}


@pytest.mark.parametrize("edition", ["student", "worked"])
def test_the_wheel_serves_the_course(edition, env, tmp_path):
    with server(tmp_path / "labs", *["--worked"] * (edition == "worked"), env=env) as address:
        url = f"{address}/api/contents/{NAMES[-1]}.ipynb?token=test"
        notebook = json.load(build_opener(ProxyHandler({})).open(url))
    assert notebook["writable"] and notebook["content"]["metadata"]["labutil"]["edition"] == edition


def test_the_wheel_simulates_with_no_writable_home(installed, env, tmp_path):
    (tmp_path / "file").touch()
    env |= dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(tmp_path / "file"))
    code = (
        "import labutil as lu; from labcourse.labs import notebook_folder\n"
        "print(notebook_folder(), len(lu.simulate(lu.Izhikevich(), 300, current=5).spike_times))"
    )
    output = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=env, text=True)
    assert output.strip() == f"{installed / 'labutil' / '_notebooks'} 4"
