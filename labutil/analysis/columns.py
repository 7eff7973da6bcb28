"""The columns of a recording's file, and what their headers say."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from labutil.analysis.numerals import COMMENT, is_number, parse, separator_of
from labutil.analysis.table_files import MAX_BYTES, MAX_UNPACKED, Row, read_table

UNITS = {
    spelling: unit
    for unit, spellings in {
        "s": "s sec secs second seconds",
        "ms": "ms msec msecs millisecond milliseconds",
        "us": "us µs μs usec µsec μsec microsecond microseconds",
    }.items()
    for spelling in spellings.split()
}
_OTHER_UNITS = {"ns", "min", "minutes", "h", "hours", "samples", "sample", "frames", "hz", "mv"}
_TIMES = {
    "t",
    "time",
    "times",
    "timestamp",
    "timestamps",
    "spiketime",
    "spiketimes",
    "zeit",
    "temps",
    "tiempo",
}
_INTERVALS = {"isi", "isis", "interval", "intervals", "interspike", "dt"}
_NEURONS = {
    "neuron",
    "neurons",
    "cell",
    "unit",
    "cluster",
    "channel",
    "trial",
    "sender",
    "senders",
    "gid",
}
MAX_VALUES = MAX_BYTES // 8


def _words(text: str) -> list[str]:
    return re.findall(
        r"[^\W\d_]+",
        re.sub(r"'s\b|(?<=[a-z])(?=[A-Z])", " ", re.sub(r"(?<=[a-z]{3})\(s\) ", " ", text)).lower(),
    )


def unit_in(header: str) -> str | None:
    """Return the unit that a header states, unless it goes with a value.

    >>> unit_in("time (ms)"), unit_in("t_s"), unit_in("times, 10 s of cell 3"), unit_in("time")
    ('ms', 's', None, None)
    """
    if re.search(r"[:=]\s*[-+]?\d", header):
        return None
    words = _words(re.sub(r"(?<![\w.])\d[\d.,]*\s*[^\W\d_]+", " ", header))
    found = {UNITS[word] for word in words if word in UNITS}
    return found.pop() if len(found) == 1 else None


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    cells: Sequence[str] = ()
    lines: Sequence[int] = ()  # of the file, for each cell; none in an array or in a single row

    def place(self, row: int) -> str:
        return (
            f"Line {self.lines[row]}"
            if len(self.lines) > 1
            else "".join(f"Line {n}, " for n in self.lines) + f"value {row + 1}"
        )

    @property
    def kind(self) -> str | None:
        """Whether the name says "times" or "intervals"."""
        words = set() if re.search(r"[:=]\s*[-+]?\d", self.name) else set(_words(self.name))
        return "intervals" if words & _INTERVALS else "times" if words & _TIMES else None

    @cached_property
    def gives_units(self) -> bool:
        return all(cell.lower() in UNITS for cell in self.cells)

    @cached_property
    def counts_rows(self) -> bool:
        return any(
            all(parse(c, ".") == k for k, c in enumerate(self.cells, first)) for first in (0, 1)
        )

    @cached_property
    def names_neurons(self) -> bool:
        """Whether this is headed as neurons or, with no header, holds a few labels many times."""
        if self.kind or unit_in(self.name) or self.gives_units:
            return False
        labels = set(self.cells)
        if any(
            is_number(label) and parse(label, "," if "," in label else ".") % 1 for label in labels
        ):
            return False
        words, repeats = set(_words(self.name)), 2 * len(labels) <= len(self.cells)
        return bool(words & _NEURONS) or (repeats and words <= {"id", "i", "index", "ids"})


def columns_of(
    data: bytes, decimal: str | None, sheet: str | None
) -> tuple[list[Column], list[str]]:
    """Return a file's columns, and the titles and comments above them."""
    notes: list[str] = []
    if data.startswith((b"\x93NUMPY", b"MATLAB")):
        arrays = _npy(data) if data.startswith(b"\x93") else _mat(data)
        columns = [c for name, array in arrays.items() for c in _from_array(name, array)]
    else:
        rows = read_table(
            data, lambda lines: separator_of(lines, decimal), _decode_legacy, sheet=sheet
        )
        columns, notes = _from_rows(rows)
    if not columns:
        raise ValueError(
            "The file holds no numbers. It should have spike times or intervals, in a column "
            "or a row."
        )
    for column in columns:
        if (
            column.kind
            and (other := _OTHER_UNITS & set(_words(column.name)[1:]))
            and not unit_in(column.name)
        ):
            raise ValueError(
                f"The column {column.name!r} is in {other.pop()}. Convert it to s, ms or µs."
            )
    return columns, notes


def _decode_legacy(data: bytes) -> str:
    """Digits are the same in every code page. Of the other characters, only µ matters here."""
    micro = rb"(?<![A-Za-z\x80-\xff])(\xe6|\xec|\xa6\xcc|\x83\xca)(?=s(ec)?\b)"
    return re.sub(micro, b"\xb5", data).decode("cp1252", errors="replace")


def _from_rows(rows: list[Row]) -> tuple[list[Column], list[str]]:
    def comment(row: Row) -> bool:
        return (
            row.cells[0].startswith(COMMENT)
            and row.cells[0] != "#N/A"
            and not re.fullmatch(r"#[A-Z/0]+[!?]", row.cells[0])
        )

    def data(row: Row) -> bool:
        numeric = [
            is_number(cell) or re.fullmatch(r"[-+]?[\d.,]+\w{1,2}\d*", cell)
            for cell in _uncommented(row.cells)
            if cell
        ]
        return not comment(row) and any(numeric)

    first = next((k for k, row in enumerate(rows) if data(row)), len(rows))
    if not any(Column(" ".join(row.cells)).kind for row in rows[max(0, first - 1) : first]):
        # A title may hold a number. Then the header is further down.
        for k, row in enumerate(rows[first : first + 30], first):
            if all(is_number(cell) for cell in row.cells if cell):
                break
            if not data(row) and any(Column(cell).kind for cell in row.cells):
                first = k + 1
                break
    if first > 1 and _is_header(rows[first - 2]) and len(rows[first - 1].cells) == 1:
        stray = rows[first - 1]
        first -= not (comment(stray) or _is_header(stray) or unit_in(stray.cells[0]))  # a bad value
    above = [
        Row(row.line, [re.sub(r"^(#|%|//)+\s*", "", cell) for cell in row.cells])
        for row in rows[:first]
    ]
    body = [Row(row.line, _uncommented(row.cells)) for row in rows[first:] if not comment(row)]
    notes, width = (
        [" ".join(row.cells).strip() for row in above],
        max((len(row.cells) for row in body), default=0),
    )
    while body and not any(len(row.cells) == width and row.cells[-1] for row in body):
        width -= 1
        body = [Row(row.line, row.cells[:width]) for row in body]

    along = all(sum(map(is_number, row.cells)) > max(2, len(body)) for row in body)
    headed = (
        above
        and len(_header(above[-1].cells, width)) == width > 1
        and all(_header(above[-1].cells, width))
    )
    if (along and not headed) or (len(body) == 1 and not headed and width > 1):
        filled = [[cell for cell in row.cells if cell] for row in body]
        names = [
            cells.pop(0) if not is_number(cells[0]) and not cells[0][0].isdigit() else ""
            for cells in filled
        ]
        return [
            Column(n, c, [row.line]) for n, c, row in zip(names, filled, body, strict=True)
        ], notes

    header = _header(above[-1].cells, width) if above else []
    if (
        len(above) > 1
        and header
        and all(
            not cell or (_words(cell)[-1:] and set(_words(cell)) <= set(UNITS)) for cell in header
        )
    ):
        names = _header(above[-2].cells, width)  # a row of units under the row of names
        header = (
            [f"{a} {b}".strip() for a, b in zip(names, header, strict=True)]
            if len(names) == len(header)
            else header
        )
    if above and (
        len(header) != width
        or (comment(rows[first - 1]) and not any(Column(c).kind for c in header))
    ):
        header = []
    lines = [row.line for row in body]
    columns = [
        Column(
            header[k] if header else "",
            [row.cells[k] if k < len(row.cells) else "" for row in body],
            lines,
        )
        for k in range(width)
    ]
    return [column for column in columns if any(column.cells)], notes[:-1] if header else notes


def _is_header(row: Row) -> bool:
    text = " ".join(row.cells)
    return bool(Column(text).kind and unit_in(text)) and len(_words(text)) <= 2


def _uncommented(cells: list[str]) -> list[str]:
    """Return the cells before a comment at the end of a line."""
    for k, cell in enumerate(cells):
        if "#" in cell and (mark := re.search(r"(^|\s)#(\s|$)|\s#", cell)):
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


def _npy(data: bytes) -> dict[str, np.ndarray]:
    try:
        file = io.BytesIO(data)
        version = np.lib.format.read_magic(file)
        read = (
            np.lib.format.read_array_header_1_0
            if version == (1, 0)
            else np.lib.format.read_array_header_2_0
        )
        shape, fortran, dtype = read(file)
        if not dtype.hasobject:  # a view, so a header that lies about the size takes no memory
            array = np.frombuffer(file.read(), dtype).reshape(shape, order="F" if fortran else "C")
            return {name: array[name] for name in dtype.names} if dtype.names else {"": array}
    except (ValueError, EOFError):
        raise ValueError("This .npy file is damaged or cut short. Save it again.") from None
    raise ValueError(
        "This .npy file holds pickled objects, which are never loaded. Save a plain array of "
        "numbers."
    )


def _mat(data: bytes) -> dict[str, Any]:
    from scipy.io import loadmat, whosmat

    if data.startswith(b"MATLAB 7.3"):
        raise ValueError(
            "This .mat file is in the HDF5 format. In MATLAB, save it with the option '-v7'."
        )
    try:
        listed = [
            v for v in whosmat(io.BytesIO(data)) if re.fullmatch(r"double|single|u?int\d+", v[2])
        ]
        if 8 * sum(np.prod(shape, dtype=float) for _, shape, _ in listed) < MAX_UNPACKED:
            names = [name for name, shape, _ in listed if np.prod(shape) > 1]
            arrays = loadmat(io.BytesIO(data), variable_names=names) if names else {}
            return {name: arrays[name] for name in names}
    except Exception:  # SciPy has no one error for a damaged file
        raise ValueError("This .mat file is damaged or cut short. Save it again.") from None
    raise ValueError(
        f"This .mat file unpacks to more than {MAX_UNPACKED // 10**6} MB. Save the spike "
        "times alone."
    )


def _from_array(name: str, array: np.ndarray) -> list[Column]:
    array = np.atleast_1d(np.squeeze(array))
    if (
        array.size > MAX_VALUES
        or array.ndim > 2
        or array.dtype.kind not in "iufU"
        or (array.ndim == 2 and min(array.shape) > 1000)
    ):
        raise ValueError(
            f"The array {name} has the shape {array.shape} and the type {array.dtype}. It "
            f"should be a row, a column or a narrow table, of at most {MAX_VALUES:,} real numbers."
        )
    parts = [array] if array.ndim == 1 else array if len(array) < array.shape[1] else array.T
    names = [name] if len(parts) == 1 else [""] * len(parts)
    return [
        Column(n, list(map(str, part.tolist())))
        for n, part in zip(names, parts, strict=True)
        if len(part)
    ]
