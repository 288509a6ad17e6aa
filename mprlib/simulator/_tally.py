"""Count what happens in a run, and turn the counts into a Run."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from .._validation import Array, frozen
from ..model.source import Source
from ._slots import Bits, Slots
from .runs import Run, SamplePath

BATCHES = 32
# With about ten cycles in a batch, batch means are close to independent and close to normal.
LEAST_EVENTS = 20 * BATCHES
WORD = 16  # slots whose ages are counted by one look-up


class Possible(NamedTuple):
    """Which events a source goes on having, however long a path is played."""

    updates: bool  # wherever chance takes the path; otherwise the mean age is infinite
    estimate_changes: bool
    error_changes: bool


class Tally:
    """Running counts for one scenario, which may be played as several paths."""

    def __init__(self, sources: Sequence[Any], batches: int) -> None:
        self.batches, self.costs = batches, np.array([costs_of(source) for source in sources])
        self.visits = np.zeros((batches, len(sources), 4))
        self.updates, self.estimate_changes, self.error_changes = np.zeros((3, len(sources)))
        self.age_sums = np.zeros((2, len(sources)))  # the AoI and the AoII
        self.sends: Any = 0.0
        self.slots = 0.0
        self.expected = np.zeros((len(sources), 3), bool)  # what is Possible on some path
        self.doubt = ""  # why the standard error cannot be trusted, apart from too few events

    def begin(self, possible: Sequence[Possible], weight: float = 1.0) -> None:
        """Start a new path, each of whose slots counts with this weight."""
        self.weight, self.ages = weight, np.zeros(self.age_sums.shape)
        self.expected |= np.array(possible)
        self.age_sums[0, [not events.updates for events in possible]] = np.inf

    def add(self, slots: Slots, batches: dict[int, slice]) -> None:
        """Count the path's next slots, given the stretch of them that falls in each batch."""
        self.slots += self.weight * len(slots.sends[0])
        self.sends += self.weight * np.array([np.count_nonzero(sent) for sent in slots.sends])
        for i, (states, estimates, updates) in enumerate(zip(*slots[:3], strict=True)):
            high, low, raised = estimates > states, estimates < states, states | estimates
            for batch, part in batches.items():
                highs, lows, others = (np.count_nonzero(x[part]) for x in (high, low, raised))
                counts = len(high[part]) - others, highs, lows, others - highs - lows
                self.visits[batch, i] += np.multiply(self.weight, counts)
            wrong = high | low
            self.updates[i] += self.weight * np.count_nonzero(updates)
            self.estimate_changes[i] += np.count_nonzero(estimates[1:] != estimates[:-1])
            self.error_changes[i] += np.count_nonzero(wrong[1:] != wrong[:-1])
            for kind, raises in enumerate((~updates, wrong)):
                total, self.ages[kind, i] = counter_sum(raises, self.ages[kind, i])
                self.age_sums[kind, i] += self.weight * total

    def shortfall(self) -> str:
        """Say why the batch means cannot be trusted, or return ""."""
        counts = {"estimate changed": self.estimate_changes}
        counts["error began or ended"] = self.error_changes
        for i, (_, *expected) in enumerate(self.expected):
            for (name, seen), needed in zip(counts.items(), expected, strict=True):
                if needed and seen[i] < LEAST_EVENTS:
                    return (
                        f"source {i + 1}'s {name} {seen[i]:.0f} times, and {LEAST_EVENTS} are "
                        "needed; use more slots"
                    )
        return self.doubt

    def figures(self) -> dict[str, Any]:
        scored = self.visits.sum(axis=(0, 2))
        frequencies = self.visits.sum(axis=0) / scored[:, None]
        in_batch = self.visits.sum(axis=-1)
        means = ((self.visits * self.costs).sum(axis=-1) / np.where(in_batch, in_batch, 1)).sum(-1)
        return {
            "value": (frequencies * self.costs).sum(),
            "stderr": np.sqrt(means.var() / max(self.batches - 1, 1)),
            "errors": frequencies[:, 1:3].sum(axis=-1),
            "rates": self.updates / scored,
            "frequencies": frequencies,
            "usage": self.sends / self.slots,
            "age": self.age_sums[0] / scored,
            "incorrect_age": self.age_sums[1] / scored,
        }


def counter_sum(raises: Bits, before: float) -> tuple[float, float]:
    """Return the sum and the last value of a counter that rises in these slots, and is else 0.

    The slots go a word at a time. What a word inherits counts in each slot before its first reset.
    """
    whole = len(raises) - len(raises) % WORD
    words = np.packbits(raises[:whole], bitorder="little").view("<u2")
    own_sums, leading, trailing, _ = _counts_of_words().take(words, axis=0).T
    ends = np.arange(0, whole + 1, WORD)
    resets = np.append(-int(before), np.where(leading < WORD, ends[1:] - trailing, -int(before)))
    inherited = ends - np.maximum.accumulate(resets)
    total, last = float(own_sums.sum() + inherited[:-1] @ leading), float(inherited[-1])
    for raised in raises[whole:].tolist():
        last = (last + 1) * raised
        total += last
    return total, last


@cache
def _counts_of_words() -> Any:
    """Count from 0 in each word: the sum, the slots before the first reset, and the last value."""
    words, counts = np.arange(2**WORD, dtype=np.uint16), np.zeros((4, 2**WORD), np.uint8)
    total, leading, last, _ = counts  # a row of four bytes is looked up at once
    for slot in range(WORD):
        last[:] = (last + 1) * (words >> slot & 1)
        total += last
        leading += last > slot
    return counts.T.copy()


def summarise(
    shape: tuple[int, ...], tallies: list[Tally], reliable: Any, path: SamplePath | None
) -> Run:
    """Turn the tallies of a sweep into one :class:`Run`."""
    each = [tally.figures() for tally in tallies]
    if not each:  # an empty sweep, whose figures have a shape all the same
        pairs = dict.fromkeys(["errors", "rates", "usage", "age", "incorrect_age"], (2,))
        shapes = {"value": (), "stderr": (), "frequencies": (2, 4)} | pairs
    else:
        shapes = {name: np.shape(value) for name, value in each[0].items()}
    found = {name: np.reshape([x[name] for x in each], shape + own) for name, own in shapes.items()}
    found["stderr"] = np.where(np.reshape(reliable, shape), found["stderr"], np.inf)
    figures = {name: frozen(value) for name, value in found.items()}
    return Run(**figures, batches=tallies[0].batches if tallies else BATCHES, path=path)


def costs_of(source: Any) -> Array:
    """Return the cost of a slot of each of the four kinds in ``Run.frequencies``."""
    if isinstance(source, Source):
        return source._chain.costs.ravel()
    return source.weight * np.array([0, 1, 1, 0])
