"""A lower bound on every schedule that ignores the sources and gets no feedback.

Such a schedule takes two kinds of step by turns: a slot with packets, and a silence of any length.
Let the state be the pair of errors, and make the choice of steps finite by rounding at random:

- After each step an error goes to one of the two nearest *levels*, so that its mean is kept. The
  recursion is affine, so that changes no later mean.
- A long silence goes to one of the two nearest *waits*, so that its mean length is kept. That
  changes λⁿ a little, and a rebate on each wait makes up for it.

Every schedule can be played in this decision process at no more than its true cost. So, at any
prices for the packets, the least mean bill g of the process is a bound. Policy iteration finds g,
with relative values h for the states before a packet and after it.
"""

from bisect import bisect
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from .._validation import Array
from ._spans import Recursion, Spans

FIRST_LEVELS = 17  # of each error
SPLITS = 16  # levels that a refinement adds, for both errors together
WAIT_RATIO = 1.08  # of a long wait to the one before it; the rebate is about 0.2% of the cost
FORGOTTEN = 36  # λⁿ is lost in rounding once it is e to the minus this
RESTART = 1e-12  # the chance of going to state 0 after a wait, so that there is one closed class
TIE = 1e-13  # relative; steps whose bills are closer than this are equally good
ITERATIONS = 60  # after which the bound is still true, though it may not be the best


class Step:
    """A choice among some spans, from each pair of levels."""

    def __init__(self, spans: Spans, levels: list[Array], weights: Array) -> None:
        self.spans, self.levels, self.slots = spans, levels, spans.slots[0]
        self.below, self.up, self.hats, costs = [], [], [], []
        for i, own in enumerate(levels):
            added, forgotten, gathered, reach = (field[i, :, None] for field in spans[:4])
            below, up = _rounding(added + (1 - forgotten) * own, own)
            self.below.append(below)
            self.up.append(up)
            self.hats.append(_hats(below, up, len(own)))
            costs.append(weights[i] * (gathered + reach * own))
        self.costs = costs[0][:, :, None] + costs[1][:, None, :]

    def offers(self, charges: Array, gain: float, ahead: Array) -> Array:
        """Return each span's bill, less g for each slot, plus the mean of ``ahead`` after it."""
        offers = self.hats[0] @ ahead @ self.hats[1].mT
        offers += self.costs
        offers += (charges - gain * self.slots)[:, None, None]
        return offers

    def taken(self, choices: Any, charges: Array) -> tuple[Any, Array, Array]:
        """Return the transition matrix, the bills and the lengths of the chosen spans."""
        one, two = np.indices(choices.shape)
        below1, below2 = self.below[0][choices, one], self.below[1][choices, two]
        up1, up2 = self.up[0][choices, one], self.up[1][choices, two]
        width = choices.shape[1]
        ends = (below1 * width + below2)[..., None] + [0, 1, width, width + 1]
        chances = np.stack([x * y for x in (1 - up1, up1) for y in (1 - up2, up2)], axis=-1)
        rows = np.arange(0, ends.size + 1, 4)
        moves = sparse.csr_array((chances.ravel(), ends.ravel(), rows), (choices.size,) * 2)
        bills = self.costs[choices, one, two] + charges[choices]
        return moves, bills.ravel(), self.slots[choices].ravel()


class Solution(NamedTuple):
    """The best policy of the process at some prices. Its arrays have an axis for each error."""

    bound: float  # on the mean bill of every schedule
    cost: float  # of this policy, without the price of its packets
    usage: Array
    before: Array  # h, before a packet
    after: Array  # h, after it
    sends: Any  # the choice of packets
    waits: Any  # the choice of a wait
    visits: Array  # the slots with packets, as a share of all slots
    departures: Array  # the same for the levels after the packets


class RoundedProcess:
    """The process of one scenario, in which a slot with packets has one of these actions."""

    def __init__(self, recursion: Recursion, actions: Any) -> None:
        self.recursion, self.actions = recursion, actions
        self.waits, self.rebates = _waits(recursion)
        self.silences = recursion.silences(self.waits)
        # The levels crowd near 0 for a slow source, whose error grows by about K in a slot.
        tops = np.maximum(recursion.K, recursion.starved_errors)
        self._use(
            [
                np.geomspace(4 * K, 4 * K + top, FIRST_LEVELS) - 4 * K
                for K, top in zip(recursion.K, tops, strict=True)
            ]
        )
        self.gain, self.before = 0.0, np.zeros((FIRST_LEVELS, FIRST_LEVELS))

    def _use(self, levels: list[Array]) -> None:
        self.levels, weights = levels, self.recursion.weights
        self.send = Step(self.recursion.actions.at(self.actions), levels, weights)
        self.wait = Step(self.silences, levels, weights)

    def solve(self, prices: Array) -> Solution:
        """Run policy iteration, from the relative values of the last call."""
        charges = prices @ self.send.spans.packets
        sends: Any = None
        waits: Any = None
        for _ in range(ITERATIONS):
            ahead = (1 - RESTART) * self.before
            after, new_waits = _least(self.wait.offers(-self.rebates, self.gain, ahead), waits)
            before, new_sends = _least(self.send.offers(charges, self.gain, after), sends)
            # Whatever g and h are, no step can save more than this, and each takes a slot or more.
            bound = self.gain + min((before - self.before).min() + RESTART * self.before.min(), 0)
            if np.array_equal(new_sends, sends) and np.array_equal(new_waits, waits):
                break
            sends, waits = new_sends, new_waits
            visits, departures = self._evaluate(sends, waits, charges)
        # A silence beyond the longest wait costs as much in each slot as silence for ever.
        bound = min(bound, self.recursion.weights @ self.recursion.starved_errors)
        usage = np.tensordot(self.send.spans.packets[:, sends], visits)
        cost = max(float(self.gain - prices @ usage), 0.0)
        return Solution(bound, cost, usage, before, after, sends, waits, visits, departures)

    def _evaluate(self, sends: Any, waits: Any, charges: Array) -> tuple[Array, Array]:
        """Solve h + g · slots = bills + T h with h = 0 in state 0, and return the visits."""
        to_after, send_bills, _ = self.send.taken(sends, charges)
        to_before, wait_bills, lengths = self.wait.taken(waits, -self.rebates)
        balance = sparse.eye_array(sends.size) - (1 - RESTART) * (to_after @ to_before)
        slots = sparse.csc_array((1 + to_after @ lengths)[:, None])
        factors = splu(sparse.hstack([slots, balance.tocsc()[:, 1:]], "csc"))
        unknowns = factors.solve(send_bills + to_after @ wait_bills)
        self.gain, self.before = unknowns[0], np.append(0, unknowns[1:]).reshape(sends.shape)
        visits = np.maximum(factors.solve(np.eye(1, sends.size)[0], "T"), 0)
        return visits.reshape(sends.shape), (visits @ to_after).reshape(sends.shape)

    def refine(self, solution: Solution) -> None:
        """Halve the gaps between levels in which rounding gives the most away.

        That is where the policy often is, and h is far from linear.
        """
        losses = [
            _rounding_losses(own, np.moveaxis(solution.before, i, 0), solution.visits, i)
            + _rounding_losses(own, np.moveaxis(solution.after, i, 0), solution.departures, i)
            for i, own in enumerate(self.levels)
        ]
        least = np.sort(np.concatenate(losses))[-SPLITS - 1]
        levels = [
            np.union1d(own, _middles(own)[loss > least])
            for own, loss in zip(self.levels, losses, strict=True)
        ]
        one, two = (
            _hats(*_rounding(new, old), len(old))
            for new, old in zip(levels, self.levels, strict=True)
        )
        self.before = one @ self.before @ two.T
        self._use(levels)

    def follow(self, solution: Solution, count: int) -> tuple[Any, Any]:
        """Return the actions and waits of a true schedule that does as its nearest levels would.

        The waits are given by their places in ``self.waits``.
        """
        edges1, edges2 = (_middles(own).tolist() for own in self.levels)
        busiest = np.unravel_index(solution.visits.argmax(), solution.visits.shape)
        one, two = (float(own[k]) for own, k in zip(self.levels, busiest, strict=True))
        turns = [
            (choices.tolist(), np.vstack([step.spans.added, 1 - step.spans.forgotten]).T.tolist())
            for choices, step in ((solution.sends, self.send), (solution.waits, self.wait))
        ]
        taken = []
        for choices, effects in turns * count:
            taken.append(choice := choices[bisect(edges1, one)][bisect(edges2, two)])
            added1, added2, kept1, kept2 = effects[choice]
            one, two = added1 + kept1 * one, added2 + kept2 * two
        return self.actions[taken[::2]], np.array(taken[1::2])


def _waits(recursion: Recursion) -> tuple[Any, Array]:
    """Return the lengths of silence that the process offers, and the rebate on each.

    Between two waits, |λ|ⁿ sags below its chord. If λ > 0, rounding therefore lowers all later
    errors, and adds at most E(0) · sag · λ / (1 − λ) to those within the silence. If λ < 0, it
    keeps the parity of n, and the changes alternate in sign, so that 2 E(0) · sag covers them all.
    """
    correlation = recursion.correlation
    stride = 2 if (correlation < 0).any() else 1
    decay = -np.log1p(-np.minimum(recursion.mobility, 2 - recursion.mobility).clip(max=1 - 1e-16))
    longest = min(FORGOTTEN / decay[decay > 0].min(initial=FORGOTTEN), 2.0**60)
    ratios = WAIT_RATIO ** np.arange(np.log(longest) / np.log(WAIT_RATIO) + 1)
    waits = stride * np.unique(np.append(0, np.ceil(ratios / stride))).astype(int)

    gaps = np.diff(waits)[:, None]
    sags = (gaps > stride) * np.minimum((gaps * decay) ** 2 / 8, 1)
    sags *= np.exp(-waits[:-1, None] * decay)
    effects = np.where(correlation > 0, correlation / recursion.mobility, 2)
    by_gap = sags @ (recursion.weights * recursion.starved_errors * effects)
    rebates = np.maximum(np.append(by_gap, 0), np.append(0, by_gap))
    return (waits[:, None] + np.arange(stride)).ravel(), rebates.repeat(stride)


def _least(offers: Array, current: Any) -> tuple[Array, Any]:
    """Return the least offers, and choices that change only for a clearly better one."""
    least, best = offers.min(axis=0), offers.argmin(axis=0)
    if current is None:
        return least, best
    savings = np.take_along_axis(offers, current[None], axis=0)[0] - least
    return least, np.where(savings > TIE * abs(least).max(), best, current)


def _rounding(errors: Array, levels: Array) -> tuple[Any, Array]:
    """Return the level below each error, and the chance of going up to the next instead."""
    below = (levels.searchsorted(errors, "right") - 1).clip(0, len(levels) - 2)
    return below, ((errors - levels[below]) / np.diff(levels)[below]).clip(0, 1)


def _hats(below: Any, up: Array, count: int) -> Array:
    """Return the chance of each of the levels, along a new last axis."""
    units = np.eye(count)
    return units[below] * (1 - up)[..., None] + units[below + 1] * up[..., None]


def _middles(levels: Array) -> Array:
    return (levels[:-1] + levels[1:]) / 2


def _rounding_losses(levels: Array, relative: Array, visits: Array, axis: int) -> Array:
    """Estimate for each gap its visits, times its width, times the change of h's slope there."""
    gaps, visits = np.diff(levels), np.moveaxis(visits, axis, 0)
    bends = np.pad(
        abs(np.diff(np.diff(relative, axis=0) / gaps[:, None], axis=0)), [(1, 1), (0, 0)]
    )
    return gaps * ((visits[:-1] + visits[1:]) * (bends[:-1] + bends[1:])).sum(axis=1)
