"""Sharing independent tasks among threads, or among the workers of any executor."""

import itertools
import threading
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, ThreadPoolExecutor, wait
from typing import Any

from labcourse.common.arguments import whole
from labcourse.common.machine import cores
from labcourse.common.progress import progress_bar

IN_FLIGHT = 512  # tasks handed out at a time
Tick = Callable[[float], None]


def count_workers(workers: int | None) -> int:
    if workers is not None:
        return whole("workers", workers, at_least=1)
    return cores()


def _silent(_: float) -> None:
    """The tick of a task that runs in another process, where there is no bar."""


def share(
    function: Callable[..., Any],
    tasks: Iterable[tuple[Any, float]],
    total: float,
    unit: str,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Generator[tuple[Any, Any], None, None]:
    """Yield ``(task, function(task, tick))`` for each (task, its amount of work), as they finish.

    The function reports its progress with ``tick(work)``, several times a second. That is also
    where one of our own threads stops after an interrupt.
    """
    if executor is not None and not isinstance(executor, Executor):
        raise ValueError(
            "executor must be a concurrent.futures.Executor. For Dask, pass client.get_executor()."
        )
    pool = executor or ThreadPoolExecutor(count_workers(workers))
    stop = threading.Event()
    lock = threading.Lock()
    waiting = iter(tasks)
    running: dict[Any, tuple[Any, float]] = {}
    done = 0.0
    with progress_bar(total, unit) as bar:

        def tick(work: float) -> None:
            nonlocal done
            if stop.is_set():
                raise CancelledError
            with lock:
                done += work

        try:
            while True:
                for task, work in itertools.islice(waiting, IN_FLIGHT - len(running)):
                    future = pool.submit(function, task, _silent if executor else tick)
                    running[future] = task, work
                if not running:
                    return
                for future in wait(running, timeout=0.1, return_when=FIRST_COMPLETED).done:
                    task, work = running.pop(future)
                    tick(work if executor else 0)
                    yield task, future.result()
                bar.update(min(done, total) - bar.n)
        finally:
            stop.set()
            for future in running:
                future.cancel()
            if executor is None:
                pool.shutdown()
