from itertools import pairwise

import numpy as np
from scipy.integrate import simpson
from scipy.interpolate import CubicSpline

import labutil as lu


def rate_from_the_mean_interval(shape, v, sigma, tau, refractory):
    slope = np.gradient(shape, v, edge_order=2)[-1]
    passage = -2 * tau * simpson(shape, x=v) / (sigma**2 * slope)
    return 1 / ((passage + refractory) / 1000)


def rate_from_the_last_hop(shape, v, sigma, tau, refractory):
    shape /= shape.sum()
    leaving = shape[-2] * sigma**2 / (2 * tau * (v[1] - v[0]) ** 2)
    return [1000 * leaving / (1 + leaving * refractory)]


def crossings_by_halving(output, highest):
    found = []
    for low, high in pairwise(range(int(highest) + 1)):
        above = output(low) > low
        if above == (output(high) > high):
            continue
        while high - low > 1e-4:
            middle = (low + high) / 2
            low, high = (middle, high) if (output(middle) > middle) == above else (low, middle)
        found.append(round(low, 4))
    return tuple(found)


def crossings_of_a_spline(output, highest):
    rates = np.linspace(0, highest, 20_001)
    return CubicSpline(rates, output(rates) - rates).roots(extrapolate=False)


def wobble_from_two_peaks(t, rate, steady_rate):
    peaks = [i for i in range(1, len(t) - 1) if rate[i - 1] < rate[i] >= rate[i + 1]]
    first, second = peaks[:2]
    period = (t[second] - t[first]) / 1000
    return [np.log((rate[second] - steady_rate) / (rate[first] - steady_rate)) / period, 1 / period]


def wobble_by_pronys_method(t, rate, steady_rate):
    x = (rate - steady_rate)[::20]
    a, b = np.linalg.lstsq(np.column_stack([x[1:-1], x[:-2]]), x[2:])[0]
    exponent = 1000 * np.log(np.roots([1, -a, -b])[0]) / (t[20] - t[0])
    return np.array([exponent.real, abs(exponent.imag) / (2 * np.pi)])


STYLES = {
    "shape": [rate_from_the_mean_interval, rate_from_the_last_hop],
    "crossings": [crossings_by_halving, crossings_of_a_spline],
    "wobble": [wobble_from_two_peaks, wobble_by_pronys_method],
}

NOISE = "= (v_ss, np.sqrt(variance))"
PAIR = "= (highest_rate, lag)"
SIGN_CHANGE = "is_above[:-1] != is_above[1:]"
BOTH = "return growth, frequency"

SLIPS = [
    ("input", "np.sum(counts * kicks**2)", "abs(counts * kicks @ abs(kicks))", "variance adds"),
    ("input", "np.sum(counts * kicks**2)", "np.sum(counts * abs(kicks) * j)", "its square"),
    ("input", "np.sum(counts * kicks**2)", "np.sum((counts * kicks**2)[1:])", "from outside"),
    ("input", "np.sum(counts * kicks**2)", "counts[0] * j**2", "network's own"),
    ("input", "-given_input.g * j", "given_input.g * j", "raises the mean"),
    ("input", "given_input.c_i", "given_input.c_e / 4", "your own c_i"),
    ("input", "given_input.rate / 1000", "given_input.rate", "per ms"),
    ("input", NOISE, "= (v_ss, variance)", "σ², not σ"),
    ("input", NOISE, "= (np.sqrt(variance), v_ss)", "V_ss first"),
    ("input", NOISE, "= (v_ss - 70, np.sqrt(variance))", "within 0.01 mV"),
    ("input", NOISE, "= np.round([v_ss, np.sqrt(variance)], 2)", None),
    ("sine", "steady_rate + ", "", "around the steady rate"),
    ("sine", "given_sine.amplitude * ", "", "per mV"),
    ("sine", "np.abs(response)", "response.real", "real part"),
    ("sine", "-np.angle(response)", "np.angle(response)", "lag is positive"),
    ("sine", "1000 / given_sine", "1 / given_sine", "in seconds"),
    ("sine", " / (2 * np.pi)", "", "not 1 radian"),
    ("sine", PAIR, "= (highest_rate, -np.angle(response))", "as an angle"),
    ("sine", PAIR, "= (highest_rate, -np.angle(response, deg=True))", "as an angle"),
    ("sine", PAIR, "= (lag, highest_rate)", "rate first"),
    ("sine", PAIR, "= (highest_rate + 0.06, lag)", "within 0.05 Hz"),
    ("sine", PAIR, "= [round(highest_rate, 2), round(lag, 2)]", None),
    ("shape", "area + outflow * refractory", "area", "are refractory"),
    ("shape", "outflow * refractory", "outflow * 2", "not within 0.5 %"),
    ("shape", "1000 * outflow / total", "outflow / total", "per second"),
    ("shape", "1000 * outflow / total", "1000 * outflow", "unknown factor"),
    ("shape", "(2 * tau) * slope", "tau * slope", "twice its size"),
    ("shape", "(2 * tau) * slope", "(4 * tau) * slope", "half its size"),
    ("shape", "-(sigma**2)", "sigma**2", "wrong sign"),
    ("shape", "(v[-1] - v[-2])", "0.01", "not within 0.5 %"),
    ("shape", "1000 * outflow / total", "-1000 * outflow / total", "rate has the wrong sign"),
    ("crossings", SIGN_CHANGE, "excess(grid[:-1]) * excess(grid[1:]) < 0", None),
    ("crossings", "np.arange(0, highest + 0.5, 0.5)", "np.linspace(0, highest, 100)", "1 of this"),
    ("crossings", "return crossings", "return crossings[::2]", "the one between"),
    ("crossings", "return crossings", "return crossings[:1]", "1 of this curve's 3"),
    ("crossings", "return crossings", "return []", "0 of this curve's 3"),
    ("crossings", "return crossings", "return crossings[0]", "flat list"),
    ("crossings", "return crossings", "return crossings[::-1]", "rising order"),
    ("crossings", "return crossings", "return sorted(2 * crossings)", "more than once"),
    ("crossings", "brentq(excess, low, high)", "(low + high) / 2", "not within 0.001 Hz"),
    ("crossings", "highest + 0.5, 0.5)", "highest + 10, 10)", "1 of this curve's 3"),
    ("crossings", "highest + 0.5, 0.5)", "500, 0.5)", "1 of this curve's 3"),
    ("wobble", "t[peaks] / 1000", "t[peaks]", "both results"),
    ("wobble", "rate - steady_rate", "rate", "growth is not within"),
    ("wobble", "find_peaks(wobble)", "find_peaks(abs(wobble)); wobble = abs(wobble)", "twice"),
    ("wobble", "np.log(wobble", "np.log10(wobble", "natural logarithm"),
    ("wobble", BOTH, "return growth / 1000, frequency", "growth is per ms"),
    ("wobble", BOTH, "return growth, frequency / 1000", "frequency is per ms"),
    ("wobble", BOTH, "return growth, frequency / 2", "half its size"),
    ("wobble", BOTH, "return growth, 2 * np.pi * frequency", "2πf"),
    ("wobble", BOTH, "return abs(growth), frequency", "negative if not"),
    ("wobble", BOTH, "return frequency, growth", "growth first"),
    ("wobble", BOTH, "return growth, 1.02 * frequency", "frequency is not within"),
    ("onset", "xtol=0.0001)", "xtol=0.0001) / 1000", "in ms"),
    ("onset", "xtol=0.0001)", "xtol=0.0001) + 0.003", "the growth is +"),
    ("onset", "xtol=0.0001)", "xtol=0.0001) - 0.003", "does not pass"),
    ("onset", "xtol=0.0001)", "xtol=0.0001) + 0.0015", None),
]

HARMLESS = {
    ("crossings", "grid = np.arange(0, highest + 0.5, 0.625)"): "still finer than 1 Hz",
    ("crossings", "grid = np.arange(0, highest - 0.5, 0.5)"): "no crossing is so near the end",
    ("crossings", "grid = np.arange(0, highest + 0.625, 0.5)"): "no crossing is so near the end",
    ("crossings", "is_above = excess(grid) >= 0"): "the sign changes in the same places",
    ("crossings", "is_above = excess(grid) < 0"): "the sign changes in the same places",
    ("crossings", "low, high = (grid[k], grid[k + 2])"): "1 Hz still holds only one crossing",
    ("wobble", "seconds = t[peaks] / 1001"): "0.1 % is within the tolerance",
    ("shape", "return 1001 * outflow / total"): "0.1 % is within the tolerance",
    ("shape", "slope = (shape[+1] - shape[-2]) / (v[-1] - v[-2])"): "ρ is 0 at both ends",
}


def sine_with_the_slope_of_the_rate_curve(given):
    low, steady, high = lu.siegert(given.lif, given.lif.v_ss + np.array([-0.01, 0, 0.01])).rate
    phase = np.angle(lu.linear_response(given.lif, [given.frequency])[0], deg=True)
    return steady + given.amplitude * (high - low) / 0.02, -phase / 0.36 / given.frequency


MISTAKES = [
    ("sine", sine_with_the_slope_of_the_rate_curve, "gain at 0 Hz"),
    ("input", lambda given: (0, np.nan), "come out negative"),
    ("onset", lambda given: np.nan, "between 0.5 and 3"),
]

SUGGESTED = {}
