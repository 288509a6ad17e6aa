"""The steps of a proof as its author wrote them, so that another prover can replay them."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

_stated: dict[str, Any] = {}  # the latest Theorem of each name, however the author has kept it


def mismatched_results() -> list[str]:
    """Return the results in which a reader's cells did not give the book's formula."""
    return [name for name, result in _stated.items() if result._mismatched]


class Step(NamedTuple):
    """One accepted step. ``case`` is the path to its case, and ``()`` the result itself.

    ``formula`` is a new case's condition, or the fact that the step added. A ``claim`` has none:
    it closes the claim of that name with the ``witness``. A ``fact`` with ``supposing`` was shown
    under that condition, and is not kept. ``new`` lists the symbols that the step introduced.
    """

    kind: Literal["case", "fact", "claim", "use", "let", "fraction"]
    case: tuple[int, ...]
    formula: Any = None
    by: Any = None
    claim: str = ""
    witness: tuple[Any, ...] = ()
    source: Any = None  # the Claim or the ForAll that was used, at these values
    values: Mapping[Any, Any] | None = None
    supposing: Any = None
    new: tuple[Any, ...] = ()
