"""The sensors, the channel and the receiver under a rule, as tables that a slot looks up.

The *pair* numbers both sources' states, and what is *held* numbers both ages and both estimates.
A slot's *event* numbers what was held before it, its pair and its outcome.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..model.channel import Channel
from ..simulator._dice import Die, cut_points, interval_starts
from ..simulator._lanes import Integers, in_order, narrow, walk
from ..simulator._slots import OUTCOMES, Slots, channel_outcomes, track, updates_and_sends
from ._rule import Rule

BLOCK = 2**20  # slots at a time, so that memory stays flat


class Position(NamedTuple):
    """Where a path stands between two slots."""

    slot: int  # the number of the next one
    held: int
    event: int  # of the last one


class Player:
    """Plays a rule on the states that it is given, with a draw for the action and the channel."""

    def __init__(self, rule: Rule, sizes: tuple[int, int], channel: Channel) -> None:
        self.rule, self.sizes, self.pairs = rule, sizes, math.prod(sizes)
        self.held_shape = (rule._oldest + 1, rule._oldest + 1, *sizes)
        self.has_feedback = not {"age", "estimate"}.isdisjoint(rule.reads)
        self.largest = max(math.prod(self.held_shape) * self.pairs * OUTCOMES, rule.table.size)
        self._tabulate_cases()
        self._tabulate_actions()
        self._tabulate_channel(channel)
        self._tabulate_receiver()

    def _tabulate_cases(self) -> None:
        """Find what each thing that is seen adds to the number of the rule's case."""
        unseen = {name: (0,) * len(shape) for name, shape in self.rule._shapes.items()}

        def adds(length: int, **seen: Any) -> Integers:
            return narrow(np.broadcast_to(self.rule._case(unseen | seen), length), self.largest)

        pair, held = (np.indices(x).reshape(len(x), -1) for x in (self.sizes, self.held_shape))
        self.by_slot = adds(self.rule._period, slot=[np.arange(self.rule._period)])
        self.by_last, self.by_state = adds(self.pairs, last=pair), adds(self.pairs, state=pair)
        self.by_held = adds(held.shape[1], age=held[:2], estimate=held[2:])

    def _tabulate_actions(self) -> None:
        """List each case's possible actions, and the die's face from which it takes the next."""
        joint = self.rule.table.reshape(-1, 9)
        cases, counts = np.arange(len(joint)), np.count_nonzero(joint, axis=1)
        places = np.minimum(np.arange(counts.max())[:, None], counts - 1)  # the last is repeated
        options = np.argsort(joint == 0, axis=1, kind="stable")[cases, places]
        starts, ends = interval_starts(joint), cut_points(joint)[cases, options[:-1].clip(max=7)]
        self.options = narrow(options, self.largest)
        self.action_die = Die(starts, np.arange(len(starts)))
        self.thresholds = narrow(starts.searchsorted(ends), self.largest)

    def _tabulate_channel(self, channel: Channel) -> None:
        """Find outcomes[gaps, face, action], where gaps has a bit for each unseen source."""
        starts, outcomes = channel_outcomes(channel)
        self.channel_die = Die(starts, 9 * np.arange(len(starts)))
        self.outcomes = narrow([outcomes & ~gaps for gaps in range(4)], self.largest)

    def _tabulate_receiver(self) -> None:
        """Find what is held after each event."""
        axes = np.indices((*self.held_shape, *self.sizes, OUTCOMES), sparse=True)
        age1, age2, estimate1, estimate2, state1, state2, outcome = axes
        after = (
            np.where(outcome & 1, 0, np.minimum(age1 + 1, self.rule._oldest)),
            np.where(outcome & 2, 0, np.minimum(age2 + 1, self.rule._oldest)),
            np.where(outcome & 1, state1, estimate1),
            np.where(outcome & 2, state2, estimate2),
        )
        self.held_after = narrow(np.ravel_multi_index(after, self.held_shape), self.largest).ravel()
        self.next_case = self.by_held[self.held_after]
        # Without feedback the events leave out what is held, so no lane depends on another.
        self.next_event = self.held_after * (self.pairs * OUTCOMES * self.has_feedback)

    def start(self, estimates: Sequence[int], pair: int, slot: int = 0) -> Position:
        """Return the position with these estimates, and both ages at their greatest."""
        ages = self.rule._oldest, self.rule._oldest
        held = int(np.ravel_multi_index((*ages, *estimates), self.held_shape))
        return Position(slot, held, (held * self.pairs + pair) * OUTCOMES)

    def pair_at(self, position: Position) -> int:
        return position.event // OUTCOMES % self.pairs

    def play(
        self, pairs: Integers, size: int, at: Position, rng: np.random.Generator, gaps: Any = 0
    ) -> tuple[Slots, Position]:
        """Return ``size`` slots and the position after them. Pairs and gaps come in lanes."""
        kind = self.held_after.dtype
        luck = self.channel_die.roll(rng, pairs.shape) + self.outcomes[0].size * np.int16(gaps)
        inputs = [pairs.astype(kind, copy=False) * OUTCOMES, self._cases(pairs, at), luck]
        if len(self.thresholds):
            inputs.append(self.action_die.roll(rng, pairs.shape))
        events = in_order(walk(self._machine, at.event, inputs, kind), size)

        updates, sends = updates_and_sends(events)
        pair = _divided(events // OUTCOMES, self.pairs)[1]
        states = [
            each != 0 if count == 2 else each
            for each, count in zip(_divided(pair, self.sizes[1]), self.sizes, strict=True)
        ]
        held = np.unravel_index(at.held, self.held_shape)[2:]
        estimates = list(map(track, states, updates, map(int, held)))

        slot, event = (at.slot + size) % self.rule._period, int(events[-1])
        if self.has_feedback:
            after = Position(slot, int(self.held_after[event]), event)
        else:
            after = self.start([int(each[-1]) for each in estimates], int(pair[-1]), slot)
        return Slots(states, estimates, updates, sends), after

    def _cases(self, pairs: Integers, at: Position) -> Integers:
        """Return the part of each slot's case that does not depend on the receiver."""
        (length, lanes), period = pairs.shape, self.rule._period
        cases = np.zeros(pairs.shape, self.by_state.dtype)
        lasts = [np.insert(pairs[-1, :-1], 0, self.pair_at(at)), *pairs[:-1]]
        slots = ((at.slot + length * np.arange(lanes)) % period).astype(np.intp)
        by_slot = np.resize(self.by_slot, period + length)
        for t, row in enumerate(cases):
            if "state" in self.rule.reads:
                row += self.by_state.take(pairs[t])
            if "last" in self.rule.reads:
                row += self.by_last.take(lasts[t])
            if "slot" in self.rule.reads:
                row += by_slot[t:].take(slots)
        return cases

    def _machine(self, read: Any) -> Any:
        next_case, next_event = read(self.next_case), read(self.next_event)
        options, outcomes = read(self.options), read(self.outcomes)
        thresholds, cases = [read(row) for row in self.thresholds], self.options.shape[1]

        def step(event: Any, pair: Any, case: Any, luck: Any, face: Any = None) -> Any:
            option = case = case + next_case(event)
            for threshold in thresholds:
                option = option + cases * (face >= threshold(case))
            return next_event(event) + pair + outcomes(luck + options(option))

        return step

    def possible_updates(self) -> Any:
        """Return whether each case can update neither source, the first, the second or both."""
        by_action = (self.outcomes[0, :, :, None] & 3 == np.arange(4)).any(axis=0)
        return by_action[self.options].any(axis=0)


def _divided(numbers: Integers, divisor: int) -> tuple[Integers, Integers]:
    """Do what ``divmod`` does, many times faster, as NumPy vectorises only the division."""
    quotients = numbers // divisor
    return quotients, numbers - quotients * divisor
