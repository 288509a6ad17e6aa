"""The mean ages of a source that is updated with the same chance q in every slot."""

from typing import Any

import numpy as np

from .._validation import Array
from ..limits import with_progress
from ..measured._chain import _visits
from .source import Source

NEVER = 1e-150  # a rate that stands for the limit q → 0


def age(q: Array) -> Array:
    """Return the mean number of slots since the last update."""
    with np.errstate(divide="ignore"):
        return (1 - q) / q


def incorrect_age(source: Any, q: Array) -> Array:
    """Return the mean number of slots since the estimate was last right; NaN without a chain."""
    if isinstance(source, Source):
        # Each kind of error has half of E(q), and ends with an update or a move.
        lasts = sum(1 / (q + (1 - q) * leaves) for leaves in (source.alpha, source.beta))
        return source._curve.error(q) / 2 * lasts
    if (chain := getattr(source, "_chain", None)) is None:
        return np.full(q.shape, np.nan)
    first = (0,) * len(source.shape)  # only the weight can be swept
    rates, places = np.unique(np.maximum(q, NEVER), return_inverse=True)
    found = [
        _time_until_right(chain.matrix[first], chain.shares[first], rate)
        for rate in with_progress(rates, "rates")
    ]
    return np.array(found)[places].reshape(q.shape)


def _time_until_right(matrix: Array, shares: Array, q: float) -> float:
    """Return the mean wait until the estimate is right, which equals the mean time since it was.

    With R = (I − (1 − q) P)⁻¹, a source is at x while its estimate is e for a share π_e q R_ex of
    the slots. It then waits (R_ee − R_xe) / (q R_ee) slots for an update or a return to e.
    """
    size = len(matrix)
    since_report = q * _visits((1 - q) * matrix, np.full((size, 1), q))
    others = (1 - q) * matrix * (1 - np.eye(size))
    leaving = q + others.sum(axis=1)
    # Adding a multiple of π to each row keeps those differences, and the inverse finite at q = 0.
    shifted = np.linalg.inv(np.diag(leaving) - others + leaving.max() * shares)
    waits = (shifted.diagonal() - shifted) / since_report.diagonal()
    return float(np.einsum("e,ex,xe", shares, since_report, waits))
