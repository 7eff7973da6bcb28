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

    try:
        # With a = 0, u stays put, and v' = 0.04 (v + 62.5)² + 4 is solved by a tangent.
        run = simulate(Izhikevich(a=0), duration=5, current=20.25, x0=(-62.5, 0))
        error = min(abs(run.spike_times - math.atan(9.25) / 0.4), default=math.inf)
        found = f"a known spike time, to {error:.0e} ms"
    except Exception as failure:  # whatever it is, this table is where it should show
        error, found = math.inf, f"{type(failure).__name__}: {failure}"[:200]
    rows.append(("compiled engine", found, "✓" if error < 1e-6 else "✗ reinstall numba"))
    return table(["part", "found", "works"], rows)
