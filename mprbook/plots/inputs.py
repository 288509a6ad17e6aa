"""Read what a caller gives a plot, so that no shape, mask or label is misread."""

from contextlib import suppress
from typing import Any

import numpy as np

from mprlib._validation import Array, finite


def texts(name: str, given: Any, count: int | None = None) -> list[Any]:
    """Return the items of a sequence of labels; one string is not such a sequence."""
    if isinstance(given, str | set) or not np.iterable(given):
        raise TypeError(f"{name} must be a list or tuple of texts, not {given!r}")
    items = list(given)
    if not items or count not in (None, len(items)):
        raise ValueError(f"{name} must hold {count or 'one or more'} texts, not {len(items)}")
    return items


def places(name: str, given: Any, ndim: int) -> Array:
    """Return one point (x, y) if ``ndim`` is 1, or rows of points if it is 2."""
    array = np.asarray(finite(name, given))
    if array.ndim != ndim or array.shape[-1] != 2:
        wanted = "(2,)" if ndim == 1 else "(points, 2)"
        raise ValueError(f"{name} must have shape {wanted}, not {array.shape}")
    return array


def _with_gaps(given: Any) -> Any:
    """Return an array in which what was masked or missing is NaN, which Matplotlib leaves out."""
    if np.ma.is_masked(given):
        return given.astype(float).filled(np.nan)
    array = np.asarray(given)
    if array.dtype == object and hasattr(given, "isna"):
        return np.where(given.isna(), np.nan, array)
    return array


def _flat(array: Any) -> Any:
    return array.ravel() if array.ndim == 2 and 1 in array.shape else array


def _same_labels(index: Any, wanted: Any) -> bool:
    return index.is_unique and len(index) == len(wanted) and set(index) == set(wanted)


def _numbered(index: Any) -> bool:
    return index.dtype.kind == "i" and list(index) == list(range(len(index)))


def curve(x: Any, name: str, values: Any) -> tuple[Any, ...]:
    """Return the two coordinates of a curve. Labelled values are matched to x by their labels."""
    across = _flat(_with_gaps(x))
    if hasattr(values, "iloc"):
        if hasattr(x, "iloc") and _same_labels(values.index, x.index):
            values = values.reindex(x.index)
        elif not _numbered(values.index) and _same_labels(values.index, across.ravel()):
            values = values.reindex(across)
    up = _flat(_with_gaps(values))
    if up.ndim == 2 and np.shape(x) == (len(up), 1):  # a family of curves, one to a column
        across = across[:, None]
    elif across.ndim and up.size != 1 and up.shape != across.shape:
        raise ValueError(
            f"the curve {name!r} has shape {np.shape(values)}, but x has shape {np.shape(x)}; "
            "give one value for each x"
        )
    return tuple(np.broadcast_arrays(across, up))


def _order(labels: Any, wanted: Any) -> Any:
    """Return where each wanted number is among the labels, which a file may have left as text."""
    if len(labels) != len(wanted):
        return None
    with suppress(TypeError, ValueError):
        numbers = np.asarray(labels, float)
        order = np.argsort(numbers)[np.argsort(np.argsort(wanted))]
        if np.allclose(numbers[order], wanted, rtol=1e-6, atol=1e-12):
            return order
    return np.arange(len(labels)) if _numbered(labels) else None


def _by_labels(table: Any, across: Array, up: Array) -> Any:
    """Return a DataFrame in the order of the grid. Default row numbers are no labels."""
    if all(map(_numbered, table.axes)):
        return table
    parts = np.broadcast_arrays(up, across)
    if parts[0].ndim != 2:
        return table  # which grid refuses for its shape
    first, second = parts[::-1] if np.ptp(parts[0], axis=1).any() else parts
    for turned in (table, table.T):
        orders = [
            _order(labels, wanted)
            for labels, wanted in zip(turned.axes, (first[:, 0], second[0]), strict=True)
        ]
        if all(order is not None for order in orders):
            return turned.iloc[orders[0], orders[1]]
    raise ValueError(
        "the labels of z are not the values of x and y; pass z.to_numpy() to read it by position"
    )


def grid(x: Any, y: Any, z: Any) -> tuple[Array, Array, Array]:
    """Return x, y and z as tables of one shape, in order along both axes."""
    across, up = np.asarray(finite("x", x)), np.asarray(finite("y", y))
    if across.ndim == up.ndim == 1:
        up = up[:, None]
    if hasattr(z, "iloc") and z.ndim == 2:
        z = _by_labels(z, across, up)
    height = np.asarray(finite("z", z))
    shapes = f"x has shape {np.shape(x)}, y {np.shape(y)} and z {height.shape}"
    advice = f"{shapes}; z must be a table with a row for each y and a column for each x"
    if np.ndim(x) == np.ndim(y) == 1 and height.ndim != 2:
        raise ValueError(advice)
    try:
        across, up, height = np.broadcast_arrays(across, up, height)
    except ValueError:
        raise ValueError(advice) from None
    if height.ndim != 2 or min(height.shape) < 2:
        raise ValueError(f"{advice}, and at least two of each")
    for axis in (0, 1):
        moving = [part for part in (across, up) if np.ptp(part, axis=axis).any()]
        if not moving:
            raise ValueError(f"x and y span no area: {advice}")
        if len(moving) == 1:  # otherwise the grid is curved, and its order is the caller's
            order = np.argsort(moving[0], axis=axis)
            across, up, height = (np.take_along_axis(a, order, axis) for a in (across, up, height))
    return across, up, height
