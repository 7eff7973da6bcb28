import csv

import nbformat
import pytest

from labutil import cli


def run(*words):
    return cli.main(list(map(str, words)))


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="session")
def course(tmp_path_factory):
    """Lab 01, assigned to ten students."""
    folder = tmp_path_factory.mktemp("course")
    lines = ["id,name", "007,=Formula <b>", *(f"s{k:02},Student Number{k}" for k in range(1, 10))]
    (folder / "roster.csv").write_text("\n".join(lines))
    assert run("assign", "01", "--roster", folder / "roster.csv", "--out", folder / "set") == 0
    return folder / "set"


@pytest.fixture
def hand_in(course, tmp_path):
    """Returns a function that submits a student's worked notebook, with its code cells edited."""

    def submit(student, path=None, edit=list, side="answers"):
        notebook = nbformat.read(course / side / student / "01_methods_comparison.ipynb", 4)
        sources = edit([cell.source for cell in notebook.cells if cell.cell_type == "code"])
        notebook.cells = list(map(nbformat.v4.new_code_cell, sources))
        target = tmp_path / "in" / (path or f"{student}/lab.ipynb")
        target.parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(notebook, target)

    return submit
