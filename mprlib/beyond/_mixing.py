"""The cheapest mixture of some plans that keeps to two budgets.

Plan k has the cost F_k and the usage u_k. The weights w solve the linear program

    minimise Σ w_k F_k    with    Σ w_k u_k ≤ Γ,    Σ w_k = 1,    w ≥ 0.

It has three rows, so at most three plans get a weight. Its dual solution is a price for each
sensor's packets, and only a plan that is cheaper at those prices can improve the mixture.

This is the simplex method, written out. The optimisers add a plan and solve again dozens of times.
``linprog`` would take longer over that than all their other work, and would round a slow source's
budget of 1e-7 to about nothing.
"""

from typing import Any, NamedTuple

import numpy as np

from .._validation import Array
from ._evaluation import ACTIONS

SENDS = (ACTIONS > 0).astype(float)  # [action, sensor]
NOISE = 1e-13  # relative; a smaller saving or weight is put down to rounding
PIVOTS = 1000  # far more than three rows ever take
SLACKS = 2  # columns that stand for the unspent budgets, before those of the plans
TILED = np.tile(np.arange(9).reshape(3, 3).T, (2, 2))  # a 3 × 3 matrix's transpose, four times


class Mix(NamedTuple):
    plans: Any  # the indices of those with a weight
    weights: Array
    cost: float
    usage: Array
    prices: Array  # of one packet from each sensor
    basis: tuple[int, ...]


def useful_actions(law: Array, budgets: Array) -> Any:
    """Return the joint actions of the sensors that can be heard and have a budget.

    Those with fewer packets come first, so that the first of equally good actions sends the least.
    """
    alone = law.reshape(3, 3, 4)[[1, 0], [0, 1]]  # the outcomes of each sensor's lone packet
    useless = (alone[:, 1:].sum(axis=1) == 0) | (budgets == 0)
    by_packets = np.argsort(SENDS.sum(axis=1), kind="stable")
    return by_packets[SENDS[by_packets] @ useless == 0]


def best_mix(costs: Array, usage: Array, budgets: Array, start: Mix | None = None) -> Mix:
    """Return the best mixture. Plan 0 is silence, and ``start`` is a mixture of earlier plans."""
    columns = np.zeros((SLACKS + len(costs), 3))
    columns[:SLACKS], columns[SLACKS:, :2], columns[SLACKS:, 2] = np.eye(SLACKS, 3), usage, 1
    totals, objective = np.append(budgets, 1), np.append(np.zeros(SLACKS), costs)
    basis = np.array(start.basis if start else range(3))
    for _ in range(PIVOTS):
        inverse, noise = _inverse(columns[basis])
        weights = np.maximum(totals @ inverse, 0)
        duals, doubts = inverse @ objective[basis], noise @ objective[basis]
        savings = columns @ (duals - doubts) - objective
        entering = savings.argmax()
        if savings[entering] <= 0:
            break
        # The new plan's weight grows until another weight, or a slack, has fallen to 0.
        falls = columns[entering] @ inverse
        falling = np.flatnonzero(falls > columns[entering] @ noise)
        basis[falling[(weights[falling] / falls[falling]).argmin()]] = entering
    else:
        raise RuntimeError("the simplex method went round in a circle")

    used = (basis >= SLACKS) & (weights > totals @ noise)
    plans, weights = basis[used] - SLACKS, weights[used] / weights[used].sum()
    prices = np.where(-duals > doubts, -duals, 0)[:SLACKS]
    cost = float(weights @ costs[plans])
    return Mix(plans, weights, cost, weights @ usage[plans], prices, tuple(basis))


def _inverse(matrix: Array) -> tuple[Array, Array]:
    """Invert a 3 × 3 matrix with no negative entry by Cramer's rule, and bound the rounding."""
    tiled = matrix.take(TILED)
    plus, minus = tiled[1:4, 1:4] * tiled[2:5, 2:5], tiled[1:4, 2:5] * tiled[2:5, 1:4]
    determinant = matrix[0] @ (plus - minus)[:, 0]
    return (plus - minus) / determinant, NOISE * (plus + minus) / abs(determinant)
