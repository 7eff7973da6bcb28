"""Running a class's notebooks, with each outcome kept so that none is run twice."""

import json
from collections.abc import Callable
from contextlib import closing
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import psutil

from labcourse import host
from labcourse.common.parallel import Tick, count_workers, share
from labcourse.handed_in.inbox import Inbox
from labcourse.handed_in.submissions import Submission
from labcourse.labs import folder_of
from labcourse.marking.limits import Limits
from labcourse.marking.verdicts import NotebookOutcome
from labcourse.writing import digest, digest_of_files, replace_file

HANDLES_PER_KERNEL = 48  # about 30 measured, with room to spare


@cache
def _package_digest() -> str:
    """Changes with any upgrade, since a mended check may judge differently."""
    packages = [import_module(name) for name in ("labcourse", host.package) if name]
    folders = [Path(package.__path__[0]) for package in packages]
    return digest_of_files(path for folder in folders for path in sorted(folder.rglob("*.py")))


def _lab_digest(lab: str) -> str:
    """Changes when a lab's checks do, or a file that they may read."""
    files = [path for path in sorted(folder_of(lab).rglob("*")) if path.is_file()]
    return digest_of_files(path for path in files if "__pycache__" not in path.parts)


def _kernels_at_once(workers: int | None) -> int:
    """Return how many kernels may run at once without running out of file handles."""
    try:
        import resource
    except ImportError:  # Windows, whose limit is far higher
        return count_workers(workers)
    handles = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    if handles == resource.RLIM_INFINITY:
        return count_workers(workers)
    free = handles - psutil.Process().num_fds()
    return max(1, min(count_workers(workers), free // HANDLES_PER_KERNEL))


class Outcomes:
    """The outcomes of the runs so far, each in a file of its own in `folder`."""

    def __init__(self, folder: Path, inbox: Inbox, limits: Limits) -> None:
        self._folder = folder
        self._inbox = inbox
        self._limits = limits
        self._lab_digest = cache(_lab_digest)
        self.failures: dict[Path, str] = {}  # of this computer, by record

    def record(self, submission: Submission) -> Path:
        """Return the file for a notebook's outcome, named by all that could change it."""
        assert submission.student and submission.lab
        cells = [(cell.cell_type, cell.source) for cell in submission.notebook]
        beside = {name: file.digest for name, file in submission.beside.items()}
        facts = [
            _package_digest(),
            self._lab_digest(submission.lab),
            submission.lab,
            submission.student.id,
            cells,
            beside,
            self._limits,
        ]
        return self._folder / f"{digest(json.dumps(facts).encode())[:32]}.json"

    def of(self, submission: Submission) -> NotebookOutcome | None:
        """Return a notebook's outcome, or None if it has not been run."""
        try:
            return json.loads(self.record(submission).read_bytes())
        except (FileNotFoundError, ValueError):
            return None

    def _needs_a_run(self, submission: Submission) -> bool:
        """A finished notebook runs again only if a package that it lacked has been installed."""
        if submission.cells is None:
            return False
        outcome = self.of(submission)
        if outcome is None:
            return True
        return any(name.isidentifier() and find_spec(name) for name in outcome["modules"])

    def complete(
        self,
        submissions: list[Submission],
        mark: Callable[..., NotebookOutcome],
        workers: int | None,
    ) -> None:
        """Run what has not been run. What the computer failed at is tried once more, alone."""

        def run(submission: Submission, tick: Tick) -> None:
            assert submission.student
            student = submission.student.id
            record = self.record(submission)
            cells = submission.notebook
            files = {name: self._inbox.stored(file) for name, file in submission.beside.items()}
            try:
                outcome = mark(submission.lab, student, cells, self._limits, tick, files)
                replace_file(record, json.dumps(outcome))
                self.failures.pop(record, None)
            except Exception as error:  # one notebook must not stop the class
                self.failures[record] = f"{submission.path}: {error}"
            tick(1)

        def run_all(notebooks: list[Submission], at_once: int) -> None:
            tasks = [(submission, 0) for submission in notebooks]
            with closing(share(run, tasks, len(tasks), "notebook", at_once)) as finished:
                list(finished)

        waiting = {self.record(s): s for s in submissions if self._needs_a_run(s)}
        run_all(list(waiting.values()), _kernels_at_once(workers))
        run_all([waiting[record] for record in self.failures], 1)
