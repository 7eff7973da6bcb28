"""The marks of one notebook: what its last checks say in a run from the top.

`labutil grade` and `labutil report` both get their marks here.
"""

import json
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode

from labcourse import host
from labcourse.common.parallel import Tick
from labcourse.editions import check_pattern
from labcourse.exercise import Exercise
from labcourse.handed_in.notebook_files import code_of, is_unchanged, lab_call
from labcourse.handed_in.written_answers import with_raw_strings
from labcourse.kernels import kernel_for
from labcourse.labs import OwnLab, every_exercise, exercises_of, newest_revision
from labcourse.marking.limits import (
    DEAD_KERNEL,
    OUT_OF_MEMORY,
    TIMEOUT,
    Limits,
    MachineTrouble,
    Watch,
)
from labcourse.marking.steps import Note, Step
from labcourse.marking.verdicts import NotebookOutcome, verdict_on
from labcourse.materials import files_beside

__all__ = ["Limits", "Run", "mark"]

MOST_TROUBLES = 6  # cells that hang or kill the kernel, after which the rest is not run
ENV = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


def mark(
    lab: str,
    student: str,
    cells: Sequence[NotebookNode | str],
    limits: Limits,
    tick: Tick,
    files: Mapping[str, Path] | None = None,
) -> NotebookOutcome:
    """Return the outcome of a notebook's cells, run in a scratch folder with `files` copied in.

    The course's own experiments are first left out. If anything goes wrong without them, the
    whole notebook is run. A cell may be given as its code alone.
    """
    notebook = [nbformat.v4.new_code_cell(c) if isinstance(c, str) else c for c in cells]
    files = {**(files or {}), **files_beside(lab)}  # the lab's own, whatever was handed in
    run = Run(lab, student, notebook, limits, tick, files)
    has_experiments = any(step.is_experiment for step in run.steps)
    went_well = has_experiments and run.quickly()
    if not went_well:
        run = Run(lab, student, notebook, limits, tick, files)
        run.in_full()
    for note in run.notes:
        if note.get("machine"):
            raise MachineTrouble(note["error"])
    return run.outcome()


class Run:
    """A notebook's run. `place` is a folder to run in, or files for a scratch folder.

    Only a run in a folder of its own keeps its outputs, in the cells.
    """

    def __init__(
        self,
        lab: str | None,
        student: str | None,
        cells: list[NotebookNode],
        limits: Limits,
        tick: Tick,
        place: Path | Mapping[str, Path],
    ) -> None:
        self.lab = lab
        self.student = student
        self.cells = cells
        self.limits = limits
        self.tick = tick
        self.own_folder = place if isinstance(place, Path) else None
        self.files = {} if isinstance(place, Path) else place
        self.peak_gigabytes = 0.0
        self.steps = [self._step(c) for c in cells if c.cell_type == "code" and c.source.strip()]
        self.steps += [Step(f"_examiner.settle({e.name!r})", limits) for e in self._exercises()]

    @property
    def notes(self) -> list[Note]:
        return [note for step in self.steps for note in step.notes]

    def _step(self, cell: NotebookNode) -> Step:
        if self.lab is None:
            return Step(cell.source, self.limits, cell)
        code = cell.source
        for exercise in every_exercise(self.lab):
            if exercise.is_written:
                code = with_raw_strings(code, exercise)
        uses_lab = re.search(r"\blab\b[. ]", code)
        is_experiment = is_unchanged(cell, self.lab) and not uses_lab
        return Step(code, self.limits, cell, is_experiment)

    def _revision(self) -> int:
        """Return the revision that the notebook names, or a later one whose exercise it checks."""
        assert self.lab
        code = code_of(self.cells)
        named = lab_call(code).get("revision", "")
        revision = max(1, int(named)) if named.isdecimal() else 1
        for exercise in every_exercise(self.lab):
            if any(re.search(check_pattern(exercise), cell) for cell in code):
                revision = max(revision, exercise.added)
        return min(revision, newest_revision(self.lab))

    def _exercises(self) -> list[Exercise]:
        return exercises_of(self.lab, self._revision()) if self.lab else []

    def quickly(self) -> bool:
        """Run all but the experiments, and return whether nothing went wrong."""
        with self._kernel() as kernel:
            for step in self.steps:
                code = f"_examiner.go_past({step.code!r})" if step.is_experiment else step.code
                kernel.run(step, code)
                if step.went_wrong:
                    return False
        return True

    def in_full(self, progress: Callable[[int], Any] = lambda done: None) -> None:
        """Run every cell. One that kills the kernel is struck out, and the run starts again."""
        while not self._from_the_top(progress):
            pass

    def _from_the_top(self, progress: Callable[[int], Any]) -> bool:
        """Run the steps in a fresh kernel, and return whether it lived to the end."""
        with self._kernel() as kernel:
            for done, step in enumerate(self.steps):
                progress(done)
                is_untried_cell = step.cell is not None and not step.notes
                if step.is_struck_out or (is_untried_cell and self._gave_up()):
                    continue
                if not kernel.run(step, step.code):
                    return False
        return True

    def _gave_up(self) -> bool:
        return sum(bool(step.trouble) for step in self.steps) >= MOST_TROUBLES

    @contextmanager
    def _kernel(self) -> Iterator["Kernel"]:
        with ExitStack() as stack:
            try:
                scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
                kernel = self._start(Path(stack.enter_context(scratch)), stack)
            except Exception as error:  # none of the student's code has run yet
                self.tick(0)
                raise MachineTrouble(f"Python would not start: {error}") from error
            yield kernel
            self.peak_gigabytes = max(self.peak_gigabytes, kernel.watch.peak)

    def _start(self, scratch: Path, stack: ExitStack) -> "Kernel":
        """Start a kernel, its examiner and its watch. Closing the `stack` ends them."""
        work = scratch / "work"
        work.mkdir()
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell()])
        folder = self.own_folder or work
        client = stack.enter_context(kernel_for(notebook, folder, ENV, timeout=300))

        notes = scratch / "notes"
        setup = nbformat.v4.new_code_cell(self._examiner_code(notes))
        client.execute_cell(setup, 0, store_history=False)
        reader = stack.enter_context(notes.open(encoding="utf-8"))
        reader.read()  # the note of our own first cell

        # The files come after our imports, so that one named numpy.py cannot stand in for ours.
        for name, stored in self.files.items():
            (work / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(stored, work / name)

        pid = client.km.provisioner.pid  # type: ignore[union-attr]
        watch = Watch(pid, self.limits.gigabytes, self.tick)
        watch.start()
        stack.callback(watch.join)
        stack.callback(watch.done.set)
        client.timeout = None  # the watch keeps the time from here on
        client.allow_errors = True
        return Kernel(client, watch, reader, self.tick, keeps_outputs=self.own_folder is not None)

    def _examiner_code(self, notes: Path) -> str:
        """Return code that makes the examiner, and leaves no name behind for the student."""
        module = "__import__('labcourse.marking.examiner', fromlist='.')"
        quiet = self.own_folder is None
        folder = str(self.lab.folder) if isinstance(self.lab, OwnLab) else None
        arguments = self.lab, self.student, str(notes), quiet, folder
        return f"__import__({host.package or 'labcourse'!r}); {module}.Examiner{arguments!r};"

    def outcome(self) -> NotebookOutcome:
        """Return each exercise's verdict, and what went wrong in the cells."""
        assert self.lab
        exercises = {
            e.name: verdict_on(e, self.steps, self.cells, self.lab) for e in self._exercises()
        }
        troubles = {step.trouble for step in self.steps if step.trouble}
        if any(verdict.get("unfinished") for verdict in exercises.values()):
            troubles.add(TIMEOUT)
        errors = [error for step in self.steps for error in step.errors]
        if self._gave_up():
            errors.insert(0, f"After {MOST_TROUBLES} cells that hung or crashed, no more were run.")
        modules = {note["module"] for note in self.notes if note.get("module")}
        return {
            "revision": self._revision(),
            "exercises": exercises,
            "troubles": sorted(troubles),
            "errors": errors[:20],
            "modules": sorted(modules),
        }


@dataclass
class Kernel:
    """A kernel with an examiner in it, whose `notes` are read after each step."""

    client: NotebookClient
    watch: Watch
    notes: TextIO
    tick: Tick
    keeps_outputs: bool

    def run(self, step: Step, code: str) -> bool:
        """Run a step's code, fill in what came of it, and return whether the kernel lives."""
        cell = nbformat.v4.new_code_cell(code)
        died = False
        self.watch.begin_cell(step.seconds_allowed)
        try:
            self.client.execute_cell(cell, 0)
        except DeadKernelError:
            died = True
        self.tick(0)  # raises if the teacher has interrupted, which is not the student's fault

        step.seconds = self.watch.spent
        step.trouble = self.watch.trouble
        if died and not step.trouble:
            step.trouble = DEAD_KERNEL
        if step.trouble == OUT_OF_MEMORY:
            died = True  # the watch is killing it
        if died:
            step.deaths += 1

        lines = self.notes.readlines()
        step.notes = tuple(json.loads(line) for line in lines if line.endswith("\n"))
        has_whole_notes = lines and len(step.notes) == len(lines)
        if not step.trouble and not has_whole_notes:
            raise MachineTrouble("The verdicts could not be saved. Is the disk full?")
        if step.cell is not None and self.keeps_outputs:
            step.cell.outputs = cell.outputs
        return not died
