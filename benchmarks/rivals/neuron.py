"""One Izhikevich neuron's spike times over 300 ms. Each side takes its fastest setting that gets
them to 1e-5 ms, and the search for it counts only in the first call."""

import timeit
from functools import partial
from typing import Any

import numpy as np

from benchmarks.rivals.brian import Job


def _fastest(jobs: list[Job], true: np.ndarray) -> Job:
    good = [
        job
        for job in jobs
        if len(times := job()) == len(true) and np.abs(times - true).max() < 1e-5
    ]
    return min(good, key=lambda job: min(timeit.repeat(job, number=1, repeat=3)))


def labutil(inputs: dict[str, Any]) -> Job:
    import labutil as lu

    model = lu.Izhikevich(*inputs["parameters"])

    def job(method: str, dt: float) -> np.ndarray:
        return lu.simulate(model, 300, dt, method, current=5).spike_times

    steps = (0.5, 0.4, 0.3, 0.25, 0.2, 0.1, 0.05, 0.025)
    return _fastest(
        [partial(job, m, dt) for m in ("dop853", "rk4") for dt in steps], inputs["true"]
    )


def scipy(inputs: dict[str, Any]) -> Job:
    from tests.oracles import izhikevich_spikes

    a, b, c, d = inputs["parameters"].tolist()
    run = partial(izhikevich_spikes, a, b, c, d, 5, [c, b * c], 300)
    jobs = [
        partial(run, 10.0**-k, method=m)
        for m in ("DOP853", "RK45", "LSODA")
        for k in np.arange(6, 11, 0.5)
    ]
    return _fastest(jobs, inputs["true"])
