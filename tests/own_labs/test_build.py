"""`labutil new` and `labutil build` say what is wrong, and lose none of a teacher's work."""

import codecs

import nbformat
import numpy as np
import pytest

from labcourse import Exercise
from labcourse.editions import blanked
from labcourse.faults import remarks_on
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
    (
        "lab.py",
        "3 * given.x",
        "3 * gven.x",
        f"line {line_of('3 * given.x')} of lab.py raised NameE",
    ),
    ("lab.py", "    # END SOLUTION\n", "", "has no partner"),
    ("lab.py", '"12"', '"01"', "It names lab '01'"),
    ("lab.py", 'student=""', 'student="me"', 'lu.Lab("12", student="")'),
    ("lab.py", "3 * given.x", '3 * lu.Lab("12").given("triple").x', "parameters of the id 's1'"),
    ("lab.py", "# # Дроби", '"""\n# Дроби', "runs on into the next cell"),
    (
        "exercises.py",
        '    Exercise("how", 1, "how"),\n',
        "",
        "'how', which is not in the EXERCISES",
    ),
    ("exercises.py", "def judge_triple(", "def judge_triple((", "Line 8 of"),
    ("exercises.py", "Given, call", "Given, cal", "Line 1 of"),
    ("exercises.py", "3 * given.x", "3 * given.y", "AttributeError, in line 9 of exercises.py"),
    ("exercises.py", HALF, "    pass", "passes any answer"),
    (
        "exercises.py",
        HALF,
        "    if call(answer, 7) != 3.5:\n        raise Wrong()",
        "'Wrong' is not defined",
    ),
    (
        "exercises.py",
        "dice.between(1, 9, 4)",
        "__import__('random').random()",
        "other values each time",
    ),
    ("exercises.py", '"halve", judge_half', '"halve"', "has no judge"),
    ("lab.py", "# %%\n# Пишите", '# %% tags=["claim"]\n# Пишите', "should be 'claims'"),
    ("lab.py", "SOLUTION", "SOLUTON", "misspelt"),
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
    named = [
        "trace.csv",
        "data/a.txt",
        "data/deep/b.txt",
        "helpers.py",
        "table.txt",
        "plan.png",
        "runs/a.csv",
    ]
    kept = ["class.csv", "solutions.py", "answers/1.txt", "ace.csv", "teaching.md", "old.ipynb"]
    kept += [
        "data/.hidden",
        "week1/assignment.json",
        "week1/key.txt",
        "runs/key.csv",
        "exam/1.txt",
        "noted.txt",
    ]
    for name in named + kept:
        (lab / name).parent.mkdir(parents=True, exist_ok=True)
        (lab / name).write_text("open('table.txt')" if name == "helpers.py" else "")
    code = "import os, helpers\nopen('trace.csv'), os.listdir('data'), 'runs/a.csv'  # or noted.txt"
    code += "\n# BEGIN SOLUTION\nimport solutions\nx = 1\n# END SOLUTION"
    prose = '# %% [markdown]\n# ![](plan.png) solutions "exam" teaching.md old.ipynb week1/'
    change(lab / "lab.py", "import labutil as lu", f"{code}\n{prose}")
    assert sorted(files_beside(OwnLab(lab))) == sorted(named)


def test_slips_that_may_be_meant_are_remarked_on(lab):
    assert not list(remarks_on(OwnLab(lab), read_source(OwnLab(lab))))
    change(lab / "exercises.py", '"tripled"', '"thrice"')
    change(lab / "exercises.py", "]\n", "][::-1]\n")
    change(lab / "lab.py", 'given = lab.given("triple")', f"open({str(lab / 'a.csv')!r})")
    change(lab / "lab.py", "# %% [markdown]\n# А как?\n", "")
    remarks = " ".join(remarks_on(OwnLab(lab), read_source(OwnLab(lab))))
    for words in ["variable thrice", "order differs", "their values", "path of your", "share one"]:
        assert words in remarks


def test_the_blank_is_the_name_that_is_checked():
    code = '# BEGIN SOLUTION\nhalf = 1\nerror = half - 1\n# END SOLUTION\nlab.check("h", half)'
    assert blanked(nbformat.v4.new_code_cell(code)).startswith("half = ...")


@pytest.mark.parametrize("answer", [4.0, float("nan"), np.float64(4)])
def test_a_judge_that_returns_false_or_overlooks_nan_gives_no_points(answer):
    exercise = Exercise("five", 1, "five", lambda answer, _: np.logical_not(abs(answer - 5) > 0.1))
    assert exercise.check(5.0, None).passed and not exercise.check(answer, None).passed


def test_a_judge_may_assert():
    def judge(answer, given):
        assert answer == 5, "Not five."

    assert Exercise("five", 1, "five", judge).check(4, None).message.startswith("Not five.")
