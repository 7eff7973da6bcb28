"""Released import paths of modules that have moved. Programs and pickles still hold them."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import CodeType, ModuleType
from typing import Any, cast

# Each old path below labutil, and where its names are now. A package takes its modules along.
MOVED = {
    "analysis.array_files": "labutil.files.arrays",
    "analysis.branches": "labutil.analysis.dynamics.branches",
    "analysis.collocation": "labutil.analysis.dynamics.collocation",
    "analysis.columns": "labutil.files.columns",
    "analysis.continuation": "labutil.analysis.dynamics.continuation",
    "analysis.cycles": "labutil.analysis.dynamics.cycles",
    "analysis.denoising": "labutil.analysis.spikes.denoising",
    "analysis.diagram": "labutil.analysis.dynamics.diagram",
    "analysis.field": "labutil.analysis.dynamics.vector_field",
    "analysis.firing": "labutil.analysis.spikes.firing",
    "analysis.hopf": "labutil.analysis.dynamics.hopf",
    "analysis.isi": "labutil.analysis.spikes.isi_exponent",
    "analysis.layouts": "labutil.files.table_layout",
    "analysis.lyapunov": "labutil.analysis.dynamics.lyapunov",
    "analysis.numerals": "labutil.files.written_numbers",
    "analysis.phase_plane": "labutil.analysis.dynamics.phase_plane",
    "analysis.recordings": "labutil.files.recordings",
    "analysis.siegert": "labutil.noise.siegert",
    "analysis.surrogates": "labutil.analysis.spikes.verdict",
    "analysis.table_files": "labcourse.common.tables",
    "analysis.time_scales": "labutil.analysis.dynamics.time_scales",
    "analysis.wolf": "labutil.analysis.spikes.wolf",
    "course": "labcourse",
    "course.build": "labcourse.building labcourse.sources labutil.views.description",
    "course.install_check": "labutil.views.install_check",
    "course.labs": "labcourse.labs labutil.labs",
    "course.labs.fitzhugh_nagumo": "labutil.labs.05_fitzhugh_nagumo.exercises",
    "course.labs.fokker_planck": "labutil.labs.07_fokker_planck.exercises",
    "course.labs.hh_discretisation": "labutil.labs.06_hh_discretisation.exercises",
    "course.labs.hh_reduction": "labutil.labs.04_hh_reduction.exercises",
    "course.labs.isi_lyapunov": "labutil.labs.08_isi_lyapunov.exercises",
    "course.labs.izhikevich_regimes": "labutil.labs.02_izhikevich_regimes.exercises",
    "course.labs.methods_comparison": "labutil.labs.01_methods_comparison.exercises",
    "course.labs.network_raster": "labutil.labs.03_network_raster.exercises",
    "course.labs.populations": "labutil.labs.09_populations.exercises",
    "course.labs.start_here": "labutil.labs.00_start_here.exercises",
    "course.teaching": "labcourse",
    "course.teaching.assignment": "labcourse.assignment labcourse.personal",
    "course.teaching.examiner": "labcourse.marking.examiner",
    "course.teaching.feedback": "labcourse.pages.feedback",
    "course.teaching.files": "labcourse.writing",
    "course.teaching.gradebook": "labcourse.results.gradebook",
    "course.teaching.pages": "labcourse.pages.frame",
    "course.teaching.roster": "labcourse.rosters.roster",
    "course.teaching.running": "labcourse.marking.running",
    "course.teaching.slicing": "labcourse.marking.outline",
    "course.teaching.submissions": "labcourse.handed_in.submissions",
    "files.encodings": "labcourse.common.encodings",
    "files.tables": "labcourse.common.tables",
    "machine": "labcourse.common.machine",
    "solvers": "labutil._engine",
    "solvers.cautions": "labutil._engine.cautions labutil._engine.step_check",
    "solvers.classic": "labutil.plain",
    "solvers.compiling": "labutil._engine.codegen.compiling",
    "solvers.ensemble": "labutil.noise.ensemble",
    "solvers.equations": "labutil._engine.codegen.equations",
    "solvers.fokker_planck": "labutil.noise.fokker_planck",
    "solvers.grid": "labutil._engine.sweep_grid",
    "solvers.hopping": "labutil.noise.density_steps",
    "solvers.methods": "labutil.methods",
    "solvers.network": "labutil.networks.izhikevich",
    "solvers.network_loop": "labutil.networks.spiking_loop",
    "solvers.networks": "labutil.networks",
    "solvers.noise": "labutil.noise",
    "solvers.parallel": "labcourse.common.parallel",
    "solvers.random_numbers": "labutil.noise.random_numbers",
    "solvers.raster": "labutil.networks.raster",
    "solvers.session": "labutil.views.live.steered_neuron",
    "solvers.sharing": "labcourse.common.parallel",
    "solvers.simulation": "labutil.simulation",
    "solvers.spike_trains": "labutil.spike_trains",
    "solvers.steered_neuron": "labutil.views.live.steered_neuron",
    "solvers.steppers": "labutil._engine.codegen.steppers",
    "solvers.stepping": "labutil._engine.time_loop",
    "solvers.sweeps": "labutil.sweeps",
    "solvers.trains": "labutil.spike_trains",
    "solvers.vector_math": "labutil._engine.codegen.vector_math",
    "teaching": "labcourse",
    "teaching.assignment": "labcourse.assignment labcourse.personal",
    "views.clicks": "labutil.views.explorer",
    "views.explore": "labutil.explorers:explore",
    "views.explore.discretisation": "labutil.labs.06_hh_discretisation.explorers",
    "views.explore.excitability": "labutil.explorers:explore",
    "views.explore.intervals": "labutil.labs.08_isi_lyapunov.explorers",
    "views.explore.izhikevich": "labutil.explorers:explore",
    "views.explore.noise": "labutil.labs.07_fokker_planck.explorers",
    "views.explore.populations": "labutil.labs.09_populations.explorers",
    "views.live.player": "labutil.views.live.settings",
    "views.tables": "labcourse.common.display",
}


def _imported(home: str) -> Any:
    module, _, name = home.partition(":")
    return getattr(import_module(module), name) if name else import_module(module)


def _homes(path: str) -> list[str]:
    """Return where the names of an old path are now, or nothing if there is no such path."""
    top, _, rest = path.partition(".")
    if top != "labutil" or not rest:
        return []
    if rest in MOVED:
        return MOVED[rest].split()
    package, _, module = path.rpartition(".")
    packages = [home for home in _homes(package) if hasattr(_imported(home), "__path__")]
    return [f"{home}.{module}" for home in packages if find_spec(f"{home}.{module}")]


class MovedModules:
    """Imports an old path."""

    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        return ModuleSpec(name, cast(Any, self)) if _homes(name) else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        """A module that moved whole is the very one at the new path. Any other forwards names."""
        homes = [_imported(home) for home in _homes(module.__name__)]
        is_whole = len(homes) == 1 and isinstance(homes[0], ModuleType)
        if is_whole and not hasattr(homes[0], "__path__"):
            sys.modules[module.__name__] = homes[0]
            return

        def forward(name: str) -> Any:
            if not _homes(f"{module.__name__}.{name}"):
                for home in homes:
                    if hasattr(home, name):
                        return getattr(home, name)
            return submodule(module.__name__, name)

        public = [name for home in homes for name in dir(home) if not name.startswith("_")]
        vars(module).update(__path__=[], __all__=public, __getattr__=forward)

    def get_code(self, name: str) -> CodeType:
        """Serve ``python -m`` with an old path."""
        code = f"import runpy; runpy.run_module({_homes(name)[0]!r}, run_name='__main__')"
        return compile(code, name, "exec")


def submodule(package: str, name: str) -> ModuleType:
    """Return a module that is asked for as an attribute, as in ``lu.models.stimuli``."""
    try:
        return import_module(f"{package}.{name}")
    except ModuleNotFoundError as error:
        if error.name != f"{package}.{name}":
            raise
        raise AttributeError(
            f"module {package!r} has no attribute {name!r}", name=name, obj=sys.modules[package]
        ) from None
