"""The quantities and conditions that several chapters share, under their names.

They are those of :mod:`mprbook.symbols`, but print by name. The chapter of each ``origin``
proves the formula equal to a derivation from the model.
"""

import sympy as sp

from . import symbols as plain
from .notebook import factor
from .proof import AtMost, Either, Equal, ForAll, cite, define, unfold
from .symbols import (
    G1,
    G2,
    K1,
    K2,
    K,
    a,
    alpha,
    b,
    beta,
    c,
    lam,
    lam1,
    lam2,
    q,
    q1,
    q2,
    s1,
    s2,
    tau,
    w1,
    w2,
    x,
    y,
)

u, v = (plain.u1, plain.u2), (plain.v1, plain.v2)
u_new, v_new = (sp.symbols(rf"\tilde{{{stem}}}_1:3", real=True) for stem in "uv")
sigma = sp.ImmutableMatrix(3, 3, sp.symbols("sigma_:3:3", real=True))
SILENT = (0, 0)


def unit(*quantities: sp.Expr) -> list[AtMost]:
    """Return the conditions that each quantity lies in [0, 1].

    Parameters
    ----------
    quantities
        Any expressions.

    Examples
    --------
    >>> unit(x, y)
    [AtMost(0, x, 1), AtMost(0, y, 1)]
    """
    return [AtMost(0, quantity, 1) for quantity in quantities]


def over(expression: sp.Expr, denominator: sp.Expr) -> sp.Expr:
    """Return a fraction with its numerator factored, over a denominator that keeps its names.

    Parameters
    ----------
    expression
        A rational function.
    denominator
        A product of names, such as ``D(q) ** 2``.

    Examples
    --------
    >>> over(E(q).diff(q), D(q) ** 2)
    -K/D(q)**2
    """
    return factor(unfold(expression * denominator)) / denominator


CHANNEL = define(r"\text{the channel is possible}", plain.CHANNEL, origin="Channel bounds")
BUDGETS = define(r"\text{the budgets are in } [0, 1]", unit(G1, G2))
CURVES = define(r"\text{both sources are valid}", plain.CURVES)
CONSTANTS = [Equal(lam, 1 - alpha - beta), Equal(K, 2 * alpha * beta / (alpha + beta))]
# For subs, after unfold: K and λ in α and β, for a single source and for each of the two.
IN_ALPHA_BETA = dict(each.args for each in CONSTANTS) | plain.IN_ALPHA_BETA
CURVE = [K > 0, lam >= -1, lam < 1]
# What holds throughout the book. A box may leave out these hypotheses, and no others.
STANDING = [plain.SOURCE, CONSTANTS, CURVE, CURVES, CHANNEL, BUDGETS]

D = define("D", plain.D(q), q, equation=23)
D1, D2 = define("D_1", plain.D(q, lam1), q), define("D_2", plain.D(q, lam2), q)
E = define("E", K * (1 - q) / D(q), q, origin="Theorem 1")
E1 = define("E_1", K1 * (1 - q) / D1(q), q, origin="Theorem 1")
E2 = define("E_2", K2 * (1 - q) / D2(q), q, origin="Theorem 1")
F = define("F", w1 * E1(q1) + w2 * E2(q2), q1, q2, equation=28)

rate1, rate2 = (
    define(f"q_{i}", rate, u, v, origin="Rate formulas")
    for i, rate in enumerate(plain.rates(*u, *v), start=1)
)
rates = define("q", (rate1(u, v), rate2(u, v)), u, v, equation=47)
independent = define(
    r"(#1, #2) \in \mathcal A_\Gamma",
    [*(share >= 0 for share in (*u, *v)), sum(u) <= G1, sum(v) <= G2],
    u,
    v,
    equation=42,
)
F_independent = define("F", F(rate1(u, v), rate2(u, v)), u, v)

joint_rate1, joint_rate2 = (
    define(f"q_{i}", rate, tau, origin="Rate formulas")
    for i, rate in enumerate(plain.joint_rates(tau), start=1)
)
joint_rates = define("q", (joint_rate1(tau), joint_rate2(tau)), tau)
coordinated = define(
    r"#1 \in \mathcal T_\Gamma",
    [
        *(share >= 0 for share in tau),
        Equal(sum(tau), 1),
        *(AtMost(used, budget) for used, budget in zip(plain.usage(tau), (G1, G2), strict=True)),
    ],
    tau,
    equation=92,
)
tdma = define(r"#1 \text{ is TDMA}", [coordinated(tau), Equal(sum(tau[1:, 1:]), 0)], tau)
F_joint = define("F", F(joint_rate1(tau), joint_rate2(tau)), tau)

B_coop = define(
    r"B^{\text{coop}}",
    s1 * G1 * (1 - G2) + s2 * (1 - G1) * G2 + (a + b) * G1 * G2,
    equation=68,
)
B_max = define(r"B_\Gamma", sp.Max(G1 * s1, G2 * s2, B_coop, evaluate=False), equation=54)

# Claims that several chapters use. The ledger matches each with the chapter that proves it.
RATES_IN_SQUARE = cite(
    "Rate formulas", unit(rate1(u, v), rate2(u, v)), [CHANNEL, BUDGETS, independent(u, v)]
)
JOINT_RATES_IN_SQUARE = cite(
    "Rate formulas", unit(joint_rate1(tau), joint_rate2(tau)), [CHANNEL, BUDGETS, coordinated(tau)]
)
_larger = [CURVES, CHANNEL, BUDGETS, AtMost(0, q1, x, 1), AtMost(0, q2, y, 1)]
MORE_NEVER_HURTS = cite("Theorem 3", F(x, y) <= F(q1, q2), _larger)
MORE_HELPS = cite("Theorem 3", F(x, y) < F(q1, q2), [_larger, x + y > q1 + q2])

# The TDMA frontier, for sensors numbered so that s1 >= s2.
S_tdma = define(
    r"S_{\text{T}}", s1 * G1 + s2 * sp.Min(G2, 1 - G1, evaluate=False), origin="TDMA frontier"
)
tdma_optimum = sp.ImmutableMatrix(3, 3, sp.symbols(r"tau^*_:3:3", real=True))
NO_TDMA_BELOW = ForAll(tau, tdma(tau), F_joint(tau) >= F(x, y))
BEST_TDMA = define(
    r"(x, y) \text{ is best for TDMA}",
    [tdma(tdma_optimum), Equal((x, y), joint_rates(tdma_optimum)), NO_TDMA_BELOW],
)

# The coordinated frontier, numbered likewise. "When MPR pays" derives its corners.
contested = define("z", G1 + G2 - 1)
uncontested = define("R", s1 * (1 - G2) + s2 * (1 - G1))
s_bar = define(r"\bar s", sp.Max(s1, c))
a_max, a_min = define(r"a_{\max}", sp.Max(a, b)), define(r"a_{\min}", sp.Min(a, b))
_axis = (uncontested + s_bar * contested, 0)
_apart = (uncontested + a_max * contested, a_min * contested)
CORNERS = [define(f"V_{k}", at) for k, at in enumerate([_axis, _apart, _apart[::-1], _axis[::-1]])]
ROOM = [G1 + G2 > 1, a + b > s1]
NO_ROOM = Either(G1 + G2 <= 1, a + b <= s1)
