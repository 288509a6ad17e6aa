"""Rules to test with, and their figures by following a distribution from slot to slot."""

from collections import defaultdict
from itertools import product
from types import SimpleNamespace

import numpy as np

import mprlib as mpr

TABLE = mpr.paper_scenario()
QUEUE = [[0.8, 0.2, 0], [0.3, 0.5, 0.2], [0, 0.3, 0.7]]
MIXED = TABLE.replace(
    sources=(mpr.StationarySource.from_matrix(QUEUE, 0.7), mpr.Source(0.3, 0.2).with_costs(1, 9))
)


def when_wrong(seen):
    return tuple((i + 1) * (seen.state[i] != seen.estimate[i]) for i in (0, 1))


def when_changed(seen):
    return tuple((i + 1) * (seen.state[i] != seen.last[i]) for i in (0, 1))


def reads_everything(seen):
    """A fixed table of chances for each case, which no symmetry relates to another."""
    key = [*seen.state, *seen.last, *seen.estimate, *seen.age, seen.slot]
    return np.random.default_rng(key).dirichlet([0.3] * 9).reshape(3, 3)


def updates(channel, r, s):
    """Yield the chance of each set of updated sources."""
    s1, s2, a, b, c = channel.s1, channel.s2, channel.a, channel.b, channel.c
    if r and s:
        yield from [(a + b - c, {r, s}), (c - b, {r}), (c - a, {s}), (1 - c, set())]
    else:
        success = s1 if r else s2
        yield from [(success, {r + s}), (1 - success, set())]


def followed(scenario, matrices, costs, choose, period=1, oldest=0, slots=400):
    """Return the figures in the last period of many slots, with each counter's mean carried on."""
    sizes = [range(len(matrix)) for matrix in matrices]
    states = list(product(product(*sizes), product(*sizes), np.ndindex(oldest + 1, oldest + 1)))
    place, n = {state: k for k, state in enumerate(states)}, len(states)
    moves = defaultdict(lambda: np.zeros((n, n)))  # by the slot, and by what the transition counts
    for slot, (last, held, age), now in product(range(period), states, product(*sizes)):
        answer = choose(SimpleNamespace(state=now, last=last, estimate=held, age=age, slot=slot))
        joint = {answer: 1} if isinstance(answer, tuple) else dict(np.ndenumerate(answer))
        moved = matrices[0][last[0]][now[0]] * matrices[1][last[1]][now[1]]
        for action, acts in joint.items():
            for chance, heard in updates(scenario.channel, *action):
                estimate = tuple(now[i] if i + 1 in heard else held[i] for i in (0, 1))
                aged = tuple(0 if i + 1 in heard else min(age[i] + 1, oldest) for i in (0, 1))
                step = place[last, held, age], place[now, estimate, aged]
                moves[slot, "all"][step] += (weight := moved * acts * chance)
                for i in (0, 1):
                    moves[slot, "usage", i][step] += weight * (action[i] > 0)
                    moves[slot, "rates", i][step] += weight * (i + 1 in heard)
                    moves[slot, "age", i][step] += weight * (i + 1 not in heard)
                    moves[slot, "errors", i][step] += weight * (now[i] != estimate[i])
                    moves[slot, "value", i][step] += weight * costs[i][now[i]][estimate[i]]

    chances, counters = np.full(n, 1 / n), defaultdict(float)
    found = defaultdict(lambda: np.zeros(2))
    for t in range(slots):
        slot, counts = t % period, (t >= slots - period) / period
        for i in (0, 1):
            for name in ("usage", "rates", "errors", "value"):
                found[name][i] += counts * (chances @ moves[slot, name, i]).sum()
            for name, raises in (("age", "age"), ("incorrect_age", "errors")):
                counters[name, i] = (chances + counters[name, i]) @ moves[slot, raises, i]
                found[name][i] += counts * counters[name, i].sum()
        chances = chances @ moves[slot, "all"]
    return found | {"value": found["value"].sum()}
