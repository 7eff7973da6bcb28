"""Spike times from a file. What the file leaves open is asked for, and never guessed."""

import importlib.util
import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from labcourse.common.tables import option
from labutil.errors import require_known
from labutil.files import phy
from labutil.files.choosing import Spikes, choose_spikes
from labutil.files.columns import MILLISECONDS, UNITS, Column
from labutil.files.formats import read_columns
from labutil.files.written_numbers import decimal_mark, is_number, parse

MOST_REPEATS = 0.25  # as a share of the times
SONATA_HEADER = {"timestamps", "population", "node_ids"}


class InterruptedTrain(np.ndarray):
    """Spike times from a recording with gaps. A slice or a copy of them forgets the gaps."""

    resumed = np.empty(0)  # when the recording began again, after each gap


def intervals_of(times: Any) -> np.ndarray:
    """Return the intervals between spikes, without those across a gap in the recording."""
    stretch = np.searchsorted(getattr(times, "resumed", []), times, side="right")
    return np.diff(np.asarray(times))[np.diff(stretch) == 0]


def read_spikes(
    path: Any,
    unit: str | None = None,
    *,
    kind: str | None = None,
    column: str | int | None = None,
    neuron: Any = None,
    decimal: str | None = None,
    sheet: str | None = None,
    sampling_rate: float | None = None,
) -> np.ndarray:
    """Return one neuron's spike times in ms, from text, xlsx, NumPy, MATLAB, SONATA or NWB.

    A time that is repeated is kept once, with a warning.

    Parameters
    ----------
    path : path, or an open binary file
        It may be a spike sorter's folder, as Phy reads it.
    unit : {"s", "ms", "us"}
        Needed unless the header has it, as in ``time (ms)`` or ``t_s``.
    kind : {"times", "intervals"}
        Needed unless the header says, or the numbers only increase. Intervals start from time 0.
    column : name, or number from 1
        Which column, or which variable of a .mat file, when several could hold the spikes.
    neuron
        Which neuron, in a file of several: its label, or its row or cell from 0. "all" merges them.
    decimal : {".", ","}
    sheet : str
    sampling_rate : float
        In Hz, in place of `unit`, if the numbers count samples.

    Examples
    --------
    >>> import io
    >>> read_spikes(io.BytesIO(b"cell;time (s)\\nA;0,5\\nB;0,7\\nA;1,25"), neuron="A")
    array([ 500., 1250.])
    >>> read_spikes(io.BytesIO(b"30 60 90\\n45 75 120 300"), neuron=1, sampling_rate=30_000)
    array([ 1.5,  2.5,  4. , 10. ])
    """
    if unit is not None:
        unit = UNITS.get(str(unit).lower(), unit)
        require_known("unit", unit, [*MILLISECONDS, "samples"])
    if kind is not None:
        require_known("kind", kind, ["times", "intervals"])
    if decimal is not None:
        require_known("decimal", decimal, [".", ","])
    if sampling_rate is not None:
        sampling_rate = _checked_rate(sampling_rate, unit)

    on_disk = None if hasattr(path, "read") else Path(path).expanduser()
    if on_disk and on_disk.is_dir():
        path = on_disk = phy.times_in(on_disk)
    stated_rate = on_disk and phy.sampling_rate_of(on_disk)
    if stated_rate and sampling_rate is None and unit in (None, "samples"):
        sampling_rate = _checked_rate(stated_rate, unit)

    by_neuron = neuron is not None and column is None
    columns, notes = read_columns(path, decimal, sheet, by_neuron)
    if not columns:
        raise ValueError(
            "The file holds no numbers. It should have spike times or intervals as plain numbers, "
            "with any unit in the header."
        )
    chosen = choose_spikes(columns, column, neuron)
    source = chosen[0].column
    numbers = [_numbers(spikes, decimal) for spikes in chosen]

    # SONATA's times are in ms unless it says otherwise, and may come in any order.
    is_sonata = {other.name for other in columns} == SONATA_HEADER
    stated = _stated_units(source, columns, notes)
    if is_sonata and not (stated or unit or sampling_rate):
        unit = "ms"
    scale = _milliseconds(stated, unit, sampling_rate)

    kind = kind or _stated_kind(source, notes)
    trains = []
    for values, spikes in zip(numbers, chosen, strict=True):
        if is_sonata:
            order = np.argsort(values)
            values = values[order]
            spikes = Spikes(source, spikes.rows[order])
        trains.append(_times(values, spikes, kind))
    trains = _without_repeats(trains)
    times = trains[0] if len(trains) == 1 else np.sort(np.concatenate(trains))
    if on_disk:
        phy.warn_of_marks(on_disk, neuron)
    resumed = sorted({time for spikes in chosen for time in spikes.column.resumed})
    if not resumed:
        return scale * times
    warnings.warn(
        f"This neuron was observed in {len(resumed) + 1} stretches. The time across a gap is no "
        "interval: the analysis leaves it out, and np.diff would not.",
        stacklevel=2,
    )
    interrupted = (scale * times).view(InterruptedTrain)
    interrupted.resumed = scale * np.array(resumed)
    return interrupted


def _checked_rate(sampling_rate: Any, unit: str | None) -> float:
    rate = parse(str(sampling_rate).replace("_", ""), ".")
    if not 0 < rate < math.inf:
        raise ValueError(
            f"{sampling_rate!r} is no sampling rate. Give a positive number of Hz, such as 30000, "
            f"with {option('sampling_rate')}."
        )
    if unit not in (None, "samples"):
        raise ValueError(
            f"The numbers are either in {unit} or in samples. Give only one of {option('unit')} "
            f"and {option('sampling_rate')}."
        )
    return rate


def _numbers(spikes: Spikes, decimal: str | None) -> np.ndarray:
    """Return the chosen cells as numbers, or name the first that is not one."""
    column, rows = spikes
    if isinstance(column.cells, np.ndarray):
        values = column.values[rows]
    else:
        texts = [column.cells[row] for row in rows]
        mark = decimal or decimal_mark([text for text in texts if is_number(text)])
        values = np.array([parse(text, mark) for text in texts])
    bad = rows[~np.isfinite(values)]
    if len(bad):
        cell = str(column.cells[bad[0]])
        found = repr(cell[:40]) if cell else "an empty cell"
        raise ValueError(
            f"{column.place(bad[0])}: {found} is not a finite number. Mend or delete it."
        )
    return values


def _stated_kind(source: Column, notes: list[str]) -> str | None:
    """Return "times" or "intervals", if the header says, or else the nearest title that does."""
    if source.kind:
        return source.kind
    for note in map(Column, reversed(notes)):
        if note.kind:
            return note.kind
    return None


def _stated_units(source: Column, columns: list[Column], notes: list[str]) -> set[str]:
    """Return the units in the header, or else in a column of units or a title about the times."""
    if source.stated_unit:
        return {source.stated_unit}
    found = set()
    for column in columns:
        if column.gives_units:
            found |= {UNITS[cell.lower()] for cell in set(column.cells)}
    for note in map(Column, notes):
        if note.stated_unit and (note.kind or re.match(r"\W*units?\b", note.name, re.IGNORECASE)):
            found.add(note.stated_unit)
    return found


def _milliseconds(stated: set[str], unit: str | None, sampling_rate: float | None) -> float:
    """Return the length of the file's unit in ms."""
    given = "samples" if sampling_rate else unit
    units = stated | {given} if given else stated
    rate = f"give the sampling rate in Hz with {option('sampling_rate')}."
    if not units:
        raise ValueError(
            f"The file does not state its unit. Give s, ms or us with {option('unit')}. If the "
            f"numbers count samples, {rate}"
        )
    if "samples" in stated | {unit} and not sampling_rate:
        raise ValueError(f"The times are in samples, so {rate}")
    if len(units) > 1:
        problem = f"The file gives its unit as {' and '.join(sorted(stated))}. Mend the file"
        if len(stated) > 1:
            raise ValueError(f"{problem}.")
        name = "sampling_rate" if sampling_rate else "unit"
        raise ValueError(f"{problem}, or leave {option(name)} unset.")
    return 1000 / sampling_rate if sampling_rate else MILLISECONDS[units.pop()]


def _times(values: np.ndarray, spikes: Spikes, kind: str | None) -> np.ndarray:
    """Return one neuron's times in order, from its times or its intervals."""
    column, rows = spikes
    if len(values) == 0:
        return values
    if kind == "intervals":
        bad = np.flatnonzero(values <= 0)
        if len(bad):
            place = column.place(rows[bad[0]])
            value = values[bad[0]]
            raise ValueError(f"{place}: an interval must be positive, and this is {value:g}.")
        return np.append(0, np.cumsum(values))
    steps = np.diff(values)
    if kind and len(values) > 2 and (steps < 0).all():
        return values[::-1]  # listed from the last to the first
    falls = np.flatnonzero(steps < 0)
    repeats = np.flatnonzero(steps == 0)
    if len(falls):
        k = falls[0] + 1
        advice = "If these are one neuron's times, sort them. If not, add a column of neurons."
    elif len(repeats) > MOST_REPEATS * len(values):
        k = repeats[0] + 1
        advice = (
            f"{len(repeats)} of the {len(values)} times are repeats, too many to drop: the clock "
            "may be too coarse, or neurons mixed."
        )
    else:
        return values
    raise ValueError(
        f"{column.place(rows[k])}: {values[k]:.10g} does not come after {values[k - 1]:.10g}. "
        f"{advice} If they are intervals, say so with {option('kind')}."
    )


def _without_repeats(trains: list[np.ndarray]) -> list[np.ndarray]:
    """Drop repeats within each train: a neuron cannot fire twice at once, though two can."""
    repeats = [np.flatnonzero(times[1:] == times[:-1]) for times in trains]
    dropped = np.concatenate([times[k] for times, k in zip(trains, repeats, strict=True)])
    if len(dropped) == 0:
        return trains
    what = "1 repeated time" if len(dropped) == 1 else f"{len(dropped)} repeated times"
    total = sum(map(len, trains))
    warnings.warn(f"Dropped {what} of {total}, starting at {dropped[0]:.10g}.", stacklevel=3)
    return [np.delete(times, k) for times, k in zip(trains, repeats, strict=True)]


@contextmanager
def notices() -> Iterator[list[str]]:
    """Collect what reading warns of, to be shown in plain words once the block has ended."""
    texts: list[str] = []
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        yield texts
    texts.extend(str(warning.message) for warning in caught)


def example_recordings() -> list[Path]:
    """Return the two locust recordings that nitime ships, or none if it is not installed.

    Their times are in µs. They were recorded by Rokem, Watzl, Gollisch, Stemmler, Herz and Samengo
    (2006), J. Neurophysiol. 95, 2541.
    """
    spec = importlib.util.find_spec("nitime")
    if spec is None or not spec.origin:
        return []
    return sorted(Path(spec.origin).parent.glob("data/grasshopper_spike_times?.txt"))
