"""The global minimum along a segment, for curves that have no closed form.

The objective may have several local minima. Branch and bound keeps every stretch of the segment
until a lower bound shows that it holds nothing better. A CostCurve has only a weak bound, which
prunes nothing where the objective is flat. So once its stretches are short, their bend is estimated
from the samples, and only the most promising are followed.

Whatever the costs, no policy beats the answer by more than TOLERANCE of it, or than the smaller of
the two weighted costs' changes over one stretch of the length SHORT.

A cost may step down at a rate that can only just be reached, as when two required rates add up to
all that the channel carries. Rounding must not decide that. So the search raises every rate by
REACH, and ``settle`` raises the policy likewise if it would otherwise fall short of the step.
"""

from operator import itemgetter
from typing import Any

import numpy as np

from .._validation import Array, instance
from ..limits import enforce_sweep, with_progress
from ..model._cost import SampledCurve
from ..model.evaluation import Curve, Result, evaluate
from ..model.policy import Policy
from ..model.scenario import Scenario

TOLERANCE = 1e-10  # relative; a stretch is dropped if it holds nothing better by more
LAST_STEP = 2.0**-53  # from 1 down to the next float
REACH = 1e-13  # relative; more than a rate can lose to rounding
PIECES, SAMPLED_PIECES = 4, 64  # that a stretch is cut into
BLOCK, SAMPLED_BLOCK = 1024, 32  # scenarios at a time
SHORT, FOLLOWED = 2.0**-12, 16  # of a segment's stretches that are this short, so many are kept


def require_searchable(scenario: Scenario) -> None:
    """Refuse a sweep that needs too many searches, before any work is done on it."""
    instance("scenario", scenario, Scenario)
    if not scenario._two_state:
        enforce_sweep(scenario.shape, "SEARCHES")


def search_split(
    one: Curve, two: Curve, U: Array, V: Array, rivals: int = 1
) -> tuple[Array, Array]:
    """Return the best θ on (1 − θ)U + θV and the objective there, where U1 ≥ V1 and U2 ≤ V2.

    If the first axis holds ``rivals`` segments of one scenario, a segment is given up once it
    cannot be the best of them.
    """
    swept = [field.shape for field in (*one, *two) if isinstance(field, np.ndarray)]
    shape = np.broadcast_shapes(U.shape[:-1], V.shape[:-1], *swept)
    ends = np.empty((*shape, 4))
    ends[..., :2], ends[..., 2:] = U * (1 + REACH), V * (1 + REACH)
    ends = ends.reshape(-1, 4)
    curves = [_each(curve, lambda x: np.broadcast_to(x, shape).reshape(-1)) for curve in (one, two)]
    sampled = isinstance(one, SampledCurve) or isinstance(two, SampledCurve)
    block = SAMPLED_BLOCK if sampled else BLOCK
    found, segments = np.empty((2, len(ends))), np.arange(len(ends)).reshape(rivals, -1).T
    for offset in with_progress(range(0, len(segments), block), "blocks"):
        rows = segments[offset : offset + block].reshape(-1)
        part = [_each(curve, itemgetter(rows)) for curve in curves]
        found[:, rows] = _search(part, ends[rows], rivals, sampled)
    return found[0].reshape(shape), found[1].reshape(shape)


def settle(scenario: Scenario, joint: Array, promised: Array) -> Result:
    """Return the result of the policy at a point for which a search has promised this value."""
    result = evaluate(scenario, Policy._trusted(joint))
    short = np.asarray(result.value > promised + TOLERANCE * abs(promised))
    if not short.any():
        return result
    return evaluate(scenario, Policy._trusted(joint * (1 + 2 * REACH * short[..., None, None])))


def _each(curve: Any, change: Any) -> Curve:
    """Apply ``change`` to the fields that differ within a sweep."""
    return curve._make(change(field) if isinstance(field, np.ndarray) else field for field in curve)


def _search(curves: list[Curve], ends: Array, rivals: int, sampled: bool) -> tuple[Array, Array]:
    size, pieces = len(ends), SAMPLED_PIECES if sampled else PIECES
    best, least = np.zeros(size), np.full(size, np.inf)

    def visit(owners: Any, theta: Array) -> tuple[list[Any], Array]:
        """Keep the best of these points. Return each source's curve, rates and terms, and sums."""
        U1, U2, V1, V2 = ends[owners].T[..., None]
        q1, q2 = (V1 + (1 - theta) * (U1 - V1)).clip(0, 1), (U2 + theta * (V2 - U2)).clip(0, 1)
        one, two = (_each(curve, lambda field: field[owners, None]) for curve in curves)
        rising, falling = one.weight * one.error(q1), two.weight * two.error(q2)
        values = rising + falling
        lowest, before = values.min(axis=1), least[owners]
        np.minimum.at(least, owners, lowest)
        wins = (lowest < before) & (lowest == least[owners])
        best[owners[wins]] = theta[wins, values[wins].argmin(axis=1)]
        return [(one, q1, rising), (two, q2, falling)], values

    owners, starts, width = np.arange(size), np.zeros(size), 1.0
    while owners.size and width > LAST_STEP:
        width /= pieces
        theta = starts[:, None] + width * np.arange(pieces + 1)
        ((one, q1, rising), (two, q2, falling)), values = visit(owners, theta)
        # Two lower bounds on each stretch: each term is monotone, and the sum sags only so far.
        bound = rising[:, :-1] + falling[:, 1:]
        with np.errstate(invalid="ignore", over="ignore"):
            if not sampled:
                sag = one.weight * one.bend(q1[:, 1:], q1[:, :-1]) * np.diff(q1) ** 2 / 8
                sag += two.weight * two.bend(q2[:, :-1], q2[:, 1:]) * np.diff(q2) ** 2 / 8
            else:
                sag = _roughness(rising) + _roughness(falling) if width <= SHORT else np.inf
            bound = np.fmax(bound, np.minimum(values[:, :-1], values[:, 1:]) - sag)
        record = least.reshape(-1, rivals).min(axis=1)[owners // rivals, None]
        rows, cuts = np.nonzero(bound < record * (1 - TOLERANCE * np.sign(record)))
        if sampled and width <= SHORT:
            kept = _lowest_of_each(owners[rows], bound[rows, cuts])
            rows, cuts = rows[kept], cuts[kept]
        owners, starts = owners[rows], theta[rows, cuts]
    if sampled:
        return best, least

    # The value is settled, but θ has half as many digits. The vertex of a parabola adds some.
    owners, step = np.arange(size), 1e-5
    centre = np.clip(best, step, 1 - step)
    left, middle, right = visit(owners, centre[:, None] + [-step, 0, step])[1].T
    bend = left - 2 * middle + right
    vertex = centre + step * (left - right) / np.where(bend > 0, 2 * bend, np.inf)
    visit(owners, np.clip(vertex, 0, 1)[:, None])
    return best, least


def _roughness(terms: Array) -> Array:
    """Return each row's largest second difference, in which a step or a bend shows."""
    return abs(terms[:, :-2] - 2 * terms[:, 1:-1] + terms[:, 2:]).max(axis=1, keepdims=True)


def _lowest_of_each(owners: Any, bounds: Array) -> Any:
    """Return the places of each segment's FOLLOWED lowest bounds, where ``owners`` is sorted."""
    rank = np.arange(owners.size) - np.searchsorted(owners, owners)
    return np.lexsort((bounds, owners))[rank < FOLLOWED]
