import copy
import dataclasses
import pickle
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import mprlib as mpr
from benchmarks.scenarios import random_rows, scenario_of

TABLE = mpr.paper_scenario()
SOURCE = TABLE.sources[0]
SWEEP = TABLE.replace(budgets=([0.1, 0.2], 0.5))
SILENT = mpr.Policy.independent(0, 0, 0, 0)

BAD_VALUES = {
    "alpha = 0 is outside the range (0, 1]": lambda: mpr.Source(0, 0.5),
    "beta = nan at index 1 is outside": lambda: mpr.Source(0.5, [0.5, np.nan]),
    "alpha = 2 at index (1, 0) is outside": lambda: mpr.Source([[0.5], [2]], 0.5),
    "weight = inf is outside the range (0, inf)": lambda: mpr.Source(0.5, 0.5, np.inf),
    "weight = 0 is outside": lambda: SOURCE.replace(weight=0),
    "alpha has masked entries": lambda: mpr.Source(np.ma.array([0.1, 0.2], mask=[0, 1]), 0.5),
    "beta has masked entries": lambda: mpr.Source(0.5, [np.ma.array([0.1, 0.2], mask=[0, 1])]),
    "c = 0.30001 is outside": lambda: mpr.Channel(1, 1, 0.1, 0.2, 0.30001),
    "alpha = 1.000001 is outside": lambda: mpr.Source(1.000001, 0.5),
    "is not a rectangular array": lambda: mpr.Source([[0.1], [0.1, 0.2]], 0.5),
    "alpha has shape (2,), beta has shape (3,)": lambda: mpr.Source([0.1] * 2, [0.1] * 3),
    "q = 1.5 is outside": lambda: SOURCE.rte(1.5),
    "cost_10 = -1 is outside the range [0, inf)": lambda: SOURCE.cae(0.5, 1, -1),
    "cost_01 + cost_10 = 0 is outside": lambda: SOURCE.with_costs(0, 0),
    "a = 0.95 is outside the range [0, s1] = [0, 0.92]": lambda: TABLE.channel.replace(a=0.95),
    "b = 0.5 at index 1 is outside the range [0, s2] = [0, 0.4]": lambda: TABLE.channel.replace(
        s2=[0.6, 0.4]
    ),
    "c = 0.79 is outside the range [max(a, b), min(1, a + b)] = [0.12, 0.22]": lambda: (
        TABLE.channel.replace(a=0.12, b=0.1)
    ),
    "c = 0.5 is outside": lambda: TABLE.channel.replace(c=0.5),
    "snr2_db = nan": lambda: mpr.Channel.rayleigh_db(snr1_db=0, snr2_db=np.nan, threshold_db=0),
    "snr1_db = 5000": lambda: mpr.Channel.rayleigh_db(snr1_db=5000, snr2_db=0, threshold_db=0),
    "budgets[1] = -0.1 is outside the range [0, 1]": lambda: TABLE.replace(budgets=(1, -0.1)),
    "budgets must be a pair": lambda: TABLE.replace(budgets=[0.1, 0.2, 0.3]),
    "v1 + v2 = 1.2 is outside": lambda: mpr.Policy.independent(0, 0, 0.6, 0.6),
    "the sum of joint = 0.9 is outside": lambda: mpr.Policy(np.full((3, 3), 0.1)),
    "joint must have shape (..., 3, 3)": lambda: mpr.Policy([0.5, 0.5]),
    "scenario has shape (2,), policy has shape (3,)": lambda: mpr.evaluate(
        SWEEP, mpr.Policy.independent([0] * 3, 0, 0, 0)
    ),
    "pareto_edge_search takes one scenario": lambda: mpr.pareto_edge_search(SWEEP),
    "branch = 'p=2' is not one of": lambda: mpr.branch_points(TABLE, "p=2", 0.1),
    "intensity = 0.7 is outside the range [0, budget] = [0, 0.65]": lambda: mpr.branch_points(
        TABLE, "q=0", 0.7
    ),
    "policy_class = 'aloha'": lambda: mpr.frontier(TABLE, "aloha"),
    "U1 - V1 = -0.5": lambda: mpr.segment_theta(TABLE, (0, 0.5), (0.5, 0)),
    "slots = 0 is not a whole number of at least 1": lambda: mpr.simulate(TABLE, SILENT, 0),
    "slots = 10.5": lambda: mpr.simulate(TABLE, SILENT, 10.5),
    "path = 11 is longer": lambda: mpr.simulate(TABLE, SILENT, 10, path=11),
    "first_estimate = (0, 2)": lambda: mpr.simulate(TABLE, SILENT, first_estimate=(0, 2)),
    "seed = -1": lambda: mpr.simulate(TABLE, SILENT, seed=-1),
}
BAD_TYPES = {
    "alpha must be a real number": lambda: mpr.Source("0.5", 0.5),
    "beta must be a real number": lambda: mpr.Source(0.5, None),
    "weight must be a real number": lambda: mpr.Source(0.5, 0.5, True),
    "s1 must be a real number": lambda: mpr.Channel(1j, 1, 0, 0),
    "budgets must be a pair": lambda: TABLE.replace(budgets=0.5),
    "sources[1] must be a Source, not a tuple": lambda: TABLE.replace(sources=(SOURCE, (0.1, 0.2))),
    "scenario must be a Scenario, not a Channel": lambda: mpr.solve_tdma(TABLE.channel),
    "policy must be a Policy or a Rule, not a Result": lambda: mpr.simulate(
        TABLE, mpr.solve_tdma(TABLE)
    ),
    "unexpected keyword argument 'gamma'": lambda: TABLE.replace(gamma=1),
}


@pytest.mark.parametrize("message", BAD_VALUES)
def test_a_bad_value_is_named(message):
    with pytest.raises(ValueError, match=re.escape(message)):
        BAD_VALUES[message]()


@pytest.mark.parametrize("message", BAD_TYPES)
def test_a_bad_type_is_named(message):
    with pytest.raises(TypeError, match=re.escape(message)):
        BAD_TYPES[message]()


def test_any_real_number_is_accepted():
    assert mpr.Source(Fraction(1, 2), np.float32(0.25), 1) == mpr.Source(0.5, 0.25)
    assert mpr.Source(Decimal("0.1"), [Decimal("0.2"), 0.3]) == mpr.Source(0.1, [0.2, 0.3])


def test_objects_are_frozen_and_own_their_arrays():
    given = np.array([0.1, 0.2])
    source = mpr.Source(given, 0.5)
    given[0] = 0.9
    assert source.alpha[0] == 0.1
    with pytest.raises(dataclasses.FrozenInstanceError):
        source.beta = 0.1
    result = mpr.solve_independent(SWEEP)
    for array in (source.alpha, result.value, result.rates, result.policy.joint):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


def test_objects_compare_hash_and_copy_by_value():
    for twin in (
        copy.deepcopy(SWEEP),
        pickle.loads(pickle.dumps(SWEEP)),
        dataclasses.replace(SWEEP),
    ):
        assert twin == SWEEP != TABLE
        assert hash(twin) == hash(SWEEP)
        assert twin.shape == (2,)
        assert not twin.budgets[0].flags.writeable


def test_a_subclass_still_validates():
    class Named(mpr.Source):
        pass

    with pytest.raises(ValueError, match="alpha = 5"):
        Named(5, 0.5)


def test_objects_print_readably():
    assert eval(repr(SWEEP), vars(mpr).copy()) == SWEEP
    result = mpr.solve_independent(TABLE)
    assert "np." not in repr(result) + result._repr_html_()
    assert "sources[1].beta" in TABLE._repr_html_()


def pasted(value):
    return eval(repr(value), vars(mpr) | {"array": np.array})


@pytest.mark.parametrize("solve", [mpr.solve_independent, mpr.solve_coordinated, mpr.solve_tdma])
def test_a_printed_policy_pastes_back_and_keeps_to_the_budgets(solve):
    for row in random_rows(70, seed=7):
        best = solve(scenario_of(row))
        policy, scenario = best.policy, pasted(best.scenario)
        for twin in (
            pasted(policy),
            mpr.Policy(pasted(policy.joint)),
            mpr.Policy(policy.joint.astype(np.float32)),
        ):
            result = mpr.evaluate(scenario, twin)
            assert result.feasible
            assert result.value == pytest.approx(best.value, rel=1e-4)
        six_digits = mpr.Policy([[float(f"{p:.6g}") for p in row] for row in policy.joint])
        assert six_digits.joint.sum() == pytest.approx(1, abs=1e-14)


def test_a_printed_or_float32_channel_is_moved_onto_its_bounds():
    for levels in 10 ** np.random.default_rng(0).uniform(-0.5, 2, (200, 3)):
        link = mpr.Channel.rayleigh(*levels)
        values = dataclasses.astuple(link)
        for twin in (pasted(link), mpr.Channel(*np.float32(values))):
            assert dataclasses.astuple(twin) == pytest.approx(values, rel=2e-5, abs=1e-30)
            assert max(twin.a, twin.b) - 1e-14 <= twin.c <= twin.a + twin.b + 1e-14


def test_float32_values_may_lie_on_a_bound():
    policy = mpr.Policy.independent(*np.float32([0.6, 0.4, 0, 0]))
    assert policy.joint.sum() == pytest.approx(1, abs=1e-15)
    full = mpr.branch_optimum(TABLE.replace(budgets=(0.6, 0.6)), "p=1", np.float32(0.6))
    assert full.policy.usage[0] == pytest.approx(0.6, abs=1e-15)


def test_a_real_overspend_is_still_infeasible():
    assert not mpr.evaluate(TABLE, mpr.Policy.independent(0.650001, 0, 0, 0)).feasible


def test_an_integer_beyond_the_floats_is_refused_by_name():
    with pytest.raises(ValueError, match="weight is too large"):
        mpr.Source(0.1, 0.1, 10**400)
