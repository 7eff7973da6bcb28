"""The worked edition's solutions, as they stand or with a slip put in."""

import numpy as np

import labutil as lu
from labutil.course.build import read_source


def check_function(lab, name, slips=(), needs=(), **names):
    """Run an exercise's cell with each (right, wrong) pair of text swapped, and check the result.

    `needs` are the beginnings of functions that it calls, from other cells.
    """
    sources = [cell.source for cell in read_source(lab).cells if cell.cell_type == "code"]
    namespace = {"np": np, "lu": lu, "lab": lu.Lab(lab), **names}
    (cell,) = [source for source in sources if f'lab.check("{name}"' in source]
    code = "\n".join([*(s for s in sources if any(need in s for need in needs)), cell])
    for right, wrong in slips:
        assert right in code
        code = code.replace(right, wrong)
    exec(code, namespace)
    return namespace["lab"].results[name]


def solve_number(lab, name, student, **names):
    """Return the worked solution's answer to a personal exercise, for another student."""
    sources = [cell.source for cell in read_source(lab).cells if cell.cell_type == "code"]
    namespace = {"np": np, "lu": lu, "lab": lu.Lab(lab, student), **names}
    for call in (f'lab.given("{name}")', f'lab.check("{name}"'):
        exec(next(source for source in sources if call in source), namespace)
    return namespace[namespace["lab"].exercises[name].variable]
