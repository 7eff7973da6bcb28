import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import labutil as lu
from tests.patterns import TRAINS, is_right_pattern


@given(size=st.integers(1, 9), period=st.floats(60, 150), delay=st.floats(0, 60))
def test_made_up_bursts(size, period, delay):
    times = (delay + period * np.arange(40)[:, None] + 2 * np.arange(size)).ravel()
    found = lu.firing(times[times < 2000], 2000)
    assert found.pattern == ("tonic" if size == 1 else "bursting")
    assert (found.rate, found.spikes_per_burst) == pytest.approx((1000 * size / period, size))


@pytest.mark.parametrize(
    ("name", "current", "pattern"),
    [
        ("RS", 0, "silent"),
        ("PS", 0.5, "phasic"),
        ("PS", 5, "tonic"),
        ("IB", 10, "initial burst"),
        ("IB", 15, "bursting"),
    ],
)
def test_reference_patterns(name, current, pattern):
    model = lu.Izhikevich.preset(name)
    run = lu.simulate(model, 1000, current=current, x0=lu.equilibria(model)[0].state)
    assert lu.firing(run.spike_times, 1000).pattern == pattern


def test_bad_trains():
    with pytest.raises(ValueError, match="increasing order"):
        lu.firing([3, 2], 10)
    with pytest.raises(ValueError, match="Run for longer"):
        lu.firing([60, 62, 90, 92], 100)


@pytest.mark.parametrize("kind", TRAINS)
def test_each_kind_of_train_is_named_rightly_at_least_19_times_in_20(kind):
    assert sum(is_right_pattern(kind, seed) for seed in range(100)) >= 95


def test_a_long_poisson_train_is_not_taken_for_bursts():
    trains = np.random.default_rng(0).exponential(50, (100, 40_000)).cumsum(axis=1)
    patterns = [lu.firing(times, times[-1]).pattern for times in trains]
    assert patterns.count("irregular") >= 98  # one in 200 may beat the surrogates
