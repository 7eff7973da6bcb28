"""The steps of a notebook's run: each of its cells, and then the judging of what is left."""

from dataclasses import dataclass
from typing import Any

from nbformat import NotebookNode

from labcourse.exercise import WRONG
from labcourse.marking.limits import DEAD_KERNEL, OUT_OF_MEMORY, TIMEOUT, Limits

EXPERIMENT_SECONDS = 300  # for an unchanged cell, which may have to compile

Note = dict[str, Any]  # one event in the kernel, as `examiner.py` describes


@dataclass
class Step:
    """One thing for the kernel to run, and what came of it."""

    code: str
    limits: Limits
    cell: NotebookNode | None = None  # None for the judging at the end
    is_experiment: bool = False  # one of the course's own cells, which needs no answer
    notes: tuple[Note, ...] = ()
    trouble: str | None = None  # TIMEOUT, OUT_OF_MEMORY or DEAD_KERNEL
    deaths: int = 0  # how many kernels have died in it
    seconds: float = 0.0

    @property
    def seconds_allowed(self) -> int:
        if self.is_experiment:
            return max(self.limits.seconds, EXPERIMENT_SECONDS)
        return self.limits.seconds

    @property
    def is_struck_out(self) -> bool:
        """A kernel that dies by itself gets a second try, since the machine may be at fault."""
        tries = 2 if self.trouble == DEAD_KERNEL else 1
        return self.deaths >= tries

    @property
    def exceptions(self) -> list[str]:
        return [note["error"] for note in self.notes if "error" in note]

    @property
    def went_wrong(self) -> bool:
        verdicts = {note["exercise"]: note["status"] for note in self.notes if "exercise" in note}
        return bool(self.trouble or self.exceptions) or WRONG in verdicts.values()

    @property
    def what_happened(self) -> str:
        if self.trouble == OUT_OF_MEMORY:
            return f"used more than {self.limits.gigabytes:g} GB of memory."
        if self.trouble == TIMEOUT:
            return f"was still running after {self.seconds_allowed} s."
        return "made Python crash or exit."

    @property
    def errors(self) -> list[str]:
        """What went wrong in the cell, in sentences for the student."""
        if self.cell is None:
            return []
        opening = self.cell.source.strip().partition("\n")[0][:60]
        cell = f"The cell that begins `{opening}`"
        if self.trouble:
            return [f"{cell} {self.what_happened}"]
        return [f"{cell} raised {exception}" for exception in self.exceptions]
