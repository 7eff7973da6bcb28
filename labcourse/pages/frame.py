"""Pages from the Jinja templates beside this file. Each loads nothing and runs nothing."""

import inspect
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from labcourse.pages import markup, mathml

GENERATOR = '<meta name="generator" content="labutil">'
STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1a1a1a;
  max-width: 56rem; margin: 2rem auto; padding: 0 1rem }
h1, h2, h3 { line-height: 1.25; break-after: avoid }
table { border-collapse: collapse; margin: 0.8em 0; font-size: 0.92em }
th, td { border-bottom: 1px solid #ddd; padding: 0.25em 0.7em; text-align: left;
  vertical-align: top }
pre { white-space: pre-wrap; overflow-wrap: anywhere;
  font-size: 12px; line-height: 1.35; margin: 0.6em 0 }
.code pre { background: #f6f6f6; padding: 0.6em }
.error { color: #a21 }
.verdict { border-left: 4px solid #999; padding: 0.2em 0.7em; margin: 0.6em 0 }
img { max-width: 100% }
img, tr, .verdict, math[display=block] { break-inside: avoid }
math { font-size: 1.08em }
math[display=block] { margin: 0.7em 0 }
@page { margin: 16mm }
@media print { body { margin: 0; padding: 0; max-width: none; font-size: 10pt }
  pre { font-size: 7.5pt } }
"""

# Every value is escaped, unless it is `Markup`: HTML that is ours, or that `markup` has cleaned.
TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
)
TEMPLATES.filters["markdown"] = lambda text: Markup(markup.markdown(inspect.cleandoc(text)))


def render(template: str, title: str, style: str = "", **values: Any) -> str:
    """Return a whole page. `style` is CSS to add to that of all pages."""
    styles = Markup(STYLE + mathml.STYLE + style)
    chosen = TEMPLATES.get_template(template)
    return chosen.render(generator=Markup(GENERATOR), title=title, style=styles, **values)


def page(title: str, body: str, style: str = "") -> str:
    """Return a page around a `body` that is HTML already."""
    return render("frame.html", title, style, body=Markup(body))
