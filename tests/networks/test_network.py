import pickle
import warnings
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import labutil as lu
from labutil import plain
from labutil._engine import progress
from labutil.networks import stepping

SIZE = 150  # more than one tile
RANDOM = np.random.default_rng(0)
WEIGHTS = RANDOM.normal(0, 1, (SIZE, SIZE)) * (RANDOM.random((SIZE, SIZE)) < 0.2)
TAU, THRESHOLD = RANDOM.uniform(8, 20, SIZE), RANDOM.uniform(18, 22, SIZE)
DRIVE, START = RANDOM.uniform(22, 45, SIZE), RANDOM.uniform(10, 18, SIZE)
PAIR = [[0, 0], [25, 0]]


def leaky(weights=WEIGHTS, **settings):
    cells = {"tau": TAU, "v_threshold": THRESHOLD}
    return lu.Network(lu.LIF(), weights, **dict(cells=cells, x0=START, current=DRIVE) | settings)


def plain_spikes(derivatives, threshold, reset, weights, x, duration, dt, *current, **settings):
    model = SimpleNamespace(derivatives=derivatives, threshold=threshold, reset=reset)
    state = plain.NetworkState.at_start(x)
    for step in range(round(duration / dt)):
        state = plain.network_step(model, weights, state, step * dt, dt, *current, **settings)
    return state.spike_times, state.senders


def leaky_oracle(duration, dt, method="euler", current=lambda t: DRIVE, **settings):
    parts = (lambda v, current: (current - v) / TAU), THRESHOLD, lambda v: (10.0,)
    settings |= dict(method=getattr(plain, method.replace("rk4", "runge_kutta")), current=current)
    return plain_spikes(*parts, WEIGHTS, [START], duration, dt, **settings)


def assert_same(spikes, times, neurons, least=50):
    assert len(times) >= least
    assert np.array_equal(spikes.neurons, neurons) and np.allclose(spikes.times, times)


@given(
    dt=st.sampled_from([0.1, 0.25]),
    delay=st.sampled_from([0, 0.03, 0.1, 0.3, 0.62, 1.5]),
    pulse=st.sampled_from([None, None, 0.04, 0.1, 0.3, 1.37]),
    refractory=st.sampled_from([0, 0.07, 0.3, 2, 1.16, np.linspace(0, 3, SIZE)]),
)
def test_the_order_of_updates_is_that_of_the_docstring(dt, **settings):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        spikes = leaky(**settings).run(20, dt)
    assert_same(spikes, *leaky_oracle(20, dt, **settings))
    is_off_the_grid = round(settings["delay"] / dt, 9) % 1 > 0
    assert len(said) == (is_off_the_grid and settings["pulse"] is None)


def test_a_warning_says_what_a_kicks_delay_amounts_to():
    with pytest.warns(RuntimeWarning, match="delay of 1.23 acts as one of 1.3"):
        spikes = lu.Network(lu.LIF(), PAIR, current=[30, 0], delay=1.23).run(30)
    assert np.diff(spikes.times) == pytest.approx([1.3])


@pytest.mark.parametrize("method", ["midpoint", "implicit_euler"])
def test_methods_with_a_current_that_changes(method):
    current = 30 + lu.Sine(20, 3) + lu.Noise(5, 1) + lu.Samples([0, 9, 2], 10) + np.sqrt
    settings = dict(method=method, current=current, delay=0.5, refractory=1.05, pulse=0.7)
    assert_same(leaky(**settings).run(20), *leaky_oracle(20, 0.1, **settings))


def test_each_cell_may_have_a_current_of_its_own():
    kinds = [
        25,
        lambda t: 3 * t,
        20 + lu.Pulse(40, 5.05, 8),
        2 * lu.Sine(9, 7, 15),
        lu.Noise(30, 2),
    ]
    currents = [kinds[cell % 5] if cell % 2 else lu.Sine(1, 9) + cell for cell in range(SIZE)]

    def each(t):
        return np.array([current(t) if callable(current) else current for current in currents])

    assert_same(leaky(current=currents).run(10), *leaky_oracle(10, 0.1, current=each))


@pytest.mark.parametrize("settings", [dict(delay=1), dict(pulse=2)])
def test_hodgkin_huxley_cells_spike_with_no_reset(settings):
    model, weights, drive = lu.HodgkinHuxley(), 8 * WEIGHTS[:12, :12], np.linspace(0, 30, 12)
    spikes = lu.Network(model, weights, current=drive, method="rk4", **settings).run(20, 0.05)
    x = np.repeat(model.state()[:, None], 12, axis=1)
    parts = model.derivatives, model.threshold, None, weights, x
    found = plain_spikes(*parts, 20, 0.05, lambda t: drive, method=plain.runge_kutta, **settings)
    assert_same(spikes, *found, least=15)


class Stairs(lu.Model):
    """Its `while` on the state cannot be traced."""

    gain: float = 1.0
    variables = {"v": (0, 5), "w": (0, 3)}
    threshold = 5.0

    def derivatives(self, v, w, current):
        stair = 0.0
        while stair < v:
            stair += 1.0
        return self.gain * current - 0.1 * stair - w, -w / 3

    def reset(self, v, w):
        return 0.0, w + 1.0

    def start(self):
        return self.gain, 0.0


def test_a_model_that_cannot_be_traced_with_each_cells_own_start():
    gain = TAU / 10
    network = lu.Network(Stairs(), WEIGHTS / 3, cells={"gain": gain}, current=1.1, refractory=0.5)

    def derivatives(v, w, current):
        return gain * current - 0.1 * np.ceil(v).clip(0) - w, -w / 3

    parts = derivatives, 5.0, Stairs().reset, WEIGHTS / 3, [gain, 0 * gain]
    assert_same(network.run(20), *plain_spikes(*parts, 20, 0.1, lambda t: 1.1, refractory=0.5))


def test_an_implicit_step_with_no_root_is_a_spike_as_in_simulate():
    settings = dict(current=10, method="implicit_euler")
    alone = lu.simulate(lu.Izhikevich(), 100, 0.5, locate_spikes=False, **settings)
    assert alone.forced_spikes > 2
    spikes = lu.Network(lu.Izhikevich(), [[0]], **settings).run(100, 0.5)
    assert spikes.times == pytest.approx(alone.spike_times)


class Slow(lu.LIF):
    time_unit = "s"


def test_a_model_in_seconds_gives_a_raster_in_ms():
    settings = dict(poisson_rate=900, poisson_weight=1.0, noise=20)
    usual = lu.Network(lu.LIF(), WEIGHTS, delay=1, **settings).run(100, 0.1)
    slow = lu.Network(Slow(tau=0.02), WEIGHTS, delay=1e-3, **settings).run(0.1, 1e-4)
    assert_same(slow, usual.times, usual.neurons)
    assert slow.rate() == pytest.approx(usual.rate())


def halves(weights):
    entries = sparse.coo_array(weights)
    return sparse.coo_array(
        (np.tile(entries.data / 2, 2), np.tile(entries.coords, 2)), entries.shape
    )


@pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")
@pytest.mark.parametrize("weights", [WEIGHTS, (WEIGHTS != 0) * np.resize([0.5, -0.4, 0], SIZE)])
def test_every_form_of_the_weights_gives_the_same_spikes(weights):
    wanted = leaky(weights + 1e-300).run(30)  # which has no zeros, and so is stored densely
    forms = [
        weights.tolist(),
        np.asfortranarray(weights),
        halves(weights),
        sparse.csr_matrix(weights),
    ]
    forms += [sparse.coo_array(weights).asformat(f) for f in ("csc", "lil", "dok", "bsr", "dia")]
    for form in forms:
        assert_same(leaky(form).run(30), wanted.times, wanted.neurons)


def test_duplicates_of_a_small_type_do_not_wrap_around():
    weights = sparse.coo_array((np.int8([100, 100]), ([1, 1], [0, 0])), shape=(2, 2))
    assert lu.Network(lu.LIF(), weights).weights[1, 0] == 200 and weights.nnz == 2


@pytest.mark.parametrize("kicks", [np.full(40, 25.0), 25.0 + np.arange(40)])
def test_targets_past_16_bits(kicks):
    size, targets = 70_000, np.arange(65_520, 65_560)
    weights = sparse.coo_array((kicks, (targets, np.full(40, size - 1))), shape=(size, size))
    spikes = lu.Network(lu.LIF(), weights, x0=30 * (np.arange(size) == size - 1)).run(0.3)
    assert spikes.neurons.tolist() == [size - 1, *targets]


def test_results_do_not_depend_on_chunks_tables_or_the_length_of_the_run(monkeypatch):
    chance = dict(noise=9, poisson_rate=100 * DRIVE, poisson_weight=3, seed=4)
    network = leaky(current=lu.Sine(9, 5, 500), delay=0.75, pulse=0.4, refractory=0.25, **chance)
    long = network.run(500)
    assert len(long.times) > 70_000  # so that the log had to grow
    assert not np.array_equal(network.replace(seed=5).run(500).neurons, long.neurons)
    monkeypatch.setattr(stepping, "chunks", lambda total, **_: progress.timed_ranges(total, 3))
    monkeypatch.setattr(progress, "CHUNK_SECONDS", 1e-4)
    monkeypatch.setattr(stepping, "TABLE_SIZE", 7)
    monkeypatch.setattr(stepping, "CACHE_SIZE", 0)
    early = long.times < 50.01
    assert_same(network.run(50), long.times[early], long.neurons[early])


@pytest.mark.parametrize(
    "network",
    [
        leaky(refractory=TAU / 7),
        leaky(method="implicit_euler", pulse=0.3),
        lu.IzhikevichNetwork.preset("2003"),
        lu.Network(lu.HodgkinHuxley(), WEIGHTS, current=DRIVE, method="rk4", dt=0.05),
    ],
)
def test_tiles_that_share_their_memory_give_the_same_spikes(network, monkeypatch):
    wanted = network.run(30)
    monkeypatch.setattr(stepping, "CACHE_SIZE", 0)
    assert_same(network.run(30), wanted.times, wanted.neurons)


def test_the_network_has_its_own_copies_and_follows_edits_to_them():
    weights, tau, start, drive = WEIGHTS.copy(), TAU.copy(), START.copy(), list(DRIVE)
    network = lu.Network(lu.LIF(), weights, cells={"tau": tau}, x0={"v": start}, current=drive)
    before, other = network.run(30), network.replace()
    weights[:], tau[:], start[:], drive[0] = 0, 1, 0, 999
    other.weights[:, :50] = 0
    other.cells["tau"] *= 2
    other.current += 5
    other.delay = 1
    assert_same(pickle.loads(pickle.dumps(network)).run(30), before.times, before.neurons)
    edited = WEIGHTS * (np.arange(SIZE) >= 50)
    fresh = leaky(edited, cells={"tau": 2 * TAU}, current=DRIVE + 5, delay=1).run(30)
    assert_same(other.run(30), fresh.times, fresh.neurons)

    other.weights[3, 4] = np.nan
    with pytest.raises(ValueError, match=r"weights\[3, 4\] is nan"):
        other.run(1)
    with pytest.raises(ValueError, match="Did you mean 'delay'"):
        other.dealy = 2


def test_the_populations_follow_the_signs_of_the_weights():
    weights = np.tile([-0.1, 0.1, 0.1], (3, 1))
    network = lu.Network(lu.LIF(), weights, current=[40, 0, 0])
    spikes = network.run(100)
    assert (spikes.n_excitatory, spikes.n_inhibitory) == (2, 1)
    assert spikes.rate("excitatory") == 0 and spikes.rate("inhibitory") == 110
    assert network.replace(excitatory=[True, False, False]).run(100).rate("excitatory") == 110


class Minutes(lu.LIF):
    time_unit = "min"


def empty(size):
    return sparse.coo_array((size, size))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (dict(model=lu.LIF), "Add brackets"),
        (dict(model=lu.Rossler()), "never spikes"),
        (dict(model=Minutes()), "time_unit of Minutes"),
        (dict(weights=[[0] * 16_000] * 16_000), "GB of memory"),
        (dict(weights=np.ones((2, 3))), r"square.*\(2, 3\)"),
        (dict(weights=[1, 2]), "square"),
        (dict(weights=[]), "square"),
        (dict(weights=[[1, 2], [3]]), "rows differ"),
        (dict(weights=[[0, None], [1, 0]]), "real numbers"),
        (dict(weights=1j * np.eye(2)), "real numbers"),
        (dict(weights=1j * sparse.eye_array(2)), "real numbers"),
        (dict(weights=np.ma.masked_equal(PAIR, 25)), "masked"),
        (dict(weights=[[0, np.inf], [0, 0]]), r"weights\[0, 1\] is inf"),
        (dict(weights=sparse.csr_array([[0, 1], [np.nan, 0]])), r"weights\[1, 0\] is nan"),
        (dict(weights=np.broadcast_to(1.0, (10**6, 10**6))), "GB of memory.*sparse"),
        (dict(weights=empty(10**9)), "GB of memory"),
        (dict(cells={"tua": [1, 2]}), "Did you mean 'tau'"),
        (dict(cells={"v": [1, 2]}), 'x0={"v"'),
        (dict(cells=[1, 2]), "must be a dict"),
        (dict(cells={"tau": [1, 2, 3]}), "each of the 2 neurons"),
        (dict(cells={"tau": [1, np.nan]}), "nan for neuron 1"),
        (dict(cells={"tau": [1, -1]}), "neuron 1 in cells: tau must be positive"),
        (
            dict(weights=empty(3), cells={"v_reset": [1, 8, 9], "v_threshold": [2, 7, 30]}),
            "neuron 1 in cells: The reset",
        ),
        (dict(x0=[1, 2, 3]), "x0 must be one state"),
        (dict(x0={"u": 1}), "Unknown variable"),
        (dict(x0=[0, np.inf]), "inf for neuron 1"),
        (dict(current=np.ones(500)), "lu.Samples"),
        (dict(current=np.ones((2, 500))), "lu.Samples"),
        (dict(current=[1, np.nan]), "nan for neuron 1"),
        (dict(current="3"), "real number"),
        (dict(delay=-1), "delay must be zero or positive"),
        (dict(delay=[1, 2]), "delay must be one"),
        (dict(pulse=0), "pulse must be positive"),
        (dict(refractory=[1, -1]), "0 or more"),
        (dict(poisson_rate=100), "Set both"),
        (dict(method="rk5"), "Did you mean 'rk4'"),
        (dict(excitatory=[0, 2]), "True or False"),
        (dict(dt=0), "dt must be positive"),
        (dict(seed=-1), "seed must be"),
    ],
)
def test_bad_input_is_refused_when_the_network_is_made(settings, words):
    with pytest.raises(ValueError, match=words):
        lu.Network(**dict(model=lu.LIF(), weights=PAIR) | settings)


class Stuck(lu.LIF):
    def reset(self, v):
        return v


@pytest.mark.parametrize(
    ("network", "words"),
    [
        (lu.Network(lu.LIF(), [[0, 0], [-1e12, 0]], current=[30, 0]), "blew up.*number 1"),
        (lu.Network(lu.HodgkinHuxley(), PAIR, current=10, method="rk4", dt=1), "dt=0.5"),
        (lu.Network(Stuck(), PAIR, current=30), "does not put neuron 0 below"),
    ],
)
def test_a_failed_run_is_an_error(network, words):
    with pytest.raises(lu.SimulationError, match=words):
        network.run(100)


@pytest.mark.parametrize(
    ("network", "words"),
    [
        (lu.Network(lu.LIF(), PAIR, current=[0, lu.Pulse(1, 5, 0.01)]), "shorter than the step"),
        (lu.Network(Slow(tau=0.02), PAIR, current=15), "too long.*time constant of 0.02 s"),
        (lu.Network(lu.LIF(), PAIR, cells={"tau": [20, 0.07]}), "too long: neuron 1"),
        (lu.Network(Stuck(), PAIR, cells={"v_reset": [1, 2]}), "v_reset in cells changes nothing"),
    ],
)
def test_a_run_that_is_hardly_what_was_meant_says_so(network, words):
    with pytest.warns(RuntimeWarning, match=words):
        network.run(100)
