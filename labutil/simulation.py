"""One neuron, from start to end."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from labutil._engine.block import Block, Events
from labutil._engine.cautions import warn_of_misuse
from labutil._engine.progress import chunks
from labutil._engine.scheme import make_scheme
from labutil._engine.step_check import Neurons
from labutil._engine.time_loop import FORCED
from labutil.errors import count_steps, positive, require_memory, whole
from labutil.models.model import Model, require_model
from labutil.models.stimuli import Current


@dataclass(frozen=True, repr=False, eq=False)
class Run:
    """What `simulate` returns. ``run["v"]`` is one variable over time."""

    model: Model
    method: str
    dt: float
    t: np.ndarray
    x: np.ndarray  # x[i] is the state at t[i]
    current: Any  # current(t) is the input at the times t
    spike_times: np.ndarray
    spike_states: np.ndarray  # [spike, variable], just before any reset
    forced_spikes: int = 0  # implicit steps that had no root, and were taken as spikes
    reset_states: np.ndarray | None = None  # given only if the model changed during the run

    def __getitem__(self, variable: str) -> np.ndarray:
        return self.x[:, self.model.index(variable)]

    def __getattr__(self, name: str) -> Any:
        advice = ""
        if "model" in vars(self) and name in self.model.variables:
            advice = f' For that variable over time, write run["{name}"].'
        raise AttributeError(f"A run has no attribute {name!r}.{advice}", name=name, obj=self)

    @property
    def intervals(self) -> np.ndarray:
        """The times between successive spikes."""
        return np.diff(self.spike_times)

    def after_spikes(self) -> np.ndarray:
        """Return the state just after each spike."""
        if self.reset_states is not None:
            return self.reset_states
        reset = self.model.reset or (lambda *state: state)
        return np.reshape([reset(*state) for state in self.spike_states], self.spike_states.shape)

    def with_resets(self, gaps: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """Return t and x with the peak and the reset of each spike put in, for drawing.

        Both fall between the samples. With `gaps`, a row of NaN parts them, so no line joins them.
        """
        if self.model.reset is None or not len(self.spike_times):
            return self.t, self.x
        peaks = self.spike_states.copy()
        peaks[:, 0] = self.model.threshold
        resets = self.after_spikes()
        rows = [peaks, np.full_like(peaks, np.nan), resets] if gaps else [peaks, resets]
        times = np.repeat(self.spike_times, len(rows))
        places = np.maximum(1, np.searchsorted(self.t, times - 1e-9 * self.dt))
        states = np.stack(rows, axis=1).reshape(len(times), -1)
        return np.insert(self.t, places, times), np.insert(self.x, places, states, axis=0)

    def __repr__(self) -> str:
        duration = f"{self.t[-1]:g} {self.model.time_unit}".strip()
        return (
            f"<Run of {self.model}: {duration} by {self.method} at dt={self.dt:g}, "
            f"{len(self.spike_times)} spikes>"
        )


def simulate(
    model: Model,
    duration: float,
    dt: float = 0.01,
    method: str = "rk4",
    current: Any = 0.0,
    x0: Any = None,
    *,
    locate_spikes: bool = True,
    hold_input: bool = False,
    record_every: int = 1,
    refractory: float = 0.0,
) -> Run:
    """Integrate a model at a fixed step.

    Parameters
    ----------
    model : Model
    duration, dt : float
        In the model's time unit, usually ms. If dt does not divide the duration, the last step
        is shorter.
    method : {"euler", "implicit_euler", "midpoint", "rk4", "dop853"}
    current : number, stimulus, function of time, or a sum of them
        The stimuli are Pulse, PulseTrain, Sine, Samples and Noise.
    x0 : sequence, optional
        The starting state. The default is ``model.start()``.
    locate_spikes : bool
        Find each threshold crossing inside its step, to the method's order, and reset there.
        If false, spikes and resets wait for the end of the step. Either way, a crossing is seen
        only if the step ends above the threshold.
    hold_input : bool
        Keep the current at its value from the start of each step, not at each stage's time.
    record_every : int
        Keep only every so many steps, and the last. No spike is lost.
    refractory : float
        For this long after each spike, the first variable stays at its reset value, while the
        others go on. In a model with no reset, nothing is held, but no further spike is counted.

    Raises
    ------
    SimulationError
        If the run blows up, or an implicit step has no solution. In a model with a reset, no
        solution on the way up counts as a spike instead: see `Run.forced_spikes`.

    Warns
    -----
    StepWarning
        If the step is too long for the input, or if a finer one changes the first spikes by more
        than 15 %.

    Examples
    --------
    >>> from labutil import Izhikevich
    >>> run = simulate(Izhikevich.preset("TS"), duration=100, current=5)
    >>> run.spike_times.round(3)
    array([ 7.109, 84.5  ])
    """
    require_model(model)
    duration = positive("duration", duration)
    scheme = make_scheme(model, method, dt, locate_spikes, hold_input, refractory)
    current, start = Current.of(current), model.state(x0)
    steps = count_steps(duration, scheme.dt)
    every = min(steps, whole("record_every", record_every, at_least=1))
    samples = -(-steps // every) + 1
    size = 8 * samples * (len(start) + 1)
    fix = "Shorten the duration, take a larger dt, or keep fewer samples with record_every."
    require_memory(f"A run of {samples:,} samples", size, fix)

    block = Block(model, scheme, current, start[:, None])
    trace = np.empty((samples, len(start), 1))
    found, count = [], 0
    for _, last in chunks(steps, first_size=50_000):
        found.append(block.advance(last, duration, trace, every))
        block.raise_failure()
        count += len(found[-1].times)
        require_memory(f"A run of {count:,} spikes", 16 * count * (len(start) + 3), "Shorten it.")
    trace[0, :, 0], trace[-1] = start, block.lanes.x

    t = np.arange(samples, dtype=float)
    t *= every
    t *= scheme.dt
    t[-1] = duration
    spikes = Events.join(found)
    block.restart(start[:, None])
    warn_of_misuse(model, scheme, current, start, duration, spikes, (), Neurons(lambda _: block))
    return Run(
        model=model,
        method=method,
        dt=scheme.dt,
        t=t,
        x=trace[:, :, 0],
        current=current,
        spike_times=spikes.times,
        spike_states=spikes.states,
        forced_spikes=int((spikes.kinds == FORCED).sum()),
    )
