"""The columns in a NumPy or a MATLAB file. No pickle is ever loaded."""

import io
import re
import struct
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from labcourse.common.tables import MAX_UNPACKED, is_workbook
from labutil.files.columns import Column, describe_bins, is_binned
from labutil.files.orientation import ROWS_JUDGED, as_trains, trains_are_rows

MAX_VALUES = MAX_UNPACKED // 8
MAX_TRAINS = 10_000  # in one matrix
TOO_LARGE = (
    f"This file unpacks to more than {MAX_UNPACKED // 10**6} MB. Save the spike times alone."
)
OBJECT = "is a MATLAB object, such as a table. Save its times as a plain array."
SPARSE = "is a sparse matrix, not a list of spike times."
NUMERIC = r"double|single|u?int\d+"  # MATLAB's classes
_COMPRESSED = 15  # the type of a zlib stream in a .mat file

# Arrays by name. A struct is a dict, a cell is an array of objects, and a str says why a variable
# cannot be read.
Variables = dict[str, Any]
Index = tuple[int, ...]  # a place in a cell or an array of structs; empty for a plain variable


def variables_in(data: bytes) -> Variables | None:
    """Return the arrays of a .npy, .npz or .mat file, or None if it is of another format."""
    if data.startswith(b"\x93NUMPY"):
        return {"": _npy(data)}
    if re.match(rb"MATLAB 5\.0 MAT", data) or data[124:128] in (b"\0\1IM", b"\1\0MI"):
        return _mat(data, is_version_4=False)
    if _is_mat_version_4(data):
        return _mat(data, is_version_4=True)
    return _npz(data) if is_workbook(data) else None


def _npy(data: bytes) -> np.ndarray | str:
    try:
        file = io.BytesIO(data)
        if np.lib.format.read_magic(file) == (1, 0):
            shape, fortran, dtype = np.lib.format.read_array_header_1_0(file)
        else:
            shape, fortran, dtype = np.lib.format.read_array_header_2_0(file)
        if dtype.hasobject:
            return "holds pickled objects, which are never loaded. Save a plain array of numbers."
        # A view, so a header that lies about the size takes no memory.
        return np.frombuffer(file.read(), dtype).reshape(shape, order="F" if fortran else "C")
    except Exception:  # NumPy has no one error for a damaged header
        raise ValueError("This NumPy file is damaged or cut short. Save it again.") from None


def _npz(data: bytes) -> Variables | None:
    if not re.match(rb"(?s).{30}[^\0]{0,200}?\.npy", data):  # the name of the first member
        return None
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
        if sum(member.file_size for member in members) <= MAX_UNPACKED:
            return {m.filename.removesuffix(".npy"): _npy(archive.read(m)) for m in members}
    except Exception:  # zipfile has no one error for a damaged file
        raise ValueError("This .npz file is damaged or cut short. Save it again.") from None
    raise ValueError(TOO_LARGE)


def _is_mat_version_4(data: bytes) -> bool:
    """The format has no mark, but opens with five integers that have narrow ranges."""
    if len(data) < 20:
        return False
    for order in "<>":
        code, _rows, _columns, is_complex, name_length = struct.unpack_from(f"{order}5I", data)
        if code < 2000 and is_complex < 2 and 1 < name_length <= 64:
            return data[20 : 20 + name_length].endswith(b"\0")
    return False


def _mat(data: bytes, is_version_4: bool) -> Variables:
    from scipy.io import loadmat, whosmat

    try:
        if is_version_4 or _unpacked_size(data) <= MAX_UNPACKED:
            loaded = loadmat(io.BytesIO(data))
            classes = {name: kind for name, _shape, kind in whosmat(io.BytesIO(data))}
            numbers_first = sorted(classes, key=lambda n: not re.fullmatch(NUMERIC, classes[n]))
            variables = {name: loaded[name] for name in numbers_first if name in loaded}
            variables.pop("__function_workspace__", None)
            return variables
    except Exception:  # SciPy has no one error for a damaged file
        raise ValueError("This .mat file is damaged or cut short. Save it again.") from None
    raise ValueError(TOO_LARGE)


def _unpacked_size(data: bytes) -> int:
    """Return the bytes in a .mat file's compressed variables, counting only to the limit."""
    order = "<" if data[126:128] == b"IM" else ">"
    position = 128  # after the header
    size = 0
    while position < len(data) and size <= MAX_UNPACKED:
        element, length = struct.unpack_from(f"{order}2I", data, position)
        start = position + 8
        position = start + length
        if element == _COMPRESSED:
            stream = data[start:position]
            size += len(zlib.decompressobj().decompress(stream, MAX_UNPACKED + 1))
    return size


def array_columns(variables: Variables | bytes, by_neuron: bool = False) -> list[Column]:
    """Return the columns of the plain variables, and then of those in structs and cells."""
    if isinstance(variables, bytes):
        variables = variables_in(variables) or {}
    found: dict[str, dict[Index, Any]] = defaultdict(dict)
    for path, index, leaf in _leaves("", (), variables):
        found[path][index] = leaf

    def is_nested(path: str) -> bool:
        return "." in path or () not in found[path]

    columns = []
    for path in sorted(found, key=is_nested):
        if () in found[path]:
            columns += _from_array(path, found[path][()], by_neuron)
        else:
            columns += _from_cells(path, found[path])
    return columns


def _leaves(path: str, index: Index, value: Any) -> Iterator[tuple[str, Index, Any]]:
    """Yield each plain array, with the fields and the places in cells that lead to it."""
    if type(value).__name__ in ("MatlabOpaque", "MatlabObject", "MatlabFunction"):
        value = OBJECT
    elif hasattr(value, "toarray"):
        is_small = np.prod(value.shape, dtype=float) <= MAX_VALUES
        value = value.toarray() if is_small else SPARSE
    elif isinstance(value, np.ndarray) and value.dtype.names:
        value = {name: value[name] for name in value.dtype.names}

    if isinstance(value, dict):
        for name, field in value.items():
            yield from _leaves(f"{path}.{name}" if path else name, index, field)
    elif isinstance(value, np.ndarray) and value.dtype == object:
        for place, cell in np.ndenumerate(np.squeeze(value)):
            yield from _leaves(path, index + place, cell)
    elif isinstance(value, np.ndarray):
        yield path, index, np.atleast_1d(np.squeeze(value))
    elif isinstance(value, str):
        yield path, index, value


def _from_cells(path: str, cells: dict[Index, Any]) -> list[Column]:
    """Return a train for each element of a cell or of an array of structs."""
    name = path.rpartition(".")[2]
    arrays = [cell for cell in cells.values() if not isinstance(cell, str)]
    if arrays and all(array.size == 1 for array in arrays):  # one number or name in each element
        return _from_array(path, np.concatenate(arrays), by_neuron=False)
    trains = []
    for index, cell in cells.items():
        label = "/".join(map(str, index))
        if _is_train(cell):
            trains.append(Column(name, cell.ravel().astype(float), path=path, neuron=label))
        else:
            problem = f"Element {label} of {path!r} is not a row or a column of numbers."
            trains.append(Column(name, path=path, neuron=label, problem=problem))
    return trains


def _is_train(cell: np.ndarray | str) -> bool:
    if isinstance(cell, str):
        return False
    return cell.size == 0 or (cell.ndim == 1 and cell.dtype.kind in "iuf")


def _from_array(path: str, array: np.ndarray | str, by_neuron: bool) -> list[Column]:
    """Return a column for a row of numbers, and one for each train or column of a matrix."""
    name = path.rpartition(".")[2]
    fewest = 2 if path else 1  # one number with a name is a setting, such as a gain
    if isinstance(array, np.ndarray) and array.size < fewest:
        return []
    problem = _problem(repr(path) if path else "The array", array)
    if problem:
        return [Column(name, path=path, problem=problem)]
    assert isinstance(array, np.ndarray)
    if array.ndim == 1:
        return [Column(name, _cells(array), path=path)]
    rows = [Column("", _cells(row)) for row in array[:ROWS_JUDGED]]
    is_wide = len(array) < array.shape[1]
    if is_wide or (len(array) <= MAX_TRAINS and trains_are_rows(rows, len(array), by_neuron)):
        array = array.T
    parts = as_trains([Column("", _cells(part), path=path) for part in array.T])
    # The variable's name describes each of its trains, but not each column of a table.
    return [part if part.neuron is None else replace(part, name=name) for part in parts]


def _problem(title: str, array: np.ndarray | str) -> str:
    """Return why an array cannot hold spike times, or "" if it can."""
    if isinstance(array, str):
        return f"{title} {array}"
    if array.ndim == 2 and array.dtype.kind in "biuf" and is_binned(array):
        return describe_bins(title, array)
    if array.size > MAX_VALUES or array.ndim > 2 or array.dtype.kind not in "biufUS":
        return (
            f"{title} has the shape {array.shape} and the type {array.dtype}. It should be a row, "
            f"a column or a table, of at most {MAX_VALUES:,} real numbers."
        )
    return ""


def _cells(array: np.ndarray) -> np.ndarray | list[str]:
    if array.dtype.kind == "S":
        array = np.strings.decode(array, errors="replace")
    if array.dtype.kind == "b":
        array = array.astype(np.uint8)
    return array.tolist() if array.dtype.kind == "U" else array
