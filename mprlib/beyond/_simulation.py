"""Play a rule on drawn or recorded sources. No formula is shared with its exact evaluation."""

import math
from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from .._finite_chain import FiniteChain
from ..model.channel import Channel
from ..simulator._lanes import narrow, to_lanes
from ..simulator._parts import Part, blocks
from ..simulator._slots import OUTCOMES, Bits, Slots
from ..simulator._sources import Moves
from ..simulator._tally import BATCHES, Possible
from ._markov import closed_classes
from ._player import BLOCK, Player, Position
from ._rule import parts_of, start_chances

LEAST_PATHS = 3  # that must end in each closed class, if chance decides between several


def rule_parts(
    chains: Sequence[FiniteChain],
    channel: Channel,
    policy: Any,
    first_estimate: Any,
    rng: np.random.Generator,
) -> list[Part]:
    """Return the parts of a run: one for each rule and each kind of start, the largest first."""
    sizes = len(chains[0].shares), len(chains[1].shares)
    rules, parts = parts_of(policy, sizes), []
    moves = Moves(*(chain.matrix for chain in chains))
    starts = start_chances(chains, first_estimate).ravel()

    for share, rule in rules:
        fates = Fates(Player(rule, sizes, channel), chains, starts > 0)
        for kind in np.unique(fates.kinds[starts > 0]):
            chances = starts * (fates.kinds == kind)
            paths = Paths(fates, kind, chances / chances.sum(), moves, rng)
            parts += paths.parts(share * chances.sum())
    return sorted(parts, key=lambda part: -part.share)


class Fates:
    """Where a path can go for good, from the graph of what is possible in one slot.

    A node is a slot's number, what is held, and a pair. Starts of different *kinds* never meet.
    """

    def __init__(self, player: Player, chains: Sequence[FiniteChain], starts: Bits) -> None:
        self.player = player
        self.shape = (player.rule._period, math.prod(player.held_shape), player.pairs)
        self.origins, self.ends, self.updates = self._edges(chains)
        nodes = math.prod(self.shape)
        graph = sparse.csr_array((np.ones(len(self.ends)), (self.origins, self.ends)), (nodes,) * 2)
        first = player.start((0, 0), 0).held * player.pairs + np.arange(len(starts))

        reached = dijkstra(graph, indices=first[starts], unweighted=True, min_only=True) < np.inf
        self.classes, closed = closed_classes(graph)
        self.lasting = closed & reached
        self.groups = np.full(nodes, -1)
        self.groups[reached] = connected_components(graph[reached][:, reached], directed=False)[1]
        self.kinds = self.groups[first]

    def _edges(self, chains: Sequence[FiniteChain]) -> list[Any]:
        """Return the two nodes of each possible slot, and the bits of the sources it updates."""
        player, (period, helds, pairs) = self.player, self.shape
        lasts, states = np.nonzero(np.kron(*(chain.matrix > 0 for chain in chains)))
        by_move = player.by_last[lasts] + player.by_state[states]
        cases = player.by_slot[:, None, None] + player.by_held[:, None] + by_move
        slot, held, move, updates = np.nonzero(player.possible_updates()[cases])
        after = player.held_after[(held * pairs + states[move]) * OUTCOMES + updates]
        origins = (slot * helds + held) * pairs + lasts[move]
        ends = ((slot + 1) % period * helds + after) * pairs + states[move]
        return [origins.astype(np.int32), ends.astype(np.int32), updates.astype(np.int8)]

    def possible(self, kind: int) -> list[Possible]:
        """Return the events that go on for ever after a start of this kind."""
        edges = (self.lasting & (self.groups == kind))[self.origins]
        origins, ends, sizes = self.origins[edges], self.ends[edges], self.player.sizes
        seen = np.resize(np.indices(sizes * 2).reshape(4, -1).T, (len(self.groups), 4)).T
        found = []
        for i, (estimate, state) in enumerate(zip(seen[:2], seen[2:], strict=True)):
            changes = ((x[origins] != x[ends]).any() for x in (estimate, estimate != state))
            fed = self.classes[origins[self.updates[edges] & 1 << i > 0]]
            found.append(Possible(np.array_equal(np.unique(fed), self.classes_of(kind)), *changes))
        return found

    def classes_of(self, kind: int) -> Any:
        """Return the closed classes that a start of this kind can lead to."""
        return np.unique(self.classes[self.lasting & (self.groups == kind)])

    def class_at(self, at: Position) -> int:
        return self.classes.reshape(self.shape).item(at.slot, at.held, self.player.pair_at(at))


class Paths:
    """The paths from one kind of start, and the closed classes in which they ended."""

    def __init__(
        self, fates: Fates, kind: int, starts: Any, moves: Moves, rng: np.random.Generator
    ) -> None:
        self.fates, self.kind, self.starts, self.moves, self.rng = fates, kind, starts, moves, rng
        self.classes = fates.classes_of(kind).tolist()
        self.ended: Counter[int] = Counter()
        self.late = 0.0  # the share of the run in paths that were slow to reach a closed class

    def parts(self, share: float) -> list[Part]:
        """One path is enough for one class. If chance decides, each batch is a path of its own."""
        batches = [None] if len(self.classes) == 1 else range(BATCHES)
        each, possible = share / len(batches), self.fates.possible(self.kind)
        return [Part(each, partial(self.play, each), possible, k, self.doubt) for k in batches]

    def play(self, share: float, slots: int) -> Iterator[Slots]:
        player, start = self.fates.player, self.rng.choice(len(self.starts), p=self.starts)
        *estimates, pair = map(int, np.unravel_index(start, (*player.sizes, player.pairs)))
        at = player.start(estimates, pair)
        # A way in that outlasts the first batch would bias the mean by more than batch means show.
        at = yield from self._play_from(at, slots // BATCHES)
        self.late += share * (self.fates.class_at(at) not in self.classes)
        at = yield from self._play_from(at, slots - slots // BATCHES)
        if slots >= BATCHES:  # a shorter path weighs next to nothing
            self.ended[self.fates.class_at(at)] += 1

    def _play_from(self, at: Position, slots: int) -> Generator[Slots, None, Position]:
        player = self.fates.player
        for size in blocks(slots, BLOCK):
            pairs = self.moves.play(size, player.pair_at(at), self.rng)
            block, at = player.play(pairs, size, at, self.rng)
            yield block
        return at

    def doubt(self) -> str:
        if self.late > 1 / BATCHES or not self.ended.keys() <= set(self.classes):
            return "the rule had not settled into its long run soon enough; use more slots"
        if len(self.classes) > 1 and min(self.ended[k] for k in self.classes) < LEAST_PATHS:
            return (
                f"chance settles the rule in one of {len(self.classes)} ways, and {BATCHES} paths "
                "met some of them too seldom; use evaluate for their exact mean"
            )
        return ""


class RecordedRule:
    """A rule, ready to be played on the runs of two records."""

    def __init__(self, player: Player) -> None:
        self.player, can = player, player.possible_updates().any(axis=0)
        self.possible = [Possible(can[1 << i] or can[3], True, True) for i in range(2)]
        self.looks = not set(player.rule.reads) <= {"slot"}

    def follow(
        self, states: Sequence[Any], known: Sequence[Bits], first: Any, rng: np.random.Generator
    ) -> Iterator[Slots]:
        """Yield the slots of one run, a block at a time."""
        player = self.player
        pairs = narrow(states[0], player.pairs) * player.sizes[1] + narrow(states[1], player.pairs)
        gaps = ~known[0] + np.int8(2) * ~known[1]
        at = player.start(first, int(pairs[0]))
        for done in range(0, len(pairs), BLOCK):
            own, unseen = pairs[done : done + BLOCK], gaps[done : done + BLOCK]
            block, at = player.play(to_lanes(own), len(own), at, rng, to_lanes(unseen))
            yield block


def recorded_rules(
    policy: Any, sizes: tuple[int, int], channel: Channel
) -> list[tuple[float, RecordedRule]]:
    rules = parts_of(policy, sizes)
    return [(share, RecordedRule(Player(rule, sizes, channel))) for share, rule in rules]
