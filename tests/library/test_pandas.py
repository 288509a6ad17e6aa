"""Time stamps and labels."""

import datetime
import io

import numpy as np
import pytest

import mprlib as mpr

pd = pytest.importorskip("pandas", reason="these tests need pandas: pip install pandas")

TABLE = mpr.paper_scenario()
POLICY = mpr.solve_independent(TABLE).policy
STATES = np.arange(401) // 10 % 2
DAYS = pd.Series(STATES, index=pd.date_range("2024-01-01", periods=401))
MINUTES = pd.date_range("2024-03-30", periods=401, freq="min")
LATE = pd.to_timedelta(np.random.default_rng(0).integers(2, size=401), "s")
LOG = pd.Series(STATES, index=MINUTES + LATE)
LOST = np.arange(401) % 37 == 9
GAPPED = np.where(LOST, np.nan, STATES)


def replayed(record, **options):
    return mpr.replay(TABLE, POLICY, (record, record), 0, repeats=2, **options)


READERS = pytest.mark.parametrize(
    "read", [mpr.Source.fit, mpr.StationarySource.from_record, replayed]
)


@pytest.mark.parametrize("kind", ["float", "Int64", "Float64", "boolean", "object", "category"])
def test_a_missing_value_of_any_dtype_breaks_the_sequence(kind):
    series = pd.Series([0, 0, 1, None, 0, 1, 1, 0], dtype=kind)
    for record in (series, series.to_frame(), series.tolist()):
        assert mpr.Source.fit(record) == mpr.Source(2 / 3, 1 / 2)


@READERS
@pytest.mark.parametrize(
    "index",
    [
        DAYS.index,
        DAYS.index.tz_localize("Europe/Stockholm"),
        DAYS.index.as_unit("s"),
        DAYS.index.to_period(),
        DAYS.index.date,
        DAYS.index.strftime("%Y-%m-%d"),
        DAYS.index.strftime("%Y/%m/%d"),
        pd.CategoricalIndex(DAYS.index),
        DAYS.index - DAYS.index[0],
        pd.date_range("1990-01-01", periods=401, freq="MS"),
        LOG.index,
    ],
)
def test_rows_are_read_in_the_order_of_their_dates(read, index):
    assert read(pd.Series(STATES, index=index)[::-1]) == read(STATES)


@READERS
def test_groups_are_separate_runs(read):
    assert read(DAYS.groupby(DAYS.index.year)) == read([STATES[:366], STATES[366:]])


@READERS
def test_groups_of_numbered_rows_are_separate_runs(read):
    table = pd.DataFrame({"id": np.random.default_rng(0).integers(2, size=401), "v": STATES})
    runs = [STATES[table.id == device] for device in (0, 1)]
    assert read(table.groupby("id").v) == read(table.groupby("id")) == read(runs)


def test_row_numbers_are_the_time_of_a_group_if_a_slot_says_so():
    assert mpr.Source.fit(pd.Series(STATES).groupby(np.where(LOST, None, "a")), slot=1) == (
        mpr.Source.fit(GAPPED)
    )


@READERS
@pytest.mark.parametrize("options", [{}, {"slot": "1min"}, {"slot": "1min", "hold": True}])
@pytest.mark.parametrize("levels", [["device", "time"], ["time", "device"]])
def test_an_index_of_devices_and_times_is_grouped_by_device(read, options, levels):
    devices = {"a": LOG, "b": 1 - LOG[::-1], "c": LOG[:1]}
    log = pd.concat(devices, names=["device", "time"]).reorder_levels(levels)
    assert read(log.groupby("device"), **options) == read([STATES, 1 - STATES, STATES[:1]])
    with pytest.raises(ValueError, match=r"several levels.*groupby"):
        read(log, **options)


@pytest.mark.parametrize("slot", [None, "1D"])
@pytest.mark.parametrize("stamp", ["2024-01-08 24:00", "2024-02-30", "Total"])
@pytest.mark.parametrize("row", [0, 7, 200, 400])
def test_the_stamp_that_cannot_be_read_is_the_one_named(row, stamp, slot):
    log = DAYS.set_axis(DAYS.index.astype(str).delete(row).insert(row, stamp))
    with pytest.raises(ValueError, match=f"stamp '{stamp}' at row {row},"):
        mpr.Source.fit(log, slot=slot)


def test_a_table_that_the_user_has_sorted_keeps_that_order():
    newest_first = pd.DataFrame({"time": MINUTES[:45][::-1], "v": STATES[:45][::-1]})
    ordered = newest_first.sort_values("time").v
    assert mpr.read_record(ordered).runs[0].tolist() == STATES[:45].tolist()
    counted_down = ordered.rename_axis("count")
    assert mpr.read_record(counted_down).runs[0].tolist() == STATES[:45][::-1].tolist()


def test_working_days_are_slots():
    series = pd.Series(STATES, index=pd.bdate_range("2024-01-01", periods=401))
    assert mpr.Source.fit(series) == mpr.Source(0.1, 0.1)


@pytest.mark.parametrize(
    ("series", "message"),
    [
        (LOG[~LOST], r"not evenly spaced.*\(row 9\), while its median step is 60 seconds.*slot="),
        (pd.concat([DAYS, 1 - DAYS.iloc[-1:]]), "different values at one stamp"),
        (DAYS.set_axis(DAYS.index.where(~LOST)), "no time stamp at row 9"),
        (pd.Series(GAPPED).dropna(), "median step is 1. .*reset_index"),
        (pd.Series(STATES).sample(frac=1, random_state=0), "time turns round.*reset_index"),
        (DAYS.set_axis(DAYS.index.strftime("%d/%m/%Y")), "'01/01/2024' at row 0.*to_datetime"),
        (pd.concat({"a": DAYS, "b": DAYS}), "several levels"),
    ],
)
def test_stamps_that_are_not_one_a_slot_are_refused(series, message):
    with pytest.raises(ValueError, match=message):
        mpr.Source.fit(series)
    assert mpr.Source.fit(series.reset_index(drop=True)) == mpr.Source.fit(series.to_numpy())


@READERS
@pytest.mark.parametrize(
    ("index", "slot"),
    [
        (LOG.index, "1min"),
        (LOG.index, datetime.timedelta(minutes=1)),
        (LOG.index.astype(str), "min"),
        (pd.date_range("2024-01-01", periods=401, freq="60400ms"), "1min"),  # a slow clock
        (DAYS.index.tz_localize("Europe/Stockholm"), "D"),
        (np.arange(401) * 60.0 + LATE.seconds, 60),
    ],
)
def test_a_slot_places_each_row_by_its_stamp(read, index, slot):
    series = pd.Series(STATES, index=index)[~LOST]
    assert read(series, slot=slot) == read(GAPPED)


@READERS
@pytest.mark.parametrize("seconds", [29, 31, 40])
def test_a_first_stamp_off_the_grid_costs_no_other_row(read, seconds):
    late = LOG.set_axis(LOG.index.delete(0).insert(0, MINUTES[0] + pd.Timedelta(seconds=seconds)))
    assert read(late, slot="1min") in (read(STATES), read(STATES[1:]))


def test_rows_that_share_a_slot_must_agree_or_be_held():
    twice = pd.concat([LOG, LOG[5:8].shift(5, "s")]).sort_index()
    assert mpr.Source.fit(twice, slot="1min") == mpr.Source(0.1, 0.1)
    with pytest.raises(ValueError, match=r"different values in one slot.*hold=True"):
        mpr.Source.fit(DAYS, slot="5D")
    assert mpr.Source.fit(DAYS, slot="5D", hold=True) == mpr.Source.fit(
        STATES[[*range(2, 401, 5), -1]]
    )


@pytest.mark.parametrize(
    ("record", "slot", "error", "message"),
    [
        (pd.Series(STATES), "1min", TypeError, "index of sequence holds numbers"),
        (STATES, "1min", TypeError, "sequence has no index"),
        (DAYS.set_axis(DAYS.index.strftime("%d/%m/%Y")), "1D", ValueError, "not a date"),
        (DAYS.set_axis(DAYS.index.astype(str)).reindex(MINUTES), None, ValueError, "is a gap$"),
        (DAYS.set_axis([*DAYS.index[1:].astype(str), "Total"]), "1D", ValueError, "stamp 'Total'"),
        (DAYS, 60, TypeError, "length of time"),
        (DAYS, "60", ValueError, "length of time"),
        (DAYS, "-1D", ValueError, "length of time"),
        (DAYS, "month", ValueError, "length of time"),
        (DAYS, pd.offsets.MonthBegin(), ValueError, "length of time.*a month"),
        (DAYS, pd.offsets.MonthEnd(), ValueError, "length of time.*a month"),
        (DAYS, "3MS", ValueError, "length of time.*a month"),
        (DAYS * np.nan, "1D", ValueError, "no known value: each of its rows is a gap$"),
        (DAYS, "1ms", ValueError, "Check the slot"),
        (DAYS, "1h", ValueError, "no row in 9,200 of its 9,601 slots"),
        (DAYS.to_frame("x").to_records(), None, TypeError, r"\['index', 'x'\]; pick one"),
        (pd.DataFrame({"x": STATES, "y": STATES}), None, ValueError, r"\['x', 'y'\]; pick one"),
    ],
)
def test_a_wrong_index_or_slot_is_explained(record, slot, error, message):
    with pytest.raises(error, match=message):
        mpr.Source.fit(record, slot=slot)


@pytest.mark.parametrize("slot", [None, "1min"])
@pytest.mark.parametrize("as_text", [False, True])
def test_a_replay_needs_a_time_zone_on_both_records_or_on_neither(slot, as_text):
    def play(*records):
        if as_text:
            records = tuple(x.set_axis(x.index.astype(str)) for x in records)
        return mpr.replay(TABLE, POLICY, records, 0, repeats=2, slot=slot)

    naive = pd.Series(STATES, index=MINUTES)
    zoned = naive.tz_localize("Etc/GMT-1")
    assert play(zoned, zoned.tz_convert("UTC")) == play(naive, naive)
    with pytest.raises(ValueError, match="has a time zone"):
        play(naive, zoned)


def test_a_replay_matches_rows_by_their_stamps():
    def play(sequences, **options):
        return mpr.replay(TABLE, POLICY, sequences, 0, repeats=2, **options)

    other = DAYS.shift(3, fill_value=0)
    expected, table = play((STATES, other.to_numpy())), pd.DataFrame({0: DAYS, 1: other})
    assert play(table[::-1]) == expected
    assert play((DAYS[::-1], other)) == expected
    assert play([table[:100], table[100:]]) == play(
        ([DAYS[:100], DAYS[100:]], [other[:100], other[100:]])
    )
    assert play(table.groupby(table.index.year)) == play([table[:366], table[366:]])
    with pytest.raises(ValueError, match=r"columns \[0, 1\], and one with \[1, 0\]"):
        play([table[:100], table[100:][[1, 0]]])
    with pytest.raises(ValueError, match="first_estimate"):
        play(table, first_estimate=(pd.NA, 0))
    starts_late = np.where(np.arange(401) < 5, np.nan, STATES)
    two_loggers = (LOG, pd.Series(STATES, index=MINUTES)[5:])
    assert play(two_loggers, slot="1min") == play((STATES, starts_late))
    for shifted in (two_loggers, (DAYS, other.shift(1, "D"))):
        with pytest.raises(ValueError, match="different time stamps"):
            play(shifted)
    with pytest.raises(ValueError, match="no slot in common"):
        play((LOG[:100], LOG[200:]), slot="1min")
    assert play((DAYS, other.to_numpy())) == expected
    with pytest.raises(ValueError, match=r"only one of .* has time stamps"):
        play((DAYS[::-1], other.to_numpy()))
    with pytest.raises(ValueError, match=r"time turns round in sequences\[0\]"):
        play((DAYS.sample(frac=1, random_state=0), other.to_numpy()))


def test_a_csv_file_with_words_and_blanks_gives_its_source():
    words = np.where(LOST, "", np.array(["shut", "open"])[STATES])
    text = pd.Series(words, index=LOG.index, name="door").to_csv()
    log = pd.read_csv(io.StringIO(text), index_col=0, parse_dates=True)
    assert mpr.StationarySource.from_record(log) == mpr.StationarySource.from_record(GAPPED)


def test_categories_are_states_however_many():
    record = pd.Series(np.arange(100) / 4, dtype="category")
    assert mpr.StationarySource.from_record(record).rte(0) == pytest.approx(0.99)


def test_categories_keep_their_order():
    door = pd.Categorical.from_codes(STATES[:45], ["shut", "open"])
    assert mpr.Source.fit(door) == mpr.Source.fit(STATES[:45]).replace(states=("shut", "open"))


def test_tables_are_read_by_their_labels():
    matrix = pd.DataFrame([[0.9, 0.1], [0.3, 0.7]], index=["dry", "wet"], columns=["dry", "wet"])
    source = mpr.StationarySource.from_matrix(matrix[["wet", "dry"]])
    assert source.rte(0.4) == pytest.approx(mpr.Source(0.1, 0.3).rte(0.4))
    for rows, columns in (([0.0, 1.0], [1, 0]), ([0, 1], ["1", "0"])):
        numbered = pd.DataFrame(matrix[["wet", "dry"]].to_numpy(), rows, columns)
        assert mpr.StationarySource.from_matrix(numbered) == source
    with pytest.raises(ValueError, match=r"row 'wet' adds up to 0\.8"):
        mpr.StationarySource.from_matrix(matrix.replace(0.7, 0.5))
    assert mpr.Policy(pd.DataFrame(POLICY.joint).iloc[::-1, [1, 2, 0]]) == POLICY
    budgets = pd.DataFrame([[0.1, 0.2], [0.3, 0.4]])
    assert TABLE.replace(budgets=budgets) == TABLE.replace(budgets=([0.1, 0.3], [0.2, 0.4]))


SITES = pd.Series({"north": 0.1, "south": 0.2})


@pytest.mark.parametrize(
    "call",
    [
        lambda other: mpr.Source(SITES, 0.5).rte(other),
        lambda other: mpr.Source(SITES, 0.5).with_costs(1, other),
        lambda other: mpr.Channel(1, 1, SITES, other),
        lambda other: mpr.Channel.rayleigh_db(snr1_db=SITES, snr2_db=other, threshold_db=0),
        lambda other: mpr.Policy.independent(SITES, 0, other, 0),
        lambda other: mpr.evaluate(
            TABLE.replace(budgets=(SITES, 1)), mpr.Policy.independent(other, 0, 0, 0)
        ),
        lambda other: mpr.simulate(
            TABLE.replace(budgets=(SITES, 1)), mpr.Policy.independent(other, 0, 0, 0.5), 10**5, 0
        ),
        lambda other: TABLE.replace(channel=mpr.Channel(1, 1, SITES, 0), budgets=(1, other)),
    ],
)
def test_parameters_whose_labels_disagree_are_refused(call):
    call(SITES)
    with pytest.raises(ValueError, match="different pandas labels"):
        call(SITES[::-1])


def test_a_source_pairs_its_parameters_by_label():
    source = mpr.Source(SITES, 2 * SITES[::-1], 3 * SITES[::-1])
    assert source == mpr.Source(SITES, 2 * SITES, 3 * SITES)
    with pytest.raises(ValueError, match="different pandas labels"):
        mpr.Source(SITES, SITES.rename({"north": "east"}))


def test_labels_that_position_would_contradict_are_refused():
    with pytest.raises(ValueError, match="'sensor 2' comes before 'sensor 1'"):
        TABLE.replace(budgets=pd.Series({"sensor 2": 0.1, "sensor 1": 0.2}))
    with pytest.raises(ValueError, match="beside a Series"):
        mpr.Source(SITES.to_frame(), SITES)
