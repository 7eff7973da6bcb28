"""A stored notebook, made into the notebook that myst-nb turns into a lab's page."""

import base64
import hashlib
import io
import json
from html import escape
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_output
from PIL import Image

from labcourse.editions import student_edition, worked_edition
from labcourse.exercise import RESULT_TYPE
from labutil.views.description import stored_description
from labutil.views.live import standalone
from labutil.views.live.description import MIME_TYPE
from labutil.views.still import WAKE

OFFER = """\
:::{{container}} offer
<a href="student/{lab}.ipynb" download="{lab}.ipynb">Download the student notebook</a>

This page is for reading. To run its cells and check your answers,
[open the course in JupyterLab](../index.md#start).
:::"""
STILL = "This is a picture of a widget. Its controls work in the notebook, in JupyterLab."


def write_lab(lab: str, sources: Path, site: Path) -> None:
    """Write a lab's page into `sources`, and its pictures and student edition into `site`."""
    worked = worked_edition(lab)
    student = student_edition(worked)
    for folder in (sources, site / "student", site / "figures"):
        folder.mkdir(parents=True, exist_ok=True)
    _write_download(student, site / "student" / f"{lab}.ipynb")

    cells = []
    for cell, blank in zip(worked.cells, student.cells, strict=True):
        if cell.cell_type == "code":
            shown = [output for output in cell.outputs if not _is_wake_line(output)]
            cell.outputs = [_for_the_page(output, lab, site) for output in shown]
        if cell.source != blank.source:
            cells.append(new_markdown_cell(f"````python\n{blank.source}\n````"))
            _fold(cell, "hide-cell", "the solution")
        elif cell.source == "lab.summary()":
            _fold(cell, "hide-output", "the marks that the solutions earn")
        cells.append(cell)
    title, _, opening = cells[0].source.partition("\n")
    cells[0].source = f"{title}\n\n{OFFER.format(lab=lab)}\n{opening}"
    worked.cells = cells
    nbformat.write(worked, sources / f"{lab}.ipynb")


def _write_download(student: NotebookNode, path: Path) -> None:
    nbformat.write(student, path)
    script = f"offerNotebook({json.dumps(nbformat.writes(student))});\n"  # see static/site.js
    path.with_name(f"{path.name}.js").write_text(script, encoding="utf-8")


def _fold(cell: NotebookNode, tag: str, what: str) -> None:
    cell.metadata.tags = [tag]
    cell.metadata.mystnb = {"code_prompt_show": f"Show {what}", "code_prompt_hide": f"Hide {what}"}


def _is_wake_line(output: NotebookNode) -> bool:
    return WAKE in output.get("data", {}).get("text/markdown", "")


def _for_the_page(output: NotebookNode, lab: str, site: Path) -> NotebookNode:
    """Return a picture or a live plane as HTML, and any other output as it is."""
    data = output.get("data", {})
    data.pop(RESULT_TYPE, None)  # which is for the grader
    if "image/png" not in data:
        return output
    html = _picture(base64.b64decode(data["image/png"]), lab, site)
    if MIME_TYPE in data:
        html = standalone.embed(data[MIME_TYPE], html)
    elif data.get("text/plain") == WAKE:
        html += f'<p class="still-note">{STILL}</p>'
    return new_output("display_data", {"text/html": html})


def _picture(png: bytes, lab: str, site: Path) -> str:
    words = stored_description(png)
    if not words:
        raise ValueError(
            f"A picture in lab {lab} has no description. Label its axes, or say what a drawing "
            "shows with ax.set_label. Then store the lab again: "
            f"python3 run.py build {lab[:2]}"
        )
    address = f"figures/{lab[:2]}-{hashlib.sha256(png).hexdigest()[:12]}.png"
    (site / address).write_bytes(png)
    width, height = Image.open(io.BytesIO(png)).size
    size = f'width="{width}" height="{height}"'
    image = f'<img src="{address}" alt="{escape(words)}" {size} loading="lazy">'
    return f'<div class="picture">{image}</div>'
