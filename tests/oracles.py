"""Answers worked out by SciPy and NumPy alone, from equations typed afresh."""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.special import exprel


def izhikevich_spikes(a, b, c, d, current, x0, duration, rtol=1e-11, method="DOP853"):
    def f(t, x):
        drive = current(t) if callable(current) else current
        return [0.04 * x[0] ** 2 + 5 * x[0] + 140 - x[1] + drive, a * (b * x[0] - x[1])]

    def peak(t, x):
        return x[0] - 30

    peak.terminal = True
    t, x, spikes = 0.0, x0, []
    while True:
        options = dict(events=peak, rtol=rtol, atol=rtol)
        part = solve_ivp(f, (t, duration), x, method, **options)
        if part.status == 0:
            return np.array(spikes)
        t, x = part.t[-1], [c, part.y[1, -1] + d]
        spikes.append(t)


def network_spikes(cells, sent, duration, h, pulse=0.5):
    """Euler's method in vectorised NumPy. sent[j] is the row of weights that neuron j sends."""
    a, b, c, d, constant = cells
    v = np.full(len(a), -65.0)
    u, spikes = b * v, []
    for _ in range(round(duration / h)):
        current = constant
        for age, fired in enumerate(spikes[: -int(np.ceil(pulse / h - 1e-9)) - 1 : -1]):
            current = current + min(1, pulse / h - age) * sent[fired].sum(axis=0)
        v, u = v + h * (0.04 * v * v + 5 * v + 140 - u + current), u + h * a * (b * v - u)
        fired = np.flatnonzero(v >= 30)
        v[fired] = c[fired]
        u[fired] += d[fired]
        spikes.append(fired)
    times = np.repeat(h * np.arange(1, len(spikes) + 1), list(map(len, spikes)))
    return times, np.concatenate(spikes)


def order(steps, errors):
    return np.polyfit(np.log(steps), np.log(errors), 1)[0]


def hh_rates(v):
    return [
        (0.1 / exprel((10 - v) / 10), 0.125 * np.exp(-v / 80)),
        (1 / exprel((25 - v) / 10), 4 * np.exp(-v / 18)),
        (0.07 * np.exp(-v / 20), 1 / (np.exp((30 - v) / 10) + 1)),
    ]


def hh_slopes(x, current, e_na=115, e_l=10.6):
    v, n, m, h = x
    dv = current - 36 * n**4 * (v + 12) - 120 * m**3 * h * (v - e_na) - 0.3 * (v - e_l)
    return [dv, *(a * (1 - g) - b * g for g, (a, b) in zip(x[1:], hh_rates(v), strict=True))]


# V_ss, σ, mean first passage, rate and CV, computed with mpmath.
NOISY_LIF = [
    (-45, 1, 10.90001566, 77.51928572, 0.1006746401),
    (-50, 3, 22.06895616, 41.54729408, 0.4537965581),
    (-52, 4, 29.67048843, 31.57513665, 0.6172216897),
    (-60, 8, 70.62460663, 13.76943775, 0.9680640034),
    (-55, 2, 4096.503460, 0.2439914983, 0.9922947342),
]
