"""The one mechanism behind every explorer: controls, a persistent figure, and a caption."""

import io
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from html import escape
from typing import Any

import ipywidgets as widgets
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from labutil.errors import SimulationError
from labutil.simulation import Run
from labutil.views.description import KEYWORD, describe
from labutil.views.still import Still, framed
from labutil.views.style import WIDTH

CUSTOM = "custom"  # what a menu of presets says when the sliders match none


def new_figure(height: float) -> Figure:
    """Return a figure that pyplot does not know, and so does not show on its own."""
    return Figure(figsize=(WIDTH, height), dpi=100, layout="constrained")


def png(canvas: FigureCanvasAgg) -> bytes:
    """Return what is on a canvas, with its description, compressed for speed rather than size."""
    file = io.BytesIO()
    picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    words = PngInfo()
    words.add_text(KEYWORD, describe(canvas.figure))
    picture.save(file, "png", compress_level=1, pnginfo=words)
    return file.getvalue()


def caption(words: str, bold: bool) -> str:
    text = escape(words).replace("\n", "<br>")
    if bold:
        text = f"<b>{text}</b>"
    return f'<div style="line-height:1.5">{text}</div>'


def spikes_in_words(run: Run) -> str:
    count = len(run.spike_times)
    return "1 spike" if count == 1 else f"{count} spikes"


def _look(width: int = 285) -> dict[str, Any]:
    return {
        "style": {"description_width": "initial"},
        "layout": {"width": f"{width}px", "margin": "2px 12px 2px 0"},
    }


def _decimals(number: float) -> int:
    exponent = Decimal(f"{number:.10g}").as_tuple().exponent
    return max(0, -int(exponent))


def slider(name: str, value: float, low: float, high: float, step: float) -> widgets.Widget:
    """Return a slider that stops at `low` and at whole steps from there, as a typed number does."""
    digits = max(map(_decimals, (value, low, high, step)))
    kind = widgets.IntSlider if isinstance(step, int) else widgets.FloatSlider
    shown = "d" if isinstance(step, int) else f".{digits}f"
    return kind(
        value, min=low, max=high, step=step, description=name, readout_format=shown, **_look()
    )


def ladder(name: str, value: float, options: Sequence[float]) -> widgets.Widget:
    """Return a slider that stops only at `options`. A typed number goes to the nearest."""
    stops = [(f"{option:g}", option) for option in options]
    return widgets.SelectionSlider(options=stops, value=value, description=name, **_look())


def choice(name: str, value: Any, options: Sequence[Any]) -> widgets.Widget:
    return widgets.Dropdown(options=options, value=value, description=name, **_look())


def switch(name: str, value: bool) -> widgets.Widget:
    return widgets.Checkbox(value, description=name, indent=False, **_look(136))


def reading(control: widgets.Widget) -> Any:
    """Return a control's value. A slider's comes with rounding errors, such as −9e−16 for 0."""
    if isinstance(control, widgets.FloatSlider) and control.step:
        return round(control.value, _decimals(control.step) + 6) + 0.0
    return control.value


def control_panel(controls: Sequence[widgets.Widget]) -> widgets.Widget:
    return widgets.Box(controls, layout={"flex_flow": "row wrap", "max_width": "900px"})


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
        self._before_drawing: list[Callable[[], None]] = []
        self.picture = widgets.Image(format="png")
        self.caption = widgets.HTML(layout={"max_width": "900px"})
        self.problem: str | None = None
        panel = control_panel(list(controls.values()))
        super().__init__([panel, framed(self.picture), self.caption], controls.values())
        self.add_class("labutil-explorer")
        for control in controls.values():
            control.observe(self._changed, "value")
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

        self.listener.on_msg(clicked)

    def link_presets(self, name: str, presets: Mapping[str, Mapping[str, float]]) -> None:
        """Let the menu `name` set the sliders, and always say which preset they are at.

        Its options are CUSTOM and the keys of `presets`, whose values name the sliders.
        """
        menu = self.controls[name]

        def is_shown(preset: str) -> bool:
            values = presets[preset].items()
            return all(math.isclose(self.controls[key].value, value) for key, value in values)

        def name_what_is_shown() -> None:
            shown = list(filter(is_shown, presets)) or [CUSTOM]
            if menu.value not in shown:
                menu.value = shown[-1]

        def load(_: Any) -> None:
            if menu.value in presets and not is_shown(menu.value):
                with self.together():
                    for key, value in presets[menu.value].items():
                        self.controls[key].value = value
            name_what_is_shown()

        menu.unobserve(self._changed, "value")
        menu.observe(load, "value")
        self._before_drawing.append(name_what_is_shown)

    @contextmanager
    def together(self) -> Iterator[None]:
        """Change several controls, and draw once at the end."""
        held, self._held = self._held, True
        try:
            yield
        finally:
            self._held = held
        self.refresh()

    def _changed(self, _: Any) -> None:
        self.refresh()

    def refresh(self) -> None:
        """Draw again, with the controls' present values."""
        if self._held:
            return
        for prepare in self._before_drawing:
            prepare()
        values = {name: reading(control) for name, control in self.controls.items()}
        try:
            words = self._draw(**values)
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
            self._background = self._canvas.copy_from_bbox(self.figure.bbox)
            self._limits = limits
            for artist in moving:
                artist.set_visible(True)
        self._canvas.restore_region(self._background)
        if self.problem is None:
            for artist in sorted(moving, key=Artist.get_zorder):
                self.figure.draw_artist(artist)
