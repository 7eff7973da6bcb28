"""A grid of runs: what each swept name sets, and the values for any stretch of cells."""

import math
import warnings
from typing import Any, NamedTuple

import numpy as np

from labutil._engine.block import Block
from labutil._engine.codegen.expressions import parameters_in
from labutil._engine.codegen.reading import Equations, constant_names
from labutil._engine.inputs import waveform_in
from labutil._engine.starts import own_starts
from labutil.errors import positive, require_known, require_memory
from labutil.models.model import Model
from labutil.models.stimuli import SHAPES, Current, Stimulus


class Target(NamedTuple):
    """What a swept name sets: a row of one of the arrays in Lanes, or a waveform's parameter."""

    array: str
    place: tuple[Any, ...]
    owner: Any = None  # the model or stimulus whose `parameter` it is
    parameter: str = ""


class Grid:
    """The cells are numbered as in a flattened array with one axis for each entry of `axes`."""

    def __init__(self, model: Model, current: Current, axes: Any, x0: Any = None) -> None:
        if not isinstance(axes, dict) or not axes:
            raise ValueError('Say what to sweep in a dict, such as {"current": [0, 5, 10]}.')
        self.axes: dict[Any, np.ndarray] = {}
        self._columns: list[tuple[int, np.ndarray, Target]] = []  # (axis, values, what they set)
        for axis, (key, given) in enumerate(axes.items()):
            names = key if isinstance(key, tuple) else (key,)
            names = tuple(model.variables) if key == "x0" else names
            self.axes[key] = values = _values(key, given, len(names))
            for name, column in zip(names, values.reshape(len(values), -1).T, strict=True):
                self._columns.append((axis, column, _target(model, current, name, column)))
        targets = [target for _, _, target in self._columns]
        if len({target[:2] for target in targets}) < len(targets):
            raise ValueError("One quantity is swept twice. Give it a single axis.")
        self.parameters = [target.parameter for target in targets if target.array == "parameters"]
        self.shape = tuple(len(values) for values in self.axes.values())
        self.size = math.prod(self.shape)
        room = 8 * self.size * (2 * len(model.variables) + len(self.parameters) + 6)
        require_memory(f"A sweep of {self.size:,} cells", room, "Use fewer values.")
        starts = self._own_starts(model) if self.parameters else model.state()
        self._starts = starts if x0 is None else model.state(x0)

    def _own_starts(self, model: Model) -> np.ndarray:
        """Have the model accept each combination of its parameters, and return its start for each.

        The last axis is the state's. The others are the grid's, of length 1 where nothing differs.
        """
        own = [column for column in self._columns if column[2].array == "parameters"]
        axes = {axis for axis, _, _ in own}
        shape = [length if axis in axes else 1 for axis, length in enumerate(self.shape)]
        places = np.indices(shape).reshape(len(shape), -1)
        parameters = {target.parameter: values[places[axis]] for axis, values, target in own}

        def name(cell: int) -> str:
            return ", ".join(f"{key} = {values[cell]:g}" for key, values in parameters.items())

        return own_starts(model, parameters, name).reshape(*shape, -1)

    def extreme_stimuli(self) -> list[Stimulus]:
        """Return each swept stimulus at both ends of its axis."""
        return [
            target.owner.replace(**{target.parameter: extreme})
            for _, values, target in self._columns
            if isinstance(target.owner, Stimulus)
            for extreme in (values.min(), values.max())
        ]

    def warn_of_idle_names(self, equations: Equations) -> None:
        used = parameters_in([*equations.slopes, *(equations.reset or ()), equations.threshold])
        for name in set(self.parameters) - used:
            warnings.warn(
                f"Sweeping {name} changes nothing: the derivatives, the reset and the threshold do "
                f"not use self.{name}. For a starting value, sweep the variable itself.",
                RuntimeWarning,
                stacklevel=3,
            )

    def fill(self, block: Block, first: int) -> None:
        """Give the lanes the cells from `first` on. Spare lanes repeat the last cell."""
        cells = np.minimum(first + np.arange(len(block.lanes.constant)), self.size - 1)
        self.fill_with(block, cells)

    def fill_with(self, block: Block, cells: np.ndarray) -> None:
        """Give each lane one of these cells, at its start."""
        places = np.unravel_index(cells, self.shape)
        starts = np.broadcast_to(self._starts, (*self.shape, len(block.lanes.x)))
        block.restart(starts[places].T)
        of_waveforms = {}
        for axis, values, target in self._columns:
            if target.array == "waveforms":
                of_waveforms[target.place] = values[places[axis]].tolist()
            else:
                getattr(block.lanes, target.array)[target.place] = values[places[axis]]
        block.follow_parameters()
        if of_waveforms:
            rows = list(zip(*of_waveforms.values(), strict=True))
            changes = {row: dict(zip(of_waveforms, row, strict=True)) for row in rows}
            waveforms = {row: _changed(block.current, changes[row]) for row in changes}
            block.use_waveforms([waveforms[row] for row in rows])

    def describe(self, cell: int) -> str:
        places = np.unravel_index(cell, self.shape)
        pairs = zip(self.axes.items(), places, strict=True)
        return ", ".join(f"{key} = {np.round(values[i], 6).tolist()}" for (key, values), i in pairs)


def _changed(current: Current, changes: dict[tuple[Any, ...], float]) -> Current:
    stimuli = list(current.stimuli)
    for (place, parameter), value in changes.items():
        stimuli[place] = stimuli[place].replace(**{parameter: value})
    return waveform_in(Current(0.0, tuple(stimuli), current.gains))


def _values(key: Any, given: Any, columns: int) -> np.ndarray:
    try:
        values = np.array(given, dtype=float)
    except (TypeError, ValueError):
        values = np.empty(0)
    shapes = [(columns,)] if columns > 1 else [(), (1,)]
    if not values.ndim or not len(values) or values.shape[1:] not in shapes:
        wanted = f"rows of {columns} numbers" if columns > 1 else "numbers"
        raise ValueError(f"The values of {key!r} must be a list of {wanted}, with at least one.")
    if not np.isfinite(values).all():
        raise ValueError(f"The values of {key!r} must be finite.")
    if (
        np.abs(values).max() >= 2**53
        and (np.array(given, dtype=object) != values.astype(object)).any()
    ):
        raise ValueError(f"The values of {key!r} must be below 2**53, or they would be rounded.")
    return values


def _targets(model: Model, current: Current) -> list[tuple[str, Target]]:
    """Return every name that can be swept."""
    targets = [("current", Target("constant", ()))]
    targets += [(variable, Target("x", (row,))) for row, variable in enumerate(model.variables)]
    rows = constant_names(type(model))
    for name in model.parameter_names():
        target = Target("parameters", (rows.index(name),), model, name)
        targets += [(name, target), (f"model.{name}", target)]
    if "refractory" not in dict(targets):
        targets.append(("refractory", Target("refractory", ())))
    shaped = 0  # the pulses and sines so far
    for s, stimulus in enumerate(current.stimuli):
        for row, (name, value) in enumerate(stimulus.parameters.items()):
            target = Target("waveforms", (s, name), stimulus, name)
            if type(stimulus) in SHAPES:
                target = Target("stimuli", (shaped, row), stimulus, name)
            if isinstance(value, int | float):
                targets += [(name, target), (f"{name}[{s}]", target)]
        shaped += type(stimulus) in SHAPES
    return targets


def _target(model: Model, current: Current, name: Any, values: np.ndarray) -> Target:
    """Return what a name sets, once a stimulus that it belongs to has accepted both extremes."""
    targets = _targets(model, current)
    if name not in dict(targets):
        require_known("name to sweep", name, [alias for alias in dict(targets) if "." not in alias])
    matches = [target for alias, target in targets if alias == name]
    if len(matches) > 1:
        raise ValueError(
            f"More than one thing here is called {name!r}. For that of the first stimulus in the "
            f'sum, write "{name}[0]", and for the model\'s own, "model.{name}".'
        )
    (target,) = matches
    if target.array == "refractory":
        positive("refractory", values.min(), or_zero=True)
    if isinstance(target.owner, Stimulus):
        for extreme in (values.min(), values.max()):
            target.owner.replace(**{target.parameter: extreme})
    return target
