"""The exercises of lab 03."""

from typing import Any

import numpy as np

from labutil.course.exercise import Dice, Exercise, Given, call, compare
from labutil.solvers.raster import Raster


def _volleys() -> Raster:
    random = np.random.default_rng(3)
    times = np.sort(random.normal(random.choice([90, 260, 330, 480, 610], 900), 25)).clip(1, 699)
    return Raster(times, (40 * random.random(900) ** 2).astype(int), 50, 0, 700.0)


def judge_rates(answer: Any, _: None) -> None:
    spikes = _volleys()
    counts = np.bincount(spikes.neurons, minlength=spikes.size)
    compare(
        call(answer, spikes.neurons, spikes.size, spikes.duration),
        1000 * counts / spikes.duration,
        1e-9,
        "These are not each neuron's spikes a second.",
        [
            (counts / spikes.duration, "These are spikes a millisecond. A hertz is one a second."),
            (counts, "These are counts. Divide by the duration, which need not be one second."),
        ],
        what=f"a rate for each of {spikes.size} neurons, the silent ones too",
    )


def draw_balance(dice: Dice) -> Given:
    return Given(
        n_excitatory=int(dice.between(700, 900, 0)),
        n_inhibitory=int(dice.between(150, 300, 0)),
        rate_excitatory=dice.between(3, 7, 2),
        rate_inhibitory=dice.between(8, 14, 2),
    )


def judge_balance(answer: Any, given: Given) -> None:
    sizes = given.n_excitatory / given.n_inhibitory
    gain = 0.5 * sizes * given.rate_excitatory / given.rate_inhibitory
    compare(
        answer,
        gain,
        0.001 * gain,
        "At this gain the two mean currents do not cancel to 0.1 %.",
        [
            (2 * gain, "The two populations' weights do not have the same mean size."),
            (
                0.5 * sizes,
                "That balances the weights. The populations also fire at different rates.",
            ),
            (1 / gain, "That is the gain on the excitatory weights that would do it."),
        ],
    )


def judge_fano(answer: Any, _: None) -> None:
    spikes = _volleys()
    for start, width in [(0.0, 10.0), (200.0, 4.0)]:
        counts = spikes.counts(width, start)
        fano, busy, whole = counts.var() / counts.mean(), counts[counts > 0], spikes.counts(width)
        compare(
            call(answer, spikes.times, start, spikes.duration, width),
            fano,
            fano * 1.01 / (len(counts) - 1),  # the variance may be taken with n or n − 1
            "Not the variance of the counts over their mean. Do your bins reach from start to end?",
            [
                (counts.std() / counts.mean(), "That is the SD over the mean. Use the variance."),
                (1 / fano, "That is upside down: the variance goes on top."),
                (busy.var() / busy.mean(), "Empty bins count too."),
                (whole.var() / whole.mean(), "Spikes before `start` should be left out."),
            ],
        )


def draw_frequency(dice: Dice) -> Given:
    """Ten seconds of background spikes, with a volley and its echo in each cycle."""
    frequency = dice.between(5, 25, 2)
    period, cycles, times = 1000 / frequency, int(10 * frequency), []
    for _ in range(6000):
        phase = 0.15 * (dice.random() + dice.random()) + 0.5 * (dice.random() < 0.35)
        times += [period * (int(cycles * dice.random()) + phase), 10_000 * dice.random()]
    return Given(times=np.sort(times), duration=10_000.0, _frequency=frequency)


def judge_frequency(answer: Any, given: Given) -> None:
    harmonic = (
        "That is a harmonic. Look at the counts: after how long does the whole pattern repeat?"
    )
    compare(
        answer,
        given._frequency,
        0.06,
        "Not within 0.06 Hz of the frequency at which the pattern repeats.",
        [(multiple * given._frequency, harmonic) for multiple in (2, 3, 4)],
    )


def judge_synapses(answer: Any, _: None) -> None:
    weights = np.random.default_rng(5).normal(size=(6, 6))
    times = np.array([1.0, 3.25, 3.5, 4.25, 4.5, 5.0, 5.0, 5.25])
    neurons = np.array([0, 1, 2, 4, 3, 4, 5, 0])

    def total(matrix: np.ndarray, active: np.ndarray) -> np.ndarray:
        return matrix[:, neurons[active]].sum(axis=1)

    for t, pulse in [(5.0, 0.625), (5.0, 1.5), (2.75, 0.5)]:
        active = (times <= t) & (t < times + pulse)
        edge = "A pulse is on at the time of its spike, and off at that time plus `pulse`."
        compare(
            call(answer, weights, times, neurons, t, pulse),
            total(weights, active),
            1e-9,
            "Not the sum of the weights of the pulses that are on at time t.",
            [
                (total(weights.T, active), "W is transposed: a spike of j sends out column j."),
                (total(weights, times == t), "A pulse lasts for `pulse` ms, not for one step."),
                (total(weights, t < times + pulse), "Spikes after t have not happened yet."),
                (total(weights, (times < t) & (t <= times + pulse)), edge),
                (total(weights, (times <= t) & (t <= times + pulse)), edge),
                (
                    weights[:, np.unique(neurons[active])].sum(axis=1),
                    "Two pulses from one neuron may overlap, and then both count.",
                ),
            ],
        )


EXERCISES = [
    Exercise("rates", 1, "neuron_rates", judge_rates),
    Exercise("balance", 2, "balancing_gain", judge_balance, draw_balance),
    Exercise("fano", 2, "fano_factor", judge_fano),
    Exercise("synapses", 3, "synaptic_input", judge_synapses),
    Exercise("frequency", 3, "recorded_frequency", judge_frequency, draw_frequency),
    Exercise("referee", 2, "referee_report"),
]
