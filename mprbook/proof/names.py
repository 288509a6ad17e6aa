"""Named quantities and conditions: they print by name, and unfold inside a check."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean
from sympy.printing.precedence import PRECEDENCE

from ..notebook import latex
from .errors import Refused
from .signs import denominators, exact

EXTREMES = (sp.Max, sp.Min, sp.Abs)
OPERATIONS = (sp.Derivative, sp.Limit, sp.Integral)


class Bound(sp.Symbol):
    """A variable of a "for all". It equals no free symbol, so no substitution can capture it."""


class _Formula(Boolean):
    """Python would take any of these for true, and ``or`` would then drop its right side."""

    def __bool__(self) -> bool:
        raise Refused(
            "Python's or, and, not and if cannot read a formula, and would drop a part of it; "
            "write Either(p, q), [p, q], Not(p) or If(p, q)"
        )


class Definition(sp.Atom):
    """A label for a formula. Calling it gives the name, at some values of its arguments."""

    label: str
    body: Any  # as it is displayed
    value: Any  # with its derivatives, limits and integrals worked out
    divisors: tuple[sp.Expr, ...]  # must not be zero for the value to be right, beside its own
    trusted: bool  # whether the value is SymPy's, which may hold only for generic parameters
    arguments: tuple[Any, ...]
    variables: tuple[sp.Symbol, ...]  # those of the arguments, then the other parameters
    equation: int | None
    origin: str | None

    @property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """The variables that the name does not show."""
        return self.variables[len(flat(self.arguments)) :]

    def _hashable_content(self) -> tuple[Any, ...]:
        # All of it, or SymPy's cache would put an earlier definition in this one's place.
        return self.label, self.body, sp.Tuple(*self.variables), str((self.equation, self.origin))

    def __call__(self, *arguments: Any) -> Any:
        values = [real(value) for argument in arguments for value in flat(argument)]
        if len(values) != len(flat(self.arguments)):
            wanted = len(flat(self.arguments))
            raise Refused(f"{self.label} takes {wanted} values, and was given {len(values)}")
        kind = Condition if isinstance(self.body, Boolean) and not self.body.is_Symbol else Quantity
        kind = _NamedMatrix if _is_matrix(self.value) else kind
        return kind(self, *values, *self.variables[len(values) :])

    def __getstate__(self) -> dict[str, Any]:  # for pickle and copy, to which an atom is empty
        return dict(vars(self))

    def _sympystr(self, printer: Any) -> str:
        return self.label

    _sympyrepr = _sympystr


class Name(sp.Basic):
    """A definition, followed by the value of each of its variables."""

    @property
    def definition(self) -> Definition:
        return self.args[0]

    @property
    def values(self) -> dict[sp.Symbol, sp.Expr]:
        return dict(zip(self.definition.variables, self.args[1:], strict=True))

    @property
    def meaning(self) -> Any:
        return _meaning(self)

    @property
    def divisors(self) -> list[sp.Expr]:
        """What must not be zero for the name to be replaced by its meaning."""
        hidden = (substitute(each, self.values) for each in self.definition.divisors)
        return [*divisors_after(self.definition.value, self.values), *hidden, *_lost_divisors(self)]

    @property
    def keeps_its_name(self) -> bool:
        """A name does not show its parameters, so it would mislead once one is substituted."""
        return all(self.values[each] == each for each in self.definition.parameters)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        label = self.definition.label
        arguments = self.definition.arguments
        alone = len(arguments) == 1 and "#" not in label
        shown = [_argument(each, self.values, alone) for each in arguments]
        if not self.keeps_its_name:
            label = rf"\left({latex(self.meaning)}\right)"
        elif "#" in label:
            for index, (argument, text) in enumerate(zip(arguments, shown, strict=True), start=1):
                value = self.values.get(argument) if isinstance(argument, sp.Symbol) else None
                if value is not None and not re.search(rf"[(,] ?#{index}[,)]", label):
                    text = printer.parenthesize(value, PRECEDENCE["Pow"])
                label = label.replace(f"#{index}", text)
        elif shown:
            label += f"({', '.join(shown)})"
        return f"{{{label}}}^{{{exp}}}" if exp else label

    def _sympystr(self, printer: Any) -> str:
        return self._latex(printer) if self.keeps_its_name else f"({self.meaning})"


class Quantity(Name, sp.Expr):
    """Algebra keeps it whole, as it does sin(x). What needs its value unfolds it, or raises."""

    is_commutative = is_real = True
    is_number = False

    def sort_key(self, order: Any = None) -> Any:
        """Sort a named constant among the symbols, so that a product prints as A m and not m A."""
        if self.definition.arguments or len(flat(unfolded(self))) > 1:
            return super().sort_key(order)
        return sp.Symbol(re.sub(r"\\(bar )?", "", str(self))).sort_key(order)

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return unfolded(self).diff(symbol)

    def _formula(self) -> sp.Expr:
        if len(flat(value := unfolded(self))) > 1:
            raise Refused(f"{self} is a point or a matrix; unfold it first")
        return value

    def doit(self, **hints: Any) -> sp.Expr:
        return self if len(flat(unfolded(self))) > 1 else self._formula().doit(**hints)

    def _subs(self, old: Any, new: Any, **hints: Any) -> sp.Expr:
        # Thus solve hides what it cannot invert, and would then report that there is no solution.
        if old == self and getattr(new, "is_Dummy", False) and new.name.startswith("Dummy_"):
            raise Refused(f"SymPy cannot see inside {self}; call unfold on the expression first")
        return super()._subs(old, new, **hints)

    def _eval_rewrite_as_tractable(self, *args: Any, **hints: Any) -> sp.Expr:  # for limit
        return self._formula().rewrite("tractable", **hints)

    def _eval_nseries(self, x: sp.Symbol, n: int, logx: Any, cdir: Any = 0) -> sp.Expr:
        return self._formula()._eval_nseries(x, n, logx, cdir)

    def _eval_as_leading_term(self, x: sp.Symbol, logx: Any, cdir: Any) -> sp.Expr:
        return self._formula().as_leading_term(x, logx=logx, cdir=cdir)

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        return None if self.free_symbols else self._formula()._eval_evalf(prec)

    def _pythoncode(self, printer: Any) -> str:
        return f"({printer._print(self._formula())})"

    _numpycode = _mpmathcode = _lambdacode = _pythoncode

    @property
    def name(self) -> str:
        """SymPy's other printers ask for this, since they take a ``Quantity`` for a unit."""
        raise AttributeError(f"{self} stands for a formula; call unfold on the expression first")

    def _pretty(self, printer: Any) -> Any:
        return printer.emptyPrinter(self)


class _NamedMatrix(Quantity):
    """SymPy must not reorder its products, or AB − BA would vanish before it could be refused."""

    is_commutative = is_real = False
    _op_priority = 11  # above that of a matrix, which would take this for a number

    def __mul__(self, other: Any) -> sp.Expr:
        return sp.Mul(self, self._factor(other))

    def __rmul__(self, other: Any) -> sp.Expr:
        return sp.Mul(self._factor(other), self)

    def _factor(self, other: Any) -> Any:
        if getattr(other, "is_Matrix", False):
            raise Refused(f"a named matrix can only be scaled and added; unfold {self} first")
        return other


class Condition(Name, _Formula):
    pass


def _is_matrix(value: Any) -> bool:
    return isinstance(value, sp.MatrixBase) or any(
        isinstance(name, _NamedMatrix) for name in outer_names(value) if isinstance(value, sp.Expr)
    )


@cache
def _meaning(name: Name) -> Any:
    return substitute(name.definition.value, name.values)


@cache
def _lost_divisors(name: Name) -> tuple[sp.Expr, ...]:
    """Return those of the names that cancel in its meaning, as in f(x) − f(y) when y is x."""
    inner = (substitute(each, name.values) for each in name.definition.value.atoms(Name))
    given = (each for value in name.args[1:] for each in value.atoms(Name))
    lost = sorted({*inner, *given} - name.meaning.atoms(Name), key=sp.default_sort_key)
    return tuple(below for each in lost for below in all_divisors(each))


def real(value: Any) -> Any:
    """Return ``value`` as SymPy, if it has one of the forms that :func:`require_admitted` lists."""
    require_admitted(found := exact(value))
    return found


@cache
def require_admitted(part: sp.Basic, *, in_definition: bool = False) -> None:
    """Refuse all but symbols, fractions, arithmetic, whole powers, exp, Max, Min, Abs and names.

    Each of these has a real value wherever no divisor is zero, and the checker keeps track of the
    divisors. It could not do so for a root, a logarithm or a ``Piecewise``, whose undefined part
    may cancel. So a definition is judged as it is written, before its operations are worked out.
    """
    if isinstance(part, OPERATIONS):
        if not in_definition:
            raise Refused(f"{part} must have a name of its own; give it one with define")
    elif part in (sp.nan, sp.zoo):
        raise Refused("a name here divides by zero at the values that it is given")
    elif isinstance(part, sp.Expr) and not _is_admitted(part):
        raise Refused(
            f"{part} is beyond the checker, which takes only arithmetic with whole powers, exp, "
            "Max, Min and Abs; name it by a symbol and an equation, or split by case"
        )
    for inner in flat(part) if isinstance(part, sp.MatrixBase) else part.args:
        require_admitted(inner, in_definition=in_definition and not isinstance(part, Name))
    if isinstance(part, Name):
        require_admitted(part.meaning)


def _is_admitted(part: sp.Expr) -> bool:
    forms = (sp.Symbol, sp.Rational, sp.Add, sp.Mul, sp.exp, *EXTREMES, Name, sp.MatrixBase)
    return isinstance(part, forms) or part is sp.E or bool(part.is_Pow and part.exp.is_Integer)


def flat(value: Any) -> list[Any]:
    nested = isinstance(value, list | tuple | sp.Tuple | sp.MatrixBase)
    return [entry for item in value for entry in flat(item)] if nested else [value]


def _argument(declared: Any, values: Mapping[sp.Symbol, sp.Expr], alone: bool) -> str:
    """Print (u_1, u_2) as u."""
    texts = [latex(values[variable]) for variable in flat(declared)]
    stem = texts[0].partition("_")[0]
    family = [f"{stem}_{variable.name.partition('_')[2]}" for variable in flat(declared)]
    if len(texts) == 1:
        return texts[0]
    if [re.sub(r"_\{(\w+)\}$", r"_\1", text) for text in texts] == family:
        return stem
    return ", ".join(texts) if alone else f"({', '.join(texts)})"


@cache
def symbols_in(formula: sp.Basic) -> frozenset[sp.Symbol]:
    if formula.is_Symbol:
        return frozenset() if isinstance(formula, Bound) else frozenset([formula])
    return frozenset().union(*map(symbols_in, formula.args))


def substitute(formula: Any, values: Mapping[Any, Any]) -> Any:
    """Like ``xreplace``, but leave comparisons undecided."""
    if formula in values:  # an equal symbol need not be the same object, and changes nothing
        return formula if values[formula] == formula else values[formula]
    parts = [substitute(part, values) for part in formula.args]
    if all(new is old for new, old in zip(parts, formula.args, strict=True)):
        return formula
    if isinstance(formula, (Relational, *EXTREMES)):
        return formula.func(*parts, evaluate=False)
    return formula.func(*parts)


@cache
def outer_names(formula: sp.Basic) -> frozenset[Any]:
    """Return the names that are not inside another name's arguments."""
    if isinstance(formula, Name):
        return frozenset([formula])
    return frozenset().union(*map(outer_names, formula.args))


@cache
def unfolded(formula: sp.Basic) -> Any:
    return substitute(formula, {name: unfolded(name.meaning) for name in outer_names(formula)})


@cache
def depth(formula: sp.Basic) -> int:
    """Return how many rounds of unfolding leave no name."""
    return max((1 + depth(name.meaning) for name in outer_names(formula)), default=0)


def divisors_after(formula: sp.Basic, values: Mapping[Any, Any]) -> list[sp.Expr]:
    """Return what must not be zero in a substitution, since SymPy cancels as it substitutes."""
    inside = [substitute(below, values) for below in denominators(formula)]
    return [*(below for value in values.values() for below in denominators(value)), *inside]


def substitute_uncancelled(formula: Any, values: Mapping[Any, Any]) -> Any:
    """Substitute where nothing will check the divisors later, so that none may be lost."""
    for part in _expressions(formula):
        used = {old: new for old, new in values.items() if part.has(old)}
        kept = _factors(denominators(substitute(part, used)))
        if lost := _factors(divisors_after(part, used)) - kept:
            raise Refused(
                f"{min(lost, key=str)} may be zero, and would cancel in {part}; "
                "name the quotient by itself, or multiply out"
            )
    return substitute(formula, values)


def _expressions(formula: Any) -> list[sp.Expr]:
    if isinstance(formula, sp.Expr) and not formula.is_Matrix:
        return [formula]
    parts = flat(formula) if formula.is_Matrix else formula.args
    return [each for part in parts for each in _expressions(part)]


def _factors(products: Iterable[sp.Expr]) -> set[sp.Expr]:
    """Return the factors that may be zero."""
    bases = (each.as_base_exp()[0] for product in products for each in sp.Mul.make_args(product))
    return {base for base in bases if not (base.is_Rational and base != 0)}


@cache
def all_divisors(formula: sp.Basic) -> tuple[sp.Expr, ...]:
    """Return what a formula divides by, inside its names too."""
    inner = (
        below
        for name in outer_names(formula)
        for below in (*name.divisors, *all_divisors(name.meaning))
    )
    return tuple(dict.fromkeys([*denominators(formula), *inner]))


@cache
def trusted_in(formula: sp.Basic) -> frozenset[str]:
    """Return the label of each name in a formula whose value is SymPy's word alone."""
    if isinstance(formula, Definition):
        return trusted_in(formula.body) | ({formula.label} if formula.trusted else set())
    return frozenset().union(*map(trusted_in, formula.args))


@cache
def printed_names(formula: sp.Basic) -> tuple[Definition, ...]:
    """Return the definitions that a reader needs for a formula as it prints, innermost first."""
    found = [each for part in formula.args for each in printed_names(part)]
    if isinstance(formula, Name) and formula.keeps_its_name:
        found += [*printed_names(formula.definition.body), formula.definition]
    elif isinstance(formula, Name):
        found += printed_names(formula.meaning)
    return tuple(dict.fromkeys(found))


def definitions_in(formula: sp.Basic) -> Iterator[Definition]:
    """Yield each definition that a formula rests on, outermost first, perhaps more than once."""
    if isinstance(formula, Definition):
        yield formula
        yield from definitions_in(formula.body)
    for part in formula.args:  # preorder_traversal takes those of Max in the order of their hashes
        yield from definitions_in(part)
