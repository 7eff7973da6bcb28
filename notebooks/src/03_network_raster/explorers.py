"""The explorer of the 1000-neuron network."""

from typing import Any

from labutil.networks.izhikevich import IzhikevichNetwork
from labutil.views.explorer import (
    Explorer,
    new_figure,
    slider,
)
from labutil.views.network_view import NetworkView

__all__ = ["network"]


def network() -> Explorer:
    """Change the coupling and the input of the 1000-neuron network."""
    figure = new_figure(4.4)
    view = NetworkView(figure)

    def draw(**parameters: Any) -> str:
        spikes = IzhikevichNetwork(**parameters).run()
        view.show(spikes)
        rhythm = spikes.rhythm()
        verdict = f"Rhythm: {rhythm.frequency:.1f} Hz." if rhythm else "No rhythm."
        return (
            f"{verdict} Synchrony: {spikes.synchrony():.1f}. "
            f"Rates: {spikes.rate('excitatory'):.1f} Hz excitatory, "
            f"{spikes.rate('inhibitory'):.1f} Hz inhibitory."
        )

    return Explorer(
        figure,
        draw,
        excitatory_gain=slider("excitatory gain", 1, 0, 2, 0.05),
        inhibitory_gain=slider("inhibitory gain", 1, 0, 3, 0.05),
        input_gain=slider("input gain", 1, 0, 3, 0.05),
        pulse=slider("pulse (ms)", 0.5, 0.1, 1.5, 0.05),
        seed=slider("seed", 0, 0, 20, 1),
    )
