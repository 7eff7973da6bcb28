"""The time to the first spike, from the Fokker–Planck equation.

In y = (V − v_ss)/σ and u = t/τ, the equation is ∂ρ/∂u = ∂(yρ)/∂y + ½ ∂²ρ/∂y². Probability sits on
an even grid and hops between neighbours, at Scharfetter and Gummel's exponentially fitted rates.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from labutil.errors import SimulationError, positive, require_memory
from labutil.models.noisy_lif import NoisyLIF, require_lif
from labutil.noise.density_steps import hop_in_time, hopping_rates, moments

CLEAR = 8.5  # SDs. Until the free Gaussian comes this near the threshold, it is the solution
TOLERANCES = np.array([4e-5, 4e-4])  # on the grid's relative error in the mean interval and the CV
MAX_CELLS = 60_000
RAREST = 4.0  # (threshold − v_ss)/σ. At this, the mean interval is some millions of τ


@dataclass(frozen=True, repr=False, eq=False)
class FirstPassage:
    """What `first_passage` returns. `t` is in ms since the end of the refractory time."""

    lif: NoisyLIF
    t: np.ndarray  # not evenly spaced
    density: np.ndarray  # 1/ms, of the first spike's time
    survival: np.ndarray  # the probability of no spike yet
    v: np.ndarray  # mV, up to the threshold
    rho: np.ndarray  # 1/mV, [t, v]. Row 0 is empty, as a delta cannot be sampled: see `rho_at`
    mean_isi: float  # ms, with the refractory time
    cv: float

    @property
    def rate(self) -> float:
        """In Hz."""
        return 1000 / self.mean_isi

    def isi_density(self, intervals: Any) -> Any:
        """Return the density of intervals: `density`, delayed by the refractory time."""
        times = np.asarray(intervals) - self.lif.refractory
        return np.interp(times, self.t, self.density, left=0, right=0)

    def rho_at(self, t: float, v: Any) -> Any:
        """Return ρ at any time after 0, and any voltages."""
        if positive("t", t) < self.t[1]:
            return gaussian(np.asarray(v), *self.lif.free(t))
        place = float(np.interp(t, self.t, range(len(self.t))))
        row, part = divmod(place, 1)
        rows = self.rho[int(row) : int(row) + 2]
        rho = (1 - part) * rows[0] + part * rows[-1]
        if t > self.t[-1]:  # all have fired
            rho = np.zeros_like(rho)
        return np.interp(v, self.v, rho, left=0, right=0)

    def __repr__(self) -> str:
        return (
            f"<First passage: mean interval {self.mean_isi:.5g} ms, {self.rate:.5g} Hz, CV "
            f"{self.cv:.4g}>"
        )


def gaussian(x: Any, mean: float, sd: float) -> Any:
    return np.exp(-0.5 * ((x - mean) / sd) ** 2) / (sd * math.sqrt(2 * math.pi))


def require_resolution(resolution: float) -> None:
    if not 0.25 <= positive("resolution", resolution) <= 16:
        raise ValueError(f"resolution must be between 0.25 and 16, not {resolution:g}.")


class _Chain:
    """The grid, the hopping rates and the start, in y and u."""

    def __init__(self, lif: NoisyLIF) -> None:
        self.top = (lif.v_threshold - lif.v_ss) / lif.sigma
        times = np.geomspace(1e-12, 20, 1500)
        means, sds = lif.free(lif.tau * times)
        means = (means - lif.v_ss) / lif.sigma
        sds = sds / lif.sigma
        # Nearly regular firing has a long, narrow approach, which the grid need not cover.
        first = max(0, int(np.argmax(means + CLEAR * sds > self.top)) - 1)
        self.start = float(times[first])
        self.mean, self.sd = means[first], sds[first]
        self.clear = self.mean + CLEAR * self.sd <= self.top
        self.bottom = (means - 6.5 * sds)[first:].min()
        self.refractory = lif.refractory / lif.tau

    def lay(self, cells: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return each cell's rates of hopping up and down, and its probability at the start."""
        self.y, self.h = np.linspace(self.bottom, self.top, cells + 1, retstep=True)
        up, down = hopping_rates(self.y, 0.0, 1.0)
        start = gaussian(self.y[:-1], self.mean, self.sd)
        return up, down, start / start.sum()

    def statistics(self, mean: float, square: float) -> np.ndarray:
        """Return the mean interval and the CV, from the moments of the time after the start."""
        interval = self.refractory + self.start + mean
        return np.array([interval, math.sqrt(max(square - mean**2, 1e-300)) / interval])

    def statistics_on(self, cells: int) -> np.ndarray:
        """Return the mean interval and the CV on this many cells, with no steps in time."""
        up, down, start = self.lay(cells)
        mean, square = moments(up, down, start, np.empty((3, cells)))
        return self.statistics(mean, square)

    def choose_cells(self) -> int:
        """Return enough cells, judged by how two grids differ. The error falls as 1/cells²."""
        cells = max(200, math.ceil(3 * (self.top - self.bottom) / self.sd))
        while self.clear and cells <= MAX_CELLS:
            coarse = self.statistics_on(cells // 2)
            fine = self.statistics_on(cells)
            excess = (np.abs(coarse / fine - 1) / 3 / TOLERANCES).max()
            if excess <= 1:
                return cells
            cells = math.ceil(1.1 * cells * math.sqrt(excess))
        raise ValueError(
            f"This neuron needs more than {MAX_CELLS:,} cells: its noise is too weak for its "
            "drift, or its reset too near its threshold. lu.siegert gives the rate and CV of "
            "any neuron."
        )


def first_passage(lif: NoisyLIF, resolution: float = 1.0) -> FirstPassage:
    """Solve the Fokker–Planck equation, from a delta at the reset to an absorbing threshold.

    The domain, the grid and the time steps are chosen for 0.01 % in the mean interval and 0.1 % in
    the CV, and the run ends when the survival is below 10⁻⁹. A `resolution` of 2 halves the grid's
    spacing and the steps, and so quarters the error.

    Examples
    --------
    >>> round(first_passage(NoisyLIF(v_ss=-52, sigma=4)).rate, 1)
    31.6
    """
    require_lif(lif, NoisyLIF)
    require_resolution(resolution)
    chain = _Chain(lif)
    if chain.top > RAREST:
        raise ValueError(
            f"This neuron practically never fires: v_ss is {chain.top:.3g} σ below the threshold, "
            f"and the limit is {RAREST:g}. Raise v_ss or sigma, or get its rate from lu.siegert."
        )
    cells = round(chain.choose_cells() * resolution)
    rows = round(2500 * resolution)
    require_memory(f"A solution on {cells:,} cells", 8 * rows * cells, "Lower the resolution.")
    up, down, start = chain.lay(cells)
    rho = np.zeros((rows, cells + 1))
    u, survival = np.zeros((2, rows))
    rho[1, :-1] = start / (chain.h * lif.sigma)
    u[1] = chain.start
    survival[:2] = 1
    step = 0.01 * min(chain.sd**2, chain.sd / (abs(chain.mean) + 1e-9)) / resolution
    tolerance = 1e-5 / resolution**3
    work = np.empty((4, cells))
    used, clipped = hop_in_time(up, down, rho, u, survival, step, tolerance, work)
    if used > rows - 16 or not clipped < 1e-11:
        raise SimulationError(
            f"The Fokker–Planck solution of {lif} did not converge. lu.siegert gives its rate "
            "and CV."
        )

    rho, u, survival = rho[:used], u[:used], survival[:used]
    outflow = up[-1] * rho[:, -2] * chain.h * lif.sigma
    # For Crank–Nicolson steps, these midpoint sums give the moments with no error from the steps.
    areas = np.diff(u[1:]) * (survival[1:-1] + survival[2:]) / 2
    since = (u[1:-1] + u[2:]) / 2 - chain.start
    interval, cv = chain.statistics(areas.sum(), 2 * float(areas @ since))
    return FirstPassage(
        lif=lif,
        t=lif.tau * u,
        density=outflow / lif.tau,
        survival=survival,
        v=lif.v_ss + lif.sigma * chain.y,
        rho=rho,
        mean_isi=float(lif.tau * interval),
        cv=float(cv),
    )
