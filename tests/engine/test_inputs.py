"""Any current, a refractory time, and runs that go wrong."""

import math
import pickle

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import labutil as lu
from tests.own_models import Leaky


def wavy(t):
    return 1.6 + math.sin(0.3 * t)


def leaky_spikes(current, duration, refractory=0.0):
    def crossing(t, v):
        return v[0] - 1

    crossing.terminal, times, t = True, [], 0.0
    while t < duration:
        options = dict(events=crossing, rtol=1e-13, atol=1e-14)
        found = solve_ivp(
            lambda t, v: (current(t) - v) / 10, (t, duration), [0.0], "DOP853", **options
        )
        times += list(found.t_events[0])
        t = found.t[-1] + refractory
    return np.array(times)


def is_undone_within_its_step(crossing, dt):
    """Return whether v, if not reset, is below the threshold again when the step ends."""
    span = crossing, math.ceil(crossing / dt) * dt
    return solve_ivp(lambda t, v: (wavy(t) - v) / 10, span, [1.0], rtol=1e-10).y[0, -1] < 1


@pytest.mark.parametrize("refractory", [0, 1.37])
@pytest.mark.parametrize("method", lu.METHODS)
def test_a_smooth_function_and_a_refractory_time_keep_the_order(method, refractory):
    true, order = leaky_spikes(wavy, 100, refractory), lu.METHODS[method].order
    steps = np.geomspace(1, 3, 7) * {1: 0.01, 2: 0.05, 4: 0.1, 8: 1.8}[order]
    runs = [lu.simulate(Leaky(), 100, dt, method, wavy, refractory=refractory) for dt in steps]
    errors = []
    for run in runs:
        seen = true[:-1] if is_undone_within_its_step(true[-1], run.dt) else true
        errors.append(np.abs(run.spike_times - seen).max())
    assert len(true) > 5 and np.polyfit(np.log(steps), np.log(errors), 1)[0] > order - 0.5


def test_only_the_first_variable_is_held_while_refractory():
    run = lu.simulate(lu.Izhikevich(), 30, current=10, refractory=4)
    held = (run.t > run.spike_times[0]) & (run.t < run.spike_times[0] + 4)
    u = -13 + (run.after_spikes()[0, 1] + 13) * np.exp(-0.02 * (run.t[held] - run.spike_times[0]))
    assert (run["v"][held] == -65).all() and run["u"][held] == pytest.approx(u, abs=1e-10)


def test_sweeping_the_refractory_time():
    grid = lu.sweep(Leaky(), {"refractory": [0, 0.03, 2]}, 100, 0.1, current=2)
    for times, refractory in zip(grid.spike_times, [0, 0.03, 2], strict=True):
        assert np.diff(times) == pytest.approx(10 * np.log(2) + refractory, abs=1e-8)


@pytest.mark.parametrize(
    "function",
    [
        lambda t: 9 if 20 <= t < 70 else 0,
        lambda t: 9 * ((t > 20) & (t <= 70)),
        lambda t: 9 * np.max(np.append((t >= 20) & (t < 70), 0)),  # wrong on a whole array
    ],
)
def test_a_function_with_jumps_on_the_grid_is_a_pulse(function):
    ours, pulse = (
        lu.simulate(lu.Izhikevich(), 100, 0.1, current=c) for c in (function, lu.Pulse(9, 20, 50))
    )
    assert len(pulse.spike_times) > 1 and np.allclose(ours.x, pulse.x, atol=1e-9)


def test_stimuli_add_subtract_and_scale():
    pulse, sine, t = lu.Pulse(3, 2, 5), lu.Sine(2, 7, 1), np.linspace(0, 10, 101)
    ramp = lu.Samples([0, 1], dt=10)
    for current, values in [
        (np.float64(2) * pulse - sine / 4, 2 * pulse(t) - sine(t) / 4),
        (10 - pulse + -ramp, 10 - pulse(t) - t / 10),
        (pulse - pulse + np.cos, np.cos(t)),
        (pulse * sine - 1, pulse(t) * sine(t) - 1),
    ]:
        assert current(t) == pytest.approx(values)
        ours, plain = (
            lu.simulate(Leaky(threshold=99), 10, current=c)
            for c in (current, lambda t, c=current: c(t))
        )
        assert ours["v"] == pytest.approx(plain["v"], abs=1e-11)
    grid = lu.sweep(Leaky(threshold=99), {"amplitude": [1, 3]}, 7, current=-2 * pulse)
    assert grid.final[:, 0] == pytest.approx(-np.array([2, 6]) * (1 - np.exp(-0.5)))


def test_noise_has_its_statistics_and_is_the_same_at_any_step():
    noise = lu.Noise(2, tau=5, seed=3)
    values = noise(np.arange(400_000) * 0.5)
    assert abs(values.mean()) < 0.06 and values.std() == pytest.approx(2, rel=0.02)
    assert np.corrcoef(values[10:], values[:-10])[0, 1] == pytest.approx(np.exp(-1), abs=0.02)
    assert noise(320 - 1e-9) == pytest.approx(noise(320), abs=1e-6)  # where two pieces meet
    assert np.std([lu.Noise(2, 5, seed)(0) for seed in range(400)]) == pytest.approx(2, rel=0.15)
    runs = [lu.simulate(lu.Izhikevich(), 500, dt, current=4 + noise) for dt in (0.02, 0.005)]
    assert runs[0].spike_times == pytest.approx(runs[1].spike_times, abs=0.01)
    assert pickle.loads(pickle.dumps(runs[0])).current == 4 + noise


def test_a_sweep_over_waveforms_equals_single_runs():
    axes = {"seed": range(3), "sd": [0.5, 1], "model.tau": [8, 12]}
    grid = lu.sweep(Leaky(), axes, 300, 0.1, current=lu.Noise(1, 5) + wavy, refractory=1)
    alone = lu.simulate(Leaky(tau=8), 300, 0.1, current=lu.Noise(1, 5, 2) + wavy, refractory=1)
    assert grid.spike_times[2, 1, 0] == pytest.approx(alone.spike_times, abs=1e-8)
    assert len({times[0] for times in grid.spike_times.ravel()}) == 12


def test_an_exponent_under_any_input():
    found = lu.lyapunov_exponent(Leaky(threshold=99), 500, 0.1, current=lu.Noise(1, 5) + wavy)
    assert found.exponent == pytest.approx(-0.1, rel=1e-3)


@pytest.mark.parametrize(
    ("current", "words"),
    [
        (lambda t: np.random.default_rng().normal(), "lu.Noise"),
        (lambda t: np.nan if t > 3 else 0, "nan at t = 3"),
        (lambda t: None, "one real number"),
        (lambda t: [1, 2], "one real number"),
        (np.zeros(5), "lu.Samples"),
    ],
)
def test_bad_currents(current, words):
    with pytest.raises(ValueError, match=words):
        lu.simulate(Leaky(), 10, current=current)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (dict(dt=10), "far too long.*current=10"),
        (dict(current=lu.Samples([1, 2], 10)), "samples end at t = 10"),
        (dict(dt=0.1, current=lu.Noise(1, 0.01)), "longer than the noise's tau"),
    ],
)
def test_what_was_hardly_meant_gives_a_warning(arguments, words):
    with pytest.warns(RuntimeWarning, match=words):
        lu.simulate(lu.Izhikevich(), 300, **arguments)


class AdEx(lu.Model):
    """With the values of Brette and Gerstner (2005), but a sharper spike."""

    variables = {"v": (-80, 0), "w": (0, 500)}
    threshold = 0

    def derivatives(self, v, w, current):
        spike = 30 * 0.5 * np.exp((v + 50.4) / 0.5)
        return (-30 * (v + 70.6) + spike - w + current) / 281, (4 * (v + 70.6) - w) / 144

    def reset(self, v, w):
        return -70.6, w + 80.5


@pytest.mark.parametrize(
    ("method", "dt"),
    [
        ("rk4", 0.01),
        ("rk4", 0.1),
        ("euler", 0.01),
        ("midpoint", 0.01),
        ("dop853", 0.01),
        ("dop853", 0.1),
    ],
)
def test_an_upstroke_too_steep_for_the_clock(method, dt):
    times = lu.simulate(AdEx(), 500, dt, method, 1000, (-70.6, 0)).spike_times
    assert len(times) == 17 and times[0] == pytest.approx(
        9.967, abs=(4 if method == "euler" else 1) * dt
    )


class Hole(lu.Model):
    variables = {"v": (-1, 1)}

    def derivatives(self, v, current):
        return np.sin(v) / v - 3 * np.sqrt(v + 0.5) + current


@pytest.mark.parametrize("method", ["rk4", "implicit_euler"])
def test_a_slope_with_no_value_is_named(method):
    with pytest.raises(lu.SimulationError, match=r"no value at v = 0, .*0/0"):
        lu.simulate(Hole(), 5, method=method, x0=0)
    with pytest.raises(lu.SimulationError, match=r"no value at v = -0\.5"):
        lu.simulate(Hole(), 5, x0=0.3, current=-2)


def test_a_variable_is_not_an_attribute():
    with pytest.raises(AttributeError, match=r'run\["v"\]'):
        _ = lu.simulate(Leaky(), 1).v
