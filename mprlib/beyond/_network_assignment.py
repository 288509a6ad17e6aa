"""The cheapest of the (M + 1)^N joint actions, without listing them.

Once the set S of active sensors is fixed, a source's rate depends only on the part of S that
reports it. So the sources can choose their parts one after another. Let least[m][S, B] be the
least cost of dividing the sensors B among the sources up to m. Then

    least[m][S, B] = min over the parts A of B of  least[m − 1][S, B − A] + cost[m][S, A],

which takes 4^N steps for each source.
"""

from functools import cache
from typing import Any

import numpy as np

from .._validation import Array
from ._network import members_of_sets


class Assignments:
    """The ways to assign N sensors to sources. Only the 3^N pairs with A within S are kept."""

    def __init__(self, N: int) -> None:
        self.sets, self.members = np.arange(2**N), members_of_sets(N)
        self.within = self.sets[:, None] & self.sets == self.sets  # [S, A]
        self.pairs = np.nonzero(self.within)
        self.place = np.zeros(self.within.shape, int)
        self.place[self.pairs] = np.arange(3**N)
        S, B = self.pairs
        pair, A = np.nonzero(self.within[B])
        self.part, self.rest = self.place[S[pair], A], self.place[S[pair], B[pair] - A]
        self.first_of_each_pair = np.flatnonzero(A == 0)

    def cheapest(self, costs: Array, charges: Array, count: int) -> tuple[Any, Array]:
        """Return the best joint action of each of the ``count`` best sets S, and their totals.

        ``costs`` has a row for each source and a column for each of ``pairs``. ``charges`` adds a
        cost for each S, and is infinite where that set is ruled out.
        """
        least = [costs[0]]
        for cost in costs[1:]:
            options = least[-1][self.rest] + cost[self.part]
            least.append(np.minimum.reduceat(options, self.first_of_each_pair))
        totals = least[-1][self.place.diagonal()] + charges
        best = totals.argsort(kind="stable")[: min(count, np.isfinite(totals).sum())]
        return self._retrace(best, costs, least), totals[best]

    def _retrace(self, S: Any, costs: Array, least: list[Array]) -> Any:
        """Find the part that each source took, from the last source back."""
        actions, B, place = self.members[S], S, self.place[S]
        for m in range(len(costs) - 1, 0, -1):
            rest = np.take_along_axis(place, B[:, None] & ~self.sets, axis=1)
            A = np.where(self.within[B], least[m - 1][rest] + costs[m][place], np.inf).argmin(1)
            actions, B = actions + m * self.members[A], B - A
        return actions


assignments = cache(Assignments)
