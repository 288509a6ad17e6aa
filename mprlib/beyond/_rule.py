"""A rule says what the sensors do in each case that they can tell apart."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._finite_chain import FiniteChain
from .._record import Record
from .._validation import PRINTED, ROUNDING, Array, count, frozen, one_of, probability, require
from ..limits import enforce
from ..model.policy import Policy
from ._seen import FIELDS, Seen, Shapes, describe, field_shapes, joint_action, tabulate
from ._snapshot import Snapshot

PRINTED_CASES = 64
BINARY = (2, 2)  # the numbers of states of two two-state sources
OF_SOURCES = {"last", "state", "estimate"}  # the fields whose axes grow with the sources


class Rule(Record):
    """What the two sensors do in a slot, given what they see.

    The function is turned at once into a table over the fields that it reads, and that table is
    what is evaluated, played, printed and pickled. It is the table for two-state sources. Larger
    ones get theirs at first use, from a copy of the function as it was when the rule was made. A
    result's ``policy`` holds the table for its scenario.

    Parameters
    ----------
    choose
        A function of a :class:`Seen`. It returns a joint action ``(r, s)``, which says what sensors
        1 and 2 send, with 0 for silence. To act at random, it returns the chances, as a
        :class:`~mprlib.Policy` or a 3 × 3 table.
    period
        The number of slots after which ``seen.slot`` is 0 again.
    oldest
        The greatest value of ``seen.age``.

    Attributes
    ----------
    table
        The chances of the joint actions in each case, as for :meth:`from_table`.
    reads
        The fields of :class:`Seen` that the rule depends on.

    Examples
    --------
    >>> import mprlib as mpr
    >>> def when_wrong(seen):
    ...     wrong = [x != guess for x, guess in zip(seen.state, seen.estimate)]
    ...     return (1 if wrong[0] else 0, 2 if wrong[1] else 0)
    >>> round(mpr.evaluate(mpr.paper_scenario(), Rule(when_wrong)).value, 7)
    0.0720048
    """

    table: Array
    reads: tuple[str, ...]

    def __init__(self, choose: Callable[[Seen], Any], period: int = 1, oldest: int = 0) -> None:
        if not callable(choose):
            raise TypeError(
                f"choose must be a function of what the sensors see, not {choose!r}. "
                "For a list of joint actions, use Rule.frame"
            )
        clock = count("period", period, least=1), count("oldest", oldest, least=0)
        binary = self._tabulated(choose, BINARY, clock)
        vars(self).update(binary._fields(), _by_sizes={BINARY: binary})
        if OF_SOURCES.intersection(self.reads):
            vars(self).update(_snapshot=Snapshot.of(choose), _clock=clock)

    @classmethod
    def frame(cls, actions: Any) -> Self:
        """Return the rule that repeats a list of joint actions for ever.

        Parameters
        ----------
        actions
            For each slot, anything that ``choose`` may return.

        Examples
        --------
        >>> Rule.frame([(1, 0), (0, 2)])
        slot=0: (1, 0)
        slot=1: (0, 2)
        """
        table = [joint_action(action, f"actions[{k}] is") for k, action in enumerate(actions)]
        if not table:
            raise ValueError("a frame needs at least one slot")
        return cls._trusted(np.array(table), ("slot",))

    @classmethod
    def from_table(cls, table: ArrayLike, reads: Sequence[str]) -> Self:
        """Return the rule with these chances of each joint action.

        Parameters
        ----------
        table
            For each field that is read, an axis for source 1 and one for source 2, or a single axis
            for ``slot``. The last two axes are those of a :class:`~mprlib.Policy`.
        reads
            The names of those fields of :class:`Seen`, in the order of the axes.

        Examples
        --------
        >>> table = np.zeros((2, 2, 3, 3))
        >>> table[0, :, 0, 0] = table[1, :, 1, 0] = 1  # report source 1 while it is at 1
        >>> Rule.from_table(table, ["state"])
        state=(0, 0): (0, 0)
        state=(0, 1): (0, 0)
        state=(1, 0): (1, 0)
        state=(1, 1): (1, 0)
        """
        names = (reads,) if isinstance(reads, str) else tuple(reads)
        for name in names:
            one_of("a name in reads", name, FIELDS)
        joint, axes = Policy(table).joint, sum(FIELDS[name] for name in names) + 2
        if len(set(names)) < len(names) or joint.ndim != axes or not joint.size:
            raise ValueError(
                f"reads = {names} must name each field once, and needs a table with {axes} axes, "
                f"none of them empty; this one has shape {joint.shape}"
            )
        return cls._trusted(joint, names)

    @classmethod
    def _trusted(cls, table: Array, reads: tuple[str, ...]) -> Self:
        """Wrap a table that is valid by construction, without copying it."""
        rule = cls.__new__(cls)
        vars(rule).update(table=frozen(table), reads=reads)
        return rule

    @property
    def _shapes(self) -> Shapes:
        """The table's axes for each field that is read."""
        lengths = iter(self.table.shape)
        return {name: tuple(next(lengths) for _ in range(FIELDS[name])) for name in self.reads}

    @property
    def _period(self) -> int:
        return self._shapes.get("slot", (1,))[0]

    @property
    def _oldest(self) -> int:
        return max(self._shapes.get("age", (1,))) - 1

    def _for_sources(self, sizes: tuple[int, int]) -> "Rule":
        """Return the rule as a table, for sources with these numbers of states."""
        own = vars(self)
        if sizes in own.get("_by_sizes", ()):
            return own["_by_sizes"][sizes]
        if "_snapshot" in own:
            choose, clock = own["_snapshot"].function(), own["_clock"]
            larger = self._tabulated(choose, sizes, clock)
            if self._tabulated(choose, BINARY, clock) != self:
                raise ValueError(
                    "the rule's function answers otherwise than when the rule was made, so a "
                    "variable of a class or a module has changed. Bind its value, as in "
                    "Rule(lambda seen, k=settings.k: ...)"
                )
            return own["_by_sizes"].setdefault(sizes, larger)
        needed = field_shapes(sizes, self._period, self._oldest)
        for name, shape in self._shapes.items():
            if shape != needed[name]:
                raise ValueError(
                    f"the rule's table has axes of {shape} for {name}, and these sources need "
                    f"{needed[name]}. Make the rule again, from its function or a larger table"
                )
        return self

    @classmethod
    def _tabulated(
        cls, choose: Callable[[Seen], Any], sizes: tuple[int, int], clock: tuple[int, int]
    ) -> "Rule":
        require_small_chain(sizes, *clock)
        return cls._trusted(*tabulate(choose, field_shapes(sizes, *clock)))

    def _case(self, seen: Mapping[str, Sequence[Any]]) -> Any:
        """Return the place in the flattened table, for arrays of what is seen along each axis."""
        case: Any = 0
        for name, shape in self._shapes.items():
            for values, length in zip(seen[name], shape, strict=True):
                case = case * length + values
        return case

    def replace(self, **changes: Any) -> Self:
        """Return a copy with another table.

        Parameters
        ----------
        changes
            The arguments of :meth:`from_table` that differ, by name.

        Examples
        --------
        >>> rule = Rule.frame([(1, 0)])
        >>> rule.replace(table=rule.table.swapaxes(-1, -2))  # the sensors change places
        slot=0: (0, 1)
        """
        return self.from_table(**(self._fields() | changes))

    def __eq__(self, other: object) -> bool:
        if not super().__eq__(other):
            return False
        # Two functions with one table for two states may still differ for three.
        mine, theirs = (vars(rule).get("_snapshot") for rule in (self, other))
        return mine is None or theirs is None or mine == theirs

    __hash__ = Record.__hash__

    def __getstate__(self) -> dict[str, Any]:
        return self._fields() | {"_by_sizes": vars(self).get("_by_sizes", {})}

    def __copy__(self) -> Self:
        return self  # it is frozen, and the state for pickling would drop the function

    def __deepcopy__(self, memo: Any) -> Self:
        return self

    def _shown(self) -> dict[str, Any]:
        shapes, cases = self._shapes, self.table.shape[:-2]
        rows = {
            describe(shapes, case) or "always": _spelled(self.table[case])
            for _, case in zip(range(PRINTED_CASES), np.ndindex(cases), strict=False)
        }
        left = math.prod(cases) - len(rows)
        return rows | ({"...": f"{left:,} more cases are in .table"} if left else {})

    def _text(self, value: Any, **style: bool) -> str:
        return str(value)

    def __repr__(self) -> str:
        return "\n".join(f"{case}: {action}" for case, action in self._shown().items())


class Mixture(Record):
    """Rules that each run for a long stretch, in their share of the time.

    Each begins from the common start, so every figure of a mixture is the mean of its rules'.

    Parameters
    ----------
    rules
        A list, each a :class:`Rule` or a :class:`~mprlib.Policy`.
    shares
        The share of the time for each. They add up to 1.

    Examples
    --------
    >>> import mprlib as mpr
    >>> frames = [Rule.frame([(2, 1)]), Rule.frame([(0, 1), (2, 0)])]
    >>> round(mpr.evaluate(mpr.paper_scenario(), Mixture(frames, [0.3, 0.7])).value, 5)
    0.16558
    """

    rules: tuple[Rule, ...]
    shares: Array

    def __init__(self, rules: Sequence[Rule | Policy], shares: ArrayLike) -> None:
        parts = tuple(_as_rule(f"rules[{k}]", rule) for k, rule in enumerate(rules))
        weights = np.asarray(probability("shares", shares))
        if weights.shape != (len(parts),):
            raise ValueError(f"shares = {shares!r} must be a list with one number for each rule")
        total = weights.sum()
        require(abs(total - 1) <= PRINTED, "the sum of shares", total, "[1, 1]")
        excess = total if abs(total - 1) > ROUNDING else 1
        vars(self).update(rules=parts, shares=frozen(weights / excess))

    def _for_sources(self, sizes: tuple[int, int]) -> "Mixture":
        return self.replace(rules=[rule._for_sources(sizes) for rule in self.rules])

    def __repr__(self) -> str:
        pairs = zip(self.shares, self.rules, strict=True)
        return "\n".join(f"For {share:.6g} of the time:\n{rule}" for share, rule in pairs)


def parts_of(policy: Any, sizes: tuple[int, int]) -> list[tuple[float, Rule]]:
    """Return each rule that the policy plays, as a table, with its share of the time."""
    mixture = policy if isinstance(policy, Mixture) else Mixture([_as_rule("policy", policy)], [1])
    pairs = zip(mixture.shares.tolist(), mixture.rules, strict=True)
    parts = [(share, rule._for_sources(sizes)) for share, rule in pairs if share]
    for _, rule in parts:
        require_small_chain(sizes, rule._period, rule._oldest)
    return parts


def start_chances(chains: Sequence[FiniteChain], first_estimate: Any) -> Array:
    """Return the chances [estimate 1, estimate 2, state 1, state 2] before the first slot."""
    reports = shares = [chain.shares for chain in chains]
    if first_estimate is not None:
        reports = [np.eye(len(x))[k] for x, k in zip(shares, first_estimate, strict=True)]
    return np.einsum("a,b,c,d", *reports, *shares)


def require_small_chain(sizes: tuple[int, int], period: int, oldest: int) -> None:
    moves = math.prod(sizes) ** 3 * period * (oldest + 1) ** 2
    what = (
        f"for sources of {sizes[0]} and {sizes[1]} states, with period = {period:,} and oldest = "
        f"{oldest:,}, the size of a rule's chain, (n1·n2)³ · period · (oldest + 1)²,"
    )
    enforce("CHAIN", moves, what, "Merge states, or shorten the period or the oldest age")


def _as_rule(name: str, policy: Any) -> Rule:
    if isinstance(policy, Rule):
        return policy
    if isinstance(policy, Policy) and not policy.shape:
        return Rule._trusted(policy.joint, ())
    raise TypeError(f"{name} must be a Rule or a single Policy, not a {type(policy).__name__}")


def _spelled(joint: Array) -> str:
    """Return "(1, 2)" for a sure action, and otherwise each action with its chance."""
    actions = [(r, s) for r, s in np.ndindex(3, 3) if joint[r, s]]
    if len(actions) == 1:
        return str(actions[0])
    return ", ".join(f"{action} with chance {joint[action]:.4g}" for action in actions)
