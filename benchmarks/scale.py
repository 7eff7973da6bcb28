"""Time and peak memory at the usual size and at ten times it, each in a new process (Linux)."""

import subprocess
import sys

# Each job takes a factor k. The peak includes Python and the libraries.
NETWORK = "lu.IzhikevichNetwork(int(800 * k), int(200 * k), connections={}).run()"
CURRENTS = "{'current': np.linspace(0, 20, int(2048 * k))}"
JOBS = {
    "sweep, 2048k cells": f"lu.sweep(lu.HodgkinHuxley(), {CURRENTS}, 100, 0.025)",
    "network, 1000k neurons, all to all": NETWORK.format(None),
    "the same with 200 synapses each": NETWORK.format(200),
    "ensemble, 10⁶k intervals": "lu.sample_intervals(lu.NoisyLIF(), int(10**6 * k))",
    "recording, 5000k spikes": "lu.isi_lyapunov(np.diff(lu.read_spikes(saved(k))))",
}
PROGRAM = """
import functools, io, re, time
import numpy as np
import labutil as lu

@functools.cache
def text(k):
    times = lu.spike_train(lu.IntegrateAndFire(), int(5000 * k)).spike_times
    return "\\n".join(["t_ms", *map(str, times)]).encode()

def saved(k):
    return io.BytesIO(text(k))

def job(k):
    {job}

job(0.1), {prepare}
began = time.perf_counter()
job({k})
took = time.perf_counter() - began
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1000
print(f"{{took:.3g}} s, {{peak:.0f}} MB")
"""


def main() -> None:
    for name, job in JOBS.items():
        programs = (
            PROGRAM.format(job=job, k=k, prepare=f"text({k})" * ("saved" in job)) for k in (1, 10)
        )
        found = [
            subprocess.check_output([sys.executable, "-c", code], text=True).strip()
            for code in programs
        ]
        print(f"{name}: k = 1: {found[0]}; k = 10: {found[1]}", flush=True)
