"""The paper's own methods, written to be read. :mod:`mprlib.solvers` is the fast way."""

import itertools
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arithmetic import ARRAYS, FLOATS, stack
from ._frontiers import ACTIONS
from ._record import Record
from ._validation import Array, Real, common_shape, count, frozen, instance, probability
from .evaluation import Result, evaluate, rates_of, score
from .geometry import BRANCHES, branch_budgets, branch_points, branch_policy
from .policy import Policy
from .scenario import Link, Scenario, require_single

ZOOMS = 4  # rounds of the search over the outer intensity


def _divide(numerator: Any, denominator: Any, otherwise: float) -> Any:
    """Divide, giving ``otherwise`` where the denominator is zero."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(denominator == 0, otherwise, np.divide(numerator, denominator))


def dominant_theta(scenario: Scenario, total: ArrayLike) -> Real:
    """Return Theorem 6's θ°: source 1's share at the stationary point on q1 + q2 = ``total``.

    It may lie outside [0, 1], and may be a maximum. It is ``inf`` where the formula has no value.
    """
    instance("scenario", scenario, Scenario)
    S = probability("total", total)
    common_shape(scenario=scenario, total=S)
    one, two = (source._curve for source in scenario.sources)
    eta = np.sqrt(two.scale / one.scale)
    numerator = two.mobility + two.correlation * S - eta * one.mobility
    return frozen(_divide(numerator, S * (two.correlation + eta * one.correlation), np.inf))


def segment_theta(scenario: Scenario, U: ArrayLike, V: ArrayLike) -> Real:
    """Return Lemma 4's θ°: the stationary point of the objective along (1 − θ)U + θV.

    ``U`` and ``V`` have shape (..., 2), with U1 ≥ V1 and U2 ≤ V2. The result may lie outside
    [0, 1], and may be a maximum. It is ``inf`` where the formula has no value.
    """
    instance("scenario", scenario, Scenario)
    start, end = np.asarray(probability("U", U)), np.asarray(probability("V", V))
    if start.shape[-1:] != (2,) or end.shape[-1:] != (2,):
        raise ValueError(f"U and V must have shape (..., 2), not {start.shape} and {end.shape}")
    common_shape(scenario=scenario, U=start[..., 0], V=end[..., 0])
    L1, L2 = start[..., 0] - end[..., 0], end[..., 1] - start[..., 1]
    L1, L2 = probability("U1 - V1", L1), probability("V2 - U2", L2)
    one, two = (source._curve for source in scenario.sources)
    with np.errstate(invalid="ignore", over="ignore"):  # an η that overflows has no θ° either
        eta = np.sqrt(_divide(L2 * two.scale, L1 * one.scale, 0.0))
        numerator = eta * one.D(start[..., 0]) - two.D(start[..., 1])
        theta = _divide(numerator, two.correlation * L2 + eta * one.correlation * L1, np.inf)
    return frozen(np.where((eta > 0) & np.isfinite(theta), theta, np.inf))


def _segment_minimum(scenario: Scenario, U: Array, V: Array) -> tuple[Array, Array]:
    """Return the least value among Lemma 4's candidates, and its θ."""
    stationary = np.asarray(segment_theta(scenario, U, V))
    thetas = np.moveaxis(stack(0.0, 1.0, np.clip(stationary, 0, 1)), -1, 0)
    q1, q2 = (ARRAYS.minimum((1 - thetas) * U[..., i] + thetas * V[..., i], 1) for i in (0, 1))
    one, two = (source._curve for source in scenario.sources)
    values = score(one, two, q1, q2)[0]
    return values.min(axis=0), _at_least(values, thetas)


def _at_least(values: Array, entries: Array) -> Array:
    """Return the entries at which ``values`` is least along the first axis."""
    return np.take_along_axis(entries, values.argmin(axis=0)[None], axis=0)[0]


def branch_optimum(scenario: Scenario, branch: str, intensity: ArrayLike) -> Result:
    """Return the best policy on a branch at a fixed intensity; its value is the paper's Φ."""
    points = branch_points(scenario, branch, intensity)
    if branch.endswith("1"):
        toward_B = _segment_minimum(scenario, points.A, points.B)[1]
    else:
        toward_B = 1 - _segment_minimum(scenario, points.B, points.A)[1]
    _, budget = branch_budgets(scenario, branch)
    joins_in = (points.A > points.P0).any(axis=-1)  # at A, the free sensor may be silent
    same, other = budget * (1 - toward_B) * joins_in, budget * toward_B
    free = (same, other) if branch.endswith("1") else (other, same)
    return evaluate(scenario, branch_policy(branch, intensity, *free))


def four_branch_search(scenario: Scenario, points: int = 65) -> Result:
    """Return the independent optimum by the search of Section V.

    The paper leaves open how to search the outer intensity. Here a grid of ``points`` values
    closes in on its best point four times.
    """
    instance("scenario", scenario, Scenario)
    size = count("points", points, least=4)
    found = []
    for branch in BRANCHES:
        limit = np.broadcast_to(branch_budgets(scenario, branch)[0], scenario.shape)
        low, high = 0 * limit, limit
        for _ in range(ZOOMS):
            grid = np.linspace(low, high, size)
            best = _at_least(np.asarray(branch_optimum(scenario, branch, grid).value), grid)
            step = (high - low) / (size - 1)
            low, high = np.maximum(best - step, 0), np.minimum(best + step, limit)
        found.append(branch_optimum(scenario, branch, best))
    values = np.array([result.value for result in found])[..., None, None]
    joints = np.array([result.policy.joint for result in found])
    return evaluate(scenario, Policy(_at_least(values, joints)))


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
    """Return the coordinated optimum of one scenario by Algorithm 1, with what it found on the way.

    Examples
    --------
    >>> from mprlib import paper_scenario
    >>> search = pareto_edge_search(paper_scenario())
    >>> len(search.vertices), round(search.result.value, 10)
    (4, 0.1793205417)
    """
    require_single(scenario, "pareto_edge_search")
    # Read as decimals, 0.1 + 0.7 is 0.8, and rounding adds no false vertex.
    link = Link(*(Fraction(repr(entry)) for entry in scenario._link))
    policy_at = {rates_of(joint, link, FLOATS): joint for joint in _basic_policies(link)}
    corners = _pareto_vertices(list(policy_at))
    vertices = np.array(corners, float)
    edges = np.stack([vertices[:-1], vertices[1:]], axis=1)

    first, second, theta = 0, 0, 0.0
    if len(edges):
        values, thetas = _segment_minimum(scenario, edges[:, 0], edges[:, 1])
        first = int(values.argmin())
        second, theta = first + 1, float(thetas[first])
    U, V = (Policy(np.array(policy_at[corners[i]], float).reshape(3, 3)) for i in (first, second))
    result = evaluate(scenario, Policy((1 - theta) * U.joint + theta * V.joint))
    return EdgeSearch(result, frozen(vertices), frozen(edges), (U, V), theta)
