"""A model gives what Python gives, however it is written."""

import enum
import functools
import math
import random
from math import tanh

import numba
import numpy as np
import pytest
import scipy.special
from hypothesis import given, settings
from hypothesis import strategies as st

import labutil as lu
from labutil._engine.codegen.derivatives import differentiate
from labutil._engine.codegen.expressions import evaluate, in_order, leaf
from labutil._engine.codegen.faster import faster, without_holes
from labutil._engine.codegen.reading import CURRENT, read
from labutil.analysis.dynamics.vector_field import Field

TAU, TABLE, MATRIX = 10, {"leak": 0.3, "gate": math.exp}, np.array([[-1, 2.0], [0.5, -3]])
STATES = np.random.default_rng(0).uniform(-2, 2, (2, 40))


def model_of(function, **more):
    body = {"variables": {"v": (-2, 2), "w": (-2, 2)}, "k": 2.0, "__annotations__": {"k": float}}
    return type("Mine", (lu.Model,), body | {"derivatives": function} | more)()


def in_python(model):
    return np.array([np.ravel(model.derivatives(v, w, 0.7)) for v, w in STATES.T.tolist()], float).T


def interpreted(model, nodes):
    equations = read(model)
    values = {CURRENT: 0.7, leaf("parameter", "k"): model.k}
    values |= dict(zip(equations.states, STATES, strict=True))
    return np.array([np.broadcast_to(row, 40) for row in evaluate(nodes(equations), values)])


def final(equations):
    return faster(without_holes(equations.slopes))


class Kind(enum.Enum):
    FAST = 3.0


class Channel:
    def current(self, v):
        return math.cos(v) * v


@numba.njit
def jitted(x):
    return math.exp(-x * x)


@numba.vectorize
def vectorised(x):
    return x if x > 0 else 0.1 * x


@functools.cache
def remembered(x):
    return 2 * x if x > 0 else x


def into_an_array(self, v, w, current):
    out = np.zeros(2)
    out[0] = float(v) * w
    out[1] -= np.sum(np.exp(np.array([v, 1.0, w], dtype=float)))
    return out


def with_branches(self, v, w, current):
    if v > 1 and not w > 0:
        rate = 3
    elif -1 < v < 0 or self.k > 5:
        rate = v**2
    else:
        return w, -v
    try:
        return rate * math.sqrt(abs(w)), max(v, w, 0.5)
    except Exception:
        return 0, 0


def by_a_parameter(self, v, w, current):
    return sum(v**n for n in range(int(self.k) + 1)), {1: v, 2: w}.get(self.k, 0)


TRACED = [
    into_an_array,
    with_branches,
    by_a_parameter,
    lambda self, v, w, current: [-v * TAU**-1, TABLE["gate"](w) * TABLE["leak"] * Kind.FAST.value],
    lambda self, v, w, current: MATRIX @ np.array([v, w]) + [current, 0],
    lambda self, v, w, current: (
        self.leak(v) + self.double,
        sum(c.current(w) for c in [Channel()]),
    ),
    lambda self, v, w, current: (np.clip(v, -1, w + 3), np.where(v > w, np.maximum(v, 0), 2.0)),
    lambda self, v, w, current: (jitted(v) + vectorised(w), remembered(v) + tanh(w)),
    lambda self, v, w, current: (np.interp(v, [-1, 0, 1], [3, 1, 2]), np.polyval([1, 2, 3], w)),
    lambda self, v, w, current: (scipy.special.expit(v) + math.erf(w), 1 / scipy.special.exprel(v)),
    lambda self, v, w, current: ((v > 0) * w + ((v < 1) & (w < 1)), v % 0.7 + w // 0.3 + round(v)),
    lambda self, v, w, current: (np.sign(v) * np.heaviside(w, 0.5), np.arctan2(v, w) + 2**v),
    lambda self, v, w, current: np.dot(MATRIX, [v, w]) * np.tanh(np.array([1, 2]) * v).sum(),
]
MEMBERS = dict(
    leak=lambda self, v: -math.sin(v), double=functools.cached_property(lambda self: 2 * self.k)
)


@pytest.mark.parametrize("function", TRACED, ids=range(len(TRACED)))
def test_ways_of_writing_a_model(function):
    model = model_of(function, **MEMBERS)
    assert "black_box" not in {node.operation for node in in_order(read(model).slopes)}
    assert Field(model, 0.7)(STATES) == pytest.approx(in_python(model), rel=1e-12, abs=1e-14)
    assert math.exp is TABLE["gate"] and "float" not in globals() and np.__name__ == "numpy"


def test_an_edited_constant_or_helper_is_noticed(monkeypatch):
    model = model_of(lambda self, v, w, current: (vectorised(v), Kind.FAST.value * TAU))
    assert list(interpreted(model, final)[:, 0]) == [vectorised(STATES[0, 0]), 30]
    monkeypatch.setitem(globals(), "vectorised", numba.vectorize(lambda x: 5 * x))
    monkeypatch.setitem(globals(), "Kind", enum.Enum("Kind", {"FAST": 4.0}))
    assert list(interpreted(model, final)[:, 0]) == [5 * STATES[0, 0], 40]


def halved(x):
    while abs(x) > 0.1:
        x /= TAU
    return x


def test_what_cannot_be_traced_still_runs_and_follows_edits(monkeypatch):
    model = model_of(lambda self, v, w, current: (halved(v) + int(w), -self.k * w))
    for tau in (10, 3):
        monkeypatch.setitem(globals(), "TAU", tau)
        assert Field(model, 0.7)(STATES) == pytest.approx(in_python(model))
    assert Field(model).jacobian(np.array([0.05, 0.5])) == pytest.approx(np.diag([1, -2]))
    assert lu.simulate(model, 1, x0=(0.01, 0.5)).x[-1] == pytest.approx(
        [0.01 * np.e, 0.5 / np.e**2]
    )


GENERATOR = np.random.default_rng(1)


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda self, v, w, current: (np.random.randn(), w), "lu.Noise"),  # noqa: NPY002
        (lambda self, v, w, current: (v + (GENERATOR.random() < 1e-9), w), "lu.Noise"),
        (lambda self, v, w, current: (random.gauss(v, 1), w), "lu.Noise"),
    ],
)
def test_what_would_be_wrong_is_refused(function, words):
    with pytest.raises(ValueError, match=words):
        lu.simulate(model_of(function), 1)


def test_a_slip_gives_an_ordinary_traceback():
    with pytest.raises(NameError, match="tua"):
        lu.simulate(model_of(lambda self, v, w, current: (v / tua, w)), 1)  # noqa: F821


def test_a_parameter_whose_value_is_needed_is_not_swept_in_silence():
    model = model_of(by_a_parameter)
    with pytest.warns(RuntimeWarning, match="in Python.*while k varies"):
        grid = lu.sweep(model, {"k": [1, 2]}, 1)
    assert grid.final[1] == pytest.approx(lu.simulate(model.replace(k=2), 1).x[-1])


@pytest.mark.parametrize(
    ("rate", "limit"),
    [
        (lambda v, k: 0.1 * (v + 40) / (1 - np.exp(-(v + 40) / 10)), 1),
        (lambda v, k: -0.1 * (v + 40) / (math.exp(-0.1 * (v + 40)) - 1), 1),
        (lambda v, k: (-4 - 0.1 * v) / (np.exp(-4 - 0.1 * v) - 1), 1),
        (lambda v, k: (v + 40) * (1 / np.expm1((v + 40) / k)), 2),
        (lambda v, k: (v + 20 * k) / (1 - np.exp((-20 * k - v) / 10)), 10),
        (lambda v, k: (v + 40) * (3 - np.exp(v)) / (1 - np.exp(-(v + 40) / k)), 6),
    ],
)
def test_zero_over_zero_has_its_limit(rate, limit):
    field = Field(model_of(lambda self, v, w, current: (rate(v, self.k), w)))
    v = -40 + np.array([0, 1e-13, -1e-9, 0.3, -1.9, 5])
    wanted = [limit] * 3 + [rate(x, 2) for x in v[3:]]
    assert field(np.array([v, v]))[0] == pytest.approx(wanted, rel=1e-9)


def test_the_built_in_model_needs_one_exponential_and_sharing_minds_overflow():
    assert [node.operation for node in in_order(final(read(lu.HodgkinHuxley())))].count("exp") == 1
    steep = model_of(lambda self, v, w, current: (np.exp(v - 800), np.exp(2 * v - 1600)))
    assert Field(steep)(np.array([801.0, 0])) == pytest.approx([np.e, np.e**2])


LEAVES = st.sampled_from(["v", "w", "current", "self.k", "0.5", "3", "(-1.25)"])
FORMS = [
    *("({} + {})", "({} - {})", "({} * {})", "({} / (2 + {} ** 2))", "({} - 2 * {}) ** 3"),
    *("np.exp(np.sin({}) + {} / 9)", "(np.exp(v / 4 + 1) * {} + np.exp(-v / 6) * {})"),
    *("(1 + np.tanh({})) * {}", "math.cosh(v / 3 - 1) * ({} + {})", "np.log(1 + {} ** 2) * {}"),
    *("(1.5 + np.cos({})) ** np.tanh({})", "({} if v < 0.3 else {})", "max({}, {} + 0.01)"),
    "(v - 3) / (np.exp((v - 3) / 2) - 1) * ({} + {})",
]
FORMULAS = st.recursive(
    LEAVES, lambda parts: st.builds(str.format, st.sampled_from(FORMS), parts, parts), max_leaves=5
)


def random_model(first, second):
    return model_of(eval(f"lambda self, v, w, current: ({first}, {second})"))


@settings(max_examples=10)
@given(FORMULAS, FORMULAS)
def test_compiled_slopes_equal_pythons_on_random_expressions(first, second):
    model = random_model(first, second)
    assert Field(model, 0.7)(STATES) == pytest.approx(in_python(model), rel=1e-10, abs=1e-11)


@settings(max_examples=200)
@given(FORMULAS, FORMULAS)
def test_rewriting_keeps_the_value_and_the_derivative_is_its_slope(first, second):
    model = random_model(first, second)
    assert interpreted(model, final) == pytest.approx(in_python(model), rel=1e-10, abs=1e-11)
    exact = interpreted(model, lambda e: differentiate(final(e), e.states[0], 1))
    for k, (v, w) in enumerate(STATES.T[:5].tolist()):
        ahead, behind = (np.array(model.derivatives(v + h, w, 0.7)) for h in (1e-6, -1e-6))
        noise = 1e-8 * (1 + np.abs(ahead).max())
        assert exact[:, k] == pytest.approx((ahead - behind) / 2e-6, rel=1e-5, abs=noise)


def test_a_model_shows_its_equations():
    shown = lu.Izhikevich()._repr_latex_()
    assert r"\frac{du}{dt} &= a \, \left(b \, v - u\right)" in shown
    assert r"v \leftarrow c" in shown and "d = 6" in shown
    assert r"\beta_{m} &= 4 \, \exp\left(\frac{-V}{18}\right)" in lu.HodgkinHuxley()._repr_latex_()
