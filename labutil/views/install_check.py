"""Whether this installation can run the course."""

import math
import platform
from importlib.metadata import PackageNotFoundError, version

from labcourse.common.display import Table, table
from labutil.models.izhikevich import Izhikevich
from labutil.simulation import simulate

PACKAGES = ("numpy", "scipy", "numba", "matplotlib", "ipywidgets", "anywidget", "labutil")


def _package_row(package: str) -> tuple[str, str, str]:
    try:
        return package, version(package), "✓"
    except PackageNotFoundError:
        return package, "missing", f"✗ install {package}, then restart the kernel"


def _spike_time_error() -> float:
    """Return how far, in ms, the compiled engine puts a spike from its exact time."""
    # With a = 0, u stays at 0, and v' = 0.04 (v + 62.5)² + 4. So v = 10 tan(0.4 t) − 62.5,
    # which reaches the peak of 30 mV when the tangent is 9.25.
    exact = math.atan(9.25) / 0.4
    run = simulate(Izhikevich(a=0), duration=5, current=20.25, x0=(-62.5, 0))
    if len(run.spike_times) == 0:
        return math.inf
    return abs(run.spike_times[0] - exact)


def _engine_row() -> tuple[str, str, str]:
    try:
        error = _spike_time_error()
        found = f"a known spike time, to {error:.0e} ms"
    except Exception as failure:  # whatever it is, this table is where it should show
        error = math.inf
        found = f"{type(failure).__name__}: {failure}"[:200]
    return "compiled engine", found, "✓" if error < 1e-6 else "✗ reinstall numba"


def check_install() -> Table:
    """List the packages, and test the compiled engine against a closed form."""
    rows = [("Python", platform.python_version(), "✓")]
    rows += [_package_row(package) for package in PACKAGES]
    rows.append(_engine_row())
    return table(["part", "found", "works"], rows)
