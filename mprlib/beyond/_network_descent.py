"""A local search for independent sensors, from many starts.

A policy is given by its ``parts``: the share of each sensor's budget that goes to each source.
"""

from functools import partial
from itertools import combinations

import numpy as np
from scipy.optimize import minimize

from .._validation import Array
from ..limits import with_progress
from ._network import Network, chances_of_missing, chances_of_sets, members_of_sets
from ._network_assignment import assignments

CLOSE = 1e-6  # relative: a value this close to the bound ends the search
ASSIGNED, SPREAD, CHOSEN = 2, 4, 14  # starts of each kind
DRAWN, BLOCKS = 2000, 20  # random policies to choose from, which are scored in blocks
SCALE = 50  # the size of the error in a descent, whose steps are too timid at 1


def best_independent(network: Network, bound: float) -> Array:
    """Return the best policy that the descents find, shape (N, M)."""
    starts, error = _starts(network), partial(_error, network)
    best = starts[0]
    for start in with_progress(starts, "descents"):
        if (least := error(best)) <= bound * (1 + CLOSE):
            break
        found = _descend(network, start, least)
        # A descent cannot make sensors trade their sources, so try that at its intensities.
        (traded,) = _best_assignments(network, found.sum(axis=1), 1)
        if error(traded) < error(found) * (1 - CLOSE):
            found = min(traded, _descend(network, traded, least), key=error)
        best = min(best, found, key=error)
    while (least := error(best)) > bound * (1 + CLOSE):
        descents = (_descend(network, start, least) for start in _swaps(network, best))
        best = min([best, *descents], key=error)
        if error(best) >= least * (1 - CLOSE):
            break
    return best * network.budgets[:, None]


def _starts(network: Network) -> list[Array]:
    """Return extreme policies, good random ones, and some that spread every whole budget."""
    (N, M), rng = network._size, np.random.default_rng(0)
    extreme = _best_assignments(network, np.ones(N), ASSIGNED)
    drawn = rng.dirichlet([0.3] * (M + 1), (DRAWN, N))[..., 1:]
    errors = np.concatenate([_error(network, block) for block in np.split(drawn, BLOCKS)])
    return [*extreme, *drawn[errors.argsort()[:CHOSEN]], *rng.dirichlet([1] * M, (SPREAD, N))]


def _swaps(network: Network, parts: Array) -> list[Array]:
    """Return the M best policies in which two sources have changed places."""
    M, swapped = parts.shape[1], []
    for i, j in combinations(range(M), 2):
        order = np.arange(M)
        order[[i, j]] = j, i
        swapped.append(parts[:, order])
    return sorted(swapped, key=partial(_error, network))[:M]


def _error(network: Network, parts: Array) -> Array:
    rates = network._independent_rates(parts * network.budgets[:, None])
    return network._errors(rates).sum(axis=-1)


def _best_assignments(network: Network, spent: Array, count: int) -> Array:
    """Return the best policies in which each sensor is silent, or gives ``spent`` to one source."""
    N, M = network._size
    rates = network._updates(spent * network.budgets)[assignments(N).pairs]
    errors = network._errors(np.outer(rates, np.ones(M)))
    actions, _ = assignments(N).cheapest(errors.T, np.zeros(2**N), count)
    return np.eye(M + 1)[actions, 1:] * spent[:, None]


def _descend(network: Network, start: Array, least: Array) -> Array:
    N, M = network._size
    budgets, totals = network.budgets[:, None], np.eye(N).repeat(M, axis=1)
    unit = least / SCALE

    def error_and_slopes(parts: Array) -> tuple[Array, Array]:
        error, slopes = error_and_gradient(network, parts.reshape(N, M).clip(0, 1) * budgets)
        return error / unit, (slopes * budgets).ravel() / unit

    within_budgets = {"type": "ineq", "fun": lambda x: 1 - totals @ x, "jac": lambda x: -totals}
    found = minimize(
        error_and_slopes,
        start.ravel(),
        jac=True,
        method="SLSQP",
        bounds=[(0, None)] * N * M,
        constraints=within_budgets,
        tol=1e-9 * SCALE,
        options={"maxiter": 300},
    )
    parts = np.where(found.x > 1e-9, found.x, 0).reshape(N, M)
    return parts / np.maximum(parts.sum(axis=1, keepdims=True), 1)


def error_and_gradient(network: Network, sends: Array) -> tuple[Array, Array]:
    """Return the weighted error, and its slope in each chance of sending.

    The rates are affine in the policy of any one sensor k. So their slope in sends[k, j] is what
    they would be if k always sent source j, less what they would be if it were silent.
    """
    N, intensities = len(sends), sends.sum(axis=1)
    sets, is_heard = np.arange(2**N), members_of_sets(N).T
    forced = np.where(np.eye(N), np.array([0, 1])[:, None, None], intensities)
    if_silent, if_sending = chances_of_sets(forced) @ network._decoding  # [k, decoded set]
    by_others = 1 - chances_of_missing(sends).T[sets & ~(2 ** np.arange(N)[:, None])]  # [k, D, i]

    silent = np.einsum("kd,kdi->ki", if_silent, by_others)
    interference = np.einsum("kd,kdi->ki", if_sending, by_others) - silent
    own_packet = np.einsum("kd,kdi->ki", if_sending * is_heard, 1 - by_others)
    rates = (silent[0] + intensities[0] * interference[0] + sends[0] * own_packet[0]).clip(0, 1)

    curves = network._curves
    error, slopes = curves.weight @ curves.error(rates), -curves.scale / curves.D(rates) ** 2
    return error, (interference @ slopes)[:, None] + own_packet * slopes
