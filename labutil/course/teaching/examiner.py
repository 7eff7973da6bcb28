"""What runs inside a grading kernel: a student's statements, and then the package's own check."""

import contextlib
import json
import linecache
import os
import sys
from pathlib import Path
from types import ModuleType

import numpy as np

import labutil
from labutil.course.exercise import describe
from labutil.course.lab import Lab

JUDGING = -1
LONGEST_ANSWER = 20_000  # characters


class Examiner:
    """Made before any of the student's code runs, so that it holds the checks as they were."""

    def __init__(self, lab: str, student: str, folder: str) -> None:
        self._lab, self._folder = Lab(lab, student), Path(folder)
        self._checks = {
            name: (e.check, self._lab.given(name) if e.draw else None)
            for name, e in self._lab.exercises.items()
        }

    def examine(self, name: str, statements: list[str]) -> None:
        """Run the statements in a new namespace, and leave the check's result in a file."""
        exercise, (check, given) = self._lab.exercises[name], self._checks[name]
        module = sys.modules["submission"] = ModuleType("submission")
        space, errors = vars(module), []
        # What the opening cell makes, in case it was deleted.
        space |= {
            "np": np,
            "lu": labutil,
            "lab": Lab(self._lab.name, self._lab.student),
            "display": print,
        }
        space["get_ipython"] = getattr(sys.modules.get("IPython"), "get_ipython", None)
        with (
            open(os.devnull, "w", encoding="utf-8") as void,
            contextlib.redirect_stdout(void),
            contextlib.redirect_stderr(void),
        ):
            for index, code in enumerate(statements):
                self._note("progress", index)
                file = f"cell {name} {index}"
                linecache.cache[file] = len(code), None, code.splitlines(keepends=True), file
                try:
                    exec(compile(code, file, "exec"), space)
                except BaseException as error:  # SystemExit too
                    errors.append(describe(error))
            self._note("progress", JUDGING)
            answer = space.get(exercise.variable)
            try:
                result = check(answer, given)
                status, message, score = result.status, result.message, result.score
            except BaseException as error:
                status, message, score = "wrong", f"Checking it raised {describe(error)}", 0
        text = (
            answer.strip()[:LONGEST_ANSWER]
            if exercise.judge is None and isinstance(answer, str)
            else ""
        )
        self._note(
            "result",
            dict(status=status, message=message, score=score, errors=errors[:3], text=text),
        )

    def _note(self, name: str, value: object) -> None:
        (self._folder / name).write_text(json.dumps(value))
