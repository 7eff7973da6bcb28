"""The explorer of pulses."""

from labutil.models.hodgkin_huxley import HodgkinHuxley, ReducedHodgkinHuxley
from labutil.models.model import Model
from labutil.models.stimuli import Pulse
from labutil.simulation import Run, simulate
from labutil.views.explorer import Explorer, new_figure, slider, spikes_in_words
from labutil.views.plot import legend
from labutil.views.style import COLOURS, CYCLE

__all__ = ["pulses"]


def _outcome(run: Run) -> str:
    return f"{spikes_in_words(run)}, highest V {run['v'].max():.1f} mV."


def pulses() -> Explorer:
    """Give the full and the reduced Hodgkin–Huxley neuron two pulses, and block their channels."""
    figure = new_figure(4.2)
    duration = 50  # ms: the latest second pulse ends at 47
    top, middle, bottom = figure.subplots(3, 1, sharex=True, height_ratios=[3, 2, 1])
    top.set(xlim=(0, duration), ylim=(-20, 120), ylabel="V (mV)")
    middle.set(ylim=(-0.02, 1.02), ylabel="gate")
    bottom.set(ylim=(-22, 42), xlabel="t (ms)", ylabel="I (µA/cm²)")
    (full_line,) = top.plot([], [], color=CYCLE[0], label="full")
    (reduced_line,) = top.plot([], [], "--", color=CYCLE[5], label="reduced")
    gates = {
        "n": middle.plot([], [], color=CYCLE[2], label="n")[0],
        "m": middle.plot([], [], color=CYCLE[1], label="m")[0],
        "h": middle.plot([], [], "-.", color=CYCLE[3], label="h")[0],
    }
    (drive,) = bottom.plot([], [], color=COLOURS["guide"])
    legend(top)

    def draw(first: float, second: float, width: float, gap: float, g_na: float, g_k: float) -> str:
        current = Pulse(first, 2, width) + Pulse(second, 2 + width + gap, width)

        def respond(model: Model) -> Run:
            poisoned = model.replace(g_na=g_na, g_k=g_k)
            return simulate(poisoned, duration, current=current, record_every=2)

        full = respond(HodgkinHuxley())
        reduced = respond(ReducedHodgkinHuxley())
        full_line.set_data(full.t, full["v"])
        reduced_line.set_data(reduced.t, reduced["v"])
        for gate, line in gates.items():
            line.set_data(full.t, full[gate])
        drive.set_data(full.t, current(full.t))
        lowest = min(full["v"].min(), reduced["v"].min())
        highest = max(full["v"].max(), reduced["v"].max())
        top.set_ylim(-20 if lowest > -20 else -80, 120 if highest < 120 else 160)
        return f"Full: {_outcome(full)} Reduced: {_outcome(reduced)}"

    return Explorer(
        figure,
        draw,
        first=slider("first pulse", 2, -20, 40, 0.1),
        second=slider("second pulse", 10, -20, 40, 0.1),
        width=slider("width (ms)", 1, 0.1, 10, 0.1),
        gap=slider("gap (ms)", 7, 0, 25, 0.1),
        g_na=slider("sodium g (mS/cm²)", 120, 0, 150, 1),
        g_k=slider("potassium g (mS/cm²)", 36, 0, 60, 1),
    )
