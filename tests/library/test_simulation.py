import numpy as np
import pytest

import mprlib as mpr
from benchmarks.simulation import plain_loop
from mprlib.simulator import _parts
from mprlib.simulator._slots import unroll
from tests.library import oracles
from tests.library.strategies import given, st

TABLE = mpr.paper_scenario()
EVERY_ACTION = mpr.Policy(np.arange(1, 10).reshape(3, 3) / 45)
PERFECT = TABLE.replace(channel=mpr.Channel(1, 1, 1, 1))
SLOW = TABLE.replace(sources=(mpr.Source(0.004, 0.008), mpr.Source(0.01, 0.003)))


@given(st.lists(st.tuples(st.booleans(), st.booleans()), min_size=1, max_size=200), st.booleans())
def test_unroll_equals_the_recurrence(steps, first):
    state, expected = first, []
    for keep, flip in steps:
        state = (keep and state) != flip
        expected.append(state)
    assert unroll(*np.array(steps).T, first).tolist() == expected


@pytest.mark.parametrize("c", [0.58, 0.79, 1.0])
def test_each_joint_action_delivers_by_the_joint_law(c):
    scenario = TABLE.replace(channel=TABLE.channel.replace(c=c))
    run = mpr.simulate(scenario, mpr.Policy(np.eye(9).reshape(9, 3, 3)), 10**5, 0, path=10**5)
    assert run.rates == pytest.approx(oracles.deliveries(scenario.channel), abs=0.006)
    assert run.path.updates[5].all(axis=-1).mean() == pytest.approx(0.58 + 0.5 - c, abs=0.006)


def test_frequencies_match_the_chain_and_a_plain_loop():
    run = mpr.simulate(TABLE, EVERY_ACTION, 2 * 10**6, seed=1)
    rates = EVERY_ACTION.joint.ravel() @ oracles.deliveries(TABLE.channel)
    solved = [
        oracles.stationary(s.alpha, s.beta, q) for s, q in zip(TABLE.sources, rates, strict=True)
    ]
    assert run.frequencies == pytest.approx(np.array(solved), abs=0.002)
    assert run.rates == pytest.approx(rates, abs=0.002)
    assert run.frequencies.ravel() == pytest.approx(
        plain_loop(TABLE, EVERY_ACTION, 200_000)[0], abs=0.007
    )


def test_the_path_obeys_the_rules_across_chunks(monkeypatch):
    monkeypatch.setattr(_parts, "CHUNK", 50)
    alternating = TABLE.replace(sources=(mpr.Source(1, 1), TABLE.sources[1]))
    run = mpr.simulate(alternating, EVERY_ACTION, 20_001, 2, first_estimate=(1, 0), path=20_001)
    states, estimates, updates = run.path.states, run.path.estimates, run.path.updates
    assert np.all(np.diff(states[:, 0]) != 0)
    held = np.vstack([[1, 0], estimates[:-1]])
    assert np.array_equal(estimates, np.where(updates, states, held))
    assert run.errors == pytest.approx(np.mean(states != estimates, axis=0))


SLOWISH = TABLE.replace(sources=(mpr.Source(0.02, 0.04), mpr.Source(0.05, 0.015)))


# Coverage depends on the events in a batch. The last three have few more than the least allowed.
@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("scenario", "budget", "slots"),
    [
        (TABLE, 0.65, 20_000),
        (SLOWISH, 0.65, 40_000),
        (SLOWISH, 0.05, 80_000),
        (TABLE, 0.05, 50_000),
    ],
    ids=["Table I", "slow sources", "slow sources and rare updates", "rare updates"],
)
def test_intervals_cover_the_true_value(scenario, budget, slots):
    truth = mpr.uniform_baseline(scenario.replace(budgets=(np.full(1000, budget), budget)))
    low, high = mpr.simulate(truth.scenario, truth.policy, slots, seed=3).interval(0.95)
    assert 0.925 <= np.mean((low < truth.value) & (truth.value < high)) <= 0.975


@pytest.mark.parametrize(
    ("scenario", "policy", "slots", "cause"),
    [
        (SLOW, EVERY_ACTION, 10_000, "source 1's estimate changed"),
        (TABLE, mpr.Policy.independent(0.5, 1e-5, 0, 0), 10**5, "source 2's estimate changed"),
        (
            PERFECT,
            mpr.Policy.independent(1 - 1e-6, 0, 0, 1),
            10**5,
            "source 1's error began or ended",
        ),
        (TABLE, EVERY_ACTION, 1, "0 times"),
    ],
)
def test_a_short_run_says_so(scenario, policy, slots, cause):
    with pytest.warns(mpr.ShortRunWarning, match=cause):
        run = mpr.simulate(scenario, policy, slots, seed=0)
    assert run.reliable is False
    assert run.interval() == (-np.inf, np.inf)


def test_a_run_that_cannot_err_is_not_too_short():
    run = mpr.simulate(PERFECT, mpr.Policy.independent(1, 0, 0, 1), 10_000, seed=0)
    assert (run.value, run.stderr, run.reliable) == (0, 0, True)
    one_survives = TABLE.replace(channel=mpr.Channel(1, 1, 0.3, 0.7, 1))
    assert mpr.simulate(one_survives, mpr.Policy.independent(1, 0, 1, 0), 10_000, seed=0).reliable


def test_a_starved_source_keeps_its_first_estimate():
    run = mpr.simulate(TABLE, mpr.Policy.independent(0, 0, 0, 0), 10**6, 0, first_estimate=(0, 1))
    assert run.errors == pytest.approx([0.52 / 0.70, 0.22 / 0.67], abs=0.003)


def test_a_seed_or_a_generator_repeats_the_run(capsys):
    first = mpr.simulate(TABLE, EVERY_ACTION, 1e5, seed=7)
    assert not capsys.readouterr().err
    assert first == mpr.simulate(
        TABLE, EVERY_ACTION, 10**5, np.random.default_rng(7), progress=True
    )
    assert "100%" in capsys.readouterr().err
    assert first != mpr.simulate(TABLE, EVERY_ACTION, 10**5, seed=8)


def test_a_replay_matches_the_exact_expectation_for_its_record():
    record = np.tile([0, 0, 0, 1, 1, 0, 1], 40)
    rates = EVERY_ACTION.joint.ravel() @ oracles.deliveries(TABLE.channel)
    believes_1, wrong = np.array([1.0, 0.0]), []
    for state in record:
        believes_1 = rates * state + (1 - rates) * believes_1
        wrong.append(abs(state - believes_1))
    run = mpr.replay(TABLE, EVERY_ACTION, (record, record), 0, first_estimate=(1, 0), repeats=500)
    assert run.value == pytest.approx(np.mean(wrong), abs=3 * run.stderr)
    assert run.stderr < 0.002


def test_a_replay_neither_sends_nor_scores_a_missing_value():
    policy = mpr.Policy.independent(0.5, 0, 0, 0)
    records = [1, None] * 50, [0] * 100
    run = mpr.replay(PERFECT, policy, records, 0, first_estimate=(1, 0), hold=False)
    assert run.frequencies[0].tolist() == [0, 0, 0, 1]


@pytest.mark.parametrize(
    ("sequences", "message"),
    [
        (([0, 1], [0, 1, 1]), "2 and 3 entries"),
        (([0, 1], [None, None]), r"sequences\[1\] has no known value"),
        (([0, 3, 1], [0, 1, 1]), r"sequences\[0\] has 3 labels"),
        ((["a", "b"], [[0, 1, 0], [1, 0]]), "equally many runs, but have 1 and 2"),
        (np.zeros((5, 3)), "must be a pair"),
    ],
)
def test_a_bad_replay_is_explained(sequences, message):
    with pytest.raises(ValueError, match=message):
        mpr.replay(TABLE, EVERY_ACTION, sequences)


def test_a_replay_takes_a_pair_a_table_or_labels():
    table = np.random.default_rng(0).integers(2, size=(50, 2))
    expected = mpr.replay(TABLE, EVERY_ACTION, tuple(table.T), 0, first_estimate=(1, 0))
    for given_as in (table, table.T, table.tolist(), [table], (table[:, :1], table[:, 1:])):
        assert mpr.replay(TABLE, EVERY_ACTION, given_as, 0, first_estimate=(1, 0)) == expected
    words = np.array(["off", "on"])[table]
    assert mpr.replay(TABLE, EVERY_ACTION, words, 0, first_estimate=("on", 0)) == expected
    with pytest.raises(ValueError, match="'off' or 'on'"):
        mpr.replay(TABLE, EVERY_ACTION, words, first_estimate=("idle", 0))


def test_each_run_of_a_replay_starts_from_the_first_estimate():
    always_1 = mpr.Policy.independent(1, 0, 0, 0)
    runs = [np.array([[1, 1], [1, 1], [1, 0]]), np.array([[0, 0], [0, 0], [1, 0], [0, 0]])]
    errors = mpr.replay(PERFECT, always_1, runs, first_estimate=(0, 0)).errors
    assert errors == pytest.approx([0, 2 / 7])
    assert mpr.replay(PERFECT, always_1, runs).errors == pytest.approx([0, 2 * 2 / 7 * 5 / 7])
    # One long run would carry the estimate 1 into the zeros.
    steady = [np.ones(200), np.zeros(300)]
    seldom = mpr.Policy.independent(0.1, 0, 0, 0)
    run = mpr.replay(PERFECT, seldom, (steady, steady), 0, first_estimate=(0, 0))
    assert run.frequencies[0, 1] == 0 < run.frequencies[0, 2]


def test_a_replay_of_three_states_tells_too_high_from_too_low():
    record = ["a", "b", "b", "c", "c", "c", None]
    scenario = TABLE.replace(
        sources=[mpr.StationarySource.from_record(record, states=list("abc"))] * 2
    )
    silent = mpr.Policy.independent(0, 0, 0, 0)
    run = mpr.replay(scenario, silent, (record, record), first_estimate=("a", "b"))
    assert 6 * run.frequencies == pytest.approx(np.array([[1, 0, 5, 0], [0, 1, 3, 2]]))
