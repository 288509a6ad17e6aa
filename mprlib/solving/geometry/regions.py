"""The outer boundary of each policy class's region."""

import itertools

import numpy as np

from ..._arithmetic import ARRAYS, stack
from ..._validation import Array, instance, one_of
from ...model.scenario import Scenario, require_single
from .._frontiers import POLICY_CLASSES


def segments(scenario: Scenario, policy_class: str = "independent") -> Array:
    """Return the achievable segments that the solver of a class compares.

    The shape is (..., segment, end, 2), and the first end has the larger q1. By Propositions A and
    B, every pair of rates that the class reaches is matched or dominated on one of them.

    Parameters
    ----------
    scenario
        The channel and the budgets, in one scenario or a sweep. The sources play no part.
    policy_class
        ``"independent"`` (five segments), ``"coordinated"`` (four) or ``"TDMA"`` (one).

    Examples
    --------
    >>> from mprlib import paper_scenario
    >>> segments(paper_scenario(), "TDMA")
    array([[[0.885, 0.   ],
            [0.   , 0.885]]])
    """
    instance("scenario", scenario, Scenario)
    one_of("policy_class", policy_class, POLICY_CLASSES)
    found = POLICY_CLASSES[policy_class].segments(scenario._link, ARRAYS)
    flat = stack(*(rate for segment in found for end in segment for rate in (end.q1, end.q2)))
    flat = np.broadcast_to(flat, (*scenario.shape, 4 * len(found)))
    return flat.reshape(*scenario.shape, len(found), 2, 2)


def frontier(scenario: Scenario, policy_class: str = "independent") -> Array:
    """Return the corners of a region's outer boundary, from the q2 axis to the q1 axis.

    The shape is (corner, 2). The region is all that lies between this line and the axes. By
    Theorem 3 the optimum is on the line, which is the upper envelope of :func:`segments`.

    Parameters
    ----------
    scenario
        The channel and the budgets; one scenario, not a sweep.
    policy_class
        ``"independent"``, ``"coordinated"`` or ``"TDMA"``.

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
