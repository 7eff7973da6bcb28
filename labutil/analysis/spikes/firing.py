"""The firing pattern of one neuron, from its spike times."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from labutil.analysis.spikes.forecasting import clock_tick
from labutil.errors import positive

BURST_GAP = 2.0  # intervals this many times the next shorter ones are the gaps between bursts
SURROGATES = 199  # so that a train with one group of intervals beats them all one time in 200
AT_ONCE = 400_000  # intervals of surrogates that are held in memory
BLUR = 0.01  # intervals that differ by less than this share count as equal
FEWEST = 8  # intervals that tell an irregular train from a part of a burst
IRREGULAR = 0.4  # a typical difference of log intervals. A Poisson train has 1.39


@dataclass(frozen=True)
class Firing:
    """What `firing` measures. A feature that the train does not have is NaN."""

    pattern: str  # see `firing`
    rate: float  # Hz, once settled
    adaptation: float  # the settled mean interval over the first interval
    spikes_per_burst: float  # once settled: 1 for single spikes


def firing(spike_times: Any, duration: float) -> Firing:
    """Describe the response to a constant current that lasts from 0 to `duration` ms.

    The second half of the run counts as settled, and needs two spikes or two whole bursts.

    silent, phasic
        No spikes at all; or fewer than two once settled.
    bursting
        The settled intervals fall in two groups, with a factor of 2 or more between them. They
        repeat, or else are grouped more clearly than any of 199 surrogates with one group.
    irregular
        Not bursting, and no shift of the settled intervals matches them to within about 40 %.
    initial burst
        Single spikes once settled, but the train opens with three or more spikes whose intervals
        are followed by one at least four times as long.
    tonic
        Any other train.

    Examples
    --------
    >>> firing([0, 2, 100, 102, 200, 202, 300, 302, 400, 402, 500, 502], duration=520)
    Firing(pattern='bursting', rate=20.0, adaptation=25.0, spikes_per_burst=2.0)
    """
    duration = positive("duration", duration)
    times = np.asarray(spike_times, dtype=float)
    if times.ndim != 1 or not np.isfinite(times).all() or (np.diff(times) <= 0).any():
        raise ValueError("spike_times must be a list of finite times in increasing order.")
    intervals = np.diff(times)
    settled = np.diff(times[times >= duration / 2])
    if not len(settled):
        return Firing("phasic" if len(times) else "silent", 0.0, np.nan, np.nan)

    pattern, per_burst = "tonic", 1.0
    ordered = np.sort(settled)
    if _has_two_groups(settled):
        longest_in_a_burst = ordered[np.argmax(ordered[1:] / ordered[:-1])]
        gaps = np.flatnonzero(settled > longest_in_a_burst)
        if len(gaps) < 2:
            raise _too_short(duration)
        settled = settled[gaps[0] : gaps[-1]]  # whole cycles only
        pattern, per_burst = "bursting", len(settled) / (len(gaps) - 1)
    elif _mismatch(settled, len(settled) // 3) > IRREGULAR:
        if len(settled) < FEWEST and (ordered[1:] >= BURST_GAP * ordered[:-1]).any():
            raise _too_short(duration)
        pattern = "irregular"
    elif (intervals[2:] >= 4 * np.maximum.accumulate(intervals)[1:-1]).any():
        pattern = "initial burst"
    mean = float(settled.mean())
    return Firing(pattern, 1000 / mean, mean / float(intervals[0]), per_burst)


def _too_short(duration: float) -> ValueError:
    return ValueError(
        f"The second half of {duration:g} ms holds less than two whole bursts, too few to measure. "
        "Run for longer."
    )


def _has_two_groups(intervals: np.ndarray) -> bool:
    logs = np.log(np.sort(intervals))
    if len(logs) < 2 or np.diff(logs).max() < np.log(BURST_GAP) - 1e-12:
        return False
    if _mismatch(intervals, len(intervals) - 1, at_least=min(len(intervals) // 3, 4)) < 5 * BLUR:
        return True  # which chance does not do, however short the train
    random = np.random.default_rng(0)
    # Rounding alone would part the intervals of one tick from those of two.
    intervals = intervals + clock_tick(intervals) * random.uniform(-0.5, 0.5, len(intervals))
    logs = np.log(np.sort(intervals))
    # The gamma distribution that fits best, in Thom's approximation.
    spread = np.log(intervals.mean()) - logs.mean()
    shape = (1 + np.sqrt(1 + 4 * spread / 3)) / (4 * spread)
    evidence = _evidence_of_groups(logs[None])[0]
    rows = max(AT_ONCE // len(logs), 1)
    for done in range(0, SURROGATES, rows):
        surrogates = random.gamma(shape, size=(min(rows, SURROGATES - done), len(logs)))
        chance = _evidence_of_groups(np.log(np.sort(surrogates) + 1e-300))
        if not evidence > chance.max():
            return False
    return True


def _evidence_of_groups(logs: np.ndarray) -> np.ndarray:
    """Return how much likelier two normal groups make each sorted row than one, as a logarithm.

    The groups part at the row's widest gap.
    """
    size = logs.shape[1]
    gaps = np.diff(logs)
    is_short = np.arange(size) <= gaps.argmax(axis=1)[:, None]
    evidence = size * np.log(logs.std(axis=1) + BLUR)
    for group in (is_short, ~is_short):
        count = group.sum(axis=1)
        evidence += count * np.log(count / size / (logs.std(axis=1, where=group) + BLUR))
    return np.where(gaps.max(axis=1) >= np.log(BURST_GAP) - 1e-12, evidence, -np.inf)


def _mismatch(intervals: np.ndarray, longest: int, at_least: int = 1) -> float:
    """Return the least mean difference of the log intervals from a shifted copy of them.

    The shift is no more than `longest`, and leaves an overlap of `at_least` intervals.
    """
    logs = np.log(intervals)
    last = min(max(longest, 1), len(logs) - max(at_least, 1), 50)
    return min((np.abs(logs[k:] - logs[:-k]).mean() for k in range(1, last + 1)), default=0.0)
