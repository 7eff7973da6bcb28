"""Writes a311c51.zip. Run it with the labutil of commit a311c51, and with no other:

PYTHONPATH=CHECKOUT_OF_a311c51 python write_a311c51.py

The tests import it too, to do the same things with the labutil under test.
"""

import importlib
import inspect
import json
import pickle
import zipfile
from pathlib import Path

import numpy as np

import labutil as lu

STORED = Path(__file__).with_name("a311c51.zip")
STUDENTS = ["", "007", "S1024", "李雷"]


def arguments_of(thing):
    """Return the argument names of a function, or of a class and each of its own methods."""
    if inspect.isfunction(thing):
        return {"": list(inspect.signature(thing).parameters)}
    if not inspect.isclass(thing):
        return {}
    methods = [name for name in vars(thing) if name == "__init__" or name[0] != "_"]
    found = {name: getattr(thing, name) for name in methods}
    return {name: arguments_of(f)[""] for name, f in found.items() if inspect.isfunction(f)}


def interface(names):
    found = {}
    for path, own in names.items():
        if ".jupyter." not in path:  # Jupyter runs these two, and nothing imports them
            module = importlib.import_module(path)
            found[path] = {name: arguments_of(getattr(module, name)) for name in own}
    return found


def described(value):
    if isinstance(value, np.ndarray) and value.dtype.kind == "f":
        return [f"{number:.6g}" for number in value.ravel()[:5]]
    return "a function" if inspect.isfunction(value) else repr(value)


def parameters(lab, student, names):
    """Return a student's values for these exercises, the hidden ones too."""
    own = lu.Lab(lab, student)
    return {name: {k: described(v) for k, v in vars(own.given(name)).items()} for name in names}


def network():
    weights = [[0, 0, 0], [25, 0, 0], [0, 25, 0]]
    return lu.Network(lu.LIF(), weights, current=[30, 0, 0], delay=2, noise=1)


def brunel():
    return lu.BrunelNetwork(g=5, eta=2, n_excitatory=80, n_inhibitory=20, connections=8)


def objects():
    """Return the things that a user may have pickled, and that b48dc80 did not have."""
    from labutil.course.labs import NAMES, every_exercise
    from labutil.teaching.assignment import Assignment
    from labutil.teaching.marking.limits import Limits
    from labutil.teaching.results.entries import Entry
    from labutil.teaching.rosters.roster import Student

    lab = lu.Lab("06", student="s1024", revision=2)
    student = Student("007", "Right Answers")
    lif = lu.NoisyLIF(v_ss=-52, sigma=4)
    return {
        "own network": network(),
        "own raster": network().run(60),
        "brunel": brunel(),
        "mean field": brunel().mean_field(),
        "population": lu.population_rate(lif, 0.2),
        "waveforms": [lu.Noise(2, tau=5), lu.Samples([0, 5, 1], dt=1)],
        "methods": lu.METHODS,
        "functions": [lu.euler, lu.runge_kutta, lu.simulate, lu.explore.neuron, lu.explore.pulses],
        "table": lu.table(["a"], [[1.5]]),
        "hints": lab.hint("sine_margin"),
        "revised lab": lab,
        "exercises": [every_exercise(name) for name in NAMES],
        "entry": Entry(student, NAMES[1], ["graded", "duplicate (2 files)"]),
        "assignment": Assignment([NAMES[1]], [student]),
        "limits": Limits(5, 1.0),
    }


def write():
    import write_b48dc80
    from labutil.course.labs import NAMES, every_exercise

    personal = {lab: [e.name for e in every_exercise(lab) if e.draw] for lab in NAMES}
    drawn = {lab: {s: parameters(lab, s, personal[lab]) for s in STUDENTS} for lab in NAMES}
    with zipfile.ZipFile(STORED, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("interface.json", json.dumps(interface(write_b48dc80.public_names())))
        archive.writestr("parameters.json", json.dumps(drawn))
        for name, thing in (write_b48dc80.objects() | objects()).items():
            archive.writestr(f"{name}.pickle", pickle.dumps(thing))


if __name__ == "__main__":
    write()
