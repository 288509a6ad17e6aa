"""Break the checker so that a false proof passes, and see that the second prover refutes it."""

import os
import subprocess
import sys
from pathlib import Path
from traceback import walk_stack

import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from mprbook.proof import (
    Case,
    Claim,
    Either,
    Equal,
    ForAll,
    If,
    Iff,
    Not,
    ProofError,
    Theorem,
    cases,
    cite,
    define,
    entail,
)
from tests.proof.second_opinion import objections
from tools.pages import ROOT
from tools.second_prover import decide
from tools.second_prover.decide import CONFIRMED, follows
from tools.second_prover.translate import formula

# No other test has these symbols, so none meets what a broken checker leaves in its caches.
x, y, z, w = sp.symbols("xi upsilon zeta omega", real=True)
UNIT = [x >= 0, x <= 1]


def lemma(claim, given=UNIT, name="Lemma A", **more):
    return Theorem(name, "A test", "Then {it}.", given=given, it=claim, **more)


def refutation(theorem, *others):
    theorem.qed()
    (verdict,) = objections(theorem, *others)
    assert verdict.is_refuted
    return verdict.reason


def decided(goal, *known):
    return follows(formula(goal), [formula(known)])


@pytest.fixture
def credulous(monkeypatch):
    """A checker that finds a proof of anything."""
    monkeypatch.setattr(cases, "establish", lambda *_: [])


def sound_proof():
    """A proof with every kind of step."""
    f = define("f", x / (1 + x), x)
    half = lemma(Claim([Equal(2 * y, x), y >= 0], exists=y), name="Lemma B")
    half.prove("it", x / 2)
    bounded = ForAll(y, [y >= 0, y <= 1], f(y) <= w)
    theorem = lemma(w > 0, [*UNIT, bounded], uses=["Lemma B"])
    theorem.use(half["it"])
    theorem.use(cite("Lemma B", y >= 0, UNIT, exists=y), {y: sp.Symbol("eta_0", real=True)})
    theorem.fraction(z, y, x)
    theorem.let(sp.Symbol("eta_1", real=True), 1 / (1 + z))
    at_one = theorem.use(bounded, {y: 1})
    for side in (2 * x <= 1, 2 * x > 1):
        case = theorem.case(side)
        case.prove("it", by=case.have(2 * w >= 1, by=at_one))
    theorem.qed()
    return theorem, half


def test_a_sound_proof_is_confirmed():
    theorem, half = sound_proof()
    assert {step.kind for step in theorem.journal} >= {"case", "fact", "use", "let", "fraction"}
    assert objections(theorem, half) == objections(half) == []


def test_the_replay_runs_none_of_the_checkers_reasoning():
    theorem, half = sound_proof()
    called = set()

    def note(frame, *_):
        # Each finding carries its step as text, and printing decides nothing.
        callers = (each.f_code.co_name for each, _ in walk_stack(frame))
        if "mprbook" in Path(frame.f_code.co_filename).parts and "__str__" not in callers:
            called.add(frame.f_code.co_name)

    sys.setprofile(note)
    try:
        objections(theorem, half)
    finally:
        sys.setprofile(None)
    assert called <= {"definition", "_hashable_content"}


def test_a_sign_test_that_takes_zero_for_positive(monkeypatch):
    real = entail.certify
    monkeypatch.setattr(entail, "certify", lambda f, known, _, *more: real(f, known, False, *more))
    theorem = lemma(x**2 < x, [x > 0, x <= 1])
    theorem.prove("it")
    assert refutation(theorem) == "it fails at xi = 1"


def test_facts_that_leak_out_of_their_case(monkeypatch):
    def leaking_proof():
        theorem = lemma(4 * x >= 1)
        theorem.case(2 * x >= 1).have(3 * x >= 1)
        theorem.prove("it")
        return theorem

    with pytest.raises(ProofError):
        leaking_proof()
    real = Case._known
    monkeypatch.setattr(
        Case, "_known", lambda case: (*real(case), *(f for c in case._children for f in c._facts))
    )
    assert refutation(leaking_proof()).startswith("it fails at xi = ")


@pytest.mark.parametrize("nested", [False, True])
def test_a_missing_case_that_goes_unnoticed(monkeypatch, nested):
    monkeypatch.setattr(Case, "_require_covered", lambda *_: None)
    theorem = lemma((2 * x - 1) ** 2 > 0)
    theorem.case(2 * x < 1).prove("it")
    (theorem.case(2 * x >= 1) if nested else theorem).case(2 * x > 1).prove("it")
    assert refutation(theorem) == "some case must apply: it fails at xi = 1/2"


def test_a_fact_named_in_by_that_is_not_available(credulous):
    theorem = lemma(x + 1 > 0)
    theorem.prove("it", by=x > 0)
    assert refutation(theorem) == "a fact named in `by`: it fails at xi = 0"


def test_a_wrong_witness(credulous):
    theorem = lemma(Claim(y > x, exists=y))
    theorem.prove("it", 1)
    assert refutation(theorem) == "it fails at xi = 1"


def test_a_witness_whose_divisor_cancels(credulous):
    theorem = lemma(Claim(Equal(x * y, 1), exists=y))
    theorem.prove("it", 1 / x)
    assert refutation(theorem) == "it fails at xi = 0"


def test_a_divisor_inside_a_name(credulous):
    theorem = lemma(define("f", 1 / (1 - x) ** 2, x)(x) >= 0)
    theorem.prove("it")
    assert refutation(theorem) == "it fails at xi = 1"


def test_a_new_symbol_whose_value_divides_by_zero(credulous):
    theorem = lemma(x <= 2)
    theorem.let(y, 1 / x)
    theorem.prove("it")
    assert refutation(theorem) == "it fails at xi = 0"


def test_a_fraction_of_too_small_a_whole(credulous):
    theorem = lemma(2 * x <= 1)
    theorem.fraction(y, 2 * x, 1)
    theorem.prove("it")
    assert refutation(theorem).startswith("it fails at xi = ")


def test_a_claim_used_outside_its_conditions(credulous):
    source = lemma(x**2 <= x, name="Lemma B")
    source.prove("it")
    theorem = lemma(4 * x**2 <= 2 * x, uses=["Lemma B"])
    theorem.prove("it", by=theorem.use(source["it"], {x: 2 * x}))
    assert refutation(theorem, source).startswith("a condition of what it uses: it fails")


def test_a_claim_used_outside_the_sign_that_its_symbol_declares(credulous):
    size = sp.Symbol("varsigma", positive=True)
    source = lemma(size + x > 0, name="Lemma B")
    source.prove("it")
    theorem = lemma(2 * x > 0, uses=["Lemma B"])
    theorem.prove("it", by=theorem.use(source["it"], {size: x}))
    assert refutation(theorem, source) == "a condition of what it uses: it fails at xi = 0"


def test_a_claim_used_to_prove_itself(monkeypatch):
    monkeypatch.setattr(Theorem, "_require_closed", lambda *_: None)
    theorem = lemma(x > 0)
    theorem.use(theorem["it"])
    theorem.prove("it")
    assert refutation(theorem).startswith("the claim that it uses")


def test_a_for_all_from_another_case(monkeypatch):
    rule, real = ForAll(y, y > 1, y > 2 - x), Case._known
    theorem = lemma(2 * x > 1)
    theorem.case(rule)
    monkeypatch.setattr(Case, "_known", lambda case: (*real(case), rule))
    theorem.use(rule, {y: sp.Rational(3, 2)})
    theorem.prove("it")
    assert refutation(theorem) == 'this "for all" is not assumed here'


@pytest.mark.parametrize("stated_in", ["the statement", "a case within", "its own value"])
def test_a_symbol_that_is_not_new(monkeypatch, credulous, stated_in):
    monkeypatch.setattr(Case, "_introduce", lambda *_: None)
    theorem = lemma(y <= 2 if stated_in == "the statement" else x <= 2)
    if stated_in == "a case within":
        theorem.case(x > 0).let(y, 0)
    theorem.let(y, y + 1 if stated_in == "its own value" else 1)
    theorem.prove("it")
    assert refutation(theorem) == "upsilon is not a new symbol"


@pytest.mark.parametrize(
    "citation",
    [
        cite("Lemma B", x**2 < x, UNIT),
        cite("Lemma B", x**2 <= x, x >= 0),
        cite("Lemma C", x**2 <= x, UNIT),
    ],
    ids=["concludes more", "assumes less", "no such result"],
)
def test_a_citation_that_was_made_up(citation):
    source = lemma(x**2 <= x, name="Lemma B")
    source.prove("it")
    theorem = lemma(x**2 <= x + 1, uses=[citation.result])
    theorem.use(citation)
    theorem.prove("it")
    assert refutation(theorem, source) == f"{citation.result} makes no such claim"


@pytest.mark.parametrize(
    ("claim", "holds"),
    [
        (Either(Equal(x, 0), 1 / x**2 > 0), True),
        (If(x > 0, 1 / x > 0), True),
        (Either(1 / x > 0, 1 / x <= 0), False),
        (Not(1 / x**2 < 0), False),
        (Iff(x > 0, x**3 > 0), True),
        (Iff(x > 0, x**2 > 0), False),
        (Iff(x**2 > 0, x > 0), False),
    ],
    ids=str,
)
def test_logic_where_a_divisor_may_be_zero(claim, holds):
    verdict = decided(claim)
    assert verdict is CONFIRMED if holds else verdict.is_refuted


def test_equal_arguments_give_equal_values():
    f = define("f", sp.exp(x**2), x)
    assert decided(Equal(f(x), f(y)), Equal(x, y)) is CONFIRMED
    assert decided(Equal(f(x), f(y)), x <= y) is not CONFIRMED


def test_exponentials_multiply_and_are_positive():
    product = sp.exp(x / 2 - y) * sp.exp(2 * y)
    assert decided([product > 0, Equal(product, sp.exp(x / 2 + y))]) is CONFIRMED
    assert decided(Equal(product, sp.exp(x + y))) is not CONFIRMED
    assert decided(Equal(product, sp.exp(x / 2 - y))) is not CONFIRMED


def test_a_true_step_beyond_z3_is_neither_confirmed_nor_refuted():
    limit = define("L", sp.Limit(x / (1 + x), x, 0))
    for claim, unknown in ((sp.exp(x) >= 1 + x, "exp"), (Equal(limit, 0), "Limit")):
        verdict = decided(claim)
        assert not verdict.is_refuted
        assert f"does not know the value of {unknown}" in verdict.reason


def test_a_step_beyond_the_limit_of_effort_is_not_confirmed(monkeypatch):
    monkeypatch.setattr(decide, "EFFORTS", (1,))
    assert decided(x**4 + y**4 + 2 >= 4 * x * y) == (False, "Z3 reached its limit of effort")


STOPPED_AT_MANY_POINTS = """
import sympy as sp
from tools.second_prover.decide import _ask
from tools.second_prover.translate import formula

a, b, c, d = sp.symbols("a b c d", real=True)
question = formula(sp.Ne(a * b * c**3 * ((1 - b + b * d) ** 3 - c**3), 0))
print(*sorted({str(_ask(question, False, effort)[0]) for effort in range(100, 20_000, 50)}))
"""


def test_z3_survives_running_out_of_effort_while_it_factors():
    spoiled = {**os.environ, "MALLOC_PERTURB_": "165"}  # glibc then overwrites what is freed
    command = [sys.executable, "-c", STOPPED_AT_MANY_POINTS]
    done = subprocess.run(command, cwd=ROOT, env=spoiled, capture_output=True, text=True)
    assert (done.returncode, done.stdout.split()) == (0, ["sat", "unknown"]), done.stderr


def _combined(parts):
    pairs = st.tuples(parts, parts)
    return st.one_of(
        pairs.map(lambda pair: pair[0] + pair[1]),
        pairs.map(lambda pair: pair[0] * pair[1]),
        pairs.map(lambda pair: (pair[0] - 2) / (pair[1] - 3)),
        parts.map(lambda part: part**2),
    )


rational_functions = st.recursive(
    st.sampled_from([x, y, sp.Rational(-2, 7)]), _combined, max_leaves=5
)
values = st.integers(-9, 9).map(lambda n: sp.Rational(n, 2))


@settings(max_examples=12)
@given(rational_functions, rational_functions, values, values)
def test_values_and_derivatives_agree_with_sympy(first, second, at_x, at_y):
    point = {x: at_x, y: at_y}
    below = (each.base for each in sp.Tuple(first, second).atoms(sp.Pow) if each.exp < 0)
    assume(all(each.subs(point).is_nonzero for each in below))
    here = Equal((x, y), (at_x, at_y))
    slope = define("g", sp.Derivative(define("f", first, x)(x), x), x)
    pairs = [(slope(x), first.diff(x)), (first / 3, first / 3)]
    pairs += [(f(first, second, evaluate=False),) * 2 for f in (sp.Max, sp.Min)]
    for written, plain in [*pairs, (sp.Abs(second, evaluate=False),) * 2]:
        value = plain.subs(point)
        near = [sp.Lt(value - 1, written, evaluate=False), Equal(written, value)]
        assert decided(near, here) is CONFIRMED
        assert decided(sp.Gt(written, value, evaluate=False), here).is_refuted
