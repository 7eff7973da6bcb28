"""The live plane's Python side. What runs in the browser is tested in tests/browser."""

import json
import pickle
import time

import nbformat
import numpy as np
import pytest

import labutil as lu
from labcourse.editions import freeze
from labcourse.pages.markup import outputs_html
from labutil.views import still
from labutil.views.live import journal, widget
from labutil.views.live.description import MIME_TYPE
from tests.own_models import Leaky


def spell(step, x, level, steps=1200, frames=60, spikes=0):
    readings = dict(level=level, pulses=False, amplitude=0, period=1)
    sizes = dict(steps=steps, frames=frames, every=4, spikes=spikes)
    return dict(step=step, x=x, input=readings, preset=0, kicked_over=False, **sizes)


def report(live, *spells, running=False, age=0.0):
    news = dict(spells=spells, restarted=False, running=running, reached={}, seen=0)
    live._receive(news | {"clock": time.time() + 3600 - age})  # the browser's clock is wrong


@pytest.fixture
def live():
    return lu.live(Leaky(), window=36)


def test_the_recording_joins_the_spells_and_can_be_stored(live):
    with pytest.raises(ValueError, match="Press Play"):
        live.recording()
    report(live, spell(0, [0], 0.5))
    report(live, spell(1200, [0.9], -1))
    run = pickle.loads(pickle.dumps(live.recording()))
    rise, fall = 0.5 * (1 - np.exp(-run.t / 10)), 1.9 * np.exp(1 - run.t / 10) - 1
    assert run["v"] == pytest.approx(np.where(run.t < 9.999, rise, fall))
    assert live.time == pytest.approx(20) and list(run.current([9, 11])) == [0.5, -1]
    live.controls["reset"].click()
    assert live.time == 0


def test_a_recording_has_no_gap_and_keeps_ten_minutes(live):
    report(live, spell(0, [0], 0), spell(2400, [0], 0))
    assert live.recording().t[0] == pytest.approx(20)
    report(live, *(spell(step, [0], 0, frames=18_000) for step in (3600, 4800)))
    assert live.recording().t[[0, -1]] == pytest.approx([30, 50])


def test_a_recording_that_may_be_behind_says_so(live, monkeypatch, recwarn):
    report(live, spell(0, [0], 0), running=True)
    live.recording()
    report(live, running=False, age=60)
    live.recording()
    assert not recwarn
    report(live, running=True, age=60)  # it waited behind a long cell
    with pytest.warns(UserWarning, match="only as far as t = 10"):
        live.recording()

    report(live, running=False)
    monkeypatch.setattr(journal, "FRESH", -1)
    live.controls["play"].value = True
    with pytest.warns(UserWarning, match="has been playing"):
        assert live.time and live.canvas.playing


def test_a_recording_that_differs_from_what_was_shown_says_so(live):
    report(live, spell(0, [0], 0, spikes=1))
    with pytest.warns(UserWarning, match="showed 1 spikes"):
        live.recording()


def test_a_recording_uses_the_equations_that_were_played():
    gain = [1.0]

    class Changing(Leaky):
        def derivatives(self, v, current):
            return (gain[0] * current - v) / self.tau

    live = lu.live(Changing(), window=36)
    report(live, spell(0, [0], 0.5))
    gain[0] = 0.0
    assert live.recording()["v"][-1] == pytest.approx(0.5 * (1 - np.exp(-1)))


def stored_cell(live, monkeypatch):
    cell = nbformat.v4.new_code_cell()

    def display(*bundles, raw):
        cell.outputs += [nbformat.v4.new_output("display_data", bundle) for bundle in bundles]

    monkeypatch.setattr(still, "display", display)
    monkeypatch.setattr(widget, "display", display)
    live._ipython_display_()
    freeze(nbformat.v4.new_notebook(cells=[cell]))
    return cell


def test_a_stored_plane_keeps_small_json_that_a_report_leaves_out(monkeypatch):
    live = lu.live(lu.HodgkinHuxley())
    live.controls["current"].value = 7
    cell = stored_cell(live, monkeypatch)
    data = cell.outputs[-1].data
    assert set(data) == {"image/png", "text/plain", MIME_TYPE}
    assert len(json.dumps(data[MIME_TYPE], allow_nan=False)) < 12_000
    assert [c.value for c in data[MIME_TYPE].controls if c.name == "current"] == [7]
    html = outputs_html(cell, None)
    assert html.count("<img") == 1 and "slopes" not in html


class Looping(lu.Model):
    variables = {"v": (-1, 1)}

    def derivatives(self, v, current):
        while v > 1:
            v -= 2
        return current - v


def test_a_model_that_cannot_be_traced_shows_its_picture_and_says_why(monkeypatch):
    live = lu.live(Looping())
    words, picture = (output.data for output in stored_cell(live, monkeypatch).outputs)
    why = "Looping.derivatives cannot be read as formulas: it has a loop whose length"
    assert why in words["text/plain"] and set(picture) == {"image/png"}
    with pytest.raises(ValueError, match=why):
        live.recording()


def test_the_presets_cannot_be_swapped():
    live = lu.live(lu.Izhikevich())
    live.controls["preset"].label = "FS"
    assert live.player.model == lu.Izhikevich.preset("FS")
    with pytest.raises(ValueError, match="make another plane"):
        live.controls["preset"].options = [("mine", lu.Izhikevich(d=1))]


@pytest.mark.parametrize("name", ["CH", "RS"])
def test_the_menu_names_the_preset(name):
    assert lu.live(lu.Izhikevich.preset(name)).controls["preset"].label == name


def test_the_current_that_was_asked_for_is_a_stop_of_the_slider():
    control = lu.live(lu.ReducedHodgkinHuxley(), 6.265, currents=(-3.3333, 20)).controls["current"]
    for value in (0, 6.265):
        stops = (value - control.min) / control.step
        assert stops == pytest.approx(round(stops), abs=1e-6)
    assert control.value == 6.265 and control.readout_format == ".3f"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (dict(neurons=10**7), "at most 5000"),
        (dict(model=lu.HodgkinHuxley(), neurons=10), "two variables"),
        (dict(window=1e9), "too much to play live"),
        (dict(currents=(1, 0)), "low, high"),
        (dict(seed=-1), "seed"),
    ],
)
def test_bad_input(options, words):
    with pytest.raises(ValueError, match=words):
        lu.live(**dict(model=lu.FitzHughNagumo()) | options)
