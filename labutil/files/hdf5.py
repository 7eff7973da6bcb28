"""The columns in an HDF5 file: SONATA's spikes, NWB's table of units, or MATLAB 7.3's variables."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from labutil.errors import require_memory
from labutil.files.arrays import MAX_VALUES, NUMERIC, OBJECT, SPARSE, TOO_LARGE, array_columns
from labutil.files.columns import MILLISECONDS, UNITS, Column, label_of

MARK = b"\x89HDF\r\n\x1a\n"
_MATLAB_ARRAYS = f"{NUMERIC}|logical|cell|struct"


class _Refusal(ValueError):
    """What is wrong with a sound HDF5 file. h5py raises plain errors for a damaged one."""


def is_hdf5(start: bytes) -> bool:
    """The mark may follow a block of the writer's own, as it does in a .mat file."""
    has_mark = any(start.startswith(MARK, offset) for offset in (0, 512, 1024, 2048))
    return has_mark or start.startswith(b"MATLAB 7.3 MAT")


def hdf5_columns(source: Any, by_neuron: bool) -> list[Column]:
    """Return the columns of a path or an open file. Of SONATA and NWB, only spikes are read."""
    try:
        import h5py
    except ImportError:
        raise ValueError(
            "This is an HDF5 file, and reading it needs h5py. Start the course with `python3 "
            "run.py`, which installs the extra `recordings`, or install h5py with pip or conda. "
            "A .mat file can instead be saved with the option '-v7'."
        ) from None
    try:
        with h5py.File(source, "r") as file:
            if "nwb_version" in file.attrs or "units/spike_times_index" in file:
                return _nwb(file)
            return _sonata(file) or _plain(file, by_neuron)
    except _Refusal as refusal:
        raise ValueError(str(refusal)) from None
    except Exception:  # h5py has no one error for a damaged file
        raise ValueError(
            "This HDF5 file is damaged, cut short, or still being written. Save it again: in "
            "MATLAB, with the option '-v7'."
        ) from None


def _nwb(file: Any) -> list[Column]:
    """All units' times are joined end to end, in s, and an index says where each unit's end."""
    if "units/spike_times" not in file:
        raise _Refusal("This NWB file has no spike times in a table of units. Sort its spikes.")
    times = _read(file["units/spike_times"])
    ends = _read(file["units/spike_times_index"]).astype(int)
    ids = _read(file["units/id"]) if "units/id" in file else range(len(ends))
    if len(set(ids)) != len(ends):
        ids = range(len(ends))  # some files number the units of each probe afresh
    if (np.diff(ends, prepend=0) < 0).any() or ends.max(initial=0) != len(times):
        raise _Refusal("In this NWB file, spike_times_index does not fit spike_times. Mend it.")
    trains = zip(ids, np.split(times, ends)[:-1], _resumptions(file, len(ends)), strict=True)
    return [
        Column("spike_times", train, (), "spike_times", label_of(label), "s", resumed=resumed)
        for label, train, resumed in trains
    ]


def _resumptions(file: Any, units: int) -> list[list[float]]:
    """Return, for each unit, the start of each stretch of observation that follows a gap."""
    if "units/obs_intervals" not in file or "units/obs_intervals_index" not in file:
        return [[]] * units
    stretches = _read(file["units/obs_intervals"]).reshape(-1, 2)
    found = []
    for own in np.split(stretches, _read(file["units/obs_intervals_index"]).astype(int))[:-1]:
        starts, stops = own[np.argsort(own[:, 0])].T
        found.append(starts[1:][starts[1:] > np.maximum.accumulate(stops)[:-1]].tolist())
    return found


def _sonata(file: Any) -> list[Column]:
    """Each population has timestamps and node ids. The first version had one, with "gids"."""
    spikes = file.get("spikes")
    if not _is_group(spikes):
        return []
    groups = {"": spikes} if "timestamps" in spikes else dict(spikes)
    times = []
    nodes = []
    populations = []
    for name, group in groups.items():
        if not _is_group(group) or "timestamps" not in group:
            return []
        ids = group.get("node_ids", group.get("gids"))
        if ids is None:
            return []
        stamps = group["timestamps"]
        if stamps.shape != ids.shape:
            raise _Refusal(f"{group.name} has {stamps.size} timestamps but {ids.size} node ids.")
        unit = _unit(stamps) or _unit(group) or "ms"
        if unit not in MILLISECONDS:
            raise _Refusal(f"{stamps.name} is in {unit}. Convert it to s, ms or µs.")
        times.append(MILLISECONDS[unit] * _read(stamps).astype(float))
        nodes.append(_read(ids).astype(np.int64))
        populations += [name or "spikes"] * ids.size
    if not populations:
        raise _Refusal("This SONATA file holds no spikes: every neuron was silent.")
    return [
        Column("timestamps", np.concatenate(times), unit="ms"),
        Column("population", populations),
        Column("node_ids", np.concatenate(nodes)),
    ]


def _plain(file: Any, by_neuron: bool) -> list[Column]:
    tree = _Tree(file)
    columns = array_columns(tree.value_of(file), by_neuron)
    return [replace(column, unit=tree.units.get(column.path)) for column in columns]


class _Tree:
    """Reads groups as dicts, datasets as arrays, and MATLAB's references as cells."""

    def __init__(self, file: Any) -> None:
        self.file = file
        self.units: dict[str, str] = {}  # by a column's path
        self.room = MAX_VALUES  # how many more values may be read

    def value_of(self, node: Any) -> Any:
        self.room -= 100  # so that references in a circle end too
        if self.room < 0:
            raise _Refusal(TOO_LARGE)
        matlab_class = _text(node.attrs.get("MATLAB_class", ""))
        if node.attrs.get("MATLAB_empty"):
            return np.empty(0)  # the dataset holds its shape
        if matlab_class == "char":
            return None
        if matlab_class and not re.fullmatch(_MATLAB_ARRAYS, matlab_class):
            return OBJECT
        if "MATLAB_sparse" in node.attrs:
            return SPARSE
        if _is_group(node):
            names = [name for name in node if not name.startswith("#") and _is_inside(node, name)]
            return {name: self.value_of(node[name]) for name in names}
        if not getattr(node, "shape", None):
            return None
        if node.size > self.room:
            return f"has {node.size:,} values, too many to read. Save the spike times alone."
        self.room -= node.size
        unit = _unit(node)
        if unit in MILLISECONDS or unit == "samples":
            path = node.name.strip("/").replace("/", ".")
            self.units[path] = unit
        return self._array(node)

    def _array(self, dataset: Any) -> np.ndarray:
        import h5py

        array = _read(dataset)
        if self.file.userblock_size or "MATLAB_class" in dataset.attrs:
            array = array.T  # MATLAB stores its dimensions in reverse
        if h5py.check_string_dtype(dataset.dtype):
            return array.astype(bytes)
        if h5py.check_ref_dtype(dataset.dtype):
            for place, reference in np.ndenumerate(array):
                array[place] = self.value_of(self.file[reference])
        return array


def _read(dataset: Any) -> np.ndarray:
    if dataset.external or dataset.is_virtual:
        raise _Refusal(f"{dataset.name} is stored in another file. Save it all in one.")
    try:
        # Choosing a neuron takes several working copies.
        require_memory(f"Reading {dataset.name}", 5 * dataset.nbytes, "Save a part of it.")
    except ValueError as error:
        raise _Refusal(str(error)) from None
    return dataset[()]


def _is_group(node: Any) -> bool:
    return hasattr(node, "keys")


def _is_inside(group: Any, name: str) -> bool:
    """Return whether a member is in this file itself, and not a link to somewhere else."""
    import h5py

    return isinstance(group.get(name, getlink=True), h5py.HardLink)


def _unit(node: Any) -> str:
    unit = _text(node.attrs.get("units", node.attrs.get("unit", ""))).lower()
    return UNITS.get(unit, unit)


def _text(attribute: Any) -> str:
    value = np.ravel(attribute)[0]
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)
