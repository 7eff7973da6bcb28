"""Checks of an argument. Bad input is a ValueError that names the fix."""

import difflib
import math
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")


def finite(name: str, value: Any) -> float:
    """Return `value` as a float, if it is one finite real number."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if not isinstance(value, Real) or isinstance(value, bool) or not math.isfinite(value):
        raise ValueError(f"{name} must be one finite number, not {value!r:.60}.")
    return float(value)


def positive(name: str, value: Any, *, or_zero: bool = False) -> float:
    """Return `value` as a float, if it is finite and above zero."""
    number = finite(name, value)
    if number < 0 or (number == 0 and not or_zero):
        wanted = "zero or positive" if or_zero else "positive"
        raise ValueError(f"{name} must be {wanted}, not {number:g}.")
    return number


def whole(name: str, value: Any, *, at_least: int) -> int:
    """Return `value` as an int, if it is a whole number no smaller than `at_least`.

    >>> whole("seed", 2**63 + 1, at_least=0)  # which no float equals
    9223372036854775809
    """
    finite(name, value)
    if value != int(value) or value < at_least:
        raise ValueError(f"{name} must be a whole number, {at_least} or more, not {value!r}.")
    return int(value)


def require_known(what: str, name: Any, known: Iterable[str]) -> None:
    """Refuse a name that is not among `known`, and suggest the nearest."""
    names = list(known)
    if isinstance(name, str) and name in names:
        return
    folded = {option.lower(): option for option in names}
    nearest = difflib.get_close_matches(str(name).lower(), folded, n=1)
    hint = f" Did you mean {folded[nearest[0]]!r}?" if nearest else ""
    choice = f"Choose from: {', '.join(names)}." if names else "There are none."
    raise ValueError(f"Unknown {what} {name!r}.{hint} {choice}")


def look_up(what: str, name: str, table: Mapping[str, T]) -> T:
    """Return `table[name]`, or refuse the name."""
    require_known(what, name, table)
    return table[name]
