"""A formula as words and mathematics, in pieces between which a line can break."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import sympy as sp

from .. import notebook
from .._printing import ordered_terms
from .logic import All, AtMost, Either, Equal, ForAll, If, Iff, Not, Numbered
from .names import Condition

PIECE = 19  # visible characters in one unbreakable piece, unless a single term is longer
RELATIONS = {"<": "<", "<=": r"\le", ">": ">", ">=": r"\ge", "==": "=", "!=": r"\ne"}

latex = lru_cache(maxsize=4096)(notebook.latex)


def width(formula: str) -> int:
    """Estimate how many characters wide a formula is set."""
    formula = re.sub(r"_\{\d\d\}", "#", formula)  # two small digits are as wide as a letter
    visible = re.sub(r"\\left|\\right|\\[,;]|\\mathcal|\\text|\\tilde|_\{?\w+|[{}^ $]", "", formula)
    return len(re.sub(r"\\[a-zA-Z]+|([-+=])", r"x\1", visible))


def terms(value: Any) -> list[str]:
    """Split an expression where a line may break."""
    if isinstance(value, sp.Tuple | sp.Max | sp.Min) and width(latex(value)) > PIECE:
        opening = {sp.Max: r"\max", sp.Min: r"\min"}.get(type(value), "")
        return _bracketed(opening, [terms(each) for each in value.args])
    if value.is_Mul and width(latex(value)) > 1.5 * PIECE and sp.denom(value) == 1:
        sign, value = ("-", -value) if value.could_extract_minus_sign() else ("", value)
        factors = sorted(sp.Mul.make_args(value), key=lambda each: each.is_Add)
        plain = sp.Mul(*(each for each in factors if not each.is_Add))
        pieces = [p for each in factors if each.is_Add for p in _bracketed("", [terms(each)])]
        pieces = [latex(plain)] * (plain != 1) + pieces
        return [sign + pieces[0], *pieces[1:]]
    if not value.is_Add:
        return [latex(value)]
    pieces = []
    for term in ordered_terms(value):
        first, *rest = terms(term)
        pieces += [("{}" + "+" * (first[0] != "-") + " ") * bool(pieces) + first, *rest]
    return pieces


def _bracketed(opening: str, entries: list[list[str]]) -> list[str]:
    pieces = [piece for each in entries for piece in (*each[:-1], each[-1] + r",\,")]
    pieces[0] = rf"{opening}\bigl({pieces[0]}"
    return [*pieces[:-1], pieces[-1].removesuffix(r",\,") + r"\bigr)"]


def math(pieces: Sequence[str], stop: str = "", large: bool = False) -> str:
    packed = [pieces[0]]
    for piece in pieces[1:]:
        if width(packed[-1] + piece) > PIECE and width(packed[-1]) > 1:  # no symbol stands alone
            packed.append(piece)
        else:
            packed[-1] += " " + piece.removeprefix("{}")
    packed[-1] += stop if stop != ":" else r"\!:"  # inside, where no line can break before it
    style = r"\displaystyle " if large else ""
    return " ".join(f"${style}{piece.strip()}$" for piece in packed)


def chain(sides: Sequence[Any], relations: Sequence[str]) -> list[str]:
    pieces = terms(sides[0])
    for relation, side in zip(relations, sides[1:], strict=False):
        first, *rest = terms(side)
        pieces += [f"{{}}{relation} {first}", *rest]
    return pieces


def conjuncts(formula: Any) -> list[Any]:
    """Return the conjuncts. Comparisons of one quantity are joined, and so are those in [0, 1]."""
    found: list[Any] = []
    run: list[str] = []
    top = None  # where the chain of bounds before this part ends
    for part in flattened(formula):
        low = found[-1] if found else None
        in_unit = isinstance(part, AtMost) and len(part.args) == 3 and part.args[::2] == (0, 1)
        run = [*run, latex(part.args[1])] if in_unit else []
        end, top = top, None
        if len(run) > 1:
            found[-1] = [*(rf"{each},\," for each in run[:-1]), rf"{run[-1]} \in [0, 1]"]
        elif (
            isinstance(low, sp.Ge | sp.Gt)
            and isinstance(part, sp.Le | sp.Lt)
            and low.lhs == part.lhs
        ):
            signs = [RELATIONS[low.rel_op.replace(">", "<")], RELATIONS[part.rel_op]]
            found[-1], top = chain([low.rhs, low.lhs, part.rhs], signs), part.rhs
        elif isinstance(part, sp.Le | sp.Lt) and part.lhs == end and part.lhs.is_Symbol:
            found[-1] += chain([end, part.rhs], [RELATIONS[part.rel_op]])[1:]
        elif type(low) is Equal and part.is_Relational and part.lhs in (low.args[0], low.args[-1]):
            signs = ["="] * (len(low.args) - 1) + [RELATIONS[part.rel_op]]
            found[-1] = chain([*low.args, part.rhs], signs)
        else:
            found.append(part)
    return found


def flattened(formula: Any) -> list[Any]:
    """Return the parts of nested lists, each once."""
    if not isinstance(formula, All):
        return [formula]
    return list(dict.fromkeys(part for inner in formula.args for part in flattened(inner)))


def _phrase(condition: Condition, stop: str) -> str:
    """Set the words of a condition's name as words."""
    split = re.split(r"\\text\{([^{}]* [^{}]*)\}", latex(condition))
    pieces = [(index % 2, piece.strip()) for index, piece in enumerate(split) if piece.strip()]
    ends = [*[""] * (len(pieces) - 1), stop]
    return " ".join(
        f"*{piece}*{end}" if is_text else math([piece], end)
        for (is_text, piece), end in zip(pieces, ends, strict=True)
    )


def inline(
    formula: Any, stop: str = "", large: bool = False, numbers: bool = True, alone: bool = True
) -> str:
    """Return a formula as words and mathematics, ending in the punctuation ``stop``.

    Unless it stands ``alone``, a formula that could run together with its neighbours is bracketed.
    """

    def inner(part: Any, end: str = "", alone: bool = False) -> str:
        return inline(part, end, large, numbers, alone)

    if isinstance(formula, list):
        return math(formula, stop, large)
    if isinstance(formula, Either | If | Iff | ForAll) and not alone:
        return f"({inner(formula, alone=True)}){stop}"
    parts = formula.args
    match formula:
        case Numbered():
            return inner(parts[1], stop, alone) + (number(parts[0]) if numbers else "")
        case All() if not conjuncts(formula):
            return f"true{stop}"
        case All():
            *first, last = conjuncts(formula)
            listed = " ".join(inner(part, "," * (part is not first[-1])) for part in first)
            return f"{listed} and {inner(last, stop)}" if first else inner(last, stop, alone)
        case Either():
            comma = "," * any(len(conjuncts(part)) > 1 for part in parts)
            earlier = " or ".join(inner(part, comma) for part in parts[:-1])
            return f"either {earlier} or {inner(parts[-1], stop)}"
        case Not() if type(parts[0]) is Equal and len(parts[0].args) == 2:
            return math(chain(parts[0].args, [r"\ne"]), stop, large)
        case Not():
            return f"not ({inner(parts[0], alone=True)}){stop}"
        case If() if not conjuncts(parts[0]):
            return inner(parts[1], stop, alone)
        case If():
            return f"if {inner(parts[0], ',')} then {inner(parts[1], stop)}"
        case Iff():
            return f"{inner(parts[0])} exactly when {inner(parts[1], stop)}"
        case ForAll():
            return f"for all {symbols(parts[0])}, {inner(If(*parts[1:]), stop, alone=True)}"
        case Equal():
            relation = r"\le" if isinstance(formula, AtMost) else "="
            return math(chain(parts, [relation] * len(parts)), stop, large)
        case Condition() if not formula.keeps_its_name:
            return inner(formula.meaning, stop, alone)
        case Condition():
            return _phrase(formula, stop)
        case _ if formula.is_Relational:
            return math(chain(parts, [RELATIONS[formula.rel_op]]), stop, large)
    return math([latex(formula)], stop, large)


def symbols(listed: Sequence[sp.Symbol]) -> str:
    """List symbols, with a whole family such as u_1, u_2 as u."""
    stems = [latex(symbol).partition("_")[0] for symbol in listed]
    names = [s if stems.count(s) > 1 else latex(x) for s, x in zip(stems, listed, strict=True)]
    return f"${', '.join(dict.fromkeys(names))}$"


def number(equation: Any) -> str:
    return f' <span class="paper-number">({equation})</span>'
