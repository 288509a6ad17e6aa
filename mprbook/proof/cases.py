"""The steps of a proof. Each adds a fact, or closes a claim, in one case of a result."""

import traceback
from collections.abc import Iterator, Mapping
from typing import Any, Protocol, Unpack

import sympy as sp

from .._printing import natural_signs
from .._records import Details
from ..notebook import latex
from . import typeset
from .entail import Evidence, establish, require_possible, wording
from .errors import FalseClaim, ProofError, Refused, Undecided, naming
from .journal import Step
from .logic import (
    All,
    AtMost,
    Equal,
    ForAll,
    If,
    Items,
    Known,
    Numbered,
    either,
    formula_of,
    normal,
    scalar,
    sides,
)
from .names import (
    all_divisors,
    divisors_after,
    flat,
    outer_names,
    printed_names,
    real,
    substitute,
    symbols_in,
)
from .signs import declared_conditions, require_unrestricted
from .statement import Claim, numbers_in


class Result(Protocol):
    """What a case needs of the result that it belongs to."""

    name: str
    symbols: frozenset[sp.Symbol]
    journal: list[Step]
    _spelled: set[Any]  # the names whose meaning the reader has seen
    _hints: list[Items]
    _mismatched: bool  # whether a reader's cells have given another formula than the book's

    def __getitem__(self, claim: str) -> Claim: ...
    def _borrow(self, claim: Claim) -> tuple[str, All]: ...
    def _report(self, kind: str, texts: tuple[str, str], **details: Unpack[Details]) -> None: ...


class Case:
    """A part of a proof, which knows the hypotheses, its own condition, and what was proved so far.

    A :class:`Theorem` is its own outermost case. In any step, ``by`` names the facts to work from.
    Each must be known or follow from what is known.

    Parameters
    ----------
    parent
        The case that it lies in; :meth:`case` passes this.
    condition
        What it assumes.

    Examples
    --------
    >>> from mprbook.proof import Theorem
    >>> from mprbook.symbols import x
    >>> claim = x**2 + 1 > x
    >>> lemma = Theorem("Lemma A", "Squares", "{it}.", it=claim)
    Lemma A: Squares
    >>> for side in (x <= 0, x >= 0):
    ...     lemma.case(side).prove("it")
    ✓ x**2 + 1 > x, if x <= 0
    ✓ x**2 + 1 > x, if x >= 0
    >>> lemma.qed()
    ∎ Proved: Lemma A.
    """

    theorem: Result

    def __init__(self, parent: "Case | None", condition: Any) -> None:
        self._parent, self._stated = parent, formula_of(condition)
        self._condition = normal(self._stated)
        self._path: tuple[int, ...] = (*parent._path, len(parent._children)) if parent else ()
        self._children: list[Case] = []
        self._facts: dict[Any, None] = {}
        self._introduced: dict[Items, None] = {}  # what ties down the symbols introduced here
        self._closed: set[str] = set()

    def case(self, *conditions: Any) -> "Case":
        """Return the case in which the conditions hold. Its facts stay inside it.

        Parameters
        ----------
        conditions
            Formulas, or the name of a claim for that claim's ``given``.
        """
        with naming(self.theorem.name, "a case"):
            stated = [self.theorem[c].given if isinstance(c, str) else c for c in conditions]
            child = Case(self, stated)
            child.theorem = self.theorem
            child._require_possible()
            self._children.append(child)
        child._note("case", child._stated)
        return child

    def have(self, fact: Any, by: Any = None) -> Any:
        """Prove a fact for later steps, note it in one line, and return it.

        Parameters
        ----------
        fact
            An equation or an inequality, a list of them, or a combination.
        by
            The facts to work from; by default, all that is known.
        """
        return self._add(fact, by, prominent=False)

    def show(self, fact: Any, by: Any = None) -> Any:
        """Do as :meth:`have` does, but display the fact as a step of the reader's proof.

        Parameters
        ----------
        fact
            The formula to prove.
        by
            As in :meth:`have`.
        """
        return self._add(fact, by, prominent=True)

    def prove(self, claim: str, *witness: Any, by: Any = None, quiet: bool = False) -> None:
        """Close a claim in this case.

        Parameters
        ----------
        claim
            Its name in the statement.
        witness
            A value for each symbol that it says exists, in their order.
        by
            As in :meth:`have`.
        quiet
            Whether to display nothing, where a line would only repeat the box.
        """
        with naming(self.theorem.name, claim):
            self._close(claim, [scalar(value) for value in flat(witness)], by)
        stated = self.theorem[claim]
        pairs = zip(stated.exists, flat(witness), strict=True)
        chosen = [Equal(symbol, value) for symbol, value in pairs if symbol != value]
        line = typeset.tick(
            stated.conclusion, self._scope(All(stated.conclusion, chosen), stated.given), chosen
        )
        self.theorem._report("claim", ("", "") if quiet else line)

    def match(self, derived: Any, stated: Any, by: Any = None) -> Any:
        """Prove that a formula from the cells in view is the book's, and return one to go on with.

        That is ``derived`` if the two are equal. If they are not, as after a reader has changed the
        model, both are displayed and ``stated`` is returned. The run then goes on, but the result
        is not called proved, and the build fails.

        Parameters
        ----------
        derived
            An expression, a point or a matrix that SymPy worked out.
        stated
            What the book has for it.
        by
            As in :meth:`have`.

        Examples
        --------
        >>> from mprbook.proof import Theorem
        >>> from mprbook.symbols import x
        >>> lemma = Theorem("Lemma A", "Squares", "{it}.", it=x**2 + 1 > x)
        Lemma A: Squares
        >>> lemma.match(sp.diff(x**2, x), 2 * x)
        ✓ 2*x = 2*x
        2*x
        """
        try:
            with naming(self.theorem.name, "a step"):
                line = Equal(stated, derived)
                self._establish(line, by)
        except ProofError as error:
            with naming(self.theorem.name, "a step"):  # a fault of the proof itself still raises
                self._establish(Equal(stated, stated), by)
            self._report_mismatch(derived, stated, error)
            return stated
        self._keep(line, by)
        shown = typeset.tick(Equal(stated, natural_signs(derived)), self._scope(line))
        self.theorem._report("fact", shown)
        return derived

    def derive(self, claim: str, derived: Any) -> None:
        """Close an equation, and display what SymPy derived for its left side.

        A false equation raises. If it is true and ``derived`` differs, see :meth:`match`.

        Parameters
        ----------
        claim
            The name of a claim that is one equation.
        derived
            What the cells in view found for both sides.
        """
        with naming(self.theorem.name, claim):
            stated = self.theorem[claim]
            equation = stated.conclusion
            while isinstance(equation, Numbered):
                equation = equation.args[1]
            if type(equation) not in (Equal, sp.Eq) or stated.exists:
                raise Refused("only an equation can be derived; use prove")
        try:
            with naming(self.theorem.name, claim):
                line = Equal(equation.args[0], derived)
                establish(normal(line), (*self._known(), *normal(stated.given)))
        except ProofError as error:
            self.prove(claim, quiet=True)
            self._report_mismatch(derived, equation.args[-1], error)
            return
        self._note("fact", line, supposing=stated.given)
        with naming(self.theorem.name, claim):
            self._close(claim, [], None)
        natural = Equal(equation.args[0], natural_signs(derived))
        shown = typeset.displayed(natural, self._scope(line, stated.given))
        self.theorem._report("claim", shown, displayed=True)

    def use(
        self,
        source: Any,
        values: Mapping[Any, Any] | None = None,
        by: Any = None,
        supposing: Any = (),
    ) -> Any:
        """Apply a closed claim, a citation or a "for all", and return its conclusion.

        Its conditions must follow from what is known. What it says exists is introduced, under
        symbols that nothing else has tied down.

        Parameters
        ----------
        source
            ``theorem["name"]``, a :func:`cite`, or a :class:`ForAll` among the hypotheses.
        values
            What to put for its symbols, or for tuples of them.
        by
            As in :meth:`have`.
        supposing
            A condition that is not known to hold. The fact is then "if so, the conclusion".
        """
        with naming(self.theorem.name, "use"):
            put = _one_by_one(values or {})
            if isinstance(source, ForAll):
                name, conditions, claim, put = self._instance(source, put)
            else:
                name, conditions, claim = *self.theorem._borrow(source), source
            whole = All(conditions, claim.conclusion)
            conclusion = substitute(claim.conclusion, put)
            needs = substitute(All(conditions, declared_conditions(symbols_in(whole))), put)
            supposed = formula_of(supposing)
            defined = self._defined(whole, put)
            self._establish([*defined, needs], by, normal(supposed))
            conclusion = If(supposed, conclusion) if normal(supposed) else conclusion
            fresh = [put.get(symbol, symbol) for symbol in claim.exists]
            others = symbols_in(claim.conclusion) - {*claim.exists}
            self._introduce(
                fresh, conclusion, [needs, supposed, *(put.get(each, each) for each in others)]
            )
        scope = self._scope(conclusion)
        details = {"source": source, "values": put, "supposing": supposed, "new": tuple(fresh)}
        self._note("use", conclusion, by, **details)
        self.theorem._report("use", typeset.tick(conclusion, scope, source=name, exists=fresh))
        return _known(conclusion)

    def let(self, symbol: sp.Symbol, value: Any) -> Any:
        """Give a value to a symbol that nothing has tied down, and return that equation.

        Parameters
        ----------
        symbol
            The new symbol.
        value
            An expression in the others.
        """
        with naming(self.theorem.name, f"let {symbol}"):
            equation = Equal(symbol, value)
            self._establish(Equal(value, value), None)  # which holds wherever the value is defined
            self._introduce([symbol], equation, [real(value)])
        self._note("let", equation, new=(symbol,))
        self.theorem._report("let", typeset.letting(equation))
        return _known(equation)

    def fraction(self, share: sp.Symbol, part: Any, whole: Any, by: Any = None) -> Any:
        """Prove 0 ≤ part ≤ whole, and introduce a share in [0, 1] with part = share × whole.

        Unlike a division, this needs no separate case for a whole of zero. It returns those facts.

        Parameters
        ----------
        share
            The new symbol.
        part
            An expression in the others.
        whole
            One that is at least as large.
        by
            As in :meth:`have`.
        """
        with naming(self.theorem.name, f"the fraction {share}"):
            self._establish(AtMost(0, part, whole), by)
            fact = All(Equal(part, share * whole), AtMost(0, share, 1))
            self._introduce([share], fact, [real(part), real(whole)])
        self.theorem._report("fact", typeset.tick(fact, self._scope(fact), exists=[share]))
        self._note("fraction", fact, by, values={"part": part, "whole": whole}, new=(share,))
        return _known(fact)

    def _report_mismatch(self, derived: Any, stated: Any, error: ProofError) -> None:
        self.theorem._mismatched = True
        cells = [frame for frame in traceback.extract_stack() if frame.name == "<module>"]
        self.theorem._report(
            "mismatch",
            typeset.mismatch(derived, stated, is_certain=isinstance(error, FalseClaim)),
            error=f"{type(error).__name__}: {error}",
            line=(cells and cells[-1].lineno) or 1,
        )

    def _note(self, kind: Any, formula: Any = None, by: Any = None, **details: Any) -> None:
        chosen = None if by is None else formula_of(by)
        self.theorem.journal.append(Step(kind, self._path, formula, chosen, **details))
        # A step may use a name of its own, which the statement does not explain.
        used = [each for each in (formula, *details.get("witness", ())) if each is not None]
        for name in printed_names(sp.Tuple(*used)):
            if name not in self.theorem._spelled and name.label != latex(name.body):
                self.theorem._spelled.add(name)
                self.theorem._report("name", (typeset.quiet(typeset.meaning(name)), ""))

    def _scope(self, formula: Any, given: Any = ()) -> typeset.Scope:
        """Return what a formula holds under here, beyond the result's hypotheses."""
        cases = self._ancestors()
        conditions = All(*(case._stated for case in cases[1:]), given)
        paths = {case._path for case in cases}
        introduced = (x for step in self.theorem.journal if step.case in paths for x in step.new)
        mentioned = symbols_in(All(formula, conditions))
        return typeset.Scope(conditions, [x for x in dict.fromkeys(introduced) if x in mentioned])

    def _ancestors(self) -> list["Case"]:
        return [*(self._parent._ancestors() if self._parent else []), self]

    def _descendants(self) -> Iterator["Case"]:
        for child in self._children:
            yield from (child, *child._descendants())

    def _known(self) -> Items:
        items = (item for case in self._ancestors() for item in (*case._condition, *case._facts))
        return tuple(dict.fromkeys(items))

    def _require_possible(self, extra: Items = ()) -> None:
        assumed = (*(item for case in self._ancestors() for item in case._condition), *extra)
        require_possible(assumed, self.theorem._hints)

    def _establish(self, goal: Any, by: Any, given: Items = ()) -> list[Evidence]:
        known, wanted = (*self._known(), *given), normal(formula_of(goal))
        if by is None:
            return establish(wanted, known)
        chosen = normal(formula_of(by))
        if (new := {*wanted} - {*known}) and new <= {*chosen}:
            raise Refused(f"circular step: it assumes {wording(new.pop())}, which it is to prove")
        for item in chosen:
            try:
                establish((item,), known)
            except ProofError as error:
                raise Refused(f"the assumption {wording(item)} does not follow: {error}") from None
            known = (*known, item)
        return establish(wanted, known, chosen)

    def _add(self, fact: Any, by: Any, *, prominent: bool) -> Any:
        with naming(self.theorem.name, "a step"):
            formula = formula_of(fact)
            evidence = self._establish(formula, by)
        self._keep(formula, by)
        scope = self._scope(formula)
        line = typeset.displayed(formula, scope, evidence) if prominent else None
        details: Details = {"checked": numbers_in(formula), "displayed": prominent}
        self.theorem._report("fact", line or typeset.tick(formula, scope), **details)
        return _known(formula)

    def _keep(self, fact: Any, by: Any) -> None:
        self._facts.update(dict.fromkeys(normal(fact)))
        self._note("fact", fact, by)

    def _close(self, name: str, witness: list[sp.Expr], by: Any) -> None:
        claim = self.theorem[name]
        if len(witness) != len(claim.exists):
            raise Refused(f"this claim takes {len(claim.exists)} witnesses, and got {len(witness)}")
        put = dict(zip(claim.exists, witness, strict=True))
        goal = [*self._defined(claim.conclusion, put), substitute(claim.conclusion, put)]
        self._establish(goal, by, normal(claim.given))
        self._note("claim", None, by, claim=name, witness=tuple(witness))
        self._closed.add(name)
        if not claim.exists and {*normal(claim.given)} <= {*self._known()}:
            self._facts.update(dict.fromkeys(normal(claim.conclusion)))

    @staticmethod
    def _defined(formula: Any, put: Mapping[Any, Any]) -> list[Any]:
        """Return what keeps a substitution meaningful, since SymPy cancels as it substitutes."""
        if not put:
            return []
        before, after = (outer_names(sides(normal(x))) for x in (formula, substitute(formula, put)))
        lost = {substitute(name, put) for name in before} - after
        quantities = [*put.values(), *sorted(lost, key=sp.default_sort_key)]
        return [
            *(sp.Ne(each, 0, evaluate=False) for each in divisors_after(formula, put)),
            *(Equal(each, each) for each in quantities if all_divisors(each)),
        ]

    def _instance(self, rule: ForAll, put: dict[Any, Any]) -> tuple[str, Any, Claim, Any]:
        if rule not in self._known():
            raise Refused('this "for all" is not among the assumptions')
        bound = {sp.Symbol(each.name, real=True): each for each in rule.args[0]}
        if stray := [symbol for symbol in put if symbol not in bound]:
            raise Refused(f'this "for all" does not range over {stray[0]}')
        values = {each: put.get(symbol, symbol) for symbol, each in bound.items()}
        return "assumption", rule.args[1], Claim(rule.args[2]), values

    def _introduce(self, symbols: list[Any], fact: Any, inputs: list[Any]) -> None:
        """Add a fact that holds for some value of the symbols."""
        items = normal(fact)
        if symbols and items not in self._introduced:  # a reader may run a cell again
            related = (*self._ancestors(), *self._descendants())
            tied = [
                sides(each) for case in related for each in (case._condition, *case._introduced)
            ]
            taken = symbols_in(sp.Tuple(*tied, *inputs)) | self.theorem.symbols
            for symbol in symbols:
                require_unrestricted(symbol)
                if symbol in taken or symbols.count(symbol) > 1:
                    raise Refused(f"{symbol} already has a meaning here; take a new symbol")
            self._introduced[items] = None
        self._facts.update(dict.fromkeys(items))

    def _touches(self, name: str) -> bool:
        return any(name in case._closed for case in (self, *self._descendants()))

    def _require_covered(self, name: str) -> None:
        """Raise unless the claim is closed here, or in cases that leave nothing out."""
        if name in self._closed:
            return
        started = [child for child in self._children if child._touches(name)]
        given, done, failures = normal(self.theorem[name].given), [], []
        for child in started:
            try:
                child._require_covered(name)
                done.append(tuple(item for item in child._condition if item not in given))
            except ProofError as error:
                failures.append(error)
        try:
            known = (*self._known(), *given)
            establish(either(*done), known)
        except (FalseClaim, Undecided) as error:
            raise failures[0] if failures else type(error)(f"missing case: {error}") from None
        self._closed.add(name)


def _one_by_one(values: Mapping[Any, Any]) -> dict[sp.Symbol, sp.Expr]:
    put: dict[sp.Symbol, sp.Expr] = {}
    for symbols, given in values.items():
        if not all(isinstance(each, sp.Symbol) for each in flat(symbols)):
            raise Refused("only symbols can be given values")
        if len(flat(symbols)) != len(flat(given)):
            raise Refused(f"{symbols} and its value {given} differ in length")
        put.update(zip(flat(symbols), map(scalar, flat(given)), strict=True))
    return put


def _known(fact: Any) -> Known:
    if isinstance(fact, Numbered):
        return _known(fact.args[1])
    return Known(*fact.args) if isinstance(fact, All) else Known(fact)
