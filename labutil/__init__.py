"""The package behind the neuron labs: ``import labutil as lu``.

Time is in ms, voltage in mV and rates in Hz, unless a model says otherwise. To see what a
simulation does, read ``models/izhikevich.py`` and then ``plain.py``.
"""

import sys
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from labcourse import host
from labcourse.common import lazy
from labutil.models import display
from labutil.moved import MovedModules, submodule

__version__: str

if TYPE_CHECKING:  # the public names. Each loads at its first use
    from labcourse.common.display import table as table
    from labcourse.lab import Lab as Lab
    from labcourse.nbgrader_course import nbgrader_student as nbgrader_student
    from labutil import plain as plain
    from labutil.analysis.dynamics.branches import bifurcations as bifurcations
    from labutil.analysis.dynamics.diagram import bifurcation_diagram as bifurcation_diagram
    from labutil.analysis.dynamics.lyapunov import lyapunov_exponent as lyapunov_exponent
    from labutil.analysis.dynamics.phase_plane import equilibria as equilibria
    from labutil.analysis.dynamics.phase_plane import nullclines as nullclines
    from labutil.analysis.spikes.denoising import denoise as denoise
    from labutil.analysis.spikes.firing import firing as firing
    from labutil.analysis.spikes.isi_exponent import isi_lyapunov as isi_lyapunov
    from labutil.analysis.spikes.isi_exponent import restore as restore
    from labutil.errors import SimulationError as SimulationError
    from labutil.errors import StepWarning as StepWarning
    from labutil.explorers import explore as explore
    from labutil.files.recordings import example_recordings as example_recordings
    from labutil.files.recordings import read_spikes as read_spikes
    from labutil.methods import METHODS as METHODS
    from labutil.models.beta_cell import BetaCell as BetaCell
    from labutil.models.fitzhugh_nagumo import FitzHughNagumo as FitzHughNagumo
    from labutil.models.hodgkin_huxley import HodgkinHuxley as HodgkinHuxley
    from labutil.models.hodgkin_huxley import ReducedHodgkinHuxley as ReducedHodgkinHuxley
    from labutil.models.izhikevich import Izhikevich as Izhikevich
    from labutil.models.lif import LIF as LIF
    from labutil.models.model import Model as Model
    from labutil.models.noisy_lif import NoisyLIF as NoisyLIF
    from labutil.models.noisy_lif import PoissonLIF as PoissonLIF
    from labutil.models.rossler import IntegrateAndFire as IntegrateAndFire
    from labutil.models.rossler import LeakyIntegrator as LeakyIntegrator
    from labutil.models.rossler import Rossler as Rossler
    from labutil.models.rossler import ThresholdModulation as ThresholdModulation
    from labutil.models.stimuli import Pulse as Pulse
    from labutil.models.stimuli import PulseTrain as PulseTrain
    from labutil.models.stimuli import Sine as Sine
    from labutil.models.waveforms import Noise as Noise
    from labutil.models.waveforms import Samples as Samples
    from labutil.networks.brunel import BrunelNetwork as BrunelNetwork
    from labutil.networks.izhikevich import IzhikevichNetwork as IzhikevichNetwork
    from labutil.networks.network import Network as Network
    from labutil.networks.raster import Raster as Raster
    from labutil.noise.ensemble import sample_intervals as sample_intervals
    from labutil.noise.ensemble import sample_voltages as sample_voltages
    from labutil.noise.fokker_planck import first_passage as first_passage
    from labutil.noise.population import population_rate as population_rate
    from labutil.noise.response import linear_response as linear_response
    from labutil.noise.siegert import siegert as siegert
    from labutil.plain import euler as euler
    from labutil.plain import implicit_euler as implicit_euler
    from labutil.plain import runge_kutta as runge_kutta
    from labutil.simulation import Run as Run
    from labutil.simulation import simulate as simulate
    from labutil.spike_trains import jitter as jitter
    from labutil.spike_trains import spike_train as spike_train
    from labutil.sweeps import sweep as sweep
    from labutil.views import plot as plot
    from labutil.views.explorer import Explorer as Explorer
    from labutil.views.install_check import check_install as check_install
    from labutil.views.live.widget import live as live
    from labutil.views.recording import analyse as analyse
    from labutil.views.recording import upload as upload
else:
    _HOMES = lazy.declared(__file__)
    # `import *` leaves out what needs matplotlib or Jupyter.
    _HEAVY = ("labcourse", "labutil.explorers", "labutil.views")
    __all__ = sorted(name for name, home in _HOMES.items() if not home.startswith(_HEAVY))

    def __getattr__(name: str) -> Any:
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        if _HOMES.get(name, __name__) == __name__:
            return submodule(__name__, name)
        globals()[name] = lazy.load(name, __file__)
        return globals()[name]

    def __dir__() -> list[str]:
        return list(_HOMES)


sys.meta_path.insert(0, MovedModules())

display.to_latex = lambda model: import_module("labutil._engine.codegen.latex").latex(model)

host.package = __name__
host.labs = "labutil.labs"
host.notebooks = Path(__file__).resolve().with_name("_notebooks")
if not host.notebooks.is_dir():  # a checkout keeps them beside the package
    host.notebooks = host.notebooks.parents[1] / "notebooks"
host.course_id = "neuron-labs"
host.usual_imports = {"np": "numpy", "lu": "labutil"}
host.open_to_answers = ("errors", "explorers", "files", "labs", "moved", "views")
host.before_building = (
    "__import__('labutil.views.description').views.description.describe_figures()"
)
