"""The explorer of periodic forcing."""

from labutil.models.fitzhugh_nagumo import FitzHughNagumo
from labutil.models.stimuli import PulseTrain, Sine
from labutil.simulation import simulate
from labutil.views.explorer import Explorer, choice, new_figure, slider, spikes_in_words
from labutil.views.plot import legend
from labutil.views.portrait import Orbit, Portrait
from labutil.views.style import COLOURS, CYCLE

__all__ = ["forcing"]


def forcing() -> Explorer:
    """Drive the FitzHugh–Nagumo neuron with a sine wave or with square pulses."""
    figure = new_figure(3.3)
    duration = 400
    model = FitzHughNagumo()
    left, right = figure.subplots(1, 2, width_ratios=[3, 2])
    left.set(xlim=(0, duration), ylim=(-0.6, 1.3), xlabel="t", ylabel="V, w and I")
    (voltage,) = left.plot([], [], color=CYCLE[0], label="V")
    (recovery,) = left.plot([], [], "--", color=CYCLE[5], lw=1, label="w")
    (drive,) = left.plot([], [], color=COLOURS["guide"], lw=0.8, label="I")
    orbit = Orbit(right, model, label=None)
    portrait = Portrait(right, model, ((-0.6, 1.3), (-0.3, 0.7)))
    legend(left, columns=7)

    def draw(shape: str, amplitude: float, period: float, eps: float) -> str:
        square = PulseTrain(amplitude, period, width=period / 2)
        current = Sine(amplitude, period) if shape == "sine" else square
        run = simulate(model.replace(eps=eps), duration, 0.05, current=current)
        voltage.set_data(run.t, run["v"])
        recovery.set_data(run.t, run["w"])
        drive.set_data(run.t, current(run.t))
        orbit.show(run)
        portrait.show(run.model, 0.0)
        late = int((run.spike_times > duration / 2).sum())
        return f"{spikes_in_words(run)}, {late} in the second half. Nullclines are for I = 0."

    return Explorer(
        figure,
        draw,
        shape=choice("shape", "sine", ["sine", "square"]),
        amplitude=slider("amplitude", 0.08, 0, 0.3, 0.005),
        period=slider("period", 35, 2, 150, 0.5),
        eps=slider("ε", 0.05, 0.005, 0.15, 0.005),
    )
