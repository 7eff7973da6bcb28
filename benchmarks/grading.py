"""A class of 100 on lab 01, a third of them with a wrong answer, under macOS's limit on files."""

import resource
import tempfile
import time
from pathlib import Path

from benchmarks.timing import report
from labcourse.assignment import assign
from labcourse.grading import grade
from labcourse.marking.limits import Limits
from labcourse.rosters.roster import Student

SIZE = 100
RIGHT, WRONG = "largest_step = ", "largest_step = 2 * "


def main() -> None:
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    with tempfile.TemporaryDirectory() as scratch:
        folder, began = Path(scratch), time.perf_counter()
        assign(["01"], [Student(f"s{k:03}", "") for k in range(SIZE)], folder)
        report("assigning", time.perf_counter() - began, " s")
        for path in sorted((folder / "answers").rglob("*.ipynb"))[::3]:
            path.write_text(path.read_text("utf-8").replace(RIGHT, WRONG), "utf-8")

        resource.setrlimit(resource.RLIMIT_NOFILE, (256, limits[1]))
        began = time.perf_counter()
        entries, _ = grade(folder, folder / "answers", folder / "results", Limits())
        report("grading", time.perf_counter() - began, " s", most=600)
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)
    assert [entry.automatic_score for entry in entries] == [
        12 if k % 3 else 10 for k in range(SIZE)
    ]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    report("peak memory of this process, without its kernels", peak, " MB")
