"""What the frozen types share: comparison, ``replace`` and readable printing."""

import dataclasses
import html
from collections.abc import Iterator
from typing import Any, ClassVar, Self, dataclass_transform

import numpy as np


@dataclass_transform(frozen_default=True)
class Record:
    """Base of the frozen types. Each subclass is a dataclass whose fields may hold arrays."""

    _digits = 6  # in print
    _own_init = False  # whether the class or a parent validates its arguments
    _printed: ClassVar[tuple[str, ...] | None] = None  # the attributes to print, if not the fields

    def __init_subclass__(cls) -> None:
        cls._own_init = cls._own_init or "__init__" in vars(cls)
        dataclasses.dataclass(frozen=True, eq=False, repr=False, init=not cls._own_init)(cls)

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some fields changed, validated as a new object is."""
        return type(self)(**(self._fields() | changes))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """NumPy makes arrays writable again when they are copied or unpickled."""
        for value in state.values():
            for item in value if isinstance(value, tuple) else [value]:
                if isinstance(item, np.ndarray):
                    item.setflags(write=False)
        vars(self).update(state)

    def _fields(self: Any) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def _shown(self) -> dict[str, Any]:
        names = self._fields() if self._printed is None else self._printed
        return {name: getattr(self, name) for name in names}

    def _text(self, value: Any, *, one_line: bool = True, whole: bool = False) -> str:
        if isinstance(value, tuple):
            return f"({', '.join(map(self._text, value))})"
        if isinstance(value, np.ndarray):
            most = value.size if whole else 24
            style: Any = {"float": self._text}
            text = np.array2string(value, separator=", ", threshold=most, formatter=style)
            return " ".join(text.split()) if one_line else text
        return f"{value:.{self._digits}g}" if isinstance(value, float) else repr(value)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and _key(self) == _key(other)

    def __hash__(self) -> int:
        return hash(_key(self))

    def __repr__(self) -> str:
        fields = (f"{name}={self._text(value)}" for name, value in self._shown().items())
        return f"{type(self).__name__}({', '.join(fields)})"

    def _repr_html_(self) -> str:
        rows = "".join(
            f'<tr><th scope="row">{name}</th>'
            f'<td style="white-space: pre; text-align: left">{html.escape(text)}</td></tr>'
            for name, text in _rows("", self, self)
        )
        return f'<table class="dataframe"><caption>{type(self).__name__}</caption>{rows}</table>'


def _key(value: Any) -> Any:
    if isinstance(value, Record):
        value = tuple(value._fields().values())
    if isinstance(value, tuple):
        return tuple(map(_key, value))
    return (value.shape, tuple(value.flat)) if isinstance(value, np.ndarray) else value


def _rows(name: str, value: Any, owner: Record) -> Iterator[tuple[str, str]]:
    """Flatten nested records into (attribute path, text) rows."""
    if isinstance(value, Record) and value._shown():
        for field, item in value._shown().items():
            yield from _rows(f"{name}.{field}" if name else field, item, value)
    elif isinstance(value, tuple) and value and isinstance(value[0], Record):
        for index, item in enumerate(value):
            yield from _rows(f"{name}[{index}]", item, owner)
    else:
        yield name, owner._text(value, one_line=False)
