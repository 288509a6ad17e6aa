"""What a Theorem refuses, and that its box is its statement."""

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from mprbook.proof import (
    AtMost,
    Claim,
    Either,
    Equal,
    FalseClaim,
    ForAll,
    If,
    Iff,
    Not,
    Numbered,
    OpenClaim,
    ProofError,
    Refused,
    Theorem,
    Undecided,
    cite,
    define,
    unfold,
)
from tests.proof.second_opinion import verdict

x, y, z, w = sp.symbols("x y z w", real=True)
pair = sp.symbols("x_1:3", real=True)


def lemma(claim, given=(x >= 0, x <= 1), **more):
    return Theorem("Lemma A", "A test", "Then {it}.", given=given, it=claim, **more)


def test_the_box_shows_hypotheses_claims_numbers_and_definitions(shown):
    f = define("f", x * (1 - x), x)
    lemma(Claim(Numbered(7, f(x) < y), given=x > w, exists=y))
    for part in (
        r"0 \le x \le 1",
        "if $x > w,$",
        "there is a $y$ such that",
        "f(x) < y",
        "(7)",
        "1 - x",
    ):
        assert part in shown[0]


def test_a_name_is_spelled_out_once_a_hidden_parameter_changes():
    f = define("f", x + w, x)
    assert sp.latex(f(y)) == "f(y)"
    assert "f(" not in sp.latex(f(y).subs(w, 2)).replace(r"\left(", "")


def test_a_certificate_that_only_repeats_its_claim_is_not_shown(shown):
    result = lemma(x**2 <= x)
    result.show(2 * x >= 0)
    result.show(x**2 <= 1)
    assert ["=" in text.replace("class=", "") for text in shown[1:]] == [False, True]


def test_a_step_is_printed_with_the_conditions_that_it_needs(shown):
    result = lemma(Claim(Equal(x * y, x), given=Equal(y, 1)))
    inner = result.case(x > w).case(w > z)
    inner.have(x > z)
    inner.show(x > z)
    result.prove("it")
    result.derive("it", x)
    assert all("x > w" in text and "w > z" in text for text in shown[1:3])
    assert all("y = 1" in text for text in shown[3:])
    result.let(n := sp.Symbol("n", real=True), 2 * x)
    result.have(n >= 0)
    assert "$n$ as chosen above" in shown[-1]


def test_a_steps_own_name_is_spelled_out_unless_it_prints_as_its_meaning(shown):
    result = lemma(x**2 <= x)
    result.have(define("g", x + w**2).subs(w, 1) > 0)
    result.have(define("k", x + 2) > 0)
    assert [("g =" in text, "k =" in text) for text in shown[1:]] == [(0, 0), (0, 1), (0, 0)]


def test_a_certificate_from_one_case_of_the_search_is_not_shown(shown):
    lemma(x**2 <= x).show(Either(y * (1 + x) >= 0, -y * (1 + x) >= 0))
    assert shown[-1].count(r"\ge 0") == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"text": "Then {it}, and $x > 2$."}, "types the formula"),
        ({"text": "Then {it} for $1 - x$."}, "types the formula"),
        ({"text": "Then {it}, so x ≥ 2."}, "types the formula"),
        ({"text": r"Then {it}, so $x\le0$."}, "types the formula"),
        ({"text": r"Then {it}, so $$x \leqslant 0$$"}, "types the formula"),
        ({"more": "Also $1 = 2$\n"}, "types the formula"),
        ({"text": "Then {it} }"}, "brace"),
        ({"text": "Nothing."}, "does not show the claim 'it'"),
        ({"text": "{it} and {that}."}, "no claim has that name"),
        ({"given": [x < 0, x > 0]}, "contradictory"),
        ({"it": Claim(x > 1, given=[x < 0, x > 0])}, "contradictory"),
        ({"given": [x**2 >= x]}, "circular statement"),
        (
            {"given": [y > 0], "it": Claim(x < y, exists=y)},
            "both a hypothesis and claimed to exist",
        ),
        ({"it": define("f", x) > define("f", x - 1)}, "two different things are named f"),
    ],
)
def test_a_misleading_statement_is_refused(options, message):
    with pytest.raises(Refused, match=message):
        Theorem("Lemma A", "A test", **{"text": "Then {it}.", "it": x**2 >= x} | options)


def test_an_open_claim_fails():
    result = lemma(x**2 <= x)
    result.have(Equal(0, 0))
    with pytest.raises(OpenClaim, match='Lemma A, "it": this claim is open'):
        result.qed()


def test_an_assumption_must_follow():
    result = lemma(x >= 1)
    with pytest.raises(Refused, match="the assumption 0 > x does not follow"):
        result.prove("it", by=x < 0)
    with pytest.raises(Refused, match="contradictory"):
        result.case(x < 0)


def test_a_circular_step_fails():
    result = lemma(x**2 <= x)
    with pytest.raises(Refused, match="circular step"):
        result.prove("it", by=x**2 <= x)
    with pytest.raises(Refused, match=r"circular step: .* not closed yet"):
        result.use(result["it"])


def test_cases_must_cover_and_keep_their_facts():
    result = lemma(x**2 + x > -1, given=[])
    result.case(x > 0).prove("it")
    result.case(x < 0).prove("it")
    with pytest.raises(FalseClaim, match=r"missing case: .* at x = 0"):
        result.qed()
    with pytest.raises(FalseClaim, match="missing case"):
        result.use(result["it"])
    result.case(Equal(x, 0)).prove("it")
    result.qed()

    result.case(x > 1).have(x > 0)
    with pytest.raises(FalseClaim):
        result.have(x > 0)


def test_a_claims_own_condition_does_not_leak():
    result = Theorem("Lemma A", "A test", "{one}. {two}.", one=Claim(x > 0, given=x > 1), two=x > 0)
    result.prove("one")
    with pytest.raises(FalseClaim):
        result.prove("two")
    with pytest.raises(FalseClaim):
        result.use(result["one"])
    result.use(result["one"], {x: 2 + y**2})


def test_a_witness_must_work_and_be_defined():
    result = lemma(Claim(Equal(x * y, 1), exists=y))
    with pytest.raises(FalseClaim, match="at x = 0"):
        result.prove("it", 1 / x)
    with pytest.raises(Refused, match="takes 1 witnesses"):
        result.prove("it")


def test_a_new_symbol_must_be_new():
    result = lemma(x <= w, given=[x >= 0, x <= 1])
    result.let(y, x + z)
    result.let(y, x + z)  # a cell that is run again
    result.case(sp.Symbol("v", real=True) > 0)
    for symbol, value in ((x, 0), (w, 1), (y, 0), (z, y), (sp.Symbol("v", real=True), 0)):
        with pytest.raises(Refused, match="already has a meaning"):
            result.let(symbol, value)
    free = sp.Symbol("n", real=True)
    with pytest.raises(Refused, match="already has a meaning"):
        result.let(free, free + 1)
    with pytest.raises(Refused, match="no declared sign"):
        result.let(sp.Symbol("p", positive=True), -1)


def test_what_exists_cannot_take_a_symbol_that_it_depends_on():
    larger = cite("Lemma B", y > x, exists=y)
    result = lemma(x < 0, uses=["Lemma B"])
    with pytest.raises(Refused, match="already has a meaning"):
        result.use(larger, {x: z, y: z})
    with pytest.raises(Refused, match="not listed"):
        lemma(x < 0).use(larger)


def test_a_declared_sign_is_a_condition_of_a_claim():
    p = sp.Symbol("p", positive=True)
    result = lemma(AtMost(0, p), given=[])
    result.prove("it")
    with pytest.raises(FalseClaim):
        result.use(result["it"], {p: -1})


def test_a_for_all_applies_only_where_it_is_assumed():
    bound = ForAll(y, y > 0, w <= y)
    result = lemma(w <= 1, given=[bound])
    for rule, values, message in (
        (bound, {y: -1}, "false"),
        (bound, {w: 5}, "does not range over w"),
        (ForAll(y, y > 0, w >= y), {y: 1}, "not among the assumptions"),
    ):
        with pytest.raises(ProofError, match=message):
            result.use(rule, values)
    result.prove("it", by=[result.use(bound, {y: sp.Rational(1, 2)})])
    with pytest.raises(Refused, match="only be a hypothesis"):
        Claim(bound)


def test_prose_cannot_hide_behind_a_proof_or_support_one():
    result = lemma(x**2 <= x)
    result.argue("it", "plainly so")
    result.prove("it")
    with pytest.raises(Refused, match="both argued and proved"):
        result.qed()
    with pytest.raises(Refused, match="can only be argued"):
        lemma("it is so").prove("it")


small = st.integers(-1, 1)
linear = st.builds(lambda i, j: sp.S(i) + j * x, small, small)


@settings(max_examples=25)
@given(linear, linear)
def test_a_fraction_exists_whenever_it_is_granted(part, whole):
    try:
        fact = lemma(x**2 <= x).fraction(y, part, whole)
    except FalseClaim:
        assert verdict(AtMost(0, part, whole), [x >= 0, x <= 1]) == "false"
    else:
        assert verdict(fact, [x >= 0, x <= 1], exists=[y]) == "true"


swap = define("P", sp.Matrix([[0, 1], [1, 0]]))
g = sp.Symbol("g", positive=True)
east, north = define("e", (1, 0)), define("n", (0, 1))
incomparable = Claim([Not(y <= z), Not(z <= y)], exists=(y, z))
ordered = cite("Lemma B", Either(y <= z, z <= y))
square, cube = define("f", x**2, x), define("f", y**3, y)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (
            lambda: lemma(Claim(Equal(y**2, w), exists=y)).prove("it", sp.sqrt(w)),
            "beyond the checker",
        ),
        (lambda: lemma(Claim(Equal(y**2, -1), exists=y)).prove("it", sp.I), "beyond the checker"),
        (lambda: lemma(x < 2).let(y, sp.log(x)), "beyond the checker"),
        (lambda: define("r", sp.sqrt(x)), "beyond the checker"),
        (lambda: define("S", sp.Sum(x * y, (y, 1, 2)), x), "beyond the checker"),
        (lambda: define("I", sp.Integral(0, (y, 0, sp.oo * x))), "infinite|name of its own"),
        (lambda: Either(), "one part or more"),
        (lambda: define("L", sp.Limit(1 / x, x, 0)), "infinite"),
        (lambda: define("L", sp.Limit(sp.exp(-g / x), x, 0), g), "declares a sign"),
        (lambda: lemma(Equal(swap**2, swap)), "only be scaled and added"),
        (lambda: lemma(Equal(swap + 1, swap)), "only be scaled and added"),
        (lambda: lemma(Equal(swap, (0, 1, 1, 0))), "shapes"),
        (lambda: lemma(define("x", x + 1) > x), "two different things are named x"),
        (lambda: lemma(Claim(sum(pair) > x, exists=pair)), "two different things are named x"),
        (lambda: lemma(incomparable).prove("it", east, north), "stands for one number"),
        (lambda: lemma(x < 2, uses="Lemma B").use(ordered, {y: east, z: north}), "one number"),
        (lambda: lemma(x < 2, uses="Lemma B").use(ordered, {y: (1, 2)}), "differ in length"),
        (lambda: lemma(AtMost(0, define("r", sp.sqrt(g), g)(-1) ** 2)), "beyond the checker"),
        (lambda: lemma(AtMost(0, define("r", sp.sqrt(g)).subs(g, -1) ** 2)), "beyond the checker"),
        (lambda: lemma(Equal(swap * define("Q", sp.diag(1, 0)), swap)), "scaled"),
        (lambda: Theorem("Lemma A", "$x < 0$", "{it}.", it=x < x**2 + 1), "types the formula"),
        (lambda: ForAll(g, [], g > x), "no declared sign"),
        (lambda: Claim(x > y, exists="y"), "must be a real symbol"),
        (lambda: Iff(x > 0, y > 0, z > 0), "two parts"),
        (lambda: Theorem("Lemma A", "A test", "{it:-1}", it=x < x + y), "only the claim's name"),
        (lambda: lemma(square(z) > cube(z)), "two different things are named f"),
        (lambda: lemma(x > 1, [ForAll(pair, [], x > pair[0] ** 2)]), "two different things"),
        (lambda: define("f(#1)", x + y, x, y), "each of its arguments"),
        (lambda: lemma(sp.Symbol("e", extended_positive=True) > x), "restricted type"),
    ],
)
def test_what_could_mislead_is_refused(attempt, message):
    with pytest.raises(Refused, match=message):
        attempt()


same = define("C", Equal(x / y, 1), x, y)
same_or_more = define("M", Either(Equal(x / y, 1), 1 / y > 0), x, y)
slope = define("P", (x / y, 1), x, y)
quotient = define("h", square(x / y), x, y)


@pytest.mark.parametrize(
    "claim",
    [
        same(x, y),
        same_or_more(x, y),
        Equal(slope(x, y), (1, 1)),
        Equal(quotient(x, y), 1),
        Equal(square(x / y), 1),
        Equal(define("Q", (x, x)) / y, (1, 1)),
    ],
    ids=str,
)
def test_a_divisor_cannot_cancel_inside_a_name(claim):
    # At x = 0 no y makes x / y equal to 1.
    with pytest.raises((Refused, Undecided, FalseClaim)):
        lemma(Claim(claim, exists=y)).prove("it", x)


def test_a_name_may_divide_by_what_is_known_not_to_be_zero():
    lemma(Equal(quotient(x, x), 1), given=[x > 0]).prove("it")
    lemma(same(x, y), given=[x > 0, Equal(x, y)]).prove("it")
    lemma(Equal(slope(x, 2 * y), (x / y / 2, 1)), given=[y > 0]).prove("it")


def test_no_condition_or_bracket_is_lost(shown):
    lemma(y > 0, given=[AtMost(0, z, 1), AtMost(0, x, 1, y)])
    lemma(z > 1, given=[x > 0, Iff(y > 0, z > 0)])
    lemma([If(x > 0, y / 2 > 0), z > 0])
    big = {"one": Claim(x > 0, x > 1), "two": Claim(x**2 > 1, x > 1)}
    Theorem("Lemma A", "A test", "{one}. Also {words}, and {two}.", words="it is closed", **big)
    assert r"1 \le y" in shown[0]
    assert "and ($y > 0$ exactly when $z > 0$)" in shown[1]
    assert "(if" in shown[2]
    assert shown[3].count("x > 1") == 2


def test_brackets_keep_a_quantifier_and_an_argument_whole(shown):
    lemma(Claim(Iff(Equal(x * y, 1), Equal(x, 1)), exists=y))
    assert "such that ($" in shown[0]
    square = define("#1^2", x**2, x)
    assert [sp.latex(square(each)) for each in (y, y + 1)] == ["y^2", r"\left(y + 1\right)^2"]


def test_a_name_that_is_defined_again_brings_its_new_origin():
    for origin in (None, "Lemma B"):
        result = lemma(2 * define("f", x + 1, origin=origin) > 2 * x)
    assert result.uses == ["Lemma B"]


def test_a_claim_is_not_called_false_where_a_for_all_may_rule_the_point_out(shown):
    rule = ForAll(y, [], w <= y**2)
    result = lemma(w <= 1, given=[rule])
    assert "for all $y$, $w" in shown[0]
    with pytest.raises(Undecided, match="apply it with use"):
        result.prove("it")
    result.prove("it", by=[result.use(rule, {y: 1})])


def test_an_unknown_function_is_refused():
    with pytest.raises(Refused, match="beyond the checker"):
        lemma(sp.Function("h", real=True)(x) > 0).prove("it")


def test_names_unfold_inside_points_matrices_and_lists():
    column = sp.Matrix([x, y])
    length = define("L", column.T * column)
    assert unfold([x * east + north, length + 1, 3]) == [(x, 1), x**2 + y**2 + 1, 3]
    assert unfold(2 * swap) == sp.Matrix([[0, 2], [2, 0]])
