"""A network of N sensors and M sources, and the update rates of its policies.

A set of sensors is a binary number, in which sensor k is the bit 2^k.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._record import Record
from .._validation import PRINTED, Array, frozen, instance, probability, require
from ..model.channel import Channel
from ..model.source import ErrorCurve, Source

MOST_NODES = 8


class Network(Record):
    """Up to 8 sensors and 8 sources, on any channel that does not care what the packets carry.

    Parameters
    ----------
    sources
        A list of M two-state sources.
    budgets
        For each of the N sensors, the largest fraction of slots in which it may send.
    channel
        A function of a tuple of senders, counted from 0. It returns each packet's chance of being
        decoded, independently, or one chance for all; or else a dictionary with the chance of each
        tuple of decoded senders. For two sensors, a :class:`~mprlib.Channel` will do.

    Examples
    --------
    Three sensors watch two sources, and any overlap destroys every packet:

    >>> sources = [Source(0.1, 0.2), Source(0.3, 0.3)]
    >>> def collisions(senders):
    ...     return 1 if len(senders) == 1 else 0
    >>> network = Network(sources, budgets=[0.5] * 3, channel=collisions)
    >>> network.rates([[0.5, 0], [0.5, 0], [0, 0.5]])
    array([0.25 , 0.125])
    """

    sources: tuple[Any, ...]
    budgets: Array
    channel: Any

    def __init__(self, sources: Sequence[Source], budgets: ArrayLike, channel: Any) -> None:
        instance("sources", sources, Sequence)
        for i, source in enumerate(sources):
            # A subclass's own rte would be ignored.
            if getattr(type(source), "rte", None) is not Source.rte or source.shape:
                raise TypeError(f"sources[{i}] must be a single two-state Source, not {source!r}")
        if callable(budgets) or isinstance(budgets, Channel):
            raise TypeError(
                "budgets is a channel. Unlike Scenario, Network takes the budgets first: "
                "Network(sources, budgets, channel)"
            )
        if np.ndim(limits := probability("budgets", budgets)) != 1:
            raise ValueError(f"budgets = {budgets!r} must be a list, with one for each sensor")
        N, M = np.size(limits), len(sources)
        if min(N, M) < 1 or max(N, M) > MOST_NODES:
            raise ValueError(
                f"a network has 1 to {MOST_NODES} sensors and sources, but this one has "
                f"N = {N} and M = {M}"
            )
        vars(self).update(sources=tuple(sources), budgets=limits, channel=channel)
        vars(self)["_table"] = frozen(_tabulate(channel, N))

    def rates(self, policy: ArrayLike) -> Array:
        """Return the update rate of each source.

        Parameters
        ----------
        policy
            For independent sensors, shape (N, M): the chance that each sends each source. For a
            scheduler, N axes of length M + 1: the chance of each joint action, where 0 is silence.

        Examples
        --------
        Two sensors take turns to send the one source:

        >>> network = Network([Source(0.1, 0.2)], budgets=[1, 1], channel=lambda sent: 0.9)
        >>> network.rates([[0.5, 0.25], [0.25, 0]])
        array([0.45])
        """
        table = self._checked(policy)
        if table.shape == self._size:
            return self._independent_rates(table)
        actions = np.argwhere(table)
        return np.minimum(
            table[*actions.T] @ action_rates(self._updates(), actions, self._size[1]), 1
        )

    @property
    def _size(self) -> tuple[int, int]:
        return len(self.budgets), len(self.sources)

    @property
    def _decoding(self) -> Array:
        """The chance of each decoded set, with a row for each set of senders."""
        return vars(self)["_table"]

    @property
    def _curves(self) -> ErrorCurve:
        """The constants of the errors, each as an array over the sources."""
        return ErrorCurve.of(*np.array([(x.alpha, x.beta, x.weight) for x in self.sources]).T)

    def _checked(self, policy: ArrayLike) -> Array:
        """Return either kind of policy, with any rounding in its totals taken out."""
        (N, M), table = self._size, np.asarray(probability("policy", policy))
        if table.shape == (N, M):
            sent = table.sum(axis=1)
            require(sent <= 1 + PRINTED, "a sensor's total in policy", sent, "[0, 1]")
            return table / np.maximum(sent, 1)[:, None]
        if table.shape != (M + 1,) * N:
            raise ValueError(f"policy has shape {table.shape}, not {(N, M)} or {(M + 1,) * N}")
        require(abs(table.sum() - 1) <= N * PRINTED, "the sum of policy", table.sum(), "[1, 1]")
        return table / table.sum()

    def _updates(self, intensities: Array | None = None) -> Array:
        """Return the rate [S, A] of a source that the sensors A report, if those of S are active.

        An active sensor sends with its chance in ``intensities``, or else in every slot.
        """
        sets, decoding = np.arange(len(self._decoding)), self._decoding
        if intensities is not None:
            decoding = chances_of_sets(members_of_sets(len(intensities)) * intensities) @ decoding
        return decoding @ (sets[:, None] & sets > 0)

    def _independent_rates(self, sends: Array) -> Array:
        """Return the rates of independent policies of shape (..., N, M), along the last axis."""
        decoded = chances_of_sets(sends.sum(axis=-1)) @ self._decoding
        return np.einsum("...d,...id->...i", decoded, 1 - chances_of_missing(sends)).clip(0, 1)

    def _errors(self, rates: Array) -> Array:
        """Return each source's weighted error, along the last axis."""
        curves = self._curves
        return curves.weight * curves.error(rates.clip(0, 1))


@cache
def members_of_sets(N: int) -> Any:
    """Return a row for each set of N sensors, with 1 for each of its members."""
    return frozen(np.arange(2**N)[:, None] >> np.arange(N) & 1)


def _products(outside: Array, inside: Array) -> Array:
    """Multiply one factor for each sensor on the last axis, and put the sets there instead."""
    is_member = members_of_sets(inside.shape[-1]).T
    return np.where(is_member, inside[..., None], outside[..., None]).prod(axis=-2)


def chances_of_sets(intensities: Array) -> Array:
    """Return the chance of each set of senders, if each sensor sends with its own chance."""
    return _products(np.maximum(1 - intensities, 0), intensities)


def chances_of_missing(sends: Array) -> Array:
    """Return the chance [..., i, D] that no packet of the sensors D carries source i."""
    intensities = sends.sum(axis=-1, keepdims=True)
    others = (1 - sends / np.where(intensities > 0, intensities, 1)).swapaxes(-1, -2)
    return _products(np.ones_like(others), others)


def carriers(actions: Any, M: int) -> Any:
    """Return the set of sensors that send each source, for joint actions along the last axis."""
    return (actions[..., None, :] == np.arange(1, M + 1)[:, None]) @ 2 ** np.arange(
        actions.shape[-1]
    )


def action_rates(updates: Array, actions: Any, M: int) -> Array:
    """Return a row of M rates for each joint action."""
    sets = carriers(actions, M)
    return updates[sets.sum(axis=-1, keepdims=True), sets]


def _tabulate(channel: Any, N: int) -> Array:
    """Return the chance of each decoded set, for each set of senders."""
    if isinstance(channel, Channel) and N == 2 and not channel.shape:
        s1, s2, a, b, c = channel.s1, channel.s2, channel.a, channel.b, channel.c
        overlap = [1 - c, c - b, c - a, a + b - c]
        return np.array([[1, 0, 0, 0], [1 - s1, s1, 0, 0], [1 - s2, 0, s2, 0], overlap]).clip(0)
    if not callable(channel):
        raise TypeError("channel must be a function of the senders, or one Channel for two sensors")
    table, members = np.zeros((2**N, 2**N)), members_of_sets(N)
    table[0, 0] = 1
    for row, sending in zip(table[1:], members[1:], strict=True):
        senders = tuple(np.flatnonzero(sending).tolist())
        try:
            name, found = f"channel({senders})", channel(senders)
        except LookupError as error:
            raise ValueError(f"channel has no entry for the senders {senders}") from error
        if isinstance(found, Mapping):
            for decoded, chance in found.items():
                if not isinstance(decoded, tuple) or not set(decoded) <= set(senders):
                    raise ValueError(f"{name} decodes {decoded!r}, which is no tuple of senders")
                row[sum(2**k for k in set(decoded))] += probability(name, chance)
            require(abs(row.sum() - 1) <= 1e-9, f"the sum of {name}", row.sum(), "[1, 1]")
        elif np.shape(chances := probability(name, found)) in [(), (len(senders),)]:
            heard = np.zeros(N)
            heard[list(senders)] = chances
            row[:] = np.where(members, heard, 1 - heard).prod(axis=1)
        else:
            raise ValueError(f"{name} = {found} must have one chance for each sender")
    return table
