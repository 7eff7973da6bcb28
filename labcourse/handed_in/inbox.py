"""Every file that was ever handed in, kept with the results so that a later batch adds to them."""

import json
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from labcourse.handed_in.batches import read_batch
from labcourse.writing import digest, replace_file


@dataclass(frozen=True)
class File:
    """One version of a file that was handed in. Its contents are stored under its digest."""

    source: str  # the folder or zip of its batch
    path: str
    handed_in_as: str  # its path, or that of the zip that it came in
    digest: str  # empty if it could not be read
    problem: str  # why not
    batch: int  # counts up with each run that brings something new
    time: float
    gone: bool = False  # from its folder or zip, which has been graded again since

    @property
    def key(self) -> str:
        return f"{self.path}\n{self.digest}"


def stored_name(data: bytes) -> str:
    return digest(data)[:32]


class Inbox:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._index = folder / "index.json"
        stored = json.loads(self._index.read_bytes()) if self._index.exists() else []
        self.files = [File(**fields) for fields in stored]

    def stored(self, file: File) -> Path:
        return self._folder / file.digest

    def read(self, file: File) -> bytes | None:
        return self.stored(file).read_bytes() if file.digest else None

    def add(self, source: Path, names: list[str]) -> None:
        """Take in a batch. Nothing is dropped, since a new download may have an old one's name."""
        origin = str(source.resolve())
        batch = 1 + max((file.batch for file in self.files), default=0)
        fresh: dict[str, File] = {}
        for found in read_batch(source, names):
            name = "" if found.data is None else stored_name(found.data)
            file = File(
                origin, found.path, found.handed_in_as, name, found.problem, batch, found.time
            )
            if found.data is not None and not self.stored(file).exists():
                replace_file(self.stored(file), found.data)
            fresh[file.key] = file

        known = {file.key for file in self.files}
        kept = []
        for file in self.files:
            if file.key in fresh:
                kept.append(replace(file, gone=False))
            elif file.source == origin:
                kept.append(replace(file, gone=True))
            else:
                kept.append(file)
        self.files = kept + [file for file in fresh.values() if file.key not in known]
        replace_file(self._index, json.dumps([asdict(file) for file in self.files]))
