"""Claims that look true to a prover and false to a reader. Neither prover may pass them."""

import pytest
import sympy as sp

from mprbook.proof import (
    Claim,
    Either,
    Equal,
    ForAll,
    If,
    Not,
    Numbered,
    Refused,
    Theorem,
    Undecided,
    cases,
    define,
    logic,
    names,
    theorem,
    unfold,
)
from mprbook.quantities import CONSTANTS, CURVE, IN_ALPHA_BETA, E, unit
from mprbook.symbols import SOURCE, alpha, lam, q
from tests.proof.lemmas import proved
from tests.proof.second_opinion import objections
from tools.second_prover.sense import makes_sense

a, t, x, y, M = sp.symbols("a t x y M", real=True)
pole = define("f", 1 / x, x)
area = define("I", sp.Integral(sp.exp(-a * t), (t, 0, sp.oo)))
limit = define("L", sp.Limit(x / (a * x + x**2), x, 0))
dy_dx = define("y'", sp.Derivative(y, x))


@pytest.fixture
def credulous(monkeypatch):
    monkeypatch.setattr(cases, "establish", lambda *_: [])
    monkeypatch.setattr(theorem, "require_untied", lambda *_: None)


TIED = [
    (Equal(define("S", sp.Derivative(E(q), alpha)), 0), [SOURCE, CONSTANTS, unit(q)]),
    (Equal(dy_dx, 0), Equal(y, x**2)),
    (Equal(dy_dx, 0), [Equal(y, t**2), Equal(t, x)]),
    (Claim(Equal(dy_dx, 0), given=Equal(x + y, 1)), []),
    (If(Equal(y, x**2), Equal(dy_dx, 0)), []),
    (Equal(2 * define("S", dy_dx), 0), Either(Equal(y, x), Equal(y, -x))),
    (Equal(define("S", sp.Limit(y, x, 0)), y), Equal(y, x**2)),
    (Equal(define("S", sp.Integral(y, (x, 0, 1))), y), Equal(y, x**2)),
]


@pytest.mark.parametrize(("claim", "given"), TIED, ids=range(len(TIED)))
def test_an_operation_may_not_ignore_an_equation(claim, given, request):
    with pytest.raises(Refused, match=r"ties the two.*put its formula into"):
        proved(claim, given)
    request.getfixturevalue("credulous")
    (verdict,) = objections(proved(claim, given))
    assert verdict.is_refuted and "an equation ties" in verdict.reason


def test_what_that_refusal_advises_is_accepted():
    slope = define("E'", sp.Derivative(E(q), q), q)
    in_alpha = define("S", sp.Derivative(unfold(E(0)).subs(IN_ALPHA_BETA), alpha))
    vertex = define("g'", sp.Derivative(x**2 - 2 * a * x, x), x)
    for claim, given in [
        (slope(x) < 0, [CURVE, unit(x), Equal(x, lam)]),
        (slope(q) < 0, [CURVE, Equal(q, 1)]),
        (Equal(vertex(x), 2 * (x - a)), Equal(vertex(x), 0)),
        (Either(Equal(in_alpha, 0), in_alpha**2 > 0), SOURCE),
    ]:
        assert objections(proved(claim, given)) == []


UNDEFINED = [  # a claim, its witnesses, where it has no meaning, and where it has one
    (Claim(area < M, exists=M), [area + 1], a < 0, a > 0),
    (Claim(M - area > 0, exists=M), [area + 1], a < 0, a > 0),
    (Claim(Equal(y, limit), exists=y), [limit], Equal(a, 0), sp.Ne(a, 0)),
    (Claim(pole(y) - pole(x) >= 0, exists=y), [x], Equal(x, 0), x > 0),
    (pole(x) ** 2 + 1 > pole(x), [], Equal(x, 0), pole(x) > 0),
    (Either(pole(x) > 0, pole(x) <= 0), [], x >= 0, Either(x > 1, x < -1)),
]


@pytest.mark.parametrize(("claim", "witness", "bad", "good"), UNDEFINED, ids=range(len(UNDEFINED)))
def test_a_quantity_must_have_a_value(claim, witness, bad, good, request):
    with pytest.raises(Undecided, match=r"could not be shown to .* or assume it"):
        proved(claim, bad, *witness)
    proved(claim, good, *witness)
    request.getfixturevalue("credulous")
    assert objections(proved(claim, bad, *witness))


p, r = sp.symbols("p r", positive=True)
PARTIAL = {  # a claim with no value for some real x, and its witnesses
    "in a limit": lambda: (Equal(define("f", sp.Limit(t * sp.log(x), t, 0), x)(0), 0),),
    "in an integral": lambda: (Equal(define("f", sp.Integral(t * sp.log(x), (t, -1, 1))), 0),),
    "in a derivative": lambda: (Equal(define("f", sp.Derivative(t + sp.log(x), t), x)(0), 1),),
    "a root in a derivative": lambda: (Equal(define("f", sp.Derivative(t + sp.sqrt(x), t)), 1),),
    "logarithms": lambda: (Equal(define("f", sp.log(p) - sp.log(r), p, r)(x, x), 0),),
    "roots": lambda: (Equal(define("f", sp.sqrt(p) - sp.sqrt(r), p, r)(x, x), 0),),
    "a power": lambda: (Equal(define("f", p**a * r, p, a, r)(x, -1, x), 1),),
    "a condition": lambda: (define("C", [sp.log(p) - sp.log(r) + 1 > 0], p, r)(x, x),),
    "a witness": lambda: (Claim(y**2 + 1 > y, exists=y), sp.Piecewise((x, x > 0))),
    "a pole": lambda: (Claim(y**2 + 1 > y, exists=y), sp.tan(x)),
}


@pytest.mark.parametrize("case", PARTIAL)
def test_only_forms_whose_domain_is_tracked_are_admitted(case, monkeypatch, request):
    def attempt():
        claim, *witness = PARTIAL[case]()
        return proved(claim, [], *witness)

    with pytest.raises(Refused, match="is beyond the checker, which takes only"):
        attempt()
    request.getfixturevalue("credulous")
    for module in (names, logic):
        monkeypatch.setattr(module, "require_admitted", lambda *_, **__: None)
    assert objections(attempt())


@pytest.mark.parametrize(
    ("operation", "value"),
    [
        (lambda part: sp.Limit(t * part, t, 0), 0),
        (lambda part: sp.Integral(t * part, (t, -1, 1)), 0),
        (lambda part: sp.Derivative(t + part, t), 1),
    ],
    ids=["limit", "integral", "derivative"],
)
@pytest.mark.parametrize("part", [1 / x, sp.exp(1 / x), sp.Max(0, 1 / x), pole(x)], ids=str)
def test_a_divisor_that_an_operation_cancels_is_still_checked(operation, value, part, request):
    claim = Equal(define("g", operation(part), x)(y), value)
    proved(claim, y > 0)
    with pytest.raises(Undecided, match="denominator y"):
        proved(claim, y >= 0)
    request.getfixturevalue("credulous")
    assert objections(proved(claim, y >= 0))


def test_a_denial_prints_all_that_it_denies(capsys):
    with pytest.raises(Refused, match="Not takes one part"):
        Not(x > 0, x < 0)
    proved(Not([x > 0, x < 0]))
    assert "✓ ~All(x > 0, x < 0)" in capsys.readouterr().out


def test_it_needs_one_only_in_the_option_that_holds():
    assert objections(proved(Either(Equal(x, 0), pole(x) ** 2 + 1 > pole(x)))) == []


@pytest.mark.parametrize(
    "claim",
    [
        define("C", [pole(x) - pole(y) >= 0], x, y)(x, x),
        define("C", [y * pole(x) >= 0], x, y)(x, 0),
        define("C", [t - y >= 0], t, y)(pole(x), pole(x)),
        Equal(define("P", (pole(x) - pole(y), 1), x, y)(x, x), (0, 1)),
        Equal(define("g", pole(x) - pole(y), x, y)(x, x), 0),
    ],
    ids=str,
)
def test_a_quantity_with_no_value_cannot_cancel_inside_a_name(claim):
    with pytest.raises((Refused, Undecided), match=r"x (may be zero|could not be shown)"):
        proved(claim, Equal(x, 0))


def test_one_that_has_a_value_can():
    difference = define("g", pole(x) - pole(y), x, y)
    level = define("C", [pole(x) - pole(y) >= 0], x, y)
    assert objections(proved([Equal(difference(x, x), 0), level(2, 2)], x > 0)) == []


def test_no_step_takes_in_a_quantity_with_no_value():
    square = proved(y**2 + 1 > y)
    result = Theorem("B", "A test", "{it}.", given=a < 0, uses="Lemma A", it=area**2 + 1 > area)
    for step in (
        lambda: result.let(y, area),
        lambda: result.have(area**2 + 1 > area),
        lambda: result.use(square["it"], {y: area}),
    ):
        with pytest.raises(Undecided, match="could not be shown to be positive"):
            step()


@pytest.mark.parametrize(
    "formula",
    [
        Equal(x, 1),
        Either(x > 1, x < 0),
        Numbered(1, x > 1),
        ForAll(y, [], y**2 >= x),
        define("C", [x > 1]),
    ],
    ids=str,
)
def test_python_cannot_drop_a_side_of_a_formula(formula):
    with pytest.raises(Refused, match=r"write Either\(p, q\)"):
        _ = formula or Equal(x, -1)
    assert logic.normal(logic.formula_of(formula | Equal(x, -1))) != logic.normal(formula)


row, column = define("r", sp.Matrix([[x, y]])), define("c", sp.Matrix([x, y]))
A, B = define("A", sp.Matrix([[0, 1], [0, 0]])), define("B", sp.Matrix([[0, 0], [1, 0]]))
MISSHAPEN = [
    (Equal(sp.Matrix([[x, y]]), sp.Matrix([x, y])), "transpose"),
    (Equal(row, column), "transpose"),
    (Equal(row - column, (0, 0)), "transpose"),
    (Equal(A * B - B * A, sp.zeros(2)), "unfold them"),
    (Equal((2 * A) * B, B * (2 * A)), "unfold them"),
]


@pytest.mark.parametrize(("claim", "advice"), MISSHAPEN, ids=str)
def test_matrices_keep_their_shapes_and_their_order(claim, advice):
    with pytest.raises(Refused, match=advice):
        proved(claim)
    unchecked = object.__new__(Claim)
    unchecked.conclusion, unchecked.given = claim, logic.All()
    assert makes_sense(unchecked, logic.All()).is_refuted


def test_a_named_matrix_is_no_number_to_a_plain_one():
    for product in (lambda: A * sp.eye(2), lambda: sp.eye(2) * A):
        with pytest.raises(Refused, match="unfold A first"):
            product()
    sums = [
        Equal(row, (x, y)),
        Equal(column, (x, y)),
        Equal(x * A + B, sp.Matrix([[0, x], [1, 0]])),
    ]
    assert objections(proved(sums)) == []


@pytest.mark.parametrize(
    "endless",
    [sp.Sum(sp.S.Half**t, (t, 0, sp.oo)), sp.Limit(x / (1 + x), x, sp.oo)],
    ids=str,
)
def test_what_converges_is_not_called_infinite(endless):
    for attempt in (lambda: define("S", endless), lambda: Equal(endless, 1)):
        with pytest.raises(Refused, match=r"is beyond the checker.*argue"):
            attempt()


def test_a_box_shows_what_a_witness_may_depend_on(shown):
    proved(Claim(area < M, exists=M), a > 0, area + 1)
    assert "for each choice of $a$ there is a $M$ such that" in shown[0]
