"""The progress bar of a long job."""

import sys

from tqdm import tqdm


def progress_bar(total: float, unit: str = "step") -> tqdm:
    """Return a bar that appears only if the job lasts more than a second."""
    # In a notebook, stderr is painted like an error.
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    stream = sys.stdout if in_notebook else sys.stderr
    return tqdm(total=total, unit=unit, unit_scale=total > 1e4, delay=1, leave=False, file=stream)
