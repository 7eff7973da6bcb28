"""The exercises of lab 06."""

from typing import Any

import numpy as np

from labutil.course.exercise import Dice, Exercise, Given, call, compare, expect, numbers
from labutil.models.hodgkin_huxley import HodgkinHuxley
from labutil.models.stimuli import PulseTrain
from labutil.solvers.simulation import simulate
from labutil.solvers.sweeps import sweep

START = (0, 0.31, 0.05, 0.59)


def judge_midpoint(answer: Any, _: None) -> None:
    def f(t: float, x: np.ndarray) -> np.ndarray:
        return np.array([x[1] ** 2 + np.sin(3 * t), -x[0] * x[1]])

    t, x, h = 0.4, np.array([0.7, -1.3]), 0.3
    half, whole = x + h / 2 * f(t, x), x + h * f(t, x)
    compare(
        call(answer, f, t, x, h),
        x + h * f(t + h / 2, half),
        1e-10,
        "Not a whole step from x, with the slope found after half an Euler step.",
        [
            (x + h * f(t, half), "Both slopes are taken at the time t. That holds the input."),
            (x + h / 2 * (f(t, x) + f(t + h, whole)), "That is Heun's method, a different one."),
            (whole, "That is Euler's method."),
        ],
    )


def draw_drift(dice: Dice) -> Given:
    return Given(current=dice.between(7, 12, 2), dt=dice.between(0.02, 0.06, 3))


def judge_drift(answer: Any, given: Given) -> None:
    def period(method: str) -> float:
        return (
            simulate(HodgkinHuxley(), 1000, given.dt, method, given.current, START)
            .intervals[-20:]
            .mean()
        )

    error = period("euler") - period("dop853")
    sign = [(-error, "The sign is off: take Euler's period minus the true one.")]
    compare(
        answer, error, 0.0005, "Not within 0.0005 ms. Did you leave out the first spikes?", sign
    )


def judge_peaks(answer: Any, _: None) -> None:
    t = np.arange(3, 40, 0.25)
    tops = np.array([8.11, 17.93, 31.38])
    v = sum(90 * np.exp(-((t - top) ** 2) / 4) for top in tops) + 9 * np.exp(-((t - 25) ** 2))
    got = numbers(call(answer, t, v), None, "an array of times")
    expect(got.size != 4, "A small maximum, below 50 mV, is not a spike.")
    samples = [
        (np.round(tops * 4) / 4, "Those are the highest samples. The peaks lie between samples.")
    ]
    compare(
        got, tops, 0.003, "Not the tops of the parabolas. Mind the sign, and the step.", samples
    )


def draw_margin(dice: Dice) -> Given:
    return Given(period=dice.between(13, 19, 1), width=dice.between(2, 5, 1))


def judge_margin(answer: Any, given: Given) -> None:
    sizes, train = np.arange(100, 601) / 100, PulseTrain(1, given.period, given.width)
    lowest = []
    for method in ("euler", "rk4"):
        grid = sweep(
            HodgkinHuxley(), {"amplitude": sizes}, 500, 0.05, method, train, START, transient=200
        )
        lowest.append(sizes[grid.spike_counts > 0][0])
    compare(
        answer,
        lowest,
        0.0101,
        "Not the two lowest amplitudes with a spike between 200 and 500 ms.",
        [(lowest[::-1], "Give Euler's first.")],
    )


def judge_exponent(answer: Any, _: None) -> None:
    cases = [
        (lambda x: np.array([1 - 1.4 * x[0] ** 2 + x[1], 0.3 * x[0]]), [0.1, 0.1], 0.419),  # Hénon
        (lambda x: 2.8 * x * (1 - x), [0.3], np.log(0.8)),
    ]
    for step, start, exponent in cases:
        compare(
            call(answer, step, np.array(start), 5000),
            exponent,
            0.02,
            "Not the mean logarithm of the growth in one step. Is the gap tiny, and is it "
            "restored, in its new direction, after every step?",
            [(exponent / np.log(2), "That is in bits. Use the natural logarithm.")],
        )


EXERCISES = [
    Exercise("midpoint", 1, "midpoint_step", judge_midpoint),
    Exercise("drift", 1, "period_error", judge_drift, draw_drift),
    Exercise("peaks", 2, "spike_peaks", judge_peaks),
    Exercise("margin", 3, "lowest_amplitudes", judge_margin, draw_margin),
    Exercise("exponent", 3, "largest_exponent", judge_exponent),
    Exercise("methods", 2, "methods_section"),
]
