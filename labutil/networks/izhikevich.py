"""A random network of excitatory and inhibitory Izhikevich neurons."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from labutil._engine.progress import chunks
from labutil.errors import positive, require_memory, whole
from labutil.models.izhikevich import Izhikevich
from labutil.models.parameters import Parameters
from labutil.networks.cells import Vetted
from labutil.networks.network import Network
from labutil.networks.raster import Raster
from labutil.networks.read_only import read_only
from labutil.networks.wiring import BYTES_A_CELL, Wiring, require_room, target_type

REFERENCE_SYNAPSES = 1000  # onto one neuron: the size for which the weights are stated
_HOW_TO_CHANGE = (
    "This network's weights and cells follow from its parameters, and cannot be changed in place. "
    "Write mine = net.editable() for a lu.Network whose mine.weights and mine.cells can be. Or "
    "make another network, as in net.replace(excitatory_gain=0, inhibitory_gain=0), or take a "
    ".copy() for a loop of your own."
)


class Cells(NamedTuple):
    """Each neuron's parameters. The excitatory neurons come first."""

    a: np.ndarray
    b: np.ndarray
    c: np.ndarray
    d: np.ndarray
    current: np.ndarray  # the constant input or, in the 2003 network, the SD of the noise


class IzhikevichNetwork(Parameters):
    """Neurons with scattered parameters, coupled by square pulses of current.

    Parameters
    ----------
    n_excitatory, n_inhibitory : int
    seed : int
        Fixes the cells, the weights and any noise.
    excitatory_gain, inhibitory_gain, input_gain : float
        Factors on the weights that each population sends, and on the external input.
    pulse : float
        How long a spike acts on its targets, in ms. Its charge is the same at any step.
    connections : int, optional
        How many synapses each neuron sends, to targets drawn at random. The default is one to
        every neuron. Weights are scaled by 1000 / connections, so the mean input is the same
        at any size.
    paper : bool
        Use the cells, Gaussian input and split step of Izhikevich (2003).
        ``IzhikevichNetwork.preset("2003")`` also takes that paper's 1 ms pulse.

    Examples
    --------
    >>> spikes = IzhikevichNetwork(seed=0).run(duration=1000, dt=0.5)
    >>> 9 < spikes.rhythm().frequency < 12
    True
    """

    n_excitatory: int = 800
    n_inhibitory: int = 200
    seed: int = 0
    excitatory_gain: float = 1.0
    inhibitory_gain: float = 1.0
    input_gain: float = 1.0
    pulse: float = 0.5
    connections: int | None = None
    paper: bool = False

    presets = {"default": {}, "2003": dict(paper=True, pulse=1.0)}

    def validate(self) -> None:
        for name in ("n_excitatory", "n_inhibitory", "seed"):
            object.__setattr__(self, name, whole(name, getattr(self, name), at_least=0))
        whole("n_excitatory + n_inhibitory", self.size, at_least=1)
        for name in ("excitatory_gain", "inhibitory_gain", "input_gain"):
            positive(name, getattr(self, name), or_zero=True)
        positive("pulse", self.pulse)
        if self.connections is not None:
            connections = whole("connections", self.connections, at_least=1)
            object.__setattr__(self, "connections", connections)
        each = 8 * self.size if self.connections is None else 12 * self.connections
        require_memory(
            f"A network of {self.size:,} neurons",
            self.size * (each + BYTES_A_CELL),
            "Use fewer neurons, or fewer synapses per neuron, as in connections=100.",
        )

    @property
    def size(self) -> int:
        return self.n_excitatory + self.n_inhibitory

    @property
    def excitatory(self) -> np.ndarray:
        """Whether each neuron is excitatory."""
        return np.arange(self.size) < self.n_excitatory

    def _random(self, stream: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, stream])

    @property
    def cells(self) -> Cells:
        first, second, third = self._random(0).random((3, self.size))
        if self.paper:
            second, third = first, np.ones(self.size)
        excitatory = self.excitatory
        cells = Cells(
            a=np.where(excitatory, 0.02, 0.02 + 0.08 * first),
            b=np.where(excitatory, 0.2, 0.25 - 0.05 * second),
            c=np.where(excitatory, -65 + 15 * first**2, -65),
            d=np.where(excitatory, 8 - 6 * second**2, 2),
            current=np.where(excitatory, 5, 2) * third * self.input_gain,
        )
        return Cells(*(read_only(values, _HOW_TO_CHANGE) for values in cells))

    def _draw_wiring(self) -> Wiring:
        count = self.connections or self.size
        scale = np.where(self.excitatory, 0.5 * self.excitatory_gain, -self.inhibitory_gain)
        scale *= REFERENCE_SYNAPSES / count
        weights = np.empty((self.size, count))
        targets = np.empty((self.size if self.connections else 0, count), target_type(self.size))
        strengths, places = self._random(1), self._random(2)
        for first, last in chunks(self.size, first_size=2_000_000 // count, unit="neuron"):
            strengths.random(out=weights[first:last])
            weights[first:last] *= scale[first:last, None]
            targets[first:last] = places.random(targets[first:last].shape) * self.size
        return Wiring.sparse(count * np.arange(self.size + 1), targets.ravel(), weights.ravel())

    @cached_property
    def _network(self) -> Network:
        a, b, c, d, current = map(np.array, self.cells)
        return Network(
            Izhikevich(),
            self._draw_wiring(),
            cells=Vetted(a=a, b=b, c=c, d=d),
            x0={"v": -65.0, "u": -65 * b},
            current=0.0 if self.paper else current,
            noise=current if self.paper else 0.0,
            pulse=self.pulse,
            method="split" if self.paper else "euler",
            dt=1.0 if self.paper else 0.5,
            seed=self.seed,
            excitatory=self.excitatory,
        )

    def __getstate__(self) -> dict[str, Any]:
        return self.parameters  # the rest follows from them

    @property
    def weights(self) -> np.ndarray:
        """The matrix W, in which W[i, j] is what a spike of j adds to the input of i."""
        require_memory("The full weight matrix", 8 * self.size**2, "Look at a smaller network.")
        matrix = self._network.weights.matrix()
        return read_only(matrix.toarray(order="C") if self.connections else matrix, _HOW_TO_CHANGE)

    def editable(self) -> Network:
        """Return the same network as a `Network`, whose weights, cells and input can be changed.

        >>> mine = IzhikevichNetwork(seed=0).editable()
        >>> mine.weights[:, :800] = 0  # what the excitatory cells send
        >>> mine.run().rhythm() is None
        True
        """
        require_room(self.size, self.size * self.connections if self.connections else None)
        fixed = self._network
        return fixed.replace(weights=fixed.weights.matrix(), cells=dict(fixed.cells))

    def run(self, duration: float = 1000.0, dt: float | None = None) -> Raster:
        """Run by Euler's method from v = −65 mV and u = bv, with resets on the grid.

        The default `dt` is 0.5 ms, or 1 ms for the 2003 network.
        """
        return self._network.run(duration, dt)
