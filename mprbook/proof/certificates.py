"""LaTeX for a certificate, as pieces between which a line may break."""

import re
from itertools import groupby

import sympy as sp

from ..notebook import latex
from .decide import Certificate, Factor
from .products import Term


def says_something(certificate: Certificate) -> bool:
    """Whether a certificate is more than one assumption, which would only repeat the claim."""
    pieces = [len(term.factors) or 1 for factor in certificate.factors for term in factor.terms]
    return sum(pieces) > 1 or any(factor.power > 1 for factor in certificate.factors)


def _power(quantity: sp.Expr, power: int) -> str:
    """Set a power so that it cannot run together with its neighbours in a product."""
    if quantity.is_Symbol:
        return latex(quantity**power)
    return rf"\left({latex(quantity)}\right)" + (f"^{{{power}}}" if power > 1 else "")


def _term(term: Term) -> str:
    pieces = [latex(term.coefficient)] if term.coefficient != 1 or not term.factors else []
    ordered = sorted(term.factors, key=lambda known: not known.quantity.is_Symbol)
    pieces += [_power(known.quantity, len(list(copies))) for known, copies in groupby(ordered)]
    return r"\, ".join(pieces)


def _factor(factor: Factor, alone: bool) -> list[str]:
    power = factor.power
    if not factor.terms:
        return [_power(factor.base, power)]
    if len(factor.terms) == 1:
        term = factor.terms[0]
        repeated = tuple(known for known in term.factors for _ in range(power))
        return [_term(Term(term.coefficient**power, repeated))]
    first, *rest = map(_term, factor.terms)
    pieces = [first, *(f"{{}}+ {term}" for term in rest)]
    if power > 1 or not alone:
        pieces[0] = rf"\bigl[{pieces[0]}"
        pieces[-1] = rf"{pieces[-1]}\bigr]" + (f"^{{{power}}}" if power > 1 else "")
    return pieces


def certificate_pieces(certificate: Certificate) -> list[str]:
    ordered = sorted(certificate.factors, key=lambda f: (len(f.terms), f.base.is_Add))
    numerator, denominator = certificate.constant.p, certificate.constant.q
    pieces = [str(numerator)] if numerator != 1 or not ordered else []
    alone = len(ordered) + len(pieces) == 1
    for factor in ordered:
        first, *rest = _factor(factor, alone)
        # Two numbers side by side would read as one.
        joint = r"\cdot " if pieces and re.match(r"\d|\\frac", first) else r"\, "
        pieces += [joint + first, *rest]
    return pieces if denominator == 1 else [rf"\frac{{{' '.join(pieces)}}}{{{denominator}}}"]
