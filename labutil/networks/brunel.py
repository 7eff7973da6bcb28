"""Brunel's sparse network of leaky neurons: J. Comput. Neurosci. 8, 183 (2000)."""

from typing import Any

import numpy as np

from labutil.errors import count_steps, positive, require_memory, whole
from labutil.models.lif import LIF
from labutil.models.noisy_lif import NoisyLIF
from labutil.models.parameters import Parameters
from labutil.networks.network import Network
from labutil.networks.random_wiring import fixed_in_degrees
from labutil.networks.raster import Raster
from labutil.networks.wiring import BYTES_A_CELL, Wiring, require_room, target_type
from labutil.noise.activity import PopulationRate
from labutil.noise.mean_field import Feedback, MeanField


class BrunelNetwork(Parameters):
    """Identical `LIF` neurons, kicked by each other and by Poisson input.

    Parameters
    ----------
    g : float
        An inhibitory kick is −g times an excitatory one.
    eta : float
        The Poisson input, in units of the rate that brings the mean voltage to the threshold.
    delay : float
        From a spike to its kicks, in ms.
    seed : int
        Fixes the wiring, the Poisson input and the starts, which are spread evenly between the
        reset and the threshold.
    n_excitatory, n_inhibitory : int
    connections : int
        How many different excitatory neurons, drawn at random, send a synapse onto each neuron.
        The inhibitory ones are in proportion, to the nearest whole number.
    j : float
        An excitatory kick, in mV.
    tau, v_threshold, v_reset, refractory : float
        In ms, and in mV from rest. A refractory neuron loses its input.

    Examples
    --------
    >>> small = BrunelNetwork(n_excitatory=2000, n_inhibitory=500)
    >>> 33 < small.run(duration=300).rate(start=100) < 42
    True
    """

    g: float = 5.0
    eta: float = 2.0
    delay: float = 1.5
    seed: int = 0
    n_excitatory: int = 10_000
    n_inhibitory: int = 2500
    connections: int = 1000
    j: float = 0.1
    tau: float = 20.0
    v_threshold: float = 20.0
    v_reset: float = 10.0
    refractory: float = 2.0

    presets = {
        "SR": dict(g=3, eta=2),  # synchronous, with regular neurons
        "SI fast": dict(g=6, eta=4),  # synchronous, with irregular neurons
        "AI": dict(g=5, eta=2),  # asynchronous and irregular
        "SI slow": dict(g=4.5, eta=0.9),
    }

    def validate(self) -> None:
        for name, least in [("n_excitatory", 1), ("n_inhibitory", 0), ("connections", 0)]:
            object.__setattr__(self, name, whole(name, getattr(self, name), at_least=least))
        object.__setattr__(self, "seed", whole("seed", self.seed, at_least=0))
        for name in ("g", "eta", "delay", "refractory"):
            positive(name, getattr(self, name), or_zero=True)
        for name in ("j", "v_threshold"):
            positive(name, getattr(self, name))
        self.model.validate()
        if self.connections > self.n_excitatory:
            raise ValueError(
                f"Each neuron listens to connections = {self.connections:,} different excitatory "
                f"ones, and there are only {self.n_excitatory:,}. Lower connections too."
            )

    @property
    def size(self) -> int:
        return self.n_excitatory + self.n_inhibitory

    @property
    def inhibitory_connections(self) -> int:
        return round(self.connections * self.n_inhibitory / self.n_excitatory)

    @property
    def model(self) -> LIF:
        return LIF(tau=self.tau, v_threshold=self.v_threshold, v_reset=self.v_reset)

    @property
    def population(self) -> Feedback:
        """The same network in the diffusion limit, where its size does not matter."""
        if not self.eta:
            raise ValueError("The diffusion limit needs noise from outside: make eta positive.")
        external = self.eta * self.v_threshold
        sigma = (external * self.j) ** 0.5
        lif = NoisyLIF(external, sigma, self.tau, self.v_threshold, self.v_reset, self.refractory)
        counts = np.array([self.connections, self.inhibitory_connections])
        kicks = np.array([self.j, -self.g * self.j])
        seconds = self.tau / 1000
        return Feedback(lif, seconds * counts @ kicks, seconds * counts @ kicks**2, self.delay)

    def mean_field(self, **options: Any) -> MeanField:
        """Return the steady `.rate` (Hz), and its leading mode's `.growth` and `.frequency`."""
        return self.population.mean_field(**options)

    def density(self, duration: float = 1000.0, **options: Any) -> PopulationRate:
        """Solve the Fokker–Planck equation of the population, and return its `.t` and `.rate`."""
        return self.population.density(duration, **options)

    def _draw_wiring(self) -> Wiring:
        sizes = self.n_excitatory, self.n_inhibitory
        degrees = self.connections, self.inhibitory_connections
        each = np.dtype(target_type(self.size)).itemsize * sum(degrees) + BYTES_A_CELL
        require_memory(
            f"A network of {self.size:,} neurons with {sum(degrees):,} synapses each",
            self.size * each,
            "Use fewer neurons or connections. mean_field() and density() work at any size.",
        )
        starts, targets = fixed_in_degrees(sizes, degrees, self.seed)
        weights = np.repeat([self.j, -self.g * self.j], sizes)
        return Wiring.sparse(starts, targets, weights, uniform=True)

    def _network(self, weights: Any) -> Network:
        random = np.random.default_rng([self.seed, 0])
        return Network(
            self.model,
            weights,
            x0={"v": random.uniform(self.v_reset, self.v_threshold, self.size)},
            poisson_rate=1000 * self.eta * self.v_threshold / (self.j * self.tau),
            poisson_weight=self.j,
            delay=self.delay,
            refractory=self.refractory,
            seed=self.seed,
            excitatory=np.arange(self.size) < self.n_excitatory,
        )

    def editable(self) -> Network:
        """Return the same network as a `Network`, with its weights as a scipy.sparse array."""
        require_room(self.size, self.size * (self.connections + self.inhibitory_connections))
        return self._network(self._draw_wiring().matrix())

    def run(self, duration: float = 1000.0, dt: float = 0.1) -> Raster:
        """Draw the wiring, and run by Euler's method. The times are in ms."""
        count_steps(positive("duration", duration), positive("dt", dt))  # before the wiring
        return self._network(self._draw_wiring()).run(duration, dt)
