"""The decision process of a scheduler that knows both sources and both estimates.

A plan gives a joint action for each case that the scheduler can see. Its *figures* in a slot are
the cost and each sensor's packets, and at some prices for the packets they add up to one bill F.
Policy iteration lowers the mean bill g in two steps:

- ``evaluate`` finds the relative values h, which solve g + h = F + T h for the plan's chain T;
- ``improve`` takes in each case the action with the least bill for this slot plus h after it.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._validation import Array
from ._journeys import Journeys, Slot
from ._markov import closed_classes
from ._mixing import SENDS

TIE = 1e-14  # relative; actions whose bills are closer than this are equally good
RARE = 1e-2  # of the busiest state's share: a home that is rarer would cost digits


class Plan(NamedTuple):
    """A deterministic policy with one closed class of states, and its long run."""

    actions: Any  # [e, x], for each case
    shares: Array  # [e, x], for each state
    means: Array  # [figure]
    relative: Array  # [figure, e, x]
    journey: Array  # [e, x]: the mean number of slots to come home, over which rounding adds up


class Process:
    """The choice of a joint action in each slot.

    Parameters
    ----------
    slot
        What a slot does to the state.
    costs
        The cost of a slot that ends in each state.
    law
        For each joint action, the chance of each outcome: which sources are updated.
    allowed
        The joint actions that may be taken. Of equally good ones, the first is.
    """

    def __init__(self, slot: Slot, costs: Array, law: Array, allowed: Any) -> None:
        self.slot, self.costs, self.law, self.allowed = slot, costs, law, allowed
        self.costs_ahead = slot.ahead(costs)

    def evaluate(self, actions: Any, prices: Array, busy: Array) -> Plan:
        """Return the long run of a plan, once it has been steered into its cheapest closed class.

        ``busy`` is a guess at the shares, from which the first home is chosen.
        """
        home = _greatest(busy)
        if not self._leading_to(home, actions).all():
            home = self._cheapest_home(actions, prices, busy)
            actions = self.steered(actions, self._leading_to(home, actions))

        # Between two returns home, each state is visited in proportion to its share.
        journeys = Journeys(self.slot, self._chances(actions), home)
        if (visits := journeys.visits()).max() > 1 / RARE:
            journeys = Journeys(self.slot, self._chances(actions), _greatest(visits))
            visits = journeys.visits()
        shares, figures = visits / visits.sum(), self._figures(actions)
        means = (figures * shares).sum(axis=(1, 2))
        totals = journeys.totals(np.array([*(figures - means[:, None, None]), np.ones(busy.shape)]))
        return Plan(actions, shares, means, relative=totals[:3], journey=totals[3])

    def improve(self, plan: Plan, prices: Array) -> tuple[Any, float]:
        """Return better actions at these prices, and a bound on what any plan can save in a slot.

        A case keeps its action unless another is clearly better, or the iteration could cycle.
        """
        worth = self.costs + _bill(plan.relative, prices)
        size = self.costs + _bill(abs(plan.relative), prices)
        size += _bill(plan.means, prices) * plan.journey
        ahead, sizes = self.slot.ahead(np.array([worth, size]))
        bills = _mean(self.law, ahead - ahead[0]) + (SENDS @ prices)[:, None, None]
        noise = TIE * sizes.max(axis=0)

        offers = bills[self.allowed]
        least = offers.min(axis=0)
        best = self.allowed[(offers <= least + noise).argmax(axis=0)]
        savings = plan.actions.choose(bills) - least
        switches = savings > 2 * noise
        return np.where(switches, best, plan.actions), float((switches * savings).max())

    def steered(self, actions: Any, settled: Any) -> Any:
        """Keep the actions in the settled cases, and steer towards those from all the others."""
        while not settled.all():
            arrivals = _mean(self.law[self.allowed], self._arrivals(settled))
            likeliest = np.where(settled, -1, arrivals.max(axis=0))
            best = self.allowed[(arrivals >= (1 - TIE) * likeliest).argmax(axis=0)]
            # The likeliest steps are settled first, since an unlikely one could take very long.
            joining = likeliest >= likeliest.max() / 2
            actions, settled = np.where(joining, best, actions), settled | joining
        return actions

    def classes(self, actions: Any) -> tuple[Any, Any]:
        """Return the label of each state's class, and whether the plan never leaves that class."""
        slot, (last, moved) = self.slot, np.nonzero(self.slot.move)
        possible = self._chances(actions)[..., moved if slot.sees_move else last] > 0
        origins = np.broadcast_to(slot.updated[0][:, last], possible.shape)[possible]
        edges = np.ones(len(origins)), (origins, slot.updated[..., moved][possible])
        labels, closed = closed_classes(sparse.csr_array(edges, (actions.size,) * 2))
        return labels.reshape(slot.shape), closed.reshape(slot.shape)

    def _cheapest_home(self, actions: Any, prices: Array, busy: Array) -> Any:
        """Mark the busiest state of the closed class with the least mean bill."""
        labels, closed = self.classes(actions)
        members = [labels == label for label in np.unique(labels[closed])]
        homes = np.any([_greatest(np.where(each, busy, -1)) for each in members], axis=0)
        if len(members) == 1:
            return homes
        visits = Journeys(self.slot, self._chances(actions), homes).visits()
        bills = visits * _bill(self._figures(actions), prices)
        cheapest = min(members, key=lambda each: bills[each].sum() / visits[each].sum())
        return _greatest(visits * cheapest)

    def _leading_to(self, home: Any, actions: Any) -> Any:
        """Mark the cases from which a plan can come home."""
        chances, count = self._chances(actions), -1
        leads = (chances * self.slot.ahead(home * 1.0)).any(axis=0)
        while count < (count := int(np.count_nonzero(leads))) < leads.size:
            leads |= (chances * self._arrivals(leads)).any(axis=0)
        return leads

    def _arrivals(self, cases: Any) -> Array:
        """Return the chance that the next case is one of these, for each outcome and case."""
        return self.slot.ahead(self.slot.by_state(cases * 1.0))

    def _chances(self, actions: Any) -> Array:
        return self.law.T.take(actions, axis=1)

    def _figures(self, actions: Any) -> Array:
        """Return the mean cost and packets of the next slot, from each state."""
        cost = (self._chances(actions) * self.costs_ahead).sum(axis=0)
        return self.slot.by_state(np.array([cost, *SENDS.T.take(actions, axis=1)]))


def _bill(figures: Array, prices: Array) -> Array:
    return figures[0] + prices[0] * figures[1] + prices[1] * figures[2]


def _mean(law: Array, amounts: Array) -> Array:
    """Return each action's mean of amounts[outcome, e, x]."""
    return (law @ amounts.reshape(4, -1)).reshape(-1, *amounts.shape[1:])


def _greatest(shares: Array) -> Any:
    marked = np.zeros(shares.shape, bool)
    marked.flat[shares.argmax()] = True
    return marked
