"""Pickle one object of each type, with all that it shows, as a fixture of a format version.

Run it with that release's mprlib: python tests/release/specimens.py pickles/version-N.pickle
"""

import pickle
import sys
from importlib import import_module
from importlib.util import find_spec
from itertools import combinations
from pathlib import Path

import numpy as np

import mprlib as mpr

DOOR = [0, 0, 0, 1, 1, None, 1, 0, 0, 1, 1, 1] * 20
FAN = [0, 1, 1, 0, 0, 0] * 40
LIGHT = ["red", "red", "green", None, "green", "amber"] * 40
COLOURS = ["red", "green", "amber"]
MATRIX = [[0.8, 0.2, 0], [0, 0.5, 0.5], [0.3, 0, 0.7]]
RATES = [0.1, 0.5, 1]


def of_the_paper(table):
    best = mpr.solve_coordinated(table)
    return {
        "source": mpr.Source([0.1, 0.2], 0.3, weight=2),
        "source with costs": mpr.Source(0.1, 0.3, weight=0.5).with_costs(1, 9),
        "channel": mpr.Channel(0.9, 0.8, 0.5, 0.4),
        "scenario": table,
        "policy": mpr.Policy.independent(0.1, 0.2, 0.3, 0.4),
        "result": best,
        "sweep": mpr.solve_independent(table.replace(budgets=([0.2, 0.9], 0.65))),
        "envelope": mpr.envelope(table),
        "branch points": mpr.branch_points(table, "p=1", 0.5),
        "edge search": mpr.pareto_edge_search(table),
        "run": mpr.simulate(table, best.policy, slots=100_000, seed=1, path=20),
        "replayed run": mpr.replay(table, best.policy, (DOOR, FAN), seed=1),
    }


def of_stationary_sources(table):
    declared = {"states": COLOURS} if hasattr(mpr, "read_record") else {}
    recorded = mpr.StationarySource.from_record(LIGHT, weight=2, **declared)
    chain = mpr.StationarySource.from_matrix(MATRIX)
    best = mpr.solve_independent(table.replace(sources=(recorded, chain)))
    return {
        "source from a record": recorded,
        "source from two runs": mpr.StationarySource.from_record([DOOR, FAN]),
        "source from a matrix": chain,
        "measured result": best,
        "measured run": mpr.replay(best.scenario, best.policy, (LIGHT, FAN), seed=1),
    }


def of_records():
    import pandas as pd

    stamped = pd.Series(LIGHT, pd.date_range("2024-05-01", periods=len(LIGHT), freq="min"))
    return {
        "recording": mpr.read_record(DOOR),
        "recording with stamps": mpr.read_record(stamped, "1min", states=COLOURS),
        "source with labels": mpr.Source.fit(
            ["shut", "open", "open", "shut"], states=["shut", "open"]
        ),
    }


def of_costs(table):
    import sympy as sp

    q = sp.Symbol("q")
    age, gain = mpr.CostCurve((1 - q) / q, weight=2), mpr.CostCurve(np.negative)
    return {
        "cost from an expression": age,
        "cost from a function": gain,
        "result with costs": mpr.solve_coordinated(table.replace(sources=(age, gain))),
    }


def of_beyond(table):
    from mprlib import beyond

    senders = [each for size in (1, 2, 3) for each in combinations(range(3), size)]
    channel = {each: 0.9 * 0.6 ** (len(each) - 1) for each in senders}.get
    network = beyond.Network(table.sources, [0.3] * 3, channel)
    scheduled = beyond.solve_network(network, "coordinated")
    aware, ahead = (beyond.solve_state_aware(table, sees_move) for sees_move in (False, True))
    return {
        "frames": beyond.solve_frames(table),
        "state-aware result": aware,
        "state-aware policy": aware.policy,
        "state-aware result that sees the move": ahead,
        "state-aware policy that sees the move": ahead.policy,
        "network": network,
        "network on a Channel": beyond.Network(table.sources, table.budgets, table.channel),
        "network result": beyond.solve_network(network),
        "scheduled network result": scheduled,
        "network run": beyond.simulate_network(network, scheduled.policy, slots=100_000, seed=1),
    }


def objects():
    table = mpr.paper_scenario()
    found = of_the_paper(table)
    for module in ("mprlib.recordings", "mprlib.model.recordings", "mprlib.measured.recordings"):
        if Path(mpr.__file__).parents[1].joinpath(module.replace(".", "/") + ".py").exists():
            found["recording"] = import_module(module).read_recording("door", DOOR)
    if hasattr(mpr, "read_record"):
        found |= of_records()
    if hasattr(mpr, "StationarySource"):
        found |= of_stationary_sources(table)
    if hasattr(mpr, "CostCurve"):
        found |= of_costs(table)
    if find_spec("mprlib.beyond"):
        found |= of_beyond(table)
    return found


def facts(value, path=()):
    """Yield (path, plain value) for all that an object shows. A path holds names and indices."""
    if type(value).__module__.startswith("mprlib"):
        for name in dir(value):
            # A process is the library's own working, and shows through rte.
            if name[0] != "_" and name != "process" and not callable(getattr(value, name)):
                yield from facts(getattr(value, name), (*path, name))
        if hasattr(value, "rte") and not value.shape:
            yield (*path, "rte"), value.rte(RATES).tolist()
    elif isinstance(value, tuple | list):
        for index, item in enumerate(value):
            yield from facts(item, (*path, index))
    elif not hasattr(value, "free_symbols"):
        yield path, np.asarray(value).tolist()


if __name__ == "__main__":
    saved = {name: (pickle.dumps(each), dict(facts(each))) for name, each in objects().items()}
    Path(sys.argv[1]).write_bytes(pickle.dumps(saved))
