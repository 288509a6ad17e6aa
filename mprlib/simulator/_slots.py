"""The system's rules, applied to a run of consecutive slots. No closed form enters here."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._validation import ROUNDING, Array
from ..model.channel import Channel
from ._dice import Die
from ._lanes import Integers

Bits: TypeAlias = NDArray[np.bool_]

OUTCOMES = 16  # a bit each: source 1 is updated, source 2 is, sensor 1 sends, and sensor 2 does


class Slots(NamedTuple):
    """Consecutive slots. Each field has an array for each source, or for each sensor."""

    states: Sequence[Any]
    estimates: Sequence[Any]
    updates: Sequence[Bits]
    sends: Sequence[Bits]


def unroll(keep: Bits, flip: Bits, first: bool) -> Bits:
    """Return x with x[t] = (keep[t] and x[t − 1]) xor flip[t], where x[−1] = ``first``.

    Two such steps compose into one of the same form. Each pass therefore doubles the number of
    slots that an entry accounts for, until none depends on anything earlier.
    """
    linked, state = _as_integer(keep), _as_integer(flip)
    state ^= linked & int(first)
    linked &= ~1
    span = 1
    while linked:
        state ^= linked & (state << span)
        linked &= linked << span
        span *= 2
    packed = np.frombuffer(state.to_bytes(len(flip) // 8 + 1, "little"), np.uint8)
    return np.unpackbits(packed, count=len(flip), bitorder="little").view(bool)


def _as_integer(bits: Bits) -> int:
    """Pack slot t into bit t, so that one operation on the integer acts on every slot."""
    return int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little")


def move(alpha: float, beta: float, draws: Array, before: bool) -> Bits:
    """Return the states of a source that leaves 0 on a draw below α, and 1 on a draw below β."""
    leaves_0, leaves_1 = draws < alpha, draws < beta
    return unroll(keep=leaves_0 == leaves_1, flip=leaves_0, first=before)


def track(states: Any, updates: Bits, before: int) -> Any:
    """Return the estimates of a receiver that synchronises on an update and otherwise holds."""
    if states.dtype == bool:
        return unroll(keep=~updates, flip=updates & states, first=bool(before))
    estimates = np.zeros_like(states)
    for digit in range(int(states.max(initial=before)).bit_length()):  # each is held on its own
        value = states.dtype.type(1 << digit)
        estimates += value * track(states & value != 0, updates, before & value)
    return estimates


def channel_outcomes(channel: Channel) -> tuple[Array, Integers]:
    """Cut the channel's draws into the intervals that it treats alike, save slivers of rounding.

    Return their starts, and the outcome of each joint action (a column) on each interval (a row).
    """
    s1, s2, a, b, c = channel.s1, channel.s2, channel.a, channel.b, channel.c
    edges = np.unique(np.clip([0, s1, s2, a, c - b, c, 1], 0, 1))
    starts = edges[:-1][np.diff(edges) > ROUNDING]
    draws, (r, s) = starts[:, None], np.indices((3, 3)).reshape(2, 9)
    # Under overlap, packet 1 survives on [0, a) and packet 2 on [c − b, c): together, [0, c).
    decoded1 = np.where(s, draws < a, draws < s1)
    decoded2 = np.where(r, (c - b <= draws) & (draws < c), draws < s2)
    return np.append(0, starts[1:]), (r * decoded1 | s * decoded2) + 4 * (r > 0) + 8 * (s > 0)


def updates_and_sends(outcomes: Integers) -> tuple[list[Bits], list[Bits]]:
    """Return the slots in which each source is updated, and in which each sensor sends."""
    small = outcomes.astype(np.int8)  # which drops any higher digits, and is quicker
    bits = [small & bit != 0 for bit in (1, 2, 4, 8)]
    return bits[:2], bits[2:]


class Access:
    """Two sensors that draw a joint action afresh in each slot, and their channel.

    One die has a face for each action with each kind of luck on the channel.
    """

    def __init__(self, joint: Array, channel: Channel) -> None:
        starts, outcomes = channel_outcomes(channel)
        taken = joint.ravel() > ROUNDING
        chances = np.outer(np.diff(starts, append=1), joint.ravel()[taken])
        self.die = Die.with_chances(chances.ravel(), outcomes[:, taken].ravel())

    def draw(self, rng: np.random.Generator, size: int) -> tuple[Sequence[Bits], Sequence[Bits]]:
        return updates_and_sends(self.die.roll(rng, (size,)))

    def every_outcome(self) -> Sequence[Bits]:
        """Return whether each source is updated, for every kind of draw."""
        return updates_and_sends(self.die.faces)[0]
