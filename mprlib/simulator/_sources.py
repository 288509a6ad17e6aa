"""Draw the paths of Markov sources."""

from bisect import bisect
from collections.abc import Callable
from itertools import accumulate
from typing import Any

import numpy as np

from .._validation import Array
from ._dice import Die, cut_points, interval_starts
from ._lanes import Integers, in_order, lanes_for, narrow, walk
from ._slots import move

LARGEST_TABLE = 2**22  # entries, past which a source is played by a plain loop


def mover(matrix: Array, rng: np.random.Generator) -> Callable[[int, Any], Any]:
    """Return the function that gives a source's next states, from their number and the last one."""
    if len(matrix) == 2:
        return lambda size, last: move(matrix[0, 1], matrix[1, 0], rng.random(size), last)
    if len(matrix) * len(interval_starts(matrix)) <= LARGEST_TABLE:
        moves = Moves(matrix)
        return lambda size, last: in_order(moves.play(size, last, rng), size)
    rows = cut_points(matrix)

    def one_by_one(size: int, last: int) -> Integers:
        draws = rng.random(size).tolist()
        states = accumulate(draws, lambda state, draw: bisect(rows[state], draw), initial=last)
        return narrow(list(states)[1:], len(matrix))

    return one_by_one


class Moves:
    """Independent sources as one machine. Their joint state is numbered in row-major order."""

    def __init__(self, *matrices: Array) -> None:
        chances, after = np.ones(1), np.zeros((1, 1), int)  # after[face, joint state]
        for matrix in matrices:
            starts = interval_starts(matrix)
            own = np.transpose([row.searchsorted(starts, "right") for row in cut_points(matrix)])
            chances = np.outer(chances, np.diff(starts, append=1)).ravel()
            after = after[:, None, :, None] * len(matrix) + own[:, None, :]
            after = after.reshape(len(chances), -1)
        self.after = narrow(after, after.size)
        self.die = Die.with_chances(chances, after.shape[1] * np.arange(len(after)))

    def play(self, slots: int, last: int, rng: np.random.Generator) -> Integers:
        """Return the joint states of the next slots, in lanes."""

        def machine(read: Any) -> Any:
            after = read(self.after)
            return lambda state, row: after(row + state)

        rows = self.die.roll(rng, lanes_for(slots)).astype(self.after.dtype, copy=False)
        return walk(machine, last, [rows], self.after.dtype)
