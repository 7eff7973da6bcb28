"""How long a run of many minutes goes on after an interrupt."""

import _thread
import threading
import time
from collections.abc import Callable

import labutil as lu
from benchmarks.timing import report

JOBS: dict[str, Callable[[float], object]] = {
    "simulate": lambda ms: lu.simulate(lu.Izhikevich(), ms, current=4, record_every=10**6),
    "sweep": lambda ms: lu.sweep(lu.HodgkinHuxley(), {"current": range(1000)}, ms),
    "ensemble": lambda ms: lu.sample_voltages(lu.NoisyLIF(-70, 1), ms / 1e4, 100_000),
    "network": lambda ms: lu.IzhikevichNetwork().run(ms),
}


def delay(job: Callable[[float], object], after: float) -> float:
    began = time.perf_counter()
    threading.Timer(after, _thread.interrupt_main).start()
    try:
        job(1e8)
    except KeyboardInterrupt:
        return time.perf_counter() - began - after
    raise RuntimeError("The job ended before it was interrupted.")


def main() -> None:
    for name, job in JOBS.items():
        job(1)
        worst = max(delay(job, after) for after in (0.2, 0.45, 0.7, 0.83))
        report(f"{name}, worst of four", worst, " s", most=1)
