"""The exponent of each train of 5000 intervals. labutil uses its defaults. A peer is told the
cycle's length, and tries three horizons, of which the one nearest to the truth counts."""

from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.rivals.brian import Job


def labutil(inputs: dict[str, Any]) -> Job:
    import labutil as lu

    return lambda: [lu.isi_lyapunov(train, verdict=False).exponent for train in inputs["trains"]]


def _tuned(inputs: dict[str, Any], estimate: Callable[[np.ndarray, int, int, int], float]) -> Job:
    """`estimate(train, delay, Theiler window, horizon)` gives the growth in one interval."""
    chosen: list[int] = []

    def run(cycles: int) -> list[float]:
        pairs = zip(inputs["trains"], inputs["cycles"].tolist(), strict=True)
        return [
            estimate(x, max(1, round(p / 5)), round(2 * p), round(cycles * p)) / x.mean()
            for x, p in pairs
        ]

    def job() -> list[float]:
        if not chosen:
            chosen.append(min((2, 4, 8), key=lambda k: np.abs(run(k) / inputs["true"] - 1).mean()))
            return []
        return run(chosen[0])

    return job


def nolds(inputs: dict[str, Any]) -> Job:
    import nolds

    def estimate(x: np.ndarray, delay: int, window: int, horizon: int) -> float:
        return nolds.lyap_r(x, 5, lag=delay, min_tsep=window, trajectory_len=horizon, fit="poly")

    return _tuned(inputs, estimate)


def neurokit2(inputs: dict[str, Any]) -> Job:
    import neurokit2

    def estimate(x: np.ndarray, delay: int, window: int, horizon: int) -> float:
        return neurokit2.complexity_lyapunov(
            x, delay, 5, separation=window, len_trajectory=horizon
        )[0]

    return _tuned(inputs, estimate)
