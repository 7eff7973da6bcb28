"""The compiled time loop: step a row of lanes, and hand on those that spike or blow up.

`s` is the record of loop_settings.py, and `m` the memory of codegen/memory.py.
"""

import math
from typing import Any

from numba import int64

from labutil._engine.codegen.compiling import inline
from labutil._engine.codegen.memory import (
    FAILED_AT,
    FREE,
    HEIGHT,
    HIGHEST,
    LANES,
    LOWEST,
    PREVIOUS,
    RELEASE,
    STATE,
    STATUS,
)
from labutil._engine.codegen.pointers import FLOATS, Piece, call, floats_at
from labutil._engine.loop_settings import RECORD

SPIKES_A_STEP = 16  # more than this in one step of one lane is a blow-up too
FINE, BLEW_UP, UNSOLVED = 0, 1, 2
SPIKE, FORCED, PEAK = 0, 1, 2  # FORCED is a spike that stands for an implicit step with no root


@Piece.taking(RECORD, FLOATS, int64, int64)
def advance(s: Any, m: Any, first: int, last: int) -> float:
    """Take steps `first` to `last`, and return the step reached: earlier, if the events fill up."""
    lanes, size, trial = s.lanes, s.size, s.trial
    trace = floats_at(s.trace)
    frame = (first - s.origin) // s.every + 1  # the next one of the trace
    wait = s.every - (first - s.origin) % s.every  # steps until it is due
    for i in range(first, last):
        if s.used + lanes * (SPIKES_A_STEP + 1) > s.event_rows:
            return i
        s.i, s.t = i, i * s.dt
        s.h = s.dt if s.dt < s.end - s.t else s.end - s.t
        if s.set_currents:
            call(s.set_currents, (s, m, 0, lanes, s.t, s.h))
        troubled = call(s.step, (m, lanes, s.h))
        if s.find_peaks:
            call(s.find_peaks, (s, m))
        if (troubled or s.refractory) and call(s.attend_to_lanes, (s, m)) == lanes:
            return last  # all have failed

        for row in range(size):
            for lane in range(lanes):
                m[STATE + row * LANES + lane] = m[trial + row * LANES + lane]
        if s.t + s.h >= s.since:
            for lane in range(lanes):
                v, highest, lowest = m[STATE + lane], m[HIGHEST + lane], m[LOWEST + lane]
                m[HIGHEST + lane] = v if v > highest else highest
                m[LOWEST + lane] = v if v < lowest else lowest
        wait -= 1
        if wait == 0:
            for row in range(size if frame < s.frames else 0):
                start = (frame * size + row) * s.width + s.first_lane
                for lane in range(lanes):
                    trace[start + lane] = m[STATE + row * LANES + lane]
            wait, frame = s.every, frame + 1
    return last


@Piece.taking(RECORD, FLOATS)
def attend_to_lanes(s: Any, m: Any) -> float:
    """Have each lane that spiked, failed or was released stepped again, alone.

    Return how many lanes had failed before this step.
    """
    one, failed = floats_at(s.one), 0
    for lane in range(s.lanes):
        height = m[HEIGHT + lane]
        was_below = m[STATE + lane] < m[s.threshold + lane]
        crossed = (height >= 0) & ((s.reset != 0) | was_below | (height == math.inf))
        released = (m[FREE + lane] == 0) & (m[RELEASE + lane] < s.t + s.h)
        if m[STATUS + lane] != FINE:
            failed += 1
        elif crossed | released:
            s.lane = lane
            for row in range(0, s.length, LANES):
                one[row] = m[row + lane]
            status = call(s.attend, (s, one))
            m[FREE + lane], m[RELEASE + lane] = one[FREE], one[RELEASE]
            if status != FINE:
                m[STATUS + lane], m[FAILED_AT + lane] = status, s.t + s.h
            if status != FINE or s.reset:
                for row in range(0, s.size * LANES, LANES):
                    m[s.trial + row + lane] = one[STATE + row] if status == FINE else math.nan
    return failed


@Piece.taking(RECORD, FLOATS)
def find_peaks(s: Any, m: Any) -> float:
    """Record the top of a parabola through three samples, where the middle one is the highest."""
    for lane in range(s.lanes if s.h == s.dt else 0):
        v = m[STATE + lane]
        rise, fall = v - m[PREVIOUS + lane], v - m[s.trial + lane]
        m[PREVIOUS + lane] = v
        if (rise > 0) & (fall >= 0) & (rise + fall > 1e-11):  # anything less is rounding, at rest
            shift = (rise - fall) / (2 * (rise + fall))
            s.lane = lane
            entry = record(s, s.t + shift * s.h, PEAK, m, STATE + lane)
            entry[3] += shift * (rise - fall) / 4
    return 0.0


@inline
def record(s: Any, time: float, kind: int, m: Any, state: int) -> Any:
    """Add the row (lane, time, kind, state...) to the events, and return it."""
    entry = floats_at(s.events + 8 * s.used * (3 + s.size))
    entry[0], entry[1], entry[2] = s.first_lane + s.lane, time, kind
    for row in range(s.size):
        entry[3 + row] = m[state + row * LANES]
    s.used += 1
    return entry
