"""A network played slot by slot, on its own channel."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._validation import Array, instance
from ..model.scenario import first_estimates
from ..simulator._parts import memoryless_parts
from ..simulator.runs import Run
from ..simulator.simulation import Seed, generator, play_all
from ._network import Network, carriers


def simulate_network(
    network: Network,
    policy: ArrayLike,
    slots: int = 10**6,
    seed: Seed = None,
    *,
    first_estimate: Sequence[int] | None = None,
    path: int = 0,
    progress: bool | None = None,
) -> Run:
    """Play a policy as :func:`~mprlib.simulate` does, and return a Run with M sources.

    Parameters
    ----------
    network
        The sources and the channel.
    policy
        As for :meth:`Network.rates`.
    slots
        The length of the run.
    seed
        An integer or a NumPy Generator, for a run that can be repeated.
    first_estimate
        The receiver's estimate of each source before the first slot; by default, old reports.
    path
        How many slots, from the start, to keep in ``Run.path``.
    progress
        Whether to show a progress bar. By default it appears after ten seconds.

    Examples
    --------
    >>> from mprlib import Source
    >>> network = Network([Source(0.1, 0.2)], budgets=[1] * 3, channel=lambda sent: 0.5)
    >>> run = simulate_network(network, [[1], [1], [0]], seed=0)  # two of three always send
    >>> run.rates.round(2), run.usage
    (array([0.75]), array([1., 1., 0.]))
    """
    instance("network", network, Network)
    chains, sizes = [source._chain for source in network.sources], [2] * len(network.sources)
    first = first_estimates(first_estimate, sizes)
    parts = memoryless_parts(chains, _Access(network, policy), first, generator(seed))
    return play_all((), sizes, [(network.sources, parts)], slots, path, progress)


class _Access(NamedTuple):
    network: Network
    policy: ArrayLike

    def draw(self, rng: np.random.Generator, size: int) -> tuple[Any, Any]:
        actions, table = self._draw_actions(rng, size), self.network._decoding
        # As in the channel's table, a set of sensors is a binary number.
        sent = carriers(actions, len(self.network.sources))
        senders = sent.sum(axis=1)
        # Row k of the table fills [k, k + 1) of its running sum.
        decoded = table.cumsum().searchsorted(senders + rng.random(size)) % len(table)
        return sent.T & decoded > 0, actions.T > 0

    def _draw_actions(self, rng: np.random.Generator, size: int) -> Any:
        """Return what each sensor sends, with a row for each slot."""
        policy = self.network._checked(self.policy)
        if policy.shape == self.network._size:
            passed = rng.random((size, len(policy), 1)) >= policy.cumsum(axis=1)
            return (passed.sum(axis=-1) + 1) % (policy.shape[1] + 1)  # past every source is silence
        used = np.argwhere(policy)
        return rng.choice(used, size, p=policy[*used.T])

    def every_outcome(self) -> list[Array]:
        return [np.array([q > 0, q > 1 - 1e-12]) for q in self.network.rates(self.policy)]
