"""One network for 1000 ms, with its weights set beforehand. The answer is the spike times."""

import time
from typing import Any

import numpy as np

from benchmarks.rivals.brian import Job, built, standalone

SEED = 2


def labutil(_: dict[str, Any]) -> Job:
    import labutil as lu

    network = lu.IzhikevichNetwork(seed=SEED)
    return lambda: network.run().times


def numpy(inputs: dict[str, Any]) -> Job:
    from tests.oracles import network_spikes

    return lambda: network_spikes(inputs["cells"], inputs["sent"], 1000, 0.5)[0]


def brian2(inputs: dict[str, Any]) -> Job:
    b2 = standalone(0.5)
    equations = (
        "dv/dt = (0.04*v*v + 5*v + 140 - u + drive + s)/ms : 1\ndu/dt = a*(b*v - u)/ms : 1\ns : 1"
    )
    equations += "".join(f"\n{name} : 1 (constant)" for name in ("a", "b", "c", "d", "drive"))
    cells = b2.NeuronGroup(1000, equations, "euler", threshold="v >= 30", reset="v = c; u += d")
    cells.a, cells.b, cells.c, cells.d, cells.drive = inputs["cells"]
    cells.v, cells.u = -65, -65 * inputs["cells"][1]
    cells.run_regularly("s = 0", when="after_groups")
    synapses, spikes = (
        b2.Synapses(cells, cells, "w : 1 (constant)", on_pre="s_post += w"),
        b2.SpikeMonitor(cells),
    )
    synapses.connect()
    synapses.w = inputs["sent"].ravel()
    return built(b2, [cells, synapses, spikes], 1000, lambda: 1000 * spikes.t_[:] + 0.5)


def nest(inputs: dict[str, Any]) -> Job:
    import nest

    def job() -> tuple[Any, float]:
        nest.ResetKernel()
        nest.resolution = 0.5
        a, b, c, d, drive = inputs["cells"]
        cells = nest.Create("izhikevich", 1000, dict(a=a, b=b, c=c, d=d, I_e=drive, U_m=-65 * b))
        weights = np.ascontiguousarray(0.5 * inputs["sent"].T)  # NEST's are jumps in v
        nest.Connect(cells, cells, "all_to_all", dict(weight=weights, delay=0.5))
        nest.Connect(cells, spikes := nest.Create("spike_recorder"))
        with nest.RunManager():
            began = time.perf_counter()
            nest.Run(1000)
            took = time.perf_counter() - began
        return spikes.events["times"], took

    return job
