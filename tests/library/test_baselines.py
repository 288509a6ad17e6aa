"""The change-aware and error-aware baselines."""

from itertools import product

import numpy as np
import pytest

import mprlib as mpr
from mprlib import limits
from mprlib.beyond import Rule, change_aware, error_aware
from tests.library.oracles_rules import MIXED, TABLE

COLLISION = mpr.Channel(1, 0.9, 0, 0)
BASELINES = [(change_aware, "last"), (error_aware, "estimate")]


def by_hand(compared, reports, chances):
    def choose(seen):
        differs = np.not_equal(seen.state, getattr(seen, compared))
        one, two = (
            np.eye(3)[0] + p * differs[i - 1] * (np.eye(3)[i] - np.eye(3)[0])
            for i, p in zip(reports, chances, strict=True)
        )
        return np.outer(one, two)

    return Rule(choose)


def test_the_papers_example():
    changed, wrong = change_aware(TABLE), error_aware(TABLE)
    assert (changed.value, wrong.value) == pytest.approx((0.1800262244, 0.0702117732), abs=1e-10)
    assert changed.usage == pytest.approx([0.295522, 0.267429], abs=1e-6)
    assert wrong.incorrect_age == pytest.approx([0.104125, 0.067540], abs=1e-6)
    assert (wrong.reports.tolist(), wrong.chances.tolist()) == ([2, 1], [1, 1])


@pytest.mark.parametrize("slowness", [1, 1e-6])
def test_links_that_do_not_interfere_have_their_closed_forms(slowness):
    source, s = mpr.Source(0.2 * slowness, 0.3 * slowness), 0.8
    K, used = 0.24 * slowness, np.array([0.15, 0.2]) * slowness
    scenario = mpr.Scenario([source] * 2, mpr.Channel(s, s, s, s), used)
    q = used / K * s
    assert change_aware(scenario).errors == pytest.approx((1 - q) / (2 - q), rel=1e-7)
    assert error_aware(scenario).errors == pytest.approx((K - used * s) / 0.5 / slowness, rel=1e-7)


@pytest.mark.parametrize(("baseline", "compared"), BASELINES)
@pytest.mark.parametrize(
    "scenario",
    [
        MIXED.replace(budgets=(0.15, 0.1)),
        mpr.Scenario([mpr.Source(0.01, 0.02)] * 2, COLLISION, (1, 1)),
        mpr.Scenario([mpr.Source(1, 1), mpr.Source(0.9, 0.7)], COLLISION, (0.5, 0.4)),
    ],
    ids=["three states and costs", "slow on a collision channel", "alternating"],
)
def test_no_pair_on_a_grid_is_better(baseline, compared, scenario):
    best = baseline(scenario)
    again = mpr.evaluate(scenario, by_hand(compared, best.reports, best.chances))
    assert again.feasible and again.value == pytest.approx(best.value)
    for reports, *chances in product([(1, 2), (2, 1)], *[[0, 0.25, 0.6, 1]] * 2):
        rival = mpr.evaluate(scenario, by_hand(compared, reports, chances))
        assert not rival.feasible or rival.value >= best.value * (1 - 1e-9)


def test_a_sensor_stays_silent_if_an_old_report_is_better():
    lopsided = TABLE.replace(sources=[mpr.Source(0.01, 0.5)] * 2, budgets=(0.001, 0.001))
    best = change_aware(lopsided)
    assert best.starved.all() and best.errors == pytest.approx(lopsided.sources[0].rte(0))


@pytest.mark.parametrize("baseline", [change_aware, error_aware])
def test_a_sweep_of_budgets_shows_its_progress_and_feeds_evaluate(baseline, monkeypatch, capsys):
    monkeypatch.setattr(limits, "PATIENCE", -1)
    budgets = np.array([0, 0.1, 0.65])
    sweep = TABLE.replace(budgets=(budgets, budgets))
    best = baseline(sweep)
    assert "scenarios" in capsys.readouterr().err
    assert best.feasible.all() and (np.diff(best.value) < 0).all()
    assert best.chances.shape == best.age.shape == (3, 2) and best.starved[0].all()
    assert best.value[2] == baseline(TABLE).value
    assert mpr.evaluate(sweep, best.policy).value == pytest.approx(best.value)
