"""What a build refuses, and what it leaves alone."""

import base64
import io

import pytest
from PIL import Image

from labcourse.editions import worked_edition

pytest.importorskip("myst_nb", reason="`python3 run.py test` installs the website's tools.")

from website import labs
from website.__main__ import main
from website.build import run_sphinx
from website.delivery import LIST, deliver


def folder_with(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != LIST)
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


@pytest.mark.parametrize("name", [".", "index.html"])
def test_a_folder_or_file_of_someone_elses_is_refused(tmp_path, name):
    folder_with(tmp_path, {"index.html": "mine"})
    with pytest.raises(SystemExit, match="Name a new or empty folder"):
        main([str(tmp_path / name)])
    assert contents(tmp_path) == {"index.html": "mine"}


def test_a_repository_must_be_a_web_address(tmp_path):
    with pytest.raises(SystemExit, match="starts with https://"):
        main([str(tmp_path), "--repository", "example.org/labs"])


def test_a_second_build_replaces_its_own_files_and_no_others(tmp_path):
    out = folder_with(tmp_path / "out", {".git/HEAD": "mine"})
    deliver(folder_with(tmp_path / "1", {"index.html": "1", "docs/old.html": "1"}), out)
    folder_with(out, {"CNAME": "mine", "docs/notes.html": "mine"})
    deliver(folder_with(tmp_path / "2", {"index.html": "2"}), out)
    expected = {"index.html": "2", ".git/HEAD": "mine", "CNAME": "mine", "docs/notes.html": "mine"}
    assert contents(out) == expected

    with pytest.raises(ValueError, match=r"notes\.html is not from an earlier build"):
        deliver(folder_with(tmp_path / "3", {"index.html": "3", "docs/notes.html": "3"}), out)
    assert contents(out) == expected


def test_a_figure_with_no_description_stops_the_build(tmp_path, monkeypatch):
    bare = io.BytesIO()
    Image.new("RGB", (4, 4)).save(bare, "png")
    notebook = worked_edition("00")
    notebook.cells[1].outputs[0].data["image/png"] = base64.b64encode(bare.getvalue()).decode()
    monkeypatch.setattr(labs, "worked_edition", lambda _: notebook)
    with pytest.raises(ValueError, match="00_start_here has no description"):
        labs.write_lab("00_start_here", tmp_path / "sources", tmp_path / "site")


def test_a_broken_link_or_a_picture_with_no_words_in_the_manual_stops_the_build(tmp_path):
    files = {"index.md": "# A page\n\n[Gone](gone.md)\n\n![](dot.svg)", "dot.svg": "<svg/>"}
    with pytest.raises(ValueError, match=r"(?s)Say what this shows.*gone\.md"):
        run_sphinx(folder_with(tmp_path / "sources", files), tmp_path / "site")
