"""Markdown and notebook cells as HTML that runs nothing and loads nothing.

What cannot be shown, such as a missing picture or a broken formula, leaves a note in its place.
"""

import re
import uuid
from collections import defaultdict
from collections.abc import Mapping
from html import escape
from html.parser import HTMLParser
from itertools import groupby
from pathlib import Path

import nh3
from ansi2html import Ansi2HTMLConverter
from markdown_it import MarkdownIt
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from labcourse.pages import pictures
from labcourse.pages.mathml import mathml

Attachments = Mapping[str, pictures.Bundle]

_FORMATTER = HtmlFormatter(cssclass="code")
STYLE = _FORMATTER.get_style_defs(".code")  # for `cell_html`; every page can show `markdown`
LONGEST_OUTPUT = 20_000  # characters

_NEED_NO_END = set("br col hr img li td th tr".split())  # noqa: SIM905
_HTML_TAGS = _NEED_NO_END | set(
    """a abbr b big blockquote caption center cite code colgroup dd del details div dl dt em
    figcaption figure font h1 h2 h3 h4 h5 h6 i ins kbd mark ol p pre q s samp small span strike
    strong sub summary sup table tbody tfoot thead tt u ul var""".split()  # noqa: SIM905
)
_MATH_TAGS = set(
    """math menclose mfrac mi mn mo mover mpadded mphantom mroot mrow mspace msqrt mstyle msub
    msubsup msup mtable mtd mtext mtr munder munderover""".split()  # noqa: SIM905
)
_ATTRIBUTES = set(
    """align alt class color colspan height href rowspan src start style title width
    accent accentunder columnalign depth display displaystyle fence form largeop linebreak
    linethickness lspace mathcolor mathsize mathvariant maxsize minsize movablelimits notation
    rspace scriptlevel stretchy voffset""".split()  # noqa: SIM905
)
_PROPERTIES = set(
    """background-color border-color border-left border-left-color color font-style font-weight
    text-align text-decoration white-space""".split()  # noqa: SIM905
)

_MARKDOWN = MarkdownIt("commonmark").enable(["table", "strikethrough"])
_IN_PARAGRAPH = r"(?!\n[ \t]*\n)"
_IN_TAG = r"""(?:"[^"]*"|'[^']*'|[^<>"'])*"""

# What must be told apart before Markdown is read. The first that matches wins.
_PIECE = re.compile(
    rf"""
      (?P<code> ^[ ]*(?P<fence>`{{3,}}(?=[^`\n]*$)|~{{3,}}) .*? (?:^[ ]*(?P=fence)|\Z)
              | (?<!`)(?P<ticks>`+)(?!`) (?:{_IN_PARAGRAPH}.)+? (?<!`)(?P=ticks)(?!`) )
    | \$\$ (?P<display>.+?) \$\$
    | (?:\\\\|^\\)\[ (?!\d+\\+\]) (?P<bracketed>(?:{_IN_PARAGRAPH}.)+?) \\{{1,2}}\]  # not "\[1\]"
    | (?P<environment> \\begin\{{(?P<kind>[A-Za-z]+\*?)\}} .*? \\end\{{(?P=kind)\}} )
    | \$ (?P<inline>(?:\\.|{_IN_PARAGRAPH}[^\\$`])+) \$(?!\d)  # but not "$5 or $6"
    | \\{{1,2}}\( (?P<parenthesised>(?:{_IN_PARAGRAPH}.)+?) \\{{1,2}}\)
    | (?P<markdown> \\[\\$] | <!--.*?--> | \]\(<[^<>\n]*>(?=[ )])
                  | <(?:https?://|mailto:|[\w.+-]+@)[^\s<>]+> )
    | (?P<tag> <(?P<end>/?)(?P<name>[A-Za-z][A-Za-z0-9]*)
               (?:\s+(?:open|[\w-]+\s*=\s*(?:"[^"]*"|'[^']*'|[^\s"'<>]+)))* \s*/?> )
    | \\?<
    """,
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)


def markdown(
    source: str, folder: Path | None = None, attachments: Attachments | None = None
) -> str:
    """Return Markdown with mathematics as safe HTML.

    Pictures come from `attachments` and from inside `folder`. With no folder, no file is read.

    >>> markdown("10<sup>3</sup> if a<b and b>c")
    '<p>10<sup>3</sup> if a&lt;b and b&gt;c</p>\\n'
    """
    source = source.replace("\r\n", "\n")
    tags = _meant_as_tags(source)
    held: list[re.Match[str]] = []
    word = f"x{uuid.uuid4().hex}x"

    def hold(piece: re.Match[str]) -> str:
        """Hide a formula or a stray "<" from Markdown, behind a word that it leaves alone."""
        if piece["code"] or piece["markdown"] or piece.start() in tags:
            return piece[0]
        held.append(piece)
        return f"{word}{len(held) - 1}x"

    def restore(part: str, literal: bool) -> str:
        def shown(match: re.Match[str]) -> str:
            piece = held[int(match[1])]
            return escape(piece[0]) if literal else _piece_html(piece)

        return re.sub(rf"{word}(\d+)x", shown, part)

    html = _MARKDOWN.render(_PIECE.sub(hold, source))
    parts = re.split(rf"(<code\b.*?</code>|<\w{_IN_TAG}>)", html, flags=re.DOTALL)
    # Every second part is code or a tag, in which a formula stays as it was typed.
    html = "".join(restore(part, literal=k % 2 == 1) for k, part in enumerate(parts))
    return _safe(html, folder, attachments or {})


def _meant_as_tags(source: str) -> set[int]:
    """Return where the known tags with a partner start. The others, as in "a<b>c", are text."""
    starts: set[int] = set()
    opened = defaultdict(list)
    for piece in _PIECE.finditer(source):
        name = (piece["name"] or "").lower()
        if name in _NEED_NO_END:
            starts.add(piece.start())
        elif name in _HTML_TAGS and not piece["end"]:
            opened[name].append(piece.start())
        elif opened[name]:
            starts |= {opened[name].pop(), piece.start()}
    return starts


def _piece_html(piece: re.Match[str]) -> str:
    display = piece["display"] or piece["bracketed"] or piece["environment"]
    latex = display or piece["inline"] or piece["parenthesised"]
    if not latex:
        return escape(piece[0].removeprefix("\\"))
    # In a quotation, the ">" that starts each further line is no part of the formula.
    line_start = piece.string.rfind("\n", 0, piece.start()) + 1
    quote = re.match(r"(?: *>)+", piece.string[line_start : piece.start()])
    if quote:
        latex = latex.replace(f"\n{quote[0]}", "\n")
    return mathml(latex, display=bool(display))


def _safe(html: str, folder: Path | None, attachments: Attachments) -> str:
    """Embed the pictures, and then keep only what is known to be harmless."""

    def embed(tag: re.Match[str]) -> str:
        attributes = _Tag(tag[0]).attributes
        address = attributes.get("src", "")
        try:
            attributes["src"] = pictures.from_address(address, folder, attachments)
        except ValueError as reason:
            name = f"{attributes.get('alt', '')} {address[:200]}".strip()
            return _note(f"The picture {name} is left out: {reason}.")
        return _image(attributes)

    html = html.encode(errors="backslashreplace").decode()  # nh3 refuses half a surrogate pair
    return nh3.clean(
        re.sub(rf"<img\b{_IN_TAG}>", embed, html, flags=re.IGNORECASE),
        tags=_HTML_TAGS | _MATH_TAGS,
        attributes={"*": _ATTRIBUTES},
        attribute_filter=_local_only,
        filter_style_properties=_PROPERTIES,
        set_tag_attribute_values={"details": {"open": ""}},  # paper cannot be clicked
        url_schemes={"data", "http", "https", "mailto"},
    )


def _local_only(tag: str, attribute: str, value: str) -> str | None:
    """A picture must be data, and a link must not be."""
    if attribute == "src":
        return value if value.startswith("data:image/") else None
    if attribute == "href":
        is_data = re.sub(r"[\0- ]", "", value).lower().startswith("data:")
        return value if tag == "a" and not is_data else None
    return value


class _Tag(HTMLParser):
    """The attributes of one start tag."""

    def __init__(self, tag: str) -> None:
        super().__init__()
        self.attributes: dict[str, str] = {}
        self.feed(tag)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.attributes = {name: value or "" for name, value in attrs if name in _ATTRIBUTES}


def _image(attributes: Mapping[str, str]) -> str:
    pairs = [f'{name}="{escape(value)}"' for name, value in attributes.items()]
    return f"<img {' '.join(pairs)}>"


def _note(text: str) -> str:
    return f'<span class="error">[{escape(text)}]</span>'


def cell_html(cell: NotebookNode, folder: Path | None) -> str:
    """Return a cell with its outputs. The page needs `STYLE`."""
    if cell.cell_type == "markdown":
        return markdown(cell.source, folder, cell.get("attachments"))
    if not cell.source.strip():
        return outputs_html(cell, folder)
    if cell.cell_type != "code":
        return f"<pre>{escape(cell.source)}</pre>"
    return highlight(cell.source, PythonLexer(), _FORMATTER) + outputs_html(cell, folder)


def outputs_html(cell: NotebookNode, folder: Path | None) -> str:
    """Return a cell's outputs without its code."""
    parts = []
    # What is printed arrives in pieces, which may part in the middle of a line.
    for stream, outputs in groupby(cell.get("outputs", []), lambda output: output.get("name")):
        if stream:
            parts.append(_terminal("".join(output.text for output in outputs)))
        else:
            parts += [_output(output, folder) for output in outputs]
    return "\n".join(parts)


def _output(output: NotebookNode, folder: Path | None) -> str:
    if output.output_type == "error":
        message = _terminal(f"{output.ename}: {output.evalue}")
        return f'<div class="error">{message}</div>'
    data = output.get("data", {})
    for kind in pictures.KINDS:  # a widget's still picture comes this way too
        if kind in data:
            size = output.get("metadata", {}).get(kind, {})
            return _figure(data, size.get("width"))
    if "text/html" in data:
        html = re.sub(r"<svg\b.*?</svg>", _inline_svg, data["text/html"], flags=re.DOTALL)
        html = _safe(html, folder, {})
        if "<img" in html or nh3.clean(html, tags=set()).strip():
            return f"<div>{html}</div>"
    source = data.get("text/markdown") or data.get("text/latex")
    if source:
        return markdown(source, folder)
    text = _terminal(data.get("text/plain", ""))
    if data.keys() & {"text/html", "application/javascript"}:
        return f"{text}<p>{_note('This output can be seen only in JupyterLab.')}</p>"
    return text


def _figure(bundle: pictures.Bundle, width: int | None = None) -> str:
    try:
        attributes = {"alt": "figure", "src": pictures.from_bundle(bundle)}
    except ValueError as reason:
        return f"<p>{_note(f'A figure is left out: {reason}.')}</p>"
    if width:
        attributes["width"] = str(width)
    return f"<p>{_image(attributes)}</p>"


def _inline_svg(match: re.Match[str]) -> str:
    svg = match[0]
    if "xmlns=" not in svg.partition(">")[0]:  # optional in HTML, and needed in a picture
        svg = svg.replace("<svg", '<svg xmlns="http://www.w3.org/2000/svg"', 1)
    return _figure({"image/svg+xml": svg})


def _terminal(text: str) -> str:
    """Return text as a terminal leaves it: in colour, with a progress bar in its last state."""
    text = re.sub(r"\x1b\[[\d;?]*[A-Za-ln-z]|\x1b\].*?(?:\x07|\x1b\\)", "", text)  # all but colour
    text = "\n".join(line.rstrip("\r").rpartition("\r")[2] for line in text.split("\n"))
    if not text.strip():
        return ""
    converter = Ansi2HTMLConverter(inline=True, dark_bg=False)
    html = converter.convert(text[:LONGEST_OUTPUT], full=False)
    if len(text) > LONGEST_OUTPUT:
        html += "\n" + _note(f"{len(text) - LONGEST_OUTPUT:,} more characters are left out.")
    return _safe(f"<pre>\n{html}</pre>", None, {})  # HTML drops a first newline
