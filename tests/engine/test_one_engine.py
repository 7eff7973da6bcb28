"""`simulate`, `sweep` and `Network` agree on a neuron, and on whether its step is too long."""

import re
import subprocess
import sys
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import labutil as lu
from tests.engine.test_cautions import Exponential


class WangBuzsaki(lu.Model):
    variables = {"v": (-90, 60), "h": (0, 1), "n": (0, 1)}
    threshold = 0

    def derivatives(self, v, h, n, current):
        alpha_m = 0.1 * (v + 35) / (1 - np.exp(-(v + 35) / 10))
        m = alpha_m / (alpha_m + 4 * np.exp(-(v + 60) / 18))
        alpha_n = 0.01 * (v + 34) / (1 - np.exp(-(v + 34) / 10))
        dv = current - 35 * m**3 * h * (v - 55) - 9 * n**4 * (v + 90) - 0.1 * (v + 65)
        dh = 5 * (0.07 * np.exp(-(v + 58) / 20) * (1 - h) - h / (1 + np.exp(-(v + 28) / 10)))
        dn = 5 * (alpha_n * (1 - n) - 0.125 * np.exp(-(v + 44) / 80) * n)
        return dv, dh, dn

    def start(self):
        return -64, 0.78, 0.09


class Charge(lu.Model):
    variables = {"q": (0, 2)}

    def derivatives(self, q, current):
        return current


def by_simulate(model, duration, dt, method, current, **more):
    return lu.simulate(model, duration, dt, method, current, **more).spike_times


def by_sweep(model, duration, dt, method, current, **more):
    first = next(iter(model.variables))
    axes = {first: [model.state()[0]]}
    return lu.sweep(model, axes, duration, dt, method, current, **more).spike_times[0]


def by_network(model, duration, dt, method, current, **more):
    return lu.Network(model, [[0]], current=current, method=method, **more).run(duration, dt).times


each_way = pytest.mark.parametrize("way", [by_simulate, by_sweep, by_network])
FAST = lu.Samples(np.random.default_rng(0).normal(size=6000), 0.01)


@each_way
@pytest.mark.parametrize(
    ("model", "dt", "method", "current", "words"),
    [
        (lu.LIF(tau=0.3), 0.9, "euler", 15, "time constant of 0.3 ms"),
        (lu.LIF(tau=0.3), 0.9, "rk4", 15, "time constant of 0.3 ms"),
        (lu.LIF(tau=0.02), 0.03, "euler", 19, "time constant of 0.02 ms"),
        (WangBuzsaki(), 0.1, "euler", 1, "a finer one"),
        (lu.LIF(), 0.1, "rk4", lu.Sine(5, period=0.25), "faster than the step"),
        (lu.LIF(), 0.1, "rk4", lu.Sine(5, period=0.1), "faster than the step"),
        (lu.LIF(), 0.1, "rk4", FAST, "faster than the step"),
        (lu.LIF(), 0.1, "euler", lambda t: 30 * (t % 0.07 < 0.02), "faster than the step"),
        (lu.LIF(), 0.1, "rk4", lu.PulseTrain(5, 10, 0.45), "dt=0.09"),
    ],
)
def test_a_step_that_matters_gives_a_warning(way, model, dt, method, current, words):
    with pytest.warns(lu.StepWarning, match=words):
        way(model, 50, dt, method, current)


@each_way
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("model", "dt", "method", "current"),
    [
        (lu.LIF(), 0.1, "euler", 30),
        (lu.LIF(), 1, "rk4", 20.5),
        (lu.LIF(), 0.1, "euler", lambda t: 30.0 if 20 < t < 150 else 0),
        (lu.LIF(), 0.1, "euler", lu.Sine(0, 0.1, offset=25)),
        (lu.LIF(), 0.1, "rk4", 18 + lu.Noise(5, 5)),
        (lu.Izhikevich(), 0.1, "euler", 10),
        (lu.Izhikevich.preset("CH"), 0.1, "euler", lu.Sine(10, 2, offset=10)),
        (lu.HodgkinHuxley(), 0.01, "euler", 10),
        (lu.HodgkinHuxley(), 0.05, "rk4", lu.Pulse(20, 5, 0.5)),
        (WangBuzsaki(), 0.05, "rk4", 1),
    ],
)
def test_an_ordinary_step_gives_none(way, model, dt, method, current):
    assert np.isfinite(way(model, 200, dt, method, current)).all()


@pytest.mark.parametrize("method", ["euler", "midpoint", "rk4"])
@pytest.mark.parametrize(("start", "width"), [(1.0, 0.45), (0.33, 0.07), (2.0, 1.37)])
def test_the_step_that_the_warning_names_gives_a_pulse_its_charge(method, start, width):
    pulse = lu.Pulse(1 / width, start, width)
    with pytest.warns(lu.StepWarning) as caught:
        lu.simulate(Charge(), 5, 0.1, method, pulse, x0=0)
    dt = float(re.search(r"such as dt=([\d.]+\d)", str(caught[0].message))[1])
    with warnings.catch_warnings(action="error"):
        assert lu.simulate(Charge(), 5, dt, method, pulse, x0=0).x[-1] == pytest.approx(1)


def between(low, high):
    return st.floats(low, high).map(lambda value: round(value, 2))


# A model, two of its parameters with ranges, and the size of a current that makes it fire.
FAMILIES = [
    (lu.LIF(), {"v_rest": (-5, 5), "v_reset": (5, 15)}, 40),
    (lu.Izhikevich(), {"b": (0.2, 0.25), "c": (-70, -55)}, 12),
    (lu.HodgkinHuxley(), {"g_k": (30, 38), "g_na": (110, 130)}, 15),
    (lu.FitzHughNagumo(), {"eps": (0.02, 0.08)}, 0.4),
]


@st.composite
def neurons(draw):
    model, ranges, size = draw(st.sampled_from(FAMILIES))
    axes = {
        name: draw(st.lists(between(*ends), min_size=1, max_size=3))
        for name, ends in ranges.items()
    }
    swing = draw(between(0, 0.3)) * size
    extras = [
        0,
        lu.Sine(swing, draw(between(5, 40))),
        lu.Pulse(swing, 4, 10),
        lu.Noise(swing / 3, 5, 1),
    ]
    return model, axes, size + draw(st.sampled_from(extras))


@given(neurons(), st.sampled_from(["euler", "midpoint", "rk4"]), st.sampled_from([0, 1.5]))
def test_each_cell_of_a_sweep_is_the_run_with_its_parameters(neuron, method, refractory):
    model, axes, current = neuron
    grid = lu.sweep(model, axes, 40, 0.01, method, current, refractory=refractory)
    for cell in np.ndindex(grid.spike_counts.shape):
        own = model.replace(**{name: axes[name][k] for name, k in zip(axes, cell, strict=True)})
        run = lu.simulate(own, 40, 0.01, method, current, refractory=refractory)
        assert len(run.spike_times) > 0
        assert grid.spike_times[cell] == pytest.approx(run.spike_times, abs=1e-8)
        assert grid.final[cell] == pytest.approx(run.x[-1], abs=1e-6)


@settings(max_examples=15)
@given(neurons(), st.sampled_from(["euler", "rk4"]), st.sampled_from([0.01, 0.002]))
def test_a_network_of_one_neuron_is_the_run_on_the_grid_and_near_the_true_one(neuron, method, dt):
    model, axes, current = neuron
    cells = {name: values[:1] for name, values in axes.items()}
    own = model.replace(**{name: values[0] for name, values in axes.items()})
    times = lu.Network(model, [[0]], cells=cells, current=current, method=method).run(30, dt).times
    assert times == pytest.approx(by_simulate(own, 30, dt, method, current, locate_spikes=False))
    located = by_simulate(own, 30, dt, method, current)
    assert 0 <= times[0] - located[0] <= dt


def test_each_cell_has_its_own_start_unless_one_is_given():
    model = lu.LIF(tau=10, v_threshold=-50, v_reset=-70, v_rest=-65)
    rests = np.array([-80, -65, -55])
    grid = lu.sweep(model, {"v_rest": rests}, 100, current=32)
    assert [t[0] for t in grid.spike_times] == pytest.approx(10 * np.log(32 / (rests + 82)))
    grid = lu.sweep(model, {"v_rest": rests}, 100, current=32, x0=-65)
    assert [t[0] for t in grid.spike_times] == pytest.approx(
        10 * np.log((rests + 97) / (rests + 82))
    )


def test_each_combination_is_validated_and_only_those():
    with pytest.raises(ValueError, match="v_threshold = 12, v_reset = 15: The reset"):
        lu.sweep(lu.LIF(), {"v_threshold": [12, 20], "v_reset": [5, 15]}, 10)
    joint = {("v_threshold", "v_reset"): [(5, 1), (40, 30)]}
    assert lu.sweep(lu.LIF(), joint, 100, current=50).spike_counts.all()


def test_seeds_that_a_float_would_round_and_a_sweep_of_years_are_refused():
    for seeds in ([2**53, 2**53 + 1], np.array([1, 2**60 + 1])):
        with pytest.raises(ValueError, match="would be rounded"):
            lu.sweep(lu.LIF(), {"seed": seeds}, 10, current=lu.Noise(1, 5))
    with pytest.raises(ValueError, match="1e\\+14 steps in all"):
        lu.sweep(lu.LIF(), {"current": np.arange(10_000)}, 1e8)


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces this limit.")
def test_a_limit_on_the_address_space_is_minded():
    code = """
import psutil, resource, labutil as lu
lu.simulate(lu.LIF(), 1)
resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 300_000_000,) * 2)
lu.simulate(lu.LIF(), 1e6)
"""
    said = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    assert "ValueError: A run of 100,000,001 samples needs 1.6 GB" in said


def test_separate_noises_with_no_seed_are_not_taken_for_independent():
    one = lu.Noise(2, 5)
    combinations = [
        lambda: one - lu.Noise(2, 5),
        lambda: 3 * one * lu.Sine(1, 9) + lu.Noise(sd=1, tau=8),
        lambda: lu.Network(lu.LIF(), np.zeros((2, 2)), current=[19 + one, lu.Noise(5, 5)]).run(1),
    ]
    for combine in combinations:
        with pytest.warns(RuntimeWarning, match="seed=k"):
            combine()
    with warnings.catch_warnings(action="error"):
        assert (one - one)(3.0) == (one - lu.Noise(2, 5, seed=0))(3.0) == 0
        lu.Network(lu.LIF(), np.zeros((2, 2)), current=[one, 1 + one]).run(1)


@each_way
def test_a_refractory_time_with_no_reset_only_keeps_a_spike_from_counting_twice(way):
    arguments = lu.HodgkinHuxley(), 2000, 0.01, "rk4", lu.Noise(60, 0.02)
    with warnings.catch_warnings(action="ignore"):
        crossings = way(*arguments)
    spikes = [crossings[0]]
    for time in crossings:
        if time - spikes[-1] > 2 + 1e-6:
            spikes.append(time)
    assert len(spikes) < len(crossings)
    assert way(*arguments, refractory=2) == pytest.approx(spikes)


def test_a_spike_that_is_counted_twice_gives_a_warning():
    with pytest.warns(RuntimeWarning, match="counted twice.*refractory"):
        lu.simulate(lu.HodgkinHuxley(), 2000, current=lu.Noise(60, 0.02))


@pytest.mark.parametrize(
    "function",
    [
        lambda t: (t > 10) + (t > 20),
        lambda t: 5.0 * ((abs(t - 10.5) < 0.5) + (abs(t - 11) < 0.5)),
        lambda t: sum([t > 10, t > 20]),
        lambda t: np.sum([t > 10, t > 20]) * np.where(t > 15, np.sin(t), 1),
        lambda t: (t > 3) * (t < 50) * np.exp(-t),
    ],
)
@pytest.mark.parametrize("duration", [21, 300])
def test_a_function_of_time_gives_what_python_gives(function, duration):
    t = np.arange(0, duration, 0.1)
    run = lu.simulate(lu.LIF(), 1, current=function)
    assert run.current(t) == pytest.approx([function(time) for time in t.tolist()])


@pytest.mark.filterwarnings("ignore:A kick lands")
@pytest.mark.parametrize("dt", [0.01, 0.07, 0.1, 0.25, 0.3, 0.4, 1])
@pytest.mark.parametrize(("delay", "spikes"), [(1.9, 1), (2, 1), (2.02, 2)])
def test_a_kick_is_lost_up_to_the_very_end_of_the_refractory_time(dt, delay, spikes):
    network = lu.Network(lu.LIF(), [[0, 0], [25, 0]], x0=30, delay=delay, refractory=2)
    assert (network.run(10, dt).neurons == 1).sum() == spikes


@pytest.mark.parametrize("method", ["midpoint", "rk4", "dop853"])
@pytest.mark.parametrize("dt", [0.01, 0.05, 0.1])
def test_a_steep_upstroke_in_a_network_is_a_spike(method, dt):
    true = by_simulate(Exponential(), 1000, 0.01, "rk4", 1000)
    times = by_network(Exponential(), 1000, dt, method, 1000)
    assert len(times) == len(true) == 31
    assert np.all(np.abs(times - true) < 2 * dt * np.arange(1, 32))
