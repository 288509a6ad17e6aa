"""Larger networks, against enumeration, simulation, other optimisers and the closed forms."""

import pickle
from itertools import product

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, differential_evolution, minimize

import mprlib as mpr
from mprlib.beyond import Network, simulate_network, solve_network
from mprlib.beyond._network_mixtures import Mixtures
from tests.library.oracles_beyond import enumerated_rates, random_channel, random_scenario
from tests.sampling import sampled

SOURCES = mpr.paper_scenario().sources
FIGURES = ["value", "errors", "rates", "usage", "age", "incorrect_age", "starved", "feasible"]
CLASSES = ["independent", "TDMA", "coordinated"]


def crowded(senders):
    return 0.9 * 0.6 ** (len(senders) - 1)


THREE = Network(SOURCES, [0.3] * 3, crowded)
LARGEST = Network(SOURCES * 4, [0.3] * 8, crowded)


def assert_matches_the_closed_forms(scenario):
    network = Network(scenario.sources, scenario.budgets, scenario.channel)
    for name in CLASSES:
        found, closed = solve_network(network, name), mpr.compare(scenario)[name].value
        assert found.value == pytest.approx(closed, rel=1e-5)
        assert found.lower_bound <= closed * (1 + 1e-7)
        if name == "independent":
            policy = mpr.Policy.independent(*found.policy.flat)
        else:
            policy = mpr.Policy(found.policy)
            assert found.lower_bound == pytest.approx(closed, rel=1e-6)
        scored = mpr.evaluate(scenario, policy)
        for figure in FIGURES:
            assert getattr(found, figure) == pytest.approx(getattr(scored, figure)), figure
        assert found.feasible and found.scenario is network


@pytest.mark.parametrize(("N", "M"), [(1, 1), (1, 3), (2, 2), (3, 3), (4, 2)])
def test_rates_equal_a_count_over_joint_actions(N, M):
    rng = np.random.default_rng(N)
    channel, sends = random_channel(rng, N), rng.dirichlet([1] * (M + 1), N)[:, 1:]
    network = Network([SOURCES[0]] * M, [1] * N, channel.get)
    assert network.rates(sends) == pytest.approx(enumerated_rates(sends, channel))


def test_a_chance_for_each_sender_means_independent_decoding():
    def by_sender(senders):
        return [([0.9, 0.8] if len(senders) == 1 else [0.5, 0.3])[k] for k in senders]

    joint = np.random.default_rng(0).dirichlet([1] * 9).reshape(3, 3)
    expected = mpr.update_rates(mpr.Channel(0.9, 0.8, 0.5, 0.3), mpr.Policy(joint))
    assert Network(SOURCES, [1, 1], by_sender).rates(joint) == pytest.approx(expected)


@pytest.mark.parametrize("seed", sampled(range(30), *range(6)))
def test_two_sensors_match_the_closed_forms(seed):
    assert_matches_the_closed_forms(random_scenario(np.random.default_rng(seed), slowest=0.01))


@pytest.mark.parametrize("seed", range(6))
def test_the_bounds_hold_before_they_are_capped_by_the_value(seed):
    scenario = random_scenario(np.random.default_rng(seed), slowest=0.01)
    network = Network(scenario.sources, scenario.budgets, scenario.channel)
    _, coordinated = Mixtures(network, network.budgets, 2).best()
    _, extreme = Mixtures(network, np.ones(2), 2, network.budgets).best()
    assert coordinated == pytest.approx(mpr.solve_coordinated(scenario).value, rel=1e-6)
    assert coordinated * (1 - 1e-6) <= extreme <= mpr.solve_independent(scenario).value * (1 + 1e-7)


@pytest.mark.parametrize(("speed", "budget"), [(1.9, 0.5), (1, 0), (1e-4, 0.01), (1e-9, 1e-4)])
def test_alternating_and_very_slow_sources_match_them_too(speed, budget):
    sources = [each.replace(alpha=speed * each.alpha, beta=speed * each.beta) for each in SOURCES]
    scenario = mpr.paper_scenario().replace(sources=sources, budgets=(budget, budget))
    assert_matches_the_closed_forms(scenario)


def test_the_three_sensor_example_needs_two_sensors_that_are_not_extreme():
    sources = [mpr.Source(0.5, 0.5, 4), mpr.Source(0.02, 0.02)]
    best = solve_network(Network(sources, [1] * 3, lambda sent: 1 if len(sent) == 1 else 0.5))
    assert best.lower_bound < best.value < 25203 / 81152
    assert ((best.policy > 0.01) & (best.policy < 0.99)).sum() == 2


@pytest.mark.parametrize(("last", "least"), [(5, 1 / 60), (7, (1 / 70 + 1 / 72) / 2)])
def test_fair_coins_split_the_sensors_into_groups_of_equal_product(last, least):
    numbers, coins = [2, 3, 4, 6, 5, last], [mpr.Source(0.5, 0.5)] * 2
    network = Network(coins, [1] * 6, lambda senders: [1 - 1 / numbers[k] for k in senders])
    assert solve_network(network).value == pytest.approx(least, rel=1e-9)


def crowded_objective(chances, counts):
    """Return F when counts[j] = (n1, n2) packets are sent with chances[j]."""
    lost = 1 - 0.9 * 0.6 ** (counts.sum(axis=1, keepdims=True) - 1.0)
    q = np.clip((1 - lost**counts).T @ chances, 0, 1)
    return sum(source.weight * source.rte(rate) for source, rate in zip(SOURCES, q, strict=True))


@pytest.mark.parametrize("N", sampled(range(1, 9), 1, 3))
def test_the_chapters_network_by_other_methods(N):
    found = {name: solve_network(THREE.replace(budgets=[0.3] * N), name) for name in CLASSES}
    counts = np.array(list(product(range(N + 1), repeat=2)))

    def independent(population):
        chances = np.zeros((N + 1, N + 1, population.shape[1]))
        chances[0, 0] = 1
        for t, p in zip(0.3 * population[:N], population[N:], strict=True):
            sent = p * np.roll(chances, 1, 0) + (1 - p) * np.roll(chances, 1, 1)
            chances = (1 - t) * chances + t * sent
        return crowded_objective(chances.reshape(len(counts), -1), counts)

    settings = {"popsize": 8, "tol": 1e-7, "vectorized": True, "updating": "deferred"}
    evolved = differential_evolution(
        independent, [(0, 1)] * 2 * N, seed=0, polish=False, **settings
    )
    assert found["independent"].value == pytest.approx(evolved.fun, abs=1e-6)

    # Equal sensors can take turns, so a scheduler only chooses how many send each source.
    for name, most in (("TDMA", 1), ("coordinated", N)):
        kept = counts[counts.sum(axis=1) <= most]
        best = minimize(
            crowded_objective,
            np.eye(len(kept))[0],
            args=(kept,),
            bounds=[(0, 1)] * len(kept),
            constraints=[
                LinearConstraint(np.ones(len(kept)), 1, 1),
                LinearConstraint(kept.sum(axis=1), 0, 0.3 * N),
            ],
            method="SLSQP",
            tol=1e-12,
        )
        assert found[name].value == pytest.approx(best.fun, abs=1e-6)


@pytest.mark.parametrize("name", CLASSES)
def test_each_optimum_is_reached_in_a_simulation_on_the_networks_own_channel(name):
    sources = [mpr.Source(0.1, 0.2, 2), mpr.Source(0.7, 0.6), mpr.Source(0.05, 0.1)]
    channel = random_channel(np.random.default_rng(0), 3)
    best = solve_network(network := Network(sources, [0.9, 0.6, 0.3], channel.get), name)
    run = simulate_network(network, best.policy, slots=200_001, seed=0)
    assert abs(run.value - best.value) < 4 * run.stderr < 0.02
    assert run.rates == pytest.approx(best.rates, abs=0.005)
    assert run.usage == pytest.approx(best.usage, abs=0.005)
    assert run.incorrect_age == pytest.approx(best.incorrect_age, rel=0.1)
    assert run.frequencies.sum(axis=1) == pytest.approx(1, abs=1e-12)
    assert run == simulate_network(network, best.policy, slots=200_001, seed=0)


def test_a_short_run_warns_and_claims_no_accuracy():
    with pytest.warns(mpr.ShortRunWarning):
        assert not simulate_network(THREE, np.full((3, 2), 0.1), slots=100, seed=0).reliable


@pytest.mark.exhaustive
def test_the_largest_network_of_independent_sensors():
    best = solve_network(LARGEST)
    run = simulate_network(LARGEST, best.policy, slots=200_000, seed=0)
    assert best.feasible and abs(run.value - best.value) < 4 * run.stderr
    assert best.value == pytest.approx(best.lower_bound, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(("N", "M"), [(6, 6), (8, 3), (8, 5), (7, 8)])
def test_the_largest_schedulers_meet_their_bounds(N, M):
    network = Network((SOURCES * 4)[:M], [0.3] * N, crowded)
    tdma, coordinated = (solve_network(network, name) for name in CLASSES[1:])
    assert coordinated.value < tdma.value and tdma.feasible and coordinated.feasible
    for best in (tdma, coordinated):
        assert best.value == pytest.approx(best.lower_bound, rel=1e-7)


def test_a_network_and_its_results_are_frozen_and_print_well():
    lone = solve_network(Network(SOURCES[:1], [0.3], crowded), "TDMA")
    assert "policy=(((0), 0.7), ((1), 0.3))" in repr(lone)
    for each, array in [(THREE, THREE.budgets), (lone, lone.policy)]:
        assert pickle.loads(pickle.dumps(each)) == each and not array.flags.writeable


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"budgets": [0.1] * 40}, "1 to 8 sensors and sources.* N = 40 and M = 2"),
        ({"sources": SOURCES * 5}, "N = 3 and M = 10"),
        ({"budgets": crowded, "channel": [0.3] * 3}, "takes the budgets first"),
        ({"budgets": mpr.paper_scenario().channel, "channel": (1, 1)}, "takes the budgets first"),
        ({"budgets": []}, "N = 0"),
        ({"budgets": [0.5, 1.2]}, "budgets = 1.2 at index 1"),
        ({"budgets": [0.5, np.nan]}, "budgets = nan"),
        ({"budgets": 0.3}, "must be a list"),
        ({"budgets": ["0.3"]}, "must be a real number"),
        ({"sources": SOURCES[0]}, "sources must be a Sequence"),
        ({"sources": [(0.1, 0.2)]}, r"sources\[0\] must be a single two-state Source"),
        ({"sources": [mpr.StationarySource.from_record([0, 1, 1] * 9)]}, "not StationarySource"),
        ({"sources": [mpr.Source([0.1, 0.2], 0.3)]}, "must be a single"),
        ({"sources": [type("Mine", (mpr.Source,), {"rte": abs})(0.1, 0.2)]}, "not Mine"),
        ({"channel": mpr.paper_scenario().channel}, "one Channel for two sensors"),
        ({"channel": lambda senders: [[0.9, 0.8][k] for k in senders]}, r"the senders \(2,\)"),
        ({"channel": lambda senders: None}, "must be a real number"),
        ({"channel": lambda senders: 1.1}, r"channel\(\(0,\)\) = 1.1"),
        ({"channel": lambda senders: [0.9, 0.8, 0.7]}, "one chance for each sender"),
        ({"channel": lambda senders: {senders: 0.9}}, "the sum of channel"),
        ({"channel": lambda senders: {senders: 1.5, (): -0.5}}, "= 1.5"),
        ({"channel": lambda senders: {(0,): 1}}, "no tuple of senders"),
        ({"channel": lambda senders: {senders[0]: 1}}, "no tuple of senders"),
    ],
)
def test_a_bad_network_is_refused_with_its_cause(change, message):
    with pytest.raises((TypeError, ValueError), match=message):
        THREE.replace(**change)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: solve_network(mpr.paper_scenario()), "must be a Network"),
        (lambda: solve_network(THREE, "tdma"), "is not one of"),
        (lambda: THREE.rates(np.zeros((2, 3))), r"shape \(2, 3\), not \(3, 2\) or \(3, 3, 3\)"),
        (lambda: THREE.rates(np.full((3, 2), 0.6)), "a sensor's total in policy = 1.2"),
        (lambda: THREE.rates(np.zeros((3, 3, 3))), "the sum of policy = 0"),
        (lambda: solve_network(LARGEST, "TDMA"), "N = 8 and M = 8 is 43,046,721.*limits.ACTIONS"),
        (lambda: simulate_network(THREE, np.zeros((3, 2)), slots=0), "slots = 0"),
        (lambda: simulate_network(THREE, np.zeros((3, 2)), slots=1e13), "the limit is"),
        (lambda: simulate_network(THREE, np.zeros((3, 2)), seed=-1), "seed = -1"),
    ],
)
def test_a_bad_argument_is_refused_with_its_cause(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
