"""The explorer of the sparse network and its density."""

import numpy as np
from matplotlib.ticker import MaxNLocator

from labutil.networks.brunel import BrunelNetwork
from labutil.noise.activity import PopulationRate
from labutil.noise.mean_field import MeanField
from labutil.views.explorer import Explorer, ladder, new_figure, slider, switch
from labutil.views.plot import legend
from labutil.views.style import COLOURS, CYCLE

__all__ = ["population"]

BIN = 0.2  # ms, for both rates
NEURONS = 50  # in the raster
VOLTAGES = np.linspace(-5, 20, 101)  # mV
SILENT = 0.001  # Hz
CEILINGS = (1, 3, 10, 30, 60, 120, 240, 500, 1000, 3000, 6000)  # Hz; a change costs a redraw


def _steady_state_in_words(state: MeanField) -> str:
    if state.rate < SILENT:
        words = "In the steady state, the network is practically silent."
    else:
        verdict = "stable" if state.stable else "unstable"
        swing = f"at {state.frequency:.0f} Hz" if state.frequency else "with no swing"
        growth = f"{state.growth:+.1f}".replace("-", "−")
        words = f"Steady rate: {state.rate:.3g} Hz, {verdict}. "
        words += f"Leading mode: growth {growth} per s, {swing}."
    if len(state.rates) > 1:
        words += f" This is the lowest of {len(state.rates)} steady rates, "
        words += f"and the highest is {state.rates[-1]:.3g} Hz."
    return words


def _picture_of(density: PopulationRate) -> np.ndarray:
    """Return ρ on even voltages, with a column for each time."""
    columns = [np.interp(VOLTAGES, density.v, rho, left=0) for rho in density.rho]
    return np.transpose(columns)


def population() -> Explorer:
    """Change the inhibition, the drive and the delay of Brunel's network, and watch its density."""
    figure = new_figure(4.2)
    top, middle, bottom = figure.subplots(3, 1, sharex=True, height_ratios=[3, 4, 2])
    image = top.imshow(
        [[0.0]], origin="lower", aspect="auto", cmap="Blues", interpolation="nearest"
    )
    (counted,) = middle.plot([], [], color=CYCLE[1], lw=0.8, label="spiking network")
    (solved,) = middle.plot([], [], color=CYCLE[0], label="density")
    level = middle.axhline(0, color=COLOURS["guide"], lw=0.8, ls=":", label="steady rate")
    (dots,) = bottom.plot([], [], "s", color="black", ms=1.5, mew=0)
    note = bottom.text(0.5, 0.5, "", ha="center", va="center", transform=bottom.transAxes)
    top.set(title="the density ρ: darker is higher", ylabel="V (mV)")
    middle.set(ylabel="rate (Hz)")
    middle.yaxis.set_major_locator(MaxNLocator(4))
    bottom.set(ylim=(-1, NEURONS), xlabel="t (ms)", ylabel="neuron")
    legend(middle)

    def show_density(network: BrunelNetwork, duration: float) -> str:
        state = network.mean_field(which=0)
        resolution = 0.5 if network.g < 4 else 1.0  # sharp volleys would keep the slider waiting
        density = network.density(duration, dt=BIN, which=0, resolution=resolution)
        picture = _picture_of(density)
        image.set_data(picture)
        image.set_clim(0, np.quantile(picture, 0.995))
        image.set_extent((0, duration, VOLTAGES[0], VOLTAGES[-1]))
        solved.set_data(density.t, density.rate)
        level.set_ydata([state.rate, state.rate])
        late = density.rate[density.t > duration / 2]
        return (
            f"{_steady_state_in_words(state)}\nIn the second half, the density has the mean rate "
            f"{late.mean():.1f} Hz, with an SD of {late.std():.1f} Hz."
        )

    def show_spikes(network: BrunelNetwork, duration: float) -> str:
        spikes = network.run(duration)
        rate = 1000 * spikes.counts(BIN) / (spikes.size * BIN)
        counted.set_data(BIN * (np.arange(len(rate)) + 0.5), rate)
        few = spikes.sample(NEURONS)
        dots.set_data(few.times, few.neurons)
        note.set_text("")
        late = rate[len(rate) // 2 :]
        return f" The spiking network has {late.mean():.1f} Hz, with an SD of {late.std():.1f} Hz."

    def hide_spikes() -> str:
        counted.set_data([], [])
        dots.set_data([], [])
        note.set_text(f"Tick “spiking network” to see {NEURONS} of its neurons here.")
        return ""

    def draw(g: float, eta: float, delay: float, duration: float, spiking: bool) -> str:
        network = BrunelNetwork(g=g, eta=eta, delay=delay)
        words = show_density(network, duration)
        words += show_spikes(network, duration) if spiking else hide_spikes()
        # The spiking network's opening volley may be cut off.
        network_rate = np.asarray(counted.get_ydata())
        later = network_rate[len(network_rate) // 4 :]
        highest = max(np.max(solved.get_ydata()), later.max(initial=0))
        middle.set_ylim(0, next((c for c in CEILINGS if highest < c), 1.1 * highest))
        middle.set_xlim(0, duration)
        return words

    return Explorer(
        figure,
        draw,
        g=slider("inhibition g", 5, 3, 8, 0.1),
        eta=slider("drive η", 2, 0.7, 4, 0.05),
        delay=slider("delay (ms)", 1.5, 0.5, 4, 0.1),
        duration=ladder("time shown (ms)", 200, [20, 50, 100, 200, 400]),
        spiking=switch("spiking network", False),
    )
