"""The explorer of Wolf's algorithm."""

from functools import cache
from typing import Any

import numpy as np

from labutil.analysis.dynamics.lyapunov import lyapunov_exponent
from labutil.analysis.spikes.isi_exponent import isi_lyapunov, reconstruct
from labutil.analysis.spikes.wolf import embed
from labutil.models.beta_cell import BetaCell
from labutil.models.rossler import IntegrateAndFire, LeakyIntegrator, Rossler, ThresholdModulation
from labutil.spike_trains import jitter, spike_train
from labutil.views.explorer import Explorer, choice, ladder, new_figure, slider
from labutil.views.plot import legend, ticks
from labutil.views.style import CYCLE

__all__ = ["reconstruction"]

GENERATORS = [
    ("integrate-and-fire", IntegrateAndFire()),
    ("threshold", ThresholdModulation()),
    ("leaky", LeakyIntegrator()),
    ("β-cell", BetaCell()),
]


@cache
def _truth(driven: bool) -> float:
    model, duration, dt = (Rossler(), 4000, 0.02) if driven else (BetaCell(), 400, 0.001)
    return lyapunov_exponent(model, duration, dt, runs=8).exponent


@cache
def _train(generator: Any) -> np.ndarray:
    return spike_train(generator, 5000).intervals


def reconstruction() -> Explorer:
    """See a reconstructed attractor, and how the estimate settles as Wolf's walk goes on."""
    figure = new_figure(3.5)
    left, right = figure.subplots(1, 2, width_ratios=[2, 3])
    (orbit,) = left.plot([], [], color=CYCLE[0], lw=0.3)
    left.set(xlim=(-3, 3.5), ylim=(-3, 3.5), xlabel="signal (SDs)", ylabel="one delay later (SDs)")
    (running,) = right.plot([], [], color=CYCLE[0], label="estimate so far")
    right.axhline(1, color="black", lw=0.8, ls="--", label="from the equations")
    right.set(
        xscale="log",
        xlim=(50, 5000),
        ylim=(0, 2),
        xlabel="intervals",
        ylabel="estimate / true exponent",
    )
    ticks(right, [50, 200, 1000, 5000])
    legend(right)

    def draw(
        generator: Any, n: int, noise: float, dimension: int, delay: float, evolution: float
    ) -> str:
        intervals = jitter(_train(generator)[:n], noise)
        true = _truth(driven=not isinstance(generator, BetaCell))
        signal, spacing, period = reconstruct(intervals, "resampled")
        times: Any = {"delay": delay * period, "evolution": evolution * period}
        found = isi_lyapunov(intervals, dimensions=dimension, verdict=False, **times)
        lag = round(found.settings.delay / spacing)
        now, later = np.sqrt(2) * embed(signal, 2, lag)[:4000].T  # in SDs
        orbit.set_data(now, later)
        running.set_data(np.linspace(0, n, len(found.running) + 1)[1:], found.running / true)
        return (
            f"Estimate: {found.exponent:.3g}. From the equations: {true:.3g}. One period is "
            f"{period:.2f}."
        )

    return Explorer(
        figure,
        draw,
        generator=choice("generator", GENERATORS[0][1], GENERATORS),
        n=ladder("intervals", 2000, [300, 500, 1000, 2000, 3000, 5000]),
        noise=ladder("noise D", 0, [0, 0.001, 0.003, 0.01, 0.03]),
        dimension=slider("dimension", 6, 2, 10, 1),
        delay=slider("delay (periods)", 0.2, 0.025, 0.5, 0.025),
        evolution=slider("evolution (periods)", 0.25, 0.1, 5, 0.05),
    )
