"""The best mixture of fixed frames, by column generation.

Mix the frames at hand, and read off a price for each sensor's packets. At those prices a rounded
process gives a lower bound on every schedule, and suggests new frames. When they save nothing
more, refine the rounding, until the mixture is close to the bound.
"""

from collections.abc import Callable
from functools import cached_property, partial
from itertools import groupby
from typing import Any

import numpy as np

from .. import limits
from .._validation import Array, count, frozen
from ..model.scenario import Scenario, require_two_state
from ..solving.solvers import solve_coordinated
from ._candidates import ALL_TRIED, Candidates
from ._evaluation import update_law
from ._mixing import Mix, best_mix, useful_actions
from ._optimum import Optimum
from ._rounded import RoundedProcess, Solution
from ._rule import Mixture, Rule
from ._spans import Recursion
from ._sweep import sweep

PROMISE = 0.02  # relative: the most by which the default's value may exceed its lower bound
AIM = 0.01  # the same, at which the rounding is refined no further
NEGLIGIBLE = 1e-4  # relative: a saving that is not worth another round, or a longer frame
EQUAL = 1e-9  # relative: a value this close to the random scheduler's does not lose to it
ROUNDS = 150
REFINEMENTS = 10
TIGHTENINGS = 12
MOVES = 64  # of a rule's chain for two two-state sources, in each slot of its period


class FrameResult(Optimum):
    """A mixture of frames. The system repeats each for a long stretch, in its share of the time.

    Its ``policy`` is a :class:`Mixture`, and its ``lower_bound`` holds for every schedule that
    ignores the states and gets no feedback.

    Examples
    --------
    >>> import mprlib as mpr
    >>> best = solve_frames(mpr.paper_scenario())
    >>> best.frames, best.shares
    ((((2, 1),), ((0, 1), (2, 0))), array([0.3, 0.7]))
    """

    @cached_property
    def frames(self) -> Any:
        """Each is a tuple of joint actions (r, s). A sweep has an array of such mixtures."""
        return self._of_policy(lambda mixture: tuple(map(_actions_of, mixture.rules)))

    @cached_property
    def shares(self) -> Any:
        """Each frame's share of the time. A sweep has an array of them."""
        return self._of_policy(lambda mixture: mixture.shares)

    def _of_policy(self, function: Callable[[Mixture], Any]) -> Any:
        if isinstance(self.policy, Mixture):
            return function(self.policy)
        return frozen(np.frompyfunc(function, 1, 1)(self.policy))

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "policy" not in state:  # release 0.1
            rules = [Rule.frame(frame) for frame in state["frames"]]
            state = state | {"policy": Mixture(rules, state["shares"])}
        super().__setstate__(state)

    def _shown(self) -> dict[str, Any]:
        shown: dict[str, Any] = {"value": self.value, "lower_bound": self.lower_bound}
        if isinstance(self.policy, Mixture):
            shown |= {"frames": list(map(_spelled, self.frames)), "shares": self.shares}
        return shown | {"usage": self.usage}


def solve_frames(scenario: Scenario, longest: int | None = None) -> FrameResult:
    """Return the best mixture of repeating frames, with a bound on schedules of any length.

    By default the frames are as long as they need to be. The value is then no worse than that of
    :func:`~mprlib.solve_coordinated`, and within 2% of ``lower_bound``, or ValueError says why not.

    Parameters
    ----------
    scenario
        Two two-state sources, the channel and the budgets; one scenario or a sweep.
    longest
        A cap on the slots in a frame. The best mixture that is found under it is returned, however
        far it is from the bound. Every frame of up to 6 slots is tried.

    Examples
    --------
    >>> import mprlib as mpr
    >>> slow = mpr.paper_scenario().replace(sources=[mpr.Source(0.01, 0.01)] * 2)
    >>> slow = slow.replace(budgets=(0.1, 0.1))
    >>> [round(solve_frames(slow, longest).value, 2) for longest in (None, 5)]
    [0.11, 0.53]
    """
    require_two_state(scenario, "solve_frames", "solve_coordinated or solve_state_aware")
    if longest is not None:
        longest = count("longest", longest, least=1)
        what = f"for longest = {longest:,}, the size of a frame's chain, {MOVES} · longest,"
        limits.enforce("CHAIN", MOVES * longest, what, "Lower longest, or leave it out")
    return sweep(partial(_solve_one, longest=longest), scenario)


class _Search:
    """The frames that have been found for one scenario, and the best bound so far."""

    def __init__(self, scenario: Scenario) -> None:
        self.budgets, self.recursion = np.array(scenario.budgets), Recursion(scenario)
        self.random = float(solve_coordinated(scenario).value)
        allowed = useful_actions(update_law(scenario.channel), self.budgets)
        self.candidates, self.sending = Candidates(self.recursion, allowed), allowed[1:]
        self.bound = 0.0 if len(self.sending) else self.random

    @cached_property
    def process(self) -> RoundedProcess:
        return RoundedProcess(self.recursion, self.sending)

    @property
    def promised(self) -> float:
        return min(self.random * (1 + EQUAL), self.bound * (1 + PROMISE))

    def generate(self, longest: float, refinements: int) -> Mix:
        """Add frames of at most this many slots while they help, and return their best mixture."""
        if len(self.sending) and longest > ALL_TRIED:
            self.candidates.add_spread(int(min(longest, max(self.process.waits[-1], 12))))
        mix = self.candidates.best_mix(self.budgets, longest)
        for _ in range(ROUNDS if len(self.sending) and longest > ALL_TRIED else 0):
            solution = self._solve_at(mix.prices)
            if mix.cost <= self.bound * (1 + EQUAL):
                break
            saving = self.candidates.add_pieces(self.process, solution, mix, longest)
            mix = self.candidates.best_mix(self.budgets, longest)
            worthwhile = NEGLIGIBLE if mix.cost <= self.random * (1 + EQUAL) else EQUAL
            if saving <= worthwhile * mix.cost:
                self._tighten(mix, solution)
                if not refinements or mix.cost <= min(self.promised, self.bound * (1 + AIM)):
                    break
                self.process.refine(solution)
                refinements -= 1
        return mix

    def _solve_at(self, prices: Array) -> Solution:
        solution = self.process.solve(prices)
        # Within the budgets, no schedule's bill exceeds its cost by more than the budgets' price.
        self.bound = max(self.bound, solution.bound - prices @ self.budgets)
        return solution

    def _tighten(self, mix: Mix, solution: Solution) -> None:
        """Look for better prices for the bound, by mixing the process's policies in with frames."""
        errors, _, usage = self.candidates.figures
        costs = errors @ self.recursion.weights
        for _ in range(TIGHTENINGS):
            costs, usage = np.append(costs, solution.cost), np.vstack([usage, solution.usage])
            relaxed = best_mix(costs, usage, self.budgets)
            # No prices can lift the bound above that mixture's cost.
            if relaxed.cost - self.bound <= max((mix.cost - self.bound) / 4, EQUAL * mix.cost):
                return
            solution = self._solve_at(relaxed.prices)

    def shortened(self, mix: Mix) -> Mix:
        """Return a mixture of shorter frames, if it is as good but for a negligible part."""
        enough = max(mix.cost, min(mix.cost * (1 + NEGLIGIBLE), self.promised))
        longest = ALL_TRIED
        while longest < self.length_of(mix):
            if (shorter := self.candidates.best_mix(self.budgets, longest)).cost <= enough:
                return shorter
            longest *= 2
        return mix

    def length_of(self, mix: Mix) -> float:
        return self.candidates.lengths[mix.plans].max()


def _solve_one(scenario: Scenario, longest: int | None) -> FrameResult:
    search, limit = _Search(scenario), limits.CHAIN // MOVES
    # The bound needs the prices of the best frames, even if those are too long to be returned.
    mix = unlimited = search.shortened(search.generate(np.inf, REFINEMENTS))
    if search.length_of(mix) > (cap := longest or limit):
        mix = search.shortened(search.generate(cap, refinements=0))
    if longest is None and mix.cost > search.promised:
        raise ValueError(_shortfall(search, mix, unlimited, limit))

    candidates = search.candidates
    order = np.argsort(candidates.lengths[mix.plans], kind="stable")
    chosen, shares = mix.plans[order], mix.weights[order]
    errors, rates, usage = frozen(shares @ candidates.figures[:, chosen])
    policy = Mixture([_as_rule(candidates.frames[k].by_slot()) for k in chosen], shares)
    bound = float(min(search.bound, mix.cost))
    return FrameResult(mix.cost, rates, errors, policy, scenario, usage=usage, lower_bound=bound)


def _shortfall(search: _Search, mix: Mix, unlimited: Mix, limit: int) -> str:
    found = (
        f"the best frames that were found cost {mix.cost:.6g}, against {search.random:.6g} for "
        f"solve_coordinated and a lower bound of {search.bound:.6g}. "
    )
    anyway = f"pass longest={limit} to take the frames that were found"
    if (needed := search.length_of(unlimited)) > limit:
        return found + (
            f"Sources this slow, on budgets this small, need frames of about {needed:,.0f} slots, "
            f"and a rule can have {limit:,}. Use longer slots, raise mprlib.limits.CHAIN, or "
            + anyway
        )
    return found + (
        "The search could not close that gap, as happens when a source gets an update only once "
        f"in very many packets. Use solve_coordinated, or {anyway}"
    )


def _as_rule(actions: Any) -> Rule:
    return Rule._trusted(np.eye(9)[actions].reshape(-1, 3, 3), ("slot",))


def _actions_of(rule: Rule) -> tuple[tuple[int, int], ...]:
    return tuple(divmod(action, 3) for action in rule.table.reshape(-1, 9).argmax(axis=1).tolist())


def _spelled(frame: tuple[tuple[int, int], ...], most: int = 24) -> str:
    """Write each action as "rs", four or more alike as "rs×4", and of a long frame the start."""
    words = []
    for (r, s), run in groupby(frame):
        repeats = len(list(run))
        words += [f"{r}{s}×{repeats}"] if repeats > 3 else [f"{r}{s}"] * repeats
    rest = [f"… ({len(frame):,} slots)"] if len(words) > most else []
    return " ".join(words[:most] + rest)
