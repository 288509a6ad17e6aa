"""The long run of a finite Markov chain, which may be slow, periodic or split into classes.

A slow chain's small chances are lost in 1 minus the chance of staying, so that is never formed.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from .._validation import Array
from ..measured._chain import _visits

SMALL = 64  # states, up to which dense matrices are quicker
DENSE = 5000  # states, up to which a dense matrix fits in memory
LOST = 1e-8  # the most that rounding may change a total probability of 1


def long_run_shares(moves: Any, start: Array) -> Array:
    """Return the share of time in each state, on average over the first state."""
    if len(start) <= SMALL:
        return start @ _limit(moves.toarray() if sparse.issparse(moves) else moves)
    labels, closed = closed_classes(moves)
    weights = np.bincount(labels[closed], _settled(moves, start, labels, closed), len(start))
    held = np.flatnonzero(weights[labels])
    moves, labels = moves[held][:, held], labels[held]

    # A state's share is in proportion to its visits between two returns to its class's home.
    home = _busiest(moves, labels)
    visits = np.ones(len(held))
    visits[~home] = _visits_within(moves, ~home, moves[home].sum(axis=0))
    shares = np.zeros(len(start))
    shares[held] = weights[labels] * visits / np.bincount(labels, visits)[labels]
    return shares


def mean_count(raises: Any, resets: Any, shares: Array) -> float:
    """Return the mean of a counter that some transitions raise by 1, and the others reset to 0.

    If G holds the transitions that raise it, the mean is the sum of m, where m = (π + m) G.
    """
    held = np.flatnonzero(shares)
    labels, _ = closed_classes(raises + resets)
    exits = resets.sum(axis=1)
    if not np.bincount(labels, exits)[labels[held]].all():
        return np.inf
    inside = np.flatnonzero(np.isin(labels, labels[held]))
    arrivals = (shares @ raises)[inside]
    return float(expected_visits(raises[inside][:, inside], exits[inside], arrivals).sum())


def closed_classes(moves: Any) -> tuple[Any, Any]:
    """Return the label of each state's class, and whether the chain can never leave that class."""
    count, labels = connected_components(moves, connection="strong")
    origins, ends = (labels[states] for states in moves.nonzero())
    return labels, np.bincount(origins[origins != ends], minlength=count)[labels] == 0


def expected_visits(moves: Any, exits: Array, arrivals: Array) -> Array:
    """Solve m = arrivals + m · moves, for a chain that stops with the chances ``exits``."""
    if not len(exits):
        return exits
    if len(exits) > SMALL and (visits := _by_factors(moves, exits, arrivals)) is not None:
        return visits
    if len(exits) > DENSE:
        raise ValueError(
            f"the rule's chain has {len(exits):,} states, and moves too seldom between some of "
            "them to be solved accurately. Use faster sources, or a smaller period or oldest age"
        )
    return arrivals @ _visits(moves.toarray(), exits[:, None])


def _by_factors(moves: Any, exits: Array, arrivals: Array) -> Array | None:
    """Use a sparse LU, and return None if its subtractions lose too many digits."""
    others = moves - sparse.diags_array(moves.diagonal())
    balance = sparse.diags_array(others.sum(axis=1) + exits) - others
    try:
        factors = splu(balance.tocsc(), diag_pivot_thresh=0)
    except RuntimeError:  # a pivot was lost altogether
        return None
    stops = factors.solve(exits)  # the chance of ever stopping, which is 1
    return factors.solve(arrivals, "T") if abs(stops - 1).max() <= LOST else None


def _visits_within(moves: Any, inside: Any, arrivals: Array) -> Array:
    """Return the expected visits to each of a set of states, until the chain leaves that set."""
    rows = moves[inside]
    return expected_visits(rows[:, inside], rows @ (~inside * 1.0), arrivals[inside])


def _settled(moves: Any, start: Array, labels: Any, closed: Any) -> Array:
    """Return chances for the closed states that give each class its chance of being reached."""
    if len(np.unique(labels[closed])) == 1:
        return np.full(closed.sum(), 1 / closed.sum())
    return (start + _visits_within(moves, ~closed, start) @ moves[~closed])[closed]


def _busiest(moves: Any, labels: Any) -> Any:
    """Mark one state of each class that is visited often, since long returns lose digits."""
    crowd = np.ones(len(labels))
    for _ in range(32):
        crowd += crowd @ moves
    order = np.argsort(-crowd, kind="stable")
    marked = np.zeros(len(labels), bool)
    marked[order[np.unique(labels[order], return_index=True)[1]]] = True
    return marked


def _limit(moves: Array) -> Array:
    """Square the lazy chain, which has the same shares and no period, until nothing changes."""
    power, before = (moves + np.eye(len(moves))) / 2, np.zeros_like(moves)
    while (abs(power - before) > 1e-12 * power).any():
        before, power = power, power @ power
        power /= power.sum(axis=1, keepdims=True)
    return power
