"""Is a train chaotic? Then a closer look at its past gives a better forecast, but not for long.

The test works on the logarithms of the first 10,000 intervals. If they were read from a clock,
each is first moved at random within its tick, so that rounding acts as plain noise.

A *past* is a run of 1, 2, 3, 5, 8 or 13 intervals. From each of 500 places, we forecast that the
train will go on as it did after the most similar past, or after a less similar one: the fortieth
in 2000 intervals, and in proportion for more. The length of past that forecasts best is used.
Errors are geometric means, in SDs. A train is "chaotic" if it passes all of these steps.

1. **The error grows.** Far ahead (a sixteenth to an eighth of the record), it is at least four
   times the error for the next interval. Nor is a shifted copy of the whole train three times as
   good as that far forecast. Periodic and quasi-periodic trains fail here, and so does noise with
   no memory.
2. **Nearer is better.** The most similar past forecasts the next interval at least 2.5 times
   better than the less similar one, and twice as well as it does in any of 19 surrogates, which
   are reorderings of the intervals with the same spectrum. Noise fails here, since no likeness of
   the past removes it. So do bursts of random length.
3. **The error grows by degrees.** Just before it becomes large, it has already grown by half. A
   fixed pattern that is broken at random fails here.
4. **The train returns to its states.** Similar pasts lie far apart in time. A drift fails here.
5. **The error grows fast.** Somewhere, looking four times as far ahead multiplies it by 3, where
   noise that merely adds up gives 2. And far ahead, the most similar past is less than twice as
   good as the less similar one. A rhythm whose phase wanders fails here.
6. **The estimated exponent is positive.**
7. **Smoothness does not explain it.** The next interval is forecast twice as well as in any of 10
   trains from random inputs that are as smooth as the train's own rate. Noise in a narrow band
   fails here, and so does a sine whose frequency wanders. Another wandering wave may not.

A train that fails one of the first two steps is "not chaotic", at the precision of its record:
chaos under much noise looks like noise. The verdict is "can't tell" if it fails a later step, if
it fails narrowly, if the clock's ticks are large enough to be the cause, or if the record is too
short. It takes 500 intervals to find chaos. To rule it out takes 1000 intervals and 60 swings about
their mean, unless the train repeats itself almost exactly.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from labutil.analysis.spikes.forecasting import (
    LONGEST,
    Analogues,
    clock_tick,
    log_series,
    longest_period,  # noqa: F401 (its released path leads here)
    typical,
)
from labutil.analysis.spikes.surrogates import SURROGATES, iaaft, smooth_trains

CHAOTIC, NOT_CHAOTIC, UNDECIDED = "chaotic", "not chaotic", "can't tell"
LENGTHS = (1, 2, 3, 5, 8, 13)
PLACES = 500
SMOOTH_SURROGATES = 5  # of each of their two kinds
GROWTH, ADVANTAGE = 4.0, 2.5  # what steps 1 and 2 ask for
SOME_GROWTH, SOME_ADVANTAGE = 2.0, 1.7  # above these, a failure is narrow
TO_FIND, TO_RULE_OUT = 500, 1000  # intervals
SWINGS = 60  # to rule chaos out
REGULAR = (
    "The train can be forecast far ahead, as a periodic, quasi-periodic or steadily drifting one "
    "can. There is no evidence of chaos."
)
MERELY_SMOOTH = (
    "The train can be forecast for a while, but so can one from a random input that is as smooth. "
    "That is no evidence of chaos."
)


@dataclass(frozen=True, eq=False)
class Forecasts:
    """What the verdict rests on. Errors are geometric means, in SDs of the log intervals."""

    near: float  # the error for the next interval, from the most similar past
    far: float  # the same, far ahead
    surrogates: np.ndarray  # `near`, for each surrogate
    repeat: float = np.nan  # the error of the best shifted copy of the whole train
    advantage: float = np.nan  # the less similar past's error for the next interval, over `near`
    late_advantage: float = np.nan  # the same ratio, far ahead
    build_up: float = np.nan  # the factor by which an error has grown just before it is large
    steepness: float = np.nan  # the largest factor in the error from looking four times as far
    separation: float = np.nan  # the median time to the most similar past, as a share of the record
    tick: float = 0.0  # of the clock, in the intervals' unit; 0 if none shows
    rounding: float = 0.0  # the error that the clock alone would cause
    length: int = 0  # of the past that forecasts best
    count: int = 0  # intervals looked at
    swings: int = 0  # times that they rise through their mean
    verdict: str = UNDECIDED
    reason: str = ""

    @property
    def growth(self) -> float:
        """The factor by which the forecast error grows: `far` over `near`."""
        return self.far / self.near

    @property
    def regular(self) -> bool:
        """Whether the train can be forecast far ahead."""
        stays_small = self.growth < SOME_GROWTH and self.far < 0.3
        return stays_small or self.repeat < self.far / 3

    @property
    def chaotic(self) -> bool:
        return self.verdict == CHAOTIC

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "verdict" not in state:  # a pickle that holds three fields keeps the verdict it had
            near, far = state["near"], state["far"]
            chaotic = near < state["surrogates"].min() and far > max(2 * near, 1e-3)
            state["verdict"] = CHAOTIC if chaotic else NOT_CHAOTIC
            state["reason"] = "This stored result was judged by its surrogates and growth alone."
        vars(self).update(state)


def judge(intervals: np.ndarray, exponent: float, random: np.random.Generator) -> Forecasts:
    """Measure a train's forecasts, and decide by the steps above."""
    forecasts = measure(intervals[:LONGEST], random)
    verdict, reason = decide(forecasts, exponent)
    if verdict == CHAOTIC and _is_merely_smooth(intervals[:LONGEST], forecasts, random):
        verdict, reason = UNDECIDED, MERELY_SMOOTH
    return replace(forecasts, verdict=verdict, reason=reason)


def _is_merely_smooth(intervals: np.ndarray, found: Forecasts, random: np.random.Generator) -> bool:
    for train in smooth_trains(intervals, SMOOTH_SURROGATES, random):
        series = log_series(train, 0.0, random)
        if Analogues.find(series, found.length, PLACES).near() <= 2 * found.near:
            return True
    return False


def measure(intervals: np.ndarray, random: np.random.Generator) -> Forecasts:
    shift = best_shift(intervals)
    # A pattern of round numbers that repeats exactly has lost nothing to a clock.
    tick = 0.0 if np.allclose(intervals[shift:] / intervals[:-shift], 1) else clock_tick(intervals)
    series = log_series(intervals, tick, random)
    ranks = max(20, len(series) // 50)
    trials = [Analogues.find(series, length, PLACES, ranks) for length in LENGTHS]
    best = min(trials, key=Analogues.near)
    near, far, history = best.near(), best.far(), best.history()
    # Each side has its best length, or a long past would win only because its kind is rare.
    less_similar = min(trial.near(rank=-1) for trial in trials)
    surrogates = [
        Analogues.find(row, best.length, PLACES).near() for row in iaaft(series, SURROGATES, random)
    ]
    # Two readings of one interval typically differ by 0.37 ticks, when both are moved at random.
    rounding = 0.37 * tick / typical(intervals) / np.log(intervals).std() if tick else 0.0
    return Forecasts(
        near=near,
        far=far,
        surrogates=np.array(surrogates),
        repeat=typical(np.abs(series[shift:] - series[:-shift])),
        advantage=less_similar / near,
        late_advantage=best.far(rank=-1) / far,
        build_up=build_up(history, large=min(far, 20 * near)),
        steepness=steepness(history),
        separation=float(np.median(np.abs(best.similar[:, 0] - best.places))) / len(series),
        tick=tick,
        rounding=float(rounding),
        length=best.length,
        count=len(series),
        swings=int(np.sum((series[:-1] < 0) & (series[1:] >= 0))),
    )


def best_shift(intervals: np.ndarray) -> int:
    """Return the shift, from 1/16 to 1/2 of a train, at which its copy differs from it least."""
    series, size = np.log(intervals / intervals.mean()), len(intervals)
    shifts = np.arange(size // 16, size // 2)
    products = np.correlate(series, series, "full")[size - 1 + shifts]
    squares = np.cumsum(series**2)
    overlap = squares[size - 1 - shifts] + squares[-1] - squares[shifts - 1]
    return int(shifts[np.argmin((overlap - 2 * products) / (size - shifts))])


def build_up(history: np.ndarray, large: float) -> float:
    """Return the typical factor by which errors have grown, one step before they become large."""
    crossing = (history > large).argmax(axis=1)
    rows = np.flatnonzero(crossing > 0)
    return typical(history[rows, crossing[rows] - 1] / history[rows, 0]) if len(rows) else 1.0


def steepness(history: np.ndarray) -> float:
    """Return the largest ratio of the typical error 4n intervals ahead to that n ahead."""
    errors = np.exp(np.log(history).mean(axis=0))
    ahead = np.arange(1, len(errors) // 4 + 1)
    return float(np.max(errors[4 * ahead - 1] / errors[ahead - 1]))


def decide(found: Forecasts, exponent: float) -> tuple[str, str]:
    """Return the verdict and its reason."""
    if found.regular and min(found.far, found.repeat) < 0.02:
        return NOT_CHAOTIC, REGULAR
    if found.count < TO_FIND:
        return UNDECIDED, (
            f"The record is too short: it has {found.count} intervals, and an irregular train "
            f"needs at least {TO_FIND} for a verdict."
        )
    beats_noise = found.advantage >= ADVANTAGE and 2 * found.near < found.surrogates.min()
    if found.regular or not beats_noise or found.growth < GROWTH:
        return why_not(found)
    if found.build_up < 1.5:
        return UNDECIDED, (
            "The forecasts fail all at once, and their small errors are not seen to grow. A fixed "
            "pattern that is broken at random does that, so it is no evidence of chaos."
        )
    if found.separation < 0.1:
        return UNDECIDED, (
            "The train drifts, and seldom returns to an earlier state. The test needs a stretch "
            "of steady firing."
        )
    if found.steepness < 3 or found.late_advantage >= 2:
        return UNDECIDED, (
            "The forecast error grows, but too slowly to show that it grows exponentially. A "
            "wandering phase does that, and so does chaos in too short a record."
        )
    if not exponent > 0:
        return UNDECIDED, "The forecast error grows, but the estimated exponent is not positive."
    return CHAOTIC, (
        f"The most similar past forecasts the next interval {found.advantage:.1f} times better "
        f"than a less similar one, which noise would not allow. Its error then grows "
        f"{found.growth:.0f}-fold."
    )


def why_not(found: Forecasts) -> tuple[str, str]:
    """Return the verdict on a train that fails step 1 or step 2."""
    # If errors grow, the rounding of the past has been amplified by the next interval already.
    from_rounding = found.rounding * (10 if found.growth >= SOME_GROWTH else 3)
    if found.near < from_rounding and not (found.regular and found.far < 0.1):
        return UNDECIDED, (
            f"The clock is too coarse. The intervals are multiples of {found.tick:.3g}, and that "
            "rounding would hide the small differences that chaos amplifies."
        )
    if found.count < TO_RULE_OUT:
        return UNDECIDED, (
            f"There is no evidence of chaos, but {found.count} intervals are too short a record "
            f"to rule it out. That takes at least {TO_RULE_OUT}."
        )
    if found.swings < SWINGS:
        return UNDECIDED, (
            f"There is no evidence of chaos, but the record is too short to rule it out. Its "
            f"swings about the mean interval number {found.swings}, and that takes {SWINGS}."
        )
    if found.regular:
        return NOT_CHAOTIC, REGULAR
    measured = (
        f"The most similar past forecasts {found.advantage:.1f} times as well as a less similar "
        f"one, and its error grows {found.growth:.1f}-fold, where chaos needs {ADVANTAGE:g} and "
        f"{GROWTH:g}."
    )
    suggestive = found.advantage >= SOME_ADVANTAGE or found.build_up >= 3
    if not suggestive or found.growth < SOME_GROWTH:
        return NOT_CHAOTIC, f"{measured} There is no evidence of chaos above the noise."
    if 1.3 * found.near > found.surrogates.min():
        return NOT_CHAOTIC, (
            "Noise with the same spectrum is forecast about as well. There is no evidence of chaos."
        )
    margin = found.surrogates.min() / found.near
    return UNDECIDED, (
        f"{measured} It beats its surrogates {margin:.1f}-fold, where chaos needs 2, so this may "
        "be chaos under noise, or noise alone."
    )
