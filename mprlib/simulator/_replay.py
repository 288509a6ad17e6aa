"""Run the system on recorded sources."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._validation import count, pair
from ..limits import enforce, with_progress
from ..model.policy import Policy
from ..model.scenario import Scenario, policy_at
from ..model.source import NUMBERED
from ..records import GAP, Declared, read_pair
from ._parts import drawn, old_reports, possible_under
from ._slots import Access, Bits, Slots, track
from ._tally import BATCHES, Tally, costs_of, summarise
from .runs import Run
from .simulation import Seed, generator, playable_shape


def replay(
    scenario: Scenario,
    policy: Any,
    sequences: Any,
    seed: Seed = None,
    *,
    first_estimate: tuple[Any, Any] | None = None,
    repeats: int = BATCHES,
    slot: Any = None,
    hold: bool | None = None,
    states: Any = None,
) -> Run:
    """Play a policy on two records in place of the sources, and return the :class:`Run`.

    In a slot where a value is missing, its packets occupy the channel but update nothing, and the
    slot counts in none of that source's figures. A rule that looks at the sources or the receiver
    goes on with the last known state instead. It might have acted otherwise on the true one, so the
    slot then counts in no figure at all. The standard error covers the randomness of the start, the
    actions and the decoding, and not how another record would differ from this one.

    Parameters
    ----------
    scenario
        The channel, the weights and the costs. A sweep is played one scenario after another.
    policy
        What the sensors do, as for :func:`evaluate`.
    sequences
        A pair of records of the same slots, each as for :meth:`StationarySource.from_record`; or a
        table with a column for each source; or a list of such tables, for separate runs.
    seed
        An integer or a NumPy Generator, for a replay that can be repeated.
    first_estimate
        The receiver's estimate of each source before each run. Where 0 is not one of a record's
        labels, it stands for the first. By default each is an old report: a draw from the record's
        shares, or the mean over all such draws if the source is starved.
    repeats
        How often the record is played, with fresh actions and decoding.
    slot
        The length of a slot, such as ``"1min"``, to place each row by its time stamp.
    hold
        Whether a state lasts until the next row, as in a log of changes. It needs ``slot``.
    states
        A pair of lists, which declare the states of each record, as for :func:`read_record`. By
        default each source supplies those that it remembers.

    Examples
    --------
    >>> from mprlib import paper_scenario
    >>> silent, records = Policy.independent(0, 0, 0, 0), ([0, 1, 1, 1], [0, None, 0, 1])
    >>> replay(paper_scenario(), silent, records, first_estimate=(0, 0)).errors
    array([0.75      , 0.33333333])
    """
    rounds = count("repeats", repeats, least=2)
    shape = playable_shape(scenario, policy, rounds, "replay")
    records = read_pair(sequences, scenario.sources, slot, hold, states)
    total = sum(map(len, records[0].runs)) * rounds * math.prod(shape)
    enforce("PLAYED", total, "the slots times the repeats times the scenarios", "Use fewer")
    labels = [record.states for record in records]
    first, rng = _first_estimates(first_estimate, labels), generator(seed)
    shares = [_shares(record) for record in records]
    runs = [
        _RecordedRun.of(codes, labels)
        for codes in zip(*(record.runs for record in records), strict=True)
        if len(codes[0])
    ]

    tallies = []
    for index in with_progress(list(np.ndindex(shape)), "scenarios"):
        one = scenario._at(shape, index)
        tallies.append(tally := Tally(one.sources, rounds))
        players = _players(one, policy_at(policy, shape, index), labels)
        looks = any(player.looks for _, player in players)
        _require_known_order(records, one.sources, looks)
        to_play = _where_both_are_known(runs) if looks else runs
        for share, player in players:
            for chance, start in old_reports(shares, player.possible, first):
                for batch in with_progress(range(rounds), "repeats"):
                    for run in to_play:
                        tally.begin(player.possible, weight=share * chance)
                        for block in run.played(player, drawn(start, shares, rng), rng):
                            tally.add(block, {batch: slice(None)})
    return summarise(shape, tallies, [True] * len(tallies), path=None)


class _RecordedRun(NamedTuple):
    """One run of both records. In a gap, the last known state stands in."""

    states: list[Any]
    known: list[Bits]
    counted: Bits | None = None  # if given, only these slots count, in every figure

    @classmethod
    def of(cls, codes: Sequence[Any], labels: Sequence[Sequence[Any]]) -> "_RecordedRun":
        known = [run != GAP for run in codes]
        states = []
        for run, seen, names in zip(codes, known, labels, strict=True):
            values = run == 1 if len(names) <= 2 else run.clip(0)  # bits are quicker than codes
            states.append(track(values, seen, int(values[seen.argmax()])))
        return cls(states, known)

    def played(self, player: Any, first: list[int], rng: np.random.Generator) -> Iterator[Slots]:
        """Yield the slots that count."""
        done = 0
        for block in player.follow(self.states, self.known, first, rng):
            own = slice(done, done := done + len(block.sends[0]))
            if self.counted is None:
                seen = [known[own] for known in self.known]
                yield Slots._make([*(_only(seen, field) for field in block[:3]), block.sends])
            else:
                yield Slots._make(_only([self.counted[own]] * 2, field) for field in block)


def _only(kept: Sequence[Bits], arrays: Sequence[Any]) -> list[Any]:
    return [x if slots.all() else x[slots] for x, slots in zip(arrays, kept, strict=True)]


def _where_both_are_known(runs: Sequence[_RecordedRun]) -> list[_RecordedRun]:
    """Return the runs for a rule that looks, each from the first slot that counts.

    Were its packets lost in a gap, such a rule could repeat them throughout, and jam the channel.
    """
    shared = []
    for run in runs:
        if (both := run.known[0] & run.known[1]).any():
            start = int(both.argmax())
            states = [each[start:] for each in run.states]
            shared.append(_RecordedRun(states, [np.ones_like(both[start:])] * 2, both[start:]))
    if not shared:
        raise ValueError(
            "the rule looks at the sources or the receiver, but the two records are never known in "
            "the same slot. For logs of changes, pass hold=True"
        )
    return shared


def _require_known_order(records: Sequence[Any], sources: Sequence[Any], looks: bool) -> None:
    """Refuse labels other than a source's own, where it matters which state is which."""
    for record, source in zip(records, sources, strict=True):
        if isinstance(record.states, Declared) or NUMBERED in (record.states, source.states):
            continue
        one_way, other_way = costs_of(source)[1:3]
        if source.states and record.states != source.states and (looks or one_way != other_way):
            raise ValueError(
                f"{record.name} has the labels {list(record.states)}, but its source has "
                f"{list(source.states)}, so it is unclear which state is which. Spell them alike, "
                "or declare the record's states in the source's order, with states="
            )


class _RecordedPolicy:
    """One of the paper's policies, ready to be played on the runs of two records."""

    looks = False

    def __init__(self, access: Access) -> None:
        self.access, self.possible = access, possible_under(access)

    def follow(
        self, states: Sequence[Any], known: Sequence[Bits], first: Any, rng: np.random.Generator
    ) -> Iterator[Slots]:
        delivered, sends = self.access.draw(rng, len(states[0]))
        updates = list(map(np.logical_and, delivered, known))
        yield Slots(states, list(map(track, states, updates, first)), updates, sends)


def _players(scenario: Scenario, policy: Any, labels: Sequence[Sequence[Any]]) -> list[Any]:
    """Return what there is to play, each with its share of the time."""
    if isinstance(policy, Policy):
        return [(1.0, _RecordedPolicy(Access(policy.joint, scenario.channel)))]
    from ..beyond._simulation import recorded_rules  # only now, since it loads SciPy

    sizes = []
    for i, (source, names) in enumerate(zip(scenario.sources, labels, strict=True)):
        chain = getattr(source, "_chain", None)
        sizes.append(max(len(names), 2) if chain is None else len(chain.shares))
        if len(names) > sizes[-1]:
            raise ValueError(
                f"sequences[{i}] has {len(names)} states, but the rule sees those of sources[{i}], "
                f"which has {sizes[-1]}"
            )
    return recorded_rules(policy, (sizes[0], sizes[1]), scenario.channel)


def _shares(record: Any) -> Any:
    visits = sum(np.bincount(run[run != GAP], minlength=len(record.states)) for run in record.runs)
    return visits / np.sum(visits)


def _first_estimates(given: Any, labels: Sequence[Sequence[Any]]) -> list[int] | None:
    """Return each estimate's place among its source's labels; 0 also stands for the first."""
    if given is None:
        return None
    places = []
    for estimate, names in zip(pair("first_estimate", given), labels, strict=True):
        known = {0: 0} | {name: place for place, name in enumerate(names)}
        if np.ndim(estimate) or estimate not in known:
            listed = " or ".join(map(repr, names))
            raise ValueError(f"first_estimate = {given!r} must be a pair of values {listed}")
        places.append(known[estimate])
    return places
