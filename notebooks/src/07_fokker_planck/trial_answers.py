import math
import statistics
from functools import cache

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import root
from scipy.special import exprel
from scipy.stats import variation

import labutil as lu


def statistics_from_lists(passage_times, refractory):
    intervals = [float(time) + refractory for time in passage_times]
    mean = statistics.fmean(intervals)
    return [1000 / mean, statistics.stdev(intervals) / mean]


def statistics_in_seconds(passage_times, refractory):
    passage_times += refractory
    passage_times /= 1000
    return np.array([len(passage_times) / passage_times.sum(), variation(passage_times)])


def flux_in_a_loop(rho, v, v_ss, sigma, tau):
    result = []
    for i in range(len(v) - 1):
        h = v[i + 1] - v[i]
        velocity = (v_ss - v[i] - h / 2) / tau
        density = math.sqrt(rho[i] * rho[i + 1])
        result.append(velocity * density - sigma**2 * (rho[i + 1] - rho[i]) / (2 * tau * h))
    return result


def flux_from_a_spline(rho, v, v_ss, sigma, tau):
    spline = CubicSpline(v, rho)
    middle = v[:-1] + np.diff(v) / 2
    return ((v_ss - middle) * spline(middle) - sigma**2 / 2 * spline(middle, 1)) / tau


def flux_averaged_from_the_points(rho, v, v_ss, sigma, tau):
    at_points = (v_ss - v) * rho / tau - sigma**2 / (2 * tau) * np.gradient(rho, v)
    return np.convolve(at_points, [0.5, 0.5], "valid")


def scharfetter_gummel(rho, v, v_ss, sigma, tau):
    h = v[1] - v[0]
    peclet = (2 * v_ss - v[:-1] - v[1:]) * h / sigma**2
    return sigma**2 / (2 * tau * h) * (rho[:-1] / exprel(-peclet) - rho[1:] / exprel(peclet))


STYLES = {
    "statistics": [statistics_from_lists, statistics_in_seconds],
    "flux": [flux_in_a_loop, flux_from_a_spline, flux_averaged_from_the_points, scharfetter_gummel],
}

SLIPS = [
    ("diffusion", "**2 + lambda_i", "**2 - lambda_i", "its variance adds"),
    ("diffusion", " + lambda_i * given_diffusion.j_i**2", "", "leaves out"),
    ("diffusion", "j_e - lambda_i", "j_e + lambda_i", "raises the mean"),
    ("diffusion", " / 1000", "", "per ms"),
    ("diffusion", "-70 + mu", "mu", "distance from rest"),
    ("diffusion", "= (v_ss, sigma)", "= (sigma, v_ss)", "V_ss first"),
    ("diffusion", "= (v_ss, sigma)", "= (v_ss, sigma**2)", "σ², not σ"),
    ("diffusion", "squared * tau)", "squared * tau / 2)", "SD of the free V"),
    ("diffusion", "= (v_ss, sigma)", "= [round(v_ss, 2), round(sigma, 2)]", None),
    ("diffusion", "tau) / capacitance", "tau)", "within 0.01 mV"),
    ("statistics", "passage_times + refractory", "passage_times", "An interval includes"),
    ("statistics", "passage_times + refractory", "passage_times + 2", "are not the rate"),
    ("statistics", "1000 / intervals.mean()", "1000 / passage_times.mean()", "rate's mean"),
    ("statistics", "std() / intervals.mean()", "std() / passage_times.mean()", "CV's mean"),
    ("statistics", "1000 / intervals.mean()", "1 / intervals.mean()", "per second"),
    ("statistics", "1000 / intervals.mean()", "np.mean(1000 / intervals)", "mean of 1/interval"),
    ("statistics", "return rate, cv", "return rate, 1 / cv", "1/CV"),
    ("statistics", "return rate, cv", "return rate, cv**2", "CV²"),
    ("statistics", "return rate, cv", "return cv, rate", "rate first"),
    ("statistics", "return rate, cv", "return np.float32([rate, cv]) * 1.000001", "precision"),
    ("flux", "np.diff(rho) / h", "np.diff(rho) / (2 * h)", "diffusion is half"),
    ("flux", "(2 * tau) * gradient", "tau * gradient", "diffusion is twice"),
    ("flux", "rho_between / tau", "rho_between / tau / 2", "drift is half"),
    ("flux", "* rho_between", "* rho[1:]", "first order"),
    ("flux", "(v_between - v_ss)", "(v[:-1] - v_ss)", "first order"),
    ("flux", "return drift + diffusion", "return drift - diffusion", "diffusion has the wrong"),
    ("flux", "return drift + diffusion", "return diffusion - drift", "drift has the wrong"),
    ("flux", "return drift + diffusion", "return -drift - diffusion", "towards higher V"),
    ("flux", "np.diff(rho) / h", "np.gradient(rho, h)[1:]", "not within"),
    ("flux", "np.diff(rho) / h", "np.diff(rho) / 0.05", "not within"),
    ("flux", "rho_between / tau", "rho_between / 10", "not within"),
    ("flux", "return drift + diffusion", "return np.pad(drift + diffusion, 1)", "between each"),
    ("flux", "return drift + diffusion", "return np.float32(drift + diffusion)", None),
    ("median", " + given_median.lif.refractory", "", "refractory time"),
    ("median", "1 - passage.survival", "passage.survival", "values that fall"),
    ("infer", "(-52, 4)).x", "(-52, 4)).x[::-1]", "V_ss first"),
    ("infer", "(-52, 4)).x", "(-52, 4)).x.round(2)", None),
    ("infer", "(-52, 4)).x", "(-52, 4)).x + [0, 0.06]", "That neuron fires at"),
]

HARMLESS = {}


def first_time_past_the_median(given):
    solved = lu.first_passage(given.lif)
    return solved.t[solved.survival < 0.5][0] + 2


def last_time_before_the_median(given):
    solved = lu.first_passage(given.lif)
    return round(solved.t[solved.survival > 0.5][-1] + 2, 2)


MISTAKES = [
    ("median", first_time_past_the_median, "Interpolate"),
    ("median", last_time_before_the_median, "Interpolate"),
    ("median", lambda given: 1000 / lu.siegert(given.lif).rate, "the mean interval"),
    ("infer", lambda given: (-199, 0.02), "fires at 0.000 Hz"),
    ("infer", lambda given: (np.nan, 4), "positive σ"),
]


def median_on_a_straight_line(given):
    solved = lu.first_passage(given.lif)
    after = np.argmax(solved.survival < 0.5)
    early, late = solved.t[after - 1 : after + 1]
    high, low = solved.survival[after - 1 : after + 1]
    return early + (late - early) * (high - 0.5) / (high - low) + 2


@cache
def coarse_map():
    """Return the inputs that an eye can tell apart on the lab's maps, and their rates and CVs."""
    v_ss, sigma = np.meshgrid(np.arange(-70, -39, 2.5), np.arange(2, 15, 2))
    return v_ss.ravel(), sigma.ravel(), lu.siegert(lu.NoisyLIF(), v_ss.ravel(), sigma.ravel())


def root_from_the_maps(given):
    def mismatch(guess):
        found = lu.siegert(lu.NoisyLIF(*guess))
        return found.rate - given.rate, found.cv - given.cv

    v_ss, sigma, exact = coarse_map()
    nearest = np.hypot(exact.rate / given.rate - 1, exact.cv - given.cv).argmin()
    return root(mismatch, (v_ss[nearest], sigma[nearest])).x


SUGGESTED = {"median": [median_on_a_straight_line], "infer": [root_from_the_maps]}
