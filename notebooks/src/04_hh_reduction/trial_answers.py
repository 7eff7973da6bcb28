import math
from decimal import Decimal

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import labutil as lu

full = lu.HodgkinHuxley()


def alpha_by_loop(v):
    rates = []
    for voltage in v:
        x = (25 - voltage) / 10
        rates.append(x / math.expm1(x) if x else 1)
    return rates


def alpha_by_series(v):
    x = 2.5 - 0.1 * v
    series = 1 - x / 2 + x**2 / 12
    return np.where(np.abs(x) < 1e-3, series, x / (np.exp(x) - 1))


def alpha_by_decimals(v):
    exponents = [(25 - Decimal(voltage)) / 10 or Decimal("1e-15") for voltage in v]
    return [x / (x.exp() - 1) for x in exponents]


def clamp_with_labutils_rates(v, t):
    gates = {}
    for gate, (alpha, beta) in full.rates(v).items():
        decay = np.exp(-(alpha + beta) * t)
        gates[gate] = full.steady(0)[gate] * decay + full.steady(v)[gate] * (1 - decay)
    return full.g_na * gates["m"] ** 3 * gates["h"]


def clamp_by_integration(v, t):
    alpha, beta = np.transpose([full.rates(v)[gate] for gate in "mh"])
    start = [full.steady(0)[gate] for gate in "mh"]
    solved = solve_ivp(
        lambda _, x: alpha * (1 - x) - beta * x, (0, t[-1]), start, t_eval=t, rtol=1e-8, atol=1e-10
    )
    return [120 * m**3 * h for m, h in solved.y.T]


def threshold_by_root_finding(model, width, x0):
    def overshoot(amplitude):
        run = lu.simulate(model, 30, current=lu.Pulse(amplitude, 0, width), x0=x0)
        return run["v"].max() - 50

    return brentq(overshoot, 0, 100, xtol=0.001)


def threshold_by_scipy(given):
    def slopes(_, x, current):
        return given.model.derivatives(*x, current)

    def overshoot(amplitude):
        during = solve_ivp(slopes, (0, given.width), rest, args=[amplitude], rtol=1e-7, atol=1e-9)
        after = solve_ivp(slopes, (0, 15), during.y[:, -1], "LSODA", args=[0], rtol=1e-7, atol=1e-9)
        return after.y[0].max() - 50

    rest = lu.equilibria(given.model)[0].state
    return brentq(overshoot, 0, 100, xtol=0.001)


def own_threshold(given):
    return threshold_by_root_finding(given.model, given.width, lu.equilibria(given.model)[0].state)


STYLES = {
    "alpha": [alpha_by_loop, alpha_by_series, alpha_by_decimals],
    "clamp": [clamp_with_labutils_rates, clamp_by_integration],
}

EXPREL = "1 / exprel(x)"
THRESHOLD = "= threshold(given_threshold.model, given_threshold.width)"
FOLD = "lu.bifurcation_diagram(own_model, current=(0, 20)).points[0].current"

SLIPS = [
    ("nernst", "(2 * 96_485)", "96_485", "two charges"),
    ("nernst", " + 273.15", "", "kelvin"),
    ("nernst", " + 273.15", " + 273", None),
    ("nernst", "given_nernst.celsius", "6.3", "for 6.3 °C"),
    ("nernst", "np.log(ratio)", "np.log10(ratio)", "natural"),
    ("nernst", "np.log(ratio)", "np.log(1 / ratio)", "sign"),
    ("nernst", "1000 * calcium_volts", "calcium_volts", "in volts"),
    ("nernst", "1000 * calcium_volts", "0", "Not within 0.15"),
    ("nernst", "1000 * calcium_volts", "1000 * calcium_volts + 65", "distance from rest"),
    ("alpha", EXPREL, "rates(v)['m'][0]", "0/0"),
    ("alpha", EXPREL, "x / np.expm1(x)", "0/0"),
    ("alpha", EXPREL, "np.nan_to_num(x / np.expm1(x))", "not the limit"),
    ("alpha", EXPREL, "np.where(v == 25, 1, rates(v)['m'][0])", "next to it"),
    ("alpha", EXPREL, "np.where(abs(x) < 1e-6, 1, x / np.expm1(x))", "next to it"),
    ("alpha", EXPREL, "np.ones(len(v)) if 25 in v else x / np.expm1(x)", "also holds V = 25"),
    ("alpha", EXPREL, "lu.HodgkinHuxley().rates(v)['m'][0]", "labutil's own code"),
    ("alpha", "x = (25 - v)", "x = (-40 - v)", "rest at −65"),
    ("clamp", "1 / (np.exp((30", "0.1 / (np.exp((30", "no factor 0.1"),
    ("clamp", "rates(v)[gate]", "lu.HodgkinHuxley().rates(v)[gate]", None),
    ("clamp", "return 120 * m**3 * h", "return m**3 * h", "Multiply"),
    ("clamp", "return 120 * m**3 * h", "return 120 * m * h", "three m gates"),
    ("clamp", "return 120 * m**3 * h", "return 120 * m**3 * h * (v - 115)", "the current"),
    ("clamp", "np.exp(-t / tau)", "np.exp(-t / tau) * (gate == 'h')", "jumps at once"),
    ("clamp", "x_start = alpha / (alpha + beta)", "x_start = float(gate == 'h')", "within 0.001"),
    ("threshold", THRESHOLD, f"{THRESHOLD} / 1000", "mA"),
    ("threshold", THRESHOLD, f"{THRESHOLD} + 0.009", None),
    ("threshold", THRESHOLD, f"{THRESHOLD} - 0.009", None),
    ("threshold", "given_threshold.width)", "6 * given_threshold.width)", "six times as long"),
    ("threshold", ", given_threshold.width)", ")", "pulse of 1 ms"),
    ("threshold", "(given_threshold.model,", "(lu.HodgkinHuxley(),", "standard neuron"),
    (
        "hysteresis",
        "lowest_current = level",
        "lowest_current = lu.bifurcations(own_model, current=(0, 20))[0].current",
        "rest turns unstable",
    ),
    ("hysteresis", "lowest_current = level", f"lowest_current = {FOLD} + 0.0199", None),
    ("hysteresis", "lowest_current = level", "lowest_current = level - 0.035", "stops firing"),
    ("hysteresis", "lowest_current = level", "lowest_current = level + 0.025", "can keep firing"),
]

HARMLESS = {}

MISTAKES = [
    ("threshold", lambda given: threshold_by_root_finding(given.model, given.width, None), "V = 0"),
    ("threshold", lambda given: threshold_by_scipy(given) + 0.012, "threshold"),
    ("threshold", lambda given: threshold_by_scipy(given) - 0.012, "threshold"),
    ("threshold", lambda given: np.nan, "between 0 and 200"),
]

SUGGESTED = {"threshold": [own_threshold]}
