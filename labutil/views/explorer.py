"""The one mechanism behind every explorer: controls, a persistent figure, and a caption."""

import base64
import io
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from html import escape
from typing import Any

import ipywidgets as widgets
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from labutil.errors import SimulationError
from labutil.solvers.simulation import Run
from labutil.views.clicks import Clicks
from labutil.views.style import WIDTH


def new_figure(height: float) -> Figure:
    """Return a figure that pyplot does not know, and so does not show on its own."""
    return Figure(figsize=(WIDTH, height), dpi=100, layout="constrained")


def png(canvas: FigureCanvasAgg) -> bytes:
    """Return what is on a canvas, compressed for speed rather than size."""
    file = io.BytesIO()
    picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    picture.save(file, "png", compress_level=1)
    return file.getvalue()


def caption(words: str, bold: bool) -> str:
    text = escape(words).replace("\n", "<br>")
    return f'<div style="line-height:1.5">{f"<b>{text}</b>" if bold else text}</div>'


def spikes_in_words(run: Run) -> str:
    return f"{len(run.spike_times)} spike{'s' * (len(run.spike_times) != 1)}"


def _look(width: int = 285) -> dict[str, Any]:
    return {
        "style": {"description_width": "initial"},
        "layout": {"width": f"{width}px", "margin": "2px 12px 2px 0"},
    }


def slider(name: str, value: float, low: float, high: float, step: float) -> widgets.Widget:
    digits = len(f"{step:f}".rstrip("0").partition(".")[2])
    kind = widgets.IntSlider if isinstance(step, int) else widgets.FloatSlider
    shown = "d" if isinstance(step, int) else f".{digits}f"
    return kind(
        value, min=low, max=high, step=step, description=name, readout_format=shown, **_look()
    )


def ladder(name: str, value: float, options: Sequence[float]) -> widgets.Widget:
    """Return a slider that stops only at `options`."""
    stops = [(f"{option:g}", option) for option in options]
    return widgets.SelectionSlider(options=stops, value=value, description=name, **_look())


def choice(name: str, value: Any, options: Sequence[Any]) -> widgets.Widget:
    return widgets.Dropdown(options=options, value=value, description=name, **_look())


def switch(name: str, value: bool) -> widgets.Widget:
    return widgets.Checkbox(value, description=name, indent=False, **_look(136))


def control_panel(controls: Sequence[widgets.Widget]) -> widgets.Widget:
    return widgets.Box(controls, layout={"flex_flow": "row wrap", "max_width": "900px"})


class Still(widgets.VBox):
    """A widget that also offers a picture of itself, for notebooks read without a kernel."""

    def still(self) -> bytes:
        raise NotImplementedError

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        picture = base64.b64encode(self.still()).decode()
        return super()._repr_mimebundle_(**options) | {"image/png": picture}

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: run this cell in JupyterLab for live controls>"


class Explorer(Still):
    """Redraws `figure` whenever one of the `controls` changes.

    ``draw(**values)`` gives new data to the lines, collections, images and texts in the figure's
    axes, and returns a caption. Only those are painted again, over a saved background, unless
    the limits change; so keep legends outside the axes. A SimulationError or ValueError from
    `draw` becomes the caption, under empty axes.

    Drawing is done inside the control's callback. The browser holds a control's next message
    until that returns, and sends only the newest, so a fast drag builds no queue.
    """

    def __init__(
        self, figure: Figure, draw: Callable[..., str], **controls: widgets.Widget
    ) -> None:
        self.figure, self.controls, self._draw = figure, controls, draw
        self._canvas = FigureCanvasAgg(figure)
        self._limits: list[Any] | None = None
        self._background: Any = None
        self._held = False
        self.picture = widgets.Image(format="png", layout={"max_width": "100%", "width": "900px"})
        self.caption = widgets.HTML(layout={"max_width": "900px"})
        self.problem: str | None = None
        super().__init__([control_panel(list(controls.values())), self.picture, self.caption])
        self.add_class("labutil-explorer")
        for control in controls.values():
            control.observe(lambda _: self.refresh(), "value")
        self.refresh()

    def click_to_set(self, ax: Axes, across: str, up: str) -> None:
        """Let a click in `ax` move the two sliders with these names to where it points."""

        def clicked(_: Any, place: dict[str, float], __: Any) -> None:
            pixel = self.figure.transFigure.transform((place["x"], place["y"]))
            if ax.bbox.contains(*pixel):
                with self.together():
                    point = ax.transData.inverted().transform(pixel)
                    for name, value in zip((across, up), point, strict=True):
                        control = self.controls[name]
                        control.value = control.step * round(value / control.step)

        clicks = Clicks()
        clicks.on_msg(clicked)
        self.set_trait("children", [*self.trait_values()["children"], clicks])

    @contextmanager
    def together(self) -> Iterator[None]:
        """Change several controls, and draw once at the end."""
        held, self._held = self._held, True
        try:
            yield
        finally:
            self._held = held
        self.refresh()

    def refresh(self) -> None:
        if self._held:
            return
        try:
            words = self._draw(**{name: control.value for name, control in self.controls.items()})
            self.problem = None
        except (SimulationError, ValueError) as error:
            words = self.problem = str(error)
        self._paint()
        self.picture.value = png(self._canvas)
        self.caption.value = caption(words, bold=self.problem is not None)

    def still(self) -> bytes:
        return bytes(self.picture.value)

    def _paint(self) -> None:
        moving: list[Artist] = [
            artist
            for ax in self.figure.axes
            for artist in (*ax.images, *ax.collections, *ax.lines, *ax.texts)
            if artist.get_visible()
        ]
        limits = [(ax.get_xlim(), ax.get_ylim()) for ax in self.figure.axes]
        if limits != self._limits:
            for artist in moving:
                artist.set_visible(False)
            self._canvas.draw()
            self._background, self._limits = self._canvas.copy_from_bbox(self.figure.bbox), limits
            for artist in moving:
                artist.set_visible(True)
        self._canvas.restore_region(self._background)
        if self.problem is None:
            for artist in sorted(moving, key=Artist.get_zorder):
                self.figure.draw_artist(artist)
