"""What the browser says its neuron did, and the same run made again by the engine.

The browser sends no samples. It reports *spells*: stretches of play in which no control changed,
each with the state at its start. A spell is short, so that even in a chaotic model rounding cannot
lead the replay away from what was shown. js/journal.js writes them.
"""

import math
import time
import warnings
from collections import deque
from collections.abc import Sequence
from typing import Any

from labutil.models.stimuli import Current, PulseTrain
from labutil.simulation import Run
from labutil.views.live.description import Preset
from labutil.views.live.steered_neuron import KEPT, Session

FRESH = 2.0  # s. A report from a plane that plays on is out of date after this long


class Journal:
    """The spells since the last reset, which end at `step`."""

    def __init__(self, presets: Sequence[Preset], dt: float) -> None:
        self._presets, self._dt = presets, dt
        self._spells: deque[dict[str, Any]] = deque()
        self._lag = math.inf  # of the quickest report. It includes the gap between the two clocks
        self._unreported_since: float | None = None
        self.clear()

    def clear(self) -> None:
        self._spells.clear()
        self.step = self._frames = 0

    def add(self, report: dict[str, Any]) -> None:
        self._lag = min(self._lag, time.time() - report["clock"])
        self._unreported_since = report["clock"] + self._lag if report["running"] else None
        if report["restarted"]:
            self.clear()
        for spell in report["spells"]:
            if spell["step"] != self.step:  # it comes from a second window, or after a lost report
                self.clear()
            self._spells.append(spell)
            self.step = spell["step"] + spell["steps"]
            self._frames += spell["frames"]
        while self._frames > KEPT:
            self._frames -= self._spells.popleft()["frames"]

    def expect_play(self) -> None:
        """Note that the plane has been told to play."""
        self._unreported_since = self._unreported_since or time.time()

    def warn_if_behind(self) -> None:
        """Say so if the plane may have played on since its last report."""
        if self._unreported_since and time.time() - self._unreported_since > FRESH:
            warnings.warn(
                f"This goes only as far as t = {self.step * self._dt:g}. The plane has been "
                "playing since then, and cannot report while the kernel is busy. For the rest, ask "
                "again in a cell of its own.",
                stacklevel=3,
            )

    def replay(self) -> Run:
        session = Session(self._presets[0].model, None, self._dt)
        spikes = 0
        for spell in self._spells:
            session.model, equations = self._presets[spell["preset"]]
            session.x = session.model.state(spell["x"])
            session.step = spell["step"]
            session.kicked_over = spell["kicked_over"]
            samples = spell["steps"] // spell["every"]
            session.advance(current_of(**spell["input"]), samples, spell["every"], equations)
            spikes += spell["spikes"]
        run = session.recording()
        if len(run.spike_times) != spikes:
            warnings.warn(
                f"The plane showed {spikes} spikes, and this recording of it has "
                f"{len(run.spike_times)}: rounding errors decide them. Try a smaller dt.",
                stacklevel=3,
            )
        return run


def current_of(level: float, pulses: bool, amplitude: float, period: float) -> Current:
    """Return the input for these readings. Pulses are on for half of each period.

    >>> current_of(1, True, amplitude=2, period=10)([4, 6])
    array([3., 1.])
    """
    return Current(level, (PulseTrain(amplitude, period, period / 2),) if pulses else ())
