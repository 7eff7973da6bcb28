"""The exercises of lab 07."""

from typing import Any

import numpy as np

from labutil.analysis.siegert import siegert
from labutil.course.exercise import Dice, Exercise, Given, call, compare, expect, numbers
from labutil.models.noisy_lif import NoisyLIF, PoissonLIF
from labutil.solvers.fokker_planck import first_passage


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
    both, alone = (
        PoissonLIF(**vars(given) | extra).diffusion_limit() for extra in ({}, {"n_i": 0})
    )
    subtracted = np.sqrt(2 * alone.sigma**2 - both.sigma**2)
    compare(
        answer,
        (both.v_ss, both.sigma),
        0.01,
        "Not V_ss and σ to within 0.01 mV. Are the rates per ms, and the kicks in mV?",
        [
            ((both.v_ss, subtracted), "Inhibition lowers the mean, but its variance adds."),
            ((both.v_ss, both.sigma**2), "That is σ², not σ."),
            ((both.v_ss, both.sigma / 2**0.5), "That is the SD of the free V, which is σ/√2."),
        ],
    )


def judge_statistics(answer: Any, _: None) -> None:
    times, refractory = np.random.default_rng(7).gamma(3, 4, 20_000), 3.0
    mean, sd = times.mean() + refractory, times.std()
    compare(
        call(answer, times, refractory),
        (1000 / mean, sd / mean),
        np.array([1e-6, 1e-4]),
        "Not the rate in Hz and the CV of the intervals.",
        [
            ((1000 / times.mean(), sd / times.mean()), "An interval includes the refractory time."),
            (
                (1000 / mean, sd / times.mean()),
                "The CV's mean must include the refractory time too.",
            ),
            ((1000 / mean, mean / sd), "The mean over the SD is 1/CV."),
            ((1000 / mean, (sd / mean) ** 2), "That is CV², the Fano factor of long counts."),
            ((1 / mean, sd / mean), "That is a rate per ms. A hertz is one a second."),
        ],
    )


def judge_flux(answer: Any, _: None) -> None:
    v, v_ss, sigma, tau = np.linspace(-70, -50, 401), -53.0, 3.0, 8.0
    middle = (v[1:] + v[:-1]) / 2
    rho = np.exp(-((middle + 58) ** 2) / 18)
    drift, diffusion = -(middle - v_ss) * rho / tau, sigma**2 / (2 * tau) * (middle + 58) / 9 * rho
    compare(
        call(answer, np.exp(-((v + 58) ** 2) / 18), v, v_ss, sigma, tau),
        drift + diffusion,
        2e-4,
        "Not the flux halfway between the grid points, to second order. Average both V and ρ.",
        [
            (
                drift + diffusion / 2,
                "Your diffusion is half its size. Neighbours are h apart, not 2h.",
            ),
            (drift + diffusion * 2, "Your diffusion is twice its size. Its coefficient is σ²/2τ."),
            (drift / 2 + diffusion, "Your drift is half its size."),
            (-drift - diffusion, "The sign is off: the flux is positive towards higher V."),
            (drift - diffusion, "Diffusion runs from high density to low."),
        ],
        what="one value between each pair of grid points",
    )


def draw_median(dice: Dice) -> Given:
    return Given(lif=NoisyLIF(v_ss=dice.between(-56, -51, 2), sigma=dice.between(4, 7, 2)))


def judge_median(answer: Any, given: Given) -> None:
    solved = first_passage(given.lif)
    median = np.interp(-0.5, -solved.survival, solved.t) + given.lif.refractory
    compare(
        answer,
        median,
        0.05,
        "Not within 0.05 ms of the interval that half of all intervals exceed.",
        [
            (median - given.lif.refractory, "An interval includes the refractory time."),
            (solved.mean_isi, "That is the mean. The long tail pulls it above the median."),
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
        "Give V_ss first, and then a positive σ, both in mV.",
    )
    exact = siegert(NoisyLIF(v_ss, sigma))
    compare(
        answer,
        (given._lif.v_ss, given._lif.sigma),
        0.05,
        f"That neuron fires at {exact.rate:.3f} Hz with a CV of {exact.cv:.4f}, which is not "
        "yet yours.",
    )


EXERCISES = [
    Exercise("diffusion", 2, "white_noise", judge_diffusion, draw_diffusion),
    Exercise("statistics", 1, "rate_and_cv", judge_statistics),
    Exercise("flux", 3, "flux", judge_flux),
    Exercise("median", 1, "median_interval", judge_median, draw_median),
    Exercise("infer", 3, "inferred", judge_infer, draw_infer),
    Exercise("poisson", 2, "poisson_reply"),
]
