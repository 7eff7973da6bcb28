"""The exercises of lab 02."""

from typing import Any, NamedTuple

import numpy as np

from labcourse import Dice, Exercise, Given, Wrong, call, compare, expect, numbers
from labutil.analysis.dynamics.phase_plane import equilibria
from labutil.analysis.spikes.firing import firing
from labutil.models.izhikevich import Izhikevich
from labutil.simulation import simulate


def judge_step(answer: Any, _: None) -> None:
    one = Izhikevich(a=0.07, b=0.23, c=-58, d=3.5)
    other = Izhikevich(a=0.03, b=0.18, c=-63, d=7)
    _judge_one_step(answer, one, (-52.0, -9.0), current=6.5, h=0.2)
    _judge_one_step(answer, one, (12.0, -4.0), current=6.5, h=0.2)
    # From v = 0 these end just below 30 mV, and on it with no rounding.
    _judge_one_step(answer, other, (0.0, 25.0), current=4.99, h=0.25)
    _judge_one_step(answer, other, (0.0, 25.0), current=5.0, h=0.25)


def _judge_one_step(
    answer: Any, model: Izhikevich, state: tuple[float, float], current: float, h: float
) -> None:
    old_v, old_u = state
    v_slope, u_slope = model.derivatives(old_v, old_u, current)
    v = old_v + h * v_slope
    u = old_u + h * u_slope
    step = f"In a step that ends at v = {v:.6g} mV"
    if v < 30:
        right = (v, u)
        otherwise = f"{step}, your result is not one Euler step of the two equations."
        u_from_new_v = old_u + h * model.derivatives(v, old_u, current)[1]
        v_from_new_u = old_v + h * model.derivatives(old_v, u, current)[0]
        both_slopes = "Euler's method takes both slopes at the old state."
        mistakes = [
            ((v, u_from_new_v), f"You updated u from the new v. {both_slopes}"),
            ((v_from_new_u, u), f"You updated v from the new u. {both_slopes}"),
            (model.reset(v, u), f"{step}, you reset too early."),
        ]
    else:
        right = model.reset(v, u)
        otherwise = f"{step}, your result is not the reset of the new state."
        mistakes = [
            ((model.c, model.d), "d is not the value of u after a spike, but what the spike adds."),
            ((v, u), f"{step}, you return v without resetting it."),
            ((model.c, u), "You reset v, and leave u as it was."),
            ((model.c, old_u + model.d), "You add d to the old u. Step first, and then reset."),
        ]
    result = call(answer, old_v, old_u, current, h, model.a, model.b, model.c, model.d)
    compare(result, right, 1e-9, otherwise, mistakes, what="two numbers, v and u")


# The spike times, the gap, and the sizes of the bursts.
BURSTS: list[tuple[list[float], float, list[int]]] = [
    ([28, 36, 46, 74, 82, 92, 104, 118, 146, 154], 20, [3, 5, 2]),
    ([0, 6.25, 14, 16, 21.75, 25, 27, 60], 6, [1, 1, 5, 1]),
    ([0.5, 0.75, 1.25, 1.5], 0.625, [4]),
    ([7], 12, [1]),
    ([], 10, []),
]


def judge_bursts(answer: Any, _: None) -> None:
    def sizes_for(times: list[float], gap: float) -> list[float]:
        result = call(answer, np.array(times, dtype=float), float(gap))
        got = numbers(result, None, "a list of sizes")
        expect(got.ndim == 1, "Return one list, with one number for each burst.")
        return got.tolist()

    for times, gap, sizes in BURSTS:
        got = sizes_for(times, gap)
        if got == sizes:
            continue
        expect(sizes, "A train with no spikes has no bursts: return an empty list.")
        if len(sizes) > 1:
            expect(got != sizes[:-1], "The last burst is missing: no gap comes after it.")
            fewer = [size - 1 for size in sizes]
            expect(got != fewer, "You count the intervals in a burst, not its spikes.")
        raise Wrong(f"For the times {times} and a gap of {gap}, your sizes are wrong.")

    got = sizes_for([2, 4, 12, 30], 8)
    expect(got != [2, 1, 1], "An interval that equals the gap does not start a new burst.")
    expect(got == [3, 1], "When an interval equals the gap, your sizes are wrong.")


def draw_onset(dice: Dice) -> Given:
    return Given(model=Izhikevich(a=dice.between(0.01, 0.08, 3), b=dice.between(0.15, 0.25, 4)))


def judge_onset(answer: Any, given: Given) -> None:
    fold = (5 - given.model.b) ** 2 / 0.16 - 140
    hopf = fold - (given.model.b - given.model.a) ** 2 / 0.16
    compare(
        answer,
        hopf,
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
    rate = firing(times, 2000).rate
    missed = f"At this current your neuron settles to {rate:.3f} Hz"
    compare(rate, given.rate, 0.01, f"{missed}, which is not within 0.01 Hz of {given.rate}.")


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
    found = numbers(answer, (4,), "four numbers (a, b, c, d)")
    a_error, b_error, c_error, d_error = np.abs(found - [model.a, model.b, model.c, model.d])
    demands = [
        (a_error <= 0.05 * model.a, "a is not within 5 %"),
        (b_error <= 0.002, "b is not within 0.002"),
        (c_error <= 0.5, "c is not within 0.5 mV"),
        (d_error <= 0.05 * model.d, "d is not within 5 %"),
    ]
    off = [otherwise for is_met, otherwise in demands if not is_met]
    expect(not off, f"Not yet close enough: {', '.join(off)}.")


EXERCISES = [
    Exercise(
        "step",
        2,
        "izhikevich_step",
        judge_step,
        hints=(
            "An Euler step adds h times its slope to each variable. The two slopes are the two "
            "equations at the top of the theory section.",
            "Compute both slopes first, from the old v and u. Only then change v and u.",
            "Test the new v against the peak. The reset replaces v, but it adds to the new u.",
        ),
    ),
    Exercise(
        "bursts",
        2,
        "burst_sizes",
        judge_bursts,
        hints=(
            "Work through the example on paper. What do you do at a short interval, and what at a "
            "long one? np.diff gives the intervals.",
            "Keep a list of the sizes so far. The first spike opens a burst of one.",
            "Each interval brings one more spike. That spike either joins the last burst in your "
            "list, or opens a new one.",
        ),
    ),
    Exercise(
        "onset",
        1,
        "onset_current",
        judge_onset,
        draw_onset,
        hints=(
            "Experiment 4 has two ways in which rest can end. Which comes first as the current "
            "rises?",
            "Compare given_onset.model.a with given_onset.model.b, to see whether your neuron has "
            "a Hopf point.",
            "Test your answer with lu.equilibria(model, current). The first equilibrium should be "
            "stable 0.001 below it, and unstable 0.001 above it.",
        ),
    ),
    Exercise(
        "tuning",
        2,
        "tuned_current",
        judge_tuning,
        draw_tuning,
        hints=(
            "Try settled_rate on your model at a few currents. Do not count spikes instead: a "
            "count is too coarse for 0.01 Hz.",
            "brentq looks for a zero. Write a function of the current alone, which is zero when "
            "the rate is the one you want.",
            "The settled rate minus your target is negative at a current of 4, and positive at 30. "
            "Hand that function to brentq, with no brackets after its name.",
        ),
    ),
    Exercise(
        "identify",
        4,
        "identified",
        judge_identify,
        draw_identify,
        hints=(
            "Plot recording.v against recording.t for the first 10 ms. "
            "np.searchsorted(recording.t, time) gives the index of the first sample after a time. "
            "Use I = 0 for b, but I = 10 for u(t).",
            "For a, you need the slope of u: use np.gradient a second time. At t = 1 ms, the "
            "second equation then has only one unknown.",
            "For d, start a number at b times the resting potential. Take one Euler step of the "
            "second equation, 0.01 ms long, for each recorded v. Stop five samples after the "
            "first spike, and compare with your u(t) at that sample.",
        ),
    ),
    Exercise("rebound", 2, "rebound_explained"),
]
