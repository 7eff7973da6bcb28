"""What runs inside the kernel beside a student's notebook, and notes what each check says.

Each event is a line of JSON in a file, which outlives a kernel that is killed:

- A judging has `exercise`, `status`, `message`, `score` and `text`. It is `checked` if the student
  asked for it, and `unfinished` if the answer had to be stopped.
- A cell that failed ends with its `error`, whether the `machine` is to blame, and the `module` that
  it lacked, if any.
- Any other cell ends with an empty note.
"""

import builtins
import errno
import json
import os
import re
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from labcourse import host
from labcourse.exercise import WRONG, Exercise, Given, Result, describe
from labcourse.lab import Lab
from labcourse.labs import OwnLab
from labcourse.marking.outline import outline
from labcourse.writing import encodable

LONGEST_ANSWER = 200_000  # characters
USUAL_HANDLES = 1024
_USES_LAB = re.compile(r"(?<![\w.])lab\.(check|given|hint|summary)\(")


class Examiner:
    """Made before any of the student's code runs. It appends to the file `notes`.

    `lab` is None for a notebook of no lab, and `student` is None to keep the notebook's own id.
    A `quiet` run shows no output. A teacher's own lab comes with its `folder`.
    """

    def __init__(
        self,
        lab: str | None,
        student: str | None,
        notes: str,
        quiet: bool,
        folder: str | None = None,
    ) -> None:
        self._shell = sys.modules["IPython"].get_ipython()
        self._notes = open(notes, "a", encoding="utf-8", buffering=1)  # noqa: SIM115
        self._checked: set[str] = set()
        vars(builtins)["_examiner"] = self  # where %reset and `del` do not reach
        self._shell.ask_exit = sys.exit  # or else exit() would end the kernel in a later cell
        self._shell.events.register("post_run_cell", self._note_end)
        self._machine_errors = [errno.ENFILE, errno.ENOSPC, errno.ENOMEM]
        if not _allow_open_files():  # with enough of them, only a leak of its own uses them up
            self._machine_errors.append(errno.EMFILE)
        if quiet:
            self._show_nothing()
        if lab:
            Lab.trusted = [OwnLab(Path(folder))] if folder else []
            self._lab = Lab(lab, student or "")
            self._student = student
            self._watch_checks()
            self._shell.events.register("pre_run_cell", self._restore_lab)
            for alias, module in host.usual_imports.items():  # in case the opening cell is gone
                self._shell.user_ns[alias] = import_module(module)

    def _show_nothing(self) -> None:
        """Spend no time on drawing, and no memory on an endless loop of printing."""
        sys.stdout = sys.stderr = open(os.devnull, "w", encoding="utf-8")  # noqa: SIM115
        self._shell.display_formatter.format = lambda *_, **__: ({}, {})

    def _watch_checks(self) -> None:
        """Make each Lab of this name draw the roster's parameters, and report its checks."""
        draw = Lab._draw
        check = Lab.check

        def draw_for_the_roster(lab: Lab, exercise: Exercise) -> Given | None:
            is_ours = lab.name == self._lab.name and self._student is not None
            return draw(self._lab if is_ours else lab, exercise)

        def check_and_note(lab: Lab, name: str, answer: Any, strict: bool = False) -> Any:
            if lab.name != self._lab.name:
                return check(lab, name, answer, strict)
            exercise = lab._find(name)
            if self._student is None:
                self._lab.student = lab.student
            self._checked.add(name)
            return lab._announce(self._judge(exercise, answer, checked=True), strict)

        Lab._draw = draw_for_the_roster  # type: ignore[method-assign, assignment]
        Lab.check = check_and_note  # type: ignore[method-assign, assignment]

    def _restore_lab(self, info: Any) -> None:
        """Put `lab` back for a cell that needs it, if that name was lost or reused."""
        lab = self._shell.user_ns.get("lab")
        intact = isinstance(lab, Lab) and lab.name == self._lab.name
        if not intact and _USES_LAB.search(info.raw_cell):
            self._shell.user_ns["lab"] = Lab(self._lab.name, self._lab.student)

    def _judge(self, exercise: Exercise, answer: Any, checked: bool) -> Result:
        note = {"exercise": exercise.name, "checked": checked, "score": 0, "text": ""}
        self._note(note | {"status": WRONG, "message": None})  # stands if the check never returns
        result = exercise.check(answer, self._lab._draw(exercise))
        if exercise.is_written and isinstance(answer, str):
            note["text"] = encodable(answer.strip())[:LONGEST_ANSWER]
        note.update(status=result.status, message=result.message, score=result.score)
        note["unfinished"] = result.unfinished
        self._note(note)
        return result

    def settle(self, name: str) -> None:
        """Judge an exercise by its variable, if it was never checked or is a written one."""
        exercise = self._lab._find(name)
        if name not in self._checked or exercise.is_written:
            self._judge(exercise, self._shell.user_ns.get(exercise.variable), checked=False)

    def go_past(self, source: str) -> None:
        """Define what an experiment defines, without running it."""
        outline(source, self._shell.user_ns)

    def _note_end(self, result: Any) -> None:
        """Note how a cell ended. A cell with no note at all tells of a full disk."""
        error = result and (result.error_before_exec or result.error_in_exec)
        if error is None:
            return self._note({})
        self._note(
            {
                "error": describe(error),
                "machine": isinstance(error, OSError) and error.errno in self._machine_errors,
                "module": error.name if isinstance(error, ModuleNotFoundError) else None,
            }
        )

    def _note(self, event: dict[str, Any]) -> None:
        self._notes.write(json.dumps(event) + "\n")


def _allow_open_files() -> bool:
    """Give the notebook the usual number of file handles, and return whether it has them."""
    if sys.platform == "win32":
        return True
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= hard < USUAL_HANDLES:
        resource.setrlimit(resource.RLIMIT_NOFILE, (hard, hard))
        return False
    if 0 <= soft < USUAL_HANDLES:
        resource.setrlimit(resource.RLIMIT_NOFILE, (USUAL_HANDLES, hard))
    return True
