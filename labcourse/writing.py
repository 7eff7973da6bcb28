"""Writing files that hold other people's text, safely."""

import csv
import hashlib
import io
import os
import re
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

WIDEST = 70  # characters, of a column in a workbook
_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def safe_name(text: str) -> str:
    """Return a file name for `text` that stays in its folder on any system, and is no other text's.

    >>> safe_name("007"), safe_name("李雷"), safe_name("../x"), safe_name("nul")
    ('007', '李雷', '%2E.%2Fx', '%6Eul')
    """
    parts = [character if _is_safe(character) else _escaped(character) for character in text]
    if parts[0] in (".", " ") or _RESERVED_ON_WINDOWS.fullmatch(text):
        parts[0] = _escaped(text[0])
    if parts[-1] in (".", " "):
        parts[-1] = _escaped(text[-1])
    return "".join(parts)


def _is_safe(character: str) -> bool:
    is_letter_accent_or_digit = unicodedata.category(character)[0] in "LMN"
    return is_letter_accent_or_digit or character in "-_.@+ "


def _escaped(character: str) -> str:
    return "".join(f"%{byte:02X}" for byte in character.encode())


def encodable(text: str) -> str:
    """Return text with "?" for each broken character, such as half of an emoji."""
    return text.encode(errors="replace").decode()


def digest(data: bytes) -> str:
    """Return a name for these bytes that no others have."""
    return hashlib.sha256(data).hexdigest()


def digest_of_files(files: Iterable[Path]) -> str:
    """Return a name for what these files hold, in this order."""
    return digest("".join(digest(path.read_bytes()) for path in files).encode())


def replace_file(path: Path, content: str | bytes) -> None:
    """Write a file in one stroke, so that an interrupt never leaves half of it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    draft.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)
    try:
        draft.replace(path)
    except PermissionError:
        draft.unlink()
        raise ValueError(
            f"Cannot write {path}. Close it in other programs, and run this again."
        ) from None


def write_new(path: Path, text: str | bytes) -> bool:
    """Write a file whole, unless something has that name. Return whether it was written."""
    try:
        file = path.open("xb")
    except FileExistsError:
        return False
    try:
        with file:
            file.write(text.encode() if isinstance(text, str) else text)
    except BaseException:
        path.unlink()  # a half-written file would never be replaced
        raise
    return True


def as_text(value: Any) -> Any:
    """Keep a spreadsheet from taking text for a formula."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value


def csv_bytes(rows: Iterable[Sequence[Any]]) -> bytes:
    """Return a CSV file with the byte-order mark by which Excel knows UTF-8."""
    file = io.StringIO()
    writer = csv.writer(file)
    for row in rows:
        writer.writerow(map(as_text, row))
    return file.getvalue().encode("utf-8-sig", errors="replace")


def xlsx_bytes(rows: Iterable[Sequence[Any]]) -> bytes:
    """Return a workbook in which all text is marked as text, so that 007 stays 007."""
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Alignment

    book = openpyxl.Workbook()
    sheet = book.active
    for line, row in enumerate(rows, 1):
        for place, value in enumerate(row, 1):
            cell = sheet.cell(line, place)
            if isinstance(value, str):
                cell.value = ILLEGAL_CHARACTERS_RE.sub("", value)
                cell.data_type = "s"  # a string, even if it starts with "="
                cell.number_format = "@"  # and so is what is typed over it
                cell.alignment = Alignment(wrap_text=len(value) > WIDEST, vertical="top")
            else:
                cell.value = value
                cell.alignment = Alignment(vertical="top")
            column = sheet.column_dimensions[cell.column_letter]
            width = min(len(str(value)) + 2, WIDEST)
            column.width = max(column.width, width)
    sheet.freeze_panes = "A2"  # the header stays in view
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
