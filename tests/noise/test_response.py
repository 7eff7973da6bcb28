import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.special import pbdv

import labutil as lu
from labutil.noise.hermite import hermite
from tests.noise.threshold_integration import lost_flux

REFERENCE = {  # at 0, 10, 50, 78, 200 and 1000 Hz: the gains in Hz/mV, and the phases in degrees
    (-52, 4): (
        [7.49684, 7.5544, 7.1798, 5.6583, 3.3708, 1.4533],
        [0, -3.62, -27.59, -37.93, -43.27, -45.67],
    ),
    (-45, 1): (
        [7.79395, 7.8703, 10.918, 72.21, 10.153, 9.9856],
        [0, 6.63, 36.05, -14.28, -0.45, -26.44],
    ),
}


@pytest.mark.parametrize("neuron", REFERENCE)
def test_reference_gains_and_phases(neuron):
    gains, phases = REFERENCE[neuron]
    response = lu.linear_response(lu.NoisyLIF(*neuron), [0, 10, 50, 78, 200, 1000])
    assert np.abs(response) == pytest.approx(gains, rel=1e-4)
    assert np.angle(response, deg=True) == pytest.approx(phases, abs=0.01)


@given(a=st.floats(-6, 2), span=st.floats(0.1, 3), s=st.floats(0.1, 8))
def test_hermite_is_scipys_parabolic_cylinder_function(a, span, s):
    y = np.array([a, a + span])
    exact = np.exp(y**2 / 2) * pbdv(-s, -np.sqrt(2) * y)[0]
    u_a, _, u_b, _, _ = hermite(*y, np.array([s]))
    assert u_a / u_b == pytest.approx(exact[0] / exact[1], rel=1e-5)


@pytest.mark.parametrize("lif", [lu.NoisyLIF(-62, 4, refractory=0), lu.NoisyLIF(-42, 2, tau=25)])
@pytest.mark.parametrize("modulate", ["v_ss", "variance"])
def test_it_agrees_with_integration_from_the_threshold(lif, modulate):
    frequencies = np.array([0.5, 40, 300, 2000])
    s = 2j * np.pi * frequencies * lif.tau / 1000
    relative = -lost_flux(lif, s, 0.0, **{modulate: 1.0}) / lost_flux(lif, s, 1.0)
    expected = lu.siegert(lif).rate * relative
    assert lu.linear_response(lif, frequencies, modulate) == pytest.approx(expected, rel=2e-4)


@given(v_ss=st.floats(-70, -30), sigma=st.floats(0.9, 20), refractory=st.sampled_from([0, 2]))
@example(v_ss=-45, sigma=0.03, refractory=2)
@example(v_ss=-70, sigma=0.9, refractory=2)
def test_its_two_ends_are_siegerts_slope_and_a_power_law(v_ss, sigma, refractory):
    lif = lu.NoisyLIF(v_ss, sigma, refractory=refractory)
    rate, h = lu.siegert(lif).rate, np.array([-1e-5, 1e-5])
    by_mean = np.diff(lu.siegert(lif, v_ss=v_ss + h).rate)[0] / 2e-5
    by_variance = np.diff(lu.siegert(lif, sigma=np.sqrt(sigma**2 + h)).rate)[0] / 2e-5
    fast = rate / sigma * np.sqrt(2 / (2j * np.pi * 1e13 * lif.tau / 1000))
    close = {"rel": 1e-3, "abs": 0}
    assert lu.linear_response(lif, [0, 1e13]) == pytest.approx([by_mean, fast], **close)
    expected = [by_variance, rate / sigma**2]
    assert lu.linear_response(lif, [0, 1e13], "variance") == pytest.approx(expected, **close)


def test_shapes_and_signs_of_frequencies():
    lif = lu.NoisyLIF()
    one, grid = lu.linear_response(lif, 10), lu.linear_response(lif, [[10, -10], [0, 1e-12]])
    assert isinstance(one, complex) and grid.shape == (2, 2)
    assert grid[0].tolist() == [one, one.conjugate()]
    assert grid[1, 0].imag == 0 and grid[1, 1] == pytest.approx(grid[1, 0])
    assert lu.linear_response(lu.NoisyLIF(-90, 0.5), 10) == 0  # as Siegert's rate is


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((lu.NoisyLIF(), [1, np.nan]), "finite real"),
        ((lu.NoisyLIF(), 1j), "finite real"),
        ((lu.NoisyLIF(), 1e30), "must be below"),
        ((lu.NoisyLIF(), 10, "sigma"), "Choose from: v_ss, variance"),
        ((lu.NoisyLIF(-45, 1e-4), 10), "noise is too weak"),
        ((lu.PoissonLIF(), 10), "diffusion_limit"),
    ],
)
def test_bad_input(arguments, words):
    with pytest.raises(ValueError, match=words):
        lu.linear_response(*arguments)
