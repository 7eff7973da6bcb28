import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import erfcx

import labutil as lu
from tests.oracles import NOISY_LIF


def test_reference_values_in_one_call():
    v_ss, sigma, _, rate, cv = np.transpose(NOISY_LIF)
    exact = lu.siegert(lu.NoisyLIF(), v_ss, sigma)
    assert exact.rate == pytest.approx(rate, rel=1e-9) and exact.cv == pytest.approx(cv, rel=1e-9)


@given(v_ss=st.floats(-70, -40), sigma=st.floats(2, 30))
def test_against_the_double_integral(v_ss, sigma):
    def inner(x):
        return quad(lambda y: np.exp(x * x - y * y) * erfcx(-y) ** 2, min(x, 0) - 8, x)[0]

    ends = (-60 - v_ss) / sigma, (-50 - v_ss) / sigma
    interval = 2 + 10 * np.sqrt(np.pi) * quad(lambda y: erfcx(-y), *ends)[0]
    cv = 10 * np.sqrt(2 * np.pi * quad(inner, *ends)[0]) / interval
    exact = lu.siegert(lu.NoisyLIF(v_ss, sigma))
    assert (1000 / exact.rate, exact.cv) == pytest.approx((interval, cv), rel=1e-6)


def test_nothing_overflows_and_the_limits_are_right():
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        exact = lu.siegert(
            lu.NoisyLIF(), [[-1e4], [-70], [-50], [-40], [1e4]], np.geomspace(1e-6, 1e4, 11)
        )
    assert np.isfinite([exact.rate, exact.cv]).all()
    assert (exact.rate[:2, :5] == 0).all() and exact.cv[:2, :5] == pytest.approx(1, abs=1e-6)
    clock = 2 + 10 * np.log(2)
    assert exact.rate[3, 0] == pytest.approx(1000 / clock)
    assert exact.cv[3, 2] == pytest.approx(1e-4 * np.sqrt(0.75 / 2) / clock, rel=1e-4)
    with pytest.raises(ValueError, match="sigma must be positive"):
        lu.siegert(lu.NoisyLIF(), sigma=[1, -1])
