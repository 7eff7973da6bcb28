import numpy as np
import pytest
from scipy import stats

import labutil as lu
from labutil._engine.codegen.compiling import Kernel
from labutil.noise import ensemble, random_numbers

LIF = lu.NoisyLIF(v_ss=-52, sigma=4)


def drawn(function, out, seed):
    def fill(start, out):
        state = start[0], start[1], start[2], start[3]
        for i in range(len(out)):
            out[i], state = function(state)

    Kernel(fill)(random_numbers.seeded(seed, 0), out)
    return out


def test_the_bits_are_numpys_sfc64():
    ours = drawn(random_numbers.bits, np.empty(1000, dtype=np.uint64), 5)
    assert np.array_equal(ours, np.random.SFC64([5, 0]).random_raw(1000))


def test_the_ziggurats_layers_have_equal_areas_up_to_the_top():
    areas = random_numbers.EDGES[1:-1] * np.diff(random_numbers.HEIGHTS[1:])
    assert areas == pytest.approx(random_numbers.EDGES[0] * random_numbers.HEIGHTS[1], rel=1e-8)


def test_normal_numbers_in_the_body_and_in_the_tails():
    z = drawn(random_numbers.normal, np.empty(30_000_000), 0)
    edges = np.array([-np.inf, *np.linspace(-4.8, 4.8, 193), np.inf])
    expected = len(z) * np.diff(stats.norm.cdf(edges))
    assert stats.chisquare(np.histogram(z, edges)[0], expected).pvalue > 0.001
    tail = np.abs(z[np.abs(z) > random_numbers.BASE])
    assert stats.binomtest(len(tail), len(z), 2 * stats.norm.sf(random_numbers.BASE)).pvalue > 0.001
    assert stats.kstest(tail, stats.truncnorm(random_numbers.BASE, np.inf).cdf).pvalue > 0.001
    assert abs(z[1:] @ z[:-1]) < 4 * len(z) ** 0.5


@pytest.mark.parametrize(
    ("dt", "bridge", "percent"), [(0.1, False, 6.45), (0.1, True, -0.505), (0.01, False, 2.12)]
)
def test_reference_bias(dt, bridge, percent):
    passage = lu.sample_intervals(LIF, 10**6 if dt > 0.05 else 10**5, dt, bridge=bridge) - 2
    error = passage.std() / len(passage) ** 0.5
    assert passage.mean() == pytest.approx(29.67048843 * (1 + percent / 100), abs=4 * error)


def test_intervals_follow_the_fokker_planck_solution():
    solved, intervals = lu.first_passage(LIF), lu.sample_intervals(LIF, 20_000, dt=0.01)
    assert (
        stats.kstest(intervals - 2, lambda t: 1 - np.interp(t, solved.t, solved.survival)).pvalue
        > 0.001
    )


@pytest.mark.parametrize("lif", [LIF, lu.PoissonLIF()])
def test_a_seed_fixes_the_result_whatever_the_threads_and_chunks(lif, monkeypatch):
    expected = lu.sample_intervals(lif, 10_000, seed=3, workers=1)
    assert not np.array_equal(expected, lu.sample_intervals(lif, 10_000, seed=4))
    monkeypatch.setattr(ensemble, "BUDGET", 1234)
    assert np.array_equal(expected, lu.sample_intervals(lif, 10_000, seed=3, workers=3))
    assert not np.array_equal(expected[:100], expected[4096:4196])


def test_poisson_input_has_the_mean_and_variance_of_its_diffusion_limit():
    lif = lu.PoissonLIF(j_i=0.3, rate_i=3, v_threshold=1000)
    v, (mean, sd) = lu.sample_voltages(lif, 7, 200_000), lif.diffusion_limit().free(7)
    assert v.mean() == pytest.approx(mean, abs=4 * sd / len(v) ** 0.5)
    assert v.std() == pytest.approx(sd, rel=0.008)


def test_kicks_that_always_fire_give_exponential_intervals():
    intervals = lu.sample_intervals(lu.PoissonLIF(n_e=10, j_e=5, rate_e=20, n_i=0), 20_000)
    assert stats.kstest(intervals, stats.expon(2, 5).cdf).pvalue > 0.001


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (dict(lif=lu.NoisyLIF(-70, 1)), "practically never fires"),
        (dict(lif=lu.PoissonLIF(rate_e=0.5)), "practically never fires"),
        (dict(lif=lu.NoisyLIF(-55, 2), n=10**8), "fire so rarely"),
        (dict(n=10**10), "GB of memory"),
        (dict(n=0), "n must be a whole number"),
        (dict(dt=0), "dt must be positive"),
        (dict(dt=50), "below tau"),
        (dict(lif=lu.Izhikevich()), "Expected lu.NoisyLIF"),
    ],
)
def test_bad_input(change, words):
    with pytest.raises(ValueError, match=words):
        lu.sample_intervals(**dict(lif=LIF, n=1000) | change)
