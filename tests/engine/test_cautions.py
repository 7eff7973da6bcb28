"""A run that is hardly what was meant says so, and one that fails names the cause."""

import numpy as np
import pytest

import labutil as lu
from labutil import sweeps


class Exponential(lu.Model):
    """Brette and Gerstner's adaptive exponential neuron."""

    v_reset: float = -70.6
    variables = {"v": (-80, 20), "w": (0, 500)}
    threshold = 20

    def derivatives(self, v, w, current):
        dv = (-30 * (v + 70.6) + 60 * np.exp((v + 50.4) / 2) - w + current) / 281
        return dv, (4 * (v + 70.6) - w) / 144

    def reset(self, v, w):
        return self.v_reset, w + 80.5

    def start(self):
        return -70.6, 0


def test_a_steep_spike_on_the_grid_is_not_wrong_in_silence():
    with pytest.warns(RuntimeWarning, match="other variables out of range.*locate_spikes=True"):
        lu.simulate(Exponential(), 500, 0.1, "midpoint", 1000, locate_spikes=False)
    with pytest.raises(lu.SimulationError, match="locate_spikes=True"):
        lu.simulate(Exponential(), 500, 0.1, "midpoint", 1e5, locate_spikes=False)
    assert len(lu.simulate(Exponential(), 500, 0.1, "midpoint", 1000).spike_times) == 17


def test_a_reset_above_the_threshold_is_named():
    with pytest.raises(lu.SimulationError, match="puts v at 25, which is not below the threshold"):
        lu.simulate(Exponential(v_reset=25), 50, 0.1, "midpoint", 1000)


@pytest.mark.parametrize("pulse", [lu.Pulse(1e3, 5.01, 0.01), lu.PulseTrain(1, 2, 0.01)])
def test_a_pulse_that_is_shorter_than_a_step(pulse):
    with pytest.warns(RuntimeWarning, match="shorter than the step"):
        lu.simulate(lu.Izhikevich(), 10, 0.1, current=pulse)


def test_a_sweep_minds_the_ends_of_its_axes():
    with pytest.warns(RuntimeWarning, match="width 0.05 is shorter than the step"):
        lu.sweep(lu.Izhikevich(), {"width": [0.05, 1]}, 10, 0.1, current=lu.Pulse(1, 2, 3))


def test_a_sweep_reads_its_model_once(monkeypatch):
    """A trace swaps names such as `math.exp`, which the other threads' currents may be using."""
    read, readings = sweeps.read, []
    monkeypatch.setattr(sweeps, "read", lambda *given: readings.append(given) or read(*given))
    lu.sweep(lu.Izhikevich(), {"current": range(200)}, 1, workers=2)
    assert len(readings) == 1


def test_a_parameter_that_is_set_from_a_swept_one():
    class Linked(lu.Izhikevich):
        def validate(self):
            object.__setattr__(self, "d", 300 * self.a)

    with pytest.raises(ValueError, match="sets d from a when it is made"):
        lu.sweep(Linked(), {"a": [0.02, 0.1]}, 10)


def test_a_subclass_of_a_pulse():
    class Brief(lu.Pulse):
        width = 1.0

    run = lu.simulate(lu.Izhikevich(), 10, current=Brief(30, 2))
    assert run.x == pytest.approx(lu.simulate(lu.Izhikevich(), 10, current=lu.Pulse(30, 2, 1)).x)
