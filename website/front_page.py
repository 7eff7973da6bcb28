"""The front page, which also holds the site's table of contents."""

import re
from pathlib import Path
from string import Template

from labcourse.editions import worked_edition
from labutil.labs import NAMES


def front_page(readme: str, manual: list[str], reference: list[str], repository: str | None) -> str:
    """Fill in front_page.md. The command, the picture and the manual's order are the README's."""
    template = Template(Path(__file__).with_suffix(".md").read_text(encoding="utf-8"))
    in_order = [page for page in re.findall(r"\(docs/(\w+)\.md\)", readme) if page in manual]
    last_mentions = list(dict.fromkeys(reversed(in_order)))[::-1]  # its table of pages comes last
    pages = dict.fromkeys([*last_mentions, *sorted(manual)])
    return template.substitute(
        command=_first(r"```sh\n.*?```", readme, "sh block"),
        picture=_first(r"!\[[^]]+\]\(docs/course\.png\)", readme, "described docs/course.png"),
        repository=f"[its repository](<{repository}>)" if repository else "its repository",
        cards="\n".join(map(_card, NAMES)),
        first_lab=NAMES[0],
        labs="\n".join(f"notebooks/{lab}" for lab in NAMES),
        manual="\n".join(f"docs/{page}" for page in pages),
        reference="\n".join(f"reference/{page}" for page in reference),
    )


def _first(pattern: str, readme: str, what: str) -> str:
    found = re.search(pattern, readme, re.DOTALL)
    if not found:
        raise ValueError(f"README.md has no {what}, which the front page shows.")
    return found[0]


def _card(lab: str) -> str:
    """Return a lab's title and the question that it opens with, as an item of a list."""
    title, question, *_ = worked_edition(lab).cells[0].source.split("\n\n")
    if lab == NAMES[0]:
        question = "See a spike, meet an explorer, and learn how the exercises work."
    link = f"[{title.removeprefix('# ')}](notebooks/{lab}.ipynb)"
    return f"- {link}\n\n  {' '.join(question.split())}\n"
