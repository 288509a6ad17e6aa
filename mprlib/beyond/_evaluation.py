"""The exact figures of a rule, from the Markov chain of the whole system.

The chain's state, at the end of a slot, is both sources, both estimates, both ages and the number
of the next slot. Its long-run shares π give the errors, the costs, the rates and the usage.
"""

import math
from dataclasses import KW_ONLY, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from .._finite_chain import FiniteChain, finite_chain
from .._validation import ROUNDING, Array, frozen
from ..limits import enforce
from ..model.channel import Channel
from ..model.evaluation import Result
from ..model.policy import Policy
from ..model.scenario import Scenario, first_estimates
from ._markov import long_run_shares, mean_count
from ._rule import Rule, parts_of, start_chances
from ._sweep import each_scenario, sweep

ACTIONS = np.array(list(np.ndindex(3, 3)))
PAIRS = np.array(list(np.ndindex(2, 2)))  # neither, the second alone, the first alone, and both


class RuleResult(Result):
    """The :class:`~mprlib.Result` of a rule. Its ``value`` counts each error at its own cost.

    Attributes
    ----------
    first_estimate
        The estimates that the receiver started from, or None for old reports.

    Examples
    --------
    >>> import mprlib as mpr
    >>> mpr.evaluate(mpr.paper_scenario(), Rule.frame([(1, 0), (0, 2)])).age.round(4)
    array([0.6739, 0.939 ])
    """

    _: KW_ONLY
    usage: Array = field()
    first_estimate: tuple[int, int] | None = None
    _printed = ("value", "lower_bound", "errors", "usage", "starved", "feasible")

    @cached_property
    def _ages(self) -> tuple[Array, Array]:
        def ages(scenario: Scenario, policy: Any) -> Array:
            return _mean(SystemChain.ages, scenario, policy, self.first_estimate)

        found = np.reshape(each_scenario(ages, self.scenario, self.policy), (-1, 2, 2))
        age, incorrect_age = (frozen(found[:, k].reshape(self.rates.shape)) for k in range(2))
        return age, incorrect_age


def evaluate_rule(scenario: Scenario, policy: Any, first_estimate: Any) -> RuleResult:
    """Do the work of ``evaluate`` for a rule, a mixture or an array of them."""

    def evaluate_one(one: Scenario, rule: Any) -> RuleResult:
        sizes = sizes_of(chains_of(one))
        first = first_estimates(first_estimate, sizes)
        rule = rule if isinstance(rule, Policy) else rule._for_sources(sizes)
        costs, errors, rates, usage = frozen(_mean(SystemChain.figures, one, rule, first))
        value = float(costs.sum())
        return RuleResult(value, rates, errors, rule, one, usage=usage, first_estimate=first)

    return sweep(evaluate_one, scenario, policy)


def chains_of(scenario: Scenario) -> list[FiniteChain]:
    return [finite_chain(f"sources[{i}]", source) for i, source in enumerate(scenario.sources)]


def sizes_of(chains: list[FiniteChain]) -> tuple[int, int]:
    return chains[0].shares.shape[-1], chains[1].shares.shape[-1]


def _mean(measure: Any, scenario: Scenario, policy: Any, first_estimate: Any) -> Any:
    """Return a figure's mean over the rules of a mixture."""
    parts = parts_of(policy, sizes_of(chains_of(scenario)))
    return sum(share * measure(SystemChain(scenario, x, first_estimate)) for share, x in parts)


def update_law(channel: Channel) -> Array:
    """Return, for each joint action, the chance that each of PAIRS of sources is updated."""
    s1, s2, a, b, c = channel.s1, channel.s2, channel.a, channel.b, channel.c
    overlap = np.array([1 - c, c - a, c - b, a + b - c])
    overlap[overlap < ROUNDING * c] = 0  # or rounding would make the impossible merely rare
    decoded: Any = [[1, 0, 0, 0], [1 - s2, s2, 0, 0], [1 - s1, 0, s1, 0], overlap]
    law = np.zeros((9, 4))
    for row, (r, s) in zip(law, ACTIONS.tolist(), strict=True):
        chances = decoded[2 * (r > 0) + (s > 0)]
        for chance, (first, second) in zip(chances, PAIRS.tolist(), strict=True):
            heard = {r * first, s * second}
            row[2 * (1 in heard) + (2 in heard)] += chance
    return law


class SystemChain:
    """The chain of one scenario under one rule, which is given as a table.

    Its transitions are arrays with an axis for the pair of sources that is updated, one for what
    the receiver held, and one for the sources' move.
    """

    def __init__(self, scenario: Scenario, rule: Rule, first_estimate: Any = None) -> None:
        self.sources = one, two = chains_of(scenario)
        sizes, period, oldest = sizes_of(self.sources), rule._period, rule._oldest
        # Ages that reset fill the factors of the chain's matrix far more than its size suggests.
        aged, what = (math.prod(sizes) * oldest) ** 2 * period, "(n1·n2)² · period · oldest²"
        enforce("AGES", aged, f"the rule's {what}", "Lower its oldest age, or use simulate")
        held_shape = (period, oldest + 1, oldest + 1, *sizes)
        self.shape = (*held_shape, *sizes)  # slot, two ages, two estimates, two states
        self.size = math.prod(self.shape)

        slot, age1, age2, estimate1, estimate2 = np.indices(held_shape).reshape(5, -1, 1)
        together = np.einsum("ac,bd->abcd", one.matrix, two.matrix)
        last1, last2, state1, state2 = move = np.nonzero(together)
        seen = {
            "slot": (slot,),
            "age": (age1, age2),
            "last": (last1, last2),
            "state": (state1, state2),
            "estimate": (estimate1, estimate2),
        }
        updated1, updated2 = PAIRS.T[:, :, None, None]
        after = (
            (slot + 1) % period,
            np.where(updated1, 0, np.minimum(age1 + 1, oldest)),
            np.where(updated2, 0, np.minimum(age2 + 1, oldest)),
            np.where(updated1, state1, estimate1),
            np.where(updated2, state2, estimate2),
            state1,
            state2,
        )
        before = (slot, age1, age2, estimate1, estimate2, last1, last2)
        self.origins, self.ends = (np.ravel_multi_index(x, self.shape) for x in (before, after))

        joint = rule.table.reshape(-1, 9)
        case = np.broadcast_to(rule._case(seen), self.origins.shape)
        self.chances = (joint @ update_law(scenario.channel)).T[:, case] * together[move]
        self.sends = self._by_state((joint @ (ACTIONS > 0)).T[:, case] * together[move])

        start = np.zeros(self.shape)
        start[0, oldest, oldest] = start_chances(self.sources, first_estimate)
        self.start = start.ravel()

    def moves(self, chosen: Any = True) -> Any:
        """Return the transition matrix, or the part of it with the chosen transitions."""
        kept = (self.chances > 0) & chosen
        places = np.broadcast_to(self.origins, kept.shape)[kept], self.ends[kept]
        return sparse.csr_array((self.chances[kept], places), (self.size, self.size))

    @cached_property
    def shares(self) -> Array:
        return long_run_shares(self.moves(), self.start)

    @cached_property
    def costs(self) -> Array:
        """Each source's cost in each state, shape (2, states)."""
        return self._of_pairs([source.costs for source in self.sources])

    @cached_property
    def wrong(self) -> Array:
        return self._of_pairs([~np.eye(size, dtype=bool) for size in self.shape[-2:]])

    def figures(self) -> Array:
        """Return the costs, the errors, the rates and the usage, shape (4, 2)."""
        updates = PAIRS.T @ self._by_state(self.chances)
        return np.array([self.costs, self.wrong, updates, self.sends]) @ self.shares

    def ages(self) -> Array:
        """Return the AoI and the AoII of each source, shape (2, 2)."""
        missed = [(updated == 0)[:, None, None] for updated in PAIRS.T]
        return np.reshape(
            [
                mean_count(self.moves(raises), self.moves(~raises), self.shares)
                for raises in (*missed, *self.wrong[:, self.ends])
            ],
            (2, 2),
        )

    def _by_state(self, amounts: Array) -> Array:
        """Add up each row of amounts over the sources' moves from each state."""
        return np.array([np.bincount(self.origins.ravel(), row.ravel()) for row in amounts])

    def _of_pairs(self, tables: list[Any]) -> Any:
        """Look up each source's table[state, estimate] in each state of the chain."""
        *_, estimate1, estimate2, state1, state2 = np.indices(self.shape, sparse=True)
        found = tables[0][state1, estimate1], tables[1][state2, estimate2]
        return np.array([np.broadcast_to(each, self.shape).ravel() for each in found])
