"""A source known by a record: how often its states differ, at every lag."""

import math
from collections.abc import Iterable
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from .._record import Record
from .._validation import Array, frozen
from ..limits import enforce, with_progress
from ..records import GAP, SHORTER, Codes, Recording

FORGOTTEN = 45  # an age above 45 / q has a probability below 1e-19
DOUBT = 0.1  # the share of an error that may rest on lags which no run shows


class Lags(Record):
    """d_1 to d_n. After these, d_k is ``limit``, or the table repeats if that is None.

    At rates below ``least_rate``, the error depends too much on ``limit`` to be trusted.
    """

    table: Array
    limit: float | None
    states: int
    readings: int
    least_rate: float = 0.0
    _printed = ()

    @property
    def labels(self) -> tuple[Any, ...]:
        """The labels of the states. They are no field, since the curve does not depend on them."""
        return vars(self).get("_states", ())

    @classmethod
    def of(cls, record: Recording) -> "Lags":
        name = record.name
        record._require_a_step()
        visits = sum(np.bincount(run + 1, minlength=len(record.states) + 1) for run in record.runs)
        visits = np.asarray(visits)[1:]
        states, readings = int(np.count_nonzero(visits)), int(visits.sum())
        if states < 2:
            label = record.states[visits.argmax()]
            raise ValueError(f"{name} is always {label!r}, so there is nothing to track")
        work = states * record.slots
        enforce("STATE_SLOTS", work, f"the states of {name} times its slots", SHORTER)

        # A circle is a stationary process. Many short circles would add a false step to each.
        circular = len(record.runs) == 1
        pairs, differ = _count_pairs(record.runs, np.flatnonzero(visits), circular)
        if not circular:  # gaps at the ends of the longest run leave its last lags unseen
            shown = np.flatnonzero(pairs)[-1] + 1
            pairs, differ = pairs[:shown], differ[:shown]
        differ /= np.maximum(pairs, 1)
        well_seen = np.flatnonzero(pairs >= min(pairs[1], readings / 10))
        unrelated = float(visits @ (1 - visits / readings) / readings)
        if not pairs.all():
            ends = np.append(well_seen, len(differ))  # where a circle is back at lag 0
            guess = np.interp(np.arange(len(differ)), ends, np.append(differ[well_seen], 0))
            for at in np.flatnonzero(np.diff(ends) > readings):  # too far for neighbours to tell
                guess[ends[at] : ends[at + 1]] = unrelated
            np.copyto(differ, guess, where=pairs == 0)
        if circular:
            lags = cls(frozen(np.roll(differ, -1)), None, states, readings)
        else:
            lags = cls(frozen(differ[1:]), unrelated, states, readings)._cut_short(well_seen[-1])
        vars(lags)["_states"] = record.states
        return lags

    def _cut_short(self, last: int) -> "Lags":
        """Allow for runs that end before their states are unrelated; ``last`` is well seen.

        The later d_k then lie between the last ones and ``limit``. The lower value is kept, so that
        a solver is never pushed away from a low rate that may be best, and is refused there.
        """
        assert self.limit is not None
        level = float(self.table[2 * last // 3 : last].mean())  # a mean evens out noise and cycles
        noise = 2 / math.sqrt(1 + self.table[0] * self.readings)  # by the number of changes
        if level >= (1 - np.clip(noise, DOUBT, 0.5)) * self.limit:
            return self
        lags = self.replace(table=frozen(self.table[:last]), limit=level)
        rates = np.geomspace(0.01 / last, 0.99, 200)
        unseen = (1 - rates) ** last * (self.limit - level)
        doubtful = np.flatnonzero(unseen > DOUBT / 2 * lags.error_per_miss(rates))
        return lags.replace(least_rate=float(np.append(rates, 1)[doubtful[-1] + 1]))

    @property
    def horizon(self) -> float:
        return len(self.table)

    @property
    def shortfall(self) -> str:
        return (
            f"its runs show lags up to {len(self.table):,}, and the source has not forgotten its "
            "state by then. Use longer runs, or Source.fit if it is a Markov chain"
        )

    def disagreement(self, lags: Any) -> Array:
        if self.least_rate and np.any(lags > len(self.table)):
            raise ValueError(
                f"the lag {np.max(lags):,} is too long for this record: {self.shortfall}"
            )
        found = self.table[(lags - 1) % len(self.table)]
        if self.limit is not None:
            found = np.where(lags > len(self.table), self.limit, found)
        return np.where(lags == 0, 0.0, found)

    def error_per_miss(self, q: Array) -> Array:
        """Return E(q) / (1 − q), for rates strictly between 0 and 1."""
        decay, terms = np.log1p(-q), self.table[: math.ceil(FORGOTTEN / q.min())]
        # With r^(i·width + j) = r^(i·width) r^j, one matrix product sums the series at all rates.
        width = math.isqrt(len(terms))
        rows, left_over = divmod(len(terms), width)
        powers = np.exp(np.arange(width)[:, None] * decay)
        whole = terms[: rows * width].reshape(rows, width) @ powers
        sums = np.vstack([whole, terms[rows * width :] @ powers[:left_over]])
        head = q * (sums * np.exp(width * np.arange(rows + 1)[:, None] * decay)).sum(axis=0)
        if self.limit is None:
            return head / -np.expm1(len(self.table) * decay)
        return head + self.limit * np.exp(len(self.table) * decay)

    def __repr__(self) -> str:
        few = 0 < len(self.labels) <= 8
        states = (
            f"the states {', '.join(map(repr, self.labels))}" if few else f"{self.states} states"
        )
        return f"<a record of {self.readings} readings in {states}>"


def _count_pairs(runs: tuple[Codes, ...], states: Any, circular: bool) -> tuple[Array, Array]:
    """Return, for each lag, the number of known pairs and the number of unequal ones."""
    pairs, equal = (np.zeros(max(map(len, runs))) for _ in range(2))
    for run in with_progress([run for run in runs if len(run)], "runs"):
        if (known := run != GAP).all():
            pairs[: len(run)] += np.arange(len(run), 0, -1)
        else:
            _correlate([known], pairs[: len(run)])
        if len(states) > 2:
            _correlate(
                (run == state for state in with_progress(states, "states")), equal[: len(run)]
            )
        else:  # as ±1, they need one transform: it counts the equal pairs less the unequal ones
            signs = (run == states[0]).astype(np.int8) - (run == states[1])
            _correlate([signs], equal[: len(run)])
    unequal = np.subtract(pairs, equal, out=equal)
    unequal /= 1 if len(states) > 2 else 2
    for counts in (pairs, unequal) if circular else ():
        counts[1:] += counts[:0:-1]  # a pair k apart is also n − k apart, the other way round
    return pairs, unequal


def _correlate(signals: Iterable[Any], totals: Array) -> None:
    """Add the sum of x[t] x[t + k] to totals[k], for each signal x of whole numbers.

    A long signal is cut into at most eight blocks, whose width is a power of two. That saves
    memory, and no transform meets a length with a large prime factor.
    """
    bits = len(totals).bit_length()
    width = 1 << max(bits - 3, min(bits, 14))
    starts = range(0, len(totals), width)
    power = np.zeros((len(starts), width + 1), complex)  # by the distance between two blocks
    for signal in signals:
        spectra = [np.fft.rfft(signal[i : i + width].astype(float), 2 * width) for i in starts]
        for early, late in combinations_with_replacement(range(len(starts)), 2):
            power[late - early] += spectra[early].conj() * spectra[late]
    for start, spectrum in zip(starts, power, strict=True):
        counts = np.fft.irfft(spectrum).round()
        totals[start : start + width] += counts[: min(width, len(totals) - start)]
        if start:  # the second half holds the lags that fall short of the distance
            totals[start - width : start] += counts[width:]
