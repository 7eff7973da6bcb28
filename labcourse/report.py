"""A notebook, run afresh, as one HTML file that needs no network and prints well."""

import math
from pathlib import Path

import nbformat
from markupsafe import Markup

from labcourse.common.arguments import whole
from labcourse.common.display import Table
from labcourse.common.progress import progress_bar
from labcourse.exercise import PASSED, Result
from labcourse.handed_in.notebook_files import code_of, lab_call, lab_of, read_cells
from labcourse.lab import Lab, lab_for_notebook
from labcourse.labs import labs_near, matching
from labcourse.marking.limits import Limits
from labcourse.marking.running import Run
from labcourse.pages.frame import GENERATOR, render
from labcourse.pages.markup import STYLE, cell_html
from labcourse.writing import replace_file


def report(path: Path, out: Path, name: str | None = None, timeout: int = 300) -> int:
    """Write the report, and return how many cells ended in an error."""
    cells = read_cells(path.read_bytes())
    if cells is None:
        raise ValueError(f"{path} is not a notebook. Save it from JupyterLab, and try again.")
    if out.exists() and GENERATOR.encode() not in out.read_bytes()[:500]:
        raise ValueError(f"{out} exists, and is not a report. Choose another name with --out.")
    call = lab_call(code_of(cells))
    folder = path.resolve().parent
    lab = lab_of(code_of(cells), labs_near(folder))
    if lab and "name" in call and matching(call["name"], [lab]):
        lab = lab_for_notebook(call["name"], folder)  # refused if it is unknown, or one of two
    limits = Limits(whole("--timeout", timeout, at_least=1), math.inf)
    run = Run(lab, call.get("student"), cells, limits, lambda _: None, path.parent)
    with progress_bar(len(run.steps), "cell") as bar:
        run.in_full(progress=lambda done: bar.update(done - bar.n))
    _explain_stopped_cells(run)

    author = " · ".join(filter(None, [name or call.get("author"), call.get("student")]))
    page = render(
        "report.html",
        f"{path.stem} · {author}",
        STYLE,
        author=author,
        notebook=path.stem,
        marks=_marks(lab, run) if lab else "",
        past_limits=_past_limits(run) if lab else [],
        cells=[Markup(cell_html(cell, path.parent)) for cell in cells],
    )
    replace_file(out, page)
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    return sum(output.output_type == "error" for output in outputs)


def _explain_stopped_cells(run: Run) -> None:
    """Show why a cell was stopped, in place of the error that stopping it caused."""
    for step in run.steps:
        if step.cell and step.trouble:
            why = f"this cell {step.what_happened}"
            step.cell.outputs = [o for o in step.cell.outputs if o.output_type != "error"]
            step.cell.outputs.append(nbformat.v4.new_output("error", ename="Stopped", evalue=why))


def _marks(name: str, run: Run) -> Table:
    outcome = run.outcome()
    lab = Lab(name, revision=outcome["revision"])
    for exercise, verdict in outcome["exercises"].items():
        points = lab.exercises[exercise].points
        score = points if verdict["status"] == PASSED else 0
        lab.results[exercise] = Result(exercise, verdict["status"], "", score, points)
    return lab.summary()


def _past_limits(run: Run) -> list[str]:
    """Say where the notebook is past the usual limits of grading, which are tighter than ours."""
    usual = Limits()
    past = []
    if any(step.seconds > usual.seconds and not step.is_experiment for step in run.steps):
        past.append(f"has a cell that takes more than {usual.seconds} s")
    if run.peak_gigabytes > usual.gigabytes:
        past.append(f"uses more than {usual.gigabytes:g} GB of memory")
    return past
