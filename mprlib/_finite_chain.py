"""What a policy that looks at the states needs to know of a source."""

from typing import Any, NamedTuple

from ._validation import Array


class FiniteChain(NamedTuple):
    """A source of n states. In a sweep, each array has the source's shape in front."""

    matrix: Array  # [..., i, j]: the probability of moving from state i to state j
    shares: Array  # [..., i]: the long-run share of state i
    costs: Array  # [..., i, j]: the cost of a slot in state i with the estimate j, with the weight


def finite_chain(name: str, source: Any) -> FiniteChain:
    """Return the chain of a ``Source`` or of ``StationarySource.from_matrix``; refuse the rest."""
    if (chain := getattr(source, "_chain", None)) is None:
        raise TypeError(
            f"{name} has no transition matrix, since it is {source!r}. Use a Source, Source.fit "
            "or StationarySource.from_matrix"
        )
    return chain
