"""Random wiring in which every cell has exactly so many senders from each population."""

from collections.abc import Sequence

import numpy as np

from labutil._engine.codegen.compiling import Kernel, inline
from labutil._engine.codegen.pointers import prefetch
from labutil._engine.progress import chunks
from labutil.networks.wiring import target_type
from labutil.noise.random_numbers import bits, seeded

STREAM = 1
AHEAD = 24  # synapses, by which the fetching of memory leads the storing


def fixed_in_degrees(
    sizes: Sequence[int], degrees: Sequence[int], seed: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return the `starts` and the targets of a `Wiring`.

    Each cell has ``degrees[p]`` different senders among the ``sizes[p]`` cells of population p,
    and may be one of them. They are drawn twice over, so that no list by target need be kept:
    once to count each sender's synapses, and once to store them.

    >>> starts, targets = fixed_in_degrees([8, 2], [4, 1], seed=0)
    >>> np.bincount(targets).tolist()
    [5, 5, 5, 5, 5, 5, 5, 5, 5, 5]
    """
    size, each = sum(sizes), sum(degrees)
    targets = np.empty(size * each, dtype=target_type(size))
    populations = np.array([np.cumsum(sizes) - sizes, sizes, degrees], dtype=np.int64).T.copy()
    draw = _DRAW[target_type(size)]

    def draw_all(places: np.ndarray, stored: np.ndarray) -> None:
        state, pool = seeded(seed, STREAM), np.arange(size, dtype=np.uint32)
        draw.compiled_for(populations, pool, state, places, stored, 0, 0)
        for first, last in chunks(size, first_size=5_000_000 // (each + 1), unit="neuron"):
            draw(populations, pool, state, places, stored, first, last)

    counts = np.zeros(size, dtype=np.uint64)
    draw_all(counts, targets[:0])
    starts = np.append(0, np.cumsum(counts, dtype=np.int64))
    draw_all(starts[:-1].astype(np.uint64), targets)
    return starts, targets


def _draw(
    populations: np.ndarray,
    pool: np.ndarray,
    stored: np.ndarray,
    places: np.ndarray,
    targets: np.ndarray,
    first: int,
    last: int,
) -> None:
    """Draw the senders onto cells `first` to `last`, by shuffling part of the `pool`."""
    state = stored[0], stored[1], stored[2], stored[3]
    for target in range(first, last):
        for p in range(len(populations)):
            own, size = pool[populations[p, 0] :], populations[p, 1]
            for k in range(populations[p, 2]):
                word, state = bits(state)
                among_the_rest = ((word >> np.uint64(32)) * np.uint64(size - k)) >> np.uint64(32)
                other = np.uint64(k) + among_the_rest
                own[other], own[k] = own[k], own[other]
            _connect(own[: populations[p, 2]], target, places, targets)
    stored[0], stored[1], stored[2], stored[3] = state


@inline
def _connect(senders: np.ndarray, target: int, places: np.ndarray, targets: np.ndarray) -> None:
    """Move each sender's place on by one, and store the target there unless `targets` is empty."""
    address = np.int64(targets.ctypes.data)
    for k in range(len(senders)):
        if len(targets):
            coming = senders[min(k + AHEAD, len(senders) - 1)]
            prefetch(address + targets.itemsize * np.int64(places[coming]))
            targets[places[senders[k]]] = target
        places[senders[k]] += np.uint64(1)


_DRAW: dict[type, Kernel] = {np.uint16: Kernel(_draw), np.uint32: Kernel(_draw)}
