"""A short tour of the course, on the oldest packages that pyproject.toml allows.

It needs an environment of its own, so pytest does not run it. .ci/run does.
"""

import csv
import os
import tempfile
from importlib.metadata import requires, version
from pathlib import Path

import nbformat
import openpyxl
from packaging.requirements import Requirement
from packaging.version import Version

import labutil as lu
from labcourse.editions import worked_edition
from labutil import cli


def the_packages_are_the_oldest():
    for need in map(Requirement, requires("labutil")):
        if "platform" not in str(need.marker):
            (bound,) = [Version(part.version) for part in need.specifier if part.operator == ">="]
            found = Version(version(need.name))
            assert (found.major, found.minor) == (bound.major, bound.minor), f"{need}, not {found}"


def a_neuron_is_simulated_and_swept():
    assert "✗" not in lu.check_install()._repr_html_()
    run = lu.simulate(lu.Izhikevich(), 300, current=5)
    grid = lu.sweep(lu.Izhikevich(), {"current": [0, 5]}, duration=300)
    assert len(run.spike_times) == 4
    assert grid.spike_counts.tolist() == [0, 4]


def a_network_fires_at_about_its_mean_field_rate():
    network = lu.BrunelNetwork(g=5, eta=2, n_excitatory=800, n_inhibitory=200, connections=80)
    rate = network.run(duration=200).rate()
    assert abs(rate / network.mean_field().rate - 1) < 0.25


def a_figure_and_a_widget_are_drawn():
    lu.plot.use_style()
    ax = lu.plot.panels()
    lu.plot.phase_plane(ax, lu.Izhikevich(), current=5)
    ax.figure.savefig("plane.png")
    assert Path("plane.png").read_bytes().startswith(b"\x89PNG")

    explorer = lu.explore.neuron()
    before = explorer.still()
    explorer.controls["current"].value = explorer.controls["current"].max
    assert explorer.problem is None and explorer.still() != before


def files_are_read():
    book = openpyxl.Workbook()
    for value in ["time (ms)", 1.5, 4.0, 9.25]:
        book.active.append([value])
    book.save("spikes.xlsx")
    assert lu.read_spikes("spikes.xlsx").tolist() == [1.5, 4.0, 9.25]
    assert len(lu.read_spikes(lu.example_recordings()[0], unit="us")) > 500


def a_lab_is_assigned_and_graded():
    Path("class.csv").write_text("id,name\ns1,Zoë Example\n", encoding="cp1252")
    assert cli.main(["assign", "00", "--roster", "class.csv", "--out", "set"]) == 0

    notebook = worked_edition("00")
    for cell in notebook.cells:
        cell.source = cell.source.replace('student=""', 'student="s1"')
    Path("in").mkdir()
    nbformat.write(notebook, "in/s1.ipynb")
    assert cli.main(["grade", "set", "in", "--out", "results"]) == 0

    with open("results/grades.csv", encoding="utf-8-sig", newline="") as file:
        (row,) = csv.DictReader(file)
    assert (row["name"], row["score"], row["max_score"]) == ("Zoë Example", "2", "2")

    assert cli.main(["report", "in/s1.ipynb"]) == 0
    assert "data:image/png" in Path("in/s1.html").read_text(encoding="utf-8")


def the_servers_import():
    import distributed
    import jupyterlab.labapp
    import nbgrader.apps

    assert distributed.Client and nbgrader.apps.NbGraderApp
    assert jupyterlab.labapp.LabApp.class_traits().keys() >= {"custom_css", "extension_manager"}


STEPS = [
    the_packages_are_the_oldest,
    a_neuron_is_simulated_and_swept,
    a_network_fires_at_about_its_mean_field_rate,
    a_figure_and_a_widget_are_drawn,
    files_are_read,
    a_lab_is_assigned_and_graded,
    the_servers_import,
]

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for step in STEPS:
            step()
            print("On the oldest packages:", step.__name__.replace("_", " "), flush=True)
