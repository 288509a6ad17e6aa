"""Work out the derivatives, limits and integrals in a definition, with their side conditions.

SymPy's own answers may hold only for generic parameters: it takes q / (1 − λ + λq) to 0 as q → 0,
though the limit is 1 at λ = 1. So each rule here returns a value and *divisors*, and the value is
right wherever no divisor is zero. The checker unfolds a name only where it has proved that.
What no rule covers is left to SymPy, and is *trusted*, which lowers the result's mark.

- A derivative of arithmetic and ``exp`` is SymPy's. No divisor of the function may be zero.
- A limit of a rational function at a finite point is the ratio of the lowest coefficients. The
  denominator's may not be zero.
- An integral of powers times exponentials, nested or not, comes from an antiderivative that is
  differentiated and compared. No exponent's slope may be zero, and at an infinite end every term
  must decay.
"""

from typing import Any, NamedTuple

import sympy as sp

from .errors import Refused
from .names import OPERATIONS, all_divisors, divisors_after, flat, substitute, unfolded
from .signs import denominators
from .size import MOST_DEGREE, require_expandable


class Worked(NamedTuple):
    """A value with no operation left in it."""

    value: Any
    divisors: tuple[sp.Expr, ...] = ()
    trusted: bool = False


class _Term(NamedTuple):
    """``coefficient * x**power * exp(rate * x)``."""

    coefficient: sp.Expr
    power: int
    rate: sp.Expr


class _NoRule(Exception):
    """The operation is of a kind that no rule covers."""


def work_out(formula: Any) -> Worked:
    """Return a formula's value, and those of its divisors that the value does not show.

    >>> q, lam = sp.symbols("q lambda", real=True)
    >>> work_out(sp.Limit(q / (1 - lam + lam * q), q, 0))
    Worked(value=0, divisors=(1 - lambda,), trusted=False)
    """
    places = {operation: sp.Dummy(real=True) for operation in _outermost(formula)}
    if not places:
        return Worked(formula)
    worked = {place: _operate(operation) for operation, place in places.items()}
    outline, values = substitute(formula, places), {x: each.value for x, each in worked.items()}
    value = substitute(outline, values)
    divisors = [*divisors_after(outline, values), *(d for w in worked.values() for d in w.divisors)]
    shown = denominators(value)
    hidden = (each for each in divisors if each not in shown and not (each.is_Rational and each))
    return Worked(value, tuple(dict.fromkeys(hidden)), any(w.trusted for w in worked.values()))


def with_finite_ends(formula: Any) -> Any:
    """Put 0 for each infinite end of an integral, which is the one place for an infinity."""
    integrals = formula.atoms(sp.Integral) if isinstance(formula, sp.Basic) else ()
    ranges = [each for integral in integrals for each in integral.limits]
    finite = {each: sp.Tuple(*(0 if x in (sp.oo, -sp.oo) else x for x in each)) for each in ranges}
    return formula.xreplace(finite) if finite else formula


def _outermost(formula: Any) -> list[sp.Expr]:
    if isinstance(formula, OPERATIONS):
        return [formula]
    return [operation for part in formula.args for operation in _outermost(part)]


def _operate(operation: Any) -> Worked:
    if (
        isinstance(operation, sp.Derivative)
        and (operation.derivative_count - MOST_DEGREE).is_positive
    ):
        raise Refused(f"the checker takes derivatives up to the order {MOST_DEGREE}")
    try:
        found = _unfolded(operation.args[0])
        if isinstance(operation, sp.Limit):
            return _limit(found, operation.args[1], _unfolded(operation.args[2]))
        for variable, *rest in operation.args[1:]:
            if not variable.is_Symbol:
                raise _NoRule
            rule = _derivative if isinstance(operation, sp.Derivative) else _integral
            found = rule(found, variable, rest)
    except _NoRule:
        return Worked(unfolded(operation).doit(), trusted=True)
    return found


def _unfolded(formula: Any) -> Worked:
    """Work a formula out and unfold its names, with all that it divides by on the way."""
    value, hidden, trusted = work_out(formula)
    if trusted:
        raise _NoRule
    return Worked(unfolded(value), tuple(map(unfolded, (*hidden, *all_divisors(value)))))


def _is_smooth(part: sp.Expr, x: sp.Symbol) -> bool:
    """Whether only arithmetic and ``exp`` act on x."""
    if part == x or not part.has(x):
        return True
    plain = part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer)
    return (plain or isinstance(part, sp.exp)) and all(_is_smooth(each, x) for each in part.args)


def _derivative(function: Worked, x: sp.Symbol, order: list[sp.Expr]) -> Worked:
    if not order[0].is_Integer or not all(_is_smooth(each, x) for each in flat(function.value)):
        raise _NoRule
    return Worked(function.value.diff(x, *order), function.divisors)


def _limit(function: Worked, x: sp.Symbol, point: Worked) -> Worked:
    """A rational function tends to the ratio of its lowest coefficients in powers of x − point."""
    step = sp.Dummy(real=True)

    def in_powers(quotient: sp.Expr) -> list[sp.Poly]:
        parts = quotient.xreplace({x: point.value + step}).as_numer_denom()
        if not all(part.is_polynomial(step) for part in parts):
            raise _NoRule
        for part in parts:
            require_expandable(part)
        return [sp.Poly(part, step) for part in parts]

    above, below = in_powers(function.value)
    (order,), lowest = below.terms()[-1]
    if any(above.nth(power) != 0 for power in range(order)):  # a pole, for generic parameters
        raise _NoRule
    # A polynomial with a coefficient other than zero has no root near the point, but for the point.
    nearby = (in_powers(each)[0].EC() if each.has(x) else each for each in function.divisors)
    return Worked(above.nth(order) / lowest, (lowest, *nearby, *point.divisors))


def _integral(integrand: Worked, x: sp.Symbol, interval: list[sp.Expr]) -> Worked:
    """Integrate a sum of powers times exponentials, by an antiderivative that is differentiated."""
    ends = [_unfolded(end) for end in interval]
    if len(ends) != 2 or any(each.has(x) for each in integrand.divisors):
        raise _NoRule
    require_expandable(integrand.value)
    terms = _terms(integrand.value, x)
    primitives = [_antiderivative(term, x) for term in terms]
    if sp.expand(sp.together(sp.Add(*primitives).diff(x) - integrand.value).as_numer_denom()[0]):
        raise _NoRule
    divisors = [*integrand.divisors, *ends[0].divisors, *ends[1].divisors]
    divisors += [term.rate for term in terms if term.rate != 0]
    value = sp.S.Zero
    for sign, end in ((-1, ends[0].value), (1, ends[1].value)):
        if end in (sp.oo, -sp.oo):
            # A term vanishes there if it decays, which is when this maximum is not zero.
            decays = (-sp.sign(end) * term.rate for term in terms)
            divisors += [sp.Max(0, decay, evaluate=False) for decay in decays]
        else:
            value += sp.Add(*(sign * each.xreplace({x: end}) for each in primitives))
    return Worked(value, tuple(divisors))


def _terms(part: sp.Expr, x: sp.Symbol) -> list[_Term]:
    zero, one = sp.S.Zero, sp.S.One
    if not part.has(x):
        return [_Term(part, 0, zero)]
    if part == x:
        return [_Term(one, 1, zero)]
    if isinstance(part, sp.exp) and part.exp.is_polynomial(x) and not part.exp.diff(x).has(x):
        return [_Term(part.xreplace({x: zero}), 0, part.exp.diff(x))]
    if part.is_Add:
        return [term for each in part.args for term in _terms(each, x)]
    if not part.is_Mul and not (part.is_Pow and part.exp.is_Integer and part.exp > 0):
        raise _NoRule
    product = {(0, zero): one}
    for factor in part.args if part.is_Mul else [part.base] * part.exp:
        earlier, product = product, {}
        for term in _terms(factor, x):
            for (power, rate), coefficient in earlier.items():
                key = power + term.power, sp.expand(rate + term.rate)
                product[key] = product.get(key, zero) + coefficient * term.coefficient
    return [_Term(coefficient, *key) for key, coefficient in product.items()]


def _antiderivative(term: _Term, x: sp.Symbol) -> sp.Expr:
    coefficient, n, rate = term
    if rate == 0:
        return coefficient * x ** (n + 1) / (n + 1)
    by_parts = ((-1) ** k * sp.ff(n, k) * x ** (n - k) / rate ** (k + 1) for k in range(n + 1))
    return coefficient * sp.exp(rate * x) * sp.Add(*by_parts)
