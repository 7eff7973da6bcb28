"""A block of neurons that step together: the Python side of the compiled time loop."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from labutil._engine import inputs, spike_steps, time_loop
from labutil._engine.block_memory import Memory
from labutil._engine.codegen.expressions import evaluate
from labutil._engine.codegen.in_python import first_cause, raise_interrupt
from labutil._engine.codegen.memory import LANES, RISE
from labutil._engine.codegen.reading import Equations, read
from labutil._engine.codegen.steppers import layout_of, resetter, stage_times, stepper
from labutil._engine.diagnosis import failure
from labutil._engine.loop_settings import SETTINGS
from labutil._engine.scheme import Scheme, make_scheme
from labutil._engine.time_loop import PEAK, UNSOLVED
from labutil.errors import count_steps
from labutil.models.model import Model
from labutil.models.stimuli import Current

__all__ = ["Block", "Events", "make_scheme"]

NO_TRACE = np.empty((0, 0, 0))
TABLE_SIZE = 1 << 18  # numbers, for as many steps as fit


class Events(NamedTuple):
    """Spikes and peaks, one an entry, in order of time within each lane."""

    lanes: np.ndarray
    times: np.ndarray
    kinds: np.ndarray  # SPIKE, FORCED or PEAK
    states: np.ndarray  # [spike, variable], before any reset

    def counted(self, dead_times: np.ndarray, last: np.ndarray) -> "Events":
        """Drop each spike that comes within its lane's dead time of the `last` that was kept.

        That array of times is brought up to date.
        """
        keep = np.ones(len(self.times), dtype=bool)
        for k in np.flatnonzero(self.kinds != PEAK):
            lane = self.lanes[k]
            keep[k] = self.times[k] - last[lane] > dead_times[lane] * (1 + 1e-9)
            if keep[k]:
                last[lane] = self.times[k]
        return Events(*(column[keep] for column in self))

    @staticmethod
    def join(parts: Sequence["Events"]) -> "Events":
        if len(parts) == 1:
            return parts[0]
        return Events(*map(np.concatenate, zip(*parts, strict=True)))


class Block:
    """Copies of one model, with the states ``x[variable, lane]``, all at the same time.

    Between calls of `advance`, the arrays in `lanes` may be changed in place, lane by lane. Of
    the parameters, that goes for those that were left varying when the `equations` were read.
    """

    def __init__(
        self,
        model: Model,
        scheme: Scheme,
        current: Current,
        x: np.ndarray,
        steps: int = 0,
        since: float = math.inf,
        peaks: bool = False,
        equations: Equations | None = None,
    ) -> None:
        method, width = scheme.tableau, x.shape[1]
        if method.implicit and width > 1:
            raise ValueError("This steps many neurons at once, which needs an explicit method.")
        self.model, self.scheme, self.current = model, scheme, current
        self.equations = equations or read(model)
        layout = layout_of(self.equations, method)
        self._memory = Memory(layout, current, width)
        self.lanes, self.log = self._memory.lanes, self._memory.log
        self.lanes.parameters.T[:] = [getattr(model, name) for name in self.equations.names]
        self.lanes.constant[:] = current.constant
        self.lanes.refractory[:] = scheme.refractory
        self.restart(x, steps)

        self._record = np.zeros(1, SETTINGS)
        self._settings = self._record[0]
        self._set(**layout._asdict(), length=self._memory.work.size, width=width, since=since)
        self._set(dt=scheme.dt, implicit=method.implicit, locate_spikes=scheme.locate_spikes)
        self._set(one=self._memory.one.ctypes.data)
        self._set(events=self.log.events.ctypes.data, event_rows=len(self.log.events))
        self._set_times()
        has_waveforms = len(self.lanes.stimuli) < len(current.stimuli)
        self.use_waveforms([inputs.waveform_in(current)] if has_waveforms else [])
        self._link(peaks)

    def _set(self, **values: float) -> None:
        for name, value in values.items():
            self._settings[name] = value

    def _set_times(self) -> None:
        """Tell the time loop at which fractions of a step it needs the current."""
        method = self.scheme.tableau
        times = [0.0 if self.scheme.hold_input else time for time in stage_times(method)]
        self._fractions = np.array([*times, *inputs.points_for(method)])
        points = self._fractions[len(times) :]
        self._set(times=self._fractions.ctypes.data, time_count=len(times))
        self._set(points=points.ctypes.data, point_count=len(points))

    def _link(self, peaks: bool) -> None:
        """Compile the pieces that this run needs, now and not under a progress bar."""
        pieces: dict[str, Any] = {
            "step": stepper(self.equations, self.scheme.tableau),
            "attend_to_lanes": time_loop.attend_to_lanes,
            "attend": spike_steps.note_spike,
            "try_step": spike_steps.try_step,
            "locate": spike_steps.locate,
        }
        if self.scheme.resets:
            pieces["reset"] = resetter(self.equations)
            pieces["attend"] = spike_steps.step_with_resets
            pieces["approach_escape"] = spike_steps.approach_escape
        if self.current.stimuli:
            pieces["set_currents"] = inputs.set_currents
        if self._waveforms:
            pieces["add_waveforms"] = inputs.add_waveforms
        if peaks:
            pieces["find_peaks"] = time_loop.find_peaks
        self._set(**{name: piece.address for name, piece in pieces.items()})
        addresses = self._record.ctypes.data, self._memory.work.ctypes.data
        self._advance = partial(time_loop.advance.run, *addresses)

    def restart(self, x: np.ndarray, steps: int = 0) -> None:
        """Put the lanes at the states `x`, with a clean log."""
        self.lanes.x[:], self.steps = x, steps
        self._memory.clean()
        self._last_spikes = np.full(len(self.lanes.constant), -math.inf)

    @property
    def first_slopes(self) -> np.ndarray:
        """Each lane's slope of the first variable, at the start of the last step."""
        return self._memory.all[RISE // LANES]

    def use_step(self, dt: float) -> None:
        """Change the step, and note extremes from the start. `restart` comes next."""
        self.scheme = self.scheme._replace(dt=dt)
        self._set(dt=dt, since=0)
        self.use_waveforms(self._waveforms)

    def use_waveforms(self, waveforms: list[Current]) -> None:
        """Set the tabulated part of the current: none, one for all lanes, or one for each."""
        self._waveforms = waveforms
        self._tabulated: tuple[range, float, int] = range(0), math.nan, 0

    def follow_parameters(self) -> None:
        """Work out each lane's threshold anew, after its parameters have changed."""
        rows = dict(zip(self.equations.parameters, self.lanes.parameters, strict=True))
        (self.lanes.parameters[-1],) = evaluate([self.equations.threshold], rows)

    def advance(
        self,
        last: int,
        end: float = math.inf,
        trace: np.ndarray = NO_TRACE,
        every: int = 1,
        origin: int = 0,
    ) -> Events:
        """Go on to step `last`, never past the time `end`, and return the events on the way.

        ``trace[k]`` receives the state at step ``origin + k * every``, as that step is reached.
        A lane that fails turns to NaN, and `log.status` says why.
        """
        is_plain = trace.dtype == float and trace.flags.c_contiguous
        if trace.size and not (is_plain and trace.shape[1:] == self.lanes.x.shape):
            raise ValueError("trace must be a plain array of floats, as [frame, variable, lane].")
        self._set(end=end, every=every, origin=origin, trace=trace.ctypes.data, frames=len(trace))
        self._set(refractory=self.scheme.resets and bool(self.lanes.refractory.any()))
        self._memory.currents[:] = self.lanes.constant
        self._before = self._memory.all.copy(), self.steps, end
        found = [self.log.events[:0]]
        for first_lane in range(0, len(self.lanes.constant), LANES):
            found += self._advance_lanes(first_lane, last, end)
        raise_interrupt()
        self.steps = max(self.steps, last)
        rows = np.concatenate(found)
        events = Events(rows[:, 0].astype(int), rows[:, 1], rows[:, 2], rows[:, 3:])
        if not self.scheme.resets and self.lanes.refractory.any():
            return events.counted(self.lanes.refractory, self._last_spikes)
        return events

    def _advance_lanes(self, first_lane: int, last: int, end: float) -> list[np.ndarray]:
        """Take as many lanes as are stepped at once on to step `last`, and return their events."""
        own = self._memory.all[:, first_lane : first_lane + LANES]
        work = self._memory.work[:, : own.shape[1]]
        self._set(first_lane=first_lane, lanes=own.shape[1])
        work[:] = own
        found, step = [], self.steps
        while step < last:
            stop = self._prepare_table(step, last, end, first_lane) if self._waveforms else last
            self._set(used=0)
            try:
                step = int(self._advance(step, stop))
            except SystemError as error:  # Ctrl-C came on the way into a model's own Python
                raise first_cause(error) from None
            found.append(self.log.events[: self._settings["used"]].copy())
        own[:] = work
        return found

    def _prepare_table(self, step: int, last: int, end: float, first_lane: int) -> int:
        """See that the table holds `step`, and return how far towards `last` it reaches."""
        if len(self._waveforms) == 1:
            first_lane = 0  # one table serves all
        steps, tabulated_end, tabulated_lane = self._tabulated
        if step not in steps or (end, first_lane) != (tabulated_end, tabulated_lane):
            waveforms = self._waveforms[first_lane : first_lane + LANES]
            dt = self.scheme.dt
            room = max(256, TABLE_SIZE // (len(waveforms) * len(self._fractions)))
            final = count_steps(end, dt) if end < math.inf else last
            steps = range(step, min(max(final, step + 1), step + room))
            self._table = inputs.tabulate(waveforms, self._fractions, steps, dt, end)
            self._set(table=self._table.ctypes.data, table_width=len(waveforms), table_origin=step)
            self._tabulated = steps, end, first_lane
        return min(last, steps.stop)

    def raise_failure(self) -> None:
        """Raise SimulationError if any lane has failed."""
        if not self.log.status.any():
            return
        lane = np.nanargmin(self.log.failed_at)
        time = float(self.log.failed_at[lane])
        unsolved = self.log.status[lane] == UNSOLVED
        # Run again to the start of the step that failed, so that Python can look into it.
        after, reached = self._memory.all.copy(), self.steps
        self._memory.all[:], self.steps, end = self._before
        self.advance(count_steps(time, self.scheme.dt) - 1, end)
        state = self.lanes.x[:, lane].copy()
        start = self.steps * self.scheme.dt
        self._memory.all[:], self.steps = after, reached
        raise failure(self.model, self.scheme, self.current, state, start, time, unsolved)
