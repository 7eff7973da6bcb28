"""Input currents. They add, subtract and scale, and can be called with times."""

import math
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from labutil.errors import finite, positive
from labutil.models.parameters import Parameters

ROUGH = 0.3  # of a current's SD. A sine strays that far from straight lines at 3.5 steps a period
FEW_STEPS = 20  # in a pulse. With fewer, one step more or less changes its charge by over 5 %
_SCATTER = np.outer([0.7548776662, 0.5698402910], np.arange(1, 257)) % 1  # even, and not periodic


def pulse(t: Any, amplitude: float, start: float, width: float) -> Any:
    return amplitude * ((t >= start) & (t < start + width))


def pulse_train(t: Any, amplitude: float, period: float, width: float) -> Any:
    return amplitude * (t - period * np.floor(t / period) < width)


def sine(t: Any, amplitude: float, period: float, offset: float) -> Any:
    return offset + amplitude * np.sin(2 * np.pi * t / period)


class Arithmetic:
    """Sums and products of currents, numbers and functions of time."""

    __array_ufunc__ = None  # so that np.float64(2) * pulse comes here too

    def __add__(self, other: Any) -> "Current":
        one, other = Current.of(self), Current.of(other)
        _warn_of_shared_noise(one, other)
        gains = *one.all_gains, *other.all_gains
        return Current(one.constant + other.constant, one.stimuli + other.stimuli, gains)

    def __mul__(self, other: Any) -> "Current":
        one, other = Current.of(self), Current.of(other)
        if other.stimuli:
            _warn_of_shared_noise(one, other)
            return Current.of(Product(one, other))
        gains = tuple(other.constant * gain for gain in one.all_gains)
        return Current(other.constant * one.constant, one.stimuli, gains)

    def __neg__(self) -> "Current":
        return self * -1

    def __pos__(self) -> "Current":
        return Current.of(self)

    def __sub__(self, other: Any) -> "Current":
        return self + -Current.of(other)

    def __rsub__(self, other: Any) -> "Current":
        return -self + other

    def __truediv__(self, other: float) -> "Current":
        return self * (1 / finite("What a current is divided by", other))

    __radd__, __rmul__ = __add__, __mul__


@dataclass(frozen=True)
class Current(Arithmetic):
    """A constant plus any number of stimuli, each times its gain.

    >>> current = 1 + Pulse(5, start=10, width=2) - 2 * Pulse(0.5, start=11, width=5)
    >>> current([0, 10, 11, 12])
    array([1., 6., 5., 0.])
    """

    constant: float = 0.0
    stimuli: tuple["Stimulus", ...] = ()
    gains: tuple[float, ...] = ()  # empty if all are 1

    def __post_init__(self) -> None:
        if all(gain == 1 for gain in self.gains):
            object.__setattr__(self, "gains", ())

    @property
    def all_gains(self) -> tuple[float, ...]:
        return self.gains or (1.0,) * len(self.stimuli)

    @staticmethod
    def of(value: Any) -> "Current":
        """Return a number, a stimulus, a function of time or a sum of them as a Current."""
        if isinstance(value, Current):
            return value
        if isinstance(value, type) and issubclass(value, Stimulus):
            raise ValueError(f"{value.__name__} is a class. Add its values, in brackets.")
        if callable(value):
            return Current(0.0, (value if isinstance(value, Stimulus) else Function(value),))
        if not isinstance(value, Real) and np.shape(np.asarray(value, dtype=object)) != ():
            raise ValueError(
                "current must be a number, a stimulus or a function of time, not a sequence. For "
                "a waveform, pass lu.Samples(values, dt); for many currents, use lu.sweep."
            )
        return Current(finite("current", value))

    def __call__(self, t: Any) -> Any:
        total = np.full(np.shape(t), self.constant)
        for gain, stimulus in zip(self.all_gains, self.stimuli, strict=True):
            total = total + gain * stimulus(t)
        return total

    def __repr__(self) -> str:
        terms = [f"{self.constant:g}"]
        for gain, stimulus in zip(self.all_gains, self.stimuli, strict=True):
            terms.append(repr(stimulus) if gain == 1 else f"{gain:g} * {stimulus!r}")
        return " + ".join(terms)


class Stimulus(Arithmetic, Parameters):
    """A current that changes in time. Times are in the model's unit, usually ms."""

    def __call__(self, t: Any) -> Any:
        for kind, shape in SHAPES.items():
            if isinstance(self, kind):
                values = [getattr(self, name) for name in kind.parameter_names()]
                return shape(np.asarray(t, dtype=float), *values)
        raise ValueError(f"{type(self).__name__} needs `def __call__(self, t)`.")

    def caution(self, duration: float, dt: float) -> str | None:
        """Return a warning, if a run would not do justice to this stimulus.

        Over most steps, a current should lie near the straight line between the step's two ends.
        """
        if not 0 < dt < duration:
            return None
        starts = _SCATTER[0] * (duration - dt)
        shares = _SCATTER[1]
        before, within, after = self(np.array([starts, starts + shares * dt, starts + dt]))
        off_the_line = within - (before + shares * (after - before))
        if not np.std(off_the_line) > ROUGH * np.std(within) + 1e-9 * np.abs(within).max():
            return None
        return (
            f"The current changes faster than the step dt = {dt:g}, so the run sees only a few of "
            "its swings. Take a step well below their length."
        )

    def parts(self) -> Iterator["Stimulus"]:
        """Yield the stimuli that this one is made of."""
        yield self


def shared_noise(stimuli: Iterable[Stimulus]) -> str | None:
    """Return a warning, if separate noises were given no seed, and so are one and the same."""
    parts = (part for stimulus in stimuli for part in stimulus.parts())
    if len({id(part) for part in parts if vars(part).get("_has_no_seed")}) < 2:
        return None
    return (
        "These noises have no seed, so they draw the same random numbers. To make them "
        "independent, give each its own, as in lu.Noise(sd, tau, seed=k)."
    )


def _warn_of_shared_noise(one: Current, other: Current) -> None:
    words = shared_noise(one.stimuli + other.stimuli)
    if words and one.stimuli and other.stimuli:
        warnings.warn(words, RuntimeWarning, stacklevel=3)


def _too_brief(width: float, dt: float) -> str | None:
    steps = width / dt if dt else math.inf
    if not 0 < steps < FEW_STEPS or math.isclose(steps, round(steps), rel_tol=1e-6):
        return None
    fault = "is shorter than the step" if steps < 1 else "is not a whole number of steps"
    return (
        f"A pulse of width {width:g} {fault} dt = {dt:g}, so the run gets its charge wrong. Take a "
        f"step that divides its width, such as dt={width / math.ceil(steps):.10g}."
    )


class Pulse(Stimulus):
    """`amplitude` from `start` until `start + width`, and zero otherwise."""

    amplitude: float
    start: float
    width: float

    def validate(self) -> None:
        positive("width", self.width, or_zero=True)

    def caution(self, duration: float, dt: float) -> str | None:
        return _too_brief(self.width, dt)


class PulseTrain(Stimulus):
    """`amplitude` for the first `width` of each `period`. It stays on if width ≥ period."""

    amplitude: float
    period: float
    width: float

    def validate(self) -> None:
        positive("period", self.period)
        positive("width", self.width, or_zero=True)

    def caution(self, duration: float, dt: float) -> str | None:
        return _too_brief(self.width, dt)


class Sine(Stimulus):
    """``offset + amplitude * sin(2π t / period)``."""

    amplitude: float
    period: float
    offset: float = 0.0

    def validate(self) -> None:
        positive("period", self.period)


SHAPES: dict[type[Stimulus], Any] = {Pulse: pulse, PulseTrain: pulse_train, Sine: sine}


class Product(Stimulus):
    """One current times another, such as a sine that a pulse turns on."""

    one: Current
    other: Current

    def __call__(self, t: Any) -> Any:
        return self.one(t) * self.other(t)

    def parts(self) -> Iterator[Stimulus]:
        for stimulus in self.one.stimuli + self.other.stimuli:
            yield from stimulus.parts()

    def caution(self, duration: float, dt: float) -> str | None:
        cautions = (s.caution(duration, dt) for s in self.one.stimuli + self.other.stimuli)
        return next(filter(None, cautions), None)


class _Times(np.ndarray):
    """Times that refuse what means one thing for an array, and another for a single number.

    In Python, True + True is 2. Between arrays of truth values, + is "or".
    """

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        plain = [np.asarray(value) if isinstance(value, _Times) else value for value in inputs]
        are_truths = all(np.asarray(value).dtype == bool for value in plain)
        if method != "__call__" or (are_truths and ufunc in (np.add, np.invert)):
            raise TypeError("This needs one time after another.")
        if "out" in options:
            options["out"] = tuple(map(np.asarray, options["out"]))
        return np.asarray(getattr(ufunc, method)(*plain, **options)).view(_Times)


class Function(Stimulus):
    """Any Python function of time. It need not take arrays, but is quicker if it does."""

    function: Any

    def __call__(self, t: Any) -> Any:
        times = np.asarray(t, dtype=float).ravel()
        stride = max(1, len(times) // 7)
        probes = times[::stride]
        expected = self._one_by_one(probes)
        if not np.array_equal(expected, self._one_by_one(probes), equal_nan=True):
            raise ValueError(
                "The current gives different values for the same time, as random numbers do. Their "
                "effect would depend on dt. Use lu.Noise(sd, tau) instead."
            )
        values = self._all_at_once(times)
        if values is None or not np.allclose(values[::stride], expected, rtol=1e-12, atol=0):
            values = self._one_by_one(times)
        if not np.isfinite(values).all():
            first = np.flatnonzero(~np.isfinite(values))[0]
            raise ValueError(
                f"The current is {values[first]} at t = {times[first]:.6g}. It must be finite."
            )
        return values.reshape(np.shape(t))[()]

    def _all_at_once(self, times: np.ndarray) -> np.ndarray | None:
        try:
            with np.errstate(all="ignore"):
                values = np.asarray(self.function(times.copy().view(_Times)))
        except Exception:  # such as `if t < 50`. A real slip comes again, one time at a time
            return None
        is_usable = values.shape == times.shape and values.dtype.kind in "biuf"
        return values.astype(float) if is_usable else None

    def _one_by_one(self, times: np.ndarray) -> np.ndarray:
        values = list(map(self.function, times.tolist()))
        one_of_each_type = {type(value): value for value in values}
        for value in one_of_each_type.values():
            is_real = isinstance(value, Real) or np.asarray(value).dtype.kind in "biuf"
            if np.ndim(value) or not is_real:
                raise ValueError(
                    f"The current must return one real number for each time, not {value!r:.60}."
                )
        return np.array(values, dtype=float)
