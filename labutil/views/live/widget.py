"""The live phase plane in JupyterLab."""

import threading
from functools import partial
from html import escape
from typing import Any

import anywidget
import ipywidgets as widgets
import traitlets
from IPython.display import display
from matplotlib.backends.backend_agg import FigureCanvasAgg

from labutil._engine.codegen.reading import read, why_untraced
from labutil.errors import SimulationError, finite, whole
from labutil.models.model import Model, require_model
from labutil.models.stimuli import Current
from labutil.simulation import Run, simulate
from labutil.views import plot
from labutil.views.explorer import caption, control_panel, new_figure, png, reading
from labutil.views.live.controls import COMMANDS, SPEEDS, make_controls
from labutil.views.live.description import MIME_TYPE, Preset, describe
from labutil.views.live.journal import Journal, current_of
from labutil.views.live.scripts import joined
from labutil.views.live.settings import Settings, resting_state
from labutil.views.still import Still, framed
from labutil.views.style import CYCLE

__all__ = ["KEYS", "MAX_NEURONS", "SPEEDS", "Canvas", "Live"]

MAX_NEURONS = 5000
KEYS = (
    "After a click on the picture or a control: Space play or pause · ↑ ↓ current · K kick · "
    "P pulses · + − speed · R reset."
)
LAUNCH = " Click the plane to launch from there."
CANNOT_PLAY = (
    "This model cannot play live, so here is a still picture. {} A live plane runs in the "
    "browser, which needs formulas. lu.simulate and lu.sweep can still run the model."
)


class Canvas(anywidget.AnyWidget):
    """Plays the plane in the browser, and sends reports for the journal. See js/jupyter.js."""

    _esm = joined("jupyter.js")
    plane = traitlets.Dict().tag(sync=True)  # from `describe`
    widget_ids = traitlets.Dict().tag(sync=True)  # of each control, and of the caption
    hint = traitlets.Unicode().tag(sync=True)  # the caption, while all is well
    reached = traitlets.Dict().tag(sync=True)  # where a reloaded page takes up the run
    presses: Any = traitlets.List().tag(sync=True)  # by Python, until the browser has seen them
    playing = traitlets.Bool(False)


class Live(Still):
    """A model that runs while you steer it. It starts paused.

    A model with two variables gets a phase plane beside the scrolling plot, and any other the
    scrolling plot alone. It runs in the browser, so it plays on while the kernel is busy.
    `recording` returns what the neuron did.

    Parameters
    ----------
    model : Model
        One that cannot be read as formulas gets only a still picture, and `problem` says why.
    current : float
    neurons : int
        More than 1 adds a crowd from random starts, reborn in turn. A kick moves them all.
    currents : (low, high), optional
        The range of the slider.
    limits : ((left, right), (bottom, top)), optional
    window, dt : float, optional
        The time that the scrolling plot spans, and the longest RK4 step.
    seed : int
        For the crowd's starts.
    """

    def __init__(
        self,
        model: Model,
        current: float = 0.0,
        neurons: int = 1,
        *,
        currents: tuple[float, float] | None = None,
        limits: Any = None,
        window: float | None = None,
        dt: float | None = None,
        seed: int = 0,
    ) -> None:
        require_model(model)
        current, neurons = finite("current", current), whole("neurons", neurons, at_least=1)
        if neurons > (MAX_NEURONS if len(model.variables) == 2 else 1):
            raise ValueError(
                f"A crowd needs a model with two variables, and at most {MAX_NEURONS} neurons."
            )
        self.settings = Settings(model, current, limits, window, dt, seed)
        low, high = (finite("currents", end) for end in currents or self.settings.current_range())
        if low >= high:
            raise ValueError(f"currents must be (low, high), not {currents}.")
        low, high = min(low, current), max(high, current)
        self.controls = make_controls(self.settings, current, neurons, low, high)

        menu = self.controls.get("preset")
        models = [preset for _, preset in menu.options] if menu else [model]
        self._presets = [Preset(preset, read(preset)) for preset in models]
        self._start = resting_state(model, current)
        self._journal = Journal(self._presets, self.settings.dt)
        self._presses = 0
        self._lock = threading.RLock()  # JupyterLab may send widget messages on another thread

        reason = next(filter(None, map(why_untraced, models)), None)
        self.problem = CANNOT_PLAY.format(reason) if reason else None
        words = caption(self.problem or KEYS + LAUNCH * self.settings.planar, bold=False)
        self.caption = widgets.HTML(words, layout={"max_width": "900px"})
        self.canvas = self._make_canvas()
        if self.problem:
            super().__init__([self.caption, framed(widgets.Image(value=self.still()))])
        else:
            panel = control_panel(list(self.controls.values()))
            super().__init__([panel, self.canvas, self.caption], self.controls.values())
            self.listener.commands = COMMANDS
        self.add_class("labutil-live")
        self._connect()

    def _make_canvas(self) -> Canvas:
        parts = self.controls | {"caption": self.caption}
        return Canvas(
            plane={} if self.problem else self._description(),
            widget_ids={name: part.model_id for name, part in parts.items()},
            hint=self.caption.value,
        )

    def _description(self) -> dict[str, Any]:
        return describe(self.settings, self._presets, self.controls, self._start)

    def _connect(self) -> None:
        """The browser follows the controls by itself. This is what Python must know of them."""
        self.canvas.on_msg(lambda _, report, __: self._receive(report))
        widgets.link((self.controls["play"], "value"), (self.canvas, "playing"))
        self.controls["play"].observe(self._play_changed, "value")
        for name in ("kick", "reset"):
            self.controls[name].tell_browser = partial(self._press, name)
        if "preset" in self.controls:
            self.controls["preset"].observe(self._preset_changed, ["value", "options"])

    @property
    def player(self) -> Settings:
        """Another name for `settings`: the `model` in use, its `limits`, `window` and `dt`."""
        return self.settings

    @property
    def current(self) -> Current:
        """The input as the controls now have it. Pulses are on for half of each period."""
        names = "current", "pulses", "amplitude", "period"
        return current_of(*(reading(self.controls[name]) for name in names))

    @property
    def time(self) -> float:
        """The model's time since the last reset, at the moment that you ran the cell."""
        self._journal.warn_if_behind()
        return self._journal.step * self.settings.dt

    def recording(self) -> Run:
        """Return the highlighted neuron's run since the last reset, or its last ten minutes.

        It ends at the moment that you ran the cell, even if the plane is playing. If the plane has
        since played on for more than two seconds, a warning says so.
        """
        if self.problem:
            raise ValueError(f"There is no recording. {self.problem}")
        with self._lock:
            self._journal.warn_if_behind()
            return self._journal.replay()

    def _receive(self, report: dict[str, Any]) -> None:
        with self._lock, self.canvas.hold_sync():
            self._journal.add(report)
            self.canvas.reached = report["reached"]
            waiting = [press for press in self.canvas.presses if press["number"] > report["seen"]]
            self.canvas.presses = waiting

    def _press(self, name: str) -> None:
        with self._lock:
            if name == "reset":
                self._journal.clear()
                self._start = resting_state(self.settings.model, reading(self.controls["current"]))
            self._presses += 1
            size = reading(self.controls["kick_size"])
            press = {"number": self._presses, "name": name, "size": size}
            self.canvas.presses = [*self.canvas.presses, press]

    def _play_changed(self, change: Any) -> None:
        if change.new:
            self._journal.expect_play()

    def _preset_changed(self, change: Any) -> None:
        if change.name == "options":
            raise ValueError("A plane's presets are fixed. For another model, make another plane.")
        self.settings.model = change.new

    def still(self) -> bytes:
        """Return a picture of the recording or, before there is one, of a run after one kick."""
        settings, model, figure = self.settings, self.settings.model, new_figure(3.6)
        level, limits = reading(self.controls["current"]), settings.limits
        axes = figure.subplots(1, 1 + settings.planar, squeeze=False)[0]
        try:
            run = self._pictured()
            plot.trace_with_input(axes[-1], run, limits[0], color=CYCLE[0])
            axes[0].locator_params(axis="x", nbins=6)
            if settings.planar:
                if (neurons := self.controls["neurons"].value) > 1:
                    plot.trajectory_map(axes[0], model, level, neurons, limits, settings.seed)
                plot.trajectory(axes[0], run)
                plot.phase_plane(axes[0], model, level, limits)
                plot.legend(axes)
        except SimulationError as error:
            figure.text(0.5, 0.5, str(error), ha="center", wrap=True)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        return png(canvas)

    def _pictured(self) -> Run:
        with self._lock:
            if self._journal.step:
                return self._journal.replay()
        settings, start = self.settings, self._start.copy()
        start[0] += 2 * self.controls["kick_size"].value
        return simulate(settings.model, settings.window, settings.dt, "rk4", self.current, start)

    def _stored(self) -> dict[str, Any]:
        return super()._stored() | ({} if self.problem else {MIME_TYPE: self._description()})

    def _ipython_display_(self) -> None:
        if self.problem:
            words = {"text/plain": self.problem, "text/html": f"<p>{escape(self.problem)}</p>"}
            display(words, self._stored(), raw=True)
        else:
            super()._ipython_display_()


live = Live  # its name in `lu`
