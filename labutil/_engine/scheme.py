"""How a run steps: its method, its step, and what happens at a spike."""

from typing import NamedTuple

from labutil.errors import look_up, positive
from labutil.methods import METHODS, NETWORK_METHODS, Method
from labutil.models.model import Model


class Scheme(NamedTuple):
    """How to step."""

    method: str
    dt: float
    hold_input: bool
    locate_spikes: bool
    resets: bool
    refractory: float = 0.0

    @property
    def tableau(self) -> Method:
        return NETWORK_METHODS[self.method]


def make_scheme(
    model: Model,
    method: str,
    dt: float,
    locate_spikes: bool = True,
    hold_input: bool = False,
    refractory: float = 0.0,
) -> Scheme:
    """Check a method's name and its settings."""
    look_up("method", method, METHODS)
    resets = model.reset is not None
    positive("refractory", refractory, or_zero=True)
    dt = positive("dt", dt)
    return Scheme(method, dt, bool(hold_input), bool(locate_spikes), resets, float(refractory))
