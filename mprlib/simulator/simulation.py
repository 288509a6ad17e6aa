"""Run the system slot by slot, on simulated sources.

A slot goes as in Section II: each source moves, the sensors act, the channel decodes what it can,
and the receiver synchronises or holds. No formula for a rate or an error is used.
"""

import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np

from .. import limits
from .._finite_chain import FiniteChain
from .._validation import count
from ..limits import enforce
from ..model._cost import CostCurve
from ..model.policy import Policy
from ..model.scenario import Scenario, _paired_shape, first_estimates, policy_at
from ._parts import Part, memoryless_parts, play_parts
from ._slots import Access, Slots
from ._tally import BATCHES, Tally, summarise
from .runs import Run, SamplePath, ShortRunWarning

Seed: TypeAlias = int | np.random.Generator | None


def simulate(
    scenario: Scenario,
    policy: Any,
    slots: int = 10**6,
    seed: Seed = None,
    *,
    first_estimate: tuple[int, int] | None = None,
    path: int = 0,
    progress: bool | None = None,
) -> Run:
    """Play the system of Section II for ``slots`` slots, and return the measured :class:`Run`.

    Each source starts from its stationary distribution. The standard error comes from the means of
    32 consecutive batches, which allows for correlation in time. If the run is too short for that,
    a :class:`ShortRunWarning` says why and the standard error is infinite.

    Parameters
    ----------
    scenario
        Two finite chains and the channel. A sweep is played one scenario after another.
    policy
        What the sensors do, as for :func:`evaluate`.
    slots
        The length of each run.
    seed
        An integer or a NumPy Generator, for a run that can be repeated.
    first_estimate
        The receiver's estimate of each source before the first slot. By default each is an old
        report, as in :func:`evaluate`. If that is never forgotten, as for a starved source, each
        possible report gets its share of the slots.
    path
        How many slots, from the start, to keep in ``Run.path``.
    progress
        Whether to show a progress bar. By default it appears after ten seconds.

    Examples
    --------
    >>> import mprlib as mpr
    >>> best = mpr.solve_coordinated(mpr.paper_scenario())
    >>> run = simulate(best.scenario, best.policy, slots=10**5, seed=0)
    >>> abs(run.value - best.value) < 4 * run.stderr
    True
    """
    shape = playable_shape(scenario, policy, BATCHES, "simulate")
    sizes = [chain.shares.shape[-1] for chain in _chains(scenario.sources)]
    first, rng = first_estimates(first_estimate, sizes), generator(seed)

    def plans() -> Iterator[tuple[Sequence[Any], list[Part]]]:
        for index in np.ndindex(shape):
            one, own = scenario._at(shape, index), policy_at(policy, shape, index)
            chains = _chains(one.sources)
            if isinstance(own, Policy):
                access = Access(own.joint, one.channel)
                yield one.sources, memoryless_parts(chains, access, first, rng)
            else:
                from ..beyond._simulation import rule_parts  # only now, since it loads SciPy

                yield one.sources, rule_parts(chains, one.channel, own, first, rng)

    return play_all(shape, sizes, plans(), slots, path, progress)


def playable_shape(scenario: Scenario, policy: Any, batches: int, caller: str) -> tuple[int, ...]:
    """Return the shape of the sweep, if it can be played."""
    shape = _paired_shape(scenario, policy)
    for i, source in enumerate(scenario.sources):
        if isinstance(source, CostCurve):
            raise TypeError(
                f"sources[{i}] is a CostCurve, which has no process for {caller} to play; "
                "use evaluate for its exact cost"
            )
    size = math.prod(shape)
    what = f"the number of batches to play, {batches:,} for each of {size:,} scenarios,"
    enforce("BATCHES", size * batches, what, "Play fewer, or use evaluate for the exact errors")
    return shape


def generator(seed: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError) as error:
        message = f"seed = {seed!r} must be a non-negative integer, a NumPy Generator or None"
        raise type(error)(message) from error


def _chains(sources: Sequence[Any]) -> list[FiniteChain]:
    chains: list[Any] = [getattr(source, "_chain", None) for source in sources]
    for i, chain in enumerate(chains):
        if chain is None:
            raise TypeError(
                f"simulate needs a transition matrix, but sources[{i}] is a StationarySource from "
                "a record; use replay on that record"
            )
    return chains


def play_all(
    shape: tuple[int, ...],
    sizes: Sequence[int],
    plans: Iterable[tuple[Sequence[Any], list[Part]]],
    slots: int,
    path: int,
    progress: bool | None,
) -> Run:
    """Play the sources and the parts of each scenario, and warn if a run was too short."""
    from tqdm import tqdm  # slow to import

    length, kept, runs = count("slots", slots, 1), count("path", path, 0), math.prod(shape)
    if kept > length:
        raise ValueError(f"path = {kept} is longer than the run of slots = {length}")
    enforce("PLAYED", length * runs, "slots times the scenarios", "Use fewer")
    enforce("KEPT", kept * runs, "path times the scenarios", "Keep a shorter path")

    tallies = []
    paths = np.zeros((3, runs, kept, len(sizes)), np.min_scalar_type(-max(sizes)))
    style: Any = (
        {"delay": limits.PATIENCE, "leave": False}
        if progress is None
        else {"disable": not progress}
    )
    with tqdm(total=length * runs, unit="slot", unit_scale=True, **style) as bar:
        for k, (sources, parts) in enumerate(plans):
            tallies.append(Tally(sources, min(BATCHES, length)))
            play_parts(parts, length, tallies[-1], _watcher(paths[:, k], bar.update))

    shortfalls = [tally.shortfall() for tally in tallies]
    for index, shortfall in zip(np.ndindex(shape), shortfalls, strict=True):
        if shortfall:
            place = f" at index {index}" if shape else ""
            message = f"the run{place} is too short to judge, so its stderr is inf: {shortfall}"
            warnings.warn(message, ShortRunWarning, stacklevel=3)
            break
    paths.flags.writeable = False
    sample = SamplePath(*paths.reshape(3, *shape, kept, len(sizes))) if kept else None
    return summarise(shape, tallies, [not shortfall for shortfall in shortfalls], sample)


def _watcher(path: Any, advance: Callable[[int], object]) -> Callable[[Slots], None]:
    """Return a function that fills ``path`` from the blocks that it is shown, and counts them."""

    def watch(block: Slots) -> None:
        nonlocal path
        size = len(block.sends[0])
        window, path = path[:, :size], path[:, size:]
        for rows, arrays in zip(window, block[:3], strict=True):
            for column, values in zip(rows.T, arrays, strict=True):
                column[:] = values[: len(column)]
        advance(size)

    return watch
