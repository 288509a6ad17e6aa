"""Reduce one comparison to the sign of a polynomial, given the signs of others.

Names that stay folded become unknowns, and so do ``Max``, ``Min`` and ``Abs``, with the bounds that
they obey. A denominator is cleared once its sign is proved, and a fact whose denominator has no
known sign is left out. Equations then eliminate what variables they can.
"""

from collections.abc import Iterator
from functools import cache, lru_cache

import sympy as sp

from . import views
from .decide import certify
from .logic import Choice, Fact, ForAll, sides, symbols_of
from .names import EXTREMES, Name, outer_names
from .products import FEW_PRODUCTS
from .signs import Sign, linked

PIVOT_PRODUCTS = 100  # for the sign of a coefficient in an equation
ZERO = sp.S.Zero

Facts = tuple[Fact, ...]


def problems(
    goal: Fact,
    facts: Facts,
    support: Facts,
    context: Facts,
    opened: frozenset[Name],
    with_quotients: bool = True,
) -> Iterator[views.Problem]:
    """Yield the goal with the ``opened`` names unfolded: without the equations, and then with them.

    The signs come from ``facts``, and those of divisors from ``context``. A fact that divides costs
    a proof of its own, so it is taken only if it is in the ``support`` or has no other symbols than
    the goal, and never without ``with_quotients``.
    """
    bounds = (fact for each in extremes_in(sides((goal, *facts))) for fact in _bounds_of(each))
    inequalities = [fact for fact in (*facts, *bounds) if fact.relation != "="]
    stated = [fact for fact in facts if fact.relation == "="]
    relevant = linked(symbols_of(goal, *support), stated, symbols_of)
    about, wanted = symbols_of(goal), {*support, *relevant}
    for equations in dict.fromkeys([(), relevant]):
        view = views.View(opened, equations)
        if (margin := _margin(goal, view, context)) is None:
            return
        margins: dict[Fact, sp.Expr] = {}
        divisors: list[sp.Expr] = []
        for fact in (*inequalities, *equations):
            may_divide = with_quotients and (fact in wanted or symbols_of(fact) <= about)
            if (found := _margin(fact, view, context if may_divide else None)) is not None:
                margins[fact] = found
                divisors += [x for side in sides((fact,)) for x in views.abstracted(side, view)[1]]
        for divisor in dict.fromkeys(divisors):
            signed = Fact(sign_of_divisor(divisor, context) * divisor, ">", ZERO)
            if found := _margin(signed, view, context):
                margins[signed] = found
        signs = (Sign(margins[x], x.relation == ">") for x in margins if x.relation != "=")
        zeros = ((margins[x], views.abstracted(x.left, view)[0]) for x in equations if x in margins)
        yield _eliminated(views.Problem(margin, tuple(dict.fromkeys(signs)), tuple(zeros)))


@lru_cache(maxsize=4096)
def sign_of_divisor(divisor: sp.Expr, context: Facts) -> int:
    """Return +1 or −1 if the context shows the divisor to have that sign, and otherwise 0."""
    if divisor.is_Rational:
        return int(sp.sign(divisor))
    if isinstance(divisor, sp.exp):
        return 1
    if isinstance(divisor, sp.Max) and any(sign_of_divisor(x, context) == 1 for x in divisor.args):
        return 1
    if divisor.is_Mul and (sign := sp.prod(sign_of_divisor(x, context) for x in divisor.args)):
        return int(sign)
    is_power = divisor.is_Pow and divisor.exp.is_Integer
    if is_power and (sign := sign_of_divisor(divisor.base, context)):
        return sign if divisor.exp.is_odd else 1
    goals = {1: Fact(divisor, ">", ZERO), -1: Fact(ZERO, ">", divisor)}
    for way, goal in goals.items():
        if goal in context:
            return way
    for opened in views.unfoldings(sp.Tuple(divisor), sp.Tuple()):
        for way, goal in goals.items():
            reduced = problems(goal, context, (), context, opened, with_quotients=False)
            if any(certify(x.margin, x.signs, True, FEW_PRODUCTS) for x in reduced):
                return way
    return 0


@cache
def extremes_in(formula: sp.Basic) -> tuple[sp.Expr, ...]:
    """Return each Max, Min and Abs that unfolding would meet, the outermost first."""
    if formula in outer_names(formula):
        return extremes_in(formula.meaning) if isinstance(formula, sp.Expr) else ()
    own = [formula] if isinstance(formula, EXTREMES) else []
    parts = () if isinstance(formula, ForAll) else formula.args
    return tuple(dict.fromkeys([*own, *(each for part in parts for each in extremes_in(part))]))


def values_of(extreme: sp.Expr) -> Choice:
    """Return the disjunction that a Max, Min or Abs equals one of its candidates."""
    return Choice(tuple((Fact(extreme, "=", each),) for each in _candidates(extreme)))


def _bounds_of(extreme: sp.Expr) -> list[Fact]:
    if isinstance(extreme, sp.Min):
        return [Fact(each, ">=", extreme) for each in _candidates(extreme)]
    return [Fact(extreme, ">=", each) for each in _candidates(extreme)]


def _candidates(extreme: sp.Expr) -> tuple[sp.Expr, ...]:
    return (extreme.args[0], -extreme.args[0]) if isinstance(extreme, sp.Abs) else extreme.args


def _margin(fact: Fact, view: views.View, context: Facts | None) -> sp.Expr | None:
    """Return a polynomial with the sign of left − right, unless a divisor may be zero."""
    (left, first), (right, second) = (views.abstracted(side, view) for side in sides((fact,)))
    if not first and not second:
        return views.difference(left, right)
    signs = {}
    for divisor in (*first, *second):
        if context is None or not (sign := sign_of_divisor(divisor, context)):
            return None
        signs[views.abstracted(divisor, view)[0]] = sign
    return views.cleared(left - right, signs.__getitem__)


@lru_cache(maxsize=1024)
def _eliminated(problem: views.Problem) -> views.Problem:
    def sign_of(slope: sp.Expr, signs: tuple[Sign, ...]) -> int:
        ways = (way for way in (1, -1) if certify(way * slope, signs, True, PIVOT_PRODUCTS))
        return next(ways, 0)

    return views.eliminate(problem, sign_of)
