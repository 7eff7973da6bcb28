"""The exercises of lab 09."""

from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import dawsn, expit

from labcourse import Dice, Exercise, Given, Wrong, call, compare, expect, numbers
from labutil.models.noisy_lif import NoisyLIF
from labutil.networks.brunel import BrunelNetwork
from labutil.noise.response import linear_response
from labutil.noise.siegert import siegert


def draw_input(dice: Dice) -> Given:
    return Given(
        c_e=800,
        c_i=round(dice.between(130, 170, 0)),
        j=dice.between(0.12, 0.2, 3),
        g=dice.between(6.5, 8, 2),
        eta=dice.between(1.5, 3, 2),
        rate=dice.between(15, 30, 1),
    )


def judge_input(answer: Any, given: Given) -> None:
    def white_noise(c_i: float, rate: float) -> tuple[float, float]:
        """Return V_ss and σ, for this number of inhibitory synapses and this rate per ms."""
        v_ss = outside + tau * rate * given.j * (given.c_e - c_i * given.g)
        variance = outside * given.j + tau * rate * given.j**2 * (given.c_e + c_i * given.g**2)
        return v_ss, np.sqrt(abs(variance))  # one of the mistakes can make it negative

    tau = 20
    outside = given.eta * 20
    rate = given.rate / 1000
    v_ss, sigma = white_noise(given.c_i, rate)
    raised, subtracted = white_noise(-given.c_i, rate)
    _, with_g_once = white_noise(given.c_i / given.g, rate)
    from_inside = np.sqrt(sigma**2 - outside * given.j)
    what = "two numbers, V_ss and σ"
    expect(
        not np.isnan(numbers(answer, (2,), what)[1]),
        "Your σ is NaN. Did σ² come out negative? Each stream of kicks adds to the variance.",
    )
    compare(
        answer,
        (v_ss, sigma),
        0.01,
        "These are not V_ss and σ to within 0.01 mV.",
        [
            ((v_ss, subtracted), "Inhibition lowers the mean, but its variance adds."),
            ((v_ss, with_g_once), "An inhibitory kick is gJ, and the variance needs its square."),
            ((v_ss, from_inside), "Your σ leaves out the kicks from outside the network."),
            ((v_ss, np.sqrt(outside * given.j)), "Your σ leaves out the network's own kicks."),
            ((raised, sigma), "Your inhibition raises the mean."),
            ((v_ss, sigma**2), "That is σ², not σ."),
            ((sigma, v_ss), "Give V_ss first, and then σ."),
            (
                white_noise(given.c_e / 4, rate),
                "That is for one inhibitory synapse to four excitatory ones. Use your own c_i.",
            ),
            (
                white_noise(given.c_i, given.rate),
                "The rate is given in Hz, and with τ in ms the formulas need it per ms.",
            ),
        ],
        what=what,
    )


def draw_sine(dice: Dice) -> Given:
    return Given(
        lif=NoisyLIF(v_ss=dice.between(-55, -51, 2), sigma=dice.between(4, 6, 2)),
        amplitude=dice.between(0.3, 0.5, 2),
        frequency=dice.between(30, 90, 1),
    )


def judge_sine(answer: Any, given: Given) -> None:
    steady = siegert(given.lif).rate
    slow, response = linear_response(given.lif, [0, given.frequency])
    swing = given.amplitude * abs(response)
    highest = steady + swing
    angle = -np.angle(response)
    lag = 1000 * angle / (2 * np.pi * given.frequency)
    compare(
        answer,
        (highest, lag),
        np.array([0.05, 0.02]),
        "These are not the highest rate to within 0.05 Hz and the lag to within 0.02 ms.",
        [
            ((swing, lag), "That is the amplitude of the rate. It swings around the steady rate."),
            ((steady + abs(response), lag), "The gain is per mV, and your sine is not 1 mV high."),
            (
                (steady + given.amplitude * response.real, lag),
                "The gain is |G|, not its real part.",
            ),
            ((steady + given.amplitude * abs(slow), lag), "That uses the gain at 0 Hz."),
            ((highest, -lag), "The rate peaks after the input, so the lag is positive."),
            ((highest, lag / 1000), "That is the lag in seconds. Give it in ms."),
            ((highest, angle), "That is the lag as an angle. Turn it into a time."),
            ((highest, np.degrees(angle)), "That is the lag as an angle. Turn it into a time."),
            ((highest, 2 * np.pi * lag), "One period is 2π radians, not 1 radian."),
            ((lag, highest), "Give the highest rate first, and then the lag."),
        ],
        what="two numbers, the highest rate and the lag",
    )


def draw_onset(dice: Dice) -> Given:
    return Given(g=dice.between(5.5, 7.5, 2), eta=dice.between(3, 4, 2))


def judge_onset(answer: Any, given: Given) -> None:
    def growth(delay: float) -> float:
        return BrunelNetwork(g=given.g, eta=given.eta, delay=delay).mean_field().growth

    delay = float(numbers(answer, (), "one number"))
    expect(0.5 <= delay <= 3, "Give a delay in ms, between 0.5 and 3.")
    if not growth(delay - 0.002) <= 0 <= growth(delay + 0.002):
        raise Wrong(
            f"With that delay the growth is {growth(delay):+.2f} per second. It does not pass "
            "through zero within 0.002 ms of there."
        )


def judge_crossings(answer: Any, _: None) -> None:
    # Each curve is a smooth step. The brackets hold one crossing each. No crossing is a round
    # number: on a point of the student's grid, the difference would be 0 and have no sign.
    _try_crossings(
        answer, 2000 / 7, 150, 20, highest=500, brackets=[(0, 50), (50, 200), (200, 500)]
    )
    _try_crossings(answer, 200, 30, -8, highest=250, brackets=[(0, 250)])
    _try_crossings(answer, 800, 500, 60, highest=900, brackets=[(0, 50), (50, 650), (650, 900)])
    _try_crossings(answer, 600 / 7, 5.9, 1, highest=400, brackets=[(0, 1), (1, 50), (50, 400)])


def _try_crossings(
    answer: Any,
    top: float,
    middle: float,
    width: float,
    highest: float,
    brackets: list[tuple[float, float]],
) -> None:
    def output(rate: Any) -> Any:
        return top * expit((np.asarray(rate) - middle) / width)

    right = np.array([brentq(lambda rate: output(rate) - rate, *ends) for ends in brackets])
    got = numbers(call(answer, output, highest), None, "a list of rates")
    expect(got.ndim == 1, "Return a flat list of rates, even if there is only one.")
    near = np.abs(got[:, None] - right) <= 0.001
    for rate, matches in zip(got, near, strict=True):
        expect(
            matches.any(),
            f"You returned {rate:.4f} Hz, for which the output is {output(rate):.4f} Hz. That is "
            "not within 0.001 Hz of a crossing.",
        )
    found = near.any(axis=0)
    expect(
        list(found) != [True, False, True],
        "You found the outer two of three crossings, and missed the one between them.",
    )
    expect(found.all(), f"You found {found.sum()} of this curve's {len(right)} crossings.")
    expect(len(got) == len(right), "Your list holds a crossing more than once.")
    expect((np.diff(got) > 0).all(), "Return the rates in rising order.")


def judge_wobble(answer: Any, _: None) -> None:
    _try_wobble(answer, np.arange(0, 40, 0.01), steady=45.0, growth=70.0, frequency=160.0)
    _try_wobble(answer, np.arange(20, 60, 0.005), steady=30.0, growth=-110.0, frequency=135.0)
    _try_wobble(answer, np.arange(0, 200, 0.02), steady=8.0, growth=-12.0, frequency=27.0)


def _try_wobble(answer: Any, t: np.ndarray, steady: float, growth: float, frequency: float) -> None:
    seconds = (t - t[0]) / 1000
    rate = steady + 2 * np.exp(growth * seconds) * np.cos(2 * np.pi * frequency * seconds + 1)
    per_ms = "Your times are in ms, and both results must be per second."
    mistakes = [
        ((growth / 1000, frequency / 1000), per_ms),
        ((growth / 1000, frequency), "Your growth is per ms. Give it per second."),
        ((growth, frequency / 1000), "Your frequency is per ms. Give it in Hz."),
        ((growth, 2 * frequency), "Your frequency is twice its size. What makes one period?"),
        ((growth, frequency / 2), "Your frequency is half its size. What makes one period?"),
        ((growth, 2 * np.pi * frequency), "That is 2πf. Give the frequency f itself."),
        ((growth / np.log(10), frequency), "The growth needs the natural logarithm."),
        ((-growth, frequency), "The growth is positive if the wobble grows, and negative if not."),
        ((frequency, growth), "Return the growth first, and then the frequency."),
    ]
    what = "two numbers, the growth and the frequency"
    got = numbers(call(answer, t, rate, steady), (2,), what)
    for mistaken, message in mistakes:
        expect(not np.allclose(got, mistaken, rtol=0.01, atol=0), message)
    expect(abs(got[1] / frequency - 1) <= 0.01, "Your frequency is not within 1 % of the true one.")
    expect(abs(got[0] / growth - 1) <= 0.01, "Your growth is not within 1 % of the true one.")


def judge_shape(answer: Any, _: None) -> None:
    _try_shape(answer, NoisyLIF(v_ss=-48, sigma=5, tau=8, refractory=3), h=0.01, factor=7.0)
    slower = NoisyLIF(v_ss=21, sigma=7, tau=20, v_threshold=20, v_reset=10, refractory=5)
    _try_shape(answer, slower, h=0.004, factor=0.02)


def _try_shape(answer: Any, lif: NoisyLIF, h: float, factor: float) -> None:
    """Compare with Siegert's rate, for the closed form of the steady density times a factor."""
    v = lif.v_threshold - h * np.arange(round(40 / h), -1, -1)
    y = (v - lif.v_ss) / lif.sigma
    lower = np.maximum(y, (lif.v_reset - lif.v_ss) / lif.sigma)
    integral = np.exp(y[-1] ** 2) * dawsn(y[-1]) - np.exp(lower**2) * dawsn(lower)
    shape = factor * np.exp(-(y**2)) * integral

    rate = siegert(lif).rate
    passage = 1000 / rate - lif.refractory
    unscaled = 1000 * factor * lif.sigma / (2 * lif.tau)
    mistakes = [
        (1000 / passage, "That makes the area under ρ equal to 1. Some neurons are refractory."),
        (rate / 1000, "That is a rate per ms. A rate in Hz is per second."),
        (unscaled, "That is the flux of the shape as it stands. Find its unknown factor too."),
        (1000 / (passage / 2 + lif.refractory), "Your flux is twice its size."),
        (1000 / (passage * 2 + lif.refractory), "Your flux is half its size."),
        (1000 / (lif.refractory - passage), "Your flux has the wrong sign."),
        (-rate, "Your rate has the wrong sign."),
    ]
    got = numbers(call(answer, shape, v, lif.sigma, lif.tau, lif.refractory), (), "one number")
    for mistaken, message in mistakes:
        expect(not abs(got / mistaken - 1) <= 0.005, message)
    expect(abs(got / rate - 1) <= 0.005, "This is not within 0.5 % of the steady rate.")


EXERCISES = [
    Exercise(
        "input",
        1,
        "network_noise",
        judge_input,
        draw_input,
        hints=(
            "Follow 'The input of one neuron' in the theory. There are three streams of kicks. "
            "Write down the size of each kind of kick, and how many of them come per ms.",
            "Each stream adds τ × (kicks per ms) × size to V_ss, and τ × (kicks per ms) × size² to "
            "σ². Your rate is in Hz. The 1/4 in the final formulas does not hold for your network.",
            "An inhibitory kick has the size −gJ, and its square is positive. The stream from "
            "outside adds to σ² too. The exercise asks for σ, not σ².",
        ),
    ),
    Exercise(
        "sine",
        1,
        "peak_and_lag",
        judge_sine,
        draw_sine,
        hints=(
            "Experiment 2 gives the rate as a steady rate plus a cosine. You need the steady rate, "
            "the gain and the phase. lu.siegert gives the first, and lu.linear_response the rest.",
            "np.abs of the complex response is the gain in Hz per mV, and np.angle is the phase in "
            "radians. The cosine's largest value is 1.",
            "A phase of −2π is a lag of one whole period. What part of a period is your phase, and "
            "how many ms does a period last?",
        ),
    ),
    Exercise(
        "onset",
        1,
        "critical_delay",
        judge_onset,
        draw_onset,
        hints=(
            "The steady state is stable while the growth is negative. Print the growth for your g "
            "and η at a few delays. Between which two does its sign change?",
            "Write a function that takes a delay, makes the network with it, and returns the "
            "growth of its mean field. You want the delay at which this function is zero.",
            "brentq, from experiment 3, finds a zero of any function between two values at which "
            "its signs differ. The exercise names two such delays.",
        ),
    ),
    Exercise(
        "crossings",
        2,
        "steady_rates",
        judge_crossings,
        hints=(
            "Look at the difference between the output and the rate that you put in. What does its "
            "sign do at a crossing? Repeating rate = output(rate) cannot find every crossing.",
            "Compute that difference on a grid from 0 to the highest rate, with points less than "
            "1 Hz apart. No two crossings can then lie between the same two neighbours.",
            "Wherever two neighbours have differences of opposite sign, give those two rates to "
            "brentq, as experiment 3 does with the ends of the whole range.",
        ),
    ),
    Exercise(
        "wobble",
        2,
        "growth_and_frequency",
        judge_wobble,
        hints=(
            "Take the steady rate away, and look at the peaks of what is left. How far apart are "
            "they, and how does the height change from one to the next?",
            "scipy.signal.find_peaks gives the places of the peaks in an array. Neighbouring peaks "
            "are one period apart. Their heights are a constant times exp(growth × time).",
            "The natural logarithm of the heights, against the times of the peaks, is a straight "
            "line. Its slope is the growth, if the times are in seconds.",
        ),
    ),
    Exercise(
        "shape",
        3,
        "rate_from_shape",
        judge_shape,
        hints=(
            "The rate is the flux at the threshold. There ρ is 0, so only one of the two terms of "
            "the flux is left. The last two points of the grid give the slope that it needs.",
            "Suppose that the true density is the shape times a number c. Then the area and the "
            "flux are both c times those of the shape. Which sum must be equal to 1?",
            "The area under ρ, plus the rate per ms times the refractory time, is 1. Solve this "
            "for c, and turn the flux into Hz at the very end.",
        ),
    ),
    Exercise("trust", 2, "trust_reply"),
]
