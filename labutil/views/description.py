"""A figure in words, for a reader who cannot see it.

The words are read off the figure, and stored inside its PNG, so the two cannot drift apart.
"""

import io
import re
from collections.abc import Iterable
from typing import Any

from IPython.core.interactiveshell import InteractiveShell
from IPython.core.pylabtools import print_figure
from latex2mathml.symbols_parser import convert_symbol
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.category import StrCategoryLocator
from matplotlib.collections import LineCollection, PathCollection, QuadMesh
from matplotlib.container import BarContainer
from matplotlib.contour import QuadContourSet
from matplotlib.figure import Figure
from matplotlib.patches import StepPatch
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator
from PIL import Image

KEYWORD = "Description"  # of the text in a PNG file


def describe(figure: Figure) -> str:
    """Return what a figure draws against what, with its titles, notes and legends.

    A drawing, whose axes are turned off, says what it shows with ``ax.set_label``.

    >>> figure = Figure()
    >>> ax = figure.subplots()
    >>> lines = ax.plot([0, 300], [-65, 30], label="Euler")
    >>> texts = ax.set(title="A spike", xlabel="t (ms)", ylabel="v (mV)"), ax.legend()
    >>> describe(figure)
    'A plot of v (mV) against t (ms), with lines, titled “A spike”. The legend has: Euler.'
    """
    panels = [ax for ax in figure.axes if ax.get_visible() and ax.get_label() != "<colorbar>"]
    drawings = [ax.get_label() for ax in panels if not ax.axison and ax.get_label()]
    alike: dict[str, list[str]] = {}  # panels that draw the same things share a sentence
    for ax in panels:
        if ax.axison and (content := _content(ax)):
            alike.setdefault(content, []).append(_title(ax))
    sentences = [_plain(figure.get_suptitle())]
    sentences += [f"A drawing of {subject}" for subject in drawings]
    sentences += [_sentence(content, titles) for content, titles in alike.items()]

    notes = [text for ax in panels for text in ax.texts]
    headings = (figure.get_suptitle(), figure.get_supxlabel(), figure.get_supylabel())
    notes += [text for text in figure.texts if text.get_text() not in headings]
    legends = [*figure.legends, *filter(None, (ax.get_legend() for ax in panels))]
    entries = [text for legend in legends for text in legend.get_texts()]
    for opening, texts in [("The legend has", entries), ("Written on it", notes)]:
        if words := _words(texts):
            sentences.append(f"{opening}: {'; '.join(words)}")
    return " ".join(f"{sentence.rstrip('.')}." for sentence in sentences if sentence)


def stored_description(png: bytes) -> str:
    """Return the description inside a PNG, which is empty if there is none."""
    with Image.open(io.BytesIO(png)) as picture:
        return picture.info.get(KEYWORD, "")


def _sentence(content: str, titles: list[str]) -> str:
    subject = "A plot" if len(titles) == 1 else f"{len(titles)} plots"
    quoted = ", ".join(f"“{title}”" for title in _distinct(titles))
    return f"{subject} of {content}, titled {quoted}" if quoted else f"{subject} of {content}"


def _title(ax: Axes) -> str:
    return f"{ax.get_title('left')} {ax.get_title('center')} {ax.get_title('right')}"


def _content(ax: Axes) -> str:
    """Say what one panel holds, or nothing if the figure gives no words for it."""
    across = _quantity(ax, "x")
    up = _quantity(ax, "y")
    if not (across or up):
        return ""
    across = across or "an axis with no label"
    up = up or "an axis with no label"
    meshes = [mesh for mesh in ax.collections if isinstance(mesh, QuadMesh)]
    if maps := [*ax.images, *meshes]:
        bars = [each.colorbar.long_axis for each in maps if each.colorbar]
        scale = _plain(bars[0].get_label_text()) if bars else ""
        marks = f"a colour scale labelled “{scale}”" if scale else "coloured regions"
    else:
        marks = " and ".join(_marks(ax))
    return f"{up} against {across}, with {marks}" if marks else f"{up} against {across}"


def _marks(ax: Axes) -> list[str]:
    lines = [line for line in ax.lines if line.get_transform() == ax.transData]  # not the guides
    joined = [line.get_linestyle() != "None" for line in lines]
    kinds = {type(artist) for artist in (*ax.collections, *ax.patches, *ax.containers)}
    found = {
        "bars": BarContainer in kinds,
        "a histogram": StepPatch in kinds,
        "contours": QuadContourSet in kinds,
        "lines": any(joined) or LineCollection in kinds,
        "dots": not all(joined) or PathCollection in kinds,
    }
    return [name for name, present in found.items() if present]


def _quantity(ax: Axes, direction: str) -> str:
    """Return what the "x" or "y" axis measures. In a grid, only a panel at the edge may say so."""

    def first_label(panels: list[Axes]) -> str:
        labels = (getattr(panel, f"get_{direction}label")() for panel in panels)
        return next(filter(None, labels), "")

    axis: Axis = getattr(ax, f"{direction}axis")
    sharing = getattr(ax, f"get_shared_{direction}_axes")().get_siblings(ax)
    label = first_label([ax, *sharing]) or getattr(ax.figure, f"get_sup{direction}label")()
    if not label and isinstance(axis.get_major_locator(), FixedLocator | StrCategoryLocator):
        ticks = _words(axis.get_ticklabels())
        return f"an axis marked {' / '.join(ticks)}" if ticks else ""
    label = _plain(label or first_label(_in_line_with(ax, direction)))
    return f"{label} on a log scale" if label and axis.get_scale() == "log" else label


def _in_line_with(ax: Axes, direction: str) -> list[Axes]:
    """Return the other panels of a column, for "x", or of a row, for "y"."""
    place = ax.get_subplotspec()
    span = "colspan" if direction == "x" else "rowspan"
    return [
        other
        for other in ax.figure.axes
        if place
        and other.get_gridspec() is place.get_gridspec()
        and other.get_subplotspec() != place  # not a twin, which has a scale of its own
        and getattr(other.get_subplotspec(), span) == getattr(place, span)
    ]


def _words(texts: Iterable[Text]) -> list[str]:
    return _distinct(text.get_text() for text in texts if text.get_visible())


def _distinct(texts: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(filter(None, map(_plain, texts))))


def _plain(text: str) -> str:
    """Return a label on one line, with its mathematics in ordinary characters."""

    def symbol(command: re.Match[str]) -> str:
        if code := convert_symbol(command[0]):
            return chr(int(code, 16))
        return "" if command[1].startswith(("math", "text")) else command[1]

    def formula(match: re.Match[str]) -> str:
        spaced = re.sub(r"\\[,; ]", " ", match[1])
        return re.sub(r"[{}]", "", re.sub(r"\\([A-Za-z]+)", symbol, spaced))

    return " ".join(re.sub(r"\$([^$]+)\$", formula, text).split())


def describe_figures() -> None:
    """From now on, let each figure that this kernel shows carry its description."""

    def described(figure: Figure) -> str:
        return print_figure(figure, base64=True, metadata={KEYWORD: describe(figure)})

    shell: Any = InteractiveShell.instance()
    shell.run_line_magic("matplotlib", "inline")  # or the first figure would undo the next line
    shell.display_formatter.formatters["image/png"].for_type(Figure, described)
