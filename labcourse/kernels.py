"""Running a notebook in a fresh kernel of this same Python."""

import os
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient
from nbformat import NotebookNode

# No progress bars, and figures as outputs of their cells.
_ENVIRONMENT = {"TQDM_DISABLE": "1", "MPLBACKEND": "module://matplotlib_inline.backend_inline"}


@contextmanager
def kernel_for(
    notebook: NotebookNode, folder: Path | str, env: dict[str, str] | None = None, **options: Any
) -> Iterator[NotebookClient]:
    """Yield a client whose kernel runs in `folder`, whatever kernel the notebook names."""
    with ExitStack() as stack:
        try:
            client = stack.enter_context(_started(notebook, folder, env, options))
        except RuntimeError:  # another program can take a port while the kernel starts
            client = stack.enter_context(_started(notebook, folder, env, options))
        yield client


@contextmanager
def _started(
    notebook: NotebookNode, folder: Path | str, env: dict[str, str] | None, options: dict[str, Any]
) -> Iterator[NotebookClient]:
    # With no folders of kernels to search, "python3" can only mean this Python.
    no_other_kernels = KernelSpecManager(kernel_dirs=[])
    manager = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=no_other_kernels)
    client = NotebookClient(
        notebook, km=manager, shutdown_kernel="immediate", coalesce_streams=True, **options
    )
    client.log.disabled = True  # timeouts and deaths reach the caller as exceptions
    client.reset_execution_trackers()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    settings = os.environ | _ENVIRONMENT | (env or {})
    with client.setup_kernel(cwd=str(folder), env=settings, cleanup_kc=True, **quiet):
        yield client


def run_all(notebook: NotebookNode, timeout: int, folder: Path | str) -> None:
    """Run every cell, and store its outputs. An error in a cell is raised."""
    with kernel_for(notebook, folder, timeout=timeout) as client:
        for index, cell in enumerate(notebook.cells):
            client.execute_cell(cell, index, execution_count=client.code_cells_executed + 1)
