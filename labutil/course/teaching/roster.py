"""A class list, as a registrar or a learning platform exports it."""

import re
import unicodedata
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from labutil.analysis.table_files import Row, read_bytes, read_table
from labutil.course.lab import student_key
from labutil.course.teaching.files import safe_name

# Headers are compared in lower case, without accents, spaces or punctuation. Earlier groups win.
ID_HEADERS = [
    r"(student|sisuser|sis|matriculation|matric|registration|enrol?lment|candidate)(id|idnumber|number|no|nr)",
    r"idnumber|orgdefinedid|matrikel(nummer|nr)|matricula|studentnummer|numeroetudiant",
    r"id|userid|identifier",
    r"username|sisloginid|login|netid",
    r"e?mail(address)?",
]
FULL_NAME = r"(full|student|display)?name|student|nom|nombre|naam"
FIRST_NAME = r"(first|given)names?|forenames?|first|vorname|prenom"
LAST_NAME = r"(last|family)name|surname|last|nachname|apellidos?"


class Student(NamedTuple):
    id: str
    name: str


def separator_of(lines: list[str]) -> str | None:
    """Return the separator that most lines of a table of words hold."""
    lines = [re.sub(r'"[^"]*"', "", line) for line in lines[:200] if line.strip()]
    counts = {mark: sum(mark in line for line in lines) for mark in "\t;,|"}
    mark = max(counts, key=lambda mark: counts[mark])
    return mark if 2 * counts[mark] >= max(1, len(lines) - 3) else None


def _folded(header: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", header).casefold())


def _find(header: Row, pattern: str) -> list[int]:
    return [k for k, cell in enumerate(header.cells) if re.fullmatch(pattern, _folded(cell))]


def read_roster(
    path: Path,
    id_column: str | None = None,
    name_column: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> tuple[list[Student], list[str]]:
    """Return the students, and notes on how the file was read."""
    notes = []

    def decode_legacy(data: bytes) -> str:
        text = data.decode("cp1252", errors="replace")
        odd = next(line for line in text.splitlines() if not line.isascii())
        advice = "Save it as 'CSV UTF-8', or name its encoding, as in --encoding cp1251."
        if re.search(r"[^\x00-\x7f]{3}|[^\x00-\x7fÀ-ÖØ-öø-ÿŠšŽžŒœ’\xa0]", text):
            raise ValueError(
                "The roster is not in UTF-8, and does not look Western European: "
                f"{odd[:60]!r}. {advice}"
            )
        notes.append(
            f"The roster is not in UTF-8, and was read as cp1252: {odd[:60]!r}. If that is "
            f"wrong: {advice}"
        )
        return text

    rows = read_table(read_bytes(path), separator_of, decode_legacy, encoding, sheet)
    header, column = _id_column(rows, id_column)
    names = _find(header, re.escape(_folded(name_column))) if name_column else _name_columns(header)
    if name_column and not names:
        raise ValueError(
            f"The roster has no column {name_column!r}. It has: {', '.join(header.cells)}."
        )
    notes.append(f"Ids come from the column {header.cells[column]!r}.")

    students, lines = [], defaultdict(list)
    for row in rows[rows.index(header) + 1 :]:
        cells = row.cells + [""] * len(header.cells)
        identity, name = cells[column], " ".join(" ".join(cells[k] for k in names).split())
        # Undo the two tricks by which a spreadsheet keeps leading zeros.
        identity = re.sub(r'^="(.*)"$|^\'(?=\d)', lambda match: match[1] or "", identity)
        if row.cells == header.cells or (
            not identity and re.match("pointspossible|studenttest|teststudent", _folded(name))
        ):
            continue
        if any(row.cells[len(header.cells) :]):
            raise ValueError(
                f"Line {row.line} of the roster has more cells than the header. Put quotes "
                "around a name with a comma."
            )
        if (
            not re.search(r"\w", identity)
            or len(safe_name(identity).encode()) > 200
            or not identity.isprintable()
        ):
            raise ValueError(
                f"Line {row.line} of the roster needs an id: one line of ordinary text, and "
                "not a long one."
            )
        if re.fullmatch(r"\d[.,]\d+E\+\d+", identity, re.IGNORECASE):
            raise ValueError(
                f"Line {row.line}: a spreadsheet has rounded the id to {identity}. Export the "
                "ids as text."
            )
        students.append(Student(identity, name))
        lines[student_key(identity)].append((row.line, identity))
    repeats = [
        f"{found[0][1]!r} (lines {', '.join(str(line) for line, _ in found)})"
        for found in lines.values()
        if len(found) > 1
    ]
    if repeats:
        raise ValueError(
            f"The roster has duplicate ids: {'; '.join(repeats)}. Keep one line for each student."
        )
    if not students:
        raise ValueError("The roster has a header, but no students below it.")
    return students, notes


def _id_column(rows: list[Row], wanted: str | None) -> tuple[Row, int]:
    for pattern in [re.escape(_folded(wanted))] if wanted else ID_HEADERS:
        for place, row in enumerate(rows[:20]):
            filled = [
                k
                for k in _find(row, pattern)
                if any(r.cells[k : k + 1] not in ([], [""]) for r in rows[place + 1 :])
                or place + 1 == len(rows)
            ]
            if len(filled) > 1:
                options = " or ".join(repr(row.cells[k]) for k in filled)
                raise ValueError(
                    f"The roster's ids could be in {options}. Choose with --id-column."
                )
            if filled:
                return row, filled[0]
    widest = max(rows[:20], key=lambda row: len(row.cells)).cells if rows else ["nothing"]
    raise ValueError(
        f"The roster has no column {repr(wanted) if wanted else 'of ids'}; it begins with: "
        f"{', '.join(widest)[:200]}. Give it a header such as 'id', or name the column with "
        "--id-column."
    )


def _name_columns(header: Row) -> list[int]:
    first, last, full = (
        _find(header, pattern)[:1] for pattern in (FIRST_NAME, LAST_NAME, FULL_NAME)
    )
    return first + (last or full) if first else full or last
