"""A network as one population that hears its own rate: its steady states, and its density."""

import math
import warnings
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from labutil.errors import SimulationError, finite, positive
from labutil.models.noisy_lif import NoisyLIF, require_lif
from labutil.models.parameters import Parameters
from labutil.noise.activity import PopulationRate
from labutil.noise.eigenvalues import Loop, leading_eigenvalue
from labutil.noise.population import solve_population
from labutil.noise.population_run import Problem
from labutil.noise.siegert import steady_rate

FASTEST = 1e6  # Hz: with no refractory time, the search for steady rates ends here
SHORTEST_DELAY = 0.01  # ms, for the density
STEPS_PER_CYCLE = 30  # of the leading mode, at least


@dataclass(frozen=True, repr=False)
class MeanField:
    """A steady state, and its leading eigenvalue λ = growth + 2πi frequency."""

    lif: NoisyLIF  # with the whole input in this state
    rate: float  # Hz
    rates: tuple[float, ...]  # of all the steady states, rising
    growth: float  # 1/s
    frequency: float  # Hz; 0 if the eigenvalue is real

    @property
    def stable(self) -> bool:
        return self.growth < 0

    def __repr__(self) -> str:
        verdict = "stable" if self.stable else "unstable"
        text = (
            f"Mean field: {self.rate:.5g} Hz, {verdict}; the leading mode has the growth "
            f"{self.growth:+.4g}/s at {self.frequency:.4g} Hz"
        )
        if len(self.rates) > 1:
            text += f". It is one of the steady rates {_listed(self.rates)}"
        return f"<{text}>"


def _listed(rates: tuple[float, ...]) -> str:
    return ", ".join(f"{rate:.4g}" for rate in rates) + " Hz"


class Feedback(Parameters):
    """A population whose input depends on its own rate ν, in Hz, one delay earlier.

    v_ss = lif.v_ss + mean_gain × ν,    σ² = lif.sigma² + variance_gain × ν.

    Examples
    --------
    >>> lif = NoisyLIF(v_ss=40, sigma=2, tau=20, v_threshold=20, v_reset=10)
    >>> Feedback(lif, mean_gain=-0.5, variance_gain=1.45, delay=1.5).mean_field()
    <Mean field: 37.95 Hz, stable; the leading mode has the growth -134.9/s at 124.3 Hz>
    """

    lif: NoisyLIF  # with the input from outside alone
    mean_gain: float  # mV/Hz
    variance_gain: float  # mV²/Hz
    delay: float  # ms

    def validate(self) -> None:
        require_lif(self.lif, NoisyLIF)
        positive("delay", self.delay, or_zero=True)
        if self.variance_gain < 0:
            raise ValueError(
                f"variance_gain must be zero or positive, not {self.variance_gain:g}. Inhibition "
                "lowers the mean, but adds to the variance."
            )

    def _input(self, rate: Any) -> tuple[Any, Any]:
        variance = self.lif.sigma**2 + self.variance_gain * rate
        return self.lif.v_ss + self.mean_gain * rate, np.sqrt(variance)

    def at(self, rate: float) -> NoisyLIF:
        """Return the neuron with its whole input, while the population fires at `rate` Hz."""
        v_ss, sigma = self._input(positive("rate", rate, or_zero=True))
        return self.lif.replace(v_ss=v_ss, sigma=sigma)

    def output(self, rates: Any) -> Any:
        """Return Φ(ν): the steady rate of a neuron whose inputs fire at `rates`. Both are in Hz."""
        rates = np.asarray(rates, dtype=float)
        if not (np.isfinite(rates) & (rates >= 0)).all():
            raise ValueError("rates must be finite, and zero or positive.")
        return steady_rate(self.lif, *self._input(rates))

    def steady_rates(self) -> tuple[float, ...]:
        """Return every solution of Φ(ν) = ν, in Hz, from the lowest to the highest."""

        def surplus(rate: float, sign: float = 1.0) -> float:
            return sign * (float(self.output(rate)) - rate)

        fastest = 1000 / max(self.lif.refractory, 1000 / FASTEST)
        rates = np.append(0.0, np.geomspace(1e-6, fastest, 64))
        values = self.output(rates) - rates
        # Two solutions can hide between neighbouring points, where Φ(ν)/ν turns back near 1.
        gaps = np.abs(values[1:] / rates[1:])
        is_dip = (gaps[1:-1] < gaps[:-2]) & (gaps[1:-1] < gaps[2:]) & (gaps[1:-1] < 0.5)
        for k in 2 + np.flatnonzero(is_dip):
            sign = np.sign(values[k])
            if sign == np.sign(values[k - 1]) == np.sign(values[k + 1]):
                ends = rates[k - 1], rates[k + 1]
                turn = minimize_scalar(surplus, bounds=ends, args=(sign,), options={"xatol": 0})
                rates[k], values[k] = turn.x, sign * turn.fun

        is_above = np.append(True, values[1:] > 0)  # at 0, even if Φ is too small for a float
        return tuple(
            brentq(surplus, rates[k], rates[k + 1], xtol=1e-300, rtol=1e-11, maxiter=2000)
            for k in np.flatnonzero(is_above[:-1] != is_above[1:])
        )

    def mean_field(self, which: int | None = None) -> MeanField:
        """Return the self-consistent rate, and the leading eigenvalue of that state.

        If there are several steady rates, `which` chooses one: 0 is the lowest and −1 the highest.
        Without it you get the lowest, and a warning.

        Both v_ss and σ² follow the rate. The leading eigenvalue has the largest real part among all
        modes up to 1000 Hz, and all growing modes of any frequency.
        """
        rates = self.steady_rates()
        rate = _choose(rates, which)
        eigenvalue = self._eigenvalue(rate)
        frequency = eigenvalue.imag / (2 * np.pi)
        return MeanField(self.at(rate), rate, rates, eigenvalue.real, frequency)

    def _eigenvalue(self, rate: float) -> complex:
        loop = Loop(self.at(rate), self.mean_gain * rate, self.variance_gain * rate, self.delay)
        return leading_eigenvalue(loop)

    def _period(self, rate: float) -> float:
        """Return the leading mode's period in ms, or a guess if that mode is out of reach."""
        try:
            frequency = self._eigenvalue(rate).imag / (2 * np.pi)
        except (SimulationError, ValueError):  # it only shapes the dip and the first try at a step
            return 2 * self.delay
        return 1000 / frequency if frequency else math.inf

    def density(
        self,
        duration: float = 1000.0,
        dt: float = 0.1,
        *,
        which: int | None = None,
        start: str = "steady",
        nudge: float | None = None,
        resolution: float = 1.0,
    ) -> PopulationRate:
        """Solve the Fokker–Planck equation with this feedback, for `duration` ms.

        The run starts in the steady state that `which` chooses, as in `mean_field`. A smooth dip
        of v_ss then disturbs it, for half a cycle of the leading mode, or τ if that is shorter. So
        a stable state rings down, and an unstable one is left. The dip is `nudge` mV deep: σ/4
        unless you say otherwise.

        With ``start="reset"``, all neurons leave the reset at once, none has fired before, and
        there is no dip unless you ask for one. `which` is then the state for which the grid is
        made. For the rest, see `population_rate`.
        """
        if self.delay < SHORTEST_DELAY:
            raise ValueError(
                f"The density needs a delay of at least {SHORTEST_DELAY:g} ms, not {self.delay:g}: "
                "each time step takes its input from earlier ones. mean_field() takes any delay."
            )
        if which is None and start == "reset":
            which = 0
        rate = _choose(self.steady_rates(), which)
        steady = self.at(rate)
        if nudge is None:
            nudge = steady.sigma / 4 if start == "steady" else 0.0
        period = self._period(rate)
        width = min(period / 2, self.lif.tau)
        depth = finite("nudge", nudge)

        def outside(edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            area = -depth * width / np.pi * np.cos(np.pi * np.minimum(edges / width, 1))
            dip = np.diff(area) / edges[1]  # half a sine
            return self.lif.v_ss - dip, np.full_like(dip, self.lif.sigma**2)

        # Feedback divides an error in the steady rate by 1 − Φ'.
        slope = (self.output(1.001 * rate) - rate) / (0.001 * rate + 1e-300)
        leeway = max(abs(1 - slope), 0.01)
        problem = Problem(
            self.lif,
            outside,
            start,
            held=(steady,),
            leeway=leeway,
            longest_step=min(self.delay, period / STEPS_PER_CYCLE),
            mean_gain=self.mean_gain,
            variance_gain=self.variance_gain,
            delay=self.delay,
        )
        return solve_population(problem, duration, dt, resolution)


def _choose(rates: tuple[float, ...], which: int | None) -> float:
    if not rates:
        raise ValueError(
            f"This network has no steady rate up to {FASTEST:g} Hz: its excitation runs away. "
            "Give the neuron a refractory time, or weaken the feedback."
        )
    if which is None:
        if len(rates) > 1:
            warnings.warn(
                f"This network has {len(rates)} steady rates: {_listed(rates)}. The lowest is "
                "used. Choose with which=0 for the lowest, or which=-1 for the highest.",
                RuntimeWarning,
                stacklevel=3,
            )
        return rates[0]
    if not isinstance(which, Integral) or not -len(rates) <= which < len(rates):
        raise ValueError(
            f"which={which!r} is not the index of a steady rate. They are: {_listed(rates)}."
        )
    return rates[which]
