"""Tell which labels of a record are its states, and number them."""

import numbers
import sys
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._validation import is_sequence

Codes: TypeAlias = NDArray[np.intp]  # each entry's place in a list of labels, or GAP

GAP = -1
LISTED = 8  # labels that a message shows


class Declared(tuple[Any, ...]):
    """States that the user named, so that any other label is a gap, in a later replay too."""


class Labelled(NamedTuple):
    """One run, with its own labels numbered."""

    codes: Codes
    labels: list[Any]

    def among(self, states: Sequence[Any]) -> Codes:
        """Return the run as places in ``states``, with a gap for any other label."""
        places = {state: place for place, state in enumerate(states)}
        return np.array([*(places.get(label, GAP) for label in self.labels), GAP])[self.codes]


def encode(name: str, run: Any) -> Labelled:
    """Number the labels of a run, and give its missing values the code of a gap."""
    try:
        codes, labels = _factorize(run)
    except TypeError as error:
        raise TypeError(f"{name} must hold one state in each entry ({error})") from None
    known = [label for label in labels if not _is_missing(label)]
    if len(known) < len(labels):
        codes = Labelled(codes, labels).among(known)
    return Labelled(codes, known)


def _factorize(run: Any) -> tuple[Codes, list[Any]]:
    if hasattr(run, "factorize"):
        codes, labels = run.factorize()
        return codes.astype(np.intp, copy=False), labels.tolist()
    if hasattr(run, "is_null"):  # NumPy would fill the gaps of Arrow's categories with a state
        run = np.ma.array(np.asarray(run), mask=np.asarray(run.is_null()))
    if isinstance(run, np.ndarray) and run.dtype.kind in "biuf":
        values, masked = np.ma.getdata(run), np.ma.getmaskarray(run)
        seen = values[~masked]
        labels = np.union1d(seen[:1], seen[1:][seen[1:] != seen[:-1]])  # changes are fewer to sort
        return np.where(masked, GAP, np.searchsorted(labels, values)), labels.tolist()
    items = run.tolist() if isinstance(run, np.ndarray) else list(run)
    if any(issubclass(kind, np.ndarray | np.generic) for kind in set(map(type, items))):
        items = [item.tolist() if hasattr(item, "tolist") else item for item in items]
    places = {label: place for place, label in enumerate(dict.fromkeys(items))}
    return np.fromiter(map(places.__getitem__, items), np.intp, len(items)), list(places)


def is_number(item: Any) -> bool:
    real = isinstance(item, numbers.Real | np.bool_ | Decimal)
    return real and not isinstance(item, np.timedelta64)


def _is_missing(item: Any) -> bool:
    pandas = sys.modules.get("pandas")  # if it is not loaded, no item can be its NA
    if item is None or (pandas and item is pandas.NA):
        return True
    return not item.strip() if isinstance(item, str | bytes) else bool(item != item)


def declared(states: Any) -> Declared:
    """Return the argument ``states``, validated."""
    if not is_sequence(states):
        raise TypeError(f"states must be a list of labels, not {states!r}")
    _, labels = encode("states", states)
    if not 2 <= len(labels) == len(states):
        raise ValueError(f"states = {states!r} must be two or more labels, all different")
    return Declared(states.tolist() if hasattr(states, "tolist") else states)


def categories(runs: Sequence[Any], labelled: Sequence[Labelled]) -> Declared | None:
    """Return the states that the runs declare by a categorical dtype, if they all do."""
    kinds: list[Any] = [getattr(run, "dtype", getattr(run, "type", None)) for run in runs]
    if not all(str(kind).lower().startswith(("categor", "enum", "dictionary")) for kind in kinds):
        return None
    if all(str(kind) == "category" for kind in kinds):  # pandas keeps them in the user's order
        first, *others = (encode("", list(kind.categories)).labels for kind in kinds)
        if all(other == first for other in others) and not set(first) <= {0, 1}:
            return Declared(first)
    return Declared(_in_order({label for run in labelled for label in run.labels}))


def choose_states(
    name: str, runs: Sequence[Labelled], given: Declared | None, remembered: tuple[Any, ...]
) -> tuple[Any, ...]:
    """Return the states that are ``given``, or else ``remembered``, or else the two labels."""
    found = {label for run in runs for label in run.labels}
    if not found:
        empty = not any(len(run.codes) for run in runs)
        fact = "is empty" if empty else "has no known value: each of its rows is a gap"
        raise ValueError(f"{name} {fact}")
    if given is None and isinstance(remembered, Declared) and found & set(remembered):
        given = remembered
    if given is None and found <= set(remembered):
        return remembered
    if given is not None:
        unseen = [state for state in given if state not in found]
        if unseen and not found <= set(given):  # as when a state is misspelt
            raise ValueError(
                f"{name} never shows the state {unseen[0]!r}, but has labels that are not among "
                f"the states {list(given)}: {_listed(_counts(runs))}. Spell them alike, or replace "
                "the other labels by None"
            )
        return given
    if len(found) <= 2:
        return _in_order(found)
    counts = _counts(runs)
    two = list(_in_order({label for label, _ in counts.most_common(2)}))
    every = list(_in_order(found)) if len(found) <= LISTED else "[...]"
    raise ValueError(
        f"{name} has {len(found):,} labels: {_listed(counts)}. More than two must be declared. If "
        f"each is a state, pass states={every}. If the others stand for gaps, pass states={two}. "
        "If some are one state, spell them alike. If it is a measurement, threshold it, as in "
        "(x > level).where(x.notna())"
    )


def _in_order(labels: set[Any]) -> tuple[Any, ...]:
    if labels <= {0, 1}:
        return (0, 1)
    return tuple(sorted(labels, key=float if all(map(is_number, labels)) else str))


def _counts(runs: Sequence[Labelled]) -> Counter[Any]:
    counts: Counter[Any] = Counter()
    for codes, labels in runs:
        seen = np.bincount(codes[codes != GAP], minlength=len(labels))
        counts.update(dict(zip(labels, seen.tolist(), strict=True)))
    return counts


def _listed(counts: Counter[Any]) -> str:
    listed = ", ".join(f"{label!r} ({count:,}×)" for label, count in counts.most_common(LISTED))
    return listed + (" and more" if len(counts) > LISTED else "")
