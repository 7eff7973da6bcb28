"""The record `s` through which Python and the pieces of the compiled time loop talk."""

import numba
import numpy as np

from labutil._engine.codegen.memory import Layout

_WHOLE = [
    *Layout._fields,
    "length",  # of the whole memory
    # The addresses of compiled functions, or 0 for those that this run does not need.
    *("step", "reset", "set_currents", "add_waveforms"),
    *("find_peaks", "attend_to_lanes", "attend", "try_step", "locate", "approach_escape"),
    # The addresses of arrays. `one` is a second memory, in which to work on a single lane.
    *("one", "events", "trace", "times", "points", "table"),
    *("event_rows", "frames", "width", "time_count", "point_count", "table_width"),  # their sizes
    *("implicit", "locate_spikes", "refractory"),  # true or false
    *("every", "origin"),  # the state after step i is frame (i − origin) / every of the trace
    "table_origin",  # the step in the table's first row
    *("lanes", "first_lane"),  # the part of the block that is in the memory
    *("i", "lane", "used"),  # the step and the lane in hand, and the rows of events so far
]
_REAL = ["dt", "end", "since", "t", "h"]  # t and h are those of the step in hand

SETTINGS = np.dtype([(name, np.int64) for name in _WHOLE] + [(name, np.float64) for name in _REAL])
RECORD = numba.from_dtype(SETTINGS)
