"""The files that lie beside a notebook when it is run."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from pathlib import PurePosixPath

from labcourse.handed_in.inbox import File
from labcourse.handed_in.paths import PLATFORM_PREFIX, delivery_of, folders_of
from labcourse.rosters.roster import Student

LONGEST_NAME = 240  # bytes; file systems allow 255


class HelperFiles:
    """Finds the files that go with each notebook.

    `owners` gives each file's student, if it has one, and `by_path` the one whom its path names.
    A notebook's *home* is its folder. A *delivery* is what was handed in at one time, where a
    platform puts everybody's files into one folder and tells them apart by a prefix.
    """

    def __init__(
        self,
        notebooks: list[File],
        owners: Mapping[File, Student | None],
        by_path: Mapping[File, Student | None],
    ) -> None:
        self._notebooks = notebooks
        self._owners = owners
        self._by_path = by_path
        self._homes = {_home(notebook) for notebook in notebooks}
        self._below: dict[str, list[File]] = defaultdict(list)
        for file in owners:
            if file.digest:
                for folder in folders_of(file.path):
                    self._below[folder].append(file)

    def beside(self, notebook: File) -> dict[str, File]:
        """Return the files in a notebook's folder and below, by the names that its code uses.

        Of several with one name, it gets the newest that did not come with another attempt.
        """
        next_batch = self._next_attempt(notebook)
        delivery = _delivery(notebook, notebook)

        def preference(file: File) -> tuple[int, ...]:
            came_with_it = _delivery(file, notebook) == delivery
            came_before_next_attempt = file.batch < next_batch
            return came_with_it, came_before_next_attempt, not file.gone, file.batch

        below = [file for file in self._below[_home(notebook)] if file.path != notebook.path]
        own = [file for file in below if self._goes_with(file, notebook)]
        by_name = {}
        for file in sorted(own, key=preference):  # the best comes last, and replaces the others
            for name in _names(file, notebook):
                by_name[name] = file
        return by_name

    def _next_attempt(self, notebook: File) -> float:
        """Return the batch in which the same student next handed in a notebook at this place."""
        batches = [
            other.batch
            for other in self._notebooks
            if other.batch > notebook.batch
            and self._owners[other] == self._owners[notebook]
            and _home(other) == _home(notebook)
        ]
        return min(batches, default=math.inf)

    def _goes_with(self, file: File, notebook: File) -> bool:
        """Judge by the file's owner, or else by its delivery, or else by the nearest notebook."""
        owner = self._owners[file]
        if owner:
            return owner in (self._owners[notebook], self._by_path[notebook])
        if _delivery(notebook, notebook) and _delivery(file, notebook):
            return _delivery(file, notebook) == _delivery(notebook, notebook)
        nearest_home = max(self._homes.intersection(folders_of(file.path)), key=len)
        return nearest_home == _home(notebook) and file.source == notebook.source


def _home(notebook: File) -> str:
    return folders_of(notebook.path)[-1]


def _parts(file: File, notebook: File) -> tuple[str, ...]:
    return PurePosixPath(file.path).relative_to(_home(notebook)).parts


def _delivery(file: File, notebook: File) -> str:
    return delivery_of(_parts(file, notebook)[0])


def _names(file: File, notebook: File) -> list[str]:
    """Return a file's path from a notebook's folder, as it was before a platform renamed it."""
    top, *rest = _parts(file, notebook)
    tops = [top]
    prefix = PLATFORM_PREFIX.match(top)
    if prefix and _delivery(notebook, notebook):
        tops = [top[prefix.end() :]]
        if prefix["canvas"]:  # it numbers a name that the student has used before
            tops.append(re.sub(r"-\d+(\.\w+)?$", r"\1", tops[0]))
    return [_writable([name, *rest]) for name in tops]


def _writable(parts: list[str]) -> str:
    """Return a relative path that any system can hold."""
    plain = [re.sub(r'[\\:*?"<>|\x00-\x1f]', "_", part) for part in parts if part.strip(".")]
    short = [part.encode()[-LONGEST_NAME:].decode(errors="ignore") for part in plain]
    return "/".join(short) or "unnamed"
