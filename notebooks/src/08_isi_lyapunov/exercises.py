"""The exercises of lab 08."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.stats import kstest

from labcourse import Dice, Exercise, Given, call, compare, expect, numbers

HENON = 0.4192  # the Hénon map's exponent, for each step


def draw_units(dice: Dice) -> Given:
    return Given(bits=dice.between(0.05, 0.4, 3), mean_interval=dice.between(8, 60, 1))


def judge_units(answer: Any, given: Given) -> None:
    right = 1000 * given.bits * math.log(2) / given.mean_interval
    compare(
        answer,
        right,
        0.002 * right,
        "Not within 0.2 % of the same growth, in natural logarithms per second.",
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
    other_base = "The exponent is in natural logarithms, and yours has another base."
    compare(
        answer,
        right,
        0.01,
        "Not within 0.01 s of the time at which the error has grown to 0.3.",
        [(right / math.log(10), other_base), (right / math.log(2), other_base)],
    )


def judge_restore(answer: Any, _: None) -> None:
    place = "Θ/I is the input's mean over the whole interval. At what time does a mean belong?"
    for train, theta in [([0.8, 1.1, 0.6, 0.95, 1.3], 21.0), ([2.5, 0.4, 1.7], 3.5)]:
        intervals = np.array(train)
        ends = np.cumsum(intervals)
        middles = ends - intervals / 2
        values = theta / intervals
        compare(
            call(answer, intervals, theta),
            (middles, values),
            1e-9,
            "Not the time and the mean input of each interval, with the first spike at time 0.",
            [
                ((ends - intervals, values), place),
                ((ends, values), place),
                ((values, middles), "Return the times first, and then the values."),
            ],
            what="two arrays, times and values, with an entry for each interval",
        )


def judge_surrogate(answer: Any, _: None) -> None:
    for size in (4096, 4001):
        series = 3 + np.random.default_rng(size).exponential(size=size)
        one = _phases_of_surrogate(answer, series, seed=1)
        again = _phases_of_surrogate(answer, series, seed=1)
        other = _phases_of_surrogate(answer, series, seed=2)
        third = _phases_of_surrogate(answer, series, seed=3)
        original = np.angle(_inner_terms(series))
        expect(
            _same(one, again).all(),
            "Two generators with the same seed gave different results. Draw from `random` alone.",
        )
        fixed = _same(one, other) & _same(one, third)
        expect(not fixed.all(), "Three different seeds gave the same result. Draw from `random`.")
        expect(not fixed[:-1].any(), "A term between the first and the last has no random phase.")
        # An answer may add its phases to the old ones, or put them in their place.
        for drawn in (one - original, one):
            expect(_is_uniform(drawn), "Your phases do not cover the whole circle evenly.")
            expect(_is_uniform(np.diff(drawn)), "Give each frequency a phase of its own.")


def _phases_of_surrogate(answer: Any, series: np.ndarray, seed: int) -> np.ndarray:
    """Return the phases of the student's surrogate, if it has the right mean and amplitudes."""
    result = call(answer, series, np.random.default_rng(seed))
    surrogate = numbers(result, series.shape, f"{len(series)} real numbers")
    expect(
        not np.allclose(np.sort(surrogate), np.sort(series)),
        "Your result holds the same values as the series. Change the phases of its transform.",
    )
    compare(
        surrogate.mean(),
        series.mean(),
        1e-9,
        "The mean has changed. It belongs to the first term of the transform.",
    )
    terms = _inner_terms(surrogate)
    amplitudes = np.abs(_inner_terms(series))
    compare(np.abs(terms), amplitudes, 1e-6, "The amplitudes of the spectrum have changed.")
    return np.angle(terms)


def _inner_terms(series: np.ndarray) -> np.ndarray:
    """Return the terms of the transform that need not be real."""
    return np.fft.rfft(series)[1 : (len(series) + 1) // 2]


def _same(phases: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.abs(np.exp(1j * phases) - np.exp(1j * others)) < 1e-8


def _is_uniform(phases: np.ndarray) -> bool:
    """Phases that are uniform on the circle fail this one time in a hundred million."""
    turns = phases / (2 * np.pi) % 1
    return bool(kstest(turns, "uniform", method="asymp").pvalue > 1e-8)


def draw_lineup(dice: Dice) -> Given:
    """A Hénon map among four look-alikes.

    The orbit takes plain Python arithmetic, so that even it is the same on every machine.
    """
    size = 3000
    x = dice.between(-0.1, 0.1, 6)
    y = 0.0
    orbit = []
    for _ in range(100 + size):
        x, y = 1 - 1.4 * x * x + y, 0.3 * x
        orbit.append(x)
    henon = orbit[100:]
    k = np.arange(size)
    noise = np.array([dice.random() - 0.5 for _ in range(size + 1)])
    shapes = {
        "chaotic": np.array(henon),
        "shuffled noise": np.array(_shuffled(henon, dice)),
        "periodic, with jitter": np.resize(henon[:7], size) + 0.1 * noise[1:],
        "quasi-periodic": 0.8 * np.sin(2.6 * k) + 0.4 * np.sin(k),
        "filtered noise": 1.5 * noise[1:] - noise[:-1],
    }
    kinds = _shuffled(shapes, dice)
    scale = 2 * 100 ** dice.random()
    trains = [scale * (2 + shapes[kind]) for kind in kinds]
    return Given(trains=np.array(trains), _chaotic=kinds.index("chaotic"))


def _shuffled(items: Iterable[Any], dice: Dice) -> list[Any]:
    return sorted(items, key=lambda _: dice.random())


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


def draw_suspects(dice: Dice) -> Given:
    """A tent map among four look-alikes, of which two are noise with a larger estimate.

    Only sums, products and remainders are used, which round in the same way on every machine.
    """
    size = 1500
    slope = dice.between(1.32, 1.38, 4)
    x = dice.between(0.1, 0.4, 6)
    orbit = []
    for _ in range(100 + size):
        x = 1 - slope * abs(x)
        orbit.append(x)
    tent = orbit[100:]
    noise = np.array([dice.random() - 0.5 for _ in range(size + 3)])
    shapes = {
        "chaotic": np.array(tent),
        "periodic, with jitter": np.resize(tent[:7], size) + 0.1 * noise[:size],
        "quasi-periodic": (dice.random() + 0.381966011 * np.arange(size)) % 1,
        "shuffled noise": np.array(_shuffled(tent, dice)),
        "filtered noise": 0.25 * np.diff(noise, 3),
    }
    kinds = _shuffled(shapes, dice)
    trains = []
    for kind in kinds:
        # The noise also fires faster, so its estimate per second leads by a wide margin.
        scale = dice.between(5, 8, 3) if "noise" in kind else dice.between(10, 25, 3)
        trains.append(scale * (2 + shapes[kind]))
    return Given(trains=np.array(trains), _kinds=kinds, _slope=slope)


def judge_suspects(answer: Any, given: Given) -> None:
    index, exponent = numbers(answer, (2,), "two numbers, an index and an exponent")
    expect(index in range(5), "The index comes first, and is a whole number from 0 to 4.")
    kind = given._kinds[int(index)]
    expect(
        "noise" not in kind,
        "That train gives a large estimate, but it is noise. Noise can give a larger estimate than "
        "chaos does, so the largest exponent is no evidence of chaos. Which train can be "
        "forecast, but not for long?",
    )
    expect(kind == "chaotic", "That train is not chaotic: it can be forecast a long way ahead.")
    per_interval = math.log(given._slope)  # each step stretches a small error by the slope
    right = 1000 * per_interval / given.trains[int(index)].mean()
    if abs(exponent - right) > 0.1 * right:  # each unit is recognised to 10 % of its own size
        expect(abs(exponent / (right / 1000) - 1) > 0.1, "That exponent is per ms.")
        expect(abs(exponent / per_interval - 1) > 0.1, "That exponent is per interval.")
    compare(exponent, right, 0.1 * right, "The train is right. Its exponent is not within 10 %.")


EXERCISES = [
    Exercise(
        "units",
        1,
        "per_second",
        judge_units,
        draw_units,
        hints=(
            "Convert in two steps: from bits to natural logarithms, then from intervals to "
            "seconds.",
            "In one interval an error grows by the factor 2 to the power of the bits. Write that "
            "factor as a power of e.",
            "The mean interval is in ms. How many intervals are there in one second?",
        ),
    ),
    Exercise(
        "horizon",
        1,
        "horizon",
        judge_horizon,
        draw_horizon,
        hints=(
            "Look at the dashed line in experiment 1. How does a small distance grow with time?",
            "After a time t, the error has been multiplied by exp(Λt). Set the result equal to "
            "0.3, and solve for t. The natural logarithm is np.log.",
        ),
    ),
    Exercise(
        "restore",
        2,
        "restore_input",
        judge_restore,
        hints=(
            "The integral of the input over one interval is theta. What is the input's mean over "
            "that interval?",
            "The table in the theory section says where in its interval each sample belongs.",
            "np.cumsum gives the time at which each interval ends. Go back from there.",
        ),
    ),
    Exercise(
        "surrogate",
        3,
        "phase_surrogate",
        judge_surrogate,
        hints=(
            "Each term of the transform is a complex number. Multiplying it by exp(iφ) turns its "
            "phase by φ, and keeps its amplitude.",
            "Draw one φ for each term, between 0 and 2π, with random.uniform. The first term is "
            "the sum of the series, so it must not turn.",
            "np.fft.irfft returns an even number of values, unless you tell it the length.",
        ),
    ),
    Exercise(
        "lineup",
        3,
        "culprit",
        judge_lineup,
        draw_lineup,
        hints=(
            "Plot each interval against the one before it. Look for a thin, folded curve, and see "
            "whether the result of lu.isi_lyapunov calls that train chaotic.",
            "Use the raw method of lu.isi_lyapunov, with dimensions=(2, 3). Its exponent is in "
            "the unit of the intervals, so here it is per ms.",
        ),
        retired=2,
    ),
    Exercise(
        "suspects",
        3,
        "chaotic_suspect",
        judge_suspects,
        draw_suspects,
        hints=(
            "Do not rank the trains by their exponents: see experiment 6. In a return map, noise "
            "fills an area, and a rule that fixes the next interval draws a thin line.",
            "Two trains draw thin lines. Each step multiplies a small error by the slope of the "
            "line. In which of the two does the error grow?",
            "The exponent per interval is the natural logarithm of the size of that slope. "
            "lu.isi_lyapunov gives the exponent per ms instead. Convert either one to per second.",
        ),
        added=2,
    ),
    Exercise("review", 2, "review"),
]
