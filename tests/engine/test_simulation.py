import signal
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import labutil as lu
from labutil._engine.block import Block, make_scheme
from labutil.methods import Method
from labutil.models.stimuli import Current
from tests.oracles import izhikevich_spikes, order
from tests.own_models import Cubic, Leaky, Spiral

REGIMES = {
    "TS": (4, [7.109447, 84.500092, 169.046116, 253.592139]),
    "PS": (7, [3.749451, 30.034127, 76.169444, 260.650156]),
    "C": (11, [1.882478, 4.160104, 7.387167, 211.359085]),
    "FS": (14, [7.415170, 28.242140, 50.235527, 292.015538]),
}


@pytest.mark.parametrize("regime", REGIMES)
def test_reference_spike_times(regime):
    times = lu.simulate(lu.Izhikevich.preset(regime), 300, 0.01, "rk4", 5).spike_times
    assert len(times) == REGIMES[regime][0]
    assert times[[0, 1, 2, -1]] == pytest.approx(REGIMES[regime][1], abs=2e-6)


@pytest.mark.parametrize(
    ("method", "dt", "counts"),
    [
        ("euler", 0.5, [4, 7, 11, 13]),
        ("rk4", 0.5, [4, 7, 10, 13]),
        ("implicit_euler", 0.5, [4, 7, 15, 15]),
        *[(method, 0.1, [4, 7, 11, 14]) for method in ("euler", "rk4", "implicit_euler")],
    ],
)
def test_reference_counts_with_the_grid_reset(method, dt, counts):
    models = map(lu.Izhikevich.preset, REGIMES)
    runs = [lu.simulate(model, 300, dt, method, 5, locate_spikes=False) for model in models]
    assert [len(run.spike_times) for run in runs] == counts


@pytest.mark.parametrize(
    ("name", "count", "cycle"),
    [
        ("RS", 23, [44.812]),
        ("IB", 34, [31.218]),
        ("CH", 88, [1.811, 2.114, 2.656, 4.780, 47.950]),
        ("FS", 137, [7.343]),
        ("LTS", 77, [13.370]),
        ("TC", 275, [3.673]),
        ("RZ", 196, [5.124]),
    ],
)
def test_reference_cortical_classes(name, count, cycle):
    run = lu.simulate(lu.Izhikevich.preset(name), 1000, current=10, x0=(-70, -14))
    assert len(run.spike_times) == count
    assert sorted(run.intervals[-len(cycle) :]) == pytest.approx(cycle, abs=6e-4)


@given(
    a=st.floats(0.01, 0.1),
    b=st.floats(0.15, 0.26),
    c=st.floats(-70, -50),
    d=st.floats(1, 8),
    level=st.floats(5, 15),
)
def test_spike_times_agree_with_scipy(a, b, c, d, level):
    def current(t):
        return level + 2 * np.sin(2 * np.pi * t / 37)

    run = lu.simulate(lu.Izhikevich(a, b, c, d), 100, current=level + lu.Sine(2, 37))
    expected = izhikevich_spikes(a, b, c, d, current, [c, b * c], 100)
    assert run.spike_times == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("method", lu.METHODS)
def test_each_method_has_its_order(method):
    declared = lu.METHODS[method].order
    steps = np.array([1, 0.5, 0.25]) * (0.5 if declared > 4 else 0.02)
    exact = np.array([np.cos(4), np.sin(4)]) / np.sqrt(1 / 0.3**2 + 8)
    ends = [lu.simulate(Spiral(), 4, h, method, x0=(0.3, 0)).x[-1] for h in steps]
    errors = np.linalg.norm(ends - exact, axis=1)
    assert order(steps, errors) == pytest.approx(declared, rel=0.05)


@pytest.mark.parametrize("locate", [True, False])
@pytest.mark.parametrize("method", ["euler", "implicit_euler", "midpoint", "rk4"])
def test_order_of_spike_times(method, locate):
    steps, model = np.geomspace(0.04, 0.0025, 9), lu.Izhikevich.preset("FS")
    true = izhikevich_spikes(0.1, 0.2, -65, 2, 5, [-65, -13], 110, rtol=1e-13)[:5]
    runs = [lu.simulate(model, 110, h, method, 5, locate_spikes=locate) for h in steps]
    errors = [np.abs(run.spike_times[:5] - true).max() for run in runs]
    expected = lu.METHODS[method].order if locate else 1
    assert order(steps, errors) == pytest.approx(expected, abs=0.4)


def test_a_students_model_with_several_spikes_in_one_step():
    run = lu.simulate(Leaky(), 20, dt=1, method="dop853", current=40)
    interval = 10 * np.log(40 / 39)
    assert run.spike_times == pytest.approx(interval * np.arange(1, 20 // interval + 1), abs=1e-9)


@pytest.mark.parametrize("method", ["implicit_euler", "dop853"])
def test_without_a_reset_spikes_are_upward_crossings_that_change_nothing(method):
    run, plain = (
        lu.simulate(Spiral(), 20, 0.001, method, 1, (1, 0), locate_spikes=locate)
        for locate in (True, False)
    )
    tolerance = 1e-9 if method == "dop853" else 0.02
    assert run.spike_times == pytest.approx(np.pi * np.array([1.5, 3.5, 5.5]), abs=tolerance)
    assert np.array_equal(run.x, plain.x)
    assert plain.spike_times == pytest.approx(np.ceil(run.spike_times * 1000) / 1000)


@given(start=st.integers(0, 30), width=st.integers(1, 20))
def test_pulse_edges_on_the_grid_cost_no_accuracy(start, width):
    start, width = 0.1 * start, 0.1 * width
    exact = 0.5 * (1 - np.exp(-width / 10)) * np.exp(-(6 - start - width) / 10)
    run = lu.simulate(Leaky(), 6, 0.1, current=lu.Pulse(0.5, start, width))
    assert run["v"][-1] == pytest.approx(exact, abs=1e-10)


def test_a_pulse_train_is_a_sum_of_pulses():
    pulses = sum(lu.Pulse(9, 21.3 * k, 5.5) for k in range(10))
    one, other = (
        lu.simulate(lu.Izhikevich(), 200, 0.05, current=current)
        for current in (lu.PulseTrain(9, 21.3, 5.5), pulses)
    )
    assert len(one.spike_times) > 1 and np.array_equal(one.x, other.x)


def test_held_input_is_the_value_at_the_start_of_each_step():
    sine, v = lu.Sine(0.5, 7), 0.0
    for t in np.arange(0, 5, 0.5):
        v = sine(t) + (v - sine(t)) * np.exp(-0.05)
    run = lu.simulate(Leaky(), 5, 0.5, "dop853", sine, hold_input=True)
    assert run["v"][-1] == pytest.approx(v, abs=1e-12)


@given(duration=st.floats(0.01, 400), every=st.integers(1, 50))
def test_thinned_samples_are_samples_of_the_full_run(duration, every):
    full, thin = (
        lu.simulate(lu.Izhikevich(), duration, current=9, record_every=n) for n in (1, every)
    )
    kept = np.unique([*range(0, len(full.t), every), len(full.t) - 1])
    assert full.t[-1] == duration and np.array_equal(thin.t, full.t[kept])
    assert np.array_equal(thin.x, full.x[kept])
    assert np.array_equal(thin.spike_times, full.spike_times)


def test_a_block_equals_single_runs_whatever_its_chunks_and_survives_a_bad_lane():
    model, currents = lu.Izhikevich.preset("FS"), np.linspace(0, 60, 37)
    starts = np.tile([[-65.0], [-13.0]], 37)
    block = Block(model, make_scheme(model, "rk4", 0.05), Current(), starts)
    block.lanes.constant[:] = [*currents[:-1], -1e12]
    early, late = block.advance(7), block.advance(20_000)
    assert len(late.times) > len(block.log.events)
    assert list(np.flatnonzero(block.log.status)) == [36]
    for lane in (0, 5, 35):
        times = [*early.times[early.lanes == lane], *late.times[late.lanes == lane]]
        alone = lu.simulate(model, 1000, 0.05, current=currents[lane])
        assert times == pytest.approx(alone.spike_times, abs=1e-8)


@pytest.mark.parametrize("locate", [True, False])
def test_drawn_spikes_reach_the_peak_and_then_the_reset(locate):
    run = lu.simulate(lu.Izhikevich(), 100, 0.1, current=5, locate_spikes=locate)
    t, x = run.with_resets(gaps=True)
    gaps = np.flatnonzero(np.isnan(x[:, 0]))
    assert (np.diff(t) > -1e-12).all() and list(t[gaps]) == list(run.spike_times)
    assert np.allclose(x[gaps + 1] - x[gaps - 1], [-95, 6]) and (x[gaps - 2, 0] > -50).all()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        *[
            ({k: bad}, f"{k} must be")
            for k in ("dt", "duration")
            for bad in (0, -1, np.nan, np.inf)
        ],
        (dict(method="RK4"), "Unknown method 'RK4'. Did you mean 'rk4'"),
        (dict(x0=(1, 2, 3)), r"length 2 \(v, u\), but x0 has length 3"),
        (dict(x0=(np.nan, 0)), "v in x0 must be"),
        (dict(current=np.nan), "current must be"),
        (dict(current=[1, 2]), "not a sequence"),
        (dict(current=lu.Pulse), "Add its values"),
        (dict(refractory=-1), "refractory must be"),
        (dict(model=lu.Izhikevich), "Add brackets"),
        (dict(model="RS"), "Expected a model"),
        (dict(record_every=0), "record_every must be a whole number"),
        (dict(duration=1e8), "GB of memory.*record_every"),
        (dict(duration=1e300, dt=1e-300), "too large a run"),
    ],
)
def test_bad_input_is_refused_before_memory_is_taken(change, words):
    tracemalloc.start()
    with pytest.raises(ValueError, match=words):
        lu.simulate(**dict(model=lu.Izhikevich(), duration=10) | change)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 1e6


def test_an_unknown_variable_lists_the_known_ones():
    with pytest.raises(ValueError, match="Choose from: v, u"):
        lu.simulate(lu.Izhikevich(), 1)["w"]


def test_a_blow_up_says_when_and_suggests_a_smaller_step():
    # 5 → −115 → 1.5e6 → −3.5e18
    with pytest.raises(lu.SimulationError, match=r"t = 3 ms.*smaller step, such as dt=0\.5"):
        lu.simulate(Cubic(), 100, 1, "euler", x0=5)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send SIGINT to one process")
@pytest.mark.parametrize(
    "job",
    [
        "lu.simulate(lu.Izhikevich(), 1e8, current=4, record_every=10**6)",
        "lu.IzhikevichNetwork().run(1e7)",
        "lu.sweep(lu.HodgkinHuxley(), dict(current=range(999)), 1e7)",
    ],
)
def test_a_run_of_many_minutes_shows_a_bar_and_stops_on_an_interrupt(job):
    # A job that a shell put in the background inherits a SIGINT that is ignored.
    listen = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    command = [sys.executable, "-c", f"{listen}; import labutil as lu; {job}"]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as process:
        shown = b""
        while b"%|" not in shown and process.poll() is None:
            shown += process.stderr.read1()
        process.send_signal(signal.SIGINT)
        try:
            rest = process.communicate(timeout=60)[1]
            assert rest.rstrip().endswith(b"KeyboardInterrupt"), (process.returncode, shown)
        finally:
            process.kill()


def test_a_method_added_to_the_table_is_used(monkeypatch):
    heun = Method("Heun", 2, a=np.array([[0.0, 0.0], [1.0, 0.0]]), b=np.array([0.5, 0.5]))
    monkeypatch.setitem(lu.METHODS, "heun", heun)
    times = lu.simulate(lu.Izhikevich.preset("TS"), 100, 0.001, "heun", 5).spike_times
    assert times == pytest.approx(REGIMES["TS"][1][:2], abs=1e-3)
