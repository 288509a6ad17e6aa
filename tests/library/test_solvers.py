import numpy as np
import pytest

import mprlib as mpr
from benchmarks.accuracy import worst_errors
from benchmarks.scenarios import random_rows, scenario_of
from mprlib.solving.solvers import BLOCK
from tests.library import oracles
from tests.library.strategies import given, scenarios, unit

SOLVERS = [mpr.solve_independent, mpr.solve_coordinated, mpr.solve_tdma]
ROWS = random_rows(40, seed=3, slowest=0.02)


def values(scenario):
    return {name: result.value for name, result in mpr.compare(scenario).items()}


def at_most(left, right):
    return left <= right * (1 + 1e-9) + 1e-15


def test_table_i():
    expected = {
        "uniform": 0.2103404884,
        "independent": 0.1966095658,
        "TDMA": 0.1891315108,
        "coordinated": 0.1793205417,
    }
    assert values(mpr.paper_scenario()) == pytest.approx(expected, abs=1e-10)


@given(scenarios)
def test_every_method_gives_a_feasible_policy_and_the_papers_methods_agree(scenario):
    results = mpr.compare(scenario) | {
        "four branches": mpr.four_branch_search(scenario, points=17),
        "Algorithm 1": mpr.pareto_edge_search(scenario).result,
    }
    for name, result in results.items():
        joint = result.policy.joint
        rates = joint.ravel() @ oracles.deliveries(scenario.channel)
        assert type(result.value) is float
        assert result.feasible is True
        assert joint.min() >= 0
        assert joint.sum() == pytest.approx(1, abs=1e-14)
        assert np.all(oracles.usage(joint) <= np.array(scenario.budgets) + 1e-14)
        assert result.rates == pytest.approx(rates, abs=1e-14)
        assert result.value == pytest.approx(oracles.objective(scenario, rates), rel=1e-8)
        assert result.value == pytest.approx(result.errors @ [s.weight for s in scenario.sources])
        if name in ("uniform", "independent", "four branches"):
            assert joint == pytest.approx(np.outer(joint.sum(1), joint.sum(0)), abs=1e-14)
    assert not results["TDMA"].policy.joint[1:, 1:].any()
    for searched, closed in (("four branches", "independent"), ("Algorithm 1", "coordinated")):
        assert results[searched].value == pytest.approx(results[closed].value, rel=1e-9)


@pytest.mark.parametrize("row", ROWS)
def test_independent_matches_a_global_search(row):
    scenario = scenario_of(row)
    ours, searched = mpr.solve_independent(scenario).value, oracles.global_search(scenario)
    assert at_most(ours, searched)
    assert ours == pytest.approx(searched, rel=1e-6)


@pytest.mark.parametrize("row", ROWS[:12])
@pytest.mark.parametrize(
    ("solve", "overlap"), [(mpr.solve_coordinated, True), (mpr.solve_tdma, False)]
)
def test_schedules_match_a_scan_of_linear_programs(row, solve, overlap):
    scenario = scenario_of(row)
    top = oracles.best_schedule(scenario, [0, 1], overlap)[1]
    scan = [oracles.best_schedule(scenario, [1, 0], overlap, q2) for q2 in np.linspace(0, top, 40)]
    assert at_most(solve(scenario).value, oracles.objective(scenario, np.array(scan)).min())


@given(scenarios)
def test_the_classes_are_ordered(scenario):
    value = values(scenario)
    assert at_most(value["coordinated"], value["independent"])
    assert at_most(value["independent"], value["uniform"])
    assert at_most(value["coordinated"], value["TDMA"])
    gap = mpr.coordination_gap(scenario)
    assert 0 <= gap == pytest.approx(value["independent"] - value["coordinated"], abs=1e-12)


@given(scenarios, unit, unit)
def test_more_budget_never_hurts(scenario, kept1, kept2):
    poorer = scenario.replace(budgets=np.multiply(scenario.budgets, [kept1, kept2]))
    for solve in SOLVERS:
        assert at_most(solve(scenario).value, solve(poorer).value)


@given(scenarios)
def test_relabelling_changes_nothing(scenario):
    link = scenario.channel
    sensors_swapped = scenario.replace(
        channel=mpr.Channel(link.s2, link.s1, link.b, link.a, link.c),
        budgets=scenario.budgets[::-1],
    )
    for other in (scenario.replace(sources=scenario.sources[::-1]), sensors_swapped):
        assert values(other) == pytest.approx(values(scenario), rel=1e-9)


def test_mpr_pays_exactly_under_the_condition():
    sweep = scenario_of(random_rows(5000, seed=4).T)
    link, turns = sweep.channel, mpr.solve_tdma(sweep)
    condition = (link.a + link.b > np.maximum(link.s1, link.s2)) & (sum(sweep.budgets) > 1)
    pays = mpr.solve_coordinated(sweep).value < turns.value * (1 - 1e-12)
    assert not np.any(pays & ~condition)
    assert np.all(pays[condition & ~turns.starved.any(axis=-1)])
    assert pays.sum() > 100


@pytest.mark.parametrize("solve", SOLVERS)
def test_a_sweep_over_several_blocks_equals_scalar_calls(solve):
    rows = random_rows(2 * BLOCK + 5, seed=5)
    swept = solve(scenario_of(rows.T))
    for index in [*range(0, len(rows), 97), -1]:
        single = solve(scenario_of(rows[index]))
        assert single.value == swept.value[index]
        assert np.array_equal(single.policy.joint, swept.policy.joint[index])


@pytest.mark.parametrize("solve", [*SOLVERS, mpr.uniform_baseline, mpr.four_branch_search])
@pytest.mark.parametrize("size", [0, 1, 4])
def test_parameters_broadcast(solve, size):
    table = mpr.paper_scenario()
    sources = (table.sources[0].replace(weight=[[0.5], [2], [3]]), table.sources[1])
    result = solve(table.replace(sources=sources, budgets=(np.full(size, 0.65), 0.65)))
    assert result.value.shape == result.feasible.shape == (3, size)
    assert result.rates.shape == result.errors.shape == result.starved.shape == (3, size, 2)
    assert result.policy.joint.shape == (3, size, 3, 3)
    assert result.value[0] == pytest.approx([solve(table).value] * size)


def test_a_starved_source_is_flagged():
    table = mpr.paper_scenario()
    scarce = table.replace(channel=mpr.Channel(0.92, 0.82, 0, 0), budgets=(0.1, 0.1))
    assert mpr.solve_independent(scarce).starved.tolist() == [True, False]


def test_budgets_that_add_up_to_one_leave_no_overlap():
    table = mpr.paper_scenario()
    best = mpr.solve_coordinated(table.replace(budgets=([0.8, 0.9, 0.999], [0.2, 0.1, 0.001])))
    assert not best.policy.joint[:, 1:, 1:].any()


def test_values_hold_their_digits_on_very_slow_sources():
    assert max(worst_errors(300).values()) <= 1e-12


@pytest.mark.parametrize("slowness", [1e-20, 1e-33, 1e-40, 1e-300])
@pytest.mark.parametrize("order", [1, -1])
def test_a_very_slow_source_gets_its_tiny_share_in_either_place(slowness, order):
    slow, other = mpr.Source(slowness, slowness), mpr.Source(0.1, 0.2)
    scenario = mpr.Scenario((slow, other)[::order], mpr.Channel(0.9, 0.8, 0.1, 0.1), (0.3, 0.3))
    searched = scenario.replace(sources=(slow, mpr.CostCurve(other.rte))[::order])
    for each in (scenario, searched):
        # The other source loses next to nothing, and the slow one has next to no error.
        for best in (mpr.solve_tdma(each), mpr.solve_coordinated(each)):
            assert best.value == pytest.approx(other.rte(0.51), rel=1e-8)
        assert mpr.pareto_edge_search(each).result.value == pytest.approx(other.rte(0.51))
        alone = mpr.Scenario(each.sources, each.channel, (0.3, 0))
        for best in (mpr.solve_independent(alone), mpr.four_branch_search(alone, 5)):
            assert best.value == pytest.approx(other.rte(0.27), rel=1e-8)
