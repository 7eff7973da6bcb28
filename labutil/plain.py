"""What labutil computes, in ordinary NumPy. Start here.

First come the methods, for any function f(t, x). Then `simulate` runs one neuron with a threshold
and a reset, and `network_step` moves many coupled ones. `lu.simulate` and `lu.Network` give the
same results from compiled code, far faster, and the tests hold them to this file.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import brentq, root

from labutil._engine.progress import chunks
from labutil.errors import SimulationError, blow_up, count_steps, positive, require_memory
from labutil.models.model import Model

State = Any  # one number, or an array of them
Slope = Callable[[float, State], State]  # f(t, x)
Step = Callable[[Slope, float, State, float], State]  # from f, t, x and h to the state at t + h
Reset = Callable[[State], State] | None
Solution = tuple[np.ndarray, np.ndarray]  # the times, and the state at each
Integrator = Callable[[State, float, Slope, float], Solution]  # such as `euler`
Input = Callable[[float], Any]  # the current at a time: one number, or one for each neuron

ROUNDING = 1e-9  # of a step. Two times that differ by less are the same time


# The methods


def euler(x_0: State, t_n: float, f: Slope, h: float, reset: Reset = None) -> Solution:
    """Solve x' = f(t, x) from x(0) = x_0 to t_n by Euler's method: x ← x + h f(t, x).

    Parameters
    ----------
    x_0 : number or sequence of numbers
    t_n : float
        The end time. If h does not divide it, the last step is shorter.
    f : callable
        f(t, x) returns the slope, in the shape of x.
    h : float
        The step.
    reset : callable, optional
        After each step the state becomes reset(x), which returns x itself unless a spike is due.

    Returns
    -------
    t, x : arrays
        x[i] is the state at t[i].

    Examples
    --------
    >>> t, x = euler(1, 1.0, lambda t, x: -x, 0.5)
    >>> x
    array([1.  , 0.5 , 0.25])
    """

    def step(f: Slope, t: float, x: State, h: float) -> State:
        return x + h * f(t, x)

    return _integrate(step, x_0, t_n, f, h, reset)


def implicit_euler(x_0: State, t_n: float, f: Slope, h: float, reset: Reset = None) -> Solution:
    """Like `euler`, but each step solves y = x + h f(t + h, y) for the new state y.

    A step that finds no solution raises SimulationError, which names the time.
    """

    def step(f: Slope, t: float, x: State, h: float) -> State:
        def residual(y: State) -> State:
            return y - x - h * f(t + h, y)

        return _root_near(x, residual, t, h)

    return _integrate(step, x_0, t_n, f, h, reset)


def midpoint(x_0: State, t_n: float, f: Slope, h: float, reset: Reset = None) -> Solution:
    """Like `euler`, but with the slope from the middle of the step."""

    def step(f: Slope, t: float, x: State, h: float) -> State:
        k1 = f(t, x)
        k2 = f(t + h / 2, x + h / 2 * k1)
        return x + h * k2

    return _integrate(step, x_0, t_n, f, h, reset)


def runge_kutta(x_0: State, t_n: float, f: Slope, h: float, reset: Reset = None) -> Solution:
    """Like `euler`, but by the classic fourth-order Runge–Kutta method, RK4."""

    def step(f: Slope, t: float, x: State, h: float) -> State:
        k1 = f(t, x)
        k2 = f(t + h / 2, x + h / 2 * k1)
        k3 = f(t + h / 2, x + h / 2 * k2)
        k4 = f(t + h, x + h * k3)
        mean_slope = (k1 + 2 * k2 + 2 * k3 + k4) / 6
        return x + h * mean_slope

    return _integrate(step, x_0, t_n, f, h, reset)


def advance(method: Integrator, f: Slope, t: float, x: State, h: float) -> State:
    """Return the state after one step of a method, from x at the time t."""
    if h <= 0:
        return x
    try:
        _, states = method(x, h, lambda since, y: f(t + since, y), h)
    except SimulationError as error:
        message = f"The step from t = {t:g} blew up, or has no solution. Try a smaller step."
        raise SimulationError(message, t) from error
    return states[-1]


# One neuron


def simulate(
    model: Model,
    duration: float,
    dt: float = 0.01,
    method: Integrator = runge_kutta,
    current: float | Input = 0.0,
    x0: State = None,
    locate_spikes: bool = True,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Run one neuron, and return the times, the state at each, and the spike times.

    A spike is an upward crossing of the threshold by the first variable. With `locate_spikes`, it
    is found inside its step, and the reset happens there. Without, both wait for the step's end.

    Examples
    --------
    >>> from labutil import Izhikevich
    >>> t, x, spike_times = simulate(Izhikevich(), duration=100, dt=0.05, current=5)
    >>> spike_times.round(2)
    array([ 7.11, 84.5 ])
    """

    def f(t: float, x: State) -> State:
        now = current(t) if callable(current) else current
        return model.derivatives(*x, now)

    def overshoot(h: float, t: float, x: State) -> float:
        """Return how far above the threshold a step of h ends."""
        return advance(method, f, t, x, h)[0] - model.threshold

    times, states = _grid(model.state(x0), positive("duration", duration), positive("dt", dt))
    if model.reset and states[0, 0] >= model.threshold:
        raise ValueError("The first variable must start below the threshold.")
    spike_times = []
    for i in range(len(times) - 1):
        t = times[i]
        end = times[i + 1]
        x = states[i]
        new = advance(method, f, t, x, end - t)
        while x[0] < model.threshold <= new[0]:
            h = brentq(overshoot, 0, end - t, args=(t, x)) if locate_spikes else end - t
            spike_times.append(t + h)
            if model.reset is None:
                break
            peak = advance(method, f, t, x, h)
            x = model.state(model.reset(*peak))
            t = t + h if locate_spikes else end
            new = advance(method, f, t, x, end - t)  # the rest of the step
        states[i + 1] = new
    return times, states, np.array(spike_times)


# A network


@dataclass
class NetworkState:
    """All that a network remembers from one step to the next."""

    x: np.ndarray  # [variable, neuron]
    released: np.ndarray  # when each neuron's refractory time ends
    spike_times: np.ndarray  # of every spike so far
    senders: np.ndarray  # the neuron that fired each

    @staticmethod
    def at_start(x: State) -> "NetworkState":
        x = np.array(x, dtype=float)
        return NetworkState(x, np.zeros(x.shape[1]), np.empty(0), np.empty(0, dtype=int))


def network_step(
    model: Model,
    weights: np.ndarray,
    state: NetworkState,
    t: float,
    dt: float,
    current: Input = lambda t: 0.0,
    method: Integrator = euler,
    delay: float = 0.0,
    pulse: float | None = None,
    refractory: Any = 0.0,
) -> NetworkState:
    """Return a network's state at t + dt. The arguments mean what they do in `lu.Network`.

    ``weights[i, j]`` goes from neuron j to neuron i. The model's functions are given whole arrays.
    Unlike `lu.Network`, this does not shorten the step of a very steep upstroke.

    Examples
    --------
    Only the first of two neurons has a current. Its spike fires the second, 2 ms later.

    >>> from labutil import LIF
    >>> weights = np.array([[0, 0], [25, 0]])
    >>> state = NetworkState.at_start([[0, 0]])
    >>> for i in range(300):
    ...     state = network_step(LIF(), weights, state, i * 0.1, 0.1, lambda t: [30, 0], delay=2)
    >>> state.spike_times.round(1), state.senders
    (array([22., 24.]), array([0, 1]))
    """
    end = t + dt
    size = len(weights)
    margin = ROUNDING * dt
    held_until = state.released if model.reset else np.zeros(size)
    free = np.clip((end - held_until) / dt, 0, 1)  # the share of the step in which v may move

    # What the earlier spikes bring in this step: a kick, or a share of a pulse of current.
    kicks = np.zeros(size)
    pulses = np.zeros(size)
    if pulse is None:
        arrivals = state.spike_times + (delay or dt)
        for k in np.flatnonzero((t + margin < arrivals) & (arrivals < end + margin)):
            is_released = arrivals[k] > held_until + margin
            kicks += weights[:, state.senders[k]] * is_released
    else:
        arrivals = state.spike_times + delay
        overlap = np.minimum(arrivals + pulse, end) - np.maximum(arrivals, t)
        pulses = weights @ np.bincount(state.senders, overlap.clip(0) / dt, size)

    def f(t: float, x: State) -> State:
        slopes = _rows(model.derivatives(*x, current(t) + pulses), x)
        slopes[0] *= free
        return slopes

    # 1. Every neuron takes one step of the method.
    x = advance(method, f, t, state.x, dt)

    # 2. The kicks land.
    x[0] += kicks

    # 3. A neuron at or above the threshold spikes. With no reset, it must have come from below.
    fired = x[0] >= model.threshold
    if model.reset is None:
        fired &= (state.x[0] < model.threshold) & (end > state.released + margin)
    spike_times = np.append(state.spike_times, np.full(fired.sum(), end))
    senders = np.append(state.senders, np.flatnonzero(fired))

    # 4. Those that spiked are reset, and their refractory times begin.
    if model.reset is not None:
        x = np.where(fired, _rows(model.reset(*x), x), x)
    released = np.where(fired, end + refractory, state.released)
    return NetworkState(x, released, spike_times, senders)


# Bookkeeping


def _rows(values: Any, x: np.ndarray) -> np.ndarray:
    """Return a model's result as ``[variable, neuron]``. It may give one number for all neurons."""
    per_variable = values if isinstance(values, tuple | list) or np.ndim(values) == 2 else [values]
    return np.array([np.broadcast_to(value, x[0].shape) for value in per_variable], dtype=float)


def _grid(start: np.ndarray, t_n: float, h: float) -> Solution:
    """Return the times of a run, and room for its states with the first filled in."""
    steps = count_steps(t_n, h)
    require_memory(f"A run of {steps:,} steps", 8 * steps * (start.size + 1), "Take a larger h.")
    t = np.append(h * np.arange(steps), t_n)
    x = np.empty((steps + 1, *start.shape))
    x[0] = start
    return t, x


def _root_near(x: State, residual: Callable[[State], State], t: float, h: float) -> State:
    """Return where the residual of the implicit step from t is zero."""

    def shaped(y: np.ndarray) -> State:
        return y.reshape(np.shape(x))[()]

    found = root(lambda y: np.ravel(residual(shaped(y))), np.ravel(x), tol=1e-10)
    # The solver also reports failure when it starts on the root and cannot improve on it.
    exact = np.abs(found.fun) <= 1e-12 * (np.abs(found.x) + np.abs(np.ravel(x))) + 1e-300
    if not (found.success or exact.all()):
        raise SimulationError(
            f"The implicit step from t = {t:g} did not converge: its equation may have no "
            f"solution. Try a smaller step, such as h={h / 2:g}. For a spiking model, "
            'lu.simulate(..., method="implicit_euler") takes such a step as a spike.',
            t,
        )
    return shaped(found.x)


def _integrate(step: Step, x_0: State, t_n: float, f: Slope, h: float, reset: Reset) -> Solution:
    """Take the steps. The rest of this is checking the arguments and the results."""
    if not callable(f):
        raise ValueError("f must be a function f(t, x). The arguments are (x_0, t_n, f, h).")
    t_n = positive("t_n", t_n)
    h = positive("h", h)
    start = np.asarray(x_0)
    if start.dtype.kind not in "iuf" or not start.size or not np.isfinite(start).all():
        raise ValueError(f"x_0 must be one or more finite real numbers, not {x_0!r:.60}.")

    def shaped(name: str, value: Any) -> np.ndarray:
        array = np.array(value, dtype=float)  # a copy, in case the function reuses its buffer
        if value is None or array.size != start.size:
            got = "nothing" if value is None else f"length {array.size}"
            raise ValueError(f"x_0 has length {start.size}, but {name} returned {got}.")
        return array if array.shape == start.shape else array.reshape(start.shape)

    def slope(t: float, x: State) -> np.ndarray:
        return shaped("f", f(t, x))

    t, x = _grid(start, t_n, h)
    with np.errstate(over="ignore", invalid="ignore"):
        for first, last in chunks(len(t) - 1, first_size=10):
            for i in range(first, last):
                try:
                    state = step(slope, t[i], x[i], t[i + 1] - t[i])
                except OverflowError:  # from the math module, where NumPy would give inf
                    state = np.inf
                if not np.isfinite(state).all():
                    raise blow_up(t[i + 1], "", "h", h)
                x[i + 1] = state if reset is None else shaped("reset", reset(state))
    if not np.isfinite(x[-1]).all():
        raise blow_up(t_n, "", "h", h)
    return t, x
