"""Marking one notebook: a fresh kernel, a scratch folder, and limits on time and memory."""

import json
import re
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import nbformat
import psutil
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError

from labutil.course.editions import student_edition, worked_edition
from labutil.course.exercise import NOT_ATTEMPTED, WRONG, Exercise
from labutil.course.kernels import kernel_for
from labutil.course.labs import exercises_of
from labutil.course.teaching.examiner import JUDGING
from labutil.course.teaching.slicing import Program
from labutil.solvers.sharing import Tick

RESTARTS = 2  # for one exercise
ENV = {"MPLBACKEND": "agg", "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
_PARSING = threading.Lock()  # Python 3.11's ast.parse can fail if two threads are in it
_GIVEN = re.compile(r"given = lab\.given\('\w+'\)")


class Limits(NamedTuple):
    seconds: int = 60  # for one exercise, with all that it depends on
    gigabytes: float = 2.0


@cache
def _course_cells(lab: str) -> frozenset[str]:
    return frozenset(cell.source for cell in student_edition(worked_edition(lab)).cells)


def _statements(program: Program, exercise: Exercise) -> list[str]:
    """Return an exercise's code, with the right `given` even if that cell was moved or deleted."""
    statements = [step.code for step in program.steps_for(exercise)]
    if (
        statements
        and exercise.draw
        and not any(f"given({exercise.name!r})" in code for code in statements)
    ):
        statements = [code for code in statements if not _GIVEN.fullmatch(code)]
        opening = [step.code for step in program.steps if step.sets == {"lab"}][:1]
        return [*opening, f"given = lab.given({exercise.name!r})", *statements]
    return statements


def mark(lab: str, student: str, cells: list[str], limits: Limits, tick: Tick) -> dict[str, Any]:
    """Return ``{"exercises": {name: outcome}, "troubles": [...]}`` for a notebook's code cells.

    A statement that hangs or kills the kernel is struck out, and the marking goes on in a new one.
    """
    with _PARSING:
        program, outcomes = Program(cells, _course_cells(lab)), {}
    struck: dict[str, str] = {}
    troubles, waiting = set(), []
    for exercise in exercises_of(lab):
        broken = [
            why for cell, why in program.unreadable if re.search(rf"\b{exercise.variable}\b", cell)
        ]
        outcomes[exercise.name] = dict(
            status=NOT_ATTEMPTED, message="", score=0, errors=broken, text=""
        )
        if statements := _statements(program, exercise):
            waiting.append((exercise.name, statements))

    restarts = 0
    while waiting:
        with _session(lab, student, limits, tick) as (examine, notes, too_big):
            while waiting:
                name, whole = waiting[0]
                statements = [code for code in whole if code not in struck]
                outcomes[name]["errors"] = [struck[code] for code in whole if code in struck]
                try:
                    found = examine(name, statements)
                except (
                    CellTimeoutError,
                    DeadKernelError,
                    CellExecutionError,
                    OSError,
                    ValueError,
                ) as error:
                    tick(0)  # our own interrupt is not the student's fault
                    trouble, words = _trouble(error, too_big.is_set(), limits)
                    troubles.add(trouble)
                    index, restarts = _progress(notes), restarts + 1
                    if index != JUDGING:
                        struck[statements[index]] = (
                            f"`{statements[index].splitlines()[0][:80]}` {words}"
                        )
                    if index == JUDGING or restarts > RESTARTS:
                        outcomes[name] |= dict(status=WRONG, message=f"Your answer {words}")
                        waiting, restarts = waiting[1:], 0
                    break
                outcomes[name] = found | {"errors": outcomes[name]["errors"] + found["errors"]}
                waiting, restarts = waiting[1:], 0
    return {"exercises": outcomes, "troubles": sorted(troubles)}


def _trouble(error: Exception, too_big: bool, limits: Limits) -> tuple[str, str]:
    if too_big:
        return "out of memory", f"used more than {limits.gigabytes:g} GB of memory."
    if isinstance(error, CellTimeoutError):
        return "timeout", f"was still running after {limits.seconds} s."
    return "dead kernel", "made Python crash or exit."


def _progress(notes: Path) -> int:
    try:
        return int((notes / "progress").read_text())
    except (OSError, ValueError):
        return JUDGING


@contextmanager
def _session(
    lab: str, student: str, limits: Limits, tick: Tick
) -> Iterator[tuple[Any, Path, threading.Event]]:
    """Yield a function that examines one exercise, the folder of its notes, and a memory alarm."""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell()])
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        notes, work = Path(scratch), Path(scratch) / "work"
        work.mkdir()
        with kernel_for(notebook, work, ENV, timeout=120) as client:

            def run(code: str) -> None:
                client.execute_cell(nbformat.v4.new_code_cell(code), 0, store_history=False)

            def examine(name: str, statements: list[str]) -> dict[str, Any]:
                for note in ("result", "progress"):
                    (notes / note).unlink(missing_ok=True)
                run(f"examine({name!r}, {statements!r})")
                return json.loads((notes / "result").read_text())

            run(
                "from labutil.course.teaching.examiner import Examiner\n"
                f"examine = Examiner({lab!r}, {student!r}, {scratch!r}).examine"
            )
            client.timeout, done, too_big = limits.seconds, threading.Event(), threading.Event()
            kernel = psutil.Process(client.km.provisioner.pid)  # type: ignore[union-attr]
            watcher = threading.Thread(target=_watch, args=(kernel, limits, tick, done, too_big))
            watcher.start()
            try:
                yield examine, notes, too_big
            finally:
                done.set()
                watcher.join()


def _watch(
    kernel: psutil.Process,
    limits: Limits,
    tick: Tick,
    done: threading.Event,
    too_big: threading.Event,
) -> None:
    """Kill the kernel if it and its children grow too large, or if the grading is interrupted."""
    with suppress(psutil.Error):
        try:
            while not done.wait(0.1) and not too_big.is_set():
                tick(0)
                with suppress(psutil.NoSuchProcess):
                    size = sum(
                        p.memory_info().rss for p in [kernel, *kernel.children(recursive=True)]
                    )
                    if size > 1e9 * limits.gigabytes:
                        too_big.set()
        except Exception:  # from tick
            kernel.kill()
        if too_big.is_set():
            kernel.kill()
