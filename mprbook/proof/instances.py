"""Show that conditions can be met, since impossible ones would prove anything.

An *instance* is a rational point that meets them. Once it is put in, a "for all" among the
conditions speaks of its bound variables alone, and is proved like any other claim. Each claim
needs an instance, and so does each "if" that it asserts. The search uses binary fractions and
prefers zeros, so an instance may be as dull as a dead channel.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import sympy as sp

from .entail import establish, follows, with_declared
from .errors import ProofError, Refused
from .logic import All, Choice, Fact, ForAll, If, Items, Numbered, negated, normal, symbols_of
from .names import Condition, substitute_uncancelled
from .points import Point, describe, examples, holds_at

CANDIDATES = 8  # points at which to try a "for all"


def premises(conclusion: sp.Basic) -> Iterator[Items]:
    """Yield the condition of each "if" that a conclusion asserts, which may be impossible too."""
    if isinstance(conclusion, If):
        yield (outer := normal(conclusion.args[0]))
        yield from ((*outer, *inner) for inner in premises(conclusion.args[1]))
    elif isinstance(conclusion, Condition):
        yield from premises(conclusion.meaning)
    elif isinstance(conclusion, All | Numbered):
        for part in conclusion.args:
            yield from premises(part)


def find_instance(conditions: Items, hints: Sequence[Items] = ()) -> Point | None:
    """Search for an instance: freely, and then with each set of values that the author gave."""
    found = (_instance(with_declared((*conditions, *values))) for values in ((), *hints))
    return next((point for point in found if point is not None), None)


def complete_instance(conditions: Items, values: Items) -> Point:
    """Return an instance with the author's values, or raise with the reason that there is none."""
    wanted = with_declared((*conditions, *values))
    if (point := _instance(wanted)) is not None:
        return point
    for point in _candidates(wanted)[:1]:
        try:
            for rule in (item for item in wanted if isinstance(item, ForAll)):
                establish(*_at(rule, point))
        except ProofError as error:
            reason = f'the instance {describe(point)} is not shown to meet a "for all": {error}'
            raise Refused(reason) from None
        if _meets(tuple(item for item in wanted if not isinstance(item, ForAll)), point):
            return point
    raise Refused("no point with the values of this instance was found to meet the conditions")


@lru_cache(maxsize=256)
def _instance(conditions: Items) -> Point | None:
    if not _quantified(conditions):
        return next(iter(examples(conditions)), None)
    return next((point for point in _candidates(conditions) if _meets(conditions, point)), None)


def _candidates(conditions: Items) -> list[Point]:
    """A "for all" is most easily met where nothing happens, as with a dead channel."""
    symbols = symbols_of(*conditions)
    return examples(conditions, symbols, CANDIDATES, 2, sparse=True) or examples(
        conditions, symbols
    )


def _quantified(items: Items) -> bool:
    return any(
        any(map(_quantified, item.options))
        if isinstance(item, Choice)
        else isinstance(item, ForAll)
        for item in items
    )


def _meets(items: Items, point: Point) -> bool:
    def met(item: Fact | Choice | ForAll) -> bool:
        if isinstance(item, Fact):
            return holds_at(item, point)
        if isinstance(item, Choice):
            return any(_meets(option, point) for option in item.options)
        try:
            conclusion, condition = _at(item, point)
        except Refused:  # it divides by zero there
            return False
        against = (*condition, *negated(conclusion))
        refuted = any(examples(against, rounds=1, sparse=sparse) for sparse in (True, False))
        return not refuted and follows(conclusion, condition)

    return all(map(met, items))


def _at(rule: ForAll, point: Point) -> tuple[Items, Items]:
    """Return the conclusion and the condition of a "for all" at a point, in free symbols."""
    bound, condition, conclusion = rule.args
    values = point | {each: sp.Symbol(each.name, real=True) for each in bound}
    return (
        normal(substitute_uncancelled(conclusion, values)),
        normal(substitute_uncancelled(condition, values)),
    )
