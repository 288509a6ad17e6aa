"""Decide whether a goal follows from what is known: return its certificates, or raise.

The work has three layers. This module takes the logic apart, by splitting into cases, until one
comparison is left. :mod:`.reduction` turns that into a polynomial and a list of polynomials known
to be non-negative. :mod:`.products` then writes the first as a positive combination of products
of the others, which is a *Handelman certificate*.

Names are opened only as far as needed. An identity must expand to zero, and if it holds ``exp``,
SymPy's ``simplify`` gets a try. For an inequality, each factor of the margin must be an even power
or have a certificate. Failing that, its negation must lead to a certificate that equals zero.

Take the goal max(x, y) ≥ xy, for x and y in [0, 1]. The maximum becomes an unknown m, with the
bounds m − x ≥ 0 and m − y ≥ 0, and the margin m − xy has the certificate (m − x) + x(1 − y). The
goal max(x, y) ≤ x + y needs to know more of m, so the search splits on m = x and on m = y, and
eliminates m from each case. That leaves the margins y and x.

>>> x, y = sp.symbols("x y", real=True)
>>> square = normal(All(x >= 0, x <= 1, y >= 0, y <= 1))
>>> cases = establish(normal(sp.Max(x, y) <= x + y), square)
>>> [each.certificate.factors[0].base for each in cases]
[y, x]
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import sympy as sp

from . import advice, reduction, views
from .decide import Certificate, certify, is_rational, reduces_to_zero
from .errors import FalseClaim, Refused, Undecided, no_point, undecided
from .logic import All, Choice, Fact, ForAll, Item, Items, negated, normal, sides, symbols_of
from .names import EXTREMES, Name, all_divisors, symbols_in, unfolded
from .points import describe, examples
from .products import FEW_PRODUCTS, MOST_PRODUCTS, contradiction
from .reduction import ZERO, Facts, sign_of_divisor
from .signs import Sign, declared_conditions, require_distinct_names

MOST_SPLITS = 12  # cases within cases

Goal = Fact | Choice


class Evidence(NamedTuple):
    """Why a fact holds: its margin, times something positive, has this certificate."""

    fact: Fact
    certificate: Certificate


# What a search returns: None if it failed. An identity or a contradiction has an empty list.
Found = list[Evidence] | None


def establish(goal: Items, context: Items, by: Items | None = None) -> list[Evidence]:
    """Prove a normal form from the context, or from just its part ``by``.

    A short search for a proof comes first, then one for a counterexample, and only then the long
    search. Raises ``FalseClaim`` with a counterexample, and ``Undecided`` if all three fail.
    """
    declared = _declared((*goal, *context))
    context = (*declared, *context)
    known, support = (context, ()) if by is None else ((*declared, *by), by)
    evidence: list[Evidence] = []
    settled = {*context}
    for item in map(_as_goal, (item for item in goal if item not in settled)):
        found = _by_logic(item, context) if by is None and isinstance(item, Choice) else None
        if found is None:
            found = _search(item, known, context, support, FEW_PRODUCTS)
        if found is None:
            _refute(item, context, rounds=2)
            found = _search(item, known, context, support, MOST_PRODUCTS)
        if found is None:
            _refute(item, context, rounds=8)
            raise undecided(wording(item), _doubtful_divisors(item, context))
        _require_defined(item, context)
        evidence += found
    return evidence


def _require_defined(goal: Goal, context: Items) -> None:
    """The search takes a folded name for some number, though it may be 1/0 or a divergent integral.

    So a goal's divisors must be shown not to be zero, in a disjunction for the option that holds.
    Those of what is known are not, since it was assumed or has passed this test.
    """
    facts = _facts(context)
    granted = all_divisors(sides(facts))

    def is_granted(divisor: sp.Expr) -> bool:
        alike = (x for x in granted if isinstance(x, Name) and x.args[0] in divisor.args[:1])
        search = _Search(context, (), FEW_PRODUCTS, 1)
        return any(search.is_identity(Fact(divisor, "=", each), context) for each in alike)

    new = (each for each in all_divisors(sides((goal,))) if each not in granted)
    doubtful = [x for x in new if not is_granted(x) and not sign_of_divisor(x, facts)]
    if not doubtful:
        return
    known = _with_divisors(context, doubtful)
    for item in map(_as_goal, _with_divisors((goal,), doubtful)):
        if item not in known and _search(item, known, known, (), FEW_PRODUCTS) is None:
            raise undecided(wording(goal), doubtful)


def _with_divisors(items: Items, divisors: Sequence[sp.Expr]) -> Items:
    """Let each comparison also say that these divisors, where it has them, are not zero."""
    found: list[Item] = []
    for item in items:
        if isinstance(item, Choice):
            found.append(Choice(tuple(_with_divisors(each, divisors) for each in item.options)))
            continue
        own = all_divisors(sides((item,))) if isinstance(item, Fact) else ()
        zeros = (Fact(each, "=", ZERO) for each in divisors if each in own)
        found += [item, *(denial for zero in zeros for denial in negated((zero,)))]
    return tuple(found)


def follows(goal: Items, context: Items) -> bool:
    """Whether the short search proves a normal form from all of the context."""
    searches = (_search(_as_goal(item), context, context, context, FEW_PRODUCTS) for item in goal)
    return all(found is not None for found in searches)


def require_possible(assumed: Items, hints: Sequence[Items] = ()) -> None:
    """Raise unless a point meets all but the "for all"s, if need be with some values given."""
    if not any(examples(with_declared((*assumed, *values))) for values in ((), *hints)):
        raise no_point()


def with_declared(items: Items) -> Items:
    """Add the signs that the symbols declare."""
    return (*items, *_declared(items))


def wording(item: Item) -> str:
    if isinstance(item, Choice):
        return " or ".join(" and ".join(map(wording, each)) for each in item.options) or "False"
    return str(item)


def _declared(items: Items) -> Items:
    require_distinct_names(symbols := symbols_of(*items))
    return normal(All(*declared_conditions(symbols)))


def _as_goal(item: Item) -> Goal:
    if isinstance(item, Fact | Choice):
        return item
    raise Refused('a "for all" can only be a hypothesis')


def _by_logic(goal: Choice, context: Items) -> Found:
    """Try with only what speaks of the goal's own names and symbols, which keeps the cases few."""

    def unknowns(item: Item) -> frozenset[sp.Symbol]:
        folded = (views.abstracted(side, views.View(frozenset()))[0] for side in sides((item,)))
        return frozenset().union(*map(symbols_in, folded))

    known = tuple(x for x in context if not isinstance(x, ForAll) and unknowns(x) <= unknowns(goal))
    return _Search(context, (), FEW_PRODUCTS, 1).prove(goal, known, MOST_SPLITS)


def _search(goal: Goal, known: Items, context: Items, support: Items, effort: int) -> Found:
    """Deepen step by step: with every name folded the problem is smallest, so start there."""
    splits = MOST_SPLITS if effort == FEW_PRODUCTS else 2
    deepest = len(views.unfoldings(sides((goal,)), sides(support)))
    if _Search(context, support, effort, deepest).is_identity(goal, known):
        return []
    for depth in (*range(1, deepest), None):
        found = _Search(context, support, effort, depth).prove(goal, known, splits)
        if found is not None:
            return found
    return None


def _refute(goal: Goal, context: Items, rounds: int) -> None:
    for point in examples((*context, *negated((goal,))), rounds=rounds):
        shown = {symbol: point[symbol] for symbol in symbols_of(goal)}
        if shown and any(isinstance(each, ForAll) for each in context):
            raise Undecided(
                f'{wording(goal)} fails at {describe(shown)}, unless a "for all" rules that out; '
                "apply it with use"
            )
        place = f" at {describe(shown)}" if shown else ""
        raise FalseClaim(f"{wording(goal)} is false{place}{advice.forgotten(goal, context)}")


def _doubtful_divisors(goal: Goal, context: Items) -> Iterator[sp.Expr]:
    facts = _facts(context)
    return (each for each in all_divisors(sides((goal,))) if not sign_of_divisor(each, facts))


class _Search(NamedTuple):
    """One attempt at a proof. Its methods take ``known``, the items that the proof may use."""

    context: Items  # all that holds, which serves for the signs of divisors
    support: Items  # the set of support: what `by` names, and the cases that the search has made
    effort: int  # the most products in one linear program
    depth: int | None  # how many of the unfoldings to try, if not all
    indirect: bool = True  # whether to try a proof by contradiction

    def prove(self, goal: Goal, known: Items, splits: int) -> Found:
        if isinstance(goal, Choice):
            goal = Choice(tuple(each for each in goal.options if not _is_denied(each, known)))
        if (found := self._without_cases(goal, known)) is not None:
            return found
        if self.support and self._is_contradictory(known):
            return []
        subgoals = self._split(goal, known) if splits else None
        if subgoals is None:
            return None
        return _every(
            self._assuming(case).prove(subgoal, (*known, *case), splits - 1)
            for subgoal, case in subgoals
        )

    def is_identity(self, goal: Item, known: Items) -> bool:
        if isinstance(goal, Choice):
            return any(all(self.is_identity(x, known) for x in each) for each in goal.options)
        if not isinstance(goal, Fact) or goal.relation != "=":
            return False
        problems = self._problems(goal, known)
        return any(views.vanishes(each.margin) for each in problems) or self._simplifies(goal)

    def _assuming(self, case: Items) -> "_Search":
        return self._replace(context=(*self.context, *case), support=(*self.support, *case))

    def _split(self, goal: Goal, known: Items) -> list[tuple[Goal, Items]] | None:
        """Return subgoals that together give the goal, each with the case that it may assume."""
        about = symbols_of(goal)
        related = tuple(x for x in known if x in self.support or about & symbols_of(x))
        stated = _unsettled((x for x in reversed(related) if isinstance(x, Choice)), known)
        if isinstance(goal, Choice) and goal.options and not stated:
            first = goal.options[0]
            if len(goal.options) == 1:  # a conjunction
                return [(_as_goal(item), ()) for item in first if item not in known]
            item = next(each for each in first if each not in known)
            return [(goal, negated((item,))), (goal, (item,))]
        extremes = reduction.extremes_in(sides((goal, *(self.support or related))))
        for choice in stated or _unsettled(map(reduction.values_of, extremes), known):
            return [(goal, each) for each in choice.options if not _is_denied(each, known)]
        return None

    def _without_cases(self, goal: Goal, known: Items) -> Found:
        if goal in {*known}:
            return []
        if isinstance(goal, Choice):
            direct = self._replace(indirect=False)
            for option in sorted(goal.options, key=lambda each: not {*each} <= {*known}):
                goals = (_as_goal(item) for item in option if item not in known)
                if (found := _every(direct._without_cases(x, known) for x in goals)) is not None:
                    return found
            return None
        if goal.relation != "=":
            return self._inequality(goal, known)
        if self.is_identity(goal, known):
            return []
        both = (Fact(goal.left, ">=", goal.right), Fact(goal.right, ">=", goal.left))
        return _every(self._without_cases(each, known) for each in both)

    def _inequality(self, goal: Fact, known: Items) -> Found:
        strict = goal.relation == ">"
        for margin, signs, _ in self._problems(goal, known):
            if certificate := certify(margin, signs, strict, self.effort):
                return [Evidence(goal, certificate)]
        if self.indirect and (self.support or self.effort == MOST_PRODUCTS):
            for margin, signs, _ in self._problems(goal, known):
                if contradiction([Sign(-margin, not strict)], signs, self.effort):
                    return []
        return None

    def _is_contradictory(self, known: Items) -> bool:
        problems = self._problems(Fact(ZERO, ">", ZERO), known)
        return any(contradiction(problem.signs, (), self.effort) for problem in problems)

    def _simplifies(self, goal: Fact) -> bool:
        """Leave an identity between exponentials and the like to SymPy."""
        left, right = both = unfolded(sides((goal,)))
        if all(map(is_rational, both)) or both.has(*EXTREMES):
            return False
        return not list(_doubtful_divisors(goal, self.context)) and reduces_to_zero(left - right)

    def _problems(self, goal: Fact, known: Items) -> Iterator[views.Problem]:
        facts, support, context = map(_facts, (known, self.support, self.context))
        for opened in views.unfoldings(sides((goal,)), sides(self.support))[: self.depth]:
            yield from reduction.problems(goal, facts, support, context, opened)


def _every(attempts: Iterable[Found]) -> Found:
    """Join the evidence of attempts that must all succeed, and stop at the first that fails."""
    evidence: list[Evidence] = []
    for found in attempts:
        if found is None:
            return None
        evidence += found
    return evidence


def _facts(items: Items) -> Facts:
    return tuple(item for item in items if isinstance(item, Fact))


def _unsettled(choices: Iterable[Choice], known: Items) -> list[Choice]:
    """Return the disjunctions of which no option is known to hold."""
    return [each for each in choices if not any({*x} <= {*known} for x in each.options)]


def _is_denied(option: Items, known: Items) -> bool:
    return any({*negated((item,))} <= {*known} for item in option if not isinstance(item, ForAll))
