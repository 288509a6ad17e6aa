"""The stationary point on a segment, as Theorem 6 and Lemma 4 print it."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._arithmetic import ARRAYS, stack
from ..._validation import ROUNDING, Array, Real, common_shape, frozen, probability
from ...model.evaluation import score
from ...model.scenario import Scenario, require_two_state
from .._search import LAST_STEP, search_split


def _finite_or_inf(theta: Any) -> Real:
    return frozen(np.where(np.isfinite(theta), theta, np.inf))


def dominant_theta(scenario: Scenario, total: ArrayLike) -> Real:
    """Return Theorem 6's θ°: source 1's share at the stationary point on q1 + q2 = ``total``.

    It may lie outside [0, 1], and may be a maximum. It is ``inf`` where the formula has no value.

    Parameters
    ----------
    scenario
        Two two-state sources and their weights. The channel and the budgets play no part.
    total
        The sum of the two update rates, in [0, 1].

    Examples
    --------
    >>> from mprlib import paper_scenario
    >>> round(dominant_theta(paper_scenario(), total=0.85215), 4)
    0.3916
    """
    require_two_state(scenario, "dominant_theta", "solve_independent")
    S = probability("total", total)
    common_shape(scenario=scenario, total=S)
    one, two = (source._curve for source in scenario.sources)
    with np.errstate(all="ignore"):
        eta = np.sqrt(np.divide(two.scale, one.scale))
        numerator = two.mobility + two.correlation * S - eta * one.mobility
        return _finite_or_inf(numerator / (S * (two.correlation + eta * one.correlation)))


def segment_theta(scenario: Scenario, U: ArrayLike, V: ArrayLike) -> Real:
    """Return Lemma 4's θ°: the stationary point of the objective along (1 − θ)U + θV.

    It may lie outside [0, 1], and may be a maximum. It is ``inf`` where the formula has no value.

    Parameters
    ----------
    scenario
        Two two-state sources and their weights. The channel and the budgets play no part.
    U
        The rates at θ = 0, with shape (..., 2).
    V
        The rates at θ = 1, with shape (..., 2), V1 ≤ U1 and V2 ≥ U2.

    Examples
    --------
    >>> from mprlib import paper_scenario
    >>> round(segment_theta(paper_scenario(), U=(0.885, 0), V=(0, 0.885)), 4)  # TDMA's segment
    0.604
    """
    require_two_state(scenario, "segment_theta", "a solver")
    start, end = np.asarray(probability("U", U)), np.asarray(probability("V", V))
    if start.shape[-1:] != (2,) or end.shape[-1:] != (2,):
        raise ValueError(f"U and V must have shape (..., 2), not {start.shape} and {end.shape}")
    common_shape(scenario=scenario, U=start[..., 0], V=end[..., 0])
    L1, L2 = start[..., 0] - end[..., 0], end[..., 1] - start[..., 1]
    L1, L2 = probability("U1 - V1", L1), probability("V2 - U2", L2)
    one, two = (source._curve for source in scenario.sources)
    with np.errstate(all="ignore"):
        eta = np.sqrt(np.divide(L2 * two.scale, L1 * one.scale))
        numerator = eta * one.D(start[..., 0]) - two.D(start[..., 1])
        return _finite_or_inf(numerator / (two.correlation * L2 + eta * one.correlation * L1))


def segment_minimum(scenario: Scenario, U: Array, V: Array) -> tuple[Array, Array]:
    """Return the least value among Lemma 4's candidates, and its θ; or search, if it has none."""
    one, two = (source._curve for source in scenario.sources)
    if not scenario._two_state:
        return search_split(one, two, U, V)[::-1]
    stationary = np.asarray(segment_theta(scenario, U, V))
    # A θ° that only rounding puts at an end stays inside, since a very slow source needs its share.
    inset = LAST_STEP * (abs(stationary - 0.5) < 0.5 + ROUNDING)
    thetas = np.moveaxis(stack(0.0, 1.0, np.clip(stationary, inset, 1 - inset)), -1, 0)
    q1, q2 = (ARRAYS.minimum((1 - thetas) * U[..., i] + thetas * V[..., i], 1) for i in (0, 1))
    values = score(one, two, q1, q2)[0]
    return values.min(axis=0), at_minimum(values, thetas)


def at_minimum(values: Array, entries: Array) -> Array:
    """Return the entries at which ``values`` is least along the first axis."""
    return np.take_along_axis(entries, values.argmin(axis=0)[None], axis=0)[0]
