import dataclasses

import numpy as np
import pytest

import labutil as lu

SMALL = lu.BrunelNetwork(n_excitatory=400, n_inhibitory=100, connections=80, j=0.5)


def test_each_neuron_has_exactly_its_senders_and_they_are_drawn_evenly():
    weights = SMALL.editable().weights.toarray()
    assert set(weights[:, :400].ravel()) == {0, 0.5} and set(weights[:, 400:].ravel()) == {0, -2.5}
    assert ((weights > 0).sum(axis=1) == 80).all() and ((weights < 0).sum(axis=1) == 20).all()
    links = (weights != 0).astype(int)
    assert links.sum(axis=0).var() == pytest.approx(500 * 0.2 * 0.8, rel=0.25)  # binomial, to 4 SE
    assert (links[1:] * links[:-1]).sum(axis=1).mean() == pytest.approx(100 * 0.2, rel=0.035)
    assert not np.array_equal(weights, SMALL.replace(seed=1).editable().weights.toarray())


def test_the_editable_network_is_the_same_network():
    spikes, again = SMALL.run(100), SMALL.editable().run(100)
    assert len(spikes.times) > 1000
    assert np.array_equal(spikes.neurons, again.neurons)
    assert np.array_equal(spikes.times, again.times)


@pytest.mark.parametrize(
    ("state", "rate"), [("SI fast", 55.84126), ("AI", 37.94970), ("SI slow", 6.516702)]
)
def test_the_mean_field_needs_no_wiring(state, rate):
    huge = lu.BrunelNetwork.preset(state, n_excitatory=4 * 10**9, n_inhibitory=10**9)
    assert huge.mean_field().rate == pytest.approx(rate, rel=1e-4)


def test_the_density_is_that_of_the_population():
    assert lu.BrunelNetwork().density(100).rate[-1] == pytest.approx(37.95, rel=1e-3)


def pieces(spikes, length):
    """Cut a run, from 50 ms on, into rasters that overlap by half."""
    for start in range(50, round(spikes.duration) - length + 1, length // 2):
        inside = (spikes.times > start) & (spikes.times <= start + length)
        times, neurons = spikes.times[inside] - start, spikes.neurons[inside]
        yield dataclasses.replace(spikes, times=times, neurons=neurons, duration=length)


@pytest.mark.parametrize(
    ("state", "seeds", "duration", "piece", "rate", "frequency"),
    [
        ("SI fast", 2, 350, 300, 60.7, 180),
        ("AI", 2, 250, 200, 37.7, None),
        # The slow state's frequency scatters by 12 % in a run of any length, so it takes many.
        ("SI slow", 4, 2150, 600, 5.5, 22),
    ],
)
def test_the_papers_states_at_full_size(state, seeds, duration, piece, rate, frequency):
    runs = [lu.BrunelNetwork.preset(state, seed=seed).run(duration) for seed in range(seeds)]
    assert np.mean([run.rate(start=50) for run in runs]) == pytest.approx(rate, rel=0.1)
    rhythms = [part.rhythm(start=0) for run in runs for part in pieces(run, piece)]
    if frequency is None:
        assert rhythms == [None] * seeds
    else:
        found = np.mean([rhythm.frequency for rhythm in rhythms])
        assert found == pytest.approx(frequency, rel=0.1)


def test_in_the_regular_state_each_volley_sets_off_the_next():
    network = lu.BrunelNetwork.preset("SR", n_excitatory=2000, n_inhibitory=500)
    assert network.run(200).rhythm(start=100).frequency == pytest.approx(1000 / 1.5, rel=0.01)


@pytest.mark.parametrize(
    ("job", "words"),
    [
        (lambda: lu.BrunelNetwork(g=-5), "g must be zero or positive"),
        (lambda: lu.BrunelNetwork(j=0), "j must be positive"),
        (lambda: lu.BrunelNetwork(v_reset=20), "must lie below the threshold"),
        (lambda: lu.BrunelNetwork(n_excitatory=800), "Lower connections"),
        (lambda: lu.BrunelNetwork(eta=0).mean_field(), "make eta positive"),
        (lambda: lu.BrunelNetwork(n_excitatory=10**7).run(), "GB of memory"),
        (lambda: lu.BrunelNetwork(n_excitatory=10**6).editable(), "weight matrix.*GB of memory"),
        (lambda: lu.BrunelNetwork().run(dt=-1), "dt must be positive"),
        (lambda: SMALL.replace(j=1e-9).run(), "spikes in one step"),
    ],
)
def test_bad_input(job, words):
    with pytest.raises(ValueError, match=words):
        job()
