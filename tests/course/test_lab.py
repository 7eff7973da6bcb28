from fractions import Fraction

import numpy as np
import pytest

import labutil as lu
from labcourse.labs import exercises_of
from labutil.labs import NAMES

EVERY = [(lab, exercise) for lab in NAMES for exercise in exercises_of(lab)]
IDS = [f"{lab[:2]}-{exercise.name}" for lab, exercise in EVERY]


def blank(*arguments):
    raise NotImplementedError


@pytest.mark.parametrize(("lab", "exercise"), EVERY, ids=IDS)
def test_no_check_raises_or_passes_on_rubbish(lab, exercise):
    lab = lu.Lab(lab)
    assert {lab.check(exercise.name, blank).status for blank in (None, ..., " \n")} == {
        "not attempted"
    }
    rubbish = [0, -1e300, float("nan"), [], [[1], [2, 3]], {}, 1j, object, lambda *_: None]
    rubbish += [lambda *_: 0, lambda *_: "1", lambda *_: (1, 2), lambda *_: 1 / 0]
    for answer in rubbish:
        result = lab.check(exercise.name, answer)
        assert (result.status, result.score) == ("wrong", 0) and result.message


@pytest.mark.parametrize("lab", NAMES[1:])
def test_a_lab_has_five_exercises_or_more_of_all_three_kinds(lab):
    exercises = exercises_of(lab)
    assert len(exercises) >= 5
    kinds = {(bool(exercise.judge), bool(exercise.draw)) for exercise in exercises}
    assert kinds == {(True, True), (True, False), (False, False)}


def test_an_untouched_function_is_not_attempted():
    assert lu.Lab("01").check("rk4", blank).status == "not attempted"


@pytest.mark.parametrize("answer", [lu.runge_kutta, lambda *arguments: lu.runge_kutta(*arguments)])
def test_labutils_own_function_does_not_pass(answer):
    assert "labutil's own code" in lu.Lab("01").check("rk4", answer).message


def test_parameters_follow_the_id_and_never_change_between_releases():
    given = lu.Lab("01", student="S1024 ").given("stability")
    assert given == lu.Lab("01_methods_comparison", student="s1024").given("stability")
    assert given != lu.Lab("01", student="s1025").given("stability")
    assert repr(given) == "alpha = 0.517, omega = 1.498"


def test_hidden_parameters_are_not_shown():
    assert repr(lu.Lab("02").given("identify")) == "record = <function>"


def test_a_students_text_stays_text():
    def shouting(*arguments):
        raise RuntimeError("<script>")

    assert "<script>" not in lu.Lab("00").check("rate", shouting)._repr_html_()


def test_the_summary_counts_the_latest_results():
    lab = lu.Lab("00")
    lab.check("rate", lambda times, duration: 1000 * len(times) / duration)
    assert lab.summary().rows[-1][-1] == "1 of 2"
    lab.check("rate", lambda times, duration: 0)
    assert lab.summary().rows[-1][-1] == "0 of 2"


def test_unknown_names():
    with pytest.raises(ValueError, match="Unknown lab '99'"):
        lu.Lab("99")
    with pytest.raises(ValueError, match="Did you mean 'rk4'"):
        lu.Lab("01").check("RK4", None)
    with pytest.raises(ValueError, match="Upgrade labutil"):
        lu.Lab("01", revision=9)


def test_each_call_shows_one_more_hint_and_a_wrong_answer_offers_them():
    lab = lu.Lab("01")
    hints = lab.exercises["rk4"].hints
    for shown in [*range(1, len(hints) + 1), len(hints)]:
        text = repr(lab.hint("rk4"))
        assert [hint in text for hint in hints] == [k < shown for k in range(len(hints))]
    assert 'lab.hint("rk4")' in lab.check("rk4", 1).message
    assert "no hints" in repr(lab.hint("advice"))


def endless(*arguments):
    while True:
        try:
            sum(range(100))
        except Exception:
            continue


def interrupted(*arguments):
    raise KeyboardInterrupt


@pytest.mark.parametrize("answer", [endless, interrupted])
def test_an_endless_loop_ends_in_one_line(answer, monkeypatch):
    monkeypatch.setattr("labcourse.exercise.PATIENCE", 0.3)
    result = lu.Lab("00").check("rate", answer)
    assert "Does each of its loops end?" in result.message and "\n" not in repr(result)


@pytest.mark.parametrize("kind", [Fraction, complex, np.longdouble, np.float32])
def test_other_types_of_number_pass_or_have_their_precision_named(kind):
    result = lu.Lab("00").check("rate", lambda times, duration: kind(1000 * len(times) / duration))
    assert result.passed or (kind is np.float32 and "float32, whose precision" in result.message)
