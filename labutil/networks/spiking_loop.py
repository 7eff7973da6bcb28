"""A network's compiled time loop, for any model. `Network` states the order of its updates.

It steps tiles of LANES neurons, laid out as in codegen/memory.py. Here REFRACTORY is a number of
steps, RELEASE counts them down, and FREE is the share of the coming step in which the first
variable may move. The tiles of a large network would not fit into the processor's cache, so they
take turns in a single one, and keep only the rows in which they differ.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from labutil._engine.codegen.compiling import Kernel, inline
from labutil._engine.codegen.memory import (
    CONSTANT,
    FREE,
    HEIGHT,
    LANES,
    PINNED,
    REFRACTORY,
    RELEASE,
    RISE,
    STATE,
    Layout,
)
from labutil._engine.codegen.pointers import call, floats_at
from labutil.networks.poisson import Poisson, add_poisson
from labutil.networks.wiring import Wiring, send

FINE, BLEW_UP, BAD_RESET = 0, 1, 2
FIRED, SENT, CULPRIT = 0, 1, 2  # the places in Log.counts
WORK = 100_000_000  # deliveries, after which the loop returns: activity can grow all at once


class Neurons(NamedTuple):
    memory: np.ndarray  # [tile, row, lane], or a single tile that all share
    own: np.ndarray  # [tile, k, lane], what each tile puts into the shared one
    places: np.ndarray  # [k], where those rows go
    changing: int  # how many of them, from the first on, a step may change
    layout: Layout
    step: int  # the address of the printed step
    reset: int  # that of the printed reset, or 0
    implicit: bool
    refractory: bool  # whether any cell has such a time
    dt: float
    end: float
    wild: float  # an overshoot past which a step is taken again, shorter


class Synapses(NamedTuple):
    wiring: Wiring
    lag: int  # the whole steps between a spike and the step in which it acts
    arriving: np.ndarray  # [cell], the weights that begin to act in this step
    pulses: np.ndarray  # [step modulo those of a pulse, cell], what began then. Empty for kicks
    total: np.ndarray  # [cell], the sum of `pulses`
    late: float  # the part of its first step for which a pulse has not begun
    unused: float  # the part of its last step for which it is already over, or after a kick


class Inputs(NamedTuple):
    constant: np.ndarray  # [cell]
    noise: np.ndarray  # [cell], its SD. Empty if there is none
    ms: float  # in the model's unit of time
    columns: np.ndarray  # [cell], its waveform in the table
    poisson: Poisson


class Log(NamedTuple):
    """Every spike so far, which is also the queue of those that are on their way."""

    steps: np.ndarray  # how many were over when it was fired
    cells: np.ndarray
    counts: np.ndarray  # the spikes FIRED and SENT, and the CULPRIT of a failure


@Kernel
def advance_network(
    neurons: Neurons,
    synapses: Synapses,
    inputs: Inputs,
    random: np.random.Generator,
    table: np.ndarray,
    log: Log,
    first: int,
    last: int,
) -> tuple[int, int]:
    """Take steps `first` to `last`, or fewer if the log fills up or much work has been done.

    ``table[step - first, stage, waveform]`` holds the currents that change in time, if any do.
    Return the step reached, and FINE or the kind of failure.
    """
    size, counts, work = len(synapses.arriving), log.counts, 0
    for i in range(first, last):
        if counts[FIRED] + size > len(log.cells) or work > WORK:
            return i, FINE
        while counts[SENT] < counts[FIRED] and log.steps[counts[SENT]] + synapses.lag <= i:
            sender = log.cells[counts[SENT]]
            counts[SENT] += 1
            following = log.cells[min(counts[SENT], counts[FIRED] - 1)]
            work += send(synapses.wiring, sender, following, synapses.arriving)
        if len(inputs.poisson.table):
            add_poisson(inputs.poisson, synapses.arriving)

        t = i * neurons.dt
        h = min(neurons.dt, neurons.end - t)
        is_new_ms = np.floor(t / inputs.ms + 1e-9) != np.floor((t - neurons.dt) / inputs.ms + 1e-9)
        for start in range(0, size, LANES):
            tile = start // LANES
            address: Any = np.int64(neurons.memory[min(tile, len(neurons.memory) - 1)].ctypes.data)
            m, own = floats_at(address), neurons.own[tile]
            lanes = min(LANES, size - start)
            for row, place in enumerate(neurons.places):
                for k in range(lanes):
                    m[place + k] = own[row, k]
            if is_new_ms and len(inputs.noise):
                for k in range(lanes):
                    noise = inputs.noise[start + k] * random.standard_normal()
                    m[CONSTANT + k] = inputs.constant[start + k] + noise
            if len(synapses.pulses) or len(inputs.noise) or len(table):
                _set_currents(neurons.layout, synapses, m, start, lanes, i)
            if len(table):
                _add_waveforms(neurons.layout, table[i - first], inputs.columns[start:], m, lanes)
            if neurons.implicit:
                _step_implicitly(neurons, address, lanes, h)
            elif call(neurons.step, (m, lanes, h)) and neurons.wild < math.inf:
                _shorten_wild_steps(neurons, address, lanes, h)
            if not len(synapses.pulses):
                _kick(neurons.layout, synapses.arriving[start:], m, lanes, synapses.unused)
            if _end_step(neurons, m, lanes):
                status = _fire(neurons, log, address, start, lanes, i + 1)
                if status != FINE:
                    return i + 1, status
            for row, place in enumerate(neurons.places[: neurons.changing]):
                for k in range(lanes):
                    own[row, k] = m[place + k]
    return last, FINE


@inline
def _set_currents(
    layout: Layout, synapses: Synapses, m: Any, start: int, lanes: int, i: int
) -> None:
    """Give every stage the constant current, the noise, and the pulses' mean over step i."""
    span = len(synapses.pulses)
    arriving, total = synapses.arriving[start:], synapses.total[start:]
    if span == 0:
        for k in range(lanes):
            m[layout.currents + k] = m[CONSTANT + k]
    elif span == 1:
        share = 1 - synapses.late - synapses.unused
        for k in range(lanes):
            m[layout.currents + k] = m[CONSTANT + k] + share * arriving[k]
            arriving[k] = 0.0
    else:
        newest = synapses.pulses[i % span][start:]
        oldest = synapses.pulses[(i + 1) % span][start:]
        for k in range(lanes):
            newest[k] = arriving[k]
            arriving[k] = 0.0
        for k in range(lanes):
            acting = total[k] + newest[k]
            missing = synapses.late * newest[k] + synapses.unused * oldest[k]
            m[layout.currents + k] = m[CONSTANT + k] + acting - missing
            total[k] = acting - oldest[k]
    for row in range(layout.currents + LANES, layout.scratch, LANES):
        for k in range(lanes):
            m[row + k] = m[layout.currents + k]


@inline
def _add_waveforms(
    layout: Layout, values: np.ndarray, columns: np.ndarray, m: Any, lanes: int
) -> None:
    for stage in range(len(values)):
        for k in range(lanes):
            m[layout.currents + stage * LANES + k] += values[stage, columns[k]]


@inline
def _step_implicitly(neurons: Neurons, address: int, lanes: int, h: float) -> None:
    """Step lane by lane. No root on the way up is a spike, as it is in `simulate`."""
    for k in range(lanes):
        one = floats_at(address + 8 * k)
        call(neurons.step, (one, 1, h))
        if one[HEIGHT] == math.inf and neurons.reset and one[RISE] > 0:
            one[PINNED] = 1
            call(neurons.step, (one, 1, h))
            one[PINNED] = 0
            one[neurons.layout.trial] = one[neurons.layout.threshold]


@inline
def _shorten_wild_steps(neurons: Neurons, address: int, lanes: int, h: float) -> None:
    """Bisect the step of each lane that shot far past the threshold, until it ends just past it."""
    for k in range(lanes):
        one = floats_at(address + 8 * k)
        if not (one[HEIGHT] > neurons.wild and one[RISE] > 0):
            continue
        short, long = 0.0, h
        for _ in range(60):
            middle = (short + long) / 2
            call(neurons.step, (one, 1, middle))
            if one[HEIGHT] < 0:
                short = middle
            elif one[HEIGHT] > neurons.wild / 100:
                long = middle
            else:
                break
        else:
            call(neurons.step, (one, 1, h))  # no upstroke, but a blow-up


@inline
def _kick(layout: Layout, arriving: np.ndarray, m: Any, lanes: int, after: float) -> None:
    for k in range(lanes):
        m[layout.trial + k] += arriving[k] if m[FREE + k] > after + 1e-9 else 0.0
        arriving[k] = 0.0


@inline
def _end_step(neurons: Neurons, m: Any, lanes: int) -> int:
    """Accept the trial states. Set RISE to 1 where a lane fired or failed, and count those."""
    layout, resets, troubled = neurons.layout, neurons.reset != 0, 0
    for k in range(lanes):
        v, threshold = m[layout.trial + k], m[layout.threshold + k]
        fires = (v >= threshold) & (resets | ((m[STATE + k] < threshold) & (m[RELEASE + k] < 1)))
        needs_care = fires | (m[HEIGHT + k] == math.inf)
        m[RISE + k] = needs_care
        m[STATE + k] = v
        troubled += needs_care
    for row in range(LANES, layout.size * LANES, LANES):
        for k in range(lanes):
            m[STATE + row + k] = m[layout.trial + row + k]
    if neurons.refractory:
        for k in range(lanes):
            left = m[RELEASE + k] - 1 if m[RELEASE + k] > 1 else 0.0
            m[RELEASE + k] = left
            m[FREE + k] = (1 - left if left < 1 else 0.0) if resets else 1.0
    return troubled


@inline
def _fire(neurons: Neurons, log: Log, address: int, start: int, lanes: int, steps: int) -> int:
    """Log and reset the lanes that fired, and return FINE or the kind of failure."""
    layout, counts = neurons.layout, log.counts
    for k in range(lanes):
        one = floats_at(address + 8 * k)
        if one[RISE] == 0:
            continue
        counts[CULPRIT] = start + k
        # An upstroke may pass any bound within a step, if a reset brings it back.
        is_upstroke = neurons.reset and one[layout.threshold] <= one[STATE] < math.inf
        if one[HEIGHT] == math.inf and (neurons.implicit or not is_upstroke):
            return BLEW_UP
        log.steps[counts[FIRED]] = steps
        log.cells[counts[FIRED]] = start + k
        counts[FIRED] += 1
        one[RELEASE] = one[REFRACTORY]
        if not neurons.reset:
            continue
        if not call(neurons.reset, (one, 1, 0.0)):
            return BLEW_UP
        if one[STATE] >= one[layout.threshold]:
            return BAD_RESET
        one[FREE] = max(0.0, 1 - one[REFRACTORY])
    return FINE
