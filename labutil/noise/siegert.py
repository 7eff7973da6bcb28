"""The exact rate and CV of the noisy integrate-and-fire neuron.

With a and b the reset and the threshold as (V − v_ss)/σ, and g(y) = exp(y²)(1 + erf y):

    mean = τ√π ∫ₐᵇ g(y) dy,    variance = 2πτ² ∫ₐᵇ exp(x²) ∫₋∞ˣ exp(−y²) g(y)² dy dx.

Dawson's function does the integral over x, and exp(b²) is divided out of everything.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import dawsn, erfc, erfcx, expit

from labutil._engine.progress import chunks
from labutil.errors import require_memory
from labutil.models.noisy_lif import NoisyLIF, require_lif

# A double-exponential rule on (0, 1). Its nodes crowd the ends, where these integrands change fast.
_S = np.linspace(-3.1, 3.1, 125)
_NODES = expit(np.pi * np.sinh(_S))
_WEIGHTS = _NODES * (1 - _NODES) * np.pi * np.cosh(_S) * (_S[1] - _S[0])


@dataclass(frozen=True, eq=False)
class Exact:
    """Both include the refractory time."""

    rate: Any  # Hz; 0 where it is too small for a float
    cv: Any


def siegert(lif: NoisyLIF, v_ss: Any = None, sigma: Any = None) -> Exact:
    """Return Siegert's rate and the exact CV.

    Arrays of `v_ss` and `sigma` stand in for the neuron's own, and broadcast against each other.

    Examples
    --------
    >>> siegert(NoisyLIF(sigma=3), v_ss=[-50, -90]).rate.round(3)
    array([41.547,  0.   ])
    """
    require_lif(lif, NoisyLIF)
    v_ss, sigma = np.broadcast_arrays(
        np.asarray(lif.v_ss if v_ss is None else v_ss, dtype=float),
        np.asarray(lif.sigma if sigma is None else sigma, dtype=float),
    )
    require_memory(f"A map of {v_ss.size:,} cells", 16 * v_ss.size, "Use fewer values.")
    for extreme in (np.min, np.max) if v_ss.size else ():
        lif.replace(v_ss=extreme(v_ss), sigma=extreme(sigma))
    result = np.empty((2, v_ss.size))
    for first, last in chunks(v_ss.size, first_size=1000, unit="cell"):
        b, span = _scaled(lif, v_ss.flat[first:last], sigma.flat[first:last])
        result[:, first:last] = _rate_and_cv(b, span, lif)
    return Exact(*result.reshape(2, *v_ss.shape))


def steady_rate(lif: NoisyLIF, v_ss: Any, sigma: Any) -> Any:
    """Return the rate alone, in Hz, with no checks: several times as quick as `siegert`."""
    b, span = _scaled(lif, v_ss, sigma)
    depth, weights = _between(b, span)
    return _rate_and_interval(b, _log_g(b, depth), weights, lif)[0]


def _scaled(lif: NoisyLIF, v_ss: Any, sigma: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return b and b − a, with a last axis along which to integrate."""
    centre = np.asarray(v_ss)[..., None]
    width = np.asarray(sigma)[..., None]
    b = (lif.v_threshold - centre) / width
    return b, (lif.v_threshold - lif.v_reset) / width


def _log_g(b: np.ndarray, depth: np.ndarray) -> np.ndarray:
    """Return log g(b − depth), less b² if b is positive."""
    y = b - depth
    above = np.log(erfc(-np.maximum(y, 0))) - depth * (2 * b - depth)
    below = np.log(erfcx(-np.minimum(y, 0))) - np.maximum(b, 0) ** 2
    return np.where(y > 0, above, below)


def _between(b: np.ndarray, span: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return depths and weights from the threshold to the reset, even in the depth's logarithm."""
    near = 1 / (1 + 2 * np.abs(b))
    reach = np.log1p(span / near)
    depth = near * np.expm1(reach * _NODES)
    return depth, (depth + near) * reach * _WEIGHTS


def _rate_and_interval(
    b: np.ndarray, logs: np.ndarray, weights: np.ndarray, lif: NoisyLIF
) -> tuple[np.ndarray, np.ndarray]:
    """Return the rate in Hz, and the mean interval in τ with exp(b²) divided out."""
    mean = np.sqrt(np.pi) * (np.exp(logs) * weights).sum(axis=-1)
    shrink = np.exp(-(np.maximum(b[..., 0], 0) ** 2))
    interval = mean + lif.refractory / lif.tau * shrink
    return 1000 * shrink / (lif.tau * interval), interval


def _rate_and_cv(b: np.ndarray, span: np.ndarray, lif: NoisyLIF) -> tuple[np.ndarray, np.ndarray]:
    a = b - span

    def from_threshold(depth: np.ndarray, logs: np.ndarray) -> np.ndarray:
        return np.exp(2 * logs + depth * (2 * b - depth)) * dawsn(b)

    depth, weights = _between(b, span)
    logs = _log_g(b, depth)
    rate, interval = _rate_and_interval(b, logs, weights, lif)
    inside = (from_threshold(depth, logs) - np.exp(2 * logs) * dawsn(b - depth)) * weights

    # Below the reset, as far as the integrand matters.
    reach = np.where(a > 6.5, 40 / np.maximum(a, 1), a + np.sqrt(a**2 + 40))
    below = reach * _NODES
    logs = _log_g(b, span + below)
    from_reset = np.exp(2 * logs + below * (2 * a - below)) * dawsn(a)
    outside = from_threshold(span + below, logs) - from_reset
    variance = 2 * np.pi * (inside + outside * reach * _WEIGHTS).sum(axis=1)
    return rate, np.sqrt(variance) / interval
