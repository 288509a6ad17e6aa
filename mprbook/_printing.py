"""Write a formula as a textbook would: 1 − q and not −(q − 1), with the positive terms first."""

import random
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter
from sympy.printing.precedence import PRECEDENCE

_THETA = sp.Symbol("theta", real=True)
_SHARES = (1 - _THETA, _THETA)  # an average reads best as (1 − θ) U + θ V
_TRIALS = 24  # points at which the sign of a sum is tried


def natural_signs(expression: Any, *, in_sum: bool = False) -> Any:
    """Return an equal expression, in which no product has a factor such as q − 1.

    A sum is turned round if it is negative wherever its symbols are probabilities. If the product
    then begins with a minus, a difference of no fixed sign takes that up, so −x (a − b) becomes
    x (b − a). A misjudged sign can only make the formula less pretty.
    """
    if isinstance(expression, dict):
        return {key: natural_signs(value) for key, value in expression.items()}
    if isinstance(expression, list | tuple):
        return (list if isinstance(expression, list) else tuple)(map(natural_signs, expression))
    if isinstance(expression, sp.MatrixBase):
        return expression.applyfunc(natural_signs)
    if not isinstance(expression, sp.Basic) or not expression.has(sp.Add):
        return expression
    if type(expression) in (sp.Mul, sp.Pow) and expression.is_commutative:
        return _turn_factors(expression, in_sum)
    parts = [natural_signs(part, in_sum=expression.is_Add) for part in expression.args]
    if parts == list(expression.args):
        return expression
    if type(expression) is sp.Add or expression.is_Relational:
        return expression.func(*parts, evaluate=False)  # or SymPy might multiply a sign out again
    return expression.func(*parts)


def _turn_factors(product: sp.Expr, in_sum: bool) -> sp.Expr:
    number, rest = product.as_coeff_Mul()
    powers = [
        list(each.args) if each.is_Pow else [each, sp.S.One] for each in sp.Mul.make_args(rest)
    ]
    sums = [power for power in powers if power[0].is_Add and power[1].is_Integer]
    signs = [_signs(base) for base, _ in sums]
    turned = [power for power, seen in zip(sums, signs, strict=True) if seen == {-1}]
    number *= (-1) ** sum(exponent for _, exponent in turned)

    # The bound on the minuses leaves a + b − c as the paper writes it.
    differences = [
        power
        for power, seen in zip(sums, signs, strict=True)
        if seen == {-1, 1} and power[1].is_odd and _share_of_minuses(power[0]) > 1 / 3
    ]
    if number.is_negative and differences and not in_sum:
        turned.append(max(differences, key=lambda power: _share_of_minuses(power[0])))
        number = -number
    for power in turned:
        power[0] = -power[0]

    factors = [_power(natural_signs(base), natural_signs(exponent)) for base, exponent in powers]
    return sp.Mul(*([] if number is sp.S.One else [number]), *factors, evaluate=False)


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    return base if exponent is sp.S.One else sp.Pow(base, exponent, evaluate=False)


def _share_of_minuses(total: sp.Expr) -> float:
    return sum(term.could_extract_minus_sign() for term in total.args) / len(total.args)


def _signs(total: sp.Expr) -> set[int]:
    """Return the signs seen where each symbol is a probability, or a count if it is an integer."""
    symbols, draws = sorted(total.free_symbols, key=str), random.Random(0)
    seen: set[int] = set()
    if not total.is_rational_function(*symbols):
        return seen
    for trial in range(_TRIALS):
        # All small, all large, and then at random near the ends, where a sign would change.
        shares = [
            (0.01, 0.99)[trial] if trial < 2 else draws.betavariate(0.4, 0.4) for _ in symbols
        ]
        point = {
            symbol: sp.Float(2 + 5 * share if symbol.is_integer else share)
            for symbol, share in zip(symbols, shares, strict=True)
        }
        value = total.xreplace(point)
        if value.is_Float and value:
            seen.add(1 if value > 0 else -1)
        if len(seen) == 2:
            break
    return seen


def ordered_terms(total: sp.Expr) -> list[sp.Expr]:
    """Return the terms of a sum with the positive ones first: 1 − q reads better than −q + 1."""
    terms = total.as_ordered_terms()
    return sorted(
        terms,
        key=lambda term: (
            term.could_extract_minus_sign(),
            not term.is_number,
            _SHARES[0] not in term.args,
            (term.as_coeff_Mul()[1]).is_Mul,
        ),
    )


class Printer(LatexPrinter):
    def _as_ordered_terms(self, expr: sp.Expr, order: Any = None) -> list[sp.Expr]:
        return ordered_terms(expr)

    def _print_ExpBase(self, expr: sp.exp, exp: str | None = None) -> str:
        # A stacked fraction in an exponent is too small to read.
        exponent = Printer({"fold_short_frac": True}).doprint(expr.args[0])
        return str(self._do_exponent(f"e^{{{exponent}}}", exp))

    def _print_Mul(self, expr: sp.Expr) -> str:
        shares = [each for each in _SHARES if each in expr.args]
        if len(shares) != 1 or expr.args[0].is_number or sp.denom(expr) != 1:
            return super()._print_Mul(expr)
        rest = sp.Mul(*(each for each in expr.args if each not in shares))
        return " ".join(
            self.parenthesize(x, PRECEDENCE["Mul"], strict=True) for x in (*shares, rest)
        )

    def _print_Tuple(self, expr: sp.Tuple) -> str:
        return rf"\left({', '.join(map(self._print, expr))}\right)"
