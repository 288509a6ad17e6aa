"""Rules, and their exact figures."""

import pickle
import threading
import tracemalloc
from copy import deepcopy
from itertools import count

import numpy as np
import pytest

import mprlib as mpr
from mprlib.beyond import Mixture, Rule, _markov
from tests.library.oracles_rules import (
    MIXED,
    QUEUE,
    TABLE,
    followed,
    reads_everything,
    when_changed,
    when_wrong,
)

FIGURES = ("value", "errors", "rates", "usage", "age", "incorrect_age")
EVERY_ACTION = mpr.Policy(np.arange(1, 10).reshape(3, 3) / 45)
PERFECT = mpr.Channel(1, 1, 1, 1)


def assert_same_figures(found, expected, rel=1e-9):
    for name in FIGURES:
        assert getattr(found, name) == pytest.approx(getattr(expected, name), rel, 0), name


@pytest.mark.parametrize(
    ("choose", "value", "usage", "age", "incorrect_age"),
    [
        (
            when_changed,
            0.18074004,
            (0.267429, 0.295522),
            (4.314589, 3.929311),
            (0.703629, 0.790819),
        ),
        (when_wrong, 0.07200483, (0.284212, 0.324994), (4.326958, 3.637076), (0.064959, 0.111150)),
    ],
)
def test_the_usual_baselines_in_the_papers_example(choose, value, usage, age, incorrect_age):
    result = mpr.evaluate(TABLE, Rule(choose))
    assert result.value == pytest.approx(value, abs=1e-8)
    found = [result.usage, result.age, result.incorrect_age]
    assert np.array(found) == pytest.approx(np.array([usage, age, incorrect_age]), abs=1e-6)
    assert result.feasible and not result.starved.any() and result.scenario == TABLE


def test_a_rule_that_reads_everything_agrees_with_following_the_distribution():
    matrices = [QUEUE, [[0.7, 0.3], [0.2, 0.8]]]
    costs = [0.7 * (1 - np.eye(3)), [[0, 1], [9, 0]]]
    expected = followed(MIXED, matrices, costs, reads_everything, period=2, oldest=1)
    result = mpr.evaluate(MIXED, Rule(reads_everything, period=2, oldest=1))
    for name in FIGURES:
        assert getattr(result, name) == pytest.approx(expected[name], rel=1e-9), name


def slowed(matrix, factor):
    return mpr.StationarySource.from_matrix(np.eye(3) * (1 - factor) + factor * np.array(matrix))


@pytest.mark.parametrize(
    "sources",
    [
        TABLE.sources,
        MIXED.sources,
        (mpr.Source(1, 1), mpr.StationarySource.from_matrix(np.roll(np.eye(4), 1, axis=1))),
        (mpr.Source(1e-7, 3e-7), mpr.Source(1e-14, 1e-15)),
        (slowed(QUEUE, 1e-6), slowed(QUEUE, 1e-13)),
    ],
    ids=["Table I", "three states and costs", "periodic", "slow", "slow with three states"],
)
@pytest.mark.parametrize(
    "policy",
    [EVERY_ACTION, mpr.Policy.independent(0, 0.3, 0, 0), mpr.Policy.independent(1e-9, 0, 0, 1)],
    ids=["every action", "starving", "rare"],
)
def test_a_policy_has_the_same_figures_by_its_closed_forms_and_as_a_rule(sources, policy):
    scenario = TABLE.replace(sources=sources)
    as_rule = mpr.evaluate(scenario, Rule(lambda seen: policy))
    assert_same_figures(as_rule, mpr.evaluate(scenario, policy), rel=1e-7)
    assert as_rule.starved.tolist() == mpr.evaluate(scenario, policy).starved.tolist()


@pytest.mark.parametrize("oldest", [0, 3])
def test_a_first_estimate_decides_the_error_of_a_starved_source(oldest):
    rule = Rule(lambda seen: (2, 0) if not oldest or seen.age[1] else (0, 0), oldest=oldest)
    errors = [mpr.evaluate(TABLE, rule, first_estimate=(k, 0)).errors[0] for k in (0, 1)]
    assert errors == pytest.approx([0.52 / 0.7, 0.18 / 0.7])
    assert mpr.evaluate(TABLE, rule).errors[0] == pytest.approx(TABLE.sources[0].rte(0))


def test_a_first_estimate_counts_for_a_policy_and_its_ages():
    silent = mpr.Policy.independent(0, 0, 0, 0)
    result = mpr.evaluate(TABLE, silent, first_estimate=(1, 0))
    assert result.errors == pytest.approx([0.18 / 0.7, 0.45 / 0.67])
    assert result.incorrect_age == pytest.approx(result.errors / [0.52, 0.22])
    with pytest.raises(ValueError, match="must be a pair of values 0 or 1"):
        mpr.evaluate(TABLE, silent, first_estimate=(2, 0))


@pytest.mark.parametrize("small", [0, 64], ids=["sparse", "dense"])
def test_a_rule_that_settles_by_chance_has_the_mean_of_its_fates(small, monkeypatch):
    monkeypatch.setattr(_markov, "SMALL", small)
    # From the middle state, the first report of either end is held for ever.
    rule = Rule(lambda seen: (1, 0) if seen.estimate[0] == 1 else (0, 0))
    found = mpr.evaluate(MIXED.replace(channel=PERFECT), rule, first_estimate=(1, 0))
    shares = np.array([9, 6, 4]) / 19
    low = shares[0] + shares[1] * 0.3 / 0.5
    assert found.errors[0] == pytest.approx(low * (1 - shares[0]) + (1 - low) * (1 - shares[2]))


def test_a_source_that_is_never_updated_has_an_infinite_age():
    result = mpr.evaluate(TABLE.replace(sources=[mpr.Source(1, 1)] * 2), Rule.frame([(0, 0)]))
    assert result.incorrect_age.tolist() == [0.5, 0.5] and np.isinf(result.age).all()


def test_a_frame_has_the_error_of_its_recursion_and_a_mixture_has_the_mean():
    turns = Rule.frame([(1, 0), (0, 2), (0, 0)])
    result = mpr.evaluate(TABLE.replace(channel=PERFECT), turns)
    for source, error in zip(TABLE.sources, result.errors, strict=True):
        assert error == pytest.approx(source.rte(0) * np.mean(1 - source.correlation ** np.r_[:3]))
    assert result.age == pytest.approx([1, 1]) and result.usage == pytest.approx([1 / 3] * 2)

    mixed = mpr.evaluate(TABLE, Mixture([turns, EVERY_ACTION, Rule.frame([(0, 0)])], [0.3, 0.7, 0]))
    one, two = mpr.evaluate(TABLE, turns), mpr.evaluate(TABLE, EVERY_ACTION)
    for name in FIGURES:
        mean = 0.3 * getattr(one, name) + 0.7 * getattr(two, name)
        assert getattr(mixed, name) == pytest.approx(mean)


def test_a_source_without_a_matrix_has_an_age_but_no_incorrect_age():
    record = mpr.StationarySource.from_record([0, 1, 1] * 9)
    scenario = TABLE.replace(sources=(record, mpr.CostCurve(lambda q: 1 - q)))
    result = mpr.evaluate(scenario, EVERY_ACTION)
    assert (
        result.age == pytest.approx(1 / result.rates - 1) and np.isnan(result.incorrect_age).all()
    )
    with pytest.raises(TypeError, match=r"sources\[0\] has no transition matrix"):
        mpr.evaluate(scenario, Rule(when_wrong))


def test_a_sweep_has_the_figures_of_each_scenario_and_takes_its_own_policy_back():
    def scenario(alpha, cost, budget, weight):
        sources = (
            mpr.Source(alpha, 0.2).with_costs(1, cost),
            MIXED.sources[0].replace(weight=weight),
        )
        return TABLE.replace(sources=sources, budgets=(budget, 1))

    sweep = scenario([[0.1], [0.6]], [1, 5, 9], [0.1, 0.2, 0.9], [[1], [2]])
    for policy in (Rule(when_wrong), EVERY_ACTION):
        result, one = (mpr.evaluate(x, policy) for x in (sweep, scenario(0.6, 5, 0.2, 2)))
        for name in (*FIGURES, "feasible", "starved"):
            assert getattr(result, name)[1, 1] == pytest.approx(getattr(one, name)), name
        assert mpr.evaluate(sweep, result.policy) == result


def test_the_table_is_what_is_pickled_and_printed():
    result = mpr.evaluate(MIXED, Rule(lambda seen: when_wrong(seen)))
    assert result.policy.reads == ("state", "estimate")
    assert result.policy.table.shape == (3, 2, 3, 2, 3, 3)
    assert "state=(2, 0), estimate=(1, 1): (1, 2)" in repr(result.policy)
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result == mpr.evaluate(MIXED, copy.policy)
    assert_same_figures(copy, result)
    assert pickle.loads(pickle.dumps(Rule(lambda seen: when_wrong(seen)))) == Rule(when_wrong)
    with pytest.raises(ValueError, match=r"axes of \(3, 2\) for state, and these sources need"):
        mpr.evaluate(TABLE, copy.policy)


def test_a_function_is_tabulated_once_for_a_sweep_and_for_later_calls():
    calls = []
    rule = Rule(lambda seen: calls.append(1) or when_wrong(seen))
    mpr.evaluate(TABLE, rule)
    calls.clear()
    mpr.evaluate(TABLE.replace(budgets=([0.1, 0.2], 1)), rule)
    assert not calls


def test_a_field_that_is_read_only_in_some_cases_is_found():
    rule = Rule(lambda seen: (1, 0) if seen.slot == 2 and seen.last[1] else (0, 0), period=3)
    assert rule.reads == ("slot", "last")
    assert mpr.evaluate(TABLE, rule).usage[0] == pytest.approx(0.45 / 0.67 / 3)


@pytest.mark.parametrize(
    "answer",
    [None, 1, (3, 0), (0.5, 0), (True, True), "12", (1, 2, 0), np.ones((3, 3)), [[1, 0], [0, 0]]],
    ids=repr,
)
def test_an_invalid_action_is_shown_with_what_the_rule_saw(answer):
    with pytest.raises(ValueError, match="which is no action") as caught:
        Rule(lambda seen: answer if seen.state == (1, 0) else (0, 0))
    assert repr(answer) in str(caught.value) and "state=(1, 0)" in str(caught.value)


@pytest.mark.parametrize("answer", [[1, 2], np.array([1, 2]), (1.0, np.int8(2))], ids=repr)
def test_an_action_may_be_any_pair_of_numbers(answer):
    assert Rule(lambda seen: answer).table[1, 2] == 1


# Each is a notebook's cell. For two states, all three of its rules have one table.
LOOPS = {
    "a comprehension": "rules = [Rule(lambda seen: above(seen, k)) for k in (2, 3, 4)]",
    "a global": """
for k in (2, 3, 4):
    rules.append(Rule(lambda seen: above(seen, k)))""",
    "a helper's global": """
def helper(seen):
    return above(seen, k)
for k in (2, 3, 4):
    rules.append(Rule(lambda seen: helper(seen)))""",
    "an array changed in place": """
levels = np.zeros(1)
for levels[0] in (2, 3, 4):
    rules.append(Rule(lambda seen: above(seen, levels[0])))""",
    "an object's attribute": """
class Threshold:
    def __call__(self, seen):
        return above(seen, self.level)
policy = Threshold()
for policy.level in (2, 3, 4):
    rules.append(Rule(policy))""",
}
UNIFORM = mpr.StationarySource.from_matrix(np.full((5, 5), 0.05) + 0.75 * np.eye(5))
FIVE_STATES = TABLE.replace(sources=(UNIFORM, TABLE.sources[1]))


def above(seen, level):
    return (1 * (seen.state[0] >= level), 0)


@pytest.mark.parametrize("loop", LOOPS)
def test_rules_made_in_a_loop_keep_their_own_values(loop):
    names = {"__name__": "__main__", "np": np, "Rule": Rule, "above": above, "rules": []}
    exec(LOOPS[loop], names)
    assert mpr.evaluate(FIVE_STATES, names["rules"]).usage[:, 0] == pytest.approx([0.6, 0.4, 0.2])
    assert len(set(names["rules"])) == 3


def test_a_rule_equals_one_from_the_same_function_and_its_own_table():
    rule = Rule(when_wrong)
    assert rule == Rule(when_wrong) == Rule.from_table(rule.table, rule.reads)


def test_copying_a_function_leaves_the_readers_class_alone():
    class Threshold:
        def __call__(self, seen):
            return above(seen, 2)

    method = Threshold.__call__
    mpr.evaluate(FIVE_STATES, Rule(Threshold()))
    assert Threshold.__call__ is method


def test_what_cannot_be_copied_stands_in_the_way_only_for_larger_sources():
    lock = threading.Lock()
    rule = Rule(lambda seen: above(seen, lock.locked()))
    assert mpr.evaluate(TABLE, rule).usage[0] == pytest.approx(1)
    with pytest.raises(ValueError, match=r"cannot be copied .*lock"):
        mpr.evaluate(FIVE_STATES, rule)


def test_a_changed_variable_of_a_class_is_named():
    class Settings:
        level = 0

    rule = Rule(lambda seen: above(seen, Settings.level))
    Settings.level = 1
    with pytest.raises(ValueError, match="a variable of a class or a module has changed"):
        mpr.evaluate(FIVE_STATES, rule)


def test_a_copy_of_a_rule_still_serves_larger_sources():
    assert mpr.evaluate(MIXED, deepcopy(Rule(when_wrong))) == mpr.evaluate(MIXED, Rule(when_wrong))


def test_a_rule_that_is_no_function_of_what_it_sees_is_refused():
    rng, turn = np.random.default_rng(0), count()
    for choose in (lambda seen: (int(rng.random() < 0.5), 0), lambda seen: (next(turn) % 3, 0)):
        with pytest.raises(ValueError, match="two answers in one case"):
            mpr.evaluate(TABLE, Rule(choose))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: Rule(lambda seen: seen.age).table, ValueError, "oldest=20"),
        (lambda: Rule(lambda seen: (seen.slot, 0)).table, ValueError, "period=2"),
        (lambda: Rule([(1, 0)]), TypeError, "Rule.frame"),
        (lambda: Rule.frame([]), ValueError, "at least one slot"),
        (lambda: Rule.frame([(1, 0), (4, 0)]), ValueError, r"actions\[1\] is \(4, 0\)"),
        (lambda: Rule.from_table(EVERY_ACTION.joint, ["state"]), ValueError, "4 axes"),
        (lambda: Mixture([EVERY_ACTION] * 2, [0.5, 0.6]), ValueError, "sum of shares"),
        (lambda: mpr.evaluate(TABLE, when_wrong), TypeError, r"Rule\(function\)"),
    ],
)
def test_a_mistake_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_a_chain_past_the_limit_is_refused_before_memory_is_taken():
    large = TABLE.replace(sources=[mpr.StationarySource.from_matrix(np.full((40, 40), 1 / 40))] * 2)
    tracemalloc.start()
    try:
        for call in (
            lambda: mpr.evaluate(large, Rule(when_wrong)),
            lambda: mpr.evaluate(large, Rule.frame([(1, 2)])),
            lambda: Rule(when_wrong, oldest=10**9),
        ):
            with pytest.raises(ValueError, match=r"mprlib\.limits\.CHAIN"):
                call()
        assert tracemalloc.get_traced_memory()[1] < 10**6
    finally:
        tracemalloc.stop()


def test_ages_too_many_to_factorise_are_left_to_the_simulator():
    table = np.broadcast_to(EVERY_ACTION.joint, (102, 102, 3, 3))
    with pytest.raises(ValueError, match=r"use simulate.*mprlib\.limits\.AGES"):
        mpr.evaluate(TABLE, Rule.from_table(table, ["age"]))
