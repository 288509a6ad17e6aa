"""The rules beyond a single inequality: cases, equations, names and sums of squares."""

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from mprbook.proof import (
    Either,
    Equal,
    FalseClaim,
    If,
    Iff,
    Not,
    ProofError,
    Refused,
    Undecided,
    define,
    entail,
)
from mprbook.proof.decide import _factor_list
from mprbook.proof.signs import in_ring
from tests.proof.lemmas import proved
from tests.proof.second_opinion import verdict

x, y, z = sp.symbols("x y z", real=True)
unit = [x >= 0, x <= 1, y >= 0, y <= 1]

ORDINARY = [
    (x**2 - x * y + y**2 >= 0, []),
    (x**2 + y**2 >= 2 * x * y, []),
    (x**2 + y**2 + z**2 >= x * y + y * z + z * x, []),
    (x**2 - 2 * x + 2 > 0, []),
    (x * (1 - x) <= sp.Rational(1, 4), []),
    (2 * (x**2 + y**2) >= (x + y) ** 2, []),
    (x**2 - x * y + y**2 + x >= 0, [x >= 0]),
    (x**3 + y**3 >= x * y * (x + y), [x >= 0, y >= 0]),
    (x + 1 / x >= 2, [x > 0]),
    (x / y + y / x >= 2, [x > 0, y > 0]),
    (1 / x > 1 / y, [x > 0, x < y]),
    (x * y <= sp.Rational(1, 4), [sp.Eq(x + y, 1)]),
    (x**2 + y**2 >= sp.Rational(1, 2), [sp.Eq(x + y, 1)]),
    (x + y >= 2, [sp.Eq(x * y, 1), x > 0]),
    (sp.Eq(x, 2), [sp.Eq(x + y, 3), sp.Eq(x - y, 1)]),
    (sp.And(x * y >= 0, x * y <= 1), unit),
    (x * y <= 1, [sp.And(*unit)]),
    (sp.Abs(x + y) <= sp.Abs(x) + sp.Abs(y), []),
    (sp.Abs(x - y) <= 1, unit),
    (x**2 <= 1, [sp.Abs(x) <= 1]),
    (sp.Max(x, y) >= (x + y) / 2, []),
    (sp.Min(x, y) >= x * y, unit),
    (sp.Eq(sp.Max(x, y) + sp.Min(x, y), x + y), []),
    (sp.Max(x, y) <= x + y - x * y, unit),
    (sp.Or(x <= 0, y <= 0, x * y > 0), []),
    (x**2 > 0, [sp.Ne(x, 0)]),
]


@pytest.mark.parametrize(("claim", "assumed"), ORDINARY, ids=str)
def test_an_ordinary_true_claim_is_proved(claim, assumed):
    proved(claim, assumed)
    assert verdict(claim, assumed) == "true"


def test_the_checker_leaves_sympy_as_it_is():
    assert sp.Rel.__bool__.__module__ == "sympy.core.relational"


def test_a_float_says_what_to_write():
    with pytest.raises(Refused, match=r"float 0.25; write sp.Rational\(1, 4\)"):
        proved(x * (1 - x) <= 0.25)


def test_a_counterexample_comes_before_the_costly_search(monkeypatch):
    efforts, search = [], entail._search
    monkeypatch.setattr(entail, "_search", lambda *a: efforts.append(a[-1]) or search(*a))
    with pytest.raises(FalseClaim):
        proved(sp.Max(x, y) <= x * y, unit)
    assert efforts == [entail.FEW_PRODUCTS]


ratio = define("r", 1 / x, x)


@pytest.mark.parametrize(
    "claim",
    [
        Equal(x * ratio(x), 1),
        Equal(ratio(ratio(x)), x),
        Equal(define("f", y / x, x, y)(x, x), 1),
        Equal(ratio(x * (y + 1)) / ratio(x * y + x), 1),
        Equal(x * ratio(x) * sp.exp(x), sp.exp(x)),
    ],
    ids=str,
)
def test_nothing_cancels_that_may_be_undefined(claim):
    with pytest.raises(Undecided):
        proved(claim, [x >= 0])


small = st.integers(-2, 2)
linear = st.builds(lambda i, j, k: i + j * x + k * y, small, small, small)
varying = linear.filter(lambda each: each.free_symbols)
product = define("p", x * y, x, y)
terms = st.one_of(
    linear,
    st.builds(lambda f, g: f * g, linear, linear),
    st.builds(lambda f, g: f**2 + g**2, linear, linear),
    st.builds(sp.Max, linear, linear),
    st.builds(sp.Min, linear, linear),
    st.builds(sp.Abs, linear),
    st.builds(product, linear, linear),
    st.builds(lambda f, g: f * ratio(g), linear, varying),
)
relations = st.sampled_from([sp.Ge, sp.Gt, sp.Le, sp.Eq, sp.Ne])
atoms = st.builds(lambda kind, f, g: kind(f, g, evaluate=False), relations, terms, linear)
formulas = st.one_of(
    atoms, st.builds(Not, atoms), *(st.builds(k, atoms, atoms) for k in (Either, If, Iff))
)


@pytest.mark.slow
def test_no_rule_disagrees_with_z3(monkeypatch):
    monkeypatch.setattr(entail, "MOST_PRODUCTS", 501)  # the same rules, with quicker failures
    outcomes = []

    @settings(max_examples=120)
    @given(formulas, st.lists(formulas, max_size=2))
    def attempt(claim, assumed):
        try:
            proved(Either(claim), assumed)
        except ProofError as error:
            outcomes.append(type(error))
            assert not isinstance(error, FalseClaim) or verdict(claim, assumed) == "false"
        else:
            outcomes.append("proved")
            assert verdict(claim, assumed) == "true"

    attempt()
    assert min(outcomes.count("proved"), outcomes.count(FalseClaim)) >= 10


@settings(max_examples=60)
@given(linear, linear, small, st.booleans())
def test_a_quadratic_is_proved_exactly_when_it_is_true(first, second, offset, strict):
    claim = (sp.Gt if strict else sp.Ge)(
        sp.expand(first**2 + second**2) + offset, 0, evaluate=False
    )
    if verdict(claim, []) == "true":
        proved(claim)
    else:
        with pytest.raises(ProofError):
            proved(claim)


@given(st.lists(varying, min_size=1, max_size=3), st.sampled_from([1, -3, sp.Rational(2, 7)]))
def test_the_quick_factoring_multiplies_back(factors, scale):
    whole = in_ring(scale * sp.Mul(*factors) * (z + x))
    constant, found = _factor_list(whole)
    assert sum(power for _, power in found) == len(factors) + 1
    assert sp.prod(base**power for base, power in found) * constant == whole
