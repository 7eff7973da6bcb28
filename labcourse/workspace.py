"""A learner's own folder of notebooks, and JupyterLab opened on it."""

import json
import os
import sys
from pathlib import Path

import nbformat

from labcourse.editions import student_edition, worked_edition
from labcourse.labs import course_names
from labcourse.writing import write_new

_START = Path(__file__).with_name("jupyter") / "start.py"


def _editions_in(folder: Path) -> set[str]:
    """Return the editions that the course's notebooks in `folder` belong to."""
    found = set()
    for name in course_names():
        try:
            notebook = json.loads((folder / f"{name}.ipynb").read_bytes())
            found.add(notebook["metadata"]["labutil"]["edition"])
        except (OSError, ValueError, LookupError, TypeError):
            continue  # missing, or not ours
    return found


def _copy_missing(folder: Path, worked: bool) -> list[str]:
    """Write each notebook that `folder` lacks, and return their names."""
    folder.mkdir(parents=True, exist_ok=True)
    added = []
    for name in course_names():
        path = folder / f"{name}.ipynb"
        if path.exists():
            continue
        notebook = worked_edition(name)
        if not worked:
            notebook = student_edition(notebook)
        if write_new(path, nbformat.writes(notebook) + "\n"):
            added.append(name)
    return added


def fill(folder: Path, worked: bool = False) -> tuple[Path, list[str]]:
    """Copy in the notebooks that are missing, and return where they are and which were added.

    The editions share their file names. So if `folder` holds the other one, this one goes into a
    folder inside it, named ``worked`` or ``student``.
    """
    edition = "worked" if worked else "student"
    present = _editions_in(folder)
    if present and edition not in present:
        folder = folder / edition
    try:
        added = _copy_missing(folder, worked)
    except OSError as error:
        raise ValueError(
            f"Cannot put the notebooks in {folder} ({error.strerror}). "
            "Name a folder that you can write to, after the word lab."
        ) from None
    return folder, added


def jupyterlab_command(folder: Path, options: list[str]) -> list[str]:
    """Return the command that opens the first notebook. `options` override the defaults."""
    defaults = {
        "--ServerApp.root_dir": str(folder.resolve()),
        "--LabApp.default_url": f"/lab/tree/{course_names()[0]}.ipynb",
        # JupyterLab would otherwise ask the internet for news, updates and extensions.
        "--LabApp.news_url": "None",
        "--LabApp.check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager": "readonly",
    }
    given = {option.partition("=")[0] for option in options}
    settings = [f"{name}={value}" for name, value in defaults.items() if name not in given]
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    if is_root and "--allow-root" not in given:
        settings.append("--allow-root")  # as in a container, where there is no other user
    return [sys.executable, str(_START), *settings, *options]
