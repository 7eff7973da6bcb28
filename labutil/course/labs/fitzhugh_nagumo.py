"""The exercises of lab 05."""

from typing import Any

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from labutil.analysis.field import Field
from labutil.analysis.phase_plane import Equilibrium
from labutil.course.exercise import Dice, Exercise, Given, Wrong, call, compare, describe, expect
from labutil.models.fitzhugh_nagumo import FitzHughNagumo
from labutil.models.model import Model


def judge_jacobian(answer: Any, _: None) -> None:
    model = FitzHughNagumo(a=0.17, eps=0.08, gamma=1.7)
    for v in (0.43, -0.2):
        right = Field(model).jacobian(np.array([v, 0.0]))
        got = call(answer, v, model.a, model.eps, model.gamma)
        transposed = [(right.T, "That is transposed: each row belongs to one equation.")]
        try:
            compare(got, right, 1e-8, "", transposed, "a 2 × 2 matrix")
        except Wrong as wrong:
            expect(not str(wrong), str(wrong))
            row, column = np.argwhere(~(np.abs(np.array(got) - right) <= 1e-8))[0]
            entry = f"∂{'Vw'[row]}'/∂{'Vw'[column]}"
            raise Wrong(f"Your {entry} is off. Test it against a finite difference.") from None


def judge_classify(answer: Any, _: None) -> None:
    cases = [
        ([[-2, 1], [0.5, -1]], ""),
        ([[0.3, -1], [2, -0.9]], "A positive diagonal entry does not make it unstable."),
        ([[1, -3], [2, -0.4]], "Look at the real part of the eigenvalues."),
        ([[2, 0.5], [1, 3]], ""),
        ([[-1, 3], [2, -1]], "A negative trace is not enough for stability."),
        ([[2, 1], [1, -1]], "Look at the sign of the determinant."),
    ]
    for matrix, hint in cases:
        jacobian = np.array(matrix, dtype=float)
        got, right = call(answer, jacobian), Equilibrium.at(np.zeros(2), jacobian).kind
        expect(isinstance(got, str), "Return one of the five names, as a string.")
        expect(
            got.strip().lower() == right, f"I gave it one that is not a {got[:30]}. {hint}".strip()
        )


def draw_hopf(dice: Dice) -> Given:
    a, eps, gamma = (
        dice.between(0.1, 0.3, 3),
        dice.between(0.02, 0.07, 3),
        dice.between(1.2, 2.2, 2),
    )
    return Given(model=FitzHughNagumo(a, eps, gamma))


def judge_hopf(answer: Any, given: Given) -> None:
    def voltages(gamma: float) -> np.ndarray:
        return np.sort(
            np.roots([3, -2 * (1 + given.model.a), given.model.a + given.model.eps * gamma])
        )

    def currents(gamma: float) -> np.ndarray:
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
        return abs(np.linalg.inv(2j * np.pi / period * np.eye(2) - jacobian)[0, 0])

    best = minimize_scalar(lambda period: -response(period), bounds=(5, 100)).x
    ringing = 2 * np.pi / np.linalg.eigvals(jacobian).imag.max()
    compare(
        answer,
        best,
        0.05,
        "Not within 0.05 of the period at which a tiny sine moves V the most.",
        [
            (
                ringing,
                "That is the period of free ringing. With damping, the peak is elsewhere.",
            )
        ],
    )


def _morris_lecar(
    v: float, w: float, current: float, g_ca: float, phi: float
) -> tuple[float, float]:
    m_inf, w_inf = (1 + np.tanh((v + 1.2) / 18)) / 2, (1 + np.tanh((v - 2) / 30)) / 2
    dv = (current - g_ca * m_inf * (v - 120) - 8 * w * (v + 84) - 2 * (v + 60)) / 20
    return dv, phi * np.cosh((v - 2) / 60) * (w_inf - w)


def judge_model(answer: Any, _: None) -> None:
    kind: Any = answer if isinstance(answer, type) else type(answer)
    expect(issubclass(kind, Model), "Hand in a class that is built on lu.Model.")
    expect(len(kind.variables) == 2, "The model has two variables, v and w.")
    expect({"g_ca", "phi"} <= set(kind.parameter_names()), "g_ca and phi should be parameters.")
    try:
        cases = [(kind(), 4.4, 0.04), (kind(g_ca=3.1, phi=0.11), 3.1, 0.11)]
    except (TypeError, ValueError) as error:
        raise Wrong(f"Making the model raised {describe(error)}") from None
    for model, g_ca, phi in cases:
        for v, w, current in [(-43.0, 0.1, 25.0), (17.0, 0.4, 90.0)]:
            got, (dv, dw) = (
                call(model.derivatives, v, w, current),
                _morris_lecar(v, w, current, g_ca, phi),
            )
            where = "" if phi == 0.04 else " once g_ca and phi are changed"
            mistakes = [((20 * dv, dw), "Divide by the capacitance.")]
            compare(got, (dv, dw), 1e-9, f"Your derivatives are off{where}.", mistakes)
    try:
        Field(model)
    except ValueError as error:
        raise Wrong(str(error)) from None


def draw_onset(dice: Dice) -> Given:
    return Given(g_ca=dice.between(4.0, 4.8, 3))


def judge_onset(answer: Any, given: Given) -> None:
    def steady(v: float) -> tuple[float, float]:
        """The w and the current that put the equilibrium at v."""
        w = (1 + np.tanh((v - 2) / 30)) / 2
        return w, -20 * _morris_lecar(v, w, 0.0, given.g_ca, 0.04)[0]

    def trace(v: float) -> float:
        w, current = steady(v)
        ahead, behind = (
            _morris_lecar(v + h, w, current, given.g_ca, 0.04)[0] for h in (1e-4, -1e-4)
        )
        return (ahead - behind) / 2e-4 - 0.04 * np.cosh((v - 2) / 60)

    first, second = (steady(brentq(trace, *ends))[1] for ends in [(-60, -8), (-8, 30)])
    compare(
        answer,
        first,
        0.01,
        "Not within 0.01 of the current at which rest turns unstable, for your g_ca.",
        [(second, "That is the upper Hopf point, where the equilibrium turns stable again.")],
    )


EXERCISES = [
    Exercise("jacobian", 1, "jacobian", judge_jacobian),
    Exercise("classify", 2, "classify", judge_classify),
    Exercise("hopf", 2, "hopf_currents", judge_hopf, draw_hopf),
    Exercise("resonance", 2, "resonant_period", judge_resonance, draw_resonance),
    Exercise("model", 3, "MorrisLecar", judge_model),
    Exercise("onset", 1, "onset_current", judge_onset, draw_onset),
    Exercise("verdict", 2, "verdict"),
]
