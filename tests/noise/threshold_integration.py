"""An oracle that shares nothing with labutil: the linearised equation, integrated downwards.

The method is Richardson's (Phys. Rev. E 76, 021919, 2007), here with Runge–Kutta steps.
"""

import numpy as np


def lost_flux(lif, s, rate, v_ss=0.0, variance=0.0):
    """Return the flux far below, for modes exp(s t/τ) of these sizes. A true solution has none.

    `rate` is relative, and the others are in mV and mV². The result is divided by an analytic
    function of s that has no zeros right of −30, to keep it within a float.
    """
    a, b = (np.array([lif.v_reset, lif.v_threshold]) - lif.v_ss) / lif.sigma
    push, spread = v_ss / lif.sigma, variance / lif.sigma**2
    deepest = -np.sqrt(min(a, 0) ** 2 + 45 - 4 * min(s.real.min(), 0))

    def slope(y, state, steady_flux):
        steady, density, flux = state
        steady_slope = -2 * (y * steady + steady_flux)
        density_slope = -2 * (y * density + flux - push * steady) - spread * steady_slope
        return np.array([steady_slope, density_slope, -s * density])

    state, unit = np.array([0 * s, 0 * s, rate + 0 * s], dtype=complex), 1 + 0j * s
    for top, bottom, steady_flux in [(b, a, 1), (a, deepest, 0)]:
        fastest = 2 * max(abs(top), abs(bottom)) + np.sqrt(2 * np.abs(s).max())
        ys, h = np.linspace(top, bottom, int(4 * fastest * (top - bottom)) + 30, retstep=True)
        for y in ys[:-1]:
            source = steady_flux * unit
            k1 = slope(y, state, source)
            k2 = slope(y + h / 2, state + h / 2 * k1, source)
            k3 = slope(y + h / 2, state + h / 2 * k2, source)
            k4 = slope(y + h, state + h * k3, source)
            shrink = np.exp(h * (np.sqrt(y * y + 2 * s + 60) - abs(y)))
            state, unit = (state + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)) * shrink, unit * shrink
        state[2] -= steady_flux * unit * rate * np.exp(-s * lif.refractory / lif.tau)
    return state[2]


def mode_mismatch(network, rate, eigenvalues):
    """Return a function of λ, in 1/s, whose zeros are the eigenvalues of the state at `rate`."""
    s = eigenvalues * network.lif.tau / 1000
    heard = rate * np.exp(-eigenvalues * network.delay / 1000)
    lif = network.at(rate)
    return lost_flux(lif, s, 1.0, network.mean_gain * heard, network.variance_gain * heard) / s


def count_modes(network, rate, growth, highest, points=900):
    """Count the eigenvalues with more than `growth`, and up to `highest` Hz, by a dense contour."""
    top, crowded = 2 * np.pi * highest, np.linspace(0, 1, points) ** 2
    right = growth + top + 1j * top * crowded[:: points // 100]
    across = growth + top * crowded[:: -points // 300] + 1j * top
    path = np.concatenate([right, across, growth + 1j * top * crowded[::-1]])
    values = mode_mismatch(network, rate, path)
    turns = np.angle(values[1:] / values[:-1])
    assert np.abs(turns).max() < 2.5, "the contour needs more points"
    return round(turns.sum() / np.pi)
