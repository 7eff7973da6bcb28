"""The explorer of the noisy neuron."""

from functools import lru_cache

import numpy as np

from labutil.models.noisy_lif import NoisyLIF
from labutil.noise.ensemble import sample_voltages
from labutil.noise.fokker_planck import RAREST, first_passage, gaussian
from labutil.views.explorer import Explorer, new_figure, slider
from labutil.views.plot import legend
from labutil.views.style import COLOURS, CYCLE

__all__ = ["density"]

NEURONS = 20_000


def _ceiling(value: float) -> float:
    """Return a limit for an axis that changes only now and then, since that costs a full redraw."""
    return 0.06 * 2.0 ** max(0, np.ceil(np.log2(max(value, 1e-9) / 0.057)))


def density() -> Explorer:
    """Watch the density of V spread and drain, beside an ensemble and the density of intervals."""
    solve = lru_cache(maxsize=4)(first_passage)
    figure = new_figure(3.2)
    left, right = figure.subplots(1, 2)
    edges = np.linspace(-80, -50, 121)
    v = np.linspace(-80, -50, 601)
    intervals = np.linspace(0, 100, 1001)
    (bars,) = left.plot(
        [], [], drawstyle="steps-mid", color=CYCLE[1], lw=1, label=f"{NEURONS:,} neurons"
    )
    (curve,) = left.plot([], [], color=CYCLE[0], label="Fokker–Planck")
    (spread,) = right.plot([], [], color=CYCLE[0])
    now = right.axvline(0, color=COLOURS["guide"], ls=":", label="now")
    left.set(xlim=(-80, -50), xlabel="V (mV)", ylabel="ρ (1/mV)")
    right.set(xlim=(0, 100), xlabel="interval (ms)", ylabel="density (1/ms)")
    legend(left)

    def draw(v_ss: float, sigma: float, t: float) -> str:
        lif = NoisyLIF(v_ss, sigma)
        sampled = sample_voltages(lif, t, NEURONS)
        heights = np.histogram(sampled, edges)[0] / (NEURONS * np.diff(edges))
        bars.set_data((edges[1:] + edges[:-1]) / 2, heights)
        left.set_ylim(0, _ceiling(heights.max()))
        now.set_xdata([t + lif.refractory] * 2)
        report = f"{np.isnan(sampled).mean():.1%} of the ensemble has fired."
        if (lif.v_threshold - v_ss) / sigma > RAREST:
            curve.set_data(v, gaussian(v, *lif.free(t)))
            spread.set_data([], [])
            return (
                f"{report} This neuron practically never fires, so its density is the free "
                "Gaussian."
            )
        solved = solve(lif)
        curve.set_data(v, solved.rho_at(t, v))
        spread.set_data(intervals, solved.isi_density(intervals))
        right.set_ylim(0, _ceiling(solved.density.max()))
        fired = 1 - np.interp(t, solved.t, solved.survival)
        return (
            f"{report} The equation says {fired:.1%}. Rate: {solved.rate:.3g} Hz. CV: "
            f"{solved.cv:.2f}."
        )

    return Explorer(
        figure,
        draw,
        v_ss=slider("V_ss (mV)", -52, -70, -40, 0.5),
        sigma=slider("σ (mV)", 4, 0.2, 15, 0.1),
        t=slider("t (ms)", 15, 0.5, 80, 0.5),
    )
