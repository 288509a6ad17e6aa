"""From a mixture of deterministic plans to the tables that a scheduler plays.

If each action is drawn in proportion to its share of the mixture in the case at hand, the chain has
the mixture's shares. That needs plans that have states in common. Plans that never meet must take
turns instead, each for a long stretch.
"""

from typing import Any, NamedTuple

import numpy as np

from .._finite_chain import FiniteChain
from .._validation import Array
from ._evaluation import PAIRS, sizes_of
from ._process import Plan, Process

SAME = 1e-9  # relative; fixed estimates whose costs are closer than this are equally good


class Stretch(NamedTuple):
    """A part of the time in which one table is played."""

    share: float
    table: Array  # [e, x, action]: the chance of each action in each case
    states: Array  # [e, x]: the long-run share of each state


def stretches_of(
    process: Process, sources: list[FiniteChain], plans: list[Plan], weights: Array
) -> list[Stretch]:
    """Return one stretch with the mixture's shares, or one for each plan if they never meet."""
    slot, sizes = process.slot, sizes_of(sources)
    # Rounding can leave a trace of a share in a state that the plan never comes back to.
    states = np.array([plan.shares * process.classes(plan.actions)[1] for plan in plans])
    cases = slot.cases(states)[..., None] * np.eye(9)[[plan.actions for plan in plans]]

    starved = cases.sum(axis=(1, 2)) @ process.law @ PAIRS == 0
    for i, source in enumerate(sources):
        # These are views, with an axis for the plan and one for this source's estimate.
        views = [x.reshape(len(plans), *sizes, -1).swapaxes(1, 1 + i) for x in (states, cases)]
        _share_one_guess(source, starved[:, i], *views)

    visited = states.reshape(len(plans), -1) > 0
    meet = visited @ visited.T
    groups = [weights] if (meet @ meet).all() else np.diag(weights)
    return [_stretch(process, group, states, cases) for group in groups]


def _share_one_guess(source: FiniteChain, starved: Any, states: Array, cases: Array) -> None:
    """Move the estimate that some plans never update to one best guess, which the others visit.

    A symmetric source has several best guesses, and plans that chose differently would never meet.
    """
    costs = source.shares @ source.costs
    visits = states[~starved].sum(axis=(0, 2, 3))
    guess = np.where(costs <= (1 + SAME) * costs.min(), visits, -1).argmax()
    for shares in (states, cases):
        whole = shares[starved].sum(axis=1)
        shares[starved] = 0
        shares[starved, guess] = whole


def _stretch(process: Process, weights: Array, states: Array, cases: Array) -> Stretch:
    """Act in proportion to the shares, and steer from a case with none towards the others."""
    shares = np.tensordot(weights, cases, 1)
    seen = shares.any(axis=-1)
    table = np.eye(9)[process.steered(np.zeros(seen.shape, int), seen)]
    table[seen] = shares[seen] / shares[seen].sum(axis=-1, keepdims=True)
    return Stretch(weights.sum(), table, np.tensordot(weights / weights.sum(), states, 1))


def joined(phases: list[tuple[Any, list[Stretch]]]) -> tuple[Array, list[Array]]:
    """Return shares of the time, and a table for each that covers all phases of the sources.

    Each phase is given as a mark on its pairs of states, with its own stretches.
    """
    changes = [np.cumsum([stretch.share for stretch in own[:-1]]) for _, own in phases]
    times = np.unique(np.concatenate([[0, 1], *changes]))
    tables = []
    for time in times[:-1]:
        table = np.zeros_like(phases[0][1][0].table)
        for (pairs, own), own_changes in zip(phases, changes, strict=True):
            table[:, pairs] = own[own_changes.searchsorted(time, "right")].table[:, pairs]
        tables.append(table)
    return np.diff(times), tables
