"""A network's spikes on matplotlib axes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from labutil.networks import rhythms
from labutil.networks.raster import SMOOTHING, TRANSIENT, Raster
from labutil.views.style import COLOURS

PIXELS = (1000, 500)  # spikes that share one cell of this grid are drawn once
FEW = 100  # neurons, up to which a spike is drawn as a tick in a row of its own


class RasterView:
    """A dot for each spike, with the two populations told apart."""

    def __init__(self, ax: Axes) -> None:
        self.ax = ax
        self.dots = {
            name: ax.plot([], [], "s", ms=1.1, mew=0, color=COLOURS[name], label=name)[0]
            for name in ("excitatory", "inhibitory")
        }
        ax.set(xlabel="t (ms)", ylabel="neuron")

    def show(self, spikes: Raster) -> None:
        column = (spikes.times / spikes.duration * PIXELS[0]).astype(int)
        owner = np.full((PIXELS[0] + 1, PIXELS[1]), -1)
        owner[column, spikes.neurons * PIXELS[1] // spikes.size] = np.arange(len(column))
        kept = owner[owner >= 0]
        excitatory = spikes.excitatory[kept]
        for dots, chosen in zip(self.dots.values(), (excitatory, ~excitatory), strict=True):
            dots.set_data(spikes.times[kept[chosen]], spikes.neurons[kept[chosen]])
        self.ax.set(xlim=(0, spikes.duration), ylim=(0, spikes.size))
        if spikes.size <= FEW:
            for dots in self.dots.values():
                dots.set(marker="|", ms=np.clip(100 / spikes.size, 1.5, 8), mew=0.8)
            self.ax.set(ylim=(-0.5, spikes.size - 0.5))
            self.ax.yaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))


class NetworkView:
    """The raster, the population rate and its spectrum, in one figure."""

    def __init__(self, figure: Figure) -> None:
        axes = figure.subplot_mosaic("rs\nps", width_ratios=[3, 1], height_ratios=[5, 2])
        self.raster, self._rate_axes = RasterView(axes["r"]), axes["p"]
        self._power_axes = axes["s"]
        (self.rate,) = axes["p"].plot([], [], color="black", lw=1)
        (self.power,) = axes["s"].plot([], [], color="black", lw=1)
        axes["r"].set(xlabel="")
        axes["r"].tick_params(labelbottom=False)
        axes["r"].legend(
            loc="lower left", bbox_to_anchor=(0, 1), ncols=2, markerscale=6, borderpad=0
        )
        axes["p"].set(xlabel="t (ms)", ylabel="rate (Hz)")
        axes["s"].set(xlim=(0, 50), ylim=(0, 1.05), xlabel="frequency (Hz)")
        axes["s"].set(ylabel="power, relative to the peak")

    def show(self, spikes: Raster) -> None:
        self.raster.show(spikes)
        is_fast = _is_fast(spikes)
        t, rate = spikes.population_rate(0.25 if is_fast else SMOOTHING)
        self.rate.set_data(t, rate)
        highest = rate[t > TRANSIENT].max(initial=0)  # the opening volley may be cut off
        top = next((top for top in (15, 50, 150, 500) if highest < top), 1.1 * highest)
        self._rate_axes.set(xlim=(0, spikes.duration), ylim=(0, top))
        frequencies, power = spikes.spectrum(fast=is_fast)
        self.power.set_data(frequencies, power / max(power.max(), 1e-12))
        peak = frequencies[power.argmax()]
        reach = max(300, 1.2 * peak) if is_fast else 50 if peak < 50 else 100
        self._power_axes.set(xlim=(0, reach))


def _is_fast(spikes: Raster) -> bool:
    """Return whether the usual smoothing would hide what the population does."""
    if rhythm := spikes.rhythm():
        return rhythm.frequency > rhythms.FAST
    together = spikes.synchrony() > rhythms.MIN_FANO
    return together and rhythms.is_mostly_fast(spikes.counts(1.0, TRANSIENT), 1.0)
