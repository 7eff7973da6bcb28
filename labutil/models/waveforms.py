"""Currents that are given by samples: the user's own, or those of a random process."""

import math
from functools import lru_cache
from typing import Any, Self

import numpy as np

from labutil.errors import positive, whole
from labutil.models.stimuli import Stimulus

PER_TAU = 128  # samples of noise in one correlation time: lines between them lose 0.13 % of the SD
PIECE = 64 * PER_TAU  # samples, after which the noise has forgotten its past to e⁻⁶⁴


class Samples(Stimulus):
    """A waveform with ``values[k]`` at the time ``k * dt``, and straight lines between them.

    Past its end, it keeps its last value.

    >>> Samples([0, 10, 4], dt=2)([1, 2, 3])
    array([ 5., 10.,  7.])
    """

    values: Any
    dt: float

    def validate(self) -> None:
        positive("dt", self.dt)
        try:
            values = np.array(self.values, dtype=None if np.iscomplexobj(self.values) else float)
        except (TypeError, ValueError):
            values = np.empty(0)
        if values.ndim != 1 or not len(values) or np.iscomplexobj(values):
            raise ValueError("The values of Samples must be one row of real numbers.")
        if not np.isfinite(values).all():
            raise ValueError(
                f"Value {np.flatnonzero(~np.isfinite(values))[0]} of Samples is not finite."
            )
        values.flags.writeable = False
        object.__setattr__(self, "values", values)

    def __call__(self, t: Any) -> Any:
        place = np.clip(np.asarray(t, dtype=float) / self.dt, 0, len(self.values) - 1)
        before = place.astype(int)
        after = np.minimum(before + 1, len(self.values) - 1)
        return self.values[before] + (place - before) * (self.values[after] - self.values[before])

    def caution(self, duration: float, dt: float) -> str | None:
        covered = len(self.values) * self.dt * (1 + 1e-9)
        too_rough = super().caution(min(duration, covered), dt)
        if too_rough or duration <= covered:
            return too_rough
        return (
            f"The samples end at t = {(len(self.values) - 1) * self.dt:g}, and the run at "
            f"{duration:g}. Their last value is held until then."
        )

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Samples)
            and self.dt == other.dt
            and np.array_equal(self.values, other.values)
        )

    def __hash__(self) -> int:
        return hash((self.dt, self.values.tobytes()))

    def __repr__(self) -> str:
        return f"Samples(<{len(self.values)} values>, dt={self.dt:g})"


class Noise(Stimulus):
    """Ornstein–Uhlenbeck noise: mean zero, standard deviation `sd`, and correlation time `tau`.

    The `seed` fixes the whole waveform, which is the same at any step and for any duration.
    Noises are independent only if their seeds differ.

    >>> noise = Noise(sd=2, tau=5)
    >>> round(float(noise(np.arange(100_000)).std()), 1)
    2.0
    """

    sd: float
    tau: float
    seed: int = 0

    def __new__(cls, *values: Any, **named: Any) -> Self:
        noise = super().__new__(cls, *values, **named)
        vars(noise)["_has_no_seed"] = 0 < len(values) + len(named) < 3 and "seed" not in named
        return noise

    def validate(self) -> None:
        positive("sd", self.sd, or_zero=True)
        positive("tau", self.tau)
        object.__setattr__(self, "seed", whole("seed", self.seed, at_least=0))

    def __call__(self, t: Any) -> Any:
        places = np.maximum(np.asarray(t, dtype=float), 0) * (PER_TAU / self.tau)
        pieces, within = np.divmod(places, PIECE)
        values = np.empty(np.shape(t))
        for piece in np.unique(pieces):
            chosen = pieces == piece
            values[chosen] = Samples(_piece(self.seed, int(piece)), 1)(within[chosen])
        return self.sd * values[()]

    def caution(self, duration: float, dt: float) -> str | None:
        if dt <= self.tau:
            return None
        return (
            f"The step dt = {dt:g} is longer than the noise's tau = {self.tau:g}, so the run sees "
            "only a few of its swings, and overrates them. Take a step well below tau."
        )


@lru_cache(maxsize=256)
def _piece(seed: int, number: int) -> np.ndarray:
    """Return one stretch of unit noise, with the first sample of the next.

    Each sample is decay × the last + a kick. The stretch before this one gives it its past.
    """
    decay = math.exp(-1 / PER_TAU)
    draws = [np.random.default_rng([seed, number + k]).standard_normal(PIECE) for k in (0, 1)]
    kicks = math.sqrt(1 - decay**2) * np.concatenate(draws)
    fading = decay ** np.arange(2 * PIECE)
    return (fading * np.cumsum(kicks / fading))[PIECE - 1 :]
