"""How jobs are timed and results reported."""

import time
from collections.abc import Callable


def seconds(*jobs: Callable[[], object], rounds: int = 7) -> list[float]:
    """Return each job's best time. The jobs take turns, so that a busy spell hits them alike."""
    best = [float("inf")] * len(jobs)
    for _ in range(rounds):
        for place, job in enumerate(jobs):
            began = time.perf_counter()
            job()
            best[place] = min(best[place], time.perf_counter() - began)
    return best


def report(
    what: str,
    value: float,
    unit: str = "",
    *,
    least: float | None = None,
    most: float | None = None,
) -> None:
    line = f"{what}: {value:.3g}{unit}" if abs(value) < 1000 else f"{what}: {value:.0f}{unit}"
    if least is not None:
        line += f" (target ≥ {least:g}: {'met' if value >= least else 'MISSED'})"
    if most is not None:
        line += f" (target ≤ {most:g}: {'met' if value <= most else 'MISSED'})"
    print(line, flush=True)
