"""Put the entries of logs into their slots."""

from typing import Any, NamedTuple

import numpy as np

from .._validation import Array
from ..limits import enforce
from ._log import DEVICES, Log
from ._stamps import VALUES_ALONE, slot_length
from ._states import GAP, Codes

JITTER = 0.25  # of a step: a late stamp, a short month or a change of the clocks
DRIFT = 0.02  # a logger whose pace is further from the slot's has a period of its own
SPARSE = 1 / 3  # a share of missing rows from which they may mean "no change"


class Span(NamedTuple):
    """When a run took place, so that two records can be laid side by side."""

    first: float  # the time of its first slot
    step: float  # the length of a slot; without ``slot``, the mean step
    fixed: bool  # whether ``slot`` gave that length
    backwards: bool  # whether its rows came newest first
    zoned: bool  # whether its stamps name their time zone


def one_row_a_slot(logs: list[Log]) -> list[tuple[Codes, Span]]:
    """Return each run as it is, once its stamps are known to be evenly spaced."""
    for dated in (False, True):
        # A calendar, such as that of working days, says itself which steps are even.
        alike = [log for log in logs if log.times.dated == dated and not _has_calendar(log)]
        if (steps := np.concatenate([[], *(log.steps for log in alike)])).size:
            usual = np.quantile(steps, 0.5, method="lower")
            for log in alike:
                _refuse_uneven(log, usual)
    runs = []
    for log in logs:
        (first, last), origin = log.times.values[[0, -1]], log.times.origin
        step = (last - first) / max(len(log.codes) - 1, 1)
        runs.append((log.codes, Span(origin + first, step, False, log.backwards, log.times.zoned)))
    return runs


def _has_calendar(log: Log) -> bool:
    return "Business" in type(getattr(log.index, "freq", None)).__name__


def _refuse_uneven(log: Log, usual: float) -> None:
    if (uneven := abs(log.steps / usual - 1) > JITTER).any():
        raise ValueError(
            f"{log.name} is not evenly spaced: it steps {log.step(uneven.argmax())}, while its "
            f"median step is {usual:g}{' seconds' if log.times.dated else ''}. Pass the length of "
            f"a slot as slot=, with hold=True if it is a log of changes. {VALUES_ALONE}"
        )


def in_slots(name: str, logs: list[Log], slot: Any, hold: bool | None) -> list[tuple[Codes, Span]]:
    """Return each run with a code for every slot from its first row to its last."""
    placed, spans, total = [], [], 0
    for log in logs:
        length, times = slot_length(log.name, slot, log.times), log.times.values
        slots, shift = _nearest_slots((times - times[0]) / length, bool(hold))
        total += slots[-1] + 1
        what = f"the number of slots of {slot!r} in {name}, up to {log.stamp(-1)},"
        enforce("SLOTS", total, what, "Check the slot and the stamps")
        placed.append((log, slots.astype(np.intp)))
        first = log.times.origin + times[0] + shift * length
        spans.append(Span(first, length, True, log.backwards, log.times.zoned))
    if hold is None:
        _refuse_to_guess_hold(name, placed, int(total))
    runs = [(_held if hold else _sampled)(log, slots) for log, slots in placed]
    return list(zip(runs, spans, strict=True))


def _nearest_slots(elapsed: Array, hold: bool) -> tuple[Array, float]:
    """Return a slot for each of the rising times, and the time at which the first slot lies."""
    steps = np.diff(elapsed)
    # Rounding each step follows a logger that drifts or restarts, and so makes no false gaps.
    if not hold and steps.size and steps.min() > 0.5:
        slips = steps.round() - steps
        if np.mean(abs(slips) < 0.1) > 0.5 and abs(slips.mean()) < DRIFT:
            return np.append(0, steps.round().cumsum()), 0.0
    # The grid goes where the stamps gather, since the first of them may be off it.
    phase = np.exp(2j * np.pi * (elapsed % 1)).mean()
    shift = np.angle(phase) / (2 * np.pi) if abs(phase) > 0.5 else 0.0
    slots = np.floor(elapsed - shift + 0.5)
    return slots - slots[0], shift


def _refuse_to_guess_hold(name: str, placed: list[tuple[Log, Any]], total: int) -> None:
    empty = total - sum(1 + np.count_nonzero(np.diff(slots)) for _, slots in placed)
    # The last row of a log of changes may repeat its state, to say how long that lasted.
    only_changes = all(np.diff(log.codes[:-1]).all() for log, _ in placed)
    if empty > SPARSE * total or (empty and only_changes):
        raise ValueError(
            f"{name} has no row in {empty:,} of its {total:,} slots. Pass hold=True if a state "
            "lasts until the next row, as in a log of changes, or hold=False if those slots were "
            "not observed"
        )


def _held(log: Log, slots: Any) -> Codes:
    """Give each slot the latest entry so far."""
    return np.repeat(log.codes, np.diff(slots, append=slots[-1] + 1))


def _sampled(log: Log, slots: Any) -> Codes:
    """Give each slot the reading that falls into it, or a gap."""
    known = log.codes != GAP
    run = np.full(slots[-1] + 1, GAP)
    run[slots[known]] = log.codes[known]
    if (overwritten := known & (run[slots] != log.codes)).any():
        raise ValueError(
            f"{log.name} has different values in one slot, the first at "
            f"{log.stamp(overwritten.argmax())}. {DEVICES}. If it was logged more often than once "
            "a slot, pass hold=True, which keeps the last row of each slot, or resample it"
        )
    return run
