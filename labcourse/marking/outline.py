"""Going past one of the course's experiments without running it."""

import ast
import symtable
from typing import Any

_DEFINITIONS = ast.Import, ast.ImportFrom, ast.FunctionDef, ast.ClassDef


class NotComputed:
    """Stands for a result of an experiment that was left out. Any use of it is an error."""

    def _refuse(self, *_: Any) -> Any:
        raise TypeError("This result of an experiment was not computed.")

    __bool__ = __eq__ = __format__ = __repr__ = _refuse


def outline(source: str, namespace: dict[str, Any]) -> None:
    """Run a cell's imports and definitions, and set all its other names to NotComputed."""
    for statement in ast.parse(source).body:
        module = ast.Module([statement], type_ignores=[])
        symbols = symtable.symtable(ast.unparse(module), "<experiment>", "exec").get_symbols()
        assigned = [symbol.get_name() for symbol in symbols if symbol.is_assigned()]
        namespace.update(dict.fromkeys(assigned, NotComputed()))
        if isinstance(statement, _DEFINITIONS):
            try:
                exec(compile(module, "<experiment>", "exec"), namespace)
            except (TypeError, AttributeError):
                continue  # a default argument needs a result, so the function is left out too
