"""A channel with multi-packet reception, described by five probabilities (Section II)."""

from dataclasses import KW_ONLY, InitVar
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._arithmetic import ARRAYS, FLOATS, Number, Ops
from .._record import Record
from .._validation import (
    Real,
    common_labels,
    common_shape,
    finite,
    frozen,
    positive,
    probability,
    require,
    within,
)

DECIBEL_LIMIT = 300  # far past any link, and well inside the range of a float


def rayleigh_decoding(g1: Number, g2: Number, t: Number, ops: Ops) -> list[Number]:
    """Return s1, s2, a, b and c for the mean SNRs g1 and g2 and the threshold t."""
    # Two SINRs multiply to less than 1, so both reach t only if t < 1.
    margin = ops.maximum(1 - t, 0.0)
    least_power = t / (margin + ops.flag(margin <= 0))
    s1, s2 = ops.exp(-t / g1), ops.exp(-t / g2)
    survives_1, survives_2 = 1 / (1 + t * g2 / g1), 1 / (1 + t * g1 / g2)
    strong_enough = ops.exp(-least_power * (1 / g1 + 1 / g2))
    both = strong_enough * margin * (1 + t) * survives_1 * survives_2
    a, b = s1 * survives_1, s2 * survives_2
    return [s1, s2, a, b, a + b - both]


class Channel(Record):
    """Decoding probabilities for lone and for simultaneous transmissions.

    Parameters
    ----------
    s1
        The probability that the packet of sensor 1 is decoded when it is sent alone.
    s2
        The probability that the packet of sensor 2 is decoded when it is sent alone.
    a
        The probability that the packet of sensor 1 is decoded when both send; at most s1.
    b
        The probability that the packet of sensor 2 is decoded when both send; at most s2.
    c
        The probability that at least one of two simultaneous packets is decoded, with max(a, b) ≤ c
        ≤ min(1, a + b). If it is omitted, the packets are decoded independently, and
        :meth:`replace` keeps them so.
    _implied
        Only for ``dataclasses.replace``, which marks with it a c that was never chosen.

    Examples
    --------
    >>> Channel(s1=0.9, s2=0.8, a=0.5, b=0.4)
    Channel(s1=0.9, s2=0.8, a=0.5, b=0.4, c=0.7)
    """

    s1: Real
    s2: Real
    a: Real
    b: Real
    c: Real
    _: KW_ONLY
    _implied: InitVar[Any] = property(lambda self: self.c if vars(self)["_independent"] else None)

    def __init__(
        self,
        s1: ArrayLike,
        s2: ArrayLike,
        a: ArrayLike,
        b: ArrayLike,
        c: ArrayLike | None = None,
        *,
        _implied: Any = None,
    ) -> None:
        c = None if c is _implied else c
        given = {"s1": s1, "s2": s2, "a": a, "b": b, "c": 0.0 if c is None else c}
        fields = {name: probability(name, value) for name, value in given.items()}
        shape = common_shape(**fields)
        first = within("a", fields["a"], 0.0, fields["s1"], "[0, s1] = [0, {1}]")
        second = within("b", fields["b"], 0.0, fields["s2"], "[0, s2] = [0, {1}]")
        if c is None:
            either = frozen(first + second * (1 - first))
        else:
            ops = ARRAYS if shape else FLOATS
            least, most = ops.maximum(first, second), ops.minimum(1.0, first + second)
            either = within("c", fields["c"], least, most, "[max(a, b), min(1, a + b)] = [{}, {}]")
        labels = common_labels(**given) if shape else ()
        vars(self).update(fields, a=first, b=second, c=either)
        vars(self).update(_shape=shape, _labels=labels, _independent=c is None)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape that the parameters broadcast to."""
        return vars(self)["_shape"]

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some fields changed.

        Parameters
        ----------
        changes
            The new values, by name. ``c=None`` asks for independent decoding.
        """
        if vars(self)["_independent"]:
            changes.setdefault("c", None)
        return super().replace(**changes)

    @classmethod
    def rayleigh(cls, snr1: ArrayLike, snr2: ArrayLike, threshold: ArrayLike) -> "Channel":
        """Return the channel of two independent Rayleigh links (Proposition D), in linear units.

        A packet is decoded when its SINR reaches ``threshold``. The other packet counts as noise,
        and is not cancelled. For decibels, use :meth:`rayleigh_db`.

        Parameters
        ----------
        snr1
            The mean signal-to-noise ratio of sensor 1, as a positive ratio.
        snr2
            The mean signal-to-noise ratio of sensor 2, as a positive ratio.
        threshold
            The least SINR at which a packet is decoded, as a positive ratio.

        Examples
        --------
        >>> Channel.rayleigh(snr1=10, snr2=5, threshold=0.5)
        Channel(s1=0.951229, s2=0.904837, a=0.760984, b=0.452419, c=0.991157)
        """
        g1, g2 = positive("snr1 (linear)", snr1), positive("snr2 (linear)", snr2)
        t = positive("threshold (linear)", threshold)
        common_shape(snr1=g1, snr2=g2, threshold=t)
        common_labels(snr1=snr1, snr2=snr2, threshold=threshold)
        with np.errstate(over="ignore"):  # an infinite ratio rightly gives a probability of 0
            return cls(*rayleigh_decoding(g1, g2, t, ARRAYS))

    @classmethod
    def rayleigh_db(
        cls, *, snr1_db: ArrayLike, snr2_db: ArrayLike, threshold_db: ArrayLike
    ) -> "Channel":
        """Return :meth:`rayleigh` for values in decibels, which must be passed by name.

        Parameters
        ----------
        snr1_db
            The mean signal-to-noise ratio of sensor 1, in decibels.
        snr2_db
            The mean signal-to-noise ratio of sensor 2, in decibels.
        threshold_db
            The least SINR at which a packet is decoded, in decibels.
        """
        given = {"snr1_db": snr1_db, "snr2_db": snr2_db, "threshold_db": threshold_db}
        levels = {name: finite(name, value) for name, value in given.items()}
        common_shape(**levels)
        common_labels(**given)
        for name, level in levels.items():
            require(np.abs(level) <= DECIBEL_LIMIT, name, level, "[-{0}, {0}]", DECIBEL_LIMIT)
        return cls.rayleigh(*(10 ** (level / 10) for level in levels.values()))
