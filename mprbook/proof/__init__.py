"""State a result once, and close its claims in exact arithmetic.

An identity holds if the difference of its sides reduces to zero. An inequality holds if it has a
*certificate*: a way to write it from products of the quantities known to be non-negative. Floating
point only proposes certificates and counterexamples; rational arithmetic decides. What is neither
proved nor refuted raises :class:`Undecided`.

To read the code, start at ``theorem`` and ``cases``, which keep the books of a proof. They hand
each step to ``entail``, whose docstring works an example, and it ends in ``products``.
"""

from .cases import Case
from .errors import FalseClaim, OpenClaim, ProofError, Refused, Undecided
from .logic import AtMost, Either, Equal, ForAll, If, Iff, Not, Numbered, define, unfold
from .numerical import agrees, observe, remark
from .statement import Claim, cite, spell
from .theorem import Theorem

__all__ = [
    "AtMost",
    "Case",
    "Claim",
    "Either",
    "Equal",
    "FalseClaim",
    "ForAll",
    "If",
    "Iff",
    "Not",
    "Numbered",
    "OpenClaim",
    "ProofError",
    "Refused",
    "Theorem",
    "Undecided",
    "agrees",
    "cite",
    "define",
    "observe",
    "remark",
    "spell",
    "unfold",
]
