"""The exercises of lab 04."""

from typing import Any

import numpy as np
from scipy import constants

from labcourse import Dice, Exercise, Given, Wrong, call, compare, expect, numbers
from labutil.analysis.dynamics.phase_plane import equilibria
from labutil.models.hodgkin_huxley import HodgkinHuxley
from labutil.models.stimuli import Pulse
from labutil.simulation import simulate

CONVENTION = "These are the rates for a V with rest at −65 mV. In this course, rest is at 0."


def draw_nernst(dice: Dice) -> Given:
    return Given(
        outside=dice.between(1, 10, 2),
        inside=dice.between(0.0001, 0.001, 6),
        celsius=dice.between(5, 37, 1),
    )


def judge_nernst(answer: Any, given: Given) -> None:
    kelvin = given.celsius + constants.zero_Celsius
    volts = constants.k * kelvin / (2 * constants.e) * np.log(given.outside / given.inside)
    right = 1000 * volts
    expect(not abs(numbers(answer, (), "one number") - volts) < 0.001, "That is in volts.")
    compare(
        answer,
        right,
        0.15,
        "Not within 0.15 mV of the Nernst potential of calcium at your temperature.",
        [
            (2 * right, "A calcium ion carries two charges."),
            (-right, "The sign is off: the outside concentration goes on top."),
            (right / np.log(10), "The logarithm is the natural one."),
            (right * given.celsius / kelvin, "The temperature must be in kelvin."),
            (right * (6.3 + constants.zero_Celsius) / kelvin, "That is for 6.3 °C. Use your own."),
            (right + 65, "Give the potential itself, and not its distance from rest."),
        ],
    )


def judge_alpha(answer: Any, _: None) -> None:
    def attempt(v: np.ndarray) -> np.ndarray:
        return numbers(call(answer, v), v.shape, "a rate for each voltage in an array")

    def right(v: np.ndarray) -> np.ndarray:
        return HodgkinHuxley.rates(v)["m"][0]

    far = np.array([-30.0, 3.0, 41.0, 110.0])
    otherwise = "Far from V = 25, this is not within 1e-10 of α_m."
    compare(attempt(far), right(far), 1e-10, otherwise, [(right(far + 65), CONVENTION)])

    at_the_hole, beside_it = attempt(np.array([25.0, 0.0]))
    expect(not np.isnan(at_the_hole), "At V = 25 you return NaN, as 0/0 does. The limit is finite.")
    compare(at_the_hole, 1.0, 1e-10, "At V = 25 your value is not the limit of the formula.")
    mixed = "In an array that also holds V = 25, your rate at V = 0 is wrong."
    compare(beside_it, right(np.array(0.0)), 1e-10, mixed)

    distances = 10.0 ** np.arange(-14, 0)
    offsets = np.concatenate([distances, -distances])
    errors = np.abs(attempt(25 + offsets) - right(25 + offsets))
    for offset, error in zip(offsets, errors, strict=True):
        place = f"25 {'+' if offset > 0 else '−'} {abs(offset):g}"
        expect(
            error <= 1e-10,
            f"Right at V = 25, but not next to it: at V = {place} your error is {error:.1e}.",
        )


def _clamped(
    gate: str, v: float, t: np.ndarray, shift: float = 0.0, closing: float = 1.0
) -> np.ndarray:
    """Return a gate after a step from 0 to v, with V shifted and β scaled as a student might."""
    alpha, beta = HodgkinHuxley.rates(np.array([0, v]) + shift)[gate]
    total = alpha + closing * beta
    start, end = alpha / total
    return end + (start - end) * np.exp(-t * total[1])


def judge_clamp(answer: Any, _: None) -> None:
    t = np.array([0.0, 0.3, 1.0, 2.5, 8.0])
    making_a_model = [HodgkinHuxley.__new__, HodgkinHuxley.__init__]
    allowed = [HodgkinHuxley.rates, HodgkinHuxley.steady, *making_a_model]
    for v in (60.0, 33.0):
        m = _clamped("m", v, t)
        h = _clamped("h", v, t)
        right = 120 * m**3 * h
        slow_h = _clamped("h", v, t, closing=0.1)
        shifted = 120 * _clamped("m", v, t, shift=65) ** 3 * _clamped("h", v, t, shift=65)
        instant_m = HodgkinHuxley.steady(v)["m"]
        compare(
            call(answer, v, t, may_use=allowed),
            right,
            1e-3,
            f"After a step from 0 to {v:g} mV, your conductance is not right to within 0.001.",
            [
                (120 * m**3 * slow_h, "Your β_h is ten times too small. It has no factor 0.1."),
                (shifted, CONVENTION),
                (m**3 * h, "That is m³h. Multiply by the conductance with all gates open."),
                (120 * m * h, "A sodium channel has three m gates, and you count one."),
                (120 * instant_m**3 * h, "Your m jumps at once. It too needs time to open."),
                (right * (v - 115), "That is the current. Return the conductance."),
            ],
        )


def draw_threshold(dice: Dice) -> Given:
    return Given(
        model=HodgkinHuxley(g_na=dice.between(100, 135, 1)), width=dice.between(0.3, 1.5, 1)
    )


def _is_threshold(amplitude: float, model: HodgkinHuxley, width: float, x0: Any) -> bool:
    """Say whether a pulse 0.01 weaker fails, and a pulse 0.01 stronger fires."""
    weaker = simulate(model, 40, current=Pulse(amplitude - 0.0101, 0, width), x0=x0)
    stronger = simulate(model, 40, current=Pulse(amplitude + 0.0101, 0, width), x0=x0)
    return len(weaker.spike_times) == 0 and len(stronger.spike_times) > 0


def judge_threshold(answer: Any, given: Given) -> None:
    amplitude = float(numbers(answer, (), "one amplitude"))
    expect(0 < amplitude < 200, "The threshold lies between 0 and 200 µA/cm².")
    model = given.model
    width = given.width
    rest = equilibria(model)[0].state
    if _is_threshold(amplitude, model, width, rest):
        return
    if amplitude < 0.2 and _is_threshold(1000 * amplitude, model, width, rest):
        raise Wrong("That is in mA/cm². Use µA/cm².")
    if _is_threshold(amplitude, model, 6 * width, rest):
        raise Wrong("That is for a pulse six times as long.")
    if _is_threshold(amplitude, model, 1.0, rest):
        raise Wrong("That is for a pulse of 1 ms. Use your own width.")
    if _is_threshold(amplitude, model, width, model.start()):
        raise Wrong("That is the threshold from V = 0, which is not quite your model's own rest.")
    if _is_threshold(amplitude, HodgkinHuxley(), width, None):
        raise Wrong("That is the threshold of the standard neuron. Use your own model.")
    raise Wrong("Not within 0.01 of the threshold of your neuron.")


def draw_hysteresis(dice: Dice) -> Given:
    return Given(model=HodgkinHuxley(g_k=dice.between(31, 39, 2)))


def _lowest_firing_current(model: HodgkinHuxley) -> float:
    """Return the fold of cycles, to within 0.002, in a tenth of the time of a continuation.

    A large step down can throw the neuron off a cycle that still exists. So a failure decides
    nothing: the search goes on from the last state that fired, with half the step.
    """
    level = 15.0
    state = simulate(model, 100, 0.025, current=level).x[-1]
    step = 2.0
    while step > 0.0004:
        trial = simulate(model, 350, 0.025, current=level - step, x0=state, record_every=1000)
        if np.any(trial.spike_times > 300):
            level -= step
            state = trial.x[-1]
        else:
            step /= 2
    return level


def judge_hysteresis(answer: Any, given: Given) -> None:
    current = float(numbers(answer, (), "one current"))
    expect(0 < current < 30, "The current lies between 0 and 30 µA/cm².")
    right = _lowest_firing_current(given.model)
    if abs(current - right) <= 0.02 + 0.002:
        return
    expect(current > right, "At that current, your neuron stops firing in the end.")
    below = equilibria(given.model, current - 0.05)[0]
    above = equilibria(given.model, current + 0.05)[0]
    if below.stable and not above.stable:
        raise Wrong("That is where rest turns unstable. Firing, once begun, survives below it.")
    raise Wrong("Your neuron can keep firing more than 0.02 below that current.")


EXERCISES = [
    Exercise(
        "nernst",
        1,
        "calcium_potential",
        judge_nernst,
        draw_nernst,
        hints=(
            "The section 'Ions and batteries' has the formula, and the code for three other ions.",
            "Two things differ from sodium, besides the concentrations: the charge number z, and "
            "the temperature.",
            "The formula needs T in kelvin and the natural logarithm, np.log. It gives volts.",
        ),
    ),
    Exercise(
        "alpha",
        2,
        "alpha_m",
        judge_alpha,
        hints=(
            "Give the exponent a name, x, and write the whole rate in terms of x alone.",
            "For a tiny x, exp(x) is so close to 1 that subtracting 1 leaves few correct digits. "
            "np.expm1 computes the difference directly, but 0/0 remains at x = 0.",
            "Either treat x = 0 apart, with the limit that exp(x) ≈ 1 + x gives you, or compare "
            "your formula with the definition of exprel.",
        ),
    ),
    Exercise(
        "clamp",
        3,
        "sodium_conductance",
        judge_clamp,
        hints=(
            "Treat m and h separately. For each you need three numbers: where it starts, where it "
            "ends, and its time constant.",
            "A gate starts at its steady value for V = 0. Its end and its time constant come from "
            "the rates at the new voltage.",
            "The distance of a gate from its end value decays exponentially, with its time "
            "constant. Test your formula at t = 0 and at a very large t.",
        ),
    ),
    Exercise(
        "threshold",
        2,
        "pulse_threshold",
        judge_threshold,
        draw_threshold,
        hints=(
            "Experiment 2 measured a threshold by bisection. Only the model and the width differ "
            "here.",
            "Your model has another sodium conductance, and its rest is not quite at V = 0. "
            "lu.equilibria finds it.",
            "Read the arguments of the function `threshold`, and see what it does when it gets no "
            "x0.",
        ),
    ),
    Exercise(
        "hysteresis",
        3,
        "lowest_current",
        judge_hysteresis,
        draw_hysteresis,
        hints=(
            "The answer is the left end of your neuron's bistable range. A neuron that starts at "
            "rest may not fire there, so it must already be firing when the current gets there.",
            "Keep two things: the lowest current that has fired so far, and the last state of that "
            "run. A run still fires if it has a spike in its last 50 ms.",
            "Go down in steps of 1 until a run fails. Return to the last current and state that "
            "fired, and go on in steps of 0.1, and then of 0.01.",
        ),
    ),
    Exercise("release", 2, "release_explained"),
]
