import numpy as np
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from scipy.integrate import cumulative_trapezoid
from scipy.special import erf

import labutil as lu
from tests.oracles import NOISY_LIF, order


@pytest.mark.parametrize(("v_ss", "sigma", "passage", "rate", "cv"), NOISY_LIF)
def test_reference_values(v_ss, sigma, passage, rate, cv):
    solved = lu.first_passage(lu.NoisyLIF(v_ss, sigma))
    assert (solved.mean_isi, solved.rate) == pytest.approx((passage + 2, rate), rel=1e-4)
    assert solved.cv == pytest.approx(cv, rel=1e-3)


@settings(max_examples=150)
@given(v_ss=st.floats(-70, -40), sigma=st.floats(0.2, 15))
@example(v_ss=-40, sigma=0.2)
@example(v_ss=-50.5, sigma=0.2)
@example(v_ss=-70, sigma=7.6)
@example(v_ss=-40, sigma=15)
@example(v_ss=-70, sigma=5.01)
def test_accurate_conserved_and_never_negative(v_ss, sigma):
    assume((-50 - v_ss) / sigma < 4)
    lif = lu.NoisyLIF(v_ss, sigma)
    solved, exact = lu.first_passage(lif), lu.siegert(lif)
    assert solved.rate == pytest.approx(exact.rate, rel=1e-4)
    assert solved.cv == pytest.approx(exact.cv, rel=1e-3)
    assert solved.rho.min() >= 0 and solved.density.min() >= 0
    left = solved.rho[1:].sum(axis=1) * (solved.v[-1] - solved.v[0]) / (len(solved.v) - 1)
    assert np.abs(left + cumulative_trapezoid(solved.density, solved.t) - 1).max() < 1e-10
    assert np.allclose(left, solved.survival[1:], rtol=0, atol=1e-12)


def test_the_closed_form_is_reached_at_second_order():
    errors = []
    for resolution in (1, 2, 4):
        solved = lu.first_passage(lu.NoisyLIF(v_ss=-50, sigma=3), resolution)
        d, q = 10 / 3, np.expm1(solved.t[1:] / 5)
        density = 2 * d * (q + 1) * np.exp(-(d**2) / q) / (np.sqrt(np.pi) * 10 * q**1.5)
        errors.append(np.abs(solved.density[1:] - density).max())
        assert np.abs(solved.survival[1:] - erf(d / np.sqrt(q))).max() < 1e-4
    assert errors[0] < 2e-5 and order([1, 0.5, 0.25], errors) == pytest.approx(2, abs=0.1)
    assert solved.isi_density([1, 12, 17]) == pytest.approx(
        [0, 0.03023379974, 0.05062039680], abs=1e-6
    )


@pytest.mark.parametrize("t", [0.3, 4, 15])
def test_rho_is_a_gaussian_less_its_mirror_image(t):
    v = np.linspace(-65, -50, 50)
    distance, variance = 10 * np.exp(-t / 10), 4.5 * (1 - np.exp(-t / 5))
    near, far = (np.exp(-((v + 50 + side * distance) ** 2) / (2 * variance)) for side in (1, -1))
    exact = (near - far) / np.sqrt(2 * np.pi * variance)
    assert lu.first_passage(lu.NoisyLIF(-50, 3)).rho_at(t, v) == pytest.approx(exact, abs=3e-4)


@given(
    v_ss=st.floats(-200, 200),
    power=st.floats(-5, 3),
    gap=st.sampled_from([1e-9, 1e-3, 1, 50]),
    tau=st.floats(0.1, 100),
)
def test_far_outside_the_usual_range_it_is_right_or_says_why(v_ss, power, gap, tau):
    lif = lu.NoisyLIF(v_ss, 10**power, tau, v_reset=-50 - gap, refractory=0)
    try:
        solved = lu.first_passage(lif)
    except (ValueError, lu.SimulationError) as error:
        assert "lu.siegert" in str(error)
    else:
        assert solved.rate == pytest.approx(lu.siegert(lif).rate, rel=1e-4)
        assert solved.cv == pytest.approx(lu.siegert(lif).cv, rel=1e-3)


@pytest.mark.parametrize(
    ("job", "words"),
    [
        (lambda: lu.NoisyLIF(sigma=0), "sigma must be positive"),
        (lambda: lu.NoisyLIF(v_reset=-45), "must lie below the threshold"),
        (lambda: lu.first_passage(lu.NoisyLIF(-70, 1)), "practically never fires"),
        (lambda: lu.first_passage(lu.PoissonLIF()), "diffusion_limit"),
        (lambda: lu.first_passage(lu.NoisyLIF(), 1e6), "between 0.25 and 16"),
    ],
)
def test_bad_input(job, words):
    with pytest.raises(ValueError, match=words):
        job()
