"""Random numbers that compile into the loop that uses them, with the state in registers.

The bits are Doty-Humphrey's SFC64, exactly as `numpy.random.SFC64` gives them. Normal numbers come
from Marsaglia and Tsang's ziggurat. Each function returns a number and the next state.
"""

import math
from typing import Any

import numpy as np

from labutil._engine.codegen.compiling import inline, out_of_line
from labutil._engine.codegen.vector_math import exp

State = tuple[Any, Any, Any, Any]

LAYERS = 1024
_U = np.uint64


def seeded(seed: int, stream: int) -> np.ndarray:
    return np.random.SFC64([seed, stream]).state["state"]["state"]


@inline
def bits(state: State) -> tuple[Any, State]:
    a, b, c, counter = state
    out = a + b + counter
    turned = (c << _U(24)) | (c >> _U(40))
    return out, (b ^ (b >> _U(11)), c + (c << _U(3)), turned + out, counter + _U(1))


@inline
def uniform(state: State) -> tuple[float, State]:
    """Between 0 and 1, and never 0."""
    word, state = bits(state)
    return (np.int64(word >> _U(11)) + 1) * 2.0**-53, state


def _stack(base: float) -> list[float]:
    """Return the half-widths of layers of equal area under exp(−x²/2), from the bottom up."""
    floor = math.exp(-(base**2) / 2)
    area = base * floor + math.sqrt(math.pi / 2) * math.erfc(base / math.sqrt(2))
    edges = [area / floor, base]
    while len(edges) <= LAYERS and (top := math.exp(-(edges[-1] ** 2) / 2) + area / edges[-1]) < 1:
        edges.append(math.sqrt(-2 * math.log(top)))
    return edges


BASE = 4.038849846109504  # where the tail begins, if exactly LAYERS layers are to reach the top
EDGES = np.array([*_stack(BASE)[:LAYERS], 0.0])
HEIGHTS = np.exp(-(EDGES**2) / 2)


@inline
def normal(state: State) -> tuple[float, State]:
    word, state = bits(state)
    x, inside = _point(word)
    return (x, state) if inside else _second_thoughts(word, state)


@inline
def _point(word: Any) -> tuple[float, bool]:
    """Return a place in a random layer, and whether it is wholly under the curve, as 99.6 % are."""
    layer = word & _U(LAYERS - 1)
    x = (np.int64(word) >> 11) * 2.0**-52 * EDGES[layer]
    return x, abs(x) < EDGES[layer + _U(1)]


@out_of_line
def _second_thoughts(word: Any, state: State) -> tuple[float, State]:
    """Decide on a point near the curve or in the tail, and draw again if it is refused."""
    while True:
        x, inside = _point(word)
        if inside:
            return x, state
        layer = word & _U(LAYERS - 1)
        height, state = uniform(state)
        while layer == 0:
            beyond = -math.log(height) / BASE
            height, state = uniform(state)
            if -2 * math.log(height) > beyond * beyond:
                return math.copysign(BASE + beyond, x), state
            height, state = uniform(state)
        low, high = HEIGHTS[layer], HEIGHTS[layer + _U(1)]
        # Not math.exp: a call would make the caller's loop keep its numbers out of the registers.
        if low + height * (high - low) < exp(-x * x / 2):
            return x, state
        word, state = bits(state)
