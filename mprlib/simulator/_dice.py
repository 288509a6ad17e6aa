"""Draw from a list of chances, which cut [0, 1) into an interval each."""

import math
from typing import Any

import numpy as np

from .._validation import Array
from ._lanes import Integers, narrow

CELLS = 2**16  # of a die's table


def cut_points(chances: Array) -> Array:
    """Return where each row of chances cuts [0, 1) into an interval for each of its entries."""
    running = np.cumsum(chances, axis=-1)
    return running[..., :-1] / running[..., -1:]


def interval_starts(chances: Array) -> Array:
    """Return the starts of the intervals within which a draw means the same in every row."""
    cuts = cut_points(chances)
    return np.unique(np.append(0, cuts[cuts < 1]))


class Die:
    """Shows the face of the interval in which a uniform draw falls, given the intervals' starts.

    Sixteen random bits settle nearly every draw, and the others get a float's worth more.
    """

    def __init__(self, starts: Array, faces: Any) -> None:
        self.starts, self.faces, cuts = starts, narrow(faces, np.max(faces)), starts[1:] * CELLS
        edges = np.concatenate([[0], np.ceil(cuts), [CELLS]]).astype(np.intp)
        self.by_cell = self.faces.repeat(edges[1:] - edges[:-1])
        self.by_cell[cuts[cuts % 1 > 0].astype(np.intp)] = -1

    @classmethod
    def with_chances(cls, chances: Array, faces: Any) -> "Die":
        return cls(np.append(0, cut_points(chances)), faces)

    def roll(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Integers:
        size = math.prod(shape)
        cells = rng.integers(2**64, size=size // 4 + 1, dtype=np.uint64).view(np.uint16)[:size]
        shown = np.empty(size, self.faces.dtype)
        for part in (slice(k, k + CELLS) for k in range(0, size, CELLS)):  # to stay in the cache
            self.by_cell.take(cells[part], out=shown[part], mode="wrap")
        unsure = np.flatnonzero(shown < 0)
        draws = (cells[unsure] + rng.random(len(unsure))) / CELLS
        shown[unsure] = self.faces[self.starts.searchsorted(draws, "right") - 1]
        return shown.reshape(shape)
