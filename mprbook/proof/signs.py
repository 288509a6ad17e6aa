"""Exact expressions, and inequalities in the one form that the checker works with."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import sympy as sp

from .errors import Refused
from .size import require_expandable, require_low_degree


class Sign(NamedTuple):
    """The statement ``quantity > 0``, or ``quantity >= 0``."""

    quantity: sp.Expr
    strict: bool

    def holds_at(self, point: dict[sp.Symbol, sp.Rational]) -> bool:
        if any(value_at(below, point) == 0 for below in denominators(self.quantity)):
            return False  # SymPy would take 1 / (1 / 0) for 0
        value = value_at(self.quantity, point)
        return bool(value.is_Rational and (value > 0 if self.strict else value >= 0))

    def relation(self) -> sp.Rel:
        return (sp.Gt if self.strict else sp.Ge)(self.quantity, 0, evaluate=False)


def value_at(expression: sp.Expr, point: dict[sp.Symbol, sp.Rational]) -> sp.Expr:
    value = expression.xreplace(point)
    return value if value.is_Rational else value.doit()  # a Max of numbers may be unevaluated


def exact(value: Any) -> Any:
    """Return ``value`` as SymPy, with a sequence as a row; refuse floats and undefined values."""
    if isinstance(value, list | tuple | sp.Tuple):
        items = [exact(item) for item in value]
        widths = {item.cols if item.is_Matrix else None for item in items}
        if len(widths) > 1:
            raise Refused(f"the rows of {value} differ in length")
        value = sp.Matrix([items]) if widths <= {None} else sp.Matrix.vstack(*items)
    try:
        expression = sp.sympify(value, strict=True)
    except sp.SympifyError:
        raise Refused(f"{value!r} is not a SymPy expression") from None
    if floats := expression.atoms(sp.Float):
        rounded = float(min(floats, key=lambda each: (abs(each) == 1, abs(each))))
        ratio = sp.Rational(repr(rounded)).limit_denominator(10**12)
        advice = f"sp.Rational({ratio.p}, {ratio.q})" if ratio.q > 1 else ratio
        raise Refused(f"{expression} contains the float {rounded}; write {advice} instead")
    if expression.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        raise Refused(_why_not_finite(expression))
    for part in expression if expression.is_Matrix else [expression]:
        require_low_degree(part)
    for symbol in expression.free_symbols:
        only_nonzero = symbol.is_nonzero and symbol.is_positive is None
        if symbol.is_rational or symbol.is_irrational or symbol.is_real is False or only_nonzero:
            raise Refused(f"{symbol} is declared with a restricted type; use real, or a sign")
    return expression


def _why_not_finite(expression: sp.Basic) -> str:
    for part in sp.preorder_traversal(expression):
        endless = sp.Tuple(*part.args[1:]).has(sp.oo, -sp.oo)
        if endless and isinstance(part, sp.Sum | sp.Product | sp.Limit):
            return (
                f"{part} is beyond the checker, which has no rule for a sum, a product or a limit "
                "that goes to infinity; state that claim in words, and close it with argue"
            )
        if endless and isinstance(part, sp.Integral):
            return f"{part} must have a name of its own; give it one with define"
    return f"{expression} is infinite or undefined"


def declared_signs(symbols: Iterable[sp.Symbol]) -> list[Sign]:
    """Return what the symbols assume by themselves, as with ``Symbol("g", positive=True)``."""
    return [
        Sign(way * symbol, bool(symbol.is_positive or symbol.is_negative))
        for symbol in in_order(symbols)
        for way, declared in ((1, symbol.is_nonnegative), (-1, symbol.is_nonpositive))
        if declared
    ]


def declared_conditions(symbols: Iterable[sp.Symbol]) -> list[sp.Rel]:
    return [sign.relation() for sign in declared_signs(symbols)]


def linked(
    symbols: frozenset[sp.Symbol], items: Sequence[Any], symbols_of: Callable[[Any], Any]
) -> tuple[Any, ...]:
    """Return the items that a chain of shared symbols connects to these."""
    touching = tuple(item for item in items if symbols_of(item) & symbols)
    reached = symbols.union(*map(symbols_of, touching))
    return touching if reached == symbols else linked(reached, items, symbols_of)


def in_order(symbols: Iterable[sp.Symbol]) -> list[sp.Symbol]:
    return sorted(symbols, key=lambda symbol: (symbol.name, getattr(symbol, "dummy_index", 0)))


@lru_cache(maxsize=8192)
def seems_zero(expression: sp.Expr) -> bool:
    """A guess from one odd point. It can rule a zero out, and never in."""
    symbols = enumerate(in_order(expression.free_symbols))
    return expression.xreplace({x: sp.Integer(37 + 7 * i * i) for i, x in symbols}) == 0


def require_unrestricted(symbol: Any) -> None:
    """A symbol that is to be given some value must allow any real one."""
    if not isinstance(symbol, sp.Symbol) or symbol != sp.Symbol(symbol.name, real=True):
        raise Refused(f"{symbol!r} must be a real symbol with no declared sign")


def require_distinct_names(symbols: Iterable[sp.Symbol]) -> None:
    """SymPy tells Symbol("x") from Symbol("x", real=True), but a reader could not."""
    for name, uses in Counter(symbol.name for symbol in symbols if not symbol.is_Dummy).items():
        if uses > 1:
            raise Refused(
                f"two different symbols are named {name}; they differ in their assumptions. "
                "The book's are declared with real=True, and mprbook.symbols.by_name converts yours"
            )


@lru_cache(maxsize=8192)
def in_ring(polynomial: sp.Expr) -> Any:
    """Return a polynomial in SymPy's sparse form, where arithmetic is far faster."""
    require_expandable(polynomial)
    symbols = tuple(in_order(polynomial.free_symbols))
    return _ring_of(symbols or (sp.Symbol("x"),))(polynomial)


@lru_cache(maxsize=4096)
def _ring_of(symbols: tuple[sp.Symbol, ...]) -> Any:
    return sp.ring(symbols, sp.QQ)[0]


@lru_cache(maxsize=8192)
def denominators(expression: sp.Basic) -> tuple[sp.Expr, ...]:
    """Return all that the expression divides by as it is written, before anything cancels."""
    bases = {power.base for power in expression.atoms(sp.Pow) if power.exp.is_negative}
    return tuple(sorted(bases, key=sp.default_sort_key))
