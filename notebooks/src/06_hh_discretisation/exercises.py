"""The exercises of lab 06."""

from functools import lru_cache
from typing import Any

import numpy as np

from labcourse import Dice, Exercise, Given, call, compare, expect, numbers
from labutil.models.hodgkin_huxley import HodgkinHuxley
from labutil.models.stimuli import PulseTrain, Sine, Stimulus
from labutil.simulation import simulate
from labutil.sweeps import sweep

NEAR_REST = (0, 0.31, 0.05, 0.59)


def judge_midpoint(answer: Any, _: None) -> None:
    def f(t: float, x: np.ndarray) -> np.ndarray:
        return np.array([x[1] ** 2 + np.sin(3 * t), -x[0] * x[1]])

    x = np.array([0.7, -1.3])
    for t, h in [(0.4, 0.3), (2.0, 0.05)]:
        half = x + h / 2 * f(t, x)
        whole = x + h * f(t, x)
        mistakes = [
            (x + h * f(t, half), "Both slopes are taken at the time t. That holds the input."),
            (x + h * f(t + h, half), "The second slope is taken at the time of the step's end."),
            (x + h / 2 * (f(t, x) + f(t + h, whole)), "That is Heun's method, a different one."),
            (whole, "That is Euler's method."),
        ]
        compare(
            call(answer, f, t, x, h),
            x + h * f(t + h / 2, half),
            1e-10,
            "Not a whole step from x, with the slope found after half an Euler step.",
            mistakes,
        )


def draw_drift(dice: Dice) -> Given:
    return Given(current=dice.between(7, 12, 2), dt=dice.between(0.02, 0.06, 3))


def judge_drift(answer: Any, given: Given) -> None:
    def period(method: str) -> float:
        run = simulate(HodgkinHuxley(), 1000, given.dt, method, given.current, NEAR_REST)
        return run.intervals[-20:].mean()

    by_euler = period("euler")
    error = by_euler - period("dop853")
    mistakes = [
        (-error, "The sign is off: take Euler's period minus the true one."),
        (by_euler, "That is Euler's period itself. Subtract the true one."),
    ]
    otherwise = "Not within 0.0005 ms of Euler's period minus the true one."
    compare(answer, error, 0.0005, otherwise, mistakes)


def _parabola_tops(t: np.ndarray, v: np.ndarray, places: list[int]) -> list[float]:
    tops = []
    for k in places:
        a, b, _ = np.polyfit(t[k - 1 : k + 2] - t[k], v[k - 1 : k + 2], 2)
        tops.append(t[k] - b / (2 * a))
    return tops


def judge_peaks(answer: Any, _: None) -> None:
    cases = [  # the step, the voltages, where the spikes are, and where the smaller maxima are
        (0.25, [0, 30, 70, 95, 88, 60, 5, 9, 2, 40, 80, 99, 55, 10, 0], [3, 11], [7]),
        (0.1, [20, 50.4, 41, 10, 48, 49.6, 47, 0, 89.8, 90, 89.5, 3, 70, 30], [1, 9, 12], [5]),
        (0.5, [97, 80, 20, 0, 55, 93, 71, 10, 60, 85], [5], []),
        (0.5, [85, 60, 10, 71, 93, 55, 0, 20, 80, 97], [4], []),
        (0.2, [0, 3, 8, 5, 1], [], [2]),
    ]
    for step, voltages, spikes, bumps in cases:
        v = np.array(voltages, dtype=float)
        t = 3 + step * np.arange(len(v))
        got = numbers(call(answer, t, v), None, "an array of times")
        for k in bumps:
            counted = got.size == len(spikes) + 1 and (np.abs(got - t[k]) < step / 2).any()
            expect(not counted, "A small maximum, below 50 mV, is not a spike.")
        expect(
            got.size == len(spikes),
            f"For v = {voltages}, the number of times should be {len(spikes)}, and is {got.size}.",
        )
        compare(
            got,
            _parabola_tops(t, v, spikes),
            0.003,
            f"For v = {voltages}, those are not the times of the parabolas' tops.",
            [(t[spikes], "Those are the highest samples. The peaks lie between samples.")],
        )


def _fires(amplitudes: np.ndarray, method: str, stimulus: Stimulus, start: Any) -> np.ndarray:
    axes = {"amplitude": amplitudes}
    grid = sweep(HodgkinHuxley(), axes, 500, 0.05, method, stimulus, start, transient=200)
    return grid.spike_counts > 0


def draw_margin(dice: Dice) -> Given:
    return Given(period=dice.between(13, 19, 1), width=dice.between(2, 5, 1))


def judge_margin(answer: Any, given: Given) -> None:
    amplitudes = np.arange(100, 601) / 100
    train = PulseTrain(1, given.period, given.width)
    lowest = []
    for method in ("euler", "rk4"):
        lowest.append(amplitudes[_fires(amplitudes, method, train, NEAR_REST)][0])
    # The pulses' edges fall on steps, where rounding can move a right answer by one amplitude.
    compare(
        answer,
        lowest,
        0.0101,
        "Not the two lowest amplitudes with a spike between 200 and 500 ms.",
        [(lowest[::-1], "Give Euler's first.")],
    )


def draw_sine_margin(dice: Dice) -> Given:
    return Given(period=dice.between(11, 15, 2))


@lru_cache(maxsize=16)
def _sine_threshold(method: str, period: float) -> float:
    """Return the lowest amplitude that fires, by sweeps that close in on it from both sides."""
    silent = 1.0
    firing = 3.0
    while firing - silent > 1e-4:
        amplitudes = np.linspace(silent, firing, 32)
        first = _fires(amplitudes, method, Sine(1, period), None).argmax()
        silent = amplitudes[first - 1]
        firing = amplitudes[first]
    return firing


def judge_sine_margin(answer: Any, given: Given) -> None:
    by_euler = _sine_threshold("euler", given.period)
    by_rk4 = _sine_threshold("rk4", given.period)
    compare(
        answer,
        [by_euler, by_rk4],
        0.002,
        "At least one amplitude is not within 0.002 µA/cm² of the lowest that gives a spike "
        "between 200 and 500 ms.",
        [([by_rk4, by_euler], "Give Euler's first.")],
    )


def _henon(x: np.ndarray) -> np.ndarray:
    return np.array([1 - 1.4 * x[0] ** 2 + x[1], 0.3 * x[0]])


def _linear(x: np.ndarray) -> np.ndarray:
    """A map with the eigenvalues 0.9, 0.3 and 0.3, and its fixed point away from zero."""
    return 0.3 * x + 0.2 * np.sum(x) + 0.1


def _two_wells(x: np.ndarray) -> np.ndarray:
    """A map with the slope 0.4 at its fixed point −1, and 0.7 at its fixed point 0.5."""
    return x - 0.4 * x * (x + 1) * (x - 0.5)


def judge_exponent(answer: Any, _: None) -> None:
    cases = [  # the map, its start, the number of rounds, and its exponent
        (_henon, [0.1, 0.1], 5000, 0.419),
        (_linear, [0.5, 2.0, -1.0], 2000, np.log(0.9)),
        (_two_wells, [-0.7], 2000, np.log(0.4)),
        (_two_wells, [0.7], 2000, np.log(0.7)),
    ]
    found = []
    for step, start, n, _exponent in cases:
        found.append(numbers(call(answer, step, np.array(start), n), (), "one number"))
    exponents = np.array([case[-1] for case in cases])
    for base, name in [(2, "in bits"), (10, "a logarithm to base 10")]:
        in_this_base = np.allclose(found, exponents / np.log(base), rtol=0, atol=0.02)
        expect(not in_this_base, f"That is {name}. Use the natural logarithm.")
    for got, (_step, start, n, exponent) in zip(found, cases, strict=True):
        expect(
            abs(got - exponent) <= 0.02,
            f"For a map that starts at x_0 = {start}, with n = {n}, your {got:.3g} is not within "
            "0.02 of the largest exponent.",
        )


EXERCISES = [
    Exercise(
        "midpoint",
        1,
        "midpoint_step",
        judge_midpoint,
        hints=(
            "The method calls f twice: once at the start of the step, and once in its middle.",
            "Estimate the state in the middle with an Euler step of half the length.",
            "The second slope needs the middle's time as well as its state. The whole step then "
            "starts from x again, and uses only that second slope.",
        ),
    ),
    Exercise(
        "drift",
        1,
        "period_error",
        judge_drift,
        draw_drift,
        hints=(
            "You need two runs with your current: one by Euler's method at your step, and one by a "
            "method that is accurate enough to stand for the truth.",
            "lu.simulate takes the model, the duration, the step, the method and the current, in "
            "that order. Its result has an array called intervals, and [-20:] picks the last 20 of "
            "an array.",
        ),
    ),
    Exercise(
        "peaks",
        2,
        "spike_peaks",
        judge_peaks,
        hints=(
            "First find the samples: loop over every index k that has a neighbour on both sides, "
            "and compare v[k] with 50 and with both neighbours.",
            "Measure time from the middle sample, in steps, and call it s. Write the parabola as a "
            "s² + b s + c, and put in s = −1, 0 and 1 to find a and b.",
            "The top is where the slope 2 a s + b is zero. That s is in steps from t[k], so turn "
            "it back into a time.",
        ),
    ),
    Exercise(
        "margin",
        3,
        "lowest_amplitudes",
        judge_margin,
        draw_margin,
        hints=(
            "Run one sweep for each method, over the name 'amplitude', with your own "
            "lu.PulseTrain.",
            "With transient=200 and a duration of 500, spike_counts covers just the time that is "
            "asked for. Find the first amplitude whose count is above zero.",
        ),
        retired=2,
    ),
    Exercise(
        "sine_margin",
        3,
        "sine_thresholds",
        judge_sine_margin,
        draw_sine_margin,
        hints=(
            "Run a sweep over the name 'amplitude', with a lu.Sine of your period as the current. "
            "Experiment 2 does the same over 'period'.",
            "With transient=200 and a duration of 500, spike_counts covers just the time that is "
            "asked for. Find the first amplitude whose count is above zero.",
            "Neighbouring amplitudes must be closer together than the tolerance. Use one fine "
            "sweep, or a coarse one and then a fine one just below its first amplitude that fires.",
        ),
        added=2,
    ),
    Exercise(
        "exponent",
        3,
        "largest_exponent",
        judge_exponent,
        hints=(
            "Follow plain_exponent in experiment 3. Here one round is one call of step, for each "
            "of the two states.",
            "In each round, note the logarithm of the distance after the step divided by the "
            "distance before it. The exponent is the mean of these.",
            "After each step, pull the neighbour back to a tiny distance, along the line that now "
            "joins the two states. If you reuse the first direction, the gap cannot turn to the "
            "direction in which it grows fastest.",
        ),
    ),
    Exercise("methods", 2, "methods_section"),
]
