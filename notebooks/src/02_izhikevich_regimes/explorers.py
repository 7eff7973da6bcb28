"""The explorer of the Izhikevich neuron."""

import math

import numpy as np

from labutil.analysis.spikes.firing import firing
from labutil.models.izhikevich import Izhikevich
from labutil.simulation import Run, simulate
from labutil.views.explorer import (
    CUSTOM,
    Explorer,
    choice,
    new_figure,
    slider,
)
from labutil.views.plot import legend
from labutil.views.portrait import Orbit, Portrait

__all__ = ["neuron"]


def _frame_around(run: Run, current: float) -> np.ndarray:
    """Return limits for v and u that hold a run. They widen in jumps, since each costs a redraw."""
    _, x = run.with_resets()
    lowest_v, lowest_u = x.min(axis=0)
    highest_u = max(x[:, 1].max(), current - 10)  # the v nullcline dips to I − 16.25
    left = min(-90, 10 * math.floor(lowest_v / 10))
    bottom = min(-20, 10 * math.floor(lowest_u / 10))
    top = max(20, 20 * math.ceil(highest_u / 20))
    return np.array([(left, 35), (bottom - 2, top + 2)], dtype=float)


def neuron(preset: str = "RS") -> Explorer:
    """Shape a neuron with a, b, c and d, and see its spikes beside its phase plane."""
    first = Izhikevich.preset(preset)
    shown = 300  # ms
    figure = new_figure(3.3)
    left, right = figure.subplots(1, 2, width_ratios=[3, 2])
    left.set(xlim=(0, shown), ylim=(-90, 35), xlabel="t (ms)", ylabel="v (mV)")
    orbit = Orbit(right, first)
    portrait = Portrait(right, first, ((-90, 35), (-22, 22)))
    (line,) = left.plot([], [], color=orbit.flow.get_color(), lw=1)
    legend(right)

    def draw(preset: str, current: float, **parameters: float) -> str:
        model = Izhikevich(**parameters)
        run = simulate(model, shown, 0.1, current=current, x0=(-70, -14))
        t, x = run.with_resets()
        line.set_data(t, x[:, 0])
        orbit.show(run)
        portrait.set_limits(_frame_around(run, current))
        left.set_ylim(portrait.limits[0])
        portrait.show(model, current)
        long = simulate(model, 3000, 0.2, current=current, x0=(-70, -14), record_every=1000)
        found = firing(long.spike_times, 3000)
        words = f"Pattern: {found.pattern}."
        if not math.isnan(found.adaptation):
            words += f" Settled rate: {found.rate:.1f} Hz. Adaptation: {found.adaptation:.1f}."
            words += f" Spikes per burst: {found.spikes_per_burst:.3g}."
        return words

    explorer = Explorer(
        figure,
        draw,
        preset=choice("preset", preset, [CUSTOM, *Izhikevich.presets]),
        a=slider("a (1/ms)", first.a, 0.01, 0.15, 0.005),
        b=slider("b (1/ms)", first.b, 0.1, 0.3, 0.005),
        current=slider("I (mV/ms)", 10, 0, 40, 0.1),
        c=slider("c (mV)", first.c, -75, -45, 0.5),
        d=slider("d (mV/ms)", first.d, 0.05, 10, 0.05),
    )
    explorer.link_presets("preset", Izhikevich.presets)
    return explorer
