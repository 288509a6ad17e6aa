"""What some slots of a fixed schedule do to the two errors.

A slot that updates a source with the chance q turns its error E into (1 − q)(K + λE). That is
affine in E. So is the error after any span of slots, and so is the sum of the errors within it.
"""

from typing import Any, NamedTuple

import numpy as np

from .._validation import Array
from ..model.scenario import Scenario
from ._evaluation import PAIRS, update_law
from ._mixing import SENDS


class Spans(NamedTuple):
    """Many spans at once. Each array has an axis for the source or sensor, and then the spans'.

    From the error E, a span ends with ``added + (1 − forgotten) E``, and the errors in its slots
    add up to ``gathered + reach E``.
    """

    added: Array
    forgotten: Array
    gathered: Array
    reach: Array
    updates: Array
    packets: Array
    slots: Array

    def at(self, index: Any) -> "Spans":
        return Spans(*(field.take(index, axis=1) for field in self))

    def then(self, later: "Spans") -> "Spans":
        """Return the spans that these and the later ones make together."""
        kept = 1 - later.forgotten
        return Spans(
            added=later.added + kept * self.added,
            forgotten=later.forgotten + kept * self.forgotten,
            gathered=self.gathered + later.gathered + later.reach * self.added,
            reach=self.reach + later.reach * (1 - self.forgotten),
            updates=self.updates + later.updates,
            packets=self.packets + later.packets,
            slots=self.slots + later.slots,
        )

    def beginnings(self) -> "Spans":
        """Join the first span, the first two, and so on along the last axis, by doubling."""
        joined, shift = np.array(self), 1
        while shift < joined.shape[-1]:
            joined[..., shift:] = Spans(*joined[..., :-shift]).then(Spans(*joined[..., shift:]))
            shift *= 2
        return Spans(*joined)


class Recursion:
    """The recursion of one scenario's errors, for single slots, silences and whole frames."""

    def __init__(self, scenario: Scenario) -> None:
        curves = np.transpose([source._curve for source in scenario.sources])
        self.K, self.mobility, self.correlation, self.weights, _ = curves
        self.starved_errors = self.K / self.mobility  # Remark 1

        q = np.minimum(update_law(scenario.channel) @ PAIRS, 1)
        added, kept = (1 - q) * self.K, (1 - q) * self.correlation
        forgotten = q + (1 - q) * self.mobility  # 1 − kept, which would lose a slow source's digits
        fields = added, forgotten, added, kept, q, SENDS, np.ones_like(q)
        #: One slot of each joint action.
        self.actions = Spans(*(field.T for field in fields))

    def silences(self, lengths: Any) -> Spans:
        """Return silent spans of these numbers of slots, by doubling."""
        spans, power = Spans(*np.zeros((7, 2, len(lengths)))), self.actions.at([0])
        for bit in range(int(max(lengths)).bit_length()):
            spans = Spans(*np.where(lengths >> bit & 1, spans.then(power), spans))
            power = power.then(power)
        return spans

    def figures(self, frames: Spans) -> Array:
        """Return the errors, rates and usage of frames that repeat, shape (3, ..., 2).

        In the long run a lap ends with the error that it began with, which is added / forgotten.
        """
        updated = frames.updates > 0
        first = frames.added / np.where(updated, frames.forgotten, 1)
        sums = frames.gathered + frames.reach * first, frames.updates, frames.packets
        figures = np.moveaxis(sums / frames.slots, 1, -1)
        figures[0] = np.where(figures[1] > 0, figures[0], self.starved_errors)
        return figures
