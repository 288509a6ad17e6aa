r"""Any stationary source: Markov or not, with any number of states.

The estimate is :math:`k` slots old with probability :math:`q (1 - q)^k`. If states :math:`k` slots
apart differ with probability :math:`d_k`, it is wrong in a fraction

.. math:: E(q) = \sum_{k \ge 0} q (1 - q)^k d_k

of the slots. This falls with :math:`q`, which is all that the paper's geometry needs
(Proposition E).
"""

from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._finite_chain import FiniteChain
from .._record import Record
from .._validation import Real, common_labels, finite, frozen, positive, probability, require
from ..records import read_record
from ._chain import Chain
from ._curve import Octaves, StationaryCurve
from ._lags import Lags

TWO_STATE = (
    "alpha beta correlation fit transition stationary rte_slope rte_curvature cae with_costs"
)


class StationarySource(Record):
    """A source that need not be a two-state chain, and its weight in the objective.

    Make one with :meth:`from_record` or :meth:`from_matrix`. It takes the place of a
    :class:`Source` in a :class:`Scenario`.

    Attributes
    ----------
    weight
        The source's positive weight in the objective. It may be an array.

    Examples
    --------
    >>> colours = ["red", "green", "amber"]
    >>> cycle = StationarySource.from_record(colours * 100, states=colours)
    >>> cycle.disagreement([0, 1, 2, 3])
    array([0., 1., 1., 0.])
    >>> round(cycle.rte(0.5), 6)
    0.428571
    """

    process: Lags | Chain
    weight: Real

    def __init__(self, process: Lags | Chain, weight: ArrayLike = 1.0) -> None:
        if not isinstance(process, Lags | Chain):
            raise TypeError("make a StationarySource with its from_record or from_matrix")
        checked = positive("weight", weight)
        vars(self).update(process=process, weight=checked, _labels=common_labels(weight=weight))
        # Kept with the process, so that a change of weight does not compute it again.
        if "octaves" not in vars(process):
            # No source of n states errs more than 1 − 1/n, though an estimate from a record could.
            most = 1 - 1 / process.states if isinstance(process, Lags) else 1.0
            vars(process)["octaves"] = Octaves(process.error_per_miss, process.horizon, most)

    @classmethod
    def from_record(
        cls,
        record: Any,
        weight: ArrayLike = 1.0,
        *,
        slot: Any = None,
        hold: bool | None = None,
        states: Any = None,
    ) -> Self:
        """Return the source that a record describes, with no Markov assumption (Proposition E).

        If separate runs end before the source has forgotten its state, they say nothing of rare
        updates. :meth:`rte` then refuses those rates, and so does a solver whose optimum has one.

        Parameters
        ----------
        record
            A record in any form that :func:`read_record` takes or returns.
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
        >>> StationarySource.from_record([0, 0, 1, -9999, 1, 1], states=[0, 1])
        StationarySource.from_record(<a record of 5 readings in the states 0, 1>, weight=1)
        """
        return cls(Lags.of(read_record(record, slot, hold, states)), weight)

    @classmethod
    def from_matrix(cls, matrix: ArrayLike, weight: ArrayLike = 1.0) -> Self:
        """Return the source that follows an irreducible Markov chain, which may be periodic.

        Parameters
        ----------
        matrix
            Entry [i, j] is the probability of moving from state i to state j, so each row adds up
            to 1, but for rounding. It may be sparse. A table's columns are matched with its rows by
            their labels.
        weight
            The source's positive weight in the objective.

        Examples
        --------
        >>> round(StationarySource.from_matrix([[0.9, 0.1], [0.3, 0.7]]).rte(0.5), 6)
        0.107143
        """
        return cls(Chain.of(matrix), weight)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the weight."""
        return np.shape(self.weight)

    @property
    def states(self) -> tuple[Any, ...]:
        """The labels of the states, by which :func:`replay` reads a record."""
        return self.process.labels

    @property
    def _curve(self) -> StationaryCurve:
        octaves = vars(self.process)["octaves"]
        return StationaryCurve(octaves.error, octaves.bend, self.weight)

    @property
    def _chain(self) -> FiniteChain | None:
        if not isinstance(self.process, Chain):
            return None
        matrix, shares = self.process.matrix, self.process.shares
        costs = np.multiply.outer(self.weight, 1 - np.eye(len(matrix)))
        return FiniteChain(
            np.broadcast_to(matrix, costs.shape), np.broadcast_to(shares, costs.shape[:-1]), costs
        )

    def rte(self, q: ArrayLike) -> Real:
        """Return the real-time reconstruction error E(q), without the weight (Proposition E).

        Parameters
        ----------
        q
            The probability of an update in each slot. At 0, the result is the limit.

        Examples
        --------
        >>> StationarySource.from_record([0, 0, 1, 1]).rte([0, 0.5, 1])
        array([0.5, 0.3, 0. ])
        """
        rate = probability("q", q)
        self._require_support(rate)
        error = self._curve.error(rate)
        return error if error.ndim else float(error)

    def _require_support(self, q: Real) -> None:
        """Refuse a rate whose error rests on lags that the record does not show."""
        process = self.process
        if isinstance(process, Lags) and np.any(q < process.least_rate):
            raise ValueError(
                f"the update rate {np.min(q):.3g} is too low for this record, which supports rates "
                f"from {process.least_rate:.3g}: {process.shortfall}"
            )

    def disagreement(self, lag: ArrayLike) -> Real:
        """Return d_k, the probability that two states k slots apart differ.

        Parameters
        ----------
        lag
            The number of slots k, from 0, or an array of them.

        Examples
        --------
        >>> StationarySource.from_record([0, 0, 1, 1]).disagreement([0, 1, 2])
        array([0. , 0.5, 1. ])
        """
        lags = finite("lag", lag)
        require((lags >= 0) & (lags <= 2**53) & (lags % 1 == 0), "lag", lags, "0, 1, 2, ...")
        return frozen(self.process.disagreement(np.asarray(lags, np.int64)))

    def __repr__(self) -> str:
        weight = self._text(self.weight)
        if isinstance(self.process, Chain):
            matrix = self._text(self.process.matrix, whole=True)
            return f"StationarySource.from_matrix({matrix}, weight={weight})"
        return f"StationarySource.from_record({self.process!r}, weight={weight})"

    if not TYPE_CHECKING:  # which would take this to mean that every attribute exists

        def __getattr__(self, name: str) -> Any:
            if name in TWO_STATE.split():
                raise AttributeError(f"{name} needs a two-state Source, not a StationarySource")
            raise AttributeError(f"'StationarySource' object has no attribute {name!r}")
