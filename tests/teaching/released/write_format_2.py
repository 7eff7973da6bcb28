"""Writes format_2.zip. Run it with the labutil of commit a311c51, and with no other:

PYTHONPATH=CHECKOUT_OF_a311c51 python write_format_2.py
"""

import shutil
import tempfile
from pathlib import Path

import nbformat
from write_format_1 import LAB, enter, run


def drop_pictures(folder):
    for path in folder.rglob("*.ipynb"):
        notebook = nbformat.read(path, 4)
        for output in (output for cell in notebook.cells for output in cell.get("outputs", [])):
            output.get("data", {}).pop("image/png", None)  # to keep the zip small
        nbformat.write(notebook, path)


def hand_in(top, student, notebook):
    (top / "in" / student).mkdir(parents=True)
    nbformat.write(notebook, top / "in" / student / LAB)


def write(top, scratch):
    roster = scratch / "roster.csv"
    roster.write_text("id\ns1")
    run("assign", *(f"0{k}" for k in range(10)), "--roster", roster, "--out", top / "all")
    shutil.rmtree(top / "all" / "students")
    drop_pictures(top / "all")

    roster.write_text("id,name\n007,Right Answers\ns2,In Markdown\ns3,Late Work")
    run("assign", "01", "--roster", roster, "--out", top / "set")
    hand_in(top, "007", nbformat.read(top / "set" / "answers" / "007" / LAB, 4))
    blank = nbformat.read(top / "set" / "students" / "s2" / LAB, 4)
    question = next(cell for cell in blank.cells if "### Exercise 6" in cell.source)
    question.source += "\n\nTyped under the question."
    blank.cells[-1].source += "\n\nTyped at the very end."
    hand_in(top, "s2", blank)
    grade = "grade", top / "set", top / "in", "--out", top / "out"
    run(*grade)
    enter(top / "out" / "written.csv", "007", mark="1.5", comment="Très bien")
    enter(top / "out" / "grades.csv", "s2", rk4="2", penalty="25%", comment="Come and see me.")
    run(*grade)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder) / "top", Path(folder))
        shutil.make_archive(Path(__file__).with_name("format_2"), "zip", Path(folder) / "top")
