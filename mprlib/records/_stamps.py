"""Read a pandas index as times, and ``slot`` as a length of time."""

import datetime
import re
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from .._validation import Array, positive
from ._states import is_number

VALUES_ALONE = "If each row is one slot, whatever its index, use x.reset_index(drop=True)"
EPOCH_UNITS = {9: "s", 10: "s", 12: "ms", 13: "ms", 15: "us", 16: "us", 18: "ns", 19: "ns"}
SECOND = np.timedelta64(1, "s")


class Times(NamedTuple):
    values: Array  # plain numbers, or seconds after ``origin``; NaN for a stamp that is unreadable
    dated: bool
    origin: float = 0.0  # kept apart, so that short slots keep their digits
    zoned: bool = False


def time_level(name: str, index: Any) -> Any:
    """Of several levels, such as a device and a time, return the only one that varies."""
    if index.nlevels == 1:
        return index
    levels = [index.get_level_values(i) for i in range(index.nlevels)]
    varying = [i for i, level in enumerate(levels) if level.nunique() > 1]
    if len(varying) < 2:
        choice = [levels[i] for i in varying] or levels
        return max(choice, key=lambda level: np.isfinite(read_times(level).values).any())
    parts = (f"x.index.get_level_values({i}).astype(str)" for i in varying[:2])
    raise ValueError(
        f"{name} has several levels that vary in its index, {list(index.names)}. If one of them "
        "tells separate runs apart, such as devices, pass x.groupby(level=...) with that level. "
        "If they are a date and a time, join them: x.index = " + ' + " " + '.join(parts)
    )


def read_times(index: Any) -> Times:
    import pandas

    if isinstance(index.dtype, pandas.ArrowDtype):
        index = pandas.Index(index.array.__arrow_array__().to_pandas())
    if isinstance(index, pandas.CategoricalIndex):
        index = pandas.Index(np.asarray(index))
    elif isinstance(index, pandas.IntervalIndex):
        index = index.left
    elif isinstance(index, pandas.PeriodIndex):
        index = index.to_timestamp()
    if index.inferred_type in ("integer", "floating"):
        return Times(index.to_numpy(float, na_value=np.nan), dated=False)
    zoned = bool(getattr(index, "tz", None))
    if index.dtype.kind not in "mM":
        # Only ISO 8601, since 01/02/2024 has two meanings.
        text = index.astype(str)
        index = pandas.to_datetime(text, format="ISO8601", utc=True, errors="coerce")
        zoned = bool(pandas.to_datetime(text[index.notna()][:1], format="ISO8601").tz)
    stamps = (index.tz_convert(None) if getattr(index, "tz", None) else index).to_numpy()
    first = np.fmin.reduce(stamps)
    origin = (first - np.zeros((), stamps.dtype)) / SECOND
    return Times((stamps - first) / SECOND, True, origin, zoned)


def refuse_packed_dates(name: str, numbers: Array) -> None:
    """Refuse dates that are written as numbers, such as 202401010900, which jump at each hour."""
    import pandas

    least, most = f"{numbers.min():.0f}", f"{numbers.max():.0f}"
    if len(least) not in range(6, 15, 2) or len(least) != len(most):
        return
    if not "19" <= least < most < "21" or np.any(numbers % 1):
        return
    form = "%Y%m%d%H%M%S"[: len(least) - 2]
    digits = pandas.Index(numbers.astype(np.int64)).astype(str)
    if pandas.to_datetime(digits, format=form, errors="coerce").notna().all():
        raise ValueError(
            f"{name} has dates that are written as numbers, such as {least}. Parse them: "
            f'x.index = pandas.to_datetime(x.index.astype("int64").astype(str), format="{form}"). '
            f"If they are only a count, subtract {least} from the index"
        )


def slot_length(name: str, slot: Any, times: Times) -> float:
    """Return the length of a slot, in the unit of ``times``."""
    import pandas

    if not times.dated:
        if is_number(slot):
            return float(positive("slot", slot))
        example = f"{np.nanmax(times.values):.0f}"
        unit = EPOCH_UNITS.get(len(example))
        raise TypeError(
            f"slot = {slot!r} needs dates, but the index of {name} holds numbers, such as "
            f"{example}. "
            + (
                f'If they count from 1970, set x.index = pandas.to_datetime(x.index, unit="{unit}")'
                if unit
                else "If they measure time, give slot as a number in their unit. If not, make the "
                "column of time stamps the index"
            )
        )
    problem = f'slot = {slot!r} must be a fixed, positive length of time, such as "1min" or "1D"'
    slot = getattr(slot, "freqstr", slot)  # an offset, such as index.freq
    if not isinstance(slot, str | datetime.timedelta | np.timedelta64):
        raise TypeError(problem)
    # pandas would read a bare number as nanoseconds, and MS, a month's start, as milliseconds.
    if not isinstance(slot, str) or (re.search("[a-zA-Z:]", slot) and not slot.endswith("MS")):
        spelt = "1" + slot if isinstance(slot, str) and slot.isalpha() else slot
        with suppress(ValueError):
            if (seconds := pandas.Timedelta(spelt) / SECOND) > 0:
                return float(seconds)
    raise ValueError(f"{problem}. For one row a month or a working day, leave slot out")
