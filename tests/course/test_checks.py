"""Each check passes the worked solution and right variations of it, and names each real mistake."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

import labutil as lu
from labutil.course.labs import NAMES, exercises_of
from tests.course.solutions import run_solution

GRID = "return np.append(h * np.arange(steps), t_n)"
PASSES = "point"

# (lab, exercise, text in the solution, what replaces it, words in the verdict)
SLIPS = [
    ("00", "rate", "1000 * ", "", "spikes a millisecond"),
    ("01", "rk4", ") / 6", ")", "six times too fast"),
    ("01", "rk4", "t[i] + step / 2,", "t[i],", "only when f depends on t"),
    ("01", "rk4", "step / 2 * k2", "step / 2 * k1", "should fall as h⁴"),
    ("01", "rk4", "(k1 + 2 * k2 + 2 * k3 + k4) / 6", "k1", "falls as h¹ and should fall as h⁴"),
    ("01", "rk4", GRID, "return np.arange(0, t_n + h, h)", "past t_n"),
    ("01", "rk4", "np.zeros((len(t), len(x_0)))", "np.array([x_0] * len(t))", "whole numbers"),
    ("01", "rk4", "enumerate(np.diff(t))", "enumerate([h] * (len(t) - 1))", "short last step"),
    ("01", "implicit", "raise RuntimeError", "str", "returned a result anyway"),
    ("01", "implicit", "f(time, y)", "f(time, old)", "not this method's"),
    ("01", "implicit", "t[i + 1], step", "t[i], step", "end of the step"),
    ("01", "implicit", " or np.abs(found.fun).max() < 1e-12", "", PASSES),
    ("01", "crossing", " + s * (1 - s) * bend", "", "falls as h² and should fall as h⁴"),
    ("01", "crossing", "return t + h *", "return h *", "Did you add t"),
    ("02", "step", "(c, u + d)", "(c, d)", "not the value of u after a spike"),
    ("02", "step", "(c, u + d)", "(c, u)", "leave u as it was"),
    ("02", "step", "(c, u + d)", "(v, u)", "without resetting"),
    ("02", "bursts", ", append=len(spike_times)", "", "last burst is missing"),
    ("02", "bursts", ".tolist()", " - 1", "count the intervals"),
    ("02", "bursts", ".tolist()", "", PASSES),
    ("03", "rates", ", minlength=size", "", "silent ones too"),
    ("03", "rates", "1000 * ", "", "spikes a millisecond"),
    ("03", "fano", "counts.var()", "counts.std()", "Use the variance"),
    ("03", "fano", "counts.var()", "counts.var(ddof=1)", PASSES),
    (
        "03",
        "synapses",
        "weights[:, neurons[on]].sum(axis=1)",
        "weights[neurons[on]].sum(0)",
        "transposed",
    ),
    ("03", "synapses", "(t < times + pulse)", "(t == times)", "not for one step"),
    ("03", "synapses", "neurons[on]", "np.unique(neurons[on])", "both count"),
    ("04", "nernst", "(2 * 96_485)", "96_485", "two charges"),
    ("04", "nernst", " + 273.15", "", "kelvin"),
    ("04", "alpha", "1 / exprel((25 - v) / 10)", "rates(v)['m'][0]", "0/0"),
    (
        "04",
        "alpha",
        "1 / exprel((25 - v) / 10)",
        "np.where(v == 25, 1, rates(v)['m'][0])",
        "next to it",
    ),
    ("04", "alpha", "exprel((25 - v)", "exprel((-40 - v)", "rest at −65"),
    ("04", "clamp", "1 / (np.exp((30", "0.1 / (np.exp((30", "no factor 0.1"),
    (
        "04",
        "threshold",
        "= threshold(given.model, given.width)",
        "= 1e-3 * threshold(given.model, given.width)",
        "mA",
    ),
    ("04", "threshold", "model, given.width)", "model, 6 * given.width)", "six times as long"),
    (
        "04",
        "hysteresis",
        "= level\n",
        "= lu.bifurcations(given.model, current=(0, 20))[0].current\n",
        "rest turns unstable",
    ),
    (
        "04",
        "hysteresis",
        "= level\n",
        "= lu.bifurcation_diagram(given.model, current=(0, 20)).points[0].current\n",
        PASSES,
    ),
    ("05", "jacobian", "2 * (1 + a) * v", "2 * (1 - a) * v", "∂V'/∂V is off"),
    ("05", "jacobian", "-eps * gamma]])", "-eps * gamma]]).T", "transposed"),
    ("05", "classify", "if determinant < 0", "if False", "not enough for stability"),
    ("05", "hopf", "own = given.model", "own = given.model.replace(gamma=1)", "for γ = 1"),
    ("05", "model", "(v + 60)) / 20", "(v + 60))", "capacitance"),
    ("05", "model", "self.phi *", "0.04 *", "once g_ca and phi are changed"),
    ("05", "onset", "points[0]", "points[1]", "upper Hopf"),
    ("06", "midpoint", "f(t + h / 2,", "f(t,", "holds the input"),
    ("06", "drift", "by_euler - by_reference", "by_reference - by_euler", "sign is off"),
    ("06", "peaks", " & (v[1:-1] > 50)", "", "not a spike"),
    ("06", "peaks", "(t[1] - t[0]) *", "0 *", "between samples"),
    ("06", "margin", "= found", "= found[::-1]", "Euler's first"),
    ("06", "exponent", "np.log(distance", "np.log2(distance", "in bits"),
    ("06", "exponent", ", (y - x) / distance", ", direction", "new direction"),
    ("07", "diffusion", "@ kicks**2", "@ (kicks * abs(kicks))", "its variance adds"),
    ("07", "statistics", " + refractory", "", "refractory time"),
    (
        "07",
        "statistics",
        "intervals.std() / intervals.mean()",
        "intervals.mean() / intervals.std()",
        "1/CV",
    ),
    ("07", "flux", "np.diff(rho)", "np.diff(rho) / 2", "not 2h"),
    ("07", "flux", "rho_between / tau", "rho_between / tau / 2", "drift is half"),
    ("07", "flux", "* rho_between", "* rho[1:]", "second order"),
    ("08", "units", " * np.log(2)", "", "still in bits"),
    ("08", "horizon", "np.log(0.3", "np.log10(0.3", "natural"),
    ("08", "restore", "- intervals / 2, theta", "- intervals, theta", "does a mean belong"),
    ("08", "surrogate", "slice(1,", "slice(0,", "mean has changed"),
    ("08", "surrogate", "2j * np.pi * random", "1j * random", "whole circle"),
    ("08", "surrogate", "(spectrum, len(series))", "(spectrum)", "301 real numbers"),
    ("08", "lineup", "1000 * suspects", "suspects", "per ms"),
    ("07", "median", " + given.lif.refractory", "", "refractory time"),
]


@pytest.mark.parametrize(("lab", "name", "right", "wrong", "words"), SLIPS)
def test_slips_in_code(lab, name, right, wrong, words):
    result = lu.Lab(lab).check(name, run_solution(lab, name, slip=(right, wrong)))
    assert result.passed == (words == PASSES) and words in result.message, result


PERSONAL = [(lab, e.name) for lab in NAMES for e in exercises_of(lab) if e.draw]


@pytest.mark.parametrize(("lab", "name"), PERSONAL)
def test_the_solution_works_for_any_student_and_a_copied_answer_fails(lab, name):
    students = [f"student {number}" for number in range(5)]
    answers = [run_solution(lab, name, student) for student in students]
    plt.close("all")
    for student, own, copied in zip(students, answers, [*answers[1:], answers[0]], strict=True):
        assert lu.Lab(lab, student).check(name, own).passed
        assert not lu.Lab(lab, student).check(name, copied).passed


@pytest.mark.parametrize(
    ("lab", "name", "answer", "words"),
    [
        (
            "01",
            "spike_time",
            lambda g: lu.simulate(g.model, 400, 0.01, "euler", g.current).spike_times[2],
            "Halve the step",
        ),
        ("01", "stability", lambda g: 2 / np.hypot(g.alpha, g.omega), "real λ"),
        ("02", "onset", lambda g: (5 - g.model.b) ** 2 / 0.16 - 140, "equilibria vanish"),
        ("03", "balance", lambda g: g.n_excitatory / g.n_inhibitory / 2, "different rates"),
        ("03", "frequency", lambda g: 2 * g._frequency, "harmonic"),
    ],
)
def test_mistaken_numbers(lab, name, answer, words):
    lab = lu.Lab(lab)
    assert words in lab.check(name, answer(lab.given(name))).message
