"""The share of a million noisy neurons that fire within 8 ms, by Euler–Maruyama at 0.1 ms.

So few fire that labutil, which stops a neuron at its spike, saves under 1 % of the steps.
"""

from typing import Any

import numpy as np

from benchmarks.rivals.brian import Job, built, standalone

SIZE, DURATION, DT = 10**6, 8, 0.1


def labutil(_: dict[str, Any]) -> Job:
    import labutil as lu

    lif = lu.NoisyLIF(v_ss=-52, sigma=4)
    return lambda: np.isnan(lu.sample_voltages(lif, DURATION, SIZE, DT, bridge=False)).mean()


def brian2(_: dict[str, Any]) -> Job:
    b2 = standalone(DT)
    equation = "dv/dt = -(v + 52)/(10*ms) + 4*xi/sqrt(10*ms) : 1"
    cells = b2.NeuronGroup(SIZE, equation, "euler", threshold="v >= -50", reset="v = -1e9")
    cells.v = -60
    return built(b2, [cells], DURATION, lambda: np.mean(cells.v[:] < -1000))
