"""Clicks on an explorer's picture, which an ipywidgets Image does not report."""

from pathlib import Path

import anywidget


class Clicks(anywidget.AnyWidget):
    """Invisible. Sends each click on the picture beside it, as fractions from the lower left."""

    _esm = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
