"""What a result says: its claims, its box, and the fingerprint by which others cite it."""

import hashlib
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from string import Formatter
from typing import Any, Protocol

import sympy as sp

from .._records import Fingerprint
from ..notebook import emit
from . import typeset
from .errors import Refused
from .logic import All, Choice, Equal, Fact, ForAll, Numbered, formula_of, normal
from .names import Definition, Name, definitions_in, flat, symbols_in
from .signs import require_distinct_names, require_unrestricted
from .wording import inline, latex, symbols

# Typed mathematics may mention a symbol, but may not say anything about it.
SAYING = r"[lg](t|eq{0,2}|eqslant)|neq?|[dt]?frac|(not)?in|equiv|approx|subset(eq)?"
FORMULA = re.compile(rf"[=<>≤≥≠]|\$[^$]*([-+/]|\\({SAYING})(?![a-zA-Z]))[^$]*\$")


class Claim:
    """One thing that a result says.

    A dict may stand for a list of formulas, or within one. Its keys name them, so that a box can
    print one alone.

    Parameters
    ----------
    conclusion
        An equation or an inequality, a list of them, or a combination.
    given
        Conditions of this claim alone, beyond the result's hypotheses.
    exists
        Symbols for which the claim says "there is a value such that".
    instance
        Values for some symbols, or tuples of them, at which the hypotheses and ``given`` can be
        met. They are needed only where the checker finds no such point, and they are checked.

    Examples
    --------
    >>> from mprbook.proof import Theorem
    >>> from mprbook.symbols import x, y
    >>> claim = Claim(Equal(x * y, 1), given=x > 0, exists=y)
    >>> lemma = Theorem("Lemma A", "Inverses", "{it}.", it=claim)
    Lemma A: Inverses
    >>> lemma.prove("it", 1 / x)
    ✓ x*y = 1, if x > 0, for y = 1/x
    """

    def __init__(
        self,
        conclusion: Any,
        given: Any = (),
        exists: Any = (),
        instance: Mapping[Any, Any] | None = None,
    ) -> None:
        if not isinstance(instance, Mapping | None):
            raise Refused("an instance is a dict from symbols to values")
        self.instance = normal(All(*(Equal(*pair) for pair in (instance or {}).items())))
        self._named: dict[str, Any] = {}
        self.conclusion = formula_of(_without_names(conclusion, self._named))
        self.given = formula_of(_without_names(given, self._named))
        self.exists = tuple(flat(exists))
        self.result: str | None = None  # where it is proved, if it is cited
        if self.conclusion.has(ForAll) or any(
            d.body.has(ForAll) for d in definitions_in(self.conclusion)
        ):
            raise Refused('a "for all" can only be a hypothesis; free symbols mean "for all"')
        if isinstance(self.conclusion, sp.logic.boolalg.BooleanAtom) or not normal(self.conclusion):
            raise Refused("SymPy decided this claim before it could be shown; use Equal or AtMost")
        for symbol in self.exists:
            require_unrestricted(symbol)
            if symbol in symbols_in(self.given):
                raise Refused(f"{symbol} is both given and claimed to exist")

    def _fingerprint(self, hypotheses: Any = ()) -> Fingerprint:
        return {
            "given": sorted(map(_digest, normal(All(hypotheses, self.given)))),
            "exists": sorted(map(str, self.exists)),
            "conclusion": sorted(map(_digest, normal(self.conclusion))),
        }


def _without_names(formulas: Any, named: dict[str, Any]) -> Any:
    """Return the formulas with a list for each dict, and enter the dicts' items in ``named``."""
    if isinstance(formulas, list | tuple):
        return [_without_names(each, named) for each in formulas]
    if not isinstance(formulas, dict):
        return formulas
    for name, part in formulas.items():
        plain = _without_names(part, named)
        if name in (*named, "given", "whole"):
            raise Refused(f"the name {name!r} is taken; give this formula another")
        named[name] = plain
    return [named[name] for name in formulas]


class Composed(Protocol):
    """A box that its author has laid out."""

    def compose(
        self,
        hypotheses: All,
        claims: Mapping[str, Claim | str],
        names: Sequence[Definition],
        named: Mapping[str, Any],
    ) -> tuple[str, list[Definition]]:
        """Return the body of the box as Markdown, and the names that it spells out."""


def cite(result: str, conclusion: Any, given: Any = (), exists: Any = ()) -> Claim:
    """Restate a claim of another chapter, for ``use``. The ledger matches it with the original.

    Parameters
    ----------
    result
        The name of the result that proves it.
    conclusion
        All or part of the claim's, in the same symbols.
    given
        The claim's conditions, and the result's hypotheses.
    exists
        The same symbols as in the claim.

    Examples
    --------
    >>> from mprbook.proof import Theorem
    >>> from mprbook.symbols import x
    >>> squares, claim = cite("Lemma B", x**2 >= x, given=x >= 1), x**4 >= x**2
    >>> lemma = Theorem("Lemma A", "Powers", "{it}.", given=x >= 1, uses="Lemma B", it=claim)
    Lemma A: Powers
    >>> fact = lemma.use(squares, {x: x**2})
    ✓ x**4 >= x**2
    """
    claim = Claim(conclusion, given, exists)
    claim.result = result
    return claim


def spell(*names: Any) -> None:
    """Display what names stand for.

    Parameters
    ----------
    names
        Each as :func:`define` returned it.

    Examples
    --------
    >>> from mprbook.quantities import E
    >>> spell(E)
    E(q) = K*(1 - q)/D(q)
    """
    found = [definition_of(name) for name in names]
    bundle = {
        "text/markdown": typeset.definitions(found),
        "text/plain": "\n".join(f"{each(*each.arguments)} = {each.body}" for each in found),
    }
    emit(bundle)


@cache
def _digest(part: Any) -> str:
    """Digest an item of a normal form, with the formula of each name and not its label."""
    spelled: Any
    if isinstance(part, Choice):
        spelled = sorted(sorted(map(_digest, option)) for option in part.options)
    elif isinstance(part, Fact):
        spelled = _digest(part.left), part.relation, _digest(part.right)
    elif isinstance(part, Definition):
        spelled = _digest(part.value), [*map(_digest, part.variables)]
        if part.divisors or part.trusted:  # or a limit could be cited as its generic value
            spelled += (sorted(map(_digest, part.divisors)), part.trusted)
    elif isinstance(part, ForAll):
        spelled = str(part.args[0]), [sorted(map(_digest, normal(x))) for x in part.args[1:]]
    else:
        spelled = (type(part).__name__, *map(_digest, part.args)) if part.args else sp.srepr(part)
    return hashlib.sha256(repr(spelled).encode()).hexdigest()


def numbers_in(formula: sp.Basic, spelled: Sequence[Definition] = ()) -> list[int]:
    """Return the paper's numbers on a formula, and on those of the definitions that it is about."""
    named = [each.equation for each in spelled if each.equation and formula.has(each)]
    return sorted([*(int(each.args[0]) for each in formula.atoms(Numbered)), *named])


def definition_of(name: Any) -> Definition:
    return name.definition if isinstance(name, Name) else name


def definitions_of(formulas: Sequence[sp.Basic]) -> list[Definition]:
    return list(dict.fromkeys(each for formula in formulas for each in definitions_in(formula)))


def require_distinct_looks(formulas: Sequence[sp.Basic], claims: Sequence[Claim]) -> None:
    """Refuse two things that a reader could not tell apart."""
    whole, names = sp.Tuple(*formulas), definitions_of(formulas)
    require_distinct_names(symbols_in(whole))
    shown = [latex(each) for each in {*symbols_in(whole), *(d(*d.arguments) for d in names)}]
    rules = sp.Tuple(whole, *(each.body for each in names)).atoms(ForAll)
    for listed in filter(None, [*(each.exists for each in claims), *(x.args[0] for x in rules)]):
        stems = symbols(listed).strip("$").split(", ")
        shown += [x for x in stems if x in shown and x not in map(latex, listed)]
    calls = [(d.label, *(len(flat(x)) for x in d.arguments)) for d in names]
    shown += [d.label for d, call in zip(names, calls, strict=True) if calls.count(call) > 1]
    if twice := [label for label in shown if shown.count(label) > 1]:
        raise Refused(f"two different things are named {twice[0]}")


def box(
    hypotheses: All,
    text: str,
    more: str,
    claims: Mapping[str, Claim | str],
    where: Sequence[Definition],
    folded: Sequence[Definition],
) -> str:
    """Return the body of a result's box, as Markdown."""
    unplaced = dict(claims)
    parts = [f"Assume that {inline(hypotheses, '.')}"] if hypotheses.args else []
    spelled = typeset.definitions(where)
    parts.append(f"Define\n\n{spelled}" if spelled.startswith("<div") else spelled)
    parts.append("".join(_sentences(text, unplaced)))
    if more:
        summary, _, rest = more.partition("\n")
        require_no_formula(summary)
        parts.append(typeset.fold("more", summary, "".join(_sentences(rest, unplaced))))
    if unplaced:
        raise Refused(f"the text does not show the claim {next(iter(unplaced))!r}")
    if folded:
        listed = typeset.definitions(folded, numbered=False)
        parts.append(typeset.fold("names", "What the names stand for", listed))
    return re.sub(r"\n\s*\n\s*", "\n\n", "\n\n".join(parts)).strip()


def literal(hypotheses: All, claims: Mapping[str, Claim | str], names: Sequence[Definition]) -> str:
    """Return all that the checker was told, as Markdown: hypotheses, claims and names."""
    parts = [f"Assume that {inline(hypotheses, '.')}"] if hypotheses.args else []
    for key, claim in claims.items():
        said = (
            f"{claim.removesuffix('.')}. ✎"
            if isinstance(claim, str)
            else typeset.sentence(claim.conclusion, claim.given, claim.exists, ".")
        )
        parts.append(f"`{key}`: {said}")
    return "\n\n".join([*parts, *map(typeset.meaning, names)])


def _sentences(text: str, unplaced: dict[str, Claim | str]) -> Iterator[str]:
    # Braces inside $...$ are LaTeX's own.
    text = re.sub(r"\$[^$]*\$", lambda math: re.sub(r"([{}])", r"\1\1", math[0]), text)
    text = re.sub(r"(?<!\{)\{(\w+)\}([.,;:])", r"{\1:\2}", text)
    require_no_formula(text)
    before, condition = "", None
    try:
        parsed = list(Formatter().parse(text))
    except ValueError:
        raise Refused("the text has a brace that belongs to no claim") from None
    for words, key, stop, conversion in parsed:
        before += words
        yield words
        if key is None:
            continue
        if key not in unplaced:
            raise Refused(f"the text shows {{{key}}} twice, or no claim has that name")
        if conversion or stop not in ("", ".", ",", ";", ":"):
            raise Refused(f"only the claim's name may stand in the braces of {{{key}}}")
        claim = unplaced.pop(key)
        opens = re.search(r"(^|\.)\s*$", before)
        if isinstance(claim, str):
            require_no_formula(claim)
            sentence, condition = f"{claim}{stop} ✎", None
        else:
            # "If A, then B, and C" needs its condition only once.
            shared = claim.given == condition and before.endswith(("…, and ", "…, "))
            given, condition = All() if shared else claim.given, claim.given
            sentence = typeset.claim(claim.conclusion, given, claim.exists, stop or "")
        yield sentence[0].upper() + sentence[1:] if opens else sentence
        before += f"…{stop}"


def require_no_formula(text: str) -> None:
    pieces = re.findall(r"\$[^$]*\$|[^$]+", text.replace("$$", "$"))
    if typed := next(filter(FORMULA.search, pieces), None):
        raise Refused(f"the text types the formula {typed.strip()!r}; make it a claim")
