"""Finding a lab. It is a folder NN_name with a source, and `exercises.py` with the list EXERCISES.

Everything here takes a lab by its name. A plain string is one of the course's own labs, and an
`OwnLab` is a teacher's.
"""

import math
import re
from collections.abc import Iterable
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from labcourse import host
from labcourse.common.arguments import require_known
from labcourse.exercise import Exercise
from labcourse.scripts import load_script, read_script

LAB_NAME = re.compile(r"[0-9]{2}_.+")
SOURCES = ("lab.py", "lab.ipynb")
CHECKS = "exercises.py"
EXPLORERS = "explorers.py"
NOTES = "teaching.md"


class OwnLab(str):
    """The name of a teacher's lab, with the folder that it stands for."""

    folder: Path
    modules: dict[str, ModuleType]  # read once, so that a run sees one version of each
    materials: dict[str, Path] | None  # once they have been looked for

    def __new__(cls, folder: Path) -> "OwnLab":
        lab = super().__new__(cls, folder.name)
        lab.folder = folder
        lab.modules = {}
        lab.materials = None
        return lab

    def __reduce__(self) -> tuple[Any, ...]:
        return OwnLab, (self.folder,)


def notebook_folder() -> Path:
    """Return where the course's worked editions are."""
    if host.notebooks is None:
        raise ValueError("No course is loaded. Import the package that ships it first.")
    return host.notebooks


@cache
def _names_in(folder: Path) -> tuple[str, ...]:
    return tuple(path.parent.name for path in sorted(folder.glob(f"[0-9][0-9]_*/{CHECKS}")))


def course_names() -> tuple[str, ...]:
    """Return the course's own labs, in order."""
    return _names_in(host.notebooks / "src") if host.notebooks else ()


def require_lab_name(folder: Path) -> None:
    if not LAB_NAME.fullmatch(folder.name):
        raise ValueError(
            f"A lab's folder is named by two digits, an underscore and a name, such as "
            f"12_{folder.name.lstrip('0123456789_- ') or 'my_lab'}, and not {folder.name!r}."
        )


def lab_in(folder: Path) -> str:
    """Return the lab that a folder holds."""
    folder = folder.resolve()
    require_lab_name(folder)
    if not (folder / CHECKS).is_file():
        raise ValueError(f"{folder} has no {CHECKS}. `labutil new` makes a lab that has one.")
    if host.notebooks and folder.parent == host.notebooks / "src":
        return folder.name
    return OwnLab(folder)


def labs_near(folder: Path) -> list[str]:
    """Return the labs that a notebook in this folder sees: the folder itself, or those in it."""

    def is_lab(place: Path) -> bool:
        try:
            return bool(LAB_NAME.fullmatch(place.name)) and "EXERCISES" in read_script(
                place / CHECKS
            )
        except ValueError:
            return False

    places = [folder] if is_lab(folder) else filter(is_lab, sorted(folder.glob("[0-9][0-9]_*")))
    return [lab_in(place) for place in places]


def matching(lab: str | int, names: Iterable[str]) -> list[str]:
    """Return the names that a lab's number, its name or its file's name can mean."""
    text = str(lab).removesuffix(".ipynb")
    return [name for name in names if text == name or text.zfill(2) == name[:2]]


def only_one(lab: str | int, found: list[str]) -> str:
    """Return the one lab that was found, or else the course's."""
    if len(found) > 1:
        places = " and ".join(str(folder_of(name)) for name in found)
        raise ValueError(
            f"Lab {lab!r} can mean {places}. Write the whole name of the one that you mean, or "
            "keep the two in different folders."
        )
    return found[0] if found else full_name(lab)


def full_name(lab: str | int, own: Iterable[str] = ()) -> str:
    """Return a lab from its number, its name or its file's name. One of `own` comes first."""
    if isinstance(lab, OwnLab):
        return lab
    names = [*own, *course_names()]
    found = matching(lab, names)
    if not found:
        try:
            require_known("lab", str(lab).removesuffix(".ipynb"), names)
        except ValueError as error:
            advice = "A teacher's own lab needs its folder, beside the notebook."
            raise ValueError(f"{error} {advice}") from None
    return found[0]


def lab_named(word: str) -> str:
    """Return the lab that a command is given: by its folder, its number or its name."""
    if isinstance(word, OwnLab):
        return word
    path = Path(str(word)).expanduser()
    if path.name in SOURCES:
        path = path.parent
    if any((path / name).is_file() for name in (CHECKS, *SOURCES)):
        return lab_in(path)
    found = matching(word, [*labs_near(Path.cwd()), *course_names()])
    if not found and not str(word).isdecimal() and not matching(path.name, course_names()):
        raise ValueError(
            f"Unknown lab {str(word)!r}. Name a folder that holds a lab.py or a lab.ipynb, or one "
            f"of: {', '.join(course_names())}."
        )
    return only_one(word, list({folder_of(name): name for name in found}.values()))


def folder_of(lab: str) -> Path:
    return lab.folder if isinstance(lab, OwnLab) else notebook_folder() / "src" / full_name(lab)


def source_path(folder: Path) -> Path:
    found = [folder / name for name in SOURCES if (folder / name).is_file()]
    if not found:
        raise ValueError(f"{folder} has no {' and no '.join(SOURCES)}. A lab needs one of them.")
    if len(found) > 1:
        raise ValueError(
            f"{folder} has both {' and '.join(SOURCES)}. Keep the one that you edit, and move the "
            "other out of the folder."
        )
    return found[0]


def module_of(lab: str, file: str) -> ModuleType:
    """Return one of the Python files in a lab's folder."""
    name = file.removesuffix(".py")
    if not isinstance(lab, OwnLab):
        return import_module(f"{host.labs}.{full_name(lab)}.{name}")
    if name not in lab.modules:
        lab.modules[name] = load_script(lab.folder / file)
    return lab.modules[name]


def every_exercise(lab: str) -> list[Exercise]:
    """Return the exercises of all of a lab's revisions."""
    found = getattr(module_of(lab, CHECKS), "EXERCISES", None)
    if not isinstance(found, list | tuple) or not all(isinstance(e, Exercise) for e in found):
        raise ValueError(
            f"{folder_of(lab) / CHECKS} needs a list: EXERCISES = [Exercise(...), ...]."
        )
    return list(found)


def newest_revision(lab: str) -> int:
    return max((exercise.added for exercise in every_exercise(lab)), default=1)


def exercises_of(lab: str, revision: int | None = None) -> list[Exercise]:
    """Return the exercises of one revision of a lab, the newest by default."""
    revision = revision or newest_revision(lab)
    return [e for e in every_exercise(lab) if e.added <= revision < (e.retired or math.inf)]
