"""The linear equations of a state-aware plan, solved by using what an update does.

Stop the plan's chain T at some states, its homes. Then (I − T)⁻¹ holds the expected visits on the
journey home. It is applied in three stages, and each watches the chain less often than the last:

1. Until the next update the estimates stand still, so each pair of estimates has a small matrix.
2. An update of source 1 alone makes its estimate right, and keeps that of source 2. So each
   estimate of source 2 has a small matrix, from one such update to the next.
3. What is left is the chain from one update of source 2 to the next.

For sources of n states the largest matrix has n³ rows, where T has n⁴.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs

from .._validation import Array
from ..measured._chain import _visits

LOST = 1e-12  # the most that rounding may change the chance of ever stopping, which is 1
NEITHER, ONLY_2, ONLY_1, BOTH = range(4)  # the outcomes of a slot: which sources are updated


class Slot:
    """What a slot does to the state [e, x]: a pair of estimates e, and a pair of sources x.

    The sources move, and then an outcome happens. The scheduler sets the chance of each outcome
    from the *case* that it sees, which is the state before the move or, if it sees that, after it.
    """

    def __init__(self, sizes: tuple[int, int], move: Array, sees_move: bool) -> None:
        (n1, n2), self.move, self.sees_move = sizes, move, sees_move
        self.pairs, self.shape = len(move), move.shape
        e1, e2, x1, x2 = np.indices((n1, n2, n1, n2)).reshape(4, *self.shape)
        estimates = np.array([e1 * n2 + e2, e1 * n2 + x2, x1 * n2 + e2, x1 * n2 + x2])
        #: ``updated[outcome, e, x]`` is the number of the state that the outcome makes of [e, x].
        self.updated = estimates * self.pairs + np.arange(self.pairs)

        # The states in which source 1, or source 2, is right; the axes begin with e2 and e1.
        states = self.updated[NEITHER].reshape(n1, n2, n1, n2)
        self.right1, self.right2 = np.einsum("abac->bac", states), np.einsum("abcb->bac", states)
        self.place_in_right2 = np.zeros(states.size, int)
        self.place_in_right2[self.right2.ravel()] = np.arange(self.right2.size)

    def cases(self, states: Array) -> Array:
        """Return how often each case is seen, given how often a slot begins in each state."""
        return states @ self.move if self.sees_move else states

    def spread(self, states: Array, chances: Array) -> Array:
        """Return how often each outcome happens to each moved state."""
        outcomes = self.cases(states) * chances
        return outcomes if self.sees_move else outcomes @ self.move

    def by_case(self, amounts: Array) -> Array:
        """Return the mean in each case of amounts that belong to the moved states."""
        return amounts if self.sees_move else amounts @ self.move.T

    def by_state(self, amounts: Array) -> Array:
        """Return the mean, from each state, of amounts that belong to the cases."""
        return amounts @ self.move.T if self.sees_move else amounts

    def ahead(self, amounts: Array) -> Array:
        """Return the mean of amounts[..., e, x] at the slot's end, for each outcome and case."""
        return self.by_case(amounts.reshape(*amounts.shape[:-2], -1).take(self.updated, -1))


class Journeys:
    """A plan's chain, until it has spent a slot at one of its homes.

    ``chances[outcome, e, x]`` are the plan's in each case. Every state must lead to a home.
    """

    def __init__(self, slot: Slot, chances: Array, homes: Any) -> None:
        self.slot, self.chances, self.homes, self.away = slot, chances, homes, 1.0 - homes

        missed = chances[NEITHER]
        stays = slot.move * (missed[:, None, :] if slot.sees_move else missed[:, :, None])
        stays[homes] = 0
        self.stage1 = _inverse(stays, np.where(homes, 1, slot.by_state(chances[1:].sum(axis=0))))

        one_to_one, self.one_to_two, one_stops = self._next_update(slot.right1)
        self.stage2 = _inverse(one_to_one, self.one_to_two.sum(axis=-1) + one_stops)

        two_to_one, two_to_two, two_stops = self._next_update(slot.right2)
        self.detours = two_to_one @ self.stage2
        two_to_two += self.detours @ self.one_to_two
        two_stops += (self.detours @ one_stops[..., None])[..., 0]
        self.stage3 = _solver(two_to_two.reshape(two_stops.size, -1), two_stops.ravel())

    def _next_update(self, starts: Any) -> tuple[Array, Array, Array]:
        """Return the chances that a wait ends in each of right1, in each of right2, or at home."""
        slot, by_e2 = self.slot, (len(starts), starts[0].size, -1)
        waits, e = self.stage1[np.divmod(starts, slot.pairs)], starts[..., :1] // slot.pairs
        only2, only1, both = slot.spread(waits * self.away[e], self.chances[1:, e])

        to_two = np.zeros((*starts.shape, slot.right2.size))
        rows = np.arange(0, to_two.size, slot.right2.size).reshape(*starts.shape, 1)
        to_two.ravel()[rows + slot.place_in_right2[slot.updated[ONLY_2, e]]] = only2
        to_two.ravel()[rows + slot.place_in_right2[slot.updated[BOTH, 0]]] += both
        stops = (waits * self.homes[e]).sum(axis=-1)
        return only1.reshape(by_e2), to_two.reshape(by_e2), stops.reshape(by_e2[:2])

    def totals(self, amounts: Array) -> Array:
        """Return (I − T)⁻¹ amounts[k, e, x]: what is gathered on the journey from each state."""
        slot, count = self.slot, len(amounts)
        right1, right2 = (each.reshape(len(each), -1) for each in (slot.right1, slot.right2))
        waiting = (self.stage1 @ amounts.transpose(1, 2, 0)).reshape(-1, count)
        gathered = waiting[right2] + self.detours @ waiting[right1]
        from_two = self.stage3(gathered.reshape(-1, count), False)
        from_one = self.stage2 @ (waiting[right1] + self.one_to_two @ from_two)

        landed = np.zeros_like(waiting)
        landed[right1], landed[right2.ravel()] = from_one, from_two
        updates = self.chances[1:] * slot.ahead(landed.T.reshape(amounts.shape))[:, 1:]
        amounts = amounts + self.away * slot.by_state(updates.sum(axis=1))
        return (self.stage1 @ amounts.transpose(1, 2, 0)).transpose(2, 0, 1)

    def visits(self) -> Array:
        """Return the expected visits to each state, from leaving a home until the return."""
        slot = self.slot
        right1, right2 = (each.reshape(len(each), -1) for each in (slot.right1, slot.right2))
        first_slot = slot.spread(self.homes, self.chances)
        starts: Any = np.bincount(slot.updated.ravel(), first_slot.ravel())
        waiting = _times(starts.reshape(slot.shape), self.stage1)
        only2, only1, both = slot.spread(waiting * self.away, self.chances[1:])
        by_one = np.bincount(slot.updated[ONLY_1].ravel(), only1.ravel())
        by_two = np.bincount(slot.updated[[ONLY_2, BOTH]].ravel(), np.ravel([only2, both]))

        # How often each kind of update happens: source 1 before the first of source 2, then all.
        early_ones = _times(by_one[right1], self.stage2)
        first_twos = by_two[right2.ravel()] + _times(early_ones, self.one_to_two).sum(axis=0)
        twos = self.stage3(first_twos, True).reshape(right2.shape)
        starts[right2] += twos
        starts[right1] += early_ones + _times(twos, self.detours)
        return _times(starts.reshape(slot.shape), self.stage1)


def _times(rows: Array, matrices: Array) -> Array:
    """Multiply each row by its own matrix."""
    return (rows[:, None] @ matrices)[:, 0]


def _negated_balance(moves: Array, exits: Array) -> Array:
    """Turn moves into moves − I, in place, for chains that stop with the chances ``exits``.

    The diagonal is the sum of the ways out, as 1 less the way to stay loses a slow source's digits.
    """
    diagonal = np.einsum("...ii->...i", moves)
    diagonal[...] = 0
    diagonal[...] = -exits - moves @ np.ones(moves.shape[-1])
    return moves


def _inverse(moves: Array, exits: Array) -> Array:
    """Return (I − moves)⁻¹ from LAPACK or, if that loses digits, without any subtraction."""
    with suppress(np.linalg.LinAlgError):
        # The transpose needs no exchange of rows, which keeps the smallest entries accurate.
        inverse: Any = np.linalg.inv(_negated_balance(moves, exits).mT).mT
        inverse *= -1
        if abs(inverse @ exits[..., None] - 1).max() <= LOST:
            return inverse
    return _visits(moves, exits[..., None])


def _solver(moves: Array, exits: Array) -> Callable[[Array, bool], Array]:
    """Return a function that applies ``_inverse`` or its transpose, by an LU if that will do."""
    factors, pivots, _ = dgetrf(_negated_balance(moves, exits).T)

    def by_factors(amounts: Array, transposed: bool) -> Array:
        return dgetrs(factors, pivots, -amounts, trans=not transposed)[0]

    if abs(by_factors(exits, False) - 1).max() <= LOST:
        return by_factors
    inverse = _visits(moves, exits[:, None])
    return lambda amounts, transposed: (inverse.T if transposed else inverse) @ amounts
