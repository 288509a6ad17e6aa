"""No damage to a statement, a hypothesis or a step may verify something false or raise a mark.

EVERYTHING=1 MUTANTS=10 pytest -s tests/book/test_mutants.py tries ten of each kind for each result.
"""

import ast
import os
import random
from collections import Counter

import pytest

from mprbook.proof import Claim, Theorem, cases, journal, theorem
from tests.book.mutants import OutOfTime, mutant, processor_seconds, run, spans
from tests.proof.second_opinion import counterexample
from tests.sampling import sampled
from tools.pages import notebook_pages, source_of

pytestmark = pytest.mark.slow

PAGES = [page for page in notebook_pages() if "Theorem(" in source_of(page)]
ROUNDS = int(os.environ.get("MUTANTS", "1"))
FORMULAS = (ast.Compare, ast.BinOp, ast.Constant, ast.Name)
BY_THE_CHECKER = ("FalseClaim", "Undecided", "Refused", "OpenClaim", "mismatch", "open")
KINDS = {
    "statement": ("statement", FORMULAS),
    "hypothesis": ("statement", (ast.List, ast.Compare)),
    "step": ("steps", (*FORMULAS, ast.List)),
    "missing step": ("steps", ast.Module),
}


@pytest.fixture
def records(monkeypatch):
    found = []
    monkeypatch.setattr(theorem, "emit", lambda _, data: found.extend(data.values()))
    yield found
    journal._stated.clear()  # or a mutant's mismatch would outlive the test


def false_claims(result):
    found = {}
    for name, claim in result.claims.items():
        try:
            if isinstance(claim, Claim) and (point := counterexample(claim, result.hypotheses)):
                found[name] = point
        except NotImplementedError:  # Z3 has no exponential
            continue
    return found


def attempt(span, records):
    """Return the damaged result if it still verifies, or else how it was stopped."""
    names = dict(span.before)
    records.clear()
    try:
        with processor_seconds(5):
            run([*span.statement, *span.steps], names)
    except OutOfTime:
        return "out of time"
    except Exception as error:
        return type(error).__name__
    if any(each.get("kind") == "mismatch" for each in records):
        return "mismatch"
    finished = [each for each in records if each.get("kind") == "qed"]
    result = names.get(names["__result__"])
    return result if any(each["result"] == span.theorem.name for each in finished) else "open"


@pytest.mark.parametrize("page", sampled(PAGES, "chapters/error", "chapters/costs"))
def test_no_mutant_verifies_something_false_or_gains_a_mark(page, records):
    outcomes = Counter()
    for span in spans(page):
        original, rng = span.theorem, random.Random(span.theorem.name)
        assert false_claims(original) == {}
        assert isinstance(attempt(span, records), Theorem)  # undamaged, it passes in this harness
        for part, kinds in [*KINDS.values()] * ROUNDS:
            if (damaged := mutant(getattr(span, part), rng, kinds)) is None:
                continue
            result = attempt(span._replace(**{part: damaged}), records)
            outcomes[
                result if isinstance(result, str) else f"verified after a change of {part}"
            ] += 1
            if not isinstance(result, str):
                source = ast.unparse(ast.Module(damaged, []))
                assert part == "steps" or false_claims(result) == {}, source
                assert result._argued.keys() >= original._argued.keys(), source
                assert part == "statement" or result.uses == original.uses, source
    print("\nMutants:", page, dict(outcomes))
    assert any(outcomes[name] for name in BY_THE_CHECKER), outcomes


def test_a_checker_that_accepts_everything_is_found_out(records, monkeypatch):
    span = next(each for each in spans("chapters/error") if each.theorem.name == "Theorem 2")
    monkeypatch.setattr(cases, "establish", lambda *_: [])
    rng = random.Random(0)
    damaged = (span._replace(statement=mutant(span.statement, rng, ast.Compare)) for _ in range(12))
    results = (attempt(each, records) for each in damaged)
    assert any(false_claims(result) for result in results if not isinstance(result, str))
