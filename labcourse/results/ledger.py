"""Sheets that labutil writes and a teacher edits: which cells have been changed, and from what.

Each row ends in a key, under which the row is kept as it was written. So an edit is known for
what it is after sorting, after Excel has spoilt the ids, and in a copy from an earlier run.
"""

import json
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from labcourse.common.decimals import parse
from labcourse.results.sheets import Line, Sheet, read_sheet, same_text
from labcourse.writing import csv_bytes, digest, replace_file, xlsx_bytes

SUFFIXES = (".csv", ".xlsx")
_UNREADABLE = (".xls", ".xlsm", ".xlsb", ".ods", ".numbers", ".txt", ".tsv")
_LOST_LETTERS = re.compile(r"(?<!\S)(\?{4}|\?{2,}[,.]? \?{2})")
_EXCEL_ERROR = re.compile(r"#[\w¿]+[?!]")  # as #NAME?, in any language
LONGEST_CELL = 30_000  # characters; Excel holds 32,767


class Change(NamedTuple):
    """The cells of one row that a teacher has changed."""

    place: str  # for a message
    row: str  # what the row is about, the same in every run
    before: dict[str, str]  # every cell as labutil wrote it, by header
    typed: dict[str, str]  # the cells that now differ
    is_latest: bool  # whether the row was last written as `before`


def number(text: str) -> float:
    """Return a number with a point or a comma, or NaN."""
    return parse(text, "," if "," in text else ".")


class Ledger:
    """One table, kept as NAME.csv and NAME.xlsx. `state` is changed in place."""

    def __init__(self, folder: Path, name: str, state: dict[str, Any]) -> None:
        self._folder = folder
        self._name = name
        self._state = state
        state.setdefault("rows", {})  # by key: what each row ever written is about, and its cells
        state.setdefault("latest", {})  # each row's newest key
        state.setdefault("digests", {})  # of the two files, as they were written
        state.setdefault("columns", [])  # the headers that the teacher added
        state.setdefault("added", {})  # each row's cells under those
        self.notes: list[str] = []
        self._edited: list[Path] = []

    def changes(
        self, ours: list[str], words: list[str], find: Callable[[Line], str]
    ) -> Iterator[Change]:
        """Yield the changes in our columns, and keep what is in the teacher's own.

        `find` says what a row with no key is about, and `words` help to tell an encoding.
        """
        self._look_for_copies()
        own_cells: dict[tuple[str, str], str] = {}
        for suffix in SUFFIXES:
            path = self._folder / f"{self._name}{suffix}"
            as_written = self._state["digests"].get(path.name)
            if not path.exists() or digest(path.read_bytes()) == as_written:
                continue
            sheet = read_sheet(path, ours, [*ours, *words])
            self._edited.append(path)
            if sheet.encoding:
                self.notes.append(f"{path.name} is not in UTF-8, and was read as {sheet.encoding}.")
            known = ours + self._state["columns"]
            self._state["columns"] += [column for column in sheet.header if column not in known]
            changes = [self._change(line, sheet, ours, find) for line in sheet.lines]
            if not all(change.is_latest for change in changes):
                self.notes.append(
                    f"{path.name} was saved from an earlier run's sheet. What you typed is taken "
                    "in, but not a cell that you put back as it was. Open it afresh, and look."
                )
            for change in changes:
                for column in [column for column in change.typed if column not in ours]:
                    text = change.typed.pop(column)
                    require_agreement(own_cells, (change.row, column), text, change.place)
                    self._state["added"].setdefault(change.row, {})[column] = text
                self._drop_deleted_columns(change.before, sheet, ours)
                yield change

    def _look_for_copies(self) -> None:
        ours = [f"{self._name}{suffix}" for suffix in SUFFIXES]
        for path in sorted(self._folder.glob("*.*")):
            if path.name in ours or not path.name.lower().startswith(self._name):
                continue
            if path.stem.lower() == self._name and path.suffix.lower() in _UNREADABLE:
                raise ValueError(
                    f"{path} cannot be read back. Save it as {ours[1]} or {ours[0]}, and then move "
                    "it out of this folder."
                )
            if path.suffix.lower() in SUFFIXES + _UNREADABLE:
                self.notes.append(f"{path.name} was not read. Only {' and '.join(ours)} are.")

    def _change(
        self, line: Line, sheet: Sheet, ours: list[str], find: Callable[[Line], str]
    ) -> Change:
        key = line.cells.get("key", "")
        if key not in self._state["rows"]:
            key = self._lost_key(line, find)
        row, before = self._state["rows"][key]
        typed = _typed(line, before, sheet, ours)
        return Change(line.place, row, before, typed, key == self._state["latest"][row])

    def _lost_key(self, line: Line, find: Callable[[Line], str]) -> str:
        """Return the key of a line that has none, as in format 1, if only one can be meant."""
        about = line.cells.get("key") or find(line)
        keys = [key for key, (row, _) in self._state["rows"].items() if row == about]
        if not keys:
            raise ValueError(
                f"{line.place} is not one of labutil's rows, and would be lost. Move it to a file "
                "of your own, or restore its key."
            )
        if len(keys) > 1:
            raise ValueError(
                f"{line.place} has lost its key, or is from before an upgrade, so what you typed "
                "cannot be told from old marks. Move this file out of the folder, run this again, "
                "and copy your entries into the new one."
            )
        return keys[0]

    def _drop_deleted_columns(self, before: dict[str, str], sheet: Sheet, ours: list[str]) -> None:
        deleted = set(before) - set(sheet.header) - set(ours)
        self._state["columns"] = [c for c in self._state["columns"] if c not in deleted]

    def files(self, header: list[str], rows: dict[str, list[Any]]) -> dict[Path, bytes]:
        """Note these rows as written, and return the files to write. The key is added to each."""
        for path in self._edited:  # keep their file as it was, with its colours and widths
            data = path.read_bytes()
            copy_name = f"{digest(data)[:8]}-{path.name}"
            replace_file(self._folder / "state" / "edited" / copy_name, data)
        columns = [*header, *self._state["columns"]]
        table: list[list[Any]] = [[*columns, "key"]]
        for row, values in rows.items():
            added = self._state["added"].get(row, {})
            values = [_fitted(value) for value in values]
            values += [added.get(column, "") for column in self._state["columns"]]
            texts = ["" if value is None else str(value) for value in values]
            key = self.remember(row, dict(zip(columns, texts, strict=True)))
            table.append([*values, key])
        files = {
            self._folder / f"{self._name}.csv": csv_bytes(table),
            self._folder / f"{self._name}.xlsx": xlsx_bytes(table),
        }
        self._state["digests"] = {path.name: digest(data) for path, data in files.items()}
        return files

    def remember(self, row: str, cells: dict[str, str]) -> str:
        """Keep a row as it is shown, and return its key."""
        key = "k" + digest(json.dumps([row, cells]).encode())[:14]
        self._state["rows"][key] = row, cells
        self._state["latest"][row] = key
        return key


def _typed(line: Line, before: dict[str, str], sheet: Sheet, ours: list[str]) -> dict[str, str]:
    """Return the cells of a line that differ from what was written there."""
    typed = {}
    for column, text in line.cells.items():
        if column == "key" or (column in ours and column not in before):
            continue
        written = before.get(column, "")
        is_same_number = column in ours and number(text) == number(written)
        if not (is_same_number or same_text(text, written, lossy=sheet.is_lossy)):
            _require_unspoilt(text, column, line, sheet)
            typed[column] = text
    return typed


def _require_unspoilt(text: str, column: str, line: Line, sheet: Sheet) -> None:
    """Refuse a comment that Excel has spoilt, before it reaches a student."""
    if column != "comment":
        return
    if sheet.is_lossy and _LOST_LETTERS.search(text):
        raise ValueError(
            f"{line.place}: the comment {text[:40]!r} seems to have lost its letters when it was "
            "saved. Type it again, and save as 'CSV UTF-8' or work in the .xlsx file."
        )
    if _EXCEL_ERROR.fullmatch(text):
        raise ValueError(
            f"{line.place}: the comment is {text!r}, since it was taken for a formula. Type it "
            "again, with no -, + or = at the start."
        )


def require_agreement(seen: dict[Any, Any], cell: Any, value: Any, place: str) -> None:
    """Refuse two different entries for one cell, as in the CSV file and in the workbook."""
    earlier, earlier_place = seen.setdefault(cell, (value, place))
    if earlier != value:
        raise ValueError(
            f"{place} has {value!r} where {earlier_place.replace('Line', 'line', 1)} has "
            f"{earlier!r}. Make them agree."
        )


def _fitted(value: Any) -> Any:
    """Cut text that is too long for a cell."""
    if isinstance(value, str) and len(value) > LONGEST_CELL:
        return value[:LONGEST_CELL] + " [The rest is in written.html.]"
    return value
