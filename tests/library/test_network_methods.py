"""Each step of the network solvers against plain enumeration, and their optima against 0.1's."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import approx_fprime, linprog

import mprlib as mpr
from mprlib.beyond import Network, solve_network
from mprlib.beyond._network_assignment import assignments
from mprlib.beyond._network_descent import error_and_gradient
from tests.library.oracles_beyond import enumerated_rates, random_channel
from tests.sampling import sampled


def total_error(sources, rates):
    return sum(source.weight * source.rte(q) for source, q in zip(sources, rates, strict=True))


@pytest.mark.parametrize(("N", "M"), [(1, 1), (1, 3), (3, 1), (3, 3), (4, 2)])
def test_the_cheapest_joint_action_is_that_of_a_full_list(N, M):
    rng, ways = np.random.default_rng(N + M), assignments(N)
    costs, charges = rng.normal(size=(M, 2**N, 2**N)), rng.normal(size=2**N)

    def cost(action):
        parts = [sum(2**k for k in range(N) if action[k] == i + 1) for i in range(M)]
        return charges[sum(parts)] + costs[range(M), sum(parts), parts].sum()

    actions, totals = ways.cheapest(costs[:, *ways.pairs], charges, 2)
    assert totals[0] == pytest.approx(min(map(cost, product(range(M + 1), repeat=N))))
    assert totals == pytest.approx([cost(action) for action in actions])


@pytest.mark.parametrize("silent", [[], [0], [1, 2]])
def test_the_gradient_is_that_of_a_count_over_joint_actions(silent):
    rng, sources = np.random.default_rng(0), [mpr.Source(0.1, 0.2, 2), mpr.Source(0.9, 0.6)]
    channel, sends = random_channel(rng, 3), rng.dirichlet([1] * 3, 3)[:, 1:]
    sends[silent] = 0

    def counted(flat):
        return total_error(sources, enumerated_rates(flat.reshape(3, 2), channel))

    error, slopes = error_and_gradient(Network(sources, [1] * 3, channel.get), sends)
    assert error == pytest.approx(counted(sends.ravel()))
    assert slopes.ravel() == pytest.approx(approx_fprime(sends.ravel(), counted), abs=1e-6)


def test_eight_alternating_sources_meet_their_bound():
    source = mpr.Source(0.8, 0.8)
    best = solve_network(Network([source] * 8, [0.8] * 3, lambda S: 0.9 ** len(S)), "coordinated")
    assert best.value == pytest.approx(3.2116340, abs=1e-7)
    assert best.value == pytest.approx(best.lower_bound, rel=1e-7)


@pytest.mark.parametrize("seed", sampled(range(12), 0, 1))
def test_no_corner_of_the_rates_beats_the_bound_for_alternating_sources(seed):
    """Their errors are concave, so the optimum is a corner: the best mixture in some direction."""
    rng, N, M = np.random.default_rng(seed), 2, 3
    sources = [mpr.Source(*rng.uniform(0.7, 0.9, 2), rng.uniform(0.9, 1.1)) for _ in range(M)]
    channel, budgets = random_channel(rng, N), rng.uniform(0.3, 1, N)
    actions = np.array(list(product(range(M + 1), repeat=N)))
    rates = np.array([enumerated_rates(np.eye(M + 1)[action, 1:], channel) for action in actions])
    rules = {"A_ub": (actions > 0).T, "b_ub": budgets, "A_eq": [[1] * len(actions)], "b_eq": [1]}
    corners = [linprog(-rates @ way, **rules).x @ rates for way in rng.dirichlet([1] * M, 150)]
    least = min(total_error(sources, corner.clip(0, 1)) for corner in corners)
    best = solve_network(Network(sources, budgets, channel.get), "coordinated")
    assert best.lower_bound <= least * (1 + 1e-12) and best.value == pytest.approx(least, rel=2e-7)


def test_very_slow_sources_with_tiny_budgets_meet_their_bound():
    rng = np.random.default_rng(0)
    sources = [mpr.Source(*10 ** rng.uniform(-7, -5, 2), rng.uniform(0.1, 10)) for _ in range(7)]
    network = Network(sources, [1e-6, 1.2e-6], lambda S: 0.9 ** len(S))
    for name in ("TDMA", "coordinated"):
        best = solve_network(network, name)
        assert best.feasible and best.value == pytest.approx(best.lower_bound, rel=1e-7)


def random_network(seed):
    """Return up to five sensors and sources, which are sticky, mixed, alternating or slow."""
    rng = np.random.default_rng(seed)
    N, M = rng.integers(2, 6), rng.integers(2, 6)
    while N * M > 16:
        N, M = rng.integers(2, 6), rng.integers(2, 6)
    low, high = np.log([(0.02, 0.45), (0.02, 1), (0.55, 1), (1e-4, 0.5)][seed % 4])
    sources = [
        mpr.Source(*np.exp(rng.uniform(low, high, 2)), rng.uniform(0.3, 3)) for _ in range(M)
    ]
    alone, crowding = rng.uniform(0.4, 1, N), rng.uniform(0, 1)

    def channel(senders):
        return alone[list(senders)] * crowding ** (len(senders) - 1)

    return Network(sources, rng.uniform(0.05, 1, N), channel)


# What release 0.1 found by listing every joint action: independent, TDMA and coordinated.
RELEASED = [
    (1.451237832, 1.045352264, 1.045352264),
    (1.142580123, 0.9055269036, 0.9055269036),
    (1.002306148, 0.9665749182, 0.9665749182),
    (0.005529986259, 0.004013840404, 0.004013840404),
    (0.2617414257, 0.2364177237, 0.2364177237),
    (1.399748931, 1.220202064, 1.220202064),
    (1.489423411, 1.264982795, 1.264982795),
    (0.07621684259, 0.07164616642, 0.07164616642),
    (0.6519946287, 0.8024065158, 0.6041880169),
    (2.06032943, 2.205247974, 1.991677859),
    (1.214678648, 0.8862492858, 0.8862492858),
    (0.004215484591, 0.002778756737, 0.002778756737),
    (0.5620043262, 0.472807716, 0.472807716),
    (1.255653265, 1.133386622, 1.133386622),
    (4.683296015, 4.602015548, 4.602015548),
    (0.2355712347, 0.1503971113, 0.1503971112),
]


@pytest.mark.parametrize("seed", sampled(range(len(RELEASED)), 0, 1, 2, 3))
def test_no_optimum_is_worse_than_the_released_one(seed):
    for name, released in zip(["independent", "TDMA", "coordinated"], RELEASED[seed], strict=True):
        found = solve_network(random_network(seed), name)
        assert found.feasible and found.lower_bound <= released * (1 + 1e-8)
        assert found.value <= released * (1 + (1e-6 if name == "independent" else 1e-7))
