"""A model that Python can run, runs. One with many variables takes them as an array."""

import numpy as np
import pytest
from scipy import interpolate, special, stats
from scipy.integrate import solve_ivp

import labutil as lu

KNOTS = np.linspace(-3, 3, 13)
SPLINE = interpolate.CubicSpline(KNOTS, np.sin(KNOTS))
LINES = interpolate.interp1d(KNOTS, np.sin(KNOTS))


def many_ifs(v):
    total = 0.0
    for k in range(13):
        if np.sin((k + 1) * v) > 0:
            total += float(SPLINE(v)) * np.sin((k + 1) * v) ** 3 / 13
    return total


def with_a_try(v):
    try:
        return float(LINES(4 * v))
    except ValueError:
        return np.sin(3)


FUNCTIONS = {
    "interp1d": LINES,
    "CubicSpline": SPLINE,
    "norm.cdf": stats.norm.cdf,
    "i0": lambda v: special.i0(v) / 3,
    "solve": lambda v: np.linalg.solve([[2, v], [0, 1 + v * v]], [1, 1])[0],
    "ifs": many_ifs,
    "try": with_a_try,
}


def model_with(function):
    class Own(lu.Model):
        tau: float = 2.0
        variables = {"v": (-2, 2), "w": (-2, 2)}

        def derivatives(self, v, w, current):
            return current - v - w + function(v), (v - w) / self.tau

    return Own()


@pytest.mark.filterwarnings("ignore:Own.derivatives runs in Python")
@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_run_agrees_with_scipy(name):
    model = model_with(FUNCTIONS[name])
    true = solve_ivp(lambda t, x: model.derivatives(*x, 1), (0, 2), [0, 0], rtol=1e-9, atol=1e-9)
    assert lu.simulate(model, 2, 0.01, current=1).x[-1] == pytest.approx(true.y[:, -1], abs=1e-4)


def test_every_tool_takes_it_with_a_notice():
    model = model_with(SPLINE)
    with pytest.warns(RuntimeWarning, match="runs in Python"):
        grid = lu.sweep(model, {"tau": [1, 3]}, 2, 0.1, current=1, workers=2)
        alone = lu.simulate(model.replace(tau=3), 2, 0.1, current=1)
        implicit = lu.simulate(model, 40, 0.5, "implicit_euler", current=1)
        (rest,) = lu.equilibria(model, current=1)
    assert grid.final[1] == pytest.approx(alone.x[-1])
    assert rest.state == pytest.approx(implicit.x[-1], abs=1e-4)


@pytest.mark.filterwarnings("ignore:Own.derivatives runs in Python")
def test_an_error_or_an_interrupt_in_the_model_ends_the_run():
    with pytest.raises(lu.SimulationError, match=r"raises ValueError.*interpolation range"):
        lu.simulate(model_with(LINES), 10, current=20)

    def interrupted(v):
        if 2.5 < float(v) < 3:
            raise KeyboardInterrupt
        return SPLINE(v)

    with pytest.raises(KeyboardInterrupt):
        lu.simulate(model_with(interrupted), 10, current=20)


def test_a_random_reset_says_that_it_cannot_be_repeated():
    random = np.random.default_rng(0)

    class Random(lu.LIF):
        def reset(self, v):
            return random.uniform(0, 10)

    with pytest.warns(RuntimeWarning) as caught:
        intervals = lu.simulate(Random(), 500, 0.1, current=30).intervals
    assert any("cannot be repeated" in str(warning.message) for warning in caught)
    assert 20 * np.log(2) < intervals.min() < intervals.max() - 3 < 20 * np.log(3) - 3


def cable(size):
    class Cable(lu.Model):
        """One length constant long, with sealed ends, and a current into the first compartment."""

        variables = {f"v{k}": (0, 2) for k in range(size)}

        def derivatives(self, v, current):
            dv = -v
            flow = size**2 * np.diff(v)
            dv[:-1] += flow
            dv[1:] -= flow
            dv[0] += size * current
            return dv

    return Cable()


@pytest.mark.filterwarnings("error")
def test_a_cable_reaches_its_closed_form_at_second_order():
    errors = []
    for size in (5, 20):
        x = (np.arange(size) + 0.5) / size
        run = lu.simulate(cable(size), 15, 2e-4, "euler", current=1, record_every=1000)
        errors.append(np.abs(run.x[-1] - np.cosh(1 - x) / np.sinh(1)).max())
    assert errors[1] < 1e-3 and errors[0] / errors[1] == pytest.approx(16, rel=0.15)


def test_an_array_model_is_the_model_with_its_variables_written_out():
    class Packed(lu.Izhikevich):
        def derivatives(self, x, current):
            return np.array(
                [
                    0.04 * x[0] ** 2 + 5 * x[0] + 140 - x[1] + current,
                    self.a * (self.b * x[0] - x[1]),
                ]
            )

        def reset(self, x):
            return np.array([self.c, x[1] + self.d])

    packed, usual = (lu.simulate(kind(), 100, current=10) for kind in (Packed, lu.Izhikevich))
    assert len(usual.spike_times) > 2 and packed.x == pytest.approx(usual.x)
    with pytest.raises(ValueError, match=r"derivatives\(self, v, u, current\)"):

        class Forgetful(lu.Izhikevich):
            def derivatives(self, v, current):
                return v
