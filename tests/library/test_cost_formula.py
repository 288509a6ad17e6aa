"""A SymPy expression as a cost, against values that were worked out by hand."""

import numpy as np
import pytest

import mprlib as mpr

sp = pytest.importorskip("sympy")
pytestmark = pytest.mark.slow

q, k = sp.symbols("q k")
PAPER = mpr.paper_scenario()
RATES = np.array([0, 1e-17, 1e-9, 0.1, 0.25, 0.5, 0.95, 1])


def series(cost_at_age, first=0):
    return sp.Sum(q * (1 - q) ** k * cost_at_age, (k, first, sp.oo))


def plant(r):
    return np.where(1.21 * (1 - r) < 1, (1 - r) / (1 - 1.21 * (1 - r)), np.inf)


def five_powers(r):
    return sum((1 - r) ** n for n in range(5))


CASES = {
    "an overflow to inf": (
        sp.log(1 + sp.exp(2000 * (sp.Rational(9, 10) - q))) / 2000,
        lambda r: np.maximum(0.9 - r, 0),
    ),
    "an overflow that a minimum hides": (
        sp.Min(5, sp.log(1 + sp.exp(2000 * (0.9 - q))) / 2000),
        lambda r: np.maximum(0.9 - r, 0),
    ),
    "inf over inf": (
        sp.exp(3000 * (0.4 - q)) / (1 + sp.exp(3000 * (0.4 - q))),
        lambda r: 1.0 * (r < 0.4),
    ),
    "an underflow": (
        ((1 - q) ** 5000 + 0.4**500 * sp.exp(-9000)) ** sp.Rational(1, 5000),
        lambda r: np.maximum(1 - r, 0.4**0.1 * np.exp(-1.8)),
    ),
    "a symbol named e": (1 - sp.Symbol("e") * sp.E, lambda r: 1 - r * np.e),
    "a symbol named pi": (-sp.Symbol("pi") * sp.pi, lambda r: -r * np.pi),
    "a symbol named exp": (sp.exp(-sp.Symbol("exp")), lambda r: np.exp(-r)),
    "0/0 at 0": ((1 - (1 - q) ** 5) / q, five_powers),
    "0/0 with decimals": ((0.09 - (0.3 - 0.1 * q) ** 2) / q, lambda r: 0.06 - 0.01 * r),
    "0/0 at 1": ((1 - q**2) / (q - 1), lambda r: -1 - r),
    "0/0 inside": ((q**2 - 0.25) / (0.5 - q), lambda r: -0.5 - r),
    "0/0 with a pole": ((q - q**2) / q**2, lambda r: 1 / r - 1),
    "0/0 in a piece": (
        sp.Piecewise(((1 - (1 - q) ** 5) / q, q < 0.3), (0, True)),
        lambda r: five_powers(r) * (r < 0.3),
    ),
    "0/0 in a maximum": (
        sp.Max(2, (1 - (1 - q) ** 5) / q),
        lambda r: np.maximum(2, five_powers(r)),
    ),
    "1 to the power inf": (
        (1 - q) ** (1 / q),
        lambda r: np.where(r > 0, np.exp(np.log1p(-r) / r), 1 / np.e),
    ),
    "a polynomial": (sp.Poly(1 - q**2), lambda r: 1 - r**2),
    "0 times a logarithm": (q * sp.log(q) - q, lambda r: np.nan_to_num(r * np.log(r)) - r),
    "a finite series": (sp.Sum((1 - q) ** k, (k, 0, 4)), five_powers),
    "the age, summed": (series(k).doit(), lambda r: 1 / r - 1),
    "the age, not yet summed": (series(k), lambda r: 1 / r - 1),
    "a deadline": (series(1, first=3), lambda r: (1 - r) ** 3),
    "a source that forgets": (series(1 - sp.S.Half**k), lambda r: (1 - r) / (1 + r)),
    "an unstable plant": (series((1.21**k - 1) / 0.21), plant),
    "a derivative": (sp.Derivative(q - q**2, q), lambda r: 1 - 2 * r),
}


@pytest.mark.parametrize("name", CASES)
def test_an_expression_has_its_true_value(name):
    expression, by_hand = CASES[name]
    with np.errstate(all="ignore"):
        expected = by_hand(RATES)
    assert mpr.CostCurve(expression).rte(RATES) == pytest.approx(expected, rel=1e-10, abs=1e-12)


def test_the_search_is_not_drawn_to_the_rounding_beside_a_hole():
    def optimum(cost):
        sources = mpr.CostCurve(cost), mpr.CostCurve(lambda r: -r, 100)
        return mpr.solve_tdma(PAPER.replace(sources=sources)).value

    assert optimum(CASES["0/0 at 0"][0]) == pytest.approx(5 - 88.5, rel=1e-12)


@pytest.mark.parametrize(
    ("cost", "message"),
    [
        (series(sp.sqrt(k)), "no closed form for Sum"),
        (sp.sqrt(0.5 - q), "cost is nan at q = 0.500977"),
        (sp.Piecewise((1 - q, q < 0.5)), "cost is nan at q = 0.5,"),
        (sp.log(1 - q), "cost is -inf at q = 1,"),
    ],
)
def test_an_expression_with_no_value_is_refused(cost, message):
    with pytest.raises(ValueError, match=message):
        mpr.CostCurve(cost)
