"""The four branches of Section V, and the appendix's points on each."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._record import Record
from ..._validation import Array, Real, common_shape, frozen, instance, one_of, probability, within
from ...model.evaluation import update_rates
from ...model.policy import Policy
from ...model.scenario import Scenario

BRANCHES = ("p=1", "p=0", "q=1", "q=0")


class BranchPoints(Record):
    """The appendix's points on one branch, each of shape (..., 2).

    Attributes
    ----------
    P0
        The rates when the free sensor is silent.
    P1
        The rates when it spends its budget on source 1.
    P2
        The rates when it spends its budget on source 2.
    A
        The further out of the two that lie on an axis.
    B
        The third.

    Examples
    --------
    >>> from mprlib import paper_scenario
    >>> points = branch_points(paper_scenario(), "p=1", intensity=0.5)
    >>> points.P0, points.A
    (array([0.46, 0.  ]), array([0.68425, 0.     ]))
    """

    P0: Array
    P1: Array
    P2: Array
    A: Array
    B: Array


def branch_policy(branch: str, intensity: Any, free1: Any, free2: Any) -> Policy:
    """Return the policy on a branch, where the free sensor plays (free1, free2)."""
    fixed = (intensity, 0.0) if branch.endswith("1") else (0.0, intensity)
    if branch.startswith("p"):
        return Policy.independent(fixed[0], fixed[1], free1, free2)
    return Policy.independent(free1, free2, *fixed)


def branch_budgets(scenario: Scenario, branch: str) -> tuple[Real, Real]:
    """Return the budget of the sensor that keeps to one source, then that of the free sensor."""
    instance("scenario", scenario, Scenario)
    one_of("branch", branch, BRANCHES)
    one, two = scenario.budgets
    return (one, two) if branch.startswith("p") else (two, one)


def branch_points(scenario: Scenario, branch: str, intensity: ArrayLike) -> BranchPoints:
    """Return the :class:`BranchPoints` of Lemmas 7 and 3: P0, P1, P2, A and B on one branch.

    Parameters
    ----------
    scenario
        The channel and the budgets, in one scenario or a sweep. The sources play no part.
    branch
        ``"p=1"`` or ``"p=0"`` if sensor 1 keeps to source 1 or to source 2; ``"q=1"`` or ``"q=0"``
        if sensor 2 does.
    intensity
        How often the sensor that keeps to one source sends, from 0 to its budget.

    Examples
    --------
    >>> from mprlib import paper_scenario
    >>> branch_points(paper_scenario(), "p=1", intensity=0.65).B
    array([0.45435, 0.3978 ])
    """
    limit, budget = branch_budgets(scenario, branch)
    fixed = probability("intensity", intensity)
    shape = common_shape(scenario=scenario, intensity=fixed)
    fixed = within("intensity", fixed, 0.0, limit, "[0, budget] = [0, {1}]")
    fixed = np.broadcast_to(fixed, shape)
    P0, P1, P2 = (
        frozen(update_rates(scenario.channel, branch_policy(branch, fixed, *vertex)))
        for vertex in ((0.0, 0.0), (budget, 0.0), (0.0, budget))
    )
    same_source, other_source = (P1, P2) if branch.endswith("1") else (P2, P1)
    return BranchPoints(P0, P1, P2, A=frozen(np.maximum(P0, same_source)), B=other_source)
