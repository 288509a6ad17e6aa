"""Play one long path of a finite machine, with NumPy, by cutting it into lanes.

Each lane is a stretch of consecutive slots, and is a column of every array. All lanes are played
side by side from a guessed start. Each is then replayed from its predecessor's end, with the same
draws, until it meets its old path. The result is exactly the path of a plain loop.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Integers: TypeAlias = NDArray[np.signedinteger[Any]]
# Given a way to read tables, it returns the function (state, *inputs) → next state.
Machine: TypeAlias = Callable[[Callable[[Integers], Any]], Callable[..., Any]]

WORTHWHILE = 24  # lanes that a replay must mend to be quicker than a plain loop


def narrow(table: Any, largest: int) -> Integers:
    """Return the table in a small type that holds ``largest``, and can index on 32 bits too."""
    return np.ascontiguousarray(table, np.int16 if largest < 2**15 else np.int32)


def lanes_for(slots: int) -> tuple[int, int]:
    """Return the length and the number of the lanes. The last lane may run past the end."""
    length = math.isqrt(slots // 16) or 1
    return length, -(-slots // length)


def to_lanes(values: Any) -> Any:
    length, lanes = lanes_for(len(values))
    return np.ascontiguousarray(np.resize(values, (lanes, length)).T)


def in_order(lanes: Any, slots: int) -> Any:
    return lanes.T.ravel()[:slots]


def walk(machine: Machine, first: int, inputs: Sequence[Integers], kind: Any) -> Integers:
    """Return the machine's state after each slot, as integers of that kind."""
    step = machine(lambda table: table.take)
    path = np.empty(inputs[0].shape, kind)
    starts = np.full(path.shape[1], first, kind)
    state = starts
    for t, row in enumerate(zip(*inputs, strict=True)):
        state = path[t] = step(state, *row)

    stale, before = _stale(path, starts), math.inf
    while WORTHWHILE <= len(stale) <= before - WORTHWHILE:
        starts[stale] = path[-1, stale - 1]
        _replay_together(step, path, inputs, stale, starts[stale])
        stale, before = _stale(path, starts), len(stale)

    # The paths of a slow or periodic machine seldom meet, so each lane waits for the one before.
    single = machine(lambda table: table.item)
    for lane in range(stale[0], len(starts)) if len(stale) else ():
        if (start := path.item(-1, lane - 1)) != starts.item(lane):
            _replay_alone(single, path[:, lane], [each[:, lane].tolist() for each in inputs], start)
    return path


def _stale(path: Integers, starts: Integers) -> Integers:
    """Return the lanes that were not played from their predecessor's end."""
    return np.flatnonzero(path[-1, :-1] != starts[1:]) + 1


def _replay_together(step: Any, path: Integers, inputs: Any, lanes: Integers, state: Any) -> None:
    for t, row in enumerate(path):
        state = step(state, *(each[t].take(lanes) for each in inputs))
        if t % 8 == 7:
            apart = state != row.take(lanes)
            lanes, state = lanes[apart], state[apart]
            if not len(lanes):
                return
        row[lanes] = state


def _replay_alone(step: Any, lane: Integers, inputs: list[list[int]], state: int) -> None:
    mended = []
    for old, row in zip(lane.tolist(), zip(*inputs, strict=True), strict=True):
        if (state := step(state, *row)) == old:
            break
        mended.append(state)
    lane[: len(mended)] = mended
