"""A lab's source: `lab.py` in jupytext's percent format, or `lab.ipynb`.

A cell tagged "claims" asserts what the prose beside it says. It runs when the lab is built and in
the tests, and is in neither edition.
"""

import json
import re
from pathlib import Path

import jupytext
import nbformat
from nbformat import NotebookNode

from labcourse.editions import FORMAT, cell_id, check_pattern, mark_as_text
from labcourse.labs import every_exercise, folder_of, full_name, source_path
from labcourse.scripts import read_script

_KEPT_METADATA = ("tags", "jupyter")  # the second folds a cell


def cells_in(path: Path) -> list[NotebookNode]:
    """Return the cells of a source as they are written, without outputs."""
    text = read_script(path)
    try:
        if path.suffix == ".py":
            return jupytext.reads(text, fmt="py:percent").cells
        return [_as_written(cell) for cell in json.loads(text)["cells"]]
    except Exception as error:  # neither reader has one error for a damaged file
        raise ValueError(f"{path} cannot be read as a notebook: {error}") from None


def _as_written(stored: dict) -> NotebookNode:
    cell = nbformat.from_dict(stored)
    cell.source = "".join(cell.source)
    if cell.cell_type == "code":
        cell.outputs = []
        cell.execution_count = None
    return cell


def read_source(lab: str) -> NotebookNode:
    """Return a lab's source as a notebook, claims included, with the same cell ids every time."""
    name = full_name(lab)
    cells = [cell for cell in cells_in(source_path(folder_of(name))) if cell.source.strip()]
    used: set[str] = set()
    for cell in cells:
        cell.metadata = {
            key: cell.metadata[key] for key in _KEPT_METADATA if cell.metadata.get(key)
        }
        cell.id = cell_id(name, cell.source)
        while cell.id in used:
            cell.id += "x"
        used.add(cell.id)
    _mark_text(cells, name)
    return new_notebook(cells, labutil={"format": FORMAT, "lab": str(name), "edition": "worked"})


def new_notebook(cells: list[NotebookNode], **metadata: dict) -> NotebookNode:
    metadata["kernelspec"] = {"name": "python3", "display_name": "Python 3", "language": "python"}
    metadata["language_info"] = {"name": "python"}
    notebook = nbformat.v4.new_notebook(metadata=nbformat.from_dict(metadata))
    notebook.cells = cells
    return notebook


def _mark_text(cells: list[NotebookNode], lab: str) -> None:
    """Mark the lab's text. An exercise's question is the last run of text above its check."""
    exercises = every_exercise(lab)
    asked: list[str] = []
    follows_code = True
    for cell in cells:
        if cell.cell_type == "code":
            asked += [e.name for e in exercises if re.search(check_pattern(e), cell.source)]
        elif follows_code:
            asked = []
            mark_as_text(cell, asked)
        else:
            mark_as_text(cell, [])
        follows_code = cell.cell_type == "code"


def is_claim(cell: NotebookNode) -> bool:
    return "claims" in cell.metadata.get("tags", [])


def drop_claims(notebook: NotebookNode) -> NotebookNode:
    notebook.cells = [cell for cell in notebook.cells if not is_claim(cell)]
    return notebook


def place_of(source: str, lab: str, line: int = 1) -> str:
    """Return where a line of the cell with this source is, as the lab's editor would show it."""
    path = source_path(folder_of(lab))
    sources = [cell.source for cell in cells_in(path)]
    index = sources.index(source)
    if path.suffix == ".ipynb":
        return f"line {line} of cell {index + 1} in {path.name}"
    # Follow the cells' lines down the file. jupytext takes the "# " off text and off magics.
    wanted = [own for earlier in sources[:index] for own in earlier.split("\n")]
    wanted += source.split("\n")[:line]
    lines = read_script(path).split("\n")
    number = 0
    for own in filter(str.strip, wanted):
        found = (k for k in range(number, len(lines)) if _bare(lines[k]) == _bare(own))
        number = next(found, number - 1) + 1
    return f"line {number} of {path.name}"


def _bare(line: str) -> str:
    return line.lstrip("# ").rstrip()
