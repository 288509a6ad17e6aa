"""A result ends in "Proved" only if it has earned that."""

import mpmath
import pytest
import sympy as sp

from mprbook.proof import (
    Claim,
    Either,
    Equal,
    ForAll,
    If,
    Refused,
    Theorem,
    Undecided,
    calculus,
    cite,
    define,
    unfold,
)
from mprbook.quantities import D, lam, q, unit
from tests.proof.lemmas import lemma

x, y, r, s = sp.symbols("x y r s", real=True)
half, tenth = sp.Rational(1, 2), sp.Rational(1, 10)


@pytest.fixture
def last_line(capsys):
    def finish(result, prove=True):
        if prove:
            result.prove("it")
        result.qed()
        return capsys.readouterr().out.splitlines()[-1]

    return finish


above = ForAll(y, unit(y), y > x)


@pytest.mark.parametrize("hypothesis", [above, define(r"\text{all is above}", [above])], ids=str)
def test_a_for_all_that_nothing_meets_earns_no_tick(hypothesis, last_line):
    result = lemma(x > 5, [hypothesis, unit(x)])
    result.prove("it", by=result.use(above, {y: x}))
    assert last_line(result, prove=False).startswith("✎ Lemma A is not fully checked. No point")


@pytest.mark.parametrize(
    "claim",
    [
        Claim(x < 2, given=above),
        Claim(x < 2, given=Either(above, x < 0)),
        If(x > 1, x > 5),
        define("C", If(x > 1, x > 5)),
        [x < 2, If(x > half, If(x < half, x > 5))],
    ],
)
def test_nor_do_impossible_conditions_of_the_claim_itself(claim, last_line):
    assert "No point is known to meet the conditions of `it`" in last_line(lemma(claim, unit(x)))


@pytest.mark.parametrize(
    "given",
    [[Equal(x * define("i", 1 / x), 1), Equal(x, 0)], [Equal(1 / (1 + 1 / x), 0)]],
    ids=str,
)
def test_a_point_where_a_condition_divides_by_zero_is_no_instance(given):
    with pytest.raises(Refused, match="no point was found"):
        lemma(x > 5, given)


def test_the_checker_finds_an_easy_instance(last_line):
    result = lemma(x < 2, [ForAll(y, unit(y), y**2 >= x**2), unit(x)])
    assert result.instances == {"it": {x: 0}}
    assert last_line(result) == "∎ Proved: Lemma A."


lowest = [ForAll(y, [], (10 * y - 1) ** 2 >= (10 * x - 1) ** 2), unit(x)]


def test_an_author_may_give_a_hard_instance(last_line):
    assert "not fully checked" in last_line(lemma(x < 2, lowest))
    assert last_line(lemma(Claim(x < 2, instance={x: tenth}), lowest)) == "∎ Proved: Lemma A."
    narrow = lemma(Claim(x < 2, instance={x: tenth}), [x >= tenth, x <= tenth])
    narrow.case(y > 0).have(x * y > 0)
    assert last_line(narrow) == "∎ Proved: Lemma A."


def test_an_instance_may_fix_all_that_a_maximum_or_an_integral_depends_on():
    area = define("I", sp.Integral(sp.exp(-r * y), (y, 0, sp.oo)))
    result = lemma(Claim(x > 0, instance={r: 2}), [Equal(x, sp.Max(r, 1)), area < 1])
    assert result.instances == {"it": {r: 2, x: 2}}


@pytest.mark.parametrize(
    ("instance", "message"),
    [
        ({x: half}, 'x = 1/2 is not shown to meet a "for all": .* is false at y = '),
        ({x: 2}, "no point with the values of this instance"),
        ({x: 0.1}, "float"),
        ([x, tenth], "a dict"),
    ],
)
def test_a_wrong_instance_is_refused(instance, message):
    with pytest.raises(Refused, match=message):
        lemma(Claim(x < 2, instance=instance), lowest)


inverse = define("i", 1 / r)
SPECIAL = [  # an operation, its value, where that is right, and a wider range where it is not
    (sp.Limit(q / D(q), q, 0), 0, lam < 1, unit(lam)),
    (sp.Limit((x**2 - r**2) / (x - r) / (x + s), x, r), 2 * r / (r + s), r + s > 0, []),
    (sp.Limit(x + r, x, 0) / r, 1, r > 0, r >= 0),
    (sp.Derivative(x * r * inverse, x), 1, r > 0, r >= 0),
    (sp.Derivative(sp.Limit(q / D(q), q, 0), lam), 0, lam < 1, unit(lam)),
    (sp.Integral(r * sp.exp(-r * x), (x, 0, sp.oo)), 1, r > 0, r >= 0),
    (sp.Integral(r * sp.exp(-r * x), (x, 0, sp.oo)), 1, r > 0, r < 0),
    (sp.Integral(r * sp.exp(r * x), (x, -sp.oo, 0)), 1, r > 0, r < 0),
    (sp.Integral(r * sp.exp(r * x), (x, 0, 1)), sp.exp(r) - 1, r < 0, None),
]


@pytest.mark.parametrize(("operation", "value", "safe", "wider"), SPECIAL, ids=str)
def test_a_value_holds_only_under_its_side_condition(operation, value, safe, wider, last_line):
    claim = Equal(define("L", operation), value)
    assert last_line(lemma(claim, safe)) == "∎ Proved: Lemma A."
    if wider is not None:
        with pytest.raises(Undecided):
            lemma(claim, wider).prove("it")


def test_a_generic_value_neither_refutes_nor_serves_as_a_hypothesis():
    limit = define("L", sp.Limit(q / D(q), q, 0))
    with pytest.raises(Undecided):
        lemma(Equal(limit, 1), Equal(lam, 1)).prove("it")
    with pytest.raises(Undecided):
        lemma(Equal(x, 0), [Equal(limit, x), unit(lam)]).prove("it")
    zero = define("L", 0, lam)(lam)
    assert Claim(Equal(limit, x))._fingerprint() != Claim(Equal(zero, x))._fingerprint()


def test_a_nested_integral_matches_quadrature():
    integrand = x * (x + y) ** 2 * sp.exp(-r * x - y)
    wedge = define("W", sp.Integral(integrand, (x, y / 2, 1 + 2 * y), (y, 1, sp.oo)))
    assert not wedge.definition.trusted
    at = sp.lambdify((x, y), integrand.subs(r, 3), "math")

    def inner(y):
        return mpmath.quad(lambda x: at(x, y), [y / 2, 1 + 2 * y], method="gauss-legendre")

    expected = mpmath.quad(inner, [1, 5, 20], method="gauss-legendre")
    assert float(unfold(wedge).subs(r, 3)) == pytest.approx(float(expected), rel=1e-9)


def test_a_wrong_antiderivative_is_not_used(monkeypatch):
    monkeypatch.setattr(calculus, "_antiderivative", lambda term, x: x)
    found = calculus.work_out(sp.Integral(x, (x, 0, 1)))
    assert (found.value, found.trusted) == (half, True)


@pytest.mark.parametrize(
    ("operation", "value"),
    [
        (sp.Limit((sp.exp(x) - 1) / x, x, 0), 1),
        (sp.Integral(1 / x**2, (x, 1, 2)), half),
        ((sp.Limit(q / D(q), q, 0), 1), (0, 1)),
    ],
    ids=str,
)
def test_what_only_sympy_works_out_lowers_the_mark(operation, value, last_line):
    line = last_line(lemma(Equal(define("L", operation), value)))
    assert line.startswith("✎ Lemma A is not fully checked. SymPy alone worked out $L$")


def test_an_operation_needs_a_name():
    with pytest.raises(Refused, match="give it one with define"):
        Equal(sp.Limit(x, x, 0), 0)


def resting_on(source, name):
    result = lemma(x > x**2 + 1, name=name, uses=[getattr(source, "name", "Theorem 1")])
    result.use(source["it"] if isinstance(source, Theorem) else source)
    return result


def test_prose_reaches_the_last_line_of_all_that_uses_it(last_line):
    argued = lemma(x > x**2 + 1)
    argued.argue("it", "plainly")
    assert last_line(second := resting_on(argued, "B")) == "✎ B rests on the prose in Lemma A."
    assert last_line(resting_on(second, "C")) == "✎ C rests on the prose in Lemma A."


def test_so_does_a_citation(last_line):
    first = resting_on(cite("Theorem 1", x > x**2 + 1), "B")
    assert last_line(first).startswith("B follows from what is cited of Theorem 1.")
    assert last_line(resting_on(first, "C")).startswith("C follows from what is cited of Theorem 1")


def test_so_does_a_gap(last_line):
    first = lemma(If([x < 0, x > 0], x > 5))
    first.prove("it")
    second = lemma(x**2 + 1 > x, name="B", uses=["Lemma A"])
    second.use(first["it"])
    assert last_line(second) == "✎ B rests on what is not checked in Lemma A."
