"""Limits on a notebook's time and memory, and the thread that holds a kernel to them."""

import os
import signal
import threading
from contextlib import suppress
from typing import NamedTuple

import psutil

from labcourse.common.parallel import Tick

GLANCE = 0.2  # seconds between two looks at the kernel
GRACE = 5  # seconds from an interrupt to a kill
TIMEOUT, OUT_OF_MEMORY, DEAD_KERNEL = "timeout", "out of memory", "dead kernel"


class Limits(NamedTuple):
    seconds: int = 60  # for one cell
    gigabytes: float = 2.0


class MachineTrouble(OSError):
    """The computer failed, and not the notebook."""


class Watch(threading.Thread):
    """Interrupts a cell that takes too long, and kills a kernel that grows too large.

    A cell is charged for the time in which it computes or sleeps. Waiting for a processor on a
    busy computer is free, and so is the time for which a laptop's lid is closed.
    """

    def __init__(self, pid: int, gigabytes: float, tick: Tick) -> None:
        super().__init__(daemon=True)
        self._kernel = psutil.Process(pid)
        self._gigabytes = gigabytes
        self._tick = tick
        self.done = threading.Event()
        self.peak = 0.0  # gigabytes
        self.begin_cell(float("inf"))

    def begin_cell(self, seconds: float) -> None:
        """Start the clock for a cell that is allowed `seconds`."""
        self.spent = 0.0
        self._allowed = seconds
        self.trouble: str | None = None

    def run(self) -> None:
        computed = 0.0
        while not self.done.wait(GLANCE):
            try:
                self._tick(0)
            except Exception:  # the teacher has interrupted the grading
                return self._kill()
            with suppress(psutil.Error, OSError):
                before = computed
                user, system = self._kernel.cpu_times()[:2]
                computed = user + system
                if computed > before:
                    self.spent += min(computed - before, GLANCE)
                elif not self._waits_for_a_processor():
                    self.spent += GLANCE
                self._enforce()

    def _waits_for_a_processor(self) -> bool:
        """Only Linux tells: macOS and Windows call a sleeping process running too."""
        return psutil.LINUX and self._kernel.status() == psutil.STATUS_RUNNING

    def _enforce(self) -> None:
        family = [self._kernel, *self._kernel.children(recursive=True)]
        gigabytes = sum(process.memory_info().rss for process in family) / 1e9
        self.peak = max(self.peak, gigabytes)
        if gigabytes > self._gigabytes:
            self.trouble = OUT_OF_MEMORY
            self._kill()
        elif self.spent > self._allowed and self.trouble is None:
            self.trouble = TIMEOUT
            if os.name == "posix":
                self._kernel.send_signal(signal.SIGINT)
        elif self.spent > self._allowed + GRACE:
            self._kill()

    def _kill(self) -> None:
        with suppress(psutil.Error):
            for process in [*self._kernel.children(recursive=True), self._kernel]:
                process.kill()
