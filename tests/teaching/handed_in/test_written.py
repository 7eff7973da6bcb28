"""Written answers arrive as they were typed."""

import nbformat
import pytest

from labcourse.editions import student_edition, worked_edition
from labcourse.handed_in.written_answers import (
    answer_in_code,
    markdown_answer,
    with_backslashes,
    with_raw_strings,
)
from labcourse.labs import exercises_of
from labutil.labs import NAMES

ADVICE = exercises_of("01")[-1]
TYPED = r"Take $\tau = \frac{\alpha}{\nu}$, \underline{not} \xi."


@pytest.mark.parametrize(
    ("code", "text"),
    [
        (f'advice = """\n{TYPED}\n"""', TYPED),
        (f'advice = r"""{TYPED}"""', TYPED),
        (f"advice = (\n    '{TYPED}'\n    ' More.'\n)", f"{TYPED} More."),
        (r'advice = "$\nu$"', r"$\nu$"),
        (r'advice = "One.\nnext \"two\", $\\tau$"', 'One.\nnext "two", $\\tau$'),
        (r'advice = f"\tau = {1 + 1}"', r"\tau = 2"),
    ],
)
def test_backslashes_in_quotes(code, text):
    names = {}
    exec(with_raw_strings(code, ADVICE), names)
    assert names["advice"].strip() == text


@pytest.mark.parametrize("lab", NAMES[1:])
@pytest.mark.parametrize(
    "where", ["above", "below", "in its place", "in the question", "at the end"]
)
def test_an_answer_in_markdown(lab, where):
    cells, exercise = student_edition(worked_edition(lab)).cells, exercises_of(lab)[-1]
    cells.insert(5, nbformat.v4.new_markdown_cell("A note on an experiment."))
    assert markdown_answer(cells, lab, exercise) == answer_in_code(cells, exercise) == ""
    blank = next(k for k, cell in enumerate(cells) if f'check("{exercise.name}"' in cell.source)
    if where == "in its place":
        cells[blank].cell_type = "markdown"
        cells[blank].source = cells[blank].source.replace('"""\n\n', f'"""\n{TYPED}\n')
    elif where == "in the question":
        cells[blank - 1].source += f"\n\n{TYPED}"
    else:
        place = {"above": blank, "below": blank + 1, "at the end": len(cells)}[where]
        cells.insert(place, nbformat.v4.new_markdown_cell(TYPED))
    assert markdown_answer(cells, lab, exercise) == TYPED


@pytest.mark.parametrize("cell", ["### Exercise 6", "## Conclusions", "### Further reading"])
def test_lines_added_to_a_cell_of_the_course_arrive_whole(cell):
    cells = student_edition(worked_edition("01")).cells
    typed = "So\n$$\nh^4\n$$"
    next(c for c in cells if cell in c.source).source += f"\n\n{typed}"
    assert markdown_answer(cells, "01", ADVICE) == typed


def test_an_answer_under_a_heading_like_the_courses():
    typed = f"### Exercise 6 · My answer\n\n{TYPED}"
    cells = [*student_edition(worked_edition("01")).cells, nbformat.v4.new_markdown_cell(typed)]
    assert markdown_answer(cells, "01", ADVICE) == typed


@pytest.mark.parametrize(
    ("code", "text"),
    [
        ('advice = r"""It is "first order""""', 'It is "first order"'),
        ('# Halve h.\nadvice = r"""\n\n"""', "# Halve h."),
        ('advice = ""', ""),
        ('advice = """\nHalve "h""""', 'Halve "h"'),
        ("advice = Halve h.", "advice = Halve h."),
        ("advice = ...  # replace the dots with your answer", ""),
    ],
)
def test_an_answer_that_python_does_not_take_for_text(code, text):
    cell = nbformat.v4.new_code_cell(f'{code}\nlab.check("advice", advice)')
    assert answer_in_code([cell], ADVICE) == text


def test_commands_that_python_swallowed_come_back_and_line_breaks_stay():
    text = "$\alpha \beta \rho \theta \vec x$\r\nunder\tthe\nnumber"
    assert with_backslashes(text) == r"$\alpha \beta \rho \theta \vec x$" + "\r\nunder\tthe\nnumber"
