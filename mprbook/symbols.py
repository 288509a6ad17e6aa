"""The book's SymPy symbols, its standing assumptions, and formulas that chapters hand on.

Nothing is derived here. Each formula is proved equal to a derivation in the chapter that its
docstring names, so that later chapters can start from it and still run alone.
"""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from mprlib.model.scenario import Parameters, Scenario, require_single, require_two_state

alpha, beta, lam, K, q, theta = sp.symbols("alpha beta lambda K q theta", real=True)
alpha1, alpha2, beta1, beta2 = sp.symbols("alpha_1:3 beta_1:3", real=True)
lam1, lam2, K1, K2, w1, w2, q1, q2 = sp.symbols("lambda_1:3 K_1:3 w_1:3 q_1:3", real=True)
s1, s2, a, b, c, G1, G2 = sp.symbols("s_1:3 a b c Gamma_1:3", real=True)
u1, u2, v1, v2, t1, t2, x, y = sp.symbols("u_1:3 v_1:3 t_1:3 x y", real=True)
tau = sp.ImmutableMatrix(3, 3, sp.symbols("tau_:3:3", real=True))
_SYMBOLS = Parameters(
    **{"alpha1": alpha1, "beta1": beta1, "w1": w1, "alpha2": alpha2, "beta2": beta2, "w2": w2},
    **{"s1": s1, "s2": s2, "a": a, "b": b, "c": c, "budget1": G1, "budget2": G2},
)


def unit(*quantities: sp.Expr) -> list[Any]:
    """Return the assumptions that each quantity lies in [0, 1].

    Parameters
    ----------
    quantities
        Any expressions.

    Examples
    --------
    >>> unit(q)
    [q >= 0, q <= 1]
    """
    return [bound for quantity in quantities for bound in (quantity >= 0, quantity <= 1)]


def by_name(expression: Any) -> Any:
    """Return an expression in the checker's symbols, which are real and assume nothing else.

    To SymPy, two symbols of one name are different if their assumptions differ.

    Parameters
    ----------
    expression
        Any SymPy object, in symbols of one's own.

    Examples
    --------
    >>> mine = sp.Symbol("q", positive=True)
    >>> (mine == q, by_name(mine) == q)
    (False, True)
    """
    return expression.xreplace({x: sp.Symbol(x.name, real=True) for x in expression.free_symbols})


def usage(joint: sp.Matrix) -> tuple[sp.Expr, sp.Expr]:
    """Return how often each sensor sends under the joint-action table.

    Parameters
    ----------
    joint
        A 3 × 3 matrix.

    Examples
    --------
    >>> usage(sp.Matrix([[0, y, 0], [x, 0, 0], [0, 0, 1 - x - y]]))
    (1 - y, 1 - x)
    """
    return sum(joint[1:, :]), sum(joint[:, 1:])


SOURCE = [alpha > 0, alpha <= 1, beta > 0, beta <= 1]
SOURCES = [
    *(bound.subs({alpha: alpha1, beta: beta1}) for bound in SOURCE),
    *(bound.subs({alpha: alpha2, beta: beta2}) for bound in SOURCE),
    *(w1 > 0, w2 > 0),
]
# What SOURCES implies for K and λ; "The reconstruction error" proves it.
CURVES = [K1 > 0, K2 > 0, w1 > 0, w2 > 0, lam1 >= -1, lam1 < 1, lam2 >= -1, lam2 < 1]
IN_ALPHA_BETA = {
    lam1: 1 - alpha1 - beta1,
    lam2: 1 - alpha2 - beta2,
    K1: 2 * alpha1 * beta1 / (alpha1 + beta1),
    K2: 2 * alpha2 * beta2 / (alpha2 + beta2),
}
CHANNEL = [*unit(s1, s2, a, b, c), a <= s1, b <= s2, c >= a, c >= b, c <= a + b]
BUDGETS = unit(G1, G2)


def T(q: sp.Expr) -> sp.Matrix:
    """Return the transition matrix of (state, estimate), from "The reconstruction error".

    Parameters
    ----------
    q
        The update rate.

    Examples
    --------
    >>> T(q)[0, :]
    Matrix([[1 - alpha, 0, alpha*(1 - q), alpha*q]])
    """
    return sp.Matrix(
        [
            [1 - alpha, 0, alpha * (1 - q), alpha * q],
            [q * (1 - alpha), (1 - alpha) * (1 - q), 0, alpha],
            [beta, 0, (1 - beta) * (1 - q), q * (1 - beta)],
            [beta * q, beta * (1 - q), 0, 1 - beta],
        ]
    )


def D(q: sp.Expr, lam: sp.Expr = lam) -> sp.Expr:
    """Return the denominator of the error, from "The reconstruction error".

    Parameters
    ----------
    q
        The update rate.
    lam
        The source's correlation.

    Examples
    --------
    >>> D(0)
    1 - lambda
    """
    return 1 - lam * (1 - q)


def E(q: sp.Expr, K: sp.Expr = K, lam: sp.Expr = lam) -> sp.Expr:
    """Return Theorem 1's error, from "The reconstruction error".

    Parameters
    ----------
    q
        The update rate.
    K
        The source's constant.
    lam
        Its correlation.

    Examples
    --------
    >>> E(q, lam=0)
    K*(1 - q)
    """
    return K * (1 - q) / D(q, lam)


def F(q1: sp.Expr, q2: sp.Expr) -> sp.Expr:
    """Return the objective: the weighted sum of the two errors.

    Parameters
    ----------
    q1
        The rate of source 1.
    q2
        The rate of source 2.

    Examples
    --------
    >>> F(0, 1)
    K_1*w_1/(1 - lambda_1)
    """
    return w1 * E(q1, K1, lam1) + w2 * E(q2, K2, lam2)


def rates(u1: sp.Expr, u2: sp.Expr, v1: sp.Expr, v2: sp.Expr) -> sp.Matrix:
    """Return (q1, q2) for an independent policy, from "Update rates".

    Parameters
    ----------
    u1
        How often sensor 1 sends source 1.
    u2
        How often sensor 1 sends source 2.
    v1
        How often sensor 2 sends source 1.
    v2
        How often sensor 2 sends source 2.

    Examples
    --------
    >>> rates(1, 0, 0, 1).T
    Matrix([[a, b]])
    """
    same, loss1, loss2 = c - s1 - s2, a - s1, b - s2
    return sp.Matrix(
        [
            s1 * u1 + s2 * v1 + same * u1 * v1 + loss1 * u1 * v2 + loss2 * u2 * v1,
            s1 * u2 + s2 * v2 + same * u2 * v2 + loss1 * u2 * v1 + loss2 * u1 * v2,
        ]
    )


def joint_rates(joint: sp.Matrix) -> sp.Matrix:
    """Return (q1, q2) for a table of joint actions, from "Update rates".

    Parameters
    ----------
    joint
        A 3 × 3 matrix.

    Examples
    --------
    >>> joint_rates(sp.Matrix([[0, 0, y], [x, 0, 0], [0, 0, 0]])).T
    Matrix([[s_1*x, s_2*y]])
    """
    return sp.Matrix(
        [
            s1 * joint[i, 0]
            + s2 * joint[0, i]
            + c * joint[i, i]
            + a * joint[i, j]
            + b * joint[j, i]
            for i, j in ((1, 2), (2, 1))
        ]
    )


def exact_point(scenario: Scenario) -> dict[sp.Symbol, sp.Rational]:
    """Return each parameter of a single scenario, read as a decimal, with its K and λ.

    Parameters
    ----------
    scenario
        One scenario of two-state sources.

    Examples
    --------
    >>> from mprlib import paper_scenario
    >>> point = exact_point(paper_scenario())
    >>> point[s1], point[lam1]
    (23/25, 3/10)
    """
    require_single(scenario, "exact_point")
    require_two_state(scenario, "exact_point", "its rte")
    pairs = zip(_SYMBOLS, scenario._parameters, strict=True)
    point = {symbol: sp.Rational(repr(value)) for symbol, value in pairs}
    return point | {name: formula.subs(point) for name, formula in IN_ALPHA_BETA.items()}


def scenario_at(point: Mapping[sp.Symbol, float]) -> Scenario:
    """Return the scenario that a point describes. A parameter that it omits is set to 1.

    Parameters
    ----------
    point
        A value for each symbol.

    Examples
    --------
    >>> scenario_at({G1: 0.25}).budgets
    (0.25, 1.0)
    """
    return Parameters._make(point.get(symbol, 1.0) for symbol in _SYMBOLS).scenario()
