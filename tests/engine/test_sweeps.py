import multiprocessing
import os
import signal
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import labutil as lu
from tests.own_models import Leaky, Spiral

HH, START, TRAIN = lu.HodgkinHuxley(), (0, 0.31, 0.05, 0.59), lu.PulseTrain(2, 10, 5.5)


@settings(max_examples=8)
@given(
    method=st.sampled_from(["euler", "midpoint", "rk4", "dop853"]),
    widths=st.lists(st.floats(0.5, 9), min_size=1, max_size=3),
    hold=st.booleans(),
)
def test_each_cell_agrees_with_simulate(method, widths, hold):
    axes = {
        "g_k": [30, 36],
        "width": widths,
        "period[1]": [7, 19],
        "current": [0, 9],
        "v": [-3, 12],
    }
    grid = lu.sweep(
        HH,
        axes,
        40.01,
        0.02,
        method,
        TRAIN + lu.Sine(3, 5) + 99,
        START,
        transient=5,
        hold_input=hold,
    )
    assert grid.spike_counts.shape == (2, len(widths), 2, 2, 2)
    for cell in np.ndindex(grid.spike_counts.shape):
        g_k, width, period, level, v = (
            values[i] for values, i in zip(axes.values(), cell, strict=True)
        )
        current = TRAIN.replace(width=width) + lu.Sine(3, period) + level
        run = lu.simulate(
            HH.replace(g_k=g_k), 40.01, 0.02, method, current, (v, *START[1:]), hold_input=hold
        )
        late, times = run["v"][run.t >= 5], run.spike_times[run.spike_times >= 5]
        assert grid.spike_counts[cell] == len(times) and np.allclose(grid.spike_times[cell], times)
        assert np.allclose(
            [grid.maxima[cell], grid.minima[cell], *grid.final[cell]],
            [late.max(), late.min(), *run.x[-1]],
        )


def test_resets_whole_starts_and_names_that_change_together():
    grid = lu.sweep(Leaky(), {("tau", "current"): [(5, 2), (20, 3)], "x0": [0, 0.5]}, 30, 0.1)
    for (tau, current), trains in zip([(5, 2), (20, 3)], grid.spike_times, strict=True):
        for start, times in zip([0, 0.5], trains, strict=True):
            first, interval = tau * np.log((current - np.array([start, 0])) / (current - 1))
            assert times == pytest.approx(np.arange(first, 30, interval))
    assert (grid.maxima == 1).all()


def test_peaks_are_found_between_the_samples():
    grid = lu.sweep(
        Spiral(), {"omega": [1, 2]}, 14, 0.03, current=1, x0=(1, 0), peaks=True, transient=1
    )
    assert grid.peak_times[1] == pytest.approx(np.pi * np.arange(1, 5), abs=1e-4)
    assert grid.peak_heights[0] == pytest.approx([1, 1], abs=1e-6)


def test_a_cell_that_diverges_is_marked_and_spoils_no_neighbour():
    with pytest.warns(
        RuntimeWarning, match=r"1 of 3 cells diverged, such as g_na = 3000.0 at t = .*smaller"
    ):
        grid = lu.sweep(HH, {"g_na": [120, 3000, 120]}, 50, 0.05, current=10)
    assert list(grid.diverged) == [False, True, False] and list(grid.spike_counts) == [4, -1, 4]
    assert np.isnan(grid.maxima[1]) and not len(grid.spike_times[1])
    with pytest.raises(lu.SimulationError) as caught:
        lu.simulate(HH.replace(g_na=3000), 50, 0.05, current=10)
    assert caught.value.time == grid.diverged_at[1]


@pytest.mark.parametrize(
    ("method", "dt", "windows", "cells"),
    [
        ("euler", 0.05, [11.4, 11.7, 16.2, 17.8, 21.1, 24.3], 208),
        ("midpoint", 0.05, [21.4, 24.3], 156),
        ("rk4", 0.05, [21.4, 24.3], 156),
        ("dop853", 0.05, [21.4, 24.3], 156),
    ],
)
def test_reference_false_spikes(method, dt, windows, cells):
    def fires(axes):
        return lu.sweep(HH, axes, 1000, dt, method, TRAIN, START, transient=200).spike_counts > 0

    periods = np.arange(60, 251) / 10
    on = np.pad(fires({"period": periods}), 1)
    assert periods[on[1:-1] & ~(on[:-2] & on[2:])] == pytest.approx(windows, abs=0.11)
    periods, widths = np.arange(6, 25.1, 0.5), np.arange(1, 12.1, 0.5)
    spiking = fires({"period": periods, "width": widths})[widths < periods[:, None]]
    assert len(spiking) == 806 and spiking.sum() == pytest.approx(cells, abs=1)


def test_memory_does_not_grow_with_the_steps():
    def peak(duration):
        tracemalloc.start()
        lu.sweep(
            lu.Izhikevich(), {"current": range(64)}, duration, 0.1, spike_times=False, workers=1
        )
        _, size = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return size

    peak(1)
    assert peak(100_000) < 30e6  # its trace would take 1 GB


def notebook_sweep(duration=200, **options):
    """A sweep of a model that, like one in a notebook, cannot be imported."""

    def leak(v):
        return -v + np.exp(v - 2)

    class Mine(lu.Model):
        tau: float = 10.0
        variables, threshold = {"v": (0, 4)}, 4.0

        def derivatives(self, v, current):
            return (leak(v) + current) / self.tau

        def reset(self, v):
            return 0.0

    grid = lu.sweep(
        Mine(),
        {"tau": np.linspace(5, 20, 30), "current": np.linspace(0, 5, 40)},
        duration,
        0.05,
        **options,
    )
    assert grid.spike_counts.max() > 10
    return np.concatenate([grid.spike_counts, grid.final, *grid.spike_times.ravel()], axis=None)


def test_the_result_does_not_depend_on_who_computes_it():
    expected = notebook_sweep(workers=1)
    assert np.array_equal(notebook_sweep(workers=3), expected)
    with ThreadPoolExecutor(2) as threads:
        assert np.array_equal(notebook_sweep(executor=threads), expected)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as processes:
        assert np.array_equal(notebook_sweep(executor=processes), expected)


def test_a_dask_cluster_gives_the_same_result_though_a_worker_is_killed():
    distributed = pytest.importorskip("distributed", reason="Dask is the optional extra `cluster`.")
    killed = []

    class Killer(distributed.SchedulerPlugin):
        """Once the first task is done, kills a worker that is busy with another."""

        def transition(self, key, start, finish, *_, **__):
            busy = [w for w in cluster.scheduler.workers.values() if w.processing]
            if finish == "memory" and busy and not killed:
                killed.append(busy[0].pid)
                os.kill(busy[0].pid, getattr(signal, "SIGKILL", signal.SIGTERM))

    options = dict(host="127.0.0.1", dashboard_address="127.0.0.1:0", threads_per_worker=1)
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        cluster.get_client() as client,
    ):
        cluster.scheduler.add_plugin(Killer())
        assert np.array_equal(
            notebook_sweep(3000, executor=client.get_executor()), notebook_sweep(3000)
        )
    assert killed


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (dict(axes={}), "Say what to sweep"),
        (dict(axes={"gna": [1]}), "Did you mean 'g_na'"),
        (dict(axes={"current": []}), "at least one"),
        (dict(axes={"current": 3}), "must be a list"),
        (dict(axes={"current": [np.nan]}), "finite"),
        (dict(axes={"c": [1, 0]}), "c must be positive"),
        (dict(axes={"x0": [[0, 1]]}), "rows of 4 numbers"),
        (dict(axes={"x0": [START], "v": [1]}), "swept twice"),
        (dict(axes={"period": [1]}, current=TRAIN + TRAIN), r"period\[0\]"),
        (dict(axes={"v": range(10**5), "n": range(10**5)}), "GB of memory"),
        (dict(method="implicit_euler"), "explicit method"),
        (dict(transient=10), "shorter than the duration"),
        (dict(dt=0), "dt must be positive"),
        (dict(executor=4), "get_executor"),
    ],
)
def test_bad_input(change, words):
    with pytest.raises(ValueError, match=words):
        lu.sweep(**dict(model=HH, axes={"current": [1]}, duration=10) | change)
