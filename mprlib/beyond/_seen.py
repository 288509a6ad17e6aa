"""What a rule's function is shown, and how its answers become a table."""

import math
from collections.abc import Callable, Iterable
from itertools import product
from typing import Any, TypeAlias

import numpy as np

from .._validation import Array, frozen
from ..limits import with_progress
from ..model.policy import Policy

Shapes: TypeAlias = dict[str, tuple[int, ...]]

FIELDS = {"slot": 1, "age": 2, "last": 2, "state": 2, "estimate": 2}  # and their numbers of axes
SURE = dict(zip(np.ndindex(3, 3), frozen(np.eye(9).reshape(9, 3, 3)), strict=True))
ASKED_AGAIN = 256  # cases, to catch a function that draws at random or keeps a memory


class Seen:
    """What the sensors know when they act. Each pair is for source 1 and source 2.

    Examples
    --------
    >>> from mprlib.beyond import Rule
    >>> def oldest_first(seen):
    ...     return (1, 0) if seen.age[0] >= seen.age[1] else (2, 0)
    >>> Rule(oldest_first, oldest=1)
    age=(0, 0): (1, 0)
    age=(0, 1): (2, 0)
    age=(1, 0): (1, 0)
    age=(1, 1): (1, 0)
    """

    def __init__(self, values: dict[str, tuple[int, ...]], read: set[str]) -> None:
        self._values, self._read = values, read

    @property
    def state(self) -> tuple[int, ...]:
        """Each source's state in this slot, as an index."""
        return self._look("state")

    @property
    def last(self) -> tuple[int, ...]:
        """Each source's state in the slot before."""
        return self._look("last")

    @property
    def estimate(self) -> tuple[int, ...]:
        """The receiver's estimates, before this slot's packets."""
        return self._look("estimate")

    @property
    def age(self) -> tuple[int, ...]:
        """The slots since each source's last update, as at the end of the last slot.

        It is 0 after a slot with an update, and stops rising at the rule's ``oldest``.
        """
        if "age" not in self._values:
            raise ValueError("seen.age needs a cap, as in Rule(choose, oldest=20)")
        return self._look("age")

    @property
    def slot(self) -> int:
        """The slot's number, from 0, modulo the rule's ``period``."""
        if "slot" not in self._values:
            raise ValueError("seen.slot needs a period, as in Rule(choose, period=2)")
        return self._look("slot")[0]

    def _look(self, name: str) -> tuple[int, ...]:
        self._read.add(name)
        return self._values[name]

    def __repr__(self) -> str:
        return f"Seen({', '.join(f'{name}={getattr(self, name)}' for name in self._values)})"


def field_shapes(sizes: tuple[int, int], period: int, oldest: int) -> Shapes:
    """Return how many values each field takes, along each of its axes."""
    ages = (oldest + 1, oldest + 1)
    return {"slot": (period,), "age": ages, "last": sizes, "state": sizes, "estimate": sizes}


def describe(shapes: Shapes, case: Iterable[int]) -> str:
    """Return a case of a table as text, such as "slot=1, state=(0, 1)"."""
    indices = iter(case)
    values = {name: tuple(next(indices) for _ in shape) for name, shape in shapes.items()}
    return ", ".join(f"{name}={x if len(x) > 1 else x[0]}" for name, x in values.items())


def tabulate(choose: Callable[[Seen], Any], shapes: Shapes) -> tuple[Array, tuple[str, ...]]:
    """Return the table of the function's answers, and the fields that it reads.

    A field stays at 0 until the function looks at it. Once a pass over the cases finds no new
    field, the answers cannot depend on the others.
    """
    offered = {name: shape for name, shape in shapes.items() if math.prod(shape) > 1}
    read: set[str] = set()

    def ask(case: tuple[tuple[int, ...], ...]) -> Array:
        seen = Seen(dict(zip(offered, case, strict=True)), read)
        try:
            answer = choose(seen)
        except Exception as error:
            error.add_note(f"This was the rule's case {seen}")
            raise
        return joint_action(answer, "the rule returned", seen)

    answers: dict[Any, Array] = {}
    varied = None
    while varied != read:
        varied = set(read)
        values = (
            np.ndindex(shape) if name in varied else [(0,) * len(shape)]
            for name, shape in offered.items()
        )
        cases = list(product(*values))
        for case in with_progress([case for case in cases if case not in answers], "cases"):
            answers[case] = ask(case)

    reads = tuple(name for name in offered if name in read)
    for k in np.random.default_rng(0).integers(len(cases), size=ASKED_AGAIN):
        if not np.array_equal(ask(cases[k]), answers[cases[k]]):
            raise ValueError(
                "the rule gave two answers in one case, so it has no table. It may depend only on "
                "what it sees. To act at random, return the chances, as in "
                "Policy.independent(0.5, 0, 0, 0.5); to count slots, use seen.slot or seen.age"
            )
    axes = [length for name in reads for length in offered[name]]
    return np.array([answers[case] for case in cases]).reshape(*axes, 3, 3), reads


def joint_action(answer: Any, origin: str, seen: Seen | None = None) -> Array:
    """Return the 3 × 3 chances for a pair of actions, a table or a Policy."""
    try:
        return _chances(answer)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"{origin} {answer!r}{f' for {seen}' if seen else ''}, which is no action: {error}. "
            "Give a pair (r, s) of the numbers 0, 1 or 2, for what sensors 1 and 2 send, or the "
            "chances of the nine pairs, as a 3 × 3 table or a Policy"
        ) from None


def _chances(answer: Any) -> Array:
    if isinstance(answer, Policy):
        joint = answer.joint
    elif not hasattr(answer, "__len__") or isinstance(answer, str | set | dict):
        raise TypeError("it is neither a pair nor a table")
    elif len(answer) == 2:
        if any(action is True or action is np.True_ for action in answer):
            raise TypeError("True does not say which source to send")
        if (action := tuple(answer)) not in SURE:
            raise ValueError("a sensor's action is 0 for silence, or the number of a source")
        return SURE[action]
    elif np.shape(answer) == (3, 3):
        joint = Policy(answer).joint
    else:
        raise ValueError(f"it has shape {np.shape(answer)}")
    if joint.ndim > 2:
        raise ValueError("it is a sweep of policies")
    return joint
