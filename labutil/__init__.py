"""The package behind the neuron labs: ``import labutil as lu``.

Time is in ms, voltage in mV and rates in Hz, unless a model says otherwise.
"""

import importlib
from typing import Any

from labutil.analysis.branches import bifurcations
from labutil.analysis.diagram import bifurcation_diagram
from labutil.analysis.firing import firing
from labutil.analysis.lyapunov import lyapunov_exponent
from labutil.analysis.phase_plane import equilibria, nullclines
from labutil.analysis.siegert import siegert
from labutil.errors import SimulationError
from labutil.models.fitzhugh_nagumo import FitzHughNagumo
from labutil.models.hodgkin_huxley import HodgkinHuxley, ReducedHodgkinHuxley
from labutil.models.izhikevich import Izhikevich
from labutil.models.model import Model
from labutil.models.noisy_lif import NoisyLIF, PoissonLIF
from labutil.models.stimuli import Pulse, PulseTrain, Sine
from labutil.solvers.classic import euler, implicit_euler, runge_kutta
from labutil.solvers.ensemble import sample_intervals, sample_voltages
from labutil.solvers.fokker_planck import first_passage
from labutil.solvers.methods import METHODS
from labutil.solvers.network import IzhikevichNetwork
from labutil.solvers.raster import Raster
from labutil.solvers.simulation import Run, simulate
from labutil.solvers.sweeps import sweep

__all__ = [
    "METHODS",
    "FitzHughNagumo",
    "HodgkinHuxley",
    "Izhikevich",
    "IzhikevichNetwork",
    "Model",
    "NoisyLIF",
    "PoissonLIF",
    "Pulse",
    "PulseTrain",
    "Raster",
    "ReducedHodgkinHuxley",
    "Run",
    "SimulationError",
    "Sine",
    "bifurcation_diagram",
    "bifurcations",
    "equilibria",
    "euler",
    "firing",
    "first_passage",
    "implicit_euler",
    "lyapunov_exponent",
    "nullclines",
    "runge_kutta",
    "sample_intervals",
    "sample_voltages",
    "siegert",
    "simulate",
    "sweep",
]

# These need matplotlib or Jupyter, so they load at first use.
_ON_DEMAND = {
    "Explorer": "labutil.views.explorer:Explorer",
    "Lab": "labutil.course.lab:Lab",
    "check_install": "labutil.course.install_check:check_install",
    "explore": "labutil.views.explore",
    "live": "labutil.views.live.widget:Live",
    "plot": "labutil.views.plot",
    "table": "labutil.views.tables:table",
}


def __getattr__(name: str) -> Any:
    if name not in _ON_DEMAND:
        raise AttributeError(f"module 'labutil' has no attribute {name!r}", name=name)
    path, _, attribute = _ON_DEMAND[name].partition(":")
    module = importlib.import_module(path)
    return getattr(module, attribute) if attribute else module


def __dir__() -> list[str]:
    return [*__all__, *_ON_DEMAND]
