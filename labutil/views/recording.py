"""The analysis of one recording, in words and as a figure; and the button that uploads one."""

import io
from typing import Any

import ipywidgets as widgets
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from labcourse.common.tables import options_spelled
from labutil.analysis.spikes.isi_exponent import IsiExponent, checked_intervals, isi_lyapunov
from labutil.files.recordings import intervals_of, notices, read_spikes
from labutil.views.explorer import caption, choice, control_panel, new_figure, png
from labutil.views.still import Still, framed
from labutil.views.style import COLOURS, CYCLE


class Analysis:
    """What can be said of spike times in ms. If there is no exponent, `problem` says why."""

    def __init__(self, times: np.ndarray) -> None:
        self.times, self.intervals = times, checked_intervals(intervals_of(times), 2)
        self.found: IsiExponent | None = None
        self.problem = ""
        try:
            self.found = isi_lyapunov(self.intervals)
        except ValueError as error:
            self.problem = str(error)

    def __repr__(self) -> str:
        mean, found = self.intervals.mean(), self.found
        lines = [
            f"spikes: {len(self.times)}",
            f"rate: {1000 / mean:.4g} Hz",
            f"CV: {self.intervals.std() / mean:.3g}",
        ]
        if found is None:
            return "\n".join([*lines, f"exponent and verdict: none. {self.problem}"])
        exponent = f"exponent: {1000 * found.exponent:.3g} ± {1000 * found.spread:.2g} per s"
        if not found.reliable:
            exponent += f" (unreliable). {found.doubt}"
        return "\n".join([*lines, exponent, f"verdict: {found.verdict}. {found.reason}"])

    def figure(self) -> Figure:
        """Return the histogram of intervals, their return map and the forecast errors."""
        figure = new_figure(2.8)
        spread, back, test = figure.subplots(1, 3)
        spread.hist(self.intervals, bins=50, color=CYCLE[0])
        spread.set(xlabel="interval (ms)", ylabel="count")
        shown = self.intervals[:20_001]
        back.plot(shown[:-1], shown[1:], ".", ms=2, color=CYCLE[0])
        back.set(xlabel="interval (ms)", ylabel="next interval (ms)")
        if self.found and (forecasts := self.found.forecasts):
            places = 1 + np.linspace(-0.15, 0.15, len(forecasts.surrogates))
            test.plot(places, forecasts.surrogates, ".", color=COLOURS["guide"])
            test.plot([0, 2], [forecasts.near, forecasts.far], "o", color=CYCLE[1])
            test.set_xticks(range(3), ["next\ninterval", "next, in\nsurrogates", "far\nahead"])
            test.set(xlim=(-0.5, 2.5), ylim=(0, None), ylabel="forecast error (SDs)")
        else:
            test.set_axis_off()
        return figure

    def _repr_png_(self) -> bytes:
        canvas = FigureCanvasAgg(self.figure())
        canvas.draw()
        return png(canvas)


class Upload(Still):
    """A button that analyses a file of spikes. Afterwards its times, in ms, are in `times`."""

    def __init__(self) -> None:
        self.times: np.ndarray | None = None
        self.button = widgets.FileUpload(
            description="Your file", layout={"width": "285px", "margin": "2px 12px 2px 0"}
        )
        unstated = [("as the file says", "")]
        self.options: dict[str, Any] = {
            "unit": choice("unit", "", [*unstated, ("s", "s"), ("ms", "ms"), ("µs", "us")]),
            "kind": choice("kind", "", [*unstated, ("times", "times"), ("intervals", "intervals")]),
            "decimal": choice("decimal", "", [*unstated, ("point", "."), ("comma", ",")]),
        }
        for name in ("column", "neuron", "sheet"):
            self.options[name] = widgets.Text(
                description=name, continuous_update=False, layout={"width": "195px"}
            )
        self.options["sampling_rate"] = widgets.Text(
            description="sampling rate",
            placeholder="Hz",
            continuous_update=False,
            layout={"width": "195px"},
            style={"description_width": "initial"},
        )
        self.picture = widgets.Image(format="png", layout={"display": "none"})
        self.caption = widgets.HTML(
            caption("Choose a text, CSV, xlsx, .npy, .npz, .mat, .h5 or .nwb file.", bold=False)
        )
        panel = control_panel([self.button, *self.options.values()])
        super().__init__([panel, self.caption, framed(self.picture)])
        self.add_class("labutil-upload")
        for control in (self.button, *self.options.values()):
            control.observe(lambda _: self.refresh(), "value")

    def refresh(self) -> None:
        if not self.button.value:
            return
        file = self.button.value[0]
        self.times = None
        self.picture.layout.display = "none"
        try:
            options = {name: control.value or None for name, control in self.options.items()}
            with options_spelled("the “{}” box above"), notices() as noticed:
                self.times = read_spikes(io.BytesIO(file["content"]), **options)
            analysis = Analysis(self.times)
        except ValueError as error:
            self.caption.value = caption(f"{file['name']}: {error}", bold=True)
            return
        self.picture.value = analysis._repr_png_()
        self.picture.layout.display = None
        lines = [file["name"], *noticed, repr(analysis)]
        self.caption.value = caption("\n".join(lines), bold=False)

    def still(self) -> bytes:
        if self.times is not None and self.picture.value:
            return bytes(self.picture.value)
        canvas = FigureCanvasAgg(new_figure(0.5))
        canvas.figure.text(
            0.01, 0.4, "In JupyterLab, this cell gives a button that uploads your file."
        )
        canvas.draw()
        return png(canvas)


# Their names in `lu`.
analyse = Analysis
upload = Upload
