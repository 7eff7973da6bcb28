"""The exercises of lab 08."""

import math
from typing import Any

import numpy as np

from labutil.course.exercise import Dice, Exercise, Given, call, compare, expect, numbers

HENON = 0.4192  # the Hénon map's exponent, for each step


def draw_units(dice: Dice) -> Given:
    return Given(bits=dice.between(0.05, 0.4, 3), mean_interval=dice.between(8, 60, 1))


def judge_units(answer: Any, given: Given) -> None:
    right = 1000 * given.bits * math.log(2) / given.mean_interval
    compare(
        answer,
        right,
        0.002 * right,
        "Not the same growth, in natural logarithms a second.",
        [
            (right / math.log(2), "That is still in bits."),
            (
                right / math.log(2) ** 2,
                "One bit is a factor of 2, which is less than a factor of e.",
            ),
            (right / 1000, "That is per ms."),
            (given.bits * math.log(2), "That is still per interval."),
        ],
    )


def draw_horizon(dice: Dice) -> Given:
    return Given(exponent=dice.between(0.3, 0.9, 3), error=dice.between(0.0001, 0.002, 5))


def judge_horizon(answer: Any, given: Given) -> None:
    right = math.log(0.3 / given.error) / given.exponent
    mistakes = [(right / math.log(10), "The exponent is in natural logarithms.")]
    compare(answer, right, 0.01, "Not the time at which the error has grown to 0.3.", mistakes)


def judge_restore(answer: Any, _: None) -> None:
    intervals, theta = np.array([0.8, 1.1, 0.6, 0.95, 1.3]), 21.0
    ends, values = np.cumsum(intervals), theta / intervals
    place = "Θ/I is the input's mean over the whole interval. At what time does a mean belong?"
    compare(
        call(answer, intervals, theta),
        (ends - intervals / 2, values),
        1e-9,
        "Not the time and the mean input of each interval, with the first spike at time 0.",
        [((ends - intervals, values), place), ((ends, values), place)],
        what="two arrays, times and values, with an entry for each interval",
    )


def judge_surrogate(answer: Any, _: None) -> None:
    for size in (256, 301):
        series = 3 + np.random.default_rng(size).exponential(size=size)
        one, other = (
            numbers(
                call(answer, series, np.random.default_rng(seed)), (size,), f"{size} real numbers"
            )
            for seed in (1, 2)
        )
        expect(
            not np.allclose(np.sort(one), np.sort(series)),
            "That only reorders the series. Work on its transform.",
        )
        compare(
            one.mean(),
            series.mean(),
            1e-9,
            "The mean has changed. It is the first term of the transform.",
        )
        ours, theirs = (np.fft.rfft(x)[1 : (size + 1) // 2] for x in (one, series))
        compare(np.abs(ours), np.abs(theirs), 1e-6, "The amplitudes of the spectrum have changed.")
        turns = np.unwrap(np.angle(ours / theirs))
        spread = (
            abs(np.exp(1j * np.diff(turns)).mean()) < 0.3 and abs(np.exp(1j * turns).mean()) < 0.3
        )
        expect(spread, "Give each frequency a phase of its own, from the whole circle.")
        expect(
            not np.allclose(one, other), "Two generators gave the same result. Draw from `random`."
        )


def draw_lineup(dice: Dice) -> Given:
    """Plain Python arithmetic, so that even the chaotic train is the same on every machine."""
    x, y, orbit = dice.between(-0.1, 0.1, 6), 0.0, []
    for _ in range(3100):
        x, y = 1 - 1.4 * x * x + y, 0.3 * x
        orbit.append(x)
    orbit, k = orbit[100:], np.arange(3000)
    noise = np.array([dice.random() - 0.5 for _ in range(3001)])
    shapes = [
        orbit,
        sorted(orbit, key=lambda _: dice.random()),
        np.resize(orbit[:7], 3000) + 0.1 * noise[1:],
        0.8 * np.sin(2.6 * k) + 0.4 * np.sin(k),
        1.5 * noise[1:] - noise[:-1],
    ]
    order, scale = sorted(range(5), key=lambda _: dice.random()), 2 * 100 ** dice.random()
    trains = [scale * (2 + np.array(shapes[i])) for i in order]
    return Given(trains=np.array(trains), _chaotic=order.index(0))


def judge_lineup(answer: Any, given: Given) -> None:
    index, exponent = numbers(answer, (2,), "two numbers, an index and an exponent")
    right = 1000 * HENON / given.trains[given._chaotic].mean()
    off = "Either that is not the chaotic train, or its exponent is not within 10 %."
    expect(index == given._chaotic, off)
    compare(
        exponent,
        right,
        0.1 * right,
        off,
        [(right / 1000, "That is per ms."), (HENON, "That is per interval.")],
    )


EXERCISES = [
    Exercise("units", 1, "per_second", judge_units, draw_units),
    Exercise("horizon", 1, "horizon", judge_horizon, draw_horizon),
    Exercise("restore", 2, "restore_input", judge_restore),
    Exercise("surrogate", 3, "phase_surrogate", judge_surrogate),
    Exercise("lineup", 3, "culprit", judge_lineup, draw_lineup),
    Exercise("review", 2, "review"),
]
