"""A source known by its transition matrix. Nothing is subtracted, so slow chains keep digits."""

import re
from typing import Any

import numpy as np

from .._record import Record
from .._validation import PRINTED, Array, as_pandas, frozen, probability
from ..limits import enforce

LONGEST = 1e100  # slots to reach a state; at a rate far below its inverse, a chain is stationary
DIVIDE = "if no entry is mistyped or missing, divide each row by its sum"


class Chain(Record):
    matrix: Array
    shares: Array  # the stationary distribution
    horizon: float
    _printed = ()

    @property
    def labels(self) -> tuple[Any, ...]:
        """The labels of the rows. They are no field, since the curve does not depend on them."""
        return vars(self).get("_states", tuple(range(len(self.matrix))))

    @classmethod
    def of(cls, given: Any) -> "Chain":
        matrix, names = _square(given)
        totals, columns_off = matrix.sum(axis=1), abs(matrix.sum(axis=0) - 1).max()
        slack = PRINTED + (0 if columns_off <= PRINTED else _rounding(matrix))
        if (wrong := np.flatnonzero(abs(totals - 1) > slack)).size:
            cure = "the columns do, so transpose it" if columns_off <= PRINTED + slack else DIVIDE
            raise ValueError(
                f"each row of matrix must add up to 1, but row {names[wrong[0]]!r} adds up to "
                f"{totals[wrong[0]]:.15g}; {cure}"
            )
        matrix = matrix / totals[:, None]

        reaches = (matrix > 0) | np.eye(len(matrix), dtype=bool)
        for _ in range(len(matrix).bit_length()):
            reaches = reaches.astype(float) @ reaches > 0
        if not reaches.all():
            start, end = (names[state] for state in np.argwhere(~reaches)[0])
            raise ValueError(
                f"matrix is reducible: state {start!r} never leads to state {end!r}. "
                "Keep one class of states that all lead to each other"
            )

        seldom = np.full((len(matrix), 1), LONGEST**-1.5)
        shares = _visits(matrix, seldom)[0] * seldom[0]
        others = np.arange(len(matrix)) != shares.argmax()
        with np.errstate(all="ignore"):
            waits = _visits(matrix[others][:, others], matrix[others][:, ~others]).sum(axis=1)
        if not waits.max() < LONGEST:
            raise ValueError(f"matrix is all but reducible: it mixes in over {LONGEST:g} slots")
        # No mode of the chain outlasts four times the longest wait for one state.
        chain = cls(frozen(matrix), frozen(shares), 4 * float(waits.max()))
        vars(chain)["_states"] = tuple(names)
        return chain

    def _moved(self, steps: Array) -> Array:
        """Return the chance of ending in another state, for matrices of transitions."""
        return (steps * (1 - np.eye(len(self.matrix)))).sum(axis=-1) @ self.shares

    def disagreement(self, lags: Any) -> Array:
        distinct, places = np.unique(lags, return_inverse=True)
        power, found = np.eye(len(self.matrix)), []
        for step in np.diff(distinct, prepend=0):
            power = power @ np.linalg.matrix_power(self.matrix, step)
            power /= power.sum(axis=1, keepdims=True)
            found.append(self._moved(power))
        return np.array(found)[places].reshape(np.shape(lags))

    def error_per_miss(self, q: Array) -> Array:
        """Return E(q) / (1 − q), for rates strictly between 0 and 1."""
        moved = []
        for rates in np.array_split(q[:, None, None], min(1 + self.matrix.size // 10**5, len(q))):
            updates = np.broadcast_to(rates, (len(rates), len(self.matrix), 1))
            moved.append(self._moved(_visits((1 - rates) * self.matrix, updates)))
        return q / (1 - q) * np.concatenate(moved)

    def __repr__(self) -> str:
        return f"<a chain of {len(self.matrix)} states>"


def _rounding(matrix: Array) -> float:
    """Return how far a row may be off 1, up to 0.05, if its entries have 2 to 6 decimals."""
    for decimals in range(2, 7):
        if abs(matrix - matrix.round(decimals)).max() < 1e-7:
            return min(len(matrix) / 2 / 10**decimals, 0.05)
    return 0.0


def _square(given: Any) -> tuple[Array, list[Any]]:
    """Return the matrix and the names of its states; a table's columns follow its rows' labels."""
    states = max(getattr(given, "shape", [len(given) if isinstance(given, list) else 0]), default=0)
    enforce("STATES", states, "the number of states of matrix", "Merge states")
    given = given.toarray() if hasattr(given, "toarray") else as_pandas(given)
    labelled = hasattr(given, "iloc") and given.ndim == 2
    if labelled and len(given.index) == len(given.columns):
        given = given.iloc[:, _column_order(given.index.tolist(), given.columns.tolist())]
    matrix = np.asarray(probability("matrix", given))
    if matrix.ndim != 2 or not 2 <= len(matrix) == matrix.shape[1]:
        raise ValueError(f"matrix must be square, with two states or more, not {matrix.shape}")
    return matrix, given.index.tolist() if labelled else list(range(len(matrix)))


def _column_order(rows: list[Any], columns: list[Any]) -> list[int]:
    """Match equal labels. Others stay in order, unless their words speak against it."""
    for spell in (lambda label: label, _plainly):  # 1 matches 1.0 as it is, and " 1" as text
        places = {spell(label): place for place, label in enumerate(columns)}
        if len(places) == len(rows) and set(map(spell, rows)) == set(places):
            return [places[spell(label)] for label in rows]
    in_order = list(range(len(rows)))
    down, across = (
        [set(re.findall(r"[^\W_]+", _plainly(x))) for x in side] for side in (rows, columns)
    )
    shared = np.array([[len(row & column) for column in across] for row in down])
    crossed = np.diagonal(shared) < shared.max(axis=1)
    # A side that is numbered from 0 may have no labels, unless each number is on the other too.
    if crossed.any() and (in_order not in (rows, columns) or shared.any(axis=1).all()):
        at = crossed.argmax()
        raise ValueError(
            f"matrix has the row {rows[at]!r} in the place of the column {columns[at]!r}, and not "
            f"of {columns[shared[at].argmax()]!r}. Give each state one label on both sides, or "
            "pass .to_numpy() if the order is right"
        )
    return in_order


def _plainly(label: Any) -> str:
    """Spell a label without the case, the spaces and the quotes that files vary in."""
    return " ".join(str(label).casefold().split()).strip("'\"")


def _visits(moves: Array, exits: Array) -> Array:
    """Return (I − moves)⁻¹ for a chain that stops with the probabilities in the column ``exits``.

    This is block elimination in which a pivot is the sum of the ways out of a state, and not 1 less
    the way to stay. The diagonal of ``moves`` is never read.
    """
    if moves.shape[-1] == 1:
        return 1 / exits
    half = moves.shape[-1] // 2
    across, back = moves[..., :half, half:], moves[..., half:, :half]
    upper, lower = exits[..., :half, :], exits[..., half:, :]
    first = _visits(moves[..., :half, :half], upper + across.sum(axis=-1, keepdims=True))
    enters, returns = first @ across, back @ first
    second = _visits(moves[..., half:, half:] + back @ enters, lower + returns @ upper)
    corner = enters @ second
    return np.block([[first + corner @ returns, corner], [second @ returns, second]])
