"""Certify the sign of a polynomial, factor by factor, and test an expression for zero."""

from functools import lru_cache
from typing import Any, NamedTuple

import sympy as sp

from .products import FEW_PRODUCTS, Term, signed_sum
from .signs import Sign, in_ring
from .size import require_expandable

FEW_TERMS = 60  # a longer polynomial waits for the costly search


class Factor(NamedTuple):
    """``base ** power``. The terms add up to the base; an even power may need none."""

    base: sp.Expr
    power: int
    terms: list[Term]


class Certificate(NamedTuple):
    """A quantity as a non-negative constant times factors whose signs can be read off."""

    constant: sp.Rational
    factors: list[Factor]


def reduces_to_zero(expression: sp.Expr) -> bool:
    require_expandable(numerator := sp.together(expression).as_numer_denom()[0])
    if sp.expand(numerator) == 0:
        return True
    return not is_rational(expression) and sp.simplify(expression) == 0


def is_rational(expression: sp.Expr) -> bool:
    """Whether symbols and fractions are joined by + − × ÷ and whole powers alone."""
    return all(
        node.is_Symbol
        or node.is_Rational
        or node.is_Add
        or node.is_Mul
        or (node.is_Pow and node.exp.is_Integer)
        for node in sp.preorder_traversal(expression)
    )


@lru_cache(maxsize=4096)
def _factorings(quantity: sp.Expr) -> tuple[sp.Rational, list[list[tuple[sp.Expr, int]]]]:
    """Return a constant, and ways to write the rest as a product of powers."""
    polynomial = in_ring(quantity)
    if polynomial.is_ground:
        return polynomial.as_expr(), [[]]
    constant, found = _factor_list(polynomial)
    powers = [(base.as_expr(), power) for base, power in found]
    attempts = [sorted(powers, key=lambda each: sp.default_sort_key(each[0]))]
    if sum(power for _, power in powers) > 1:
        attempts.append([((polynomial / constant).as_expr(), 1)])
    return sp.QQ.to_sympy(constant), attempts


def _factor_list(polynomial: Any) -> tuple[Any, list[tuple[Any, int]]]:
    """As SymPy's, but where an unknown is linear, one gcd splits off an irreducible factor."""
    unknown = next((x for x in polynomial.ring.gens if polynomial.degree(x) == 1), None)
    if unknown is None:
        return polynomial.factor_list()
    common = polynomial.diff(unknown).gcd(polynomial)
    primitive = (polynomial // common).clear_denoms()[1].primitive()[1]
    primitive *= 1 if primitive.LC > 0 else -1
    rest = polynomial // primitive
    constant, factors = (rest.LC, []) if rest.is_ground else _factor_list(rest)
    return constant, [*factors, (primitive, 1)]


@lru_cache(maxsize=4096)
def certify(
    quantity: sp.Expr, known: tuple[Sign, ...], strict: bool, effort: int
) -> Certificate | None:
    """Certify that a polynomial is not negative: factor by factor, or else as a whole."""
    if effort == FEW_PRODUCTS and len(in_ring(quantity)) > FEW_TERMS:
        return None
    scale, attempts = _factorings(quantity)
    if not scale:
        return None if strict else Certificate(scale, [])
    for attempt in attempts:
        constant, factors = scale, []
        # Odd powers go last, so that the last factor can be asked for the sign that is needed.
        ordered = sorted(attempt, key=lambda factor: factor[1] % 2)
        for index, (base, power) in enumerate(ordered, start=1):
            odd = power % 2 == 1
            if not odd and not strict:
                factors.append(Factor(base, power, []))
                continue
            settles_sign = odd and index == len(ordered)
            wanted = [int(sp.sign(constant))] if settles_sign else [1, -1]
            if not (found := signed_sum(base, known, strict, wanted, effort)):
                break
            side, terms = found
            constant *= sp.Integer(side) ** power
            factors.append(Factor(side * base, power, terms))
        else:
            if constant > 0:
                return Certificate(constant, factors)
    return None
