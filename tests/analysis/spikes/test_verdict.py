import pickle
from functools import cache

import numpy as np
import pytest

import labutil as lu
from labutil.analysis.spikes.forecasting import clock_tick
from labutil.analysis.spikes.verdict import Forecasts, best_shift, decide, judge
from tests.battery import CHAOTIC, DRIVEN_AXON, HENON, IZHIKEVICH, OTHERS, SMOOTH_INPUTS, clocked

izhikevich = cache(IZHIKEVICH)


def judged(intervals):
    return judge(intervals, 1.0, np.random.default_rng(0))


# The exponents per ms are those of lu.lyapunov_exponent.
@pytest.mark.parametrize(("neuron", "true"), [(izhikevich, 0.0987), (DRIVEN_AXON, 0.0535)])
def test_neurons_that_forget_within_a_few_spikes(neuron, true):
    intervals = neuron(0)
    found = lu.isi_lyapunov(intervals)
    assert (found.verdict, found.settings.method) == ("chaotic", "forecast")
    assert found.chaotic is True and found.reliable is True
    assert found.exponent == pytest.approx(true, rel=0.15)
    unjudged = lu.isi_lyapunov(intervals, verdict=False)
    assert unjudged.exponent == found.exponent and not unjudged.reliable


def test_estimates_that_are_far_off_are_flagged():
    by_wolf = lu.isi_lyapunov(izhikevich(0), "resampled")
    rounded = lu.isi_lyapunov(clocked(izhikevich, 0.1)(0))
    for found in (by_wolf, rounded):
        assert found.chaotic and found.exponent < 0.85 * 0.0987
        assert not found.reliable and "unreliable" in repr(found)


@pytest.mark.parametrize(
    ("kind", "verdict", "words"),
    [
        ("chattering, white noise", "not chaotic", "above the noise"),
        ("bursts of 4 to 6, 3 % jitter", "not chaotic", "above the noise"),
        ("quasi-periodic, 0.1 ms clock", "not chaotic", "far ahead"),
        ("slowly modulated frequency", "not chaotic", "far ahead"),
        ("resonant noise", "not chaotic", "same spectrum"),
        ("bursts of 3 to 5, 1 ms clock", "can't tell", "clock is too coarse"),
        ("random walk", "can't tell", "too short"),
        ("twenty patterns in random order", "can't tell", "all at once"),
        ("chirp", "can't tell", "drifts"),
        ("wandering phase", "can't tell", "too slowly"),
        ("strange, but not chaotic", "can't tell", "too slowly"),
    ],
)
def test_look_alikes_fail_for_the_right_reason(kind, verdict, words):
    found = judged(OTHERS[kind](0))
    assert found.verdict == verdict and words in found.reason and found.chaotic is False


def test_chaos_that_cannot_be_seen_is_not_denied():
    coarse = judged(clocked(izhikevich, 1)(0))
    assert coarse.verdict == "can't tell" and "multiples of 1," in coarse.reason
    short = lu.isi_lyapunov(CHAOTIC["leaky"][0](0)[:200])
    assert short.verdict == "can't tell" and "too short" in short.reason
    assert short.chaotic is False and not short.reliable


def test_a_short_pattern_of_round_numbers_is_not_blamed_on_a_clock():
    assert judged(np.resize([10.0, 20.0, 30.0], 300)).verdict == "not chaotic"


def test_no_chaos_without_a_positive_exponent():
    found = judged(HENON(0))
    verdicts = [decide(found, exponent)[0] for exponent in (0.02, 0.0, -0.02)]
    assert verdicts == ["chaotic", "can't tell", "can't tell"]


def test_the_tick_of_a_clock():
    assert clock_tick(clocked(HENON, 1 / 30)(0)) == pytest.approx(1 / 30)
    assert clock_tick(HENON(0)) == 0


def test_the_best_shift_is_the_one_that_a_plain_search_finds():
    intervals = HENON(0)[:400]
    logs = np.log(intervals)
    plain = min(range(25, 200), key=lambda shift: np.mean((logs[shift:] - logs[:-shift]) ** 2))
    assert best_shift(intervals) == plain


def test_one_dimension_is_enough_for_the_logistic_map():
    intervals = CHAOTIC["logistic map"][0](0)
    mean = intervals.mean()
    found = lu.isi_lyapunov(intervals, "raw", dimensions=1, evolution=mean, verdict=False)
    assert found.exponent * mean == pytest.approx(np.log(2), rel=0.05)


@pytest.mark.parametrize(("far", "chaotic"), [(0.5, True), (0.15, False)])
def test_a_pickle_with_three_fields_keeps_its_verdict(far, chaotic):
    stored = object.__new__(Forecasts)
    vars(stored).update(near=0.1, far=far, surrogates=np.ones(19))
    data = pickle.dumps(stored, protocol=0).replace(b"spikes.verdict", b"surrogates")
    assert pickle.loads(data).chaotic is chaotic


@pytest.mark.parametrize("kind", [kind for kind in SMOOTH_INPUTS if "harmonic" not in kind])
def test_a_smooth_random_input_is_not_chaos(kind):
    assert [judged(SMOOTH_INPUTS[kind](seed)).verdict for seed in (0, 1)] == ["can't tell"] * 2


def test_400_intervals_are_too_few_since_a_chirp_would_pass(monkeypatch):
    chirp = OTHERS["chirp"](10)[:400]
    assert "too short" in judged(chirp).reason
    monkeypatch.setattr("labutil.analysis.spikes.verdict.TO_FIND", 400)
    assert judged(chirp).chaotic
