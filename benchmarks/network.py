"""1000 neurons for 1000 ms, against the same loop in vectorised NumPy."""

import numpy as np

import labutil as lu
from benchmarks.timing import report, seconds
from tests.oracles import network_spikes


def main() -> None:
    network = lu.IzhikevichNetwork(seed=2)
    cells, sent = network.cells, np.ascontiguousarray(network.weights.T)
    assert np.array_equal(network.run(300).neurons, network_spikes(cells, sent, 300, 0.5)[1])
    ours, theirs, drawing = seconds(
        network.run,
        lambda: network_spikes(cells, sent, 1000, 0.5),
        lambda: network.replace().run(0.5),
        rounds=25,
    )
    report("labutil", 1000 * ours, " ms")
    report("NumPy", 1000 * theirs, " ms")
    report("drawing the weights, which neither time includes", 1000 * drawing, " ms")
    report("speed-up", theirs / ours, "×", least=4)
