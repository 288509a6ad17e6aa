"""From a formula as its author wrote it to a term. The checker's classes are only read."""

from contextlib import suppress
from functools import cache, reduce
from itertools import pairwise
from typing import Any

import sympy as sp

from mprbook.proof import logic, names

from .terms import (
    MINUS_ONE,
    ONE,
    ZERO,
    Name,
    Term,
    derivative,
    substitute,
    symbols,
    term,
)


def formula(source: Any) -> Term:
    if isinstance(source, list | tuple):
        return term("and", *map(formula, source))
    given = source.args
    match source:
        case sp.logic.boolalg.BooleanAtom():
            return term("and" if source else "or")
        case logic.All() | sp.And():
            return formula(given)
        case logic.Either() | sp.Or():
            return term("or", *map(formula, given))
        case logic.Not() | sp.Not():
            return term("not", formula(given))
        case logic.If() | sp.Implies():
            return implication(*map(formula, given))
        case logic.Iff() | sp.Equivalent():
            ring = pairwise(map(formula, (*given, given[0])))
            return term("and", *(implication(*pair) for pair in ring))
        case logic.Numbered():
            return formula(given[1])
        case logic.ForAll():
            return term("forall", implication(*map(formula, given[1:])), *entries(given[0]))
        case names.Condition():
            return substitute(formula(source.definition.body), _arguments(source))
        case sp.Ne():
            return term("not", _chain("=", given))
        case sp.Lt() | sp.Gt():
            return _chain("<", (source.lts, source.gts))
        case sp.Le() | sp.Ge():
            return _chain("<=", (source.lts, source.gts))
        case logic.AtMost():
            return _chain("<=", given)
        case logic.Equal() | sp.Eq():
            return _chain("=", given)
    raise NotImplementedError(f"{source} is not a formula that the second prover knows")


def implication(condition: Term, conclusion: Term) -> Term:
    return term("or", term("not", condition), conclusion)


def _chain(relation: str, sides: tuple[Any, ...]) -> Term:
    rows = zip(*map(entries, sides), strict=True)
    return term("and", *(term(relation, *pair) for row in rows for pair in pairwise(row)))


def entries(source: Any) -> tuple[Term, ...]:
    """Return the entries of a point or a matrix. A number has one."""
    if isinstance(source, list | tuple | sp.Tuple | sp.MatrixBase):
        return tuple(entry for each in source for entry in entries(each))
    return _entries(sp.sympify(source, strict=True))


@cache
def _entries(source: sp.Expr) -> tuple[Term, ...]:
    if isinstance(source, names.Quantity):
        body, values = entries(source.definition.body), _arguments(source)
        if len(body) > 1:
            return tuple(substitute(entry, values) for entry in body)
        values |= {each: each for each in _in_order(*body) if each not in values}
        return (term(Name((*values,), *body), *values.values()),)
    if source.is_Add or source.is_Mul:  # a number scales every entry of a named point
        columns = [entries(each) for each in source.args]
        size = max(map(len, columns))
        rows = zip(*(each * size if len(each) == 1 else each for each in columns), strict=True)
        return tuple(term("+" if source.is_Add else "*", *row) for row in rows)
    with suppress(NotImplementedError):
        return (_scalar(source),)
    return (term(source, *entries(sorted(source.free_symbols, key=str))),)


def _arguments(name: Any) -> dict[Term, Term]:
    return dict(zip(entries(name.definition.variables), entries(name.args[1:]), strict=True))


def _scalar(source: sp.Expr) -> Term:
    match source:
        case sp.Symbol() | sp.Rational():
            return term(source)
        case sp.Pow() if source.exp.is_Integer:
            return _power(*entries(source.base), exponent=int(source.exp))
        case sp.Abs():
            (inside,) = entries(source.args)
            return _larger(inside, term("*", MINUS_ONE, inside))
        case sp.Max():
            return reduce(_larger, entries(source.args))
        case sp.Min():
            return reduce(lambda x, y: term("ite", term("<=", x, y), x, y), entries(source.args))
        case sp.exp():
            return term("exp", *entries(source.args))
        case sp.E:
            return term("exp", ONE)
        case sp.Derivative():
            return reduce(derivative, entries(source.variables), *entries(source.expr))
    raise NotImplementedError(source)


def _power(base: Term, *, exponent: int) -> Term:
    return term("*", ONE, *[base if exponent > 0 else term("1/", base)] * abs(exponent))


def _larger(x: Term, y: Term) -> Term:
    return term("ite", term("<=", x, y), y, x)


def _in_order(*trees: Term) -> list[Term]:
    return sorted(symbols(term("and", *trees)), key=lambda each: each.head.name)


def declared_signs(*trees: Term) -> Term:
    """Return what the symbols assume by themselves, as with ``Symbol("g", positive=True)``."""
    found = []
    for each in _in_order(*trees):
        if each.head.is_nonnegative:
            found.append(term("<" if each.head.is_positive else "<=", ZERO, each))
        if each.head.is_nonpositive:
            found.append(term("<" if each.head.is_negative else "<=", each, ZERO))
    return term("and", *found)
