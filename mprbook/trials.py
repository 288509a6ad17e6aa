"""Random scenarios, on which the chapters hold the solvers against other methods."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from mprlib import Channel, Result, Scenario, Source, compare, segments
from mprlib.model.scenario import Parameters


def random_scenarios(size: int, seed: int = 0) -> Scenario:
    """Return a sweep with sources from slow to alternating, and channels of every kind.

    Parameters
    ----------
    size
        The number of scenarios.
    seed
        The same seed gives the same sweep.

    Examples
    --------
    >>> compare(random_scenarios(5))["TDMA"].value.shape
    (5,)
    """
    rng = np.random.default_rng(seed)
    alpha, beta = rng.random((2, 2, size)) ** rng.choice([0.5, 3], size) * 0.99 + 0.01
    weight, solo, budgets = rng.uniform(0.3, 1, (3, 2, size))
    overlap = solo * rng.random((2, size)) ** rng.choice([0.3, 2], size)
    either = rng.uniform(overlap.max(axis=0), np.minimum(overlap.sum(axis=0), 1))
    sources = [Source(*each) for each in zip(alpha, beta, weight, strict=True)]
    return Scenario(sources, Channel(solo[0], solo[1], overlap[0], overlap[1], either), budgets)


def members(sweep: Scenario) -> Iterator[Scenario]:
    """Yield the scenarios of a sweep one at a time.

    Parameters
    ----------
    sweep
        As from :func:`random_scenarios`.

    Examples
    --------
    >>> sweep = random_scenarios(3)
    >>> [each.channel.s1 for each in members(sweep)] == sweep.channel.s1.tolist()
    True
    """
    for row in np.transpose(sweep._parameters).tolist():
        yield Parameters._make(row).scenario()


def covering_scenarios(policy_class: str, seed: int = 0) -> Scenario:
    """Return some random scenarios, with a few more for each place that an optimum can have.

    Parameters
    ----------
    policy_class
        As in :func:`mprlib.segments`.
    seed
        The same seed gives the same sweep.

    Examples
    --------
    >>> best = compare(covering_scenarios("TDMA"))["TDMA"]
    >>> optimum_places(best, "TDMA").any(axis=0)
    array([[ True,  True,  True]])
    """
    many = random_scenarios(4000, seed)
    places = optimum_places(compare(many)[policy_class], policy_class).reshape(4000, -1)
    chosen = np.unique([*range(50), *(i for each in places.T for i in np.flatnonzero(each)[:4])])
    return Parameters._make(column[chosen] for column in many._parameters).scenario()


def optimum_places(best: Result, policy_class: str) -> NDArray[np.bool_]:
    """Say for each segment whether the optimum is at its first end, inside it, or at its second.

    Parameters
    ----------
    best
        What a solver found for a one-dimensional sweep.
    policy_class
        That solver's class, as in :func:`mprlib.segments`.

    Examples
    --------
    >>> best = compare(random_scenarios(2))["TDMA"]
    >>> optimum_places(best, "TDMA").sum(axis=-1)  # each has one place on the one segment
    array([[1], [1]])
    """
    ends = segments(best.scenario, policy_class)
    near = np.linalg.norm(ends - best.rates[:, None, None], axis=-1)
    on = near.sum(axis=-1) - np.linalg.norm(ends[..., 0, :] - ends[..., 1, :], axis=-1) < 1e-12
    first, second = np.moveaxis(near < 1e-12, -1, 0)
    return np.stack([first, on & ~first & ~second, second], axis=-1)
