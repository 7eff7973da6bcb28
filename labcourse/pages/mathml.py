"""LaTeX as MathML, which browsers draw with no script."""

import re
from html import escape, unescape
from itertools import pairwise
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element

# Chromium draws only MathML Core, which leaves alignment, boxes and bold type to CSS.
# Brackets stretch only in a font made for mathematics, which it does not find by itself.
STYLE = """
math { font-family: "Cambria Math", "STIX Two Math", "Latin Modern Math", "Noto Sans Math",
  "DejaVu Math TeX Gyre", math }
mtd { padding: 0.2em 0.4em }
mtd[columnalign=left] { text-align: left; text-align: -webkit-left }
mtd[columnalign=right] { text-align: right; text-align: -webkit-right }
mtd[columnalign=right]:has(+ [columnalign=left]) { padding-right: 0 }
mtd[columnalign=right] + mtd[columnalign=left] { padding-left: 0 }
math[display=block] mtable:has(mtd[columnalign=right]) { math-style: normal }
menclose[notation=box] { border: 1px solid; padding: 0.2em }
menclose[notation*=strike] {
  background: linear-gradient(to top left, #0000 47%, currentcolor 50%, #0000 53%) }
[mathvariant^=bold] { font-weight: bold }
"""

# Environments that the converter does not know, and the nearest that it does.
_ENVIRONMENTS = {
    "aligned": "align*",
    "eqnarray": "align*",
    "gather": "matrix",
    "gathered": "matrix",
}
_FUNCTION = re.compile(r"[A-Za-z]{2,}")
_SCRIPTED = {"msub", "msup", "msubsup"}


def mathml(latex: str, display: bool) -> str:
    """Return the formula, or its source with the reason why it cannot be drawn."""
    try:
        tree = convert_to_element(_plain(latex), display="block" if display else "inline")
    except Exception as error:  # the converter's errors have no common base
        return _failure(latex, type(error).__name__)
    for element in list(tree.iter()):
        if element.tag == "mi" and re.match(r"\\[A-Za-z]", element.text or ""):
            return _failure(latex, f"{element.text} is unknown")
        if element.tag in ("mrow", "mtd"):
            _space_functions(element)
        if element.tag == "mtext" and element.text:
            element.text = re.sub(r"\\([%&_#$])", r"\1", element.text)
        if element.text:  # the converter writes symbols as character references, and text as it is
            element.text = re.sub(r"&#x\w+;", lambda match: unescape(match[0]), element.text)
        if element.tag == "mo" and element.text in ("|", "/"):
            element.attrib.update(lspace="0", rspace="0")
    return tostring(tree, encoding="unicode", short_empty_elements=False)


def _plain(latex: str) -> str:
    """Reword what the converter would misread."""
    latex = re.sub(r"\\(begin|end)\{equation\*?\}|\\label\{[^{}]*\}", "", latex)
    for name, known in _ENVIRONMENTS.items():
        latex = re.sub(rf"\\(begin|end)\{{{name}\*?\}}", rf"\\\1{{{known}}}", latex)
    latex = re.sub(r"\\\\\[-?[\d.]+[a-z]{2}\]", r"\\\\", latex)  # extra space between rows
    latex = re.sub(r"\\text(?=\{[^{}]*\$)", r"\\hbox", latex)  # a formula within text
    latex = re.sub(r"(\\math(?:bb|bf|cal|frak|rm))\s+(\w)", r"\1{\2}", latex)
    latex = re.sub(r"\\tag\b", r"\\qquad\\tag", latex)
    return re.sub(r"(?<!\\)%", r"\\%", latex)  # a comment would hide the rest of the line


def _space_functions(row: Element) -> None:
    """Set a function's name apart from the letters beside it, as in "a sin x"."""
    children = list(row)
    row[:] = children[:1]
    for before, after in pairwise(children):
        beside_operator = "mo" in (before.tag, after.tag)
        if (_is_function(before) or _is_function(after)) and not beside_operator:
            row.append(Element("mspace", width="0.167em"))
        row.append(after)


def _is_function(element: Element) -> bool:
    if element.tag in _SCRIPTED and len(element):
        element = element[0]
    return element.tag == "mi" and bool(_FUNCTION.fullmatch(element.text or ""))


def _failure(latex: str, reason: str) -> str:
    note = f"[This formula could not be drawn: {escape(reason)}.]"
    return f'<code>{escape(latex)}</code> <span class="error">{note}</span>'
