"""Hard systems for the two optimisers, and other ways to find what they should return."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

import mprlib as mpr
from tests.library.oracles_rules import updates

PAPER = mpr.paper_scenario()
COLLISION = PAPER.replace(channel=mpr.Channel(0.92, 0.82, 0, 0))
COINS = PAPER.replace(sources=[mpr.Source(0.5, 0.5, weight) for weight in (0.4, 0.6)])
SCARCE = PAPER.replace(budgets=(0.1, 0.1))
SYMMETRIC = SCARCE.replace(sources=[mpr.Source(0.1, 0.1), mpr.Source(0.4, 0.4)])
MIXED = PAPER.replace(sources=[mpr.Source(0.9, 0.7), mpr.Source(0.1, 0.3)], budgets=(0.9, 0.3))
PERIODIC = PAPER.replace(sources=[mpr.Source(1, 1)] * 2, budgets=(0.3, 0.4))
SYSTEMS = [PAPER, COLLISION, SCARCE, SYMMETRIC, MIXED, PERIODIC]
RUNS, WARM_UP, SLOTS = 1500, 120, 120  # every short frame's length divides SLOTS


def play(scenario, choose, stale=False):
    """Return each run's error and usage. ``choose`` gets the slot and the three arrays of bits."""
    rng, link, sources = np.random.default_rng(0), scenario.channel, scenario.sources
    alpha, beta, weight = np.array([[[s.alpha], [s.beta], [s.weight]] for s in sources]).swapaxes(
        0, 1
    )
    state, held = rng.random((2, 2, RUNS)) < (alpha / (alpha + beta) if stale else 0.5)
    errors, usage = np.zeros(RUNS), np.zeros((2, RUNS))
    for slot in range(WARM_UP + SLOTS):
        last, state = state, state ^ (rng.random((2, RUNS)) < np.where(state, beta, alpha))
        first, second = sent = np.array(choose(slot, last, state, held))
        toss = rng.random(RUNS)
        heard1 = toss < np.where(second, link.a, link.s1)
        heard2 = np.where(first, (link.c - link.b <= toss) & (toss < link.c), toss < link.s2)
        held = np.where(
            [heard1 & (first == i) | heard2 & (second == i) for i in (1, 2)], state, held
        )
        if slot >= WARM_UP:
            errors += (weight * (state != held)).sum(axis=0) / SLOTS
            usage += (sent > 0) / SLOTS
    return errors, usage


def assert_confirms(result, scenario, errors, usage):
    for measured, expected in [(errors, result.value), *zip(usage, result.usage, strict=True)]:
        assert abs(measured.mean() - expected) <= 4 * measured.std() / RUNS**0.5 + 1e-3
    assert (result.usage <= np.add(scenario.budgets, 1e-9)).all()


def assert_evaluates_alike(result, rel):
    exact = mpr.evaluate(result.scenario, result.policy)
    for name in ("value", "errors", "rates", "usage"):
        assert getattr(result, name) == pytest.approx(getattr(exact, name), rel, 1e-15), name
    assert (exact.usage <= np.multiply(result.scenario.budgets, 1 + rel)).all()
    assert (result.starved == exact.starved).all()


def occupation_program(scenario, matrices, costs, sees_move):
    """Return the least cost and the fewest packets that attain it, by the plain linear program."""
    pairs = list(product(*(range(len(matrix)) for matrix in matrices)))
    states = {state: k for k, state in enumerate(product(pairs, pairs))}
    actions = list(np.ndindex(3, 3))
    balance, bills = np.zeros((len(states), len(states), 9)), np.zeros((len(states), 9))
    for ((seen, held), k), (m, action), moved in product(states.items(), enumerate(actions), pairs):
        moves = matrices[0][seen[0]][moved[0]] * matrices[1][seen[1]][moved[1]]
        now = seen if sees_move else moved
        for chance, heard in updates(scenario.channel, *action):
            estimate = tuple(now[i] if i + 1 in heard else held[i] for i in (0, 1))
            balance[states[moved, estimate], k, m] += moves * chance
            balance[k, k, m] -= moves * chance
            bills[k, m] += moves * chance * sum(costs[i][now[i]][estimate[i]] for i in (0, 1))

    sends, bills = np.tile(np.sign(actions).T, len(states)), bills.ravel()
    equations = np.vstack([balance.reshape(len(states), -1), np.ones(bills.size)])
    rest = {"A_eq": equations, "b_eq": np.eye(len(equations))[-1]}
    least = linprog(bills, sends, scenario.budgets, **rest).fun
    fewest = linprog(sends.sum(axis=0), [*sends, bills], [*scenario.budgets, least], **rest).fun
    return least, fewest


def frame_error(scenario, frame):
    """Follow the four-state chains through many laps, from an old report."""
    total = 0
    rates = mpr.update_rates(scenario.channel, mpr.Policy(np.eye(9).reshape(3, 3, 3, 3)))
    for i, source in enumerate(scenario.sources):
        slots = [source.transition(rates[action][i]) for action in frame]
        lap = np.linalg.multi_dot([np.eye(4), *slots])
        shares = source.stationary(0) @ np.linalg.matrix_power(lap, 2**12)
        for matrix in slots:
            shares = shares @ matrix
            total += source.weight * shares[1:3].sum() / len(frame)
    return total


def hard_channel(rng):
    """Return a channel that may collide, capture, be perfect, or have dead links."""
    solo = np.array([rng.choice([rng.uniform(0.1, 1), 1, 0], p=[0.75, 0.17, 0.08]) for _ in "12"])
    a, b = (s * rng.choice([rng.random(), 0, 1], p=[0.6, 0.25, 0.15]) for s in solo)
    least, most = max(a, b), min(1, a + b)
    return mpr.Channel(*solo, a, b, rng.choice([least, most, least + (most - least) / 3]))


def hard_source(rng, slowest):
    """Return a source that may be slow, symmetric, memoryless or periodic."""
    x, y, slow = 1 - rng.random(), 1 - rng.random(), slowest ** rng.random()
    kinds = [(x, y), (slow, slow * y), (slow, slow), (slow, y), (x, x), (0.5, 0.5), (1, 1), (1, y)]
    alpha, beta = rng.permutation(np.maximum(kinds[rng.integers(len(kinds))], slowest))
    return mpr.Source(alpha, beta, rng.choice([1, 10 ** rng.uniform(-1, 1)]))


def hard_scenario(seed, slowest):
    """Return such sources, at times two alike, with budgets that may be tiny, 0 or 1."""
    rng = np.random.default_rng(seed)
    one, two = hard_source(rng, slowest), hard_source(rng, slowest)
    budgets = [
        rng.choice([rng.random(), slowest ** rng.random(), 0, 1], p=[0.35, 0.45, 0.1, 0.1])
        for _ in "12"
    ]
    return mpr.Scenario((one, one if rng.random() < 0.25 else two), hard_channel(rng), budgets)
