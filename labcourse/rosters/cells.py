"""Changing a few cells of a table's file, and leaving the others exactly as they are."""

import codecs
import io
import re
from typing import Any

from labcourse.common.tables import (
    LINE_END,
    Row,
    decode_text,
    encoding_of,
    is_comment,
    separator_in,
)
from labcourse.rosters.roster import Roster, separator_of

_OPEN_QUOTE = re.compile(r' *"(?:[^"]|"")*')


class TextCells:
    """A CSV or TSV file, as the text of each cell with its quotes, and each row's line end."""

    def __init__(self, roster: Roster, decimal: str | None) -> None:
        encoding = encoding_of(roster.data, roster.layout.encoding) or "utf-8"
        self.encoding = codecs.lookup(encoding).name
        text = decode_text(roster.data, self.encoding)
        found = separator_in(re.split(LINE_END, text), separator_of)
        self.separator = found or ","
        self.decimal = decimal or ("," if found == ";" else ".")
        self.rows: dict[int, list[str]] = {}  # by the line on which they start
        self.ends: dict[int, str] = {}
        self._split(text, found)
        header = self.rows[roster.layout.header.line]
        self.quotes_all = all(cell.startswith('"') for cell in header)
        # Python's "utf-16" writes the byte order of the machine, whatever it read.
        self._is_big_endian = roster.data.startswith(codecs.BOM_UTF16_BE)

    def _split(self, text: str, separator: str | None) -> None:
        lines = re.split(LINE_END, text)
        ends = [*re.findall(LINE_END, text), ""]
        first = 0
        while first < len(lines):
            last = first
            record = lines[first]
            cells = _cells_of(record, separator)
            while cells is None and last + 1 < len(lines):
                record += ends[last] + lines[last + 1]
                last += 1
                cells = _cells_of(record, separator)
            self.rows[first + 1] = cells or [record]
            self.ends[first + 1] = ends[last]
            first = last + 1

    def insert_column(self, column: int, lines: list[int]) -> None:
        for line, cells in self.rows.items():
            is_blank_row = line > lines[0] and len(cells) > 1  # importers count its cells too
            if line in lines or is_blank_row:
                self._padded_row(line, column).insert(column, '""' if self.quotes_all else "")

    def write(self, line: int, column: int, value: str | float) -> None:
        text = value if isinstance(value, str) else f"{value:.10g}".replace(".", self.decimal)
        needs_quotes = self.quotes_all or self.separator in text or '"' in text
        self._padded_row(line, column + 1)[column] = _quoted(text) if needs_quotes else text

    def _padded_row(self, line: int, width: int) -> list[str]:
        cells = self.rows[line]
        cells += [""] * (width - len(cells))
        return cells

    def text(self) -> str:
        rows = [self.separator.join(cells) + self.ends[line] for line, cells in self.rows.items()]
        return "".join(rows)

    def to_bytes(self) -> bytes:
        if self._is_big_endian:
            return codecs.BOM_UTF16_BE + self.text().encode("utf-16-be")
        return self.text().encode(self.encoding)


def _cells_of(record: str, separator: str | None) -> list[str] | None:
    """Return a row's cells as they are written, or None if a quoted one goes on to another line."""
    if separator is None:  # one column, to which others will be joined by commas
        needs_quotes = "," in record and not record.startswith('"')
        return [_quoted(record) if needs_quotes else record]
    if is_comment(record, separator):
        return record.split(separator)
    cells: list[str] = []
    is_open = False
    for piece in record.split(separator):
        if is_open:
            cells[-1] += separator + piece
        else:
            cells.append(piece)
        is_open = bool(_OPEN_QUOTE.fullmatch(cells[-1]))
    return None if is_open else cells


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


class WorkbookCells:
    """The roster's sheet of a workbook. Cells keep their types, so text never becomes a formula."""

    def __init__(self, roster: Roster) -> None:
        import openpyxl  # slow to import

        self.book = openpyxl.load_workbook(io.BytesIO(roster.data), rich_text=True)
        if roster.layout.sheet:
            self.page = self.book[roster.layout.sheet]
        else:
            visible = [page for page in self.book.worksheets if page.sheet_state == "visible"]
            self.page = next(page for page in visible if _has_header(page, roster.layout.header))

    def has_formulas(self) -> bool:
        for page in self.book.worksheets:
            for row in page.rows:
                if any(cell.data_type == "f" for cell in row):
                    return True
        return False

    def insert_column(self, column: int, lines: list[int]) -> None:
        for line in lines:
            cell = self.page.cell(line, column + 1)
            if cell.value is not None:  # only Brightspace's last column is ever in the way
                self.page.move_range(cell.coordinate, cols=1)

    def write(self, line: int, column: int, value: str | float) -> None:
        cell = self.page.cell(line, column + 1)
        cell.value = value
        if isinstance(value, str):
            cell.data_type = "s"

    def to_bytes(self) -> bytes:
        file = io.BytesIO()
        self.book.save(file)
        return file.getvalue()


def _has_header(page: Any, header: Row) -> bool:
    rows = page.iter_rows(min_row=header.line, max_row=header.line, values_only=True)
    return any(str(value).strip() in header.cells for value in next(rows) if value)
