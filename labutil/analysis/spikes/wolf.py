"""Wolf's algorithm: the largest Lyapunov exponent from one trajectory's near returns."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial import KDTree

from labutil._engine.codegen.compiling import Kernel, inline, out_of_line

CANDIDATES = 64  # the nearest points, among which a new neighbour is chosen
SLIDE = 5  # samples
MARGINS = (0.002, 0.004, 0.006, 0.009)  # beyond r₀, for the shortest allowed distance
NOISE_SHARE = 0.7  # of r₀², which is taken to be noise
REACH = 0.04  # how far beyond the shortest allowed distance a neighbour may be
ANGLE = 0.3  # rad. If the best replacement turns by more, the search goes twice as far


class Walk(NamedTuple):
    """Leg k follows the points `own[k]` and `neighbour[k]` for `evolution` samples."""

    own: np.ndarray
    neighbour: np.ndarray  # −1 where none was found
    growth: np.ndarray  # the logarithm of the ratio of their distances
    turn: np.ndarray  # rad, the orientation error of a replacement; NaN if the neighbour was kept
    shortest: float


class Candidates(NamedTuple):
    """The possible neighbours at the start of each leg."""

    near: np.ndarray  # [leg, candidate], the point's index
    distances: np.ndarray  # infinite for one that will not do
    gaps: np.ndarray  # [leg, candidate, coordinate]


def embed(signal: np.ndarray, dimension: int, delay: int) -> np.ndarray:
    """Return the delay vectors ``(s[i], s[i + delay], ...)``, in units of √dimension × SD."""
    scaled = (signal - signal.mean()) / (signal.std() * math.sqrt(dimension))
    return sliding_window_view(scaled, (dimension - 1) * delay + 1)[:, ::delay].copy()


def wolf(
    points: np.ndarray, evolution: int, theiler: int, smooth: bool, shortest: float | None = None
) -> list[Walk]:
    """Walk along `points` beside a neighbour, and replace it whenever it strays.

    A neighbour is more than `theiler` samples away in time, and no nearer than `shortest`. That
    defaults to a little more than r₀, the median distance to the nearest neighbour, with one walk
    for each of several margins; or to r₀/2 if the points are not `smooth`.

    Smooth points sample a curve. A neighbour then slides along it to its closest approach, which
    leaves out the distance along the flow: that neither grows nor shrinks.
    """
    slide = SLIDE if smooth else 0
    usable = len(points) - evolution - 2 * slide - 2
    own = np.arange(0, usable, evolution)
    tree = KDTree(points[:usable], leafsize=24, balanced_tree=False, compact_nodes=False)
    near: Any = tree.query(points[own], min(CANDIDATES, usable), eps=1, workers=-1)[1]
    near[np.abs(near - own[:, None]) <= theiler] = -1
    gap = np.empty(points.shape[1])  # room to work in, since compiled code cannot allocate
    distances = np.empty(near.shape)
    found = Candidates(near, distances, np.empty((*near.shape, len(gap)), dtype=np.float32))
    _measure(points, evolution, slide, found, gap)
    nearest = distances.min(axis=1)
    nearest = nearest[nearest < np.inf]
    r0 = float(np.median(nearest)) if len(nearest) else 0.0

    def walk(least: float) -> Walk:
        # Noise adds about r₀² to every squared distance, which would hide part of the growth.
        noise = NOISE_SHARE * min(r0, least) ** 2 if smooth else 0.0
        neighbour = np.empty_like(own)
        growth, turn = np.full((2, len(own)), np.nan)
        _walk(points, evolution, slide, least, noise, found, neighbour, growth, turn, gap)
        return Walk(own, neighbour, growth, turn, least)

    if shortest is not None:
        return [walk(shortest)]
    if r0 < MARGINS[0]:
        # If the nearest neighbour never strays, except at the two ends, the orbit is closed. Any
        # point beyond a margin is then an error of interpolation, and no neighbour.
        twin = walk(0.0)
        replaced = ~np.isnan(twin.turn[1:]) & (twin.neighbour[:-1] + 5 * evolution < usable)
        if replaced[4:-4].sum() <= 2:
            return [twin._replace(growth=np.zeros(len(own)))]
    if smooth:
        return [walk(r0 + margin) for margin in MARGINS]
    return [walk(max(r0 / 2, 1e-6))]


@inline
def _squared(points: np.ndarray, one: int, other: int) -> float:
    total = 0.0
    for k in range(points.shape[1]):
        total += (points[one, k] - points[other, k]) ** 2
    return total


@out_of_line
def _approach(
    points: np.ndarray, here: int, there: int, slide: int, gap: np.ndarray
) -> tuple[int, float]:
    """Slide `there` towards `here`. Return its place and its distance, and fill in `gap`."""
    s = 0.0
    if slide:
        there = min(max(there, 1), len(points) - 2)
        best = _squared(points, here, there)
        way = 1 if _squared(points, here, there + 1) < best else -1
        for _ in range(slide):
            next_ = _squared(points, here, there + way)
            if next_ >= best or not 0 < there + way < len(points) - 1:
                break
            there, best = there + way, next_
        for _ in range(3):  # and then between the samples, along a parabola through three
            along = speed = 0.0
            for k in range(len(gap)):
                slope, bend = _parabola(points, there, k)
                offset = points[there, k] + s * (slope + s * bend) - points[here, k]
                velocity = slope + 2 * s * bend
                along += offset * velocity
                speed += velocity**2
            s = min(1.0, max(-1.0, s - along / (speed + 1e-300)))
    total = 0.0
    for k in range(len(gap)):
        slope, bend = _parabola(points, there, k) if slide else (0.0, 0.0)
        gap[k] = points[there, k] + s * (slope + s * bend) - points[here, k]
        total += gap[k] ** 2
    return there, math.sqrt(total + 1e-20)


@inline
def _parabola(points: np.ndarray, i: int, k: int) -> tuple[float, float]:
    before, after = points[i - 1, k], points[i + 1, k]
    return (after - before) / 2, (after + before) / 2 - points[i, k]


@Kernel
def _measure(
    points: np.ndarray,
    evolution: int,
    slide: int,
    found: Candidates,
    gap: np.ndarray,
) -> None:
    """Fill in each candidate's closest approach: its index, its distance and its gap."""
    near, distances, gaps = found
    for leg in range(len(near)):
        for k in range(near.shape[1]):
            distances[leg, k] = math.inf
            there = near[leg, k]
            if there >= 0:
                near[leg, k], distance = _approach(points, leg * evolution, there, slide, gap)
                if slide == 0 or abs(near[leg, k] - there) < slide:  # or it was still on its way
                    distances[leg, k] = distance
                    for j in range(len(gap)):
                        gaps[leg, k, j] = gap[j]


@inline
def _replacement(
    found: Candidates, leg: int, shortest: float, gap: np.ndarray, distance: float
) -> tuple[int, float]:
    """Return the candidate best in line with `gap`, or −1, and the cosine of its turn.

    `distance` is the length of `gap`, or 0 if there is no direction yet. Then the first will do.
    """
    longest = limit = shortest + REACH
    best, cosine = -1, -1.0
    while (best < 0 and limit < 100) or (cosine < math.cos(ANGLE) and limit <= 2 * longest):
        for k in range(found.near.shape[1]):
            if not shortest <= found.distances[leg, k] <= limit:
                continue
            aligned = 1.0
            if distance > 0:
                product = 0.0
                for j in range(len(gap)):
                    product += gap[j] * found.gaps[leg, k, j]
                aligned = abs(product) / (found.distances[leg, k] * distance)
            if aligned > cosine:
                best, cosine = k, aligned
        limit *= 2
    return best, cosine


@Kernel
def _walk(
    points: np.ndarray,
    evolution: int,
    slide: int,
    shortest: float,
    noise: float,
    found: Candidates,
    neighbour: np.ndarray,
    growth: np.ndarray,
    turn: np.ndarray,
    gap: np.ndarray,
) -> None:
    """Fill in `neighbour`, `growth` and `turn`, leg by leg."""
    partner, distance = -1, 0.0
    for leg in range(len(found.near)):
        here = leg * evolution
        can_go_on = 0 <= partner < len(points) - evolution - 1
        if not (can_go_on and shortest <= distance <= shortest + REACH):
            best, cosine = _replacement(found, leg, shortest, gap, distance)
            partner = found.near[leg, best] if best >= 0 else -1
            distance = found.distances[leg, best] if best >= 0 else 0.0
            turn[leg] = math.acos(min(cosine, 1.0))
        neighbour[leg] = partner
        if partner >= 0:
            before = distance
            partner, distance = _approach(points, here + evolution, partner + evolution, slide, gap)
            after = max(distance**2 - noise, 0.2 * noise + 1e-24)
            growth[leg] = 0.5 * math.log(after / (before**2 - noise))
