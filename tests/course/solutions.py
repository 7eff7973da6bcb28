"""The worked edition's solutions, as they stand or with a slip put in."""

import ast

import labutil as lu
from labutil.course.build import drop_claims, read_source


def run_solution(lab, name, student="", slip=("", "")):
    """Run one exercise, with a (right, wrong) pair of text swapped, and return its answer.

    Of the other cells, only imports and definitions run.
    """
    sources = [c.source for c in drop_claims(read_source(lab)).cells if c.cell_type == "code"]
    code = []
    for source in sources:
        if f'lab.given("{name}")' in source or f'lab.check("{name}"' in source:
            code.append(source)
            if "lab.check" in source:
                break
            continue
        kinds = ast.Import, ast.ImportFrom, ast.FunctionDef, ast.ClassDef
        for node in (node for node in ast.parse(source).body if isinstance(node, kinds)):
            text = ast.get_source_segment(source, node)
            code.append(f"try:\n    exec({text!r}, globals())\nexcept NameError:\n    pass")
    program = "\n".join(code)
    assert slip[0] in program
    namespace = {"lab": lu.Lab(lab, student)}
    exec(program.replace(*slip), namespace)
    return namespace[namespace["lab"].exercises[name].variable]
