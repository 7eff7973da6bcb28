"""An assignment's own copy of each teacher's lab. Later edits of the original change no mark."""

from pathlib import Path

import nbformat
from nbformat import NotebookNode

from labcourse.building import Say, is_built, require_unedited, tried
from labcourse.editions import worked_edition, worked_path
from labcourse.labs import CHECKS, OwnLab, folder_of, source_path
from labcourse.materials import copy_missing, files_beside, in_words, lab_files, with_notes
from labcourse.writing import digest_of_files, replace_file


def _place(assignment: Path, name: str) -> Path:
    return assignment.resolve() / "labs" / name


def copy_in(assignment: Path, name: str) -> OwnLab:
    """Return an assignment's copy of a lab."""
    lab = OwnLab(_place(assignment, name))
    for path in (lab.folder / CHECKS, worked_path(lab)):
        if not path.is_file():
            raise ValueError(
                f"{path} is missing, and this assignment needs it. Restore it from a backup, or "
                "from your own copy of the lab."
            )
    source_path(lab.folder)
    return lab


def ready_to_hand_out(lab: str, say: Say) -> NotebookNode:
    """Return a lab's worked edition. A teacher's lab is tried, unless it was built as it is."""
    if not isinstance(lab, OwnLab):
        return worked_edition(lab)
    require_unedited(lab)
    if is_built(lab):
        return worked_edition(lab)
    say(f"Trying lab {lab}, since it has not been built as it is now.")
    return tried(lab, say)


def with_labs(assigned: list[str], chosen: list[str], assignment: Path, say: Say) -> list[str]:
    """Return the assigned labs with those chosen. Each new one of a teacher's is copied in."""
    labs = {lab[:2]: lab for lab in assigned}
    for lab in chosen:
        _require_same(labs.setdefault(lab[:2], lab), lab, assignment)
    _require_distinct_materials(list(labs.values()))

    new = [lab for lab in labs.values() if isinstance(lab, OwnLab) and lab not in assigned]
    for lab in new:
        place = _place(assignment, lab)
        if (place / CHECKS).exists():  # from a run that was interrupted, or the lab itself
            _require_same(OwnLab(place), lab, assignment)
    editions = [ready_to_hand_out(lab, say) for lab in new]  # all are tried before any is written
    for lab, worked in zip(new, editions, strict=True):
        place = _place(assignment, lab)
        copy_missing(with_notes(lab), place)
        labs[lab[:2]] = OwnLab(place)
        require_unedited(OwnLab(place))
        replace_file(worked_path(OwnLab(place)), nbformat.writes(worked) + "\n")
        say(in_words(lab))
    return list(labs.values())


def _require_same(kept: str, lab: str, assignment: Path) -> None:
    if kept != lab or isinstance(kept, OwnLab) != isinstance(lab, OwnLab):
        raise ValueError(
            f"Two labs of one assignment cannot share a number, as {folder_of(kept)} and "
            f"{folder_of(lab)} do. Use another --out for one of them."
        )
    if digest_of_files(lab_files(kept).values()) != digest_of_files(lab_files(lab).values()):
        raise ValueError(
            f"{folder_of(lab)} differs from the lab that was assigned in {assignment}. To add "
            f"students to that one, assign {folder_of(kept)}. To set the changed lab, use another "
            "--out."
        )


def _require_distinct_materials(labs: list[str]) -> None:
    """The notebooks of all the labs lie in one folder, and so do their materials."""
    seen: dict[str, Path] = {}
    for lab in labs:
        for name, file in files_beside(lab).items():
            other = seen.setdefault(name, file)
            if other != file and other.read_bytes() != file.read_bytes():
                raise ValueError(
                    f"{other} and {file} differ, and would have one name in a student's folder. "
                    "Rename one, or use another --out for each lab."
                )
