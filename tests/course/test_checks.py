"""Each check passes right answers in any style, fails wrong ones, and names each real mistake.

The answers are in each lab's `trial_answers.py`, which has:

STYLES     {code exercise: [two or more right answers, written unlike the solution]}
SLIPS      [(exercise, text in the solution, what replaces it, words in the verdict; None passes)]
HARMLESS   {(code exercise, a mutated line of its solution): why it is still right}
MISTAKES   [(personal exercise, a function from its values to a wrong answer, words in the verdict)]
SUGGESTED  {personal exercise: [functions from its values to the answer]}, for each way that the
           text or a hint suggests and the solution does not take
"""

import matplotlib.pyplot as plt
import pytest

import labutil as lu
from labcourse.labs import exercises_of, module_of
from labutil.labs import NAMES
from tests.course.solutions import mutants, run_solution, verdict_of


def answers_for(lab):
    return module_of(lab, "trial_answers.py")


CODE = [(lab, e.name) for lab in NAMES for e in exercises_of(lab) if e.judge and not e.draw]
PERSONAL = [(lab, e.name) for lab in NAMES for e in exercises_of(lab) if e.draw]
SLIPS = [(lab, *row) for lab in NAMES for row in answers_for(lab).SLIPS]
MISTAKES = [(lab, *row) for lab in NAMES for row in answers_for(lab).MISTAKES]
STUDENTS = [f"student {number}" for number in range(30)]


@pytest.fixture(autouse=True)
def close_figures():
    with plt.rc_context({"figure.max_open_warning": 0}):
        yield
    plt.close("all")


@pytest.mark.parametrize(("lab", "name", "right", "wrong", "words"), SLIPS)
def test_slips_in_code(lab, name, right, wrong, words):
    result = lu.Lab(lab).check(name, run_solution(lab, name, slip=(right, wrong)))
    assert result.passed == (words is None) and (words or "point") in result.message, result


@pytest.mark.parametrize(("lab", "name"), CODE)
def test_right_answers_in_other_styles_pass(lab, name):
    results = [lu.Lab(lab).check(name, answer) for answer in answers_for(lab).STYLES[name]]
    assert len(results) >= 2
    assert all(result.passed for result in results), results


@pytest.mark.parametrize(("lab", "name"), CODE)
def test_mutations_of_the_solution_fail_unless_harmless(lab, name, monkeypatch):
    monkeypatch.setattr("labcourse.exercise.PATIENCE", 5)
    results = {line: verdict_of(lab, name, program) for line, program in mutants(lab, name)}
    passing = {line for line, result in results.items() if result and result.passed}
    assert len(passing) < len(results)
    assert passing == {line for exercise, line in answers_for(lab).HARMLESS if exercise == name}


@pytest.mark.parametrize(("lab", "name"), PERSONAL)
def test_the_suggested_ways_work_for_30_students_and_a_copied_answer_fails(lab, name):
    answers = []
    for student in STUDENTS:
        own = lu.Lab(lab, student)
        answers.append(run_solution(lab, name, student))
        others = [way(own.given(name)) for way in answers_for(lab).SUGGESTED.get(name, [])]
        results = [own.check(name, answer) for answer in [answers[-1], *others]]
        assert all(result.passed for result in results), (student, results)
    for student, copied in zip(STUDENTS[:5], answers[1:6], strict=True):
        assert not lu.Lab(lab, student).check(name, copied).passed


@pytest.mark.parametrize(("lab", "name", "answer", "words"), MISTAKES)
def test_mistaken_numbers(lab, name, answer, words):
    lab = lu.Lab(lab)
    result = lab.check(name, answer(lab.given(name)))
    assert not result.passed and words in result.message, result
