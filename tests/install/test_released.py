"""Programs written for the released commits still run, and what those stored still opens."""

import importlib
import inspect
import json
import pickle
import re
import subprocess
import sys
import zipfile

import numpy as np
import pytest

import labutil as lu
from tests.install.released import write_a311c51 as second
from tests.install.released import write_b48dc80 as released

# The insides of mechanisms that others have replaced.
REPLACED = {
    "analysis.surrogates": "FAR TRIALS forecast_errors forecast_test",
    "solvers.block": "make_lanes compiled_code",
    "solvers.compiling": "fingerprint",
    "solvers.network_loop": "EULER SPLIT_2003",
    "solvers.steppers": "NEWTON_ITERATIONS Scheme Lanes copy "
    "explicit_step set_current implicit_step",
    "solvers.stepping": "BOUND Log",
    "solvers.vector_math": "where STAND_INS",
    "course.teaching.examiner": "JUDGING",
    "course.teaching.running": "RESTARTS",
    "course.teaching.slicing": "Step Program",
    "views.clicks": "Clicks",
    "views.live.player": "FRAMES LIFE SAMPLES Message Player",
}
# Constants that a module kept for its own use.
OWN_USE = {
    "analysis.array_files": "MARKS",
    "analysis.collocation": "INTERVALS SIZE",
    "analysis.cycles": "SEEDS",
    "course.labs.hh_discretisation": "START",
    "course.teaching.report": "TAGS ATTRIBUTES",
    "course.teaching.roster": "ID_HEADERS FULL_NAME FIRST_NAME LAST_NAME",
    "course.teaching.submissions": "MAX_BYTES",
    "views.explore.discretisation": "START",
}


def read(name, release=released):
    with zipfile.ZipFile(release.STORED) as archive:
        if f"{name}.json" in archive.namelist():
            return json.loads(archive.read(f"{name}.json"))
        return pickle.loads(archive.read(f"{name}.pickle"))


@pytest.fixture(params=[released, second], ids=["b48dc80", "a311c51"])
def stored(request):
    """Opens a pickle that each of the releases wrote."""
    return lambda name: read(name, request.param)


def assert_same(found, wanted):
    for ours, theirs in zip(found, wanted, strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=1e-9)


def test_every_released_module_has_its_names():
    missing = []
    for path, names in read("names").items():
        module = importlib.import_module(path)
        gone = (REPLACED | OWN_USE).get(path.removeprefix("labutil."), "").split()
        missing += [f"{path}.{name}" for name in {*names} - {*gone} if not hasattr(module, name)]
    assert not missing


def test_every_name_of_the_second_release_takes_the_arguments_that_it_took():
    for path, names in read("interface", second).items():
        module = importlib.import_module(path)
        for name, callables in names.items():
            thing = getattr(module, name)
            for method, arguments in callables.items():
                now = inspect.signature(getattr(thing, method) if method else thing).parameters
                assert list(now)[: len(arguments)] == arguments, (path, name, method)
                added = list(now.values())[len(arguments) :]
                assert all(new.default is not new.empty for new in added), (path, name, method)


def test_a_released_module_is_reached_by_attributes_and_by_from():
    code = """
import labutil as lu
from labutil.solvers import block, codegen
from labutil.views.explore import discretisation
from labutil.course.labs import methods_comparison
assert block.Block and codegen and discretisation.PERIODS.size and methods_comparison.EXERCISES
assert lu.solvers.simulation.simulate is lu.simulate and lu.models.stimuli.Pulse is lu.Pulse
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_every_student_keeps_their_parameters():
    for lab, students in read("parameters", second).items():
        for student, values in students.items():
            assert second.parameters(lab, student, values) == values, (lab, student)


def test_stored_networks_and_populations():
    fresh = second.network().run(60)
    assert np.array_equal(read("own network", second).run(60).times, fresh.times)
    assert np.array_equal(read("own raster", second).neurons, fresh.neurons)
    rate = second.brunel().mean_field().rate
    assert read("brunel", second).mean_field().rate == pytest.approx(rate)
    assert read("mean field", second).rate == pytest.approx(rate)
    steady = read("population", second).rate[0]
    assert steady == pytest.approx(lu.first_passage(read("noisy model", second)).rate, rel=1e-2)


def test_stored_functions_methods_and_waveforms():
    ours = [lu.euler, lu.runge_kutta, lu.simulate, lu.explore.neuron, lu.explore.pulses]
    assert read("functions", second) == ours
    assert read("methods", second)["rk4"].growth(-1) == lu.METHODS["rk4"].growth(-1)
    noise, samples = read("waveforms", second)
    assert (noise(3.0), samples(1.0)) == (lu.Noise(2, tau=5)(3.0), 5)


def test_stored_parts_of_the_course():
    lab = read("revised lab", second)
    assert "sine_margin" in repr(lab.summary()) and "Hint 2" in repr(lab.hint("sine_margin"))
    assert "Hint 1" in repr(read("hints", second)) and "1.5" in repr(read("table", second))
    rate = read("exercises", second)[0][0]
    assert rate.check(lambda times, duration: 1000 * len(times) / duration, None).passed
    entry = read("entry", second)
    assert entry.has("duplicate") and not entry.has("missing") and len(entry.exercises) == 6
    assert read("assignment", second).students == [entry.student]
    assert read("limits", second).seconds == 5


@pytest.mark.parametrize("name", released.RESULTS)
def test_results_are_unchanged_to_rounding(name):
    assert_same(released.RESULTS[name](), read("results")[name])


def test_stored_models_and_stimuli(stored):
    models, stimuli = stored("models"), stored("stimuli")
    assert models == [lu.Izhikevich(d=4), lu.HodgkinHuxley(), lu.FitzHughNagumo(), lu.BetaCell()]
    assert stimuli == [lu.Pulse(8, 10, 30), lu.PulseTrain(12, 25, 4), lu.Sine(3, 20, 1)]
    assert stored("sum") == released.pulses()
    assert (2 * stored("sum") - stimuli[0])(11) == 10
    run = lu.simulate(models[0].replace(d=6), 100, 0.05, current=stored("sum"), record_every=50)
    assert_same(released.of_run(run), read("results")["pulses"])
    assert_same(
        [lu.first_passage(stored("noisy model")).rate], read("results")["first passage"][:1]
    )


def test_a_stored_run_and_sweep(stored):
    run, fresh = stored("run"), released.tonic(current=released.pulses())
    assert repr(run) == repr(fresh)
    assert_same([run["u"], run.current(run.t)], [fresh["u"], fresh.current(run.t)])
    assert_same(run.with_resets(gaps=True), fresh.with_resets(gaps=True))
    assert_same(released.of_sweep(stored("sweep")), read("results")["sweep"])
    assert "3 current × 2 amplitude" in repr(stored("sweep"))


def test_a_stored_network_and_raster(stored):
    raster, fresh = stored("raster"), stored("network").run(200, dt=0.5)
    assert_same(released.of_raster(fresh), read("results")["network"])
    assert raster.rate("inhibitory") == fresh.rate("inhibitory") > 0
    assert np.array_equal(raster.counts(), fresh.counts())


def test_a_stored_diagram_and_exponents(stored):
    diagram, (cycle,) = stored("diagram"), stored("cycles")
    assert diagram.complete and diagram.branches and diagram.cycles_at(0.02) == []
    assert repr(diagram) == "Diagram of current from 0 to 0.05"
    assert repr(cycle) == "<stable cycle of period 31.3548 and amplitude 1.06>"
    assert repr(stored("bifurcations")[0]) == "<supercritical Hopf at current = 0.1583528>"
    assert stored("exponent").exponent == pytest.approx(released.exponent().exponent, rel=1e-4)
    found = stored("isi exponent")
    shown = re.search(r"\d\.(\d+)", repr(found))
    assert shown[0] == f"{found.exponent:.{len(shown[1])}f}"
    assert found.chaotic is (found.verdict == "chaotic") and found.verdict in repr(found)


def test_a_stored_diagram_can_compute_again_and_be_stored_again(stored):
    """`cycles_at` needs the diagram's vector field. One with cycles is too large to keep here."""
    diagram = pickle.loads(pickle.dumps(stored("diagram")))
    field, state = diagram._cycles.family.field, np.array([0.3, 0.1])
    assert field(state, 0.02) == pytest.approx(diagram.model.derivatives(*state, 0.02))
    fresh = lu.bifurcation_diagram(lu.FitzHughNagumo(), current=(0, 0.05))
    assert repr(pickle.loads(pickle.dumps(fresh))) == repr(diagram)


def test_a_stored_result(stored):
    result = stored("result")
    assert not result.passed and repr(stored("lab").results["rk4"]) == repr(result)


def test_a_stored_lab(stored):
    lab = stored("lab")
    assert "rk4" in repr(lab.summary())
    assert repr(lab.check("rk4", None)) == repr(lu.Lab("01", "s1024").check("rk4", None))
    assert repr(lab.hint("rk4")) == repr(lu.Lab("01", "s1024").hint("rk4"))


@pytest.mark.parametrize(("option", "words"), [("--help", "usage:"), ("--version", "labutil ")])
def test_the_command_answers_without_numba_or_scipy(option, words):
    command = [sys.executable, "-X", "importtime", "-m", "labutil", option]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert done.stdout.startswith(words) and "labutil.cli" in loaded
    assert not loaded & {"numba", "llvmlite", "scipy"}
