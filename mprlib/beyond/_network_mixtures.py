"""The best mixture of joint actions, and a bound that no mixture beats.

The problem is to minimise Σ w_i E_i(q_i) over the shares τ of the joint actions, where q is linear
in τ and each sensor may be active for a limited share of the time.

1. A small linear program mixes a few actions, and a few points on each source's curve.
2. Its prices λ for the rates and μ for the sensors give a lower bound on every mixture:
   Σ_i min_q (w_i E_i(q) + λ_i q) + min_action (μ·active − λ·rates) − μ·limits.
   The minimisers join the next program. Any prices give a bound, so no tolerance can spoil it.
3. For a concave error the program sees only a chord. So the rates are divided into boxes, and the
   box with the lowest bound is taken next (branch and bound).
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import linprog

from .._validation import Array
from ..limits import with_progress
from ..model.source import ErrorCurve
from ._network import Network, action_rates
from ._network_assignment import assignments

GAP = 1e-7  # relative: a value this close to its bound ends a search
PROGRAMS = 5_000  # the most that one search solves
ADDED, KEPT = 32, 128  # joint actions, from one program to the next
COARSE = np.append(0, 4.0 ** -np.arange(12))  # multiples of the highest rate
NEARBY = 1 + np.append(0, np.outer([-1, 1], 2.0 ** -np.arange(1, 15)))  # of the latest rate
TOLERANCES = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}


class Blend(NamedTuple):
    actions: Any  # a row for each joint action, of which the first is silence
    shares: Array
    rates: Array
    value: float


class Box(NamedTuple):
    """A range for each rate, with what the latest program found there."""

    bound: float
    low: Array
    high: Array
    actions: Any
    near: Array  # the rates near which a convex curve needs points
    favoured: Array  # the rates that the latest prices call for


class Prices(NamedTuple):
    rates: Array
    sensors: Array


class Mixtures:
    """All mixtures of the joint actions with at most ``most_active`` sensors.

    Sensor k may be active for the share ``limits[k]`` of the time. It then sends with the chance
    ``intensities[k]``, or else in every slot.
    """

    def __init__(
        self, network: Network, limits: Array, most_active: int, intensities: Array | None = None
    ) -> None:
        self.network, self.limits, (self.N, self.M) = network, limits, network._size
        self.curves: list[ErrorCurve] = [source._curve for source in network.sources]
        self.concave = np.array([curve.correlation < 0 for curve in self.curves])
        self.updates, self.assignments = network._updates(intensities), assignments(self.N)
        members = self.assignments.members
        self.allowed = (members.sum(axis=1) <= most_active) & (members @ (limits == 0) == 0)
        # No source gets more than the best slot gives, or than each sensor's best share of one.
        whole = self.updates.diagonal() * self.allowed
        each = members * (whole / members.sum(axis=1).clip(1))[:, None]
        self.highest = min(whole.max(), limits @ each.max(axis=0), 1) or 1.0
        self.leads = _leaders(self.curves)

    def best(self) -> tuple[Blend, float]:
        """Return the best mixture that was found, and the bound."""
        silence, none = np.zeros((1, self.N), int), np.zeros(self.M)
        alone = np.kron(np.arange(1, self.M + 1)[:, None], np.eye(self.N, dtype=int))
        actions = np.vstack([silence, alone[alone @ self.limits > 0]])
        boxes = [Box(0.0, none, none + self.highest, actions, none, none)]
        best = self._mixture(silence, np.ones(1))
        for _ in with_progress(range(PROGRAMS), "programs"):
            box = boxes.pop()
            found, promised, prices = self._solve_program(box, unit=best.value)
            best = min(best, found, key=lambda mixture: mixture.value)
            box = self._price(box._replace(near=found.rates), prices, found.shares)
            boxes += self._divide(box, found.rates, slack=promised - box.bound)
            boxes.sort(key=lambda box: -box.bound)
            if best.value <= boxes[-1].bound * (1 + GAP) + 1e-15 * self.network._errors(none).sum():
                break
        return best, boxes[-1].bound

    def _mixture(self, actions: Any, shares: Array) -> Blend:
        """Score these shares, once any excess from rounding is gone and silence has the rest."""
        spent = shares @ (actions > 0) / np.where(self.limits > 0, self.limits, 1)
        sending = shares[1:] / max(1, shares[1:].sum(), *spent)
        idle = 1 - sending.sum()
        shares = np.append(idle if idle > 1e-15 else 0, sending)
        rates = shares @ action_rates(self.updates, actions, self.M)
        return Blend(actions, shares, rates, float(self.network._errors(rates).sum()))

    def _points(self, box: Box, i: int) -> tuple[Array, Array]:
        """Return some rates of source i, and their weighted errors."""
        curve, low, high = self.curves[i], box.low[i], box.high[i]
        rates = np.array([low, high])
        if not self.concave[i]:
            rates = np.array([*high * COARSE, *box.near[i] * NEARBY, box.favoured[i]])
            rates = np.unique(rates.clip(low, high))
        errors = curve.weight * curve.error(rates)
        # A rate below the box is allowed at a high cost, so that every program has a solution.
        return np.append(0, rates), np.append(1e3 * curve.weight * curve.error(0), errors)

    def _solve_program(self, box: Box, unit: float) -> tuple[Blend, float, Prices]:
        """Mix the box's actions and points. Return the mixture, the program's value and prices."""
        rates, errors = zip(*(self._points(box, i) for i in range(self.M)), strict=True)
        active, limits = box.actions > 0, np.where(self.limits > 0, self.limits, 1)
        # Each share is counted in units of its largest value, so that small budgets keep digits.
        room = np.where(active, limits, 1).min(axis=1)
        supply = action_rates(self.updates, box.actions, self.M).T * room
        shortfall = np.hstack([-supply, block_diag(*rates)]) / self.highest
        spending = np.zeros((self.N, shortfall.shape[1]))
        spending[:, : len(room)] = active.T * room / limits[:, None]
        found = linprog(
            np.concatenate([0 * room, *errors]).clip(max=1e9 * unit) / unit,
            A_ub=np.vstack([shortfall, spending]),
            b_ub=np.repeat([0, 1], [self.M, self.N]),
            A_eq=block_diag(room, *map(np.ones_like, rates)),
            b_eq=np.ones(self.M + 1),
            options={"presolve": False, **TOLERANCES},
        )
        if not found.success:
            raise ValueError(f"the linear program failed, as on very slow sources: {found.message}")
        used = found.x[: len(room)]
        marginals = np.maximum(-found.ineqlin.marginals, 0) * unit
        prices = Prices(marginals[: self.M] / self.highest, marginals[self.M :] / limits)
        return self._mixture(box.actions, used * (used > 1e-13) * room), found.fun * unit, prices

    def _price(self, box: Box, prices: Prices, shares: Array) -> Box:
        """Return the box with the bound that these prices give, and with what they favour."""
        costs = np.outer(-prices.rates, self.updates[self.assignments.pairs])
        charges = np.where(self.allowed, self.assignments.members @ prices.sensors, np.inf)
        fresh, totals = self.assignments.cheapest(costs, charges, ADDED)
        favoured = np.array([*map(_cheapest_rate, self.curves, prices.rates, box.low, box.high)])
        terms = self.network._errors(favoured).sum() + prices.rates @ favoured
        # Silence has a total of 0, and small limits leave little time for any other action.
        busy = min(self.limits.sum(), 1)
        bound = max(box.bound, terms + busy * totals[0] - prices.sensors @ self.limits)

        earned = action_rates(self.updates, box.actions, self.M) @ prices.rates
        loss = np.where(shares > 0, -np.inf, (box.actions > 0) @ prices.sensors - earned)
        kept = box.actions[[0, *loss.argsort()[:KEPT]]]
        actions = np.unique([*kept, *fresh], axis=0)
        return box._replace(bound=bound, actions=actions, favoured=favoured)

    def _divide(self, box: Box, rates: Array, slack: float) -> list[Box]:
        """Cut the box at the rate whose chord is furthest off, unless the program is further."""
        rates = rates.clip(box.low, box.high)
        at_low, here, at_high = self.network._errors(np.array([box.low, rates, box.high]))
        along = (rates - box.low) / np.where(box.high > box.low, box.high - box.low, 1)
        sag = (here - at_low - along * (at_high - at_low)) * self.concave
        if sag[i := sag.argmax()] <= max(slack, 0):
            return [box]
        below = box._replace(high=np.where(self.leads[i], np.minimum(box.high, rates[i]), box.high))
        above = box._replace(low=np.where(self.leads[:, i], np.maximum(box.low, rates[i]), box.low))
        return [part for part in (below, above) if (part.low <= part.high).all()]


def _cheapest_rate(curve: ErrorCurve, price: float, low: float, high: float) -> float:
    """Return the q in [low, high] with the least w E(q) + price·q. The slope of w E is −wK / D²."""
    rates = [low, high]
    if curve.correlation > 0 and price > 0:
        level = (np.sqrt(curve.scale / price) - curve.mobility) / curve.correlation
        rates.append(min(max(level, low), high))
    return min(rates, key=lambda q: curve.weight * curve.error(q) + price * q)


def _leaders(curves: list[ErrorCurve]) -> Any:
    """Return where source i gains at least as much as j from any rise in its rate, as [i, j].

    Any two sources can trade their rates, so some optimum then has q_i ≥ q_j. That spares the
    search all the orderings of sources that are alike. D is affine, so its two ends decide.
    """
    flatness = np.array([curve.D(np.array([0, 1])) / np.sqrt(curve.scale) for curve in curves])
    steeper = (flatness[:, None] <= flatness).all(axis=-1)
    return steeper & ~np.tril(steeper.T, -1)  # of two equal sources, the first leads
