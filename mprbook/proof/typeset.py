"""Markdown for claims, definitions, steps and boxes."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import sympy as sp

from .._printing import natural_signs
from .certificates import certificate_pieces, says_something
from .logic import All, AtMost, Equal, If, Iff, Numbered, normal, unfold
from .names import Condition, Definition, symbols_in, unfolded
from .signs import in_order
from .wording import chain, conjuncts, flattened, inline, math, number, symbols, terms, width

SIDE_BY_SIDE = 30  # characters that fit a phone
INLINE = 44  # a longer claim gets a line of its own


def block(text: str) -> str:
    return f'\n\n<div class="formula">\n\n{text}\n\n</div>\n\n'


def _lines(texts: Sequence[str]) -> str:
    """Set formulas apart from the text, with short ones side by side."""
    lines: list[str] = []
    for text in texts:
        if lines and "<span" not in lines[-1] + text and width(lines[-1] + text) <= SIDE_BY_SIDE:
            lines[-1] += f"\N{EM SPACE} {text}"
        else:
            lines.append(text)
    return "".join(map(block, lines))


def _opening(conclusion: Any, given: Any, exists: Sequence[sp.Symbol]) -> str:
    words = (
        f"if {inline(given, ',', alone=not given.has(If, Iff))} then " if conjuncts(given) else ""
    )
    if exists:
        # What exists may depend on these, though a name may hide some of them.
        if free := in_order(symbols_in(conclusion) - {*exists}):
            words += f"for each choice of {symbols(free)} "
        listed = symbols(exists)
        words += f"there {'are' if ',' in listed else 'is a'} {listed} such that "
    return words


def _stands_alone(conclusion: Any, exists: Sequence[sp.Symbol]) -> bool:
    """Without brackets, "there is" would seem to belong to one side of an "exactly when"."""
    return not (exists and conclusion.has(Iff))


def sentence(conclusion: Any, given: Any, exists: Sequence[sp.Symbol], stop: str) -> str:
    """Return a claim as running text."""
    return _opening(conclusion, given, exists) + inline(
        conclusion, stop, alone=_stands_alone(conclusion, exists)
    )


def claim(conclusion: Any, given: Any, exists: Sequence[sp.Symbol], stop: str) -> str:
    """Return a claim, with a long conclusion on lines of its own."""
    words, alone = _opening(conclusion, given, exists), _stands_alone(conclusion, exists)
    short = inline(conclusion, stop, alone=alone)
    if width(short) <= INLINE and not conclusion.has(Numbered) and r"\frac" not in short:
        return words + short
    parts = conjuncts(conclusion)
    ends = [*"," * (len(parts) - 1), stop]
    # A closing "either" cannot be misread, so it needs no brackets.
    last = parts[-1] if alone and (len(parts) == 1 or not conclusion.has(If, Iff)) else None
    texts = [inline(p, end, True, alone=p is last) for p, end in zip(parts, ends, strict=True)]
    return words + _lines(texts)


def meaning(name: Definition, numbered: bool = True) -> str:
    """Spell out one name in running text."""
    label, mark = name(*name.arguments), number(name.equation) if numbered and name.equation else ""
    if isinstance(label, Condition):
        return f"Here {inline(label)} means that {inline(name.body, '.', numbers=False)}{mark}"
    return math(chain([label, name.body], ["="]), ".") + mark


def definitions(names: Sequence[Definition], numbered: bool = True) -> str:
    """Spell out the quantities, and then the conditions."""
    quantities, conditions = [], []
    for name, following in zip(names, [*names[1:], None], strict=False):
        label, is_last = name(*name.arguments), name.equation != getattr(following, "equation", 0)
        if isinstance(label, Condition):
            conditions.append(meaning(name, numbered and is_last))
        else:
            mark = number(name.equation) if numbered and name.equation and is_last else ""
            quantities.append((chain([label, name.body], ["="]), mark))
    ends = [*"," * (len(quantities) - 1), "."]
    texts = [
        inline(each, end, True) + mark for (each, mark), end in zip(quantities, ends, strict=False)
    ]
    return "\n\n".join([_lines(texts).strip(), *conditions]).strip()


def fold(kind: str, summary: str, body: str) -> str:
    return f'<details class="{kind}"><summary>{summary}</summary>\n\n{body.strip()}\n\n</details>'


def quiet(text: str, kind: str = "") -> str:
    return f'<div class="{f"step {kind}".strip()}">\n\n{text.strip()}\n\n</div>'


def boxed(name: str, title: str, body: str) -> str:
    frame = "border-left: 4px solid #0072b2; padding: 0.2em 1em"
    heading = ": ".join(filter(None, [name, title]))
    return f'<div class="result" style="{frame}">\n\n**{heading}**\n\n{body}\n\n</div>'


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


class Scope(NamedTuple):
    """What a step holds under: the conditions of its case, and symbols that steps introduced."""

    conditions: Any
    introduced: Sequence[sp.Symbol]

    def words(self) -> str:
        parts = []
        if conjuncts(self.conditions):
            parts.append(f"if {inline(self.conditions, numbers=False, alone=False)}")
        if self.introduced:
            parts.append(f"with {symbols(self.introduced)} as chosen above")
        return ", ".join(parts)


def _certificates(evidence: Sequence[Any], formula: Any) -> list[str]:
    """Return each certificate that equals the margin of one of the formula's inequalities.

    Any other belongs to a case of the search, and need not be true outside it.
    """
    lines = []
    for fact, certificate in evidence:
        if fact not in normal(All(formula)) or not says_something(certificate):
            continue
        margin, pieces = fact.left - fact.right, certificate_pieces(certificate)
        powers = (factor.base**factor.power for factor in certificate.factors)
        equal = sp.cancel(unfolded(margin) - sp.Mul(certificate.constant, *powers)) == 0
        if equal and _letters(terms(margin)) != _letters(pieces):
            sign = "{}> 0" if fact.relation == ">" else r"{}\ge 0"
            lines.append(math([*terms(margin), f"{{}}= {pieces[0]}", *pieces[1:], sign], "", True))
    return list(dict.fromkeys(lines))


def _letters(pieces: Sequence[str]) -> list[str]:
    """What a formula is made of, whatever its order, spacing and brackets."""
    return sorted(re.sub(r"\\(left|right|bigl|bigr|,)|[\s{}()\[\]]", "", "".join(pieces)))


def displayed(fact: Any, scope: Scope, evidence: Sequence[Any] = ()) -> tuple[str, str]:
    """Return a step of the reader's proof, as Markdown and as plain text."""
    parts = conjuncts(fact)
    lines = [inline(part, "," * (part is not parts[-1]), large=True) for part in parts]
    if len(parts) == 1 and parts[0] is fact and not fact.has(Numbered):
        lines = _certificates(evidence, fact)[:1] or lines
    lines, under = [f"✓ {line}" for line in lines], scope.words()
    if under and len(lines) > 1:  # it holds for all the lines, so it comes before them
        lead = block(f'<span class="scope">{under[0].upper()}{under[1:]}:</span>')
        return (lead + _lines(lines)).strip(), _plain_step(fact, scope)
    lines[0] += f' <span class="scope">{under}</span>' * bool(under)
    return _lines(lines).strip(), _plain_step(fact, scope)


def tick(
    fact: Any,
    scope: Scope,
    witness: Sequence[Any] = (),
    *,
    source: str = "",
    exists: Sequence[sp.Symbol] = (),
) -> tuple[str, str]:
    """Return a routine step with all that it holds under, as Markdown and as plain text."""
    leads = [
        scope.words(),
        f"for {inline(All(*witness))}" * bool(witness),
        f"by {source}" * bool(source),
        f"for some {symbols(exists)}" * bool(exists),
    ]
    lead = ", ".join(filter(None, leads))
    lead = f"{lead[0].upper()}{lead[1:]}: " if lead else ""
    numbers = not (source or witness)
    plain = _plain_step(fact, scope, witness) + "".join(f", for some {each}" for each in exists)
    return quiet(f"✓ {lead}{inline(fact, numbers=numbers)}"), plain


def letting(equation: Any) -> tuple[str, str]:
    return quiet(f"Let {inline(equation, '.')}"), f"Let {_plain(equation)}"


def mismatch(derived: Any, stated: Any, *, is_certain: bool) -> tuple[str, str]:
    """Return the notice that a reader's formula is not the book's, with both formulas."""
    finding = "no longer give" if is_certain else "could not be shown to give"
    line = f"Your cells {finding} the book's formula, so the proof goes on with the book's."
    both = {"Yours": _opened(derived), "The book's": _opened(stated)}
    rows = (
        f"{whose}: {math(terms(natural_signs(value)), large=True)}" for whose, value in both.items()
    )
    plain = (f"  {whose}: {value}" for whose, value in both.items())
    return quiet(line, "finding") + "".join(map(block, rows)), "\n".join([line, *plain])


def _opened(value: Any) -> Any:
    is_point = isinstance(value, list | tuple)
    return sp.Tuple(*map(_opened, value)) if is_point else sp.sympify(unfold(value))


def _plain_step(fact: Any, scope: Scope, witness: Sequence[Any] = ()) -> str:
    conditions = _plain(All(*flattened(scope.conditions)))
    under = [f"if {conditions}" * bool(conditions), f"for {_plain(All(*witness))}" * bool(witness)]
    return ", ".join(filter(None, [f"✓ {_plain(fact)}", *under]))


def _plain(formula: Any) -> str:
    if isinstance(formula, Equal):
        return (" <= " if isinstance(formula, AtMost) else " = ").join(map(str, formula.args))
    if isinstance(formula, All):
        return ", ".join(map(_plain, formula.args))
    return _plain(formula.args[1]) if isinstance(formula, Numbered) else str(formula)
