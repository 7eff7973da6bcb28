"""How a population's rate follows a small change of its input that goes as exp(λt).

With a and b the reset and the threshold as (V − v_ss)/σ, s = λτ, u Hermite's function, and Δ the
difference between b and a, the relative change of the rate is

    [ δv_ss/σ × Δu'/(1 + s) + δσ²/σ² × Δu''/(4 + 2s) ] / [ u(b) − exp(−λ refractory) u(a) ].
"""

from typing import Any, NamedTuple

import numpy as np

from labutil._engine.progress import chunks
from labutil.errors import require_known, require_memory
from labutil.models.noisy_lif import NoisyLIF, require_lif
from labutil.noise.hermite import count_strides, hermite
from labutil.noise.siegert import steady_rate

SLOWEST, FASTEST = 1e-8, 1e12  # |s|. At 0 the formula is 0/0, and below SLOWEST it has its limit
MAX_STRIDES = 1e6  # for one frequency: about 0.1 s


class Terms(NamedTuple):
    """The parts of the formula, each divided by exp(scale)."""

    mean: np.ndarray  # Δu'/(1 + s)/σ
    variance: np.ndarray  # Δu''/(4 + 2s)/σ²
    threshold: np.ndarray  # u(b)
    echo: np.ndarray  # exp(−λ refractory) u(a): the neurons that fire again
    scale: np.ndarray


def reset_and_threshold(lif: NoisyLIF) -> tuple[float, float]:
    """Return a and b."""
    return (lif.v_reset - lif.v_ss) / lif.sigma, (lif.v_threshold - lif.v_ss) / lif.sigma


def response_terms(lif: NoisyLIF, s: np.ndarray) -> Terms:
    a, b = reset_and_threshold(lif)
    u_a, slope_a, u_b, slope_b, scale = hermite(a, b, s)
    mean = (slope_b - slope_a) / (1 + s) / lif.sigma
    variance = (b * slope_b - a * slope_a + s * (u_b - u_a)) / (2 + s) / lif.sigma**2
    echo = np.exp(-s * (lif.refractory / lif.tau)) * u_a
    return Terms(mean, variance, u_b, echo, scale)


def require_noise(lif: NoisyLIF, max_strides: float) -> None:
    a, b = reset_and_threshold(lif)
    if count_strides(a, b) > max_strides or b - a < 1e-4 * max(1, -b):
        raise ValueError(
            f"The linear response of {lif} is out of reach: its noise is too weak for its drift, "
            "or its reset too near its threshold. Raise sigma, or lower v_reset."
        )


def linear_response(lif: NoisyLIF, frequencies: Any, modulate: str = "v_ss") -> Any:
    """Return the complex gain R from a small sine in the input to the population's rate.

    If v_ss swings by ε cos 2πft, the rate swings by ε |R| cos(2πft + angle(R)), so a negative
    angle is a lag. At 0 Hz, R is the slope of the f–I curve, and R(−f) is the conjugate of R(f).

    Parameters
    ----------
    lif
        The neuron, with the input around which the sine swings.
    frequencies
        In Hz: a number, or an array of any shape.
    modulate
        "v_ss" for R in Hz/mV, or "variance" for a sine in σ², and R in Hz/mV².

    Examples
    --------
    >>> gain = linear_response(NoisyLIF(v_ss=-52, sigma=4), [0, 1000])
    >>> np.abs(gain).round(3), np.angle(gain, deg=True).round(1)
    (array([7.497, 1.453]), array([  0. , -45.7]))
    """
    require_lif(lif, NoisyLIF)
    require_known("input to modulate", modulate, ["v_ss", "variance"])
    hertz = np.asarray(frequencies)
    if hertz.dtype.kind not in "iuf" or not np.isfinite(hertz).all():
        raise ValueError(f"frequencies must be finite real numbers, not {frequencies!r:.60}.")
    require_memory(f"A response at {hertz.size:,} frequencies", 64 * hertz.size, "Use fewer.")
    radians = 2 * np.pi * lif.tau / 1000 * hertz.astype(float).ravel()
    if (np.abs(radians) > FASTEST).any():
        limit = 1000 * FASTEST / (2 * np.pi * lif.tau)
        raise ValueError(f"frequencies are in Hz, and must be below {limit:.2g}.")

    gain = np.zeros(hertz.size, dtype=complex)
    if rate := steady_rate(lif, lif.v_ss, lif.sigma):  # or else too rare for a float, as R is
        require_noise(lif, MAX_STRIDES)
        for first, last in chunks(hertz.size, first_size=16, unit="frequency"):
            sizes = np.maximum(np.abs(radians[first:last]), SLOWEST)
            terms = response_terms(lif, 1j * sizes)
            drive = terms.mean if modulate == "v_ss" else terms.variance
            gain[first:last] = rate * drive / (terms.threshold - terms.echo)
    gain.imag *= np.clip(radians / SLOWEST, -1, 1)
    return gain.reshape(hertz.shape)[()] + 0  # which turns an angle of −0 into 0
