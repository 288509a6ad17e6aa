"""The simulator beside a plain Python loop, and its memory on long runs."""

import random
from bisect import bisect
from functools import partial
from itertools import accumulate

import numpy as np

import mprlib as mpr

from .report import duration, median_time, note, peak_memory, target

LOOPED, SIMULATED = 500_000, 10**7  # slots


def plain_loop(scenario: mpr.Scenario, policy: mpr.Policy, slots: int) -> tuple[list[float], ...]:
    """Play one slot at a time, and return the joint-state frequencies and the update rates."""
    draw = random.Random(0).random
    leave = [(source.alpha, source.beta) for source in scenario.sources]
    link = scenario.channel
    s1, s2, a, b, c = link.s1, link.s2, link.a, link.b, link.c
    thresholds = list(accumulate(policy.joint.ravel().tolist()))[:-1]
    states, estimates, updates, visits = [0, 0], [0, 0], [0, 0], [0] * 8
    for _ in range(slots):
        r, s = divmod(bisect(thresholds, draw()), 3)
        luck = draw()
        if r and s:  # only the first, then both, then only the second
            first, second = luck < a, c - b <= luck < c
        else:
            first, second = luck < s1, luck < s2
        for i in (0, 1):
            if draw() < leave[i][states[i]]:
                states[i] = 1 - states[i]
            if (first and r == i + 1) or (second and s == i + 1):
                estimates[i] = states[i]
                updates[i] += 1
            visits[4 * i + 2 * states[i] + estimates[i]] += 1
    return [count / slots for count in visits], [count / slots for count in updates]


def run() -> list[bool]:
    table = mpr.paper_scenario()
    slow = table.replace(sources=[mpr.Source(0.001, 0.002), mpr.Source(0.003, 0.001)])
    policy = mpr.solve_coordinated(table).policy
    met = []
    for name, scenario in (("Table I", table), ("slow sources", slow)):
        calls = (
            partial(plain_loop, scenario, policy, LOOPED),
            partial(mpr.simulate, scenario, policy, SIMULATED, 0),
        )
        # The two take turns, so that a busy machine slows both alike.
        times = [[median_time(call, repeats=1) for call in calls] for _ in range(9)]
        loop, ours = np.median(times, axis=0) / (LOOPED, SIMULATED)
        note(f"Time for a slot, {name}", f"{duration(ours)}, against {duration(loop)} in a loop")
        met.append(target(f"Times faster than the loop, {name}", loop / ours, least=20))
    short, long = (peak_memory(partial(mpr.simulate, table, policy, 10**k, 0)) for k in (7, 8))
    note("Peak memory at 1e8 slots", f"{long / 1e6:.2f} MB")
    return [*met, target("Peak memory at 1e8 slots over that at 1e7", long / short, most=1.1)]
