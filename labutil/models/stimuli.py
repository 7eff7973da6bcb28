"""Input currents. They add to each other and to numbers, and can be called with times."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from labutil.errors import finite, positive
from labutil.models.parameters import Parameters


def pulse(t: Any, amplitude: float, start: float, width: float) -> Any:
    return amplitude * ((t >= start) & (t < start + width))


def pulse_train(t: Any, amplitude: float, period: float, width: float) -> Any:
    return amplitude * (t - period * np.floor(t / period) < width)


def sine(t: Any, amplitude: float, period: float, offset: float) -> Any:
    return offset + amplitude * np.sin(2 * np.pi * t / period)


@dataclass(frozen=True)
class Current:
    """A constant plus any number of stimuli.

    >>> current = 1 + Pulse(5, start=10, width=2) + Pulse(-1, start=11, width=5)
    >>> current([0, 10, 11, 12])
    array([1., 6., 5., 0.])
    """

    constant: float = 0.0
    stimuli: tuple["Stimulus", ...] = ()

    @staticmethod
    def of(value: Any) -> "Current":
        """Return a number, a stimulus or a sum of them as a Current."""
        if isinstance(value, Current):
            return value
        if isinstance(value, Stimulus):
            return Current(0.0, (value,))
        if not isinstance(value, Real) and np.shape(np.asarray(value, dtype=object)) != ():
            raise ValueError("current must be one number, a stimulus or a sum, not a sequence.")
        if callable(value):
            raise ValueError(
                "current cannot be a function. Build it as a sum of numbers, lu.Pulse(...), "
                "lu.PulseTrain(...) and lu.Sine(...)."
            )
        return Current(finite("current", value))

    def __call__(self, t: Any) -> Any:
        return sum((stimulus(t) for stimulus in self.stimuli), np.full(np.shape(t), self.constant))

    def __add__(self, other: Any) -> "Current":
        other = Current.of(other)
        return Current(self.constant + other.constant, self.stimuli + other.stimuli)

    __radd__ = __add__

    def __sub__(self, other: float) -> "Current":
        return self + -finite("What is subtracted from a current", other)

    def __repr__(self) -> str:
        return " + ".join([f"{self.constant:g}", *map(repr, self.stimuli)])


class Stimulus(Parameters):
    """A current that changes in time. Times are in the model's unit, usually ms."""

    def __call__(self, t: Any) -> Any:
        return SHAPES[type(self)](np.asarray(t, dtype=float), *self.parameters.values())

    def __add__(self, other: Any) -> Current:
        return Current.of(self) + other

    __radd__ = __add__

    def __sub__(self, other: float) -> Current:
        return Current.of(self) - other


class Pulse(Stimulus):
    """`amplitude` from `start` until `start + width`, and zero otherwise."""

    amplitude: float
    start: float
    width: float

    def validate(self) -> None:
        positive("width", self.width, or_zero=True)


class PulseTrain(Stimulus):
    """`amplitude` for the first `width` of each `period`. It stays on if width ≥ period."""

    amplitude: float
    period: float
    width: float

    def validate(self) -> None:
        positive("period", self.period)
        positive("width", self.width, or_zero=True)


class Sine(Stimulus):
    """``offset + amplitude * sin(2π t / period)``."""

    amplitude: float
    period: float
    offset: float = 0.0

    def validate(self) -> None:
        positive("period", self.period)


SHAPES: dict[type, Any] = {Pulse: pulse, PulseTrain: pulse_train, Sine: sine}
