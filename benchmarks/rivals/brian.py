"""Brian2's fastest mode: C++, with its default -O3 -ffast-math -march=native."""

import tempfile
from collections.abc import Callable
from typing import Any

Job = Callable[[], Any]


def standalone(dt: float) -> Any:
    import brian2

    brian2.set_device("cpp_standalone", build_on_run=False)
    brian2.defaultclock.dt = dt * brian2.ms
    return brian2


def built(b2: Any, parts: list[Any], duration: float, answer: Job) -> Job:
    """Return a job that counts only the time inside the simulation's loop."""
    folder = tempfile.TemporaryDirectory()
    b2.Network(*parts).run(duration * b2.ms, namespace={})
    b2.device.build(directory=folder.name, run=False)

    def job() -> tuple[Any, float]:
        b2.device.run(folder.name, with_output=False)
        return answer(), b2.device._last_run_time

    return job
