"""Tables as people save them: text in any common encoding and separator, or a workbook."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple

MAX_BYTES = 20_000_000
MAX_UNPACKED = 100_000_000  # of a workbook or a compressed .mat
LINE_END = r"\r\r\n|\r\n|\r|\n"
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]


class Row(NamedTuple):
    line: int  # counted from 1, as an editor or a spreadsheet shows it
    cells: list[str]

    def cells_to(self, width: int) -> list[str]:
        """Return the cells, cut or filled up with empty ones to a width."""
        return (self.cells + [""] * width)[:width]


_spelling = ContextVar("spelling", default="the argument `{}`")


def option(name: str) -> str:
    """Return an option's name for a message, as the user would write or see it."""
    pattern = _spelling.get()
    if "`" not in pattern:  # a flag, or the label of a box
        name = name.replace("_", "-" if pattern.startswith("--") else " ")
    return pattern.format(name)


@contextmanager
def options_spelled(pattern: str) -> Iterator[None]:
    """Make messages name options by a pattern, such as "--{}" for a command's flags."""
    token = _spelling.set(pattern)
    try:
        yield
    finally:
        _spelling.reset(token)


def read_bytes(source: Any, limit: int = MAX_BYTES) -> bytes:
    """Return the contents of a path or an open binary file, unless it is too large."""
    try:
        if hasattr(source, "read"):
            data = source.read(limit + 1)
        elif Path(source).expanduser().stat().st_size > limit:
            data = None
        else:
            with Path(source).expanduser().open("rb") as file:
                data = file.read(limit + 1)
    except OSError as error:
        raise ValueError(f"Cannot read {source}: {error.strerror}. Check the path.") from None
    if data is None or len(data) > limit:
        raise ValueError(
            f"The file is larger than the limit of {limit // 10**6} MB. Save a part of it."
        )
    return data.encode() if isinstance(data, str) else data


def read_table(
    data: bytes,
    choose_separator: Callable[[list[str]], str | None],
    decode_legacy: Callable[[bytes], str],
    encoding: str | None = None,
    sheet: str | None = None,
) -> list[Row]:
    """Return the rows that are not empty, with each cell trimmed.

    What a file does not mark is left to the caller, who knows what it should hold:
    `choose_separator` gets the lines, and `decode_legacy` bytes that are not Unicode.
    """
    if is_workbook(data):
        rows = _workbook(data, sheet)
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(
            "This is an old or a password-protected Excel file. Save it as plain .xlsx or CSV."
        )
    else:
        lines = re.split(LINE_END, decode_text(data, encoding, decode_legacy))
        separator = separator_in(lines, choose_separator)
        if _DECLARED_SEPARATOR.fullmatch(lines[0]):
            lines[0] = ""
        rows = _split(lines, separator)
    rows = [Row(line, list(map(_trimmed, cells))) for line, cells in rows]
    return [row for row in rows if any(row.cells)]


def _trimmed(cell: str) -> str:
    return cell.strip().strip("\ufeff\u200b")  # two characters with no width


def is_workbook(data: bytes) -> bool:
    """Return whether a file is a zip, as every .xlsx file is."""
    return data.startswith(b"PK\x03\x04")


def separator_in(lines: list[str], choose: Callable[[list[str]], str | None]) -> str | None:
    """Return the separator that a first line such as `sep=;` declares, or else the one chosen."""
    declared = _DECLARED_SEPARATOR.fullmatch(lines[0])
    return declared[1] if declared else choose(lines)


def encoding_of(data: bytes, encoding: str | None = None) -> str | None:
    """Return the encoding that a byte-order mark shows, or the one given, or unmarked UTF-16."""
    for mark, name in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return name
    if encoding is not None:
        return encoding
    # In UTF-16, every digit and Latin letter has a zero byte, always on the same side.
    start = data[:2000]
    zeros_first = start[0::2].count(0)
    zeros_second = start[1::2].count(0)
    many = len(start) / 8
    few = many / 4
    if zeros_first > many and zeros_second < few:
        return "utf-16-be"
    if zeros_second > many and zeros_first < few:
        return "utf-16-le"
    return None


def decode_text(
    data: bytes, encoding: str | None, decode_legacy: Callable[[bytes], str] = bytes.decode
) -> str:
    """Return the text of a file, and refuse one that is not text."""
    encoding = encoding_of(data, encoding)
    if encoding is None and (0 in data.rstrip(b"\0") or re.match(rb"\x80[\x02-\x05]", data)):
        raise ValueError(
            "This is not a text file or a known format. (Pickles are never loaded.) Save it as CSV."
        )
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(
            f"Unknown encoding {encoding!r}. Try one such as cp1252 or cp1251."
        ) from None
    except UnicodeDecodeError as error:
        if encoding:
            raise ValueError(
                f"The file is not in the encoding {encoding}: see its byte {error.start}."
            ) from None
        text = decode_legacy(data)
    return text.rstrip("\0\x1a")


def _split(lines: list[str], separator: str | None) -> list[Row]:
    if separator is None:
        return [Row(number, [line.strip().strip('"')]) for number, line in enumerate(lines, 1)]
    if separator == " ":
        lines = [" ".join(line.split()) for line in lines]
    rows = []
    line = 1  # on which the next row starts

    def safe_lines() -> Iterator[str]:
        # A stray quotation mark in a comment must not swallow the lines after.
        for number, text in enumerate(lines, 1):
            if number == line and is_comment(text, separator):
                text = text.replace('"', "")
            yield text + "\n"

    reader = csv.reader(safe_lines(), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            spans_lines = reader.line_num > line
            runs_off_the_end = reader.line_num == len(lines) and lines[-1] == ""
            if spans_lines and runs_off_the_end:
                raise csv.Error
            rows.append(Row(line, cells))
            line = reader.line_num + 1
    except csv.Error:
        raise ValueError(
            f"Line {line} opens a quotation mark that is not closed, or is far too long."
        ) from None
    return rows


def is_comment(line: str, separator: str) -> bool:
    """A comment starts with "#". So does a row from Brightspace, whose ids are written `#ID`."""
    if not line.startswith("#"):
        return False
    cells = line.split(separator)
    has_id = any(re.fullmatch(r"#[\w.@+-]+", cell.strip()) for cell in cells)
    return not has_id or len(cells) == 1 or separator == " "


def _workbook(data: bytes, sheet: str | None) -> list[Row]:
    import openpyxl  # slow to import

    try:
        parts = zipfile.ZipFile(io.BytesIO(data)).infolist()
        if sum(part.file_size for part in parts) > MAX_UNPACKED:
            raise MemoryError
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            visible = [page for page in book.worksheets if page.sheet_state == "visible"]
            sheets = {page.title: _rows_of(page) for page in visible}
    except MemoryError:
        raise ValueError(
            f"The workbook unpacks to more than {MAX_UNPACKED // 10**6} MB. Save a part of it."
        ) from None
    except Exception:  # openpyxl has no one error for a damaged file
        raise ValueError(
            "This is a zip file, but not a workbook that can be read. Save it as .xlsx or CSV."
        ) from None
    sheets = {title: rows for title, rows in sheets.items() if rows}
    if sheet is None and len(sheets) <= 1:
        return next(iter(sheets.values()), [])
    if sheet in sheets:
        return sheets[sheet]
    raise ValueError(f"Choose a sheet of the workbook with {option('sheet')}: {', '.join(sheets)}.")


def _rows_of(page: Any) -> list[Row]:
    page.reset_dimensions()  # some programs state them wrongly
    rows = (Row(line, list(map(_text, cells))) for line, cells in enumerate(page.iter_rows(), 1))
    return [row for row in rows if any(row.cells)]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool) and value == int(value):
        padded = re.fullmatch("0+", cell.number_format or "")  # how a sheet keeps leading zeros
        return str(int(value)).zfill(len(padded[0]) if padded else 0)
    return "" if value is None else str(value)
