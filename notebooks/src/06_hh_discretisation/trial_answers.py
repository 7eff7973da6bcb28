import numpy as np
from scipy.signal import find_peaks

import labutil as lu


def midpoint_in_one_line(f, t, x, h):
    return x + h * f(t + 0.5 * h, x + 0.5 * h * f(t, x))


def midpoint_from_its_tableau(f, t, x, h):
    slopes = np.zeros((2, len(x)))
    for stage, row in enumerate(np.array([[0, 0], [0.5, 0]])):
        slopes[stage] = f(t + h * row.sum(), x + h * row @ slopes)
    x += h * slopes[1]
    return list(x)


def peaks_with_slices(t, v):
    rise = v[1:-1] - v[:-2]
    fall = v[1:-1] - v[2:]
    top = (rise > 0) & (fall >= 0) & (v[1:-1] > 50)
    return t[1:-1][top] + (t[1] - t[0]) * (rise - fall)[top] / (2 * (rise + fall)[top])


def peaks_with_scipy(t, v):
    places, _ = find_peaks(v, height=50)
    parabolas = [np.polyfit(t[k - 1 : k + 2], v[k - 1 : k + 2], 2) for k in places]
    return tuple(np.roots(np.polyder(parabola))[0] for parabola in parabolas)


def exponent_by_qr(step, x_0, n):
    x = x_0
    frame = np.eye(len(x))
    sums = np.zeros(len(x))
    for _ in range(n):
        columns = [(step(x + e) - step(x - e)) / 2e-6 for e in 1e-6 * np.eye(len(x))]
        frame, growth = np.linalg.qr(np.transpose(columns) @ frame)
        sums += np.log(np.abs(np.diag(growth)))
        x = step(x)
    return sums.max() / n


def exponent_in_rounds_after_a_transient(step, x_0, n):
    x = x_0
    for _ in range(200):
        x = step(x)
    offset = np.random.default_rng(0).normal(size=len(x))
    total = 0
    rounds = (n - 200) // 5
    for _ in range(rounds):
        y = x + 1e-7 * offset / np.linalg.norm(offset)
        for _ in range(5):
            x, y = step(x), step(y)
        offset = y - x
        total += np.log(np.linalg.norm(offset) / 1e-7)
    return total / (5 * rounds)


def exponent_along_the_first_axis_in_the_maximum_norm(step, x_0, n):
    x = x_0
    y = x_0.copy()
    y[0] += 1e-9
    total = 0
    for _ in range(n):
        x, y = step(x), step(y)
        growth = max(abs(y - x)) / 1e-9
        total += np.log(growth)
        y = x + (y - x) / growth
    return total / n


STYLES = {
    "midpoint": [midpoint_in_one_line, midpoint_from_its_tableau],
    "peaks": [peaks_with_slices, peaks_with_scipy],
    "exponent": [
        exponent_by_qr,
        exponent_in_rounds_after_a_transient,
        exponent_along_the_first_axis_in_the_maximum_norm,
    ],
}

SLIPS = [
    ("midpoint", "f(t + h / 2,", "f(t,", "holds the input"),
    ("midpoint", "f(t + h / 2,", "f(t + h,", "step's end"),
    ("midpoint", "h * middle_slope", "h * first_slope", "Euler's method"),
    ("midpoint", "return x +", "return x_middle +", "Not a whole step"),
    ("drift", '= period_by("euler") - ', '= -period_by("euler") + ', "sign is off"),
    ("drift", ' - period_by("dop853")', "", "period itself"),
    ("drift", 'period_by("dop853")', 'period_by("rk4")', None),
    ("drift", "given_drift.dt", "0.01", "Not within 0.0005"),
    ("peaks", "v[k] > 50 and ", "", "not a spike"),
    ("peaks", "s_top * spacing", "0", "between samples"),
    ("peaks", "s_top * spacing", "s_top", "not the times"),
    ("peaks", "t[k] - t[k - 1]", "0.25", "not the times"),
    ("peaks", "t[k] + s_top", "k * spacing + s_top", "not the times"),
    ("peaks", "range(1, len(v) - 1)", "range(len(v) - 1)", "number of times"),
    ("peaks", "return peak_times", "return peak_times[:1]", "number of times"),
    ("peaks", "return peak_times", "return np.float32(peak_times)", None),
    ("sine_margin", '"rk4"))', '"rk4"))[::-1]', "Euler's first"),
    ("sine_margin", 'sine_threshold("euler")', 'sine_threshold("rk4")', "not within 0.002"),
    ("sine_margin", "rough, 51)", "rough, 2)", "not within 0.002"),
    ("exponent", "np.log(after", "np.log2(after", "in bits"),
    ("exponent", "np.log(after", "np.log10(after", "base 10"),
    ("exponent", "(twin - x) / after", "np.ones(len(x))", "not within 0.02"),
    (
        "exponent",
        "        twin = x + gap * direction\n    return np",
        "    return np",
        "not within",
    ),
    ("exponent", "    x = x_0\n", "    x = x_0 = np.full(len(x_0), 0.1)\n", "x_0 = [-0.7]"),
    ("exponent", "np.mean(logarithms)", "np.sum(logarithms) / 5000", "n = 2000"),
    ("exponent", "np.mean(logarithms)", "np.abs(np.mean(logarithms))", "not within 0.02"),
]

NO_TIES = "The text rules out ties."
EITHER_SIDE = "The twin may lie on either side."
HARMLESS = {
    ("peaks", "if v[k] >= 50 and rise > 0 and (fall > 0):"): NO_TIES,
    ("peaks", "if v[k] > 50 and rise >= 0 and (fall > 0):"): NO_TIES,
    ("peaks", "if v[k] > 50 and rise > 0 and (fall >= 0):"): NO_TIES,
    ("exponent", "gap = 1.25e-08"): "Any tiny gap will do.",
    ("exponent", "twin = x_0 - gap"): EITHER_SIDE,
    ("exponent", "twin = x - gap * direction"): EITHER_SIDE,
}


def lowest_amplitudes(stimulus, amplitudes, start=None):
    lowest = []
    for method in ("euler", "rk4"):
        values = {"amplitude": amplitudes}
        grid = lu.sweep(
            lu.HodgkinHuxley(), values, 500, 0.05, method, stimulus, start, transient=200
        )
        lowest.append(amplitudes[grid.spike_counts > 0][0])
    return np.array(lowest)


def margin_of_pulses(given):
    train = lu.PulseTrain(1, given.period, given.width)
    return lowest_amplitudes(train, np.arange(100, 601) / 100, (0, 0.31, 0.05, 0.59))


def one_fine_sweep(given):
    # For every period that can be drawn, the answers lie in this part of the range from 1 to 3.
    return lowest_amplitudes(lu.Sine(1, given.period), np.arange(1.5, 2.01, 0.0015))


MISTAKES = [
    ("margin", lambda given: margin_of_pulses(given)[::-1], "Euler's first"),
    ("margin", lambda given: margin_of_pulses(given) + 0.02, "Not the two lowest"),
    ("sine_margin", lambda given: one_fine_sweep(given) + 0.01, "not within 0.002"),
    ("sine_margin", lambda given: one_fine_sweep(given) - 0.004, "not within 0.002"),
    ("sine_margin", lambda given: np.diff(one_fine_sweep(given))[0], "Expected 2 numbers"),
]

SUGGESTED = {"sine_margin": [one_fine_sweep]}
