"""From a policy to its update rates and its weighted error (Sections III and VI)."""

from collections.abc import Sequence
from dataclasses import KW_ONLY
from functools import cached_property
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._arithmetic import ARRAYS, Number, Ops, stack
from .._record import Record
from .._validation import ROUNDING, SINGLE, Array, Real, common_shape, frozen, instance
from ..limits import enforce_sweep
from ..measured._curve import StationaryCurve
from ..measured.stationary import StationarySource
from ._ages import age, incorrect_age
from ._cost import SampledCurve
from .channel import Channel
from .policy import Policy
from .scenario import Link, Scenario, _paired_shape
from .source import ErrorCurve

Curve: TypeAlias = ErrorCurve | StationaryCurve | SampledCurve


class Result(Record):
    """A policy and what it achieves. Every solver returns one.

    Attributes
    ----------
    value
        The weighted error w1·E1 + w2·E2, or the weighted cost of sources that have costs.
    rates
        Shape (..., 2): the update probabilities q1 and q2.
    errors
        Shape (..., 2): the unweighted errors E1 and E2, or the cost of a :class:`CostCurve`.
    policy
        The :class:`Policy` or the rule that achieves them. A sweep has an array of rules.
    scenario
        The :class:`Scenario` in which it does.
    lower_bound
        A value that no policy of the class can beat, from a solver that gives one; otherwise None.

    Examples
    --------
    >>> from mprlib import paper_scenario, solve_tdma
    >>> best = solve_tdma(paper_scenario())
    >>> best.usage, best.age.round(3), best.incorrect_age.round(3)
    (array([0.65, 0.35]), array([1.853, 0.871]), array([0.387, 0.237]))
    """

    value: Real
    rates: Array
    errors: Array
    policy: Any
    scenario: Scenario
    _: KW_ONLY
    lower_bound: Real | None = None

    _printed = ("value", "rates", "errors", "starved", "feasible", "policy")
    _figures: ClassVar[tuple[str, ...]] = ("value", "rates", "errors", "usage", "lower_bound")

    def __post_init__(self) -> None:
        for i, source in enumerate(self.scenario.sources):
            if isinstance(source, StationarySource):
                source._require_support(self.rates[..., i])

    @cached_property
    def usage(self) -> Array:
        """The fraction of slots in which each sensor sends, shape (..., 2)."""
        return frozen(self.policy.usage)

    @property
    def age(self) -> Array:
        """The AoI, or mean number of slots since each source's last update; shape (..., 2).

        It counts 0 in a slot with an update, and is infinite for a starved source.
        """
        return self._ages[0]

    @property
    def incorrect_age(self) -> Array:
        """The AoII, or mean number of slots since each estimate was last right; shape (..., 2).

        It is NaN for a record or a :class:`CostCurve`, which has no transition matrix.
        """
        return self._ages[1]

    @cached_property
    def _ages(self) -> tuple[Array, Array]:
        sources = enumerate(self.scenario.sources)
        incorrect = stack(*(incorrect_age(source, self.rates[..., i]) for i, source in sources))
        return frozen(age(self.rates)), frozen(incorrect)

    @property
    def starved(self) -> NDArray[np.bool_]:
        """True where a source is never updated, so that Remark 1 applies; shape (..., 2)."""
        return self.rates == 0

    @property
    def feasible(self) -> bool | NDArray[np.bool_]:
        """Whether the policy keeps to every budget. A solver's policy always does."""
        within = self.usage <= stack(*self.scenario.budgets) * (1 + SINGLE) + ROUNDING
        return frozen(within.all(axis=-1))

    def _shown(self) -> dict[str, Any]:
        return {name: value for name, value in super()._shown().items() if value is not None}


def rates_of(joint: Sequence[Number], link: Link | Channel, ops: Ops) -> tuple[Number, Number]:
    """Return (q1, q2) for the nine entries of τ, listed row by row."""
    _, t01, t02, t10, t11, t12, t20, t21, t22 = joint
    q1 = link.s1 * t10 + link.s2 * t01 + link.c * t11 + link.a * t12 + link.b * t21
    q2 = link.s1 * t20 + link.s2 * t02 + link.c * t22 + link.b * t12 + link.a * t21
    # Rounding can carry a sum past 1, which would make the error negative.
    return ops.minimum(q1, 1), ops.minimum(q2, 1)


def score(one: Curve, two: Curve, q1: Number, q2: Number) -> tuple[Number, ...]:
    """Return the weighted error, E1 and E2."""
    error1, error2 = one.error(q1), two.error(q2)
    return one.weight * error1 + two.weight * error2, error1, error2


def update_rates(channel: Channel, policy: Policy) -> Array:
    """Return the update probabilities (q1, q2) of any policy, shape (..., 2) (Section VI).

    Parameters
    ----------
    channel
        The decoding probabilities.
    policy
        What the sensors do. It broadcasts with the channel.

    Examples
    --------
    >>> update_rates(Channel(0.9, 0.8, 0.6, 0.5), Policy.independent(u1=1, u2=0, v1=0, v2=0.5))
    array([0.75, 0.25])
    """
    instance("channel", channel, Channel)
    instance("policy", policy, Policy)
    common_shape(channel=channel, policy=policy)
    entries = [policy.joint[..., r, s] for r in range(3) for s in range(3)]
    return stack(*rates_of(entries, channel, ARRAYS))


def evaluate(
    scenario: Scenario, policy: Any, *, first_estimate: tuple[int, int] | None = None
) -> Result:
    """Return the :class:`Result` of ``policy``: its rates, and the errors that they give.

    The errors are Theorem 1's, or Proposition E's for a :class:`StationarySource`. Those of a rule
    come from its Markov chain. A policy that overspends is scored too, and marked infeasible.

    Parameters
    ----------
    scenario
        The sources, the channel and the budgets; one scenario or a sweep.
    policy
        A :class:`Policy`, a :class:`~mprlib.beyond.Rule`, or the ``policy`` of any result for two
        sensors. It broadcasts with the scenario, and so does a list of rules.
    first_estimate
        The receiver's estimate of each source before the first slot. By default each is an old
        report: an independent draw from its source's shares, which gives Remark 1.

    Examples
    --------
    >>> from mprlib import paper_scenario
    >>> result = evaluate(paper_scenario(), Policy.independent(u1=1, u2=0, v1=0, v2=1))
    >>> result.rates, result.feasible
    (array([0.58, 0.5 ]), False)
    """
    shape = _paired_shape(scenario, policy)
    enforce_sweep(shape)
    if first_estimate is not None or not isinstance(policy, Policy):
        from ..beyond._evaluation import evaluate_rule  # only now, since it loads SciPy

        return evaluate_rule(scenario, policy, first_estimate)
    rates = np.broadcast_to(update_rates(scenario.channel, policy), (*shape, 2))
    one, two = (source._curve for source in scenario.sources)
    value, *errors = score(one, two, rates[..., 0], rates[..., 1])
    policy = Policy._trusted(np.broadcast_to(policy.joint, (*shape, 3, 3)))
    return Result(frozen(value), rates, frozen(stack(*errors)), policy, scenario)
