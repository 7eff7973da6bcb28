"""The exercises of lab 01."""

from typing import Any

import numpy as np

from labutil.course.exercise import (
    Crashed,
    Dice,
    Exercise,
    Given,
    Wrong,
    call,
    compare,
    expect,
    expect_order,
    measured_order,
    numbers,
)
from labutil.models.izhikevich import Izhikevich
from labutil.solvers.classic import implicit_euler, runge_kutta
from labutil.solvers.simulation import simulate

STEPS = np.array([0.1, 0.05, 0.025])


def draw_spike_time(dice: Dice) -> Given:
    return Given(model=Izhikevich(d=dice.between(3, 8, 2)), current=dice.between(5, 9, 2))


def judge_spike_time(answer: Any, given: Given) -> None:
    times = simulate(given.model, 400, 0.02, "dop853", given.current).spike_times
    error = abs(numbers(answer, (), "one number") - times[2])
    near = "Close, but not within 0.001 ms. Halve the step: does your number still move?"
    compare(
        answer,
        times[2],
        0.001,
        near if error < 3 else "That is not the third spike of your neuron at your current.",
        [(times[3], "That is the fourth spike. Python counts from 0.")],
    )


def solve(solver: Any, x_0: Any, t_n: float, f: Any, h: float) -> np.ndarray:
    """Run a student's integrator, check the form of what it returns, and return its last state."""
    result = call(solver, x_0, t_n, f, h)
    expect(isinstance(result, tuple | list) and len(result) == 2, "Return two things: t, x.")
    t, x = numbers(result[0], None, "the times t"), numbers(result[1], None, "the states x")
    expect(t.ndim == 1 and len(t) > 1 and t[0] == 0, "t should be a row of times that starts at 0.")
    expect(x.shape[:1] == t.shape, "x[i] should be the state at t[i], so x needs a row a time.")
    expect(x[0].size == np.size(x_0) and np.allclose(x[0], x_0), "x[0] should be x_0.")
    expect(t[-1] < t_n + 1e-9, f"With t_n = {t_n} and h = {h}, your last time is past t_n.")
    expect(t[-1] > t_n - 1e-9, f"With t_n = {t_n} and h = {h}, your last time is short of t_n.")
    expect(np.isclose(t[1], h), "Your first step is not h long.")
    return x[-1].ravel()


def _spiral(t: float, x: np.ndarray) -> np.ndarray:
    return np.array([-x[1], x[0]]) - x * (x @ x)


def _decay(t: float, x: np.ndarray) -> np.ndarray:
    return -(x**2)


def judge_solver(solver: Any, reference: Any, order: int) -> None:
    """Check what all integrators must do."""

    def unit(t: float, x: np.ndarray) -> np.ndarray:
        return np.ones_like(x, dtype=float)

    mistakes = [(3.0, "Time runs six times too fast: the weights of the slopes must add up to 1.")]
    moved = solve(solver, [0.0], 0.5, unit, 0.125)
    compare(moved, 0.5, 1e-7, "With x' = 1, x should grow by h in each step.", mistakes)
    integers = (
        "With whole numbers in x_0, your states are whole numbers too. Make x an array of floats."
    )
    compare(solve(solver, [1], 0.5, unit, 0.125), 1.5, 1e-7, integers)
    ends = []
    # Not linear: SciPy's root finder often reports failure when it lands exactly on a root.
    for t_n, h in [(1.0, 0.3), (0.3, 0.1), (0.2, 0.1), (2.1, 0.3)]:
        ends.append((solve(solver, [1.0], t_n, _decay, h), reference([1.0], t_n, _decay, h)[1][-1]))

    exact = np.array([np.cos(2), np.sin(2)]) / np.sqrt(1 / 0.7**2 + 2 * 2)
    errors = [np.linalg.norm(solve(solver, [0.7, 0.0], 2.0, _spiral, h) - exact) for h in STEPS]
    expect_order(STEPS, errors, order)
    compare(
        [ours[0] for ours, _ in ends],
        [right[0] for _, right in ends],
        1e-3,
        "The order is right, but the result is not this method's. Is each slope taken at the "
        "right state, and is a short last step taken as short?",
    )


def judge_rk4(solver: Any, _: None) -> None:
    judge_solver(solver, runge_kutta, 4)
    ends = [solve(solver, [1.0], 2.0, lambda t, x: x * np.cos(t), h)[0] for h in STEPS]
    errors = np.abs(np.array(ends) - np.exp(np.sin(2)))
    expect_order(
        STEPS, errors, 4, "This happens only when f depends on t. Check each stage's time."
    )


def judge_implicit(solver: Any, _: None) -> None:
    judge_solver(solver, implicit_euler, 1)

    def stiff(t: float, x: np.ndarray) -> np.ndarray:
        return 40 * _decay(t, x)

    compare(
        solve(solver, [1.0], 0.5, stiff, 0.25),
        implicit_euler([1.0], 0.5, stiff, 0.25)[1][-1, 0],
        1e-4,
        "On x' = −40x² with h = 0.25, your steps do not solve y = x + h f(t + h, y) near x. "
        "Use a root finder, and start it from the old state.",
    )
    compare(
        solve(solver, [0.0], 1.0, lambda t, x: np.array([t]), 0.25),
        0.625,
        1e-6,
        "When f depends on t, your result is off. The slope belongs at the end of the step.",
    )
    try:
        call(solver, [1.0], 1.5, lambda t, x: 1 + x**2, 0.5)
    except Crashed:
        return
    raise Wrong(
        "I gave it a step whose equation has no solution, and it returned a result anyway. "
        "Find out whether the root finder succeeded, and raise an error if not."
    )


def draw_stability(dice: Dice) -> Given:
    return Given(alpha=dice.between(0.1, 0.6, 3), omega=dice.between(0.7, 2.5, 3))


def judge_stability(answer: Any, given: Given) -> None:
    size = np.hypot(given.alpha, given.omega)
    limit = 2 * given.alpha / size**2
    circle = "That would be right for a real λ. Here hλ leaves Euler's disc through its side."
    compare(
        answer,
        limit,
        0.001 * limit,
        "Not within 0.1 % of the step at which |R(hλ)| = 1.",
        [(2 / size, circle), (2 / given.alpha, circle)],
    )


def judge_crossing(answer: Any, _: None) -> None:
    steps, errors = STEPS * 2, []
    for h in steps:
        worst = 0.0
        for fraction in (0.2, 0.45, 0.8):
            t = 0.9 - fraction * h
            v = np.exp([2 * t, 2 * (t + h)]).tolist()
            got = call(answer, t, float(h), v[0], v[1], 2 * v[0], 2 * v[1], np.exp(1.8))
            time = float(numbers(got, (), "one time"))
            expect(t <= time <= t + h, "Your time is not between t and t + h. Did you add t?")
            worst = max(worst, abs(time - 0.9))
        errors.append(worst)
    hint = "Do you use both slopes, each multiplied by h?" * (measured_order(steps, errors) < 2.5)
    expect_order(steps, errors, 4, hint)


EXERCISES = [
    Exercise("spike_time", 1, "third_spike", judge_spike_time, draw_spike_time),
    Exercise("rk4", 3, "runge_kutta", judge_rk4),
    Exercise("stability", 2, "largest_step", judge_stability, draw_stability),
    Exercise("implicit", 3, "implicit_euler", judge_implicit),
    Exercise("crossing", 3, "crossing_time", judge_crossing),
    Exercise("advice", 2, "advice"),
]
