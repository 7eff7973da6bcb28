"""A column of a recording's file, and what its header says."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from labutil.files.written_numbers import is_number, parse

_SPELLINGS = {
    "s": "s sec secs second seconds",
    "ms": "ms msec msecs millisecond milliseconds",
    "us": "us µs μs usec µsec μsec microsecond microseconds",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
MILLISECONDS = {"s": 1000.0, "ms": 1.0, "us": 0.001}
_WORDS = {
    "other units": "ns min minutes h hours hz mv",
    "samples": "sample samples frame frames tick ticks",
    "times": "t time times timestamp timestamps spiketime spiketimes zeit temps tiempo",
    "intervals": "isi isis interval intervals interspike dt",
    "spikes": "spike spikes spk spiketime spiketimes spiketrain spiketrains",
    "neurons": "neuron neurons cell cells unit units cluster clusters sender senders node nodes "
    "gid gids nid",
    # Two of these may each have a neuron of the same number.
    "groups": "channel channels trial trials electrode electrodes tetrode shank probe population "
    "session animal subject sweep",
    # What is measured or noted for each spike says nothing of whose it is.
    "measures": "amplitude amplitudes amp amps peak height width duration voltage mv uv µv μv snr "
    "hz note notes comment comments remark stim stimulus condition quality valid flag burst phase",
}
ANONYMOUS = {"id", "ids", "i", "index"}  # headers that do not say what they number
FEWEST_BINS = 10
_SETTING = re.compile(r"[:=]\s*[-+]?\d")  # as in "dt = 0.1 ms", which heads no column


def words_of(text: str) -> list[str]:
    """Return the words of a header in lower case, without an "s" that does not mean seconds.

    >>> words_of("spikeTimes_ms"), words_of("cell's spike(s) time")
    (['spike', 'times', 'ms'], ['cell', 'spike', 'time'])
    """
    text = re.sub(r"(?<=[a-z]{3})\(s\) ", " ", text)
    text = re.sub(r"'s\b|(?<=[a-z])(?=[A-Z])", " ", text)
    return re.findall(r"[^\W\d_]+", text.lower())


def unit_in(header: str) -> str | None:
    """Return the unit that a header states, unless it goes with a value.

    >>> unit_in("time (ms)"), unit_in("t_s"), unit_in("times, 10 s of cell 3"), unit_in("time")
    ('ms', 's', None, None)
    """
    if _SETTING.search(header):
        return None
    without_quantities = re.sub(r"(?<![\w.])\d[\d.,]*\s*[^\W\d_]+", " ", header)
    words = words_of(without_quantities)
    found = {UNITS[word] for word in words if word in UNITS}
    return found.pop() if len(found) == 1 else None


def speaks_of(header: str, subject: str) -> bool:
    """Return whether a header has a word for a subject, such as "neurons" or "samples"."""
    return not set(words_of(header)).isdisjoint(_WORDS[subject].split())


def label_of(cell: object) -> str:
    """Return a neuron's name, in which 3, 03 and 3.0 are the same, and case does not count."""
    text = str(cell).strip()
    if text.isdecimal():
        return text.lstrip("0") or "0"  # a float would round a long id
    value = _any_number(text)
    if np.isfinite(value):
        return f"{value:.15g}"
    return "" if text.lower() == "nan" else text.casefold()


def _any_number(text: str) -> float:
    return parse(text, "," if text.rfind(",") > text.rfind(".") else ".")


def is_binned(values: np.ndarray) -> bool:
    """Return whether numbers are counts of spikes in bins: 0 and 1, or small and mostly 0."""
    if values.size < FEWEST_BINS or not 0 == values.min() < values.max() < 10:
        return False
    mostly_zero = 2 * np.count_nonzero(values) < values.size
    return bool((values.max() == 1 or mostly_zero) and (values % 1 == 0).all())


def describe_bins(title: str, counts: np.ndarray) -> str:
    """Return the refusal of counts in bins."""
    trials, bins = sorted(np.atleast_2d(counts).shape)
    what = "0 and 1" if counts.max() == 1 else "spike counts"
    if trials > 1:
        what = f"{trials} trials of {what}"
    return (
        f"{title} holds {what} in {bins} bins, not spike times. Save the times of the bins that "
        "hold a spike."
    )


@dataclass(frozen=True, eq=False)
class Column:
    """A column of a table, a row that holds a train, or an array."""

    name: str
    cells: Sequence[str] | np.ndarray = ()  # text, or an array of numbers
    lines: Sequence[int] = ()  # of the file, for each cell; none in an array
    path: str = ""  # the variable that it comes from, such as "session.units.times"
    neuron: str | None = None  # its label, if it is one of several trains with the same path
    unit: str | None = None  # if the format states one
    problem: str = ""  # why it cannot be read as spike times
    resumed: Sequence[float] = ()  # when its recording began again, after each gap

    @property
    def title(self) -> str:
        return self.path or self.name

    def place(self, row: int) -> str:
        """Return where a cell is in the file, for a message."""
        if len(self.lines) > 1:
            return f"Line {self.lines[row]}"
        if self.lines:
            return f"Line {self.lines[0]}, value {row + 1}"
        return f"Value {row + 1}"

    @cached_property
    def kind(self) -> str | None:
        """Whether the name says "times" or "intervals"."""
        if _SETTING.search(self.name):
            return None
        for kind in ("intervals", "times"):
            if speaks_of(self.name, kind):
                return kind
        return None

    @property
    def stated_unit(self) -> str | None:
        """The unit that the format or the name states: s, ms, us or samples."""
        counts_samples = speaks_of(self.name, "samples") and not re.search(r"\d", self.name)
        return self.unit or unit_in(self.name) or ("samples" if counts_samples else None)

    @property
    def foreign_unit(self) -> str | None:
        """A unit in the name that is not one of ours, such as minutes."""
        found = [word for word in words_of(self.name)[1:] if speaks_of(word, "other units")]
        return found[0] if found and not unit_in(self.name) else None

    @cached_property
    def values(self) -> np.ndarray:
        """The cells as numbers or NaN, with either decimal mark: enough to tell what they are."""
        try:
            return np.asarray(self.cells, dtype=float)
        except ValueError:
            numbers = {cell: _any_number(cell) for cell in set(self.cells)}
            return np.array([numbers[cell] for cell in self.cells])

    @cached_property
    def has_numbers(self) -> bool:
        return isinstance(self.cells, np.ndarray) or any(map(is_number, set(self.cells)))

    @cached_property
    def unpadded_length(self) -> int:
        """The length without the empty cells or NaN that fill it up to a longer neighbour."""
        if isinstance(self.cells, np.ndarray):
            filled = ~np.isnan(self.values)
            return len(filled) - int(filled[::-1].argmax()) if filled.any() else 0
        length = len(self.cells)
        while length and self.cells[length - 1].lower() in ("", "nan", "na"):
            length -= 1
        return length

    @cached_property
    def labels(self) -> tuple[list[str], np.ndarray]:
        """The different cells as names of neurons, and each row's place among those."""
        if isinstance(self.cells, np.ndarray):
            distinct = np.unique(self.cells)
            return list(map(label_of, distinct)), np.searchsorted(distinct, self.cells)
        label_of_cell = {cell: label_of(cell) for cell in dict.fromkeys(self.cells)}
        labels = list(dict.fromkeys(label_of_cell.values()))
        place_of_label = {label: place for place, label in enumerate(labels)}
        places = [place_of_label[label_of_cell[cell]] for cell in self.cells]
        return labels, np.array(places, dtype=int)

    @cached_property
    def variety(self) -> float:
        """The share of the cells that differ from all before them. Padding does not count."""
        cells = self.cells[: self.unpadded_length]
        distinct = np.unique(cells) if isinstance(cells, np.ndarray) else set(cells)
        return len(distinct) / len(cells) if len(cells) else 1

    @property
    def is_repetitive(self) -> bool:
        """Whether each value comes twice or more on average, as labels do."""
        return self.variety <= 0.5

    @cached_property
    def has_fractions(self) -> bool:
        return bool((np.floor(self.values) < self.values).any())

    @cached_property
    def rises(self) -> bool:
        values = self.values[: self.unpadded_length]
        return bool((values[1:] >= values[:-1]).all())

    @cached_property
    def gives_units(self) -> bool:
        """Whether every cell is a unit, such as "ms"."""
        return not self.has_numbers and all(cell.lower() in UNITS for cell in set(self.cells))

    @cached_property
    def counts_rows(self) -> bool:
        """Whether the cells count up in ones, from 0 or from 1."""
        if len(self.cells) == 0 or self.values[0] not in (0, 1):
            return False
        return bool((np.diff(self.values) == 1).all())

    @cached_property
    def _is_quantity(self) -> bool:
        if self.gives_units or speaks_of(self.name, "measures"):
            return True
        return self.has_numbers and bool(self.kind or unit_in(self.name))

    @cached_property
    def names_neurons(self) -> bool:
        """Whether this is headed as neurons or, with no header, holds a few labels many times."""
        if self._is_quantity:
            return False
        if speaks_of(self.name, "neurons") or speaks_of(self.name, "groups"):
            if re.search(r"\d", self.name) or self.has_fractions:  # "cell 3" may head its train
                return self.is_repetitive
            return True
        is_anonymous = set(words_of(self.name)) <= ANONYMOUS
        return is_anonymous and not self.has_fractions and self.is_repetitive

    @cached_property
    def may_name_neurons(self) -> bool:
        """Whether the cells could be labels, whatever the header calls them."""
        if self.names_neurons:
            return True
        if self._is_quantity:
            return False
        if not self.has_numbers:
            return self.variety < 1 or not any(re.search(r"\d", cell) for cell in self.cells)
        if self.has_fractions:
            return self.variety <= (0.9 if speaks_of(self.name, "neurons") else 0.5)
        # Times and measurements repeat by chance, but are seldom as small as ids.
        is_small = np.nanmax(self.values, initial=0) < len(self.cells) and not self.rises
        return self.variety <= 0.9 or (self.variety < 1 and is_small)
