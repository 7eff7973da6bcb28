"""The worked edition's solutions: as they stand, with a slip put in, or mutated."""

import ast
import re
from contextlib import suppress
from functools import cache

import labutil as lu
from labcourse.sources import drop_claims, read_source


@cache
def program_for(lab, name):
    """Return the cells of one exercise, after the imports and definitions of the cells above."""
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
            text = "\n".join(source.splitlines()[node.lineno - 1 : node.end_lineno])
            code.append(f"try:\n    exec({text!r}, globals())\nexcept NameError:\n    pass")
    return "\n".join(code)


def run_solution(lab, name, student="", slip=("", "")):
    """Run one exercise, with a (right, wrong) pair of text swapped, and return its answer."""
    program = program_for(lab, name)
    assert slip[0] in program
    namespace = {"lab": lu.Lab(lab, student)}
    unchecked = program[: program.rindex(f'lab.check("{name}"')]
    exec(unchecked.replace(*slip), namespace)
    return namespace[namespace["lab"]._find(name).variable]


OPERATORS = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult}
COMPARISONS = {
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt, ast.GtE],
    ast.Gt: [ast.GtE, ast.Lt],
    ast.GtE: [ast.Gt, ast.LtE],
    ast.Eq: [ast.NotEq],
    ast.NotEq: [ast.Eq],
}


def _changes(node):
    """Yield (attribute, new value) for each small change of one node."""
    if isinstance(node, ast.Constant) and type(node.value) is int:
        yield "value", node.value + 1
    elif isinstance(node, ast.Constant) and type(node.value) in (float, complex):
        yield "value", 1.25 * node.value if node.value else 1.0
    elif isinstance(node, ast.BinOp | ast.AugAssign) and type(node.op) in OPERATORS:
        yield "op", OPERATORS[type(node.op)]()
    elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        yield "op", ast.UAdd()
    elif isinstance(node, ast.Compare):
        for k, comparison in enumerate(node.ops):
            for other in COMPARISONS.get(type(comparison), []):
                yield "ops", [*node.ops[:k], other(), *node.ops[k + 1 :]]


def mutants(lab, name):
    """Yield (the changed line, the program) for each changed constant, sign or comparison."""
    program = program_for(lab, name)
    begin, end = (
        [k for k, line in enumerate(program.splitlines(), 1) if re.match(rf" *# {word} SOL", line)][
            -1
        ]
        for word in ("BEGIN", "END")
    )
    tree = ast.parse(program)
    original = ast.unparse(tree).splitlines()
    for node in ast.walk(tree):
        if not begin < getattr(node, "lineno", 0) < end:
            continue
        for attribute, value in _changes(node):
            before = getattr(node, attribute)
            setattr(node, attribute, value)
            lines = ast.unparse(tree).splitlines()
            setattr(node, attribute, before)
            changed = next(new for old, new in zip(original, lines, strict=True) if old != new)
            yield changed.strip(), "\n".join(lines)


def verdict_of(lab, name, program):
    """Return the result of the check that ends a program, or None if it is never reached."""
    namespace = {"lab": lu.Lab(lab)}
    with suppress(Exception):
        exec(program, namespace)
    return namespace["lab"].results.get(name)
