"""The linear algebra of an implicit step. It runs compiled, on the first lane of a flat memory."""

from typing import Any

from labutil._engine.codegen.compiling import inline, out_of_line
from labutil._engine.codegen.memory import LANES

ITERATIONS = 30
GOING, SOLVED, WRONG_ROOT = 0, 1, 2


@out_of_line
def move(m: Any, size: int, trial: int, system: int) -> int:
    """Solve the rows of [A | b] by Gauss–Jordan, and add the solution to the trial state.

    A root at which det A < 0 is refused: it does not turn into the old state as the step shrinks.
    """
    determinant = 1.0
    for k in range(size):
        best = k
        for i in range(k + 1, size):
            if abs(m[_at(system, size, i, k)]) > abs(m[_at(system, size, best, k)]):
                best = i
        pivot = m[_at(system, size, best, k)]
        determinant *= pivot if best == k else -pivot
        for j in range(size + 1):
            scaled = m[_at(system, size, best, j)] / pivot
            m[_at(system, size, best, j)] = m[_at(system, size, k, j)]
            m[_at(system, size, k, j)] = scaled
        for i in range(size):
            factor = m[_at(system, size, i, k)] if i != k else 0.0
            for j in range(size + 1):
                m[_at(system, size, i, j)] -= factor * m[_at(system, size, k, j)]

    converged = True
    for i in range(size):
        change, place = m[_at(system, size, i, size)], trial + i * LANES
        m[place] += change
        converged &= abs(change) <= 1e-11 * (1 + abs(m[place]))
    if not converged:
        return GOING
    return SOLVED if determinant > 0 else WRONG_ROOT


@inline
def _at(system: int, size: int, row: int, column: int) -> int:
    return system + (row * (size + 1) + column) * LANES
