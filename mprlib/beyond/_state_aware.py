"""The best scheduler that knows the states and the estimates.

This is a constrained Markov decision process. The long-run shares of case and action that its
policies can reach are the mixtures of those of its deterministic plans. So the optimum is found by
column generation: mix the plans at hand, read off a price for each sensor's packets, improve the
latest plan at those prices, and add it. When nothing improves, the mixture is optimal.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from .._finite_chain import FiniteChain
from .._validation import Array, frozen
from ..model.scenario import Scenario
from ._evaluation import PAIRS, chains_of, evaluate_rule, sizes_of, update_law
from ._journeys import Slot
from ._mixing import SENDS, Mix, best_mix, useful_actions
from ._optimum import Optimum
from ._process import Plan, Process
from ._rule import Mixture, Rule, require_small_chain
from ._stretches import joined, stretches_of
from ._sweep import sweep
from ._threads import one_thread

ACCURACY = 1e-6  # relative: the most that a value may lie above its lower bound
CHARGE = 1e-9  # of the value: what all packets together are charged, so that the fewest are sent
ROUNDS = 200  # of improvement; hard systems take about 50
READS = {False: ("last", "estimate"), True: ("state", "estimate")}  # by sees_move


class StateAwarePolicy(Rule):
    """A :class:`Rule` that reads the estimates, and the states of this slot or of the last.

    Examples
    --------
    >>> import mprlib as mpr
    >>> policy = solve_state_aware(mpr.paper_scenario(), sees_move=True).policy
    >>> policy.reads
    ('state', 'estimate')
    >>> policy.joint[1, 0, 0, 0]  # only the estimate of source 1 is wrong, and sensor 1 mends it
    array([[0., 0., 0.],
           [1., 0., 0.],
           [0., 0., 0.]])
    """

    _untimed = False  # a pickle of release 0.1 does not say whether the scheduler sees the move

    @property
    def joint(self) -> Array:
        """``joint[x1, estimate1, x2, estimate2]`` is a 3 × 3 table, as in a Policy."""
        return self.table.swapaxes(1, 2)

    def __getstate__(self) -> dict[str, Any]:
        return {"joint": self.joint} if self._untimed else super().__getstate__()

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "joint" in state:
            state = {"table": state["joint"].swapaxes(1, 2), "reads": READS[True], "_untimed": True}
        super().__setstate__(state)

    def _for_sources(self, sizes: tuple[int, int]) -> Rule:
        if self._untimed:
            raise ValueError(
                "this policy was stored without sees_move. Say which it was, with "
                f"policy.replace(reads={READS[False]}) for sees_move=False, or "
                f"policy.replace(reads={READS[True]}) for sees_move=True"
            )
        return super()._for_sources(sizes)


class StateAwareResult(Optimum):
    """The best state-aware policy, and what it achieves from any first estimates.

    Its ``policy`` is a :class:`StateAwarePolicy`. Where the optimum divides its time between sets
    of states that never lead to each other, it is a :class:`Mixture` of them.

    Examples
    --------
    >>> import mprlib as mpr
    >>> best = solve_state_aware(mpr.paper_scenario())
    >>> best.errors.round(4), best.usage.round(4)
    (array([0.1508, 0.0957]), array([0.65  , 0.5625]))
    """


def solve_state_aware(scenario: Scenario, sees_move: bool = False) -> StateAwareResult:
    """Return the best scheduler that knows both sources and both estimates.

    Of the optimal policies it returns one with the fewest packets. The value is within a millionth
    of ``lower_bound``, or the function raises ValueError.

    Parameters
    ----------
    scenario
        One scenario or a sweep. Each source is a :class:`~mprlib.Source`, or a chain from
        ``from_matrix``; the two may have up to 12 states each.
    sees_move
        Whether it decides after the sources have moved in this slot, or knows only the last slot.

    Examples
    --------
    >>> import mprlib as mpr
    >>> scenario = mpr.paper_scenario().replace(budgets=([0.1, 0.3, 0.65],) * 2)
    >>> solve_state_aware(scenario, sees_move=True).value.round(4)
    array([0.198 , 0.0691, 0.059 ])
    """
    if not isinstance(sees_move, bool | np.bool_):
        raise TypeError(f"sees_move must be True or False, not {sees_move!r}")
    with one_thread():
        return sweep(partial(_solve_one, sees_move=bool(sees_move)), scenario)


def _solve_one(scenario: Scenario, sees_move: bool) -> StateAwareResult:
    sources = chains_of(scenario)
    sizes, reads = sizes_of(sources), READS[sees_move]
    require_small_chain(sizes, period=1, oldest=0)
    if not (scenario.channel.s1 or scenario.channel.s2):
        return _silence(scenario, sizes, reads)

    law, budgets = update_law(scenario.channel), np.array(scenario.budgets)
    # With no budget at all, a few packets still take each estimate to its best guess for good.
    allowed = useful_actions(law, budgets)
    allowed = allowed if len(allowed) > 1 else useful_actions(law, np.ones(2))
    costs = _by_state([source.costs for source in sources])
    wrong = _by_state([1 - np.eye(size) for size in sizes])

    bound, figures, phases = 0.0, np.zeros((4, 2)), []
    for move, start in _phases(*sources):
        slot = Slot(sizes, move, sees_move)
        process = Process(slot, costs.sum(axis=0), law, allowed)
        plans, weights, least = _best_plans(process, budgets, start)
        stretches = stretches_of(process, sources, plans, weights)
        phases.append((start > 0, stretches))
        bound += start.sum() * least
        for share, table, states in stretches:
            actions = np.tensordot(slot.cases(states), table)
            found = [*np.tensordot([costs, wrong], states), actions @ law @ PAIRS, actions @ SENDS]
            figures += start.sum() * share * np.array(found)

    source_costs, errors, rates, usage = frozen(figures)
    value = float(source_costs.sum())
    if not value - bound <= ACCURACY * value:
        raise ValueError(
            f"the best policy that was found costs {value:.7g}, and the lower bound is "
            f"{bound:.7g}. A source moves too seldom for floating point to close that gap; use "
            "longer slots"
        )
    shares, tables = joined(phases)
    rules = [StateAwarePolicy._trusted(_as_rule_table(table, sizes), reads) for table in tables]
    policy = rules[0] if len(rules) == 1 else Mixture(rules, shares)
    bound = float(min(bound, value))
    return StateAwareResult(value, rates, errors, policy, scenario, usage=usage, lower_bound=bound)


def _best_plans(process: Process, budgets: Array, start: Array) -> tuple[list[Plan], Array, float]:
    """Return the plans of the best mixture, their weights, and a lower bound on its cost."""
    silence = np.zeros(process.slot.shape, int)
    plans = [process.evaluate(silence, np.zeros(2), np.broadcast_to(start, silence.shape))]
    mix, saving = _generate_plans(process, plans, budgets, charge=0.0)
    # Within the budgets, no policy's bill exceeds its cost by more than the budgets' price.
    bound = plans[-1].means @ np.append(1, mix.prices) - saving - mix.prices @ budgets

    # A budget that has a price is spent in full by every optimum. Another may hide idle packets.
    if mix.usage.any() and not mix.prices.all():
        charge = CHARGE * (mix.cost or CHARGE * process.costs.max()) / mix.usage.sum()
        mix, _ = _generate_plans(process, plans, budgets, charge)
    return [plans[k] for k in mix.plans], mix.weights, max(bound, 0.0)


def _generate_plans(
    process: Process, plans: list[Plan], budgets: Array, charge: float
) -> tuple[Mix, float]:
    """Add plans until none is better. Return their best mixture, and what could still be saved."""
    mix = None
    while True:
        means = np.array([plan.means for plan in plans])
        mix = best_mix(means @ [1, charge, charge], means[:, 1:], budgets, mix)
        latest, prices = plans[-1], mix.prices + charge
        actions, saving = process.improve(latest, prices)
        if not saving or len(plans) > ROUNDS:
            return mix, saving
        plans.append(process.evaluate(actions, prices, latest.shares))


def _phases(one: FiniteChain, two: FiniteChain) -> Iterator[tuple[Array, Array]]:
    """Yield the pair's moves and the chances of its first state, for each phase of the pair.

    Two periodic sources can be in step or out of step for ever, and the budgets must hold either
    way. Each phase's matrix leads into it from the others, so that it has one closed class.
    """
    move, shares = np.kron(one.matrix, two.matrix), np.kron(one.shares, two.shares)
    count, labels = connected_components(move > 0)
    for phase in range(count):
        start = shares * (labels == phase)
        yield np.where(labels[:, None] == phase, move, start / start.sum()), start


def _by_state(tables: list[Array]) -> Array:
    """Spread each source's table[state, estimate] over the system's states [e, x]."""
    one, two = (table.T for table in tables)
    return np.array([np.kron(one, np.ones_like(two)), np.kron(np.ones_like(one), two)])


def _as_rule_table(table: Array, sizes: tuple[int, int]) -> Array:
    """Turn table[e, x, action] into table[x1, x2, e1, e2, r, s]."""
    return table.swapaxes(0, 1).reshape(*sizes, *sizes, 3, 3)


def _silence(scenario: Scenario, sizes: tuple[int, int], reads: Any) -> StateAwareResult:
    """Return the result on a channel that decodes nothing, where no estimate can be changed."""
    table = np.zeros((*sizes, *sizes, 3, 3))
    table[..., 0, 0] = 1
    found = evaluate_rule(scenario, StateAwarePolicy._trusted(table, reads), None)
    return StateAwareResult(**found._fields()).replace(lower_bound=found.value)
