"""Which numbers of a file are one neuron's spikes. Two neurons are merged only on request."""

import re
import warnings
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from labcourse.common.tables import option
from labutil.files.arrays import OBJECT
from labutil.files.columns import (
    MILLISECONDS,
    Column,
    describe_bins,
    is_binned,
    label_of,
    speaks_of,
)

ALL = "all"  # as a neuron: every spike in the file
SHORTEST_AXIS = 50  # fewer times may be evenly spaced by chance
LONGEST_STEP = 2  # ms: a trace sampled more coarsely would miss its spikes
MOST_LISTED = 20  # columns or neurons, in a message

Labels = tuple[str, ...]  # a neuron, with a label from each column that says whose a spike is


class Spikes(NamedTuple):
    """The rows of a column that hold one neuron's numbers."""

    column: Column
    rows: np.ndarray


def choose_spikes(columns: list[Column], column: str | int | None, neuron: Any) -> list[Spikes]:
    """Return where the spikes are: in one place, unless all neurons are asked for."""
    _refuse_bins(columns)
    wanted = None
    if neuron is not None:
        wanted = "/".join(label_of(part) for part in str(neuron).split("/"))
    if column is None and wanted is not None:
        headed = [c for c in columns if label_of(c.name) == wanted and c.neuron is None]
        if len(headed) == 1 and not any(c.names_neurons for c in columns):
            column = headed[0].title  # each neuron has a column under its name
            wanted = None

    pool = columns if column is None else _named(columns, column)
    chosen = pool[0] if len(pool) == 1 else _likeliest(pool, columns)
    if chosen.neuron is None:
        _require_readable(chosen)
        return _from_table(chosen, columns, wanted)
    among = pool if wanted is None else columns
    siblings = [c for c in among if c.neuron and c.path == chosen.path]
    trains = _from_trains(siblings, wanted)
    for train in trains:
        _require_readable(train)
    return [_whole(train, columns) for train in trains]


def _whole(column: Column, columns: list[Column]) -> Spikes:
    """Return all of a column, but for any padding up to the length of those beside it."""
    length = column.unpadded_length if len(columns) > 1 else len(column.cells)
    return Spikes(column, np.arange(length))


def _require_readable(column: Column) -> None:
    if column.problem:
        raise ValueError(column.problem)
    if column.foreign_unit:
        raise ValueError(f"{column.name!r} is in {column.foreign_unit}. Convert it to s, ms or µs.")
    if is_binned(column.values):
        raise ValueError(describe_bins(_called(column), column.values))


def _refuse_bins(columns: list[Column]) -> None:
    """Refuse a file that is all one matrix of counts, so that a row is not asked for in vain."""
    is_matrix = len(columns) > 1 and len({len(column.cells) for column in columns}) == 1
    if is_matrix and all((column.values[:50] < 10).all() for column in columns):
        counts = np.array([column.values for column in columns])
        if is_binned(counts):
            raise ValueError(describe_bins("The file", counts))


def _called(column: Column) -> str:
    return repr(column.title) if column.title else "The column"


def _one_of_each(columns: list[Column]) -> list[Column]:
    """Return the columns, with the first readable train of a variable standing for the rest."""
    firsts: dict[object, Column] = {}
    for column in columns:
        key = column if column.neuron is None else column.path
        if key not in firsts or len(firsts[key].cells) == 0:
            firsts[key] = column
    return list(firsts.values())


def _listing(columns: list[Column]) -> str:
    entries = []
    for column in _one_of_each(columns)[:MOST_LISTED]:
        number = columns.index(column) + 1
        if column.neuron and column.path:
            entries.append(column.path)  # the number would stand for its first train alone
        elif column.title:
            entries.append(f"{number} ({column.title[:40]})")
        else:
            entries.append(str(number))
    return ", ".join(entries)


def _named(columns: list[Column], wanted: str | int) -> list[Column]:
    key = str(wanted).strip().casefold()
    named = [column for column in columns if column.title.casefold() == key]
    named = named or [column for column in columns if column.name.casefold() == key]
    named = named or [column for k, column in enumerate(columns, 1) if str(k) == key]
    if named:
        return named
    if all(column.neuron and not column.path for column in columns):
        raise ValueError(f"The file has a train in each row. Choose with {option('neuron')}.")
    raise ValueError(f"There is no one column {wanted!r}. The columns are: {_listing(columns)}.")


def _likeliest(pool: list[Column], columns: list[Column]) -> Column:
    """Return the only column that could hold the spikes, or say what stands in the way."""
    pool = _one_of_each(pool)
    if len(pool) == 1:
        return pool[0]
    axes = [column for column in pool if _is_time_axis(column, pool)]
    numeric = [column for column in pool if column.has_numbers and column not in axes]
    problems = [column.problem for column in pool if column.problem]
    # An unreadable array may be the spikes. An object is likelier a date or a name.
    is_doubtful = bool(axes) or any(not problem.endswith(OBJECT) for problem in problems)
    for found in _shortlists(numeric, is_doubtful):
        if len(found) == 1 and not (found[0].name and found[0].names_neurons):
            return found[0]
    if axes:
        bins = [c for c in numeric if len(c.cells) == len(axes[0].cells) and is_binned(c.values)]
        problems += [describe_bins(_called(c), c.values) for c in bins]
        problems.append(f"{_called(axes[0])} rises in equal steps, like the clock of a trace.")
    question = f"Which column holds the spikes? Choose with {option('column')} from:"
    raise ValueError(" ".join([*problems[:3], question, f"{_listing(columns)}."]))


def _shortlists(columns: list[Column], is_doubtful: bool) -> Iterator[list[Column]]:
    """Yield the columns that are likeliest by their names, and then by their numbers."""
    times = [column for column in columns if column.kind == "times"]
    yield [column for column in times if speaks_of(column.title, "spikes")]
    # A variable "spikes" outranks "stimulus_times", unless it has an entry for each of those times.
    lengths = {len(column.cells) for column in times}
    named = [c for c in columns if c.path and speaks_of(c.name, "spikes") and _could_be_times(c)]
    yield [column for column in named if column.neuron or len(column.cells) not in lengths]
    yield times
    yield [column for column in columns if column.kind]
    if is_doubtful:
        return
    yield columns
    unlabelled = [c for c in columns if not c.names_neurons and not c.counts_rows]
    yield unlabelled
    if any("." not in column.path and _could_be_times(column) for column in unlabelled):
        # The rest of a struct beside a plain variable is its settings.
        yield [c for c in unlabelled if "." not in c.path or c.neuron or _could_be_times(c)]


def _could_be_times(column: Column) -> bool:
    is_long = len(column.cells) > 2 or column.neuron is not None
    return is_long and column.rises and not column.may_name_neurons and not column.counts_rows


def _is_time_axis(column: Column, columns: list[Column]) -> bool:
    """Return whether a column is the even clock of something else in the file."""
    if column.neuron or len(column.cells) < SHORTEST_AXIS or speaks_of(column.name, "spikes"):
        return False
    if column.kind != "times" and not (column.path and column.name):
        return False
    steps = np.diff(column.values)
    if not np.ptp(steps) < 0.01 * steps[0]:
        return False
    step = steps[0] * MILLISECONDS.get(str(column.stated_unit), 0)  # ms, or 0 if unknown
    others = [other for other in columns if other is not column]
    if any(other.problem or other.neuron or _counts_spikes(other) for other in others):
        return True
    return step <= LONGEST_STEP and any(map(_is_signal, others))


def _counts_spikes(column: Column) -> bool:
    is_named = speaks_of(column.name, "spikes") and not column.names_neurons
    return is_named and is_binned(column.values)


def _is_signal(column: Column) -> bool:
    if not column.has_numbers or column.kind == "intervals" or column.counts_rows:
        return False
    return not column.may_name_neurons


def _which_neuron(names: Sequence[str], wanted: str | None, where: str = "") -> ValueError:
    listing = ", ".join(names[:MOST_LISTED])
    if len(names) > MOST_LISTED:
        listing += f", … {names[-1]}"
    problem = f"There is no neuron {wanted}" if wanted else f"The file holds {len(names)} neurons"
    return ValueError(
        f"{problem}{where}. Choose with {option('neuron')} from: {listing}. To merge them, "
        f"choose {ALL!r}."
    )


def _from_trains(trains: list[Column], wanted: str | None) -> list[Column]:
    """Choose among columns that each hold one neuron's spikes."""
    names = [str(train.neuron) for train in trains]
    places = [str(k) for k in range(len(trains))]
    if wanted is None and len(trains) == 1:
        return trains
    if names.count(str(wanted)) == 1:
        return [trains[names.index(str(wanted))]]
    if wanted in places and set(places).isdisjoint(names):  # so a place cannot pass for an id
        return [trains[int(wanted)]]
    if wanted == ALL:
        return trains
    if len(set(names)) < len(names):
        raise _which_neuron(places, None, " in rows whose labels repeat")
    where = ", one in each row" if trains[0].lines and not wanted else ""
    raise _which_neuron(names, wanted, where)


def _from_table(chosen: Column, columns: list[Column], wanted: str | None) -> list[Spikes]:
    """Choose among the rows of a column, by its *owners*: those that say whose each spike is."""
    owners = [other for other in columns if _may_own(other, chosen)]
    if not owners:
        if wanted not in (None, ALL):
            raise ValueError(f"The file has no column of neurons. Leave {option('neuron')} unset.")
        return [_whole(chosen, columns)]

    neurons, neuron_of_row = _neurons(owners)
    if wanted == ALL and not any(owner.names_neurons for owner in owners):
        return [Spikes(chosen, np.arange(len(chosen.cells)))]
    for owner in owners:
        labels, places = owner.labels
        if owner.names_neurons and "" in labels:
            row = int(np.argmax(places == labels.index("")))
            raise ValueError(f"{chosen.place(row)}: this spike has no neuron.")
    if wanted == ALL:
        order = np.argsort(neuron_of_row, kind="stable")
        ends = np.cumsum(np.bincount(neuron_of_row))[:-1]
        return [Spikes(chosen, rows) for rows in np.split(order, ends)]

    matches = _matches(owners, neurons, wanted)
    rows = np.flatnonzero(np.isin(neuron_of_row, matches, kind="table"))
    if 1 < len(matches) < len(rows):
        mixed = []
        for place, owner in enumerate(owners):
            if len({neurons[k][place] for k in matches}) > 1:
                mixed.append(_called(owner))
        warnings.warn(
            f"This neuron's spikes differ in {' and '.join(mixed)}, and are read as one train.",
            stacklevel=4,
        )
    is_silent = len(rows) == 1 and chosen.cells[rows[0]] == ""
    return [Spikes(chosen, rows[:0] if is_silent else rows)]


def _may_own(other: Column, chosen: Column) -> bool:
    """Return whether another column may say whose the chosen one's spikes are."""
    is_beside = other.path.rpartition(".")[0] == chosen.path.rpartition(".")[0]
    if other is chosen or other.neuron or not is_beside or len(other.cells) != len(chosen.cells):
        return False
    stems = {re.sub(r"\d+", "0", column.name) for column in (other, chosen)}
    is_sibling = len(stems) == 1 and other.name != chosen.name  # as "cell 1" and "cell 2" are
    if not other.may_name_neurons:
        return False
    return not is_sibling or (other.is_repetitive and not chosen.is_repetitive)


def _neurons(owners: list[Column]) -> tuple[list[Labels], np.ndarray]:
    """Return each combination of labels that occurs, and each row's place among those."""
    labels, places = owners[0].labels
    neurons: list[Labels] = [(label,) for label in labels]
    for owner in owners[1:]:
        labels, own_places = owner.labels
        # One number stands for each pair of a combination so far and a label of this column.
        pairs, places = np.unique(places * len(labels) + own_places, return_inverse=True)
        earlier, own = np.divmod(pairs, len(labels))
        neurons = [(*neurons[j], labels[k]) for j, k in zip(earlier, own, strict=True)]
    return neurons, places


def _matches(owners: list[Column], neurons: list[Labels], wanted: str | None) -> list[int]:
    """Return the combinations of labels that make up the one neuron wanted."""

    def names_from(columns: list[Column]) -> list[str]:
        places = [owners.index(column) for column in columns]
        return ["/".join(neuron[k] for k in places) for neuron in neurons]

    ways = _ways_of_naming(owners)
    matches = list(range(len(neurons)))
    if wanted is not None:
        for columns in ways:
            matches = [k for k, name in enumerate(names_from(columns)) if name == wanted]
            if matches:
                break
    names = names_from(ways[0])
    found = list(dict.fromkeys(names[k] for k in matches))
    if len(found) == 1:
        return matches
    headers = [column.name for column in ways[0]]
    where = f" in the column {'/'.join(headers)!r}" if all(headers) else ""
    if not found:
        raise _which_neuron(list(dict.fromkeys(names)), wanted, where)
    raise _which_neuron(found, None, f" called {wanted}{where}" if wanted else where)


def _ways_of_naming(owners: list[Column]) -> list[list[Column]]:
    """Return each set of columns whose labels a user may join into a name, as in "2/1".

    The first set tells the neurons apart. Rows that differ only in other columns are one neuron's.
    """
    certain = [c for c in owners if speaks_of(c.name, "neurons")]
    varied = [c for c in owners if len(c.labels[0]) > 1]
    headed = [c for c in varied if c.names_neurons]
    # Beside the neurons' own column, an unknown one is likelier a stimulus or a measurement.
    if certain:
        telling = [c for c in owners if c.names_neurons or c in certain]
    elif headed:
        telling = [c for c in owners if c in headed or c.is_repetitive]
    else:
        telling = owners
    distinguishing = [c for c in telling if c in varied] or certain[:1] or owners[:1]
    return [distinguishing, headed, telling, owners, certain]
