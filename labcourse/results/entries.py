"""The rows of the gradebook."""

from dataclasses import dataclass, field

from labcourse.exercise import Exercise
from labcourse.lab import student_key
from labcourse.labs import exercises_of
from labcourse.marking.verdicts import ExerciseOutcome
from labcourse.rosters.roster import Student
from labcourse.writing import digest

GRADES = ["student_id", "name", "lab", "score", "max_score", "status"]  # the first columns

# The codes of a `Status`. Those of a run's troubles are in marking/limits.py.
GRADED = "graded"
MISSING = "missing"
CORRUPT = "corrupt"
NOT_RUN = "not run"
DUPLICATE = "duplicate"
WRONG_VARIANT = "wrong variant"
IN_DOUBT = "personal points held"
BROKEN_CHECK = "a check raised an error"
CHANGED_FILE = "changed a file of the lab, and yours was used"
UNCONFIRMED = "passed when saved, but not in the run"


class Status(str):
    """One remark in the column of that name. Programs go by its `code`, and not by its words.

    >>> Status(DUPLICATE, "2 files")
    'duplicate (2 files)'
    """

    code: str

    def __new__(cls, code: str, detail: object = "") -> "Status":
        status = super().__new__(cls, f"{code} ({detail})" if detail else code)
        status.code = code
        return status


@dataclass
class Entry:
    """One student's result in one lab."""

    student: Student
    lab: str
    status: list[str]  # for the teacher, as in ["graded", "duplicate (2 files)"]
    outcomes: dict[str, ExerciseOutcome] = field(default_factory=dict)  # by exercise
    files: list[str] = field(default_factory=list)  # the one that counts comes first
    revision: int | None = None
    errors: list[str] = field(default_factory=list)  # of the notebook's cells
    handed_in_as: str = ""  # the path in the platform's download

    @property
    def exercises(self) -> list[Exercise]:
        return exercises_of(self.lab, self.revision)

    @property
    def automatic_score(self) -> float:
        return sum(outcome["score"] for outcome in self.outcomes.values())

    def key(self, exercise: str = "") -> str:
        return key_of(self.student, self.lab, exercise)

    def text(self, exercise: Exercise) -> str:
        """Return the written answer to an exercise, or "" if there is none."""
        outcome = self.outcomes.get(exercise.name)
        return outcome["text"] if outcome else ""

    @property
    def codes(self) -> list[str]:
        """The code of each status. Older results stored only the words, which begin with it."""
        return [
            own.code if isinstance(own, Status) else own.partition(" (")[0] for own in self.status
        ]

    def has(self, status: str) -> bool:
        return status in self.codes

    def flag(self, code: str, detail: object = "") -> None:
        self.status.append(Status(code, detail))


def key_of(student: Student, lab: str, exercise: str) -> str:
    """Return a name for one cell of the gradebook, or for a whole row if `exercise` is empty."""
    facts = f"{student_key(student.id)}\n{lab}\n{exercise}"
    return "k" + digest(facts.encode())[:12]
