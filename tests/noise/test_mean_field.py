import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.optimize import brentq, minimize_scalar

import labutil as lu
from labutil.noise import eigenvalues
from tests.noise.brunel import brunel
from tests.noise.threshold_integration import count_modes, mode_mismatch


@pytest.mark.parametrize(
    ("g", "eta", "rate", "growth", "frequency"),
    [
        (6, 4, 55.84126, 51.50, 190.21),
        (5, 2, 37.94970, -134.88, 124.28),
        (4.5, 0.9, 6.516702, 7.930, 28.996),
    ],
)
def test_reference_states(g, eta, rate, growth, frequency):
    state = brunel(g, eta).mean_field()
    assert state.rates == pytest.approx([rate], rel=1e-6)
    assert (state.growth, state.frequency) == pytest.approx((growth, frequency), rel=2e-4)
    assert state.stable == (growth < 0)


@pytest.mark.parametrize(
    ("g", "eta", "kind", "mean", "frequency", "tolerance"),
    [
        (6, 4, "rhythm", 58.5, 182, 0.01),
        (5, 2, "steady", 37.9497, 0, 1e-4),
        (4.5, 0.9, "rhythm", 6.54, 26.8, 0.01),
    ],
)
def test_reference_rhythms(g, eta, kind, mean, frequency, tolerance):
    run = brunel(g, eta).density()
    late = run.settled()
    assert late.kind == kind
    assert (late.mean, late.frequency) == pytest.approx((mean, frequency), rel=tolerance)
    assert np.abs(run.probability - 1).max() < 1e-9 and run.rho.min() >= 0


@given(g=st.floats(0, 8), eta=st.floats(0.5, 4), delay=st.floats(0.1, 5))
@example(g=0.325, eta=1.18, delay=2)  # dozens of modes, all nearly marginal
@example(g=3, eta=0.7, delay=0)
def test_each_steady_state_of_the_plane_is_found_and_judged(g, eta, delay):
    network = brunel(g, eta, delay)
    rates = network.steady_rates()
    assert len(rates) in (1, 3)
    for which, rate in enumerate(rates):
        state = network.mean_field(which)
        assert lu.siegert(state.lif).rate == pytest.approx(rate, rel=1e-8, abs=0)
        assert np.isfinite(state.growth) and state.frequency >= 0
        assert which != 1 or not state.stable  # Φ crosses the diagonal from below there


@pytest.mark.parametrize(
    ("g", "eta", "delay", "which", "lowest", "highest"),
    [
        (5, 2, 0.1, 0, 0, 0),  # a real eigenvalue leads
        (5, 0.75, 1.5, 0, 0, 0),  # nearly silent
        (3, 0.7, 1.5, 1, 0, 0),  # the middle of three states
        (3.9, 0.85, 0.5, 0, 20, 35),  # a mode that only the bisection finds
        (8, 1.2, 5, 0, 30, 70),
        (3, 2, 1.5, 0, 600, 700),
        (2.5, 3, 1.7, 0, 1000, 4000),  # a growing mode above the band of the damped ones
    ],
)
def test_another_method_finds_the_eigenvalue_and_none_beyond(g, eta, delay, which, lowest, highest):
    network = brunel(g, eta, delay)
    state = network.mean_field(which)
    assert lowest <= state.frequency <= highest
    eigenvalue = state.growth + 2j * np.pi * state.frequency
    above, below = mode_mismatch(network, state.rate, eigenvalue + np.array([0.01, -0.01]))
    assert abs(0.01 * (above + below) / (above - below)) < 1e-4 * abs(eigenvalue)  # Newton's step
    band = 1000 if state.stable else 5000
    assert count_modes(network, state.rate, state.growth + 10, band) == 0
    assert count_modes(network, state.rate, state.growth - 10, band) > 0


def test_with_no_delay_the_fastest_mode_is_that_of_the_high_frequency_response():
    network = brunel(0, 0.1, delay=0)
    state = network.mean_field(which=-1)
    sigma = state.lif.sigma
    b = (20 - state.lif.v_ss) / sigma

    def surplus_gain(s):  # of the loop, for a large s = λτ, at which the reset does not matter
        steepness = b + np.sqrt(b**2 + 2 * s)
        by_mean = network.mean_gain / sigma * steepness / (1 + s)
        by_variance = network.variance_gain / sigma**2 * (b * steepness + s) / (2 + s)
        return state.rate * (by_mean + by_variance) - 1

    assert state.growth * 0.02 == pytest.approx(brentq(surplus_gain, 1e5, 1e9), rel=1e-4)


def test_a_missed_mode_is_never_passed_over_and_the_density_does_without_it(monkeypatch):
    def blind(*arguments):
        zeros = secant(*arguments)
        return zeros[zeros.real < 0]

    secant = eigenvalues._secant
    monkeypatch.setattr(eigenvalues, "_secant", blind)
    with pytest.raises(lu.SimulationError, match="did not converge"):
        brunel(6, 4).mean_field()
    assert brunel(6, 4).density(150).settled().frequency == pytest.approx(182, rel=0.02)


@pytest.mark.parametrize(("g", "eta", "delay"), [(6, 4, 1.5), (5, 2, 2.537)])
def test_a_small_disturbance_of_the_density_follows_the_eigenvalue(g, eta, delay):
    network = brunel(g, eta, delay)
    state, run = network.mean_field(), network.density(100, nudge=0.01, resolution=2)
    t, change = run.t[run.t > 50] / 1000, np.diff(run.rate, prepend=0)[run.t > 50]
    # A mode obeys x[k + 1] = c x[k] + d x[k − 1], with the roots exp(λ lag).
    lag = 10
    earlier = np.column_stack([change[lag:-lag], change[: -2 * lag]])
    c, d = np.linalg.lstsq(earlier, change[2 * lag :])[0]
    measured = np.log(np.roots([1, -c, -d])[0]) / (t[lag] - t[0])
    assert measured.real == pytest.approx(state.growth, abs=1.5)
    assert abs(measured.imag) / (2 * np.pi) == pytest.approx(state.frequency, rel=0.005)


def test_several_steady_rates_are_named_and_can_be_chosen():
    network = brunel(3.5, 0.7)
    with pytest.warns(RuntimeWarning, match="3 steady rates"):
        low = network.mean_field()
    high = network.mean_field(which=-1)
    assert (low.rate, high.rate) == (low.rates[0], low.rates[2]) and "one of" in repr(low)
    assert network.density(20, which=-1, nudge=0).rate == pytest.approx(high.rate, rel=1e-4)


def test_two_steady_rates_are_told_apart_just_before_they_merge():
    def least_surplus(eta):
        network = brunel(3, eta)
        return minimize_scalar(lambda rate: network.output(rate) - rate, bounds=(0, 2)).fun

    apart, merged = 0.7, 0.9
    for _ in range(20):
        eta = (apart + merged) / 2
        apart, merged = (eta, merged) if least_surplus(eta) < 0 else (apart, eta)
    low, middle, _ = brunel(3, apart).steady_rates()
    assert middle / low < 1.05 and len(brunel(3, merged).steady_rates()) == 1


def test_a_silent_network_relaxes_as_its_membrane_does():
    network = brunel(5, 0.05)
    state = network.mean_field()
    assert (state.rate, state.growth, state.frequency) == (0, -50, 0)
    assert network.density(50).settled().mean == 0
    assert brunel(5, 0.65).mean_field().growth == pytest.approx(-50, rel=1e-6)  # by the search


@pytest.mark.parametrize("delay", [1.5, 1.53])
def test_volleys_sharper_than_any_step_come_once_in_each_delay(delay):
    run = brunel(3, 2, delay).density(100)
    late, finer = run.settled(), brunel(3, 2, delay).density(100, resolution=2).settled()
    assert late.frequency == pytest.approx(1000 / delay, rel=0.01)
    assert late.mean == pytest.approx(finer.mean, rel=0.01) and late.amplitude > 5 * late.mean
    assert np.abs(run.probability - 1).max() < 1e-9 and run.rho.min() >= 0


def test_a_delay_shorter_than_a_bin_and_a_start_from_the_reset():
    run = brunel(5, 2, delay=0.037).density(150, start="reset")
    assert run.rate[0] < 1e-9 and run.rate[-1] == pytest.approx(37.9497, rel=1e-4)
    assert run.v_ss[-1] == pytest.approx(40 - 37.9497 / 2, rel=1e-4)


@pytest.mark.parametrize(
    ("job", "words"),
    [
        (lambda: brunel(5, 2, delay=0).density(), "at least 0.01 ms"),
        (lambda: brunel(5, 2, delay=-1), "delay must be"),
        (lambda: brunel(5, 2).replace(variance_gain=-1), "adds to the variance"),
        (lambda: brunel(5, 2).mean_field(which=1), "They are: 37.95 Hz"),
        (lambda: brunel(5, 2).output([-1]), "zero or positive"),
        (lambda: brunel(5, 2).density(nudge=np.nan), "nudge must be"),
        (
            lambda: brunel(0, 2).replace(lif=lu.NoisyLIF(-45, refractory=0)).mean_field(),
            "runs away",
        ),
    ],
)
def test_bad_input(job, words):
    with pytest.raises(ValueError, match=words):
        job()
