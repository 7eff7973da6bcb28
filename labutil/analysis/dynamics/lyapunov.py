"""The largest Lyapunov exponent, from the equations."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from labutil._engine.block import Block, Scheme, make_scheme
from labutil._engine.progress import progress_bar
from labutil.analysis.dynamics.vector_field import Field
from labutil.errors import SimulationError, count_steps, positive, require_memory, whole
from labutil.models.model import Model, require_model
from labutil.models.stimuli import Current

GAP = 1e-9  # between a run and its neighbour, as a fraction of the model's ranges
LIMIT = 7.0  # the most, in natural logarithms, that the gap may change before it is restored
BATCHES = 20
NUDGE = 1e-3  # of the default start, as a fraction of the ranges
STEEPEST = 2.0  # the most that the step may be, in units of a spike's time of growth at its top


@dataclass(frozen=True, repr=False)
class Exponent:
    """In natural logarithms per unit of the model's time: multiply by 1000 for 1/s from ms."""

    exponent: float
    error: float  # the standard error
    unit: str
    caution: str = ""  # why this may not be the exponent of the equations

    def __repr__(self) -> str:
        unit = self.unit or "unit time"
        text = f"Lyapunov exponent {self.exponent:.4g} ± {self.error:.2g} per {unit}"
        return f"<{text}. {self.caution}>" if self.caution else f"<{text}>"


def lyapunov_exponent(
    model: Model,
    duration: float,
    dt: float = 0.01,
    method: str = "rk4",
    current: Any = 0.0,
    x0: Any = None,
    *,
    transient: float | None = None,
    runs: int = 1,
    hold_input: bool = False,
    seed: int = 0,
    check_step: bool = True,
) -> Exponent:
    """Return the mean rate at which neighbouring runs part, as `method` and `dt` compute them.

    A neighbour starts a tiny gap away, and is pulled back to that gap whenever it has strayed.
    The error comes from the scatter of the rate among 20 parts of each run.

    Parameters
    ----------
    duration : float
        The time over which the rate is averaged, after the transient.
    x0 : sequence, optional
        The default is a thousandth of the ranges from ``model.start()``, which may be an
        equilibrium, or lie on a line or a plane that runs never leave.
    transient : float, optional
        The default is a tenth of the duration.
    runs : int
        The number of runs, from starts a millionth of the ranges apart. They share vector
        instructions, so eight cost about as much as two.
    check_step : bool
        Measure again with half the step, which doubles the work. If that overturns the result,
        raise SimulationError. Euler's and the midpoint method are chosen to study their errors, so
        they are checked against RK4, and an overturned result is returned with a `.caution`.

    The other arguments are those of `simulate`, except that the method must be explicit.

    Examples
    --------
    >>> from labutil import FitzHughNagumo
    >>> round(lyapunov_exponent(FitzHughNagumo(), duration=5000, dt=0.1).exponent, 3)
    -0.15
    """
    require_model(model)
    scheme = make_scheme(model, method, dt, model.reset is not None, hold_input)
    duration, runs = positive("duration", duration), whole("runs", runs, at_least=1)
    if transient is None:
        transient = duration / 10
    transient = positive("transient", transient, or_zero=True)
    settle, steps = count_steps(transient, scheme.dt), count_steps(duration, scheme.dt)
    if steps < BATCHES:
        raise ValueError(
            f"The duration must be at least {BATCHES} steps long, and should be far longer."
        )
    require_memory(f"{runs:,} runs", 4000 * runs, "Use fewer runs.")

    scale = np.diff(model.ranges)
    random = np.random.default_rng(whole("seed", seed, at_least=0))
    scatter, direction = random.normal(size=(2, len(scale), runs))
    start = _nudged(model, random) if x0 is None else model.state(x0)
    scatter[:, 0] = 0  # the first run begins at the very start
    starts = start[:, None] + 1e-6 * scale * scatter
    neighbours = starts + GAP * scale * direction / np.linalg.norm(direction, axis=0)
    pairs = _Pairs(model, scheme, Current.of(current), np.hstack([starts, neighbours]))
    with progress_bar(settle + steps) as bar:
        pairs.advance(settle, bar)
        settled = pairs.block.lanes.x.copy()
        found = pairs.measure(steps, bar)

    if check_step:
        if found.exponent > found.error:  # a spike that is not followed can only feign chaos
            _require_resolved_spikes(pairs)
        if objection := _objection(found, pairs.block, settled, settle, steps):
            if scheme.tableau.order < 4:
                return replace(found, caution=objection)
            raise SimulationError(
                f"{objection} Use a smaller dt, or a longer transient if the run is slow to "
                "settle. For the exponent of these very steps, pass check_step=False."
            )
    if found.exponent > 3 * found.error and 0.5 < found.exponent * duration < -np.log(NUDGE):
        words = "Neighbours parted too little to tell chaos from a slow start. Run for longer."
        return replace(found, caution=words)
    return found


def _nudged(model: Model, random: np.random.Generator) -> np.ndarray:
    """Return the default start, moved a little towards the middle of the ranges."""
    start, (low, high) = model.state(), model.ranges.T
    inwards = np.where(start > (low + high) / 2, -1, 1)
    return start + inwards * NUDGE * (high - low) * random.uniform(0.5, 1, len(start))


class _Pairs:
    """Runs in the first half of a block's lanes, and their neighbours in the second."""

    def __init__(
        self, model: Model, scheme: Scheme, current: Current, x: np.ndarray, steps: int = 0
    ) -> None:
        self.block = Block(model, scheme, current, x, steps)
        self.runs, self.scale = x.shape[1] // 2, np.diff(model.ranges)
        self.own, self.neighbour = np.hsplit(self.block.lanes.x, 2)
        self.tops = np.empty((0, len(x)))  # the states at the latest spikes
        self._stride = 16

    def advance(self, mark: int, bar: Any) -> np.ndarray:
        """Go on to the step `mark`, and return the logarithm of each gap's growth."""
        block, own, neighbour = self.block, self.own, self.neighbour
        growth = np.zeros(self.runs)
        longest = max(1, 200_000 // self.runs)  # steps between two looks at the gaps
        while block.steps < mark:
            before, state = block.steps, block.lanes.x.copy()
            spikes = block.advance(min(mark, before + self._stride))
            block.raise_failure()
            gap = np.linalg.norm((neighbour - own) / self.scale, axis=0)
            change = np.log(np.maximum(gap, 1e-300) / GAP)
            if np.abs(change).max() > LIMIT and self._stride > 1:
                block.steps, block.lanes.x[:] = before, state
                self._stride //= 2
                continue
            if not gap.all():
                raise ValueError("Neighbouring runs merge exactly, so the exponent is −∞.")
            neighbour[:] = own + (neighbour - own) * (GAP / gap)
            growth += change
            if len(spikes.states):
                self.tops = spikes.states
            bar.update(block.steps - before)
            if np.abs(change).max() < LIMIT / 2:
                self._stride = min(longest, self._stride + 1 + self._stride // 4)
        return growth

    def measure(self, steps: int, bar: Any) -> Exponent:
        """Return the exponent over the next so many steps."""
        dt = self.block.scheme.dt
        self.tops = self.tops[:0]  # forget the spikes of the transient
        marks = self.block.steps + np.linspace(0, steps, BATCHES + 1).astype(int)
        growth = np.array([self.advance(mark, bar) for mark in marks[1:]])
        rates = growth / (np.diff(marks)[:, None] * dt)
        exponent = growth.mean(axis=1).sum() / (steps * dt)
        # Runs that have not parted are copies of each other, and count as one.
        parted = (np.ptp(self.own, axis=1) > 1e-3 * self.scale[:, 0]).any()
        error = rates.std(ddof=1) / np.sqrt(BATCHES * (self.runs if parted else 1))
        return Exponent(float(exponent), float(error), self.block.model.time_unit)


def _require_resolved_spikes(pairs: _Pairs) -> None:
    """Refuse a spike that outruns the step.

    Its error then depends on where in a step it falls, which parts neighbours as chaos would. That
    false rate is the same at half the step, so a second measurement would not show it.
    """
    model, dt = pairs.block.model, pairs.block.scheme.dt
    if model.reset is None or not len(pairs.tops):
        return
    tops = pairs.tops.T.copy()
    tops[0] = model.threshold
    rate = Field(model, pairs.block.current.constant).jacobian(tops)[:, 0, 0].max()
    if rate * dt > STEEPEST:
        raise SimulationError(
            f"The step dt = {dt:g} cannot follow a spike up to the threshold of "
            f"{model.threshold:g}, and its errors would look like chaos. That needs a dt below "
            f"{1 / rate:.1g}. Use a smaller dt, or lower the threshold: the top of so fast a spike "
            "takes almost no time. For the exponent of these very steps, pass check_step=False."
        )


def _objection(found: Exponent, block: Block, x: np.ndarray, settle: int, steps: int) -> str:
    """Measure again from the state `x` with finer steps, and say so if they overturn `found`."""
    scheme = block.scheme
    method = scheme.method if scheme.tableau.order >= 4 else "rk4"
    # First a quick look, over half the time. A disagreement may be chance, so then a full one.
    for finer, count in ((2, steps), (4, 4 * steps)):
        fine = scheme._replace(method=method, dt=scheme.dt / finer)
        with progress_bar(count) as bar:
            pairs = _Pairs(block.model, fine, block.current, x, finer * settle)
            other = pairs.measure(count, bar)
        chance = 3 * np.hypot(found.error, other.error) + 1 / (steps * scheme.dt)
        if abs(found.exponent - other.exponent) <= chance + 0.1 * abs(other.exponent):
            return ""
    return (
        f"The step decides this exponent: {scheme.tableau.label} at dt = {scheme.dt:g} gives "
        f"{found.exponent:.3g} ± {found.error:.1g}, but {fine.tableau.label} at dt = {fine.dt:g} "
        f"gives {other.exponent:.3g} ± {other.error:.1g}."
    )
