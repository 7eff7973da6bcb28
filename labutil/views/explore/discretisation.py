"""The explorer of false spikes, for lab 06."""

import warnings
from functools import lru_cache

import numpy as np
from matplotlib.colors import ListedColormap

from labutil.errors import SimulationError
from labutil.models.hodgkin_huxley import HodgkinHuxley
from labutil.models.stimuli import PulseTrain
from labutil.solvers.methods import METHODS
from labutil.solvers.simulation import simulate
from labutil.solvers.sweeps import sweep
from labutil.views.explorer import Explorer, choice, ladder, new_figure, slider
from labutil.views.plot import legend
from labutil.views.style import COLOURS, VERDICTS

START, DURATION, TRANSIENT = (0, 0.31, 0.05, 0.59), 1000, 200
PERIODS, WIDTHS = np.arange(6, 25.1, 0.5), np.arange(1, 12.1, 0.5)
REFERENCE = "dop853", 0.05


@lru_cache(maxsize=64)
def _counts(method: str, dt: float, amplitude: float) -> np.ndarray:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # the map shows what diverged
        axes, train = {"width": WIDTHS, "period": PERIODS}, PulseTrain(amplitude, 10, 5)
        return sweep(
            HodgkinHuxley(), axes, DURATION, dt, method, train, START, transient=TRANSIENT
        ).spike_counts


def false_spikes() -> Explorer:
    """Map where a method spikes and the reference does not, and pick a cell to see both traces."""
    figure = new_figure(3.8)
    axes = figure.subplot_mosaic("ma\nmb", width_ratios=[2, 3])
    colours = ListedColormap(list(VERDICTS.values()))
    image = axes["m"].imshow(
        [[0]],
        colours,
        vmin=-0.5,
        vmax=4.5,
        origin="lower",
        extent=(5.75, 25.25, 0.75, 12.25),
        aspect="auto",
    )
    (ring,) = axes["m"].plot([], [], "o", ms=9, mfc="none", mec="black", mew=1.5)
    axes["m"].set(xlabel="period (ms)", ylabel="width (ms)")
    for name, colour in VERDICTS.items():
        axes["m"].fill([], [], color=colour, label=name)
    lines = [axes[key].plot([], [], lw=0.8)[0] for key in "ab"]
    for key, title in zip("ab", ("the chosen method", "the reference"), strict=True):
        axes[key].set(xlim=(0, DURATION), ylim=(-15, 110), ylabel="V (mV)", title=title)
    axes["b"].set_xlabel("t (ms)")
    legend(axes["m"])

    def draw(method: str, dt: float, amplitude: float, period: float, width: float) -> str:
        own, true = _counts(method, dt, amplitude), _counts(*REFERENCE, amplitude)
        codes = np.where(own < 0, 4, np.array([[0, 3], [2, 1]])[(own > 0) * 1, (true > 0) * 1])
        image.set_data(np.ma.array(codes, mask=WIDTHS[:, None] >= PERIODS))
        ring.set_data([period], [width])
        false = (codes == 2)[WIDTHS[:, None] < PERIODS].sum()
        train, report = PulseTrain(amplitude, period, width), [f"Cells with false spikes: {false}."]
        for line, (name, step) in zip(lines, [(method, dt), REFERENCE], strict=True):
            title = f"{METHODS[name].label} at {step:g} ms"
            try:
                run = simulate(HodgkinHuxley(), DURATION, step, name, train, START)
            except SimulationError as error:
                line.set_data([], [])
                report.append(f"{title} blows up at t = {error.time:g} ms: the step is too large.")
                continue
            line.set(data=(run.t, run["v"]), color=COLOURS[name])
            report.append(
                f"{title}: {(run.spike_times > TRANSIENT).sum()} spikes after {TRANSIENT} ms."
            )
        return " ".join(report)

    explorer = Explorer(
        figure,
        draw,
        method=choice(
            "method", "euler", [(METHODS[m].label, m) for m in ("euler", "midpoint", "rk4")]
        ),
        dt=ladder("step (ms)", 0.05, [0.01, 0.02, 0.025, 0.04, 0.05, 0.06, 0.07, 0.09, 0.1]),
        amplitude=ladder("amplitude (µA/cm²)", 2, [1.5, 1.75, 2, 2.25, 2.5, 3]),
        period=slider("period (ms)", 17, 6, 25, 0.5),
        width=slider("width (ms)", 5.5, 1, 12, 0.5),
    )
    explorer.click_to_set(axes["m"], "period", "width")
    return explorer
