"""One source's record: runs of states with gaps, one entry for each slot."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._record import Record
from .._validation import frozen
from ..limits import enforce
from ._forms import runs_of
from ._log import read_log
from ._slots import SPARSE, Span, in_slots, one_row_a_slot
from ._states import GAP, Codes, Labelled, categories, choose_states, declared, encode

SHORTER = "Use a part of it, or a longer slot"
BLANK = 0.1  # a share of blank rows, and of held gaps, from which they may mean "no change"


class Recording(Record):
    """What :func:`read_record` returns. Whatever takes a record takes this too.

    Attributes
    ----------
    runs
        An array for each run, with an entry for each slot: the place of its state in ``states``,
        or −1 for a gap.
    states
        The labels of the states.
    spans
        When each run took place, or None for a run without time stamps. :func:`replay` lays two
        records side by side with them.
    name
        What a message calls the record.

    Examples
    --------
    >>> door = read_record([["shut", "open", None], ["open", "open"]])
    >>> door.states, door.runs
    (('open', 'shut'), (array([ 1,  0, -1]), array([0, 0])))
    """

    runs: tuple[Codes, ...]
    states: tuple[Any, ...]
    spans: tuple[Span | None, ...]
    name: str

    _printed = ("states", "slots", "gaps")

    def __init__(
        self,
        runs: Sequence[Any],
        states: tuple[Any, ...],
        spans: Sequence[Span | None] = (),
        name: str = "record",
    ) -> None:
        codes = tuple(frozen(np.asarray(run).astype(np.intp, casting="same_kind")) for run in runs)
        if any(run.size and not GAP <= run.min() <= run.max() < len(states) for run in codes):
            raise ValueError(f"runs must hold numbers from −1 to {len(states) - 1}")
        if len(spans) not in (0, len(codes)):
            raise ValueError(f"{len(codes)} runs need as many spans, or spans=()")
        spans = tuple(spans) or (None,) * len(codes)
        vars(self).update(runs=codes, states=states, spans=spans, name=name)

    @property
    def slots(self) -> int:
        """The number of slots in all the runs, with their gaps."""
        return sum(map(len, self.runs))

    @property
    def gaps(self) -> int:
        """The number of slots whose state is not known."""
        return sum(int(np.count_nonzero(run == GAP)) for run in self.runs)

    def without(self, start: float, stop: float) -> "Recording":
        """Return the record with gaps in place of one stretch, to test a model on the rest.

        Parameters
        ----------
        start
            Where the stretch begins, as a share of all the slots.
        stop
            Where it ends, likewise.

        Examples
        --------
        >>> read_record([0, 1, 1, 0]).without(0.5, 1).runs
        (array([ 0,  1, -1, -1]),)
        """
        if not 0 <= start <= stop <= 1:
            raise ValueError(f"start = {start} and stop = {stop} must rise from 0 to at most 1")
        codes = np.concatenate(self.runs)
        codes[round(start * len(codes)) : round(stop * len(codes))] = GAP
        return self.replace(runs=np.split(codes, np.cumsum([len(run) for run in self.runs])[:-1]))

    def _step_counts(self) -> Any:
        """Return how often each state is followed by each."""
        size = len(self.states) + 1  # with the gap, in front
        codes = np.concatenate([part for run in self.runs for part in (run, [GAP])]) - GAP
        steps = np.bincount(size * codes[:-1] + codes[1:], minlength=size**2)
        return steps.reshape(size, size)[1:, 1:]

    def _require_a_step(self) -> None:
        if any(np.any((run[:-1] != GAP) & (run[1:] != GAP)) for run in self.runs):
            return
        cause = (
            "If it has time stamps, slot= must be the usual time between its rows, unless it is a "
            "log of changes, which needs hold=True"
            if self.slots - self.gaps > 1
            else "It has only one reading"
        )
        raise ValueError(f"{self.name} has no two consecutive known values. {cause}")


def read_record(
    data: Any,
    slot: Any = None,
    hold: bool | None = None,
    states: Sequence[Any] | None = None,
    *,
    name: str = "record",
) -> Recording:
    """Return the data as runs of states with gaps, or refuse it with the cause and a cure.

    Parameters
    ----------
    data
        A list, an array, a Series or a one-column table, or a list or groupby of these for separate
        runs. None, NaN, blank text and masked entries are gaps. An index holds the time stamps.
    slot
        The length of a slot, such as ``"1min"``, to place each row by its time stamp. Without it,
        each row is one slot, and stamps must be evenly spaced.
    hold
        True if a state lasts until the next row, as in a log of changes, which needs ``slot``.
        False if a slot without a reading is a gap. It may be left out while few are missing.
    states
        The labels that are states, in their order; any other label is then a gap. It is needed if
        there are more than two labels, unless the dtype is categorical.
    name
        What a message calls the data.

    Examples
    --------
    >>> record = read_record(["on", "on", "ERR", "off"], states=["off", "on"])
    >>> record
    Recording(states=('off', 'on'), slots=4, gaps=1)
    >>> record.runs
    (array([ 1,  1, -1,  0]),)
    """
    return read_for_source(name, data, slot, hold, states, remembered=())


def read_for_source(
    name: str, data: Any, slot: Any, hold: bool | None, states: Any, remembered: tuple[Any, ...]
) -> Recording:
    """Read a record, with the states that a source remembers wherever they cover its labels."""
    if hold not in (None, False, True):
        raise TypeError(f"hold must be True, False or None, not {hold!r}")
    if hold and slot is None:
        raise TypeError('hold=True needs slot= the length of a slot, such as "1min"')
    if isinstance(data, Recording):
        if slot is not None or states is not None:
            raise TypeError(f"{name} has been read already, so leave out slot, hold and states")
        record = data
    else:
        record = _read(name, data, slot, hold, states, remembered)
    if record.states == remembered or not set(record.states) <= set(remembered):
        return record
    runs = [Labelled(run, list(record.states)).among(remembered) for run in record.runs]
    return record.replace(runs=runs, states=remembered)


def _read(
    name: str, data: Any, slot: Any, hold: bool | None, states: Any, remembered: tuple[Any, ...]
) -> Recording:
    columns = runs_of(name, data, slot)
    enforce("SLOTS", sum(map(len, columns.values())), f"the length of {name}", SHORTER)
    runs = {part: encode(part, column) for part, column in columns.items()}
    labelled = list(runs.values())
    given = categories(list(columns.values()), labelled) if states is None else declared(states)
    states = choose_states(name, labelled, given, remembered)
    if hold is None:
        _refuse_scattered_blanks(name, labelled)

    logs = {}
    for part, column in columns.items():
        if len(column) and hasattr(column, "iloc"):
            if log := read_log(part, column.index, runs[part].codes, hold):
                logs[part] = log
        elif len(column) and slot is not None:
            raise TypeError(
                f"slot = {slot!r} needs time stamps, but {part} has no index. Pass a pandas Series "
                "that has the time stamps as its index"
            )
    stamped = list(logs.values())
    placed = one_row_a_slot(stamped) if slot is None else in_slots(name, stamped, slot, hold)
    spans: dict[str, Span | None] = dict.fromkeys(runs)
    for (part, log), (codes, span) in zip(logs.items(), placed, strict=True):
        if hold:
            _refuse_many_blanks(part, log.codes, codes)
        runs[part], spans[part] = runs[part]._replace(codes=codes), span
    in_states = [run.among(states) for run in runs.values()]
    return Recording(in_states, states, list(spans.values()), name)


def _refuse_scattered_blanks(name: str, runs: Sequence[Labelled]) -> None:
    """A log of changes that was spread over all its slots is blank wherever nothing changed."""
    known = [run.codes != GAP for run in runs]
    readings = sum(map(np.count_nonzero, known))
    after_a_blank = sum(np.count_nonzero(run[1:] & ~run[:-1]) for run in known)
    if after_a_blank > max(10, SPARSE * readings):
        raise ValueError(
            f"{name} has a blank before {after_a_blank:,} of its {readings:,} readings. If a blank "
            "means no change, use x.ffill(). If those slots were not observed, pass hold=False"
        )


def _refuse_many_blanks(name: str, rows: Codes, held: Codes) -> None:
    """In a table of several logs of changes, a column is blank where only another changed."""
    blanks = np.count_nonzero(rows == GAP)
    if blanks > max(5, BLANK * len(rows)) and np.mean(held == GAP) > BLANK:
        raise ValueError(
            f"{name} has {blanks:,} blank rows among {len(rows):,}. If they "
            'mean no change, use x.dropna(). If they begin gaps, use x.astype(object).fillna("gap")'
            " and name the true states with states="
        )
