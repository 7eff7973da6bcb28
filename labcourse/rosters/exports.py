"""The teacher's own export, given back with the scores filled in."""

import re
from collections import Counter
from typing import NamedTuple

from labcourse.common.tables import is_workbook
from labcourse.lab import student_key
from labcourse.rosters import platforms
from labcourse.rosters.cells import TextCells, WorkbookCells
from labcourse.rosters.grade_columns import Column, choose_columns, number_in, points_row
from labcourse.rosters.platforms import find, folded
from labcourse.rosters.roster import Layout, Roster

Cells = TextCells | WorkbookCells
_NO_IMPORT = (platforms.PLAIN, platforms.CLASSROOM)
_EXCUSED = r"ex|excused|exempt(ed)?|n/a"


class Filled(NamedTuple):
    data: bytes
    suffix: str
    notes: list[str]


def fill_in(
    roster: Roster,
    scores: dict[str, dict[str, float | None]],
    out_of: dict[str, float],
    columns: dict[str, str] | None = None,
) -> Filled:
    """Return the roster's file with each lab's scores in it, its suffix, and notes for the teacher.

    `scores` holds each lab's scores by student id, and `out_of` each lab's maximum. `columns` names
    the header to fill for a lab. A score of None leaves its cell as it is.
    """
    layout = roster.layout
    cells: Cells
    if is_workbook(roster.data):
        cells = WorkbookCells(roster)
    else:
        cells = TextCells(roster, _decimal_mark(layout))

    chosen, notes = choose_columns(layout, {lab: out_of[lab] for lab in scores}, columns or {})
    for lab, column in chosen.items():
        if column.is_new:
            _add_column(cells, layout, column)
        notes += _fill_column(cells, roster, column, lab, scores[lab], out_of[lab])
    if chosen and layout.platform.how_to_import:
        notes.append(layout.platform.how_to_import)

    if isinstance(cells, WorkbookCells):
        return Filled(cells.to_bytes(), ".xlsx", notes + _workbook_notes(cells, layout))
    return _as_text_file(cells, layout, notes)


def _decimal_mark(layout: Layout) -> str | None:
    """Return the decimal mark of the numbers that the file holds, if there are any."""
    marks = []
    for row in layout.body:
        for k, cell in enumerate(row.cells):
            fraction = re.fullmatch(r"\d+(?P<mark>[.,])\d+ ?%?", cell)
            if fraction and k not in layout.personal:
                marks.append(fraction["mark"])
    if marks:
        return max(".,", key=marks.count)
    return "." if layout.platform is platforms.MOODLE else None  # Moodle takes it in any language


def _add_column(cells: Cells, layout: Layout, column: Column) -> None:
    cells.insert_column(column.place, [row.line for row in [layout.header, *layout.body]])
    cells.write(layout.header.line, column.place, column.header)
    points = points_row(layout)
    if points and column.maximum:
        cells.write(points.line, column.place, column.maximum)


def _fill_column(
    cells: Cells,
    roster: Roster,
    column: Column,
    lab: str,
    scores: dict[str, float | None],
    out_of: float,
) -> list[str]:
    """Write one lab's scores into its column, and return notes on what was done."""
    layout = roster.layout
    matched, notes_on_students = _match(roster, scores)
    scale = column.maximum / out_of if column.maximum and out_of else 1
    locks = find(layout.header, platforms.GRADE_CAN_CHANGE)
    replaced = []
    kept = []
    for identity, score in matched.items():
        row = layout.rows[identity]
        value = round(score * scale, 6 if scale == 1 else 2)
        before = "" if column.is_new else row.cells[column.place]
        if any(re.fullmatch(platforms.NO, folded(row.cells[k])) for k in locks):
            kept.append(f"{identity} (locked)")
        elif re.fullmatch(_EXCUSED, before, re.IGNORECASE):
            kept.append(f"{identity} ({before})")
        elif number_in(before) != value:
            cells.write(row.line, column.place, value)
            was_empty = not before.strip("'- ") or re.fullmatch(platforms.UNGRADED, folded(before))
            if not was_empty:
                replaced.append(f"{identity} ({before} to {value:g})")

    where = "the new column" if column.is_new else "the column"
    count = f"{len(matched) - len(kept)} of {len(layout.rows)} students"
    notes = [f"Lab {lab}: the scores of {count} are in {where} {column.header!r}."]
    notes += _notes_on_maximum(layout, column, out_of, scale)
    if replaced:
        notes.append(
            "These marks were already in that column, and are replaced. Check that they were for "
            f"this lab before you import: {', '.join(replaced)}."
        )
    if kept:
        notes.append(f"These cells are left as they were: {', '.join(kept)}.")
    return notes + notes_on_students


def _notes_on_maximum(layout: Layout, column: Column, out_of: float, scale: float) -> list[str]:
    if scale != 1:
        return [
            f"That column is out of {column.maximum:g} and the lab is out of {out_of:g}, so the "
            "scores are scaled to it."
        ]
    if not column.maximum or (column.is_new and layout.platform is platforms.MOODLE):
        return [f"They are out of {out_of:g}. See that the gradebook has the same maximum."]
    return []


def _match(roster: Roster, scores: dict[str, float | None]) -> tuple[dict[str, float], list[str]]:
    """Return the scores under the export's own ids, and notes on any that did not fit."""
    ids = {student_key(student.id): student.id for student in roster.students}
    graded = {student_key(identity) for identity in scores}
    # An alias never takes a row from the student whose id it has.
    for identity, aliases in roster.aliases.items():
        if student_key(identity) not in graded:
            ids |= {student_key(alias): identity for alias in aliases}
    given = {identity: score for identity, score in scores.items() if score is not None}
    claims = Counter(ids.get(student_key(identity)) for identity in given)
    matched = {}
    by_alias = []
    absent = []
    for identity, score in given.items():
        owner = ids.get(student_key(identity))
        if owner is None or claims[owner] > 1:
            absent.append(identity)
            continue
        matched[owner] = score
        if student_key(owner) != student_key(identity):
            by_alias.append(f"{identity} as {owner}")
    notes = []
    if by_alias:
        notes.append(f"These were found under another of their ids: {', '.join(by_alias)}.")
    if absent:
        notes.append(f"These have a score, but no row of their own: {', '.join(absent)}.")
    return matched, notes


def _workbook_notes(cells: WorkbookCells, layout: Layout) -> list[str]:
    notes = []
    if cells.has_formulas():
        notes.append("The workbook's formulas show their values once it is opened and saved.")
    if layout.platform not in _NO_IMPORT:
        notes.append("The import takes no workbook, so save this one as 'CSV UTF-8' first.")
    return notes


def _as_text_file(cells: TextCells, layout: Layout, notes: list[str]) -> Filled:
    is_blackboard = layout.platform is platforms.BLACKBOARD
    suffix = ".csv"
    if cells.separator == "\t":
        suffix = ".xls" if is_blackboard else ".txt"
    accepted = "utf" if is_blackboard else "utf-8"  # only Blackboard imports UTF-16
    if cells.encoding.startswith(accepted) or layout.platform in _NO_IMPORT:
        return Filled(cells.to_bytes(), suffix, notes)
    notes.append(f"The export was in {cells.encoding}. This file is in UTF-8, for the import.")
    return Filled(cells.text().encode("utf-8-sig"), suffix, notes)
