"""One neuron that runs a little at a time, while its input and its state are changed by hand."""

from collections import deque
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from labutil._engine.block import Block, make_scheme
from labutil._engine.codegen.reading import Equations
from labutil.models.model import Model
from labutil.models.stimuli import Current
from labutil.simulation import Run

METHOD = "rk4"
KEPT = 36_000  # pieces of the recording: at one for each frame, ten minutes of play


@dataclass(frozen=True, repr=False, eq=False)
class RecordedCurrent:
    """A current that holds each sampled value until the next."""

    t: np.ndarray
    values: np.ndarray

    def __call__(self, t: Any) -> Any:
        return self.values[(np.searchsorted(self.t, t, side="right") - 1).clip(0)]


class Session:
    """The state `x` of one neuron at step `step`, and all that it has done so far."""

    def __init__(self, model: Model, x0: Any, dt: float) -> None:
        self.model, self.x, self.dt, self.step = model, model.state(x0), dt, 0
        self._pieces: deque[Run] = deque(maxlen=KEPT)
        self.kicked_over = False

    def kick(self, size: float) -> None:
        """Add to the first variable. A kick over the threshold is a spike."""
        before, self.x[0] = self.x[0], self.x[0] + size
        self.kicked_over |= self.model.reset is None and before < self.model.threshold <= self.x[0]

    def advance(
        self, current: Current, samples: int, every: int, equations: Equations | None = None
    ) -> Run:
        """Take `samples` times `every` RK4 steps, and return them with the state they began at."""
        scheme = make_scheme(self.model, METHOD, self.dt)
        block = Block(self.model, scheme, current, self.x[:, None], self.step, equations=equations)
        trace = np.empty((samples + 1, len(self.x), 1))
        trace[0, :, 0], t = self.x, self.dt * (self.step + every * np.arange(samples + 1))
        spikes = block.advance(
            self.step + samples * every, trace=trace, every=every, origin=self.step
        )
        block.raise_failure()
        times, states = spikes.times, spikes.states
        if self.kicked_over:
            times, states = np.append(t[0], times), np.vstack([self.x, states])
        piece = Run(self.model, METHOD, self.dt, t, trace[:, :, 0], current, times, states)
        self.x, self.step, self.kicked_over = block.lanes.x[:, 0], block.steps, False
        self._pieces.append(piece)
        return piece

    def recording(self) -> Run:
        """Return everything so far as one run, which carries the latest model."""
        pieces = list(self._pieces)
        if not pieces:
            raise ValueError("Nothing has been recorded yet. Press Play, then ask again.")
        # Each piece starts where the last one ended, or where a kick or a click then put it.
        t = np.concatenate([*(piece.t[:-1] for piece in pieces), pieces[-1].t[-1:]])
        x = np.concatenate([*(piece.x[:-1] for piece in pieces), pieces[-1].x[-1:]])
        inputs = np.concatenate([piece.current(piece.t[:-1]) for piece in pieces])
        return replace(
            pieces[-1],
            t=t,
            x=x,
            current=RecordedCurrent(t[:-1], inputs),
            spike_times=np.concatenate([piece.spike_times for piece in pieces]),
            spike_states=np.concatenate([piece.spike_states for piece in pieces]),
            reset_states=np.concatenate([piece.after_spikes() for piece in pieces]),
        )
