"""A phase plane on matplotlib axes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from labutil.analysis.dynamics.phase_plane import equilibria, nullclines, plane_limits
from labutil.models.model import Model
from labutil.simulation import Run
from labutil.views.style import COLOURS, CYCLE, label


class Portrait:
    """Nullclines and equilibria, filled when stable, that can be moved to other parameters."""

    def __init__(self, ax: Axes, model: Model, limits: Any = None) -> None:
        self._ax, self.limits = ax, plane_limits(model, limits)
        self.curves = {}
        for name, colour in zip(model.variables, CYCLE[1:], strict=False):
            symbol = model.symbols.get(name, name)
            (self.curves[name],) = ax.plot([], [], color=colour, label=f"{symbol} nullcline")
        dot: dict[str, Any] = dict(marker="o", ls="", ms=7, mec="black", zorder=5)
        self.dots = {
            True: ax.plot([], [], mfc="black", label="stable equilibrium", **dot)[0],
            False: ax.plot([], [], mfc="white", label="unstable equilibrium", **dot)[0],
        }
        across, up = (label(model, name) for name in model.variables)
        ax.set(xlim=self.limits[0], ylim=self.limits[1], xlabel=across, ylabel=up)

    def set_limits(self, limits: np.ndarray) -> None:
        """Change the frame. The next `show` draws the nullclines across it."""
        self.limits = limits
        self._ax.set(xlim=limits[0], ylim=limits[1])

    def show(self, model: Model, current: float) -> None:
        for name, curve in nullclines(model, current, self.limits).items():
            self.curves[name].set_data(*curve.T)
        points = equilibria(model, current)
        for stable, dots in self.dots.items():
            states = [point.state for point in points if point.stable == stable]
            dots.set_data(*np.reshape(states, (-1, 2)).T)


class Orbit:
    """A run's path through the phase plane: solid where it flows, dotted where a reset jumps."""

    def __init__(self, ax: Axes, model: Model, **style: Any) -> None:
        style = {"color": CYCLE[0], "lw": 1, "label": "trajectory", **style}
        (self.flow,) = ax.plot([], [], **style)
        name = "reset" if model.reset is not None else None
        (self.jumps,) = ax.plot([], [], ":", color=COLOURS["guide"], lw=0.9, label=name)

    def show(self, run: Run) -> None:
        _, x = run.with_resets(gaps=True)
        self.flow.set_data(*x[:, :2].T)
        gaps = np.flatnonzero(np.isnan(x[:, 0]))
        rows = np.add.outer(gaps, [-1, 1, 0]).ravel()  # the peak, the reset, and then a gap
        self.jumps.set_data(*x[rows, :2].T)
