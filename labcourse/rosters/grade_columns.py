"""Which column of a gradebook's export a lab's scores belong in."""

import re
from typing import NamedTuple

from labcourse.common.tables import Row
from labcourse.rosters import platforms
from labcourse.rosters.platforms import find, folded
from labcourse.rosters.roster import Layout

_ADVICE = "Choose with --column HEADER."


class Column(NamedTuple):
    place: int  # counted from 0
    header: str
    title: str  # the header without what the platform adds to it
    maximum: float | None
    is_new: bool = False


def number_in(cell: str) -> float | None:
    """Return the number that a cell holds, with either decimal mark."""
    return float(cell.replace(",", ".")) if re.fullmatch(r"-?\d+([.,]\d+)?", cell) else None


def points_row(layout: Layout) -> Row | None:
    """Return the row in which Canvas or Classroom states each assignment's maximum."""
    students = {row.line for row in layout.rows.values()}
    for row in layout.body:
        label = folded("".join(row.cells[k] for k in layout.personal))
        if row.line not in students and re.fullmatch(platforms.POINTS_ROW, label):
            return row
    return None


def choose_columns(
    layout: Layout, out_of: dict[str, float], wanted: dict[str, str]
) -> tuple[dict[str, Column], list[str]]:
    """Return a column for each lab that has a clear one, and notes on those that have not.

    New columns come last, in the order in which they are to be inserted.
    """
    chosen = {lab: _named(layout, wanted[lab]) for lab in out_of if lab in wanted}
    taken = {column.place for column in chosen.values()}
    if len(taken) < len(chosen):
        raise ValueError("Two labs cannot go in one column. Give each its own --column.")
    left = [lab for lab in out_of if lab not in chosen]
    if layout.platform is platforms.WORKSHEET:
        return _for_worksheet(layout, chosen, left)

    notes = []
    added: dict[str, Column] = {}
    free = [column for column in _grade_columns(layout) if column.place not in taken]
    for lab in left:
        possible = [column for column in free if _mentions(column.title, lab)]
        plain = [column for column in possible if _is_plainly(column.title, lab)]
        if len(possible) == 1 and _is_subtitled_and_blank(possible[0], lab, layout):
            plain = possible
        if len(plain) == 1:
            chosen[lab] = plain[0]
        elif len(possible) > 1:
            options = " or ".join(repr(column.header) for column in plain or possible)
            notes.append(f"Lab {lab} is not filled in: it could be {options}. {_ADVICE}")
            continue
        else:
            added[lab] = _new_column(layout, lab, out_of[lab], len(added))
            notes += _on_other_views(layout, lab)
        for other in possible:
            if other not in plain:
                notes.append(f"{other.header!r} is left alone. If it is lab {lab}: {_ADVICE}")
    return chosen | added, notes


def _on_other_views(layout: Layout, lab: str) -> list[str]:
    """Explain a new column beside one that shows the lab as a percentage or a letter."""
    in_points = {column.header for column in _grade_columns(layout)}
    return [
        f"{header!r} is left alone, since it does not hold points."
        for header in layout.header.cells
        if header not in in_points and _mentions(header, lab)
    ]


def _for_worksheet(
    layout: Layout, chosen: dict[str, Column], left: list[str]
) -> tuple[dict[str, Column], list[str]]:
    """A worksheet has one column of grades, and takes no other."""
    grades = _grade_columns(layout)
    if not grades:
        return {}, ["Nothing is filled in: the worksheet has no maximum grade. Grade it in points."]
    if len(left) == 1 and not chosen:
        return {left[0]: grades[0]}, []
    notes = [
        f"Lab {lab} is not filled in: a grading worksheet holds one assignment, and does not say "
        f"which. If it is this lab's, name its column {grades[0].header!r} with --column."
        for lab in left
    ]
    return chosen, notes


def _grade_columns(layout: Layout) -> list[Column]:
    """Return the columns that take points: no totals, percentages, letters or feedback."""
    header = layout.header
    if layout.platform is platforms.WORKSHEET:
        grade = find(header, platforms.GRADE)[0]
        maximum = _worksheet_maximum(layout)
        return [Column(grade, header.cells[grade], "", maximum)] if maximum else []

    points = points_row(layout)
    columns = []
    for k, cell in enumerate(header.cells):
        stated_here = points.cells[k] if points else ""
        parts = layout.platform.read_header(cell)
        # A column that the teacher has added by hand has none of the platform's marks.
        is_derived = not parts and re.search(platforms.DERIVED_HEADER, cell)
        is_read_only = stated_here.startswith("(")
        is_not_points = re.match(platforms.NOT_POINTS, folded(parts.get("display", "")))
        if k in layout.personal or not cell or is_derived or is_read_only or is_not_points:
            continue
        maximum = number_in(parts.get("maximum") or stated_here)
        columns.append(Column(k, cell, parts.get("title", cell), maximum))
    return columns


def _worksheet_maximum(layout: Layout) -> float | None:
    """Return the maximum grade, which a worksheet repeats in each row."""
    for k in find(layout.header, platforms.MAXIMUM_GRADE):
        for row in layout.body:
            maximum = number_in(row.cells[k])
            if maximum:
                return maximum
    return None


def _named(layout: Layout, wanted: str) -> Column:
    columns = _grade_columns(layout)
    found = [column for column in columns if column.header == wanted.strip()]
    found = found or [c for c in columns if _words(wanted) in (_words(c.header), _words(c.title))]
    if len(found) == 1:
        return found[0]
    options = ", ".join(repr(column.header) for column in found or columns) or "none"
    how_many = "more than one" if found else "no"
    raise ValueError(
        f"The export has {how_many} column of points called {wanted!r}. "
        f"Give --column one of these: {options}."
    )


def _new_column(layout: Layout, lab: str, maximum: float, added: int) -> Column:
    """Return a column for a lab that has none, after the `added` new ones before it."""
    title = f"Lab {lab.partition('_')[0]}"
    header = layout.platform.new_header.format(title=title, maximum=f"{maximum:g}")
    place = platforms.end_of_line_column(layout.body) or len(layout.header.cells)
    states_maximum = layout.platform is platforms.BRIGHTSPACE or points_row(layout)
    return Column(place + added, header, title, maximum if states_maximum else None, is_new=True)


def _words(text: str) -> str:
    """Return a title as folded words and numbers: 'Lab01_Méthodes' gives 'lab 1 methodes'."""
    tokens = re.findall(r"\d+(?:\.\d+)*|[^\W\d_]+", text)
    return " ".join(str(int(token)) if token.isdecimal() else folded(token) for token in tokens)


def _lab_pattern(lab: str) -> str:
    """Return a pattern for the `_words` that name a lab: by its number, its subject, or both."""
    number, _, subject = _words(lab).partition(" ")
    numbered = rf"(?:{platforms.LAB_WORD})(?: (?:no|nr|n))? {re.escape(number)}"
    if not subject:
        return numbered
    return rf"{numbered}(?: {subject})?|(?:{number} )?{subject}"


def _mentions(title: str, lab: str) -> bool:
    return bool(re.search(rf"(?:^| )(?:{_lab_pattern(lab)})(?: |$)", _words(title)))


def _is_plainly(title: str, lab: str) -> bool:
    """Tell whether a title names the lab and nothing else."""
    return bool(re.fullmatch(rf"(?:{_lab_pattern(lab)})(?: notebook| report)?", _words(title)))


def _is_subtitled_and_blank(column: Column, lab: str, layout: Layout) -> bool:
    """Tell whether a column is headed as in "Lab 1: Solving equations", and has no marks yet."""
    title, *subtitle = re.split(r"[:–—]|[.-] ", column.title, maxsplit=1)
    if not subtitle or re.search(platforms.OTHER_WORK, _words(subtitle[0])):
        return False
    marks = [number_in(row.cells[column.place]) for row in layout.rows.values()]
    return _is_plainly(title, lab) and all(mark is None for mark in marks)
