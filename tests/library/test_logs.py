"""Logs as loggers write them: the right number, or a refusal whose cure gives the right number."""

import io

import numpy as np
import pytest

import mprlib as mpr
from tests.library.test_pandas import POLICY, READERS, TABLE, pd

fit, from_record = mpr.Source.fit, mpr.StationarySource.from_record
MINUTES = pd.date_range("2024-10-20", periods=20_000, freq="min")
HELD = {"slot": "1min", "hold": True}


def drawn(alpha, beta, seed=0):
    spells = np.random.default_rng(seed).geometric([alpha, beta], (10_000, 2)).ravel()
    return pd.Series(np.repeat(np.arange(20_000) % 2, spells)[:20_000], MINUTES)


def changes(series):
    """Return the rows that a logger of changes writes, and one more when it is read out."""
    return series[(series.diff() != 0) | (series.index == series.index[-1])]


def refusal(call, *arguments, **options):
    with pytest.raises((TypeError, ValueError)) as caught:
        call(*arguments, **options)
    return str(caught.value)


def play(sequences, scenario=TABLE, **options):
    return mpr.replay(scenario, POLICY, sequences, 0, repeats=2, **options)


S, OTHER = drawn(0.02, 0.05), drawn(0.1, 0.03, seed=1)
ROW = np.arange(len(S))
LOGS = {
    "changes": changes(S),
    "a heartbeat": S[S.index.isin(changes(S).index) | (ROW % 15 == 0)],
    "a second source": S[S.index.isin(changes(S).index) | S.index.isin(changes(OTHER).index)],
    "newest first": changes(S)[::-1],
    "text": changes(S).set_axis(changes(S).index.astype(str)),
}


@READERS
@pytest.mark.parametrize("log", LOGS)
def test_a_held_log_of_changes_is_the_whole_record(read, log):
    assert read(LOGS[log], slot="1min", hold=True) == read(S)


@READERS
@pytest.mark.parametrize("slot", [None, "1min"])
@pytest.mark.parametrize("log", LOGS)
def test_a_log_of_changes_is_told_to_hold(read, log, slot):
    assert "hold=True" in refusal(read, LOGS[log], slot=slot)


@pytest.mark.parametrize("slot", [None, "1min"])
@pytest.mark.parametrize("beat", [2, 3, 7, 30])
def test_a_log_with_any_heartbeat_is_told_to_hold(beat, slot):
    log = S[(S.diff() != 0) | (ROW % beat == 0)]
    assert "hold=True" in refusal(fit, log, slot=slot)
    assert fit(log, **HELD) == fit(S[: log.index[-1]])


def test_a_log_of_changes_that_fills_most_slots_is_told_to_hold():
    assert "hold=True" in refusal(fit, changes(drawn(0.8, 0.7)), slot="1min")


@pytest.mark.parametrize("moves", [(0.02, 0.05), (0.52, 0.18), (0.9, 0.9), (1, 1)])
@pytest.mark.parametrize("lost", [0.01, 0.3, 0.5, 0.85])
def test_rows_lost_by_chance_are_gaps(moves, lost):
    series = drawn(*moves)
    kept = np.random.default_rng(1).random(len(S)) > lost
    assert "slot=" in refusal(fit, series[kept])
    assert fit(series[kept], slot="1min", hold=False) == fit(series.where(kept), hold=False)
    if lost < 1 / 3:
        assert fit(series[kept], slot="1min") == fit(series.where(kept))
    else:
        assert "hold=False" in refusal(fit, series[kept], slot="1min")
        assert "hold=False" in refusal(fit, series.where(kept))


@READERS
@pytest.mark.parametrize("slot", [None, "1min"])
@pytest.mark.parametrize("log", ["changes", "a heartbeat", "a second source"])
def test_a_log_of_changes_with_a_blank_row_for_each_other_slot_is_told_to_fill(read, log, slot):
    spread = LOGS[log].resample("1min").last()
    assert "x.ffill()" in refusal(read, spread, slot=slot)
    assert read(spread.ffill(), slot=slot) == read(S)


def test_changes_at_any_instant_are_sampled_once_a_slot():
    times = np.append(0, np.random.default_rng(0).exponential(200, 3000).cumsum())
    log = pd.Series(np.arange(3001) % 2, MINUTES[0] + pd.to_timedelta(times, "s"))
    sampled = log.asof(MINUTES[: round(times[-1] / 60) + 1] + pd.Timedelta("30s"))
    assert fit(log, slot="1min", hold=True) == fit(sampled)
    assert fit(log.set_axis(times), slot=60, hold=True) == fit(sampled)


def test_a_held_gap_lasts_and_the_last_row_of_a_stamp_wins():
    log = pd.Series([0, 1, 0, 1, None, 0, 1, 0], MINUTES[[0, 3, 3, 5, 7, 9, 10, 12]])
    (run,) = mpr.read_record(log, **HELD).runs
    assert run.tolist() == [0, 0, 0, 0, 0, 1, 1, -1, -1, 0, 1, 1, 0]


def test_each_change_as_two_rows_with_one_stamp():
    new = changes(S)[1:-1]
    log = pd.concat([S[:1], 1 - new, new, S[-1:]]).sort_index(kind="stable")
    assert fit(log, **HELD) == fit(S)
    assert "hold=True" in refusal(fit, log, slot="1min")
    newest_first = log.iloc[::-1]
    assert "x.iloc[::-1]" in refusal(fit, newest_first, **HELD)
    by_stamp_alone = log.sort_index(ascending=False, kind="stable")
    assert 'x.sort_index(kind="stable")' in refusal(fit, by_stamp_alone, **HELD)
    assert fit(by_stamp_alone.sort_index(kind="stable"), **HELD) == fit(S)
    for order in (log.sample(frac=1, random_state=0), newest_first):
        assert "order of logging" in refusal(fit, order.sort_index(kind="stable"), **HELD)


@pytest.mark.parametrize("order", [1, -1])
def test_a_counter_that_restarts_is_told_where_to_split(order):
    log = pd.Series([0, 1, 0, 0, 0, 1, 0, 0], [0, 40, 50, 100, 0, 20, 30, 100])[::order]
    assert "[x.iloc[:4], x.iloc[4:]]" in refusal(fit, log, slot=1, hold=True)
    assert fit([log.iloc[:4], log.iloc[4:]], slot=1, hold=True) == mpr.Source(2 / 180, 2 / 20)


@READERS
@pytest.mark.parametrize("options", [{}, {"slot": "1min"}, HELD])
def test_two_devices_in_one_export_are_not_mixed(read, options):
    devices = [S[:900], OTHER[:900]]
    assert "(row 900). If a counter" in refusal(read, pd.concat(devices), **options)
    by_time = pd.concat(devices).sort_index(kind="stable")
    assert "several devices" in refusal(read, by_time, **options)


def test_two_devices_that_take_turns_within_a_slot_are_not_mixed():
    log = pd.concat([S[:900], OTHER[:900].shift(20, "s")]).sort_index()
    assert "not evenly spaced" in refusal(fit, log)
    assert "several devices" in refusal(fit, log, slot="1min")


@pytest.mark.parametrize("order", ["shuffled", "by state", "by file"])
def test_a_log_that_is_out_of_order_is_told_to_sort(order):
    log = changes(S)
    log = {
        "shuffled": log.sample(frac=1, random_state=0),
        "by state": log.sort_values(kind="stable"),
        "by file": pd.concat([log[99:], log[:99]]),
    }[order]
    assert '.sort_index(kind="stable")' in refusal(fit, log, **HELD)
    assert fit(log.sort_index(kind="stable"), **HELD) == fit(S)


@pytest.mark.parametrize("seconds", [55, 57, 59, 61, 65])
def test_a_held_poll_keeps_its_own_pace(seconds):
    log = pd.Series(ROW // 12 % 2, pd.date_range("2024", periods=len(S), freq=f"{seconds}s"))
    fitted = fit(log, slot="1min", hold=True)
    assert (fitted.alpha, fitted.beta) == pytest.approx([60 / (12 * seconds)] * 2, rel=2e-3)


def test_two_logs_of_changes_are_replayed_side_by_side():
    logs = (changes(S), changes(OTHER))
    assert play(logs, **HELD) == play((S, OTHER))
    assert play([mpr.read_record(log, **HELD) for log in logs]) == play((S, OTHER))
    assert "hold=True" in refusal(play, logs)
    assert "read already" in refusal(fit, mpr.read_record(S), slot="5min")


def test_blank_rows_of_a_held_log_need_a_decision():
    column = pd.concat([changes(S), changes(OTHER)], axis=1, sort=True)[0]
    assert "x.dropna()" in refusal(fit, column, **HELD)
    assert fit(column.dropna(), **HELD) == fit(S)
    gapped = fit(column.astype(object).fillna("gap"), states=[0, 1], **HELD)
    assert gapped == fit(column.reindex(MINUTES, method="ffill"))


def test_hold_needs_a_slot():
    with pytest.raises(TypeError, match="hold=True needs slot="):
        fit(changes(S), hold=True)


@pytest.mark.parametrize(
    ("states", "other"),
    [
        (["off", "on"], "unavailable"),
        (["off", "on"], "ERR"),
        (["off", "on"], "On"),
        ([0, 1], -9999),
        ([0, 1], 2),
        ([0, 1], "ERR"),
    ],
)
@pytest.mark.parametrize("container", [pd.Series, list])
def test_a_third_label_must_be_declared(states, other, container):
    lost = ROW % 25 == 7
    record = container(S.map(dict(enumerate(states))).astype(object).mask(lost, other))
    message = refusal(from_record, record)
    assert f"{other!r} (800×)" in message and f"gaps, pass states={states}" in message
    source = from_record(record, states=states)
    assert source == from_record(S.mask(lost))
    assert len(from_record(record, states=[*states, other]).states) == 3
    assert len(from_record(pd.Series(record, dtype="category")).states) == 3

    # A replay reads the record as its source did, and only if the user had declared the states.
    expected = play((S.mask(lost),) * 2)
    assert play((record, record), states=(states, states)) == expected
    for declared in (source, fit(record, states=states)):
        played = play((record, record), TABLE.replace(sources=[declared] * 2))
        assert np.array_equal(played.errors, expected.errors)
    undeclared = TABLE.replace(sources=[fit(S.map(dict(enumerate(states))))] * 2)
    assert "must be declared" in refusal(play, (record, record), undeclared)


def test_a_misspelt_state_does_not_turn_its_rows_into_gaps():
    words = S.map({0: "off", 1: "on"})
    assert "never shows the state 'On'" in refusal(from_record, words, states=["off", "On"])


@pytest.mark.parametrize("stamps", [["1970"], ["1970", "2099"], ["1970", "1970-01-01 00:01"]])
@pytest.mark.parametrize("options", [{}, {"slot": "1h"}, {"slot": "1h", "hold": True}])
def test_stray_stamps_are_named(stamps, options):
    log = pd.concat([changes(S), pd.Series(1, pd.to_datetime(stamps, format="ISO8601"))])
    assert "If a stamp is wrong, drop" in refusal(fit, log, **options)
    assert "leaps from 1970-01-01 00:0" in refusal(fit, log.sort_index(), **options)


@pytest.mark.parametrize("rows", [2, 5, 9])
def test_a_short_log_is_refused_for_a_stray_stamp_and_not_for_a_long_spell(rows):
    log = changes(S)[:rows]
    stray = pd.concat([pd.Series(0, pd.to_datetime(["1970"])), log])
    assert "leaps from 1970-01-01" in refusal(fit, stray, **HELD)
    long_spell = pd.concat([pd.Series(0, [MINUTES[0] - pd.Timedelta("30D")]), log])
    assert mpr.read_record(long_spell, **HELD).slots == 30 * 1440 + len(S[: log.index[-1]])


@pytest.mark.parametrize("second", [1, 1000])
def test_a_stamp_of_zero_is_refused_among_a_few_that_count_from_1970(second):
    stamps = second * (1_704_100_000 + np.array([0, 1200, 1500, 3300]))
    log, options = pd.Series([0, 1, 0, 1], stamps), {"slot": 60 * second, "hold": True}
    assert fit(log, **options) == mpr.Source(2 / 50, 1 / 5)
    assert "leaps from 0 (row 0)" in refusal(fit, pd.concat([pd.Series(0, [0]), log]), **options)


def test_a_very_long_spell_passes_once_rows_repeat_its_state():
    log = pd.Series(np.arange(21) % 2, [*range(20), 1019])
    assert "add a few rows that repeat it" in refusal(fit, log, slot=1, hold=True)
    repeated = pd.concat([log, pd.Series(1, [300, 600, 900])]).sort_index()
    assert fit(repeated, slot=1, hold=True) == mpr.Source(1, 10 / 1009)


def test_two_campaigns_far_apart_are_told_to_be_two_runs():
    apart = pd.concat([S[:2000], S[2000:4000].shift(100, "D")])
    assert "[x.iloc[:2000], x.iloc[2000:]]" in refusal(from_record, apart, slot="1min")
    nearer = pd.concat([S[:2000], S[2000:4000].shift(10, "D")])
    source = from_record(nearer, slot="1min", hold=False)
    assert source.rte(0) == pytest.approx(2 * nearer.var(), rel=0.02)


def test_no_record_of_two_states_errs_more_than_half_the_time():
    rng = np.random.default_rng(0)
    records = np.where(rng.random((40, 30)) < 0.5, np.nan, rng.random((40, 30)) < 0.5)
    assert max(from_record([0, 1, *record]).rte(0) for record in records) == 0.5


@pytest.mark.parametrize("kept", [np.random.default_rng(0).random(len(S)) < 0.25, ROW % 40 < 10])
def test_a_replay_that_is_mostly_gaps_gets_a_warning_and_the_prediction_none(kept):
    record = S.where(kept)
    neighbours = record.diff().abs().mean()
    assert from_record(record, hold=False).disagreement(1) == pytest.approx(neighbours, rel=1e-3)
    with pytest.warns(mpr.DataWarning, match=r"sequences\[1\] is 7[56]% gaps") as caught:
        mpr.replay(TABLE, POLICY, (S, record), repeats=2, hold=False)
    assert caught[0].filename == __file__


def test_nights_without_readings_leave_a_prediction_that_holds():
    record = S.where(ROW % 1440 < 480)
    system = TABLE.replace(sources=[from_record(record)] * 2)
    played = mpr.replay(system, POLICY, (record, record), seed=0)
    assert played.value == pytest.approx(mpr.evaluate(system, POLICY).value, rel=0.06)


def test_runs_that_are_short_for_their_source_support_only_frequent_updates():
    rng, truth = np.random.default_rng(0), mpr.Source(0.001, 0.001)
    flips = rng.random((4000, 120)) < 0.001
    source = from_record(list((flips.cumsum(axis=1) + rng.integers(2, size=(4000, 1))) % 2))
    for rate in (0, 0.01, [0.01, 0.5]):
        assert "too low for this record" in refusal(source.rte, rate)
    assert "lag 5,000 is too long" in refusal(source.disagreement, [1, 5000])
    assert source.disagreement(50) == pytest.approx((1 - 0.998**50) / 2, rel=0.1)
    rates = np.array([source.process.least_rate, 0.1, 0.5])
    assert source.rte(rates) == pytest.approx(truth.rte(rates), rel=0.1)
    for budget in (0.003, 0.01, 0.1):
        tight = TABLE.replace(sources=(source, mpr.Source(0.1, 0.1)), budgets=(budget, budget))
        assert "too low for this record" in refusal(mpr.solve_tdma, tight)
    ample = TABLE.replace(sources=[source] * 2)
    expected = mpr.solve_tdma(ample.replace(sources=[truth] * 2))
    assert mpr.solve_tdma(ample).value == pytest.approx(expected.value, rel=0.1)


def test_runs_that_outlast_their_sources_memory_support_every_rate():
    for series, length in ((S, 100), (drawn(0.52, 0.18), 10)):
        cut, rates = from_record(list(series.to_numpy().reshape(-1, length))), [0, 0.01, 0.1]
        assert cut.rte(rates) == pytest.approx(from_record(series).rte(rates), rel=0.05)


@pytest.mark.parametrize("options", [{}, {"slot": "1min"}, {"slot": "1min", "hold": True}])
@pytest.mark.parametrize(
    ("zone", "start"),
    [
        ("Europe/Berlin", "2024-10-26"),
        ("America/New_York", "2024-11-02"),
        ("Australia/Sydney", "2024-04-06"),
    ],
)
def test_local_stamps_across_the_autumn_change_name_their_cure(zone, start, options):
    whole = drawn(0.1, 0.2)[:3000]
    local = pd.date_range(start, periods=3000, freq="min", tz=zone).tz_localize(None)
    local += pd.to_timedelta(np.random.default_rng(0).integers(3, size=3000), "s")
    log = whole.set_axis(local.astype(str))
    log = changes(log) if "hold" in options else log
    assert 'tz_localize(your_zone, ambiguous="infer")' in refusal(fit, log, **options)
    log.index = pd.to_datetime(log.index).tz_localize(zone, ambiguous="infer")
    assert fit(log, **options) == fit(whole)


@pytest.mark.parametrize("slot", [None, "1min"])
def test_a_row_that_is_written_twice_counts_once(slot):
    assert fit(pd.concat([S, S[150:151]]).sort_index(), slot=slot) == fit(S)


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
def test_stamps_that_count_from_1970_are_told_how_to_become_dates(unit):
    log = S.set_axis(MINUTES.as_unit(unit).asi8)
    assert f'pandas.to_datetime(x.index, unit="{unit}")' in refusal(fit, log, slot="1min")
    assert (
        fit(log.set_axis(pd.to_datetime(log.index, unit=unit)), slot="1min") == fit(log) == fit(S)
    )


@pytest.mark.parametrize("options", [{}, {"slot": 1}, {"slot": 1, "hold": True}, HELD])
@pytest.mark.parametrize("kind", [int, float])
@pytest.mark.parametrize(
    ("form", "step"),
    [("%Y%m", "MS"), ("%Y%m%d", "D"), ("%Y%m%d%H%M", "min"), ("%Y%m%d%H%M%S", "s")],
)
def test_dates_that_are_written_as_numbers_are_not_taken_for_a_count(form, step, kind, options):
    stamps = pd.date_range("2024", periods=600, freq=step).strftime(form).astype(kind)
    log = S[:600].set_axis(stamps)
    assert f'astype("int64").astype(str), format="{form}")' in refusal(fit, log, **options)
    log.index = pd.to_datetime(log.index.astype("int64").astype(str), format=form)
    assert fit(log) == fit(S[:600])


def test_a_spreadsheets_day_numbers_take_a_number_as_their_slot():
    log = S.set_axis(45585 + ROW / 1440)
    assert "give slot as a number" in refusal(fit, log, slot="1min")
    assert fit(log, slot=1 / 1440) == fit(S)


def test_many_short_runs_under_one_index_are_told_to_be_grouped():
    index = pd.MultiIndex.from_product([range(100), range(2015, 2021)], names=["id", "year"])
    panel = pd.Series([0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 0, 0] * 50, index)
    assert "['id', 'year']. If one of them tells separate runs apart" in refusal(fit, panel)
    assert fit(panel.groupby(level="id")) == mpr.Source(1 / 4, 1 / 6)


def test_a_date_and_a_time_in_two_levels_are_told_to_be_joined():
    log = S.set_axis(pd.MultiIndex.from_arrays([MINUTES.date, MINUTES.time]))
    assert "a date and a time, join them: x.index = x.index.get_level_values(0)" in refusal(
        fit, log
    )
    date, time = (log.index.get_level_values(i).astype(str) for i in (0, 1))
    assert fit(log.set_axis(date + " " + time)) == fit(S)


def test_runs_at_different_paces_are_not_pooled():
    assert "not evenly spaced" in refusal(fit, [S[:5000], S[5000::5]])


def test_blank_lines_of_a_spreadsheet_are_no_rows():
    text = S[:500].to_csv().replace("\n", "\n,\n", 3) + ",\n"
    assert fit(pd.read_csv(io.StringIO(text), index_col=0)) == fit(S[:500])


@pytest.mark.parametrize(
    ("rows", "cause"), [("", "is empty"), ("2024-05-01,1", "only one reading")]
)
def test_a_file_with_next_to_no_rows_is_told_so(rows, cause):
    log = pd.read_csv(io.StringIO("time,door\n" + rows), index_col=0)
    with pytest.raises(ValueError, match=cause + "$"):
        fit(log.door, slot="1min")
