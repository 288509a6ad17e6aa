import pickle
from fractions import Fraction

import numpy as np
import pytest

import mprlib as mpr
from mprlib._finite_chain import finite_chain
from tests.library import oracles
from tests.library.strategies import given, st

inner = st.floats(0.01, 0.99)


@given(st.floats(0.01, 1), st.floats(0.01, 1), st.floats(0.01, 1))
def test_closed_forms_match_a_numerical_solve(alpha, beta, q):
    source, pi = mpr.Source(alpha, beta), oracles.stationary(alpha, beta, q)
    assert source.transition(q) == pytest.approx(oracles.chain(alpha, beta, q))
    assert source.stationary(q) == pytest.approx(pi, abs=1e-11)
    assert source.rte(q) == pytest.approx(pi[1] + pi[2], abs=1e-11)
    assert source.cae(q, 2, 7) == pytest.approx(2 * pi[1] + 7 * pi[2], abs=1e-10)


@given(inner, inner, inner)
def test_derivatives_match_differences(alpha, beta, q):
    source, step = mpr.Source(alpha, beta), 1e-6
    for function, derivative in (
        (source.rte, source.rte_slope),
        (source.rte_slope, source.rte_curvature),
    ):
        difference = (function(q + step) - function(q - step)) / (2 * step)
        assert derivative(q) == pytest.approx(difference, rel=1e-6, abs=1e-8)


@pytest.mark.parametrize("q", [0, 1e-13, 1e-6, 0.5])
def test_a_slow_source_keeps_its_digits(q):
    alpha, beta, rate = Fraction(1e-12), Fraction(3e-12), Fraction(q)
    lam = 1 - alpha - beta
    exact = 2 * alpha * beta * (1 - rate) / ((1 - lam) * (1 - lam * (1 - rate)))
    assert mpr.Source(1e-12, 3e-12).rte(q) == pytest.approx(float(exact), rel=1e-14, abs=0)


def test_costs_become_a_weight_that_minimises_the_cae():
    plain, costs = mpr.paper_scenario(), [(1, 3), (0, 2)]
    pairs = list(zip(plain.sources, costs, strict=True))
    best = mpr.solve_coordinated(plain.replace(sources=[s.with_costs(*c) for s, c in pairs]))

    def cae(rates):
        return sum(s.weight * s.cae(q, *c) for (s, c), q in zip(pairs, rates, strict=True))

    assert best.value == pytest.approx(cae(best.rates))
    assert best.value < cae(mpr.solve_coordinated(plain).rates)


def test_a_source_remembers_both_costs():
    source = mpr.Source(0.1, 0.3, 0.5).with_costs(1, 9)
    assert source.weight == 2.5
    assert source != mpr.Source(0.1, 0.3, 0.5).with_costs(9, 1)
    pasted = eval(repr(source), {"Source": mpr.Source})
    for twin in (pasted, pickle.loads(pickle.dumps(source)), source.replace(alpha=0.1)):
        assert twin == source
        assert finite_chain("twin", twin).costs.tolist() == [[0, 0.5], [4.5, 0]]


def test_new_costs_take_the_place_of_old_ones():
    plain = mpr.Source(0.1, 0.3, 0.5)
    for costs in [(1, 9), (1, 1), (4, 0)]:
        assert plain.with_costs(1, 9).with_costs(*costs) == plain.with_costs(*costs)


def test_a_sweep_of_costs_outlasts_a_change_of_weight():
    source = mpr.Source(0.1, 0.3).with_costs([1, 3], 1).replace(weight=2)
    assert finite_chain("source", source).costs.tolist() == [[[0, 2], [2, 0]], [[0, 3], [1, 0]]]
    assert mpr.solve_tdma(mpr.paper_scenario().replace(sources=[source] * 2)).value.shape == (2,)


@pytest.mark.parametrize("weight", [2, [1, 2, 3]])
def test_both_kinds_of_source_give_the_same_chain(weight):
    two_state = mpr.Source(0.1, 0.3, weight)
    general = mpr.StationarySource.from_matrix([[0.9, 0.1], [0.3, 0.7]], weight)
    for one, two in zip(finite_chain("one", two_state), finite_chain("two", general), strict=True):
        np.testing.assert_allclose(one, two, strict=True)


def test_a_record_has_no_chain():
    with pytest.raises(TypeError, match="it has no transition matrix"):
        finite_chain("it", mpr.StationarySource.from_record([0, 1, 1, 0]))


def test_methods_broadcast():
    source, q = mpr.Source([[0.1], [0.2]], 0.3), [0, 0.5, 1]
    assert source.transition(q).shape == (2, 3, 4, 4)
    assert source.stationary(q)[1, 1] == pytest.approx(mpr.Source(0.2, 0.3).stationary(0.5))
    assert type(mpr.Source(0.2, 0.3).cae(0.5, 1, 2)) is float
