"""Rounding error, against the paper's formulas in 50 digits."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import mpmath
import numpy as np

import mprlib as mpr

from .report import target
from .scenarios import random_rows, scenario_of


def _paths(row: Sequence[Any]) -> dict[str, list[list[tuple[Any, Any]]]]:
    """Return the broken lines that hold each class's optimum, by falling q1."""
    s1, s2, a, b, c, G1, G2 = row[6:]
    clear1, clear2 = s1 * G1 * (1 - G2), s2 * G2 * (1 - G1)
    X, Y, C = clear1 + a * G1 * G2, clear2 + b * G1 * G2, clear1 + clear2 + c * G1 * G2
    S, A1, A2 = max(s1 * G1, s2 * G2), max(s1 * G1, C), max(s2 * G2, C)
    z = max(G1 + G2 - 1, 0)
    R = s1 * (G1 - z) + s2 * (G2 - z)
    T, A, high, low = R + max(s1, s2) * z, R + max(s1, s2, c) * z, R + max(a, b) * z, min(a, b) * z
    turns = [(T, 0), (0, T)]
    return {
        "independent": [[(S, 0), (0, S)], [(A1, 0), (X, Y), (0, A2)], [(A2, 0), (Y, X), (0, A1)]],
        "TDMA": [turns],
        "coordinated": [turns, [(A, 0), (high, low), (low, high), (0, A)]],
    }


def precise_values(floats: Sequence[float]) -> dict[str, float]:
    """Return each class's optimum, by Lemma 4 as the paper prints it."""
    with mpmath.workdps(50):
        row = [mpmath.mpf(value) for value in floats]
        (k1, lam1), (k2, lam2) = (
            (2 * w * alpha * beta / (alpha + beta), 1 - alpha - beta)
            for alpha, beta, w in (row[:3], row[3:6])
        )

        def least(U: tuple[Any, Any], V: tuple[Any, Any]) -> Any:
            L1, L2, thetas = U[0] - V[0], V[1] - U[1], [0, 1]
            if L1 > 0 and L2 > 0:
                eta = mpmath.sqrt(L2 * k2 / (L1 * k1))
                if denominator := lam2 * L2 + eta * lam1 * L1:
                    numerator = eta * (1 - lam1 + lam1 * U[0]) - (1 - lam2 + lam2 * U[1])
                    thetas.append(min(max(numerator / denominator, 0), 1))
            misses = [(1 - U[0] + L1 * theta, 1 - U[1] - L2 * theta) for theta in thetas]
            return min(k1 * m1 / (1 - lam1 * m1) + k2 * m2 / (1 - lam2 * m2) for m1, m2 in misses)

        return {
            name: float(min(least(*ends) for path in paths for ends in pairwise(path)))
            for name, paths in _paths(row).items()
        }


def worst_errors(size: int) -> dict[str, float]:
    """Return each solver's largest relative error, with α and β down to 1e-12."""
    rows = random_rows(size, seed=1, slowest=1e-12)
    rows[::20, [0, 1, 3, 4]] = 1e-12
    results, precise = mpr.compare(scenario_of(rows.T)), [precise_values(row) for row in rows]
    return {
        name: np.max(abs(results[name].value / np.array([each[name] for each in precise]) - 1))
        for name in precise[0]
    }


def run() -> list[bool]:
    return [
        target(f"Relative error, {name}, 10000 scenarios", error, most=1e-12)
        for name, error in worst_errors(10_000).items()
    ]
