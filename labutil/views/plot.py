"""The figures that the labs draw again and again. Most take the matplotlib axes to draw on."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from labutil.errors import look_up
from labutil.methods import METHODS
from labutil.models.model import Model
from labutil.networks.raster import Raster
from labutil.simulation import Run
from labutil.views.circuit import circuit
from labutil.views.diagrams import bifurcation_diagram, trajectory_map
from labutil.views.ions import neuron_and_ions
from labutil.views.network_view import NetworkView, RasterView
from labutil.views.portrait import Orbit, Portrait
from labutil.views.style import COLOURS, CYCLE, FILLS, VERDICTS, WIDTH, label, use_style

__all__ = [
    "COLOURS",
    "VERDICTS",
    "bifurcation_diagram",
    "circuit",
    "label",
    "neuron_and_ions",
    "trajectory_map",
    "use_style",
]


def panels(rows: int = 1, columns: int = 1, height: float = 3.2, **options: Any) -> Any:
    """Return the axes of a new figure as wide as the page. `options` go to ``plt.subplots``."""
    return plt.subplots(rows, columns, figsize=(WIDTH, height), layout="constrained", **options)[1]


def show() -> None:
    """Show the figure. As a cell's last line, this keeps matplotlib's reprs off the page."""
    plt.show()


def method_style(method: str) -> dict[str, Any]:
    """Return a method's colour and name, as keywords for ``ax.plot``."""
    return {"label": look_up("method", method, METHODS).label, "color": COLOURS[method]}


def legend(ax: Any, columns: int = 6, **options: Any) -> None:
    """Put one legend above the figure that holds `ax`, with each label once."""
    figure = np.ravel(ax)[0].get_figure(root=True)
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        for handle, name in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(name, handle)
    figure.legend(entries.values(), entries, loc="outside upper center", ncols=columns, **options)


def trace(ax: Axes, run: Run, variable: str | None = None, /, **style: Any) -> None:
    """Draw a variable (by default the first) or "current" against time."""
    variable = variable or next(iter(run.model.variables))
    if variable == "current":
        style.setdefault("color", COLOURS["guide"])
        ax.plot(run.t, run.current(run.t), **style)
    else:
        t, x = run.with_resets()
        ax.plot(t, x[:, run.model.index(variable)], **style)
    ax.set(xlim=(run.t[0], run.t[-1]), ylabel=label(run.model, variable))
    ax.set_xlabel(label(run.model, "t"))


def trace_with_input(ax: Axes, run: Run, window: Any = None, **style: Any) -> None:
    """Draw the first variable against time, in a `window`, above a strip with the current."""
    trace(ax, run, **style)
    low, high = ax.get_ylim() if window is None else window
    ax.set_ylim(low - 0.3 * (high - low), high)
    ax.set_yticks([tick for tick in ax.get_yticks() if low <= tick <= high])
    strip: Any = ax.twinx()
    current = run.current(run.t)
    rounding_error = 1e-12 * max(np.abs(current).max(), 1e-2)
    current = np.where(np.abs(current) < rounding_error, 0.0, current)
    least, most = float(current.min()), float(current.max())
    strip.plot(run.t, current, color=COLOURS["guide"], lw=1)
    span = most - least or 1.0
    strip.set_ylim(least - 0.2 * span, least + 6 * span)
    strip.set_yticks([least, most], [f"I = {v:.3g}".replace("-", "−") for v in (least, most)])
    strip.tick_params(length=0, labelsize=9, labelcolor=COLOURS["guide"])


def levels(ax: Axes, heights: dict[str, float]) -> None:
    """Draw a named horizontal line at each height."""
    for name, y in heights.items():
        ax.axhline(y, color=COLOURS["guide"], lw=0.8, ls=":")
        ax.text(1.005, y, name, transform=ax.get_yaxis_transform(), va="center", size=9)


def point_at(ax: Axes, words: str, place: Any, offset: tuple[float, float]) -> None:
    """Write `words` at an offset in points from a place in the data, with a line to it."""
    line = {"arrowstyle": "-", "color": COLOURS["guide"], "lw": 0.7}
    ax.annotate(words, place, offset, textcoords="offset points", arrowprops=line, size=9)


def mark(ax: Axes, places: dict[str, float]) -> None:
    """Draw a named vertical line at each place."""
    for name, x in places.items():
        ax.axvline(x, color=COLOURS["guide"], lw=0.8, ls=":")
        ax.text(x, 1.01, name, transform=ax.get_xaxis_transform(), ha="center", va="bottom", size=9)


def phase_plane(ax: Axes, model: Model, current: float = 0.0, limits: Any = None) -> None:
    """Draw the nullclines and the equilibria: filled when stable, hollow when not."""
    Portrait(ax, model, limits).show(model, current)


def trajectory(ax: Axes, run: Run, **style: Any) -> None:
    """Draw a run's first two variables against each other. Resets are dotted."""
    Orbit(ax, run.model, **style).show(run)


def raster(ax: Axes, spikes: Raster) -> None:
    """Draw a dot for each spike of a network."""
    RasterView(ax).show(spikes)


def network(spikes: Raster) -> None:
    """Draw a network's raster, population rate and spectrum in a new figure."""
    NetworkView(plt.figure(figsize=(WIDTH, 4.4), layout="constrained")).show(spikes)


def slope(ax: Axes, x: Any, last: float, power: float, name: str | None = None) -> None:
    """On logarithmic axes, draw a dashed guide ∝ x**power that ends at the height `last`."""
    ends = np.array([x[0], x[-1]], dtype=float)
    heights = last * (ends / ends[-1]) ** power
    ax.plot(ends, heights, "--", color=COLOURS["guide"], lw=0.9)
    ax.annotate(
        name or f"slope {power:g}".replace("-", "−"),
        (np.sqrt(ends.prod()), np.sqrt(heights.prod())),
        xytext=(3, -3) if power > 0 else (-3, -3),
        textcoords="offset points",
        ha="left" if power > 0 else "right",
        va="top",
        color=COLOURS["guide"],
        fontsize=9,
    )


def ticks(ax: Axes, values: Any, axis: str = "x") -> None:
    """Mark a logarithmic axis at these values only, in plain numbers."""
    chosen = ax.xaxis if axis == "x" else ax.yaxis
    chosen.set_ticks(values, [f"{value:g}" for value in values])
    chosen.set_ticks([], minor=True)


def columns(ax: Axes, x: Any, groups: Any, **style: Any) -> None:
    """Above each ``x[i]``, draw a small dot for every value in ``groups[i]``."""
    ax.plot(np.repeat(x, list(map(len, groups))), np.concatenate(groups), ".", ms=2, mew=0, **style)


def histogram(ax: Axes, values: Any, edges: Any, **style: Any) -> None:
    """Draw a density. NaN and values outside the edges count in its total, but do not show."""
    heights = np.histogram(values, edges)[0] / (len(values) * np.diff(edges))
    style = {"fill": True, "color": CYCLE[4], "alpha": 0.8, **style}
    ax.stairs(heights, edges, **style)


def heat_map(ax: Axes, x: Any, y: Any, values: Any, name: str, **style: Any) -> None:
    """Colour ``values[i, j]`` at ``(x[i], y[j])``, beside a colour bar. NaN is left light grey."""
    ax.set_facecolor("#E8E8E8")
    mesh = ax.pcolormesh(x, y, np.transpose(values), **style)
    ax.figure.colorbar(mesh, ax=ax, label=name)


def category_map(
    ax: Axes, x: Any, y: Any, names: Any, colours: dict[str, str] | None = None
) -> None:
    """Colour ``names[i, j]`` at ``(x[i], y[j])``. `legend` lists the names that occur."""
    kinds, codes = np.unique(names, return_inverse=True)
    if colours:
        shades = [colours.get(kind, "white") for kind in kinds]
    else:
        shades = np.resize(FILLS, len(kinds)).tolist()
    values = codes.reshape(np.shape(names)).T
    ax.pcolormesh(x, y, values, cmap=ListedColormap(shades), vmin=-0.5, vmax=len(kinds) - 0.5)
    for kind, shade in zip(kinds, shades, strict=True):
        ax.fill([], [], color=shade, label=kind)
