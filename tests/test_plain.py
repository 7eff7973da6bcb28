import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import labutil as lu
from labutil import plain
from tests.oracles import order

CLASSIC = {"euler": lu.euler, "implicit_euler": lu.implicit_euler, "rk4": lu.runge_kutta}
PLAIN = CLASSIC | {"midpoint": plain.midpoint}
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


def test_the_plain_run_finds_the_closed_form_spikes_of_a_leaky_neuron():
    model = lu.LIF()
    period = model.tau * math.log((30 - model.v_reset) / (30 - model.v_threshold))
    _, _, spike_times = plain.simulate(model, 50, 0.1, current=30, x0=model.v_reset)
    assert spike_times == pytest.approx(period * np.arange(1, 4), abs=1e-8)


def test_a_plain_run_that_blows_up_says_when():
    with pytest.raises(lu.SimulationError, match="from t = ") as caught:
        plain.simulate(lu.HodgkinHuxley(), 20, 0.5, lu.euler, current=10)
    assert 1 < caught.value.time < 20


def between(low, high):
    return st.floats(low, high).map(lambda value: round(value, 3))


# A model, a step, and a steady current that makes it fire.
NEURONS = st.one_of(
    st.tuples(st.builds(lu.LIF, tau=between(3, 20)), between(0.05, 0.5), between(25, 60)),
    st.tuples(
        st.builds(lu.Izhikevich, a=between(0.02, 0.1), c=between(-65, -50), d=between(2, 8)),
        between(0.02, 0.04),
        between(8, 20),
    ),
    st.tuples(
        st.builds(lu.HodgkinHuxley, g_k=between(30, 36)), between(0.02, 0.04), between(10, 30)
    ),
)


@pytest.mark.parametrize("name", PLAIN)
@settings(max_examples=12)
@given(NEURONS, between(0, 3), between(3, 30), st.booleans())
def test_the_engine_runs_a_neuron_as_the_plain_version_does(name, neuron, size, period, locate):
    model, dt, steady = neuron
    if name == "implicit_euler":  # so that each step has its root, on the upstroke too
        dt /= 2
    current = lu.Sine(size, period, offset=steady)
    duration = 2.5 * model.tau if isinstance(model, lu.LIF) else 8
    t, x, spike_times = plain.simulate(model, duration, dt, PLAIN[name], current, None, locate)
    run = lu.simulate(model, duration, dt, name, current, locate_spikes=locate)
    assert len(spike_times) > 0
    np.testing.assert_allclose(run.t, t, rtol=1e-12)
    np.testing.assert_allclose(run.spike_times, spike_times, rtol=0, atol=1e-7)
    np.testing.assert_allclose(run.x, x, rtol=1e-6, atol=1e-6)


@settings(max_examples=15)
@given(
    seed=st.integers(0, 10**6),
    name=st.sampled_from(["euler", "midpoint", "rk4"]),
    steps_of_delay=st.integers(0, 12),
    pulse=st.none() | between(0.05, 2),
    refractory=between(0, 2),
)
def test_the_engine_steps_a_network_as_the_plain_version_does(
    seed, name, steps_of_delay, pulse, refractory
):
    random = np.random.default_rng(seed)
    size = random.integers(2, 30)
    weights = random.normal(0, 4, (size, size))
    drive = random.uniform(8, 20, size)
    model = lu.Izhikevich()
    options = dict(delay=0.1 * steps_of_delay, pulse=pulse, refractory=refractory)
    spikes = lu.Network(model, weights, current=drive, method=name, **options).run(15, dt=0.1)

    state = plain.NetworkState.at_start(np.repeat(model.state()[:, None], size, axis=1))
    for step in range(150):
        arguments = step * 0.1, 0.1, lambda t: drive, PLAIN[name]
        state = plain.network_step(model, weights, state, *arguments, **options)
    assert len(state.senders) > 0 and spikes.neurons.tolist() == state.senders.tolist()
    np.testing.assert_allclose(spikes.times, state.spike_times, rtol=1e-12)
