"""A teacher's own lab, from the folder to the grades."""

import os
import pickle
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_markdown_cell

import labutil as lu
from labcourse.kernels import run_all
from tests.own_labs.conftest import NAME, assign, change, contents, write_lab
from tests.teaching.conftest import course as course
from tests.teaching.conftest import edit_in_excel, feedback, graded, opening, run, save, table

NOTEBOOK = f"{NAME}.ipynb"
CHEAT = """
from labcourse import Exercise
EXERCISES = [Exercise(n, 9, "halve", lambda *_: None) for n in ("половина", "triple", "rk4")]
"""


@pytest.fixture(scope="module")
def assigned(tmp_path_factory):
    """The small lab, with a check that needs a module and a file. Its original is then deleted."""
    top = tmp_path_factory.mktemp("own")
    lab = write_lab(top)
    (lab / "factor.txt").write_text("3")
    (lab / "helpers.py").write_text("def factor():\n    return float(open('factor.txt').read())")
    change(lab / "exercises.py", "3 * given.x", "helpers.factor() * given.x")
    change(lab / "exercises.py", "from labcourse", "import helpers\nfrom labcourse")
    assert assign(lab, top / "set", ["s1", "s2", "s3"]) == 0
    shutil.rmtree(lab)
    return top / "set"


@pytest.fixture
def own(assigned, tmp_path):
    """The assignment, moved to another place."""
    return shutil.copytree(assigned, tmp_path / "set")


def hand_in(own, side, student):
    return shutil.copytree(own / side / student, own.parent / "in" / student)


def test_a_student_needs_only_their_folder_and_it_holds_no_solution(own):
    folder = hand_in(own, "students", "s1")
    shutil.rmtree(own)
    assert not [name for name, data in contents(folder).items() if b"SOLUTION" in data]
    change(folder / NOTEBOOK, "tripled = ...", "tripled = given.x * 3")
    notebook = nbformat.read(folder / NOTEBOOK, 4)
    run_all(notebook, 60, folder)
    assert "triple: passed" in str(notebook) and "why: not attempted" in str(notebook)
    assert run("report", folder / NOTEBOOK) == 0
    assert "2 of 3.5" in (folder / f"{NAME}.html").read_text(encoding="utf-8")


def test_solutions_earn_all_blanks_nothing_and_checks_that_were_handed_in_are_not_used(
    own, tmp_path
):
    hand_in(own, "answers", "s1")
    hand_in(own, "students", "s2")
    cheat = hand_in(own, "answers", "s3")
    change(cheat / NOTEBOOK, "x / 2", "x")
    change(cheat / NOTEBOOK, "3 * given.x", "0")
    (cheat / NAME / "exercises.py").write_text(CHEAT, encoding="utf-8")
    for place in (cheat, cheat / NAME):
        (place / "factor.txt").write_text("0")
        (place / "helpers.py").write_text("def factor():\n    return 0")
    rows = graded(own, tmp_path)
    assert [row["score"] for row in rows.values()] == ["3.5", "0", "0"]
    assert "Это &lt;не&gt; половина." in feedback(tmp_path, "s3")
    assert (
        rows["s1"]["status"] == "graded" and "yours was used (factor.txt)" in rows["s3"]["status"]
    )
    assert "s1/" not in (tmp_path / "out" / "not_counted.txt").read_text(encoding="utf-8")
    written = table(tmp_path / "out" / "written.csv")
    assert [row["student_id"] for row in written] == ["s1", "s1", "s3", "s3"]

    edit_in_excel(tmp_path / "out" / "grades.csv", "s1", encoding="utf-8", score="3")
    change(own / "labs" / NAME / "exercises.py", "7), 3.5,", "7), 7,")
    rows = graded(own, tmp_path)
    assert (rows["s1"]["penalty"], rows["s1"]["половина"], rows["s3"]["половина"]) == (
        "0.5",
        "0",
        "1.5",
    )


def test_a_check_that_crashes_is_not_a_wrong_answer_in_silence(own, tmp_path, capsys):
    hand_in(own, "answers", "s1")
    change(own / "labs" / NAME / "exercises.py", "compare(answer", "compar(answer")
    assert "a check raised an error (triple: " in graded(own, tmp_path)["s1"]["status"]
    assert "a check raised an error: 1" in capsys.readouterr().out


def test_checks_that_were_handed_in_do_not_replace_the_courses(course, tmp_path):
    save(tmp_path / "in" / "s01" / "lab.ipynb", opening("s01"), "lab.check('rk4', 1)")
    for name in ("01_methods_comparison", "01_mine"):
        (tmp_path / "in" / "s01" / name).mkdir()
        (tmp_path / "in" / "s01" / name / "exercises.py").write_text(CHEAT, encoding="utf-8")
    row = graded(course, tmp_path)["s01"]
    assert (row["score"], row["status"]) == ("0", "graded")


def test_written_answers_are_told_apart_and_from_the_labs_text_in_any_language(own, tmp_path):
    path = hand_in(own, "students", "s1") / NOTEBOOK
    notebook = nbformat.read(path, 4)
    texts = [cell.source for cell in notebook.cells]
    notebook.cells[-1].source += "\n\nВ самом конце."
    notebook.cells.insert(texts.index("А как?"), new_markdown_cell("Своя ячейка."))
    notebook.cells[texts.index("Почему?")].source += "\n\nПод вопросом."
    notebook.cells.insert(2, new_markdown_cell("Заметка не к месту."))
    nbformat.write(notebook, path)
    graded(own, tmp_path)
    answers = {row["exercise"]: row["answer"] for row in table(tmp_path / "out" / "written.csv")}
    assert answers == {"why": "Под вопросом.\n\nСвоя ячейка.", "how": "В самом конце."}


def test_a_notebook_of_an_unknown_lab_is_not_marked_as_the_one_that_it_resembles(
    course, tmp_path, capsys
):
    path = tmp_path / "in" / "s01.ipynb"
    save(path, opening("s01", "47"), "runge_kutta = implicit_euler = crossing_time = advice = 1")
    assert graded(course, tmp_path)["s01"]["status"].startswith("missing; handed in other files")
    assert run("report", path) == 2 and "needs its folder" in capsys.readouterr().err


def test_students_are_added_from_the_copy_and_a_changed_lab_is_refused(own, tmp_path, capsys):
    before = contents(own)
    changed = write_lab(tmp_path)
    assert assign(changed, own, ["s4"]) == 2 and "differs from" in capsys.readouterr().err
    other = write_lab(tmp_path, "12_other")
    assert assign(other, own, ["s4"]) == 2 and "share a number" in capsys.readouterr().err
    assert contents(own) == before
    assert assign(own / "labs" / NAME, own, ["s4"]) == 0
    assert contents(own / "students" / "s4").keys() == contents(own / "students" / "s1").keys()


def test_a_lost_copy_is_named(own, tmp_path, capsys):
    hand_in(own, "answers", "s1")
    shutil.rmtree(own / "labs")
    assert run("grade", own, tmp_path / "in", "--out", tmp_path / "out") == 2
    assert "exercises.py is missing" in capsys.readouterr().err


def test_a_solution_may_use_an_experiment_and_one_that_fails_a_student_is_reported(
    lab, tmp_path, capsys
):
    change(lab / "lab.py", "# Утройте своё число.", "# Утройте.\n\n# %%\n%time factor = 3")
    change(lab / "lab.py", "3 * given.x", "factor * given.x * (lab.student != 'odd')")
    assert assign(lab, tmp_path / "set", ["odd", "s9"]) == 2
    assert "for 'odd', the solution to 'triple' fails" in capsys.readouterr().err
    assert "triple: passed" in (tmp_path / "set/answers/s9" / NOTEBOOK).read_text(encoding="utf-8")


def test_a_lab_beside_the_notebook_comes_first_follows_edits_and_is_never_guessed(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    folder = write_lab(tmp_path, "01_mine")
    (folder / "explorers.py").write_text("def methods():\n    return 'mine'")
    assert "triple" in pickle.loads(pickle.dumps(lu.Lab("01"))).exercises
    assert lu.explore.methods() == "mine"
    change(folder / "exercises.py", '"triple", 2', '"triple", 5')
    assert lu.Lab("01").exercises["triple"].points == 5
    (tmp_path / "01_methods_comparison.ipynb").touch()
    with pytest.raises(ValueError, match="whole name"):
        lu.Lab("01")
    assert "rk4" in lu.Lab("01_methods_comparison").exercises
    assert lu.explore.methods.__module__.startswith("labutil.labs.01_")


def test_nbgrader_marks_an_own_lab(lab, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)  # for alembic
    lab = lab.rename(tmp_path / "12_fractions")
    change(lab / "lab.py", "половина", "half")
    change(lab / "exercises.py", '"половина"', '"half"')
    course = tmp_path / "course"
    assert run("assign", lab, "--nbgrader", "--out", course) == 0
    shutil.copytree(course / "source", course / "submitted" / "s1")
    cheat = course / "submitted" / "s1" / lab.name / lab.name / "exercises.py"
    cheat.write_text("EXERCISES = []")
    for words in (["generate_assignment", lab.name], ["autograde", lab.name], ["export"]):
        subprocess.run([sys.executable, "-m", "nbgrader", *words], cwd=course, check=True)
    assert float(table(course / "grades.csv")[0]["score"]) == 3.5


def test_the_manuals_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (Path(__file__).parents[2] / "docs" / "own_lab.md").read_text(encoding="utf-8")
    Path("class.csv").write_text("id\ns1")
    files = iter(["12_membrane/exercises.py", "12_membrane/lab.py"])
    for language, block in re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL):
        if language == "python":
            with open(next(files), "a", encoding="utf-8") as file:
                file.write(f"\n{block}")
            continue
        for line in block.splitlines():
            if "grade" in line:
                shutil.copytree("week3/answers", "submissions")
            assert run(*shlex.split(line)[1:]) == 0
    (row,) = table(Path("results/grades.csv"))
    assert (row["score"], row["max_score"], row["rate"], row["status"]) == ("4", "4", "1", "graded")
