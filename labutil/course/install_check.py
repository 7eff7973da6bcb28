"""Whether this installation can run the course."""

import math
import platform
from importlib.metadata import PackageNotFoundError, version

from labutil.models.izhikevich import Izhikevich
from labutil.solvers.simulation import simulate
from labutil.views.tables import Table, table

PACKAGES = ("numpy", "scipy", "numba", "matplotlib", "ipywidgets", "anywidget", "labutil")


def check_install() -> Table:
    """List the packages, and test the compiled engine against a closed form."""
    rows = [("Python", platform.python_version(), "✓")]
    for package in PACKAGES:
        try:
            rows.append((package, version(package), "✓"))
        except PackageNotFoundError:
            rows.append((package, "missing", f"✗ install {package}, then restart the kernel"))

    # With a = 0, u stays put, and v' = 0.04 (v + 62.5)² + 4 is solved by a tangent.
    run = simulate(Izhikevich(a=0), duration=5, current=20.25, x0=(-62.5, 0))
    error = min(abs(run.spike_times - math.atan(9.25) / 0.4), default=math.inf)
    verdict = "✓" if error < 1e-6 else "✗ the result is wrong: reinstall numba"
    rows.append(("compiled engine", f"a known spike time, to {error:.0e} ms", verdict))
    return table(["part", "found", "works"], rows)
