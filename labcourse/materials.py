"""Which files of a teacher's lab go to the students.

They get the checks, the explorers, and the *materials*: the files and folders that the lab names,
such as data, pictures and modules. Whatever else lies in the folder stays with the teacher.
"""

import re
from pathlib import Path

from labcourse.labs import CHECKS, EXPLORERS, NOTES, SOURCES, OwnLab, folder_of, source_path
from labcourse.scripts import read_script
from labcourse.sources import cells_in
from labcourse.writing import write_new

_RECORDS = ("assignment.json", "state/marks.json")  # show that a folder is a class's


def _modules(lab: str) -> dict[str, Path]:
    folder = folder_of(lab)
    return {name: folder / name for name in (CHECKS, EXPLORERS) if (folder / name).is_file()}


def files_beside(lab: str) -> dict[str, Path]:
    """Return a lab's materials, by their paths from the notebook."""
    if not isinstance(lab, OwnLab):
        return {}
    texts = [cell.source for cell in cells_in(source_path(lab.folder))]
    texts += map(read_script, _modules(lab).values())
    its_own = (*SOURCES, CHECKS, EXPLORERS, NOTES)
    waiting = [path for path in sorted(lab.folder.iterdir()) if path.name not in its_own]
    found = {}
    while named := [path for path in waiting if _is_named(path, "\n".join(texts))]:
        waiting = [path for path in waiting if path not in named]
        for file in (file for path in named for file in _files_in(path)):
            found[file.relative_to(lab.folder).as_posix()] = file
            if file.suffix == ".py":
                texts.append(read_script(file))  # a module may name further files
    return found


def _is_named(path: Path, text: str) -> bool:
    """A bare word does not count, or the prose would name a folder such as "solutions"."""
    name = re.escape(path.name)
    ways = [rf"""["']{name}["']""", rf"(?<![\w-]){name}/"]
    if path.suffix:
        ways.append(rf"(?<![\w-]){name}(?![\w-])")
    if path.suffix == ".py" or path.is_dir():
        ways.append(rf"^\s*(from +|import +([\w. ]+, *)*){re.escape(path.stem)}\b")
    return bool(re.search("|".join(ways), text, re.MULTILINE))


def _files_in(path: Path) -> list[Path]:
    """Return the files at or below a path, but no litter, notebooks, solutions or marks."""
    if path.name.startswith((".", "__pycache__")) or path.suffix == ".ipynb":
        return []
    if path.is_dir():
        is_a_class = any((path / record).exists() for record in _RECORDS)
        return (
            [] if is_a_class else [f for inner in sorted(path.iterdir()) for f in _files_in(inner)]
        )
    has_solutions = path.suffix == ".py" and "BEGIN SOLUTION" in read_script(path)
    return [] if has_solutions else [path]


def lab_files(lab: str) -> dict[str, Path]:
    """Return all that a lab is made from, by the paths inside its folder."""
    source = source_path(folder_of(lab))
    return {source.name: source} | _modules(lab) | files_beside(lab)


def student_files(lab: str) -> dict[str, Path]:
    """Return what a student gets with the notebook, by the paths from it.

    The materials are there twice, since both the notebook and the checks look for them beside them.
    """
    if not isinstance(lab, OwnLab):
        return {}
    beside = files_beside(lab)
    return beside | {f"{lab}/{name}": file for name, file in (_modules(lab) | beside).items()}


def with_notes(lab: str) -> dict[str, Path]:
    """Return what a copy of a lab holds."""
    notes = folder_of(lab) / NOTES
    return lab_files(lab) | ({NOTES: notes} if notes.is_file() else {})


def copy_missing(files: dict[str, Path], folder: Path) -> None:
    """Copy each file into `folder` under its key, unless something has that name."""
    for name, file in files.items():
        if not (folder / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            write_new(folder / name, file.read_bytes())
