"""Refuse a formula that is too large to expand, before any time or memory goes into it."""

from functools import lru_cache
from math import comb, prod

import sympy as sp

from .errors import Refused

MOST_DEGREE = 120  # the search packs a power into one byte
MOST_TERMS = 500_000


def require_low_degree(formula: sp.Basic) -> None:
    if (degree := _degree(formula)) > MOST_DEGREE:
        raise Refused(
            f"a formula of degree {degree} is beyond the checker's limit of {MOST_DEGREE}; "
            "put a new symbol in place of the power"
        )


def require_expandable(polynomial: sp.Expr) -> None:
    require_low_degree(polynomial)
    if (terms := _terms(polynomial)) > MOST_TERMS:
        raise Refused(
            f"a formula may expand to {terms:,} terms, beyond the checker's limit of "
            f"{MOST_TERMS:,}; split the step, or name its parts with define"
        )


@lru_cache(maxsize=16384)
def _degree(part: sp.Basic) -> int:
    """Return the total degree as written, with names unfolded and a divisor counted as a factor."""
    if part.is_Symbol:
        return 1
    if part.is_Pow and part.exp.is_Rational:
        return _degree(part.base) * int(sp.ceiling(abs(part.exp)))
    if part.is_Mul:
        return sum(map(_degree, part.args))
    if hasattr(part, "meaning"):  # a name counts in full even at a number, whose digits multiply
        return max(_degree(part.meaning), _degree(part.definition.value))
    return max(map(_degree, part.args), default=0)


@lru_cache(maxsize=16384)
def _terms(part: sp.Basic) -> int:
    """Return an upper bound on the number of terms after expansion."""
    if part.is_Add:
        bound = sum(map(_terms, part.args))
    elif part.is_Mul:
        bound = prod(map(_terms, part.args))
    elif part.is_Pow and part.exp.is_Integer:
        bound = comb(_terms(part.base) + abs(int(part.exp)) - 1, abs(int(part.exp)))
    else:
        return 1
    if bound > MOST_TERMS:  # there are only so many monomials
        degree = _degree(part)
        bound = min(bound, comb(len(part.atoms(sp.Symbol, sp.Function)) + degree, degree))
    return bound
