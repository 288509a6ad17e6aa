"""The rows of one run that has time stamps, checked and put in the order of time."""

from typing import Any, NamedTuple

import numpy as np

from .._validation import Array
from ._stamps import VALUES_ALONE, Times, read_times, refuse_packed_dates, time_level
from ._states import GAP, Codes

STRAY = 10  # a step so many times as long as all the shorter ones together is a wrong clock
DECADE = 10 * 365 * 86400  # seconds, or plain numbers; a clock that was never set is further off
DEVICES = "If several devices share the log, pass them as separate runs, with a groupby"


class Log(NamedTuple):
    name: str
    index: Any  # the stamps as the user has them
    rows: Any  # each entry's place in ``index``
    times: Times
    codes: Codes

    @property
    def steps(self) -> Array:
        return np.diff(self.times.values)

    @property
    def backwards(self) -> bool:
        return bool(self.rows[0] > self.rows[-1])

    def take(self, entries: Any) -> "Log":
        times = self.times._replace(values=self.times.values[entries])
        return self._replace(rows=self.rows[entries], times=times, codes=self.codes[entries])

    def stamp(self, entry: Any) -> str:
        """Name an entry as the user finds it."""
        return f"{self.index[self.rows[entry]]} (row {self.rows[entry]})"

    def step(self, entry: Any) -> str:
        return f"from {self.stamp(entry)} to {self.stamp(entry + 1)}"


def read_log(name: str, index: Any, codes: Codes, hold: bool | None) -> Log | None:
    """Return one entry for each stamp, from the oldest on, or None if every row is blank."""
    index = time_level(name, index)
    log = Log(name, index, np.arange(len(index)), read_times(index), codes)
    if not (readable := np.isfinite(log.times.values)).all():
        blank = index.isna() & (codes == GAP)  # as spreadsheets leave them
        _refuse_unreadable(log, ~readable & ~blank)
        if blank.all():
            return None
        log = log.take(readable)
    if not log.times.dated:
        refuse_packed_dates(name, log.times.values)
    log = _one_entry_a_stamp(_forwards(log), hold)
    _refuse_stray_clock(log)
    return log


def _refuse_unreadable(log: Log, unreadable: Any) -> None:
    if not unreadable.any():
        return
    row = int(unreadable.argmax())
    if log.index.isna()[row]:
        raise ValueError(
            f"{log.name} has no time stamp at row {row}. Mend such rows, or drop them with "
            "x[x.index.notna()]"
        )
    raise ValueError(
        f"{log.name} has the stamp {log.index[row]!r} at row {row}, which is not a date such as "
        '"2024-02-01 09:00". Mend or drop that row, or give the format of the stamps: '
        f"x.index = pandas.to_datetime(x.index, format=...). {VALUES_ALONE}"
    )


def _forwards(log: Log) -> Log:
    steps = log.steps
    if np.all(steps >= 0):
        return log
    if np.all(steps <= 0):
        return log.take(slice(None, None, -1))
    way = 1 if np.sum(steps > 0) >= np.sum(steps < 0) else -1
    turn = int(np.argmax(way * steps < 0))
    row = log.rows[turn + 1]
    oldest_first = "x" if way > 0 else "x.iloc[::-1]"
    cures = [
        "If a counter restarts there, or another device follows, pass separate runs, as "
        f"[x.iloc[:{row}], x.iloc[{row}:]] or a groupby",
        "If the clocks went back, set x.index = pandas.to_datetime(x.index).tz_localize(your_zone, "
        'ambiguous="infer")'
        if log.times.dated
        else VALUES_ALONE,
        "If a stamp is wrong, drop its row",
        f'If the rows are only out of order, use {oldest_first}.sort_index(kind="stable")',
    ]
    raise ValueError(f"time turns round in {log.name}, {log.step(turn)}. {'. '.join(cures)}")


def _one_entry_a_stamp(log: Log, hold: bool | None) -> Log:
    if not (tied := log.steps == 0).any():
        return log
    changed = np.diff(log.codes) != 0
    if (clashes := np.flatnonzero(tied & changed)).size:
        fact = f"{log.name} has different values at one stamp, {log.stamp(clashes[0])}"
        if not hold:
            raise ValueError(
                f"{fact}. If it is a log of changes, pass slot= and hold=True. {DEVICES}. If the "
                f"stamps are too coarse, pass x.to_numpy(), for one row a slot"
            )
        if log.backwards:
            raise ValueError(
                f"{fact}, and runs backwards, so it is unclear which came last. If the whole log "
                "is newest first, pass x.iloc[::-1]. If rows with one stamp are in the order of "
                'logging, pass x.sort_index(kind="stable")'
            )
        # A logger writes either the old value before each new one, or new values alone. Both in
        # one log mean that its equal stamps have been shuffled.
        opening = clashes[clashes > 0]
        opening = opening[~tied[opening - 1]]
        if np.unique(changed[opening - 1]).size > 1:
            raise ValueError(
                f"{fact}, and such rows come in no fixed order, as .sort_index() leaves them. Pass "
                f"the rows in the order of logging, oldest first. {DEVICES}. If the last row of "
                'each stamp is right, pass x[~x.index.duplicated(keep="last")]'
            )
    return log.take(np.append(~tied, True))


def _refuse_stray_clock(log: Log) -> None:
    """Look at the two longest steps, since a run may have a stray stamp at each end."""
    steps = log.steps
    # Among a few steps, one may dwarf the others by chance.
    if len(steps) < 10 and not np.any(steps > DECADE):
        return
    for _ in range(2):
        longest = int(steps.argmax())
        length, steps[longest] = steps[longest], 0
        if length >= STRAY * steps.sum() > 0:
            row = max(log.rows[longest : longest + 2])
            raise ValueError(
                f"{log.name} leaps {log.step(longest)}, which is {STRAY} times as long as all its "
                "shorter steps together, or more. If a clock was wrong, drop its rows. If the "
                f"logger paused, pass separate runs, as [x.iloc[:{row}], x.iloc[{row}:]]. If one "
                "state lasted so long, add a few rows that repeat it, spread over that time"
            )
