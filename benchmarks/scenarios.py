"""Seeded random scenarios, as rows of 13 numbers."""

from collections.abc import Callable
from typing import Any

import numpy as np

import mprlib as mpr
from mprlib.model.scenario import Parameters

Solver = Callable[[mpr.Scenario], mpr.Result]


def random_rows(size: int, seed: int, slowest: float = 1e-3) -> Any:
    """Return shape (size, 13): in each row, the fields of ``Parameters``.

    A third of the sources are slow (log-uniform down to ``slowest``), a third uniform, and a third
    negatively correlated. A tenth of the channels collide and a tenth capture. A tenth of the
    budgets are full.
    """
    rng = np.random.default_rng(seed)
    columns = []
    for _ in range(2):
        draws = 1 - rng.random((2, size))
        kinds = [slowest**draws, draws, (1 + draws) / 2]
        columns += [*np.choose(rng.integers(3, size=size), kinds), 10 ** rng.uniform(-1, 0, size)]
    solo = rng.uniform(0.2, 1, (2, size))
    kind = rng.random(size)
    a, b = solo * rng.random((2, size)) * [kind > 0.1, kind > 0.2]
    least, most = np.maximum(a, b), np.minimum(1, a + b)
    budgets = np.minimum(rng.uniform(0.02, 1.11, (2, size)), 1)
    # Each parameter is contiguous in memory, as in a caller's sweep.
    return np.array([*columns, *solo, a, b, rng.uniform(least, most), *budgets]).T


def birth_death(states: int, up: float, down: float) -> Any:
    moves = np.diag([up] * (states - 1), 1) + np.diag([down] * (states - 1), -1)
    return moves + np.diag(1 - moves.sum(axis=1))


def scenario_of(columns: Any) -> mpr.Scenario:
    """Return the scenario for 13 numbers, or the sweep for 13 arrays."""
    return Parameters._make(columns).scenario()
