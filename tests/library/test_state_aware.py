"""The best state-aware rule, against the plain linear program, simulation and closed forms."""

import numpy as np
import pytest

import mprlib as mpr
from mprlib.beyond import Mixture, solve_frames, solve_state_aware
from tests.library.oracles_beyond import random_scenario
from tests.library.oracles_optima import (
    PAPER,
    RUNS,
    SCARCE,
    SYSTEMS,
    assert_confirms,
    assert_evaluates_alike,
    hard_channel,
    hard_scenario,
    occupation_program,
    play,
)
from tests.library.oracles_rules import QUEUE
from tests.release.test_pickles import opened
from tests.sampling import sampled


def random_matrix(rng, size):
    """Return a sparse chain on a cycle, which is periodic if nothing else is drawn."""
    extra = rng.random((size, size)) * (rng.random((size, size)) < rng.choice([0, 0.3, 1]))
    matrix = np.roll(np.eye(size), 1, axis=1) + 3 * extra
    return matrix / matrix.sum(axis=1, keepdims=True)


@pytest.mark.parametrize(
    ("costs", "sees_move", "least", "fewest"),
    [
        ((1, 1), False, 0.123263, 1.212542),
        ((1, 1), True, 0.058979, 0.598945),
        ((1, 9), False, 0.181311, 1),
        ((1, 9), True, 0.156823, 0.434452),
        ((9, 1), False, 0.397198, 1),
        ((9, 1), True, 0.219846, 0.577991),
    ],
)
def test_each_error_has_its_own_cost_and_no_packet_is_idle(costs, sees_move, least, fewest):
    scenario = PAPER.replace(sources=[source.with_costs(*costs) for source in PAPER.sources])
    best = solve_state_aware(scenario, sees_move)
    assert (best.value, best.usage.sum()) == pytest.approx((least, fewest), abs=1e-6)
    assert_evaluates_alike(best, rel=1e-9)


@pytest.mark.parametrize("sees_move", [False, True])
@pytest.mark.parametrize("seed", sampled(range(15), *range(5)))
def test_any_two_chains_get_the_optimum_of_the_plain_linear_program(seed, sees_move):
    rng = np.random.default_rng(seed)
    (alpha, beta), wrong = rng.uniform(0.05, 0.95, 2), rng.uniform(0, 3, 2)
    matrices = [
        random_matrix(rng, size := rng.integers(2, 5)),
        [[1 - alpha, alpha], [beta, 1 - beta]],
    ]
    sources = (
        mpr.StationarySource.from_matrix(matrices[0], 0.7),
        mpr.Source(alpha, beta).with_costs(*wrong),
    )
    scenario = random_scenario(rng, slowest=1).replace(sources=sources)
    costs = [0.7 * (1 - np.eye(size)), [[0, wrong[0]], [wrong[1], 0]]]
    least, fewest = occupation_program(scenario, matrices, costs, sees_move)
    best = solve_state_aware(scenario, sees_move)
    assert (best.value, best.lower_bound) == pytest.approx((least, least), rel=1e-6)
    assert best.usage.sum() == pytest.approx(fewest, abs=1e-4)
    assert_evaluates_alike(best, rel=1e-9)


def test_two_queues():
    sources = [mpr.StationarySource.from_matrix(QUEUE, 0.5)] * 2
    best = solve_state_aware(PAPER.replace(sources=sources, budgets=(0.2, 0.2)), sees_move=True)
    assert best.value == pytest.approx(0.187279, abs=1e-6)


@pytest.mark.slow
def test_sources_of_eight_states_are_solved_and_of_thirteen_refused():
    def sources(size):
        rng = np.random.default_rng(0)
        return [mpr.StationarySource.from_matrix(rng.dirichlet([0.2] * size, size)) for _ in "12"]

    best = solve_state_aware(SCARCE.replace(sources=sources(8)), sees_move=True)
    run = mpr.simulate(best.scenario, best.policy, slots=500_000, seed=0)
    assert run.value == pytest.approx(best.value, abs=4 * run.stderr)
    with pytest.raises(ValueError, match=r"sources of 13 and 13 states.* the limit is"):
        solve_state_aware(SCARCE.replace(sources=sources(13)))


@pytest.mark.parametrize("alpha", [1e-3, 1e-5, 1e-7])
def test_a_slow_symmetric_source_gets_its_closed_form(alpha):
    """Sending only when wrong, a share u of the slots leaves the error (K − us) / (α + β).

    The other source is so light that it gets no packet, and is left at its likelier state.
    """
    sources = mpr.Source(alpha, alpha), mpr.Source(2 * alpha, 3 * alpha, 1e-3)
    scenario = PAPER.replace(sources=sources, budgets=(0.1 * alpha, 0.3 * alpha))
    best = solve_state_aware(scenario, sees_move=True)
    assert best.errors == pytest.approx([(1 - 0.1 * 0.92 - 0.3 * 0.82) / 2, 0.4], rel=1e-6)
    assert best.usage == pytest.approx(scenario.budgets, rel=1e-6, abs=0)


@pytest.mark.parametrize("sees_move", [False, True])
def test_very_slow_sources_keep_to_very_small_budgets(sees_move):
    sources = mpr.Source(1e-6, 2e-6), mpr.Source(1e-6, 1e-6)
    best = solve_state_aware(PAPER.replace(sources=sources, budgets=(1e-7, 1e-7)), sees_move)
    assert best.usage == pytest.approx([1e-7, 1e-7], rel=1e-6, abs=0)
    assert_evaluates_alike(best, rel=1e-6)


@pytest.mark.parametrize("sees_move", [False, True])
@pytest.mark.parametrize("seed", range(40))
def test_hard_systems_get_what_is_reported(seed, sees_move):
    best = solve_state_aware(hard_scenario(seed, slowest=1e-7), sees_move)
    assert best.value <= mpr.solve_coordinated(best.scenario).value * (1 + 1e-6)
    assert_evaluates_alike(best, rel=1e-6)


@pytest.mark.parametrize("seed", range(30))
def test_hard_chains_get_what_is_reported(seed):
    rng = np.random.default_rng(seed)
    paces = rng.choice([1, 1, 1e-3, 1e-6], 2)
    matrices = [
        (1 - pace) * np.eye(size) + pace * random_matrix(rng, size)
        for pace, size in zip(paces, rng.integers(2, 5, 2), strict=True)
    ]
    budgets = rng.choice([0, 1, rng.random() / 2, rng.random() * paces.min()], 2)
    sources = [*map(mpr.StationarySource.from_matrix, matrices)]
    best = solve_state_aware(mpr.Scenario(sources, hard_channel(rng), budgets), seed % 2 == 0)
    assert_evaluates_alike(best, rel=1e-6)


@pytest.mark.parametrize("sees_move", [False, True])
@pytest.mark.parametrize("scenario", SYSTEMS)
def test_a_state_aware_policy_does_what_it_promises_from_any_start(scenario, sees_move):
    best, rng = solve_state_aware(scenario, sees_move), np.random.default_rng(1)

    def choose(slot, last, state, held):
        (x1, x2), (held1, held2) = 1 * (state if sees_move else last), 1 * held
        thresholds = best.policy.joint[x1, held1, x2, held2].reshape(RUNS, 9).cumsum(axis=1)
        return np.divmod((rng.random((RUNS, 1)) > thresholds).sum(axis=1), 3)

    assert_confirms(best, scenario, *play(scenario, choose))


def test_a_scheduler_that_sees_the_move_mends_each_error_with_one_packet():
    sources = [mpr.Source(0.1, 0.3), mpr.Source(0.2, 0.2)]
    perfect = mpr.Scenario(sources, mpr.Channel(1, 1, 1, 1), (0.2, 0.2))
    assert solve_state_aware(perfect, sees_move=True).value == pytest.approx(0, abs=1e-12)
    # Without budgets, each estimate is left at the likelier state.
    assert solve_state_aware(perfect.replace(budgets=(0, 0))).value == pytest.approx(0.25 + 0.5)


@pytest.mark.parametrize("seed", range(5))
def test_more_knowledge_never_hurts(seed):
    scenario = random_scenario(np.random.default_rng(seed), slowest=1e-4)
    values = [solve_state_aware(scenario, sees_move).value for sees_move in (True, False)]
    assert (np.diff([*values, solve_frames(scenario, 1).value]) > -1e-9).all()


def test_the_policy_says_what_to_do_in_every_state():
    policy = solve_state_aware(SCARCE.replace(budgets=(0, 0.1))).policy
    assert policy.joint.sum(axis=(-2, -1)) == pytest.approx(np.ones((2, 2, 2, 2)))
    assert not policy.joint[..., 1:, :].any()  # sensor 1 has no budget, even to steer
    assert "last=(1, 1), estimate=(1, 1): (0, 0)" in str(policy).splitlines()
    assert len(str(policy).splitlines()) == policy._repr_html_().count("<tr>") == 16


def test_plans_that_never_meet_take_turns():
    """When the two are out of step, tracking both never leads to the best guesses (1, 1)."""
    sources = [mpr.Source(1, 1).with_costs(1, 9)] * 2
    best = solve_state_aware(mpr.Scenario(sources, mpr.Channel(1, 1, 1, 1), (0.5, 0.5)))
    assert isinstance(best.policy, Mixture) and best.value == pytest.approx(0.5)
    assert_evaluates_alike(best, rel=1e-9)
    run = mpr.simulate(best.scenario, best.policy, slots=200_000, seed=0)
    assert (run.value, *run.usage) == pytest.approx([0.5] * 3, abs=0.01)


def test_a_dead_channel_leaves_the_old_reports():
    best = solve_state_aware(PAPER.replace(channel=mpr.Channel(0, 0, 0, 0)))
    assert best.errors == pytest.approx([source.rte(0) for source in PAPER.sources])
    assert best.starved.all() and not best.usage.any()


@pytest.mark.parametrize(
    ("name", "field"),
    [("state-aware result", "last"), ("state-aware result that sees the move", "state")],
)
def test_a_stored_policy_is_played_once_its_timing_is_given(name, field):
    stored = opened(4, name)
    with pytest.raises(ValueError, match="stored without sees_move"):
        mpr.evaluate(PAPER, stored.policy)
    timed = stored.policy.replace(reads=(field, "estimate"))
    assert mpr.evaluate(PAPER, timed).value == pytest.approx(stored.value)


def test_sees_move_must_be_a_truth_value():
    with pytest.raises(TypeError, match="sees_move must be True or False"):
        solve_state_aware(PAPER, "no")
