"""Reading back a sheet that a teacher has edited, however Excel saved it."""

import io
import re
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from labcourse.common.encodings import decode_legacy
from labcourse.common.tables import Row, is_workbook, read_bytes, read_table
from labcourse.lab import student_key
from labcourse.rosters.roster import Student, separator_of

_SPACES = re.compile(r"[\s\x00-\x1f]+")


class Line(NamedTuple):
    place: str  # for a message
    cells: dict[str, str]  # by header


class Sheet(NamedTuple):
    header: list[str]
    lines: list[Line]
    encoding: str | None  # if it is neither Unicode nor ASCII
    is_lossy: bool  # whether saving may have turned letters into "?"


def read_sheet(path: Path, ours: list[str], expected: Iterable[str]) -> Sheet:
    """Return a sheet's rows, or refuse by name whatever in it could not be kept.

    `ours` are the headers that labutil wrote, and `expected` words that are known to be in it.
    """
    data = read_bytes(path)
    encoding = None

    def decode(raw: bytes) -> str:
        nonlocal encoding
        text, encoding = decode_legacy(raw, expected)
        return text

    def separator(lines: list[str]) -> str | None:
        headers = [line for line in lines if "student_id" in line.lower()]
        return separator_of(headers[:1])

    try:
        rows = _workbook(data, ours) if is_workbook(data) else read_table(data, separator, decode)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    if not rows or "student_id" not in [cell.lower() for cell in rows[0].cells]:
        raise ValueError(
            f"{path} should begin with its header, which has the column student_id. Restore that, "
            "and move anything above it to a file of your own."
        )
    header = [cell.lower() if cell.lower() in ours else _unescaped(cell) for cell in rows[0].cells]
    named = [name for name in header if name]
    twice = [name for name in named if named.count(name) > 1]
    if twice:
        raise ValueError(f"{path} has two columns named {twice[0]!r}. Rename one.")
    lines = [_line(row, header, path) for row in rows[1:]]
    return Sheet(named, lines, encoding, is_lossy=bool(encoding) or data.isascii())


def _unescaped(text: str) -> str:
    """Take off the apostrophe that keeps text from being a formula."""
    return re.sub(r"^'(?=\s*[-=+@])", "", text)


def _line(row: Row, header: list[str], path: Path) -> Line:
    place = f"Line {row.line} of {path}"
    cells = dict.fromkeys(filter(None, header), "")
    for column, text in enumerate(row.cells):
        if column < len(header) and header[column]:
            cells[header[column]] = _unescaped(text)
        elif text:
            raise ValueError(
                f"{place}: {text[:40]!r} is in a column with no header. Give that column a header, "
                "and it will be kept."
            )
    return Line(place, cells)


def _workbook(data: bytes, ours: list[str]) -> list[Row]:
    """Return the rows of a workbook that holds nothing that a table of text would lose."""
    import openpyxl  # slow to import

    def opened(values: bool) -> Any:
        try:
            with warnings.catch_warnings(action="ignore"):
                return openpyxl.load_workbook(io.BytesIO(data), data_only=values)
        except Exception:  # openpyxl has no one error for a damaged file
            raise ValueError("This workbook is damaged. Save it again as .xlsx.") from None

    typed = opened(values=False)  # with its formulas
    computed = opened(values=True)
    filled = [page for page in typed.worksheets if any(map(any, page.values))]
    with_our_header = [page for page in filled if "student_id" in next(page.values)]
    main = (with_our_header or typed.worksheets)[0]
    extra = [page.title for page in [*filled, *typed.chartsheets] if page is not main]
    if extra:
        raise ValueError(
            f"its sheet {extra[0]!r} would be lost when it is written again. Move that sheet to a "
            "workbook of your own."
        )
    rows = []
    for cells in main.iter_rows():
        texts = []
        for cell in cells:
            value = computed[main.title][cell.coordinate].value
            is_ours = str(main.cell(1, cell.column).value).lower() in ours
            is_lost_formula = cell.data_type == "f" and (value is None or not is_ours)
            if cell.comment or is_lost_formula:
                what = "a note" if cell.comment else f"the formula {cell.value}"
                raise ValueError(
                    f"cell {cell.coordinate} has {what}, which cannot be kept. Put it in as plain "
                    "text or a number, or work in a copy of your own."
                )
            texts.append(_text(value, cell.number_format))
        rows.append(Row(cells[0].row, texts))
    return [row for row in rows if any(row.cells)]


def _text(value: Any, number_format: str) -> str:
    if isinstance(value, int | float) and "%" in number_format:
        return f"{100 * value:g}%"
    return "" if value is None else str(value).strip().removesuffix(" 00:00:00")


def same_text(found: str, written: str, lossy: bool) -> bool:
    """Return whether a cell is as it was written, but for its spaces.

    A `lossy` save puts "?", or a plain letter, for each one that its code page lacks.
    """
    found = _SPACES.sub("", found)
    written = _SPACES.sub("", written)
    if not lossy:
        return found == written
    # Windows counts an emoji as two characters, and so writes "??" for it.
    as_windows_counts = re.sub("[\U00010000-\U0010ffff]", "\ufffd\ufffd", written)
    for original in (written, as_windows_counts):
        if len(found) == len(original) and all(map(_survives_as, found, original)):
            return True
    return False


def _survives_as(found: str, written: str) -> bool:
    return found == written or (found.isascii() and not written.isascii())


def student_in(line: Line, students: list[Student]) -> Student | None:
    """Find a row's student, though a spreadsheet may have changed the id."""
    identity = student_key(line.cells.get("student_id", ""))
    name = line.cells.get("name")
    exact = [s for s in students if student_key(s.id) == identity]
    unpadded = [
        s for s in students if identity and student_key(s.id).lstrip("0") == identity.lstrip("0")
    ]
    named = [s for s in students if name and s.name == name]
    by_both = [s for s in unpadded if s in named]
    for found in (by_both, exact, unpadded, named):
        if len(found) == 1:
            return found[0]
    return None
