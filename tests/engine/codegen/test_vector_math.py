"""The inline elementary functions, against the C library's."""

import numba
import numpy as np
import pytest

from labutil._engine.codegen import vector_math
from labutil._engine.codegen.compiling import compiled

RANDOM = np.random.default_rng(0)
SIZES = np.concatenate(
    [10 ** RANDOM.uniform(-320, 308, 20_000), 10 ** RANDOM.uniform(-3, 3, 80_000)]
)
USUAL = np.concatenate(
    [SIZES, -SIZES, RANDOM.uniform(-746, 711, 100_000), 1 + RANDOM.normal(0, 1e-6, 999)]
)
ANGLES = np.concatenate(
    [USUAL[np.abs(USUAL) < 1e9], np.pi / 2 * RANDOM.integers(-(10**6), 10**6, 9999)]
)
ENDS = [0, 1, 2, 0.5, 5e-324, 709.78, 709.79, 710.47, 710.48, 745, 746, 1e300, np.inf, np.nan]
ENDS = np.array([*ENDS, *np.negative(ENDS)])


def ours(name, *arguments):
    function = getattr(vector_math, name)

    def one(x, out):
        for i in range(len(out)):
            out[i] = function(x[i])

    def two(x, y, out):
        for i in range(len(out)):
            out[i] = function(x[i], y[i])

    out = np.empty(len(arguments[0]))
    types = (numba.float64[::1],) * (len(arguments) + 1)
    compiled([one, two][len(arguments) - 1], types)(*arguments, out)
    return out


def assert_within(ulp, name, *arguments):
    found = ours(name, *arguments)
    with np.errstate(all="ignore"):
        exact = getattr(np, name)(*(x.astype(np.longdouble) for x in arguments)).astype(float)
        close = np.abs(found - exact) <= ulp * np.spacing(np.abs(exact))
    same = close | (found == exact) | (np.isnan(found) & np.isnan(exact))
    assert same.all(), [
        (*(x[k] for x in arguments), found[k], exact[k]) for k in np.flatnonzero(~same)[:5]
    ]


@pytest.mark.parametrize(
    ("name", "ulp"),
    [("exp", 2), ("expm1", 4), ("log", 2), ("log1p", 2), ("tanh", 4), ("cosh", 3), ("sinh", 4)],
)
def test_a_few_ulp_over_the_whole_range_and_at_its_ends(name, ulp):
    assert_within(ulp, name, np.concatenate([USUAL, ENDS]))


@pytest.mark.parametrize(("name", "ulp"), [("sin", 3), ("cos", 3), ("tan", 4)])
def test_angles(name, ulp):
    assert_within(ulp, name, np.concatenate([ANGLES, ENDS[np.abs(ENDS) != 1e300]]))


def test_powers():
    pairs = np.array(np.meshgrid(np.append(ENDS, [3, -3]), np.append(ENDS, [3, -3])))
    x = np.concatenate([USUAL, pairs[0].ravel()])
    y = np.concatenate([RANDOM.uniform(-30, 30, len(USUAL)), pairs[1].ravel()])
    assert_within(4, "power", x, y)
