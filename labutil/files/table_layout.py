"""Where the numbers are in a text file or a sheet: under which titles, and in columns or rows."""

import re
import warnings
from dataclasses import replace
from itertools import pairwise

from labcourse.common.tables import Row, read_table
from labutil.files.columns import UNITS, Column, label_of, speaks_of, unit_in, words_of
from labutil.files.orientation import ROWS_JUDGED, as_trains, trains_are_rows
from labutil.files.written_numbers import COMMENT, MOST_TITLES, is_number, separator_of

# What stands where a time is missing or mistyped.
_NO_TIME = re.compile(r"|n/?a|none|null|[-?]|#.*|\d.*|.*\d[.,]\d.*", re.IGNORECASE)


def table_columns(
    data: bytes, decimal: str | None, sheet: str | None, by_neuron: bool = False
) -> tuple[list[Column], list[str]]:
    """Return a table's columns, and the titles and comments above them.

    `by_neuron` says that a neuron is asked for, which settles a table that reads both ways.
    """
    separator: str | None = ","  # a workbook, too, keeps a name with spaces in one cell

    def choose_separator(lines: list[str]) -> str | None:
        nonlocal separator
        separator = separator_of(lines, decimal)
        return separator

    rows = read_table(data, choose_separator, decode_digits, sheet=sheet)
    first = _first_data_row(rows)
    above = [_without_comment_marks(row.cells) for row in rows[:first]]
    body = [Row(row.line, _uncommented(row.cells)) for row in rows[first:] if not _is_comment(row)]
    notes = [" ".join(cells).strip() for cells in above]
    filled_places = {k for row in body for k, cell in enumerate(row.cells) if cell}
    width = max(filled_places, default=-1) + 1
    if separator not in (None, " "):
        above = [_over_filled_columns(cells, width) for cells in above]
    header = _names(above, width)
    if header and _is_comment(rows[first - 1]) and not any(Column(name).kind for name in header):
        header = []  # a comment is a header only if it speaks of times or intervals

    has_whole_header = header and all(header)
    if width > 1 and not has_whole_header:
        margin = min(filled_places)
        sample = [_row_as_column(Row(line, cells[margin:])) for line, cells in body[:ROWS_JUDGED]]
        if len(body) == 1 or trains_are_rows(sample, len(body), by_neuron):
            # Empty lines under a title are spacing. At the very top, they are silent neurons.
            is_bare = not above and b"sep=" not in data[:10].lower()
            start = 1 if is_bare and (by_neuron or len(body) > 1) else body[0].line
            comments = {row.line for row in rows if _is_comment(row)}
            return _trains_in_rows(body, start, comments), notes

    lines = [row.line for row in body]
    padded = [row.cells_to(width) for row in body]
    names = header or [""] * width
    columns = []
    for name, cells in zip(names, zip(*padded, strict=True), strict=False):
        if any(cells):
            columns.append(Column(name, cells, lines))
    columns += _blocks(rows, lines)
    return columns, notes[:-1] if header else notes


def _without_comment_marks(cells: list[str]) -> list[str]:
    return [re.sub(r"^(#|%|//)+\s*", "", cell) for cell in cells]


def _row_as_column(row: Row) -> Column:
    """Return a row as a train, which is named by its first cell if that is a word."""
    label = row.cells[0] if row.cells else ""
    if label and not is_number(label) and not label[0].isdigit():
        return Column(label, row.cells[1:], [row.line])
    return Column("", row.cells, [row.line])


def _trains_in_rows(body: list[Row], start: int, comments: set[int]) -> list[Column]:
    """Return a train for each line from `start` on. An empty line is a silent neuron."""
    body = [Row(line, list(filter(None, cells))) for line, cells in body if any(cells)]
    labelled = list(map(_row_as_column, body))
    if all(train.name for train in labelled):
        return as_trains(labelled, [label_of(train.name) for train in labelled])

    trains = [Column("", cells, [line]) for line, cells in body]
    written = {train.lines[0]: train for train in trains}
    firsts = Column("", [row.cells[0] for row in body])
    if len(trains) > 1 and firsts.counts_rows:
        if any(train.has_fractions for train in trains):
            warnings.warn("The first number of each row is read as its neuron's id.", stacklevel=4)
            spikes = [replace(train, cells=train.cells[1:]) for train in trains]
            return as_trains(spikes, firsts.labels[0])
        warnings.warn(
            "The first number of each row is read as a spike. If it is an id, remove it.",
            stacklevel=4,
        )
    lines = [line for line in range(start, body[-1].line + 1) if line not in comments]
    is_double_spaced = not any(a in written and b in written for a, b in pairwise(lines))
    if len(trains) > 2 and is_double_spaced:
        warnings.warn("Each empty line is counted as a silent neuron.", stacklevel=4)
    return as_trains([written.get(line, Column("", (), [line])) for line in lines])


def _blocks(rows: list[Row], lines: list[int]) -> list[Column]:
    """Return a column of neurons, if comments such as "# neuron 2" part the lines into blocks."""
    label = ""
    labels = {}
    for row in rows:
        if _is_comment(row):
            heading = re.fullmatch(r"\W*(\w+?)[\W_]*(\d+|\b\w)\W*", " ".join(row.cells))
            if heading and speaks_of(heading[1], "neurons"):
                label = heading[2]
        labels[row.line] = label
    cells = [labels[line] for line in lines]
    return [Column("neuron", cells, lines)] if len(set(cells)) > 1 else []


def _is_comment(row: Row) -> bool:
    spreadsheet_error = re.fullmatch(r"#N/A|#[A-Z/0]+[!?]", row.cells[0])
    return row.cells[0].startswith(COMMENT) and not spreadsheet_error


def _is_data(row: Row) -> bool:
    """A mistyped number counts, so that it is reported and not taken for a title."""
    mistyped = r"[-+]?[\d.,]+\w{1,2}\d*"
    cells = [] if _is_comment(row) else _uncommented(row.cells)
    return any(is_number(cell) or re.fullmatch(mistyped, cell) for cell in cells)


def _first_data_row(rows: list[Row]) -> int:
    """Return the place of the first row under the titles and the header.

    That is usually the first with a number. But a title may hold a number, and the first rows of
    data may lack theirs: those must count as data, so that they are reported.
    """
    first = next((k for k, row in enumerate(rows) if _is_data(row)), len(rows))
    is_under_header = first > 0 and Column(" ".join(rows[first - 1].cells)).kind
    if not is_under_header:
        header = _header_further_down(rows, first)
        if header is not None:
            return header + 1

    if first < len(rows):
        top = first
        while top and _lacks_its_number(rows[top - 1], rows[first]):
            top -= 1
        if 0 < top < first and sum(map(bool, rows[top - 1].cells)) > 1:
            return top

    if first > 1 and _is_header(rows[first - 2]) and _is_stray_word(rows[first - 1]):
        return first - 1
    return first


def _header_further_down(rows: list[Row], start: int) -> int | None:
    """Return the place of a header that comes before any row of nothing but numbers."""
    for k, row in enumerate(rows[start : start + MOST_TITLES], start):
        if all(is_number(cell) for cell in row.cells if cell):
            return None
        if not _is_data(row) and any(Column(cell).kind for cell in row.cells):
            return k
    return None


def _is_stray_word(row: Row) -> bool:
    """Return whether a row between the header and the numbers is a bad value."""
    if len(row.cells) != 1:
        return False
    return not (_is_comment(row) or _is_header(row) or unit_in(row.cells[0]))


def _lacks_its_number(row: Row, data: Row) -> bool:
    """Return whether a row is like a row of data, with a label but a missing or mistyped time."""
    cells = row.cells_to(len(data.cells))
    under_numbers = [cells[k] for k, cell in enumerate(data.cells) if is_number(cell)]
    has_label = any(cells[k] for k, cell in enumerate(data.cells) if cell and not is_number(cell))
    is_missing = all(map(_NO_TIME.fullmatch, under_numbers))
    return has_label and is_missing and not _is_comment(row)


def _names(above: list[list[str]], width: int) -> list[str]:
    """Return a name for each column, with any row of units under the names joined on; or none."""
    header = _header(above[-1], width) if above else []
    if len(header) != width:
        return []
    if len(above) > 1 and all(_is_unit(cell) for cell in header if cell):
        names = _header(above[-2], width)
        if len(names) == width:
            return [f"{name} {unit}".strip() for name, unit in zip(names, header, strict=True)]
    return header


def _over_filled_columns(cells: list[str], width: int) -> list[str]:
    """Return a header that names the times, without its names for empty columns on the right."""
    names_times = any(Column(name).kind for name in cells[:width])
    is_shifted = not cells[0] or any(map(_is_unit, cells[width:]))
    return cells[:width] if names_times and not is_shifted else cells


def _is_unit(cell: str) -> bool:
    words = words_of(cell)
    return bool(words) and all(word in UNITS for word in words)


def decode_digits(data: bytes) -> str:
    """Digits are the same in every code page. Of the other characters, only µ matters here."""
    micro = rb"(?<![A-Za-z\x80-\xff])(\xe6|\xec|\xa6\xcc|\x83\xca)(?=s(ec)?\b)"
    return re.sub(micro, b"\xb5", data).decode("cp1252", errors="replace")


def _is_header(row: Row) -> bool:
    """Return whether a row is plainly the header of one column, as "time (ms)" is."""
    text = " ".join(row.cells)
    return bool(Column(text).kind and unit_in(text)) and len(words_of(text)) <= 2


def _uncommented(cells: list[str]) -> list[str]:
    """Return the cells before a comment at the end of a line."""
    for k, cell in enumerate(cells):
        mark = "#" in cell and re.search(r"(^|\s)#(\s|$)|\s#", cell)
        if mark:
            return [*cells[:k], cell[: mark.start()].strip()]
    return cells


def _header(cells: list[str], width: int) -> list[str]:
    """Return a row as names. Splitting at spaces may have parted a name from its unit."""
    names = list(cells)
    if len(names) > width and not names[0]:
        names.pop(0)  # where the comment's mark was
    while len(names) > width and not names[-1]:
        names.pop()
    for k in range(len(names) - 1, 0, -1):
        joins = (
            names[k].startswith(("(", "["))
            or names[k].lower() in (*UNITS, "in", "id")
            or names[k - 1].lower() == "spike"
        )
        if len(names) > width and joins:
            names[k - 1 : k + 1] = [f"{names[k - 1]} {names[k]}"]
    return [" ".join(names)] if width == 1 else names
