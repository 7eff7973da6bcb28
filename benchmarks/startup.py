"""Each student notebook from the kernel's start: on an empty cache, and then on a full one."""

import tempfile
import time

from labcourse.editions import student_edition, worked_edition
from labcourse.kernels import kernel_for
from labutil.labs import NAMES

TARGETS = {"cold": (15, float("inf")), "warm": (5, 60)}


def run(lab: str, cache: str) -> tuple[float, float]:
    """Return the seconds to the first figure, and to the end."""
    notebook, figures, began = student_edition(worked_edition(lab)), [], time.perf_counter()
    with kernel_for(notebook, cache, {"NUMBA_CACHE_DIR": cache}, timeout=300) as client:
        for index, cell in enumerate(notebook.cells):
            client.execute_cell(cell, index)
            if any("image/png" in output.get("data", {}) for output in cell.get("outputs", [])):
                figures.append(time.perf_counter() - began)
        return figures[0], time.perf_counter() - began


def main() -> None:
    for lab in NAMES:
        with tempfile.TemporaryDirectory() as cache:
            for state, (most_first, most_all) in TARGETS.items():
                first, whole = run(lab, cache)
                verdict = "met" if first <= most_first and whole <= most_all else "MISSED"
                print(
                    f"{lab}, {state}: first figure {first:.1f} s, all {whole:.0f} s ({verdict})",
                    flush=True,
                )
