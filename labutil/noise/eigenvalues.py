"""The leading eigenvalue of a population that hears its own rate.

A mode exp(λt) keeps itself up if the response to the input that it makes is the mode again. With
s = λτ, that is a zero of an analytic function. The secant method finds zeros from many seeds, and
the argument principle then counts whether any was missed to the right of the best. If more seeds
do not find it, bisection on that count does.

The rate follows σ² at once, however fast it changes. So a delay gives an endless ladder of damped
modes, 1/delay apart, whose growth tends to ln(the feedback's share of σ²)/delay. Often none of
them is the largest, and they are too fast for kicks to pass as white noise. Damped modes therefore
count only up to `HIGHEST`. Growing modes count at any frequency.
"""

import math
from dataclasses import dataclass

import numpy as np

from labutil.errors import SimulationError
from labutil.models.noisy_lif import NoisyLIF
from labutil.noise.hermite import asymptotic_log
from labutil.noise.response import require_noise, reset_and_threshold, response_terms

HIGHEST = 1000.0  # Hz
SILENT = 7.0  # (threshold − v_ss)/σ. Beyond this, the threshold changes no digit of the eigenvalue
MARGIN = 1e-4  # in s: a mode that leads by less than this may be passed over
MAX_STRIDES = 2e4
MAX_TURNS = 5000  # of the function's phase, along the band that is searched
FADED = 30.0  # an echo that is damped by exp(−FADED) no longer turns that phase
ATTEMPTS = 5
GROUP = 64  # known zeros that are divided out at a time, to bound the memory


@dataclass(frozen=True)
class Loop:
    """A steady state, with the changes of v_ss and σ² for a relative change of the rate."""

    lif: NoisyLIF
    mean: float  # mV
    variance: float  # mV²
    delay: float  # ms

    @property
    def band(self) -> float:
        """The Im s up to which damped modes count."""
        return max(2 * np.pi * HIGHEST * (self.lif.tau / 1000), 10.0)

    def _parts(self, s: np.ndarray) -> tuple[np.ndarray, ...]:
        terms = response_terms(self.lif, s)
        heard = self.mean * terms.mean + self.variance * terms.variance
        heard *= np.exp(-s * (self.delay / self.lif.tau))
        return terms.threshold, terms.echo, heard, terms.scale

    def mismatch(self, s: np.ndarray, depth: float) -> np.ndarray:
        """Return a function whose zeros are the eigenvalues. It has no pole right of −depth."""
        threshold, echo, heard, scale = self._parts(s)
        trend = asymptotic_log(reset_and_threshold(self.lif)[1], s + (depth + 1))
        return (threshold - echo - heard) / s * np.exp(scale - trend)  # s = 0 is conservation

    def reach(self, growth: float, top: float) -> float:
        """Return a size of s, at least `top`, beyond which no mode has more than this growth."""
        sizes = top * 1.25 ** np.arange(60)
        threshold, echo, heard, _ = self._parts(np.append(growth + 1j * sizes, sizes))
        is_possible = np.abs(echo) + np.abs(heard) >= np.abs(threshold)
        return 1.25 * np.tile(sizes, 2)[is_possible].max(initial=top / 1.25)

    def heights(self, top: float, per_turn: int) -> np.ndarray:
        """Return values of Im s from 0 to `top`, closer where `mismatch` can turn faster."""
        a, b = reset_and_threshold(self.lif)
        heights = np.sinh(np.linspace(0, np.arcsinh(top), 40))
        passage = asymptotic_log(b, 1 + 1j * heights) - asymptotic_log(a, 1 + 1j * heights)
        echo = passage.imag + heights * self.lif.refractory / self.lif.tau
        has_faded = (passage.real > FADED) & (heights > 1.01 * self.band)
        echo = np.minimum(echo, echo[has_faded].min(initial=np.inf))
        heard = heights * self.delay / self.lif.tau
        turns = (echo + heard + 3 * np.arcsinh(heights / 2)) / (2 * np.pi)
        if turns[-1] > MAX_TURNS:
            raise SimulationError(
                f"This network has too many modes to search: about {turns[-1]:.0f}. Shorten the "
                "delay, or add noise from outside."
            )
        even = np.linspace(0, turns[-1], math.ceil(per_turn * turns[-1]) + 1)
        return np.interp(even, turns, heights)


def leading_eigenvalue(loop: Loop) -> complex:
    """Return λ in 1/s, with an imaginary part that is not negative."""
    tau = loop.lif.tau / 1000
    if reset_and_threshold(loop.lif)[1] > SILENT:
        return complex(-1 / tau)  # a membrane that relaxes freely
    require_noise(loop.lif, MAX_STRIDES)
    top = loop.band
    with np.errstate(all="ignore"):  # a seed may stray, and is then dropped
        best = _rightmost(loop, top, complex(-math.inf))
        while (reach := loop.reach(max(best.real, 0.0), top)) > 1.01 * top:
            top = min(reach, 4 * top)
            faster = _rightmost(loop, top, best if best.real > 0 else 0j)
            best = faster or best
    return best / tau


def _rightmost(loop: Loop, top: float, best: complex) -> complex:
    """Return the zero with the largest real part and Im s ≤ top, or `best` if none is larger."""
    zeros = np.empty(0, dtype=complex)
    for attempt in range(ATTEMPTS):
        depth = 12.0 * 2**attempt
        line = max(best.real, -depth / 2 if attempt % 2 else 0.0)
        seeds = _spread_seeds(loop, line, top, depth, 2**attempt)
        if attempt >= 2:
            left = max(best.real + MARGIN, -depth / 2)
            seeds = np.append(seeds, _seeds_by_bisection(loop, left, top, zeros, depth))
        zeros = _distinct(np.append(zeros, _secant(loop, seeds, depth, top)))
        best = max([best, *zeros[zeros.imag <= top]], key=lambda s: s.real)
        if best.real > -depth and _count_missed(loop, best.real + MARGIN, top, zeros, depth) == 0:
            return complex(best)
    raise SimulationError(
        f"The search for the leading eigenvalue of {loop.lif} did not converge. Run .density() "
        "to see whether this state is stable."
    )


def _spread_seeds(loop: Loop, line: float, top: float, depth: float, fineness: int) -> np.ndarray:
    """Return seeds up the line Re s = `line`, and along the real axis."""
    upwards = line + 1j * loop.heights(top, 2 * fineness)[1:]
    along = np.linspace(-np.arcsinh(depth / 2), np.arcsinh(top), 8 * fineness)
    return np.append(upwards, np.sinh(along))


def _seeds_by_bisection(
    loop: Loop, left: float, top: float, zeros: np.ndarray, depth: float
) -> np.ndarray:
    """Move the contour's left edge up to the rightmost missed zero, and return where it bends."""
    right = top
    while right - left > 10 * MARGIN:
        middle = math.sinh((math.asinh(left) + math.asinh(right)) / 2)
        if _count_missed(loop, middle, top, zeros, depth) == 0:
            right = middle
        else:
            left = middle
    path, changes = _contour(loop, left, top, zeros, depth)
    steepness = np.abs(changes / np.diff(path))  # about 1/distance, near a zero
    return path[np.flatnonzero(steepness > 10)]


def _secant(loop: Loop, seeds: np.ndarray, depth: float, top: float) -> np.ndarray:
    """Return the zeros to which the secant method leads from `seeds`."""
    old, new = seeds, seeds + 0.01
    old_value = loop.mismatch(old, depth)
    found = []
    for _ in range(15):
        value = loop.mismatch(new, depth)
        step = value * (new - old) / (old_value - value)
        is_done = (np.abs(step) < 1e-7) & (np.abs(new - old) < 1e-3)
        old, old_value = new, value
        new = new + step
        found.append(new[is_done])
        goes_on = ~is_done & (new.real > -depth) & (np.abs(new) < 2 * top + depth)
        old, old_value, new = old[goes_on], old_value[goes_on], new[goes_on]
        if not len(new):
            break
    return np.concatenate(found)


def _distinct(zeros: np.ndarray) -> np.ndarray:
    """Return each zero once, and of a conjugate pair the upper."""
    heights = np.where(np.abs(zeros.imag) < 1e-6, 0, np.abs(zeros.imag))
    zeros = zeros.real + 1j * heights
    zeros = zeros[np.argsort(zeros.real + zeros.imag)]
    return zeros[np.abs(np.diff(zeros, prepend=np.inf)) > 1e-5]


def _count_missed(loop: Loop, left: float, top: float, zeros: np.ndarray, depth: float) -> float:
    """Count the zeros, other than `zeros`, with left < Re s < top and |Im s| < top."""
    _, changes = _contour(loop, left, top, zeros, depth)
    return np.round(changes.imag.sum() / np.pi)


def _contour(
    loop: Loop, left: float, top: float, zeros: np.ndarray, depth: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return a path around that rectangle, and the change of log(mismatch) along each piece.

    The path has only the upper half, as the lower is its mirror image. Known zeros near the left
    edge are moved away to the left, so that the path can pass close by. If the path cannot be made
    fine enough, the changes are NaN.
    """
    heights = loop.heights(top, 8)
    away = left - 2 * top / len(heights)
    near = zeros[zeros.real > away]
    known = np.append(near, near[near.imag > 0].conj())

    def function(s: np.ndarray) -> np.ndarray:
        values = loop.mismatch(s, depth)
        for first in range(0, len(known), GROUP):
            group = known[first : first + GROUP]
            moves = (s[:, None] - (away + 1j * group.imag)) / (s[:, None] - group)
            values *= moves.prod(axis=1)
        return values

    right = max(top, 2 * left)
    across = left + np.sinh(np.linspace(np.arcsinh(right - left), 0, 16))
    rising = right + 1j * np.linspace(0, top, 16)
    falling = left + 1j * heights[::-1]
    path = np.concatenate([rising, across + 1j * top, falling])
    values = function(path)
    for _ in range(40):
        changes = np.log(values[1:] / values[:-1])
        is_coarse = (np.abs(changes) > 1) & (np.abs(np.diff(path)) > MARGIN / 10)
        coarse = np.flatnonzero(is_coarse)
        if not len(coarse):
            return path, changes
        middles = (path[coarse] + path[coarse + 1]) / 2
        path = np.insert(path, coarse + 1, middles)
        values = np.insert(values, coarse + 1, function(middles))
    return path, np.full(len(path) - 1, complex(math.nan, math.nan))
