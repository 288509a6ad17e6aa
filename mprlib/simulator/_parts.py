"""A run is made of parts, each one path with its share of the slots.

Mostly there is one. A mixture has a part for each rule. And where the start is never forgotten, as
with a starved source, each kind of start has a part, so that the run is right on average over them.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .._finite_chain import FiniteChain
from .._validation import Array
from ._dice import cut_points
from ._slots import Slots, track
from ._sources import mover
from ._tally import Possible, Tally

CHUNK = 2**16  # slots at a time: memory stays flat, and the arrays stay in the cache


class Part(NamedTuple):
    share: float
    play: Callable[[int], Iterator[Slots]]  # yields that many slots of one path, a block at a time
    possible: Sequence[Possible]
    batch: int | None = None  # the only batch that it counts in; by default it spans them all
    doubt: Callable[[], str] = str  # once all is played: a reason to distrust the standard error


def play_parts(parts: list[Part], slots: int, tally: Tally, watch: Callable[[Slots], Any]) -> None:
    """Count each part for its share of the slots, and show each block to ``watch``."""
    ends = np.round(np.cumsum([0, *(part.share for part in parts)]) * slots)
    for part, length in zip(parts, np.diff(ends).astype(np.int64).tolist(), strict=True):
        batches = range(tally.batches) if part.batch is None else [part.batch % tally.batches]
        edges = [length * k // len(batches) for k in range(len(batches) + 1)]
        tally.begin(part.possible)
        done = 0
        for block in part.play(length):
            size = len(block.sends[0])
            stretches = {
                batch: slice(max(begin - done, 0), min(end - done, size))
                for batch, (begin, end) in zip(batches, pairwise(edges), strict=True)
                if begin < done + size and done < end
            }
            tally.add(block, stretches)
            watch(block)
            done += size
    tally.doubt = max(part.doubt() for part in parts)


def blocks(slots: int, most: int) -> Iterator[int]:
    return (min(most, slots - done) for done in range(0, slots, most))


def memoryless_parts(
    chains: Sequence[FiniteChain], access: Any, first_estimate: Any, rng: np.random.Generator
) -> list[Part]:
    """Return the parts for sensors whose every slot is drawn afresh by ``access``."""
    possible, shares = possible_under(access), [chain.shares for chain in chains]
    movers = [mover(chain.matrix, rng) for chain in chains]

    def play(first: Any, slots: int) -> Iterator[Slots]:
        last, held = drawn([None] * len(chains), shares, rng), drawn(first, shares, rng)
        for size in blocks(slots, CHUNK):
            updates, sends = access.draw(rng, size)
            states = [moved(size, state) for moved, state in zip(movers, last, strict=True)]
            estimates = list(map(track, states, updates, held))
            yield Slots(states, estimates, updates, sends)
            last, held = ([int(each[-1]) for each in kind] for kind in (states, estimates))

    starts = old_reports(shares, possible, first_estimate)
    return [Part(share, partial(play, first), possible) for share, first in starts]


def possible_under(access: Any) -> list[Possible]:
    """An estimate that cannot be updated never changes, and one that always is never errs."""
    outcomes = access.every_outcome()
    return [Possible(any(each), any(each), not all(each)) for each in outcomes]


def old_reports(
    shares: Sequence[Array], possible: Sequence[Possible], given: Any
) -> list[tuple[float, Any]]:
    """Return the first estimates to play, the likeliest first, each with its share.

    A starved source has each of its states in turn. The others have None, which is to be drawn.
    """
    if given is not None:
        return [(1.0, given)]
    cuts = [None if can.updates else cut_points(x) for x, can in zip(shares, possible, strict=True)]
    edges = np.unique(np.concatenate([[0, 1], *(x for x in cuts if x is not None)]))
    starts = [
        (end - begin, [None if x is None else int(x.searchsorted(begin, "right")) for x in cuts])
        for begin, end in pairwise(edges)
    ]
    return sorted(starts, key=lambda start: -start[0])


def drawn(states: Sequence[Any], shares: Sequence[Array], rng: np.random.Generator) -> list[int]:
    """Replace each None by a draw from that source's shares."""
    pairs = zip(states, shares, strict=True)
    return [int(rng.choice(len(p), p=p)) if state is None else state for state, p in pairs]
