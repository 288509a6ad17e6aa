"""Find rational points that satisfy conditions: witnesses, counterexamples and test points."""

from collections.abc import Iterator
from functools import lru_cache, reduce
from itertools import islice
from typing import Any, TypeAlias

import numpy as np
import sympy as sp

from .logic import Choice, Fact, Items, sides, symbols_of
from .names import EXTREMES, all_divisors, substitute, unfolded
from .signs import Sign, denominators, in_order, seems_zero, value_at

Point: TypeAlias = dict[sp.Symbol, sp.Rational]

WALKERS = 256
SWEEPS = 12  # redraws of each coordinate in a round
ROUNDS = 8


def _leaves(items: tuple[Any, ...]) -> Iterator[Sign]:
    for item in items:
        yield from _leaves(sum(item.options, ())) if isinstance(item, Choice) else [item]


def _hold(items: tuple[Any, ...], point: Point) -> bool:
    return all(
        any(_hold(option, point) for option in item.options)
        if isinstance(item, Choice)
        else item.holds_at(point)
        for item in items
    )


@lru_cache(maxsize=1024)
def _compiled(quantity: sp.Expr) -> tuple[list[sp.Symbol], Any]:
    variables = in_order(quantity.free_symbols)
    # Naming "numpy" as a module would import all of its subpackages.
    names = [np, {"numpy": np, "reduce": reduce}]
    return variables, sp.lambdify(variables, quantity, names, docstring_limit=0)


def _violation(item: Any, at: dict[sp.Symbol, Any]) -> Any:
    if isinstance(item, Choice):
        totals = (sum(_violation(each, at) for each in option) for option in item.options)
        return reduce(np.minimum, totals, np.full(WALKERS, np.inf))
    variables, function = _compiled(item.quantity)
    value = np.asarray(function(*(at[variable] for variable in variables)), float)
    fails = value <= 0 if item.strict else value < 0
    return np.where(np.isfinite(value), fails * (0.01 - value), np.inf)


@lru_cache(maxsize=256)
def find_points(
    signs: tuple[Any, ...],
    symbols: frozenset[sp.Symbol],
    wanted: int = 1,
    rounds: int = ROUNDS,
    sparse: bool = False,
) -> list[Point]:
    """Return up to ``wanted`` points at which every sign holds, each confirmed exactly.

    Seeded walkers redraw one coordinate at a time, and keep a move that violates the signs no more
    than before. Coordinates are binary fractions, so a float can land exactly on a boundary.
    ``sparse`` points have many zeros: the first walkers start at the origin, and a coordinate
    whose own signs hold may move only to zero.
    """
    used = [set().union(*(s.quantity.free_symbols for s in _leaves((item,)))) for item in signs]
    variables = in_order(symbols.union(*used))
    if not variables:
        return [{}] if _hold(signs, {}) else []
    touched = {v: [i for i, each in enumerate(used) if v in each] for v in variables}
    rng = np.random.default_rng(0)
    grid = 2 if sparse else 16
    starts = rng.integers(0, grid + 1, (len(variables), WALKERS)) / grid
    if sparse:
        starts[:, : WALKERS // 4] = 0
    at = dict(zip(variables, starts, strict=True))
    violations = np.zeros((len(signs), WALKERS))
    found: list[Point] = []
    with np.errstate(all="ignore"):
        for index, item in enumerate(signs):
            violations[index] = _violation(item, at)
        for round_ in range(rounds):
            for variable in variables * SWEEPS:
                moved = rng.integers(0, grid + 1, WALKERS) / grid
                if round_:  # after the readable fractions, try steps of every size
                    sizes = 2.0 ** rng.integers(-2 * round_, 4 * round_, WALKERS)
                    nudged = at[variable] + rng.choice([-1, 1], WALKERS) * sizes
                    moved = np.where(rng.random(WALKERS) < 0.7, nudged, moved)
                rows = touched[variable]
                listed = [_violation(signs[row], at | {variable: moved}) for row in rows]
                after = np.reshape(listed, (len(rows), WALKERS))
                kept = after.sum(axis=0) <= violations[rows].sum(axis=0)
                if sparse:
                    kept &= violations[rows].any(axis=0) | (moved == 0)
                at[variable] = np.where(kept, moved, at[variable])
                violations[rows] = np.where(kept, after, violations[rows])
                if wanted == 1 and np.count_nonzero(~violations.any(axis=0)) > 8:
                    break
            positions = np.array(list(at.values())).T[~violations.any(axis=0)]
            candidates = (
                dict(zip(variables, map(sp.Rational, row), strict=True))
                for row in islice(dict.fromkeys(map(tuple, positions)), 16 * wanted)
            )
            confirmed = (each for each in candidates if each not in found and _hold(signs, each))
            # A third at a time, so that test points are not all small and round.
            share = wanted if sparse else (wanted + 2) // 3
            found += list(islice(confirmed, min(wanted - len(found), share)))
            if len(found) == wanted or (found and sparse):
                break
    return found


def examples(
    items: Items, symbols: Any = (), wanted: int = 1, rounds: int = ROUNDS, sparse: bool = False
) -> list[Point]:
    """Return points that satisfy a normal form, leaving out any "for all" in it.

    No walker would land on an equation, so each is solved for one variable, if it is linear in one.
    """
    items = tuple(item for item in items if isinstance(item, Fact | Choice))
    equations = [item for item in items if isinstance(item, Fact) and item.relation == "="]
    rest = [item for item in items if item not in equations]
    bounded = symbols_of(*rest)
    solved: dict[sp.Symbol, sp.Expr] = {}
    for item in sorted(equations, key=lambda each: len(symbols_of(each))):
        difference = substitute(unfolded(item.left - item.right), solved)
        if difference.has(*EXTREMES) or not seems_zero(difference):
            solution = _solve(difference, item.left, bounded, sparse)
            solved = {k: substitute(v, solution) for k, v in solved.items()} | solution
            rest += [] if solution else [item]
    signs = _signs(tuple(rest), solved)
    if any(sign.quantity.has(sp.zoo, sp.nan) for sign in _leaves(signs)):
        return []
    free = frozenset({*symbols, *symbols_of(*items)} - {*solved})
    points = find_points(signs, free, wanted, rounds, sparse)
    whole = [point | {k: value_at(v, point) for k, v in solved.items()} for point in points]
    finite = [point for point in whole if all(value.is_Rational for value in point.values())]
    return [point for point in finite if _hold(_signs(tuple(equations), {}), point)]


def _solve(
    difference: sp.Expr, preferred: sp.Expr, bounded: frozenset[sp.Symbol], sparse: bool
) -> dict[sp.Symbol, sp.Expr]:
    """Solve for one variable. A sparse point cannot divide by a slope, which may well be zero."""
    inside = set().union(*(each.free_symbols for each in difference.atoms(*EXTREMES)))
    candidates = difference.free_symbols - inside
    below = set().union(*(each.free_symbols for each in denominators(difference)))
    solutions = []
    for x in sorted(candidates - below, key=lambda x: (x != preferred, x in bounded, x.name)):
        slope = difference.diff(x)
        if (slope.is_number if sparse else not slope.has(x)) and not seems_zero(slope):
            solutions.append({x: -substitute(difference, {x: sp.S.Zero}) / slope})
            if slope.is_number or x not in bounded or below:
                return solutions[-1]
    return solutions[0] if solutions else {}


def _signs(items: tuple[Any, ...], solved: dict[sp.Symbol, sp.Expr]) -> tuple[Any, ...]:
    found: list[Any] = []
    for item in items:
        if isinstance(item, Choice):
            found.append(Choice(tuple(_signs(option, solved) for option in item.options)))
        elif isinstance(item, Fact):
            margin = substitute(unfolded(item.left - item.right), solved)
            found.append(Sign(margin, item.relation == ">"))
            found += [Sign(-margin, False)] * (item.relation == "=")
            # Where a divisor is zero the fact has no meaning, even if that divisor has cancelled.
            for each in all_divisors(sides((item,))):
                if (below := substitute(unfolded(each), solved)) not in denominators(margin):
                    found.append(Sign(below**2, True))
    return tuple(found)


def holds_at(fact: Fact, point: Point) -> bool:
    return _hold(_signs((fact,), {}), point)


def describe(point: Point) -> str:
    return ", ".join(f"{symbol} = {point[symbol]}" for symbol in in_order(point))
