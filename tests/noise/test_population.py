import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import labutil as lu
from labutil.models.stimuli import Current
from labutil.noise import population_run

LIF = lu.NoisyLIF(v_ss=-52, sigma=4)


@given(
    v_ss=st.floats(-60, -42),
    sigma=st.floats(2.5, 10),
    refractory=st.sampled_from([0, 0.03, 0.1, 2, 2.037]),
    start=st.sampled_from(["steady", "reset"]),
)
@example(v_ss=-45, sigma=1, refractory=2, start="steady")
def test_it_reaches_siegerts_rate_with_all_its_probability(v_ss, sigma, refractory, start):
    lif = lu.NoisyLIF(v_ss, sigma, refractory=refractory)
    run, exact = lu.population_rate(lif, 300, start=start), lu.siegert(lif).rate
    assert run.rate[-1] == pytest.approx(exact, rel=1e-4)
    assert run.refractory[-1] == pytest.approx(exact * refractory / 1000, rel=1e-4, abs=1e-12)
    assert np.abs(np.trapezoid(run.rho, run.v) + run.refractory - 1).max() < 1e-7
    assert np.abs(run.probability - 1).max() < 1e-9
    assert run.rho.min() >= 0 and run.rate.min() >= 0


def test_before_any_neuron_returns_it_is_the_closed_form_of_the_first_passage():
    run = lu.population_rate(lu.NoisyLIF(-50, 3, refractory=40), 40, start="reset")
    d, q = 10 / 3, np.expm1(run.t / 5)
    exact = 2000 * d * (q + 1) * np.exp(-(d**2) / q) / (np.sqrt(np.pi) * 10 * q**1.5)
    assert np.abs(run.rate - exact).max() == pytest.approx(run.error, rel=0.3)
    assert run.error < 0.005 * exact.max()


@pytest.mark.parametrize(
    ("lif", "modulate", "frequency"),
    [
        (LIF, "v_ss", 50),
        (LIF.replace(refractory=0), "v_ss", 1000),
        (LIF.replace(refractory=0.04), "variance", 200),
        (lu.NoisyLIF(-45, 2, refractory=2.037), "v_ss", 100),
    ],
)
def test_a_small_sine_gives_the_linear_response(lif, modulate, frequency):
    sine = lu.Sine(0.05, 1000 / frequency)
    inputs = {"v_ss": lif.v_ss + sine}
    if modulate == "variance":
        inputs = {"sigma": lambda t: np.sqrt(lif.sigma**2 + sine(t))}
    run = lu.population_rate(lif, 160, **inputs, resolution=2)
    late = run.t > 140
    measured = 2j * np.mean(run.rate[late] * np.exp(-2j * np.pi * frequency * run.t[late] / 1000))
    expected = 0.05 * lu.linear_response(lif, frequency, modulate)
    assert measured == pytest.approx(expected * np.sinc(frequency * 0.1 / 1000), rel=0.005)


def test_large_steps_of_both_inputs_agree_with_sampled_neurons():
    v_ss, sigma = -52 + lu.Pulse(12, 3, 9) + lu.Pulse(-30, 12, 3), 4 + lu.Pulse(3, 18, 50)
    n, dt, random = 20_000, 0.02, np.random.default_rng(0)
    v, free_at, counts = np.full(n, -60.0), np.zeros(n), []
    for t in dt * (np.arange(1500) + 0.5):
        noise = sigma(t) * np.sqrt(dt / 10)
        new = v + (v_ss(t) - v) * dt / 10 + noise * random.standard_normal(n)
        touched = 2 * (v + 50) * (new + 50) < noise**2 * random.standard_exponential(n)
        fired = touched & (t > free_at)
        free_at[fired] = t + 2
        v = np.where(t > free_at, new, -60)
        counts.append(fired.sum())
    run = lu.population_rate(LIF, 30, v_ss, sigma, dt=1, start="reset")
    expected = run.rate * n / 1000
    assert (
        np.abs((np.reshape(counts, (30, -1)).sum(axis=1) - expected) / np.sqrt(expected + 1)).max()
        < 4
    )


@pytest.mark.parametrize(
    "at_once",
    [lu.Pulse(50, 0, 0.5), lu.PulseTrain(50, 20, 0.5), lu.Pulse(5, 0, 0.5) * lu.Pulse(10, -1, 9)],
)
def test_a_pulse_at_time_zero_acts_as_a_later_one_does(at_once):
    later = lu.population_rate(LIF, 10, -52 + lu.Pulse(50, 5, 0.5)).rate[50:]
    assert lu.population_rate(LIF, 5, -52 + at_once).rate == pytest.approx(later, rel=0.01)


def test_a_plain_function_that_has_stepped_by_time_zero_is_mentioned():
    with pytest.warns(RuntimeWarning, match="jumps at t = 0"):
        lu.population_rate(LIF, 1, lambda t: -52 if t < 0 else -49)
    assert lu.population_rate(LIF, 1, lambda t: -52 + t**0.5).rate[-1] > 33  # complex before 0


def test_a_deep_excursion_widens_the_grid():
    run = lu.population_rate(LIF, 30, v_ss=-52 + lu.Pulse(-300, 5, 50))
    mean = np.trapezoid(run.rho * run.v, run.v)
    assert run.v[0] < -330 and np.abs(run.probability - 1).max() < 1e-9
    at_10 = np.interp(10, run.times, mean)
    assert mean[-1] == pytest.approx(-352 + (at_10 + 352) * np.exp(-2), abs=0.1)


@pytest.mark.parametrize(
    "v_ss",
    [
        -52 + lu.Pulse(2000, 1.033, 0.01),
        lu.Sine(20, 0.2, -52),
        lambda t: -52 if t < 1.033 else -40,
        lambda t: -52 if t < 2.05 else -49,
        lambda t: 0 if 2 < t < 2.03 else -52,
        lu.Samples([-52, -52, -30, -70, -52, -52], 1.0),
        -52 + lu.Noise(sd=5, tau=0.5),
    ],
)
def test_brief_and_abrupt_input_is_as_accurate_as_promised(v_ss):
    run = lu.population_rate(LIF, 5, v_ss)
    exact = lu.population_rate(LIF, 5, v_ss, dt=0.002).rate.reshape(-1, 50).mean(axis=1)
    assert np.abs(run.rate - exact).max() < 0.01 * np.ptp(exact)


def test_the_error_falls_with_the_square_of_the_resolution():
    rates = [lu.population_rate(LIF, 1, resolution=r).rate[0] for r in (1, 2, 4)]
    errors = np.abs(np.array(rates) - lu.siegert(LIF).rate)
    assert errors[:-1] / errors[1:] == pytest.approx(4, rel=0.15)


@pytest.mark.parametrize(
    ("swing", "kind", "frequency"),
    [
        (lambda t: 0 * t, "steady", 0),
        (lu.Sine(2, 1000 / 73), "rhythm", 73),
        (lu.PulseTrain(200, period=12.5, width=0.5), "rhythm", 80),
        (lambda t: np.exp(-t / 100) * np.sin(t), "fading", 1000 / (2 * np.pi)),
        (lambda t: np.exp(t / 400) * np.sin(t), "growing", 1000 / (2 * np.pi)),
        (lambda t: t / 100, "slow", np.nan),
    ],
)
def test_what_the_rate_settles_to(swing, kind, frequency):
    late = lu.population_rate(LIF, 240, v_ss=Current.of(swing) - 52).settled()
    assert late.kind == kind
    assert late.frequency == pytest.approx(frequency, rel=1e-3, nan_ok=True)


@pytest.mark.parametrize("dt", [3, 5])  # in which 200 Hz would pass for 133 Hz, and for steady
def test_a_rhythm_too_fast_for_the_bins_is_refused(dt):
    run = lu.population_rate(LIF, 200, -52 + lu.Sine(2, 5), dt=dt)
    with pytest.raises(ValueError, match="about 200 Hz"):
        run.settled()


def test_samples_that_end_early_are_mentioned():
    with pytest.warns(RuntimeWarning, match="last value is held"):
        lu.population_rate(LIF, 10, v_ss=lu.Samples([-52, -50], 1))


def test_a_leak_is_refused(monkeypatch):
    monkeypatch.setattr(population_run, "LEAK", 1e-20)
    with pytest.raises(lu.SimulationError, match="could not conserve"):
        lu.population_rate(LIF, 10, start="reset")


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"v_ss": [-52, -50]}, ValueError, "v_ss must be a finite number"),
        ({"v_ss": lambda t: np.nan}, ValueError, "v_ss cannot be used"),
        ({"sigma": 4 + lu.Pulse(-5, 3, 1)}, ValueError, "positive, but is -1 at t = 3"),
        ({"start": "rest"}, ValueError, "Did you mean 'reset'"),
        ({"resolution": 100}, ValueError, "between 0.25 and 16"),
        ({"dt": 20}, ValueError, "two bins"),
        ({"duration": 1e9}, lu.SimulationError, "Shorten the run"),
        ({"sigma": 1e-5}, lu.SimulationError, "noise is too weak"),
        ({"v_ss": lu.Pulse(1e300, 5, 1) - 52}, lu.SimulationError, "non-negative"),
    ],
)
def test_refusals(options, error, words):
    with pytest.raises(error, match=words):
        lu.population_rate(LIF, **{"duration": 10} | options)
