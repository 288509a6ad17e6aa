"""Let an author compose a result's box from the formulas of its checked statement.

The words are the author's. Every formula is a part of the statement, and no part of the statement
may be left out, except the standing assumptions and claims that are set aside by name.
"""

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

from sympy.logic.boolalg import Boolean

from . import _records
from .notebook import emit
from .proof import Claim, ForAll, Numbered, Refused, typeset
from .proof.logic import All, formula_of, normal
from .proof.names import Condition, Definition, Quantity
from .proof.statement import definition_of, definitions_of, literal, require_no_formula
from .proof.wording import chain, flattened, inline, number
from .quantities import STANDING

MATH = r"\$[^$]*\$"
# Typed symbols, words that stand for formulas, or one formula. The last two take their punctuation.
PIECE = re.compile(
    rf"{MATH}|(?:\[(?P<words>(?:{MATH}|[^\[\]$])*)\])?\{{(?P<keys>[\w.\s]+)\}}(?P<stop>[.,;:]?)"
)
STOP_BEFORE_NUMBER = re.compile(r'([.,;]?)\$ (<span class="paper-number">[^<]*</span>)')


class Statement:
    r"""The text of a box, for the ``text`` of a :class:`~mprbook.proof.Theorem`.

    ``{name}`` prints a claim's conclusion, or one of the ``parts``. ``{name.given}`` prints that
    claim's conditions, ``{name.whole}`` both, and ``{given}`` the result's hypotheses. In
    ``[words]{name}``, the words say what the formula says. An indented line is displayed.
    A claim with ``given=dict(slow=lam > 0, ...)`` prints that one condition as ``{name.slow}``,
    and hypotheses that are named so print as ``{given.slow}``.

    Parameters
    ----------
    text
        The wording, in Markdown. It may type symbols, but no relation.
    aside
        Claims that only serve a later proof. They appear in the literal statement alone.
    parts
        Names from ``define``, which print with their meaning. A formula may stand here too, but
        it need only occur somewhere in the statement, so it is safer to name it in its claim.

    Examples
    --------
    >>> from mprbook.proof import Theorem
    >>> from mprbook.symbols import x
    >>> Theorem("Lemma A", "Squares", Statement("Then {less}."), given=x >= 1, less=x <= x**2)
    Traceback (most recent call last):
    mprbook.proof.errors.Refused: Lemma A, "statement": the box leaves out x >= 1
    """

    def __init__(self, text: str, /, *, aside: Sequence[str] = (), **parts: Any) -> None:
        self.text, self.aside, self.parts = textwrap.dedent(text).strip("\n"), aside, parts

    def compose(
        self,
        hypotheses: All,
        claims: Mapping[str, Claim | str],
        names: Sequence[Definition],
        named: Mapping[str, Any],
    ) -> tuple[str, list[Definition]]:
        """Return the box as Markdown, and the names that it spells out.

        Parameters
        ----------
        hypotheses
            Those of the result.
        claims
            Its claims, by name.
        names
            Every name that these use.
        named
            Those of the hypotheses that have names.
        """
        if unknown := {*self.aside} - {*claims}:
            raise Refused(f"no claim is named {unknown.pop()!r}")
        parts = self.parts | {f"given.{key}": part for key, part in named.items()}
        for name, claim in claims.items():
            if isinstance(claim, Claim):
                parts |= {f"{name}.{key}": part for key, part in claim._named.items()}
        box = _Box(parts, hypotheses, claims, names, normal(All(STANDING)))
        body = box.typeset(self.text)
        box.require_whole([claim for key, claim in claims.items() if key not in self.aside])
        return body, box.spelled


def standing_assumptions(text: str, /, **parts: Any) -> None:
    """Display the assumptions that every other box may leave out. None may be left out here.

    Parameters
    ----------
    text
        As in :class:`Statement`.
    parts
        Likewise.

    Examples
    --------
    >>> from mprbook.quantities import STANDING
    >>> standing_assumptions("Throughout, {everything}.", everything=STANDING)
    Standing assumptions
    """
    assumed = All(STANDING)
    names = definitions_of([assumed])
    box = _Box(parts, assumed, {}, names, standing=())
    body = box.typeset(textwrap.dedent(text).strip("\n"))
    box.require_whole([])
    title = "Standing assumptions"
    emit(
        {"text/markdown": typeset.boxed(title, "", body), "text/plain": title},
        _records.STANDING.holding(
            {"result": title, "body": body, "literal": literal(assumed, {}, names)}
        ),
    )


class _Box:
    """Typesets a text, and keeps track of what it has said."""

    def __init__(
        self,
        parts: Mapping[str, Any],
        hypotheses: All,
        claims: Mapping[str, Claim | str],
        names: Sequence[Definition],
        standing: Sequence[Any],
    ) -> None:
        self.parts, self.hypotheses, self.claims, self.names = parts, hypotheses, claims, names
        self.standing = {*standing}
        self.said: set[Any] = {*standing}
        self.spelled: list[Definition] = []
        self.numbered: set[int] = set()
        formal = (each for each in claims.values() if isinstance(each, Claim))
        whole = All(hypotheses, *(All(each.given, each.conclusion) for each in formal))
        self.stated = {item for part in _subformulas(whole) for item in normal(part)}

    def typeset(self, text: str) -> str:
        blocks = []
        for block in filter(None, re.split(r"\n\s*\n|^( {4}.*)$", text, flags=re.M)):
            if block.startswith("    "):
                row = re.sub(r"\s{2,}", "\N{EM SPACE} ", block.strip())
                blocks.append(typeset.block(self._fill(row, large=True)).strip())
            elif words := " ".join(block.split()):
                blocks.append(re.sub(r"^\((\w+)\) ", r"**(\1)** ", self._fill(words)))
        return "\n\n".join(blocks)

    def require_whole(self, claims: Sequence[Claim | str]) -> None:
        formal = (All(each.given, each.conclusion) for each in claims if isinstance(each, Claim))
        for part in flattened(All(self.hypotheses, *formal)):
            if not {*normal(part)} <= self.said:
                raise Refused(f"the box leaves out {part}")
        for words in claims:
            if isinstance(words, str) and words not in self.said:
                raise Refused(f"the box leaves out the claim that {words}")

    def _fill(self, line: str, large: bool = False) -> str:
        def fill(piece: re.Match[str]) -> str:
            if not piece["keys"]:
                return piece[0]
            found = [self._formula(key, piece["stop"], large) for key in piece["keys"].split()]
            numbers = {each for _, listed in found for each in listed}
            before, self.numbered = self.numbered, self.numbered | numbers
            if piece["words"] is None:
                return " ".join(text for text, _ in found)
            marks = "".join(map(number, _ranges(sorted(numbers - before))))
            return self._fill(piece["words"], large) + marks + piece["stop"]

        require_no_formula(line)
        if re.search(r"[{}]", PIECE.sub("", line)):
            raise Refused(f"this line has a brace that belongs to no formula: {line}")
        filled = PIECE.sub(fill, line)
        return filled if large else STOP_BEFORE_NUMBER.sub(_in_a_sentence, filled)

    def _formula(self, key: str, stop: str, large: bool) -> tuple[str, list[int]]:
        """Return what a key prints, and the paper's numbers on it."""
        name, _, member = (key, "", "") if key in self.parts else key.partition(".")
        value = self.parts.get(name, self.claims.get(name))
        if isinstance(value, str):
            require_no_formula(value)
            self.said.add(value)
            return f"{value}{stop} ✎", []
        if isinstance(value, Definition | Quantity) and "." not in key:
            return self._spell(definition_of(value), stop, large)
        if isinstance(value, Claim) and member == "whole":
            self.said.update(normal(All(value.given, value.conclusion)))
            return typeset.sentence(
                value.conclusion, self._special(value.given), value.exists, stop
            ), []
        if isinstance(value, Claim) and member in ("", "given"):
            formula = self._special(value.given) if member else value.conclusion
        elif key == "given":
            formula = self._special(self.hypotheses)
        elif value is None or member:
            raise Refused(f"{{{key}}} is neither a claim nor a part of this box")
        else:
            formula = formula_of(value)
        if not {*normal(formula)} <= self.stated:
            raise Refused(f"the box shows {formula}, which is not in the statement")
        self.said.update(normal(formula))
        numbers = sorted(int(each.args[0]) for each in formula.atoms(Numbered))
        return inline(formula, stop, large), numbers

    def _special(self, hypotheses: Any) -> All:
        return All(*(x for x in flattened(hypotheses) if not {*normal(x)} <= self.standing))

    def _spell(self, name: Definition, stop: str, large: bool) -> tuple[str, list[int]]:
        if name not in self.names:
            raise Refused(f"the box defines {name.label}, which is not in the statement")
        self.spelled.append(name)
        numbers = [name.equation] if name.equation else []
        label = name(*name.arguments)
        meant = name.body if isinstance(label, Condition) else chain([label, name.body], ["="])
        return inline(meant, stop, large, numbers=False) + "".join(map(number, numbers)), numbers


def _in_a_sentence(found: re.Match[str]) -> str:
    """Put the number before the punctuation. A bare (23) would then read as a factor."""
    stop, mark = found.groups()
    return "$\N{NO-BREAK SPACE}" + mark.replace("(", "(Eq. ") + stop


def _ranges(numbers: Sequence[int]) -> Iterator[str]:
    for _, run in groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0]):
        first, *rest = (each for _, each in run)
        yield f"{first}–{rest[-1]}" if rest else str(first)


def _subformulas(formula: Any) -> Iterator[Any]:
    yield formula
    if isinstance(formula, Condition):
        yield from _subformulas(formula.meaning)
    elif not isinstance(formula, ForAll):
        for part in formula.args:
            if isinstance(part, Boolean) and not part.is_Symbol:
                yield from _subformulas(part)
