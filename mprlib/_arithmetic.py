"""The few operations beyond + - * / that the closed forms need.

Each closed form is written once against ``Ops``. It then runs on plain floats (a scalar call, where
NumPy's overhead would dominate), on arrays (a sweep), or on placeholders (to be written out as a
kernel, or as JavaScript).
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

Number: TypeAlias = Any  # a float, an array or a symbolic expression


class Ops(NamedTuple):
    maximum: Callable[[Number, Number], Number]
    minimum: Callable[[Number, Number], Number]
    sqrt: Callable[[Number], Number]
    flag: Callable[[Any], Number]  # 1 where a condition holds and 0 elsewhere
    exp: Callable[[Number], Number]


# These take half the time of the built-in max and min.
FLOATS = Ops(
    lambda x, y: x if x >= y else y, lambda x, y: x if x <= y else y, math.sqrt, float, math.exp
)
ARRAYS = Ops(
    np.maximum, np.minimum, np.sqrt, lambda condition: np.asarray(condition, float), np.exp
)


def stack(*entries: Number) -> Any:
    """Broadcast the entries and put them along a new last axis."""
    return np.stack(np.broadcast_arrays(*entries), axis=-1)


def with_events(function: Callable[[Any], Any], x: float) -> tuple[Any, set[str]]:
    """Return the function at the array [x], and what NumPy met on the way, such as "overflow"."""
    events: set[str] = set()
    with np.errstate(all="call", call=lambda event, _: events.add(event)):
        return function(np.array([x])), events
