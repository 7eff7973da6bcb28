import base64
import doctest
import io

import ipywidgets as widgets
import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest
from PIL import Image

import labutil as lu
from labcourse.editions import WIDGET_VIEW, freeze
from labcourse.labs import folder_of, module_of
from labutil.labs import NAMES
from labutil.views import still
from labutil.views.explorer import new_figure, slider


def ends(control):
    if isinstance(control, widgets.Checkbox):
        return [not control.value, control.value]
    if hasattr(control, "options"):
        values = [option[1] if isinstance(option, tuple) else option for option in control.options]
        return [values[0], values[-1]]
    return [control.min, control.max]


def is_explorer(name):
    return getattr(lu.explore, name).__annotations__["return"] is lu.Explorer


@pytest.mark.parametrize("name", filter(is_explorer, dir(lu.explore)))
def test_each_control_changes_the_picture_from_one_end_to_the_other(name):
    explorer = getattr(lu.explore, name)()
    start = {key: control.value for key, control in explorer.controls.items()}
    assert explorer.problem is None
    for key, control in explorer.controls.items():
        pictures = []
        for value in ends(control):
            control.value = value
            pictures.append(explorer.still())
            assert explorer.problem is None or "smaller step" in explorer.problem, (key, value)
        assert pictures[0] != pictures[1], key
        with explorer.together():
            for other, value in start.items():
                explorer.controls[other].value = value


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)), dtype=int)


@pytest.fixture
def ramp():
    figure = new_figure(2)
    ax = figure.subplots()
    (line,) = ax.plot([0, 1], [0, 0])

    def draw(height):
        if height > 8:
            raise lu.SimulationError("It blew up <here>.")
        line.set_ydata([0.5, height])
        ax.set_ylim(0, 5 if height < 5 else 10)
        return f"height {height}"

    return lambda height: lu.Explorer(figure, draw, height=slider("height", height, 0, 9, 1))


@pytest.mark.parametrize("height", [3, 7])
def test_a_repainted_picture_equals_a_fresh_one(ramp, height):
    explorer = ramp(1)
    explorer.controls["height"].value = height
    assert np.array_equal(pixels(explorer.still()), pixels(ramp(height).still()))
    assert base64.b64decode(explorer._repr_mimebundle_()["image/png"]) == explorer.still()


def test_a_blow_up_is_said_in_words_and_the_explorer_recovers(ramp):
    explorer = ramp(1)
    first = explorer.still()
    explorer.controls["height"].value = 9
    assert "It blew up &lt;here&gt;." in explorer.caption.value and explorer.still() != first
    explorer.controls["height"].value = 1
    assert explorer.problem is None and explorer.still() == first


def test_one_failing_method_leaves_the_others_on_show():
    explorer = lu.explore.methods()
    explorer.controls["h"].value = 5
    assert "RK4 fails at t =" in explorer.caption.value and "Euler: " in explorer.caption.value


def test_a_preset_moves_the_sliders_and_draws_once():
    explorer, drawn = lu.explore.neuron(), []
    explorer.picture.observe(drawn.append, "value")
    explorer.controls["preset"].value = "CH"
    assert (explorer.controls["c"].value, explorer.controls["d"].value) == (-50, 2)
    assert len(drawn) == 1 and "bursting" in explorer.caption.value


def test_a_preset_is_named_only_while_the_sliders_are_at_it():
    controls = lu.explore.neuron().controls
    controls["current"].value = 20
    assert controls["preset"].value == "RS"
    controls["d"].value = 7
    assert controls["preset"].value == "custom"
    controls["d"].value = 6
    assert controls["preset"].value == "TS"
    for name in ("RS", "C", "CH"):
        controls["preset"].value = name
        assert controls["preset"].value == name
        assert {key: controls[key].value for key in "abcd"} == lu.Izhikevich.presets[name]


@pytest.mark.parametrize(
    "setting",
    [
        dict(preset="FS", current=30),
        dict(preset="RS", current=40),
        dict(a=0.01, c=-45, d=10, current=40),
    ],
)
def test_a_strongly_driven_neuron_stays_in_frame(setting):
    explorer = lu.explore.neuron()
    with explorer.together():
        for name, value in setting.items():
            explorer.controls[name].value = value
    assert explorer.controls["current"].value == setting["current"] and explorer.problem is None
    for ax in explorer.figure.axes:
        path = ax.lines[0].get_xydata()
        low, high = np.transpose([ax.get_xlim(), ax.get_ylim()])
        assert (np.nanmin(path, axis=0) >= low).all() and (np.nanmax(path, axis=0) <= high).all()


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        (dict(g=5, eta=2), "37.9 Hz, stable. Leading mode: growth −134.9 per s, at 124 Hz"),
        (dict(g=6, eta=4), "55.8 Hz, unstable. Leading mode: growth +51.5 per s, at 190 Hz"),
        (dict(g=3, eta=2), "327 Hz, unstable"),
        (dict(g=3, eta=0.7), "silent. This is the lowest of 3 steady rates"),
    ],
)
def test_the_population_explorer_names_the_state_and_keeps_its_rate_in_frame(setting, words):
    explorer = lu.explore.population()
    with explorer.together():
        for name, value in setting.items():
            explorer.controls[name].value = value
    assert explorer.problem is None and words in explorer.caption.value
    rates = explorer.figure.axes[1]
    network, density, _ = (line.get_ydata() for line in rates.lines)
    assert len(network) == 0 and max(density) < rates.get_ylim()[1]


def test_a_rounding_error_is_not_a_label():
    ax = lu.plot.panels()
    current = lu.Pulse(5, start=1, width=1) + -8.88e-16
    lu.plot.trace_with_input(ax, lu.simulate(lu.Izhikevich(), 5, current=current))
    assert [text.get_text() for text in ax.figure.axes[1].get_yticklabels()] == ["I = 0", "I = 5"]
    plt.close(ax.figure)


def test_a_frozen_widget_is_a_line_and_then_one_picture(ramp, monkeypatch):
    explorer, cell = ramp(1), nbformat.v4.new_code_cell()

    def keep(data, raw):
        cell.outputs.append(nbformat.v4.new_output("display_data", data))

    monkeypatch.setattr(still, "display", keep)
    explorer._ipython_display_()
    assert WIDGET_VIEW in cell.outputs[0].data
    freeze(nbformat.v4.new_notebook(cells=[cell]))
    line, picture = (output.data for output in cell.outputs)
    assert line == {"text/markdown": f"*{still.WAKE}*"}
    assert set(picture) == {"image/png", "text/plain"}
    assert base64.b64decode(picture["image/png"]) == explorer.still()


def test_text_in_a_table_stays_text():
    assert "&lt;b&gt;" in lu.table(["name"], [["<b>"]])._repr_html_()


def test_the_examples_in_the_labs_own_modules():
    paths = [(lab, path) for lab in NAMES for path in folder_of(lab).glob("ex*.py")]
    results = [doctest.testmod(module_of(lab, path.name)) for lab, path in paths]
    assert sum(r.attempted for r in results) > 0 and not any(r.failed for r in results)
