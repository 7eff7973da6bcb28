"""The graph of a model's arithmetic. Everything else here is printed from it."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any

import numpy as np

CONDITIONS = ("less", "less_equal", "equal", "logical_and", "logical_or", "logical_not")


class Node:
    """An operation, under its name in NumPy, on other nodes. A leaf has a `label` instead.

    Nodes are made by `apply` and `leaf`, so equal expressions are the same object. The operators
    are for rewriting a graph, and drop zeros and ones as they go.
    """

    __slots__ = ("arguments", "label", "operation", "varies")

    def __init__(self, operation: str, arguments: tuple["Node", ...], label: Any) -> None:
        self.operation, self.arguments, self.label = operation, arguments, label
        # Whether it depends on anything but constants and parameters.
        self.varies: bool = any(argument.varies for argument in arguments)
        self.varies |= not arguments and operation not in ("constant", "parameter")

    @property
    def value(self) -> float | None:
        """The number, if this is a constant."""
        return float(self.label) if self.operation == "constant" else None

    def __add__(self, other: "Node | float") -> "Node":
        other = constant(other)
        if self.value == 0 or other.value == 0:
            return other if self.value == 0 else self
        return folded("add", self, other)

    def __mul__(self, other: "Node | float") -> "Node":
        other = constant(other)
        if self.value == 0 or other.value == 0:
            return constant(0)
        if self.value == 1 or other.value == 1:
            return other if self.value == 1 else self
        return folded("multiply", self, other)

    def __sub__(self, other: "Node | float") -> "Node":
        other = constant(other)
        if self.value == 0:
            return -other
        return self if other.value == 0 else folded("subtract", self, other)

    def __truediv__(self, other: "Node | float") -> "Node":
        other = constant(other)
        return self if self.value == 0 or other.value == 1 else folded("divide", self, other)

    def __neg__(self) -> "Node":
        return self if self.value == 0 else folded("negative", self)

    def __rsub__(self, other: float) -> "Node":
        return constant(other) - self

    def __rtruediv__(self, other: float) -> "Node":
        return constant(other) / self

    __radd__, __rmul__ = __add__, __mul__


@cache
def _node(operation: str, arguments: tuple[Node, ...], label: Any) -> Node:
    return Node(operation, arguments, label)


def leaf(kind: str, label: Any = None) -> Node:
    return _node(kind, (), label)


def constant(value: Node | float) -> Node:
    # As text, since 0.0 equals −0.0 and NaN equals nothing.
    return value if isinstance(value, Node) else leaf("constant", repr(float(value)))


def apply(operation: str, *arguments: Node | float, label: Any = None) -> Node:
    return _node(operation, tuple(map(constant, arguments)), label)


def folded(operation: str, *arguments: Node) -> Node:
    """Like `apply`, but work out the number if all the arguments are constants."""
    node = apply(operation, *arguments)
    if all(argument.value is not None for argument in arguments):
        return constant(evaluate([node], {})[0])
    return node


def select(condition: Node, if_true: Node | float, if_false: Node | float) -> Node:
    """Return the choice between two expressions, made as deep inside them as it can be."""
    return _select(condition, constant(if_true), constant(if_false))


@cache
def _select(condition: Node, one: Node, other: Node) -> Node:
    if one is other:
        return one
    if one.arguments and (one.operation, one.label) == (other.operation, other.label):
        pairs = list(zip(one.arguments, other.arguments, strict=True))
        differing = [a for a, b in pairs if a is not b]
        differ_in_one_number = len(differing) == 1 and differing[0].operation not in CONDITIONS
        if differ_in_one_number and one.operation != "power":
            merged = [_select(condition, a, b) for a, b in pairs]
            return apply(one.operation, *merged, label=one.label)
    return apply("where", condition, one, other)


def in_order(outputs: Iterable[Node], known: Iterable[Node] = ()) -> list[Node]:
    """Return every node that the outputs need, each after its arguments, if not `known`."""
    done: dict[Node, None] = dict.fromkeys(known)
    waiting = list(outputs)[::-1]
    while waiting:
        missing = [argument for argument in waiting[-1].arguments if argument not in done]
        if missing:
            waiting += missing[::-1]
        else:
            done[waiting.pop()] = None
    return list(done)


def rewrite(outputs: Iterable[Node], rule: Callable[[Node], Node]) -> tuple[Node, ...]:
    """Return the graph with `rule` applied to each node, from the leaves up."""
    outputs = tuple(outputs)
    new: dict[Node, Node] = {}
    for node in in_order(outputs):
        arguments = [new[argument] for argument in node.arguments]
        new[node] = rule(apply(node.operation, *arguments, label=node.label))
    return tuple(new[node] for node in outputs)


def parameters_in(outputs: Iterable[Node]) -> set[str]:
    return {node.label for node in in_order(outputs) if node.operation == "parameter"}


def evaluate(outputs: Iterable[Node], inputs: Mapping[Node, Any]) -> list[Any]:
    """Return the outputs' values by NumPy, for the values of the leaves in `inputs`."""
    outputs, values = list(outputs), dict(inputs)
    with np.errstate(all="ignore"):
        for node in in_order(outputs):
            if node.operation == "constant":
                values[node] = np.float64(node.label)
            elif node not in values:
                values[node] = _function(node.operation)(*map(values.get, node.arguments))
    return [values[node] for node in outputs]


def _function(operation: str) -> Any:
    if operation in ("erf", "erfc"):
        import scipy.special

        return getattr(scipy.special, operation)
    return getattr(np, operation)
