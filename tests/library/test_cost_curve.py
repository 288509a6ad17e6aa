import math
import pickle
import subprocess
import sys
from fractions import Fraction
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest

import mprlib as mpr
from benchmarks.scenarios import random_rows, scenario_of
from tests.library import oracles

PAPER = mpr.paper_scenario()
SOLVERS = [mpr.solve_independent, mpr.solve_coordinated, mpr.solve_tdma]
PERFECT = mpr.Channel(1, 1, 0, 0)


def age(q):
    return (1 - q) / q


def below(threshold, penalty=1.0):
    return lambda q: np.where(q < threshold, penalty, 0.0)


def staircase(seed, steps):
    edges, drops = np.random.default_rng(seed).random((2, steps))
    heights = 1 - np.append(0, drops.cumsum()) / drops.sum()
    return lambda q: heights[np.searchsorted(np.sort(edges), q)]


COSTS = {
    "infinite at 0": age,
    "concave": lambda q: 1 - q**3,
    "straight": lambda q: 1 - q,
    "flat": lambda q: 2,
    "negative": lambda q: -np.sqrt(q) - 5,
    "wavy": lambda q: np.sin(40 * q) / 40 - q,
    "few steps": staircase(0, 7),
    "many steps": staircase(1, 300),
    "a least rate": lambda q: below(0.1, np.inf)(q) - q,
}


def with_costs(first, second, scenario=PAPER, weights=(0.5, 0.5)):
    return scenario.replace(sources=list(map(mpr.CostCurve, (first, second), weights)))


def dense_rates(scenario, solve):
    """Return the rates of many policies of a class, drawn with no knowledge of the segments."""
    rng = np.random.default_rng(0)
    if solve is mpr.solve_independent:
        return oracles.independent_rates(scenario, rng.uniform(-0.5, 1.5, (4, 40_000)).clip(0, 1))
    sends = np.array(oracles.ACTIONS) > 0
    joints = rng.gamma(0.15, size=(40_000, 9)) * sends.any(axis=1)
    if solve is mpr.solve_tdma:
        joints *= ~sends.all(axis=1)
    spent = np.c_[joints @ sends / scenario.budgets, joints.sum(axis=1)]
    return joints / spent.max(axis=1, keepdims=True) @ oracles.deliveries(scenario.channel)


@pytest.mark.parametrize("solve", SOLVERS)
@pytest.mark.parametrize(("seed", "name"), list(enumerate(COSTS)))
def test_no_policy_of_a_dense_search_is_better(seed, name, solve):
    base = scenario_of(random_rows(1, seed)[0])
    first, (w1, w2) = COSTS[name], [source.weight for source in base.sources]
    q1, q2 = dense_rates(base, solve).clip(0, 1).T
    for second in COSTS.values():
        best = solve(with_costs(first, second, base, (w1, w2)))
        rates = best.policy.joint.ravel() @ oracles.deliveries(base.channel)
        with np.errstate(divide="ignore"):
            searched = np.min(w1 * first(q1) + w2 * second(q2))
            achieved = w1 * first(best.rates[0]) + w2 * second(best.rates[1])
        assert best.feasible
        assert best.rates == pytest.approx(rates, abs=1e-12)
        assert best.value == pytest.approx(achieved, rel=1e-12)
        assert best.value <= searched + 1e-9


@pytest.mark.parametrize("solve", SOLVERS)
def test_the_papers_error_as_a_cost_gives_the_closed_form(solve):
    for row in random_rows(25, seed=6, slowest=1e-6):
        exact = scenario_of(row)
        costs = [mpr.CostCurve(source.rte, source.weight) for source in exact.sources]
        for sources in (costs, (costs[0], exact.sources[1])):
            found = solve(exact.replace(sources=sources))
            assert found.value == pytest.approx(solve(exact).value, rel=1e-10)


def test_the_age_of_information_follows_the_square_root_rule():
    best = mpr.solve_tdma(with_costs(age, age, weights=(1, 4)))
    total = 0.92 * 0.65 + 0.82 * 0.35
    assert best.rates == pytest.approx([total / 3, 2 * total / 3], abs=1e-5)
    assert best.value == pytest.approx(9 / total - 5, rel=1e-10)


def test_the_coefficients_of_a_polynomial_are_not_taken_for_a_sweep():
    square = np.poly1d([1, -2, 1])
    scenario = with_costs(square, square, PAPER.replace(channel=PERFECT))
    assert mpr.solve_tdma(scenario).value == pytest.approx(0.25)
    assert mpr.pareto_edge_search(scenario).result.value == pytest.approx(0.25)


def test_every_method_takes_a_cost_beside_another_kind_of_source():
    cycle = mpr.StationarySource.from_record([0, 0, 1, 1, 2], states=[0, 1, 2])
    scenario = PAPER.replace(sources=(cycle, mpr.CostCurve(age, 0.1)))
    value = {name: result.value for name, result in mpr.compare(scenario).items()}
    assert value["coordinated"] < value["independent"] < value["uniform"]
    assert mpr.four_branch_search(scenario, 9).value == pytest.approx(value["independent"])
    assert mpr.pareto_edge_search(scenario).result.value == pytest.approx(value["coordinated"])
    split = mpr.evaluate(scenario, mpr.Policy.independent(1, 0, 0, 1))
    assert split.errors == pytest.approx([cycle.rte(0.58), 1])


@pytest.mark.parametrize("penalty", [1.0, np.inf])
@pytest.mark.parametrize("slack", [1e-3, 1e-7, 1e-12])
def test_a_narrow_window_between_two_steps_is_found(slack, penalty):
    link = PAPER.replace(channel=PERFECT, budgets=(0.3, 0.4))
    scenario = with_costs(below(0.31, penalty), below(0.39 - slack, penalty), link)
    assert mpr.solve_tdma(scenario).value == 0


@pytest.mark.parametrize("steps", [10, 1000])
def test_the_best_of_many_steps_is_found(steps):
    link = PAPER.replace(channel=PERFECT, budgets=(0.5, 0.5))
    for seed in range(10):
        first = staircase(seed, steps)
        # Some optimum gives source 1 nothing, or just enough to be past one of its steps.
        q1 = np.append(0, np.random.default_rng(seed).random(steps) + 1e-13)
        for second in (staircase(seed + 10, steps), COSTS["straight"]):
            best = mpr.solve_tdma(with_costs(first, second, link, (1, 1)))
            assert best.value == pytest.approx(np.min(first(q1) + second(1 - q1)), abs=1e-9)


def required(rate):
    return lambda q: np.where(q < rate, np.inf, 1 - q)


def by_edges(scenario):
    return mpr.pareto_edge_search(scenario).result


@pytest.mark.parametrize("solve", [mpr.solve_tdma, mpr.solve_coordinated, by_edges])
@pytest.mark.parametrize("tenths", [np.arange(10) / 10, np.arange(0, 1, 0.1)])
def test_required_rates_that_take_all_of_both_budgets_are_met(solve, tenths):
    for i, j in [(1, 4), (1, 7), (2, 1), (3, 6), (7, 3), (1, 9)]:
        needs = tenths[i], tenths[j]
        link = PAPER.replace(channel=PERFECT, budgets=needs)
        best = solve(scenario := with_costs(*map(required, needs), link, (1, 1)))
        assert best.value == pytest.approx(2 - sum(needs)) and best.feasible
        assert (best.rates >= needs).all()
        assert mpr.evaluate(scenario, best.policy).value == best.value


def test_steps_that_fill_a_collision_channel_are_both_passed():
    link = PAPER.replace(channel=PERFECT, budgets=(1, 1))
    for k, solve in product(range(1, 20), SOLVERS):
        assert solve(with_costs(below(k / 20), below((20 - k) / 20), link)).value == 0


@pytest.mark.parametrize("seed", range(8))
def test_the_exact_rates_of_a_round_policy_are_met_and_no_higher_ones(seed):
    rng = np.random.default_rng(seed)
    s1, s2, a, b, one, two, share = (
        Fraction(int(n), 100) for n in rng.integers([70, 70, 50, 50, 1, 1, 1], 100)
    )
    a, b = a * s1, b * s2
    link = PAPER.replace(channel=mpr.Channel(s1, s2, a, b), budgets=(one, two))
    apart = [one * (s1 * (1 - two) + a * two), two * (s2 * (1 - one) + b * one)]
    for solve in (mpr.solve_independent, lambda each: mpr.four_branch_search(each, 4)):
        assert solve(with_costs(*(below(float(q)) for q in apart), link)).value == 0
    total = max(s1 * one + s2 * min(two, 1 - one), s2 * two + s1 * min(one, 1 - two))
    for excess, expected in ((1, 0), (1 + 1e-12, 0.5)):
        costs = [below(float(part * total) * excess) for part in (share, 1 - share)]
        assert mpr.solve_tdma(with_costs(*costs, link)).value == expected


def test_rounding_never_puts_the_policy_on_the_wrong_side_of_a_step():
    for budget in np.arange(1, 50, 4) / 100:
        total = (0.92 + 0.82) * budget
        link = PAPER.replace(budgets=(budget, budget))
        scenario = with_costs(below(total * 21 / 64, 9), lambda q: -q, link, (1, 1))
        assert mpr.solve_tdma(scenario).value == pytest.approx(-total * 43 / 64)
        assert mpr.pareto_edge_search(scenario).result.value == pytest.approx(-total * 43 / 64)


def test_a_flat_objective_takes_bounded_work():
    asked = []

    def straight(q):
        asked.append(q.size)
        return 1 - q

    best = mpr.solve_tdma(with_costs(straight, straight))
    assert best.value == pytest.approx(1 - (0.92 * 0.65 + 0.82 * 0.35) / 2)
    assert sum(asked) < 30_000


@pytest.mark.parametrize("solve", [*SOLVERS, mpr.uniform_baseline])
def test_a_sweep_equals_single_calls(solve):
    def system(weight, a, budget):
        link = PAPER.replace(channel=mpr.Channel(0.92, 0.82, a, 0.5), budgets=(budget, budget))
        return with_costs(age, COSTS["wavy"], link, (weight, 1))

    grid = np.meshgrid([0.01, 3], [0, 0.3, 0.9], [0, 0.2, 0.7, 1], sparse=True)
    single = np.vectorize(lambda *numbers: solve(system(*numbers)).value)
    assert solve(system(*grid)).value == pytest.approx(single(*grid), rel=1e-13)
    assert solve(system(1, 0.3, [])).rates.shape == (0, 2)


def test_an_infinite_optimum_is_reported_as_such():
    silent = with_costs(age, age, PAPER.replace(budgets=([0, 0.65], 0)))
    assert np.isinf(mpr.solve_independent(silent).value).tolist() == [True, False]
    assert mpr.coordination_gap(silent) == pytest.approx([0, 0])


@pytest.mark.slow
def test_a_sympy_expression_is_a_cost():
    sp = pytest.importorskip("sympy")
    rate, alpha = sp.symbols("rate alpha")
    curve = pickle.loads(pickle.dumps(mpr.CostCurve(age(rate), 0.5)))
    assert curve == mpr.CostCurve(age(rate), 0.5)
    assert curve.rte([0, 0.25]).tolist() == [np.inf, 3]
    assert mpr.solve_tdma(PAPER.replace(sources=(curve, curve))).value == pytest.approx(1.259887)
    stepped = sp.Piecewise((sp.oo, rate < 0.1), (sp.Max(1 - 2 * rate, 0), True))
    assert mpr.CostCurve(stepped).rte([0, 0.25, 1]).tolist() == [np.inf, 0.5, 0]
    assert mpr.CostCurve(sp.S.Half).rte([[0, 1]]).tolist() == [[0.5, 0.5]]
    assert mpr.CostCurve(sp.Lambda(rate, age(rate))).rte(0.25) == 3
    for cost in (alpha * age(rate), sp.Lambda(rate, -alpha)):
        with pytest.raises(ValueError, match=r"symbols \[alpha, rate\]"):
            mpr.CostCurve(cost)
    with pytest.raises((TypeError, ValueError, AttributeError), match="needs NumPy's exp"):
        mpr.CostCurve(lambda q: sp.exp(-q))


@pytest.mark.slow
def test_a_function_does_not_load_sympy():
    code = "import sys, mprlib; mprlib.CostCurve(lambda q: -q); sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(
    ("cost", "message"),
    [
        (lambda q: (q - 0.5) ** 2, "rises from 0 at q = 0.5 to 0.25 at q = 1"),
        (lambda q: np.where(q < 0.3, 1e9, 2 * (q - 0.3) ** 2), "to 0.98 at q = 1"),
        (lambda q: np.where(q < 0.3, 1e30, 1.0 * (q >= 0.5)), "to 1 at q = 0.5"),
        (lambda q: 1e15 * np.maximum(0.4 - q, 0) + np.sin(40 * q), "rises from -0.99"),
        (lambda q: np.where(q < 0.3, 1e9, 1 - q / q.max()), "must not depend on the other rates"),
        (lambda q: np.where(q > 0, (1 - (1 - q) ** 5) / q, 5), r"rises from 0 at q = 1\.\d+e-17"),
        (lambda q: np.log(1 + np.exp(2000 * (0.9 - q))) / 2000, "leaps from 0.35489. to inf"),
        (lambda q: -np.log(np.exp(2000 * (q - 1))), "leaves the range of a float"),
        (lambda q: 1e-30 * q, "rises from 0 at q = 0 to 1e-30"),
        (lambda q: age(q) + (q == 0.75), "to 1.33333 at q = 0.75"),
        (lambda q: np.where(q > 0.5, np.inf, 0), "to inf at q = 0.500977"),
        (lambda q: np.minimum(1e5 * q, 1) - q, "rises from 0 at q = 0 "),
        (lambda q: np.sqrt(0.5 - q), "cost is nan at q = 0.500977"),
        (lambda q: (q - q**2) / q, "cost is nan at q = 0,"),
        (lambda q: np.log(1 - q), "cost is -inf at q = 1,"),
        (lambda q: 1j - q, "real numbers"),
        (lambda q: None, "real numbers"),
        (lambda q: [1 - q, 1 - q], r"shape \(2, \d+\)"),
        (lambda q: np.sum(1 - q), "must not depend on the other rates"),
        (lambda q: math.exp(-q), "numpy.vectorize"),
        (lambda q: 1 if q < 0.5 else 0, "numpy.vectorize"),
        ("1 - q", "a function or a SymPy expression"),
    ],
)
def test_a_bad_cost_is_refused_with_its_cause(cost, message):
    with pytest.raises((ValueError, TypeError), match=message):
        mpr.CostCurve(cost)


USES = {
    "rte": lambda curve: curve.rte(0.5),
    "replace": lambda curve: curve.replace(weight=2),
    "solve": lambda curve: mpr.solve_tdma(PAPER.replace(sources=(curve, curve))),
    "evaluate": lambda curve: mpr.evaluate(
        PAPER.replace(sources=(PAPER.sources[0], curve)), mpr.Policy.independent(0.5, 0, 0, 0.5)
    ),
}


@pytest.mark.parametrize("use", USES)
def test_a_curve_does_not_take_the_last_value_of_its_loop(use):
    first, *_, last = [mpr.CostCurve(lambda q: (1 - q) ** k) for k in (1, 2, 3)]  # noqa: B023
    with pytest.raises(ValueError, match=r"when this CostCurve was made.*lambda q, k=k"):
        USES[use](first)
    assert USES[use](last)


def test_curves_that_bind_their_values_keep_them():
    curves = [mpr.CostCurve(lambda q, k=k: (1 - q) ** k) for k in (1, 2, 3)]
    assert [curve.rte(0.5) for curve in curves] == [0.5, 0.25, 0.125]


@pytest.mark.parametrize("change", [{"least": 0.302}, {"slope": 1.000001}, {"penalty": np.inf}])
def test_a_small_change_in_an_object_is_seen_beside_a_large_penalty(change):
    terms = SimpleNamespace(least=0.3, slope=1, penalty=1e12)
    curve = mpr.CostCurve(lambda q: below(terms.least, terms.penalty)(q) - terms.slope * q)
    earlier = mpr.solve_tdma(PAPER.replace(sources=(curve, curve)))
    vars(terms).update(change)
    with pytest.raises(ValueError, match="has changed"):
        curve.rte(0.5)
    assert curve.replace(cost=curve.cost).rte(0.5) == -terms.slope / 2
    assert earlier.errors == pytest.approx(-earlier.rates) and earlier._repr_html_()


def test_another_machines_rounding_is_not_taken_for_a_change():
    forms = [np.poly1d([-1, 1]) ** 10]
    curve = mpr.CostCurve(lambda q: forms[0](q))
    forms[0] = lambda q: np.polyval((np.poly1d([-3, 3]) ** 10).coeffs, q) / 3**10
    assert curve.rte(0.5) == pytest.approx(0.5**10)


def test_rounding_is_not_taken_for_a_rise():
    assert mpr.CostCurve(lambda q: np.sin(q) ** 2 + np.cos(q) ** 2).rte(0.3) == pytest.approx(1)
    multiplied_out = np.poly1d([-1, 1]) ** 10
    for penalty in (0, 1e9):
        cost = mpr.CostCurve(lambda q, penalty=penalty: multiplied_out(q) + penalty * (q < 0.3))
        assert cost.rte(0.5) == pytest.approx(2**-10)


@pytest.mark.parametrize(
    ("cost", "at_half"),
    [
        (lambda q: np.exp(1 / q), math.e**2),
        (lambda q: 1 / (1 + np.exp(2000 * (q - 0.5))), 0.5),
        (lambda q: np.where(q < 0.1, np.inf, 1 - 1 / (1 + np.exp(2000 * (0.5 - q)))), 0.5),
    ],
)
def test_an_overflow_that_does_no_harm_is_accepted(cost, at_half):
    assert mpr.CostCurve(cost).rte(0.5) == pytest.approx(at_half)


def test_a_nan_that_the_sample_missed_stops_the_solver():
    holed = with_costs(lambda q: np.where(abs(q - 0.4425) < 1e-5, np.nan, age(q)), age)
    with pytest.raises(ValueError, match=r"cost is nan at q = 0\.4425"):
        mpr.solve_tdma(holed)


def test_a_cost_has_no_process_to_play():
    scenario = PAPER.replace(sources=(PAPER.sources[0], mpr.CostCurve(age)))
    policy = mpr.uniform_baseline(scenario).policy
    with pytest.raises(TypeError, match=r"sources\[1\] is a CostCurve.*no process for simulate"):
        mpr.simulate(scenario, policy)
    with pytest.raises(TypeError, match=r"sources\[1\] is a CostCurve.*no process for replay"):
        mpr.replay(scenario, policy, ([0, 1], [1, 0]))


def test_an_overridden_rte_is_refused_and_other_subclasses_are_not():
    class Named(mpr.Source):
        name = "door"

    class Aged(mpr.Source):
        def rte(self, q):
            return age(q)

    assert mpr.solve_tdma(PAPER.replace(sources=[Named(0.1, 0.2)] * 2)).feasible
    for source in (Aged(0.1, 0.2), age):
        with pytest.raises(TypeError, match=r"sources\[1\].*pass CostCurve"):
            PAPER.replace(sources=(PAPER.sources[0], source))
