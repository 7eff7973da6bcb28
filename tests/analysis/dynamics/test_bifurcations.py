import pickle
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import labutil as lu
from tests.analysis.dynamics.textbook import CASES, TwoCells
from tests.own_models import Cubic, Spiral


@pytest.mark.parametrize(
    ("kind", "top", "hopfs", "fold", "current", "period"),
    [
        (lu.HodgkinHuxley, 200, [9.7754, 154.5224], 6.2603, 10, 14.6362),
        (lu.ReducedHodgkinHuxley, 450, [6.7526, 389.483], 4.675, 16, 9.5660),
    ],
)
def test_reference_diagrams(kind, top, hopfs, fold, current, period):
    diagram = lu.bifurcation_diagram(kind(e_l=10.613), current=(0, top))
    found = [point for point in diagram.points if point.kind == "hopf"]
    assert [point.current for point in found] == pytest.approx(hopfs, abs=0.001)
    assert [point.subcritical for point in found] == [True, False]
    assert diagram.points[0].kind == "fold of cycles"
    assert diagram.points[0].current == pytest.approx(fold, abs=0.001)
    assert [cycle.period for cycle in diagram.cycles_at(current)] == pytest.approx(
        [period], abs=1e-4
    )
    assert diagram.complete and not diagram.notes and len(diagram.cycles) == 1
    assert np.count_nonzero(np.diff([cycle.stable for cycle in diagram.cycles[0]])) == 1


@pytest.mark.parametrize(("gamma", "hopfs"), [(1, [0.158353, 0.593962]), (2, [0.099549, 0.236099])])
def test_reference_fitzhugh_nagumo(gamma, hopfs):
    points = lu.bifurcations(lu.FitzHughNagumo(gamma=gamma), current=(0, 1))
    assert [point.current for point in points] == pytest.approx(hopfs, abs=1e-6)
    assert [point.subcritical for point in points] == [False, False]


@settings(max_examples=8)
@given(a=st.floats(0.01, 0.1), b=st.floats(0.15, 0.27))
def test_izhikevich_matches_the_closed_forms(a, b):
    fold = (5 - b) ** 2 / 0.16 - 140
    points = lu.bifurcations(lu.Izhikevich(a, b), current=(-10, 20))
    assert [point.name for point in points] == ["subcritical Hopf", "fold"]
    assert [p.current for p in points] == pytest.approx(
        [fold - (b - a) ** 2 / 0.16, fold], abs=1e-7
    )


@pytest.mark.parametrize(("omega", "cubic"), [(1, -1), (2.5, 0.3), (1, 0)])
def test_the_lyapunov_coefficient_of_the_normal_form(omega, cubic):
    (hopf,) = lu.bifurcations(Spiral(omega, cubic, quintic=1), current=(-1, 1))
    assert hopf.lyapunov_coefficient == pytest.approx(2 * cubic / omega, rel=1e-6)
    assert hopf.subcritical is (cubic > 0 if cubic else None)


def test_cycles_of_the_normal_form():
    diagram = lu.bifurcation_diagram(Spiral(omega=2, cubic=1, quintic=1), current=(-1, 1))
    assert [point.value for point in diagram.points] == pytest.approx([-0.25, 0], abs=1e-7)
    assert diagram.cycles_at(-0.3) == []
    for cycle, square in zip(diagram.cycles_at(-0.16), [0.2, 0.8], strict=True):
        assert (cycle.period, cycle.amplitude) == pytest.approx((np.pi, 2 * square**0.5), rel=1e-4)
        growth = 2 * square - 4 * square**2
        assert cycle.multipliers == pytest.approx([np.exp(np.pi * growth)], rel=1e-5)


def test_a_cycle_with_no_hopf_point_in_range_and_a_parameter_other_than_the_current():
    diagram = lu.bifurcation_diagram(Spiral(), omega=(1, 3), current=1)
    assert diagram.points == [] and len(diagram.cycles) == 1
    assert diagram.cycles_at(2.2)[0].period == pytest.approx(2 * np.pi / 2.2)


def test_one_branch_through_two_folds():
    diagram = lu.bifurcation_diagram(Cubic(), current=(-1, 1))
    (branch,) = diagram.branches
    assert [point.value for point in diagram.points] == pytest.approx(np.array([-2, 2]) / 27**0.5)
    x = branch.states[:, 0]
    assert np.allclose(branch.values, x**3 - x) and (np.abs(x[branch.stable]) > 3**-0.5).all()


def plane(derivatives):
    return type("Mine", (lu.Model,), dict(variables={"x": (-2, 2)}, derivatives=derivatives))()


def test_a_closed_branch_and_a_crossing():
    ring = plane(lambda self, x, current: 1 - x**2 - current**2)
    assert [point.value for point in lu.bifurcations(ring, current=(-2, 2.1))] == pytest.approx(
        [-1, 1]
    )
    (point,) = lu.bifurcations(
        plane(lambda self, x, current: x * (current - x**2)), current=(-1, 1.3)
    )
    assert (point.kind, point.value) == ("branch point", pytest.approx(0, abs=1e-4))


def test_a_branch_that_cannot_be_followed_says_where():
    torn = plane(lambda self, x, current: (current if current < 0.3 else current + 1) - x)
    with pytest.raises(
        lu.SimulationError, match=r"could not be followed past current = 0\.(3|29999)"
    ):
        lu.bifurcations(torn, current=(0, 1))
    with pytest.warns(UserWarning, match="could not be followed"):
        assert not lu.bifurcation_diagram(torn, current=(0, 1)).complete


def test_a_branch_of_cycles_that_ends_says_so():
    notes = lu.bifurcation_diagram(lu.Izhikevich(), current=(0, 10)).notes
    assert "3.77" in notes[0] and "period grows without bound" in notes[0] and "reset" in notes[1]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (dict(current=1), "Give one parameter a range"),
        (dict(current=(0, 1), eps=(0, 1)), "Give one parameter a range"),
        (dict(current=(1, 0)), "from low to high"),
        (dict(current=(0, np.nan)), "finite"),
        (dict(epsilon=(0, 1)), "Did you mean 'eps'"),
    ],
)
def test_bad_input(arguments, words):
    with pytest.raises(ValueError, match=words):
        lu.bifurcations(lu.FitzHughNagumo(), **arguments)


@cache
def textbook(name):
    model, parameter, ends = CASES[name]
    return lu.bifurcation_diagram(model, **{parameter: ends})


FOLD, HOPF, CYCLES = "fold", "hopf", "fold of cycles"
# From AUTO-07p 0.9.2, by `python -m benchmarks auto`.
AUTO = {
    "Hodgkin–Huxley": {
        CYCLES: [6.264222, 7.846247, 7.921685],
        HOPF: [9.779338, 154.5263],
    },
    "Wang–Buzsáki": {FOLD: [0.1600863], HOPF: [25.12942]},
    "FitzHugh–Nagumo": {HOPF: [0.1583535, 0.5939604]},
    "Morris–Lecar, Hopf": {CYCLES: [88.29325, 216.8998], HOPF: [93.85762, 212.0188]},
    "Morris–Lecar, circle": {FOLD: [-9.949039, 39.96315], HOPF: [97.78789], CYCLES: [116.1095]},
    "Morris–Lecar, loop": {FOLD: [-9.949039, 39.96315], HOPF: [36.31622], CYCLES: [40.59335]},
    "sodium and potassium": {FOLD: [-85.82284, 4.512868], HOPF: [200.4395]},
    "Lorenz": {"branch point": [1], HOPF: [24.73684, 24.73684]},
}


@pytest.mark.parametrize("name", CASES)
def test_special_points_are_those_of_auto(name):
    diagram = textbook(name)
    assert diagram.complete and {point.kind for point in diagram.points} == set(AUTO[name])
    for kind, values in AUTO[name].items():
        found = [point.value for point in diagram.points if point.kind == kind]
        assert found == pytest.approx(values, rel=1e-5)


def test_long_periods_are_those_of_auto():
    for current, period in {0.17: 248.188, 0.2: 116.001, 0.3: 55.1312, 1: 16.75}.items():
        (cycle,) = textbook("Wang–Buzsáki").cycles_at(current)
        assert cycle.stable and cycle.period == pytest.approx(period, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "end"), [("Lorenz", 13.926557), ("Morris–Lecar, loop", 35.006734)]
)
def test_a_branch_ends_at_the_homoclinic_orbit_of_auto(name, end):
    diagram = textbook(name)
    assert diagram.notes and all("homoclinic" in note for note in diagram.notes)
    for branch in diagram.cycles:
        assert min(cycle.value for cycle in branch) == pytest.approx(end, rel=1e-6)
        assert branch[-1].stable == (name != "Lorenz")


@pytest.mark.parametrize("name", ["Lorenz", "Wang–Buzsáki"])
def test_cycles_are_solutions_piece_by_piece(name):
    model, parameter, _ = CASES[name]
    branch = textbook(name).cycles[0]
    for cycle in (branch[len(branch) // 2], branch[-1]):
        own = model if parameter == "current" else model.replace(**{parameter: cycle.value})

        def slopes(t, x, own=own, current=cycle.value):
            return own.derivatives(*x, current)

        for k in range(0, len(cycle.t) - 40, 40):
            run = solve_ivp(
                slopes, cycle.t[[k, k + 40]], cycle.x[k], "LSODA", rtol=1e-9, atol=1e-11
            )
            gap = (run.y[:, -1] - cycle.x[k + 40]) / np.ptp(model.ranges, axis=1)
            assert np.abs(gap).max() < 1e-4


@pytest.mark.parametrize("g", [0, 1e-6, 0.001, 0.003])
def test_close_hopf_points_are_all_found(g):
    # The cells swing together where 1 − v² = 0.064, and against each other where it is 2g more.
    v = np.outer([-1, 1], np.sqrt([0.936, 0.936 - 2 * g])).ravel()
    points = lu.bifurcations(TwoCells(g), current=(0, 2))
    assert [point.kind for point in points] == 4 * ["hopf"]
    expected = np.sort((v + 0.7) / 0.8 - v + v**3 / 3)
    assert [point.value for point in points] == pytest.approx(expected, abs=1e-8)


def test_a_narrow_window_of_instability_in_a_wide_range():
    v = np.sort(np.roots([-3, 2.5, -0.25 - 0.2705]))
    points = lu.bifurcations(lu.FitzHughNagumo(eps=0.2705), current=(-50, 50))
    assert [point.value for point in points] == pytest.approx(v - v * (v - 0.25) * (1 - v))


def test_a_jump_in_stability_is_noted():
    class Kinked(lu.Model):
        variables = {"x": (-2, 2), "y": (-2, 2)}

        def derivatives(self, x, y, current):
            return 0.05 * abs(x) - y, x - current

    with pytest.warns(UserWarning, match="jumps across"):
        assert lu.bifurcations(Kinked(), current=(-1, 1)) == []


def test_the_theta_neuron_has_one_fold():
    theta = plane(lambda self, x, current: 1 - np.cos(x) + (1 + np.cos(x)) * current)
    diagram = lu.bifurcation_diagram(theta, current=(-1, 1))
    assert [(p.kind, p.value) for p in diagram.points] == [("fold", pytest.approx(0, abs=1e-9))]
    assert "angle" in diagram.notes[0] and lu.equilibria(theta, 1) == []


def test_period_doubling_is_where_runs_double_their_period():
    point = lu.bifurcation_diagram(lu.Rossler(0.2, 0.2), c=(2, 3.2)).points[0]
    assert point.kind == "period doubling"
    for shift, doubled in [(-0.02, False), (0.02, True)]:
        x = lu.simulate(lu.Rossler(0.2, 0.2, point.value + shift), 4000, 0.01, x0=(3, 0, 0))["x"]
        peaks = x[1:-1][(x[1:-1] > x[:-2]) & (x[1:-1] > x[2:])]
        assert (abs(peaks[-1] - peaks[-2]) > 0.01) == doubled


def test_a_diagram_can_be_stored():
    diagram = textbook("FitzHugh–Nagumo")
    (cycle,) = pickle.loads(pickle.dumps(diagram)).cycles_at(0.3)
    assert cycle.period == diagram.cycles_at(0.3)[0].period


class PersistentSodium(lu.Model):
    """Izhikevich (2007), with the high-threshold potassium current."""

    tau: float = 0.16
    variables = {"v": (-90, 20), "n": (0, 1)}

    def derivatives(self, v, n, current):
        m = 1 / (1 + np.exp((-20 - v) / 15))
        dv = current - 8 * (v + 80) - 20 * m * (v - 60) - 10 * n * (v + 90)
        return dv, (1 / (1 + np.exp((-25 - v) / 5)) - n) / self.tau


@pytest.mark.parametrize("currents", [(0, 10), (1, 6)])
def test_no_folds_of_cycles_beside_a_homoclinic_orbit(currents):
    diagram = lu.bifurcation_diagram(PersistentSodium(), current=currents)
    assert [point.kind for point in diagram.points] == ["fold"]
    assert "3.0919" in diagram.notes[0] and "homoclinic" in diagram.notes[0]
