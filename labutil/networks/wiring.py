"""A network's synapses, stored sender by sender, and the delivery of one spike along them."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from labutil._engine.codegen.compiling import inline, out_of_line
from labutil._engine.codegen.pointers import prefetch
from labutil.errors import require_memory

BYTES_A_CELL = 400  # for a small model's rows, and for the loop's own
BATCH = 16  # targets for each fetch: the long ones that a line of the cache holds
_FEWER = "Use fewer neurons, or a scipy.sparse matrix with fewer synapses."


class Wiring(NamedTuple):
    """The synapses of sender j are those from ``starts[j]`` up to ``starts[j + 1]``.

    Their targets are in `short`, or in `long` if 16 bits cannot number the cells. If both are
    empty, each sender has a synapse onto every cell, in order.
    """

    starts: np.ndarray
    short: np.ndarray
    long: np.ndarray
    weights: np.ndarray  # [synapse] or, if `uniform`, [sender]
    uniform: bool  # whether all the synapses of each sender are alike

    @staticmethod
    def dense(sent: np.ndarray) -> "Wiring":
        """Return the wiring in which ``sent[j, i]`` goes from j to i."""
        starts = len(sent) * np.arange(len(sent) + 1)
        return Wiring.sparse(starts, np.empty(0, np.uint16), sent.ravel())

    @staticmethod
    def sparse(
        starts: np.ndarray, targets: np.ndarray, weights: np.ndarray, uniform: bool = False
    ) -> "Wiring":
        kind = target_type(len(starts) - 1)
        targets = targets.astype(kind, copy=False)
        short = targets if kind is np.uint16 else np.empty(0, np.uint16)
        long = targets if kind is np.uint32 else np.empty(0, np.uint32)
        return Wiring(starts.astype(np.int64), short, long, weights, uniform)

    @property
    def size(self) -> int:
        return len(self.starts) - 1

    def matrix(self) -> Any:
        """Return a new matrix of ``weights[target, sender]``, dense or sparse as the wiring is."""
        synapses = int(self.starts[-1])
        targets = self.short if len(self.short) else self.long
        is_dense = len(targets) < synapses
        require_memory("The weight matrix", (8 if is_dense else 24) * synapses, _FEWER)
        if is_dense:
            return self.weights.reshape(self.size, self.size).T.copy()
        each = np.repeat(self.weights, np.diff(self.starts) if self.uniform else 1)
        parts = each, targets.astype(np.int32), self.starts.astype(np.int32)
        matrix = sparse.csc_array(parts, shape=(self.size, self.size))
        matrix.sum_duplicates()
        return matrix

    def excitatory(self) -> np.ndarray:
        """Return whether the weights that each cell sends add up to zero or more."""
        if self.uniform:
            return self.weights >= 0
        sends = np.diff(self.starts) > 0
        totals = np.zeros(self.size)
        totals[sends] = np.add.reduceat(self.weights, self.starts[:-1][sends])
        return totals >= 0


def target_type(size: int) -> type[np.unsignedinteger]:
    return np.uint16 if size <= 2**16 else np.uint32


def require_room(size: int, synapses: int | None) -> None:
    """Refuse weights that a network could not copy: so many sparse ones, or dense if None."""
    needed = 17 * size**2 if synapses is None else 40 * synapses
    require_memory(f"The weight matrix of {size:,} neurons", needed + BYTES_A_CELL * size, _FEWER)


def own_matrix(given: Any) -> Any:
    """Return a copy of a user's weights, as floats: a dense array or a sparse one, by columns."""
    if np.ma.is_masked(given):
        raise ValueError("weights has masked entries. Give them a value, as in weights.filled(0).")
    if isinstance(given, list | tuple) and given and isinstance(given[0], list | tuple):
        require_room(min(len(given), len(given[0])), None)  # one row may stand for all
    try:
        matrix: Any = given if sparse.issparse(given) else np.asarray(given)
    except ValueError:
        raise ValueError(
            "weights must be a square matrix, but its rows differ in length."
        ) from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.shape[0]:
        raise ValueError(
            "weights must be a square matrix, with a row and a column for each neuron, but its "
            f"shape is {matrix.shape}. weights[i, j] goes from neuron j to neuron i."
        )
    if matrix.dtype.kind not in "biuf":
        raise ValueError(f"weights must hold real numbers, not values of the type {matrix.dtype}.")
    require_room(matrix.shape[0], matrix.nnz if sparse.issparse(matrix) else None)
    if not sparse.issparse(matrix):
        return np.array(matrix, dtype=float, order="F")
    if matrix.format == "csc":
        parts = matrix.data.astype(float), matrix.indices.copy(), matrix.indptr.copy()
        columns = sparse.csc_array(parts, shape=matrix.shape)
        columns.check_format()  # the compiled loop trusts its indices
        columns.sum_duplicates()
        return columns
    entries = matrix.tocoo()  # as floats before duplicates are summed, or small ints would wrap
    return sparse.csc_array((entries.data.astype(float), entries.coords), shape=matrix.shape)


def wiring_of(matrix: Any) -> Wiring:
    """Return the wiring of an `own_matrix`, whose memory it may share."""
    _require_finite(matrix)
    if not sparse.issparse(matrix):
        if 8 * np.count_nonzero(matrix) > matrix.size:
            return Wiring.dense(matrix.T)
        matrix = sparse.csc_array(matrix)
    counts = np.diff(matrix.indptr)
    first = np.zeros(len(counts))
    first[counts > 0] = matrix.data[matrix.indptr[:-1][counts > 0]]
    uniform = np.array_equal(np.repeat(first, counts), matrix.data)
    return Wiring.sparse(matrix.indptr, matrix.indices, first if uniform else matrix.data, uniform)


def _require_finite(matrix: Any) -> None:
    if sparse.issparse(matrix):
        if np.isfinite(matrix.data).all():
            return
        entries = matrix.tocoo()
        first = np.isfinite(entries.data).argmin()
        i, j = entries.row[first], entries.col[first]
    elif np.isfinite(matrix).all():
        return
    else:
        i, j = divmod(np.isfinite(matrix).argmin(), len(matrix))
    raise ValueError(f"weights[{i}, {j}] is {matrix[i, j]}. Every weight must be finite.")


@out_of_line
def send(wiring: Wiring, sender: int, following: int, arriving: np.ndarray) -> int:
    """Add the weights of a sender to ``arriving[target]``, and return how many there are.

    `following` is the next sender, whose targets are fetched from memory meanwhile.
    """
    first, last = wiring.starts[sender], wiring.starts[sender + 1]
    if len(wiring.short):
        _scatter(wiring, wiring.short, sender, following, arriving)
    elif len(wiring.long):
        _scatter(wiring, wiring.long, sender, following, arriving)
    else:
        weights = wiring.weights[first:last]
        for k in range(len(weights)):
            arriving[k] += weights[k]
    return last - first


@inline
def _scatter(
    wiring: Wiring, every: np.ndarray, sender: int, following: int, arriving: np.ndarray
) -> None:
    first, last = wiring.starts[sender], wiring.starts[sender + 1]
    if not wiring.uniform:
        targets, weights = every[first:last], wiring.weights[first:last]
        for k in range(len(targets)):
            arriving[targets[k]] += weights[k]
        return
    weight, ahead = wiring.weights[sender], np.int64(every[wiring.starts[following] :].ctypes.data)
    while first + BATCH <= last:
        prefetch(ahead)
        for k in range(BATCH):
            arriving[every[np.uint64(first + k)]] += weight
        first, ahead = first + BATCH, ahead + BATCH * every.itemsize
    for k in range(first, last):
        arriving[every[np.uint64(k)]] += weight
