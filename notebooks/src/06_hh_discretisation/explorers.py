"""The explorer of false spikes."""

import warnings
from functools import lru_cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D

from labutil.errors import SimulationError
from labutil.methods import METHODS
from labutil.models.hodgkin_huxley import HodgkinHuxley
from labutil.models.stimuli import PulseTrain
from labutil.simulation import simulate
from labutil.sweeps import sweep
from labutil.views.explorer import Explorer, choice, ladder, new_figure, slider
from labutil.views.plot import legend
from labutil.views.style import COLOURS, VERDICTS

__all__ = ["false_spikes", "verdicts"]

STARTS = {"near rest": (0, 0.31, 0.05, 0.59), "at rest": HodgkinHuxley().start()}
DURATION = 1000  # ms
TRANSIENT = 200  # ms, before which no spike counts
PERIODS = np.arange(6, 25.1, 0.5)
WIDTHS = np.arange(1, 12.1, 0.5)
PULSED = WIDTHS[:, None] < PERIODS  # in the other cells the current never goes off
REFERENCE = "dop853", 0.05


def verdicts(counts: np.ndarray, reference_counts: np.ndarray) -> np.ndarray:
    """Return a key of VERDICTS for each cell, from the spike counts of two sweeps.

    >>> verdicts(np.array([0, 5, 5, 0, -1]), np.array([0, 7, 0, 7, 7])).tolist()
    ['silent', 'spikes', 'false spikes', 'missed spikes', 'blew up']
    """
    if (reference_counts < 0).any():
        raise ValueError("The reference blew up, so it can judge nothing. Give it a smaller step.")
    fires = counts > 0
    should_fire = reference_counts > 0
    cases = {
        "blew up": counts < 0,
        "spikes": fires & should_fire,
        "false spikes": fires,
        "missed spikes": should_fire,
    }
    return np.select(list(cases.values()), list(cases), default="silent")


@lru_cache(maxsize=64)
def spike_counts(method: str, dt: float, amplitude: float, start: str) -> np.ndarray:
    axes = {"width": WIDTHS, "period": PERIODS}
    train = PulseTrain(amplitude, period=10, width=5)
    with warnings.catch_warnings(action="ignore"):  # the map shows what went wrong
        grid = sweep(
            HodgkinHuxley(), axes, DURATION, dt, method, train, STARTS[start], transient=TRANSIENT
        )
    return grid.spike_counts


def _empty_map(ax: Axes) -> AxesImage:
    colours = ListedColormap(list(VERDICTS.values()))
    edges = (PERIODS[0] - 0.25, PERIODS[-1] + 0.25, WIDTHS[0] - 0.25, WIDTHS[-1] + 0.25)
    image = ax.imshow([[0]], colours, origin="lower", extent=edges, aspect="auto")
    image.set_clim(-0.5, len(VERDICTS) - 0.5)
    ax.set(xlabel="period (ms)", ylabel="width (ms)")
    for name, colour in VERDICTS.items():
        ax.fill([], [], color=colour, label=name)
    return image


def _show_map(image: AxesImage, names: np.ndarray) -> str:
    codes = np.vectorize(list(VERDICTS).index)(names)
    image.set_data(np.ma.array(codes, mask=~PULSED))
    shown = names[PULSED].tolist()
    return (
        f"Cells with false spikes: {shown.count('false spikes')}. "
        f"With missed spikes: {shown.count('missed spikes')}. "
        f"Cells that blew up: {shown.count('blew up')}."
    )


def _show_run(line: Line2D, method: str, dt: float, train: PulseTrain, start: str) -> str:
    title = f"{METHODS[method].label} at {dt:g} ms"
    try:
        with warnings.catch_warnings(action="ignore"):  # a long step is the point here
            run = simulate(HodgkinHuxley(), DURATION, dt, method, train, STARTS[start])
    except SimulationError as error:
        line.set_data([], [])
        return f"{title} blows up at t = {error.time:g} ms: the step is too large."
    line.set(data=(run.t, run["v"]), color=COLOURS[method])
    count = (run.spike_times > TRANSIENT).sum()
    noun = "spike" if count == 1 else "spikes"
    return f"{title}: {count} {noun} after {TRANSIENT} ms."


def false_spikes() -> Explorer:
    """Map where a method spikes and the reference does not, and pick a cell to see both traces."""
    figure = new_figure(3.8)
    axes = figure.subplot_mosaic("ma\nmb", width_ratios=[2, 3])
    image = _empty_map(axes["m"])
    (ring,) = axes["m"].plot([], [], "o", ms=9, mfc="none", mec="black", mew=1.5)
    (own_line,) = axes["a"].plot([], [], lw=0.8)
    (reference_line,) = axes["b"].plot([], [], lw=0.8)
    for key, title in [("a", "the chosen method"), ("b", "the reference")]:
        axes[key].set(xlim=(0, DURATION), ylim=(-15, 110), ylabel="V (mV)", title=title)
    axes["b"].set_xlabel("t (ms)")
    legend(axes["m"])

    def draw(
        method: str, dt: float, start: str, amplitude: float, period: float, width: float
    ) -> str:
        counts = spike_counts(method, dt, amplitude, start)
        reference_counts = spike_counts(*REFERENCE, amplitude, start)
        ring.set_data([period], [width])
        train = PulseTrain(amplitude, period, width)
        report = [
            _show_map(image, verdicts(counts, reference_counts)),
            _show_run(own_line, method, dt, train, start),
            _show_run(reference_line, *REFERENCE, train, start),
        ]
        return "\n".join(report)

    methods = [(METHODS[name].label, name) for name in ("euler", "midpoint", "rk4")]
    explorer = Explorer(
        figure,
        draw,
        method=choice("method", "euler", methods),
        dt=ladder("step (ms)", 0.05, [0.01, 0.02, 0.025, 0.04, 0.05, 0.06, 0.07, 0.09, 0.1]),
        start=choice("start", "near rest", list(STARTS)),
        amplitude=ladder("amplitude (µA/cm²)", 2, [1.5, 1.75, 2, 2.25, 2.5, 3]),
        period=slider("period (ms)", 17, 6, 25, 0.5),
        width=slider("width (ms)", 5.5, 1, 12, 0.5),
    )
    explorer.click_to_set(axes["m"], "period", "width")
    return explorer
