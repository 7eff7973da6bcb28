"""The explorer of methods and steps."""

import warnings

import numpy as np

from labutil.errors import SimulationError
from labutil.methods import METHODS
from labutil.models.izhikevich import Izhikevich
from labutil.simulation import Run, simulate
from labutil.views.explorer import (
    Explorer,
    choice,
    ladder,
    new_figure,
    slider,
    spikes_in_words,
    switch,
)
from labutil.views.plot import legend, method_style

__all__ = ["methods"]


def methods() -> Explorer:
    """Compare methods and steps on one neuron, against spike times that have converged."""
    figure = new_figure(3.2)
    duration = 300
    ax = figure.subplots()
    ax.set(xlim=(0, duration), ylim=(-90, 45), xlabel="t (ms)", ylabel="v (mV)")
    names = ["euler", "implicit_euler", "midpoint", "rk4"]
    lines = {name: ax.plot([], [], lw=1.1, **method_style(name))[0] for name in names}
    (marks,) = ax.plot([], [], "kv", label="true spike time")
    legend(ax)

    def draw(regime: str, h: float, current: float, locate: bool, **chosen: bool) -> str:
        model = Izhikevich.preset(regime)
        true = simulate(model, duration, 0.1, "dop853", current).spike_times
        marks.set_data(true, np.full(len(true), 38))
        report = [f"The true solution has {len(true)} spikes."]
        for name, line in lines.items():
            line.set_data([], [])
            if not chosen[name]:
                continue
            try:
                with warnings.catch_warnings(action="ignore"):  # a long step is the point here
                    run = simulate(model, duration, h, name, current, locate_spikes=locate)
            except SimulationError as error:
                report.append(
                    f"{METHODS[name].label} fails at t = {error.time:g} ms: h is too large."
                )
                continue
            t, x = run.with_resets()
            line.set_data(t, x[:, 0])
            report.append(f"{METHODS[name].label}: {_against(run, true)}.")
        return "\n".join(report)

    return Explorer(
        figure,
        draw,
        regime=choice("regime", "TS", ["TS", "PS", "C", "FS"]),
        h=ladder("h (ms)", 0.5, [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5]),
        current=slider("I (mV/ms)", 5, 0, 20, 0.5),
        **{name: switch(METHODS[name].label, name != "midpoint") for name in names},
        locate=switch("locate spikes", False),
    )


def _against(run: Run, true: np.ndarray) -> str:
    words = spikes_in_words(run)
    shared = min(len(run.spike_times), len(true))
    if run.forced_spikes:
        words += f" ({run.forced_spikes} from steps with no root)"
    if shared:
        error = run.spike_times[shared - 1] - true[shared - 1]
        size = float(f"{abs(error):.2g}")
        words += f"; spike {shared} is {size:g} ms {'late' if error > 0 else 'early'}"
    return words
