"""Theorem 4's bound on the total rate, and the regime that it names."""

from typing import Any

import numpy as np

from ..._arithmetic import stack
from ..._record import Record
from ..._validation import ROUNDING, Array, Real, frozen, instance
from ...model.scenario import Link, Scenario

REGIMES = ("sensor 1", "sensor 2", "cooperative")


class Envelope(Record):
    """Theorem 4's bound on q1 + q2 for independent policies.

    Attributes
    ----------
    bound
        The largest of the totals.
    totals
        Shape (..., 3): q1 + q2 for sensor 1 alone, for sensor 2 alone, and for both.
    regime
        ``"sensor 1"``, ``"sensor 2"`` or ``"cooperative"``, whichever reaches the bound first.

    Examples
    --------
    >>> from mprlib import paper_scenario
    >>> envelope(paper_scenario().replace(budgets=(1, [0, 1]))).regime.tolist()
    ['sensor 1', 'cooperative']
    """

    bound: Real
    totals: Array
    regime: Any


def envelope_totals(link: Link) -> tuple[Any, Any, Any]:
    s1, s2, a, b, _, one, two = link
    return s1 * one, s2 * two, s1 * one * (1 - two) + s2 * two * (1 - one) + (a + b) * one * two


def envelope(scenario: Scenario) -> Envelope:
    """Return the :class:`Envelope`: Theorem 4's bound on q1 + q2, and the regime that gives it.

    Parameters
    ----------
    scenario
        The channel and the budgets, in one scenario or a sweep. The sources play no part.

    Examples
    --------
    >>> from mprlib import paper_scenario
    >>> envelope(paper_scenario())
    Envelope(bound=0.85215, totals=[0.598, 0.533, 0.85215], regime='cooperative')
    """
    instance("scenario", scenario, Scenario)
    totals = np.broadcast_to(stack(*envelope_totals(scenario._link)), (*scenario.shape, 3))
    bound = totals.max(axis=-1)
    first = np.argmax(totals >= bound[..., None] * (1 - ROUNDING), axis=-1)
    return Envelope(frozen(bound), totals, frozen(np.array(REGIMES)[first]))
