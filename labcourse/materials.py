"""Which files of a teacher's lab go to the students.

They get the checks, the explorers, and the *materials*: the files and folders that the lab names,
such as data, pictures and modules. Whatever else lies in the folder stays with the teacher.
"""

import re
from pathlib import Path

from labcourse.editions import outside_solutions
from labcourse.labs import CHECKS, EXPLORERS, NOTES, SOURCES, OwnLab, folder_of, source_path
from labcourse.scripts import read_script
from labcourse.sources import cells_in, is_claim
from labcourse.writing import write_new

_RECORDS = ("assignment.json", "state/marks.json")  # show that a folder is a class's


def _modules(lab: str) -> dict[str, Path]:
    folder = folder_of(lab)
    return {name: folder / name for name in (CHECKS, EXPLORERS) if (folder / name).is_file()}


def files_beside(lab: str) -> dict[str, Path]:
    """Return a lab's materials, by their paths from the notebook."""
    if not isinstance(lab, OwnLab):
        return {}
    if lab.materials is None:
        lab.materials = _find_materials(lab)
    return lab.materials


def _find_materials(lab: OwnLab) -> dict[str, Path]:
    """Look only at what students get: not at solutions, claims or comments."""
    cells = [cell for cell in cells_in(source_path(lab.folder)) if not is_claim(cell)]
    prose = "\n".join(cell.source for cell in cells if cell.cell_type != "code")
    code = [outside_solutions(cell.source) for cell in cells if cell.cell_type == "code"]
    code += map(read_script, _modules(lab).values())
    its_own = (*SOURCES, CHECKS, EXPLORERS, NOTES)
    places = [path for path in sorted(lab.folder.iterdir()) if path.name not in its_own]
    found: dict[str, Path] = {}
    while True:
        without_comments = re.sub(r"(?m)(^|\s)#.*", "", "\n".join(code))
        named = [f for path in places for f in _named(path, path.name, without_comments, prose)]
        new = [file for file in named if file not in found.values()]
        if not new:
            return found
        found |= {file.relative_to(lab.folder).as_posix(): file for file in new}
        code += [read_script(file) for file in new if file.suffix == ".py"]  # which may name more


def _named(path: Path, name: str, code: str, prose: str) -> list[Path]:
    """Return the files at or below a path that are named: each by itself, or by its folder."""
    whole = rf"(?<![\w-]){re.escape(name)}"
    in_code = rf"""["']{re.escape(name)}["']"""
    if path.suffix == ".py" or path.is_dir():
        module = re.escape(name.removesuffix(".py").replace("/", "."))
        in_code += rf"|^\s*(from +|import +([\w. ]+, *)*){module}\b"
    # A bare word does not count, or the prose would name a folder such as "solutions".
    as_a_folder = rf"{whole}/([\w-]*[{{*%]|(?![\w-]))"  # data/, data/*.csv or data/run{k}.csv
    anywhere = rf"{whole}(?![\w-])" if path.is_file() and "." in name else as_a_folder
    if re.search(in_code, code, re.MULTILINE) or re.search(anywhere, f"{code}\n{prose}"):
        return _files_in(path)
    if not path.is_dir() or f"{name}/" not in f"{code}\n{prose}" or _is_a_class(path):
        return []
    inner = sorted(path.iterdir())
    return [file for own in inner for file in _named(own, f"{name}/{own.name}", code, prose)]


def _is_a_class(folder: Path) -> bool:
    return any((folder / record).exists() for record in _RECORDS)


def _files_in(path: Path) -> list[Path]:
    """Return the files at or below a path, but no litter, notebooks, solutions or marks."""
    if path.name.startswith((".", "__pycache__")) or path.suffix == ".ipynb":
        return []
    if path.is_dir():
        inner = [] if _is_a_class(path) else sorted(path.iterdir())
        return [file for own in inner for file in _files_in(own)]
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


def in_words(lab: str) -> str:
    materials = ", ".join(files_beside(lab)) or "no other file"
    return f"With lab {lab}, students get its checks and explorers, and {materials}."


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
