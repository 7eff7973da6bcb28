"""A notebook, run afresh, as one HTML file that needs no network and prints well."""

import json
import re
from html import escape
from pathlib import Path
from typing import Any

import bleach
import nbformat
from latex2mathml.converter import convert
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from labutil.course.editions import without_outputs
from labutil.course.kernels import kernel_for
from labutil.course.teaching.files import replace_file
from labutil.course.teaching.pages import GENERATOR, page
from labutil.course.teaching.submissions import lab_call
from labutil.solvers.progress import progress_bar

TAGS = set(
    [
        "a",
        "b",
        "blockquote",
        "br",
        "code",
        "del",
        "details",
        "div",
        "em",
        "h1",
        "h2",
        "h3",
        "h4",
        "h5",
        "h6",
        "hr",
        "i",
        "img",
        "li",
        "ol",
        "p",
        "pre",
        "span",
        "strong",
        "sub",
        "summary",
        "sup",
        "table",
        "tbody",
        "td",
        "th",
        "thead",
        "tr",
        "ul",
        "math",
        "menclose",
        "mfrac",
        "mi",
        "mn",
        "mo",
        "mover",
        "mpadded",
        "mphantom",
        "mroot",
        "mrow",
        "mspace",
        "msqrt",
        "mstyle",
        "msub",
        "msubsup",
        "msup",
        "mtable",
        "mtd",
        "mtext",
        "mtr",
        "munder",
        "munderover",
    ]
)
ATTRIBUTES = [
    "accent",
    "alt",
    "class",
    "columnalign",
    "display",
    "displaystyle",
    "fence",
    "form",
    "href",
    "linethickness",
    "lspace",
    "mathvariant",
    "maxsize",
    "minsize",
    "open",
    "rspace",
    "scriptlevel",
    "src",
    "start",
    "stretchy",
    "width",
]


def _clean(html: str) -> str:
    return bleach.clean(html, TAGS, ATTRIBUTES, protocols={"data", "http", "https"}, strip=False)


def _mathml(latex: str, display: str) -> str:
    plain = re.sub(r"\\begin\{aligned\}", r"\\begin{array}{rlrl}", latex).replace(
        r"\end{aligned}", r"\end{array}"
    )
    try:
        return convert(plain.replace(r"\!", ""), display=display)
    except Exception:  # the converter has no one error for what it does not know
        return f"<code>{escape(latex)}</code>"


class _Renderer(IPythonRenderer):
    """Writes mathematics as MathML, which browsers draw with no script."""

    def inline_math(self, body: str) -> str:
        return _mathml(body, "inline")

    def block_math(self, body: str) -> str:
        return _mathml(body, "block")

    def latex_environment(self, name: str, body: str) -> str:
        return _mathml(rf"\begin{{{name}}}{body}\end{{{name}}}", "block")


def _markdown(source: str, folder: Path, attachments: Any = None) -> str:
    renderer = _Renderer(
        escape=False,
        embed_images=True,
        exclude_anchor_links=True,
        path=str(folder),
        attachments=attachments or {},
    )
    try:
        html = MarkdownWithMath(renderer=renderer).render(source)
    except Exception:  # such as an attachment that is missing
        return f"<pre>{escape(source)}</pre>"
    return _clean(html.replace("<details>", "<details open>"))


def _output(output: NotebookNode, folder: Path) -> str:
    data = output.get("data", {})
    if output.output_type == "error":
        return f'<pre class="error">{escape(output.ename)}: {escape(output.evalue)}</pre>'
    for kind in ("image/png", "image/jpeg"):  # a widget's still picture comes this way too
        if kind in data:
            return (
                f'<p><img alt="figure" src="data:{kind};base64,{escape(data[kind].strip())}"></p>'
            )
    if "text/html" in data:
        return _clean(data["text/html"])
    if text := data.get("text/markdown") or data.get("text/latex"):
        return _markdown(text, folder)
    text = output.get("text") or data.get("text/plain", "")
    return f"<pre>{escape(text if len(text) < 20_000 else text[:20_000] + ' …')}</pre>"


def _run(notebook: NotebookNode, folder: Path, timeout: int) -> None:
    """Run every cell. One that hangs or kills the kernel is left out, and the run starts again."""
    struck: dict[int, str] = {}
    while True:
        with (
            kernel_for(notebook, folder, timeout=timeout, allow_errors=True) as client,
            progress_bar(len(notebook.cells), "cell") as bar,
        ):
            try:
                for index, cell in enumerate(notebook.cells):
                    if index in struck:
                        cell.outputs = [
                            nbformat.v4.new_output("error", ename="Not run", evalue=struck[index])
                        ]
                    else:
                        client.execute_cell(cell, index)
                    bar.update()
                return
            except CellTimeoutError:
                struck[index] = f"this cell was still running after {timeout} s."
            except DeadKernelError:
                struck[index] = "this cell made Python crash or exit."


def report(path: Path, out: Path, name: str | None = None, timeout: int = 300) -> int:
    """Write the report, and return how many cells ended in an error."""
    try:
        notebook = without_outputs(nbformat.v4.to_notebook(json.loads(path.read_bytes())))
        sources = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    except (ValueError, LookupError, TypeError, AttributeError):
        raise ValueError(
            f"{path} is not a notebook. Save it from JupyterLab, and try again."
        ) from None
    if out.exists() and GENERATOR.encode() not in out.read_bytes()[:500]:
        raise ValueError(f"{out} exists, and is not a report. Choose another name with --out.")
    notebook.cells.append(nbformat.v4.new_code_cell("lab.summary() if 'lab' in dir() else None"))
    _run(notebook, path.parent, timeout)

    call, summary = lab_call(sources), notebook.cells.pop()
    author = " · ".join(filter(None, [name or call.get("author"), call.get("student")]))
    parts = [f"<p><b>{escape(author or 'No name given')}</b><br>{escape(path.stem)}</p>"]
    parts += [
        _output(output, path.parent) for output in summary.outputs if output.output_type != "error"
    ]
    formatter = HtmlFormatter(cssclass="code")
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            parts.append(_markdown(cell.source, path.parent, cell.get("attachments")))
        elif cell.source.strip():
            parts.append(highlight(cell.source, PythonLexer(), formatter))
            parts += [_output(output, path.parent) for output in cell.get("outputs", [])]
    replace_file(
        out, page(f"{path.stem} · {author}", "\n".join(parts), formatter.get_style_defs(".code"))
    )
    return sum(
        output.output_type == "error"
        for cell in notebook.cells
        for output in cell.get("outputs", [])
    )
