import dataclasses

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

import labutil as lu
from tests.patterns import RASTERS, is_right_rhythm

SEEDS = st.integers(0, 10**6)


def raster(times, duration=1000.0):
    times = np.sort(times)
    return lu.Raster(times, np.arange(len(times)) % 100, 100, 0, duration)


def from_rate(per_ms, random):
    """Independent spikes at a shared rate, which is given every 0.1 ms."""
    counts = random.poisson(per_ms.clip(0) / 10)
    return raster(np.repeat(0.1 * np.arange(1, len(counts) + 1), counts), len(counts) / 10)


def ringing(frequency, kept, random):
    """A resonator under noise, which keeps this share of its amplitude from cycle to cycle."""
    pole = np.exp((np.log(kept) + 2j * np.pi) * frequency / 10_000)
    wave = signal.lfilter([1], [1, -pole], random.normal(size=10_000)).real
    return wave / wave.std()


@pytest.mark.parametrize("frequency", [6, 13, 41, 58, 63, 110, 200, 333, 700])
@pytest.mark.parametrize("spread", [0.15, 0.01])
def test_the_frequency_of_volleys_that_are_loose_or_sharp(frequency, spread):
    random = np.random.default_rng(0)
    cycles = random.integers(frequency, size=20_000) + random.normal(0.5, spread, 20_000)
    assert raster(1000 * cycles / frequency).rhythm().frequency == pytest.approx(frequency, abs=0.2)


@given(SEEDS, st.sampled_from([300, 1000, 3000]), st.sampled_from([0.02, 1, 30]), st.booleans())
def test_independent_neurons_have_no_rhythm(seed, duration, per_ms, is_rounded):
    times = np.random.default_rng(seed).uniform(0, duration, round(per_ms * duration))
    assert raster(np.ceil(times) if is_rounded else times, duration).rhythm() is None


@given(SEEDS, st.sampled_from([1, 2]), st.sampled_from([0.2, 3, 15]), st.sampled_from([0, 1, 20]))
def test_one_or_two_volleys_are_no_rhythm(seed, volleys, width, per_ms):
    random = np.random.default_rng(seed)
    times = [random.normal(400 + 300 * k, width, 1000) for k in range(volleys)]
    spikes = raster(np.concatenate([*times, random.uniform(0, 1000, 1000 * per_ms)]))
    assert spikes.synchrony() > 3 and spikes.rhythm() is None


@settings(max_examples=10)
@given(SEEDS, st.sampled_from([100, 150, 250]))
def test_a_fast_oscillation_is_a_rhythm_only_if_it_keeps_time(seed, frequency):
    random = np.random.default_rng(seed)
    damped = 200 + 60 * ringing(frequency, 0.2, random)
    spikes = from_rate(damped, random)
    assert spikes.counts().var() > 3 * spikes.counts().mean() and spikes.rhythm() is None
    lasting = from_rate(200 + 60 * ringing(frequency, 0.9, random), random)
    assert lasting.rhythm().frequency == pytest.approx(frequency, rel=0.06)
    slow_wave = 40 * np.sin(2 * np.pi * np.arange(10_000) / 1000)
    assert from_rate(damped + slow_wave, random).rhythm().frequency == pytest.approx(10, abs=0.3)


@pytest.mark.parametrize("frequency", [0.7, 1, 1.3, 2])
def test_a_very_slow_rhythm_is_not_taken_for_its_harmonic(frequency):
    random = np.random.default_rng(0)
    volleys = np.arange(300, 5900, 1000 / frequency)
    spikes = raster(random.normal(volleys, 20, (400, len(volleys))).ravel(), 6000.0)
    assert spikes.rhythm().frequency == pytest.approx(frequency, abs=0.03)


def test_slow_volleys_count_before_the_ripple_within_them():
    ripples = np.add.outer(np.arange(20, 1000, 100), np.arange(5) * 1000 / 150).ravel()
    times = np.random.default_rng(0).normal(ripples, 0.2, (300, len(ripples)))
    assert raster(times.ravel()).rhythm().frequency == pytest.approx(10, abs=0.1)


def test_uneven_volleys_near_60_hz_keep_their_released_frequency():
    gains = dict(excitatory_gain=0.21, inhibitory_gain=2.28, input_gain=2.47)
    spikes = lu.IzhikevichNetwork(seed=163, **gains).run()
    volleys, _ = signal.find_peaks(spikes.population_rate(2)[1][2 * 200 :], prominence=2)
    assert spikes.rhythm().frequency == pytest.approx(len(volleys) / 0.8, rel=0.1)


@pytest.mark.parametrize("dt", [0.9, 1, 1.5, 2])
def test_a_grid_is_neither_synchrony_nor_a_rhythm_even_if_it_is_not_declared(dt):
    times = np.random.default_rng(0).uniform(0, 1000, 200_000)
    spikes = raster(dt * np.ceil(times / dt))
    assert spikes.synchrony() == pytest.approx(1, abs=0.5) and spikes.rhythm() is None


def test_a_raster_made_by_hand_is_checked():
    assert lu.Raster([1, 2.5], [1.0, 0.0], 2, 0, 10).select([0]).times.tolist() == [2.5]
    for times in ([1.0], [1.0, np.nan]):
        with pytest.raises(ValueError, match="one finite time"):
            lu.Raster(times, [0, 1], 2, 0, 10)
    with pytest.warns(RuntimeWarning, match="from 0, not from 1 to 2"):
        lu.Raster([1.0, 2.0], [1, 2], 1, 1, 10)


def test_a_drifting_rate_is_no_rhythm():
    random = np.random.default_rng(0)
    drift = 30 * np.sin(np.arange(10_000) / 2000)
    spikes = from_rate(200 + drift + 40 * ringing(100, 0.01, random), random)
    assert spikes.synchrony() > 3 and spikes.rhythm() is None


def test_a_coarse_step_is_not_taken_for_a_rhythm():
    times = 4 * np.ceil(np.random.default_rng(0).uniform(0, 250, 3000))
    spikes = lu.Raster(np.sort(times), np.zeros(3000, int), 1, 0, 1000.0, dt=4.0)
    assert spikes.rhythm() is None
    with pytest.raises(ValueError, match="grid of 100 ms"):
        dataclasses.replace(spikes, dt=100).rhythm()


def test_the_spectrum_is_scipys_periodogram():
    spikes = raster(np.random.default_rng(0).uniform(0, 1000, 5000))
    activity = np.log1p(spikes.population_rate()[1][200:] / 10)
    frequencies, power = signal.periodogram(activity, 1000, "hann", nfft=20_000)
    np.testing.assert_allclose(spikes.spectrum(), [frequencies[40:2001], power[40:2001]], rtol=1e-6)
    assert spikes.synchrony() == pytest.approx(1, abs=0.5)
    assert spikes.population_rate(0.3)[1].mean() == pytest.approx(spikes.rate())


def test_counts_and_rates():
    assert raster([]).rhythm() is None and raster([]).rate() == 0
    spikes = raster([0.5, 1, 1.5, 1000])
    assert list(spikes.counts(1)[[0, 1, -1]]) == [2, 1, 1]
    assert spikes.rate(start=1) == pytest.approx(2 / 100 / 0.999)
    with pytest.raises(ValueError, match="before the end"):
        spikes.rate(start=1000)


def test_some_of_the_neurons():
    spikes = lu.Raster(np.arange(1.0, 6), np.array([9, 0, 5, 8, 9]), 8, 2, 10.0)
    some = spikes.select([9, 5])
    assert some.times.tolist() == [1, 3, 5] and some.neurons.tolist() == [1, 0, 1]
    assert some.excitatory.tolist() == [False, True, False]
    assert spikes.sample(2).times.tolist() == [2, 3] and spikes.sample(99).size == 10
    for neurons in ([10], [], [0.5], [True]):
        with pytest.raises(ValueError, match="elect"):
            spikes.select(neurons)


# The manual says that these two often pass for a rhythm.
@pytest.mark.parametrize(
    "kind", sorted(RASTERS.keys() - {"a shared rate of red noise", "volleys at random times"})
)
def test_each_kind_of_raster_is_judged_rightly_at_least_9_times_in_10(kind):
    assert sum(is_right_rhythm(kind, seed) for seed in range(10)) >= 9


def test_uncoupled_neurons_under_a_ramp_have_no_rhythm():
    network = lu.Network(lu.LIF(), np.zeros((1000, 1000)), current=lambda t: 15 + t / 200, noise=20)
    spikes = network.run(2000)
    assert spikes.synchrony() > 3 and spikes.rhythm() is None


@pytest.mark.parametrize("seed", range(8))
def test_ordinary_volleys_count_beside_two_huge_ones(seed):
    assert 4 < lu.IzhikevichNetwork(seed=seed, pulse=1.0).run(1000, 0.02).rhythm().frequency < 10
