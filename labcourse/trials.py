"""Trying a lab's own cells in a kernel, among the files that a student would have."""

import json
import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from nbclient import NotebookClient
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_notebook

from labcourse.exercise import Result
from labcourse.kernels import kernel_for
from labcourse.labs import CHECKS
from labcourse.materials import copy_missing, student_files

SECONDS = 300  # for one cell
_RESULTS = "print(__import__('json').dumps([*map(vars, lab.results.values())], default=float))"


class Failure(NamedTuple):
    """A cell that did not run to its end."""

    cell: NotebookNode
    what: str  # as in "raised NameError: ..."
    error: str = ""  # the name of the exception
    line: int = 1  # of the cell


class Trial:
    """A kernel. It is no longer `alive` once a cell has hung or crashed it."""

    def __init__(self, client: NotebookClient) -> None:
        self._client = client
        self.alive = True

    def run(self, cells: Sequence[NotebookNode | str], go_on: bool = False) -> list[Failure]:
        """Run cells and store their outputs, up to the first failure unless told to `go_on`."""
        self._client.nb.cells = [new_code_cell(c) if isinstance(c, str) else c for c in cells]
        self._client.reset_execution_trackers()
        failures = []
        for index, cell in enumerate(self._client.nb.cells):
            failure = self._run_cell(cell, index)
            if failure:
                failures.append(failure)
                if not (go_on and self.alive):
                    break
        return failures

    def _run_cell(self, cell: NotebookNode, index: int) -> Failure | None:
        try:
            self._client.execute_cell(cell, index)
        except (CellTimeoutError, DeadKernelError) as error:
            self.alive = False
            crashed = isinstance(error, DeadKernelError)
            return Failure(cell, "made Python crash" if crashed else f"took over {SECONDS} s")
        errors = [output for output in cell.get("outputs", []) if output.output_type == "error"]
        if not errors or "raises-exception" in cell.metadata.get("tags", []):
            return None
        trace = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(errors[0].traceback))
        lines = re.findall(rf"{re.escape(CHECKS)}:(\d+)", trace)
        place = f", in line {lines[-1]} of {CHECKS}" if lines else ""
        name = errors[0].ename
        what = f"raised {name}{place}: {errors[0].evalue[:300]}".removesuffix(": ")
        line = re.search(r"In ?\[\d+\], line (\d+)", trace)
        return Failure(cell, what, name, int(line[1]) if line else 1)

    def results(self) -> dict[str, Result]:
        """Return what the last check of each exercise said."""
        cell = new_code_cell(_RESULTS)
        if not self.alive or self.run([cell]):
            return {}
        printed = "".join(output.get("text", "") for output in cell.outputs)
        return {fields["name"]: Result(**fields) for fields in json.loads(printed.splitlines()[-1])}


@contextmanager
def trial_of(lab: str) -> Iterator[Trial]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        copy_missing(student_files(lab), Path(scratch))
        with kernel_for(new_notebook(), scratch, timeout=SECONDS, allow_errors=True) as client:
            yield Trial(client)
