"""Two independent sensors that look before they send, each with its own source and chance."""

from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize

from .._validation import Array, frozen
from ..limits import with_progress
from ..model.evaluation import evaluate
from ..model.scenario import Scenario
from ._evaluation import PAIRS, RuleResult, SystemChain, chains_of, sizes_of
from ._markov import SMALL, long_run_shares
from ._rule import Rule, require_small_chain
from ._sweep import sweep

STARTS = [(1, 1), (1, 0.3), (0.3, 1)]  # of the descents, as parts of each sensor's greatest chance
SLACK = 1e-9  # relative: a value that counts as no better, or a usage as within its budget
RAREST = 1e-9  # the least part of its greatest chance with which a sensor still sends


class BaselineResult(RuleResult):
    """The result of :func:`change_aware` or :func:`error_aware`.

    Attributes
    ----------
    reports
        Shape (..., 2): the source that each sensor reports, as 1 or 2.
    chances
        Shape (..., 2): the chance that each sensor sends when the rule says so.

    Examples
    --------
    >>> import mprlib as mpr
    >>> best = change_aware(mpr.paper_scenario().replace(budgets=(0.2, 0.65)))
    >>> best.reports, best.chances.round(4)
    (array([1, 2]), array([0.7479, 1.    ]))
    """

    _: KW_ONLY
    reports: Any
    chances: Array
    _printed = ("value", "errors", "usage", "reports", "chances", "starved")
    _figures = (*RuleResult._figures, "reports", "chances")


def change_aware(scenario: Scenario) -> BaselineResult:
    """Return the best pair of sensors that each send only when their source has just changed.

    Each sensor reports one source, and then sends with a chance of its own. The pairing and the
    chances are the best within the budgets. The sensors need no feedback.

    Parameters
    ----------
    scenario
        Two finite chains, the channel and the budgets; one scenario or a sweep.

    Examples
    --------
    >>> import mprlib as mpr
    >>> round(change_aware(mpr.paper_scenario()).value, 7)
    0.1800262
    """
    return sweep(partial(_best, "last"), scenario)


def error_aware(scenario: Scenario) -> BaselineResult:
    """Return the best pair of sensors that each send only when the receiver's estimate is wrong.

    This is also called semantics-aware sampling, and needs acknowledgements. The pairing and the
    chances are chosen as in :func:`change_aware`.

    Parameters
    ----------
    scenario
        Two finite chains, the channel and the budgets; one scenario or a sweep.

    Examples
    --------
    >>> import mprlib as mpr
    >>> round(error_aware(mpr.paper_scenario()).value, 7)
    0.0702118
    """
    return sweep(partial(_best, "estimate"), scenario)


class _Sensors(NamedTuple):
    """Sensors that may send when their source's state differs from the field ``compared``."""

    compared: str
    reports: tuple[int, int]
    sizes: tuple[int, int]

    def rule(self, chances: Any) -> Rule:
        state1, state2, other1, other2 = np.indices(self.sizes * 2)
        differs = {1: state1 != other1, 2: state2 != other2}
        actions = []
        for source, chance in zip(self.reports, chances, strict=True):
            sends = chance * differs[source][..., None]
            actions.append((1 - sends) * np.eye(3)[0] + sends * np.eye(3)[source])
        return Rule._trusted(np.einsum("...r,...s->...rs", *actions), ("state", self.compared))


def _best(compared: str, scenario: Scenario) -> BaselineResult:
    sizes = sizes_of(chains_of(scenario))
    require_small_chain(sizes, period=1, oldest=0)
    least = np.inf
    for reports in with_progress([(1, 2), (2, 1)], "pairings"):
        sensors = _Sensors(compared, reports, sizes)
        figures, budgets = _figures(scenario, sensors), np.array(scenario.budgets)
        for chances in _candidates(figures, budgets):
            value, usage = figures(*chances)
            if value < least * (1 - SLACK) and (usage <= budgets * (1 + SLACK)).all():
                least, chosen, best = value, sensors, chances
    fields = evaluate(scenario, chosen.rule(best))._fields()
    return BaselineResult(**fields, reports=frozen(chosen.reports), chances=frozen(best))


def _figures(scenario: Scenario, sensors: _Sensors) -> Callable[..., tuple[float, Array]]:
    """Return the value and the usage as a function of the two chances.

    The transitions are linear in each chance, so they mix those at the corners of the unit square.
    """
    corners = [SystemChain(scenario, sensors.rule(corner)) for corner in PAIRS]
    moves = [chain.moves().toarray() if chain.size <= SMALL else chain.moves() for chain in corners]
    always = corners[-1]

    @cache
    def figures(p1: float, p2: float) -> tuple[float, Array]:
        weights = (1 - p1) * (1 - p2), (1 - p1) * p2, p1 * (1 - p2), p1 * p2
        mixed = sum(weight * part for weight, part in zip(weights, moves, strict=True) if weight)
        shares = long_run_shares(mixed, always.start)
        return (always.costs @ shares).sum(), always.sends @ shares * (p1, p2)

    return figures


def _candidates(figures: Callable[..., Any], budgets: Array) -> Iterator[Array]:
    """Yield the chances to compare, the cheapest first.

    A silent sensor is a case apart, since an old report can be better than rare updates.
    """
    greatest = np.array([_greatest_chance(figures, k, budgets[k]) for k in range(2)])
    yield from PAIRS * greatest
    for parts in STARTS if greatest.all() else []:
        yield _descend(figures, budgets, greatest * parts, greatest * RAREST)


def _greatest_chance(figures: Callable[..., Any], sensor: int, budget: float) -> float:
    """Return the chance with which a sensor can afford to send, while the other is silent."""

    def excess(log_chance: float) -> float:
        return np.log(figures(*np.exp(log_chance) * np.eye(2)[sensor])[1][sensor] / budget)

    if not budget or excess(0) <= 0:
        return float(budget > 0)
    return np.exp(brentq(excess, np.log(budget) - SLACK, 0, xtol=SLACK / 1000))


def _descend(figures: Callable[..., Any], budgets: Array, start: Array, least: Array) -> Array:
    """Return a local optimum. The search is on logarithms, since the chances may be tiny."""
    if not (scale := figures(*start)[0]):
        return start

    def chances(logs: Array) -> Array:
        return np.exp(np.minimum(logs, 0))

    def spare(logs: Array) -> Array:
        return np.log(budgets / figures(*chances(logs))[1])

    found = minimize(
        lambda logs: figures(*chances(logs))[0] / scale,
        np.log(start),
        method="SLSQP",
        bounds=[(low, 0) for low in np.log(least)],
        constraints={"type": "ineq", "fun": spare},
        tol=SLACK / 100,
    )
    return chances(found.x)
