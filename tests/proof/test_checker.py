import re

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from mprbook.proof import (
    Equal,
    FalseClaim,
    ProofError,
    Refused,
    Undecided,
    agrees,
    cases,
    observe,
    products,
)
from mprbook.proof.signs import Sign
from tests.proof.lemmas import lemma, proved
from tests.proof.second_opinion import verdict

x, y = sp.symbols("x y", real=True)
positive = sp.Symbol("p", positive=True)
TINY = sp.Rational(1, 10**30)

coefficients = st.integers(-2, 2)
linear = st.builds(lambda i, j, k: i + j * x + k * y, coefficients, coefficients, coefficients)
signs = st.builds(Sign, linear.filter(lambda e: e.free_symbols), st.booleans())


@st.composite
def problems(draw):
    """Claims built from their assumptions and then disturbed, so that many are nearly true."""
    known = draw(st.lists(signs, min_size=1, max_size=3))
    pieces = st.sampled_from([sign.quantity for sign in known]) | st.just(sp.Integer(1)) | linear
    total = sum(draw(pieces) * draw(pieces) for _ in range(draw(st.integers(1, 2))))
    total += draw(st.sampled_from([0, 0, TINY, -TINY, -sp.Rational(1, 100)]))
    below = draw(st.sampled_from([1, known[0].quantity, known[0].quantity ** 2]))
    return Sign(sp.expand(total) / below, draw(st.booleans())), tuple(known)


@pytest.mark.slow
def test_no_verdict_disagrees_with_z3(monkeypatch):
    seen, evidence, establish = set(), [], cases.establish
    monkeypatch.setattr(cases, "establish", lambda *a: evidence.extend(establish(*a)) or [])

    @settings(max_examples=150)
    @given(problems())
    def attempt(problem):
        claim, known = problem
        stated = claim.relation(), [sign.relation() for sign in known]
        evidence.clear()
        try:
            proved(*stated)
        except ProofError as error:
            seen.add(type(error))
            assert not isinstance(error, FalseClaim) or verdict(*stated) == "false"
            return
        seen.add("proved")
        assert verdict(*stated) == "true"
        # Each certificate must multiply out to the margin, times a power of the divisor.
        for _, certificate in evidence:
            product = certificate.constant
            for base, power, terms in certificate.factors:
                parts = [k * sp.Mul(*(sign.quantity for sign in used)) for k, used in terms]
                product *= (sum(parts) if terms else base) ** power
            scales = [known[0].quantity ** power for power in range(3)]
            ratios = (sp.cancel(product / (claim.quantity * scale)) for scale in scales)
            assert product == 0 or any(ratio.is_Rational for ratio in ratios)
            seen.add("certified")

    attempt()
    assert seen >= {"proved", "certified", FalseClaim, Refused}


@given(linear, linear, linear)
def test_an_identity_holds_only_with_no_residual(first, second, residual):
    left, right = first * second / (1 + x**2), sp.expand(first * second + residual) / (1 + x**2)
    if residual == 0:
        proved(Equal(left, right))
    else:
        with pytest.raises(FalseClaim, match="is false"):
            proved(Equal(left, right))


@pytest.mark.parametrize(
    ("claim", "assumed", "error", "message"),
    [
        (x * y > 0, [x > 0, y >= 0], FalseClaim, "false at .*y = 0"),
        (x**2 > 0, [], FalseClaim, "false at x = 0"),
        (x < 1000, [x > 0], FalseClaim, "false at x = "),
        (x - TINY >= 0, [x >= 0], FalseClaim, "false at x = 0"),
        (sp.Lt(2, 1, evaluate=False), [], FalseClaim, "1 > 2 is false"),
        ((3 * x - 1) ** 2 >= TINY, [], Undecided, "neither"),
        ((x**2 - 1) / (x - 1) >= 0, [x >= 0], Undecided, "denominator x - 1"),
        (sp.sqrt(x) >= 1, [x >= 1], Refused, "beyond the checker"),
        (x > 5, [x > 1, x < 0], Refused, "contradictory"),
        (x > 5, [x > y, y >= x], Refused, "contradictory"),
        (x > 0, [x > 1, y**2 + TINY <= y * y * TINY], Refused, "contradictory"),
        (x > 0, [x > 1, positive < 0], Refused, "contradictory"),
        (x > 0, [x > 1, positive + y < 0, y > 0], Refused, "contradictory"),
        (x > 0.5, [x > 1], Refused, "float 0.5"),
        (x > 0, [x > 0.5], Refused, "float 0.5"),
        (x**2 > 0, [x != 0], Refused, "Python bool"),
        (sp.Symbol("x") >= 0, [x >= 0], Refused, "two different symbols are named x"),
        (sp.Symbol("n", nonzero=True) > 1, [], Refused, "restricted type"),
        (sp.true, [], Refused, "before it could be shown"),
        (["x > 0"], [], Refused, "not a SymPy expression"),
        (sp.Symbol("n", integer=True) > 1, [], Refused, "restricted type"),
    ],
)
def test_an_inequality_that_is_not_proved_raises(claim, assumed, error, message):
    with pytest.raises(error, match=message):
        proved(claim, assumed)


@pytest.mark.parametrize(
    ("left", "right", "error", "message"),
    [
        ([x, y], [x, x], FalseClaim, "y = x is false"),
        (x, x + TINY, FalseClaim, "is false"),
        (sp.sqrt(x**2), x, FalseClaim, "false at x = -"),
        (x / 2, 0.5 * x, Refused, "float"),
        ([x, y], x, Refused, "shapes"),
        ([], [], Refused, "shapes"),
        ([[x, y], [1]], [[x], [y, 1]], Refused, "must be a number"),
        (sp.Symbol("x"), x, Refused, "two different symbols"),
        (x / 0, x / 0, Refused, "undefined"),
        (1 / ((x + 1) ** 2 - x**2 - 2 * x - 1), 1, Undecided, "denominator"),
        (x > 0, x > 0, Refused, "not an expression"),
    ],
)
def test_an_identity_that_is_not_proved_raises(left, right, error, message):
    with pytest.raises(error, match=message):
        proved(Equal(left, right))


def test_a_wrong_proposal_from_the_linear_program_proves_nothing(monkeypatch):
    monkeypatch.setattr(products, "_propose", lambda target, found, strict: [1.0] * len(found))
    with pytest.raises(FalseClaim):
        proved(x - y >= 0, [x >= 0, y >= 0])


@pytest.mark.parametrize(
    ("claim", "assumed", "expected"),
    [
        (x * y < 1, [x >= 0, x <= 1, y >= 0, y < 1], r"(1 - y) + y\, (1 - x) > 0"),
        (x * y >= 0, [x <= 0, y <= 0], r"(- x) \, (- y) \ge 0"),
        ((x - 1) ** 3 < 0, [x < 0], "[1 + (- x)\\bigr]^{3} > 0"),
        (6 * x + y >= 0, [2 * x >= 0, y >= 0], r"3\, (2 x)"),
        (x**2 * y**2 + positive >= 1, [x * y >= 1], "(x y - 1)^{2}"),
        (x**2 - 2 * x * y + y**2 > -1, [sp.Ge((x - y) ** 2, 0, evaluate=False)], "((x - y)^{2})"),
        (x > 0, x >= 10**4, "10000 + (x - 10000)"),
    ],
)
def test_a_step_is_displayed_with_its_certificate(claim, assumed, expected, shown):
    lemma(Equal(x + y, y + x), assumed).show(claim)
    markup = r"\\left|\\right|\\displaystyle|\{\}|[$ ]"
    assert re.sub(markup, "", expected) in re.sub(markup, "", shown[-1])


def test_numerical_checks_can_fail():
    agrees("square", x**2, lambda at: at[x] ** 2, [x >= 0])
    for function in (
        lambda at: at[x] ** 2 + 1e-7,
        lambda at: min(at[x], 1) ** 2,
        lambda at: float("nan"),
        lambda at: [at[x] ** 2] * 2,
    ):
        with pytest.raises(FalseClaim, match="the code gives"):
            agrees("square", x**2, function, [x >= 0])
    with pytest.raises(Undecided):
        agrees("square", x**2, lambda at: 0, [x > 0, x < 0])
    with pytest.raises(FalseClaim, match=r"index \[1\]"):
        observe("all", [True, False])
    for condition in ([], 0.3, None):
        with pytest.raises(Refused):
            observe("all", condition)
