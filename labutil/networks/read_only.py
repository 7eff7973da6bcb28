"""Arrays that refuse to be changed, and say what to do instead."""

from typing import Any

import numpy as np


class ReadOnly(np.ndarray):
    """Its copies, and whatever is computed from it, can be changed as usual."""

    advice = ""

    def __array_finalize__(self, source: Any) -> None:
        self.advice = getattr(source, "advice", "")

    def __setitem__(self, place: Any, value: Any) -> None:
        super(ReadOnly, _writable(self)).__setitem__(place, value)

    def fill(self, value: Any) -> None:
        super(ReadOnly, _writable(self)).fill(value)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        if "out" in options:
            options["out"] = tuple(_plain(_writable(array)) for array in options["out"])
        return getattr(ufunc, method)(*map(_plain, inputs), **options)

    def __repr__(self) -> str:
        return repr(_plain(self))


def _writable(array: Any) -> Any:
    if isinstance(array, ReadOnly) and not array.flags.writeable:
        raise ValueError(array.advice)
    return array


def _plain(array: Any) -> Any:
    return array.view(np.ndarray) if isinstance(array, ReadOnly) else array


def read_only(array: np.ndarray, advice: str) -> np.ndarray:
    view = array.view(ReadOnly)
    view.flags.writeable, view.advice = False, advice
    return view
