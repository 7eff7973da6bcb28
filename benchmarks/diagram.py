"""The whole Hodgkin–Huxley bifurcation diagram, cycles included."""

import labutil as lu
from benchmarks.timing import report, seconds


def main() -> None:
    (took,) = seconds(
        lambda: lu.bifurcation_diagram(lu.HodgkinHuxley(), current=(0, 200)), rounds=3
    )
    report("currents 0 to 200", took, " s", most=5)
