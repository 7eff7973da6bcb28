"""How pytest runs here, whether on the tests, the doctests or the stored notebooks."""

import gc
import os
import sys
from pathlib import Path
from typing import Any

import pytest
from xdist.scheduler import LoadFileScheduling

collect_ignore = ["notebooks/src", "notebooks/starter"]  # or a source would be run as a doctest

# Each core has a worker already, and the library's idle threads would spin against them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# With no bytecode, each of the tests' many kernels would compile every import again. Where it is
# not wanted beside the sources, keep it with pytest's cache.
if os.environ.pop("PYTHONDONTWRITEBYTECODE", None):
    bytecode = Path(__file__).parent / ".pytest_cache" / "bytecode"
    sys.pycache_prefix = os.environ.setdefault("PYTHONPYCACHEPREFIX", str(bytecode))
    sys.dont_write_bytecode = False


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config: pytest.Config, log: Any) -> Any:
    """To nbval each cell is a test, and a notebook's cells must run in order in one kernel."""
    if config.getoption("nbval") or config.getoption("nbval_lax"):
        return LoadFileScheduling(config, log)
    return None


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    """Start with the labs, so that no worker is left alone with one at the end."""
    items.sort(key=lambda item: item.path.name != "test_running.py")


def pytest_collection_finish() -> None:
    """Spare the garbage collector the imported modules, which it would visit again and again."""
    gc.freeze()
