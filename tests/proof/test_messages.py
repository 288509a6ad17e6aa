"""A check that fails says what to do, and does so at once."""

import pytest
import sympy as sp

from mprbook.proof import Equal, FalseClaim, Refused, Undecided, define
from mprbook.quantities import CONSTANTS, CURVE, E, unit
from mprbook.symbols import SOURCE, alpha, beta, q, x, y
from tests.proof.lemmas import proved

at_zero = Equal(E(0), 2 * alpha * beta / (alpha + beta) ** 2)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([SOURCE], "Nothing is assumed about K or lambda.* add CONSTANTS"),
        ([SOURCE, CURVE], r"\d\. To tie K and lambda to alpha and beta, add CONSTANTS"),
    ],
)
def test_a_forgotten_hypothesis_is_suggested(given, message):
    with pytest.raises(FalseClaim, match=message):
        proved(at_zero, given)
    proved(at_zero, [given, CONSTANTS])


@pytest.mark.parametrize("given", [CURVE, [SOURCE, CONSTANTS]])
def test_a_claim_that_is_just_false_gets_no_such_advice(given):
    with pytest.raises(FalseClaim, match=r"is false at [^.]*$"):
        proved(E(q) < 0, [given, unit(q)])


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        ((3 * x - 1) ** 2 > 0, "neither .*with have, .*by=, or split by case"),
        (Equal(define("r", 1 / x) * x, 1), "denominator x .*prove its sign first"),
        (define("I", sp.Integral(sp.exp(-x * y), (y, 0, sp.oo))) > 0, "x could not be shown"),
    ],
)
def test_undecided_says_what_to_try(claim, message):
    with pytest.raises(Undecided, match=message):
        proved(claim, [x >= 0])


def test_a_python_comparison_advises_equal():
    for claim, given in ((x == y, []), (x > 0, [x == y])):
        with pytest.raises(Refused, match=r"write Equal\(x, y\)"):
            proved(claim, given)


power = define("p", x**50, x)
wide = sum(sp.symbols("z_:12", real=True))


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: proved(x**10**9 <= 1, unit(x)), "degree 1000000000 .* limit of 120"),
        (lambda: proved(Equal((x + 1) ** 10**6, x)), "degree"),
        (lambda: proved(power(power(x)) >= x), "degree 2500"),
        (lambda: proved(power(power(power(power(power(3))))) > x), "degree 2500"),
        (lambda: proved(power(power(x).subs(x, 3)) > x), "degree 2500"),
        (lambda: proved(wide**40 + 1 > x), "terms, beyond the checker's limit of 500,000"),
        (lambda: proved(Equal(wide**40, x)), "terms"),
        (lambda: define("I", sp.Integral((wide + x) ** 40, (x, 0, 1))), "terms"),
        (lambda: define("d", sp.Derivative(1 / x, (x, 10**9))), "order"),
    ],
)
def test_what_is_too_large_is_refused(attempt, message):
    with pytest.raises(Refused, match=message):
        attempt()


def test_a_formula_at_the_limit_is_still_checked():
    proved(Equal((x + 1) ** 120, sp.expand((x + 1) ** 120)))
