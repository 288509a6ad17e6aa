"""Two records of the same slots, for a replay."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._validation import DataWarning, pair
from ..limits import enforce
from ._forms import two_records
from ._recording import SHORTER, Recording, read_for_source
from ._slots import JITTER, Span
from ._states import GAP, Codes


def read_pair(
    sequences: Any,
    sources: Sequence[Any],
    slot: Any = None,
    hold: bool | None = None,
    states: Any = None,
) -> list[Recording]:
    """Return a record for each of two sources, with runs that cover the same slots.

    Each is read with its entry of the pair ``states``, or else with its source's own ``states``.
    """
    declared = (None, None) if states is None else pair("states", states)
    one, two = (
        read_for_source(f"sequences[{i}]", data, slot, hold, declared[i], sources[i].states)
        for i, data in enumerate(two_records(sequences, slot))
    )
    both = f"{one.name} and {two.name}"
    if len(one.runs) != len(two.runs):
        raise ValueError(
            f"{both} must have equally many runs, but have {len(one.runs)} and {len(two.runs)}"
        )
    runs, total = [], 0
    for first, second, *spans in zip(one.runs, two.runs, one.spans, two.spans, strict=True):
        runs.append(_side_by_side(both, (first, second), spans))
        total += len(runs[-1][0])
        enforce("SLOTS", total, f"the number of slots in the first runs of {both}", SHORTER)
    records = [
        record.replace(runs=[run[i] for run in runs], spans=())
        for i, record in enumerate((one, two))
    ]
    for record in records:
        if record.gaps == record.slots:
            raise ValueError(f"{record.name} has no known value")
        _warn_of_gaps(record)
    return records


def _warn_of_gaps(record: Recording) -> None:
    """Warn if gaps fill a third of the 40 slots before a reading, on average."""
    if not record.gaps:
        return
    known = np.concatenate(record.runs) != GAP
    lost = np.mean([np.count_nonzero(known[k:] & ~known[:-k]) for k in range(1, 41)])
    if lost > max(20, np.count_nonzero(known) / 3):
        warnings.warn(
            f"{record.name} is {1 - known.mean():.0%} gaps, spread among its readings. No news "
            "arrives in a gap, so a replay errs more than a prediction, which is for a source that "
            "is seen in every slot",
            DataWarning,
            stacklevel=4,  # the line that called replay
        )


def _side_by_side(
    both: str, runs: Sequence[Codes], spans: Sequence[Span | None]
) -> Sequence[Codes]:
    """Put one run of each source into the same slots."""
    stamped, lengths = [span for span in spans if span], [len(run) for run in runs]
    if len(stamped) == 2:
        one, two = stamped
        if one.zoned != two.zoned:
            raise ValueError(
                f"only one of {both} has a time zone, so it is unclear which rows belong together. "
                "Give the other its own: x.index = pandas.to_datetime(x.index).tz_localize(zone)"
            )
        if one.fixed and two.fixed and one.step == two.step:
            return _padded(both, runs, round((two.first - one.first) / one.step))
        apart = (two.first - one.first) + np.array([0, (two.step - one.step) * (lengths[0] - 1)])
        if lengths[0] != lengths[1] or abs(apart).max() > JITTER * one.step:
            raise ValueError(
                f"{both} have different time stamps. Pass slot=, with hold=True if they are logs "
                "of changes. If their rows belong together as they stand, pass x.to_numpy() of each"
            )
    elif lengths[0] != lengths[1]:
        raise ValueError(
            f"{both} must be equally long, but have {lengths[0]} and {lengths[1]} entries"
        )
    elif stamped and stamped[0].backwards:
        raise ValueError(
            f"only one of {both} has time stamps, and they run backwards, so the order of the "
            "other is unclear. Give both their stamps, or pass both with the oldest row first"
        )
    return runs


def _padded(both: str, runs: Sequence[Codes], delay: int) -> Sequence[Codes]:
    """Return two runs with gaps at their ends, where the second starts ``delay`` slots later."""
    starts = max(-delay, 0), max(delay, 0)
    ends = [start + len(run) for start, run in zip(starts, runs, strict=True)]
    if max(starts) >= min(ends):
        raise ValueError(f"{both} have no slot in common: one ends before the other")
    return [
        np.pad(run, (start, max(ends) - end), constant_values=GAP)
        for run, start, end in zip(runs, starts, ends, strict=True)
    ]
