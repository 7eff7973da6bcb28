"""The one look of the course. Colours come from Okabe and Ito's and Paul Tol's safe palettes."""

from typing import Any

import matplotlib as mpl
from cycler import cycler

from labutil.models.model import Model

# The methods' colours are used for nothing else.
COLOURS = {
    "euler": "#E69F00",
    "implicit_euler": "#CC79A7",
    "midpoint": "#009E73",
    "rk4": "#0072B2",
    "dop853": "#000000",
    "excitatory": "#D55E00",
    "inhibitory": "#332288",
    "guide": "#777777",
}
CYCLE = ["#332288", "#CC6677", "#44AA99", "#999933", "#88CCEE", "#882255", "#DDCC77"]
FILLS = ["#CFE6F2", "#CC6677", "#DDCC77", "#44AA99", "#332288"]  # for regions of a map
VERDICTS = {  # on one cell of a map, when a method is held against the reference
    "silent": FILLS[0],
    "spikes": FILLS[4],
    "false spikes": FILLS[1],
    "missed spikes": FILLS[2],
    "blew up": "#777777",
}
WIDTH = 9.0  # inches, of a figure that fills the page

STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=CYCLE),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10.5,
    "figure.constrained_layout.use": True,
    "figure.dpi": 100,
    "figure.figsize": (WIDTH, 3.2),
    "figure.labelsize": 10,
    "font.size": 10,
    "image.cmap": "viridis",
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "lines.markersize": 4.5,
}


def use_style() -> None:
    """Make every later matplotlib figure look like the course's."""
    mpl.rcParams.update(STYLE)


def label(model: Model, variable: str) -> str:
    """Return the axis label for a variable, "t" or "current", with its unit.

    >>> from labutil import Izhikevich
    >>> label(Izhikevich(), "v"), label(Izhikevich(), "t")
    ('v (mV)', 't (ms)')
    """
    unit = ({"t": model.time_unit, "current": model.current_unit} | model.units).get(variable)
    symbol = model.symbols.get(variable, "I" if variable == "current" else variable)
    return f"{symbol} ({unit})" if unit else symbol
