"""The largest inputs that are taken on. They are chosen for 4 GB, and a program may raise them."""

import math
from collections.abc import Iterator
from time import monotonic
from typing import Any

SLOTS = 32_000_000  # of one record, with its gaps: a year of seconds
STATE_SLOTS = 10**10  # a record's states times its slots, as each state costs a Fourier transform
STATES = 2_000  # of a transition matrix
SCENARIOS = 10**7  # of a sweep
SEARCHES = 10**6  # of a sweep that is solved for a StationarySource, a CostCurve or a rule
CHAIN = 4 * 10**6  # a rule's (n1·n2)³ · period · (oldest + 1)², for sources of n1 and n2 states
AGES = 160_000  # (n1·n2)² · period · oldest², for a rule that is evaluated exactly
ACTIONS = 5 * 10**6  # joint actions, (M + 1)^N, in the policy of a network's scheduler
BATCHES = 32 * 10**5  # of a sweep that is played: 32 for each scenario, or a replay's repeats
PLAYED = 10**12  # slots that one call plays
KEPT = 2 * 10**8  # slots that one call keeps as sample paths
PATIENCE = 10.0  # seconds that a loop may take before it shows a progress bar


def enforce(limit: str, size: float, what: str, cure: str) -> None:
    """Raise ValueError if ``size`` is over the limit of that name."""
    if size > (most := globals()[limit]):
        raise ValueError(
            f"{what} is {size:,.0f}, and the limit is {most:,.0f}. {cure}. With the memory and the "
            f"time for more, raise mprlib.limits.{limit}"
        )


def enforce_sweep(shape: tuple[int, ...], limit: str = "SCENARIOS") -> None:
    enforce(limit, math.prod(shape), "the number of scenarios", "Take the sweep in parts")


def with_progress(items: Any, what: str) -> Iterator[Any]:
    """Yield the items, and show a progress bar for the rest once they have taken a while."""
    deadline = monotonic() + PATIENCE
    for done, item in enumerate(items):
        if monotonic() > deadline:
            from tqdm import tqdm  # only now: it is slow to import, and starts a thread

            yield from tqdm(items[done:], what, total=len(items), initial=done, leave=False)
            return
        yield item
