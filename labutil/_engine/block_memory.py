"""A block's numbers, laid out as codegen/memory.py says, with a name for each part."""

import math
from typing import NamedTuple

import numpy as np

from labutil._engine.codegen import memory
from labutil._engine.codegen.memory import LANES, STATE, STIMULUS, Layout
from labutil._engine.time_loop import FINE, SPIKES_A_STEP
from labutil.models.stimuli import SHAPES, Current

_CLEAN = {
    memory.STATUS: FINE,
    memory.FAILED_AT: math.nan,
    memory.PREVIOUS: math.nan,
    memory.HIGHEST: -math.inf,
    memory.LOWEST: math.inf,
    memory.FREE: 1,
}


class Lanes(NamedTuple):
    """What may differ between the neurons of a block. The last index is the lane."""

    x: np.ndarray  # [variable, lane], the state
    parameters: np.ndarray  # [parameter, lane], the threshold last
    constant: np.ndarray  # the constant part of the current
    refractory: np.ndarray
    stimuli: np.ndarray  # [pulse or sine, parameter, lane]


class Log(NamedTuple):
    """What the time loop reports."""

    events: np.ndarray  # rows of (lane, time, kind, state...)
    status: np.ndarray  # [lane], FINE, BLEW_UP or UNSOLVED
    failed_at: np.ndarray  # [lane], the time
    extremes: np.ndarray  # [2, lane], the highest and lowest first variable from the time `since`


class Memory:
    """`all[row, lane]` holds every lane. The time loop takes them into `work`, LANES at a time."""

    def __init__(self, layout: Layout, current: Current, width: int) -> None:
        pairs = zip(current.stimuli, current.all_gains, strict=True)
        shaped = [(stimulus, gain) for stimulus, gain in pairs if type(stimulus) in SHAPES]
        length = layout.stimuli + STIMULUS * len(shaped)
        self.all = np.zeros((length // LANES, width))
        self.work = aligned(length).reshape(-1, LANES)
        self.one = np.empty_like(self.work)  # for a lane that is stepped again, alone

        stimuli = self._rows(layout.stimuli, length).reshape(-1, STIMULUS // LANES, width)
        for rows, (stimulus, gain) in zip(stimuli, shaped, strict=True):
            shape = list(SHAPES).index(type(stimulus))
            rows.T[:] = shape, gain, *stimulus.parameters.values()
        self.currents = self._rows(layout.currents, layout.scratch)
        self.lanes = Lanes(
            x=self._rows(STATE, layout.trial),
            parameters=self._rows(layout.parameters, layout.currents),
            constant=self._row(memory.CONSTANT),
            refractory=self._row(memory.REFRACTORY),
            stimuli=stimuli[:, 2:],
        )
        most_in_a_step = min(width, LANES) * (SPIKES_A_STEP + 1)
        self.log = Log(
            events=np.empty((most_in_a_step + 4096, 3 + layout.size)),
            status=self._row(memory.STATUS),
            failed_at=self._row(memory.FAILED_AT),
            extremes=self._rows(memory.HIGHEST, memory.PREVIOUS),
        )

    def clean(self) -> None:
        """Forget failures, extremes and refractory times."""
        for row, value in _CLEAN.items():
            self.all[row // LANES] = value

    def _row(self, first: int) -> np.ndarray:
        return self.all[first // LANES]

    def _rows(self, first: int, stop: int) -> np.ndarray:
        return self.all[first // LANES : stop // LANES]


def aligned(length: int) -> np.ndarray:
    """Return room for so many floats, from the start of a cache line for speed."""
    room = np.empty(length + 8)
    skip = -room.ctypes.data % 64 // 8
    return room[skip : skip + length]
