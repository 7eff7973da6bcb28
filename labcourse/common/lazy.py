"""Public names that load at their first use, so that a program waits only for what it needs."""

import ast
from functools import cache
from pathlib import Path
from typing import Any


@cache
def declared(file: str) -> dict[str, str]:
    """Return each name that a file imports under ``if TYPE_CHECKING``, with its module.

    Editors and type checkers read the same lines, so there is one list of what is offered.
    """
    statements = ast.parse(Path(file).read_bytes()).body
    block = next(statement for statement in statements if isinstance(statement, ast.If))
    homes = {}
    for line in block.body:
        if isinstance(line, ast.ImportFrom):
            for name in line.names:
                homes[name.name] = str(line.module)
    return homes


def load(name: str, file: str) -> Any:
    """Do the import that `file` declares for this name."""
    return getattr(__import__(declared(file)[name], fromlist=[name]), name)
