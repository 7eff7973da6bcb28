"""The exercises of lab 02."""

from typing import Any, NamedTuple

import numpy as np

from labutil.analysis.firing import firing
from labutil.analysis.phase_plane import equilibria
from labutil.course.exercise import Dice, Exercise, Given, call, compare, expect, numbers
from labutil.models.izhikevich import Izhikevich
from labutil.solvers.simulation import simulate


def judge_step(answer: Any, _: None) -> None:
    model, current, h = Izhikevich(a=0.07, b=0.23, c=-58, d=3.5), 6.5, 0.2

    def step(v: float, u: float) -> Any:
        return call(answer, v, u, current, h, model.a, model.b, model.c, model.d)

    def euler(v: float, u: float) -> np.ndarray:
        return np.array([v, u]) + h * np.array(model.derivatives(v, u, current))

    v, u = euler(-52.0, -9.0)
    in_turn = (v, -9.0 + h * model.derivatives(v, -9.0, current)[1])
    compare(
        step(-52.0, -9.0),
        (v, u),
        1e-9,
        "Far below the peak, your result is not one Euler step of the two equations.",
        [
            (
                in_turn,
                "You updated u from the new v. Euler's method takes both slopes at the old state.",
            )
        ],
    )
    v, u = euler(12.0, -4.0)
    compare(
        step(12.0, -4.0),
        model.reset(v, u),
        1e-9,
        "In a step that passes 30 mV, your result is off. Step first, then reset the new state.",
        [
            (
                (model.c, model.d),
                "d is not the value of u after a spike. It is what the spike adds.",
            ),
            ((v, u), "In a step that passes 30 mV, you return v without resetting it."),
            ((model.c, u), "You reset v, and leave u as it was."),
        ],
    )


def judge_bursts(answer: Any, _: None) -> None:
    for sizes, gap in [([3, 5, 2], 20.0), ([1, 1, 4, 1], 6.0), ([6], 12.0), ([], 10.0)]:
        intervals = [gap * (0.3 + 0.1 * k if k else 1.4) for size in sizes for k in range(size)]
        got = numbers(call(answer, np.cumsum(intervals), gap), None, "a list of sizes").tolist()
        expect(sizes or got == [], "A train with no spikes has no bursts: return an empty list.")
        expect(not sizes or got != sizes[:-1], "The last burst is missing: no gap comes after it.")
        fewer = [size - 1 for size in sizes]
        expect(not sizes or got != fewer, "You count the intervals in a burst, not its spikes.")
        expect(got == sizes, f"For a train of {sum(sizes)} spikes, your sizes are off.")


def draw_onset(dice: Dice) -> Given:
    return Given(model=Izhikevich(a=dice.between(0.01, 0.08, 3), b=dice.between(0.15, 0.25, 4)))


def judge_onset(answer: Any, given: Given) -> None:
    fold = (5 - given.model.b) ** 2 / 0.16 - 140
    compare(
        answer,
        fold - (given.model.b - given.model.a) ** 2 / 0.16,
        0.001,
        "Not within 0.001 of the current at which your neuron's rest turns unstable.",
        [(fold, "There the equilibria vanish. Rest has lost its stability before that.")],
    )


def draw_tuning(dice: Dice) -> Given:
    return Given(model=Izhikevich(d=dice.between(4, 8, 2)), rate=dice.between(18, 40, 2))


def judge_tuning(answer: Any, given: Given) -> None:
    current = float(numbers(answer, (), "one current"))
    expect(0 < current < 100, "The current you need lies between 0 and 100.")
    times = simulate(given.model, 2000, 0.05, current=current).spike_times
    compare(
        firing(times, 2000).rate,
        given.rate,
        0.01,
        "At this current, the settled rate is not within 0.01 Hz of yours. Take the rate from the "
        "late intervals: a count of spikes is too coarse, and includes the fast start.",
    )


class Recording(NamedTuple):
    t: np.ndarray
    v: np.ndarray
    spike_times: np.ndarray


def draw_identify(dice: Dice) -> Given:
    model = Izhikevich(
        a=dice.between(0.02, 0.1, 3),
        b=dice.between(0.15, 0.25, 3),
        c=dice.between(-68, -52, 1),
        d=dice.between(2, 8, 2),
    )

    def record(current: Any, duration: float) -> Recording:
        """Start at rest, inject `current`, and return t, v every 0.01 ms, and the spike times."""
        run = simulate(model, duration, current=current, x0=equilibria(model)[0].state)
        return Recording(run.t, run["v"], run.spike_times)

    return Given(record=record, _model=model)


def judge_identify(answer: Any, given: Given) -> None:
    model = given._model
    errors = numbers(answer, (4,), "four numbers (a, b, c, d)") - [
        model.a,
        model.b,
        model.c,
        model.d,
    ]
    allowed = [0.05 * model.a, 0.002, 0.5, 0.05 * model.d]
    off = [
        name for name, e, most in zip("abcd", errors, allowed, strict=True) if not abs(e) <= most
    ]
    expect(not off, f"Not yet close enough: {', '.join(off)}.")


EXERCISES = [
    Exercise("step", 2, "izhikevich_step", judge_step),
    Exercise("bursts", 2, "burst_sizes", judge_bursts),
    Exercise("onset", 1, "onset_current", judge_onset, draw_onset),
    Exercise("tuning", 2, "tuned_current", judge_tuning, draw_tuning),
    Exercise("identify", 4, "identified", judge_identify, draw_identify),
    Exercise("rebound", 2, "rebound_explained"),
]
