"""Where a block of neurons keeps its numbers: in rows of one array, with a lane for each neuron.

Compiled code sees that array as flat, and each name here is where a row begins in it: a lane's
status is ``m[STATUS + lane]``. As the rows have a fixed length, the compiler can tell that they
do not overlap, and runs the lanes on the processor's vector instructions.
"""

from typing import NamedTuple

LANES = 128  # in a row: enough to pay for a call, and few enough for the processor's cache
BOUND = 1e9  # a state past this has blown up

CONSTANT = 0 * LANES  # the constant part of the current
REFRACTORY = 1 * LANES  # its length
RELEASE = 2 * LANES  # the time at which it ends
FREE = 3 * LANES  # 0 while it lasts, and otherwise 1
PINNED = 4 * LANES  # 1 if an implicit step is to hold the first variable at the threshold
RISE = 5 * LANES  # the first variable's slope at the start of the last step
HEIGHT = 6 * LANES  # how far above the threshold that step ended, or infinity if it failed
HIGHEST = 7 * LANES  # the first variable's extremes
LOWEST = 8 * LANES
PREVIOUS = 9 * LANES  # its value one step ago
STATUS = 10 * LANES
FAILED_AT = 11 * LANES
STATE = 12 * LANES  # the first of a row for each variable
STIMULUS = 5 * LANES  # the room for one pulse or sine: its shape, its gain and its parameters


class Layout(NamedTuple):
    """Where each part begins whose place depends on the model or on the method."""

    size: int  # the number of variables
    trial: int  # where a step leaves its result
    parameters: int
    threshold: int  # the last of them
    currents: int  # one for each time at which the method takes a slope
    scratch: int  # the stepper's own
    stimuli: int

    @staticmethod
    def of(size: int, parameters: int, times: int, scratch_rows: int) -> "Layout":
        trial = STATE + size * LANES
        first = trial + size * LANES
        currents = first + parameters * LANES
        scratch = currents + times * LANES
        stimuli = scratch + scratch_rows * LANES
        return Layout(size, trial, first, currents - LANES, currents, scratch, stimuli)
