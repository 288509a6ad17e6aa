"""Formulas as plain trees. SymPy cancels x / x as it substitutes, and these never do."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import sympy as sp


@dataclass(frozen=True, eq=False)
class Term:
    """A head, applied to arguments. Equal terms are one object, since :func:`term` makes them all.

    The head is a SymPy symbol or rational, a :class:`Name`, or one of
    ``+ * 1/ ite exp < <= = not and or forall``. Any other, such as an integral, is a function of
    which nothing is known, not even that it has a value.
    """

    head: Any
    args: tuple["Term", ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return term, (self.head, *self.args)


@dataclass(frozen=True)
class Name:
    """A named quantity. Its label plays no part."""

    variables: tuple[Term, ...]
    body: Term


@dataclass(frozen=True)
class Exists:
    """The head of an unknown that is zero where a function, such as a limit, has no value."""

    function: sp.Expr

    def __str__(self) -> str:
        return str(self.function)


@cache
def term(head: Any, *args: Term) -> Term:
    return Term(head, args)


ZERO, ONE, MINUS_ONE = (term(sp.Integer(number)) for number in (0, 1, -1))
COMPARISONS = ("<", "<=", "=")


def joined(groups: Iterable[Iterable[Term]]) -> tuple[Term, ...]:
    """Return the union in a fixed order, since Z3's effort depends on the order."""
    return tuple(dict.fromkeys(each for group in groups for each in group))


def substitute(tree: Term, values: Mapping[Term, Term]) -> Term:
    @cache
    def visit(part: Term) -> Term:
        return values[part] if part in values else term(part.head, *map(visit, part.args))

    return visit(tree)


@cache
def opened(tree: Term) -> Term | None:
    """Return what a name stands for at its arguments, and None for any other term."""
    if not isinstance(name := tree.head, Name):
        return None
    return substitute(name.body, dict(zip(name.variables, tree.args, strict=True)))


@cache
def symbols(tree: Term) -> frozenset[Term]:
    if isinstance(tree.head, sp.Symbol):
        return frozenset([tree])
    inside = frozenset().union(*map(symbols, tree.args))
    return inside - {*tree.args[1:]} if tree.head == "forall" else inside


@cache
def divisors(tree: Term) -> tuple[Term, ...]:
    """Return all that a quantity divides by, inside its names too."""
    if body := opened(tree):
        return divisors(body)
    own = tree.args if tree.head == "1/" else ()
    if isinstance(tree.head, sp.Expr) and not isinstance(tree.head, sp.Symbol | sp.Rational):
        own = (term(Exists(tree.head), *tree.args),)
    return joined([*map(divisors, tree.args), own])


def defined(*quantities: Term) -> tuple[Term, ...]:
    return tuple(term("not", term("=", x, ZERO)) for x in joined(map(divisors, quantities)))


@cache
def conjuncts(formula: Term, holds: bool = True) -> tuple[Term, ...]:
    """Return the conditions for a formula to be true, or else for it to be false.

    A comparison that divides by zero is neither. So a step must show that its divisors are not
    zero, and a fact says that its own are not.
    """
    if formula.head == "not":
        return conjuncts(formula.args[0], not holds)
    if formula.head in ("and", "or"):
        each = [conjuncts(part, holds) for part in formula.args]
        if (formula.head == "and") == holds or len(each) == 1:
            return joined(each)
        return (term("or", *(term("and", *option) for option in each)),)
    guards = defined(formula) if formula.head in COMPARISONS else ()
    return (*guards, formula if holds else term("not", formula))


@cache
def derivative(tree: Term, variable: Term) -> Term:
    if tree is variable:
        return ONE
    if variable not in symbols(tree) and not divisors(tree):
        return ZERO
    if body := opened(tree):
        return derivative(body, variable)
    slopes = [derivative(each, variable) for each in tree.args]
    match tree.head:
        case "+":
            return term("+", *slopes)
        case "*":
            varying = (i for i, slope in enumerate(slopes) if slope is not ZERO)
            factors = ([*tree.args[:i], slopes[i], *tree.args[i + 1 :]] for i in varying)
            return term("+", ZERO, *(term("*", *each) for each in factors))
        case "1/":
            return term("*", MINUS_ONE, *slopes, tree, tree)
        case "exp":
            return term("*", *slopes, tree)
    raise NotImplementedError(f"the derivative of {tree.head}")
