import numpy as np
import pandas as pd
import pytest

import mprlib as mpr

STATES = [0, 0, 1, 1, 0, 1, 1, 0]
GAPPED = [0, 0, 1, None, 0, 1, 1, 0]  # closing the gap would add a step from 1 to 0


@pytest.mark.parametrize("container", [list, tuple, np.array, pd.Series])
@pytest.mark.parametrize("kind", [int, float, bool, np.uint8])
def test_every_form_gives_the_same_fit(container, kind):
    assert mpr.Source.fit(container([kind(state) for state in STATES])) == mpr.Source(2 / 3, 1 / 2)


@pytest.mark.parametrize(
    "sequence",
    [
        GAPPED,
        np.array(GAPPED, float),
        np.ma.array([0, 0, 1, 7, 0, 1, 1, 0], mask=np.arange(8) == 3),
        [pd.NA if state is None else state for state in GAPPED],
        *(
            pd.Series(GAPPED, dtype=kind)
            for kind in ("float", "Int64", "Float64", "boolean", "object", "category")
        ),
    ],
)
def test_a_missing_value_breaks_the_sequence(sequence):
    assert mpr.Source.fit(sequence) == mpr.Source(2 / 3, 1 / 2)


@pytest.mark.parametrize(
    ("sequence", "error", "message"),
    [
        ([0, 1, 2], ValueError, "value 2.0 at index 2"),
        (np.array([0, 0.5]), ValueError, "value 0.5 at index 1"),
        ([0, np.inf], ValueError, "value inf at index 1"),
        ([0, 1, "1"], TypeError, "value '1' at index 2"),
        (pd.Series(["yes", "no"]), TypeError, "value 'yes' at index 0"),
        ("0101", TypeError, "not a str"),
        ([[0, 1], [1, 0]], ValueError, "one-dimensional"),
        ([], ValueError, "no two consecutive"),
        ([0, None, 1], ValueError, "no two consecutive"),
        ([0, 0, 0], ValueError, "never leaves state 0, so alpha"),
        ([0, 1, 1], ValueError, "never leaves state 1, so beta"),
        ([1, 1], ValueError, "never visits state 0"),
    ],
)
def test_a_bad_sequence_is_explained(sequence, error, message):
    with pytest.raises(error, match=message):
        mpr.Source.fit(sequence)


def test_the_fit_recovers_a_simulated_source():
    table = mpr.paper_scenario()
    run = mpr.simulate(table, mpr.solve_tdma(table).policy, 200_000, seed=0, path=200_000)
    fitted = mpr.Source.fit(run.path.states[:, 0])
    assert (fitted.alpha, fitted.beta) == pytest.approx((0.52, 0.18), abs=0.006)
