"""Finding the notebooks that were handed in, and whose and which lab's each is."""

import ast
import io
import json
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from labutil.course.lab import student_key
from labutil.course.labs import NAMES, exercises_of, full_name
from labutil.course.teaching.assignment import Assignment
from labutil.course.teaching.files import safe_name
from labutil.course.teaching.roster import Student

MAX_BYTES = 50_000_000  # of one notebook, or of a zip inside the submissions
MAX_CODE = 1_000_000  # characters of code in one notebook


@dataclass
class Submission:
    path: str
    cells: list[str] | None  # the code, or None if the file is no notebook
    variant: str | None = None  # the id in its call of Lab
    lab: str | None = None
    student: Student | None = None


def _ignored(path: PurePosixPath) -> bool:
    return any(
        part in (".ipynb_checkpoints", "__MACOSX", ".venv") or part.startswith("._")
        for part in path.parts
    )


def _wanted(path: PurePosixPath) -> bool:
    return bool(
        re.search(r"\.ipynb(\.json|\.txt)?$|\.zip$", path.name, re.IGNORECASE)
    ) and not _ignored(path)


def _unpack(
    path: PurePosixPath, data: bytes | None, depth: int
) -> Iterator[tuple[PurePosixPath, bytes | None]]:
    if (
        path.suffix.lower() == ".zip"
        and data
        and depth < 2
        and zipfile.is_zipfile(io.BytesIO(data))
    ):
        yield from _members(io.BytesIO(data), path.with_suffix(""), depth + 1)
    else:
        yield path, data


def _members(
    file: Path | io.BytesIO, prefix: PurePosixPath, depth: int
) -> Iterator[tuple[PurePosixPath, bytes | None]]:
    """Read a zip in memory. Nothing is extracted, so a member's name can lead nowhere."""
    try:
        archive = zipfile.ZipFile(file)
    except zipfile.BadZipFile:
        yield prefix, None
        return
    with archive:
        for member in sorted(archive.infolist(), key=lambda member: member.filename):
            path = prefix / member.filename.replace("\\", "/").lstrip("/")
            if _wanted(path) and not member.is_dir():
                try:
                    data = archive.read(member) if member.file_size <= MAX_BYTES else None
                except (zipfile.BadZipFile, RuntimeError, zlib.error, EOFError):
                    data = None
                yield from _unpack(path, data, depth)


def _files(source: Path) -> Iterator[tuple[PurePosixPath, bytes | None]]:
    if source.is_file() and zipfile.is_zipfile(source):
        yield from _members(source, PurePosixPath(), 0)
        return
    if not source.is_dir():
        raise ValueError(f"{source} is neither a folder nor a zip file of submissions.")
    for file in sorted(source.rglob("*")):
        path = PurePosixPath(file.relative_to(source).as_posix())
        if _wanted(path) and file.is_file():
            try:
                data = file.read_bytes() if file.stat().st_size <= MAX_BYTES else None
            except OSError:
                data = None
            yield from _unpack(path, data, 0)


def code_cells(data: bytes | None) -> list[str] | None:
    """Return the code of a notebook, or None. Its outputs and metadata are not even looked at."""
    try:
        cells = [
            "".join(c["source"])
            for c in json.loads(data or b"")["cells"]
            if c["cell_type"] == "code"
        ]
    except (ValueError, LookupError, TypeError, RecursionError):
        return None
    return cells if sum(map(len, cells)) <= MAX_CODE else None


def lab_call(cells: list[str]) -> dict[str, str]:
    """Return the literal arguments of the notebook's last call of Lab: name, student and author."""
    found: dict[str, str] = {}
    for cell in (cell for cell in cells if "Lab(" in cell):
        try:
            tree = ast.parse(re.sub(r"(?m)^\s*[%!].*", "", cell))
        except (SyntaxError, ValueError, RecursionError):
            continue
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1] == "Lab":
                pairs = [
                    *zip(("name", "student", "author"), node.args, strict=False),
                    *((k.arg, k.value) for k in node.keywords),
                ]
                found = {
                    str(key): str(value.value)
                    for key, value in pairs
                    if isinstance(value, ast.Constant)
                }
    return found


def _lab_of(path: PurePosixPath, cells: list[str] | None, assigned: list[str]) -> str | None:
    code = "\n".join(cells or [])
    hits = {
        lab: sum(bool(re.search(rf"\b{e.variable}\b", code)) for e in exercises_of(lab))
        for lab in NAMES
    }
    best = max(hits, key=lambda lab: hits[lab])
    try:
        return full_name(lab_call(cells or [])["name"])
    except (KeyError, ValueError):
        named = [lab for lab in NAMES if lab in str(path).lower()]
        return (
            best
            if hits[best] >= 3
            else named[0]
            if named
            else assigned[0]
            if len(assigned) == 1
            else None
        )


def _owners(path: PurePosixPath, students: list[Student]) -> list[Student]:
    """Return the students that a path names: by a whole part, an id within it, or a name."""
    text = student_key(re.sub("|".join([*NAMES, r"\(\d+\)", r"\.ipynb.*"]), " ", str(path)))
    parts, words = {part.strip() for part in text.split("/")}, set(re.findall(r"[^\W_]+", text))

    def in_text(identity: str) -> bool:
        return (
            len(identity) > 2
            and identity in text
            and bool(re.search(rf"(?<![^\W_]){re.escape(identity)}(?![^\W_])", text))
        )

    def named(name: str) -> bool:
        own = re.findall(r"[^\W_]+", student_key(name))
        return len(own) > 1 and (
            set(own) <= words or "".join(own[-1:] + own[:-1]) in words or "".join(own) in words
        )

    return (
        [s for s in students if {student_key(s.id), student_key(safe_name(s.id))} & parts]
        or [s for s in students if in_text(student_key(s.id))]
        or [s for s in students if named(s.name)]
    )


def collect(source: Path, assignment: Assignment) -> list[Submission]:
    """Return every notebook under `source`. Its path says whose it is, or else its code does."""
    by_id, found = {student_key(student.id): student for student in assignment.students}, []
    for path, data in _files(source):
        cells = code_cells(data)
        variant, owners = lab_call(cells or []).get("student"), _owners(path, assignment.students)
        inside = by_id.get(student_key(variant or ""))
        student = (
            owners[0] if len(owners) == 1 else inside if not owners or inside in owners else None
        )
        found.append(
            Submission(str(path), cells, variant, _lab_of(path, cells, assignment.labs), student)
        )
    return found
