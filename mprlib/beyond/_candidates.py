"""The frames among which the best mixture is chosen.

There are three kinds: the best of all short frames, one or two packets at even distances, and
pieces of the schedule that the lower bound suggests.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from .._validation import Array
from ._mixing import Mix, best_mix
from ._rounded import RoundedProcess, Solution
from ._spans import Recursion, Spans

ALL_TRIED = 6  # slots, up to which every frame is tried
BREVITY = 1e-11  # relative: a charge on the logarithm of the length, so that short frames win ties
SPREAD_RATIO = 1.3  # of the lengths of the evenly spread frames
UPDATES = 6  # of the rarer source, in the longest piece that is cut
FEWEST, MOST = 128, 2**15  # slots with packets, in that piece
STARTS = 8  # places at which the shortest pieces begin; long ones have fewer


class Frame(NamedTuple):
    """Joint actions, each followed by a number of silent slots."""

    actions: Any
    silences: Any

    def by_slot(self) -> Any:
        ends = np.cumsum(np.add(self.silences, 1))
        actions = np.zeros(ends[-1], int)
        actions[ends - self.silences - 1] = self.actions
        return actions


class Candidates:
    """Frames of the allowed actions, with their figures. The first frame is silence."""

    def __init__(self, recursion: Recursion, allowed: Any) -> None:
        self.recursion, self.allowed = recursion, np.sort(allowed)
        self.frames: list[Frame] = []
        self.figures, self.lengths = np.zeros((3, 0, 2)), np.zeros(0)
        self._add_short()

    def best_mix(self, budgets: Array, longest: float) -> Mix:
        """Return the best mixture of the frames of at most this many slots."""
        fit = np.flatnonzero(self.lengths <= longest)
        errors, _, usage = self.figures[:, fit]
        costs = errors @ self.recursion.weights
        mix = best_mix(costs * (1 + BREVITY * np.log(self.lengths[fit])), usage, budgets)
        return mix._replace(plans=fit[mix.plans], cost=float(mix.weights @ costs[mix.plans]))

    def _add(self, frames: list[Frame], spans: Spans) -> None:
        self.frames += frames
        self.figures = np.hstack([self.figures, self.recursion.figures(spans)])
        self.lengths = np.append(self.lengths, spans.slots[0])

    def _add_short(self) -> None:
        """Add the best frame for each length and each number of packets from each sensor."""
        base, single = len(self.allowed), self.recursion.actions.at(self.allowed)
        words = [self.recursion.silences(np.zeros(1, int))]  # every span of 0, 1, 2, … slots
        for length in range(1, ALL_TRIED // 2 + 1):
            heads, tails = np.divmod(np.arange(base**length), base)
            words.append(words[-1].at(heads).then(single.at(tails)))

        for length in range(1, ALL_TRIED + 1):
            codes, half = _distinct_frames(base, length), length // 2
            heads, tails = np.divmod(codes, base**half)
            spans = words[length - half].at(heads).then(words[half].at(tails))
            costs = self.recursion.figures(spans)[0] @ self.recursion.weights
            kinds = ([length + 1, 1] @ spans.packets).astype(int)
            least = np.full((length + 1) ** 2, np.inf)
            np.minimum.at(least, kinds, costs)
            best = np.flatnonzero(costs == least[kinds])
            best = best[np.unique(kinds[best], return_index=True)[1]]
            actions = self.allowed[np.transpose(np.unravel_index(codes[best], [base] * length))]
            self._add([Frame(row, np.zeros(length, int)) for row in actions], spans.at(best))

    def add_spread(self, longest: int) -> None:
        """Add frames with one or two slots of packets, for lengths from the longest down."""
        count = np.log(longest / ALL_TRIED) / np.log(SPREAD_RATIO)
        lengths = np.unique(np.round(longest / SPREAD_RATIO ** np.arange(count)).astype(int))
        first, second = self.allowed[np.array(np.triu_indices(len(self.allowed), 1))]
        actions = np.tile([second, first], len(lengths))
        silences = np.repeat([lengths // 2 - 1, (lengths - 1) // 2], len(first), axis=1)
        one, two = (
            self.recursion.actions.at(action).then(self.recursion.silences(silence))
            for action, silence in zip(actions, silences, strict=True)
        )
        self._add(list(map(Frame, actions.T, silences.T)), one.then(two))

    def add_pieces(
        self, process: RoundedProcess, solution: Solution, mix: Mix, longest: float
    ) -> float:
        """Add the pieces of the solution's schedule that would improve the mixture most.

        Return by how much the best one's bill is below the mixture's, at the mixture's prices.
        """
        size = int(min(_packets_in_a_piece(process, solution), longest))
        # The first third of the schedule is left for its errors to settle.
        actions, waits = process.follow(solution, 3 * size)
        starts = np.linspace(size, 2 * size, np.clip(2 * STARTS * FEWEST // size, 2, STARTS))
        places = starts.astype(int)[:, None] + np.arange(size)
        actions, waits = actions[places], waits[places]
        steps = self.recursion.actions.at(actions).then(process.silences.at(waits))
        pieces, silences = steps.beginnings(), process.waits[waits]
        saving = self._add_best(pieces, Frame(actions, silences), mix, longest)

        # Under a cap, all pieces may miss a source that is seldom updated. So add a slot.
        if longest < np.inf:
            for action in self.allowed[1:]:
                longer = self.recursion.actions.at([[action]]).then(pieces)
                whole = Frame(np.insert(actions, 0, action, 1), np.insert(silences, 0, 0, 1))
                saving = max(saving, self._add_best(longer, whole, mix, longest))
        return saving

    def _add_best(self, pieces: Spans, whole: Frame, mix: Mix, longest: float) -> float:
        """From each row, add the best piece and the shortest that saves nearly as much.

        The last piece of a row is that row of ``whole``, and each other is a step shorter.
        """
        errors, _, usage = self.recursion.figures(pieces)
        savings = mix.cost - errors @ self.recursion.weights + (mix.usage - usage) @ mix.prices
        savings[pieces.slots[0] > longest] = -np.inf
        best = savings.max(axis=1)
        chosen = {
            (row, (savings[row] >= part * best[row]).argmax())
            for row in np.flatnonzero(best > 0)
            for part in (0.9, 1 - 1e-6)
        }
        for row, piece in sorted(chosen):
            end = piece + 1 + whole.actions.shape[1] - savings.shape[1]
            frame = Frame(whole.actions[row, :end], whole.silences[row, :end])
            self._add([frame], Spans(*(field[:, row, [piece]] for field in pieces)))
        return float(best.max())


def _packets_in_a_piece(process: RoundedProcess, solution: Solution) -> float:
    """Return enough slots with packets to hold several updates of each source that gets any."""
    updates = process.send.spans.updates[:, solution.sends]
    per_packet = np.tensordot(updates, solution.visits / solution.visits.sum())
    rarest = per_packet[per_packet > 0.1 / MOST].min(initial=1)
    return np.clip(UPDATES / rarest, FEWEST, MOST)


@cache
def _distinct_frames(base: int, length: int) -> Any:
    """Number the frames by their digits, and keep those that come before all their rotations.

    That leaves one of each set of rotations, and none that repeats a shorter frame.
    """
    codes = np.arange(base**length)
    for shift in range(1, length):
        heads, tails = np.divmod(codes, base**shift)
        codes = codes[codes < tails * base ** (length - shift) + heads]
    return codes
