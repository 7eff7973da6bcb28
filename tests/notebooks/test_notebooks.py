import ast
import re

import nbformat
import pytest

from labcourse.editions import (
    WIDGET_VIEW,
    notebook_folder,
    student_edition,
    without_outputs,
    worked_edition,
)
from labcourse.faults import faults_of, remarks_on
from labcourse.labs import every_exercise, exercises_of
from labcourse.sources import drop_claims, read_source
from labutil.labs import NAMES

pytestmark = pytest.mark.parametrize("lab", NAMES)


def test_the_stored_notebook_matches_its_source(lab):
    hint = f"Run: python3 run.py build {lab[:2]}"
    assert without_outputs(worked_edition(lab)) == drop_claims(read_source(lab)), hint


def test_build_has_nothing_to_say_of_its_source(lab):
    assert not faults_of(lab, read_source(lab))
    assert not list(remarks_on(lab, drop_claims(read_source(lab))))


def test_the_stored_notebook_is_clean_and_small(lab):
    notebook = worked_edition(lab)
    nbformat.validate(notebook)
    assert (notebook_folder() / f"{lab}.ipynb").stat().st_size < 1.5e6
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        assert cell.execution_count
        for output in cell.outputs:
            data = output.get("data", {})
            assert output.output_type != "error" and output.get("name") != "stderr"
            assert WIDGET_VIEW not in data
            assert not re.search(r"Text\(|<matplotlib|<Axes", data.get("text/plain", ""))
        if re.search(r"^(lu\.explore|lu\.live|plane$|mine$)", cell.source.splitlines()[-1]):
            assert "image/png" in cell.outputs[-1].data


def test_the_student_edition_leaks_no_solution(lab):
    worked = worked_edition(lab)
    student = student_edition(worked)
    assert "jupytext" not in student.metadata
    assert not any(cell.get("outputs") for cell in student.cells)
    solved = 0
    for before, after in zip(worked.cells, student.cells, strict=True):
        for solution in re.findall("BEGIN SOLUTION(.*?)# END", before.source, re.DOTALL):
            solved += 1
            left = [line for line in after.source.splitlines() if not line.endswith('"""')]
            assert not [line for line in solution.splitlines() if len(line) > 12 and line in left]
    assert solved == len(exercises_of(lab))


def test_each_check_call_names_its_exercises_variable(lab):
    code = "\n".join(cell.source for cell in read_source(lab).cells if cell.cell_type == "code")
    calls = [node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Call)]
    checks = [ast.unparse(call) for call in calls if ast.unparse(call.func) == "lab.check"]
    assert checks == [f"lab.check('{e.name}', {e.variable})" for e in exercises_of(lab)]


def test_the_text_agrees_with_the_exercises_and_links_lead_somewhere(lab):
    text = "\n".join(cell.source for cell in read_source(lab).cells if cell.cell_type == "markdown")
    points = re.findall(r"^### Exercise \d+.*\((\d+) points?", text, re.MULTILINE)
    assert list(map(int, points)) == [exercise.points for exercise in exercises_of(lab)]
    assert set(re.findall(r"\]\((\w+)\.ipynb\)", text)) <= set(NAMES)


def test_each_personal_exercise_keeps_its_values_under_its_own_name(lab):
    text = "\n".join(cell.source for cell in drop_claims(read_source(lab)).cells)
    personal = [exercise.name for exercise in exercises_of(lab) if exercise.draw]
    bound = re.findall(r"^ *(given\w*) = (.*)", text, re.MULTILINE)
    assert bound == [(f"given_{name}", f'lab.given("{name}")') for name in personal]
    assert not re.search(r"(?<![\w.])given(\.\w|`)", text)


def test_each_checked_exercise_has_hints_that_are_not_its_solution(lab):
    solutions = re.findall(
        "BEGIN SOLUTION(.*?)# END", "\n".join(c.source for c in read_source(lab).cells), re.DOTALL
    )
    lines = [
        line.strip().removeprefix("return ") for text in solutions for line in text.split("\n")
    ]
    for exercise in (exercise for exercise in every_exercise(lab) if exercise.judge):
        assert len(set(exercise.hints)) in (2, 3), exercise.name
        assert not [line for line in lines if len(line) > 20 and line in " ".join(exercise.hints)]
