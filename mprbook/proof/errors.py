"""The ways in which a check ends without a proof."""

import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import sympy as sp


def brief_traceback(error: BaseException) -> list[str]:
    """Return, for IPython to show, the notebook's own lines and the message, and no others."""
    compiler = sys.modules["IPython"].get_ipython().compile
    lines = [
        f"{' '.join(cell)}, line {frame.lineno}: {frame.line}"
        for frame in traceback.extract_tb(error.__traceback__)
        if (cell := compiler.format_code_name(frame.filename))
    ]
    return [*lines, f"\x1b[1;31m{type(error).__name__}\x1b[0m: {error}"]


class ProofError(Exception):
    """A claim was not established.

    Examples
    --------
    >>> from mprbook.proof import Theorem
    >>> from mprbook.symbols import x
    >>> claim = x**2 > x
    >>> lemma = Theorem("Lemma A", "Squares", "{it}.", it=claim)
    Lemma A: Squares
    >>> try:
    ...     lemma.prove("it")
    ... except ProofError as error:
    ...     print(type(error).__name__)
    FalseClaim
    """

    _render_traceback_ = brief_traceback


class FalseClaim(ProofError):
    """The claim is false. The message gives a residual or a counterexample.

    Examples
    --------
    >>> from mprbook.proof import Theorem
    >>> from mprbook.symbols import x
    >>> claim = x**2 > 0
    >>> lemma = Theorem("Lemma A", "Squares", "{it}.", it=claim)
    Lemma A: Squares
    >>> lemma.prove("it")
    Traceback (most recent call last):
    mprbook.proof.errors.FalseClaim: Lemma A, "it": x**2 > 0 is false at x = 0
    """


class Undecided(ProofError):
    """Neither a proof nor a counterexample was found.

    Examples
    --------
    >>> from mprbook.proof import Theorem
    >>> from mprbook.symbols import x
    >>> claim = sp.exp(x) >= 1 + x
    >>> lemma = Theorem("Lemma A", "A tangent", "{it}.", it=claim)
    Lemma A: A tangent
    >>> lemma.prove("it")
    Traceback (most recent call last):
    mprbook.proof.errors.Undecided: Lemma A, "it": exp(x) >= x + 1 has neither a certificate ...
    """


class Refused(ProofError):
    """The claim or its assumptions cannot be checked as they are written.

    Examples
    --------
    >>> from mprbook.proof import Equal
    >>> from mprbook.symbols import x
    >>> Equal(x / 2, 0.5 * x)
    Traceback (most recent call last):
    mprbook.proof.errors.Refused: 0.5*x contains the float 0.5; write sp.Rational(1, 2) instead
    """


class OpenClaim(ProofError):
    """A result was called finished, though no step closes one of its claims.

    Examples
    --------
    >>> from mprbook.proof import Theorem
    >>> from mprbook.symbols import x
    >>> claim = x**2 + 1 > x
    >>> lemma = Theorem("Lemma A", "Squares", "{it}.", it=claim)
    Lemma A: Squares
    >>> lemma.qed()
    Traceback (most recent call last):
    mprbook.proof.errors.OpenClaim: Lemma A, "it": this claim is open, since no step closes it
    """


def no_point() -> Refused:
    return Refused(
        "no point was found that satisfies the assumptions; "
        "contradictory assumptions would prove anything. If they can be met, say where with "
        "Claim(..., instance={symbol: value})"
    )


def undecided(claim: object, doubtful: Iterable[object]) -> Undecided:
    """Blame the first denominator whose sign is not known, or else the search."""
    for below in doubtful:
        # An integral that needs r > 0 divides by Max(0, r).
        if isinstance(below, sp.Max) and len(below.args) == 2 and 0 in below.args:
            decay = sum(below.args)
            needed = f"{decay} could not be shown to be positive, so an integral may diverge"
        else:
            needed = f"the denominator {below} could not be shown to stay away from zero"
        return Undecided(f"{needed}; prove its sign first with have, split by case, or assume it")
    return Undecided(
        f"{claim} has neither a certificate nor a counterexample within the search; prove smaller "
        "facts first with have, name those that matter with by=, or split by case"
    )


@contextmanager
def naming(result: str, step: str) -> Iterator[None]:
    """Say in which result and step a check failed."""
    try:
        yield
    except ProofError as error:
        raise type(error)(f'{result}, "{step}": {error}') from None
