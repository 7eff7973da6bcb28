"""The integration methods. Each is a Butcher tableau and the order it should reach."""

from collections import ChainMap
from dataclasses import dataclass
from functools import cached_property

import numpy as np


@dataclass(frozen=True, eq=False)
class Method:
    """A Runge–Kutta method.

    Stage s takes the slope ``k[s] = f(t + c[s] h, x + h Σ a[s, j] k[j])``,
    and the step ends at ``x + h Σ b[s] k[s]``.
    """

    label: str
    order: int
    a: np.ndarray
    b: np.ndarray

    @cached_property
    def c(self) -> np.ndarray:
        """The fraction of the step at which each stage takes its slope."""
        return self.a.sum(axis=1)

    @cached_property
    def implicit(self) -> bool:
        return bool(np.triu(self.a).any())

    def growth(self, z: np.ndarray | complex) -> np.ndarray:
        """Return the factor R(z) by which one step multiplies x in x' = λx, where z = hλ.

        >>> float(METHODS["euler"].growth(-0.5))
        0.5
        """
        stages: list[np.ndarray] = []
        for s, row in enumerate(self.a):
            stages.append((1 + z * sum(map(np.multiply, row, stages))) / (1 - z * row[s]))
        return np.asarray(1 + z * sum(map(np.multiply, self.b, stages)))


def _method(label: str, order: int, a: list[list[float]], b: list[float]) -> Method:
    return Method(label, order, np.array(a, dtype=float), np.array(b, dtype=float))


class _DormandPrince(Method):
    """SciPy's tableau, at a fixed step. SciPy is slow to import, so it loads at first use."""

    def __init__(self) -> None:
        vars(self).update(label="DOP853", order=8)

    def __getattr__(self, name: str) -> np.ndarray:
        if name not in ("a", "b"):
            raise AttributeError(name)
        from scipy.integrate import DOP853

        return DOP853.A if name == "a" else DOP853.B


class _Split(Method):
    """Izhikevich's step of 2003: two Euler half steps of the first variable, then one of the rest.

    Each entry of the tableau is a pair: one weight for the first variable, and one for the rest.
    """

    c = np.zeros(3)
    implicit = False

    def growth(self, z: np.ndarray | complex) -> np.ndarray:
        """Return R(z) for the first variable."""
        return (1 + np.asarray(z) / 2) ** 2


SPLIT = _Split(
    "split Euler",
    1,
    a=np.stack([np.tril(np.full((3, 3), 1 / 2), -1), np.zeros((3, 3))], axis=-1),
    b=np.array([[1 / 2, 0], [1 / 2, 0], [0, 1]]),
)

METHODS = {
    "euler": _method("Euler", 1, a=[[0]], b=[1]),
    "implicit_euler": _method("implicit Euler", 1, a=[[1]], b=[1]),
    "midpoint": _method("midpoint", 2, a=[[0, 0], [1 / 2, 0]], b=[0, 1]),
    "rk4": _method(
        "RK4",
        4,
        a=[[0, 0, 0, 0], [1 / 2, 0, 0, 0], [0, 1 / 2, 0, 0], [0, 0, 1, 0]],
        b=[1 / 6, 1 / 3, 1 / 3, 1 / 6],
    ),
    "dop853": _DormandPrince(),
}
# A view, so that it has the methods that users add to METHODS.
NETWORK_METHODS = ChainMap[str, Method]({"split": SPLIT}, METHODS)
