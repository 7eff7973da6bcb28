"""Many neurons from random starts, for maps of trajectories."""

from typing import Any, NamedTuple

import numpy as np

from labutil._engine.block import Block, make_scheme
from labutil.errors import require_memory, whole
from labutil.models.model import Model
from labutil.models.stimuli import Current


class Frames(NamedTuple):
    x: np.ndarray  # [frame, variable, neuron]; NaN for a neuron that blew up
    jumped: np.ndarray  # [frame, neuron]: whether a reset, kick or rebirth came before it


class Crowd:
    """Copies of a model, scattered over ``limits[variable] = (low, high)``."""

    def __init__(self, model: Model, size: int, limits: np.ndarray, seed: int = 0) -> None:
        self.size = whole("neurons", size, at_least=1)
        self._limits = limits
        require_memory(f"A crowd of {size:,} neurons", 2000 * size, "Use fewer neurons.")
        self._random = np.random.default_rng(whole("seed", seed, at_least=0))
        self._next = 0  # the oldest neuron
        self.x = np.empty((len(limits), self.size))
        self._jumped = np.empty(self.size, dtype=bool)
        self.rebirth(self.size, model)

    def rebirth(self, count: int, model: Model) -> None:
        """Move the oldest `count` neurons to new random starts."""
        chosen = (self._next + np.arange(count)) % self.size
        low, high = self._limits.T.copy()
        if model.reset is not None:
            high[0] = min(high[0], model.threshold)
        self.x[:, chosen] = self._random.uniform(low, high, (count, len(low))).T
        self._jumped[chosen] = True
        self._next = (self._next + count) % self.size

    def kick(self, size: float) -> None:
        """Add to every neuron's first variable."""
        self.x[0] += size
        self._jumped[:] = True

    def advance(
        self, model: Model, current: Any, dt: float, frames: int, every: int, step: int = 0
    ) -> Frames:
        """Return `frames` frames, `every` RK4 steps apart, going on from the time ``step * dt``."""
        require_memory(f"{frames} frames", 8 * frames * self.x.size, "Use fewer neurons.")
        scheme = make_scheme(model, "rk4", dt, locate_spikes=model.reset is not None)
        block = Block(model, scheme, Current.of(current), self.x, step)
        trace = np.empty((frames + 1, *self.x.shape))
        spikes = block.advance(step + frames * every, trace=trace, every=every, origin=step)
        jumped = np.zeros((frames, self.size), dtype=bool)
        jumped[0], self._jumped[:] = self._jumped, False
        if scheme.resets:
            frame = ((spikes.times / dt - step) // every).astype(int).clip(0, frames - 1)
            jumped[frame, spikes.lanes] = True
        self.x = block.lanes.x
        return Frames(trace[1:], jumped)
