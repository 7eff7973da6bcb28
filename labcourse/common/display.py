"""Small tables of results."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np


@dataclass(frozen=True, repr=False)
class Table:
    """Text in rows, the first of them the header. It shows as HTML in a notebook."""

    rows: list[list[str]]

    def __repr__(self) -> str:
        widths = [max(map(len, column)) for column in zip(*self.rows, strict=True)]
        return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in self.rows)

    def _repr_html_(self) -> str:
        def line(row: list[str], tag: str) -> str:
            cells = (f'<{tag} style="text-align:left">{escape(text)}</{tag}>' for text in row)
            return f"<tr>{''.join(cells)}</tr>"

        body = "".join(line(row, "td") for row in self.rows[1:])
        return f"<table><thead>{line(self.rows[0], 'th')}</thead><tbody>{body}</tbody></table>"

    __html__ = _repr_html_  # for a template


def table(header: Sequence[str], rows: Iterable[Sequence[Any]], digits: int = 4) -> Table:
    """Return a table with numbers rounded to `digits` significant figures, and "–" for none.

    >>> table(["method", "order"], [("Euler", 1.0021), ("RK4", None)], digits=3)
    method  order
    Euler   1
    RK4     –
    """
    cells = [[_text(value, digits) for value in row] for row in [header, *rows]]
    if any(len(row) != len(header) for row in cells):
        raise ValueError(f"Each row needs {len(header)} values, one for each name in the header.")
    return Table(cells)


def _text(value: Any, digits: int) -> str:
    if isinstance(value, list | tuple | np.ndarray):
        return ", ".join(_text(item, digits) for item in value) or "–"
    if isinstance(value, float | np.floating):
        whole = 10**digits <= abs(float(value)) < 1e7
        text = f"{value:.0f}" if whole else f"{value + 0:.{digits}g}"
        return "–" if np.isnan(value) else text.replace("-", "−")
    return "–" if value is None else str(value)
