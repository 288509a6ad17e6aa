"""Formulas as a reader sees them, and their normal form as the checker sees them.

SymPy's own connectives reorder and simplify their parts, which a displayed statement must not do.
"""

import re
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean, BooleanAtom

from .calculus import with_finite_ends, work_out
from .errors import Refused
from .names import (
    OPERATIONS,
    Bound,
    Condition,
    Definition,
    _Formula,
    _lost_divisors,
    flat,
    outer_names,
    real,
    require_admitted,
    substitute,
    substitute_uncancelled,
    symbols_in,
    unfolded,
)
from .signs import declared_signs, exact, require_unrestricted


class Connective(_Formula):
    def __new__(cls, *parts: Any) -> Any:
        if cls in (If, Iff) and len(parts) != 2:
            raise Refused(f"{cls.__name__} takes two parts; put several conditions in a list")
        if cls is Either and not parts:
            raise Refused("Either needs one part or more")
        if cls is Not and len(parts) != 1:
            raise Refused("Not takes one part; write Not([p, q]) or Not(Either(p, q))")
        return sp.Basic.__new__(cls, *map(formula_of, parts))


class All(Connective):
    """Every part holds. A list means the same."""


class Known(All):
    """What a step returns. The step has displayed it, so a notebook does not do so again."""

    def _ipython_display_(self) -> None:
        pass


class Either(Connective):
    """At least one of the arguments holds.

    Examples
    --------
    >>> from mprbook.proof import Theorem
    >>> from mprbook.symbols import x
    >>> claim = Either(x < 1, x**2 >= x)
    >>> lemma = Theorem("Lemma A", "Squares", "{it}.", it=claim)
    Lemma A: Squares
    >>> lemma.prove("it")
    ✓ Either(x < 1, x**2 >= x)
    """


class Not(Connective):
    """The argument does not hold.

    Examples
    --------
    >>> from mprbook.proof import Theorem
    >>> from mprbook.symbols import x
    >>> claim = Not([x > 1, x**2 < 1])
    >>> lemma = Theorem("Lemma A", "Never both", "{it}.", it=claim)
    Lemma A: Never both
    >>> lemma.prove("it")
    ✓ ~All(x > 1, x**2 < 1)
    """


class If(Connective):
    """``If(condition, conclusion)``: where the first holds, so does the second.

    Examples
    --------
    >>> from mprbook.proof import Theorem
    >>> from mprbook.symbols import x
    >>> claim = If(x > 1, x**2 > x)
    >>> lemma = Theorem("Lemma A", "Squares", "{it}.", it=claim)
    Lemma A: Squares
    >>> lemma.prove("it")
    ✓ If(x > 1, x**2 > x)
    """


class Iff(Connective):
    """``Iff(left, right)``: each holds exactly when the other does.

    Examples
    --------
    >>> from mprbook.proof import Theorem
    >>> from mprbook.symbols import x
    >>> claim = Iff(x**3 > 0, x > 0)
    >>> lemma = Theorem("Lemma A", "Cubes", "{it}.", it=claim)
    Lemma A: Cubes
    >>> lemma.prove("it")
    ✓ Iff(x**3 > 0, x > 0)
    """


class Equal(_Formula):
    """All the arguments are equal. They may be expressions, points or matrices.

    Examples
    --------
    >>> from mprbook.proof import Theorem
    >>> from mprbook.symbols import x
    >>> claim = Equal((x + 1) ** 2, x**2 + 2 * x + 1)
    >>> lemma = Theorem("Lemma A", "A square", "{it}.", it=claim)
    Lemma A: A square
    >>> lemma.prove("it")
    ✓ (x + 1)**2 = x**2 + 2*x + 1
    """

    def __new__(cls, *sides: Any) -> Any:
        if len(sides) < 2:
            raise Refused(f"{cls.__name__} needs two sides or more")
        values = [_value_of(side) for side in sides]
        for entry in flat(values):
            real(entry)
        return sp.Basic.__new__(cls, *values)


class AtMost(Equal):
    """``AtMost(left, right)``: each entry on the left is at most its partner on the right.

    Examples
    --------
    >>> from mprbook.proof import Theorem
    >>> from mprbook.symbols import x
    >>> claim = AtMost(0, x**2, x)
    >>> lemma = Theorem("Lemma A", "Squares", "{it}.", given=AtMost(0, x, 1), it=claim)
    Lemma A: Squares
    >>> lemma.prove("it")
    ✓ 0 <= x**2 <= x
    """


class Numbered(_Formula):
    """``Numbered(23, formula)``: the formula is the paper's equation (23).

    Examples
    --------
    >>> from mprbook.proof.wording import inline
    >>> from mprbook.symbols import a, s1
    >>> inline(Numbered(4, a <= s1))
    '$a ... s_{1}$ <span class="paper-number">(4)</span>'
    """

    def __new__(cls, number: int, formula: Any) -> Any:
        return sp.Basic.__new__(cls, sp.Integer(number), formula_of(formula))


class ForAll(_Formula):
    """``ForAll(variables, condition, conclusion)``: a hypothesis, which ``use`` instantiates.

    Examples
    --------
    >>> from mprbook.proof import Theorem
    >>> from mprbook.symbols import x, y
    >>> lower_bound, claim = ForAll(y, y > 0, x <= y), x <= 1
    >>> lemma = Theorem("Lemma A", "A bound", "{it}.", given=lower_bound, it=claim)
    Lemma A: A bound
    >>> lemma.prove("it", by=lemma.use(lower_bound, {y: 1}), quiet=True)
    ✓ x <= 1
    """

    def __new__(cls, variables: Any, condition: Any, conclusion: Any) -> Any:
        for symbol in flat(variables):
            require_unrestricted(symbol)
        bound = {symbol: Bound(symbol.name, real=True) for symbol in flat(variables)}
        parts = [substitute(formula_of(part), bound) for part in (condition, conclusion)]
        if any(part.has(ForAll) for part in parts):
            raise Refused('one "for all" cannot stand inside another')
        return sp.Basic.__new__(cls, sp.Tuple(*bound.values()), *parts)


def define(
    label: str, body: Any, *arguments: Any, equation: int | None = None, origin: str | None = None
) -> Any:
    """Name a quantity, a point, a matrix or a condition.

    Parameters
    ----------
    label
        The name in LaTeX. ``#1``, ``#2`` and so on place the arguments, which otherwise follow it.
    body
        What it stands for. A tuple is a point, and a list is a condition. It may hold a
        ``Derivative``, a ``Limit`` or an ``Integral``, whose side conditions each step must prove.
    arguments
        Symbols, or tuples of them. With any, the result is a function to call.
    equation
        The number of this definition in the paper.
    origin
        The result that justifies the formula. Whatever uses the name rests on that result.

    Examples
    --------
    >>> x = sp.Symbol("x", real=True)
    >>> f = define("f", x**2, x)
    >>> f(x + 1), f(x).diff(x)
    (f(1 + x), 2*x)
    """
    is_condition = isinstance(body, list | Boolean) and not isinstance(body, sp.Expr)
    if is_condition:
        body = formula_of(body)
    elif (finite := with_finite_ends(body)) is body:
        body = _value_of(body)
    else:
        exact(finite)
    require_admitted(with_finite_ends(body), in_definition=True)
    if len(parts := flat(body)) == 1:  # such as a row times a column
        (body,) = parts
    return _definition(label, body, arguments, equation, origin)


def _definition(
    label: str, body: Any, arguments: tuple[Any, ...], equation: int | None, origin: str | None
) -> Any:
    shown = flat(arguments)
    if not all(getattr(each, "is_Symbol", False) for each in shown) or len({*shown}) < len(shown):
        raise Refused(f"the arguments of {label} must be distinct symbols")
    if "#" in label and {*re.findall(r"#(\d)", label)} != {
        str(place + 1) for place in range(len(arguments))
    }:
        raise Refused(f"the label {label} must place each of its arguments, or none")
    found = Definition()
    found.value, found.divisors, found.trusted = work_out(body)
    if found.divisors and not (isinstance(body, sp.Expr) and not body.is_Matrix):
        found.trusted = True  # a point is taken apart before any step could check them
    for part in [] if isinstance(body, Boolean) and not body.is_Symbol else flat(found.value):
        real(part)
    if found.trusted and declared_signs(shown):
        raise Refused(f"an argument of {label} declares a sign, which its values need not have")
    found.label, found.body, found.arguments = label, body, arguments
    used = symbols_in(sp.Tuple(found.value, *found.divisors))
    used |= {x for each in body.atoms(*OPERATIONS) for x in each.free_symbols} & body.free_symbols
    found.variables = (*shown, *sorted(used - {*shown}, key=str))
    found.equation, found.origin = equation, origin
    return found if arguments else found()


def unfold(formula: Any) -> Any:
    """Replace every name by what it stands for.

    Parameters
    ----------
    formula
        An expression, a point, a matrix, or a list of these.

    Examples
    --------
    >>> from mprbook.quantities import D, q
    >>> unfold(2 * D(q))
    -2*lambda*(1 - q) + 2
    """
    if isinstance(formula, list | tuple):
        return [unfold(each) for each in formula]
    like = value = sp.sympify(formula)
    if not isinstance(value, sp.Expr) or value.is_Matrix or _shape(value) == (1,):
        return unfolded(value)
    parts = [unfolded(each) for each in entries(value)]
    while not isinstance(like, sp.Tuple | sp.MatrixBase):
        like = next(name for name in outer_names(like) if _shape(name) != (1,)).meaning
    return like.func(*like.shape, parts) if like.is_Matrix else sp.Tuple(*parts)


def _value_of(value: Any) -> Any:
    if isinstance(value, list | tuple | sp.Tuple):
        return sp.Tuple(*map(exact, value))
    found = exact(value)
    if not isinstance(found, sp.Expr):
        raise Refused(f"{found} is not an expression, a point or a matrix")
    return found


def formula_of(value: Any) -> Any:
    """Return a list, or one of SymPy's connectives, as a formula of this module."""
    if isinstance(value, list | tuple):
        return All(*value)
    if isinstance(value, bool):
        raise Refused("this is a Python bool, as == and != give; write Equal(x, y) or sp.Ne(x, y)")
    if isinstance(value, _Formula):
        return value
    kinds = {sp.And: All, sp.Or: Either, sp.Not: Not, sp.Implies: If, sp.Equivalent: Iff}
    for theirs, ours in kinds.items():
        if isinstance(value, theirs):
            return ours(*value.args)
    if not isinstance(real(value), Relational | BooleanAtom):
        raise Refused(f"{value} is not an equation, an inequality or a combination of them")
    return value


def entries(value: Any) -> list[sp.Expr]:
    """Return the entries of a point, a matrix or a weighted sum of named ones; a scalar has one."""
    if isinstance(value, sp.Tuple | sp.MatrixBase):
        return list(value)
    arrays = [name for name in outer_names(value) if _shape(name) != (1,)]
    if arrays and not _is_weighted_sum(value, arrays):
        raise Refused(
            f"named points and matrices can only be scaled and added, unlike in {value}; "
            "unfold them first"
        )
    columns = _side_by_side([*map(_opened, arrays)])
    chosen = [dict(zip(arrays, each, strict=True)) for each in columns]
    return [substitute_uncancelled(value, each) for each in chosen] or [value]


@cache
def _opened(name: Any) -> Any:
    """Return what a named point or condition stands for."""
    for below in _lost_divisors(name):
        if not (unfolded(below).is_Rational and unfolded(below)):
            raise Refused(
                f"{below} may be zero, and a name that divides by it would cancel in {name}; "
                f"write out the formula in place of {name}"
            )
    return substitute_uncancelled(name.definition.value, name.values)


def scalar(value: Any) -> sp.Expr:
    """Return a value for a symbol. A named point looks like a number to SymPy."""
    if not isinstance(found := real(value), sp.Expr) or _shape(found) != (1,):
        raise Refused(f"a symbol stands for one number, and {value} is not one")
    return found


def _is_weighted_sum(value: sp.Expr, arrays: list[Any]) -> bool:
    inner = [part for part in value.args if outer_names(part).intersection(arrays)]
    linear = len(inner) == len(value.args) if value.is_Add else value.is_Mul and len(inner) == 1
    return value in arrays or (linear and all(_is_weighted_sum(part, arrays) for part in inner))


@cache
def _shape(value: Any) -> tuple[int, ...]:
    """A point may stand beside a row or a column, so all three have only a length here."""
    if isinstance(value, sp.Tuple | sp.MatrixBase):
        return value.shape if min(getattr(value, "shape", [1])) > 1 else (len(value),)
    return max((_shape(name.meaning) for name in outer_names(value)), default=(1,))


def _matrix_shapes(value: Any) -> set[tuple[int, int]]:
    if isinstance(value, sp.Tuple | sp.MatrixBase):
        return {value.shape} if value.is_Matrix else set()
    arrays = (name for name in outer_names(value) if _shape(name) != (1,))
    return {shape for name in arrays for shape in _matrix_shapes(name.meaning)}


def _side_by_side(values: Any) -> list[tuple[sp.Expr, ...]]:
    if len(shapes := sorted({*map(_shape, values)})) > 1 or shapes == [(0,)]:
        raise Refused(f"the sides have the shapes {' and '.join(map(str, shapes))}")
    if len(set().union(*map(_matrix_shapes, values))) > 1:
        raise Refused("a row stands beside a column; transpose one of the two with .T")
    return list(zip(*map(entries, values), strict=True))


class Fact(NamedTuple):
    """``left relation right``, where the relation is ">", ">=" or "="."""

    left: sp.Expr
    relation: str
    right: sp.Expr

    def __str__(self) -> str:
        return f"{self.left} {self.relation} {self.right}"


class Choice(NamedTuple):
    """One of several conjunctions holds. With none, this is false."""

    options: tuple["Items", ...]


Item: TypeAlias = Fact | Choice | ForAll
Items: TypeAlias = tuple[Item, ...]  # a normal form, in which every item holds


def _alternatives(option: Items) -> tuple[Items, ...]:
    return option[0].options if len(option) == 1 and isinstance(option[0], Choice) else (option,)


def either(*options: Items) -> Items:
    options = tuple(each for option in options for each in _alternatives(option))
    if () in options:
        return ()
    return options[0] if len(options) == 1 else (Choice(options),)


@cache
def normal(formula: sp.Basic) -> Items:
    """Return a formula as a conjunction of ``Fact``, ``Choice`` and ``ForAll``."""
    parts = formula.args
    match formula:
        case BooleanAtom():
            return () if formula else either()
        case ForAll():
            return (formula,)
        case Numbered():
            return normal(parts[1])
        case Condition():
            return normal(_opened(formula))
        case All():
            return tuple(dict.fromkeys(item for part in parts for item in normal(part)))
        case Either():
            return either(*map(normal, parts))
        case Not():
            return negated(normal(parts[0]))
        case If():
            condition, conclusion = map(normal, parts)
            return either(*(negated((item,)) for item in condition), conclusion)
        case Iff():
            return normal(All(If(*parts), If(*parts[::-1])))
        case sp.Ne():
            return negated(normal(Equal(*parts)))
    rows = _side_by_side(parts)
    pairs = [pair for row in rows for pair in pairwise(row)]
    if any(_shape(entry) != (1,) for row in rows for entry in row):
        raise Refused("an entry of a point or a matrix must be a number")
    relation = "<=" if isinstance(formula, AtMost) else getattr(formula, "rel_op", "==")
    if "<" in relation:
        return tuple(Fact(right, relation.replace("<", ">"), left) for left, right in pairs)
    return tuple(Fact(left, relation.replace("==", "="), right) for left, right in pairs)


def negated(items: Items) -> Items:
    options: list[Items] = []
    for item in items:
        if isinstance(item, ForAll):
            raise Refused('a "for all" can only be a hypothesis')
        if isinstance(item, Choice):
            options.append(tuple(each for option in item.options for each in negated(option)))
        elif item.relation == "=":
            options += [(Fact(item.left, ">", item.right),), (Fact(item.right, ">", item.left),)]
        else:
            options.append((Fact(item.right, ">=" if item.relation == ">" else ">", item.left),))
    return either(*options)


@cache
def sides(items: Items) -> sp.Tuple:
    """Return all the expressions of a normal form."""
    found: list[Any] = []
    for item in items:
        if isinstance(item, Choice):
            found += [side for option in item.options for side in sides(option)]
        else:
            found += [item.left, item.right] if isinstance(item, Fact) else [item]
    return sp.Tuple(*found)


def symbols_of(*items: Item) -> frozenset[sp.Symbol]:
    """Return the free symbols of items of a normal form."""
    return symbols_in(sides(items))
