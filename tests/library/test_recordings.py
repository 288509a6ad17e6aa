import re
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

import mprlib as mpr

STATES = [0, 0, 1, 1, 0, 1, 1, 0]
GAPPED = [0, 0, 1, None, 0, 1, 1, 0]  # closing the gap would add a step from 1 to 0


@pytest.mark.parametrize("container", [list, tuple, np.array])
@pytest.mark.parametrize("kind", [int, float, bool, np.uint8, np.float32, Decimal])
def test_every_form_gives_the_same_fit(container, kind):
    assert mpr.Source.fit(container([kind(state) for state in STATES])) == mpr.Source(2 / 3, 1 / 2)


@pytest.mark.parametrize(
    "sequence",
    [
        GAPPED,
        np.array(GAPPED, float),
        np.ma.array([0, 0, 1, 7, 0, 1, 1, 0], mask=np.arange(8) == 3),
        np.ma.array([0, 0, 1, 7, 0, 1, 1, 0], mask=np.arange(8) == 3)[:, None],
        [np.ma.masked if state is None else np.array(state) for state in GAPPED],
        [[state] for state in GAPPED],
        [GAPPED[:3], GAPPED[4:]],
        (np.array(GAPPED[4:]), [], np.array(GAPPED[:3], bool)),
    ],
)
def test_a_missing_value_breaks_the_sequence(sequence):
    assert mpr.Source.fit(sequence) == mpr.Source(2 / 3, 1 / 2)


@pytest.mark.parametrize(
    ("sequence", "error", "message"),
    [
        (
            mpr.read_record([0, 1, 2], states=range(3)),
            ValueError,
            r"two states, but record has \[0, 1, 2\]",
        ),
        ([0, 1, "1"], ValueError, r"3 labels: 0 \(1×\), 1 \(1×\), '1' \(1×\)"),
        (["open", "open", "shut"], ValueError, "never leaves state 'shut', so beta"),
        ("0101", TypeError, "not a str"),
        ([(0, 1), (1, 0)], ValueError, "rows of a table"),
        (np.zeros((9, 2)), ValueError, r"shape \(9, 2\). Pick a column"),
        ([0, [1, 0]], TypeError, "one state in each entry"),
        ([None, np.nan], ValueError, "no known value"),
        ([], ValueError, "is empty"),
        ([0, None, 1], ValueError, "no two consecutive"),
        ([0, 0, 0], ValueError, "never leaves state 0, so alpha"),
        ([0, 1, 1], ValueError, "never leaves state 1, so beta"),
        ([1, 1], ValueError, "never visits state 0"),
    ],
)
def test_a_bad_sequence_is_explained(sequence, error, message):
    with pytest.raises(error, match=message):
        mpr.Source.fit(sequence)


@pytest.mark.parametrize("length", [2, 3, 4])
@pytest.mark.parametrize("count", [2, 3, 5])
def test_lists_in_a_list_are_runs_whatever_their_sizes(length, count):
    runs = [STATES[:length]] * count
    assert [run.tolist() for run in mpr.read_record(runs).runs] == runs


def test_declared_states_say_which_is_left_with_alpha():
    words = [["shut", "open"][state] for state in STATES]
    assert mpr.Source.fit(words) == mpr.Source(1 / 2, 2 / 3, states=("open", "shut"))
    declared = mpr.Source.fit(words, states=["shut", "open"])
    assert declared.replace(weight=1) == mpr.Source(2 / 3, 1 / 2, states=("shut", "open"))


@pytest.mark.parametrize("states", ["01", [0], [0, 0], [0, None], {0, 1}])
def test_states_must_be_a_list_of_different_labels(states):
    with pytest.raises((TypeError, ValueError), match=r"^states .*must be"):
        mpr.read_record(STATES, states=states)


def test_reading_a_list_loads_neither_pandas_nor_the_model():
    code = "import mprlib, sys; mprlib.Source.fit([0, 1, 0]); sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
    for file in Path(mpr.records.__file__).parent.glob("*.py"):
        assert not re.search(r"from \.\.(model|measured)", file.read_text("utf-8"))


def test_the_fit_recovers_a_simulated_source():
    table = mpr.paper_scenario()
    run = mpr.simulate(table, mpr.solve_tdma(table).policy, 200_000, seed=0, path=200_000)
    fitted = mpr.Source.fit(run.path.states[:, 0])
    assert (fitted.alpha, fitted.beta) == pytest.approx((0.52, 0.18), abs=0.006)


@pytest.mark.parametrize(
    "labels", [(False, True), ("off", "on"), (3, -1), (0.0, 3.3), (b"a", b"b"), ("1", "0")]
)
@pytest.mark.parametrize("container", [list, np.array])
def test_any_labels_give_the_same_source(labels, container):
    record = container([labels[state] for state in STATES])
    assert mpr.StationarySource.from_record(record) == mpr.StationarySource.from_record(STATES)


@pytest.mark.parametrize("gap", [None, np.nan, "", " "])
def test_text_may_have_gaps(gap):
    record = [gap if state is None else "ab"[state] for state in GAPPED]
    assert mpr.StationarySource.from_record(record) == mpr.StationarySource.from_record(GAPPED)


NOISE = np.random.default_rng(0).normal(20, 5, 1000)


@pytest.mark.parametrize(
    ("record", "error", "message"),
    [
        (NOISE, ValueError, "threshold it"),
        (NOISE.round(1), ValueError, "threshold it"),
        ((100 * NOISE).astype(int), ValueError, "threshold it"),
        (NOISE.round(1).astype(str), ValueError, "threshold it"),
        ([20.1, 20.4, 19.8, 21.0], ValueError, "threshold it"),
        (np.arange(4000) % 40, ValueError, "40 labels.*threshold it"),
        ([0, 1, "on"], ValueError, "must be declared"),
        ([0, 1, np.inf], ValueError, "must be declared"),
        (["on", "off", "On "], ValueError, "spell them alike"),
        (["on", "off", "ERR"], ValueError, r"gaps, pass states=\['off', 'on'\]"),
        ([{}, {}], TypeError, "one state in each entry"),
        (["on", "on"], ValueError, "always 'on'"),
        ([0, None, 1, None], ValueError, "no two consecutive"),
    ],
)
def test_what_is_no_record_of_states_is_explained(record, error, message):
    with pytest.raises(error, match=message):
        mpr.StationarySource.from_record(record)
