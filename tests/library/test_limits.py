"""Inputs beyond a limit are refused before they are built, so these tests need no memory."""

import itertools
import re

import numpy as np
import pytest
from scipy import sparse

import mprlib as mpr
from benchmarks.report import peak_memory
from tests.library.test_pandas import POLICY, STATES, TABLE, pd

from_record = mpr.StationarySource.from_record
AXIS = np.linspace(0, 1, 10**5)
LARGE = TABLE.replace(sources=[from_record(STATES)] * 2, budgets=(AXIS, AXIS[:20, None]))
ROWS, COLUMNS = AXIS[1:, None] / 2, AXIS[1:] / 2
SOURCES, SWEEP = mpr.Source(ROWS, 0.5), TABLE.replace(budgets=(ROWS, 1))
GRIDS = [
    lambda: mpr.Source(ROWS, COLUMNS),
    lambda: mpr.Source(np.broadcast_to(0.5, (10**5, 10**5)), 0.5),
    lambda: mpr.Source(0.1, 0.1, range(1, 10**9)),
    lambda: SOURCES.rte(COLUMNS),
    lambda: SOURCES.rte_slope(COLUMNS),
    lambda: SOURCES.rte_curvature(COLUMNS),
    lambda: SOURCES.transition(COLUMNS),
    lambda: SOURCES.stationary(COLUMNS),
    lambda: SOURCES.with_costs(COLUMNS, 1),
    lambda: mpr.Source(0.1, 0.2).cae(ROWS, COLUMNS, 1),
    lambda: mpr.Channel(1, 1, ROWS, COLUMNS),
    lambda: mpr.Channel(1, 1, ROWS, 0).replace(b=COLUMNS),
    lambda: mpr.Channel.rayleigh(ROWS, COLUMNS, 1),
    lambda: mpr.Channel.rayleigh_db(snr1_db=ROWS, snr2_db=COLUMNS, threshold_db=0),
    lambda: mpr.Policy(np.broadcast_to(POLICY.joint, (10**5, 10**5, 3, 3))),
    lambda: mpr.Policy.independent(ROWS, 0, COLUMNS, 0),
    lambda: mpr.update_rates(mpr.Channel(1, 1, ROWS, 0), mpr.Policy.independent(COLUMNS, 0, 0, 0)),
    lambda: mpr.evaluate(SWEEP, mpr.Policy.independent(COLUMNS, 0, 0, 0)),
    lambda: mpr.dominant_theta(SWEEP, COLUMNS),
    lambda: mpr.segment_theta(SWEEP, np.full((10**5, 2), 0.5), [0.4, 0.6]),
    lambda: mpr.branch_points(SWEEP, "p=1", COLUMNS),
    lambda: mpr.branch_optimum(SWEEP, "p=1", COLUMNS),
    lambda: mpr.four_branch_search(SWEEP, points=10**5),
]
DECADES = pd.Series([0, 1], pd.to_datetime(["1970", "2024"]))
REFUSALS = [
    ("SLOTS", lambda: mpr.Source.fit(np.broadcast_to(0, 10**10))),
    ("SLOTS", lambda: from_record(DECADES, slot="1s", hold=True)),
    ("STATE_SLOTS", lambda: from_record(pd.Series(range(10**5 + 1), dtype="category"))),
    ("STATES", lambda: mpr.StationarySource.from_matrix(sparse.eye_array(10**5))),
    ("SCENARIOS", lambda: TABLE.replace(budgets=(AXIS, AXIS[:, None]))),
    ("SCENARIOS", lambda: mpr.evaluate(LARGE, mpr.Policy.independent([[[0]]] * 9, 0, 0, 0))),
    *(("SCENARIOS", grid) for grid in GRIDS),
    ("SEARCHES", lambda: mpr.solve_tdma(LARGE)),
    ("SEARCHES", lambda: mpr.four_branch_search(LARGE.replace(budgets=(AXIS, 1)))),
    ("BATCHES", lambda: mpr.simulate(LARGE.replace(sources=TABLE.sources), POLICY)),
    ("BATCHES", lambda: mpr.replay(LARGE, POLICY, (STATES, STATES))),
    ("BATCHES", lambda: mpr.replay(TABLE, POLICY, (STATES, STATES), repeats=10**10)),
    ("PLAYED", lambda: mpr.simulate(TABLE, POLICY, 10**13)),
    ("KEPT", lambda: mpr.simulate(TABLE, POLICY, 10**10, path=10**10)),
]


@pytest.mark.parametrize(("limit", "call"), REFUSALS)
def test_a_refusal_names_its_limit(limit, call):
    with pytest.raises(ValueError, match=rf"{getattr(mpr.limits, limit):,}\..*limits\.{limit}$"):
        call()


def test_compare_refuses_a_search_before_it_scores_the_baseline():
    def refuse():
        with pytest.raises(ValueError, match="SEARCHES"):
            mpr.compare(LARGE)

    assert peak_memory(refuse) < 10**6


def test_the_four_branch_search_counts_scenarios_and_points_apart():
    with pytest.raises(ValueError, match="65 points for each of 200,000 scenarios is 13,000,000"):
        mpr.four_branch_search(TABLE.replace(budgets=(AXIS, AXIS[:2, None])))


def test_a_limit_can_be_changed_and_counts_all_runs(monkeypatch):
    runs = [pd.Series([0, 1, 0], [0, 20, 49])] * 2
    monkeypatch.setattr(mpr.limits, "SLOTS", 100)
    assert mpr.Source.fit(runs, slot=1, hold=True) == mpr.Source(1 / 20, 1 / 29)
    monkeypatch.setattr(mpr.limits, "SLOTS", 99)
    with pytest.raises(ValueError, match="is 100, and the limit is 99"):
        mpr.Source.fit(runs, slot=1, hold=True)


def test_an_array_that_is_already_in_memory_is_no_grid(monkeypatch):
    monkeypatch.setattr(mpr.limits, "SCENARIOS", 100)
    assert mpr.Source(0.1, 0.2).rte(AXIS).shape == AXIS.shape


@pytest.mark.parametrize(
    ("work", "label"),
    [
        (lambda: from_record([0, 1, 2, 2] * 9, states=[0, 1, 2]), "states"),
        (lambda: from_record([STATES, STATES]), "runs"),
        (lambda: mpr.StationarySource.from_matrix([[0.9, 0.1], [0.3, 0.7]]), "octaves"),
        (lambda: mpr.replay(TABLE, POLICY, (STATES, STATES), 0), "repeats"),
    ],
)
def test_only_long_work_shows_a_progress_bar(work, label, monkeypatch, capsys):
    quick = work()
    assert capsys.readouterr().err == ""
    # A clock that gains four seconds at each look, so that the bar begins in the middle of a loop.
    monkeypatch.setattr(mpr.limits, "monotonic", itertools.count(step=4).__next__)
    monkeypatch.setattr(mpr.limits, "PATIENCE", 5)
    assert work() == quick
    assert re.search(rf"{label}.*\| 1/\d+", capsys.readouterr().err)
