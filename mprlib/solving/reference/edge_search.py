"""Algorithm 1: the search along the Pareto edges of the coordinated polygon."""

import itertools
from fractions import Fraction

import numpy as np

from ..._arithmetic import FLOATS
from ..._record import Record
from ..._validation import Array, frozen
from ...model.evaluation import Result, rates_of
from ...model.policy import Policy
from ...model.scenario import Link, Scenario, require_single
from .._frontiers import ACTIONS
from .._search import settle
from .theta import segment_minimum


class EdgeSearch(Record):
    """What Algorithm 1 finds.

    Attributes
    ----------
    result
        The optimum, as any solver reports it.
    vertices
        Shape (vertex, 2): the Pareto vertices, by falling q1.
    edges
        Shape (edge, 2, 2): the Pareto edges, each with the ends U and V.
    modes
        The two Pareto-extreme policies that the optimum mixes; the same twice if the frontier is
        one point.
    theta
        The share of slots given to the second mode.

    Examples
    --------
    >>> from mprlib import paper_scenario
    >>> found = pareto_edge_search(paper_scenario())
    >>> len(found.edges), round(found.theta, 4)
    (3, 0.6445)
    """

    result: Result
    vertices: Array
    edges: Array
    modes: tuple[Policy, Policy]
    theta: float


def _basic_policies(link: Link) -> list[list[Fraction]]:
    """Return the vertices of the set of feasible τ, in exact arithmetic."""
    # Three equations (the total and the two budgets) in nine entries and two slack variables.
    columns = np.array([(1, r > 0, s > 0) for r, s in ACTIONS] + [(0, 1, 0), (0, 0, 1)], float)
    limits = np.array([Fraction(1), link.budget1, link.budget2])
    policies = []
    for basis in itertools.combinations(range(len(columns)), 3):
        matrix = columns[list(basis)].T
        if abs(np.linalg.det(matrix)) > 0.5:  # it is 0 or ±1, so the inverse is whole
            solution = np.linalg.inv(matrix).round().astype(int).astype(object) @ limits
            if min(solution) >= 0:
                entries = dict(zip(basis, solution, strict=True))
                policies.append([entries.get(i, Fraction(0)) for i in range(len(ACTIONS))])
    return policies


def _pareto_vertices(points: list[tuple[Fraction, Fraction]]) -> list[tuple[Fraction, Fraction]]:
    """Return the undominated vertices of the convex hull, by falling q1."""
    hull: list[tuple[Fraction, Fraction]] = []
    for x, y in sorted(points, reverse=True):
        if hull and y <= hull[-1][1]:
            continue
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (x1 - x0) * (y - y0) > (y1 - y0) * (x - x0):
                break
            hull.pop()
        hull.append((x, y))
    return hull


def pareto_edge_search(scenario: Scenario) -> EdgeSearch:
    """Return the :class:`EdgeSearch` of Algorithm 1, the coordinated optimum by Theorem 9.

    Parameters
    ----------
    scenario
        The sources, the channel and the budgets; one scenario, not a sweep.

    Examples
    --------
    >>> from mprlib import paper_scenario
    >>> round(pareto_edge_search(paper_scenario()).result.value, 4)
    0.1793
    """
    require_single(scenario, "pareto_edge_search")
    # Read as decimals, 0.1 + 0.7 is 0.8, and rounding adds no false vertex.
    link = Link(*(Fraction(repr(entry)) for entry in scenario._link))
    policy_at = {rates_of(joint, link, FLOATS): joint for joint in _basic_policies(link)}
    corners = _pareto_vertices(list(policy_at))
    vertices = np.array(corners, float)
    edges = np.stack([vertices[:-1], vertices[1:]], axis=1)

    searched = edges if len(edges) else np.array([[vertices[0]] * 2])  # a frontier of one point
    values, thetas = segment_minimum(scenario, searched[:, 0], searched[:, 1])
    first = int(values.argmin())
    second, theta = min(first + 1, len(edges)), float(thetas[first])
    U, V = (Policy(np.array(policy_at[corners[i]], float).reshape(3, 3)) for i in (first, second))
    result = settle(scenario, (1 - theta) * U.joint + theta * V.joint, values[first])
    return EdgeSearch(result, frozen(vertices), frozen(edges), (U, V), theta)
