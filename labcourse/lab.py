"""A student's view of one lab's exercises."""

import os
import unicodedata
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar

from labcourse.common.arguments import look_up, whole
from labcourse.common.display import Table, table
from labcourse.exercise import NOT_ATTEMPTED, WRONG, Dice, Exercise, Given, Result, notice
from labcourse.labs import (
    OwnLab,
    course_names,
    every_exercise,
    exercises_of,
    full_name,
    labs_near,
    matching,
    newest_revision,
    only_one,
)


def student_key(student: Any) -> str:
    """Return the form in which two ids are compared: case and outer spaces do not count."""
    return unicodedata.normalize("NFKC", str(student)).strip().casefold()


def lab_for_notebook(name: str, folder: Path) -> str:
    """Return the lab that a notebook in `folder` means.

    A teacher's lab there comes before the course's, since a later release may take its number.
    """
    if isinstance(name, OwnLab):
        return name
    of_the_course = matching(name, course_names())
    if of_the_course and "NBGRADER_EXECUTION" in os.environ:  # the folder is as it was handed in
        return of_the_course[0]
    found = matching(name, labs_near(folder))
    found += [
        lab for lab in of_the_course if lab not in found and (folder / f"{lab}.ipynb").exists()
    ]
    return only_one(name, found)


@dataclass(frozen=True, repr=False)
class Hints:
    """The hints that a student has asked for so far. They show as coloured lines in a notebook."""

    lines: tuple[str, ...]

    def __repr__(self) -> str:
        return "\n".join(self.lines)

    def _repr_html_(self) -> str:
        return "".join(notice(line, "#DDAA33") for line in self.lines)


class Lab:
    """The exercises of a lab, such as "01", with the parameters of one `student`.

    A teacher's own lab goes by its folder's number. The notebook lies beside it or in it.

    A notebook names the `revision` of the lab that it was made from, so that it keeps its
    exercises and its total when the course changes.
    """

    latest: ClassVar[str | None] = None  # the lab that was opened last
    # While a notebook is marked, the teacher's labs. No folder beside it is then looked at.
    trusted: ClassVar[list[str] | None] = None

    def __init__(self, name: str, student: str = "", author: str = "", revision: int = 1) -> None:
        self.name = (
            lab_for_notebook(name, Path.cwd())
            if Lab.trusted is None
            else full_name(name, Lab.trusted)
        )
        Lab.latest = self.name
        self.student = str(student)
        self.author = author  # the name on a report
        self.results: dict[str, Result] = {}
        self._hints_shown: dict[str, int] = {}
        if whole("revision", revision, at_least=1) > newest_revision(self.name):
            raise ValueError(
                f"This notebook is revision {revision} of its lab, and this labutil knows only "
                f"{newest_revision(self.name)}. Upgrade labutil."
            )
        self._set_revision(revision)

    def __getstate__(self) -> dict[str, Any]:
        """The exercises are read again from the lab's folder."""
        return {name: value for name, value in vars(self).items() if name != "exercises"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from before revisions and hints has neither."""
        vars(self).update({"_hints_shown": {}} | state)
        self._set_revision(state.get("revision", 1))

    def _set_revision(self, revision: int) -> None:
        self.revision = revision
        self.exercises = {e.name: e for e in exercises_of(self.name, revision)}

    def _find(self, name: str) -> Exercise:
        """Return an exercise of any revision."""
        of_any_revision = {e.name: e for e in every_exercise(self.name)}
        exercise = look_up("exercise", name, of_any_revision | self.exercises)
        if exercise.added > self.revision:  # the notebook is newer than its call of Lab says
            self._set_revision(exercise.added)
        return exercise

    def _draw(self, exercise: Exercise) -> Given | None:
        lab_number = self.name[:2]
        dice = Dice(student_key(self.student), lab_number, exercise.name)
        return exercise.draw(dice) if exercise.draw else None

    def given(self, name: str) -> Given:
        """Return your own parameters for an exercise."""
        given = self._draw(self._find(name))
        if given is None:
            raise ValueError(f"Exercise {name!r} is the same for everyone: it has no parameters.")
        return given

    def hint(self, name: str) -> Hints:
        """Show the next hint for an exercise, below the earlier ones. Hints cost no points."""
        hints = self._find(name).hints
        if not hints:
            return Hints((f"Exercise {name!r} has no hints. Reread the experiment it asks about.",))
        shown = min(self._hints_shown.get(name, 0) + 1, len(hints))
        self._hints_shown[name] = shown
        lines = [f"Hint {k + 1} of {len(hints)}. {hints[k]}" for k in range(shown)]
        if shown < len(hints):
            lines[-1] += " (Run this again for the next hint.)"
        return Hints(tuple(lines))

    def check(self, name: str, answer: Any, strict: bool = False) -> Any:
        """Say whether an answer is right, not attempted, or wrong, and then in what way.

        This returns a Result. With `strict`, as in nbgrader's test cells, it prints the result
        instead, and raises AssertionError unless it is a pass.
        """
        exercise = self._find(name)
        return self._announce(exercise.check(answer, self._draw(exercise)), strict)

    def _announce(self, result: Result, strict: bool) -> Any:
        """Keep a result for the summary, and show it as `check` describes."""
        name = result.name
        if result.status == WRONG and self._find(name).hints:
            offer = f'For a hint, run lab.hint("{name}") in a new cell.'
            result = replace(result, message=f"{result.message} {offer}")
        self.results[name] = result
        if not strict:
            return result
        if not result.passed:
            raise AssertionError(repr(result))
        print(result)
        return None

    def summary(self) -> Table:
        """Return the latest result of each exercise, and the total."""
        rows = []
        for name, exercise in self.exercises.items():
            result = self.results.get(name) or Result(name, NOT_ATTEMPTED, "", 0, exercise.points)
            if exercise.is_written:
                points = f"by hand, out of {exercise.points}"
            else:
                points = f"{result.score} of {exercise.points}"
            rows.append((name, result.status, points))
        earned = sum(self.results[name].score for name in self.exercises if name in self.results)
        automatic = sum(e.points for e in self.exercises.values() if not e.is_written)
        total = ("checked automatically", "", f"{earned} of {automatic}")
        return table(["exercise", "result", "points"], [*rows, total])

    def __repr__(self) -> str:
        return f"Lab({self.name!r}, student={self.student!r})"
