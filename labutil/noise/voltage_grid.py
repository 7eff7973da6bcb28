"""The grid on which a population's density lives, and its steady state there."""

import math

import numpy as np

from labutil.errors import SimulationError
from labutil.models.noisy_lif import NoisyLIF
from labutil.noise.density_steps import dwell, hopping_rates
from labutil.noise.fokker_planck import MAX_CELLS


class Grid:
    """Points from `bottom` or below up to the threshold, with one of them on the reset.

    There are `cells` even gaps above the reset. Below it the gaps widen, so depth costs little.
    """

    def __init__(self, lif: NoisyLIF, cells: int, bottom: float) -> None:
        span = lif.v_threshold - lif.v_reset
        self.reset = math.ceil(cells * math.asinh((lif.v_reset - bottom) / span))  # its index
        if self.reset + cells > MAX_CELLS:
            raise SimulationError(
                f"This population needs more than {MAX_CELLS:,} cells: its noise is too weak for "
                "its input. Raise sigma, or lower the resolution."
            )
        places = np.arange(-self.reset, cells + 1) / cells
        self.v = lif.v_reset + span * np.where(places < 0, np.sinh(places), places)
        self.widths = np.gradient(self.v)

    def at_reset(self) -> np.ndarray:
        """Return each cell's probability when all neurons are at the reset."""
        p = np.zeros(len(self.v) - 1)
        p[self.reset] = 1.0
        return p

    def steady_state(self, lif: NoisyLIF) -> tuple[np.ndarray, float]:
        """Return each cell's probability and the rate in Hz, under the input of `lif`."""
        up, down = hopping_rates(self.v, lif.v_ss, lif.sigma**2)
        times = self.at_reset()
        dwell(up, down, times, np.empty((3, len(times))))
        p = times / (times.sum() + lif.refractory / lif.tau)
        return p, 1000 * up[-1] * p[-1] / lif.tau
