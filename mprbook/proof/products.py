"""Write a polynomial as a positive combination of products of non-negative quantities.

Such a sum is a *Handelman certificate*. By Handelman's theorem (1988), a polynomial that is
positive on a polytope has one in the polytope's inequalities; see Chatterjee et al., "PolyQEnt: A
Polynomial Quantified Entailment Solver", arXiv:2408.03796, section 2.3. Here the known quantities
need not be linear and the degree is capped, so a certificate is a proof but may not be found.

A linear program proposes the products. Their coefficients are then solved for in rationals, and the
sum is expanded and compared with the polynomial, so no rounding error can reach the verdict.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from .signs import Sign, in_order, in_ring, linked

FEW_PRODUCTS, MOST_PRODUCTS = 500, 30_000  # before and after the search for a counterexample


# A polynomial whose monomials are integers, a byte for each power, so that they multiply by adding.
Packed = dict[int, Any]


class Term(NamedTuple):
    """A positive coefficient times a product of quantities that are known to be non-negative."""

    coefficient: sp.Rational
    factors: tuple[Sign, ...]

    @property
    def strict(self) -> bool:
        return all(factor.strict for factor in self.factors)


def signed_sum(
    polynomial: sp.Expr,
    known: Sequence[Sign],
    strict: bool,
    sides: Sequence[int],
    effort: int,
) -> tuple[int, list[Term]] | None:
    """Return a side (+1 or −1) and terms that add up to side × polynomial, if any are found.

    With ``strict``, at least one term is a product of strictly positive quantities. At most
    ``effort`` products are tried at a time.
    """
    variables = frozenset(polynomial.free_symbols)
    known = [sign for sign in known if _variables(sign)]
    own = tuple(sign for sign in known if _variables(sign) <= variables)
    for sign in own:
        for side in sides:
            if sign.strict >= strict and _expanded(sign) == side * polynomial:
                return side, [Term(sp.Integer(1), (sign,))]
    completed = tuple(sign for side in sides for sign in _completed_squares(side * polynomial))
    related = linked(variables, known, _variables)
    # The smallest search comes first: it is the fastest, and its certificates are the shortest.
    searches = [(own, 0), (related, 0), (own + completed, 0)]
    if effort > FEW_PRODUCTS or len(related) < 5:
        squares = tuple(Sign(symbol**2, False) for symbol in in_order(variables))
        searches.append((related + completed + squares, 1))
    for signs, extra in dict.fromkeys(searches):
        if found := _search(polynomial, signs, strict, tuple(sides), extra, effort):
            return found
    return None


def contradiction(suspects: Sequence[Sign], others: Sequence[Sign], effort: int) -> bool:
    """Whether zero is a positive sum of products of the suspects and the signs linked to them."""
    known = (*suspects, *others)
    constants = (Sign(_expanded(sign), sign.strict) for sign in known if not _variables(sign))
    if not all(sign.holds_at({}) for sign in constants):
        return True
    signs = linked(frozenset().union(*map(_variables, suspects)), known, _variables)
    extras = (0, 1) if effort > FEW_PRODUCTS or len(signs) < 8 else (0,)
    return bool(signs) and any(_search(sp.S.Zero, signs, True, (1,), n, effort) for n in extras)


@lru_cache(maxsize=4096)
def _search(
    polynomial: sp.Expr,
    signs: tuple[Sign, ...],
    strict: bool,
    sides: tuple[int, ...],
    extra: int,
    effort: int,
) -> tuple[int, list[Term]] | None:
    covered = in_order(frozenset().union(*map(_variables, signs)))
    if not polynomial.free_symbols <= {*covered}:
        return None
    places = {symbol: index for index, symbol in enumerate(covered)}
    target, wanted = _packed(polynomial, places)
    factors, degrees = zip(*(_packed(_expanded(sign), places) for sign in signs), strict=True)
    room = np.maximum(wanted if target else np.max(degrees, axis=0), 1) + extra
    products = list(
        _products(list(zip(signs, factors, strict=True)), np.array(degrees), room, effort)
    )
    for side in sides:
        terms = _combine({key: side * value for key, value in target.items()}, products, strict)
        if terms and _is_certificate(terms, side * polynomial, strict):
            return side, terms
    return None


def _is_certificate(terms: list[Term], polynomial: sp.Expr, strict: bool) -> bool:
    """The verdict, which trusts nothing of the search."""
    parts = (sp.Mul(value, *(sign.quantity for sign in used)) for value, used in terms)
    return (
        all(term.coefficient > 0 for term in terms)
        and (not strict or any(term.strict for term in terms))
        and not in_ring(sp.Add(*parts) - polynomial)
    )


def _packed(polynomial: sp.Expr, places: dict[sp.Symbol, int]) -> tuple[Packed, list[int]]:
    """Return a polynomial for the search, with its total degree and its degree in each variable."""
    whole, packed, degrees = in_ring(polynomial), {}, [0] * (len(places) + 1)
    indices = [places.get(symbol, 0) for symbol in whole.ring.symbols]
    for powers, value in whole.items():
        key = sum(power << 8 * index for index, power in zip(indices, powers, strict=True))
        packed[key] = int(value) if value.denominator == 1 else value
        degrees[0] = max(degrees[0], sum(powers))
        for index, power in zip(indices, powers, strict=True):
            degrees[index + 1] = max(degrees[index + 1], power)
    return packed, degrees


def _times(first: Packed, second: Packed) -> Packed:
    product: Packed = {}
    for key, value in first.items():
        for other, factor in second.items():
            product[key + other] = product.get(key + other, 0) + value * factor
    return {key: value for key, value in product.items() if value}


@lru_cache(maxsize=8192)
def _expanded(sign: Sign) -> sp.Expr:
    return in_ring(sign.quantity).as_expr()


@lru_cache(maxsize=8192)
def _variables(sign: Sign) -> frozenset[sp.Symbol]:
    return frozenset(_expanded(sign).free_symbols)


def _completed_squares(polynomial: sp.Expr) -> Iterator[Sign]:
    """Complete the squares of a quadratic, one unknown at a time, with and without its linear part.

    A quadratic that is never negative is a positive sum of these squares and a constant.
    """
    whole = in_ring(polynomial)
    if max(map(sum, whole), default=0) == 2:
        top = whole.ring({powers: value for powers, value in whole.items() if sum(powers) == 2})
        for rest in (whole, top) if top != whole else (whole,):
            for unknown in whole.ring.gens:
                if (weight := rest.coeff(unknown**2)) > 0:
                    root = rest.diff(unknown) / (2 * weight)
                    rest -= weight * root**2
                    yield Sign(root.as_expr() ** 2, False)


def _products(
    factors: list[tuple[Sign, Any]], degrees: Any, room: Any, effort: int
) -> Iterator[tuple[tuple[Sign, ...], Any]]:
    """Yield products whose degrees fit the room, shortest first."""
    queue: list[Any] = [((), {0: 1}, 0, room)]
    for chosen, product, start, left in queue:
        yield chosen, product
        if len(queue) < effort and left[0]:
            for index in start + np.flatnonzero((degrees[start:] <= left).all(axis=1)):
                sign, factor = factors[index]
                queue.append(
                    ((*chosen, sign), _times(product, factor), index, left - degrees[index])
                )


def _usable(target: Any, products: list[tuple[tuple[Sign, ...], Any]]) -> Any:
    """Drop each product with a term that nothing could cancel. Most failures end here, cheaply."""
    terms = [{(powers, value > 0) for powers, value in product.items()} for _, product in products]
    needed = {(powers, value > 0) for powers, value in target.items()}
    kept = list(range(len(products)))
    while True:
        present = set().union(*(terms[index] for index in kept))
        allowed = needed | {(powers, not positive) for powers, positive in present}
        if len(still := [index for index in kept if terms[index] <= allowed]) == len(kept):
            return [products[index] for index in kept] if needed <= present else []
        kept = still


def _combine(target: Any, products: list[tuple[tuple[Sign, ...], Any]], strict: bool) -> list[Term]:
    products = _usable(target, products)
    if not any(not strict or all(sign.strict for sign in signs) for signs, _ in products):
        return []
    weights = _propose(target, products, strict)
    chosen = [(*products[i], weight) for i, weight in enumerate(weights) if weight > 1e-11]
    if not chosen:
        return []
    monomials = sorted({*target}.union(*(product for _, product, _ in chosen)))
    matrix = sp.Matrix([[product.get(m, 0) for _, product, _ in chosen] for m in monomials])
    try:
        solution, _, free = matrix.gauss_jordan_solve(
            sp.Matrix([target.get(m, 0) for m in monomials]), freevar=True
        )
    except ValueError:  # the floating-point solution was only nearly one
        return []
    guesses = {solution[i]: sp.Rational(chosen[i][2]).limit_denominator(10**6) for i in free}
    coefficients = list(solution.xreplace(guesses))

    pairs = zip(coefficients, chosen, strict=True)
    return [Term(coefficient, factors) for coefficient, (factors, _, _) in pairs if coefficient]


def _propose(target: Any, products: list[tuple[tuple[Sign, ...], Any]], strict: bool) -> Any:
    """Return floating-point weights for the products, or none."""
    from scipy import optimize, sparse  # slow to import, and some chapters need no certificate

    rows: dict[int, int] = {}
    entries = [
        (float(coefficient), rows.setdefault(monomial, len(rows)), column)
        for column, (_, product) in enumerate(products)
        for monomial, coefficient in product.items()
    ]
    values, row_indices, column_indices = zip(*entries, strict=True)
    # One more variable, at most 1, measures the weight on strictly positive products.
    size = len(products) + 1
    matrix = sparse.csc_array((values, (row_indices, column_indices)), shape=(len(rows), size))
    positive = [all(sign.strict for sign in factors) for factors, _ in products]
    costs = [1 + 0.01 * len(product) + 0.1 * len(factors) for factors, product in products]
    found = optimize.linprog(
        [*costs, -1e4 * strict],
        A_ub=[[*(-float(flag) for flag in positive), 1.0]],
        b_ub=[0.0],
        A_eq=matrix,
        b_eq=[float(target.get(monomial, 0)) for monomial in rows],
        bounds=[(0, None)] * len(products) + [(0, 1)],
        method="highs-ds",
    )
    return found.x[:-1] if found.success else []
