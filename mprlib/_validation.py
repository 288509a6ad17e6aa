"""Turn what a caller passes into floats or read-only arrays, or say what is wrong with it."""

import math
import numbers
from collections.abc import Collection
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .limits import enforce_sweep

Array: TypeAlias = NDArray[np.float64]
Real: TypeAlias = float | Array

# Closed bounds give way by this much, so that c = 0.8 passes as c <= 0.1 + 0.7.
ROUNDING = 1e-14
# A value that misses a bound by no more than these is moved onto it.
SINGLE = 2e-7  # the rounding of float32, or of NumPy's eight printed decimals
PRINTED = 1e-5  # relative: the rounding of a few numbers that were printed with six digits


class DataWarning(UserWarning):
    """A record has so many gaps that a replay on it cannot be compared with a prediction.

    Examples
    --------
    >>> import warnings
    >>> from mprlib import Policy, paper_scenario, replay
    >>> records = [[0, 1, None, None, None] * 100] * 2
    >>> with warnings.catch_warnings(action="error", category=DataWarning):
    ...     replay(paper_scenario(), Policy.independent(0.5, 0, 0, 0.5), records, hold=False)
    Traceback (most recent call last):
    mprlib._validation.DataWarning: sequences[0] is 60% gaps, ...
    """


def frozen(value: Any) -> Any:
    """Return a plain scalar for a 0-d value, and otherwise the same array made read-only."""
    array = np.asarray(value)
    if array.ndim == 0:
        return array.item()
    array.setflags(write=False)
    return array


def _is_masked(value: Any) -> bool:
    """Look inside lists and Arrow's columns too, whose masks NumPy would drop."""
    if hasattr(value, "is_null"):
        return bool(np.asarray(value.is_null()).any())
    if not isinstance(value, list | tuple):
        return np.ma.is_masked(value)
    return not set(map(type, value)) <= {float, int} and any(map(_is_masked, value))


def _copy_as_real(name: str, value: Any) -> Real:
    if type(value) is float:
        return value
    if isinstance(value, range):  # like a broadcast view, it takes memory only when it is copied
        enforce_sweep((len(value),))
    if _is_masked(value):
        raise ValueError(f"{name} has masked entries; every entry needs a value")
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} = {value!r} is not a rectangular array") from error
    if 0 in array.strides:  # a broadcast view, which takes memory only when it is copied
        enforce_sweep(array.shape[:-2] if array.shape[-2:] == (3, 3) else array.shape)
    kinds = (numbers.Real, Decimal)
    exact = array.dtype == object and all(isinstance(item, kinds) for item in array.flat)
    if array.dtype.kind not in "iuf" and not exact:
        raise TypeError(f"{name} must be a real number or an array of them, not {value!r}")
    try:
        return frozen(array.astype(float))
    except OverflowError:
        raise ValueError(f"{name} is too large for a float") from None


def _extremes(value: Real) -> tuple[float, float]:
    """Return the least and the greatest entry; a NaN spoils both, so it fails any range test."""
    if isinstance(value, float):
        return value, value
    return value.min(initial=math.inf), value.max(initial=-math.inf)


def require(valid: Any, name: str, value: Real, allowed: str, *bounds: Real) -> None:
    """Raise ValueError at the first invalid entry; ``bounds`` fill the ``{}`` in ``allowed``."""
    if valid is True or np.all(valid):
        return
    shape = np.shape(valid)
    index = tuple(int(i) for i in np.argwhere(np.logical_not(valid))[0])
    found, *limits = (f"{np.broadcast_to(x, shape)[index]:.15g}" for x in (value, *bounds))
    place = f" at index {index[0] if len(index) == 1 else index}" if index else ""
    raise ValueError(f"{name} = {found}{place} is outside the range {allowed.format(*limits)}")


def probability(name: str, value: ArrayLike, *, allow_zero: bool = True) -> Real:
    """Return a copy of ``value`` in [0, 1], or in (0, 1]."""
    if type(value) is float and 0 < value <= 1:  # the common case, without NumPy's overhead
        return value
    real = _copy_as_real(name, value)
    least, greatest = _extremes(real)
    if (least >= 0 if allow_zero else least > 0) and greatest <= 1:
        return real
    above = real >= -SINGLE if allow_zero else real > 0
    require(above & (real <= 1 + SINGLE), name, real, "[0, 1]" if allow_zero else "(0, 1]")
    return frozen(np.clip(real, 0, 1))


def positive(name: str, value: ArrayLike, *, allow_zero: bool = False) -> Real:
    """Return a copy of ``value`` in (0, inf), or in [0, inf)."""
    if type(value) is float and 0 < value < math.inf:
        return value
    real = _copy_as_real(name, value)
    least, greatest = _extremes(real)
    if not (least > 0 and greatest < math.inf):
        above = real >= 0 if allow_zero else real > 0
        require(above & (real < math.inf), name, real, "[0, inf)" if allow_zero else "(0, inf)")
    return real


def within(name: str, value: Real, least: Real, most: Real, allowed: str) -> Real:
    """Return ``value`` between bounds that come from other values, which were rounded as it was."""
    inside = (value >= least - ROUNDING) & (value <= most + ROUNDING)
    if inside is True or np.all(inside):
        return value
    near = (value >= least * (1 - PRINTED)) & (value <= most * (1 + PRINTED))
    require(inside | near, name, value, allowed, least, most)
    return frozen(np.where(inside, value, np.clip(value, least, most)))


def finite(name: str, value: ArrayLike) -> Real:
    """Return a copy of ``value`` with no NaN and no infinity."""
    real = _copy_as_real(name, value)
    require(np.isfinite(real), name, real, "(-inf, inf)")
    return real


def count(name: str, value: Any, least: int) -> int:
    """Return a whole number of at least ``least``; 1e6 counts as whole."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if not (float(value).is_integer() and float(value) >= least):
        raise ValueError(f"{name} = {value} is not a whole number of at least {least}")
    return int(float(value))


def is_sequence(value: Any) -> bool:
    """Tell lists and arrays, polars' and Arrow's among them, from single values."""
    if hasattr(value, "ndim"):
        return value.ndim > 0
    return isinstance(value, list | tuple | range) or hasattr(value, "__array__")


def as_pandas(value: Any) -> Any:
    """Return an xarray object as a Series or a table with its labels, and others as they are."""
    if hasattr(value, "get_index") and hasattr(value, "dims"):
        flat = value.squeeze() if len(value.dims) > 1 else value
        return flat.to_pandas() if len(flat.dims) in (1, 2) else value
    return value


def columns(table: Any) -> list[tuple[Any, Any]]:
    """Return each column of a pandas, polars or Arrow table with its name, and none for others."""
    if not hasattr(table, "columns"):
        return []
    if hasattr(table, "iloc"):
        return list(table.items())
    # Arrow's columns are data, and polars' are names.
    return [(name, table[name]) for name in getattr(table, "column_names", table.columns)]


def pair(name: str, value: Any) -> tuple[Any, Any]:
    """Return the two items of a tuple, a list or an array, or the two columns of a table."""
    if found := columns(value):
        names, value = zip(*found, strict=True)
        if len(names) != 2:
            raise ValueError(f"{name} must have two columns, but has {list(names)}")
    if not isinstance(value, tuple | list) and not is_sequence(value):
        raise TypeError(f"{name} must be a pair (first, second), not {value!r}")
    if len(value) != 2:
        raise ValueError(f"{name} must be a pair (first, second), but has length {len(value)}")
    if getattr(value, "ndim", 0) == 1 and hasattr(value := as_pandas(value), "iloc"):
        one, two = map(str, value.index)
        if one[:-1] == two[:-1] and one > two:  # such as "sensor 2" before "sensor 1"
            raise ValueError(
                f"{name} is read by position, but its label {one!r} comes before {two!r}. Use "
                ".sort_index(), or .to_numpy() if the order is right"
            )
    return tuple(value)


def instance(name: str, value: Any, kind: type) -> None:
    """Raise TypeError unless ``value`` is a ``kind``."""
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be a {kind.__name__}, not a {type(value).__name__}")


def one_of(name: str, value: Any, choices: Collection[str]) -> None:
    """Raise ValueError unless ``value`` is among the choices."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} = {value!r} is not one of {tuple(choices)}")


def aligned(*parts: Any) -> list[Any]:
    """Return the parts, with each pandas object in the order of the first that has its labels."""
    labelled = [part for part in parts if hasattr(part, "iloc")]
    return [
        part.reindex_like(first)
        if (first := next((x for x in labelled if _reordered(part, x)), None)) is not None
        else part
        for part in parts
    ]


def _reordered(part: Any, other: Any) -> bool:
    if not hasattr(part, "iloc") or part.shape != other.shape:
        return False
    axes = zip(part.axes, other.axes, strict=True)
    return all(one.is_unique and two.is_unique and one.isin(two).all() for one, two in axes)


def common_labels(**parts: Any) -> list[Any]:
    """Return the labels of the parts, from the last axis back, and refuse any that differ."""
    found: dict[int, tuple[str, Any]] = {}
    for name, part in parts.items():
        axes = _axes(part)
        for axis, labels in enumerate(axes):
            other, expected = found.setdefault(axis, (name, labels))
            if len(labels) == len(expected) > 1 and not _equal_labels(labels, expected):
                raise ValueError(
                    f"{other} and {name} have different pandas labels or xarray dimensions. Align "
                    "or broadcast them first, or pass .to_numpy() to pair them by position"
                )
        one_column = len(axes) == 2 and len(axes[0]) == 1
        if one_column and any(_same_rows(part, other) for other in parts.values()):
            raise ValueError(f"{name} is a table beside a Series of the same rows; pick its column")
    return [labels for _, labels in found.values()]


def _axes(part: Any) -> Any:
    """Only xarray's labels carry a name, since it pairs by dimension as well as by label."""
    if hasattr(part, "iloc"):
        return [np.asarray(labels) for labels in part.axes[::-1]]
    if hasattr(part, "get_index"):
        return [part.get_index(name).rename(name) for name in part.dims[::-1]]
    return getattr(part, "_labels", ())


def _equal_labels(one: Any, two: Any) -> bool:
    if hasattr(one, "name") and hasattr(two, "name") and one.name != two.name:
        return False
    if one is two or (one.dtype == two.dtype != object and np.array_equal(one, two)):
        return True
    return list(map(str, one)) == list(map(str, two))  # as text, missing labels are equal too


def _same_rows(table: Any, other: Any) -> bool:
    both = hasattr(table, "iloc") and hasattr(other, "iloc") and other.ndim == 1
    return both and len(other) > 1 and table.index.equals(other.index)


def common_shape(**parts: Any) -> tuple[int, ...]:
    """Return the shape that the parts broadcast to; each is a float or has a ``shape``."""
    shapes = {
        name: part.shape for name, part in parts.items() if type(part) is not float and part.shape
    }
    if not shapes:
        return ()
    try:
        shape = np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} has shape {shape}" for name, shape in shapes.items())
        raise ValueError(f"these do not broadcast together: {listed}") from None
    if math.prod(shape) > max(map(math.prod, shapes.values())):  # a grid, which is not yet built
        enforce_sweep(shape)
    return shape
