"""Take records out of the containers that people keep them in: columns, tables and groups."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._validation import as_pandas, columns, is_sequence, pair

PICK = "Pick a column, or pass separate runs as a list of lists or arrays"


def runs_of(name: str, data: Any, slot: Any) -> dict[str, Any]:
    """Return each run by its name, as a column of some library, a flat array or a list."""
    if groups := _groups(data, slot):
        runs = {f"{name}[{key!r}]": run for key, run in groups.items()}
    elif not _holds_sequences(data):
        runs = {name: data}
    elif all(len(entry) == 1 for entry in data):  # a column vector
        runs = {name: [next(iter(entry)) for entry in data]}
    elif isinstance(data[0], tuple):  # as zip, itertuples and a database give their rows
        raise ValueError(f"{name} holds tuples, which are read as the rows of a table. {PICK}")
    else:
        runs = {f"{name}[{i}]": run for i, run in enumerate(data)}
    runs = {part: _column(part, as_pandas(run)) for part, run in runs.items()}
    return {part: _renumbered(run) if slot is None else run for part, run in runs.items()}


def two_records(data: Any, slot: Any = None) -> Sequence[Any]:
    """Return the record of each source, from a pair, a two-column table or a list of tables."""
    if groups := _groups(data, slot):
        data = list(groups.values())
    elif getattr(data, "shape", ())[:1] != (2,):  # two rows are two records
        data = as_pandas(data)
    if _holds_sequences(data) and all(getattr(run, "shape", ())[1:] == (2,) for run in data):
        _require_one_order([[label for label, _ in columns(run)] for run in data])
        tables = [run if columns(run) else run.T for run in map(as_pandas, data)]
        return [list(runs) for runs in zip(*(pair("sequences", t) for t in tables), strict=True)]
    if isinstance(data, np.ndarray) and data.shape[1:] == (2,):
        if len(data) == 2:
            raise ValueError("sequences has shape (2, 2), so pass its rows or columns as a pair")
        return list(data.T)
    if _holds_sequences(data) and len(data) > 2 and all(len(row) == 2 for row in data):
        return list(zip(*data, strict=True))
    return pair("sequences", data)


def _require_one_order(headers: list[list[Any]]) -> None:
    first, *others = [header for header in headers if header] or [[]]
    for header in others:
        if header != first and (header[0] == first[1] or header[1] == first[0]):
            raise ValueError(
                f"sequences has one table with the columns {first}, and one with {header}; put "
                "each source in the same column of every table"
            )


def _holds_sequences(data: Any) -> bool:
    return isinstance(data, list | tuple) and bool(data) and all(map(is_sequence, data))


def _groups(data: Any, slot: Any) -> dict[Any, Any]:
    """Return the runs of a groupby, less the columns that repeat its keys, and none for others."""
    if not (type(data).__name__.endswith("GroupBy") or hasattr(data, "ngroups")):
        return {}
    runs = dict(iter(data))
    if not getattr(data, "maintain_order", True):  # polars then gives its groups in any order
        in_order = sorted(runs, key=lambda key: [(part is None, part) for part in key])
        runs = {key: runs[key] for key in in_order}
    index = getattr(getattr(data, "obj", None), "index", None)
    if slot is None and type(index).__name__ == "RangeIndex":  # row numbers, and not times
        runs = {key: run.reset_index(drop=True) for key, run in runs.items()}
    keys = [set(key) if isinstance(key, tuple) else {key} for key in runs]
    for name, _ in columns(next(iter(runs.values()), None)):
        if all(set(run[name]) <= key for key, run in zip(keys, runs.values(), strict=True)):
            runs = {key: run[[x for x in run.columns if x != name]] for key, run in runs.items()}
    return runs


def _renumbered(run: Any) -> Any:
    """Keep the order of a table that the user has turned round, along with its row numbers."""
    numbered = hasattr(run, "iloc") and run.index.name is None and run.index.dtype.kind == "i"
    if numbered and np.array_equal(run.index[::-1], np.arange(len(run))):
        return run.reset_index(drop=True)
    return run


def _column(name: str, run: Any) -> Any:
    if len(found := columns(run)) > 1:
        raise ValueError(f"{name} has the columns {[label for label, _ in found]}; pick one")
    if found:
        return found[0][1]
    if not is_sequence(run):
        raise TypeError(f"{name} must be a list, array or Series, not a {type(run).__name__}")
    if fields := getattr(getattr(run, "dtype", None), "names", None):
        raise TypeError(f"{name} has the fields {list(fields)}; pick one")
    if (axes := getattr(run, "ndim", 1)) == 1:
        return run
    if axes > 2 or 1 not in run.shape:
        raise ValueError(f"{name} must be one-dimensional, but has shape {run.shape}. {PICK}")
    return (run if np.ma.isMaskedArray(run) else np.asarray(run)).ravel()
