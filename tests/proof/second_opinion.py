"""Ask Z3 whether an inequality follows from its assumptions."""

import math

import sympy as sp
import z3

TIMEOUT_MS = 30_000


def _term(expression):
    if expression.is_Symbol:
        return z3.Real(expression.name)
    if expression.is_Rational:
        return z3.RealVal(str(expression))
    if expression.is_Pow:
        return math.prod([_term(expression.base)] * int(expression.exp))
    return (sum if expression.is_Add else math.prod)(map(_term, expression.args))


def _sign(quantity, strict):
    """Say that the quantity is defined and has the sign, without dividing."""
    top, bottom = map(_term, quantity.as_numer_denom())
    above, below = (top > 0, top < 0) if strict else (top >= 0, top <= 0)
    return z3.Or(z3.And(above, bottom > 0), z3.And(below, bottom < 0))


def _check(*conditions):
    solver = z3.SolverFor("QF_NRA")
    solver.set(timeout=TIMEOUT_MS)
    solver.add(*conditions)
    return solver.check()


def verdict(claim, given):
    """Judge a (quantity, strict) pair: "true", "false", "vacuous" or "time-out"."""
    assumed = [_sign(*pair) for pair in given]
    if _check(*assumed) == z3.unsat:
        return "vacuous"
    found = _check(*assumed, z3.Not(_sign(sp.sympify(claim[0]), claim[1])))
    return "true" if found == z3.unsat else "false" if found == z3.sat else "time-out"
