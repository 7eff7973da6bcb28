"""The current at each stage of a step.

Pulses and sines are worked out in the time loop, for each lane. Any other stimulus is a waveform,
which Python puts into a table beforehand: at each stage's time, and at enough other points of
each step that a polynomial through them keeps the method's order when a spike cuts the step short.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numba import float64, int64

from labutil._engine.codegen.compiling import inline
from labutil._engine.codegen.memory import CONSTANT, LANES, STIMULUS
from labutil._engine.codegen.pointers import FLOATS, Piece, call, floats_at
from labutil._engine.loop_settings import RECORD
from labutil.methods import Method
from labutil.models.stimuli import SHAPES, Current, pulse, pulse_train, sine

for _shape in (pulse, pulse_train, sine):
    inline(_shape)


@cache
def points_for(method: Method) -> np.ndarray:
    """Return Chebyshev's points, through which a polynomial stays tame."""
    return (0.5 - 0.5 * np.cos(np.linspace(0, np.pi, method.order + 1))).round(15)


def waveform_in(current: Current) -> Current:
    """Return the part of a current that the time loop takes from a table."""
    places = [k for k, stimulus in enumerate(current.stimuli) if type(stimulus) not in SHAPES]
    gains = tuple(current.all_gains[k] for k in places)
    return Current(0.0, tuple(current.stimuli[k] for k in places), gains)


def tabulate(
    waveforms: Sequence[Current], fractions: np.ndarray, steps: range, dt: float, end: float
) -> np.ndarray:
    """Return ``table[step, fraction of it, waveform]``. No step passes the time `end`."""
    fractions, columns = np.unique(fractions.round(15), return_inverse=True)
    starts = dt * np.arange(steps.start, steps.stop)[:, None]
    lengths = np.minimum(dt, end - starts)
    # A jump on a grid point is seen from inside the step, so the method keeps its order.
    nudges = (0.5 - fractions) * (1e-12 * dt + 4e-15 * (starts + dt))
    times = starts + fractions * lengths + nudges
    table = np.empty((len(steps), len(columns), len(waveforms)))
    done: dict[int, np.ndarray] = {}
    for lane, waveform in enumerate(waveforms):
        if id(waveform) not in done:
            done[id(waveform)] = waveform(times)[:, columns]
        table[:, :, lane] = done[id(waveform)]
    return table


@Piece.taking(RECORD, FLOATS, int64, int64, float64, float64)
def set_currents(s: Any, m: Any, first: int, lanes: int, t: float, h: float) -> float:
    """Fill in the currents for a step of h from t. The lanes of `m` are those from `first` on."""
    for stage in range(s.time_count):
        row, time = s.currents + stage * LANES, floats_at(s.times)[stage]
        for lane in range(lanes):
            m[row + lane] = m[CONSTANT + lane]
        now = t + time * h
        inside = now + (0.25 - time) * (1e-6 * h + 1e-14 * t)  # as in the table
        for stimulus in range(s.stimuli, s.length, STIMULUS):
            shape, gain, wave = m[stimulus], m[stimulus + LANES], 0.0
            for lane in range(lanes):
                own = stimulus + 2 * LANES + lane
                a, b, c = m[own], m[own + LANES], m[own + 2 * LANES]
                if shape == 0:
                    value = pulse(inside, a, b, c)
                elif shape == 1:
                    value = pulse_train(inside, a, b, c)
                else:
                    if lane == 0 or b != m[own + LANES - 1]:  # a sine costs more than a neuron
                        wave = sine(now, 1.0, b, 0.0)
                    value = c + a * wave
                m[row + lane] += gain * value
    if s.add_waveforms:
        call(s.add_waveforms, (s, m, first, lanes, t, h))
    return 0.0


@Piece.taking(RECORD, FLOATS, int64, int64, float64, float64)
def add_waveforms(s: Any, m: Any, first: int, lanes: int, t: float, h: float) -> float:
    """Add the table's values to the currents. In a part of a step, use Lagrange's formula."""
    table, points, width = floats_at(s.table), floats_at(s.points), s.table_width
    start = (s.i - s.table_origin) * (s.time_count + s.point_count) * width
    stride = 1 if width > 1 else 0  # from lane to lane
    for stage in range(s.time_count):
        row = s.currents + stage * LANES
        if t == s.t and h == s.h:
            for lane in range(lanes):
                m[row + lane] += table[start + stage * width + (first + lane) * stride]
            continue
        fraction = (t + floats_at(s.times)[stage] * h - s.t) / s.h
        for j in range(s.point_count):
            term = table[start + (s.time_count + j) * width + first * stride]
            for k in range(s.point_count):
                if k != j:
                    term *= (fraction - points[k]) / (points[j] - points[k])
            m[row] += term
    return 0.0
