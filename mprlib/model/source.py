r"""A binary Markov source, tracked by a receiver that synchronises or holds (Section II).

If an update arrives with probability :math:`q` in each slot, the estimate is wrong in a fraction

.. math:: E(q) = K \frac{1 - q}{D(q)}, \qquad K = \frac{2\alpha\beta}{\alpha + \beta},
          \qquad D(q) = \alpha + \beta + \lambda q

of the slots, with :math:`\lambda = 1 - \alpha - \beta`. At :math:`q = 0` every method that takes
``q`` returns the limit of Remark 1.
"""

from dataclasses import KW_ONLY
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._arithmetic import Number, stack
from .._finite_chain import FiniteChain
from .._record import Record
from .._validation import (
    Array,
    Real,
    aligned,
    common_labels,
    common_shape,
    frozen,
    pair,
    positive,
    probability,
    require,
)
from ..records import read_record

EQUAL_COSTS = (1.0, 1.0)
NUMBERED = (0, 1)


class ErrorCurve(NamedTuple):
    """The constants of one source's term w E(q) in the objective, unvalidated."""

    K: Number
    mobility: Number  # α + β, kept apart from λ, which would lose its digits on a slow source
    correlation: Number
    weight: Number
    scale: Number  # w K

    @classmethod
    def of(cls, alpha: Number, beta: Number, weight: Number) -> "ErrorCurve":
        mobility = alpha + beta
        K = 2 * alpha * (beta / mobility)
        return cls(K, mobility, 1 - mobility, weight, weight * K)

    def D(self, q: Number) -> Number:
        return self.mobility + self.correlation * q

    def error(self, q: Number) -> Number:
        return self.K * (1 - q) / self.D(q)

    def bend(self, low: Array, high: Array) -> Array:
        """Return an upper bound on E″ between two rates."""
        D = self.D(low)
        return 2 * np.maximum(self.correlation, 0) * self.K / D / D / D


class Source(Record):
    """A two-state Markov chain and its weight in the objective.

    Parameters
    ----------
    alpha
        The probability of moving from 0 to 1, in (0, 1].
    beta
        The probability of moving from 1 to 0, in (0, 1].
    weight
        The source's positive weight in the objective.
    cost_ratio
        How the two errors compare, as the pair (cost_01, cost_10) that :meth:`with_costs` keeps.
        Only their ratio counts, since the weight is their mean. It matters only to policies that
        look at the states.
    states
        The labels of the states 0 and 1, by which :func:`replay` reads a record.

    Examples
    --------
    >>> source = Source(alpha=0.1, beta=0.3)
    >>> round(source.rte(0.5), 6)
    0.107143
    >>> source.replace(alpha=[0.1, 0.7]).rte(0.5).round(3)
    array([0.107, 0.21 ])
    """

    alpha: Real
    beta: Real
    weight: Real
    _: KW_ONLY
    cost_ratio: tuple[Real, Real] = EQUAL_COSTS  # also that of a pickle which has none
    states: tuple[Any, ...] = NUMBERED

    def __init__(
        self,
        alpha: ArrayLike,
        beta: ArrayLike,
        weight: ArrayLike = 1.0,
        *,
        cost_ratio: tuple[ArrayLike, ArrayLike] = EQUAL_COSTS,
        states: tuple[Any, ...] = NUMBERED,
    ) -> None:
        if type(alpha) is not float or type(beta) is not float:
            alpha, beta, weight = aligned(alpha, beta, weight)
        fields = {
            "alpha": probability("alpha", alpha, allow_zero=False),
            "beta": probability("beta", beta, allow_zero=False),
            "weight": positive("weight", weight),
        }
        shape = common_shape(**fields)
        labels = common_labels(alpha=alpha, beta=beta, weight=weight) if shape else ()
        vars(self).update(fields, _shape=shape, _labels=labels)
        if states is not NUMBERED:
            if len(set(both := pair("states", states))) < 2:
                raise ValueError(f"states = {states!r} must be two different labels")
            vars(self)["states"] = states if isinstance(states, tuple) else both
        if cost_ratio is not EQUAL_COSTS:
            costs = self._costs(*pair("cost_ratio", cost_ratio))
            total = costs[0] + costs[1]
            require(np.greater(total, 0), "cost_01 + cost_10", total, "(0, inf)")
            # The closed forms read the weight alone, so it carries the shape of the costs.
            weights = frozen(self.weight * np.ones_like(total))
            shape = np.broadcast_shapes(shape, np.shape(total))
            vars(self).update(cost_ratio=costs, weight=weights, _shape=shape)

    @classmethod
    def fit(
        cls,
        sequence: Any,
        weight: ArrayLike = 1.0,
        *,
        slot: Any = None,
        hold: bool | None = None,
        states: Any = None,
    ) -> "Source":
        """Return the source whose α and β are how often a record leaves each state, per slot in it.

        α belongs to the first of the two states, which are in sorted order unless they are
        declared. No transition is counted into a gap, out of it or across it.

        Parameters
        ----------
        sequence
            A record of two states, in any form that :func:`read_record` takes or returns.
        weight
            The source's positive weight in the objective.
        slot
            The length of a slot, such as ``"1min"``, to place each row by its time stamp.
        hold
            Whether a state lasts until the next row, as in a log of changes.
        states
            The labels that are states, in their order; any other label is then a gap.

        Examples
        --------
        >>> Source.fit([0, 0, 1, 1, 0, 1, 1, 0])
        Source(alpha=0.666667, beta=0.5, weight=1)
        >>> Source.fit(["shut", "shut", "open", "shut"], states=["shut", "open"])
        Source(alpha=0.5, beta=1, weight=1, states=('shut', 'open'))
        """
        record = read_record(sequence, slot, hold, states, name="sequence")
        if len(record.states) != 2:
            raise ValueError(
                f"a Source has two states, but {record.name} has {list(record.states)}. For more, "
                "use StationarySource.from_record"
            )
        record._require_a_step()
        counts = record._step_counts()
        for state, parameter in enumerate(("alpha", "beta")):
            if not counts[state, 1 - state]:
                cause = "leaves" if any(state in run for run in record.runs) else "visits"
                raise ValueError(
                    f"{record.name} never {cause} state {record.states[state]!r}"
                    f"{', gaps aside' if record.gaps else ''}, so {parameter} cannot be estimated"
                )
        alpha, beta = counts[[0, 1], [1, 0]] / counts.sum(axis=1)
        return cls(alpha, beta, weight, states=record.states)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape that the parameters broadcast to."""
        return vars(self)["_shape"]

    @property
    def correlation(self) -> Real:
        """λ = 1 − α − β, the correlation between consecutive states."""
        return self._curve.correlation

    @property
    def _curve(self) -> ErrorCurve:
        return ErrorCurve.of(self.alpha, self.beta, self.weight)

    @property
    def _chain(self) -> FiniteChain:
        alpha, beta, weight, cost_01, cost_10 = np.broadcast_arrays(
            self.alpha, self.beta, self.weight, *self.cost_ratio
        )
        square, scale = (*self.shape, 2, 2), 2 * weight / (cost_01 + cost_10)
        return FiniteChain(
            matrix=stack(1 - alpha, alpha, beta, 1 - beta).reshape(square),
            shares=stack(beta / (alpha + beta), alpha / (alpha + beta)),
            costs=stack(0.0, scale * cost_01, scale * cost_10, 0.0).reshape(square),
        )

    def _shown(self) -> dict[str, Any]:
        shown = self._fields()
        if np.all(np.equal(*self.cost_ratio)):
            del shown["cost_ratio"]
        if self.states == NUMBERED:
            del shown["states"]
        return shown

    def _rate(self, q: ArrayLike) -> Real:
        rate = probability("q", q)
        if common_shape(source=self, q=rate):
            common_labels(source=self, q=q)
        return rate

    def transition(self, q: ArrayLike) -> Array:
        """Return Section II's T, shape (..., 4, 4), over (state, estimate) = 00, 01, 10, 11.

        Parameters
        ----------
        q
            The probability of an update in each slot, in [0, 1].

        Examples
        --------
        >>> Source(0.1, 0.3).transition(0.5)[0]
        array([0.9 , 0.  , 0.05, 0.05])
        """
        alpha, beta, hit = self.alpha, self.beta, self._rate(q)
        miss = 1 - hit
        entries = stack(
            *(1 - alpha, 0.0, alpha * miss, alpha * hit),
            *((1 - alpha) * hit, (1 - alpha) * miss, 0.0, alpha),
            *(beta, 0.0, (1 - beta) * miss, (1 - beta) * hit),
            *(beta * hit, beta * miss, 0.0, 1 - beta),
        )
        return entries.reshape(*entries.shape[:-1], 4, 4)

    def stationary(self, q: ArrayLike) -> Array:
        """Return π, shape (..., 4), over (state, estimate) = 00, 01, 10, 11 (Theorem 1).

        Parameters
        ----------
        q
            The probability of an update in each slot, in [0, 1].

        Examples
        --------
        >>> Source(0.5, 0.5).stationary(0.5)
        array([0.375, 0.125, 0.125, 0.375])
        """
        curve, rate = self._curve, self._rate(q)
        mismatch = curve.error(rate) / 2
        agree_0, agree_1 = (
            entry / curve.mobility * (rate + entry * (1 - rate)) / curve.D(rate)
            for entry in (self.beta, self.alpha)
        )
        return stack(agree_0, mismatch, mismatch, agree_1)

    def rte(self, q: ArrayLike) -> Real:
        """Return the real-time reconstruction error E(q), without the weight (Theorem 1).

        Parameters
        ----------
        q
            The probability of an update in each slot, in [0, 1].

        Examples
        --------
        >>> Source(0.5, 0.5).rte([0, 0.5, 1])
        array([0.5 , 0.25, 0.  ])
        """
        return self._curve.error(self._rate(q))

    def rte_slope(self, q: ArrayLike) -> Real:
        """Return E′(q) (Theorem 2).

        Parameters
        ----------
        q
            The probability of an update in each slot, in [0, 1].

        Examples
        --------
        >>> round(Source(0.1, 0.3).rte_slope(1), 6)
        -0.15
        """
        curve = self._curve
        denominator = curve.D(self._rate(q))
        return -curve.K / denominator / denominator

    def rte_curvature(self, q: ArrayLike) -> Real:
        """Return E″(q) (Theorem 2).

        Parameters
        ----------
        q
            The probability of an update in each slot, in [0, 1].

        Examples
        --------
        >>> round(Source(0.1, 0.3).rte_curvature(1), 6)
        0.18
        """
        return -2 * self.correlation * self.rte_slope(q) / self._curve.D(self._rate(q))

    def cae(self, q: ArrayLike, cost_01: ArrayLike, cost_10: ArrayLike) -> Real:
        """Return the cost of actuation error (Remark 2), without the weight.

        Parameters
        ----------
        q
            The probability of an update in each slot, in [0, 1].
        cost_01
            The cost of a slot in state 0 with the estimate 1; not negative.
        cost_10
            The cost of a slot in state 1 with the estimate 0; not negative.

        Examples
        --------
        >>> Source(0.5, 0.5).cae(0.5, cost_01=1, cost_10=9)
        1.25
        """
        error, cost = self.rte(q), sum(self._costs(cost_01, cost_10)) / 2
        common_shape(q=error, costs=cost)
        common_labels(q=q, cost_01=cost_01, cost_10=cost_10)
        return cost * error

    def with_costs(self, cost_01: ArrayLike, cost_10: ArrayLike) -> "Source":
        """Return the source with these costs, so that solvers minimise the weighted CAE.

        Its weight is multiplied by the mean cost (Remark 2), and ``cost_ratio`` keeps both costs.
        They take the place of any that the source had.

        Parameters
        ----------
        cost_01
            The cost of a slot in state 0 with the estimate 1; not negative.
        cost_10
            The cost of a slot in state 1 with the estimate 0; not negative.

        Examples
        --------
        >>> Source(0.1, 0.3, weight=0.5).with_costs(1, 9)
        Source(alpha=0.1, beta=0.3, weight=2.5, cost_ratio=(1, 9))
        """
        first, second = self._costs(cost_01, cost_10)
        costed = self.replace(cost_ratio=(first, second))
        return costed.replace(weight=self.weight * ((first + second) / sum(self.cost_ratio)))

    def _costs(self, cost_01: ArrayLike, cost_10: ArrayLike) -> tuple[Real, Real]:
        first = positive("cost_01", cost_01, allow_zero=True)
        second = positive("cost_10", cost_10, allow_zero=True)
        common_shape(source=self, cost_01=first, cost_10=second)
        common_labels(source=self, cost_01=cost_01, cost_10=cost_10)
        return first, second
