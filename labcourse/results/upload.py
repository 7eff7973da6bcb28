"""The file that takes the scores back to the teaching platform."""

import json
from pathlib import Path
from typing import Any

from labcourse.assignment import Assignment
from labcourse.results.entries import Entry
from labcourse.results.gradebook import Gradebook
from labcourse.rosters.exports import fill_in
from labcourse.rosters.grade_columns import choose_columns
from labcourse.rosters.roster import NoIdColumn, Roster, open_roster
from labcourse.writing import digest, replace_file


class Upload:
    """The teacher's export and its columns. Once given, both are remembered with the results."""

    def __init__(
        self,
        folder: Path,
        assignment: Assignment,
        results: Path,
        export: Path | None,
        columns: list[str],
    ) -> None:
        if columns and len(columns) != len(assignment.labs):
            raise ValueError(
                f"Give one --column for each lab, in this order: {', '.join(assignment.labs)}."
            )
        self._results = results
        self._labs = assignment.labs
        self._record = results / "state" / "upload.json"
        self._copy = results / "state" / "export"
        # Each lab's header, and the digests of the last few files that were written.
        self._state: dict[str, Any] = {"columns": {}, "written": []}
        if self._record.exists():
            self._state = json.loads(self._record.read_bytes())
        self._state["columns"] |= zip(assignment.labs, columns, strict=False)

        self._is_new = export is not None
        self.roster = None
        options = dict(assignment.roster)
        assigned_from = folder / options.pop("file", "no roster")
        if export or self._copy.exists():
            self.roster = _open_newer(export or self._copy, options)
        elif assigned_from.is_file():
            self.roster = open_roster(assigned_from, **options)

    def write(self, book: Gradebook, entries: list[Entry]) -> list[str]:
        """Write the export with the scores filled in, and return notes for the teacher."""
        if self.roster is None:
            return ["For a file to import into your platform, give its export with --roster."]
        if self._is_new:
            replace_file(self._copy, self.roster.data)
        scores: dict[str, dict[str, float | None]] = {lab: {} for lab in self._labs}
        waiting = 0
        for entry in entries:
            has_score = entry.outcomes or book.has_entries(entry)
            score, _ = book.total(entry)
            scores[entry.lab][entry.student.id] = score if has_score else None
            for exercise in entry.exercises:
                if entry.text(exercise) and book.points(entry, exercise) is None:
                    waiting += 1
        out_of = self._maxima(book, entries)
        data, suffix, notes = fill_in(self.roster, scores, out_of, self._state["columns"])

        path = self._results / f"upload{suffix}"
        notes = [f"Wrote {path}. It leaves out those with no graded notebook.", *notes]
        if self._is_new:
            notes = self.roster.notes + notes
        if waiting:
            notes.append(f"Its scores lack {waiting} written answers that are still to be marked.")
        notes += self._set_aside_if_edited(path)
        self._state["written"] = [*self._state["written"][-9:], digest(data)]
        replace_file(self._record, json.dumps(self._state))
        replace_file(path, data)
        return notes

    def _maxima(self, book: Gradebook, entries: list[Entry]) -> dict[str, float]:
        """Return each lab's `max_score`, or its whole total where the column is out of just that.

        They differ until the first written answer is marked, and points must not be scaled up then.
        """
        assert self.roster
        first: dict[str, Entry] = {}
        maxima: dict[str, float] = {}
        for lab in self._labs:
            first[lab] = next(entry for entry in entries if entry.lab == lab)
            maxima[lab] = sum(exercise.points for exercise in first[lab].exercises)
        columns, _ = choose_columns(self.roster.layout, maxima, self._state["columns"])
        for lab, column in columns.items():
            if column.maximum and column.maximum != maxima[lab]:
                _, maxima[lab] = book.total(first[lab])
        return maxima

    def _set_aside_if_edited(self, path: Path) -> list[str]:
        if not path.exists() or digest(path.read_bytes()) in self._state["written"]:
            return []
        aside = path.with_stem(f"upload-edited-{digest(path.read_bytes())[:6]}")
        path.replace(aside)
        return [
            f"You had edited {path.name}, which is not read back. Yours is kept as {aside.name}."
        ]


def _open_newer(export: Path, options: dict[str, str]) -> Roster:
    """Open an export by the same column of ids as the first roster, if it has that column.

    The first roster's other `options` are tried only if needed, since this may be another kind of
    file.
    """

    def opened(id_column: str | None) -> Roster:
        try:
            return open_roster(export, id_column)
        except ValueError:
            others = {name: value for name, value in options.items() if name != "id_column"}
            return open_roster(export, id_column, **others)

    try:
        return opened(options.get("id_column"))
    except NoIdColumn:
        return opened(None)
