"""Figures of whole families of trajectories and of bifurcations. `plot` offers them."""

from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from labutil._engine.crowd import Crowd
from labutil.analysis.dynamics.diagram import Diagram
from labutil.analysis.dynamics.phase_plane import plane_limits
from labutil.analysis.dynamics.time_scales import time_scales
from labutil.models.model import Model
from labutil.views.style import CYCLE, label

MARKERS = {
    "subcritical Hopf": ("s", "white"),
    "supercritical Hopf": ("s", "black"),
    "degenerate Hopf": ("s", "grey"),
    "fold": ("^", "black"),
    "branch point": ("X", "black"),
    "fold of cycles": ("D", CYCLE[6]),
    "branch point of cycles": ("X", CYCLE[6]),
    "period doubling": ("v", CYCLE[6]),
    "torus": ("o", CYCLE[6]),
}


def trajectory_map(
    ax: Axes,
    model: Model,
    current: float = 0.0,
    neurons: int = 1000,
    limits: Any = None,
    seed: int = 0,
) -> None:
    """Draw the paths of many neurons from random starts. No line crosses a reset."""
    box = plane_limits(model, limits)
    dt, slow = time_scales(model, current)
    every = max(1, round(slow / dt / 400))  # steps between two points of a path
    crowd = Crowd(model, neurons, box, seed)
    starts = crowd.x.copy()
    x, jumped = crowd.advance(model, current, dt, round(slow / dt / every), every)
    jumped[0] &= model.reset is not None  # being born is no jump here
    x = np.concatenate([starts[None], np.where(jumped[:, None], np.nan, x)])
    ax.plot(x[:, 0], x[:, 1], color="#6E8CBE", lw=0.4, alpha=0.25, zorder=1)
    across, up = (label(model, name) for name in model.variables)
    ax.set(xlim=box[0], ylim=box[1], xlabel=across, ylabel=up)


def _by_stability(ax: Axes, x: Any, y: Any, stable: Any, name: str, colour: str) -> None:
    """Draw a curve solid where it is stable, and dashed where it is not."""
    first = 0
    for is_stable, members in groupby(map(bool, stable)):
        last = first + len(list(members))
        part = slice(max(0, first - is_stable), last + is_stable)  # the solid parts close the gaps
        words = f"{'stable' if is_stable else 'unstable'} {name}"
        ax.plot(x[part], y[part], "-" if is_stable else "--", color=colour, label=words)
        first = last


def bifurcation_diagram(ax: Axes, diagram: Diagram, show: str = "range") -> None:
    """Draw equilibria and each cycle's "range" in the first variable, or each cycle's "period"."""
    if show not in ("range", "period"):
        raise ValueError(f'show must be "range" or "period", not {show!r}.')
    model, periods = diagram.model, show == "period"
    if periods:
        up = label(model, "t").replace("t", "period", 1)
    else:
        up = label(model, next(iter(model.variables)))
        for branch in diagram.branches:
            first = branch.states[:, 0]
            _by_stability(ax, branch.values, first, branch.stable, "equilibrium", CYCLE[0])
    for cycles in diagram.cycles:
        heights = [[c.period] if periods else [c.x[:, 0].min(), c.x[:, 0].max()] for c in cycles]
        values, stable = [c.value for c in cycles], [c.stable for c in cycles]
        _by_stability(ax, values, np.array(heights), stable, "cycle", CYCLE[5])
    for point in diagram.points:
        height = point.period if periods else point.state[0]
        if height is not None:
            marker, face = MARKERS[point.name]
            ax.plot(point.value, height, marker, mfc=face, mec="black", ms=5.5, label=point.name)
    ax.set(xlim=diagram.range, xlabel=label(model, diagram.parameter), ylabel=up)
