import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import labutil as lu
from tests.oracles import order

CLASSIC = {"euler": lu.euler, "implicit_euler": lu.implicit_euler, "rk4": lu.runge_kutta}
each = pytest.mark.parametrize("name", CLASSIC)


@each
def test_order_when_f_depends_on_time(name):
    steps = [0.04, 0.02, 0.01]
    ends = np.array([CLASSIC[name](1, 2, lambda t, x: x * math.cos(t), h)[1][-1] for h in steps])
    measured = order(steps, np.abs(ends - math.exp(math.sin(2))))
    assert measured == pytest.approx(lu.METHODS[name].order, abs=0.1)


@each
@given(t_n=st.floats(0.01, 5), h=st.floats(0.05, 2))
def test_the_grid_ends_at_t_n_and_whole_numbers_become_floats(name, t_n, h):
    t, x = CLASSIC[name]([1, 2], t_n, lambda t, x: [1, -1], h)
    assert t[0] == 0 and t[-1] == t_n
    assert (np.diff(t) > 0).all() and np.allclose(np.diff(t)[:-1], h)
    assert np.allclose(x, np.column_stack([1 + t, 2 - t]))


@each
@given(z=st.floats(-2, 0.5))
def test_one_step_multiplies_by_the_growth_factor(name, z):
    known = {"euler": 1 + z, "implicit_euler": 1 / (1 - z)}
    factor = known.get(name, sum(z**k / math.factorial(k) for k in range(5)))
    assert CLASSIC[name](1, 1, lambda t, x: z * x, 1)[1][1] == pytest.approx(factor, abs=1e-9)
    assert lu.METHODS[name].growth(z) == pytest.approx(factor)


def test_implicit_euler_follows_a_stiff_decay_all_the_way_down():
    _, x = lu.implicit_euler(1, 100, lambda t, x: -1000 * x, 0.5)
    assert np.allclose(x[:20], 501.0 ** -np.arange(20), rtol=1e-6, atol=0) and abs(x[-1]) < 1e-290


def izhikevich(t, x):
    return lu.Izhikevich().derivatives(*x, 5)


def reset(x):
    return (-65, x[1] + 6) if x[0] >= 30 else x


@pytest.mark.parametrize("name", ["euler", "rk4"])
def test_a_reset_gives_what_simulate_gives_on_the_grid(name):
    run = lu.simulate(lu.Izhikevich(), 100, 0.1, name, 5, locate_spikes=False)
    assert np.allclose(CLASSIC[name]([-65, -13], 100, izhikevich, 0.1, reset=reset)[1], run.x)


def test_an_implicit_step_with_no_root_names_the_time():
    with pytest.raises(lu.SimulationError, match=r"from t = 5\.5 did not converge"):
        lu.implicit_euler([-65, -13], 300, izhikevich, 0.5, reset=reset)


@pytest.mark.parametrize("f", [lambda t, x: x**2, lambda t, x: math.exp(x)])
def test_a_blow_up_says_when(f):
    with pytest.raises(lu.SimulationError, match=r"blew up at t = .*smaller step") as caught:
        lu.runge_kutta(1, 5, f, 0.01)
    assert 0.36 < caught.value.time < 1.1


@each
@pytest.mark.parametrize(
    ("change", "words"),
    [
        *[({key: bad}, f"{key} must be") for key in ("h", "t_n") for bad in (0, -1, np.nan)],
        (dict(h=1e-10), "GB of memory"),
        (dict(x_0=[1, np.nan]), "x_0 must be"),
        (dict(f=lambda t, x: [0, 0, 0]), "x_0 has length 2, but f returned length 3"),
        (dict(f=0.1), "f must be a function"),
        (dict(reset=lambda x: None), "reset returned nothing"),
    ],
)
def test_bad_input(name, change, words):
    with pytest.raises(ValueError, match=words):
        CLASSIC[name](**dict(x_0=[1, 1], t_n=1, f=lambda t, x: -x, h=0.1) | change)
