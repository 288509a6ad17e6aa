"""The best policy of each class in a network, as in "More sensors and more sources"."""

from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from .._validation import Array, frozen, instance, one_of
from ..limits import enforce
from ..model._ages import age
from ..model.evaluation import Result
from ._network import Network
from ._network_descent import best_independent
from ._network_mixtures import Mixtures
from ._threads import one_thread


class NetworkResult(Result):
    """A :class:`~mprlib.Result` with M sources and N sensors, whose ``scenario`` is the network.

    Its ``policy`` is an array, as for :meth:`Network.rates`; a scheduler's prints as the joint
    actions that it uses. The policy is optimal if ``value`` meets ``lower_bound``.

    Examples
    --------
    >>> from mprlib import Source
    >>> network = Network([Source(0.1, 0.2)] * 3, budgets=[0.3, 0.6], channel=lambda senders: 1)
    >>> best = solve_network(network, "TDMA")
    >>> best.usage.round(3), best.rates.round(3), best.age.round(2), best.feasible
    (array([0.3, 0.6]), array([0.3, 0.3, 0.3]), array([2.33, 2.33, 2.33]), True)
    """

    scenario: Any
    _printed: ClassVar[Any] = ("value", "lower_bound", "rates", "policy")

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A result that was stored by release 0.1 has neither errors nor its network."""
        super().__setstate__({"errors": None, "scenario": None} | state)

    @property
    def _independent(self) -> bool:
        return self.policy.shape[1:] == self.rates.shape

    @cached_property
    def usage(self) -> Array:
        """The fraction of slots in which each sensor sends."""
        if self._independent:
            return frozen(self.policy.sum(axis=1))
        actions = np.argwhere(self.policy)
        return frozen(self.policy[*actions.T] @ (actions > 0))

    @property
    def feasible(self) -> bool:
        """Whether the policy keeps to every budget, as a solver's always does."""
        return self.scenario is None or bool(super().feasible)

    @cached_property
    def _ages(self) -> tuple[Array, Array]:
        if self.scenario is None:
            return frozen(age(self.rates)), frozen(np.full(self.rates.shape, np.nan))
        return super()._ages

    def _shown(self) -> dict[str, Any]:
        if self._independent:
            return super()._shown()
        used = np.argwhere(self.policy).tolist()
        return super()._shown() | {"policy": tuple((tuple(k), self.policy[*k]) for k in used)}


def solve_network(network: Network, policy_class: str = "independent") -> NetworkResult:
    """Return the best policy found in a class, and a lower bound on the whole class.

    Parameters
    ----------
    network
        The sources, the budgets and the channel.
    policy_class
        ``"independent"``, which takes a local search, or ``"TDMA"`` or ``"coordinated"``.

    Examples
    --------
    >>> from mprlib import paper_scenario
    >>> def channel(senders):
    ...     return 0.9 * 0.6 ** (len(senders) - 1)
    >>> best = solve_network(Network(paper_scenario().sources, [0.3] * 4, channel), "coordinated")
    >>> round(best.value, 4), round(best.lower_bound, 4)
    (0.1787, 0.1787)
    """
    instance("network", network, Network)
    one_of("policy_class", policy_class, ("independent", "TDMA", "coordinated"))
    N, _ = network._size
    if policy_class == "independent":
        # Each such policy is a mixture of those in which every sensor is extreme.
        _, bound = Mixtures(network, np.ones(N), N, network.budgets).best()
        with one_thread():
            policy = best_independent(network, bound)
    else:
        policy, bound = _best_schedule(network, most_active=1 if policy_class == "TDMA" else N)
    rates, weights = network.rates(policy), [source.weight for source in network.sources]
    weighted = network._errors(rates)
    value, errors = float(weighted.sum()), frozen(weighted / weights)
    return NetworkResult(
        value, frozen(rates), errors, frozen(policy), network, lower_bound=min(float(bound), value)
    )


def _best_schedule(network: Network, most_active: int) -> tuple[Array, float]:
    N, M = network._size
    what = f"the number of joint actions in a scheduler's policy for N = {N} and M = {M}"
    enforce("ACTIONS", (M + 1) ** N, what, "Independent sensors have no such limit")
    best, bound = Mixtures(network, network.budgets, most_active).best()
    policy = np.zeros((M + 1,) * N)
    policy[*best.actions.T] = best.shares
    return policy, bound
