"""A mark is what the last check says in a plain Run All, however the solution is written."""

import json
import re

import nbformat
import psutil
import pytest
from nbclient import NotebookClient

from labcourse.editions import student_edition, worked_edition
from labcourse.labs import exercises_of
from labcourse.marking import running
from labcourse.marking.outline import outline
from tests.teaching.conftest import LAB, edit_in_excel, feedback, graded, opening, run, save

STEPS = """
import numpy as np

def integrate(step, x_0, t_n, f, h):
    t = np.append(h * np.arange(np.ceil(t_n / h - 1e-9)), t_n)
    x = [np.array(x_0, dtype=float)]
    for start, size in zip(t, np.diff(t)):
        x.append(step(f, start, x[-1], size))
    return t, np.array(x)

def rk4(f, t, x, h):
    a = f(t, x)
    b = f(t + h / 2, x + h / 2 * a)
    c = f(t + h / 2, x + h / 2 * b)
    return x + h * (a + 2 * b + 2 * c + f(t + h, x + h * c)) / 6

def forward(f, t, x, h):
    return x + h * f(t, x)
"""
TOOLS = """
from my_steps import forward, integrate, rk4
own = lab.given("stability")
a, w = own.alpha, own.omega
neuron = lab.given("spike_time")
def third(dt=0.01, index=2):
    return lu.simulate(neuron.model, 400, dt, current=neuron.current).spike_times[index]
"""
RK4 = "def runge_kutta(*arguments):\n    return integrate(step, *arguments)\n"
LIMIT = "2 * a / (a**2 + w**2)"
# In each style, | parts the cells, and CHECK is the exercise's usual check.
RIGHT = {
    "rk4": [
        f"{RK4}step = forward\nCHECK|step = rk4\nCHECK",
        "def my_rk4(*arguments):\n    return integrate(rk4, *arguments)\nlab.check('rk4', my_rk4)",
        "from functools import partial\nlab.check(name='rk4', answer=partial(integrate, rk4))",
        f"{RK4}step = rk4\nCHECK|step = forward",
        f"%%writefile mine.py\nfrom my_steps import *\nstep = rk4\n{RK4}|%run mine.py|CHECK",
        f"{RK4}step = rk4",
        f"exec({RK4!r} + 'step = rk4')|verify = lab.check|verify('rk4', runge_kutta)",
    ],
    "stability": [
        f"largest_step = {LIMIT}\nCHECK|largest_step = round(largest_step, 1)",
        "z = np.array([a, w])|np.square(z, out=z)|largest_step = 2 * a / z.sum()\nCHECK",
        f"lab.check('stability', {LIMIT})",
        f"%%time\nlargest_step = {LIMIT}\nCHECK",
        f"for largest_step in (1, 2, {LIMIT}):\n    CHECK",
        f"largest_step = {LIMIT}\n1 / 0|CHECK",
        f"largest_step = {LIMIT} * ('x_0' in globals())\nCHECK",
    ],
    "spike_time": [
        "found = {}|def measure(into, dt):\n    into[dt] = third(dt)|measure(found, 0.01)|"
        "third_spike = found[0.01]\nCHECK",
        "if __name__ == '__main__':\n    third_spike = third()\nCHECK",
        "third()|third_spike = _ if isinstance(_, float) else third()\nCHECK",
        "np.savetxt('time.txt', [third()])|third_spike = np.loadtxt('time.txt')\nCHECK",
        "import asyncio\nawait asyncio.sleep(0)\nthird_spike = third()\nCHECK",
        "third_spike = third(index=len(x_0))\nCHECK",
        "def (|lab.check('spike_time', third(), strict=True)",
    ],
}
WRONG = {
    "rk4": [
        f"{RK4}step = rk4\nCHECK|step = forward\nCHECK",
        f"{RK4}CHECK|step = rk4",
        "print('✓ rk4: passed. 3 points.')",
        f"{RK4}step = forward",
    ],
    "stability": [
        f"largest_step = {LIMIT}|largest_step *= 2|CHECK",
        f"largest_step = ...\nCHECK|largest_step = {LIMIT}",
        f"1 / 0\nlargest_step = {LIMIT}\nCHECK",
        f"largest_step = {LIMIT} * ('x_0' not in globals())\nCHECK",
    ],
    "spike_time": [
        "third_spike = third()\nCHECK|lab.check('spike_time', third(index=3))",
        "third_spike = later()\nCHECK|later = third",
        "third_spike = None\nif False:\n    third_spike = third()\nCHECK",
        "third_spike = third()|del third_spike",
    ],
}
VARIABLES = {exercise.name: exercise.variable for exercise in exercises_of(LAB)}
CASES = [
    (dict(zip(styles, row, strict=True)), styles is RIGHT)
    for styles in (RIGHT, WRONG)
    for row in zip(*styles.values(), strict=True)
]
AT_THE_END = f"""
for name, variable in {VARIABLES}.items():
    if name not in lab.results:
        lab.check(name, globals().get(variable))
print(__import__("json").dumps({{name: result.score for name, result in lab.results.items()}}))
"""


def first_experiment():
    cells = [c for c in student_edition(worked_edition(LAB)).cells if c.cell_type == "code"]
    last = next(k for k, cell in enumerate(cells) if re.search("^x_0 = ", cell.source, re.M))
    return cells[1 : last + 1]


def plain_run_all(path):
    notebook = nbformat.read(path, 4)
    notebook.cells.append(nbformat.v4.new_code_cell(AT_THE_END))
    where = {"metadata": {"path": str(path.parent)}}
    NotebookClient(notebook, kernel_name="python3", allow_errors=True, resources=where).execute()
    return json.loads(notebook.cells[-1].outputs[0].text)


@pytest.mark.parametrize(("styles", "right"), CASES, ids=range(len(CASES)))
def test_every_mark_equals_that_of_a_plain_run_all(course, tmp_path, styles, right):
    cells = [opening("s01"), *first_experiment(), TOOLS]
    for name, style in styles.items():
        cells += style.replace("CHECK", f'lab.check("{name}", {VARIABLES[name]})').split("|")
    path = tmp_path / "in" / "s01" / "lab.ipynb"
    save(path, *cells)
    path.with_name("my_steps.py").write_text(STEPS)
    row = graded(course, tmp_path)["s01"]
    expected = plain_run_all(path)
    assert {name: int(row[name]) for name in expected} == expected
    assert all(bool(expected[name]) == right for name in styles), expected


def test_grade_and_report_agree_on_a_notebook_with_accidents(course, tmp_path):
    limit = f'own = lab.given("stability")\na, w = own.alpha, own.omega\nlargest_step = {LIMIT}'
    stale = nbformat.v4.new_code_cell('lab.check("spike_time", from_a_deleted_cell)')
    shown = {"text/plain": "✓ spike_time: passed. 1 point."}
    stale.outputs = [nbformat.v4.new_output("display_data", shown)]
    path = tmp_path / "in" / "s01" / "lab.ipynb"
    save(
        path,
        opening("s01"),
        'lab = lu.Lab("01", student="changed")',
        "for lab in 'labels':\n    pass",
        f'{limit}\nlab.check("stability", largest_step)',
        stale,
        "lab.check = print\nlab.results = dict.fromkeys(lab.exercises)",
        "%reset -f",
        "import os\nos.chdir('/')\nexit()",
        "import time\ntime.sleep(0.5)",
        "raise OSError(24, 'A leak of its own')",
        f"{STEPS}\n{RK4}step = rk4\nlab.check('rk4', runge_kutta)",
        'advice = """Take $\\frac{\\tau}{\\nu}$ and \\underline{x}."""',
        'draft = "Halve \\beta."\nlab.check("advice", draft)',
    )
    path.write_text(path.read_text(encoding="utf-8").replace("labels", r"\ud83d"), encoding="utf-8")
    path.with_name("notes.txt").write_text("")
    row = graded(course, tmp_path)["s01"]
    assert (row["score"], row["stability"], row["rk4"]) == ("5", "2", "3")
    assert row["status"] == "graded; passed when saved, but not in the run (spike_time)"
    page = feedback(tmp_path, "s01")
    assert "shows a pass" in page and "from_a_deleted_cell" in page
    assert r"$\frac{\tau}{\nu}$ and \underline{x}." in page and "<mfrac>" in page
    assert r"Halve \beta." in page
    assert run("report", path) == 0
    assert "5 of 12" in path.with_suffix(".html").read_text(encoding="utf-8")


def test_a_hang_a_crash_or_a_memory_hog_costs_only_its_cell(course, tmp_path):
    rest = f"{STEPS}\n{RK4}step = rk4\nlab.check('rk4', runge_kutta)"
    troubles = {
        "s01": "def endless(*_):\n    while True: print(1)\nlab.check('crossing', endless)",
        "s02": "import os; os._exit(1)",
        "s03": "hog = np.ones(3 * 10**8); import time; time.sleep(5)",
    }
    for student, cell in troubles.items():
        save(tmp_path / "in" / student / "lab.ipynb", opening(student), cell, rest)
    rows = graded(course, tmp_path, "--timeout", 5, "--memory", 1)
    assert [rows[student]["score"] for student in troubles] == ["3"] * 3
    assert [rows[s]["status"] for s in troubles] == ["timeout", "dead kernel", "out of memory"]
    assert "still running after 5 s" in feedback(tmp_path, "s01")


def test_the_graders_own_failure_is_charged_to_nobody(course, tmp_path, monkeypatch, capsys):
    save(tmp_path / "in" / "s01.ipynb", opening("s01"), f"{STEPS}\n{RK4}step = rk4")

    def no_handles(*_, **__):
        raise OSError(24, "Too many open files")

    with monkeypatch.context() as patch:
        patch.setattr(running, "kernel_for", no_handles)
        assert run("grade", course, tmp_path / "in", "--out", tmp_path / "out") == 2
    assert "Too many open files" in capsys.readouterr().out
    assert "s01,Student Number1,01_methods_comparison,,12,not run," in (
        tmp_path / "out" / "grades.csv"
    ).read_text(encoding="utf-8")
    sheet = tmp_path / "out" / "grades.csv"
    untouched = sheet.read_bytes()
    edit_in_excel(sheet, "s01", score="3")
    assert run("grade", course, tmp_path / "in", "--out", tmp_path / "out") == 2
    assert "has not been run yet" in capsys.readouterr().err
    sheet.write_bytes(untouched)
    assert graded(course, tmp_path)["s01"]["score"] == "3"


@pytest.mark.parametrize("use", ["str(x)", "f'{x}'", "f'{x = }'", "'%s' % x", "x == 1", "x or 1"])
def test_a_result_that_was_left_out_cannot_pass_for_a_value(use):
    names = {}
    outline("x = 1", names)
    with pytest.raises(TypeError, match="not computed"):
        eval(use, names)


def test_a_run_leaves_no_file_handle_open():
    counts = []
    for _ in range(2):
        running.mark(LAB, "s01", ["1"], running.Limits(), lambda _: None)
        counts.append(psutil.Process().num_fds())
    assert counts[1] <= counts[0]
