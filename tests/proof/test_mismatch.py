"""A reader's formula that is not the book's is named calmly. A false claim still raises."""

import pytest
import sympy as sp

from mprbook.proof import Equal, FalseClaim, Refused, agrees, define, observe
from tests.proof.lemmas import lemma, proved
from tests.proof.second_opinion import objections

x = sp.Symbol("x", real=True)
square = define("f", (x + 1) ** 2, x)
EXPANDED = x**2 + 2 * x + 1


def expansion(**more):
    return lemma(Equal(square(x), EXPANDED), **more)


def test_the_books_formula_is_matched_and_proved(capsys):
    result = expansion()
    assert result.match(EXPANDED, square(x)) is EXPANDED
    result.derive("it", x * (x + 2) + 1)
    result.qed()
    assert capsys.readouterr().out.endswith("∎ Proved: Lemma A.\n")
    assert objections(result) == []


@pytest.mark.parametrize(
    ("derived", "finding"),
    [
        (x**2, "no longer give"),
        (EXPANDED + sp.exp(x) - sp.exp(x**2), "could not be shown to give"),
        (EXPANDED / 2.0, "could not be shown to give"),
        (sp.sqrt(x), "could not be shown to give"),
        (sp.Matrix([x, 1]), "could not be shown to give"),
        ([x, 1], "could not be shown to give"),
        (sp.oo, "could not be shown to give"),
        (0, "no longer give"),
    ],
    ids=str,
)
@pytest.mark.parametrize("step", ["match", "derive"])
def test_another_formula_stands_beside_the_books_and_earns_no_mark(step, derived, finding, capsys):
    result = expansion()
    if step == "match":
        assert result.match(derived, EXPANDED) is EXPANDED
        result.prove("it", quiet=True)
    else:
        result.derive("it", derived)
    result.qed()
    _, line, yours, books, verdict = capsys.readouterr().out.splitlines()
    assert finding in line
    assert sp.sympify(yours.removeprefix("  Yours: ")) != EXPANDED and books.endswith(str(EXPANDED))
    assert verdict == "Lemma A is about the book's formulas, and says nothing about yours."


def test_the_other_formula_does_not_become_a_fact():
    result = expansion()
    result.match(x**2, square(x))
    with pytest.raises(FalseClaim):
        result.have(Equal(square(x), x**2))


def test_a_fault_of_the_box_or_the_proof_still_raises():
    for derived in (x**2, EXPANDED):
        with pytest.raises(FalseClaim, match='Lemma A, "it"'):
            lemma(Equal(square(x), x**2)).derive("it", derived)
    with pytest.raises(Refused, match="does not follow"):
        expansion().match(EXPANDED, square(x), by=x > 0)
    with pytest.raises(Refused, match="float"):
        expansion().match(x, x / 2.0)


def test_only_what_rests_on_the_mismatch_loses_its_mark(capsys):
    expansion().match(x, square(x))
    for name, uses in (("B", ["Lemma A"]), ("C", ["B"]), ("D", [])):
        result = expansion(name=name, uses=uses)
        result.prove("it")
        result.qed()
    assert [x for x in capsys.readouterr().out.splitlines() if "Proved" in x] == ["∎ Proved: D."]


def test_numerical_checks_give_way_only_while_the_model_differs(capsys):
    checks = (lambda: observe("So it is.", False), lambda: agrees("f", x, lambda at: 2.0, []))
    expansion().match(x, square(x))
    for check in checks:
        check()
        assert "your" in capsys.readouterr().out.splitlines()[-1]
    proved(Equal(square(x), EXPANDED))  # the reader has put the model back, and run the cells again
    for check in checks:
        with pytest.raises(FalseClaim):
            check()
