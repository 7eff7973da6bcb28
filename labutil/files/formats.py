"""The columns of a recording, in whichever format its contents show it to be."""

import io
import warnings
from pathlib import Path
from typing import Any

from labcourse.common.tables import MAX_BYTES, MAX_UNPACKED, is_workbook, option, read_bytes
from labutil.files.arrays import array_columns, variables_in
from labutil.files.columns import Column
from labutil.files.hdf5 import hdf5_columns, is_hdf5
from labutil.files.long_tables import long_table_columns
from labutil.files.table_layout import table_columns

# Spike sorters write all neurons' times to one file, and whose they are to another beside it.
SORTED_BY = {
    "spike_times.npy": ["spike_clusters.npy", "spike_templates.npy"],
    "spikes.times.npy": ["spikes.clusters.npy"],
}


def read_columns(
    source: Any, decimal: str | None, sheet: str | None, by_neuron: bool
) -> tuple[list[Column], list[str]]:
    """Return the columns of a path or an open file, and any titles and comments above them."""
    path = None if hasattr(source, "read") else Path(source).expanduser()
    is_on_disk = path and is_hdf5(_start_of(path))  # of any size, since only a part is read
    data = b"" if is_on_disk else read_bytes(source, MAX_UNPACKED)
    variables = None if is_on_disk or is_hdf5(data) else variables_in(data)
    if sheet is not None and (variables is not None or not is_workbook(data)):
        warnings.warn(f"This is no workbook, so {option('sheet')} is not used.", stacklevel=3)
    if is_on_disk or is_hdf5(data):
        return hdf5_columns(path if is_on_disk else io.BytesIO(data), by_neuron), []
    if variables is not None:
        columns = array_columns(variables, by_neuron)
        if path and len(columns) == 1:
            columns += _clusters_beside(path, len(columns[0].cells))
        return columns, []
    table = long_table_columns(data, decimal, by_neuron)
    if table:
        return table
    if len(data) > MAX_BYTES:
        raise ValueError(
            f"The file is larger than the limit of {MAX_BYTES // 10**6} MB for a workbook or an "
            "irregular table. Save a part of it, or plain columns with no cell missing."
        )
    return table_columns(data, decimal, sheet, by_neuron)


def _start_of(path: Path) -> bytes:
    try:
        if path.is_file():  # a pipe can be read only once
            with path.open("rb") as file:
                return file.read(4096)
    except OSError:
        pass  # reading the whole will say why
    return b""


def _clusters_beside(path: Path, count: int) -> list[Column]:
    """Return a column of neurons, if a spike sorter has left one beside the times."""
    for name in SORTED_BY.get(path.name, []):
        if path.with_name(name).is_file():
            columns = array_columns(read_bytes(path.with_name(name), MAX_UNPACKED))
            if len(columns) != 1 or len(columns[0].cells) != count:
                raise ValueError(f"{name} should hold a neuron for each of the {count} spikes.")
            return [Column("cluster", columns[0].cells)]
    return []
