"""How a model shows itself in a notebook."""

from collections.abc import Callable
from typing import Any

# The engine reads a model's equations, and models know nothing of the engine. So the package's
# `__init__.py` supplies this.
to_latex: Callable[[Any], str | None]
