import json
from urllib.request import ProxyHandler, build_opener

import nbformat
import pytest

from labcourse.workspace import fill
from labutil import cli
from labutil.labs import NAMES
from tests.browser.jupyterlab import server


def edition(folder):
    return nbformat.read(folder / f"{NAMES[1]}.ipynb", 4).metadata.labutil.edition


def test_only_missing_notebooks_are_copied(tmp_path):
    folder = tmp_path / "my labs é"
    assert fill(folder) == (folder, list(NAMES)) and edition(folder) == "student"
    (folder / f"{NAMES[0]}.ipynb").write_text("my work")
    (folder / f"{NAMES[1]}.ipynb").unlink()
    assert fill(folder) == (folder, [NAMES[1]])
    assert (folder / f"{NAMES[0]}.ipynb").read_text() == "my work"


@pytest.mark.parametrize(
    ("worked", "first", "second"), [(0, "student", "worked"), (1, "worked", "student")]
)
def test_the_other_edition_goes_into_a_folder_of_its_own(tmp_path, worked, first, second):
    fill(tmp_path, worked)
    assert fill(tmp_path, not worked)[0] == tmp_path / second
    assert (edition(tmp_path), edition(tmp_path / second)) == (first, second)


def test_a_folder_that_cannot_be_made(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert cli.main(["lab", str(tmp_path / "file")]) == 2
    assert "Name a folder that you can write to" in capsys.readouterr().err


def test_the_defaults_of_the_course_give_way_to_a_users_own_settings(tmp_path):
    with server(tmp_path / "labs") as address:

        def get(path):
            return build_opener(ProxyHandler({})).open(f"{address}/{path}?token=test").read()

        news = "lab/api/settings/@jupyterlab/apputils-extension:notification"
        found = json.loads(get(news))
        assert found["schema"]["properties"]["fetchNews"]["default"] == "false"
        assert found["settings"] == {}  # nothing was written among the user's
        assert b"mjx-container" in get("custom/custom.css")

        (config,) = tmp_path.glob("jupyter-*")
        own = config / "config/lab/user-settings/@jupyterlab/apputils-extension"
        own.mkdir(parents=True)
        (own / "notification.jupyterlab-settings").write_text('{"fetchNews": "true"}')
        assert json.loads(get(news))["settings"] == {"fetchNews": "true"}


@pytest.mark.parametrize(
    ("words", "ours", "theirs"),
    [
        ("lab --port 9000", "lab", "--port 9000"),
        ("lab --port 9000 mine --worked", "lab mine --worked", "--port 9000"),
        ("lab --no-browser mine --ip=::1", "lab mine", "--no-browser --ip=::1"),
    ],
)
def test_options_go_to_jupyterlab(words, ours, theirs):
    assert cli._split(words.split()) == (ours.split(), theirs.split())
