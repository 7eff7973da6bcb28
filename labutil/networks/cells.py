"""What differs between a network's cells: their parameters, their starts and their currents."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from labutil._engine.starts import own_starts
from labutil.errors import require_known
from labutil.models.model import Model
from labutil.models.stimuli import Current


class Vetted(dict[str, np.ndarray]):
    """Parameters that are known to suit the model, which need not be asked about each cell."""


def per_cell(name: str, given: Any, size: int, least: float = -np.inf) -> np.ndarray:
    """Return one number, or one for each cell, as a new array with one for each cell."""
    try:
        values = np.asarray(given)
    except ValueError:
        values = np.array(None)
    if values.dtype.kind not in "biuf" or np.ma.is_masked(given):
        raise ValueError(
            f"{name} must be a real number, or one for each neuron, not {given!r:.60}."
        )
    if values.shape not in [(), (size,)]:
        raise ValueError(
            f"{name} must be one number, or one for each of the {size:,} neurons, but its shape "
            f"is {values.shape}."
        )
    is_good = np.isfinite(values) & (values >= least)
    if not is_good.all():
        place = f" for neuron {is_good.argmin()}" if values.ndim else ""
        wanted = "finite" if least == -np.inf else f"finite, and {least:g} or more"
        raise ValueError(f"{name} is {values[~is_good][0]}{place}. It must be {wanted}.")
    return np.full(size, values, dtype=float)


def parameters_of(model: Model, cells: Any, size: int) -> dict[str, np.ndarray]:
    """Return the parameters that differ between cells, each as an array."""
    if isinstance(cells, Vetted):
        return cells
    if not isinstance(cells, Mapping):
        raise ValueError('cells must be a dict of parameters, such as {"a": [0.02, 0.1]}.')
    for name in cells:
        if name not in model.parameters and name in (*model.variables, "current", "refractory"):
            fix = f'x0={{"{name}": ...}}' if name in model.variables else f"{name}=..."
            raise ValueError(f"cells holds the model's parameters only. For {name}, write {fix}.")
        require_known(f"{type(model).__name__} parameter", name, model.parameters)
    return {name: per_cell(f'cells["{name}"]', cells[name], size) for name in cells}


def starts_of(model: Model, parameters: dict[str, np.ndarray], x0: Any, size: int) -> np.ndarray:
    """Return ``x[variable, cell]``, once the model has accepted the parameters of every cell."""
    if x0 is None or isinstance(x0, Mapping):
        given = dict(x0 or {})
    else:
        given = dict(zip(model.variables, _columns(model, x0, size), strict=True))
    starts = np.empty((len(model.variables), size))
    is_complete = isinstance(parameters, Vetted) and given.keys() == model.variables.keys()
    if not is_complete:
        starts.T[:] = (
            own_starts(model, parameters, "neuron {} in cells".format)
            if parameters
            else model.state()
        )
    for name, values in given.items():
        starts[model.index(name)] = per_cell(f"{name} in x0", values, size)
    for name, values in zip(model.variables, starts, strict=True):
        per_cell(f"The start of {name}", values, size)
    return starts


def _columns(model: Model, x0: Any, size: int) -> list[Any]:
    """Return each variable's values in one state, or in a row of states."""
    states, variables = np.atleast_1d(np.array(x0, dtype=object)), len(model.variables)
    if variables == 1 and states.shape == (size,):
        states = states[:, None]
    if states.shape not in [(variables,), (size, variables)]:
        raise ValueError(
            f"x0 must be one state ({', '.join(model.variables)}), one such row for each of the "
            f"{size:,} neurons, or a dict by variable, but its shape is {states.shape}."
        )
    return states.T.tolist()


class Currents(NamedTuple):
    """Cell i gets ``constant[i] + waveforms[columns[i]](t)``, if there are any waveforms."""

    constant: np.ndarray
    waveforms: list[Current]
    columns: np.ndarray


def currents_of(given: Any, size: int) -> Currents:
    """Read one current of any kind, or one for each cell."""
    is_many = isinstance(given, list | tuple) or np.ndim(given) > 0
    if is_many:
        shape = len(given), *np.shape(next(iter(given), 0))
        if shape != (size,):
            raise ValueError(
                f"current must be one current, or one for each of the {size:,} neurons, but its "
                f"shape is {shape}. For values in time, pass lu.Samples(values, dt)."
            )
    each = given if is_many else [given]
    is_numeric = isinstance(each, np.ndarray) and each.dtype != object
    if is_numeric or not any(map(callable, each)):
        return Currents(per_cell("current", given, size), [], np.zeros(size, dtype=np.uint32))

    distinct = {id(one): Current.of(one) for one in each}
    currents = [distinct[id(one)] for one in each]
    keys = [(tuple(map(id, current.stimuli)), current.gains) for current in currents]
    waveforms = {
        key: Current(0.0, current.stimuli, current.gains)
        for key, current in zip(keys, currents, strict=True)
    }
    places = {key: place for place, key in enumerate(waveforms)}
    constant = np.full(size, [current.constant for current in currents])
    columns = np.full(size, [places[key] for key in keys], dtype=np.uint32)
    return Currents(constant, list(waveforms.values()), columns)
