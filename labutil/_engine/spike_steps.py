"""A step in which one neuron spikes, taken again with care. All of this runs compiled.

`s` is the record of loop_settings.py, and `m` a memory with a single lane.
"""

import math
from typing import Any

from numba import float64

from labutil._engine.codegen.memory import (
    FREE,
    HEIGHT,
    LANES,
    PINNED,
    REFRACTORY,
    RELEASE,
    RISE,
    STATE,
)
from labutil._engine.codegen.pointers import FLOATS, Piece, call
from labutil._engine.loop_settings import RECORD
from labutil._engine.time_loop import BLEW_UP, FINE, FORCED, SPIKE, SPIKES_A_STEP, UNSOLVED, record

RESOLUTION = 1e-13  # of a spike's time as a share of its step, and of the threshold
STEEP = 1e3  # an overshoot that large, at that resolution, is an escape to infinity


@Piece.taking(RECORD, FLOATS)
def note_spike(s: Any, m: Any) -> float:
    """Record a spike that changes nothing, and return the step's status."""
    if m[HEIGHT] == math.inf:
        return UNSOLVED if s.implicit else BLEW_UP
    until = call(s.locate, (s, m, s.t, s.h)) if s.locate_spikes else s.h
    record(s, s.t + until, SPIKE, m, s.trial)
    return FINE


@Piece.taking(RECORD, FLOATS)
def step_with_resets(s: Any, m: Any) -> float:
    """Move the state through the step, from one spike or release to the next. Return its status."""
    t, left = s.t, s.h
    spikes = 0
    for _ in range(200):
        is_held = m[FREE] == 0
        part = left
        if is_held and m[RELEASE] - t < left:
            part = m[RELEASE] - t
        height = call(s.try_step, (s, m, t, part))
        if is_held and height == math.inf:
            return UNSOLVED if s.implicit else BLEW_UP
        fires = height >= 0 and not is_held
        if fires and s.locate_spikes:
            part = call(s.locate, (s, m, t, left))
            if m[HEIGHT] > STEEP and part > 0 and not s.implicit:
                part = call(s.approach_escape, (s, m, t, part - RESOLUTION * left))
                fires = part == 0
                if part < 0:
                    return BLEW_UP

        if fires:
            kind = FORCED if s.implicit and m[HEIGHT] == math.inf else SPIKE
            if kind == FORCED:
                # No root, with v on its way up, is the escape to infinity that a spike stands for.
                m[PINNED] = 1
                if not (m[RISE] > 0 and call(s.try_step, (s, m, t, part)) < math.inf):
                    return UNSOLVED
                m[PINNED] = 0
            lowest = m[s.threshold] - RESOLUTION * (1 + abs(m[s.threshold]))
            if spikes == SPIKES_A_STEP or not m[s.trial] >= lowest:
                return BLEW_UP
            record(s, t + part, kind, m, s.trial)
            if not call(s.reset, (m, 1, 0.0)):
                return BLEW_UP
            m[FREE] = m[REFRACTORY] == 0
            m[RELEASE] = t + part + m[REFRACTORY]
            spikes += 1
        else:
            for row in range(0, s.size * LANES, LANES):
                m[STATE + row] = m[s.trial + row]
            if part < left:
                m[FREE] = 1
        if part == left:
            return FINE
        t, left = t + part, left - part
    return BLEW_UP


@Piece.taking(RECORD, FLOATS, float64, float64)
def approach_escape(s: Any, m: Any, t: float, safe: float) -> float:
    """Meet an upstroke too steep for the clock, as in an exponential integrate-and-fire neuron.

    If the threshold is less than a billionth of dt away, put the trial state on it and return 0.
    Otherwise take the `safe` step and return that, so that the search begins again, closer.
    Return −1 if this is no upstroke, but a blow-up.
    """
    if m[s.trial] < m[s.threshold]:
        return -1
    if m[RISE] * 1e-9 * s.dt > m[s.threshold] - m[STATE]:
        for row in range(LANES, s.size * LANES, LANES):
            m[s.trial + row] = m[STATE + row]
        m[s.trial] = m[s.threshold]
        return 0
    return safe if safe > 0 and call(s.try_step, (s, m, t, safe)) < 0 else -1


@Piece.taking(RECORD, FLOATS, float64, float64)
def try_step(s: Any, m: Any, t: float, h: float) -> float:
    """Return how far above the threshold a step of h ends, or infinity if the step fails."""
    if s.set_currents:
        call(s.set_currents, (s, m, s.lane, 1, t, h))
    call(s.step, (m, 1, h))
    return m[HEIGHT]


@Piece.taking(RECORD, FLOATS, float64, float64)
def locate(s: Any, m: Any, t: float, h: float) -> float:
    """Shorten the step of h that was just tried until it ends on the threshold, and return it.

    Every try is a step of the method itself, so the spike time has the method's order.
    The search is regula falsi with the Illinois rule, and bisection while the overshoot is wild.
    """
    below = m[STATE] - m[s.threshold]  # the heights at the two ends of the bracket
    above = m[HEIGHT]
    early = 0.0
    late = h if below < 0 else 0.0
    wild = -100 * below
    side = 0  # on which the last try ended
    for _ in range(200):
        if late - early <= RESOLUTION * h:
            break
        fraction = below / (below - above) if above < wild else 0.5
        guess = early + fraction * (late - early)
        height = call(s.try_step, (s, m, t, guess))
        if abs(height) <= RESOLUTION * (1 + abs(m[s.threshold])):
            return guess
        if height < 0:
            above = above / 2 if side < 0 else above
            early, below, side = guess, height, -1
        else:
            below = below / 2 if side > 0 else below
            late, above, side = guess, height, 1
    call(s.try_step, (s, m, t, late))
    return late
