import os

import matplotlib
import pytest
from hypothesis import settings

import labutil  # noqa: F401 (it tells labcourse where the labs are)

matplotlib.use("agg")
settings.register_profile("quick", max_examples=25, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as a failure")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", f"Skipped, with --no-skips: {report.longrepr}"
    return report


@pytest.fixture
def cold_cache(tmp_path):
    """The environment for a process that has compiled nothing yet."""
    return os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
