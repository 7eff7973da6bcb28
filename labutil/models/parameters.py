"""The base of everything that is an immutable set of named numbers."""

import dataclasses
from typing import Any, ClassVar, Self, dataclass_transform

from labutil.errors import finite, look_up, require_known


@dataclass_transform(frozen_default=True)
class Parameters:
    """Subclasses become frozen dataclasses that refuse unknown names and non-finite floats."""

    __dataclass_fields__: ClassVar[dict[str, Any]]
    presets: ClassVar[dict[str, dict[str, Any]]] = {}

    def __init_subclass__(cls) -> None:
        dataclasses.dataclass(frozen=True)(cls)

    def __new__(cls, *_: Any, **values: Any) -> Self:
        for name in values:
            require_known(f"{cls.__name__} parameter", name, cls.parameter_names())
        return super().__new__(cls)

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            if field.type in (float, "float"):
                object.__setattr__(self, field.name, finite(field.name, getattr(self, field.name)))
        self.validate()

    def validate(self) -> None:
        """Raise ValueError for values that make no sense together. Subclasses override this."""

    @classmethod
    def parameter_names(cls) -> tuple[str, ...]:
        return tuple(field.name for field in dataclasses.fields(cls))

    @property
    def parameters(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.parameter_names()}

    @classmethod
    def preset(cls, name: str, **changes: Any) -> Self:
        """Return one of the named parameter sets in `presets`, with any `changes`."""
        return cls(**look_up(f"{cls.__name__} preset", name, cls.presets) | changes)

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some parameters changed."""
        return type(self)(**self.parameters | changes)
