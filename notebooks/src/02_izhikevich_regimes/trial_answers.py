from functools import partial

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import bisect

import labutil as lu


def step_with_arrays(v, u, current, h, a, b, c, d):
    slopes = np.array([np.polyval([0.04, 5, 140], v) - u + current, a * b * v - a * u])
    state = np.array([v, u]) + h * slopes
    return np.where(state[0] < 30, state, [c, state[1] + d])


def step_with_the_square_completed(v, u, current, h, a, b, c, d):
    state = [v + h * ((v + 62.5) ** 2 / 25 - 16.25 - u + current), (1 - h * a) * u + h * a * b * v]
    if state[0] >= 30:
        state = [c, state[1] + d]
    return state


def bursts_from_their_starts(spike_times, gap):
    starts = np.flatnonzero(np.diff(spike_times, prepend=-np.inf) > gap)
    return np.diff(starts, append=len(spike_times))


def bursts_by_splitting(spike_times, gap):
    parts = np.split(spike_times, np.flatnonzero(np.diff(spike_times) > gap) + 1)
    return tuple(len(part) for part in parts if len(part))


def bursts_as_lists(spike_times, gap):
    bursts = []
    for time in spike_times:
        if not bursts or time > bursts[-1][-1] + gap:
            bursts.append([])
        bursts[-1].append(time)
    return [len(burst) for burst in bursts]


STYLES = {
    "step": [step_with_arrays, step_with_the_square_completed],
    "bursts": [bursts_from_their_starts, bursts_by_splitting, bursts_as_lists],
}

SLIPS = [
    ("step", "c, new_u + d", "c, d", "not the value of u after a spike"),
    ("step", "c, new_u + d", "c, new_u", "leave u as it was"),
    ("step", "c, new_u + d", "c, u + d", "to the old u"),
    ("step", "new_v >= 30", "v >= 30", "without resetting"),
    ("step", "new_v >= 30", "new_v > 30", "v = 30 mV, you return v without resetting"),
    ("step", "new_v >= 30", "new_v >= 29.9", "too early"),
    ("step", "u + h * u_slope", "u + h * a * (b * new_v - u)", "u from the new v"),
    ("step", "v + h * v_slope", "v + h * (v_slope - h * u_slope)", "v from the new u"),
    ("step", "v + h * v_slope", "v + 0.2 * v_slope", "not one Euler step"),
    ("bursts", "return sizes", "return sizes[:-1]", "last burst is missing"),
    ("bursts", "return sizes", "return np.array(sizes) - 1", "count the intervals"),
    ("bursts", "return sizes", "return np.array(sizes)", None),
    ("bursts", "return sizes", "return len(sizes)", "one list"),
    ("bursts", "return sizes", "return sorted(sizes)", "sizes are wrong"),
    ("bursts", "return sizes", "return [size for size in sizes if size > 1]", "sizes are wrong"),
    ("bursts", "return []", "return [0]", "empty list"),
    ("bursts", "interval > gap", "interval >= gap", "equals the gap does not start"),
    ("bursts", "interval > gap", "interval > 10", "sizes are wrong"),
    ("bursts", "interval > gap", "int(interval) > gap", "sizes are wrong"),
    ("bursts", "len(spike_times) == 0", "len(spike_times) < 2", "the times [7]"),
    ("bursts", "len(spike_times) == 0", "not spike_times", "ValueError"),
]

HARMLESS = {}


def with_error(given, **errors):
    return [value + errors.get(name, 0) for name, value in given._model.parameters.items()]


MISTAKES = [
    ("onset", lambda g: (5 - g.model.b) ** 2 / 0.16 - 140, "equilibria vanish"),
    ("tuning", lambda g: 2, "settles to 0.000 Hz"),
    ("identify", lambda g: with_error(g, b=0.0021), "enough: b is not within 0.002."),
    ("identify", lambda g: with_error(g, c=-0.51), "enough: c is not within 0.5 mV."),
    ("identify", lambda g: with_error(g, a=0.051 * g._model.a), "enough: a is not within 5 %."),
    ("identify", lambda g: with_error(g, d=0.051 * g._model.d), "enough: d is not within 5 %."),
]


def onset_from_the_equilibria(given):
    def side(current):
        points = lu.equilibria(given.model, current)
        return -1 if points and points[0].stable else 1

    return bisect(side, 0, 8, xtol=5e-4)


def identify_plainly(given, at, samples_after, euler):
    """Follow the five steps of the text, with rounded values and at slightly other places."""
    t, v, spike_times = given.record(current=10, duration=20)
    b = round((0.04 * v[0] ** 2 + 5 * v[0] + 140) / v[0], 3)
    first = np.flatnonzero(t > spike_times[0])[0]
    u = 0.04 * v**2 + 5 * v + 150 - np.gradient(v, t)
    k = round(at / 0.01)
    a = round((u[k + 1] - u[k]) / 0.01 / (b * v[k] - u[k]), 4)
    last = first + samples_after
    if euler:
        no_jump = b * v[0]
        for value in v[: last + 1]:
            no_jump += 0.01 * a * (b * value - no_jump)
    else:
        inflow = cumulative_trapezoid(a * b * v * np.exp(a * t), t, initial=0)
        no_jump = (b * v[0] + inflow[last]) * np.exp(-a * t[last])
    return a, b, round(v[first], 1), u[last] - no_jump


SUGGESTED = {
    "onset": [onset_from_the_equilibria],
    "identify": [
        partial(identify_plainly, at=1.0, samples_after=4, euler=True),
        partial(identify_plainly, at=0.8, samples_after=1, euler=False),
        partial(identify_plainly, at=1.2, samples_after=10, euler=True),
    ],
}
