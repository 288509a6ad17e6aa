"""What the results of the best frames and the best state-aware rule have in common."""

import pickle
import subprocess
import sys
from functools import partial

import numpy as np
import pytest

import mprlib as mpr
from mprlib.beyond import solve_frames, solve_state_aware
from tests.library.oracles_optima import COINS, PAPER, SYMMETRIC
from tests.release.test_pickles import opened

each_solver = pytest.mark.parametrize(
    "solve",
    [solve_frames, solve_state_aware, partial(solve_state_aware, sees_move=True)],
    ids=["frames", "knows the last slot", "sees the move"],
)
FIGURES = ("errors", "rates", "usage", "age", "incorrect_age")


def test_importing_the_library_does_not_load_this_package():
    program = "import sys, mprlib; assert not {'mprlib.beyond', 'scipy.optimize'} & {*sys.modules}"
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize("budgets", [(0, 0), (0.2, 0.5), (0.65, 0.65), (1, 0.7)])
def test_memory_is_of_no_use_for_fair_coins(budgets):
    scenario = COINS.replace(budgets=budgets)
    frames, closed = solve_frames(scenario, 2), mpr.solve_coordinated(scenario).value
    found = [frames.value, frames.lower_bound, solve_state_aware(scenario).value]
    assert found == pytest.approx([closed] * 3)


@each_solver
@pytest.mark.parametrize("scenario", [PAPER, SYMMETRIC.replace(budgets=(0.13, 0.22))])
def test_a_simulation_and_a_replay_show_the_results_figures(solve, scenario):
    best, rng = solve(scenario), np.random.default_rng(0)
    records = []
    for source in scenario.sources:
        stays = rng.geometric([source.alpha, source.beta], (100_000, 2)).ravel()
        records.append((np.arange(stays.size) % 2).repeat(stays)[:200_000])
    simulated = mpr.simulate(scenario, best.policy, slots=10**6, seed=0)
    for run in (simulated, mpr.replay(scenario, best.policy, records, seed=0, repeats=4)):
        assert run.value == pytest.approx(best.value, rel=0.02)
        for name in FIGURES:
            assert getattr(run, name) == pytest.approx(getattr(best, name), rel=0.06), name


@each_solver
def test_a_sweep_holds_each_scenarios_result(solve):
    swept = solve(PAPER.replace(budgets=([[0], [0.3]], [0, 0.2, 1])))
    single = solve(PAPER.replace(budgets=(0.3, 0.2)))
    for name in (*FIGURES, "value", "lower_bound", "starved", "feasible"):
        assert np.array_equal(getattr(swept, name)[1, 1], getattr(single, name)), name
    assert swept.policy[1, 1] == single.policy
    assert mpr.evaluate(swept.scenario, swept.policy).value == pytest.approx(swept.value)
    assert pickle.loads(pickle.dumps(swept)) == swept
    assert repr(swept) and swept._repr_html_()


def test_a_sweep_has_an_array_of_frames_and_of_shares():
    swept = solve_frames(PAPER.replace(budgets=([0, 0.65],) * 2))
    assert swept.frames.tolist() == [(((0, 0),),), solve_frames(PAPER).frames]
    assert swept.shares[1] == pytest.approx([0.3, 0.7])


def test_stored_frames_gain_a_policy():
    stored = opened(4, "frames")
    assert mpr.evaluate(PAPER, stored.policy).value == pytest.approx(stored.value)


@each_solver
def test_a_result_is_frozen_and_can_be_stored(solve):
    result = solve(PAPER)
    assert pickle.loads(pickle.dumps(result)) == result
    with pytest.raises(AttributeError):
        result.value = 0
    with pytest.raises(ValueError, match="read-only"):
        result.usage[0] = 0


@each_solver
@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (PAPER.channel, "scenario must be a Scenario"),
        (PAPER.replace(sources=[mpr.CostCurve(np.negative)] * 2), r"sources\[0\]"),
    ],
)
def test_a_bad_scenario_is_refused_with_its_cause(solve, scenario, message):
    with pytest.raises(TypeError, match=message):
        solve(scenario)
