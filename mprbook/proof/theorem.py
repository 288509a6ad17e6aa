"""A result, stated once: the box, the checks and the ledger all read this statement."""

from collections.abc import Sequence
from typing import Any, Unpack

from .._records import RESULT, STEP, Details, Stated
from ..notebook import emit
from . import typeset
from ._ties import require_untied
from .cases import Case
from .errors import OpenClaim, Refused, naming
from .instances import complete_instance, find_instance, premises
from .journal import Step, _stated, mismatched_results
from .logic import All, formula_of, normal
from .names import flat, symbols_in, trusted_in
from .points import Point
from .signs import declared_conditions
from .statement import (
    Claim,
    Composed,
    _without_names,
    box,
    definition_of,
    definitions_of,
    literal,
    numbers_in,
    require_distinct_looks,
    require_no_formula,
)


class Theorem(Case):
    """A statement, which displays itself as a box. Its steps are those of :class:`Case`.

    Free symbols stand for any real values that meet the hypotheses.

    Parameters
    ----------
    name
        The result's number or name, such as ``"Theorem 1"``.
    title
        What it says, in a few words.
    text
        The wording, with ``{claim}`` where each claim goes. It may type symbols, but no formula.
        A :class:`mprbook.statements.Statement` lets the author compose the whole box.
    given
        The hypotheses. A dict names them, as in :class:`Claim`.
    where
        Names from :func:`define` to spell out in the box. The others go into a fold.
    more
        The title of a fold on one line, then the wording of further claims.
    uses
        The results whose claims the proof may use.
    bypasses
        Results that the printed proof uses, and the check does not. The ledger says so.
    claims
        Each a formula, a :class:`Claim`, or a string for a claim that only prose can argue.

    Examples
    --------
    >>> from mprbook.symbols import x
    >>> lemma = Theorem("Lemma A", "Squares", "Then {larger}.", given=x >= 1, larger=x**2 >= x)
    Lemma A: Squares
    >>> lemma.prove("larger")
    ✓ x**2 >= x
    >>> lemma.qed()
    ∎ Proved: Lemma A.
    """

    def __init__(
        self,
        name: str,
        title: str,
        text: str | Composed,
        *,
        given: Any = (),
        where: Sequence[Any] = (),
        more: str = "",
        uses: Sequence[str] = (),
        bypasses: Sequence[str] = (),
        **claims: Any,
    ) -> None:
        self.theorem, self.name = self, name
        self.journal: list[Step] = []
        self.instances: dict[str, Point | None] = {}  # for each claim, a point that it applies to
        with naming(self.name, "statement"):
            self.claims: dict[str, Claim | str] = {
                key: each if isinstance(each, Claim | str) else Claim(each)
                for key, each in claims.items()
            }
            formal = {key: each for key, each in self.claims.items() if isinstance(each, Claim)}
            named: dict[str, Any] = {}
            listed = _without_names(given, named)
            stated = formula_of(listed if isinstance(listed, list) else [listed])
            wholes = {key: All(each.given, each.conclusion) for key, each in formal.items()}
            self.symbols = symbols_in(stated).union(
                *(symbols_in(wholes[key]) - {*each.exists} for key, each in formal.items())
            )
            self.hypotheses = All(*stated.args, *declared_conditions(self.symbols))
            super().__init__(None, self.hypotheses)
            self._hints = [each.instance for each in formal.values() if each.instance]
            self._validate(formal)
            require_no_formula(title)
            spelled = [definition_of(each) for each in flat(where)]
            formulas = [stated, *wholes.values(), *(d(*d.arguments) for d in spelled)]
            require_distinct_looks(formulas, list(formal.values()))
            names = definitions_of(formulas)
            self._spelled = {*names}
            in_full = literal(self.hypotheses, self.claims, names)
            if isinstance(text, str):
                folded = [each for each in names if each not in spelled]
                body, fold = box(self.hypotheses, text, more, self.claims, spelled, folded), ""
            else:
                body, spelled = text.compose(self.hypotheses, self.claims, names, named)
                fold = typeset.fold("names", "The statement as it is checked", in_full)
        origins = [each.origin for each in names if each.origin not in (None, name)]
        self.uses = list(dict.fromkeys([*flat(uses), *origins]))
        self._argued: dict[str, str] = {}
        self._trusted = frozenset().union(*map(trusted_in, formulas))
        self._borrowed: dict[Theorem, None] = {}  # the results in this notebook that it has used
        self._mismatched = False
        self._cited: dict[str, None] = {}  # the names of those that it took on trust
        record: Stated = {
            "result": name,
            "title": title,
            "body": body,
            "literal": in_full,
            "uses": self.uses,
            "bypasses": flat(bypasses),
            "claims": list(self.claims),
            "prints": {key: each._fingerprint(self.hypotheses) for key, each in formal.items()},
            "numbers": {key: numbers_in(each.conclusion, spelled) for key, each in formal.items()},
        }
        bundle = {
            "text/markdown": typeset.boxed(name, title, f"{body}\n\n{fold}".strip()),
            "text/plain": f"{name}: {title}",
        }
        emit(bundle, RESULT.holding(record))
        _stated[name] = self

    def _validate(self, formal: dict[str, Claim]) -> None:
        if not self.claims:
            raise Refused("a result needs at least one claim")
        for symbol in self.symbols:
            # SymPy would act on such a sign, which the box does not show.
            if symbol.is_extended_real and not symbol.is_real:
                raise Refused(f"{symbol} is declared with a restricted type; use real, or a sign")
        for key, claim in formal.items():
            if clash := {*claim.exists} & symbols_in(self.hypotheses):
                raise Refused(f"{clash.pop()} is both a hypothesis and claimed to exist")
            if {*normal(claim.conclusion)} <= {*self._condition, *normal(claim.given)}:
                raise Refused(f"circular statement: the claim {key!r} is one of its own hypotheses")
            require_untied(All(self.hypotheses, claim.given), claim.conclusion)
        for key, claim in formal.items():
            self.instances[key] = self._instance_of(key, claim)
        if not formal:
            self._require_possible()

    def _instance_of(self, key: str, claim: Claim) -> Point | None:
        """Return a point that meets a claim's conditions, if each "if" in it can be met too."""
        conditions = (*self._condition, *normal(claim.given))
        point: Point | None
        if claim.instance:
            try:
                point = complete_instance(conditions, claim.instance)
            except Refused as error:
                raise Refused(f"in the claim {key!r}, {error}") from None
        elif (point := find_instance(conditions, self._hints)) is None:
            self._require_possible(normal(claim.given))
        inner = ((*conditions, *premise) for premise in premises(claim.conclusion))
        return None if any(find_instance(each, self._hints) is None for each in inner) else point

    def __repr__(self) -> str:
        return f"<{self.name}>"

    def _require_claim(self, claim: str) -> None:
        if claim not in self.claims:
            raise Refused(f"no claim is named {claim!r}; choose from {', '.join(self.claims)}")

    def __getitem__(self, claim: str) -> Claim:
        self._require_claim(claim)
        if isinstance(found := self.claims[claim], str):
            raise Refused(f"the claim {claim!r} is in words, so it can only be argued")
        vars(found)["owner"] = self, claim
        return found

    def argue(self, claim: str, step: str) -> None:
        """Close a claim in prose, which no machine checks. The result is then marked ✎.

        Parameters
        ----------
        claim
            Its name in the statement.
        step
            The step that the text argues, in a line. The ledger shows it.
        """
        with naming(self.name, claim):
            self._require_claim(claim)
        self._argued[claim] = step

    def qed(self) -> None:
        """Raise unless every claim is closed, in cases that leave nothing out.

        The last line says "Proved" only if this notebook has checked all that the proof used.
        """
        for claim in self.claims:
            with naming(self.name, claim):
                self._require_closed(claim)
        gaps = self._gaps()
        line = " ".join([self._verdict(), *gaps])
        self._report("qed", (typeset.quiet(line, "qed"), line), argued=self._argued, gaps=gaps)

    def _gaps(self) -> list[str]:
        """Return a sentence for each piece of evidence that is missing, apart from prose."""
        unmet = [f"`{key}`" for key, point in self.instances.items() if point is None]
        steps = (step.formula for step in self.journal if step.formula is not None)
        trusted = [f"${label}$" for label in sorted(self._trusted.union(*map(trusted_in, steps)))]
        gaps = []
        if unmet:
            gaps.append(
                f"No point is known to meet the conditions of {typeset.listed(unmet)}, which may "
                "be impossible; give one with `Claim(..., instance={symbol: value})`."
            )
        if trusted:
            gaps.append(
                f"SymPy alone worked out {typeset.listed(trusted)}, and its answer may fail at "
                "special values."
            )
        return gaps

    def _verdict(self) -> str:
        below = [self]
        for result in below:
            below += [each for each in result._borrowed if each not in below]
        if self._departs():
            return f"{self.name} is about the book's formulas, and says nothing about yours."
        if self._argued:
            return f"✎ Argued: {self.name}."
        if self._gaps():
            return f"✎ {self.name} is not fully checked."
        if argued := [each.name for each in below if each._argued]:
            return f"✎ {self.name} rests on the prose in {typeset.listed(argued)}."
        if unchecked := [each.name for each in below if each._gaps()]:
            return f"✎ {self.name} rests on what is not checked in {typeset.listed(unchecked)}."
        if cited := [*dict.fromkeys(name for each in below for name in each._cited)]:
            return (
                f"{self.name} follows from what is cited of {typeset.listed(cited)}. "
                "A notebook takes citations on trust, and `make verify` checks the book's."
            )
        given = f", given {typeset.listed(self.uses)}" if self.uses else ""
        return f"∎ Proved: {self.name}{given}."

    def _departs(self) -> bool:
        """Whether the reader's cells differ from this result, or from one that it rests on."""
        names = [*self.uses]
        for name in names:
            names += [each for each in getattr(_stated.get(name), "uses", ()) if each not in names]
        return self._mismatched or not {*names}.isdisjoint(mismatched_results())

    def _require_closed(self, claim: str) -> None:
        if claim in self._argued:
            if self._touches(claim):
                raise Refused("this claim is both argued and proved; keep one of the two")
        elif self._touches(claim):
            self._require_covered(claim)
        else:
            raise OpenClaim("this claim is open, since no step closes it")

    def _borrow(self, claim: Claim) -> tuple[str, All]:
        """Return where a claim comes from, and its conditions; refuse one that is not closed."""
        if not isinstance(claim, Claim) or not (claim.result or "owner" in vars(claim)):
            raise Refused('use takes theorem["claim"], a citation, or an assumed "for all"')
        owner, key = vars(claim).get("owner", (None, None))
        source = owner.name if owner else str(claim.result)
        if owner is not self and source not in self.uses:
            raise Refused(f"{source} is not listed in this result's `uses`")
        hypotheses = owner.hypotheses if owner else ()
        if owner:
            try:
                owner._require_closed(key)
            except OpenClaim:
                raise Refused(
                    f"circular step: {source}'s claim {key!r} is not closed yet"
                ) from None
            self._borrowed[owner] = None
        else:
            self._cited[source] = None
        if owner is not self:
            self._report("citation", ("", ""), source=source, print=claim._fingerprint(hypotheses))
        return "the above" if owner is self else source, All(hypotheses, claim.given)

    def _report(self, kind: str, texts: tuple[str, str], **details: Unpack[Details]) -> None:
        """Display a step as Markdown or as plain text, with its record for the ledger."""
        record = STEP.holding({"kind": kind, "result": self.name, **details})
        emit({"text/markdown": texts[0], "text/plain": texts[1]}, record)
