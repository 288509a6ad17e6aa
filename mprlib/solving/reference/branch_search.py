"""The four-branch search of Section V."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..._validation import count, probability
from ...limits import enforce
from ...model.evaluation import Result, evaluate
from ...model.policy import Policy
from ...model.scenario import Scenario
from .._search import require_searchable, settle
from ..geometry.branches import BRANCHES, branch_budgets, branch_points, branch_policy
from .theta import at_minimum, segment_minimum

ZOOMS = 4  # rounds of the search over the outer intensity


def branch_optimum(scenario: Scenario, branch: str, intensity: ArrayLike) -> Result:
    """Return the best :class:`Result` on a branch at a fixed intensity (Lemmas 3 and 4).

    Its value is the paper's Φ.

    Parameters
    ----------
    scenario
        The sources, the channel and the budgets; one scenario or a sweep.
    branch
        ``"p=1"`` or ``"p=0"`` if sensor 1 keeps to source 1 or to source 2; ``"q=1"`` or ``"q=0"``
        if sensor 2 does.
    intensity
        How often the sensor that keeps to one source sends, from 0 to its budget.

    Examples
    --------
    >>> from mprlib import paper_scenario
    >>> branch_optimum(paper_scenario(), "p=0", intensity=[0.3, 0.65]).value.round(4)
    array([0.2384, 0.1966])
    """
    require_searchable(scenario)
    points = branch_points(scenario, branch, intensity)
    if branch.endswith("1"):
        least, toward_B = segment_minimum(scenario, points.A, points.B)
    else:
        least, toward_A = segment_minimum(scenario, points.B, points.A)
        toward_B = 1 - toward_A
    limit, budget = branch_budgets(scenario, branch)
    fixed = np.minimum(probability("intensity", intensity), limit)
    joins_in = (points.A > points.P0).any(axis=-1)  # at A, the free sensor may be silent
    same, other = budget * (1 - toward_B) * joins_in, budget * toward_B
    free = (same, other) if branch.endswith("1") else (other, same)
    return settle(scenario, branch_policy(branch, fixed, *free).joint, least)


def four_branch_search(scenario: Scenario, points: int = 65) -> Result:
    """Return the best :class:`Result` on Section V's four branches, which suffice by Theorem 7.

    The paper leaves open how to search the outer intensity. Here a grid closes in on its best
    point four times.

    Parameters
    ----------
    scenario
        The sources, the channel and the budgets; one scenario or a sweep.
    points
        The number of intensities in the grid; at least 4.

    Examples
    --------
    >>> from mprlib import paper_scenario
    >>> round(four_branch_search(paper_scenario()).value, 4)
    0.1966
    """
    require_searchable(scenario)
    size = count("points", points, least=4)
    scenarios = math.prod(scenario.shape)
    enforce(
        "SCENARIOS" if scenario._two_state else "SEARCHES",
        scenarios * size,
        f"the grid of {size:,} points for each of {scenarios:,} scenarios",
        "Use fewer points, or take the sweep in parts",
    )
    found = []
    for branch in BRANCHES:
        limit = np.broadcast_to(branch_budgets(scenario, branch)[0], scenario.shape)
        low, high = 0 * limit, limit
        for _ in range(ZOOMS):
            grid = np.linspace(low, high, size)
            best = at_minimum(np.asarray(branch_optimum(scenario, branch, grid).value), grid)
            step = (high - low) / (size - 1)
            low, high = np.maximum(best - step, 0), np.minimum(best + step, limit)
        found.append(branch_optimum(scenario, branch, best))
    values = np.array([result.value for result in found])[..., None, None]
    joints = np.array([result.policy.joint for result in found])
    return evaluate(scenario, Policy._trusted(at_minimum(values, joints)))
