"""One instance of the problem, or a whole sweep of them."""

import numbers
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._arithmetic import Number
from .._record import Record
from .._validation import (
    Real,
    common_labels,
    common_shape,
    instance,
    is_sequence,
    pair,
    probability,
)
from ..limits import enforce_sweep
from ..measured.stationary import StationarySource
from ._cost import CostCurve
from .channel import Channel
from .policy import Policy
from .source import ErrorCurve, Source


class Link(NamedTuple):
    """The channel and the budgets, unvalidated: all that the achievable rates depend on."""

    s1: Number
    s2: Number
    a: Number
    b: Number
    c: Number
    budget1: Number
    budget2: Number


class Parameters(NamedTuple):
    """The 13 numbers of a scenario of two-state sources, unvalidated."""

    alpha1: Number
    beta1: Number
    w1: Number
    alpha2: Number
    beta2: Number
    w2: Number
    s1: Number
    s2: Number
    a: Number
    b: Number
    c: Number
    budget1: Number
    budget2: Number

    def curves(self) -> tuple[ErrorCurve, ErrorCurve]:
        return (
            ErrorCurve.of(self.alpha1, self.beta1, self.w1),
            ErrorCurve.of(self.alpha2, self.beta2, self.w2),
        )

    def link(self) -> Link:
        return Link(self.s1, self.s2, self.a, self.b, self.c, self.budget1, self.budget2)

    def scenario(self) -> "Scenario":
        return Scenario(
            (Source(self.alpha1, self.beta1, self.w1), Source(self.alpha2, self.beta2, self.w2)),
            Channel(self.s1, self.s2, self.a, self.b, self.c),
            (self.budget1, self.budget2),
        )


class Scenario(Record):
    """Two sources, a channel and two sampling budgets, whose parameters broadcast together.

    Parameters
    ----------
    sources
        A pair, each a :class:`Source`, a :class:`StationarySource` or a :class:`CostCurve`.
    channel
        The :class:`Channel` that the sensors share.
    budgets
        The pair (Γ1, Γ2): the largest fraction of slots in which each sensor may send.

    Examples
    --------
    >>> sources, channel = (Source(0.1, 0.2), Source(0.05, 0.05)), Channel(0.9, 0.8, 0.6, 0.5)
    >>> Scenario(sources, channel, budgets=([0.2, 0.4, 0.6], 0.7)).shape
    (3,)
    """

    sources: tuple[Any, Any]  # not a union, which would fail every caller's sources[0].alpha
    channel: Channel
    budgets: tuple[Real, Real]

    _digits = 8  # as for a policy, which must keep to the budgets when both are pasted back

    def __init__(
        self,
        sources: Sequence[Source | StationarySource | CostCurve],
        channel: Channel,
        budgets: Sequence[ArrayLike],
    ) -> None:
        source1, source2 = pair("sources", sources)
        for name, source in (("sources[0]", source1), ("sources[1]", source2)):
            if type(source) is not Source:
                _require_source(name, source)
        instance("channel", channel, Channel)
        first, second = pair("budgets", budgets)
        budget1, budget2 = probability("budgets[0]", first), probability("budgets[1]", second)
        shape = common_shape(
            source1=source1, source2=source2, channel=channel, budget1=budget1, budget2=budget2
        )
        if shape:
            enforce_sweep(shape)
            vars(self)["_labels"] = common_labels(
                source1=source1, source2=source2, channel=channel, budget1=first, budget2=second
            )
        vars(self).update(
            sources=(source1, source2), channel=channel, budgets=(budget1, budget2), _shape=shape
        )

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape that all the parameters broadcast to; ``()`` for a single scenario."""
        return vars(self)["_shape"]

    def _at(self, shape: tuple[int, ...], index: tuple[Any, ...]) -> "Scenario":
        """Return one scenario of the sweep, when that is broadcast to ``shape``."""

        def pick(part: Any) -> Any:
            if isinstance(part, tuple):
                return tuple(map(pick, part))
            if not getattr(part, "shape", ()):
                return part
            if isinstance(part, Record):
                return part.replace(**{name: pick(x) for name, x in part._fields().items()})
            return np.broadcast_to(part, shape)[index].item()

        return pick(self)

    @property
    def _two_state(self) -> bool:
        """Whether the closed forms apply."""
        return isinstance(self.sources[0], Source) and isinstance(self.sources[1], Source)

    @property
    def _link(self) -> Link:
        channel = self.channel
        return Link(channel.s1, channel.s2, channel.a, channel.b, channel.c, *self.budgets)

    @property
    def _parameters(self) -> Parameters:
        one, two = self.sources
        return Parameters(
            one.alpha, one.beta, one.weight, two.alpha, two.beta, two.weight, *self._link
        )


def _require_source(name: str, source: Any) -> None:
    """Refuse what is no source, or has an ``rte`` of its own, which the solvers would not call."""
    kind, cure = type(source).__name__, "for a cost of your own, pass CostCurve(cost, weight)"
    if not isinstance(source, Source | StationarySource | CostCurve):
        raise TypeError(f"{name} must be a Source, not a {kind}; {cure}")
    if type(source).rte not in (Source.rte, StationarySource.rte, CostCurve.rte):
        raise TypeError(f"{name} is a {kind}, whose own rte the solvers would ignore; {cure}")


def require_single(scenario: Scenario, caller: str) -> None:
    """Refuse a sweep, for a function whose output differs in size between scenarios."""
    instance("scenario", scenario, Scenario)
    if scenario.shape:
        raise ValueError(f"{caller} takes one scenario, not a sweep of shape {scenario.shape}")


def require_two_state(scenario: Scenario, caller: str, instead: str) -> None:
    """Refuse the other kinds of source, for a function that needs α and β."""
    instance("scenario", scenario, Scenario)
    for i, source in enumerate(scenario.sources):
        if not isinstance(source, Source):
            raise TypeError(
                f"{caller} needs two-state sources, each a Source, but sources[{i}] is a "
                f"{type(source).__name__}; use {instead}"
            )


def policy_at(policy: Any, shape: tuple[int, ...], index: tuple[Any, ...]) -> Any:
    """Return the policy of one scenario, when the policies are broadcast to ``shape``."""
    if isinstance(policy, Policy):
        return Policy._trusted(np.broadcast_to(policy.joint, (*shape, 3, 3))[index])
    return np.broadcast_to(np.asarray(policy, object), shape)[index]


def first_estimates(given: Any, sizes: Sequence[int]) -> Any:
    """Return the index of each source's first estimate, or None if they are to be old reports."""
    if given is None:
        return None
    estimates = pair("first_estimate", given) if len(sizes) == 2 else given
    if not is_sequence(estimates) or len(estimates) != len(sizes):
        raise ValueError(f"first_estimate = {given!r} must have a value for each source")
    for estimate, size in zip(estimates, sizes, strict=True):
        if not isinstance(estimate, numbers.Real | np.bool_) or estimate not in range(size):
            kind = "a pair" if len(sizes) == 2 else "a list"
            listed = "0 or 1" if size == 2 else f"from 0 to {size - 1}"
            raise ValueError(f"first_estimate = {given!r} must be {kind} of values {listed}")
    return tuple(map(int, estimates))


def _paired_shape(scenario: Scenario, policy: Any) -> tuple[int, ...]:
    """Check that a policy goes with a scenario, and return the shape that they broadcast to."""
    instance("scenario", scenario, Scenario)
    if not isinstance(policy, Policy):
        policy = _as_rules(policy)
    shape = common_shape(scenario=scenario, policy=policy)
    common_labels(scenario=scenario, policy=policy)
    return shape


def _as_rules(policy: Any) -> Any:
    """Return an array of objects, if this is a Rule, a Mixture, or a list or an array of them."""
    rules = np.asarray(policy, object)
    for item in rules.flat:
        if not (hasattr(item, "_for_sources") or (isinstance(item, Policy) and not item.shape)):
            cure = "; pass its .policy" if hasattr(item, "policy") else ""
            cure = "; pass mprlib.beyond.Rule(function)" if callable(item) else cure
            raise TypeError(
                f"policy must be a Policy or a Rule, not a {type(policy).__name__}{cure}"
            )
    return rules


def paper_scenario() -> Scenario:
    """Return the parameters of the paper's Table I.

    Examples
    --------
    >>> paper_scenario().channel
    Channel(s1=0.92, s2=0.82, a=0.58, b=0.5, c=0.79)
    """
    return Scenario(
        sources=(Source(0.52, 0.18, weight=0.5), Source(0.45, 0.22, weight=0.5)),
        channel=Channel(s1=0.92, s2=0.82, a=0.58, b=0.50, c=0.79),
        budgets=(0.65, 0.65),
    )
