import numpy as np
import pytest
from scipy import sparse, stats

import labutil as lu
from labutil._engine.codegen.compiling import Kernel
from labutil.networks.poisson import Poisson, add_poisson

add = Kernel(add_poisson)


def counts_of(means, steps):
    poisson = Poisson.of(means, np.ones(len(means)), seed=0, stream=0)
    counts = np.zeros((steps, len(means)))
    for row in counts:
        add(poisson, row)
    return counts.astype(int)


def assert_poisson(counts, mean):
    law = stats.poisson(mean)
    edges = np.arange(law.ppf(1e-5), law.isf(1e-5))  # the tails are finer than the table's slots
    found = np.bincount(np.searchsorted(edges, counts.ravel()), minlength=len(edges) + 1)
    expected = counts.size * np.diff([0, *law.cdf(edges), 1])
    assert stats.chisquare(found, expected).pvalue > 1e-3


@pytest.mark.parametrize("mean", [1e-4, 0.3, 2, 700])
def test_counts_follow_poissons_law_and_are_independent(mean):
    counts = counts_of(np.full(1003, mean), 2000)
    assert_poisson(counts, mean)
    for one, other in [(counts[1:], counts[:-1]), (counts[:, 1:], counts[:, :-1])]:
        assert abs(np.corrcoef(one.ravel(), other.ravel())[0, 1]) < 4 / np.sqrt(one.size)


def test_rates_that_differ_between_cells():
    counts = counts_of(np.tile([3, 0.4, 0], 400), 2000)
    assert_poisson(counts[:, 0::3], 3)
    assert_poisson(counts[:, 1::3], 0.4)
    assert not counts[:, 2::3].any()


def test_input_is_lost_while_a_neuron_is_refractory():
    """Every kick fires a free neuron, so an interval is the dead time and a geometric wait."""
    settings = dict(poisson_rate=500, poisson_weight=30, refractory=2)
    spikes = lu.Network(lu.LIF(), sparse.coo_array((500, 500)), **settings).run(1000, 0.1)
    wait = 0.1 / -np.expm1(-0.05)
    assert spikes.rate(start=50) == pytest.approx(1000 / (2 + wait), rel=0.006)  # 4 SE


def test_poisson_pulses_bring_their_charge():
    """A membrane that hardly leaks fires once for every 10 mV, and a pulse brings 0.03 mV."""
    settings = dict(poisson_rate=10_000, poisson_weight=1e5, pulse=0.3, x0=10)
    network = lu.Network(lu.LIF(tau=1e6), sparse.coo_array((200, 200)), **settings)
    spikes = network.run(1000, 0.25)
    assert np.diff(spikes.times[spikes.neurons == 0]).mean() == pytest.approx(10 / 0.3, rel=0.04)
