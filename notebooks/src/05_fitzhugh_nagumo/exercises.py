"""The exercises of lab 05."""

import inspect
from itertools import product
from typing import Any

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from labcourse import Dice, Exercise, Given, Wrong, call, compare, expect, numbers
from labcourse.exercise import describe
from labutil.analysis.dynamics.branches import bifurcations
from labutil.analysis.dynamics.phase_plane import Equilibrium
from labutil.analysis.dynamics.vector_field import Field
from labutil.errors import SimulationError
from labutil.models.fitzhugh_nagumo import FitzHughNagumo
from labutil.models.model import Model

KINDS = ("saddle", "stable node", "unstable node", "stable focus", "unstable focus")
MATRICES = [  # each is also tried with its signs reversed, and ten times smaller
    [[-2, 1], [0.5, -1]],
    [[0.3, -1], [2, -0.9]],
    [[1, -3], [2, -0.4]],
    [[2, 0.5], [1, 3]],
    [[-1, 3], [2, -1]],
    [[2, 1], [1, -1]],
    [[-0.5, -1], [0.26, -1.5]],  # on either side of the border between focus and node
    [[-0.5, -1], [0.24, -1.5]],
    [[-1, 2], [0.51, -1]],  # between saddle and node
    [[-1, 2], [0.49, -1]],
    [[0.3, -1], [2, -0.32]],  # only just stable
    [[1, -2], [3, -4]],  # a node with a positive number on its diagonal
]
RANGES = [(-80, 60), (0, 0.7)]  # of v and w in the Morris–Lecar model, as the text suggests them
G_CA_LIMITS = (4.0, 4.8)  # between which a student's own g_ca lies


def judge_jacobian(answer: Any, _: None) -> None:
    for v, a, eps, gamma in [(0.43, 0.17, 0.08, 1.7), (-0.2, 0.31, 0.02, 0.6)]:
        right = Field(FitzHughNagumo(a, eps, gamma)).jacobian(np.array([v, 0.0]))
        got = numbers(call(answer, v, a, eps, gamma), (2, 2), "a 2 × 2 matrix")
        transposed = np.all(np.abs(got - right.T) <= 1e-8)
        expect(not transposed, "That is transposed: each row belongs to one equation.")
        for row, column in np.ndindex(2, 2):
            entry = f"∂{'Vw'[row]}'/∂{'Vw'[column]}"
            expect(
                abs(got[row, column] - right[row, column]) <= 1e-8,
                f"Your {entry} is off at v = {v}, a = {a}, eps = {eps}, gamma = {gamma}.",
            )


def judge_classify(answer: Any, _: None) -> None:
    for factor, rows in product([1, -1, 0.1, -0.1], MATRICES):
        matrix = np.round(factor * np.array(rows, dtype=float), 6)
        got = call(answer, matrix)
        expect(isinstance(got, str), "Return one of the five names, as a string.")
        name = got.strip().lower()
        expect(name in KINDS, f'"{got[:30]}" is not one of the five names.')
        expect(
            name == Equilibrium.at(np.zeros(2), matrix).kind,
            f'For the matrix {matrix.tolist()} you return "{name}", which is not its kind.',
        )


def draw_hopf(dice: Dice) -> Given:
    a = dice.between(0.1, 0.3, 3)
    eps = dice.between(0.02, 0.07, 3)
    gamma = dice.between(1.2, 2.2, 2)
    return Given(model=FitzHughNagumo(a, eps, gamma))


def judge_hopf(answer: Any, given: Given) -> None:
    def voltages(gamma: float) -> np.ndarray:
        """The two at which the trace of the Jacobian is zero."""
        a = given.model.a
        quadratic = [3, -2 * (1 + a), a + given.model.eps * gamma]
        return np.sort(np.roots(quadratic))

    def currents(gamma: float) -> np.ndarray:
        """Those that put the equilibrium at these voltages."""
        v = voltages(gamma)
        return -given.model.derivatives(v, v / gamma, 0.0)[0]

    right = currents(given.model.gamma)
    compare(
        answer,
        right,
        1e-4,
        "Not within 0.0001 of the two currents at which the trace vanishes at equilibrium.",
        [
            (currents(1.0), "Those are the currents for γ = 1. Use your own γ."),
            (voltages(given.model.gamma), "Those are the voltages. Which currents put rest there?"),
            (right[::-1], "Give the lower current first."),
        ],
    )


def draw_resonance(dice: Dice) -> Given:
    return Given(model=FitzHughNagumo(a=dice.between(0.2, 0.3, 3), eps=dice.between(0.03, 0.1, 4)))


def judge_resonance(answer: Any, given: Given) -> None:
    jacobian = Field(given.model).jacobian(np.zeros(2))

    def response(period: float) -> float:
        """The gain from a tiny sine in the current to V."""
        omega = 2 * np.pi / period
        transfer = np.linalg.inv(1j * omega * np.eye(2) - jacobian)
        return abs(transfer[0, 0])

    best = minimize_scalar(lambda period: -response(period), bounds=(5, 100)).x
    ringing = 2 * np.pi / np.linalg.eigvals(jacobian).imag.max()
    compare(
        answer,
        best,
        0.05,
        "Not within 0.05 of the period at which a tiny sine moves V the most.",
        [
            (ringing, "That is the period of free ringing. With damping, the peak is elsewhere."),
            (2 * np.pi / best, "That is a frequency. Give the period."),
        ],
    )


def _morris_lecar(
    v: float, w: float, current: float, g_ca: float, phi: float
) -> tuple[float, float]:
    m_infinity = (1 + np.tanh((v + 1.2) / 18)) / 2
    w_infinity = (1 + np.tanh((v - 2) / 30)) / 2
    dv = (current - g_ca * m_infinity * (v - 120) - 8 * w * (v + 84) - 2 * (v + 60)) / 20
    dw = phi * np.cosh((v - 2) / 60) * (w_infinity - w)
    return dv, dw


def _hopf_currents(g_ca: float) -> list[float]:
    """Return the Morris–Lecar model's two Hopf currents, the lower first."""

    def steady(v: float) -> tuple[float, float]:
        """The w and the current that put the equilibrium at v."""
        w = (1 + np.tanh((v - 2) / 30)) / 2
        return w, -20 * _morris_lecar(v, w, 0.0, g_ca, 0.04)[0]

    def trace(v: float) -> float:
        w, current = steady(v)
        ahead, _ = _morris_lecar(v + 1e-4, w, current, g_ca, 0.04)
        behind, _ = _morris_lecar(v - 1e-4, w, current, g_ca, 0.04)
        return (ahead - behind) / 2e-4 - 0.04 * np.cosh((v - 2) / 60)

    voltages = [brentq(trace, -60, -8), brentq(trace, -8, 30)]
    return [steady(v)[1] for v in voltages]


def _expect_derivatives(model: Any, when: str = "") -> None:
    """Compare a student's equations with ours. They may read `self.parameters`."""
    own_parameters = inspect.getattr_static(Model, "parameters").fget
    for v, w, current in [(-43.0, 0.1, 25.0), (17.0, 0.4, 90.0)]:
        dv, dw = _morris_lecar(v, w, current, model.g_ca, model.phi)
        returned = call(model.derivatives, v, w, current, may_use=[own_parameters])
        got = numbers(returned, (2,), "the pair (V', w')")
        expect(not abs(got[0] - 20 * dv) <= 1e-9, "That is C V'. Divide by the capacitance.")
        place = f"at v = {v:g}, w = {w:g}, current = {current:g}{when}"
        expect(abs(got[0] - dv) <= 1e-9, f"Your V' is off {place}.")
        expect(abs(got[1] - dw) <= 1e-9, f"Your w' is off {place}.")


def _expect_usable_ranges(model: Any) -> None:
    """Accept any ranges with which the next exercise can be solved."""
    if np.allclose(model.ranges, RANGES):
        return  # these are known to work, and the search takes seconds
    for g_ca in G_CA_LIMITS:
        try:
            points = bifurcations(model.replace(g_ca=g_ca), current=(0, 300))
        except SimulationError:
            points = []
        onset = _hopf_currents(g_ca)[0]
        expect(
            any(abs(point.current - onset) <= 0.01 for point in points),
            "Your equations are right, but with your ranges lu.bifurcations misses the point that "
            "the next exercise asks for. Let v run from −80 to 60, and w from 0 to 0.7.",
        )


def judge_model(answer: Any, _: None) -> None:
    kind: Any = answer if isinstance(answer, type) else type(answer)
    expect(issubclass(kind, Model), "Hand in a class that is built on lu.Model.")
    expect(len(kind.variables) == 2, "The model has two variables, v and w.")
    expect(next(iter(kind.variables)) != "w", "Put v first and w second, everywhere.")
    expect({"g_ca", "phi"} <= set(kind.parameter_names()), "g_ca and phi should be parameters.")
    try:
        standard = kind()
        changed = kind(g_ca=3.1, phi=0.11)
    except (TypeError, ValueError) as error:
        raise Wrong(f"Making the model raised {describe(error)}") from None
    expect(
        np.allclose([standard.g_ca, standard.phi], [4.4, 0.04], rtol=1e-12, atol=0),
        "The defaults should be 4.4 for g_ca and 0.04 for phi.",
    )
    _expect_derivatives(standard)
    _expect_derivatives(changed, ", once g_ca and phi are changed")
    try:
        Field(changed)
        _expect_usable_ranges(standard)
    except ValueError as error:
        raise Wrong(str(error)) from None


def draw_onset(dice: Dice) -> Given:
    return Given(g_ca=dice.between(*G_CA_LIMITS, 3))


def judge_onset(answer: Any, given: Given) -> None:
    first, second = _hopf_currents(given.g_ca)
    compare(
        answer,
        first,
        0.01,
        "Not within 0.01 of the current at which rest turns unstable, for your g_ca.",
        [(second, "That is the upper Hopf point, where the equilibrium turns stable again.")],
    )


EXERCISES = [
    Exercise(
        "jacobian",
        1,
        "jacobian",
        judge_jacobian,
        hints=(
            "The theory section gives the whole matrix, except for F_V, the slope of the cubic.",
            "Multiply out V(V − a)(1 − V) first. Then differentiate each power of V.",
            "Test your function against numerical_jacobian at some voltage other than 0, with a = "
            "0.25, eps = 0.05 and gamma = 1.",
        ),
    ),
    Exercise(
        "classify",
        2,
        "classify",
        judge_classify,
        hints=(
            "The two eigenvalues add up to the trace, and their product is the determinant.",
            "Ask three questions in turn. Have the eigenvalues opposite signs? If not, is their "
            "real part negative? And are they complex?",
            "The eigenvalues are complex when the number under the square root in the theory "
            "section's formula is negative.",
        ),
    ),
    Exercise(
        "hopf",
        2,
        "hopf_currents",
        judge_hopf,
        draw_hopf,
        hints=(
            "At a Hopf point the trace of the Jacobian is zero. First find the two voltages at "
            "which it is.",
            "Those voltages solve the quadratic of experiment 3, with your own a, ε and γ.",
            "For each voltage, ask which current makes V' zero when w lies on its nullcline. Your "
            "γ is not 1.",
        ),
    ),
    Exercise(
        "resonance",
        2,
        "resonant_period",
        judge_resonance,
        draw_resonance,
        hints=(
            "You need no simulation: the formula for the gain G holds for any a, ε and γ.",
            "The formula takes the angular frequency ω, which is 2π divided by the period. In "
            "Python, the imaginary unit is 1j.",
            "Compute G for many periods between 5 and 100, and take the period of the largest. The "
            "spacing in experiment 4, 0.5, is too coarse for this tolerance.",
        ),
    ),
    Exercise(
        "model",
        3,
        "MorrisLecar",
        judge_model,
        hints=(
            "Copy the class SodiumPotassium, and change its name, parameters, variables and "
            "derivatives. You can leave out the threshold and the labels.",
            "Inside derivatives, a parameter is written with self in front, as in self.phi. NumPy "
            "has np.tanh and np.cosh, and math has both too.",
            "Compute the two steady values, then the three currents, then the two derivatives. The "
            "first equation gives C V', and you must return V'.",
        ),
    ),
    Exercise(
        "onset",
        1,
        "onset_current",
        judge_onset,
        draw_onset,
        hints=(
            "This needs your class from exercise 5. Make one model from it, with your own g_ca.",
            "Experiment 6 shows how to give a range of currents. Print the list that you get back.",
            "The list holds two Hopf points. Rest is stable at I = 0: which does a rising current "
            "meet first?",
        ),
    ),
    Exercise("verdict", 2, "verdict"),
]
