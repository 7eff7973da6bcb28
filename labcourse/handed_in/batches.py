"""The files in one batch of submissions: a folder tree or a zip, with any zips inside."""

import io
import re
import time
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from labcourse.common.encodings import decode_legacy
from labcourse.writing import encodable

MAX_BYTES = 50_000_000  # of one file
MAX_UNPACKED = 10_000_000_000  # of one zip
_UTF8_FLAG = 0x800
_LITTER = re.compile(
    r"(^|/)(?P<name>\.ipynb_checkpoints|\.virtual_documents|__MACOSX|__pycache__|\.venv|\.git"
    r"|\.DS_Store|\._[^/]*)(/|$)"
)
_TOO_LARGE = f"larger than the limit of {MAX_BYTES // 10**6} MB"
LITTER = "left by an editor or the system, and not part of the work"


class Found(NamedTuple):
    """One file of a batch."""

    path: str  # a zip inside the batch counts as a folder of the same name, less its suffix
    handed_in_as: str  # the same, or the path of the zip that it came in
    time: float
    data: bytes | None
    problem: str = ""  # why there is no data


def read_batch(source: Path, names: list[str]) -> Iterator[Found]:
    """Yield every file. The students' `names` help to decode the file names in an old zip."""
    if source.is_dir():
        files = _in_folder(source)
    elif source.is_file() and zipfile.is_zipfile(source):
        files = _in_zip(source, names)
    else:
        raise ValueError(f"{source} is neither a folder nor a zip file of submissions.")
    for file in files:
        yield from _unpacked(file, names, depth=2)


def _litter(path: str) -> Found | None:
    """Return one entry for a whole folder of litter, such as a virtual environment."""
    match = _LITTER.search(path)
    if match is None:
        return None
    top = path[: match.end("name")]
    return Found(top, top, 0, None, LITTER)


def _in_folder(folder: Path) -> Iterator[Found]:
    for file in sorted(folder.rglob("*")):
        path = encodable(file.relative_to(folder).as_posix())
        litter = _litter(path)
        if litter:
            yield litter
        elif file.is_symlink() and not file.exists():
            yield Found(path, path, 0, None, "a link that leads nowhere")
        elif file.is_symlink() and file.is_dir():
            yield Found(path, path, 0, None, "a link to a folder. Grade that folder too")
        elif file.is_file():
            facts = file.stat()
            if facts.st_size > MAX_BYTES:
                yield Found(path, path, facts.st_mtime, None, _TOO_LARGE)
            else:  # if this fails, the grader's computer is at fault, and the error stops the run
                yield Found(path, path, facts.st_mtime, file.read_bytes())


def _in_zip(file: Path | io.BytesIO, names: list[str]) -> Iterator[Found]:
    """Read a zip in memory. Nothing is extracted, so a member's name can lead nowhere."""
    try:
        archive = zipfile.ZipFile(file)
    except zipfile.BadZipFile:
        raise ValueError("The zip file is damaged. Download it again.") from None
    with archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
        if sum(min(member.file_size, MAX_BYTES) for member in members) > MAX_UNPACKED:
            raise ValueError(
                f"The zip file unpacks to more than {MAX_UNPACKED // 10**9} GB. Grade it in parts."
            )
        for member, name in zip(members, _member_names(members, names), strict=True):
            parts = [part for part in re.split(r"[/\\]", name) if part not in ("", ".", "..")]
            path = "/".join(parts) or "unnamed"
            yield _litter(path) or _read_member(archive, member, path)


def _read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, path: str) -> Found:
    made = time.mktime((*member.date_time, 0, 0, -1))
    if member.file_size > MAX_BYTES:
        return Found(path, path, made, None, _TOO_LARGE)
    try:
        return Found(path, path, made, archive.read(member))
    except (zipfile.BadZipFile, RuntimeError, zlib.error, EOFError):
        return Found(path, path, made, None, "damaged, or locked with a password")


def _member_names(members: list[zipfile.ZipInfo], expected: list[str]) -> list[str]:
    """Return the members' names. Windows writes them in a code page, and does not say which."""
    raw_names = {}
    for member in members:
        is_unicode = member.flag_bits & _UTF8_FLAG or member.filename != member.orig_filename
        if not is_unicode:
            raw_names[member] = member.orig_filename.encode("cp437")  # as zipfile decoded it
    encoding = _encoding_of(b"\n".join(raw_names.values()), expected)
    decoded = {member: raw.decode(encoding, "replace") for member, raw in raw_names.items()}
    return [decoded.get(member, member.filename) for member in members]


def _encoding_of(raw: bytes, expected: list[str]) -> str:
    with suppress(UnicodeDecodeError):
        raw.decode("utf-8")
        return "utf-8"
    with suppress(ValueError):
        _, encoding = decode_legacy(raw, expected)
        return encoding
    return "cp437"  # what the zip format itself assumes


def _unpacked(file: Found, names: list[str], depth: int) -> Iterator[Found]:
    """Yield the members of a zip that holds notebooks. Any other file is yielded as it is."""
    if not (file.data and depth and file.path.lower().endswith(".zip")):
        yield file
        return
    try:
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            listing = "\n".join(archive.namelist())
        if not re.search(r"\.(ipynb|json|zip)", listing, re.IGNORECASE):
            yield file
            return
        for member in _in_zip(io.BytesIO(file.data), names):
            path = f"{file.path[:-4]}/{member.path}"
            inner = member._replace(path=path, handed_in_as=file.handed_in_as)
            yield from _unpacked(inner, names, depth - 1)
    except (ValueError, zipfile.BadZipFile):
        yield file._replace(data=None, problem="a zip file that is damaged or too large")
