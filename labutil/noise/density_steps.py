"""Probability that hops along a chain of cells and leaves at the top. The loops run compiled.

Cell i sends probability up at the rate up[i] and down at the rate down[i]: p' = Ap.
"""

import numpy as np

from labutil._engine.codegen.compiling import Kernel, inline
from labutil._engine.codegen.vector_math import expm1

RUN = 6  # steps of one length, which share a factorisation
DONE = 1e-9  # the survival at which a run ends


@inline
def set_rates(
    v: np.ndarray, per_width: np.ndarray, v_ss: float, variance: float, rates: np.ndarray
) -> None:
    """Fill the rows of `rates` with Scharfetter and Gummel's rates up and down, per τ.

    Cell i lies around v[i], and is 1/per_width[i] wide. The last of `v` is the threshold. The rates
    are exponentially fitted: they give the exact steady flux for the drift between two points.
    """
    up, down = rates[0], rates[1]
    for i in range(len(up) - 1):
        gap = v[i + 1] - v[i]
        drift = v_ss - (v[i] + v[i + 1]) / 2
        speed = abs(drift) + 1e-100
        against = speed / expm1(2 * speed * gap / variance)
        up[i] = (against + max(drift, 0.0)) * per_width[i]
        down[i + 1] = (against + max(-drift, 0.0)) * per_width[i + 1]
    down[0] = 0.0


@Kernel
def _rates(
    v: np.ndarray, per_width: np.ndarray, v_ss: float, variance: float, rates: np.ndarray
) -> None:
    set_rates(v, per_width, v_ss, variance, rates)


def hopping_rates(v: np.ndarray, v_ss: float, variance: float) -> tuple[np.ndarray, np.ndarray]:
    """Return each cell's rates of hopping up and down, per τ, on the grid `v`."""
    rates = np.zeros((2, len(v)))
    _rates(v, 1 / np.gradient(v), float(v_ss), float(variance), rates)
    return rates[0, :-1], rates[1, :-1]


@inline
def factor(up: np.ndarray, down: np.ndarray, shift: float, work: np.ndarray) -> None:
    """Factor the tridiagonal matrix shift − A, with no subtraction.

    Each pivot is built from its column's sum, which is known. So nothing cancels, and probability
    is conserved to rounding even when a step is a million times the fastest hop.
    """
    # The pivot's excess over up[i] is kept as a fraction, so that no cell waits for a division.
    excess, denominator = shift, 1.0
    for i in range(len(up)):
        pivot = excess + up[i] * denominator
        back = down[i + 1] if i + 1 < len(up) else 0.0
        work[0, i] = denominator / pivot
        work[1, i] = back * work[0, i]
        work[2, i] = up[i] * work[0, i]
        excess, denominator = shift * pivot + excess * back, pivot
        if not 1e-100 < denominator < 1e100:
            excess, denominator = excess / denominator, 1.0


@inline
def solve(work: np.ndarray, source: np.ndarray, scale: float, out: np.ndarray) -> None:
    """Fill `out` with scale × (shift − A)⁻¹ source, after `factor`. It may be `source` itself."""
    out[0] = carried = source[0]
    for i in range(1, len(out)):
        carried = source[i] + work[2, i - 1] * carried
        out[i] = carried
    for i in range(len(out)):
        out[i] *= scale * work[0, i]
    carried = 0.0
    for i in range(len(out) - 1, -1, -1):
        carried = out[i] + work[1, i] * carried
        out[i] = carried


@Kernel
def moments(
    up: np.ndarray, down: np.ndarray, p: np.ndarray, work: np.ndarray
) -> tuple[float, float]:
    """Return the mean and the mean square of the time to leave, from `p`, which is lost."""
    factor(up, down, 0.0, work)
    first = second = 0.0
    for _ in range(2):
        solve(work, p, 1.0, p)
        first, second = second, 0.0
        for value in p:
            second += value
    return first, 2 * second


@Kernel
def dwell(up: np.ndarray, down: np.ndarray, p: np.ndarray, work: np.ndarray) -> None:
    """Replace `p` by the time that it will spend in each cell, up to 10¹⁰⁰ in all."""
    factor(up, down, 1e-100, work)
    solve(work, p, 1.0, p)


@Kernel
def hop_in_time(
    up: np.ndarray,
    down: np.ndarray,
    rho: np.ndarray,
    t: np.ndarray,
    survival: np.ndarray,
    step: float,
    tolerance: float,
    work: np.ndarray,
) -> tuple[int, float]:
    """Fill `rho`, `t` and `survival` on from row 1 by Crank–Nicolson steps that adapt.

    Return the rows used, and the probability that it took to lift negative values to zero. The
    steps lengthen so slowly that each fast mode is damped before they outgrow it, so that is
    only rounding.
    """
    middle = work[3]
    whole = _total(rho[1])
    k, clipped = 1, 0.0
    while survival[k] > DONE and k + RUN < len(t):
        factor(up, down, 2 / step, work)
        for _ in range(RUN):
            old, new = rho[k], rho[k + 1]
            solve(work, old, 2 / step, middle)
            for i in range(len(middle)):
                value = 2 * middle[i] - old[i]
                if value < 0:
                    clipped -= value / whole
                new[i] = value if value > 1e-100 else 0.0  # smaller would end as slow subnormals
            k += 1
            t[k] = t[k - 1] + step
            survival[k] = _total(new) / whole
        error = 0.0  # of one step: a twelfth of the third difference
        for i in range(len(middle)):
            third = rho[k, i] - 3 * (rho[k - 1, i] - rho[k - 2, i]) - rho[k - 3, i]
            error += abs(third) / (12 * whole)
        allowed = tolerance * survival[k] ** 0.7
        step *= min(1.5, (allowed / (error + 1e-300)) ** (1 / 3))
    return k + 1, clipped


@inline
def _total(values: np.ndarray) -> float:
    even = odd = 0.0  # two sums, so that neither waits for the other
    for i in range(1, len(values), 2):
        even, odd = even + values[i - 1], odd + values[i]
    return even + odd  # a value left over is the threshold's, which is zero
