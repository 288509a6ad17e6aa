"""Find claims whose terms would not mean what a reader takes them to mean.

A term forgets the shape of a matrix, and its derivative holds every other symbol fixed.
"""

from collections.abc import Iterator
from typing import Any

import sympy as sp

from mprbook.proof import Claim, logic, names

from .decide import CONFIRMED, Verdict, refuted
from .terms import Name, Term, symbols
from .translate import entries, formula

OPERATIONS = (sp.Derivative, sp.Limit, sp.Integral)


def makes_sense(claim: Claim, hypotheses: Any) -> Verdict:
    parts = list(dict.fromkeys(_parts(sp.Tuple(hypotheses, claim.given, claim.conclusion))))
    premises = [part.args[0] for part in parts if isinstance(part, logic.If)]
    equations = list(_equations(formula([hypotheses, claim.given, premises])))
    for part in parts:
        if isinstance(part, OPERATIONS) and _is_tied(part, equations):
            return refuted(f"an equation ties the variable of {part} to what it holds fixed")
        if isinstance(part, logic.Equal | sp.Rel | sp.Add) and len(_shapes(part)) > 1:
            return refuted(f"{part} mixes matrices of different shapes")
        if isinstance(part, sp.Mul) and sum(bool(_shapes(each)) for each in part.args) > 1:
            return refuted(f"{part} is a product of named matrices")
    return CONFIRMED


def _parts(source: sp.Basic) -> Iterator[Any]:
    yield source
    for part in [source.body] if isinstance(source, names.Definition) else source.args:
        yield from _parts(part)


def _equations(tree: Term) -> Iterator[Term]:
    if tree.head == "=":
        yield tree
    elif tree.head in ("and", "or", "not"):
        for part in tree.args:
            yield from _equations(part)


def _is_tied(operation: Any, equations: list[Term]) -> bool:
    """An equation about the operation itself only picks a point, and does not count."""
    own = entries(operation)[0]
    groups = [symbols(each) for each in equations if not _holds(each, own)]
    moved = {
        *entries(operation.args[1] if isinstance(operation, sp.Limit) else operation.variables)
    }
    reached = set(moved)
    while more := [group for group in groups if group & reached and not group <= reached]:
        reached.update(*more)
    return any(symbols(each) & reached - moved for each in entries(operation.args[0]))


def _holds(tree: Term, part: Term) -> bool:
    inner = [tree.head.body] if isinstance(tree.head, Name) else []
    return tree is part or any(_holds(each, part) for each in (*tree.args, *inner))


def _shapes(source: sp.Basic) -> set[tuple[int, int]]:
    if isinstance(source, sp.MatrixBase):
        return {source.shape}
    parts = [source.definition.body] if isinstance(source, names.Quantity) else source.args
    return {shape for part in parts for shape in _shapes(part)} - {(1, 1)}
