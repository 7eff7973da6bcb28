"""The exercises of lab 01."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from labcourse import Dice, Exercise, Given, Wrong, call, compare, expect, expect_order, numbers
from labcourse.exercise import Crashed
from labutil.models.izhikevich import Izhikevich
from labutil.plain import Solution, euler, implicit_euler, runge_kutta
from labutil.simulation import simulate

STEPS = np.array([0.1, 0.05, 0.025])
STATE_TOLERANCE = 0.001
NUMBER = re.compile(r"\d+\.?\d*(?:[eE][-+]?\d+)?")

Slope = Callable[[float, np.ndarray], np.ndarray]  # f(t, x)


def draw_spike_time(dice: Dice) -> Given:
    return Given(model=Izhikevich(d=dice.between(3, 8, 2)), current=dice.between(5, 9, 2))


def judge_spike_time(answer: Any, given: Given) -> None:
    times = simulate(given.model, 400, 0.02, "dop853", given.current).spike_times
    if abs(numbers(answer, (), "one number") - times[2]) < 3:
        otherwise = "Close, but not within 0.001 ms. Halve the step: does your number still move?"
    else:
        otherwise = "That is more than 3 ms from the third spike of your neuron at your current."
    mistakes = [
        (times[1], "That is the second spike."),
        (times[3], "That is the fourth spike. Python counts from 0."),
    ]
    compare(answer, times[2], 0.001, otherwise, mistakes)


def solve(solver: Any, x_0: list[Any], t_n: float, f: Slope, h: float) -> Solution:
    """Run a student's integrator, check the form of its result, and return t and x[time, k]."""
    result = call(solver, x_0, t_n, f, h)
    expect(isinstance(result, tuple | list) and len(result) == 2, "Return two things: t, x.")
    t = numbers(result[0], None, "the times t")
    x = numbers(result[1], None, "the states x")
    expect(t.ndim == 1 and len(t) > 1 and t[0] == 0, "t should be a row of times that starts at 0.")
    expect(x.shape[:1] == t.shape, "x[i] should be the state at t[i], so x needs one row per time.")
    x = x.reshape(len(t), -1)
    expect(x.shape[1] == len(x_0) and np.allclose(x[0], x_0), "x[0] should be x_0.")
    case = f"With t_n = {t_n} and h = {h},"
    expect(t[-1] < t_n + 1e-6, f"{case} your last time is past t_n.")
    expect(t[-1] > t_n - 1e-6, f"{case} your last time is short of t_n.")
    steps = np.diff(t)
    expect(
        np.allclose(steps[:-1], h, rtol=1e-4) and -1e-6 < steps[-1] < h + 1e-6,
        f"{case} every step should be h long, except that the last may be shorter.",
    )
    return t, x


def last_state(solver: Any, x_0: list[Any], t_n: float, f: Slope, h: float) -> np.ndarray:
    _, x = solve(solver, x_0, t_n, f, h)
    return x[-1]


def agrees(solver: Any, reference: Any, t_n: float, f: Slope, h: float) -> bool:
    """Say whether a student's integrator has a reference's states, for one variable from 1."""
    t, x = solve(solver, [1.0], t_n, f, h)
    grid, states = reference([1.0], t_n, f, h)
    right = np.interp(t, grid, states[:, 0])  # rounding may add a tiny last step to their grid
    return np.allclose(x[:, 0], right, rtol=0, atol=STATE_TOLERANCE)


# Few of these are linear: SciPy's root finder often reports failure if it hits a root at once.
def _unit(t: float, x: np.ndarray) -> np.ndarray:
    return np.ones_like(x, dtype=float)


def _spiral(t: float, x: np.ndarray) -> np.ndarray:
    return np.array([-x[1], x[0]]) - x * (x @ x)


def _decay(t: float, x: np.ndarray) -> np.ndarray:
    return -(x**2)


def _driven(t: float, x: np.ndarray) -> np.ndarray:
    return t - x**2


def judge_solver(solver: Any, reference: Any, order: int) -> None:
    """Check what all integrators must do, when f does not depend on t."""
    growth = "With x' = 1, x should grow by h in each step."
    sixfold = "Time runs six times too fast: the weights of the slopes must add up to 1."
    moved = last_state(solver, [0.0], 0.5, _unit, 0.125)
    compare(moved, 0.5, STATE_TOLERANCE, growth, [(3.0, sixfold)])
    integers = (
        "With whole numbers in x_0, your states are whole numbers too. Make x an array of floats."
    )
    moved = last_state(solver, [1], 0.5, _unit, 0.125)
    compare(moved, 1.5, STATE_TOLERANCE, growth, [(1.0, integers)])

    exact = np.array([np.cos(2), np.sin(2)]) / np.sqrt(1 / 0.7**2 + 2 * 2)
    ends = [last_state(solver, [0.7, 0.0], 2.0, _spiral, h) for h in STEPS]
    expect_order(STEPS, np.linalg.norm(ends - exact, axis=1), order)

    for t_n, h in [(2.1, 0.3), (0.3, 0.1), (0.2, 0.1)]:
        if not agrees(solver, reference, t_n, _decay, h):
            is_euler = agrees(solver, euler, t_n, _decay, h)
            expect(not is_euler, "These are the states of Euler's method.")
            raise Wrong(
                "The order is right, but the states are not this method's. Is each slope taken "
                "at the right state, and is each state stored in its own row?"
            )
    expect(
        agrees(solver, reference, 1.0, _decay, 0.3),
        "Your states are right only when h divides t_n. Is a short last step taken as short?",
    )


def judge_rk4(solver: Any, _: None) -> None:
    judge_solver(solver, runge_kutta, 4)
    ends = [last_state(solver, [1.0], 2.0, lambda t, x: x * np.cos(t), h)[0] for h in STEPS]
    errors = np.abs(np.array(ends) - np.exp(np.sin(2)))
    advice = "This happens only when f depends on t. Check each stage's time."
    expect_order(STEPS, errors, 4, advice)
    expect(
        agrees(solver, runge_kutta, 1.0, _driven, 0.3),
        "Your states are off when f depends on t and the last step is short. Check the times of "
        "that step's stages.",
    )


def judge_implicit(solver: Any, _: None) -> None:
    judge_solver(solver, implicit_euler, 1)

    # One step only, and either root of y = 1 − 10y²: which one is found depends on the first guess.
    (y,) = last_state(solver, [1.0], 0.25, lambda t, x: 40 * _decay(t, x), 0.25)
    expect(
        np.abs(np.roots([10, 1, -1]) - y).min() < STATE_TOLERANCE,
        "On the stiff problem x' = −40x² with h = 0.25, your new state y does not solve "
        "y = x + h f(t + h, y). Use a root finder, and let it converge.",
    )
    expect(
        agrees(solver, implicit_euler, 1.0, _driven, 0.3),
        "Your states are off when f depends on t. Is the slope taken at the end of the step, in a "
        "short last step too?",
    )
    expect_failure(solver, [1.0], 14, np.array([1.0]))
    expect_failure(solver, [1.0, -1.0], 22, np.array([0.0, -1.0]))


def expect_failure(solver: Any, x_0: list[float], start: int, direction: np.ndarray) -> None:
    """Check the error for a step from `start` with no solution. No time here is a step's number."""
    h = 2.0

    def runaway(t: float, x: np.ndarray) -> np.ndarray:
        return direction * (1 + x**2) if t > start + h / 2 else np.zeros(len(x_0))

    case = f"The step from t = {start} to {start + h:g} of a test problem has no solution"
    try:
        call(solver, x_0, 30.0, runaway, h)
    except Crashed as crash:
        error = crash.__cause__
        expect(isinstance(error, RuntimeError), f"{case}, which calls for a RuntimeError. {crash}")
        named = {float(number) for number in NUMBER.findall(str(error))}
        whole_grid = {start - h, start + 2 * h} <= named
        expect(
            named & {start, start + h} and not whole_grid,
            f"{case}, but your error does not name the time of that step. {crash}",
        )
        return
    raise Wrong(
        f"{case}, and your function returned a result anyway. Find out whether the equation was "
        "solved, and raise an error if not."
    )


def draw_stability(dice: Dice) -> Given:
    return Given(alpha=dice.between(0.1, 0.6, 3), omega=dice.between(0.7, 2.5, 3))


def judge_stability(answer: Any, given: Given) -> None:
    size = np.hypot(given.alpha, given.omega)
    limit = 2 * given.alpha / size**2
    circle = "That rule holds only for a real λ. Here |R| depends on both parts of hλ."
    compare(
        answer,
        limit,
        0.001 * limit,
        "Not within 0.1 % of the step at which |R(hλ)| = 1.",
        [(2 / size, circle), (2 / given.alpha, circle)],
    )


# t, h, v0, v1, slope0, slope1, threshold. Each cubic rises through its whole step. The last two
# meet the threshold outside the step too: just after it, and on both sides of it.
CROSSINGS = [
    (6.75, 0.25, -5.0, 62.0, 130.0, 560.0, 30.0),
    (2.0, 0.5, -64.0, -31.0, 45.0, 110.0, -55.0),
    (0.4, 0.2, -0.3, 0.5, 6.0, 1.0, 0.3),
    (11.0, 0.8, -42.0, 12.0, 25.0, 30.0, -20.0),
]


def _cubic_crossing(
    t: float, h: float, v0: float, v1: float, slope0: float, slope1: float, threshold: float
) -> float:
    cubic = CubicHermiteSpline([t, t + h], [v0, v1], [slope0, slope1])
    return cubic.solve(threshold, extrapolate=False)[0]


def judge_crossing(answer: Any, _: None) -> None:
    for t, h, v0, v1, slope0, slope1, threshold in CROSSINGS:
        right = _cubic_crossing(t, h, v0, v1, slope0, slope1, threshold)
        straight = t + h * (threshold - v0) / (v1 - v0)
        unscaled = _cubic_crossing(t, h, v0, v1, slope0 / h, slope1 / h, threshold)
        mistakes = [
            (straight, "That is where the straight line crosses. Use the two slopes as well."),
            (unscaled, "Your cubic has the slopes v' in s. Its slopes should be dv/ds = h v'."),
            (right - t, "That is the time since the start of the step. Add t."),
            ((right - t) / h, "That is s, the fraction of the step. Turn it into a time."),
        ]
        got = call(answer, t, h, v0, v1, slope0, slope1, threshold)
        if t <= numbers(got, (), "one time") <= t + h:
            otherwise = "Your time is not within 0.0001 ms of where the cubic crosses."
        else:
            otherwise = "Your time is not between t and t + h."
        compare(got, right, 0.0001, otherwise, mistakes)


EXERCISES = [
    Exercise(
        "spike_time",
        1,
        "third_spike",
        judge_spike_time,
        draw_spike_time,
        hints=(
            "The function run in experiment 2 shows a call of lu.simulate. Its result has an "
            "array called spike_times.",
            "Pass your own model and your own current. Experiment 3 shows which method, with "
            "which kind of reset, is accurate at a moderate step.",
            "Print the third spike time for a few steps, each half of the one before, until the "
            "fourth decimal stops changing. The first spike has the index 0.",
        ),
    ),
    Exercise(
        "rk4",
        3,
        "runge_kutta",
        judge_rk4,
        hints=(
            "Copy the body of euler. Only the last line inside its loop has to change.",
            "Write one line for each of the four stages in the theory section, and one for their "
            "weighted mean. Each stage starts from x[i], and uses the stage just before it.",
            "Inside the loop, use the length of the present step wherever the theory has h: in "
            "the times of the stages as well as in their states.",
        ),
    ),
    Exercise(
        "stability",
        2,
        "largest_step",
        judge_stability,
        draw_stability,
        hints=(
            "The oscillation neither grows nor decays when the size of Euler's factor R is 1.",
            "Put your complex λ into R, and collect its real part and its imaginary part.",
            "The squared size of a complex number is the sum of the squares of its two parts. "
            "Set that to 1. The quadratic in h has the root 0, and the one that you want.",
        ),
    ),
    Exercise(
        "implicit",
        3,
        "implicit_euler",
        judge_implicit,
        hints=(
            "Start from the body of euler. In each step, the new state y is the unknown of an "
            "equation. Move all its terms to one side, to get a function of y that must be zero.",
            "The program under 'Find the mistake' shows how to hand such a function to root, with "
            "the old state as the first guess. The slope belongs at the end of the step.",
            "Keep the whole result of root, and look at its .success before you use its .x. An "
            "f-string can put the time of the step into the message of your RuntimeError.",
        ),
    ),
    Exercise(
        "crossing",
        3,
        "crossing_time",
        judge_crossing,
        hints=(
            "Write the cubic as p(s) = c0 + c1 s + c2 s² + c3 s³. What must p and dp/ds be at "
            "s = 0, and at s = 1?",
            "The two facts at s = 0 give c0 and c1 at once. The two at s = 1 are then two linear "
            "equations for c2 and c3.",
            "Give brentq a function of s that is zero at the crossing, and the two ends of the "
            "step in s. It returns a value of s, which you must turn back into a time.",
        ),
    ),
    Exercise("advice", 2, "advice"),
]
