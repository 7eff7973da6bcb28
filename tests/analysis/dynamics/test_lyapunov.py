import numpy as np
import pytest

import labutil as lu
from tests.analysis.dynamics.textbook import Lorenz
from tests.own_models import Cubic, Leaky, Spiral


@pytest.mark.parametrize("method", ["euler", "midpoint", "rk4"])
def test_a_linear_model_has_the_exponent_of_its_discrete_step(method):
    found = lu.lyapunov_exponent(Leaky(tau=1), 400, 0.5, method, current=lu.Sine(0.5, 7))
    assert found.exponent == pytest.approx(np.log(lu.METHODS[method].growth(-0.5)) / 0.5, rel=1e-3)


@pytest.mark.parametrize(("model", "current"), [(Spiral(), 1), (lu.Izhikevich(), 10)])
def test_a_limit_cycle_has_the_exponent_zero_even_through_resets(model, current):
    found = lu.lyapunov_exponent(model, 20_000, 0.05, current=current, x0=(1, 0))
    assert abs(found.exponent) < 3e-4


@pytest.mark.parametrize(
    ("e_na", "method", "per_second"),
    [
        (120, "euler", -5.5),
        (120, "midpoint", 20.4),
        (120, "rk4", 17.3),
        (120, "dop853", 17.5),
        (115, "euler", 23.4),
        (115, "dop853", -11.2),
    ],
)
def test_reference_exponents(e_na, method, per_second):
    model, drive = lu.HodgkinHuxley(e_na=e_na), lu.Sine(0.6, 1000 / 70, 6.22)
    start, is_euler = (0.001, 0.31, 0.05, 0.59), method == "euler"
    found = lu.lyapunov_exponent(
        model, 20_000, 0.05, method, drive, start, transient=10_000, runs=8, check_step=is_euler
    )
    assert ("The step decides" in repr(found)) == is_euler
    # The chaotic references are themselves good to ±1.
    allowed = 3 * np.hypot(1000 * found.error, 1) if per_second > 0 else 0.1
    assert 1000 * found.exponent == pytest.approx(per_second, abs=allowed) and found.error < 0.001


def test_bad_input_and_a_blow_up():
    with pytest.raises(ValueError, match="at least 20 steps"):
        lu.lyapunov_exponent(Leaky(), 0.1)
    with pytest.raises(lu.SimulationError, match="blew up"):
        lu.lyapunov_exponent(Cubic(), 100, 1, "euler", x0=5)


def test_the_default_start_leaves_an_invariant_line_and_an_equilibrium():
    assert lu.lyapunov_exponent(Lorenz(), 2000).exponent == pytest.approx(0.906, abs=0.03)
    assert abs(lu.lyapunov_exponent(Spiral(), 1000, current=0.5).exponent) < 1e-3


def test_a_run_that_is_still_leaving_an_equilibrium_says_so():
    assert "longer" in lu.lyapunov_exponent(Spiral(), 200, current=0.01).caution


def test_a_number_that_a_smaller_step_overturns_is_refused():
    # At this step, RK4 makes a decay at the rate 1 into one at 0.048.
    with pytest.raises(lu.SimulationError, match=r"RK4 at dt = 2\.7 gives -0\.04"):
        lu.lyapunov_exponent(Leaky(tau=1), 1000, 2.7)
    found = lu.lyapunov_exponent(Leaky(tau=1), 1000, 2.7, check_step=False)
    assert found.exponent == pytest.approx(np.log(lu.METHODS["rk4"].growth(-2.7)) / 2.7, rel=1e-4)


class AdEx(lu.Model):
    threshold: float = 0.0
    variables = {"v": (-80, 0), "w": (-100, 300)}

    def derivatives(self, v, w, current):
        dv = (24 * np.exp((v + 50) / 2) - 12 * (v + 60) - w + current) / 100
        return dv, (-11 * (v + 60) - w) / 130

    def reset(self, v, w):
        return -48.0, w + 30


def test_a_spike_that_outruns_the_step_is_refused_and_the_advice_works():
    with pytest.raises(lu.SimulationError, match=r"dt = 0\.01 cannot follow a spike"):
        lu.lyapunov_exponent(AdEx(), 2000, current=160)
    found = lu.lyapunov_exponent(AdEx(threshold=-36), 10_000, 0.005, current=160)
    assert abs(found.exponent) < 1e-3


def test_a_long_step_that_shows_no_chaos_gives_the_zero_of_a_cycle():
    found = lu.lyapunov_exponent(lu.Izhikevich(), 2000, 0.5, current=10)
    assert abs(found.exponent) < found.error < 0.003
