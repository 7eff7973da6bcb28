import pytest

from labutil.course.editions import worked_edition
from labutil.course.exercise import Exercise
from labutil.course.labs import NAMES, exercises_of
from labutil.course.teaching.slicing import Program


@pytest.mark.parametrize(
    "cells",
    [
        ["x = 1", "y = x", "x = 2", "answer = x + y", "x = 9"],
        ["answer = double(1.5)", "def double(x):\n    return k * x", "k = 2"],
        ["answer = []", "for k in range(3):\n    answer.append(k)", "answer = sum(answer)"],
        ["best = 3", "for k in []:\n    if k:\n        best = k", "answer = best"],
        ["def put():\n    global answer\n    answer = 3", "put()"],
        ["box = {}", "def fill():\n    box['x'] = 3", "fill()", "answer = box['x']"],
        ["from math import *", "!ls\n%time answer = floor(pi)"],
        ["a = [0]\nb = a\nb[0] = 3\nanswer = a[0]"],
    ],
)
def test_the_slice_computes_the_answer_and_leaves_out_the_rest(cells):
    space = {}
    for step in Program(["heavy = 1 / 0", *cells, "print(heavy)"], frozenset()).steps_for(
        Exercise("", 1, "answer")
    ):
        exec(step.code, space)
    assert space["answer"] == 3


@pytest.mark.parametrize("lab", NAMES)
def test_no_solution_needs_an_experiment_to_run(lab):
    program = Program(
        [cell.source for cell in worked_edition(lab).cells if cell.cell_type == "code"]
    )
    for exercise in exercises_of(lab):
        outside = [
            step.code for step in program.steps_for(exercise) if "lab.check" not in step.cell
        ]
        calls = [code for code in outside if not code.startswith(("def ", "import ", "from "))]
        assert not [code for code in calls if "lu." in code and "lu.Lab" not in code]
