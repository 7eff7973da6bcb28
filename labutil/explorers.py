"""`lu.explore`, which finds each explorer in the folder of the lab that has it."""

from collections.abc import Iterator
from types import ModuleType
from typing import Any

from labcourse import labs
from labcourse.lab import Lab
from labutil.moved import MOVED, submodule


def _modules() -> Iterator[ModuleType]:
    """Yield the labs' modules of explorers, beginning with the lab that was opened last."""
    for lab in filter(None, [Lab.latest, *labs.course_names()]):
        if (labs.folder_of(lab) / labs.EXPLORERS).is_file():
            yield labs.module_of(lab, labs.EXPLORERS)


class Explorers:
    """The labs' explorers. Each function returns a widget: end a cell with it."""

    def __getattr__(self, name: str) -> Any:
        if f"views.explore.{name}" in MOVED:
            return submodule("labutil.views.explore", name)
        if not name.startswith("_"):
            for module in _modules():
                if name in vars(module):
                    return vars(module)[name]
        raise AttributeError(f"There is no explorer {name!r}.", name=name, obj=self)

    @property
    def __all__(self) -> list[str]:
        offered = (getattr(module, "__all__", []) for module in _modules())
        return sorted({name for names in offered for name in names})

    def __dir__(self) -> list[str]:
        return self.__all__


explore = Explorers()
