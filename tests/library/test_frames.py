"""The best frames, against enumeration, the four-state chain, simulation and closed forms."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

import mprlib as mpr
from mprlib.beyond import Rule, solve_frames
from mprlib.beyond._rounded import RoundedProcess
from mprlib.beyond._spans import Recursion
from tests.library.oracles_optima import (
    MIXED,
    PAPER,
    PERIODIC,
    RUNS,
    SLOTS,
    SYMMETRIC,
    SYSTEMS,
    WARM_UP,
    assert_confirms,
    assert_evaluates_alike,
    frame_error,
    hard_scenario,
    play,
)
from tests.sampling import sampled


def slow(alpha, budget):
    return PAPER.replace(sources=[mpr.Source(alpha, alpha)] * 2, budgets=(budget, budget))


@pytest.mark.parametrize("scenario", SYSTEMS)
def test_frames_do_in_a_simulation_what_they_promise(scenario):
    best = solve_frames(scenario, longest=6)
    plans = np.array([np.resize(frame, (WARM_UP + SLOTS, 2)) for frame in best.frames])
    chosen = best.shares.cumsum().searchsorted((np.arange(RUNS) + 0.5) / RUNS)
    played = play(scenario, lambda slot, *_: plans[chosen, slot].T, stale=True)
    assert_confirms(best, scenario, *played)


@pytest.mark.parametrize("scenario", [MIXED, PERIODIC, SYMMETRIC.replace(budgets=(0, 1))])
def test_frames_equal_an_enumeration_on_the_four_state_chain(scenario):
    frames = [f for length in (1, 2, 3) for f in product(np.ndindex(3, 3), repeat=length)]
    usage = np.transpose([np.sign(frame).mean(axis=0) for frame in frames])
    errors = [frame_error(scenario, frame) for frame in frames]
    expected = linprog(errors, usage, scenario.budgets, np.ones((1, len(frames))), 1).fun
    assert solve_frames(scenario, longest=3).value == pytest.approx(expected, rel=1e-7)


def test_the_mixture_in_the_papers_example_is_best_at_any_length():
    best = solve_frames(PAPER)
    assert (best.value, best.lower_bound) == pytest.approx([0.16558040763] * 2, abs=1e-11)
    # A bound is capped by its value, so look at it also where the value is far above.
    assert solve_frames(PAPER, longest=1).lower_bound == pytest.approx(best.value, abs=1e-11)
    assert "frames=['21', '01 20'], shares=[0.3, 0.7]" in repr(best)


@pytest.mark.parametrize(
    ("alpha", "budget", "by_turns"), [(0.01, 0.1, 10), (1e-4, 0.001, 1000), (1e-7, 0.1, 10)]
)
def test_slow_sources_get_the_long_frames_that_they_need(alpha, budget, by_turns):
    scenario = slow(alpha, budget)
    best, plain = solve_frames(scenario), Rule.frame([(1, 0), (0, 2)] + [(0, 0)] * (by_turns - 2))
    assert best.value <= mpr.evaluate(scenario, plain).value <= 1.02 * best.lower_bound
    assert best.value < 0.7 * mpr.solve_coordinated(scenario).value
    assert_evaluates_alike(best, rel=1e-7)


def test_a_cap_is_kept_and_the_bound_shows_what_it_costs():
    scenario = slow(0.05, 0.05)
    capped = {longest: solve_frames(scenario, longest) for longest in (1, 5, 7, 12, 40)}
    for longest, best in capped.items():
        assert max(map(len, best.frames)) <= longest
        assert best.lower_bound == pytest.approx(capped[40].value, rel=0.01)
    assert (np.diff([best.value for best in capped.values()]) < -0.02).all()


def test_under_a_cap_a_very_slow_source_still_gets_a_packet_in_each_frame():
    sources = mpr.Source(1e-6, 1e-6), mpr.Source(0.5, 0.5)
    scenario = PAPER.replace(sources=sources, budgets=(0, 1))
    plain = mpr.evaluate(scenario, Rule.frame([(0, 1)] + [(0, 2)] * 29))
    assert solve_frames(scenario, longest=30).value == pytest.approx(plain.value)


@pytest.mark.parametrize("seed", sampled(range(60), *range(12)))
def test_hard_systems_get_both_promises(seed):
    scenario = hard_scenario(seed, slowest=1e-4)
    best = solve_frames(scenario)
    assert best.value <= mpr.solve_coordinated(scenario).value * (1 + 1e-9)
    assert best.value <= 1.02 * best.lower_bound
    assert_evaluates_alike(best, rel=1e-7)


@pytest.mark.parametrize("seed", sampled(range(30), *range(6)))
def test_no_frame_beats_the_bound_at_any_prices(seed):
    """The result's bound is capped by its value, so this looks at the process itself."""
    rng, scenario = np.random.default_rng(seed), hard_scenario(seed, slowest=1e-3)
    process = RoundedProcess(Recursion(scenario), np.arange(1, 9))
    prices = 10 ** rng.uniform(-2, 1.5, 2)
    process.refine(process.solve(prices))
    solution = process.solve(prices)

    # The rivals are the process's own schedule, with waits that it does not offer.
    actions, waits = process.follow(solution, 40)
    for count, stretch in product((1, 2, 3), (0.95, 1, 1.04)):
        frame = []
        for action, wait in zip(actions[-count:], process.waits[waits[-count:]], strict=True):
            frame += [divmod(action, 3)] + [(0, 0)] * min(round(wait * stretch), 500)
        rival = mpr.evaluate(scenario, Rule.frame(frame))
        assert solution.bound <= (rival.value + prices @ rival.usage) * (1 + 1e-9)


def test_the_bound_holds_where_the_best_wait_is_one_that_it_does_not_offer():
    """On a perfect channel the best frame sends both sources once in 1/Γ slots."""
    for period in (47, 333, 2001):
        scenario = slow(1e-4, 1 / period).replace(channel=mpr.Channel(1, 1, 1, 1))
        least = 2 * np.mean(0.5 - 0.5 * (1 - 2e-4) ** np.arange(period))
        best = solve_frames(scenario)
        assert least / 1.01 < best.lower_bound < least <= best.value * (1 + 1e-9) < least * 1.01


def test_frames_that_no_rule_can_hold_are_refused_with_their_length():
    with pytest.raises(ValueError, match=r"need frames of about \d+,\d{3},\d{3} slots.*longest="):
        solve_frames(slow(1e-7, 1e-7))
    assert solve_frames(slow(1e-7, 1e-7), longest=100).value == pytest.approx(1, rel=1e-4)


def test_a_long_frame_prints_in_one_line():
    best = solve_frames(slow(1e-4, 0.001))
    assert "00×" in repr(best) and len(repr(best)) < 400 < len(best.frames[-1])


@pytest.mark.parametrize(
    ("scenario", "longest", "message"),
    [
        (PAPER, 0, "longest = 0"),
        (PAPER, 2.5, "longest = 2.5"),
        (PAPER, 10**6, "longest = 1,000,000.* the limit is"),
        (
            PAPER.replace(sources=[mpr.StationarySource.from_matrix(np.full((3, 3), 1 / 3))] * 2),
            None,
            "needs two-state sources",
        ),
    ],
)
def test_a_bad_argument_is_refused_with_its_cause(scenario, longest, message):
    with pytest.raises((TypeError, ValueError), match=message):
        solve_frames(scenario, longest)
