"""The exercises of lab 04."""

from typing import Any

import numpy as np
from scipy import constants

from labutil.analysis.phase_plane import equilibria
from labutil.course.exercise import Dice, Exercise, Given, call, compare, expect, numbers
from labutil.models.hodgkin_huxley import HodgkinHuxley
from labutil.models.stimuli import Pulse
from labutil.solvers.simulation import simulate

CONVENTION = "These are the rates for a V with rest at −65 mV. In this course, rest is at 0."


def draw_nernst(dice: Dice) -> Given:
    return Given(
        outside=dice.between(1, 10, 2),
        inside=dice.between(0.0001, 0.001, 6),
        celsius=dice.between(5, 37, 1),
    )


def judge_nernst(answer: Any, given: Given) -> None:
    kelvin = given.celsius + constants.zero_Celsius
    right = 500 * constants.k * kelvin / constants.e * np.log(given.outside / given.inside)
    compare(
        answer,
        right,
        0.15,
        "Not the Nernst potential of calcium at your temperature, in mV.",
        [
            (2 * right, "A calcium ion carries two charges."),
            (-right, "The sign is off: the outside concentration goes on top."),
            (right / np.log(10), "The logarithm is the natural one."),
            (right * given.celsius / kelvin, "The temperature must be in kelvin."),
            (right / 1000, "That is in volts."),
            (right + 65, "Give the potential itself, and not its distance from rest."),
        ],
    )


def judge_alpha(answer: Any, _: None) -> None:
    def attempt(v: np.ndarray) -> np.ndarray:
        return numbers(call(answer, v), v.shape, "a rate for each voltage in an array")

    def right(v: np.ndarray) -> np.ndarray:
        return HodgkinHuxley.rates(v)["m"][0]

    v = np.array([-30.0, 3.0, 41.0, 110.0])
    compare(
        attempt(v),
        right(v),
        1e-9,
        "Far from V = 25, this is not α_m.",
        [(right(v + 65), CONVENTION)],
    )
    at = attempt(np.array([25.0, 0.0]))[0]
    expect(np.isfinite(at), "At V = 25 your formula is 0/0. Its limit there is finite.")
    compare(at, 1.0, 1e-10, "At V = 25 your value is not the limit of the formula.")
    v = 25 + np.outer([-1, 1], 10.0 ** np.arange(-14, 0)).ravel()
    lost = "Right at V = 25, but not next to it: exp(x) − 1 loses its digits when x is small."
    compare(attempt(v), right(v), 1e-10, lost)


def judge_clamp(answer: Any, _: None) -> None:
    t = np.array([0.0, 0.3, 1.0, 2.5, 8.0])

    def conductance(v: float, shift: float = 0.0, closing: float = 1.0) -> np.ndarray:
        gates = []
        for gate, factor in [("m", 1.0), ("h", closing)]:
            alpha, beta = HodgkinHuxley.rates(np.array([0, v]) + shift)[gate]
            total = alpha + factor * beta
            start, end = alpha / total
            gates.append(end + (start - end) * np.exp(-t * total[1]))
        return 120 * gates[0] ** 3 * gates[1]

    for v in (60.0, 33.0):
        compare(
            call(answer, v, t),
            conductance(v),
            1e-3,
            "Not 120 m³h, with each gate relaxing from its steady value at V = 0 to that at v.",
            [
                (
                    conductance(v, closing=0.1),
                    "Your β_h is ten times too small. It has no factor 0.1.",
                ),
                (conductance(v, shift=65), CONVENTION),
                (
                    conductance(v) / 120,
                    "That is m³h. Multiply by the conductance with all gates open.",
                ),
            ],
        )


def draw_threshold(dice: Dice) -> Given:
    return Given(
        model=HodgkinHuxley(g_na=dice.between(100, 135, 1)), width=dice.between(0.3, 1.5, 1)
    )


def judge_threshold(answer: Any, given: Given) -> None:
    amplitude, rest = float(numbers(answer, (), "one amplitude")), equilibria(given.model)[0].state
    expect(0 < amplitude < 200, "The threshold lies between 0 and 200 µA/cm².")

    def is_threshold(amplitude: float, width: float = given.width) -> bool:
        pulses = [Pulse(amplitude + change, 0, width) for change in (-0.0101, 0.0101)]
        runs = [simulate(given.model, 40, current=pulse, x0=rest) for pulse in pulses]
        return [len(run.spike_times) for run in runs] == [0, 1]

    if not is_threshold(amplitude):
        expect(
            amplitude > 0.2 or not is_threshold(1000 * amplitude), "That is in mA/cm². Use µA/cm²."
        )
        expect(
            not is_threshold(amplitude, 6 * given.width), "That is for a pulse six times as long."
        )
        expect(False, "Not within 0.01 of the threshold. Did you start from your model's own rest?")


def draw_hysteresis(dice: Dice) -> Given:
    return Given(model=HodgkinHuxley(g_k=dice.between(31, 39, 2)))


def judge_hysteresis(answer: Any, given: Given) -> None:
    current = float(numbers(answer, (), "one current"))
    expect(0 < current < 30, "The current lies between 0 and 30 µA/cm².")

    def keeps_firing(level: float) -> bool:
        easing = sum(Pulse(3 * 0.7**k, 0, 20 * k + 20) for k in range(22))
        run = simulate(given.model, 1000, 0.025, current=level + easing, record_every=1000)
        return bool((run.spike_times > 950).any())

    if keeps_firing(current - 0.021):
        stable = equilibria(given.model, current - 0.05)[0].stable
        hopf = stable and not equilibria(given.model, current + 0.05)[0].stable
        expect(
            not hopf, "That is where rest turns unstable. Firing, once begun, survives below it."
        )
    found = keeps_firing(current + 0.021) and not keeps_firing(current - 0.021)
    expect(found, "Not within 0.02 of the lowest current at which your neuron can keep firing.")


EXERCISES = [
    Exercise("nernst", 1, "calcium_potential", judge_nernst, draw_nernst),
    Exercise("alpha", 2, "alpha_m", judge_alpha),
    Exercise("clamp", 3, "sodium_conductance", judge_clamp),
    Exercise("threshold", 2, "pulse_threshold", judge_threshold, draw_threshold),
    Exercise("hysteresis", 3, "lowest_current", judge_hysteresis, draw_hysteresis),
    Exercise("release", 2, "release_explained"),
]
