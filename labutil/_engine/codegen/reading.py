"""Reading a model by running it on symbols, and holding the result against plain Python."""

import warnings
from collections.abc import Collection
from contextlib import nullcontext, suppress
from functools import cached_property, partial
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from labutil._engine.codegen import untraced
from labutil._engine.codegen.compiling import LOCK
from labutil._engine.codegen.expressions import Node, evaluate, in_order, leaf, parameters_in
from labutil._engine.codegen.in_python import calling_back
from labutil._engine.codegen.model_part import CURRENT, Part
from labutil._engine.codegen.stand_ins import standing_in
from labutil._engine.codegen.symbols import Symbol, Untraceable, trace
from labutil.models.model import Model, require_model

__all__ = ["CURRENT", "Equations", "constant_names", "read", "why_untraced"]

STALE = leaf("stale")  # stands for a stored attribute, which would not follow a varying parameter


class Equations(NamedTuple):
    """A model's expressions, in its states, its parameters and the current."""

    slopes: tuple[Node, ...]
    reset: tuple[Node, ...] | None
    threshold: Node
    names: tuple[str, ...]  # of the parameters, with the threshold last

    @property
    def states(self) -> list[Node]:
        return [leaf("state", row) for row in range(len(self.slopes))]

    @property
    def parameters(self) -> list[Node]:
        return [leaf("parameter", name) for name in self.names]


class Notes:
    """What earlier readings of a class have shown, to spare later ones the work."""

    def __init__(self) -> None:
        self.needs_stand_ins = False
        self.needs_python: set[tuple[str, ...]] = set()  # for a part, and what varies in it
        self.trusted: set[tuple[Node, ...]] = set()


_notes: WeakKeyDictionary[type, Notes] = WeakKeyDictionary()


def constant_names(model: type[Model]) -> tuple[str, ...]:
    """Return what the rows of a parameter block hold."""
    return (*(name for name in model.parameter_names() if name != "threshold"), "threshold")


def read(model: Model, varying: Collection[str] = ()) -> Equations:
    """Return the equations as they are at this moment. The `varying` parameters stay symbols."""
    require_model(model)
    with LOCK:
        slopes = _Reader(model, "derivatives", varying).read()
        reset = _Reader(model, "reset", varying).read() if model.reset is not None else None
        (threshold,) = _Reader(model, "threshold", varying).read()
    return Equations(slopes, reset, threshold, constant_names(type(model)))


def why_untraced(model: Model) -> str | None:
    """Return what keeps a part of the model from being read as expressions, if anything does."""
    for attribute in ("derivatives", "reset") if model.reset is not None else ("derivatives",):
        reader = _Reader(model, attribute, ())
        try:
            with LOCK:
                reader._traced_and_checked()
        except Untraceable as error:
            return f"{reader.part.name} cannot be read as formulas: {str(error).rstrip('.')}."
    return None


class _Reader:
    """Reads one `attribute` of a model: its derivatives, its reset or its threshold."""

    def __init__(self, model: Model, attribute: str, varying: Collection[str]) -> None:
        self.model, self.part, self.varying = model, Part(model, attribute), varying
        self.notes = _notes.get(type(model)) or _notes.setdefault(type(model), Notes())
        self.fixed: set[str] = set()  # parameters whose values are needed, as for a loop's length

    def read(self) -> tuple[Node, ...]:
        try:
            return self._traced_and_checked()
        except Untraceable as error:
            reason = str(error).rstrip(".")
        self.part.raise_any_slip()
        if self.part.attribute == "threshold":  # it is worked out for many neurons at once
            raise ValueError(f"{self.part.name} {self._why_not_compiled(reason)}.")
        if self._draws_at_resets():
            self._notify("draws random numbers, which no seed fixes: a run cannot be repeated")
        case = self.part.attribute, *self.varying
        if case not in self.notes.needs_python:
            with suppress(Untraceable):
                return self._compiled_whole()
        self.notes.needs_python.add(case)
        self._notify(f"runs in Python, which is far slower. It {self._why_not_compiled(reason)}")
        names = constant_names(type(self.model))
        return untraced.outputs_of(calling_back(self.part, names), self.part, names)

    def _notify(self, words: str) -> None:
        warnings.warn(f"{self.part.name} {words}.", RuntimeWarning, stacklevel=1)

    def _traced_and_checked(self) -> tuple[Node, ...]:
        nodes = self._traced()
        if nodes in self.notes.trusted:
            return nodes
        try:
            self._check(nodes)
        except Untraceable:
            if self.notes.needs_stand_ins:
                raise
            self.notes.needs_stand_ins = True  # as for isinstance(v, float)
            return self._traced_and_checked()
        self.notes.trusted.add(nodes)
        return nodes

    def _check(self, nodes: tuple[Node, ...]) -> None:
        if STALE in in_order(nodes):
            raise Untraceable("it uses a stored attribute")
        if self._draws_at_resets():
            raise Untraceable("it draws random numbers")
        self.part.compare(partial(evaluate, nodes))

    def _stored(self) -> dict[str, Any]:
        """Return the attributes that were worked out when the model was made, as in `validate`."""
        kind, parameters = type(self.model), self.model.parameter_names()
        return {
            name: value
            for name, value in vars(self.model).items()
            if name not in parameters and not isinstance(getattr(kind, name, None), cached_property)
        }

    def _on_symbols(self) -> list[Any]:
        # A bare copy: __init__ would refuse symbols, and a cached property must be worked out anew.
        twin = object.__new__(type(self.model))
        for name, value in self.model.parameters.items():
            vars(twin)[name] = value if name in self.fixed else Symbol(leaf("parameter", name))
        if len(vars(self.model)) > len(vars(twin)):
            for name, value in self._stored().items():
                vars(twin)[name] = Symbol(STALE) if self.varying else value
        return self.part.run(twin, [Symbol(node) for node in self.part.inputs])

    def _traced(self) -> tuple[Node, ...]:
        while True:
            swap = standing_in(self.part.roots()) if self.notes.needs_stand_ins else nullcontext()
            try:
                with swap, np.errstate(all="ignore"):
                    return trace(self._on_symbols, self.part.size)
            except (Exception, Untraceable) as error:
                if not self.notes.needs_stand_ins:
                    self.notes.needs_stand_ins = True
                elif not self._fix_what_it_needs(error):
                    raise Untraceable(str(error)) from None

    def _fix_what_it_needs(self, error: BaseException) -> bool:
        """Give the next trace the values of some parameters, and return whether there are any."""
        node = getattr(error, "node", None)
        if node is not None and node.varies:
            return False
        wanted = parameters_in([node]) if node is not None else set(self.model.parameters)
        wanted -= {*self.fixed, *self.varying}
        self.fixed |= wanted
        return bool(wanted)

    def _draws_at_resets(self) -> bool:
        """Return whether this is a random reset. Chance in any other part is refused."""
        if not self.part.uses_chance():
            return False
        if self.part.attribute == "reset":
            return True
        raise ValueError(
            f"{self.part.name} draws random numbers, or gives different results for the same "
            "state. The effect of such noise would depend on dt. Put it into the input instead, as "
            "in current=lu.Noise(sd=1, tau=5)."
        )

    def _compiled_whole(self) -> tuple[Node, ...]:
        """Hand the function to numba, as a black box in the graph."""
        names = constant_names(type(self.model))
        nodes, function = untraced.black_box(self.part, names)
        if nodes not in self.notes.trusted:
            leaves = nodes[0].arguments[0].arguments
            if not self._draws_at_resets():
                self.part.compare(lambda values: function(*map(values.get, leaves)))
            self.notes.trusted.add(nodes)
        return nodes

    def _why_not_compiled(self, reason: str) -> str:
        swept = f" while {', '.join(self.varying)} varies" if self.varying else ""
        if self.varying and self._stored():
            reason = (
                f"what is stored when the model is made ({', '.join(self._stored())}) would not "
                "follow it. Work that out in a method marked `@property`"
            )
        return f"could not be compiled{swept}: {reason}"
