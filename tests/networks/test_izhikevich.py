import pickle

import numpy as np
import pytest

import labutil as lu
from tests.oracles import network_spikes

Network = lu.IzhikevichNetwork
UNCOUPLED = Network(excitatory_gain=0, inhibitory_gain=0)


@pytest.mark.parametrize(
    ("network", "dt"),
    [
        (Network(seed=1), 0.5),
        (Network(seed=2), 0.1),
        (Network(seed=3, pulse=0.6), 0.25),
        (Network(seed=4, pulse=0.2), 0.5),
        (Network(300, 90, seed=5, connections=50), 0.5),
    ],
)
def test_spikes_match_a_numpy_loop(network, dt):
    times, neurons = network_spikes(network.cells, network.weights.T, 120, dt, network.pulse)
    spikes = network.run(120, dt)
    assert len(times) > 200
    assert np.array_equal(spikes.neurons, neurons) and np.allclose(spikes.times, times)


def test_the_2003_network_matches_a_numpy_loop():
    network = Network.preset("2003", seed=3)
    (a, b, c, d, noise), weights, random = network.cells, network.weights, network._random(3)
    assert np.allclose((c[:800] + 65) / 15, (8 - d[:800]) / 6)
    assert np.allclose((a[800:] - 0.02) / 0.08, (0.25 - b[800:]) / 0.05)
    v, u, fired, neurons = np.full(1000, -65.0), -65 * b, [], []
    for _ in range(80):
        current = noise * random.standard_normal(1000) + weights[:, fired].sum(axis=1)
        for _ in range(2):
            v = v + 0.5 * (0.04 * v**2 + 5 * v + 140 - u + current)
        u = u + a * (b * v - u)
        fired = np.flatnonzero(v >= 30)
        v[fired], u[fired] = c[fired], u[fired] + d[fired]
        neurons += list(fired)
    assert len(neurons) > 200 and list(network.run(80).neurons) == neurons


@pytest.mark.parametrize(
    ("network", "dt", "excitatory", "inhibitory", "band"),
    [
        (Network(), 0.5, (5.18, 0.78), (6.91, 1.06), (9.8, 11.2)),
        (Network(pulse=1), 0.5, (35.1, 7.6), (41.8, 8.5), (5.1, 10.5)),
        (Network.preset("2003"), 1, (7.66, 0.16), (7.28, 0.23), (7, 10)),
        (UNCOUPLED, 0.5, (2.49, 0.20), (3.03, 0.54), None),
    ],
)
def test_reference_ensembles(network, dt, excitatory, inhibitory, band):
    runs = [network.replace(seed=seed).run(1000, dt) for seed in range(20)]
    for name, (mean, sd) in [("excitatory", excitatory), ("inhibitory", inhibitory)]:
        # Three standard errors of the difference between two means of twenty seeds.
        assert np.mean([s.rate(name) for s in runs]) == pytest.approx(mean, abs=3 * sd / 10**0.5)
    if band:
        assert band[0] < np.median([s.rhythm().frequency for s in runs]) < band[1]
    else:
        assert all(s.rhythm() is None for s in runs)
        assert 0.65 < np.median([s.synchrony() for s in runs]) < 1.36


@pytest.mark.parametrize(("pulse", "rate"), [(0.5, 7.4), (1, 63)])
def test_reference_rates_at_a_finer_step(pulse, rate):
    rates = [
        Network(pulse=pulse, seed=seed).run(1000, 0.1).rate("excitatory") for seed in range(20)
    ]
    assert np.mean(rates) == pytest.approx(rate, abs=3 * np.std(rates) / 10**0.5)


def test_a_seed_fixes_the_run_whatever_its_length():
    network = Network.preset("2003", seed=7)
    short, long = network.run(300), network.replace().run(20_000)
    assert np.array_equal(short.neurons, long.neurons[long.times <= 300])
    assert not np.array_equal(short.neurons, network.replace(seed=8).run(300).neurons)


@pytest.mark.parametrize("network", [Network(), Network(1600, 400), Network(connections=100)])
def test_the_mean_input_is_the_same_at_any_size(network):
    weights = network.weights
    assert weights[:, network.excitatory].sum(axis=1).mean() == pytest.approx(200, rel=0.02)
    assert weights[:, ~network.excitatory].sum(axis=1).mean() == pytest.approx(-100, rel=0.02)


@pytest.mark.parametrize(
    "network", [Network(pulse=0.8), Network.preset("2003"), Network(300, 90, connections=50)]
)
def test_the_editable_network_is_the_same_and_leaves_the_first_alone(network):
    spikes, mine = network.run(100), network.editable()
    assert np.array_equal(mine.run(100).neurons, spikes.neurons)
    mine.weights *= 0
    mine.cells["d"][:] = 1
    edited = mine.run(100)
    assert edited.n_inhibitory == network.n_inhibitory and edited.rate() != spikes.rate()
    assert np.array_equal(network.run(100).neurons, spikes.neurons)
    with pytest.raises(ValueError, match=r"net\.editable\(\)"):
        network.weights[0, 1] = 0


def test_a_pickle_holds_the_parameters_alone():
    network = Network(seed=3)
    spikes, stored = network.run(50), pickle.dumps(network)
    assert len(stored) < 1000 and np.array_equal(pickle.loads(stored).run(50).times, spikes.times)


@pytest.mark.parametrize(
    ("job", "words"),
    [
        (lambda: Network(n_excitatory=-1), "whole number"),
        (lambda: Network(0, 0), "1 or more"),
        (lambda: Network(seed=0.5), "seed must be a whole number"),
        (lambda: Network(gain=1), "Unknown IzhikevichNetwork parameter"),
        (lambda: Network(pulse=0), "pulse must be positive"),
        (lambda: Network(10**6, 0), "GB of memory.*connections=100"),
        (lambda: Network().run(np.nan), "duration must be"),
        (lambda: Network().run(100, 0), "dt must be positive"),
        (lambda: Network().run(1, 1e-8), "GB of memory"),
        (lambda: Network().run(250).rhythm(), "at least 100 ms after"),
    ],
)
def test_bad_input(job, words):
    with pytest.raises(ValueError, match=words):
        job()


def test_a_blow_up_is_an_error():
    with pytest.raises(lu.SimulationError, match=r"blew up at t = .*smaller step"):
        Network().run(5000, dt=100)
