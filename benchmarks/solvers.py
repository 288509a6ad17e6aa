"""mprlib's solvers beside general-purpose ones: time, and who finds the better policy."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import mprlib as mpr

from . import peers
from .report import duration, fastest, note, target
from .scenarios import random_rows, scenario_of

BATCH, LOCAL_RUNS, GLOBAL_RUNS, CONVEX_RUNS = 10**5, 2000, 200, 500
MISS, BETTER = 1e-6, 1e-9  # relative


def _race(
    name: str, peer: Callable[..., Any], ours: Callable[..., Any], rows: Any
) -> tuple[float, int]:
    """Return the peer's mean time, and how often its policy beats ours."""
    policies, times = zip(*map(peer, rows.tolist()), strict=True)
    sweep = scenario_of(rows.T)
    theirs = mpr.evaluate(sweep, mpr.Policy([policy.joint for policy in policies]))
    if not np.all(theirs.feasible):
        raise RuntimeError(f"{name} returned a policy that exceeds a budget")
    excess = theirs.value / ours(sweep).value - 1
    note(
        f"{name}, {len(rows)} runs",
        f"mean {duration(np.mean(times))}, median {duration(np.median(times))}; "
        f"misses {np.mean(excess > MISS):.1%}, at worst by {excess.max():.1e}",
    )
    return float(np.mean(times)), int(np.sum(excess < -BETTER))


def run() -> list[bool]:
    rows = random_rows(BATCH, seed=0)
    regimes = Counter(mpr.envelope(scenario_of(rows.T)).regime.tolist())
    note("Regimes", ", ".join(f"{name} {count / BATCH:.0%}" for name, count in regimes.items()))

    # Our times include validating the input and returning the policies.
    independent, coordinated, tdma = (
        fastest(partial(lambda solve: solve(scenario_of(rows.T)), solve), repeats=15) / BATCH
        for solve in (mpr.solve_independent, mpr.solve_coordinated, mpr.solve_tdma)
    )
    singles = rows[:LOCAL_RUNS].tolist()
    scalar = fastest(lambda: [mpr.solve_independent(scenario_of(row)) for row in singles])
    scalar /= len(singles)
    for name, seconds in (
        ("independent", independent),
        ("coordinated", coordinated),
        ("TDMA", tdma),
    ):
        note(f"mprlib {name}, per scenario in a batch", duration(seconds))
    note("mprlib independent, one scalar call", duration(scalar))

    local, convex = rows[:LOCAL_RUNS], rows[(rows[:, [0, 3]] + rows[:, [1, 4]] < 0.99).all(axis=1)]
    scheduler = peers.convex_scheduler()
    scheduler(convex[0].tolist())  # the first call compiles
    differences = partial(peers.slsqp, gradients=False)
    (slsqp, plain, scip, cvxpy), wins = zip(
        _race("SLSQP with exact gradients", peers.slsqp, mpr.solve_independent, local),
        _race("SLSQP with finite differences", differences, mpr.solve_independent, local),
        _race("SCIP", peers.scip, mpr.solve_independent, rows[:GLOBAL_RUNS]),
        _race("cvxpy with Clarabel", scheduler, mpr.solve_coordinated, convex[:CONVEX_RUNS]),
        strict=True,
    )
    note("Coordinated batch, times faster than cvxpy", f"{cvxpy / coordinated:,.0f}")
    return [
        target("Batch, times faster than SLSQP (exact gradients)", slsqp / independent, least=2000),
        target("Batch, times faster than SLSQP (differences)", plain / independent, least=2000),
        target("Batch, times faster than SCIP", scip / independent, least=50_000),
        target("Scalar, times faster than SLSQP (exact gradients)", slsqp / scalar, least=10),
        target("Scalar, times faster than SLSQP (differences)", plain / scalar, least=10),
        target("Coordinated time over independent time", coordinated / independent, most=4),
        target("Peer policies better than ours by 1e-9", sum(wins), most=0),
    ]
