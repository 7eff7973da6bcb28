import math
from functools import partial

import numpy as np
from scipy.interpolate import CubicHermiteSpline
from scipy.optimize import brentq, fsolve, root

import labutil as lu


def integrator(step):
    """Return an integrator that adds up its time as it goes, and keeps its results in lists."""

    def integrate(x_0, t_n, f, h):
        times, states = [0], [np.array(x_0, dtype=float)]
        while times[-1] < t_n - 1e-12:
            length = min(h, t_n - times[-1])
            states.append(step(f, times[-1], states[-1], length))
            times.append(times[-1] + length)
        return times, [list(state) for state in states]

    return integrate


def rk4_by_stages(f, t, x, h):
    slope, total = np.zeros_like(x), 0
    for node, weight in [(0, 1), (0.5, 2), (0.5, 2), (1, 1)]:
        slope = f(t + node * h, x + node * h * slope)
        total += weight * slope
    return x + h * total / 6


def rk4_by_matrix(x_0, t_n, f, h):
    t = np.append(np.arange(0, t_n, h), t_n)  # rounding can leave a tiny last step
    a = np.diag([0.5, 0.5, 1], k=-1)
    x = np.tile(np.asarray(x_0, dtype=float), (len(t), 1))
    for i, step in enumerate(np.diff(t)):
        k = np.zeros((4, len(x_0)))
        for s, row in enumerate(a):
            k[s] = f(t[i] + step * row.sum(), x[i] + step * row @ k)
        x[i + 1] = x[i] + step * np.average(k, axis=0, weights=[1, 2, 2, 1])
    return t, x


def newton_from_the_predictor(f, t, x, h):
    def residual(y):
        return y - x - h * f(t + h, y)

    y = x + h * f(t, x)
    for _ in range(20):
        value = residual(y)
        if np.linalg.norm(value) < 1e-10:
            return y
        columns = [(residual(y + nudge) - value) / 1e-7 for nudge in 1e-7 * np.eye(len(y))]
        y = y - np.linalg.solve(np.transpose(columns), value)
    raise RuntimeError(f"Newton gave up at t={t + h:.3e}")


def root_by_success_alone(f, t, x, h, predict=False):
    guess = x + h * f(t, x) if predict else x
    found = root(lambda y: x + h * f(t + h, y) - y, guess)
    if not found.success:
        raise RuntimeError("no root", t, found.message)
    return found.x


def fsolve_for_the_slope(f, t, x, h):
    slope, info, *_ = fsolve(lambda k: k - f(t + h, x + h * k), 0 * x, full_output=True)
    if not np.allclose(info["fvec"], 0):
        raise RuntimeError(f"Between {t:.2f} and {t + h:.2f} ms there is no solution.")
    return x + h * slope


def crossing_by_roots(t, h, v0, v1, slope0, slope1, threshold):
    facts = [[0, 0, 0, 1], [1, 1, 1, 1], [0, 0, 1, 0], [3, 2, 1, 0]]
    cubic = np.linalg.solve(facts, [v0 - threshold, v1 - threshold, h * slope0, h * slope1])
    inside = [s for s in np.roots(cubic) if s.imag == 0 and 0 <= s.real <= 1]
    return t + h * inside[0]


def crossing_by_bisection(t, h, v0, v1, slope0, slope1, threshold):
    low, high = 0, 1
    for _ in range(20):
        s = (low + high) / 2
        from_start = (1 - s) ** 2 * ((1 + 2 * s) * v0 + s * h * slope0)
        from_end = s**2 * ((3 - 2 * s) * v1 - (1 - s) * h * slope1)
        if from_start + from_end < threshold:
            low = s
        else:
            high = s
    return t + h * s


def crossing_by_spline(t, h, v0, v1, slope0, slope1, threshold):
    spline = CubicHermiteSpline([0, h], [v0, v1], [slope0, slope1])
    return t + spline.solve(threshold, extrapolate=False)


STYLES = {
    "rk4": [integrator(rk4_by_stages), rk4_by_matrix],
    "implicit": [
        integrator(newton_from_the_predictor),
        integrator(root_by_success_alone),
        integrator(partial(root_by_success_alone, predict=True)),
        integrator(fsolve_for_the_slope),
    ],
    "crossing": [crossing_by_roots, crossing_by_bisection, crossing_by_spline],
}

MESSAGE = 'f"The step from t = {t[i]:g} has no solution."'
FIXED_POINT = """found = root(residual, x[i], args=(x[i], t[i + 1], step))
        found.x = x[i]
        for _ in range(50):
            found.x = x[i] + step * f(t[i + 1], found.x)"""

SLIPS = [
    ("rk4", ") / 6", ")", "six times too fast"),
    ("rk4", "t[i] + step / 2,", "t[i],", "only when f depends on t"),
    ("rk4", "t[i] + step / 2,", "t[i] + h / 2,", "the last step is short"),
    ("rk4", "step / 2 * k2", "step / 2 * k1", "should fall as h⁴"),
    ("rk4", "(k1 + 2 * k2 + 2 * k3 + k4) / 6", "k1", "falls as h¹ and should fall as h⁴"),
    ("rk4", "np.append(h * np.arange(steps), t_n)", "np.arange(0, t_n + h, h)", "past t_n"),
    ("rk4", "np.append(h * np.arange(steps), t_n)", "np.linspace(0, t_n, steps + 1)", "h long"),
    ("rk4", "np.zeros((len(t), len(x_0)))", "np.array([x_0] * len(t))", "whole numbers"),
    ("rk4", "step = t[i + 1] - t[i]", "step = h", "short last step"),
    ("rk4", "return t, x", "x[1:-1] = x[-1]; return t, x", "its own row"),
    ("rk4", "return t, x", "return t, x.T", "one row per time"),
    ("rk4", "return t, x", "return t.astype(np.float32), x", None),
    ("rk4", "return t, x", "return t, x.astype(np.float32)", "precision"),
    ("implicit", "raise RuntimeError", "str", "returned a result anyway"),
    ("implicit", "np.abs(found.fun).max()", "found.fun.max()", "returned a result anyway"),
    ("implicit", "np.abs(found.fun).max()", "(-found.fun).max()", "returned a result anyway"),
    ("implicit", "np.abs(found.fun).max()", "np.abs(found.fun).min()", "returned a result anyway"),
    ("implicit", "raise RuntimeError", "raise RunTimeError", "raised NameError"),
    ("implicit", "raise RuntimeError", "raise ValueError", "calls for a RuntimeError"),
    ("implicit", MESSAGE, '"No solution."', "does not name the time"),
    ("implicit", MESSAGE, MESSAGE[1:], "does not name the time"),
    ("implicit", "{t[i]:g}", "{i}", "does not name the time"),
    ("implicit", "{t[i]:g}", "{t}", "does not name the time"),
    ("implicit", "{t[i]:g}", "{t_n}", "does not name the time"),
    ("implicit", "{t[i]:g}", "{t[i + 1]!r}", None),
    ("implicit", "f(new_time, y)", "f(new_time, old)", "states of Euler's method"),
    ("implicit", "t[i + 1], step", "t[i], step", "end of the step"),
    ("implicit", "t[i + 1], step", "t[i] + h, step", "short last step too"),
    ("implicit", FIXED_POINT.splitlines()[0], FIXED_POINT, "stiff problem"),
    ("implicit", "root(residual, x[i],", "root(residual, x[i] + step * f(t[i], x[i]),", None),
    ("implicit", "found.success or tiny_residual", "found.success", None),
    ("crossing", "c1 * s + c2 * s**2 + c3 * s**3", "rise * s", "straight line"),
    ("crossing", "h * slope", "slope", "dv/ds"),
    ("crossing", "return t + h * s", "return h * s", "Add t"),
    ("crossing", "return t + h * s", "return s", "fraction of the step"),
    ("crossing", "- threshold", "- 30", "raised ValueError"),
    ("crossing", "return t + h * s", "return np.float32(t + h * s)", None),
    ("crossing", "t + h * s", "t + h * max(np.roots([c3, c2, c1, c0 - threshold]))", "Your"),
]

HARMLESS = {
    ("implicit", "tiny_residual = np.abs(found.fun).max() <= 1e-12"): "as small a residual",
    ("implicit", "tiny_residual = np.abs(found.fun).max() < 1.25e-12"): "as small a residual",
}


def third_spike(given, dt, method):
    return lu.simulate(given.model, 400, dt, method, given.current).spike_times[2]


def edge_by_search(given):
    rate = complex(-given.alpha, given.omega)
    return brentq(lambda h: abs(1 + h * rate) - 1, 1e-6, 10)


MISTAKES = [
    ("spike_time", lambda g: third_spike(g, 0.01, "euler"), "Halve the step"),
    ("spike_time", lambda g: lu.simulate(g.model, 400, current=g.current).spike_times[3], "fourth"),
    ("stability", lambda g: 2 / math.hypot(g.alpha, g.omega), "real λ"),
    ("stability", lambda g: 2 * g.alpha / g.omega**2, "Not within 0.1 %"),
]

SUGGESTED = {
    "spike_time": [lambda g: third_spike(g, 0.05, "dop853")],
    "stability": [edge_by_search],
}
