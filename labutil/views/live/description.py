"""A live plane as JSON: all that a browser needs to play it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import ipywidgets as widgets
import numpy as np
from matplotlib.ticker import MaxNLocator

from labutil._engine.codegen.javascript import javascript
from labutil._engine.codegen.reading import Equations
from labutil.methods import METHODS
from labutil.models.model import Model
from labutil.views.explorer import reading
from labutil.views.live.controls import COMMANDS
from labutil.views.live.settings import LEGS, Settings, round_up
from labutil.views.live.steered_neuron import KEPT, METHOD
from labutil.views.style import CYCLE, label

MIME_TYPE = "application/vnd.labutil.live+json"
FORMAT = 1  # js/page.js leaves a plane of any other format as its picture


class Preset(NamedTuple):
    """A model on the menu, with its equations as they were when the plane was made."""

    model: Model
    equations: Equations


def describe(
    settings: Settings, presets: Sequence[Preset], controls: Mapping[str, Any], start: Any
) -> dict[str, Any]:
    """Return the plane, with its controls as they now stand and its neuron at `start`."""
    model, method, slider = settings.model, METHODS[METHOD], controls["current"]
    programs = list(dict.fromkeys(javascript(preset.equations) for preset in presets))
    axes = dict(zip(model.variables, settings.limits.tolist(), strict=True))
    axes["current"] = [slider.min, slider.max]
    return {
        "format": FORMAT,
        "programs": programs,
        "presets": [_preset(preset, programs) for preset in presets],
        "ranges": model.ranges.tolist(),
        "start": list(map(float, start)),
        "tableau": {"a": method.a.tolist(), "b": method.b.tolist(), "c": method.c.tolist()},
        "dt": settings.dt,
        "steps": settings.steps,
        "kept_frames": KEPT,
        "crowd": {
            "longest": settings.longest,
            "may_leap": settings.may_leap,
            "legs": LEGS,
            "seed": settings.seed % 2**32,
        },
        "planar": settings.planar,
        "window": settings.window,
        "time": {"label": label(model, "t"), "unit": model.time_unit},
        "axes": [_axis(model, name, limits) for name, limits in axes.items()],
        "colours": CYCLE,
        "controls": [{"name": name} | _control(control) for name, control in controls.items()],
        "commands": COMMANDS,
        "stride": round_up((slider.max - slider.min) / 100),  # of the current, for an arrow key
    }


def _preset(preset: Preset, programs: list[str]) -> dict[str, Any]:
    values = [float(getattr(preset.model, name)) for name in preset.equations.names]
    return {
        "program": programs.index(javascript(preset.equations)),
        # The last is the threshold. JSON has no infinity, which stands for none.
        "parameters": [value if math.isfinite(value) else None for value in values],
        "start": preset.model.state().tolist(),
    }


def _axis(model: Model, name: str, limits: list[float]) -> dict[str, Any]:
    low, high = limits
    ticks = np.array(MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(low, high))
    ticks[np.abs(ticks) < 1e-9 * (high - low)] = 0  # not 5.6e−17
    symbol = model.symbols.get(name, name)
    return {"label": label(model, name), "name": symbol, "limits": limits, "ticks": ticks.tolist()}


def _control(control: Any) -> dict[str, Any]:
    """A menu's value is the index of its option."""
    look = {"label": control.description}
    if isinstance(control, widgets.Button):
        return look | {"kind": "button"}
    if isinstance(control, widgets.ToggleButton):
        return look | {"kind": "toggle", "value": control.value}
    if isinstance(control, widgets.FloatSlider):
        stops = {"min": control.min, "max": control.max, "step": control.step}
        return look | stops | {"kind": "slider", "value": reading(control)}
    labels = [str(item[0] if isinstance(item, tuple) else item) for item in control.options]
    return look | {"kind": "menu", "options": labels, "value": control.index}
