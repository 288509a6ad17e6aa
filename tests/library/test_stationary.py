import pickle
from itertools import pairwise

import numpy as np
import pytest
from scipy import optimize

import mprlib as mpr
from benchmarks.scenarios import random_rows, scenario_of
from tests.library import oracles

from_matrix, from_record = mpr.StationarySource.from_matrix, mpr.StationarySource.from_record
TABLE = mpr.paper_scenario()
RATES = np.array([0.003, 0.05, 0.25, 0.3, 0.5, 0.77, 1])
CYCLE = np.roll(np.eye(3), 1, axis=1)
SOLVERS = [mpr.solve_independent, mpr.solve_coordinated, mpr.solve_tdma]


def random_matrix(rng):
    """Return a mixture of a cycle, a slow chain and noise, which bends the curve both ways."""
    size = rng.integers(2, 8)
    parts = [np.roll(np.eye(size), 1, axis=1), np.eye(size), rng.dirichlet([0.3] * size, size)]
    matrix = np.tensordot(rng.dirichlet([0.4] * 3) + 1e-3, parts, 1)
    matrix[0, 0] += rng.choice([0, 30])
    return matrix / matrix.sum(axis=1, keepdims=True)


def as_matrix(source):
    alpha, beta = source.alpha, source.beta
    return from_matrix([[1 - alpha, alpha], [beta, 1 - beta]], source.weight)


def sample(matrix, slots, rng):
    thresholds, states = np.cumsum(matrix, axis=1)[:, :-1].tolist(), [0]
    for draw in rng.random(slots).tolist():
        states.append(sum(draw > edge for edge in thresholds[states[-1]]))
    return np.array(states[1:])


def counted(runs, lag):
    """Return d_k by comparing the known pairs one by one."""
    early, late = (np.concatenate(part) for part in zip(*runs(lag), strict=True))
    return np.mean((early != late)[~np.isnan(early + late)])


@pytest.mark.parametrize("seed", range(8))
def test_a_matrix_matches_the_chain_of_state_and_estimate(seed):
    matrix = CYCLE if seed == 0 else random_matrix(np.random.default_rng(seed))
    source = from_matrix(matrix)
    expected = [oracles.tracking_error(matrix, q) for q in RATES]
    assert source.rte(RATES) == pytest.approx(expected, abs=1e-11)
    lags = np.arange(150)
    assert source.disagreement(lags) @ (0.25 * 0.75**lags) == pytest.approx(expected[2])


@pytest.mark.parametrize("moves", [(0.1, 0.3), (1, 1), (0.5, 0.5), (1e-12, 3e-12), (1e-9, 1)])
def test_a_two_state_matrix_has_the_closed_form(moves):
    source, q = mpr.Source(*moves), np.append([0, 1 - 1e-9], np.geomspace(1e-15, 1, 200))
    assert as_matrix(source).rte(q) == pytest.approx(source.rte(q), rel=1e-12, abs=0)


@pytest.mark.parametrize("states", [2, 5])
@pytest.mark.parametrize("lost", [0, 0.2])
def test_a_record_is_read_as_a_circle_whose_gaps_count_for_nothing(states, lost):
    rng = np.random.default_rng(states)
    record = np.repeat(rng.integers(states, size=43), 7).astype(float)
    record[rng.random(301) < lost] = np.nan
    source, lags = from_record(record, states=range(states)), np.arange(2000)
    expected = [counted(lambda k: [(record, np.roll(record, k))], lag) for lag in lags[:301]]
    assert source.disagreement(lags) == pytest.approx(np.resize(expected, 2000), abs=1e-15)
    series = (RATES[1:] * (1 - RATES[1:]) ** lags[:, None]).T @ np.resize(expected, 2000)
    assert source.rte(RATES[1:]) == pytest.approx(series, abs=1e-13)
    if not lost:
        shares = np.bincount(record.astype(int)) / 301
        assert source.rte(0) == pytest.approx(1 - shares @ shares, abs=1e-13)


@pytest.mark.parametrize("length", [2**14 - 1, 2**14, 2**14 + 1, 40_009, 2**17 - 1, 2**17 + 1])
@pytest.mark.parametrize("states", [2, 3])
def test_a_record_of_several_blocks_is_counted_exactly(length, states):
    rng = np.random.default_rng(length)
    record = np.where(rng.random(length) < 0.1, np.nan, rng.integers(states, size=length))
    lags = [1, 2**14 - 1, 2**14, 2**14 + 1, 2**15, length - 1, *rng.integers(length, size=9)]
    expected = [counted(lambda k: [(record, np.roll(record, k))], lag) for lag in lags]
    source = from_record(record, states=range(states))
    assert source.disagreement(lags) == pytest.approx(expected, abs=1e-15)


def test_separate_runs_add_no_step_between_them():
    record = sample([[0.98, 0.02], [0.02, 0.98]], 60_000, np.random.default_rng(0))
    runs = [record[start:end] for start, end in pairwise(range(0, 60_001, 100))][::-1]
    source = from_record(runs)
    for lag in (1, 7, 99):
        expected = counted(lambda k: [(run[k:], run[:-k]) for run in runs], lag)
        assert source.disagreement(lag) == pytest.approx(expected)
    assert source.disagreement(100) == pytest.approx(2 * record.var())
    assert source.rte(RATES[1:]) == pytest.approx(mpr.Source(0.02, 0.02).rte(RATES[1:]), rel=0.06)
    lags = np.arange(15_000)
    assert source.rte(0.003) == pytest.approx(source.disagreement(lags) @ (0.003 * 0.997**lags))


def test_gaps_at_the_end_of_a_run_change_nothing():
    runs = np.split(sample([[0.9, 0.1], [0.1, 0.9]], 2000, np.random.default_rng(0)), 2)
    assert from_record([runs[0], [*runs[1], *[None] * 900]]) == from_record(runs)
    assert from_record(
        mpr.read_record([*runs, np.tile(runs[0], 2)]).without(0.5, 1)
    ) == from_record(runs)


def test_a_lag_that_no_pair_shows_lies_between_its_neighbours():
    record = np.where(np.arange(5000) % 5 < 2, np.arange(5000) // 101 % 2, np.nan)
    d1, d2, d3, d4 = from_record(record, hold=False).disagreement([1, 2, 3, 4])
    assert 0 < d1 < d2 < d3 < d4 < 0.05


def test_gaps_never_make_the_curve_rise_or_mislead_the_solver():
    rng, q, held = np.random.default_rng(0), np.linspace(0, 1, 4001), 0
    for _ in range(40):
        record = np.append([0, 1], np.where(rng.random(25) < 0.75, np.nan, rng.random(25) < 0.5))
        source = from_record(record)
        steps = np.diff(source.rte(q))
        assert steps.max() <= 1e-15
        if np.any(steps == 0):
            held += 1
            scenario = TABLE.replace(sources=(source, TABLE.sources[0]), budgets=(0.2, 0.3))
            scan = source.rte(0.43 * q) + 0.5 * TABLE.sources[0].rte(0.43 * (1 - q))
            assert mpr.solve_tdma(scenario).value <= scan.min() + 1e-10
    assert held >= 3


@pytest.mark.parametrize("row", random_rows(25, seed=8, slowest=1e-9))
def test_the_search_agrees_with_the_closed_forms(row):
    scenario = scenario_of(row)
    one, two = scenario.sources
    for sources in ((as_matrix(one), two), (one, as_matrix(two))):
        searched = mpr.compare(scenario.replace(sources=sources))
        for name, closed in mpr.compare(scenario).items():
            assert searched[name].value == pytest.approx(closed.value, rel=1e-10, abs=0)
            assert type(searched[name].value) is float
            assert np.sort(searched[name].rates) == pytest.approx(np.sort(closed.rates), abs=1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_no_policy_beats_the_search(seed):
    rng = np.random.default_rng(seed)
    sources = [from_matrix(random_matrix(rng), rng.uniform(0.7, 1.4)) for _ in range(2)]
    scenario = scenario_of(random_rows(1, seed)[0]).replace(sources=sources)

    def objective(_, rates):
        return sum(s.weight * s.rte(rates[..., i].clip(0, 1)) for i, s in enumerate(sources))

    results = mpr.compare(scenario)
    assert results["independent"].value <= oracles.global_search(scenario, objective) + 1e-10
    for name, overlap in (("coordinated", True), ("TDMA", False)):
        ways = [(np.cos(angle), np.sin(angle)) for angle in np.linspace(0.01, np.pi / 2 - 0.01, 9)]
        corners = [oracles.best_schedule(scenario, way, overlap) for way in ways]
        mixtures = np.array([np.linspace(*ends, 2001) for ends in pairwise(corners)])
        assert results[name].value <= objective(scenario, mixtures).min() + 1e-9
    for result in results.values():
        rates = result.policy.joint.ravel() @ oracles.deliveries(scenario.channel)
        assert result.feasible
        assert result.value == pytest.approx(objective(scenario, rates), abs=1e-13)


def test_the_search_finds_the_deeper_of_two_nearly_equal_wells():
    # A slow change between two blinking pairs: steep at first, then concave.
    record = np.append(np.tile([0, 1], 100), np.tile([2, 3], 100))
    record = mpr.read_record(record, states=range(4))
    one = from_record(record, weight=1 + np.array([-1e-7, 1e-7]))
    scenario = TABLE.replace(sources=(one, from_record(record)), budgets=(0.4, 0.4))
    best, total = mpr.solve_tdma(scenario), 0.4 * (0.92 + 0.82)
    for weight, value, rates in zip(one.weight, best.value, best.rates, strict=True):
        wells = [
            optimize.minimize_scalar(
                lambda q, weight=weight: weight * one.rte(q) + one.rte(total - q),
                bounds=half,
                options={"xatol": 1e-10},
            )
            for half in ((0, total / 2), (total / 2, total))
        ]
        assert 0.01 < wells[0].x < 0.3 < 0.4 < wells[1].x < total - 0.01
        deeper = min(wells, key=lambda well: well.fun)
        assert value == pytest.approx(deeper.fun, abs=1e-12)
        assert rates[0] == pytest.approx(deeper.x, abs=1e-5)


def test_the_papers_searches_carry_over():
    scenario = TABLE.replace(
        sources=(from_matrix(CYCLE), from_record([0, 0, 0, 1, 1, 2] * 3, states=range(3)))
    )
    independent, coordinated = mpr.solve_independent(scenario), mpr.solve_coordinated(scenario)
    assert mpr.four_branch_search(scenario, 9).value == pytest.approx(independent.value)
    assert mpr.pareto_edge_search(scenario).result.value == pytest.approx(coordinated.value)


@pytest.mark.parametrize("solve", SOLVERS)
@pytest.mark.parametrize("size", [0, 400])
def test_sweeps_broadcast(solve, size):
    one, two = (
        TABLE.sources[0].replace(weight=[[0.5], [2], [3]]),
        mpr.Source(0.1, np.linspace(0.1, 1, size)),
    )
    sweep = TABLE.replace(sources=(one, two), budgets=(np.linspace(0, 1, size), 0.65))
    searched = solve(sweep.replace(sources=(as_matrix(one), two)))
    assert searched.policy.joint.shape == (3, size, 3, 3)
    assert searched.value == pytest.approx(solve(sweep).value, rel=1e-10)


def test_the_prediction_matches_the_replay_of_a_long_record():
    rng = np.random.default_rng(1)
    records = [
        np.repeat(np.arange(3000) % 2, rng.choice([2, 3, 40], 3000))[:30_000],
        np.array(["low", "mid", "high"])[sample(0.7 * np.eye(3) + 0.3 * CYCLE, 30_000, rng)],
    ]
    sources = from_record(records[0]), from_record(records[1], states=["low", "mid", "high"])
    scenario = TABLE.replace(sources=sources)
    q = np.array([0.05, 0.2, 0.6, 0.9])
    perfect = scenario.replace(channel=mpr.Channel(1, 1, 1, 1))
    policy = mpr.Policy.independent(q, 0, 0, q)
    played = mpr.replay(perfect, policy, records, seed=0)
    assert played.errors == pytest.approx(mpr.evaluate(perfect, policy).errors, rel=0.03)


def test_it_is_a_value_like_the_other_types():
    for source in (from_matrix(CYCLE, 2), from_record(["a", "b", "b", "c"], 2, states=list("abc"))):
        twin = pickle.loads(pickle.dumps(source))
        assert twin == source != source.replace(weight=3)
        assert hash(twin) == hash(source)
        assert twin.rte(0.3) == source.rte(0.3)
    assert "4 readings in the states" in TABLE.replace(sources=[source] * 2)._repr_html_()
    large = from_matrix(np.random.default_rng(0).dirichlet([1] * 6, 6))
    assert eval(repr(large), vars(mpr).copy()).rte(0.3) == pytest.approx(large.rte(0.3), rel=1e-5)


MIXED = TABLE.replace(sources=(TABLE.sources[0], from_matrix(CYCLE)))
REFUSALS = {
    "row 1 adds up to 0.9": lambda: from_matrix([[0.5, 0.5], [0.4, 0.5]]),
    "the columns do, so transpose it": lambda: from_matrix([[0.9, 0.3], [0.1, 0.7]]),
    "reducible: state 1 never leads to state 0": lambda: from_matrix([[0.5, 0.5], [0, 1]]),
    "all but reducible": lambda: from_matrix([[1, 1e-200], [1e-200, 1]]),
    "must be square": lambda: from_matrix([[0.5, 0.5]]),
    "matrix = -0.1": lambda: from_matrix([[-0.1, 1.1], [1, 0]]),
    "lag = 1.5": lambda: MIXED.sources[1].disagreement(1.5),
    "lag = -1": lambda: MIXED.sources[1].disagreement(-1),
    "q = 2": lambda: MIXED.sources[1].rte(2),
    "from_record or from_matrix": lambda: mpr.StationarySource([0, 1, 0]),
    "alpha needs a two-state Source": lambda: MIXED.sources[1].alpha,
    "with_costs needs a two-state Source": lambda: MIXED.sources[1].with_costs(1, 2),
    "simulate needs a transition matrix": lambda: mpr.simulate(
        TABLE.replace(sources=[from_record([0, 0, 1, 1])] * 2), mpr.solve_tdma(TABLE).policy
    ),
    "dominant_theta needs two-state": lambda: mpr.dominant_theta(MIXED, 0.5),
    "segment_theta needs two-state": lambda: mpr.segment_theta(MIXED, (1, 0), (0, 1)),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_a_refusal_names_its_cause(message):
    with pytest.raises((ValueError, TypeError, AttributeError), match=message):
        REFUSALS[message]()
