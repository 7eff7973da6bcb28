"""Written answers as students type them: in Markdown cells, or in quotes with mathematics."""

import re

from nbformat import NotebookNode

from labcourse.editions import asked_in, check_pattern, outside_solutions
from labcourse.exercise import Exercise
from labcourse.handed_in.notebook_files import code_of, course_sources, is_unchanged
from labcourse.labs import every_exercise

# The cells of older notebooks have no metadata, and are known by their English headings.
_QUESTION = re.compile(r"^### Exercise \d+.*written\)", re.MULTILINE)
_NEXT_PART = re.compile(r"^(### Exercise \d+ ·|## Conclusions$|### Further reading$)", re.MULTILINE)
_STRING = re.compile(
    r"""(?P<gap>[\s(+]*)(?P<prefix>[rRfFuU]{0,2})"""
    r"""(?P<quote>\"\"\"|'''|"|')(?P<text>(?:\\.|[^\\])*?)(?P=quote)""",
    re.DOTALL,
)
# A single backslash before a word. \n is a line break, except in a few commands such as \nu.
_LATEX = re.compile(r"(?<!\\)\\([A-Za-mo-z]|n(u|eq?|ot|abla)(?![a-z]))")
# What Python makes of \alpha, \beta, \frac, \vec, \rho, \tau and \nu in an ordinary string.
_SWALLOWED = re.compile(
    r"[\a\x08\f\v\r](?=[a-z])|\t(?=au|heta|imes|ext[{a-z]|ilde|frac|(o|anh?)\b)|\n(?=(u|eq|abla)\b)"
)
_LETTERS = dict(zip("\a\b\f\v\r\t\n", "abfvrtn", strict=True))


def with_backslashes(text: str) -> str:
    r"""Return text with the LaTeX commands that Python took for control characters.

    >>> print(with_backslashes("$\frac{\tau}{\nu}$"))
    $\frac{\tau}{\nu}$
    """
    return _SWALLOWED.sub(lambda found: "\\" + _LETTERS[found[0]], text)


def with_raw_strings(source: str, exercise: Exercise) -> str:
    r"""Return code in which Python keeps the backslashes of a written answer.

    In an ordinary string, \tau is a tab followed by "au", and \underline is a syntax error.
    """
    assignment = rf"^\s*{exercise.variable}\s*\+?="
    argument = rf"\.{check_pattern(exercise)}\s*,"
    places = []
    for opening in re.finditer(f"{assignment}|{argument}", source, re.MULTILINE):
        position = opening.end()
        while string := _STRING.match(source, position):
            if string["prefix"].lower() in ("", "f") and _LATEX.search(string["text"]):
                places.append(string.start("prefix"))
            position = string.end()
    for place in sorted(set(places), reverse=True):
        source = f"{source[:place]}r{source[place:]}"
    return source


def markdown_answer(cells: list[NotebookNode], lab: str, exercise: Exercise) -> str:
    """Return the student's own text from a written question to the next, or to the end."""
    is_older = all(asked_in(cell) is None for cell in cells)
    first = _place_of(exercise, cells, is_older)
    if first is None:
        return ""
    places = [_place_of(e, cells, is_older) for e in every_exercise(lab) if e.is_written]
    end = min((place for place in places if place and place > first), default=None)
    parts = []
    for cell in cells[first:end]:
        if cell.cell_type == "code" or is_unchanged(cell, lab):
            continue
        if is_older and _QUESTION.search(cell.source):
            parts.append(_added_lines(_QUESTION.split(cell.source, maxsplit=1)[1], lab))
        elif asked_in(cell) is not None or (is_older and _NEXT_PART.search(cell.source)):
            parts.append(_added_lines(cell.source, lab))
        else:
            parts.append(_without_code(cell.source, exercise))
    return "\n\n".join(part.strip() for part in parts if part.strip())


def _place_of(exercise: Exercise, cells: list[NotebookNode], is_older: bool) -> int | None:
    """Return the cell in which a question begins. If that is gone, the one above its check."""
    for k, cell in enumerate(cells):
        has_heading = is_older and cell.cell_type != "code" and _QUESTION.search(cell.source)
        if has_heading or exercise.name in (asked_in(cell) or []):
            return k
    for k, cell in enumerate(cells):
        if re.search(check_pattern(exercise), cell.source):
            return max(k - 1, 0)
    return None


def answer_in_code(cells: list[NotebookNode], exercise: Exercise, lab: str | None = None) -> str:
    """Return what stands in the answer's own cell, for when running it gave no text.

    The cell may have a stray quote, say, or hold the answer as comments. What the `lab` put there
    is left out.
    """
    its_own = rf"(?m)^{exercise.variable} *=|\.{check_pattern(exercise)}"
    supplied = set()
    for source in course_sources(lab) if lab else ():
        if re.search(its_own, source):
            supplied |= set(filter(None, outside_solutions(source).splitlines()))
    parts = []
    for code in code_of(cells):
        if re.search(its_own, code):
            typed = [line for line in code.splitlines() if line not in supplied]
            parts.append(_without_code("\n".join(typed), exercise))
    return "\n\n".join(part.strip() for part in parts if re.search(r"\w", part))


def _added_lines(text: str, lab: str) -> str:
    """Return what a student typed into one of the course's own cells."""
    lines = text.splitlines()
    sources = [source.splitlines() for source in sorted(course_sources(lab))]

    def shared_length(source: list[str]) -> int:
        return sum(len(line) for line in set(source) & set(lines) if re.search(r"\w", line))

    original = max([[], *sources], key=shared_length)
    added = []
    for line in lines:
        if line and line in original:
            original.remove(line)
        else:
            added.append(line)
    return "\n".join(added)


def _without_code(text: str, exercise: Exercise) -> str:
    """Return the answer in a cell that has the blank's code around it."""
    name = re.escape(exercise.name)
    check_or_hint = rf"^.*lab\.(check\(.{name}., *\w+[^()]*|hint\(.{name}.)\).*"
    course_line = r"^(lab\.summary\(\)|# (BEGIN|END) SOLUTION)$"
    empty_blank = rf"""^{exercise.variable} *= *(None|\.\.\.|r?["'][\s"']*)( +#.*)?$(?=\s*\Z)"""
    for code in (check_or_hint, course_line, empty_blank):
        text = re.sub(code, "", text, flags=re.MULTILINE)
    in_quotes = rf'(?ms)^{exercise.variable} = r?"""(.*)"""'
    return re.sub(in_quotes, r"\1", text)
