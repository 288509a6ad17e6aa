"""Swap other data into the one cell of "Your own system", and read what the chapter then says."""

import contextlib
import io
import re
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import mprlib as mpr
from mprbook import plots

TEXT = (Path(__file__).parents[2] / "chapters/your-system.md").read_text("utf-8")
(TYPED,) = re.findall(r"^```python\n(.*?)^```", TEXT, re.M | re.S)
(FROM_FILE,) = re.findall(r"`(records = pandas.*?)`", TEXT)
CYCLE = np.arange(600) // 10 % 2
OTHER = np.arange(600) // 4 % 2


def cells(heading):
    section = re.split(r"\n##+ ", TEXT.partition(f"## {heading}")[2])[0]
    return re.findall(r"^```\{code-cell\}.*?\n(?::tags:.*?\n)?(.*?)^```", section, re.M | re.S)


def run(code="", *, also=(), **values):
    """Run the cells that depend on the data, after `code` and `values` have changed them."""
    data, *policy = cells("Part 1")
    gain_map, verdict = cells("Where a Rayleigh link")
    saving = re.search(r"^def saving.*\n.*", gain_map, re.M)[0]
    rest = [
        *policy,
        *cells("Would a Markov"),
        *cells("How far"),
        *also,
        saving,
        verdict,
        cells("Exercises")[1],
    ]
    names, said = {}, io.StringIO()
    with pytest.MonkeyPatch.context() as patch, contextlib.redirect_stdout(said):
        patch.setattr(plots, "show", lambda ax, caption, **_: print(caption) or plt.close("all"))
        exec(f"{data}\n{code}", names)
        names.update(values)
        for cell in rest:
            exec(cell, names)
    return names, said.getvalue()


def markov_path(flip, seed):
    return np.cumsum(np.random.default_rng(seed).random(20_000) < flip) % 2


def test_seattle_is_better_served_by_its_recorded_curve():
    found, said = run()
    assert "The recorded curve gives the better policy" in said and "half that no model" in said
    assert re.search(
        r"Markov fit had an error of \S+ so its prediction of \S+ was 3\d% too high", said
    )
    assert found["played"]["recorded curve"].value == pytest.approx(found["best"].value, rel=0.01)
    assert "no policy of the paper's beats TDMA" in said and "in a gap" not in said
    assert re.search(r"with budgets of 0.8, MPR would save [\d.]+%", said)


def test_lists_of_a_cycle_turn_the_findings_round():
    records = {"pump": CYCLE.tolist(), "valve": OTHER.tolist()}
    gain_map = cells("Where a Rayleigh link")[:-1]
    _, said = run(records=records, budgets=(0.8, 0.8), table=None, x=0, also=gain_map)
    assert re.search(
        r"Markov fit had an error of \S+ so its prediction of \S+ was \d+% too low", said
    )
    assert "furthest apart at lag 10 for pump (1.00 recorded" in said
    assert re.search(r"the coordinated optimum saves [\d.]+% over TDMA", said)
    assert not re.search("rain|warmth|Seattle|day", said)


def test_markov_data_show_no_winner():
    _, said = run(records={"one": markov_path(0.05, 0), "two": pd.Series(markov_path(0.2, 1))})
    assert "cannot tell the two policies apart" in said
    assert "costs next to nothing" in said


def test_labels_with_gaps():
    light = np.array(["red", "green", "amber"], object)[np.arange(600) // 5 % 3]
    door = np.array(["shut", "open"], object)[CYCLE]
    for record, seed in ((light, 0), (door, 1)):
        record[np.random.default_rng(seed).permutation(600)[:120]] = None
    records = {"light": list(light), "door": pd.Series(door)}
    found, said = run(records=records, states={"light": ["red", "green", "amber"]})
    assert said.count("600 slots, 120 of them unknown") == 2
    assert found["sources"][0].disagreement([0, 5, 15]) == pytest.approx([0, 1, 0])
    # The chain leaves each colour once in five slots.
    assert found["fitted"].sources[0].disagreement(1) == pytest.approx(0.2, abs=0.03)


def test_dated_rows_are_put_in_order_before_they_are_halved():
    dated = pd.DataFrame({"a": CYCLE, "b": OTHER}, pd.date_range("2024-01-01", periods=600))
    found, _ = run(records=dict(dated[::-1].items()))
    assert [list(record.runs[0][300:]) for record in found["late"]] == [
        list(CYCLE[300:]),
        list(OTHER[300:]),
    ]


def test_separate_runs_and_a_source_that_is_not_worth_sending():
    records = {"a": [CYCLE[:250], CYCLE[250:]], "b": [OTHER[:250], OTHER[250:]]}
    _, said = run(records=records, weights=(1, 1e-3))
    assert "600 slots" in said and said.count("b in 0.0% of the slots") == 2


def test_a_record_that_only_starts_to_change_in_its_second_half():
    _, said = run(records={"late": CYCLE * (np.arange(600) > 300), "other": OTHER})
    assert "Half of these records is too little" in said


@pytest.mark.parametrize("door", [[0, 0, 0, 0, 1, 1, 1, 1], [0, 0, 0, 0, 0, 0, 0, 1]])
def test_a_record_without_a_markov_fit_still_gets_its_policy(door):
    _, said = run(records={"door": door, "lamp": [0, 1, 1, 0, 0, 1, 0, 0]})
    assert "Sensor 1 sends door" in said and "no Markov fit: door never leaves state 1" in said
    assert "The policy from the recorded curve had an error" in said


def test_the_two_typed_records():
    found, said = run(TYPED)
    assert "lamp: 16 slots, 1 of them unknown" in said
    assert found["sources"][0].disagreement(1) == pytest.approx(4 / 16)
    assert "nan" not in said and "inf" not in said


def test_two_columns_of_a_file(tmp_path, monkeypatch):
    log = pd.DataFrame({"time": range(600), "door": np.where(CYCLE, "open", "shut"), "lamp": OTHER})
    log.to_csv(tmp_path / "log.csv")
    monkeypatch.chdir(tmp_path)
    found, _ = run(f"import pandas; {FROM_FILE}")
    for source, record in zip(found["sources"], (CYCLE, OTHER), strict=True):
        assert source.rte(0.3) == pytest.approx(mpr.StationarySource.from_record(record).rte(0.3))


def test_a_file_of_changes_is_not_taken_for_readings(tmp_path, monkeypatch):
    log = pd.DataFrame({"door": CYCLE, "lamp": OTHER}).rename_axis("time")
    log[log.diff().ne(0).any(axis=1)].to_csv(tmp_path / "log.csv")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ValueError, match=r"door is not evenly spaced.*hold=True"):
        run(f"import pandas; {FROM_FILE}")


def test_runs_that_are_short_for_their_source_are_drawn_as_far_as_they_show():
    runs = [list(markov_path(0.05, seed)[:2400].reshape(-1, 12)) for seed in (0, 1)]
    gain_map = cells("Where a Rayleigh link")[:-1]
    _, said = run(records={"a": runs[0], "b": runs[1]}, budgets=(0.9, 0.9), also=gain_map)
    assert "This map uses the paper's sources" in said and "cannot judge the small budgets" in said
    assert "Sensor 1 sends a" in said and "The curves are furthest apart" in said


def test_logs_of_changes():
    time = pd.date_range("2024-05-01", periods=600, freq="min")
    states = pd.DataFrame({"door": CYCLE, "lamp": OTHER}, time).replace({0: "off", 1: "on"})
    written = states != states.shift()
    written.iloc[-1] = True
    logs = {name: states[name][written[name]] for name in states}
    found, said = run(records=logs, slot="1min", hold=True)
    assert "600 slots" in said
    assert found["sources"] == [mpr.StationarySource.from_record(states[k], 0.5) for k in states]


DOOR = [0, 1, 1, 0, 0, 1]


@pytest.mark.parametrize(
    ("records", "message"),
    [
        (DOOR, "records is a list, but must give two records their names"),
        ([DOOR, DOOR], "records is a list, but must give two records their names"),
        (pd.Series(DOOR), "records is a Series"),
        ({"door": DOOR}, r"two records, but holds these: \['door'\]"),
        (pd.DataFrame(dict.fromkeys("xyz", DOOR)), r"holds these: \['x', 'y', 'z'\]"),
        ({"door": DOOR, "lamp": DOOR[1:]}, "door and lamp must be equally .* 6 and 5"),
        ({"door": DOOR, "lamp": [0] * 6}, "lamp is always 0"),
        ({"door": ["shut"] * 6, "lamp": DOOR}, "door is always 'shut'"),
        ({"door": DOOR, "lamp": [None] * 6}, "lamp has no known value"),
        ({"door": DOOR, "lamp": "010101"}, "lamp must be a list"),
        ({"door": CYCLE, "heat": np.linspace(0, 1, 600)}, "heat has 600 labels.*threshold it"),
    ],
)
def test_a_fault_names_its_record(records, message):
    with pytest.raises((TypeError, ValueError), match=message):
        run(records=records)


@pytest.mark.parametrize("states", [[0, 1], {"Door": [0, 1]}])
def test_states_without_their_records_name_are_shown_the_form(states):
    with pytest.raises(TypeError, match=r"as in \{'door': \[\.\.\.\]\}"):
        run(records={"door": DOOR, "lamp": DOOR}, states=states)


def test_the_prices_of_the_budgets_are_those_of_a_formula():
    # Only the source of the larger weight is served, and a memoryless one has E(q) = (1 − q) / 2.
    coin = [mpr.Source(0.5, 0.5, weight) for weight in (1, 1e-3)]
    system = mpr.Scenario(coin, mpr.Channel(0.9, 0.6, 0, 0), (0.2, 0.1))
    names = {"mpr": mpr, "system": system, "budgets": (0.2, 0.1)}
    with contextlib.redirect_stdout(io.StringIO()) as said:
        exec(*cells("What is more budget"), names | {"best": mpr.solve_independent(system)})
    # The rate is 0.9 u (1 − v) + 0.6 v (1 − u), at u = 0.2 and v = 0.1.
    expected = [(0.9 * 0.9 - 0.6 * 0.1) / 2, (0.6 * 0.8 - 0.9 * 0.2) / 2]
    found = re.findall(r"falls by ([\d.]+)", said.getvalue())
    assert [*map(float, found)] == pytest.approx(expected, abs=1e-3)


@pytest.mark.slow
def test_the_interval_covers_the_true_optimum_nine_times_in_ten():
    truth = mpr.paper_scenario().replace(sources=[mpr.Source(flip, flip) for flip in (0.05, 0.2)])
    least, covered = mpr.solve_independent(truth).value, []
    for seed in range(0, 80, 2):
        data = [mpr.read_record(markov_path(0.05, seed)[:2000])]
        data.append(mpr.read_record(markov_path(0.2, seed + 1)[:2000]))
        system = truth.replace(sources=list(map(mpr.StationarySource.from_record, data)))
        names = {"mpr": mpr, "np": np, "data": data, "weights": (1, 1), "system": system}
        exec(*cells("How far"), names := names | {"best": mpr.solve_independent(system)})
        covered.append((names["low"] < least < names["high"], names["margin"] / least))
    share, width = np.mean(covered, axis=0)
    assert share >= 0.8 and width < 0.15
