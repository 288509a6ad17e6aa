"""A function as it stands at one moment, with the values of the variables that it uses."""

import io
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import cloudpickle

from .._record import Record


@dataclass(frozen=True)
class Snapshot:
    """A copy that lives only in this process, since pickled code is tied to one Python."""

    pickled: bytes = b""
    shared: tuple[Any, ...] = ()
    obstacle: str = ""  # why there is no copy, which matters only if one is asked for

    @classmethod
    def of(cls, function: Callable[..., Any]) -> "Snapshot":
        file = io.BytesIO()
        pickler = _Pickler(file)
        try:
            pickler.dump(function)
        except Exception as error:  # an object may refuse with any type of error
            return cls(obstacle=str(error) or type(error).__name__)
        return cls(file.getvalue(), tuple(pickler.shared))

    def function(self) -> Callable[..., Any]:
        if self.obstacle:
            raise ValueError(
                "for sources of more than two states, a rule needs a copy of its function, but "
                f"that uses something that cannot be copied ({self.obstacle}). Leave it out of "
                "the function, or use Rule.from_table"
            )
        return _Unpickler(self).load()


class _Pickler(cloudpickle.Pickler):
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.shared: list[Any] = []

    def persistent_id(self, value: Any) -> int | None:
        # Loading a copy of a class would overwrite its methods. A record cannot change.
        if not isinstance(value, type | ModuleType | Record):
            return None
        self.shared.append(value)
        return len(self.shared) - 1


class _Unpickler(pickle.Unpickler):
    def __init__(self, snapshot: Snapshot) -> None:
        super().__init__(io.BytesIO(snapshot.pickled))
        self.shared = snapshot.shared

    def persistent_load(self, place: int) -> Any:
        return self.shared[place]
