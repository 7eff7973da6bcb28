"""What is printed from a model means in JavaScript what it means in NumPy."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import labutil as lu
from labutil._engine.codegen.expressions import apply, constant, evaluate, leaf
from labutil._engine.codegen.functions import FUNCTIONS, OPERATIONS, as_number
from labutil._engine.codegen.javascript import function
from labutil._engine.codegen.javascript import javascript as printed
from labutil._engine.codegen.reading import CURRENT, Equations, read

X, Y, P = leaf("state", 0), leaf("state", 1), leaf("parameter", "p")
TWO_VARIABLES = Equations((X, Y), None, P, ("p",))
SPECIAL = [0.0, 0.1, 0.5, 1.0, 1.5, 1.999, 2.0, 2.5, 3.0, 7.3, 26.0, 1e-200, 800.0, 1e17, math.inf]
SPECIAL += [-value for value in SPECIAL] + [math.nan]

# Numbers go as text, which keeps NaN and the sign of zero.
CALL = """([source, parameters, x, count]) => {
    const f = new Function("np", "parameters", source)(np, parameters);
    const out = new Float64Array(count);
    f(Float64Array.from(x.split(" ")), out, 0.25);
    return Array.from(out, (value) => (Object.is(value, -0) ? "-0" : value)).join(" ");
}"""


def call(javascript, source, parameters, states, outputs):
    text = " ".join(map(str, np.ravel(states))).replace("inf", "Infinity")
    found = javascript(CALL, [source, parameters, text, len(states) * outputs])
    return np.array(found.split(), dtype=float).reshape(len(states), outputs)


def both_ways(javascript, node, states):
    source = "\n".join([*function("f", TWO_VARIABLES, [node]), "return f;"])
    (wanted,) = evaluate([node], {X: states[:, 0], Y: states[:, 1], P: -1.5, CURRENT: 0.25})
    return call(javascript, source, [-1.5], states, 1)[:, 0], np.broadcast_to(wanted, len(states))


def test_every_operation_at_awkward_values(javascript):
    pairs = np.array([(x, y) for x in SPECIAL for y in SPECIAL])
    for name in OPERATIONS:
        takes = getattr(np, name, np.exp).nin
        found, wanted = both_ways(javascript, as_number(apply(name, *(X, Y)[:takes])), pairs)
        np.testing.assert_allclose(found, wanted, rtol=1e-12, atol=0, err_msg=name)
        zeros = wanted == 0
        assert np.array_equal(np.signbit(found[zeros]), np.signbit(wanted[zeros])), name


# These are exact in both languages, so that no tolerance has to allow for cancellation.
EXACT = {
    1: "negative absolute floor ceil trunc rint sign sqrt logical_not isnan isfinite reciprocal",
    2: "add subtract multiply divide remainder floor_divide fmod copysign maximum fmin heaviside "
    "less greater_equal equal not_equal logical_and logical_or logical_xor",
    3: "where clip",
}


def calls_on(arguments):
    def calls(count):
        names = st.sampled_from(EXACT[count].split())
        return st.builds(lambda name, *nodes: FUNCTIONS[name](*nodes), names, *[arguments] * count)

    return st.one_of(*map(calls, EXACT))


LEAVES = st.sampled_from([X, Y, X, Y, P, CURRENT]) | st.sampled_from(SPECIAL).map(constant)


@settings(max_examples=150)
@given(node=calls_on(st.recursive(LEAVES, calls_on, max_leaves=8)))
def test_random_expressions(javascript, node):
    states = np.random.default_rng(0).integers(-30, 30, (40, 2)) / 10
    np.testing.assert_array_equal(*both_ways(javascript, as_number(node), states))


def test_a_rate_has_its_limit_where_it_is_zero_over_zero(javascript):
    class Gate(lu.Model):
        variables = {"v": (-20, 40)}

        def derivatives(self, v, current):
            return 0.1 * (25 - v) / (math.exp((25 - v) / 10) - 1)

    program, near = printed(read(Gate())), [[25.0], [25 + 1e-12]]
    for name, limit in [("slopes", 1), ("jacobian", 0.05)]:
        source = f"return (() => {{ {program} }})().{name};"
        assert call(javascript, source, [0], near, 1) == pytest.approx(limit, rel=1e-12)
