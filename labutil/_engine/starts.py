"""Where each of many neurons starts, when they differ in their parameters."""

from collections.abc import Callable, Iterable

import numpy as np

from labutil.models.model import Model


def own_starts(
    model: Model, parameters: dict[str, np.ndarray], name: Callable[[int], str]
) -> np.ndarray:
    """Have the model validate each cell, and return ``x[cell, variable]`` from its `start`."""
    rows = zip(*(values.tolist() for values in parameters.values()), strict=True)
    extremes = {pick(values) for values in parameters.values() for pick in (np.argmin, np.argmax)}
    shared = model.parameters
    common = _common_start(model, parameters)
    starts = []
    for cell, row in enumerate(rows):
        values = shared | dict(zip(parameters, row, strict=True))
        try:
            # To make every cell in full would take longer than most runs.
            is_bare = cell not in extremes and len(vars(model)) == len(shared)
            own = _bare(model, values) if is_bare else _in_full(model, values, parameters)
            starts.append(common or own.start())
        except ValueError as error:
            raise ValueError(f"For {name(cell)}: {error}") from None
    model.state()  # refuses a start of the wrong length
    return np.reshape(np.array(starts, dtype=float), (len(starts), -1))


class _Unknown:
    """Stands for a parameter that differs between the cells. Any use of it is an error."""

    def _refuse(self, *_: object) -> bool:
        raise TypeError

    __bool__ = __eq__ = __hash__ = _refuse


def _common_start(model: Model, varied: Iterable[str]) -> list[float] | None:
    """Return the start, if it needs none of these parameters: working it out may be slow."""
    if len(vars(model)) > len(model.parameters):  # what is stored may follow from them
        return None
    twin = object.__new__(type(model))
    vars(twin).update(model.parameters | dict.fromkeys(varied, _Unknown()))
    try:
        return np.ravel(twin.start()).astype(float).tolist()
    except Exception:
        return None


def _bare(model: Model, values: dict[str, float]) -> Model:
    own = object.__new__(type(model))
    vars(own).update(values)
    own.validate()
    return own


def _in_full(model: Model, values: dict[str, float], varied: Iterable[str]) -> Model:
    own = type(model)(**values)
    for name, value in own.parameters.items():
        if value != values[name]:
            raise ValueError(
                f"{type(model).__name__} sets {name} from {' or '.join(varied)} when it is made, "
                f"and the cells would not follow that. Work out {name} in a `@property`."
            )
    return own
