"""A new lab, as a copy of the starter or of another lab."""

import re
from pathlib import Path

import nbformat

from labcourse.labs import (
    CHECKS,
    SOURCES,
    OwnLab,
    folder_of,
    notebook_folder,
    require_lab_name,
    source_path,
)
from labcourse.materials import copy_missing, with_notes
from labcourse.scripts import read_script
from labcourse.sources import cells_in, new_notebook
from labcourse.writing import write_new


def new_lab(folder: Path, original: str | None = None, as_notebook: bool = False) -> list[str]:
    """Fill `folder` with a copy of a lab, under its own number. Return the files' names."""
    folder = folder.resolve()
    require_lab_name(folder)
    original = original or OwnLab(notebook_folder() / "starter")
    files = with_notes(original)
    source = files.pop(source_path(folder_of(original)).name)
    in_the_way = [name for name in (*SOURCES, CHECKS, *files) if (folder / name).exists()]
    if in_the_way:
        raise ValueError(f"{folder} has a {in_the_way[0]} already. Name a new folder.")

    if as_notebook or source.suffix == ".ipynb":
        name = "lab.ipynb"
        cells = cells_in(source)
        for number, cell in enumerate(cells):
            cell.id = f"cell-{number}"
            cell.source = _renumbered(cell.source, original, folder.name)
            cell.metadata.pop("cell_marker", None)
        text = nbformat.writes(new_notebook(cells)) + "\n"
    else:
        name = "lab.py"
        text = _renumbered(read_script(source), original, folder.name)
    copy_missing(files, folder)
    write_new(folder / name, text)
    return [name, *files]


def _renumbered(text: str, old: str, new: str) -> str:
    """Return text in which the calls of Lab that opened the old lab open the new one."""
    call = rf"""\bLab\(\s*["']({re.escape(old)}|{old[:2]})["']"""
    return re.sub(call, f'Lab("{new[:2]}"', text)
