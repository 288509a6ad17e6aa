"""A SymPy cost as a function of an array of rates. Only a cost of that kind loads this module.

Floats do nearly all of the work. Where they overflow, or divide 0 by 0, many digits take over,
and at a point where the formula has no value SymPy supplies its limit.
"""

from functools import cached_property, lru_cache
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from .._arithmetic import with_events
from .._validation import ROUNDING, Array

RATE = sp.Dummy("q", real=True)  # the caller's own name, such as e, might hide a constant
INSIDE = sp.Interval.open(0, 1)
DIGITS = 100
NEAR = 2.0**-7  # this close to a 0/0, floats lose too many digits


class Formula:
    """An expression in one symbol, the rate."""

    def __init__(self, expression: Any) -> None:
        self.expression = _in_closed_form(_in_the_rate(expression))
        self._on_floats = sp.lambdify(RATE, self.expression)
        sizes = [abs(each) for each in self.expression.atoms(sp.Float, sp.Rational) if each]
        self._fits = all(1e-300 < size < 1e300 for size in sizes)  # exp(1800.0) does not
        self._limits: dict[float, float] = {}
        self._holes = [end for end in (0.0, 1.0) if self._has_a_hole_at(end)]

    def __call__(self, rates: Array) -> Any:
        costs = self._in_range(rates) if self._fits else np.full(rates.shape, np.nan)
        doubtful = ~(costs > -np.inf)
        for hole in self._holes:
            doubtful |= abs(rates - hole) < NEAR
        costs[doubtful] = [self._precisely(rate) for rate in rates[doubtful].tolist()]
        return costs

    def _in_range(self, rates: Array) -> Any:
        """Return the costs in floats, with NaN wherever a step leaves their range."""
        try:
            with np.errstate(over="raise", under="raise"):
                return np.broadcast_to(self._on_floats(rates), rates.shape).copy()
        except (FloatingPointError, OverflowError):
            if rates.size <= 1:
                return np.full(rates.shape, np.nan)
            return np.concatenate([self._in_range(rate) for rate in rates[:, None]])

    def _has_a_hole_at(self, rate: float) -> bool:
        """Tell whether floats meet 0/0 or the like here, or divide by 0 and yet end up finite."""
        try:
            cost, events = with_events(self._on_floats, rate)
        except OverflowError:
            return True
        return "invalid value" in events or ("divide by zero" in events and np.isfinite(cost).all())

    @cached_property
    def _in_decimals(self) -> Any:
        """The expression with many digits, so that terms such as 0.3 - 0.1 - 0.2 cancel."""
        floats = self.expression.atoms(sp.Float)
        return self.expression.xreplace({each: sp.Float(str(each), DIGITS) for each in floats})

    @cached_property
    def _on_many_digits(self) -> Any:
        with mpmath.workdps(DIGITS):
            return sp.lambdify(RATE, self._in_decimals, "mpmath")

    def _precisely(self, rate: float) -> float:
        try:
            with mpmath.workdps(DIGITS):
                cost = self._on_many_digits(mpmath.mpf(repr(rate)))
        except ZeroDivisionError:
            return self._limit(rate)
        if cost is None or mpmath.im(cost):  # no piece applies, or the root of a negative number
            return np.nan
        return self._limit(rate) if mpmath.isnan(cost) else float(cost)

    def _limit(self, rate: float) -> float:
        if rate not in self._limits:
            step = sp.Dummy(positive=True)
            beside = sp.Rational(repr(rate)) + (step if rate < 1 else -step)
            # SymPy takes limits well only within one piece, so choose the piece first.
            pieces = self._in_decimals.rewrite([sp.Max, sp.Min], sp.Piecewise)
            there = {RATE: beside.subs(step, sp.Float("1e-20", DIGITS))}
            piece = pieces.xreplace({test: test.subs(there) for test in pieces.atoms(sp.Rel)})
            limit = sp.limit(sp.nsimplify(piece, rational=True).subs(RATE, beside), step, 0)
            self._limits[rate] = float(limit) if limit.is_comparable else np.nan
        return self._limits[rate]


as_function = lru_cache(Formula)  # and not kept in the CostCurve, which could then not be pickled


def _in_the_rate(expression: Any) -> Any:
    symbols = expression.free_symbols
    if isinstance(expression, sp.Lambda):
        symbols, expression = symbols | set(expression.variables), expression.expr
    if isinstance(expression, sp.Poly):
        expression = expression.as_expr()
    if len(symbols) > 1:
        names = sorted(symbols, key=str)
        raise ValueError(f"cost has the symbols {names}; give numbers to all but the rate")
    return expression.subs(dict.fromkeys(symbols, RATE))


def _in_closed_form(expression: Any) -> Any:
    """Work out any series, integral or derivative, for rates between 0 and 1."""
    if not expression.has(sp.Sum, sp.Integral, sp.Derivative, sp.Limit):
        return expression
    closed = expression.doit().replace(lambda part: part.is_Piecewise, _where_it_converges)
    for part in closed.atoms(sp.Sum, sp.Integral):
        if isinstance(part, sp.Integral) or part.has_finite_limits is not True:
            raise ValueError(
                f"SymPy finds no closed form for {part.subs(RATE, sp.Symbol('q'))} in the cost. "
                "Give one, or end the series after finitely many terms"
            )
    return closed


def _where_it_converges(pieces: Any) -> Any:
    """SymPy gives a series as its closed form where it converges, and elsewhere leaves it as is."""
    if len(pieces.args) != 2 or not pieces.args[1].expr.has(sp.Sum, sp.Integral):
        return pieces
    closed, converges = pieces.args[0]
    if converges.free_symbols != {RATE}:
        return pieces
    rates = sp.nsimplify(converges, rational=True).as_set() & INSIDE
    if rates == INSIDE:
        return closed
    # A cost never rises, so if it grows without bound as the rate falls, it stays infinite.
    if rates.is_Interval and rates.end == 1:
        beyond = sp.limit(sp.nsimplify(closed, rational=True), RATE, rates.start, "+")
        if beyond.is_infinite:
            return sp.Piecewise((closed, rates.start + ROUNDING < RATE), (beyond, True))
    return pieces
