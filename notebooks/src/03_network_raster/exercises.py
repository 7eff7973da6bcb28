"""The exercises of lab 03."""

from typing import Any

import numpy as np

from labcourse import Dice, Exercise, Given, call, compare, numbers


def judge_rates(answer: Any, _: None) -> None:
    random = np.random.default_rng(3)
    # In the first run the last ten neurons are silent, and in the second only neuron 0 is.
    runs = [(random.integers(0, 40, 300), 50, 700.0), (random.integers(1, 7, 60), 7, 2500.0)]
    for neurons, size, duration in runs:
        counts = np.bincount(neurons, minlength=size)
        compare(
            call(answer, neurons, size, duration),
            1000 * counts / duration,
            0.001,
            "These are not each neuron's spikes per second, to within 0.001 Hz.",
            [
                (counts / duration, "These are spikes per millisecond. Hz means per second."),
                (counts, "These are counts. Divide by the duration, which need not be one second."),
            ],
            what=f"a rate for each of {size} neurons, the silent ones too",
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
            (2 * gain, "That is twice too large. What is the mean weight of each population?"),
            (
                0.5 * sizes,
                "That balances the weights. The populations also fire at different rates.",
            ),
            (1 / gain, "That is the gain on the excitatory weights that would do it."),
            (-gain, "The inhibitory weights are negative already, so the gain is positive."),
        ],
    )


def _fano_mistakes(
    times: np.ndarray, edges: np.ndarray, width: float, ddof: int
) -> list[tuple[float, str]]:
    """Return what each common mistake gives, if the variance divides by n − ddof."""

    def fano(values: np.ndarray) -> float:
        return values.var(ddof=ddof) / values.mean()

    counts, _ = np.histogram(times, edges)
    from_zero, _ = np.histogram(times, np.arange(0, edges[-1] + width / 2, width))
    rates = "That is the variance over the mean of rates. Use the counts, not divided by the width."
    return [
        (counts.std(ddof=ddof) / counts.mean(), "That is the SD over the mean. Use the variance."),
        (1 / fano(counts), "That is upside down: the variance goes on top."),
        (fano(counts / width), rates),
        (fano(1000 * counts / width), rates),
        (fano(counts[counts > 0]), "Empty bins count too."),
        (fano(counts[:-1]), "Your last bin is missing. The edges must include `end`."),
        (fano(from_zero), "Spikes before `start` should be left out."),
    ]


def judge_fano(answer: Any, _: None) -> None:
    random = np.random.default_rng(3)
    centres = random.choice([90, 260, 330, 480, 610], 900)
    times = np.sort(random.normal(centres, 25))
    for start, end, width in [(0.0, 700.0, 10.0), (200.0, 700.0, 4.0), (252.5, 490.0, 2.5)]:
        edges = np.arange(start, end + width / 2, width)
        counts = np.histogram(times, edges)[0]
        got = numbers(call(answer, times, start, end, width), (), "one number")
        right = np.array([counts.var(), counts.var(ddof=1)]) / counts.mean()
        nearest = right[np.abs(right - got).argmin()]
        mistakes = _fano_mistakes(times, edges, width, 0) + _fano_mistakes(times, edges, width, 1)
        compare(
            got,
            nearest,
            0.001 * abs(got if np.isfinite(got) else nearest),
            "Not within 0.1 % of the variance of the counts over their mean. Do your bins reach "
            "from start to end, and no further?",
            mistakes,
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

    for t, pulse in [(5.0, 0.625), (5.0, 1.5), (4.375, 1.0), (2.75, 0.5)]:
        begun = times <= t
        not_over = t < times + pulse
        active = begun & not_over
        edge = "A pulse is on at the time of its spike, and off at that time plus `pulse`."
        compare(
            call(answer, weights, times, neurons, t, pulse),
            total(weights, active),
            0.0001,
            "Not the sum of the weights of the pulses that are on at time t.",
            [
                (total(weights.T, active), "W is transposed: a spike of j sends out column j."),
                (total(weights, times == t), "Only the spikes at t count here. A pulse lasts."),
                (total(weights, not_over), "Spikes after t have not happened yet."),
                (total(weights, begun), "Your pulses never end."),
                (pulse * total(weights, active), "That is the charge. S adds the pulses' heights."),
                (total(weights, (times < t) & not_over), edge),
                (total(weights, (times < t) & (t <= times + pulse)), edge),
                (total(weights, begun & (t <= times + pulse)), edge),
                (
                    weights[:, np.unique(neurons[active])].sum(axis=1),
                    "Two pulses from one neuron may overlap, and then both count.",
                ),
            ],
        )


EXERCISES = [
    Exercise(
        "rates",
        1,
        "neuron_rates",
        judge_rates,
        hints=(
            "A rate is a number of spikes divided by a time in seconds. First count how often "
            "each neuron's number appears in the array.",
            "Start from one zero per neuron, and add 1 for each spike. Or read the help of "
            "np.bincount, and see what it does when the last neurons never fire.",
        ),
    ),
    Exercise(
        "balance",
        2,
        "balancing_gain",
        judge_balance,
        draw_balance,
        hints=(
            "Think of one target neuron. How many spikes per second reach it from each population?",
            "Each spike brings a charge: its weight times the length of the pulse. The table "
            "gives the weights in terms of U, whose mean is 1/2.",
            "Write down the mean charge per second from each population, with the gain on the "
            "inhibitory one, and make them add up to zero. The length of the pulse cancels.",
        ),
    ),
    Exercise(
        "fano",
        2,
        "fano_factor",
        judge_fano,
        hints=(
            "Experiment 2 defines the Fano factor. It needs the number of spikes in each bin, "
            "empty bins included.",
            "np.histogram takes a number of bins and a range, or an array of edges, which has "
            "one more entry than there are bins. It returns two things, and the counts are first.",
        ),
    ),
    Exercise(
        "synapses",
        3,
        "synaptic_input",
        judge_synapses,
        hints=(
            "First decide, for each spike, whether its pulse is on at time t. That takes two "
            "comparisons: has it begun, and is it not yet over?",
            "A spike of neuron j adds to the input of every neuron i. Is that a row of the "
            "weights, or a column? See how simulate_plainly does it.",
            "Start from an array of zeros, loop over the spikes, and add the sender's weights for "
            "each pulse that is on. One neuron may have two pulses on at once.",
        ),
    ),
    Exercise(
        "frequency",
        3,
        "recorded_frequency",
        judge_frequency,
        draw_frequency,
        hints=(
            "Count the spikes in bins of 1 ms, smooth the counts a little, and plot the first "
            "second. Are all the volleys alike?",
            "Plot the periodogram of the counts from 0 to 60 Hz. A pattern that repeats has peaks "
            "at its own frequency and at multiples of it, and any of them can be the highest.",
            "Estimate the period of the whole pattern from your first plot. Then search the "
            "periodogram for a peak only near the frequency that belongs to this period.",
        ),
    ),
    Exercise("referee", 2, "referee_report"),
]
