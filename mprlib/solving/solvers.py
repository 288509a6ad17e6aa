"""The best policy of each class, on a fixed, short list of segments.

For two-state sources, Lemma 4 gives the minimum on each segment, with no grid and no iteration.
For the other kinds, a global search does. Where optima tie, any one of them may be returned.
"""

from collections.abc import Sequence
from functools import cache, partial, reduce

import numpy as np

from .._arithmetic import ARRAYS, FLOATS, Number, Ops, stack
from .._validation import Real, frozen, instance
from ..model.evaluation import Result, evaluate, rates_of, score
from ..model.policy import Policy
from ..model.scenario import Parameters, Scenario
from ..model.source import ErrorCurve
from ._frontiers import POLICY_CLASSES, Mode, PolicyClass, Segment
from ._kernel import Kernel
from ._search import LAST_STEP, require_searchable, search_split, settle

BLOCK = 8192  # scenarios at a time, so that the kernel's buffers stay in the cache
COLUMNS = 14  # the value, two errors, two rates and nine entries of τ


def solve_independent(scenario: Scenario) -> Result:
    """Return the best policy of two sensors that randomise separately (Section III).

    The :class:`Result` is the global optimum. Proposition A puts it on one of five segments, and
    Lemma 4 finds it there. For a :class:`StationarySource` or a :class:`CostCurve`, a search does.

    Parameters
    ----------
    scenario
        The sources, the channel and the budgets; one scenario or a sweep.

    Examples
    --------
    >>> from mprlib import paper_scenario
    >>> best = solve_independent(paper_scenario())
    >>> round(best.value, 4), best.rates
    (0.1966, array([0.3978 , 0.45435]))
    >>> best.policy.u, best.policy.v  # each sensor keeps to one source
    (array([0.35, 0.  , 0.65]), array([0.35, 0.65, 0.  ]))
    """
    return _solve(scenario, POLICY_CLASSES["independent"])


def solve_coordinated(scenario: Scenario) -> Result:
    """Return the best policy of a scheduler that draws the joint action (Section VI).

    The :class:`Result` is the global optimum, by Lemma 4 on each edge of Proposition B's frontier.

    Parameters
    ----------
    scenario
        The sources, the channel and the budgets; one scenario or a sweep.

    Examples
    --------
    >>> from mprlib import paper_scenario
    >>> best = solve_coordinated(paper_scenario())
    >>> round(best.value, 4), best.rates.round(4)
    (0.1793, array([0.375, 0.558]))
    """
    return _solve(scenario, POLICY_CLASSES["coordinated"])


def solve_tdma(scenario: Scenario) -> Result:
    """Return the best coordinated policy in which the sensors never overlap (Section VIII).

    The :class:`Result` is the global optimum, by Lemma 4 on the one edge of the TDMA frontier.

    Parameters
    ----------
    scenario
        The sources, the channel and the budgets; one scenario or a sweep.

    Examples
    --------
    >>> from mprlib import paper_scenario
    >>> budgets = [0.2, 0.5, 0.65]
    >>> solve_tdma(paper_scenario().replace(budgets=(budgets, budgets))).value.round(4)
    array([0.3125, 0.1922, 0.1891])
    """
    return _solve(scenario, POLICY_CLASSES["TDMA"])


def uniform_baseline(scenario: Scenario) -> Result:
    """Return the :class:`Result` of giving each source half of each budget (Section VIII).

    Parameters
    ----------
    scenario
        The sources, the channel and the budgets; one scenario or a sweep.

    Examples
    --------
    >>> from mprlib import paper_scenario
    >>> baseline = uniform_baseline(paper_scenario())
    >>> round(baseline.value, 4), baseline.policy.u
    (0.2103, array([0.35 , 0.325, 0.325]))
    """
    instance("scenario", scenario, Scenario)
    half1, half2 = (budget / 2 for budget in scenario.budgets)
    return evaluate(scenario, Policy.independent(half1, half1, half2, half2))


def compare(scenario: Scenario) -> dict[str, Result]:
    """Return a dictionary with the :class:`Result` of each of Section VIII's policy classes.

    Parameters
    ----------
    scenario
        The sources, the channel and the budgets; one scenario or a sweep.

    Examples
    --------
    >>> from mprlib import paper_scenario
    >>> {name: round(result.value, 3) for name, result in compare(paper_scenario()).items()}
    {'uniform': 0.21, 'independent': 0.197, 'TDMA': 0.189, 'coordinated': 0.179}
    """
    require_searchable(scenario)
    return {
        "uniform": uniform_baseline(scenario),
        "independent": solve_independent(scenario),
        "TDMA": solve_tdma(scenario),
        "coordinated": solve_coordinated(scenario),
    }


def coordination_gap(scenario: Scenario) -> Real:
    """Return the independent optimum less the coordinated one, never below 0 (Theorem 10).

    Parameters
    ----------
    scenario
        The sources, the channel and the budgets; one scenario or a sweep.

    Examples
    --------
    >>> from mprlib import paper_scenario
    >>> round(coordination_gap(paper_scenario()), 4)
    0.0173
    """
    with np.errstate(invalid="ignore"):  # equal optima may be infinite, or differ in a last digit
        gap = solve_independent(scenario).value - solve_coordinated(scenario).value
    return frozen(np.fmax(gap, 0.0))


def best_split(
    one: ErrorCurve, two: ErrorCurve, segment: Segment, ops: Ops
) -> tuple[Number, Number]:
    """Return the best θ in [0, 1] and the objective there: Lemma 4, with no division by zero."""
    start, end = segment
    length1, length2 = start.q1 - end.q1, end.q2 - start.q2
    # Only rounding can make a length negative.
    root1, root2 = ops.sqrt(abs(length1) * one.scale), ops.sqrt(abs(length2) * two.scale)
    # The slope of the objective has the sign of loss − gain, which is affine in θ.
    loss_start, loss_end = root1 * two.D(start.q2), root1 * two.D(end.q2)
    gain_start, gain_end = root2 * one.D(start.q1), root2 * one.D(end.q1)
    falls, rises = ops.maximum(gain_start - loss_start, 0), ops.maximum(loss_end - gain_end, 0)
    swing = falls + rises
    # With no fall at the start and no rise at the end, the ends themselves are compared.
    either_end = swing <= 0
    end_wins = either_end & (loss_start * loss_end < gain_start * gain_end)
    theta = (falls + ops.flag(end_wins)) / (swing + ops.flag(either_end))
    # A θ just short of 1 must not round to 1, which would starve a very slow source 1.
    theta = ops.minimum(theta, 1 - LAST_STEP * ops.flag(rises > 0))
    q1, q2 = end.q1 + (1 - theta) * length1, start.q2 + theta * length2
    return theta, one.scale * (1 - q1) / one.D(q1) + two.scale * (1 - q2) / two.D(q2)


def _optimum(policy_class: PolicyClass, parameters: Sequence[Number], ops: Ops) -> list[Number]:
    """Return the value, two errors, two rates and nine entries of τ, for two-state sources."""
    given = Parameters(*parameters)
    (one, two), link = given.curves(), given.link()
    segments = policy_class.segments(link, ops)
    splits = [best_split(one, two, segment, ops) for segment in segments]
    joint = policy_class.joint(_best_mode(segments, splits, ops), link)
    # Scoring the policy itself ensures that it achieves what is reported.
    rates = rates_of(joint, link, ops)
    return [*score(one, two, *rates), *rates, *joint]


def _searched(scenario: Scenario, policy_class: PolicyClass) -> Result:
    """Return the optimum where a source has no closed form."""
    require_searchable(scenario)
    one, two = (source._curve for source in scenario.sources)
    link, ops = scenario._link, ARRAYS if scenario.shape else FLOATS
    segments = policy_class.segments(link, ops)
    U, V = np.empty((2, len(segments), *scenario.shape, 2))
    for i, (start, end) in enumerate(segments):
        U[i, ..., 0], U[i, ..., 1], V[i, ..., 0], V[i, ..., 1] = start.q1, start.q2, end.q1, end.q2
    thetas, values = search_split(one, two, U, V, len(segments))
    mode = _best_mode(segments, list(zip(thetas, values, strict=True)), ops)
    joint = stack(*policy_class.joint(mode, link)).reshape(*scenario.shape, 3, 3)
    return settle(scenario, joint, values.min(axis=0))


def _best_mode(segments: list[Segment], splits: list[tuple[Number, Number]], ops: Ops) -> Mode:
    """Return the mode at the best point of all, given each segment's best θ and its value."""
    # The first segment with the least value gets weight 1, and every other gets weight 0.
    least, unclaimed = reduce(ops.minimum, (value for _, value in splits)), 1.0
    mode: Mode = {}
    for (start, end), (theta, value) in zip(segments, splits, strict=True):
        wins = unclaimed * ops.flag(value <= least)
        unclaimed = unclaimed - wins
        at_end = wins * theta
        for corner, weight in ((start, wins - at_end), (end, at_end)):
            for action, share in corner.mode.items():
                part = weight * share
                mode[action] = mode[action] + part if action in mode else part
    return mode


@cache
def _kernel(policy_class: PolicyClass) -> Kernel:
    return Kernel(partial(_optimum, policy_class), len(Parameters._fields))


def _solve(scenario: Scenario, policy_class: PolicyClass) -> Result:
    instance("scenario", scenario, Scenario)
    shape = scenario.shape
    if not scenario._two_state:
        return _searched(scenario, policy_class)
    if not shape:
        table = np.array(_kernel(policy_class).on_floats(*scenario._parameters))
    else:
        flat = [np.broadcast_to(entry, shape).reshape(-1) for entry in scenario._parameters]
        columns = _kernel(policy_class).on_arrays(flat, BLOCK)
        table = columns.T.reshape(*shape, COLUMNS)
    table.setflags(write=False)
    policy = Policy._trusted(table[..., 5:].reshape(*shape, 3, 3))
    value = table[..., 0] if shape else table.item(0)
    return Result(value, table[..., 3:5], table[..., 1:3], policy, scenario)
