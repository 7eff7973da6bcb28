"""More ways to write a model, checked on the graph, which needs no compile."""

import functools
import math
import threading
from math import exp, floor, log, pi, sqrt

import numba
import numpy
import numpy as np
import pytest
from numpy import array, where, zeros

import labutil as lu
from labutil._engine.codegen.derivatives import differentiate
from labutil._engine.codegen.expressions import evaluate, in_order, leaf
from labutil._engine.codegen.faster import without_holes
from labutil._engine.codegen.reading import CURRENT, read
from labutil._engine.codegen.stand_ins import standing_in
from tests.engine.codegen.test_reading import STATES, final, in_python, interpreted, model_of

OFF = 0


def gate(half):
    return lambda x, *, slope=2, function=math.exp: 1 / (1 + function((half - x) / slope))


GATE = gate(0.5)


@np.vectorize
def leaky(x, leak=0.1):
    return x if x > 0 else leak * x


@numba.njit
def pair(x, y=2.0):
    return np.array([math.sin(x), x * y])


def checked(x):
    return math.exp(x) if isinstance(x, int | float) else np.exp(x) + 1


def in_place(v, w):
    out = array([1, 2], dtype=float)
    out[0] *= v
    out += zeros(2, float) + w
    return out


def guarded_division(v, w):
    return np.divide(v, w, out=np.ones(()), where=w > 0), w


WAYS = [
    lambda v, w: (checked(v), checked(2)),
    in_place,
    guarded_division,
    lambda v, w: (exp(v) * pi + log(3 + w, 2), sqrt(abs(v)) + floor(w)),
    lambda v, w: numpy.asarray([v, w], dtype=numpy.float64).astype(float)[::-1],
    lambda v, w: (GATE(v), GATE(w, slope=3)),
    lambda v, w: (leaky(v), leaky(w, leak=0.3)),
    lambda v, w: pair(v) + pair(w, y=3.0),
    lambda v, w: (int(v > 0) * w + int(3 * v), float(w > v) + bool(v > 1)),
    lambda v, w: (sum(max(v - k / 9, 0) + min([w, k / 7, v]) for k in range(12)), w),
    lambda v, w: (max(v, w, key=abs), sorted([v, w, 0])[1]),
    lambda v, w: (np.select([v < -1, v < 1], [w, v * w], default=3), where(v > 0, 1, w)),
    lambda v, w: (np.piecewise(v, [v < 0, v >= 0], [np.exp, lambda x: 2 * x]), w),
    lambda v, w: (np.piecewise(v, [v < -1, v > 1], [-1, 1, lambda x: x**3]), w),
    lambda v, w: np.exp([v, w]) + np.tanh((w, v)),
    lambda v, w: np.hstack([v, w]) + np.stack([w, v]) + np.r_[v, 1],
    lambda v, w: np.concatenate([np.array([v]), [w]]) * np.append(v, 2),
    lambda v, w: (np.mean([v, w]) + np.prod([v, w]), np.max([v, w]) + np.linalg.norm([v, w])),
    lambda v, w: np.roll(np.array([v, w]), 1) + np.diff([v, w, 1]) + np.cumsum([v, w]),
    lambda v, w: (np.array([v]) * 2, np.atleast_1d(w)),
    lambda v, w: np.array([[v], [w]]) * np.ones_like(v),
    lambda v, w: (x * 2 for x in (v, w)),
    lambda v, w: (np.fmax(v, w) + np.fmin(v, 0), math.fmod(v, 0.7) + divmod(w, 0.3)[0]),
    lambda v, w: (np.round(v, 1) + np.sinc(w), math.degrees(v) + math.pow(2, w)),
    lambda v, w: (np.interp(v, [-1, 0, 0, 1], [0, 1, 2, 3]), np.interp(w, [0, 1], [1, 2], 5, 6)),
    lambda v, w: np.maximum(np.array([v, w]), 0) + np.clip([v, w], -1, 1),
    lambda v, w: (np.any([v > 0, w > 0]) * 1.0, all(x > 0 for x in (v, w))),
    lambda v, w: ((v, w)[v > 0.6], 1.0 * ((v > 0) ^ (w > 0)) + np.logical_xor(v > 1, w)),
    lambda v, w: (OFF - OFF * np.tanh(v), v / (-1 + OFF * np.exp(v))),
    lambda v, w: (np.nan_to_num(v) + np.isclose(v, w, atol=1), math.isclose(v, w, rel_tol=0.5)),
]


@pytest.mark.parametrize("way", WAYS, ids=range(len(WAYS)))
def test_it_is_traced_and_gives_what_python_gives(way):
    model = model_of(lambda self, v, w, current: way(v, w))
    assert "black_box" not in {node.operation for node in in_order(read(model).slopes)}
    wanted = [[np.ravel(x)[0] for x in way(v, w)] for v, w in STATES.T.tolist()]
    assert pytest.approx(np.array(wanted, float), rel=1e-12) == interpreted(model, final).T
    assert not {"int", "float", "max", "min"} & globals().keys()


class Leak:
    def leak(self, v):
        return -math.tanh(v)


class Parent(lu.Model):
    k: float = 2.0
    variables = {"v": (-2, 2), "w": (-2, 2)}

    def derivatives(self, v, w, current=0):
        return exp(v) / self.k, current - w

    @staticmethod
    def rate(x):
        return sqrt(1 + x * x)


def test_super_and_mixins():
    class Child(Leak, Parent):
        k = 3

        def derivatives(self, v, w, current):
            dv, dw = super().derivatives(w=w, v=v, current=current)
            return dv + self.leak(v), dw * self.rate(w)

    assert interpreted(Child(), final) == pytest.approx(in_python(Child()))


class Stores(Parent):
    _rate = 0.5

    def validate(self):
        object.__setattr__(self, "_rate", 1 / self.k)

    def derivatives(self, v, w, current):
        return -self._rate * v, self.k * w


def test_an_attribute_set_in_validate_is_used():
    for model in (Stores(), Stores(k=5)):
        assert interpreted(model, final) == pytest.approx(in_python(model))
    with pytest.warns(RuntimeWarning, match=r"while k varies.*\(_rate\).*@property"):
        grid = lu.sweep(Stores(), {"k": [2, 5]}, 1, x0=(1, 0))
    assert grid.final[:, 0] == pytest.approx(np.exp([-1 / 2, -1 / 5]))


def test_a_cached_property_follows_a_varying_parameter():
    twice = functools.cached_property(lambda self: 2 * self.k)
    model = model_of(lambda self, v, w, current: (self.twice, w), twice=twice)
    assert model.twice == 4
    assert evaluate(read(model, ["k"]).slopes[:1], {leaf("parameter", "k"): 5}) == [10]


@pytest.mark.parametrize(
    "slope",
    [
        lambda k, v, w: 3 * v if k == 2 else v * w,
        lambda k, v, w: 3 * v if k - 2 else v * w,
        lambda k, v, w: v * v if np.floor(w) == 0 else np.sin(v),
        lambda k, v, w: v * v if (v > 0) == (w > 0) else np.sin(v),
        lambda k, v, w: np.sqrt(np.maximum(v, 0)) + max(v, 0) ** (k / 4),
        lambda k, v, w: np.arcsin(np.clip(v, -1, 1)) + max(w, 0) ** (3 + v),
        lambda k, v, w: w / (1 + np.exp(-v * 1000)) + abs(v) * np.maximum(v, w),
    ],
)
def test_the_jacobian_at_switches_and_on_flat_parts(slope):
    model = model_of(lambda self, v, w, current: (slope(self.k, v, w), w))
    exact = interpreted(model, lambda e: differentiate(without_holes(e.slopes), e.states[0], 1))
    with np.errstate(over="ignore"):
        wanted = [(slope(2, v + 1e-7, w) - slope(2, v - 1e-7, w)) / 2e-7 for v, w in STATES.T]
    assert exact[0] == pytest.approx(wanted, rel=1e-5, abs=1e-6)


def test_a_value_at_a_single_point_has_its_neighbours_slope():
    equations = read(model_of(lambda self, v, w, current: (0 if v == 0 else 3 * v, w)))
    v = equations.states[0]
    assert evaluate(differentiate(equations.slopes, v, 1), {v: 0.0, CURRENT: 0.0}) == [3, 0]


def test_another_thread_is_not_disturbed_by_a_trace():
    def current(t):
        steps = np.arange(2, dtype=float).astype(int)
        return np.zeros(2, float) + leaky(steps - t) + isinstance(t, float) + max(t, exp(t))

    found = []
    with standing_in([current]):
        thread = threading.Thread(target=lambda: found.append(current(0.5)))
        thread.start()
        thread.join()
    assert found[0].dtype == float and list(found[0]) == list(current(0.5))


def test_a_root_may_be_complex_where_the_neuron_never_goes():
    equations = read(model_of(lambda self, v, w, current: (min(v**0.5, 1.2), w)))
    assert evaluate(equations.slopes[:1], {equations.states[0]: 0.25}) == [0.5]


LEVELS = np.array([1.0, 1.0, 1.0])


def test_an_error_in_what_is_compiled_whole_stops_the_run():
    model = model_of(lambda self, v, w, current: (LEVELS[int(2 * v)], 0))
    with pytest.raises(lu.SimulationError, match=r"no value at v = 1\.5.*IndexError"):
        lu.simulate(model, 3, method="euler")


def test_an_error_at_every_state_gives_an_ordinary_traceback():
    def unpacks(self, v, w, current):
        a, b, c = v, w
        return a, b + c

    with pytest.raises(ValueError, match=r"^not enough values"):
        read(model_of(unpacks))


@pytest.mark.parametrize("threshold", [None, "k", lambda self, v, w: w])
def test_a_threshold_that_is_no_number(threshold):
    with pytest.raises(ValueError, match="must be a number, a parameter or a `@property`"):
        model_of(Parent.derivatives, threshold=threshold)


def test_latex_keeps_the_meaning():
    class Odd(lu.Model):
        I: float = 1.0  # noqa: E741
        lambda_: float = 1e-7
        variables = {"v_": (0, 1), "Ca2": (0, 1)}

        def derivatives(self, v_, Ca2, current):
            return self.I * (v_ % 2) + current, 2 * 3**Ca2 * self.lambda_

    shown = Odd()._repr_latex_()
    assert r"\frac{dv}{dt} &= I \, \left(v \bmod 2\right) + I_{\mathrm{in}}" in shown
    assert r"2 \cdot {3}^{\mathrm{Ca}_{2}} \, \lambda" in shown
