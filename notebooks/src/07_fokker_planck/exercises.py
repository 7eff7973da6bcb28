"""The exercises of lab 07."""

from typing import Any

import numpy as np

from labcourse import Dice, Exercise, Given, call, compare, expect, numbers
from labutil.models.noisy_lif import NoisyLIF, PoissonLIF
from labutil.noise.fokker_planck import first_passage
from labutil.noise.siegert import siegert


def draw_diffusion(dice: Dice) -> Given:
    return Given(
        n_e=800,
        j_e=dice.between(0.08, 0.12, 3),
        rate_e=dice.between(6, 8, 2),
        n_i=200,
        j_i=dice.between(0.1, 0.15, 3),
        rate_i=dice.between(4, 9, 2),
    )


def judge_diffusion(answer: Any, given: Given) -> None:
    neuron = PoissonLIF(**vars(given))
    both = neuron.diffusion_limit()
    v_ss = both.v_ss
    sigma = both.sigma
    excited = neuron.replace(n_i=0).diffusion_limit()
    subtracted = np.sqrt(2 * excited.sigma**2 - sigma**2)
    lift = v_ss - neuron.v_l
    compare(
        answer,
        (v_ss, sigma),
        0.01,
        "These are not V_ss and σ to within 0.01 mV.",
        [
            ((v_ss, subtracted), "Inhibition lowers the mean, but its variance adds."),
            ((v_ss, excited.sigma), "Your σ leaves out the variance of the inhibition."),
            ((2 * excited.v_ss - v_ss, sigma), "Your inhibition raises the mean."),
            ((v_ss, sigma**2), "That is σ², not σ."),
            ((v_ss, sigma / np.sqrt(2)), "That is the SD of the free V, which is σ/√2."),
            ((lift, sigma), "Your V_ss is the distance from rest. Give the absolute voltage."),
            ((sigma, v_ss), "Give V_ss first, and then σ."),
            (
                (neuron.v_l + 1000 * lift, np.sqrt(1000) * sigma),
                "The rates are given in Hz, and the formulas need them per ms.",
            ),
        ],
        what="two numbers, V_ss and σ",
    )


def judge_statistics(answer: Any, _: None) -> None:
    times = np.random.default_rng(7).gamma(3, 4, 20_000)
    refractory = 3.0
    mean = times.mean() + refractory
    rate = 1000 / mean
    cv = times.std() / mean
    passage_rate = 1000 / times.mean()
    passage_cv = times.std() / times.mean()
    compare(
        call(answer, times, refractory),
        (rate, cv),
        np.array([1e-6, 1e-4]),
        "These are not the rate to within 10⁻⁶ Hz and the CV to within 10⁻⁴.",
        [
            ((passage_rate, passage_cv), "An interval includes the refractory time."),
            ((passage_rate, cv), "The rate's mean interval must include the refractory time too."),
            ((rate, passage_cv), "The CV's mean must include the refractory time too."),
            ((rate, 1 / cv), "The mean divided by the SD is 1/CV."),
            ((rate, cv**2), "That is CV², not the CV."),
            ((rate / 1000, cv), "That is a rate per ms. A rate in Hz is per second."),
            ((cv, rate), "Return the rate first, and then the CV."),
            (
                (np.mean(1000 / (times + refractory)), cv),
                "That is the mean of 1/interval. The rate is 1 divided by the mean interval.",
            ),
        ],
        what="two numbers, the rate and the CV",
    )


def judge_flux(answer: Any, _: None) -> None:
    _try_flux(answer, np.linspace(-70, -50, 401), v_ss=-53.0, sigma=3.0, tau=8.0)
    _try_flux(answer, np.linspace(-74, -42, 1025), v_ss=-61.0, sigma=4.0, tau=12.0)


def _try_flux(answer: Any, v: np.ndarray, v_ss: float, sigma: float, tau: float) -> None:
    """Compare with the exact flux of a Gaussian bump."""
    centre = -58
    variance = 9

    def bump(x: np.ndarray) -> np.ndarray:
        return np.exp(-((x - centre) ** 2) / (2 * variance))

    middle = (v[:-1] + v[1:]) / 2
    gradient = -(middle - centre) / variance * bump(middle)
    drift = -(middle - v_ss) * bump(middle) / tau
    diffusion = -(sigma**2) / (2 * tau) * gradient
    mistakes = [
        (
            drift + diffusion / 2,
            "Your diffusion is half its size. Check its coefficient, and the distance between "
            "two neighbours.",
        ),
        (drift + diffusion * 2, "Your diffusion is twice its size."),
        (drift / 2 + diffusion, "Your drift is half its size."),
        (-drift - diffusion, "The sign is wrong: the flux is positive towards higher V."),
        (drift - diffusion, "Your diffusion has the wrong sign. It runs from high density to low."),
        (diffusion - drift, "Your drift has the wrong sign. It runs towards V_ss."),
    ]
    off_centre = "Your drift takes V or ρ at a grid point, not halfway. That is only first order."
    for side in (v[:-1], v[1:]):
        for for_v, for_rho in [(side, side), (side, middle), (middle, side)]:
            mistakes.append((-(for_v - v_ss) * bump(for_rho) / tau + diffusion, off_centre))
    compare(
        call(answer, bump(v), v, v_ss, sigma, tau),
        drift + diffusion,
        2e-4,
        "This is not within 0.0002 per ms of the flux halfway between the grid points.",
        mistakes,
        what="one value between each pair of grid points",
    )


def draw_median(dice: Dice) -> Given:
    return Given(lif=NoisyLIF(v_ss=dice.between(-56, -51, 2), sigma=dice.between(4, 7, 2)))


def judge_median(answer: Any, given: Given) -> None:
    solved = first_passage(given.lif)
    intervals = solved.t + given.lif.refractory
    median = np.interp(0.5, 1 - solved.survival, intervals)
    after = np.searchsorted(intervals, median)
    neighbours = intervals[after - 1 : after + 1]
    otherwise = "This is not within 0.05 ms of the interval that half of all intervals exceed."
    if np.abs(neighbours - numbers(answer, (), "one number")).min() <= 0.005:
        otherwise = "That uses one of the two times in .t around the median. Interpolate instead."
    last_time = "That comes from the last time in .t. Did you give np.interp values that fall?"
    compare(
        answer,
        median,
        0.05,
        otherwise,
        [
            (median - given.lif.refractory, "An interval includes the refractory time."),
            (solved.mean_isi, "That is the mean interval, not the median."),
            (solved.t[-1], last_time),
            (intervals[-1], last_time),
        ],
    )


def draw_infer(dice: Dice) -> Given:
    lif = NoisyLIF(v_ss=dice.between(-55, -46, 2), sigma=dice.between(3, 8, 2))
    exact = siegert(lif)
    return Given(rate=round(float(exact.rate), 3), cv=round(float(exact.cv), 4), _lif=lif)


def judge_infer(answer: Any, given: Given) -> None:
    v_ss, sigma = numbers(answer, (2,), "two numbers, V_ss and σ")
    expect(
        abs(v_ss) < 200 and 0.01 < sigma < 200,
        "Give V_ss first, and then a positive σ, both in mV and below 200 in size.",
    )
    exact = siegert(NoisyLIF(v_ss, sigma))
    compare(
        answer,
        (given._lif.v_ss, given._lif.sigma),
        0.05,
        f"That neuron fires at {exact.rate:.3f} Hz with a CV of {exact.cv:.4f}, and its "
        "input is not within 0.05 mV of yours.",
    )


EXERCISES = [
    Exercise(
        "diffusion",
        2,
        "white_noise",
        judge_diffusion,
        draw_diffusion,
        hints=(
            "Follow 'From kicks to noise' in the theory: first find μ and σ_C², then V_ss and σ.",
            "The formulas count time in ms, and your rates are in Hz. With charges in pC, C in nF "
            "and τ in ms, the voltages come out in mV.",
            "Inhibition has a minus sign in the mean, and a plus sign in the variance. The last "
            "formula gives σ², and the exercise asks for σ.",
        ),
    ),
    Exercise(
        "statistics",
        1,
        "rate_and_cv",
        judge_statistics,
        hints=(
            "'The neuron', in the theory, defines the interval, the rate and the CV. How does an "
            "interval differ from a first-passage time?",
            "Make the array of intervals first, and take both results from its mean and its SD. "
            "With a time in ms, 1/time is a rate per ms, not per second.",
        ),
    ),
    Exercise(
        "flux",
        3,
        "flux",
        judge_flux,
        hints=(
            "The formula for Φ needs three things at each halfway point: V, ρ, and the slope of ρ.",
            "The mean of two neighbours gives a value halfway between them to second order. "
            "Their difference, divided by their distance, does the same for a slope.",
            "rho[:-1] holds the left neighbour of each halfway point, and rho[1:] the right one. "
            "They are h apart. Use the argument tau, since the check does not use 10 ms.",
        ),
    ),
    Exercise(
        "median",
        1,
        "median_interval",
        judge_median,
        draw_median,
        hints=(
            "The survival is the chance of no spike yet. What is its value at the median "
            "first-passage time?",
            "Find the two times in .t between which the survival passes that value, and draw a "
            "straight line between them. np.interp can do it, but its second argument must rise, "
            "and the survival falls.",
            ".t counts from the moment when the neuron leaves the reset. An interval starts "
            "earlier, at the spike.",
        ),
    ),
    Exercise(
        "infer",
        3,
        "inferred",
        judge_infer,
        draw_infer,
        hints=(
            "You have two unknowns, V_ss and σ, and two equations: the rate must match, and so "
            "must the CV.",
            "Write a function that takes one pair (v_ss, sigma) and returns two differences: its "
            "rate minus yours, and its CV minus yours. Both are zero at the answer.",
            "Give that function and your first guess to scipy.optimize.root, and read .x of the "
            "result. If it tries a negative σ, start from a guess that is nearer the answer.",
        ),
    ),
    Exercise("poisson", 2, "poisson_reply"),
]
