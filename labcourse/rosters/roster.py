"""A class list, as a registrar or a learning platform exports it."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from labcourse.common.encodings import decode_legacy
from labcourse.common.tables import Row, encoding_of, is_workbook, read_bytes, read_table
from labcourse.lab import student_key
from labcourse.rosters import platforms
from labcourse.rosters.platforms import Platform, find, folded
from labcourse.writing import safe_name

ROWS_WITH_HEADER = 20  # the header is among these, at the top
LONGEST_ID = 200  # bytes, as the name of a folder


class NoIdColumn(ValueError):
    """A roster lacks the column of ids that was asked for, or has none that is recognised."""


class Student(NamedTuple):
    id: str
    name: str


def name_words(students: list[Student]) -> list[str]:
    """Return the words of a class's names, by which the encoding of a file about it is told."""
    return " ".join(student.name for student in students).split()


class Layout(NamedTuple):
    """Where things are in a roster's file, for writing scores back into it."""

    platform: Platform
    header: Row
    body: list[Row]  # every row under the header, padded to its length
    rows: dict[str, Row]  # by student id
    personal: list[int]  # the columns of ids and names
    encoding: str | None  # if the file does not mark it
    sheet: str | None


@dataclass(frozen=True)
class Roster:
    students: list[Student]
    notes: list[str]  # on how the file was read
    aliases: dict[str, list[str]]  # each student's other identifiers, which are nobody else's
    data: bytes
    layout: Layout

    @property
    def platform(self) -> str | None:
        return self.layout.platform.name or None


def separator_of(lines: list[str]) -> str | None:
    """Return the separator that most lines of a table of words hold."""
    lines = [re.sub(r'"[^"]*"', "", line) for line in lines[:200] if line.strip()]
    counts = {mark: sum(mark in line for line in lines) for mark in "\t;,|"}
    mark = max(counts, key=lambda mark: counts[mark])
    table_lines = max(1, len(lines) - 3)  # a few may be titles
    return mark if 2 * counts[mark] >= table_lines else None


def read_roster(
    path: Path,
    id_column: str | None = None,
    name_column: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> tuple[list[Student], list[str]]:
    """Return the students, and notes on how the file was read."""
    roster = open_roster(path, id_column, name_column, encoding, sheet)
    return roster.students, roster.notes


def open_roster(
    path: Path,
    id_column: str | None = None,
    name_column: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Roster:
    """Read a roster, and keep what it takes to give the file back with scores in it."""
    data = read_bytes(path)
    notes = []

    def decode(raw: bytes) -> str:
        nonlocal encoding
        text, encoding, note = _decode(raw, [id_column or "", name_column or ""])
        notes.append(note)
        return text

    table = read_table(data, separator_of, decode, encoding, sheet)
    if sheet and not is_workbook(data):
        notes.append("The roster is no workbook, so --sheet is not used.")
    if encoding and (is_workbook(data) or encoding_of(data, encoding) != encoding):
        notes.append("The roster states its own encoding, so --encoding is not used.")
    header, first_choice = _header_and_id_column(table, id_column)
    body = [_padded(row, header) for row in table if row.line > header.line]
    platform = platforms.platform_of(header, body)
    ids = _id_columns(header, body, first_choice, chosen=bool(id_column))
    names = _name_columns(header, name_column)
    if platform.name:
        notes.append(f"The roster's layout is recognised: {platform.name}.")
    notes.append(f"Ids come from the column {header.cells[ids[0]]!r}.")
    if not names:
        notes.append(
            "No column of names was recognised, so the students have none. Name it with "
            f"--name-column. The roster has: {', '.join(header.cells)[:200]}."
        )

    entries, notes_on_rows = _students_in(body, header, ids, names, platform)
    _check_class(entries)

    rows = {student.id: row for student, row in entries}
    layout = Layout(platform, header, body, rows, ids + names, encoding, sheet)
    students = [student for student, _ in entries]
    return Roster(students, notes + notes_on_rows, _aliases(rows, ids, platform), data, layout)


def _students_in(
    body: list[Row], header: Row, ids: list[int], names: list[int], platform: Platform
) -> tuple[list[tuple[Student, Row]], list[str]]:
    """Return each student with their row, and notes. `ids` and `names` are lists of columns."""
    entries = []
    notes = []
    for row in body:
        if row.cells == header.cells:
            continue
        name = _name_in(row, header, names)
        identifiers = {k: _identifier(row.cells[k], platform) for k in ids}
        identifiers = {k: text for k, text in identifiers.items() if text}
        reason = _why_not_a_student(row, header, name, identifiers, platform)
        if reason:
            notes.append(f"Line {row.line} is left out: {reason}.")
            continue
        column = next(iter(identifiers), ids[0])  # the best that is filled in
        identity = identifiers.get(column, "")
        _check_id(identity, row)
        if column != ids[0]:
            notes.append(
                f"Line {row.line} ({name or 'no name'}) has no {header.cells[ids[0]]!r}, so the "
                f"id is {identity!r}, from {header.cells[column]!r}."
            )
        entries.append((Student(identity, name), row))
    return entries, notes


def _decode(data: bytes, headers: list[str]) -> tuple[str, str, str]:
    """Return the text, its encoding, and a note that shows a line for the teacher to check."""
    advice = "Save it as 'CSV UTF-8', or name its encoding, as in --encoding cp1251."
    try:
        text, encoding = decode_legacy(data, [*platforms.SPELLINGS, *headers])
    except ValueError:
        lines = data.decode(errors="replace").splitlines()
        line = next(number for number, text in enumerate(lines, 1) if "\ufffd" in text)
        raise ValueError(
            f"Line {line} of the roster is not in UTF-8, and its encoding cannot be told. {advice}"
        ) from None
    sample = [line for line in text.splitlines() if not line.isascii()][-1]
    note = (
        f"The roster is not in UTF-8, and was read as {encoding}: {sample[:60]!r}. If that is "
        f"wrong: {advice}"
    )
    return text, encoding, note


def _padded(row: Row, header: Row) -> Row:
    width = len(header.cells)
    if any(row.cells[width:]):
        raise ValueError(
            f"Line {row.line} of the roster has more cells than the header. Put quotes "
            "around a name with a comma."
        )
    return Row(row.line, row.cells_to(width))


def _header_and_id_column(rows: list[Row], wanted: str | None) -> tuple[Row, int]:
    """Return the first row with the best kind of header for ids, and that header's column."""
    patterns = [re.escape(folded(wanted))] if wanted else platforms.ID_HEADERS
    top = rows[:ROWS_WITH_HEADER]
    for pattern in patterns:
        for place, row in enumerate(top):
            below = rows[place + 1 :]
            filled = [k for k in find(row, pattern) if not below or _is_filled(below, k)]
            if len(filled) > 1:
                options = " or ".join(repr(row.cells[k]) for k in filled)
                raise ValueError(
                    f"The roster's ids could be in {options}. Choose with --id-column."
                )
            if filled:
                return row, filled[0]
    widest = max((row.cells for row in top), key=len, default=["nothing"])
    missing = repr(wanted) if wanted else "of ids"
    raise NoIdColumn(
        f"The roster has no column {missing}; it begins with: {', '.join(widest)[:200]}. Give it "
        "a header such as 'id', or name the column with --id-column."
    )


def _is_filled(rows: list[Row], column: int) -> bool:
    return any(column < len(row.cells) and row.cells[column] for row in rows)


def _id_columns(header: Row, body: list[Row], first_choice: int, chosen: bool) -> list[int]:
    """Return the columns that identify a student, best first."""
    columns = [first_choice]
    for pattern in platforms.ID_HEADERS:
        for k in find(header, pattern):
            cells = [row.cells[k] for row in body]
            counts_rows = cells == [str(n + 1) for n in range(len(body))]
            if k not in columns and any(cells) and not counts_rows:
                columns.append(k)
    # Moodle numbers its participants afresh for each assignment, so that id is the last resort.
    participant = platforms.participant_column(header, body)
    if participant in columns and not (chosen and participant == first_choice):
        columns.remove(participant)
        columns.append(participant)
    return columns


def _name_columns(header: Row, wanted: str | None) -> list[int]:
    if wanted:
        columns = find(header, re.escape(folded(wanted)))
        if not columns:
            raise ValueError(
                f"The roster has no column {wanted!r}. It has: {', '.join(header.cells)}."
            )
        return columns
    first = find(header, platforms.FIRST_NAME)[:1]
    last = find(header, platforms.LAST_NAME)[:1]
    # Beside one half of a name, "Name", "Nom" or "Nombre" may be the other half, or the whole.
    full = find(header, platforms.FULL_NAME)[:1]
    if first:
        return first + (last or full)
    return full + last


def _name_in(row: Row, header: Row, columns: list[int]) -> str:
    parts = [row.cells[k].split() for k in columns]
    if len(parts) == 2 and columns[0] in find(header, platforms.FULL_NAME):
        name, surname = parts
        if set(surname) < set(name):  # the name is whole already
            return " ".join(name)
    return " ".join(word for part in parts for word in part)


def _identifier(cell: str, platform: Platform) -> str:
    if platform is platforms.BRIGHTSPACE:
        cell = cell.removeprefix("#")
    # Undo the two tricks by which a spreadsheet keeps leading zeros.
    return re.sub(r'^="(.*)"$|^\'(?=\d)', lambda match: match[1] or "", cell)


def _why_not_a_student(
    row: Row, header: Row, name: str, identifiers: dict[int, str], platform: Platform
) -> str | None:
    """Say what else a row is. A name alone never decides: a student may be called Date or Test."""
    label = folded(name + "".join(identifiers.values()))
    is_label = re.fullmatch(f"{platforms.POINTS_ROW}|{platforms.OTHER_ROW}", label)
    if is_label and (not identifiers or platform is platforms.CLASSROOM):
        return f"{name or ''.join(identifiers.values())!r} describes the assignments"
    if not label and platform.name:
        return "it has neither a name nor an id"

    def cell(pattern: str) -> str:
        return next((row.cells[k] for k in find(header, pattern)), "")

    if re.fullmatch(platforms.TEST_STUDENT, folded(name)):
        has_made_up_login = re.fullmatch("([0-9a-f]{10,})?", cell("sisloginid"))
        is_canvas_own = platform is platforms.CANVAS and has_made_up_login and not cell("sisuserid")
        if is_canvas_own or not identifiers:
            return f"{name!r} is the platform's test student"
    if cell(platforms.LOGIN).lower().endswith("_previewuser"):
        return f"{name!r} is Blackboard's preview user"
    if re.fullmatch(platforms.STAFF, folded(cell(platforms.ROLE))):
        return f"{name!r} has the role {cell(platforms.ROLE)!r}"
    return None


def _check_id(identity: str, row: Row) -> None:
    is_text = re.search(r"\w", identity) and identity.isprintable()
    if not is_text or len(safe_name(identity).encode()) > LONGEST_ID:
        raise ValueError(
            f"Line {row.line} of the roster needs an id: one line of ordinary text, and "
            "not a long one. If the line is not a student, delete it."
        )
    if re.fullmatch(r"\d[.,]\d+E\+\d+", identity, re.IGNORECASE):
        raise ValueError(
            f"Line {row.line}: a spreadsheet has rounded the id to {identity}. Export the "
            "ids as text."
        )


def _check_class(entries: list[tuple[Student, Row]]) -> None:
    if not entries:
        raise ValueError("The roster has a header, but no students below it.")
    first_spelling: dict[str, str] = {}
    lines = defaultdict(list)
    for student, row in entries:
        identity = first_spelling.setdefault(student_key(student.id), student.id)
        lines[identity].append(str(row.line))
    repeats = [
        f"{identity!r} (lines {', '.join(numbers)})"
        for identity, numbers in lines.items()
        if len(numbers) > 1
    ]
    if repeats:
        raise ValueError(
            f"The roster has duplicate ids: {'; '.join(repeats)}. Keep one line for each student."
        )


def _aliases(rows: dict[str, Row], columns: list[int], platform: Platform) -> dict[str, list[str]]:
    """Return each student's other identifiers, without any that two students share."""
    found = {identity: _identifiers_in(row, columns, platform) for identity, row in rows.items()}
    holders: Counter[str] = Counter()
    for identifiers in found.values():
        holders.update(identifiers.keys())
    aliases = {}
    for identity, identifiers in found.items():
        identifiers.pop(student_key(identity), None)
        aliases[identity] = [text for key, text in identifiers.items() if holders[key] == 1]
    return aliases


def _identifiers_in(row: Row, columns: list[int], platform: Platform) -> dict[str, str]:
    """Return each way in which a row identifies its student, by its `student_key`."""
    cells = [row.cells[k] for k in columns]
    texts = [_identifier(cell, platform) for cell in cells]
    participants = map(platforms.PARTICIPANT.fullmatch, texts)
    numbers = [match[1] for match in participants if match]
    with_hashes = [cell for cell in cells if cell.startswith("#")]
    spellings = texts + numbers + with_hashes
    return {student_key(text): text for text in spellings if re.search(r"\w", text)}
