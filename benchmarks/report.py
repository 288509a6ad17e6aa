"""Measure a call, and print a measurement beside its target."""

import os
import timeit
import tracemalloc
from collections.abc import Callable
from statistics import median
from time import process_time
from typing import Any


def median_time(call: Callable[[], object], repeats: int = 7) -> float:
    """Return the median of several times, in seconds."""
    return median(timeit.repeat(call, number=1, repeat=repeats))


def timed(call: Callable[[], Any]) -> tuple[Any, float]:
    start = process_time()
    return call(), process_time() - start


def user_time(call: Callable[[], object]) -> float:
    """Return the CPU time outside the kernel, whose time to map fresh memory can vary threefold."""
    start = os.times().user
    call()
    return os.times().user - start


def duration(seconds: float) -> str:
    unit, scale = next(
        (unit, scale)
        for unit, scale in (("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 0))
        if seconds >= scale
    )
    return f"{seconds / (scale or 1e-9):.3g} {unit}"


def note(measure: str, result: str) -> None:
    print(f"  {measure:<52} {result}", flush=True)


def target(measure: str, value: float, *, least: float = 0.0, most: float | None = None) -> bool:
    """Print the value, and return whether it meets the target."""
    met = value >= least if most is None else value <= most
    goal = f">= {least:,g}" if most is None else f"<= {most:,g}"
    shown = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    note(measure, f"{shown:<10} target {goal:<10} {'met' if met else 'MISSED'}")
    return met


def peak_memory(call: Callable[[], object]) -> int:
    """Return the most bytes that the call had allocated at one time."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
