"""Hermite's function of a complex order, from which the linear response is built.

With y = (V − v_ss)/σ and s = λτ, it solves ½ u'' − y u' = s u, and grows no faster than a power
far below the threshold. It is a parabolic cylinder function, which SciPy has only for real orders.
So it is integrated upwards by Taylor's series. That direction is stable, and forgets its start.
"""

import cmath
import math

import numpy as np

from labutil._engine.codegen.compiling import Kernel, inline

TERMS = 24
STRIDE = 2.5  # a step times the fastest rate of growth. Then the last term is below 10⁻¹⁴
FORGET = 12.0  # an error at the start shrinks by exp(−2 FORGET)
FAST = 50.0  # from this s on, the asymptotic form holds at every y
_RECIPROCALS = 1 / (np.arange(1, TERMS + 1) * np.arange(2, TERMS + 2))


def asymptotic_log(y: float, s: np.ndarray) -> np.ndarray:
    """Return log u by the WKB approximation, which is good where y² + 2s is large."""
    root = np.sqrt(y * y + 2 * s)
    far = root + abs(y)
    near = 2 * s / far  # root − |y|, with no cancellation
    plus, minus = (far, near) if y > 0 else (near, far)
    return y * plus / 2 + s / 2 - s * np.log(minus) - np.log(root / minus) / 2


inline(asymptotic_log)


def count_strides(a: float, b: float) -> float:
    """Return about how many steps lead from a to b, for a small s."""
    return (b * abs(b) - a * abs(a)) / STRIDE


@inline
def _start_below(y: float, s: complex) -> float:
    forgotten = 0.0
    while forgotten < FORGET:
        rate = cmath.sqrt(y * y + 2 * s).real
        y -= 2 / (2 + rate)
        forgotten += 2 * rate / (2 + rate)
    return y


@inline
def _stride(y: float, h: float, s: complex, u: complex, slope: complex) -> tuple[complex, complex]:
    """Return u and its slope at y + h."""
    older, old = u, slope * h
    value, change = older + old, old
    for k in range(TERMS):
        weight = 2 * h * _RECIPROCALS[k]
        term = weight * y * (k + 1) * old + weight * h * (k + s) * older
        older, old = old, term
        value += old
        change += (k + 2) * old
    return value, change / h


@Kernel
def _integrate(a: float, b: float, orders: np.ndarray, out: np.ndarray) -> None:
    for n in range(len(orders)):
        s = orders[n]
        is_fast = max(s.real, abs(s.imag)) > FAST
        first = a if is_fast else min(a, 0.0)
        if is_fast and (asymptotic_log(b, s) - asymptotic_log(a, s)).real > 100:
            first = b  # u(a) is nothing beside u(b)
        y = _start_below(first, s)
        root = cmath.sqrt(y * y + 2 * s)
        u = 1 + 0j
        slope = 2 * s / (root - y) if y < 0 else root + y
        scale = asymptotic_log(y, s)
        u_a = slope_a = 0j
        while y < b:
            longest = STRIDE / (2 + abs(y) + math.sqrt(y * y + 2 * (abs(s.real) + abs(s.imag))))
            end = min(y + longest, a if y < a else b)
            u, slope = _stride(y, end - y, s, u, slope)
            y = end
            if y == a:
                u_a, slope_a = u, slope
            size = abs(u.real) + abs(u.imag) + abs(slope.real) + abs(slope.imag)
            if y == b or not 1e-20 < size < 1e20:
                u, slope = u / size, slope / size
                u_a, slope_a = u_a / size, slope_a / size
                scale += math.log(size)
        out[0, n], out[1, n] = u_a, slope_a
        out[2, n], out[3, n] = u, slope
        out[4, n] = scale


def hermite(a: float, b: float, s: np.ndarray) -> np.ndarray:
    """Return the rows u(a), u'(a), u(b), u'(b) and `scale`, for a < b and a row of orders `s`.

    The first four have been divided by exp(scale), which is known only to about 1 %.

    >>> u_a, _, u_b, _, _ = hermite(-2.0, 1.0, np.array([-2.0]))  # 4y² − 2
    >>> (u_a / u_b).real.round(8)
    array([7.])
    """
    out = np.empty((5, len(s)), dtype=complex)
    _integrate(float(a), float(b), np.array(s, dtype=complex), out)
    return out
