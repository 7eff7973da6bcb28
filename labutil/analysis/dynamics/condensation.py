"""Newton's linear equations for a periodic orbit, in a time proportional to its intervals.

Each interval's nodes are first written in terms of its first one. That leaves a closed chain of
links x[i + 1] + G[i] x[i] + P[i] q = r[i], where q is the period and the parameter. Multiplying
along the chain would lose an unstable orbit to rounding, so it is eliminated with pivots.
"""

import numpy as np

from labutil._engine.codegen.compiling import Kernel, out_of_line


def condense(value: np.ndarray, slope: np.ndarray, terms: np.ndarray) -> np.ndarray:
    """Return ``[G | P | r]`` for each interval's later nodes, as [interval, unknown, column].

    `value` and `slope` take a polynomial from its nodes to the Gauss points. There,
    ``terms[interval, point]`` holds the Jacobian, two columns for q, and the right-hand side.
    """
    intervals, degree, size, _ = terms.shape
    blocks = np.empty((intervals, degree * size, (degree + 1) * size + 3))
    _condense(value, slope, terms, blocks)
    return blocks[:, :, degree * size :]


def solve(condensed: np.ndarray, borders: np.ndarray, sides: np.ndarray) -> np.ndarray:
    """Return two solutions, as columns, with two more equations: ``borders @ y = sides``.

    The first has the intervals' own right-hand sides, and the second has zeros in their place.
    """
    intervals, n = len(condensed), condensed.shape[2] - 3
    inner = condensed[:, :-n]
    by_node = borders[:, :-2].reshape(2, intervals, -1).transpose(1, 0, 2)
    through_inner = by_node[:, :, n:] @ inner

    # Columns: x[i], x[i + 1], a copy of x[0], q, and the two sides.
    # Rows: those left over from the link before, this link, and the borders.
    fronts = np.zeros((intervals + 1, 2 * n + 2, 3 * n + 4))
    links, edges, one = fronts[:, n : 2 * n], fronts[:-1, 2 * n :], np.eye(n)
    links[:-1, :, :n] = condensed[:, -n:, :n]
    links[:-1, :, n : 2 * n] = one
    links[:-1, :, 3 * n : -1] = condensed[:, -n:, n:]
    for end in (fronts[0, :n], links[-1]):
        end[:, :n] = one
        end[:, 2 * n : 3 * n] = -one
    edges[:, :, :n] = by_node[:, :, :n] - through_inner[:, :, :n]
    edges[:, :, 3 * n : -1] = -through_inner[:, :, n:]
    edges[0, :, 3 * n : -2] += borders[:, -2:]
    edges[0, :, -2:] += sides
    _forward(fronts, n)

    last = fronts[-1, n:, 2 * n :]
    shared = np.linalg.solve(last[:, :-2], last[:, -2:])
    firsts = fronts[:, :n, -2:] - fronts[:, :n, 2 * n : -2] @ shared
    _backward(fronts, firsts)
    others = -(inner[:, :, :n] @ firsts[:-1] + inner[:, :, n:-1] @ shared[n:])
    others[:, :, 0] += inner[:, :, -1]
    nodes = np.concatenate([firsts[:-1], others], axis=1)
    return np.concatenate([nodes.reshape(-1, 2), shared[n:]])


def solve_each(systems: np.ndarray) -> np.ndarray:
    """Solve each ``[A | b]``. Unlike NumPy, give a singular one inf or NaN, and go on."""
    systems = np.array(systems, order="C")
    _solve_each(systems)
    return systems[..., -1]


@out_of_line
def _eliminate(a: np.ndarray, columns: int, rows: int) -> None:
    """Clear the first columns by Gauss–Jordan, with pivots from the first rows."""
    height, width = a.shape
    for k in range(columns):
        best = k
        for i in range(k + 1, rows):
            if abs(a[i, k]) > abs(a[best, k]):
                best = i
        inverse = 1 / a[best, k]
        rest = range(np.uint64(k), np.uint64(width))  # unsigned, which spares a test of each index
        for j in rest:
            scaled = a[best, j] * inverse
            a[best, j] = a[k, j]
            a[k, j] = scaled
        for i in range(height):
            factor = a[i, k]
            if i != k and factor != 0:
                for j in rest:
                    a[i, j] -= factor * a[k, j]


@Kernel
def _solve_each(systems: np.ndarray) -> None:
    for i in range(len(systems)):
        _eliminate(systems[i], systems.shape[1], systems.shape[1])


@Kernel
def _condense(value: np.ndarray, slope: np.ndarray, terms: np.ndarray, blocks: np.ndarray) -> None:
    intervals, degree, n, _ = terms.shape
    for i in range(intervals):
        for row in range(degree * n):
            point, a = divmod(row, n)
            for node in range(degree + 1):
                column = n * (node - 1 if node else degree)  # the first node goes last
                for b in range(n):
                    blocks[i, row, column + b] = value[point, node] * terms[i, point, a, b]
                blocks[i, row, column + a] -= slope[point, node]
            for b in range(3):
                blocks[i, row, (degree + 1) * n + b] = terms[i, point, a, n + b]
        _eliminate(blocks[i], degree * n, degree * n)


@Kernel
def _forward(fronts: np.ndarray, n: int) -> None:
    for i in range(len(fronts) - 1):
        _eliminate(fronts[i], n, 2 * n)
        for row in range(n, 2 * n + 2):
            new_row = row - n if row < 2 * n else row
            for column in range(n, 3 * n + 4):
                new_column = column - n if column < 2 * n else column
                fronts[i + 1, new_row, new_column] += fronts[i, row, column]
    _eliminate(fronts[-1], n, 2 * n)


@Kernel
def _backward(fronts: np.ndarray, x: np.ndarray) -> None:
    n = x.shape[1]
    for i in range(len(x) - 2, -1, -1):
        for a in range(n):
            for b in range(n):
                for side in range(2):
                    x[i, a, side] -= fronts[i, a, n + b] * x[i + 1, b, side]
