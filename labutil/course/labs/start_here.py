"""The two practice exercises of the opening notebook."""

import numpy as np

from labutil.course.exercise import Dice, Exercise, Given, call, compare
from labutil.models.izhikevich import Izhikevich
from labutil.solvers.simulation import simulate


def judge_rate(answer: object, _: None) -> None:
    for count, duration in [(7, 350.0), (0, 100.0), (31, 2500.0)]:
        rate = 1000 * count / duration
        compare(
            call(answer, np.linspace(3, duration / 2, count), duration),
            rate,
            1e-9,
            "Not the number of spikes a second. Count the spikes, and divide by the duration.",
            [(rate / 1000, "That is spikes a millisecond. A hertz is one spike a second.")],
        )


def draw_latency(dice: Dice) -> Given:
    return Given(current=dice.between(4, 8, 3))


def judge_latency(answer: object, given: Given) -> None:
    times = simulate(Izhikevich(), 300, current=given.current).spike_times
    compare(
        answer,
        times[0],
        0.001,
        "Not within 0.001 ms of the first spike. Did you use your own current?",
        [(times[1], "That is the second spike. Python counts from 0.")],
    )


EXERCISES = [
    Exercise("rate", 1, "firing_rate", judge_rate),
    Exercise("latency", 1, "latency", judge_latency, draw_latency),
]
