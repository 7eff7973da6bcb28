"""Poisson input: how many spikes reach each cell in a step, mostly by one look into a table.

A count is the number of entries of the cumulative distribution that lie below a uniform number.
The first 12 bits of that number nearly always settle it, so one random word serves five cells.
"""

from typing import NamedTuple

import numpy as np

from labutil._engine.codegen.compiling import inline, out_of_line
from labutil.noise.random_numbers import State, bits, seeded, uniform

BITS = 12
SLOTS = 2**BITS
PER_WORD = 64 // BITS
UNSETTLED = -1
MOST = 10_000  # spikes onto one cell in one step, on average


class Poisson(NamedTuple):
    cumulative: np.ndarray  # [count], at the highest rate. Empty if there is no input
    table: np.ndarray  # [slot], the count for every uniform number in that slot, or UNSETTLED
    shares: np.ndarray  # [cell], its rate over the highest. Empty if all rates are equal
    weights: np.ndarray  # [cell]
    counts: np.ndarray  # [cell], room to work in
    state: np.ndarray  # of the random numbers

    @staticmethod
    def of(means: np.ndarray, weights: np.ndarray, seed: int, stream: int) -> "Poisson":
        """Return the input that brings each cell so many spikes in a step, on average."""
        highest = means.max()
        if highest > MOST:
            raise ValueError(
                f"poisson_rate brings {highest:.3g} spikes in one step, and the limit is "
                f"{MOST:,}. Take a smaller dt, or give so dense an input as a current."
            )
        cumulative, table = np.empty(0), np.empty(0)
        if highest > 0:
            from scipy.special import pdtr  # slow to import

            cumulative = pdtr(np.arange(highest + 10 * np.sqrt(highest) + 20), highest)
            cumulative[-1] = np.inf
            edges = np.searchsorted(cumulative, np.arange(SLOTS + 1) / SLOTS)
            table = np.where(edges[:-1] == edges[1:], edges[:-1], UNSETTLED)
        shares = means / highest if means.min() < highest else np.empty(0)
        counts = np.zeros(len(means) + PER_WORD, dtype=np.int16)
        state = seeded(seed, stream)
        return Poisson(cumulative, table.astype(np.int16), shares, weights, counts, state)


@out_of_line
def add_poisson(poisson: Poisson, arriving: np.ndarray) -> None:
    """Add the weights of one step's spikes to ``arriving[cell]``."""
    counts, weights, stored = poisson.counts, poisson.weights, poisson.state
    state = stored[0], stored[1], stored[2], stored[3]
    for first in range(0, len(arriving), PER_WORD):
        word, state = bits(state)
        for k in range(PER_WORD):
            slot = (word >> np.uint64(BITS * k)) & np.uint64(SLOTS - 1)
            count = poisson.table[slot]
            if count == UNSETTLED:
                count, state = _settle(poisson.cumulative, slot, state)
            counts[np.uint64(first + k)] = count
    for cell in range(len(poisson.shares)):  # to keep each spike by chance gives a lower rate
        for _ in range(counts[cell]):
            chance, state = uniform(state)
            counts[cell] -= chance > poisson.shares[cell]
    for cell in range(len(arriving)):
        arriving[cell] += weights[cell] * counts[cell]
    stored[0], stored[1], stored[2], stored[3] = state


@inline
def _settle(cumulative: np.ndarray, slot: int, state: State) -> tuple[np.int16, State]:
    within, state = uniform(state)
    count = 0
    while cumulative[count] < (slot + within) / SLOTS:
        count += 1
    return np.int16(count), state
