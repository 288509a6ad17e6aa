"""Rules and chains played slot by slot, against their exact figures."""

from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

import mprlib as mpr
from benchmarks.rules import birth_death, plain_loop
from mprlib.beyond import (
    Mixture,
    Network,
    Rule,
    _evaluation,
    _simulation,
    error_aware,
    simulate_network,
)
from mprlib.simulator import _dice, _lanes, _sources
from mprlib.simulator._tally import counter_sum
from tests.library.oracles_rules import MIXED, TABLE, reads_everything, when_changed, when_wrong
from tests.library.strategies import given, st
from tests.release.test_pickles import opened

EVERY_ACTION = mpr.Policy(np.arange(1, 10).reshape(3, 3) / 45)
PERFECT = mpr.Channel(1, 1, 1, 1)
SLOW = TABLE.replace(sources=(mpr.Source(0.01, 0.02), mpr.Source(0.015, 0.005)))
LOPSIDED = TABLE.replace(sources=(mpr.Source(0.9, 0.1, 0.5), mpr.Source(0.3, 0.3)))
SWINGS = TABLE.replace(sources=(mpr.Source(1, 1), mpr.Source(1, 1)))


def oldest_first(seen):
    return (1, 0) if seen.age[0] >= seen.age[1] else (0, 2)


def assert_agrees(run, exact, rel=0.03):
    assert run.reliable and run.stderr < rel / 2 * exact.value
    assert run.value == pytest.approx(exact.value, abs=4 * run.stderr + 1e-5)
    for name in ("errors", "rates", "usage", "age", "incorrect_age"):
        assert getattr(run, name) == pytest.approx(getattr(exact, name), rel, 1e-4), name


@pytest.mark.parametrize(
    ("scenario", "policy"),
    [
        (TABLE, Rule(when_wrong)),
        (TABLE, Rule(when_changed)),
        (TABLE, Rule(oldest_first, oldest=6)),
        (TABLE, Rule(lambda seen: EVERY_ACTION)),
        (MIXED, Rule(reads_everything, period=2, oldest=1)),
        (MIXED, EVERY_ACTION),
        (MIXED, mpr.Policy.independent(0, 0.5, 0, 0)),
        (MIXED, Rule.frame([(2, 0), (0, 0), (2, 2)])),
        (MIXED, Mixture([Rule.frame([(1, 0)]), Rule(when_wrong), EVERY_ACTION], [0.2, 0.5, 0.3])),
        (SWINGS, Rule(lambda seen: (seen.slot * seen.state[0], 2 * seen.slot), period=2)),
        (LOPSIDED, mpr.solve_tdma(LOPSIDED).policy),
    ],
    ids=[
        "when wrong",
        "when changed",
        "oldest first",
        "a policy as a rule",
        "reads everything",
        "a policy on three states",
        "a policy that starves three states",
        "a frame that starves",
        "a mixture",
        "locked to a periodic source",
        "a solver that starves",
    ],
)
def test_a_run_agrees_with_the_exact_figures(scenario, policy, monkeypatch):
    exact = mpr.evaluate(scenario, policy)
    assert exact.age.shape == (2,)
    for formula in ("SystemChain", "update_law", "long_run_shares"):
        monkeypatch.delattr(_evaluation, formula)
    assert_agrees(mpr.simulate(scenario, policy, 500_000, seed=0), exact)


@pytest.mark.parametrize("choose", [when_wrong, when_changed])
def test_slow_sources_whose_paths_seldom_meet(choose):
    exact = mpr.evaluate(SLOW, Rule(choose))
    assert_agrees(mpr.simulate(SLOW, exact.policy, 2 * 10**6, seed=0), exact, rel=0.15)


def test_a_run_agrees_with_the_benchmarks_plain_loop():
    matrix = birth_death(3, 0.2, 0.3)
    source = mpr.StationarySource.from_matrix(matrix)
    best = error_aware(TABLE.replace(sources=[source] * 2, budgets=(0.2, 0.25)))
    looped = plain_loop(matrix, TABLE.channel, best.policy, 100_000)
    run = mpr.simulate(best.scenario, best.policy, seed=0)
    assert run.errors == pytest.approx(looped, abs=0.01)


def test_a_sweep_plays_the_rules_of_its_result():
    best = error_aware(TABLE.replace(budgets=([0.05, 0.2], 0.1)))
    run = mpr.simulate(best.scenario, best.policy, 200_000, seed=0)
    assert (abs(run.value - best.value) < 4 * run.stderr).all()
    assert run.usage == pytest.approx(best.usage, rel=0.03)


@pytest.mark.parametrize("policy", [Rule(when_wrong), Rule.frame([(0, 0)]), EVERY_ACTION])
def test_a_first_estimate_is_the_same_start_in_both(policy):
    exact = mpr.evaluate(MIXED, policy, first_estimate=(2, 1))
    assert_agrees(mpr.simulate(MIXED, policy, 400_000, 0, first_estimate=(2, 1)), exact)


def test_a_rule_that_chance_settles_has_a_path_for_each_batch():
    rule = Rule(lambda seen: (1, 0) if seen.estimate[0] == 1 else (0, 0))
    exact = mpr.evaluate(MIXED, rule, first_estimate=(1, 0))
    run = mpr.simulate(MIXED, rule, 200_000, seed=0, first_estimate=(1, 0))
    assert 0.01 < run.stderr < 0.1 and abs(run.value - exact.value) < 4 * run.stderr


def test_a_run_that_has_not_met_the_long_run_says_so():
    def seldom(seen):
        return mpr.Policy.independent(1e-9 * (seen.estimate[0] == 0), 0, 0, 1)

    with pytest.warns(mpr.ShortRunWarning, match="had not settled"):
        assert not mpr.simulate(TABLE, Rule(seldom), 10**5, 0, first_estimate=(0, 0)).reliable
    with pytest.warns(mpr.ShortRunWarning, match="source 1's estimate changed"):
        mpr.simulate(SLOW, Rule(when_wrong), 10**4, seed=0)
    assert mpr.simulate(TABLE.replace(channel=PERFECT), Rule(when_wrong), 10**4, 0).stderr == 0


def test_a_run_that_settles_late_is_not_called_reliable():
    def slow_to_fall_silent(seen):  # one report, after about 20,000 slots
        return mpr.Policy.independent(1e-4 * (seen.estimate[0] < seen.state[0]), 0, 0, 1)

    rule = Rule(slow_to_fall_silent)
    with pytest.warns(mpr.ShortRunWarning, match="had not settled"):
        run = mpr.simulate(TABLE, rule, 10**5, 1, first_estimate=(0, 0), path=10**5)
    assert run.path.estimates[-1, 0] == 1


def test_the_age_is_infinite_if_chance_can_starve_a_source():
    def gambles(seen):  # from the middle, it reports state 0 for ever, or state 2 just once
        return (int((seen.estimate[0], seen.state[0]) in [(1, 0), (0, 0), (1, 2)]), 0)

    for measure in (mpr.evaluate, partial(mpr.simulate, slots=10**5, seed=0)):
        assert measure(MIXED, Rule(gambles), first_estimate=(1, 0)).age[0] == np.inf


def sure_of_everything(seen):
    return divmod(int(reads_everything(seen).argmax()), 3)


def by_loop(choose, states, first, period, oldest):
    """Return the estimates on a perfect channel, where nothing is left to chance."""
    estimates, ages, last, held = list(first), [oldest] * 2, states[0], []
    for t, state in enumerate(states.tolist()):
        seen = {"state": state, "last": last, "estimate": estimates, "age": ages}
        action = choose(SimpleNamespace(**seen, slot=t % period))
        for i in (0, 1):
            updated = i + 1 in action
            ages[i] = 0 if updated else min(ages[i] + 1, oldest)
            estimates[i] = state[i] if updated else estimates[i]
        held.append(list(estimates))
        last = state
    return np.array(held)


def test_a_path_obeys_its_rule_across_lanes_and_blocks(monkeypatch):
    monkeypatch.setattr(_simulation, "BLOCK", 1001)

    def mixed(seen):
        return [(0, 0), oldest_first(seen), when_changed(seen), when_wrong(seen)][seen.slot]

    scenario, rule = MIXED.replace(channel=PERFECT), Rule(mixed, period=4, oldest=3)
    run = mpr.simulate(scenario, rule, 9000, 0, first_estimate=(2, 1), path=9000)
    assert np.array_equal(run.path.estimates, by_loop(mixed, run.path.states, (2, 1), 4, 3))
    assert abs(np.diff(run.path.states[:, 0])).max() == 1
    assert run.errors == pytest.approx(np.mean(run.path.states != run.path.estimates, axis=0))


def test_a_replay_obeys_its_rule_through_gaps(monkeypatch):
    monkeypatch.setattr(_simulation, "BLOCK", 101)
    rng = np.random.default_rng(0)
    states, known = rng.integers([3, 2], size=(500, 2)), rng.random((500, 2)) < 0.9
    known[0] = True
    records = tuple(np.where(known, states, np.nan).T)
    for t, i in np.argwhere(~known):
        states[t, i] = states[t - 1, i]
    wrong = by_loop(sure_of_everything, states, (2, 1), 3, 1) != states

    scenario, rule = MIXED.replace(channel=PERFECT), Rule(sure_of_everything, period=3, oldest=1)
    run = mpr.replay(scenario, rule, records, 0, first_estimate=(2, 1), repeats=2)
    assert run.errors == pytest.approx(wrong[known.all(axis=1)].mean(axis=0))


@pytest.mark.parametrize("missing", [slice(5000), slice(5000, 10_000), slice(15_000, None)])
@pytest.mark.parametrize("rule", [Rule(when_wrong), Rule(oldest_first, oldest=20)])
def test_a_gap_in_one_record_does_not_make_a_rule_crowd_out_the_other(rule, missing):
    scenario = mpr.paper_scenario().replace(channel=mpr.Channel(1, 1, 0, 0))
    first, second = np.tile([0] * 10 + [1] * 10, 1000), np.tile([0] * 5 + [1] * 10 + [0] * 5, 1000)
    broken = second.astype(float)
    broken[missing] = np.nan
    whole, run = (mpr.replay(scenario, rule, (first, x), 0, repeats=2) for x in (second, broken))
    for name in ("errors", "rates", "usage"):
        assert getattr(run, name) == pytest.approx(getattr(whole, name), abs=0.002), name


def test_a_blind_rule_passes_through_gaps_as_a_policy_does():
    scenario = mpr.paper_scenario().replace(channel=PERFECT)
    records = [0, 1, None, 0, 1, 1], [None, 1, 0, 0, None, 1]
    as_rule, as_policy = (
        mpr.replay(scenario, policy, records, first_estimate=(1, 0))
        for policy in (Rule.frame([(1, 0)]), mpr.Policy.independent(1, 0, 0, 0))
    )
    assert as_rule == as_policy
    assert as_rule.errors == pytest.approx([0, 1 / 2])


def test_a_rule_that_looks_needs_a_slot_in_which_both_sources_are_known():
    with pytest.raises(ValueError, match="never known in the same slot"):
        mpr.replay(mpr.paper_scenario(), Rule(when_wrong), ([0, 1, None], [None, None, 1]))


def test_other_labels_than_the_sources_are_refused_where_their_order_matters():
    door = mpr.Source(0.1, 0.4, states=("shut", "open"))
    scenario, shouted = mpr.paper_scenario().replace(sources=[door] * 2), ["SHUT"] * 4 + ["OPEN"]
    costly = scenario.replace(sources=[door.with_costs(1, 9)] * 2)
    while_open, blind = Rule(lambda seen: (seen.state[0], 0)), Rule.frame([(1, 0)])
    for system, policy in [(scenario, while_open), (costly, blind)]:
        with pytest.raises(ValueError, match="which state is which"):
            mpr.replay(system, policy, (shouted, shouted))
    assert mpr.replay(scenario, blind, (shouted, shouted)).usage[0] == 1
    declared = mpr.replay(scenario, while_open, (shouted, shouted), states=[["SHUT", "OPEN"]] * 2)
    numbered = mpr.replay(scenario, while_open, ([0, 0, 0, 0, 1],) * 2)
    assert [declared.usage[0], numbered.usage[0]] == pytest.approx([0.2, 0.2])


@pytest.mark.parametrize(
    "policy",
    [
        Rule(when_wrong),
        mpr.Policy.independent(0, 0.5, 0, 0),
        Mixture([Rule.frame([(1, 0)]), Rule(when_changed)], [0.3, 0.7]),
    ],
    ids=["a rule", "a policy that starves", "a mixture"],
)
def test_a_replay_of_a_drawn_record_agrees_with_the_exact_figures(policy):
    record = mpr.simulate(MIXED, EVERY_ACTION, 200_000, seed=1, path=200_000).path.states
    run, exact = mpr.replay(MIXED, policy, record, 0, repeats=2), mpr.evaluate(MIXED, policy)
    for name in ("value", "errors", "rates", "usage", "age", "incorrect_age"):
        assert getattr(run, name) == pytest.approx(getattr(exact, name), rel=0.04), name


@pytest.mark.parametrize("forgets", [0, 0.001, 0.03, 0.5])
@pytest.mark.parametrize("slots", [1, 7, 20_001])
def test_lanes_give_the_path_of_a_plain_loop(forgets, slots):
    after = _lanes.narrow([[0, 1, 2], [1, 2, 0], [1, 1, 1]], 9)  # stay, turn, or forget
    chances = [(1 - forgets) * 0.9, (1 - forgets) * 0.1, forgets]
    rows = 3 * np.random.default_rng(0).choice(3, slots, p=chances).astype(np.int16)
    state = 2
    expected = [state := after.flat[row + state] for row in rows]

    def machine(read):
        return lambda state, row: read(after)(row + state)

    path = _lanes.walk(machine, 2, [_lanes.to_lanes(rows)], np.int16)
    assert _lanes.in_order(path, slots).tolist() == expected


def test_a_die_resolves_intervals_that_are_finer_than_its_table():
    starts = np.array([0, 5e-6, 0.25, 0.25 + 4e-6, 0.25 + 1.2e-5, 1 - 1e-5])
    counts = np.bincount(_dice.Die(starts, range(6)).roll(np.random.default_rng(0), (10**7,)))
    expected = np.diff(starts, append=1) * 10**7
    assert (abs(counts - expected) < 4 * expected**0.5).all()


@pytest.mark.parametrize("largest", [0, 2**22], ids=["one by one", "by table"])
def test_a_drawn_chain_has_its_matrix(largest, monkeypatch):
    monkeypatch.setattr(_sources, "LARGEST_TABLE", largest)
    rng = np.random.default_rng(0)
    matrix = rng.dirichlet([1] * 5, 5) * (1 - np.eye(5)[::-1])
    matrix /= matrix.sum(axis=1, keepdims=True)
    states = _sources.mover(matrix, rng)(200_000, 0)
    counts = np.bincount(5 * states[:-1] + states[1:], minlength=25).reshape(5, 5)
    assert counts / counts.sum(axis=1, keepdims=True) == pytest.approx(matrix, abs=0.015)
    assert not counts[matrix == 0].any()


@given(st.lists(st.booleans() | st.just(True), max_size=200), st.integers(0, 50))
def test_a_counter_is_summed_as_by_a_loop(raises, before):
    value = before
    values = [value := (value + 1) * raised for raised in raises]
    assert counter_sum(np.array(raises, bool), before) == (sum(values), value)


def test_a_stored_run_has_no_usage_or_ages():
    run = opened(4, "run")
    assert np.isnan([run.usage, run.age, run.incorrect_age]).all()


def test_a_list_of_rules_is_a_sweep():
    rules = [Rule.frame([(1, 2)] + [(0, 0)] * pause) for pause in range(3)]
    exact, run = mpr.evaluate(TABLE, rules), mpr.simulate(TABLE, rules, 10**5, seed=0)
    assert exact.usage[:, 0] == pytest.approx([1, 1 / 2, 1 / 3])
    assert (abs(run.value - exact.value) < 4 * run.stderr).all()


@pytest.mark.parametrize(("progress", "shown"), [(None, True), (False, False)])
def test_a_slow_run_shows_its_progress_unless_told_not_to(progress, shown, monkeypatch, capsys):
    monkeypatch.setattr(mpr.limits, "PATIENCE", 0)
    mpr.simulate(TABLE, Rule(when_wrong), 10**5, seed=0, progress=progress)
    assert ("slot" in capsys.readouterr().err) == shown


def test_a_network_has_the_same_start_and_takes_ten_slots():
    network = Network(LOPSIDED.sources, LOPSIDED.budgets, LOPSIDED.channel)
    best = mpr.solve_tdma(LOPSIDED)
    assert best.starved[0]
    assert_agrees(simulate_network(network, best.policy.joint, 4 * 10**6, seed=0), best)
    stuck = simulate_network(network, best.policy.joint, 10**5, 0, first_estimate=(0, 0))
    assert stuck.errors[0] == pytest.approx(0.9, abs=0.01)
    with pytest.warns(mpr.ShortRunWarning) as caught:
        assert simulate_network(network, best.policy.joint, 10, path=10).path.states.shape == (
            10,
            2,
        )
    assert caught[0].filename == __file__
