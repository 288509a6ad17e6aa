"""Matrices as they are printed and saved, and the containers of xarray, polars and Arrow."""

import io

import numpy as np
import pytest
from scipy import sparse

import mprlib as mpr
from tests.library.test_pandas import DAYS, GAPPED, LOG, POLICY, READERS, STATES, TABLE, pd

xr, pl, pa, pq = map(pytest.importorskip, ("xarray", "polars", "pyarrow", "pyarrow.parquet"))

from_matrix = mpr.StationarySource.from_matrix
WEATHER = from_matrix([[0.9, 0.1], [0.3, 0.7]])
CROSSED = [[0.1, 0.9], [0.7, 0.3]]


@pytest.mark.parametrize("header", [", wet, dry", ",Wet,DRY", ', "wet", "dry"', ",wet\xa0,dry "])
def test_labels_that_differ_in_spelling_are_aligned(header):
    file = io.StringIO(header + "\ndry, 0.1, 0.9\nwet, 0.7, 0.3")
    source = from_matrix(pd.read_csv(file, index_col=0))
    assert source == WEATHER and round(source.rte(0.5), 3) == 0.107


@pytest.mark.parametrize("columns", [["to wet", "to dry"], ["wett", "dry"]])
def test_labels_that_share_words_must_be_in_order(columns):
    table = pd.DataFrame(CROSSED, ["dry", "wet"], columns)
    with pytest.raises(ValueError, match=f"row 'dry' in the place of the column '{columns[0]}'"):
        from_matrix(table)
    assert from_matrix(table.iloc[:, ::-1]) == WEATHER


@pytest.mark.parametrize(
    ("rows", "columns"), [([0, 1], ["to 1", "to 0"]), ([0.0, 1.0], ["1", "0"])]
)
def test_numbered_states_are_not_paired_against_their_labels(rows, columns):
    with pytest.raises(ValueError, match="in the place of the column"):
        from_matrix(pd.DataFrame(CROSSED, rows, columns))


def test_unrelated_labels_are_read_in_order():
    source = from_matrix(pd.DataFrame(WEATHER.process.matrix, ["open", "closed"], ["up", "down"]))
    assert source == WEATHER and source.states == ("open", "closed")


def test_a_table_with_labels_on_one_side_is_read_in_order():
    assert from_matrix(pd.DataFrame(WEATHER.process.matrix, columns=["1", "2"])) == WEATHER


@pytest.mark.parametrize("decimals", [2, 3, 4, 5])
def test_a_printed_matrix_is_scaled_onto_its_sums(decimals):
    for exact in np.random.default_rng(decimals).dirichlet([3] * 6, (5, 6)):
        found = from_matrix(exact.round(decimals)).rte(0.3)
        assert found == pytest.approx(from_matrix(exact).rte(0.3), abs=10.0**-decimals)


def test_more_than_rounding_is_refused_with_a_cure():
    with pytest.raises(ValueError, match=r"adds up to 0\.98; .*divide each row by its sum"):
        from_matrix([[0.88, 0.1], [0.3, 0.7]])
    with pytest.raises(ValueError, match="transpose it"):
        from_matrix([[0.99, 0.02], [0.01, 0.98]])
    with pytest.raises(ValueError, match="transpose it"):
        from_matrix([[0.33, 0.1, 0.2], [0.33, 0.8, 0.2], [0.33, 0.1, 0.6]])


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.coo_matrix, sparse.dok_array])
def test_a_sparse_matrix_is_its_dense_one(kind):
    assert from_matrix(kind(WEATHER.process.matrix)) == WEATHER


@READERS
def test_an_xarray_record_is_read_by_its_times(read):
    backwards = xr.DataArray(LOG[::-1].rename_axis("time"))
    assert read(backwards) == read(backwards.expand_dims("site"), slot="1min") == read(STATES)
    days = xr.DataArray(DAYS.rename_axis("time"))
    assert read(days.groupby("time.year")) == read([STATES[:366], STATES[366:]])


def test_xarray_holds_two_records_in_any_of_its_ways():
    table = pd.DataFrame({"a": DAYS, "b": 1 - DAYS})
    expected, array = mpr.replay(TABLE, POLICY, table, 0), xr.DataArray(table[::-1])
    for given in (array, array.T, table[::-1].to_xarray()):
        assert mpr.replay(TABLE, POLICY, given, 0) == expected


def test_xarray_tables_are_read_by_their_labels():
    matrix = xr.DataArray(CROSSED, {"today": ["dry", "wet"], "tomorrow": ["wet", "dry"]})
    assert from_matrix(matrix) == WEATHER
    assert mpr.Policy(xr.DataArray(pd.DataFrame(POLICY.joint).iloc[::-1])) == POLICY


def test_xarray_parameters_that_position_would_mispair_are_refused():
    alpha = xr.DataArray([0.1, 0.2], {"site": ["north", "south"]})
    assert mpr.Source(alpha, alpha) == mpr.Source(alpha, alpha.to_pandas())
    plain = xr.DataArray([0.1, 0.2], dims="x")
    for one, two in (
        (alpha, alpha[::-1]),
        (alpha, alpha.rename(site="y")),
        (plain, plain.rename(x="y")),
    ):
        with pytest.raises(ValueError, match="xarray dimensions"):
            mpr.Source(one, two)
        with pytest.raises(ValueError, match="xarray dimensions"):
            TABLE.replace(sources=(mpr.Source(one, 0.5), mpr.Source(two, 0.5)))
    assert mpr.Source(*xr.broadcast(plain, plain.rename(x="y"))).shape == (2, 2)


@pytest.mark.parametrize(
    "stamps",
    [
        DAYS.index,
        DAYS.index.tz_localize("Europe/Berlin"),
        DAYS.index.date,
        DAYS.index - DAYS.index[0],
        pd.Categorical(DAYS.index),
    ],
)
@pytest.mark.parametrize("slot", [None, "1D"])
def test_an_arrow_index_is_read_as_times(stamps, slot):
    index = pd.Index(pd.arrays.ArrowExtensionArray(pa.array(stamps)))
    series = pd.Series(STATES, index, "int8[pyarrow]")[::-1]
    assert mpr.Source.fit(series, slot=slot) == mpr.Source(0.1, 0.1)


@READERS
@pytest.mark.parametrize("column", [pl.Series, pa.array, lambda run: pl.DataFrame({"x": run})])
def test_polars_and_arrow_columns_are_runs(read, column):
    values = [None if np.isnan(state) else bool(state) for state in GAPPED]
    assert read(column(values)) == read(GAPPED)
    assert read([column(values[:150]), column(values[150:])]) == read([GAPPED[:150], GAPPED[150:]])


@pytest.mark.parametrize(
    "load",
    [
        pq.read_table,
        lambda file: pq.read_table(file).to_batches()[0],
        lambda file: pl.read_parquet(file.getvalue()),
        lambda file: pd.read_parquet(file, dtype_backend="pyarrow"),
    ],
)
def test_a_category_keeps_its_gaps_through_parquet(load):
    door = ["shut", "shut", None, None, "shut", "open", "open", "shut"] * 50
    file = io.BytesIO()
    pd.DataFrame({"door": door, "gate": door[::-1]}, dtype="category").to_parquet(file)
    table, from_record = load(file), mpr.StationarySource.from_record
    alone = table.select(["door"]) if hasattr(table, "select") else table[["door"]]
    assert from_record(table["door"]) == from_record(alone) == from_record(door)
    assert round(from_record(alone).rte(0.2), 4) == 0.4098
    assert mpr.replay(TABLE, POLICY, table, 0) == mpr.replay(TABLE, POLICY, (door, door[::-1]), 0)


def test_a_null_among_parameters_is_refused():
    with pytest.raises(ValueError, match="alpha has masked entries"):
        mpr.Source(pa.chunked_array([pa.array([0.1, None, 0.2]).dictionary_encode()]), 0.1)


@pytest.mark.parametrize("table", [pa.table, pa.record_batch, pl.DataFrame, pd.DataFrame])
def test_the_columns_of_any_table_are_known_by_name(table):
    first, swapped = table({"x": STATES, "y": 1 - STATES}), table({"y": STATES, "x": STATES})
    with pytest.raises(ValueError, match=r"columns \['x', 'y'\], and one with \['y', 'x'\]"):
        mpr.replay(TABLE, POLICY, [first, swapped])
    with pytest.raises(ValueError, match=r"columns \['x', 'y'\]; pick one"):
        mpr.Source.fit(first)


@pytest.mark.parametrize(
    "grouped",
    [
        lambda data: pl.DataFrame(data).group_by("id", maintain_order=True),
        lambda data: pl.DataFrame(data).group_by(pl.col("id"), maintain_order=True),
        lambda data: pd.DataFrame(data).groupby("id"),
    ],
)
def test_the_key_of_a_group_is_no_source(grouped):
    ids, other = np.arange(401) // 150, np.roll(STATES, 3)
    runs = [np.split(states, [150, 300]) for states in (STATES, other)]
    played = mpr.replay(TABLE, POLICY, grouped({"id": ids, "x": STATES, "y": other}), 0)
    assert played == mpr.replay(TABLE, POLICY, runs, 0)
    assert mpr.Source.fit(grouped({"id": ids, "x": STATES})) == mpr.Source.fit(runs[0])
    with pytest.raises(ValueError, match="must be a pair"):
        mpr.replay(TABLE, POLICY, grouped({"id": ids, "x": STATES}))


def test_groups_that_polars_leaves_unordered_are_taken_in_the_order_of_their_keys():
    table = pl.DataFrame({"id": ["b"] * 401 + ["a"] * 401, "x": [*STATES, *0 * STATES]})
    expected = mpr.replay(TABLE, POLICY, (0 * STATES, STATES), 0, repeats=2)
    for _ in range(10):
        assert mpr.replay(TABLE, POLICY, table.group_by("id"), 0, repeats=2) == expected
