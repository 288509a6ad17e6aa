"""Shapes in the plane of update rates (q1, q2): Sections IV and V, and the appendix."""

import itertools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arithmetic import ARRAYS, stack
from ._frontiers import POLICY_CLASSES
from ._record import Record
from ._validation import ROUNDING, Array, Real, common_shape, frozen, instance, probability, require
from .evaluation import update_rates
from .policy import Policy
from .scenario import Link, Scenario, require_single

REGIMES = ("sensor 1", "sensor 2", "cooperative")
BRANCHES = ("p=1", "p=0", "q=1", "q=0")


class Envelope(Record):
    """Theorem 4's bound on q1 + q2 for independent policies.

    Attributes
    ----------
    bound
        The largest of the totals.
    totals
        Shape (..., 3): q1 + q2 for sensor 1 alone, for sensor 2 alone, and for both.
    regime
        ``"sensor 1"``, ``"sensor 2"`` or ``"cooperative"``, whichever reaches the bound first.
    """

    bound: Real
    totals: Array
    regime: Any


def envelope_totals(link: Link) -> tuple[Any, Any, Any]:
    s1, s2, a, b, _, one, two = link
    return s1 * one, s2 * two, s1 * one * (1 - two) + s2 * two * (1 - one) + (a + b) * one * two


def envelope(scenario: Scenario) -> Envelope:
    """Return the total-success envelope and its regime.

    Examples
    --------
    >>> from mprlib import paper_scenario
    >>> envelope(paper_scenario())
    Envelope(bound=0.85215, totals=[0.598, 0.533, 0.85215], regime='cooperative')
    """
    instance("scenario", scenario, Scenario)
    totals = np.broadcast_to(stack(*envelope_totals(scenario._link)), (*scenario.shape, 3))
    bound = totals.max(axis=-1)
    first = np.argmax(totals >= bound[..., None] * (1 - ROUNDING), axis=-1)
    return Envelope(frozen(bound), totals, frozen(np.array(REGIMES)[first]))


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
    if branch not in BRANCHES:
        raise ValueError(f"branch = {branch!r} is not one of {BRANCHES}")
    one, two = scenario.budgets
    return (one, two) if branch.startswith("p") else (two, one)


def branch_points(scenario: Scenario, branch: str, intensity: ArrayLike) -> BranchPoints:
    """Return P0, P1, P2, A and B on the branch ``"p=1"``, ``"p=0"``, ``"q=1"`` or ``"q=0"``.

    ``intensity`` is how often the sensor that keeps to one source sends.
    """
    limit, budget = branch_budgets(scenario, branch)
    fixed = probability("intensity", intensity)
    shape = common_shape(scenario=scenario, intensity=fixed)
    require(fixed <= limit + ROUNDING, "intensity", fixed, "[0, budget] = [0, {}]", limit)
    fixed = np.broadcast_to(fixed, shape)
    P0, P1, P2 = (
        frozen(update_rates(scenario.channel, branch_policy(branch, fixed, *vertex)))
        for vertex in ((0.0, 0.0), (budget, 0.0), (0.0, budget))
    )
    same_source, other_source = (P1, P2) if branch.endswith("1") else (P2, P1)
    return BranchPoints(P0, P1, P2, A=frozen(np.maximum(P0, same_source)), B=other_source)


def segments(scenario: Scenario, policy_class: str = "independent") -> Array:
    """Return the achievable segments that the solver of a class compares.

    The class is ``"independent"`` (five segments), ``"coordinated"`` (four) or ``"TDMA"`` (one).
    The shape is (..., segment, end, 2), and the first end has the larger q1.
    """
    instance("scenario", scenario, Scenario)
    if policy_class not in POLICY_CLASSES:
        raise ValueError(f"policy_class = {policy_class!r} is not one of {tuple(POLICY_CLASSES)}")
    found = POLICY_CLASSES[policy_class].segments(scenario._link, ARRAYS)
    flat = stack(*(rate for segment in found for end in segment for rate in (end.q1, end.q2)))
    flat = np.broadcast_to(flat, (*scenario.shape, 4 * len(found)))
    return flat.reshape(*scenario.shape, len(found), 2, 2)


def frontier(scenario: Scenario, policy_class: str = "independent") -> Array:
    """Return the corners of a region's outer boundary, from the q2 axis to the q1 axis.

    The shape is (corner, 2). The region is all that lies between this line and the axes.

    Examples
    --------
    >>> from mprlib import paper_scenario
    >>> frontier(paper_scenario(), "TDMA")
    array([[0.   , 0.885],
           [0.885, 0.   ]])
    """
    require_single(scenario, "frontier")
    ends = segments(scenario, policy_class)
    # Rounding merges corners that should coincide. Upright segments appear as drops.
    lines = [
        (left[0], right[0], left[1], (right[1] - left[1]) / (right[0] - left[0]))
        for right, left in ends.round(14)
        if right[0] > left[0]
    ]
    stops = {0.0} | {x for line in lines for x in line[:2]}
    for (x0, x1, y0, slope), (u0, u1, v0, other) in itertools.combinations(lines, 2):
        if abs(slope - other) > 1e-12:
            crossing = (v0 - other * u0 - y0 + slope * x0) / (slope - other)
            if max(x0, u0) < crossing < min(x1, u1):
                stops.add(crossing)

    points = [np.array([0.0, ends[..., 1].max()])]
    for x in sorted(stops):
        heights = [(y0 + slope * (x - x0), x1) for x0, x1, y0, slope in lines if x0 <= x <= x1]
        arriving = max((y for y, _ in heights), default=0.0)
        leaving = max((y for y, x1 in heights if x < x1), default=0.0)
        for point in np.array([[x, max(arriving, 0.0)], [x, leaving]]):
            while len(points) > 1 and _collinear(points[-2], points[-1], point):
                points.pop()
            if abs(point - points[-1]).max() > 1e-12:
                points.append(point)
    return np.array(points)


def _collinear(first: Array, middle: Array, last: Array) -> bool:
    (x, y), (u, v) = middle - first, last - first
    return abs(x * v - y * u) <= 1e-12 * np.hypot(u, v)
