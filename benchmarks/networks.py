"""Networks, beside general solvers that are handed the same problem."""

from collections.abc import Callable
from functools import partial
from typing import Any

import cvxpy as cp
import numpy as np
from scipy.optimize import LinearConstraint, minimize

import mprlib as mpr
from mprlib.beyond import Network, solve_network
from mprlib.beyond._network import action_rates

from .report import duration, note, target, timed

STARTS = 20  # of the peer for independent sensors


def random_network(N: int, M: int) -> Network:
    """Return sources with convex errors, on a channel that each further sender makes worse."""
    rng = np.random.default_rng([N, M])
    sources = [mpr.Source(*row) for row in rng.uniform([0.02, 0.02, 0.5], [0.45, 0.45, 2], (M, 3))]
    alone = rng.uniform(0.7, 1, N)

    def channel(senders: tuple[int, ...]) -> Any:
        return alone[list(senders)] * 0.6 ** (len(senders) - 1)

    return Network(sources, rng.uniform(0.1, 0.6, N), channel)


def descents(network: Network) -> float:
    """Run SciPy's SLSQP from random policies. It gets our own fast rates, and no gradient."""
    N, M = network._size

    def error(sends: Any) -> Any:
        return network._errors(network._independent_rates(sends.reshape(N, M))).sum()

    budgets = LinearConstraint(np.eye(N).repeat(M, axis=1), ub=network.budgets)
    descend = partial(minimize, error, bounds=[(0, 1)] * N * M, constraints=budgets, tol=1e-11)
    parts = np.random.default_rng(0).dirichlet([1] * M, (STARTS, N))
    budget = network.budgets[:, None]
    ends = (descend(start.ravel()).x.reshape(N, M).clip(0) for start in parts * budget)
    # SLSQP can stop outside the budgets, so each answer is pulled back before it is scored.
    return min(error(x / np.maximum(x.sum(axis=1, keepdims=True) / budget, 1)) for x in ends)


def convex_program(network: Network) -> float:
    """Give CVXPY a share for each joint action. It writes E(q) as K (1 / D(q) − 1) / λ."""
    N, M = network._size
    actions = np.indices([M + 1] * N).reshape(N, -1).T
    shares = cp.Variable(len(actions), nonneg=True)
    rates = action_rates(network._updates(), actions, M).T @ shares
    curves = enumerate(source._curve for source in network.sources)
    error = sum(c.scale / c.correlation * (cp.inv_pos(c.D(rates[i])) - 1) for i, c in curves)
    rules = [cp.sum(shares) == 1, (actions > 0).T @ shares <= network.budgets]
    return cp.Problem(cp.Minimize(error), rules).solve(cp.CLARABEL)


def race(policy_class: str, peer: Callable[[Network], float], N: int, M: int) -> list[bool]:
    network, name = random_network(N, M), f"{policy_class}, {N} × {M}"
    ours, seconds = timed(partial(solve_network, network, policy_class))
    theirs, peer_seconds = timed(partial(peer, network))
    gap = 1 - ours.lower_bound / ours.value
    note(name.capitalize(), f"{duration(seconds)} against {duration(peer_seconds)}; gap {gap:.0e}")
    return [
        target(f"Times faster, {name}", peer_seconds / seconds, least=2),
        target(f"Our error above the peer's, {name}", ours.value / theirs - 1, most=1e-6),
    ]


def run() -> list[bool]:
    # Our worst case: the lower bound, which the peer does not give, is much of a small search.
    small = random_network(3, 2)
    ratio = timed(partial(descents, small))[1] / timed(partial(solve_network, small))[1]
    note("Times faster, independent, 3 × 2", f"{ratio:.3g}")
    races = [race("independent", descents, N, M) for N, M in [(5, 5), (8, 3), (8, 8)]]
    races += [race("coordinated", convex_program, N, M) for N, M in [(5, 5), (8, 3), (6, 6)]]
    return [met for each in races for met in each]
