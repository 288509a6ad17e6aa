"""Playing a rule, beside a plain Python loop and QuantEcon's compiled chain, and its memory."""

import random
from bisect import bisect
from collections.abc import Callable
from functools import partial
from itertools import accumulate, product
from typing import Any

import numpy as np

import mprlib as mpr
from mprlib.beyond import Rule, error_aware
from mprlib.beyond._evaluation import SystemChain

from .report import duration, median_time, note, peak_memory, target
from .scenarios import birth_death

LOOPED, SIMULATED = 200_000, 4 * 10**6  # slots
BUDGET = 0.1


def plain_loop(matrix: Any, channel: Any, rule: Rule, slots: int) -> list[float]:
    """Play a rule of states and estimates on two copies of a chain, and return both errors.

    It looks the rule up in a table, and counts less than ``simulate`` does.
    """
    draw, size = random.Random(0).random, len(matrix)
    moves = [list(accumulate(row))[:-1] for row in matrix.tolist()]
    cases = product(range(size), repeat=4)
    actions = {case: list(accumulate(rule.table[case].ravel().tolist()))[:-1] for case in cases}
    s1, s2, a, b, c = channel.s1, channel.s2, channel.a, channel.b, channel.c
    x1 = x2 = held1 = held2 = wrong1 = wrong2 = 0
    for _ in range(slots):
        x1, x2 = bisect(moves[x1], draw()), bisect(moves[x2], draw())
        r, s = divmod(bisect(actions[x1, x2, held1, held2], draw()), 3)
        luck = draw()
        first, second = (luck < a, c - b <= luck < c) if r and s else (luck < s1, luck < s2)
        if (first and r == 1) or (second and s == 1):
            held1 = x1
        if (first and r == 2) or (second and s == 2):
            held2 = x2
        wrong1 += x1 != held1
        wrong2 += x2 != held2
    return [wrong1 / slots, wrong2 / slots]


def compiled_chain(scenario: mpr.Scenario, rule: Rule) -> Callable[[int], Any]:
    """Return QuantEcon's player of the system's chain, compiled. It counts nothing.

    Its dense form is the quicker one for a small chain.
    """
    from quantecon import MarkovChain

    moves = SystemChain(scenario, rule).moves()
    chain = MarkovChain(moves.toarray() if moves.shape[0] <= 256 else moves)
    play = partial(chain.simulate, init=0, random_state=np.random.default_rng(0))
    play(10)
    return play


def race(name: str, matrix: Any, least: float) -> bool:
    source = mpr.StationarySource.from_matrix(matrix)
    scenario = mpr.paper_scenario().replace(sources=[source] * 2, budgets=(BUDGET, BUDGET))
    rule = error_aware(scenario).policy
    calls = (
        partial(mpr.simulate, scenario, rule, SIMULATED, 0),
        partial(plain_loop, matrix, scenario.channel, rule, LOOPED),
        partial(compiled_chain(scenario, rule), SIMULATED),
    )
    # They take turns, so that a busy machine slows all alike.
    times = [[median_time(call, repeats=1) for call in calls] for _ in range(5)]
    ours, loop, compiled = np.median(times, axis=0) / (SIMULATED, LOOPED, SIMULATED)
    rivals = f"the loop {duration(loop)}, QuantEcon {duration(compiled)}"
    note(f"Time for a slot, {name}", f"{duration(ours)}; {rivals}")
    note(f"Times faster than QuantEcon, {name}", f"{compiled / ours:.3g}")
    return target(f"Times faster than the loop, {name}", loop / ours, least=least)


def run() -> list[bool]:
    met = [race(f"{n} states", birth_death(n, 0.2, 0.3), least=8) for n in (2, 4, 6, 8)]
    met.append(race("2 slow states", birth_death(2, 2e-3, 3e-3), least=1))
    best = error_aware(mpr.paper_scenario())
    short, long = (
        peak_memory(partial(mpr.simulate, best.scenario, best.policy, 10**k, 0, progress=False))
        for k in (7, 8)
    )
    note("Peak memory at 1e8 slots", f"{long / 1e6:.2f} MB")
    return [*met, target("Peak memory at 1e8 slots over that at 1e7", long / short, most=1.1)]
