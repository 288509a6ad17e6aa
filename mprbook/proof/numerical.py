"""Numerical checks. They test, and prove nothing."""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp

from .._records import STEP
from ..notebook import emit
from .errors import FalseClaim, ProofError, Refused, Undecided
from .journal import mismatched_results
from .logic import formula_of, normal, unfold
from .points import describe, examples
from .signs import declared_conditions, exact
from .typeset import quiet

TEST_POINTS = 24

Code = Callable[[dict[sp.Symbol, float]], Any]


def compare(formula: Any, function: Code, given: Any) -> int:
    """Return at how many points the code was seen to match the formula, or raise."""
    formula = exact(unfold(exact(formula)))
    assumed = formula_of(given)
    signs = declared_conditions(formula.free_symbols | assumed.free_symbols)
    compared = []
    for point in examples(normal(formula_of([assumed, signs])), formula.free_symbols, TEST_POINTS):
        value = formula.xreplace(point)
        if value.has(sp.nan, sp.zoo):
            continue
        expected = np.array(value.evalf(20), float).ravel()
        found = np.ravel(function({key: float(entry) for key, entry in point.items()}))
        if found.shape != expected.shape or not np.allclose(found, expected, 1e-9, 1e-12):
            raise FalseClaim(
                f"the code gives {found} and the formula {expected} at {describe(point)}"
            )
        compared.append(point)
    varied = (len({point[name] for point in compared}) > 1 for name in formula.free_symbols)
    if not compared or not all(varied):
        raise Undecided("too few points were found that meet the assumptions")
    return len(compared)


def agrees(label: str, formula: Any, function: Code, given: Any) -> None:
    """Compare a formula with numerical code at seeded points, and raise if they differ.

    Once :meth:`Case.match` has found that the reader's model is not the book's, it only says so.

    Parameters
    ----------
    label
        The name of the code.
    formula
        An expression, a list of them or a matrix.
    function
        The code. It receives each point as a dict from symbols to floats.
    given
        The conditions that the points meet.

    Examples
    --------
    >>> from mprbook.symbols import x
    >>> agrees("np.square", x**2, lambda at: np.square(at[x]), given=[x >= 0])
    ≈ `np.square` matches the formula at 24 points.
    """
    try:
        points = compare(formula, function, given)
    except ProofError as error:
        if mismatched_results():
            _withdraw(label, f"`{label}` follows the book's model, and does not match yours.")
            return
        raise type(error)(f'Comparison "{label}": {error}') from None
    line = f"≈ `{label}` matches the formula at {points} points."
    record = STEP.holding({"kind": "numerical", "label": label})
    emit({"text/markdown": quiet(line), "text/plain": line}, record)


def observe(statement: str, condition: Any, *, show: bool = True) -> None:
    """Display a numerical finding, and raise unless ``condition`` is true throughout.

    Once :meth:`Case.match` has found that the reader's model is not the book's, a false finding
    is withdrawn instead.

    Parameters
    ----------
    statement
        The finding, in Markdown.
    condition
        One or more booleans.
    show
        If false, display nothing, because a table will.

    Examples
    --------
    >>> observe("Both are positive.", np.array([0.2, 0.3]) > 0)
    ≈ Checked numerically. Both are positive.
    """
    outcomes = _booleans(statement, condition)
    if not outcomes.all() and mismatched_results():
        _withdraw(statement, "The book's finding here does not apply to your model.")
        return
    if not outcomes.all():
        where = f" at index {np.argwhere(~outcomes)[0].tolist()}" if outcomes.ndim else ""
        raise FalseClaim(f'Observation "{statement}" is false{where}')
    bundle = {
        "text/markdown": quiet(f"≈ {statement}", "finding") if show else "",
        "text/plain": f"≈ Checked numerically. {statement}",
    }
    emit(bundle, STEP.holding({"kind": "observation", "label": statement}))


def remark(statement: str, condition: Any, otherwise: str | None = None) -> None:
    """Display a finding about an example, or say that it does not hold for the reader's numbers.

    Parameters
    ----------
    statement
        The finding, in Markdown.
    condition
        One or more booleans, which are all true if the finding holds.
    otherwise
        What to say if it does not hold. By default the finding is withdrawn, unquoted, since
        the numbers in it may then make no sense.

    Examples
    --------
    >>> remark("The second rate is the larger.", 0.2 > 0.3, "The second rate is not the larger.")
    The second rate is not the larger.
    """
    if _booleans(statement, condition).all():
        observe(statement, condition)
        return
    line = otherwise or "The book's remark on its own example does not apply to these numbers."
    _withdraw(statement, line)


def _withdraw(label: str, line: str) -> None:
    bundle = {"text/markdown": quiet(line, "finding"), "text/plain": line}
    emit(bundle, STEP.holding({"kind": "lapsed", "label": label}))


def _booleans(statement: str, condition: Any) -> np.ndarray:
    outcomes = np.asarray(condition)
    if outcomes.dtype != bool or not outcomes.size or np.ma.is_masked(condition):
        raise Refused(f'Observation "{statement}": the condition must hold one or more booleans')
    return outcomes
