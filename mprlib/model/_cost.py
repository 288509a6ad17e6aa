"""A cost of one's own, in place of a source's error (the chapter "Change the model")."""

from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from .._arithmetic import Number, with_events
from .._record import Record
from .._validation import Array, Real, common_labels, frozen, positive, probability

# A pickled CostCurve holds its costs at these rates.
SAMPLE = np.union1d(np.linspace(0, 1, 1025), 2.0 ** np.arange(-56, -10, 0.5))
BESIDE = np.linspace(0.999, 1.001, 500)  # multiples of a rate
NOISE = 1e-9  # relative; a smaller rise is put down to rounding
HUGE = 1e100  # a cost that overflows beyond this is as good as infinite
WHOSE_EXP = (
    "A function needs NumPy's exp and log, and no symbols. If it is written in SymPy, call it on "
    "a symbol, and pass the expression"
)


class SampledCurve(NamedTuple):
    """One source's term in the objective, of which nothing is known but that it never rises."""

    function: Callable[[Array], ArrayLike]
    weight: Number

    def error(self, q: Number) -> Array:
        rates = np.array(q, float).reshape(-1)
        try:
            with np.errstate(all="ignore"):  # such as 1 / q at 0
                costs = np.asarray(self.function(rates))
        except (TypeError, ValueError, NameError, AttributeError) as error:
            error.add_note(
                "cost must work on an array of rates. Use numpy.maximum and numpy.where for max "
                "and if, or wrap it in numpy.vectorize(cost, otypes=[float]). " + WHOSE_EXP
            )
            raise
        if costs.dtype.kind not in "biuf":
            raise TypeError(f"cost must give real numbers, not the type {costs.dtype}. {WHOSE_EXP}")
        if costs.shape not in ((), rates.shape):
            raise ValueError(f"cost gave the shape {costs.shape} for {rates.size} rates")
        if not (valid := costs > -np.inf).all():
            found, rate = costs.flat[valid.argmin()], np.ravel(q)[valid.argmin()]
            raise ValueError(f"cost is {found} at q = {rate:g}, but must be a number or +inf")
        return np.full(rates.shape, costs, float).reshape(np.shape(q))


class CostCurve(Record):
    """Any cost that never rises with the update rate, and its weight in the objective.

    It takes the place of a :class:`Source` in a :class:`Scenario`. The cost may be concave,
    stepped, flat, negative or infinite. A function can only be sampled, so a rise is refused if it
    shows at about a thousand rates from 0 to 1; one that lies between them goes unseen.

    Parameters
    ----------
    cost
        A function from a flat array of rates in [0, 1] to the cost at each, or a SymPy expression
        whose one symbol is the rate. Where an expression is 0/0, its limit counts. A function is
        refused once it gives other costs than it did when the curve was made.
    weight
        The cost's positive weight in the objective. It may be an array.

    Examples
    --------
    The age of information, for two sources of which one matters four times as much:

    >>> from mprlib import paper_scenario, solve_tdma
    >>> age = CostCurve(lambda q: (1 - q) / q)
    >>> sources = age, age.replace(weight=4)
    >>> solve_tdma(paper_scenario().replace(sources=sources)).rates.round(3)
    array([0.295, 0.59 ])
    """

    cost: Any
    weight: Real

    def __init__(self, cost: Any, weight: ArrayLike = 1.0) -> None:
        checked = positive("weight", weight)
        vars(self).update(cost=cost, weight=checked, _labels=common_labels(weight=weight))
        curve = SampledCurve(_function_of(cost), checked)
        costs = curve.error(SAMPLE)
        _refuse_mixed_rates(curve, costs)
        _refuse_overflow(curve, costs)
        _refuse_a_rise(curve, costs)
        vars(self).update(_sampled=costs)

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some fields changed, validated as a new object is."""
        if "cost" not in changes:
            _ = self._curve  # or the copy would take a changed function for the original
        return super().replace(**changes)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the weight."""
        return np.shape(self.weight)

    @property
    def _curve(self) -> SampledCurve:
        curve = SampledCurve(_function_of(self.cost), self.weight)
        if curve.function is self.cost:  # an expression cannot change
            costs = curve.error(SAMPLE)
            # A pickle of format version 4 has no sample.
            _refuse_a_change(curve, costs, vars(self).setdefault("_sampled", costs))
        return curve

    def rte(self, q: ArrayLike) -> Real:
        """Return the cost, without the weight. It has the name of the error that it replaces.

        Parameters
        ----------
        q
            The probability of an update in each slot, in [0, 1].

        Examples
        --------
        >>> CostCurve(lambda q: (1 - q) / q, weight=2).rte([0, 0.2, 1])
        array([inf,  4.,  0.])
        """
        return frozen(self._curve.error(probability("q", q)))


def _function_of(cost: Any) -> Callable[[Array], ArrayLike]:
    if hasattr(cost, "free_symbols"):
        from ._formula import as_function  # the caller has loaded SymPy already

        return as_function(cost)
    if not callable(cost):
        raise TypeError(f"cost must be a function or a SymPy expression, not {cost!r}")
    return cost


def _refuse_a_change(curve: SampledCurve, costs: Array, before: Array) -> None:
    """Either version of a function that has changed could be the one that is meant."""
    if (costs == before).all():
        return
    # Another machine may round differently.
    changed = np.flatnonzero(~np.isclose(costs, before, NOISE, 0))
    if not changed.size:
        return
    changes = abs(costs[changed] - before[changed])
    worst = changed[changes.argmax()]
    if not _is_noise(changes.max(), curve, costs, worst):
        raise ValueError(
            f"cost was {before[worst]:.10g} at q = {SAMPLE[worst]:g} when this CostCurve was made, "
            f"and is now {costs[worst]:.10g}, so a value that its function uses has changed. For "
            "the new value, make a new CostCurve. To keep each value of a loop, bind it, as in "
            "lambda q, k=k: (1 - q) ** k"
        )


def _refuse_mixed_rates(curve: SampledCurve, costs: Array) -> None:
    alone, among = curve.error(SAMPLE[-2]), costs[-2]
    if not (np.isclose(alone, among, NOISE, 0) or _is_noise(abs(alone - among), curve, costs, -2)):
        raise ValueError("the cost at one rate must not depend on the other rates in the array")


def _refuse_a_rise(curve: SampledCurve, costs: Array) -> None:
    """Judge each rise against the cost from which it starts, which no penalty elsewhere changes."""
    lowest = np.minimum.accumulate(costs)
    if not (risen := costs > lowest + NOISE * abs(lowest)).any():
        return
    high = np.flatnonzero(risen)[(costs[risen] - lowest[risen]).argmax()]
    low = costs[:high].argmin()
    if not _is_noise(costs[high] - costs[low], curve, costs, low, high):
        raise ValueError(
            f"cost rises from {costs[low]:g} at q = {SAMPLE[low]:g} to {costs[high]:g} at "
            f"q = {SAMPLE[high]:g}, but must never rise"
        )


def _is_noise(change: float, curve: SampledCurve, costs: Array, *places: Any) -> bool:
    """Tell whether a change is tiny, and the cost flickers by about as much beside these samples.

    That is how terms that cancel look, such as those of (1 - q)^10 multiplied out, near q = 1.
    """
    typical = np.quantile(np.append(abs(costs[np.isfinite(costs)]), 0), 0.75)
    if not change <= NOISE * typical:
        return False
    beside = curve.error(np.minimum(np.outer(SAMPLE[[*places]], BESIDE), 1))
    with np.errstate(invalid="ignore"):
        upward = np.sort(np.nan_to_num(np.diff(beside)), axis=None)
    return bool(change <= 16 * upward[-8])  # a step goes up once, and rounding does so often


def _refuse_overflow(curve: SampledCurve, costs: Array) -> None:
    """Refuse a cost that leaps to inf just where a float inside it runs out of range."""
    infinite = np.flatnonzero(np.isinf(costs))
    if not infinite.size or infinite[-1] in (0, len(SAMPLE) - 1):
        return
    below, above = SAMPLE[infinite[-1]], SAMPLE[infinite[-1] + 1]
    while below < (middle := (below + above) / 2) < above:
        below, above = (middle, above) if np.isinf(curve.error(middle)) else (below, middle)
    if curve.error(above) < HUGE and _overflows(curve, below) and not _overflows(curve, above):
        raise ValueError(
            f"cost leaps from {curve.error(above):g} to inf at q = {below:g}, where a step of it "
            "leaves the range of a float. Give it as a SymPy expression, or avoid that step, as "
            "numpy.logaddexp does"
        )


def _overflows(curve: SampledCurve, rate: float) -> bool:
    _, events = with_events(curve.function, rate)
    return "overflow" in events or {"underflow", "divide by zero"} <= events
