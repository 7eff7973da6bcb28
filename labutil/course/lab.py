"""A student's view of one lab's exercises."""

import unicodedata
from typing import Any

from labutil.course.exercise import NOT_ATTEMPTED, Dice, Exercise, Given, Result
from labutil.course.labs import exercises_of, full_name
from labutil.errors import look_up
from labutil.views.tables import Table, table


def student_key(student: Any) -> str:
    """Return the form in which two ids are compared: case and outer spaces do not count."""
    return unicodedata.normalize("NFKC", str(student)).strip().casefold()


class Lab:
    """The exercises of a lab, such as "01", with the parameters of one `student`.

    >>> lab = Lab("01", student="s1024")
    >>> lab.check("rk4", None)
    ○ rk4: not attempted.
    """

    def __init__(self, name: str, student: str = "", author: str = "") -> None:
        self.name, self.student = full_name(name), str(student)
        self.author = author  # the name on a report
        self.exercises = {exercise.name: exercise for exercise in exercises_of(self.name)}
        self.results: dict[str, Result] = {}

    def _draw(self, exercise: Exercise) -> Given | None:
        dice = Dice(student_key(self.student), self.name[:2], exercise.name)
        return exercise.draw(dice) if exercise.draw else None

    def given(self, name: str) -> Given:
        """Return your own parameters for an exercise."""
        given = self._draw(look_up("exercise", name, self.exercises))
        if given is None:
            raise ValueError(f"Exercise {name!r} is the same for everyone: it has no parameters.")
        return given

    def check(self, name: str, answer: Any, strict: bool = False) -> Any:
        """Say whether an answer is right, not attempted, or wrong, and then in what way.

        This returns a Result. With `strict`, as in nbgrader's test cells, it prints the result
        instead, and raises AssertionError unless it is a pass.
        """
        exercise = look_up("exercise", name, self.exercises)
        self.results[name] = exercise.check(answer, self._draw(exercise))
        if not strict:
            return self.results[name]
        if not self.results[name].passed:
            raise AssertionError(repr(self.results[name]))
        print(self.results[name])
        return None

    def summary(self) -> Table:
        """Return the latest result of each exercise, and the total."""
        rows = []
        for name, exercise in self.exercises.items():
            result = self.results.get(name) or Result(name, NOT_ATTEMPTED, "", 0, exercise.points)
            score = result.score if exercise.judge else "by hand, out"
            rows.append((name, result.status, f"{score} of {exercise.points}"))
        earned = sum(result.score for result in self.results.values())
        automatic = sum(exercise.points for exercise in self.exercises.values() if exercise.judge)
        total = ("checked automatically", "", f"{earned} of {automatic}")
        return table(["exercise", "result", "points"], [*rows, total])

    def __repr__(self) -> str:
        return f"Lab({self.name!r}, student={self.student!r})"
