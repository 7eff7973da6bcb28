"""A long, regular table, read by NumPy once its first lines have shown the layout."""

import io
import re
import warnings
from dataclasses import replace

import numpy as np

from labcourse.common.tables import LINE_END, decode_text, encoding_of, is_workbook, separator_in
from labutil.files.columns import Column
from labutil.files.table_layout import decode_digits, table_columns
from labutil.files.written_numbers import decimal_mark, is_number, separator_of

SHORT = 50_000  # bytes
LINES_JUDGED = 300
EXACT_DIGITS = 15  # of a float

Table = tuple[list[Column], list[str]]  # the columns, and the titles and comments above them


def long_table_columns(data: bytes, decimal: str | None, by_neuron: bool = False) -> Table | None:
    """Return what `table_columns` would, or None if the table is short or in any way irregular."""
    if len(data) < SHORT or is_workbook(data):
        return None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about rows, which are not read here
            return _read(data, decimal, by_neuron)
    except ValueError:
        return None  # reading line by line either succeeds or says where the fault is


def _read(data: bytes, decimal: str | None, by_neuron: bool) -> Table | None:
    if encoding_of(data) or not data.isascii():
        data = decode_text(data, None, decode_digits).encode()
    head = data[:SHORT].split(b"\n", LINES_JUDGED)[:-1]  # whole lines only
    if len(head) < LINES_JUDGED:
        return None
    start = b"\n".join(head)
    lines = re.split(LINE_END, start.decode().rstrip("\r"))
    columns, notes = table_columns(start, decimal, None, by_neuron)
    if len(lines) != len(head) or not columns or len(columns[0].lines) < 2:
        return None  # also if its trains are in rows, since each is then on one line
    separator = separator_in(lines, lambda lines: separator_of(lines, decimal))
    first = columns[0].lines[0]  # the first line of numbers, counted from 1
    bytes_above = sum(len(line) + 1 for line in head[: first - 1])
    body = data[bytes_above:].rstrip()

    numbers = [cell for column in columns for cell in column.cells if is_number(cell)]
    if (decimal or decimal_mark(numbers)) == ",":
        if b"." in body or separator == ",":
            return None
        body = body.replace(b",", b".")
    if b"#" in body:
        return None
    table = np.loadtxt(
        io.BytesIO(body),
        dtype=[(str(k), _type_of(column)) for k, column in enumerate(columns)],
        delimiter=None if separator == " " else separator,
        comments=None,
        quotechar='"',
        encoding="utf-8",
    )
    has_empty_lines = len(table) != body.count(b"\n") + 1
    numbered = () if has_empty_lines else range(first, first + len(table))
    whole = [
        replace(column, cells=_cells(table[str(k)]), lines=numbered)
        for k, column in enumerate(columns)
    ]
    return whole, notes


def _type_of(column: Column) -> type:
    has_long_ids = any(cell.isdecimal() and len(cell) > EXACT_DIGITS for cell in column.cells)
    return float if all(map(is_number, column.cells)) and not has_long_ids else object


def _cells(field: np.ndarray) -> np.ndarray | list[str]:
    return list(map(str.strip, field)) if field.dtype == object else np.ascontiguousarray(field)
