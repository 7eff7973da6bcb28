import math

import numpy as np
from numpy.polynomial import Polynomial
from scipy.optimize import brentq

import labutil as lu


def jacobian_by_product_rule(v, a, eps, gamma):
    slope = (v - a) * (1 - v) + v * (1 - v) - v * (v - a)
    return [[slope, -1], [eps, -eps * gamma]]


def jacobian_by_nudging(v, a, eps, gamma):
    def flow(v, w):
        return np.array([v * (v - a) * (1 - v) - w, eps * (v - gamma * w)])

    by_v = (flow(v + 1e-6, 0) - flow(v - 1e-6, 0)) / 2e-6
    by_w = (flow(v, 1e-6) - flow(v, -1e-6)) / 2e-6
    return np.column_stack([by_v, by_w])


def jacobian_by_polynomials(v, a, eps, gamma):
    cubic = -Polynomial.fromroots([0, a, 1])
    return (cubic.deriv()(v), -1), (eps, -gamma * eps)


def classify_by_eigenvalues(matrix):
    first, second = np.linalg.eigvals(matrix)
    if first.real * second.real < 0:
        return "saddle"
    return ("stable " if first.real < 0 else "unstable ") + ("focus" if first.imag else "node")


def classify_by_entries(matrix):
    (a, b), (c, d) = matrix
    if a * d < b * c:
        return "Saddle"
    if (a - d) ** 2 + 4 * b * c >= 0:
        return "Unstable node" if a + d > 0 else "Stable node"
    return "Unstable focus" if a + d > 0 else "Stable focus"


def logistic(x):
    return 1 / (1 + math.exp(-x))


class ByExponentials(lu.Model):
    phi: float = 1 / 25
    g_ca: float = 4.4
    variables = {"v": [-80.0, 60.0], "w": [0.0, 0.7]}

    def derivatives(self, v, w, current):
        inward = self.g_ca * logistic((v + 1.2) / 9) * (120 - v) - 8 * w * (v + 84) - 2 * v - 120
        tau = 1 / (self.phi * math.cosh((v - 2) / 60))
        return 0.05 * (inward + current), (logistic((v - 2) / 15) - w) / tau


class WithMoreParameters(lu.Model):
    c: float = 20.0
    g_ca: float = 4.4
    g_k: float = 8.0
    phi: float = 0.04
    variables = {"V": (-80, 60), "w": (0, 0.7)}
    threshold = 0

    def derivatives(self, V, w, I):  # noqa: E741
        calcium = self.g_ca * 0.5 * (1 + np.tanh((V + 1.2) / 18)) * (V - 120)
        dv = (I - calcium - self.g_k * w * (V + 84) - 2 * (V + 60)) / self.c
        return dv, self.phi * np.cosh((V - 2) / 60) * (0.5 + 0.5 * np.tanh((V - 2) / 30) - w)


class WithHelpersAndOtherRanges(lu.Model):
    g_ca: float = 4.4
    phi: float = 0.04
    variables = {"v": (-100, 100), "w": (0, 1)}
    reversals = {"calcium": 120, "potassium": -84, "leak": -60}

    def steady(self, v, half, width):
        return (1 + math.tanh((v - half) / width)) / 2

    def derivatives(self, v, w, current):
        conductances = np.array([self.parameters["g_ca"] * self.steady(v, -1.2, 18), 8 * w, 2])
        drives = [v - reversal for reversal in self.reversals.values()]
        dv = (current - conductances @ drives) / 20
        dw = self.phi * math.cosh((v - 2) / 60) * (self.steady(v, 2, 30) - w)
        return np.array([dv, dw])


def peak_in_closed_form(given):
    a, eps, decay = given.model.a, given.model.eps, given.model.eps * given.model.gamma
    omega_squared = math.sqrt(eps**2 + 2 * eps * decay * (a + decay)) - decay**2
    return 2 * math.pi / math.sqrt(omega_squared)


def hopf_by_root_finding(given):
    model = given.model

    def trace(v):
        return np.trace(jacobian_by_product_rule(v, model.a, model.eps, model.gamma))

    steepest = (1 + model.a) / 3
    voltages = brentq(trace, 0, steepest), brentq(trace, steepest, 1)
    return [v / model.gamma - v * (v - model.a) * (1 - v) for v in voltages]


def ringing_period(given):
    return 2 * np.pi / lu.equilibria(given.model)[0].eigenvalues.imag.max()


STYLES = {
    "jacobian": [jacobian_by_product_rule, jacobian_by_nudging, jacobian_by_polynomials],
    "classify": [classify_by_eigenvalues, classify_by_entries],
    "model": [ByExponentials, WithMoreParameters, WithHelpersAndOtherRanges],
}

FOCUS = "trace**2 < 4 * determinant"

SLIPS = [
    ("jacobian", "2 * (1 + a) * v", "2 * (1 - a) * v", "∂V'/∂V is off"),
    ("jacobian", "-eps * gamma]])", "-eps]])", "∂w'/∂w is off"),
    ("jacobian", "-eps * gamma]])", "-eps * gamma]]).T", "transposed"),
    ("classify", "if determinant < 0", "if False", "[[-1.0, 3.0], [2.0, -1.0]]"),
    ("classify", FOCUS, "trace**2 < determinant", "For the matrix [["),
    ("classify", FOCUS, "trace**2 < 2 * determinant", "For the matrix [["),
    ("classify", FOCUS, "trace**2 < 3.9 * determinant", "For the matrix [["),
    ("classify", FOCUS, "abs(trace) < 2 * determinant", "For the matrix [["),
    ("classify", FOCUS, "matrix[0, 1] * matrix[1, 0] < 0", "For the matrix [["),
    ("classify", "if trace < 0", "if matrix[1, 1] < 0", "For the matrix [["),
    ("classify", '"focus"', '"spiral"', "not one of the five"),
    ("hopf", "own = given_hopf.model", "own = given_hopf.model.replace(gamma=1)", "for γ = 1"),
    ("hopf", "own_voltages / own.gamma - own_cubic", "own_voltages", "the voltages"),
    (
        "hopf",
        "own_voltages / own.gamma - own_cubic",
        "[point.current for point in lu.bifurcations(own, current=(0, 1))]",
        None,
    ),
    ("model", "i_l) / 20", "i_l)", "capacitance"),
    ("model", "self.phi *", "0.04 *", "once g_ca and phi are changed"),
    ("model", "self.g_ca *", "4.4 *", "once g_ca and phi are changed"),
    ("model", "np.cosh((v - 2) / 60)", "1 / np.cosh((v - 2) / 60)", "w' is off"),
    ("model", "g_ca: float = 4.4", "g_ca: float = 4.0", "defaults"),
    ("model", "(-80, 60)", "(-0.08, 0.06)", "with your ranges"),
    ("onset", "own_points[0]", "own_points[1]", "upper Hopf"),
    ("onset", "g_ca=given_onset.g_ca", "", "for your g_ca"),
]

ON_THE_BORDER = "It differs only on the border between two kinds, which the text leaves out."
OTHER_RANGES = "The next exercise can be solved with these ranges too."
HARMLESS = {
    ("model", "variables = {'v': (-81, 60), 'w': (0, 0.7)}"): OTHER_RANGES,
    ("model", "variables = {'v': (-80, 61), 'w': (0, 0.7)}"): OTHER_RANGES,
    ("model", "variables = {'v': (-80, 60), 'w': (0, 0.875)}"): OTHER_RANGES,
    ("classify", "if determinant <= 0:"): ON_THE_BORDER,
    ("classify", "stability = 'stable' if trace <= 0 else 'unstable'"): ON_THE_BORDER,
    ("classify", "shape = 'focus' if trace ** 2 <= 4 * determinant else 'node'"): ON_THE_BORDER,
}

MISTAKES = [
    ("hopf", lambda given: hopf_by_root_finding(given)[::-1], "lower current first"),
    ("hopf", lambda given: np.add(hopf_by_root_finding(given), [0, 0.00011]), "Not within"),
    ("resonance", ringing_period, "free ringing"),
    ("resonance", lambda given: 2 * np.pi / peak_in_closed_form(given), "a frequency"),
    ("resonance", lambda given: peak_in_closed_form(given) + 0.051, "Not within"),
]

SUGGESTED = {"hopf": [hopf_by_root_finding], "resonance": [peak_in_closed_form]}
