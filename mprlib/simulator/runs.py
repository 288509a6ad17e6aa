"""What a run measured, and how uncertain that is."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._record import Record
from .._validation import Array, Real, frozen, probability, require


class ShortRunWarning(UserWarning):
    """A simulation saw too few events to judge its own accuracy.

    Examples
    --------
    >>> import warnings
    >>> import mprlib as mpr
    >>> best = mpr.solve_tdma(mpr.paper_scenario())
    >>> with warnings.catch_warnings(action="ignore", category=ShortRunWarning):
    ...     mpr.simulate(best.scenario, best.policy, slots=100).stderr
    inf
    """


class SamplePath(Record):
    """The first slots of a run. Each field has shape (..., slot, source).

    Attributes
    ----------
    states
        The sources' states, as indices.
    estimates
        The receiver's estimates at the end of the slot.
    updates
        Whether an update arrived in the slot, as 0 or 1.

    Examples
    --------
    >>> import mprlib as mpr
    >>> best = mpr.solve_tdma(mpr.paper_scenario())
    >>> path = mpr.simulate(best.scenario, best.policy, seed=0, path=50).path
    >>> bool((path.estimates == path.states)[path.updates == 1].all())
    True
    """

    states: NDArray[Any]
    estimates: NDArray[Any]
    updates: NDArray[Any]


class Run(Record):
    """The measurements of :func:`simulate` or :func:`replay`.

    Attributes
    ----------
    value
        The weighted error. Where a source has costs, each of its errors counts at its own cost.
    stderr
        The standard error of ``value``; infinite where the run is too short to judge.
    errors
        Shape (..., 2): the fraction of slots in which each estimate was wrong.
    rates
        Shape (..., 2): the fraction in which each was updated.
    frequencies
        Shape (..., 2, 4): each source's share of slots in (state, estimate) = 00, 01, 10, 11.
        Its CAE is ``frequencies @ [0, cost_01, cost_10, 0]``. With more than two states, the four
        are: right in the first state, too high, too low, and right in another state.
    batches
        The number of batch means, or of repeats, behind ``stderr``.
    path
        The :class:`SamplePath`, if one was asked for.
    usage
        Shape (..., 2): the fraction of slots in which each sensor sent.
    age
        Shape (..., 2): the AoI, the mean number of slots since each source's last update. It is
        infinite for a source that the policy starves.
    incorrect_age
        Shape (..., 2): the AoII, the mean number of slots since each estimate was last right.

    Examples
    --------
    >>> import mprlib as mpr
    >>> best = mpr.solve_tdma(mpr.paper_scenario())
    >>> run = mpr.simulate(best.scenario, best.policy, seed=0)
    >>> run.usage.round(2), abs(run.age - best.age) < 0.02
    (array([0.65, 0.35]), array([ True,  True]))
    """

    value: Real
    stderr: Real
    errors: Array
    rates: Array
    frequencies: Array
    batches: int
    path: SamplePath | None
    usage: Array
    age: Array
    incorrect_age: Array
    _printed = ("value", "stderr", "reliable", "errors", "rates")

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Earlier releases did not count the usage or the ages."""
        unknown = np.full(state["errors"].shape, np.nan)
        super().__setstate__(dict.fromkeys(["usage", "age", "incorrect_age"], unknown) | state)

    @property
    def reliable(self) -> bool | NDArray[np.bool_]:
        """Whether the run was long enough to judge its own accuracy."""
        return frozen(np.isfinite(self.stderr))

    def interval(self, level: float = 0.95) -> tuple[Real, Real]:
        """Return the two ends of a Student-t confidence interval for ``value``.

        Parameters
        ----------
        level
            The probability that the interval covers the true value, in (0, 1).
        """
        from scipy.special import stdtrit  # slow to import

        coverage = probability("level", level)
        require((coverage > 0) & (coverage < 1), "level", coverage, "(0, 1)")
        margin = stdtrit(max(self.batches - 1, 1), (1 + coverage) / 2) * self.stderr
        return frozen(self.value - margin), frozen(self.value + margin)
