"""A network of any spiking model, with weights of your own."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from labutil._engine.codegen.reading import read
from labutil.errors import look_up, positive, require_known, whole
from labutil.methods import NETWORK_METHODS
from labutil.models.model import Model, require_model
from labutil.networks.cells import currents_of, parameters_of, per_cell, starts_of
from labutil.networks.raster import Raster
from labutil.networks.stepping import MILLISECOND, Plan, find_spikes
from labutil.networks.wiring import Wiring, own_matrix, wiring_of


@dataclass(eq=False, repr=False)
class Network:
    """Copies of one spiking model, coupled by synapses.

    The network keeps its own copy of each argument, as an attribute that you may change:
    ``net.weights[:, 3] = 0``, ``net.cells["a"] *= 2`` or ``net.delay = 2``. They are checked when
    it is made, and again at each run. Times are in the model's unit, usually ms.

    Parameters
    ----------
    model : Model
        It needs a threshold. With no reset, a spike is an upward crossing and changes nothing.
    weights : square array, nested lists or scipy.sparse matrix
        ``weights[i, j]`` goes from neuron j to neuron i. Duplicate sparse entries add up.
    cells : dict, optional
        The parameters that differ between neurons, each with one value per neuron.
    x0 : optional
        One state for all, an array ``[neuron, variable]``, or a dict of some variables, each with
        one value or one per neuron. What is left out comes from each neuron's own ``start()``.
    current : number, stimulus, function of time, a sum of them, or one of these per neuron
        A single ``lu.Noise`` gives every neuron the same waveform. `noise` gives each its own.
    noise : number, or one per neuron
        The SD of a Gaussian current. It is drawn anew for each neuron in the first step that
        begins in each ms, and held until the next draw.
    poisson_rate, poisson_weight : number, or one per neuron
        Each neuron gets a Poisson train of its own at this rate in Hz, through a synapse of this
        weight that has no delay.
    delay : float
        The time from a spike to its arrival.
    pulse : float, optional
        With none, a spike that arrives *kicks* the first variable by its weight. With one, it
        adds its weight to the current for this long.
    refractory : number, or one per neuron
        For this long after a spike, the first variable stays at its reset and kicks are lost,
        while the other variables go on. With no reset, it only keeps the neuron from spiking.
    method : {"euler", "implicit_euler", "midpoint", "rk4", "dop853", "split"}
        "split" takes two Euler half steps of the first variable, and then one step of the others.
        Spikes lie on the grid, so their times are of first order with any method.
    dt : float
        The step of a run that names none.
    seed : int
        Fixes the noise and the Poisson input.
    excitatory : one bool per neuron, optional
        The populations of the raster. By default, a neuron is inhibitory if the weights that it
        sends add up to less than zero.

    Notes
    -----
    The step from t to t + dt does this, in order:

    1. Every neuron takes one step of the method. Its input is `current` at each stage's time,
       plus the noise, plus the pulses' mean over the step, so that their charge is exact at any
       dt. The first variable's slope is multiplied by the share of the step that lies after the
       neuron's refractory time. An upstroke so steep that it would pass the threshold by twice the
       variable's range ends its step early, near the threshold, unless the method is of order 1.
    2. The kicks that arrive after t, and by t + dt, are added to the first variable. One that
       arrives in a refractory time, or at its very end, is lost. A kick with no delay lands at the
       end of the step after its spike. If another delay is not a whole number of steps, a warning
       says what it amounts to.
    3. A neuron spikes if its first variable is now at or above the threshold. With no reset, it
       must also have been below at t. The spike has the time t + dt.
    4. Those that spiked are reset, and their refractory times begin.

    The step's Poisson spikes give their kicks in 2, or pulses that begin within it. If dt does
    not divide the duration, the last step is shorter, but has the synaptic input of a whole one.

    Examples
    --------
    Only the first of two neurons has a current. Each of its spikes fires the second, 2 ms later.

    >>> from labutil import LIF
    >>> pair = Network(LIF(), [[0, 0], [25, 0]], current=[30, 0], delay=2)
    >>> spikes = pair.run(40, dt=0.1)
    >>> spikes.times.round(1).tolist(), spikes.neurons.tolist()
    ([22.0, 24.0, 35.9, 37.9], [0, 1, 0, 1])
    """

    model: Model
    weights: Any
    _: KW_ONLY
    cells: Any = None
    x0: Any = None
    current: Any = 0.0
    noise: Any = 0.0
    poisson_rate: Any = 0.0
    poisson_weight: Any = 0.0
    delay: float = 0.0
    pulse: float | None = None
    refractory: Any = 0.0
    method: str = "euler"
    dt: float = 0.1
    seed: int = 0
    excitatory: Any = None

    def __post_init__(self) -> None:
        _require_spikes(self.model)
        if not isinstance(self.weights, Wiring):
            self.weights = own_matrix(self.weights)
        plan = self._plan()
        self.cells = plan.parameters
        for name in ("x0", "current", "noise", "poisson_rate", "poisson_weight", "refractory"):
            setattr(self, name, _copy(getattr(self, name)))
        if self.excitatory is not None:
            self.excitatory = plan.excitatory

    def __setattr__(self, name: str, value: Any) -> None:
        require_known("Network setting", name, self.__dataclass_fields__)
        super().__setattr__(name, value)

    @property
    def size(self) -> int:
        """The number of neurons."""
        return self.weights.size if isinstance(self.weights, Wiring) else np.shape(self.weights)[0]

    def replace(self, **changes: Any) -> "Network":
        """Return a copy, with some settings changed."""
        for name in changes:
            require_known("Network setting", name, self.__dataclass_fields__)
        return dataclasses.replace(self, **changes)

    def run(self, duration: float = 1000.0, dt: float | None = None) -> Raster:
        """Run from the start, and return the spikes. A raster's times are always in ms.

        Raises
        ------
        SimulationError
            If a neuron blows up, or an implicit step has no solution.
        """
        duration, dt = positive("duration", duration), positive("dt", self.dt if dt is None else dt)
        plan = self._plan()
        times, neurons = find_spikes(plan, duration, dt)
        return Raster.of(
            times / plan.ms, neurons, plan.excitatory, duration / plan.ms, dt / plan.ms
        )

    def _plan(self) -> Plan:
        """Check the settings as they are now, and return them in the form that a run takes."""
        model, weights = self.model, self.weights
        _require_spikes(model)
        wiring = weights if isinstance(weights, Wiring) else wiring_of(own_matrix(weights))
        size = wiring.size
        parameters = parameters_of(model, {} if self.cells is None else self.cells, size)
        refractory = per_cell("refractory", self.refractory, size, least=0)
        positive("dt", self.dt)
        rates = per_cell("poisson_rate", self.poisson_rate, size, least=0)
        kicks = per_cell("poisson_weight", self.poisson_weight, size)
        if rates.any() and not kicks.any():
            raise ValueError("poisson_rate does nothing while poisson_weight is 0. Set both.")
        return Plan(
            model=model,
            method=look_up("method", self.method, NETWORK_METHODS),
            wiring=wiring,
            parameters=parameters,
            starts=starts_of(model, parameters, self.x0, size),
            currents=currents_of(self.current, size),
            noise=per_cell("noise", self.noise, size, least=0),
            poisson_rate=rates,
            poisson_weight=kicks,
            refractory=refractory,
            delay=positive("delay", self.delay, or_zero=True),
            pulse=None if self.pulse is None else positive("pulse", self.pulse),
            seed=whole("seed", self.seed, at_least=0),
            excitatory=_populations(self.excitatory, wiring),
            equations=read(model, varying=list(parameters)),
        )

    def __repr__(self) -> str:
        synapses = "kicks" if self.pulse is None else f"pulses of length {self.pulse}"
        kind = type(self.model).__name__
        return f"<Network of {self.size:,} {kind} neurons, coupled by {synapses}>"


def _require_spikes(model: Model) -> None:
    require_model(model)
    if not model.threshold < math.inf:
        raise ValueError(
            f"{type(model).__name__} has no `threshold`, so it never spikes, and its synapses "
            "would never act. Give the model one, as in `threshold = 0.0`."
        )
    if model.time_unit not in MILLISECOND:
        raise ValueError(
            f"The time_unit of {type(model).__name__} is {model.time_unit!r}, which a network "
            'cannot turn into ms and Hz. Write "ms" or "s", or "" for a time that counts as ms.'
        )


def _populations(given: Any, wiring: Wiring) -> np.ndarray:
    if given is None:
        return wiring.excitatory()
    if np.shape(given) != (wiring.size,) or not np.isin(given, (0, 1)).all():
        raise ValueError(f"excitatory must be True or False for each of {wiring.size:,} neurons.")
    return np.array(given, dtype=bool)


def _copy(value: Any) -> Any:
    """Return a value that shares no list or array. Numbers in a sequence become floats."""
    if isinstance(value, Mapping):
        return {name: _copy(values) for name, values in value.items()}
    if not np.iterable(value):
        return value.item() if isinstance(value, np.ndarray) else value
    values = np.array(value)
    return list(value) if values.dtype == object else values.astype(float)
