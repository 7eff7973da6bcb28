"""The two practice exercises of the opening notebook."""

import numpy as np

from labcourse import Dice, Exercise, Given, call, compare
from labutil.models.izhikevich import Izhikevich
from labutil.simulation import simulate


def judge_rate(answer: object, _: None) -> None:
    for count, duration in [(7, 350.0), (0, 100.0), (31, 2500.0), (3, 70.0)]:
        rate = 1000 * count / duration
        compare(
            call(answer, np.linspace(3, duration / 2, count), duration),
            rate,
            1e-9,
            f"For {count} spikes in {duration:g} ms, that is not the number of spikes per second.",
            [(rate / 1000, "That is spikes per millisecond. A hertz is one spike per second.")],
        )


def draw_latency(dice: Dice) -> Given:
    return Given(current=dice.between(4, 8, 3))


def judge_latency(answer: object, given: Given) -> None:
    times = simulate(Izhikevich(), 300, current=given.current).spike_times
    rounded = "That is rounded too much. Give the time to within 0.001 ms."
    compare(
        answer,
        times[0],
        0.001,
        "Not within 0.001 ms of the first spike at your own current.",
        [
            (times[1], "That is the second spike. Python counts from 0."),
            (round(times[0], 1), rounded),
            (round(times[0], 2), rounded),
        ],
    )


EXERCISES = [
    Exercise(
        "rate",
        1,
        "firing_rate",
        judge_rate,
        hints=(
            "A rate is a count divided by a time. What would you count here?",
            "len(spike_times) is the number of spikes. The times themselves do not matter.",
            "The duration is in ms, and a hertz is one spike per second. Convert the duration to "
            "seconds before you divide.",
        ),
    ),
    Exercise(
        "latency",
        1,
        "latency",
        judge_latency,
        draw_latency,
        hints=(
            "Copy the line with lu.simulate from the first cell of this notebook, and change what "
            "comes after current=.",
            "Print run.spike_times. You need its first entry, and Python counts from 0.",
        ),
    ),
]
