"""One run of a network: the Python side of its compiled time loop."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from labutil._engine import step_check
from labutil._engine.block import Block
from labutil._engine.block_memory import aligned
from labutil._engine.cautions import Caution, about_inputs, warn_of
from labutil._engine.codegen import memory
from labutil._engine.codegen.expressions import Node, evaluate, parameters_in
from labutil._engine.codegen.in_python import raise_interrupt
from labutil._engine.codegen.memory import LANES
from labutil._engine.codegen.reading import Equations
from labutil._engine.codegen.steppers import layout_of, resetter, stage_times, stepper
from labutil._engine.inputs import tabulate
from labutil._engine.progress import chunks
from labutil._engine.scheme import Scheme
from labutil.errors import SimulationError, blow_up, count_steps, require_memory
from labutil.methods import NETWORK_METHODS, Method
from labutil.models.model import Model
from labutil.models.stimuli import Current
from labutil.networks.cells import Currents, Vetted, per_cell
from labutil.networks.poisson import Poisson
from labutil.networks.spiking_loop import (
    BAD_RESET,
    CULPRIT,
    FINE,
    FIRED,
    Inputs,
    Log,
    Neurons,
    Synapses,
    advance_network,
)
from labutil.networks.wiring import Wiring

TABLE_SIZE = 1 << 23  # currents, for as many steps as fit
WILD = 2  # times the first variable's range: an overshoot that would spoil the other variables
CACHE_SIZE = 1 << 20  # bytes of tiles, past which they share one
VETTED_STEP = 1.0  # ms. Up to here, the step is part of a published network, and is not tested
NOISE, POISSON = 3, 4  # streams of random numbers. Lower ones are for drawing a network
MILLISECOND = {"ms": 1.0, "s": 0.001, "": 1.0}  # in each unit of time that a model may have


class Plan(NamedTuple):
    """A network's settings, once they have been checked. Each array has one entry per cell."""

    model: Model
    equations: Equations
    method: Method
    wiring: Wiring
    parameters: dict[str, np.ndarray]
    starts: np.ndarray  # [variable, cell]
    currents: Currents
    noise: np.ndarray
    poisson_rate: np.ndarray
    poisson_weight: np.ndarray
    refractory: np.ndarray
    delay: float
    pulse: float | None
    seed: int
    excitatory: np.ndarray

    @property
    def ms(self) -> float:
        """A millisecond in the model's unit of time. A time with no unit counts as ms."""
        return MILLISECOND[self.model.time_unit]


def find_spikes(plan: Plan, duration: float, dt: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the time of each spike, and the cell that fired it."""
    steps, size = count_steps(duration, dt), plan.wiring.size
    synapses, inputs = _synapses(plan, dt, steps), _inputs(plan, dt)
    neurons = _neurons(plan, dt, duration)
    random = np.random.default_rng([plan.seed, NOISE])
    loop = neurons, synapses, inputs, random
    room = np.empty((2, 2 * size + 65536), dtype=np.int64)
    log = Log(room[0], room[1], np.zeros(3, dtype=np.int64))
    table, tabulated = np.empty((0, 0, 0)), range(0)
    advance_network.compiled_for(*loop, table, log, 0, 0)  # now, not under a progress bar

    for step, last in chunks(steps, first_size=2_000_000 // size):
        while step < last:
            if step not in tabulated:
                table, tabulated = _table(plan, range(step, steps), dt, duration)
            ahead = table[step - tabulated.start :]
            stop = min(last, tabulated.stop)
            log = _with_room(log, size)
            step, status = advance_network(*loop, ahead, log, step, stop)
            raise_interrupt()
            if status != FINE:
                raise _failure(plan, status, log.counts[CULPRIT], min(step * dt, duration), dt)
    warn_of(_cautions(plan, duration, dt), stacklevel=4)
    count = log.counts[FIRED]
    return np.minimum(log.steps[:count] * dt, duration), log.cells[:count].copy()


def _in_steps(time: np.ndarray | float, dt: float) -> np.ndarray:
    """Return time / dt, as a whole number where only rounding says otherwise."""
    steps = np.divide(time, dt)
    return np.where(np.abs(steps - steps.round()) <= 1e-12 * steps, steps.round(), steps)


def _constants(plan: Plan) -> dict[Node, Any]:
    """Return the value or values of each of the equations' parameters, the threshold included."""
    equations = plan.equations
    values = [plan.parameters.get(name, getattr(plan.model, name)) for name in equations.names]
    known = dict(zip(equations.parameters, values, strict=True))
    (threshold,) = evaluate([equations.threshold], known)
    known[equations.parameters[-1]] = per_cell("The threshold", threshold, plan.wiring.size)
    return known


def _neurons(plan: Plan, dt: float, duration: float) -> Neurons:
    equations, size = plan.equations, plan.wiring.size
    layout = layout_of(equations, plan.method)
    count = math.ceil(size / LANES)
    require_memory(f"A run of {size:,} neurons", 16 * count * layout.stimuli, "Use fewer.")
    rows = np.zeros((layout.stimuli // LANES, count * LANES))

    def rows_from(first: int, stop: int) -> np.ndarray:
        return rows[first // LANES : stop // LANES, :size]

    rows[memory.CONSTANT // LANES, :size] = plan.currents.constant
    rows[memory.REFRACTORY // LANES, :size] = _in_steps(plan.refractory, dt)
    rows[memory.FREE // LANES] = 1
    rows_from(memory.STATE, layout.trial)[:] = plan.starts
    rows_from(layout.currents, layout.scratch)[:] = plan.currents.constant
    parameters = rows_from(layout.parameters, layout.currents)
    for row, values in zip(parameters, _constants(plan).values(), strict=True):
        row[:] = values

    is_held = bool(plan.refractory.any())
    changing = list(range(memory.STATE, layout.trial, LANES))
    if is_held:
        changing += [memory.RELEASE, memory.FREE]
    if plan.noise.any():
        changing.append(memory.CONSTANT)
    tiles = _tiles(rows, size, changing)
    step = stepper(equations, plan.method).address
    reset = resetter(equations).address if equations.reset else 0
    # In a first-order step, the other variables do not see how far the first one overshoots.
    has_stages = plan.method.order > 1 and equations.reset
    wild = WILD * float(np.ptp(plan.model.ranges[0])) if has_stages else math.inf
    return Neurons(*tiles, layout, step, reset, plan.method.implicit, is_held, dt, duration, wild)


def _tiles(
    rows: np.ndarray, size: int, changing: list[int]
) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
    """Return the first four fields of `Neurons`, from every cell's ``rows[row, cell]``."""
    tiles = rows.reshape(len(rows), -1, LANES).swapaxes(0, 1)
    if rows.nbytes <= CACHE_SIZE:
        changing, places = [], np.empty(0, dtype=np.int64)
        in_use = tiles
    else:
        differs = (rows[:, :size] != rows[:, :1]).any(axis=1)
        steady = np.setdiff1d(LANES * np.flatnonzero(differs), changing)
        places = np.array([*changing, *steady], dtype=np.int64)
        in_use = tiles[:1]
    own = tiles[:, places // LANES]
    return _aligned_copy(in_use), _aligned_copy(own), places, len(changing)


def _aligned_copy(array: np.ndarray) -> np.ndarray:
    copy = aligned(array.size).reshape(array.shape)
    copy[:] = array
    return copy


def _synapses(plan: Plan, dt: float, steps: int) -> Synapses:
    size = plan.wiring.size
    delay = min(float(_in_steps(plan.delay, dt)), steps + 1.0)
    if plan.pulse is None:
        lag = max(math.ceil(delay), 1) - 1
        span, late, unused = 0, 0.0, -delay % 1
    else:
        lag, late = math.floor(delay), delay % 1
        span = count_steps(late * dt + plan.pulse, dt)
        unused = span - late - plan.pulse / dt
        fix = "Shorten the pulse or take a larger dt."
        require_memory(f"A pulse of {span:,} steps", 8 * size * span, fix)
    arriving, total = _aligned_copy(np.zeros(size)), _aligned_copy(np.zeros(size))
    return Synapses(plan.wiring, lag, arriving, np.zeros((span, size)), total, late, unused)


def _inputs(plan: Plan, dt: float) -> Inputs:
    means = plan.poisson_rate * dt / (1000 * plan.ms)
    poisson = Poisson.of(means, plan.poisson_weight, plan.seed, POISSON)
    noise = plan.noise if plan.noise.any() else np.empty(0)
    return Inputs(plan.currents.constant, noise, plan.ms, plan.currents.columns, poisson)


def _table(plan: Plan, steps: range, dt: float, duration: float) -> tuple[np.ndarray, range]:
    """Return the waveforms' values for as many of the steps as fit, and which those are."""
    waveforms, fractions = plan.currents.waveforms, np.array(stage_times(plan.method))
    if not waveforms:
        return np.empty((0, 0, 0)), steps
    fitting = TABLE_SIZE // (len(waveforms) * len(fractions))
    steps = steps[: np.clip(fitting, 1, 65536)]
    return tabulate(waveforms, fractions, steps, dt, duration), steps


def _with_room(log: Log, size: int) -> Log:
    """Return a log that can take a spike from every cell."""
    count = log.counts[FIRED]
    if count + size <= len(log.cells):
        return log
    require_memory(f"A run of more than {count:,} spikes", 48 * len(log.cells), "Shorten it.")
    room = np.empty((2, 2 * len(log.cells)), dtype=np.int64)
    room[0, :count], room[1, :count] = log.steps[:count], log.cells[:count]
    return log._replace(steps=room[0], cells=room[1])


def _failure(plan: Plan, status: int, cell: int, time: float, dt: float) -> SimulationError:
    model = plan.model
    when = f"t = {time:g} {model.time_unit}".strip()
    if status == BAD_RESET:
        return SimulationError(
            f"The run stopped at {when}. {type(model).__name__}.reset does not put neuron {cell} "
            "below its threshold, so each spike would set off another.",
            time,
        )
    if plan.method.implicit:
        advice = f"Try a smaller step, such as dt={dt / 2:g}."
        words = f"The implicit step of neuron {cell} to {when} did not converge. {advice}"
        return SimulationError(words, time)
    error = blow_up(time, model.time_unit, "dt", dt)
    return SimulationError(f"{error} The first neuron to fail was number {cell}.", time)


def _cautions(plan: Plan, duration: float, dt: float) -> list[Caution]:
    stimuli = [stimulus for waveform in plan.currents.waveforms for stimulus in waveform.stimuli]
    cautions = [*about_inputs(stimuli, duration, dt), _check_step(plan, duration, dt)]
    equations = plan.equations
    used = parameters_in([*equations.slopes, *(equations.reset or ()), equations.threshold])
    for name in sorted(plan.parameters.keys() - used):
        cautions.append(
            f"{name} in cells changes nothing once the run has begun: the derivatives, the reset "
            f"and the threshold do not use self.{name}. For a starting value, use x0."
        )
    delay = float(_in_steps(plan.delay, dt))
    if plan.pulse is None and delay % 1:
        cautions.append(
            f"A kick lands at the end of a step, so at dt = {dt:g} the delay of {plan.delay:g} "
            f"acts as one of {math.ceil(delay) * dt:g}. Take a step that divides the delay."
        )
    return cautions


def _trial(plan: Plan, scheme: Scheme, cells: np.ndarray) -> Block:
    """Return some of the neurons with their own currents, and with no synapses or noise."""
    waveforms = plan.currents.waveforms
    # A function, so that the block takes even a pulse from a table, as the network does.
    current = Current.of(waveforms[0].__call__) if waveforms else Current()
    starts = plan.starts[:, cells]
    block = Block(plan.model, scheme, current, starts, equations=plan.equations)
    for row, values in zip(block.lanes.parameters, _constants(plan).values(), strict=True):
        row[:] = values[cells] if np.ndim(values) else values
    block.lanes.constant[:] = plan.currents.constant[cells]
    block.lanes.refractory[:] = plan.refractory[cells]
    if waveforms:
        block.use_waveforms([waveforms[column] for column in plan.currents.columns[cells]])
    return block


def _check_step(plan: Plan, duration: float, dt: float) -> Caution:
    if isinstance(plan.parameters, Vetted) and dt <= VETTED_STEP:
        return None
    method = next(name for name, known in NETWORK_METHODS.items() if known is plan.method)
    scheme = Scheme(method, dt, False, True, plan.model.reset is not None)
    trial = partial(_trial, plan, scheme)
    neurons = step_check.Neurons(trial, plan.wiring.size, "neuron {}".format)
    return step_check.check_step(neurons, scheme, duration)
