"""`labutil new` and `labutil build` say what is wrong, and lose none of a teacher's work."""

import codecs

import nbformat
import pytest

from labcourse.labs import OwnLab, exercises_of
from labcourse.materials import files_beside
from labcourse.sources import cells_in, new_notebook, read_source
from labutil.labs import NAMES
from tests.own_labs.conftest import LAB, NAME, assign, change, contents
from tests.teaching.conftest import run


def line_of(text):
    return LAB[: LAB.index(text)].count("\n") + 1


HALF = '    compare(call(answer, 7), 3.5, 1e-9, "Это <не> половина.")'
MARKED = "# BEGIN SOLUTION\ntripled = 3 * given.x\n# END SOLUTION"
FAULTS = [
    ("lab.py", "x / 2", "x / 3", "solution to exercise 'половина' fails its check"),
    ("lab.py", MARKED, "tripled = 3 * given.x", "blank of exercise 'triple' passes"),
    ("lab.py", 'lab.check("triple", tripled)', "", "No cell checks exercise 'triple'"),
    ("lab.py", 'lab.check("triple"', '# lab.check("triple"', "No cell checks exercise 'triple'"),
    ("lab.py", "x / 2", "x // / 2", f"syntax error in line {line_of('x / 2')} of lab.py"),
    ("lab.py", "3 * given.x", "(3 * given.x", f"line {line_of('3 * given.x')} of lab.py"),
    ("lab.py", "3 * given.x", "3 * gven.x", f"line {line_of('given =')} of lab.py raised NameE"),
    ("lab.py", "    # END SOLUTION\n", "", "marker has no partner"),
    ("lab.py", '"12"', '"01"', "It names lab '01'"),
    ("lab.py", 'student=""', 'student="me"', 'lu.Lab("12", student="")'),
    ("lab.py", "3 * given.x", '3 * lu.Lab("12").given("triple").x', "parameters of the id 's1'"),
    ("lab.py", "# # Дроби", '"""\n# Дроби', "runs on into the next cell"),
    ("exercises.py", '    Exercise("how", 1, "how"),\n', "", "Unknown exercise 'how'"),
    ("exercises.py", "def judge_triple(", "def judge_triple((", "Line 8 of"),
    ("exercises.py", "Given, call", "Given, cal", "Line 1 of"),
    ("exercises.py", "3 * given.x", "3 * given.y", "AttributeError, in line 9 of exercises.py"),
    ("exercises.py", HALF, "    return answer == 3.5", "passes any answer"),
    ("exercises.py", "EXERCISES =", "TASKS =", "needs a list: EXERCISES"),
    ("exercises.py", '"how", 1', '"Why", 1', "Two exercises"),
    ("exercises.py", '"how", 1', '"comment", 1', "column of the grades"),
    ("exercises.py", '"how", 1', '"how", -1', "number of points"),
    ("exercises.py", '1, "how")', '1, "how", hints=("Think."))', "needs a comma"),
]


@pytest.mark.parametrize(("file", "old", "new", "words"), FAULTS, ids=range(len(FAULTS)))
def test_a_fault_is_named_and_nothing_is_written(lab, file, old, new, words, capsys):
    change(lab / file, old, new)
    before = contents(lab)
    assert run("build", lab) == 2
    assert words in capsys.readouterr().err
    assert contents(lab) == before


def as_notebook(lab):
    nbformat.write(new_notebook(cells_in(lab / "lab.py")), lab / "lab.ipynb")
    (lab / "lab.py").unlink()


def test_a_syntax_error_in_a_notebook_is_placed_by_its_cell(lab, capsys):
    change(lab / "lab.py", "given = lab", "%time 1\ngiven = = lab")
    as_notebook(lab)
    assert run("build", lab) == 2
    assert "line 2 of cell 6 in lab.ipynb" in capsys.readouterr().err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_a_lab_reads_the_same_as_windows_saves_it_and_as_a_notebook(lab, encoding):
    clean = read_source(OwnLab(lab))
    for path in lab.iterdir():
        text = path.read_text(encoding="utf-8").replace("\n", "\r\n")
        path.write_bytes(codecs.encode(text, encoding))
    assert read_source(OwnLab(lab)) == clean
    assert exercises_of(OwnLab(lab))[0].name == "половина"
    as_notebook(lab)
    assert read_source(OwnLab(lab)) == clean


def test_the_worked_edition_is_replaced_until_the_teacher_writes_in_it(lab, tmp_path, capsys):
    assert run("build", lab) == 0
    change(lab / "lab.py", "Конец работы.", "Всё.")
    assert run("build", lab / "lab.py") == 0
    worked = lab / f"{NAME}.ipynb"
    assert "triple: passed" in worked.read_text(encoding="utf-8")
    change(worked, "Всё.", "Мои правки.")
    before = contents(lab)
    assert run("build", lab) == assign(lab, tmp_path / "set") == 2
    assert capsys.readouterr().err.count("changes of your own") == 2
    assert contents(lab) == before and not (tmp_path / "set").exists()


def test_two_sources_are_refused(lab, capsys):
    (lab / "lab.ipynb").write_text("{}")
    assert run("build", lab) == 2 and "both lab.py and lab.ipynb" in capsys.readouterr().err


def test_new_refuses_a_folder_that_has_a_lab_or_no_number(lab, capsys):
    before = contents(lab.parent)
    assert run("new", lab) == 2 and "already" in capsys.readouterr().err
    assert run("new", lab.parent / "mine") == 2 and "12_mine" in capsys.readouterr().err
    assert run("new", lab.parent / "13_x", "--from", "77") == 2
    assert contents(lab.parent) == before


@pytest.mark.parametrize("original", NAMES)
def test_any_lab_is_copied_as_text_or_as_a_notebook(original, tmp_path):
    assert run("new", tmp_path / "a" / "42_copy", "--from", original[:2]) == 0
    assert run("new", tmp_path / "b" / "42_copy", "--from", original, "--notebook") == 0
    text, notebook = (OwnLab(tmp_path / side / "42_copy") for side in "ab")
    assert read_source(text) == read_source(notebook)
    sources = [
        cell.source.replace('Lab("42"', f'Lab("{original[:2]}"') for cell in read_source(text).cells
    ]
    assert sources == [cell.source for cell in read_source(original).cells]
    assert [e.name for e in exercises_of(text)] == [e.name for e in exercises_of(original)]
    assert not (text.folder / "trial_answers.py").exists()


def test_students_get_the_files_that_the_lab_names_and_no_others(lab):
    named = ["trace.csv", "data/a.txt", "data/deep/b.txt", "helpers.py", "table.txt", "plan.png"]
    kept = ["class.csv", "solutions.py", "answers/1.txt", "ace.csv", "teaching.md", "old.ipynb"]
    kept += ["data/.hidden", "week1/assignment.json", "week1/key.txt"]
    for name in named + kept:
        (lab / name).parent.mkdir(parents=True, exist_ok=True)
        (lab / name).write_text("# table.txt" if name == "helpers.py" else "")
    code = "import os, helpers\nopen('trace.csv'), os.listdir('data')"
    prose = "# ![](plan.png) No solutions or answers: see teaching.md, old.ipynb and week1/."
    change(lab / "lab.py", "import labutil as lu", f"{code}\n{prose}")
    assert sorted(files_beside(OwnLab(lab))) == sorted(named)
