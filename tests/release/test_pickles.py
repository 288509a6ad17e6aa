"""What each released format version pickled opens whole, and still computes.

The files in pickles/ were written by specimens.py, under each release's own mprlib.
"""

import pickle
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

import mprlib as mpr
from mprlib import beyond
from tests.commands import python
from tests.release import specimens
from tests.release.specimens import COLOURS, DOOR, FAN, LIGHT, MATRIX, RATES, facts

FOLDER = Path(__file__).with_name("pickles")
SAVED = {
    version: pickle.loads((FOLDER / f"version-{version}.pickle").read_bytes())
    for version in (1, 2, 3, 4)
}
SPECIMENS = [(version, name) for version in SAVED for name in SAVED[version] if name != "recording"]


def opened(version, name):
    return pickle.loads(SAVED[version][name][0])


def follow(value, path):
    for step in path:
        if step == "rte":
            return value.rte(RATES)
        value = value[step] if isinstance(step, int) else getattr(value, step)
    return value


def assert_shows(value, shown):
    assert shown
    for path, stored in shown.items():
        found = np.asarray(follow(value, path))
        if np.asarray(stored).dtype.kind == "f":
            np.testing.assert_allclose(found, stored, rtol=1e-9, err_msg=str(path))
        else:
            assert found.tolist() == stored, path


@pytest.mark.parametrize(("version", "name"), SPECIMENS)
def test_a_pickle_shows_all_that_it_showed(version, name):
    old, shown = opened(version, name), SAVED[version][name][1]
    assert_shows(old, shown)
    assert_shows(pickle.loads(pickle.dumps(old)), shown)


@pytest.mark.parametrize(("version", "name"), SPECIMENS)
def test_a_pickle_prints_and_has_every_attribute_of_today(version, name):
    old = opened(version, name)
    assert repr(old) and old._repr_html_()
    assert len(dict(facts(old))) >= len(SAVED[version][name][1])


@pytest.mark.parametrize("version", SAVED)
def test_a_record_keeps_its_states_and_its_gap(version):
    record = opened(version, "recording")
    assert record.runs[0].tolist() == [-1 if state is None else state for state in DOOR]
    assert list(record.states) == [0, 1]


@pytest.mark.parametrize("version", SAVED)
def test_the_papers_objects_still_compute(version):
    again = mpr.evaluate(opened(version, "scenario"), opened(version, "result").policy)
    assert again.value == pytest.approx(opened(version, "result").value)
    assert opened(version, "channel").replace(a=0.2).c == pytest.approx(1 - 0.8 * 0.6)
    low, high = opened(version, "run").interval(0.9999)
    assert low < again.value < high


@pytest.mark.parametrize("version", [2, 3, 4])
def test_stationary_sources_still_compute(version):
    today = {
        "source from a record": mpr.StationarySource.from_record(LIGHT, states=COLOURS),
        "source from a matrix": mpr.StationarySource.from_matrix(MATRIX),
    }
    for name, new in today.items():
        old = opened(version, name).replace(weight=3)
        assert old.rte([0, 0.01, 0.5]) == pytest.approx(new.rte([0, 0.01, 0.5]))
        assert old.disagreement([1, 7]) == pytest.approx(new.disagreement([1, 7]))
    stored = opened(version, "measured result")
    assert mpr.solve_independent(stored.scenario).value == pytest.approx(stored.value)


@pytest.mark.parametrize("version", [2, 3, 4])
def test_a_stored_source_of_three_states_is_replayed_once_they_are_declared(version):
    stored = opened(version, "measured result")
    given = (stored.scenario, stored.policy, (LIGHT, FAN))
    with pytest.raises(ValueError, match="must be declared"):
        mpr.replay(*given)
    played = mpr.replay(*given, seed=1, states=(sorted(COLOURS), None), first_estimate=(0, 0))
    assert played.value == pytest.approx(opened(version, "measured run").value, rel=0.05)


def test_the_next_specimens_can_be_written_and_opened():
    for each in specimens.objects().values():
        assert_shows(pickle.loads(pickle.dumps(each)), dict(facts(each)))


def test_costs_and_networks_still_compute():
    stored = opened(4, "result with costs")
    assert mpr.solve_coordinated(stored.scenario).value == pytest.approx(stored.value)
    network = opened(4, "network")
    for name in ("network result", "scheduled network result"):
        stored = opened(4, name)
        assert network.rates(stored.policy) == pytest.approx(stored.rates)
    assert beyond.solve_network(network, "coordinated").value == pytest.approx(stored.value)


OPEN_EACH_ALONE = """
import pickle, sys
from pathlib import Path
for content, _ in pickle.loads(Path(sys.argv[1]).read_bytes()).values():
    for name in [name for name in sys.modules if name.startswith("mprlib")]:
        del sys.modules[name]
    pickle.loads(content)
"""


@pytest.mark.slow
@pytest.mark.parametrize("version", [1, 2])
def test_a_pickle_opens_before_mprlib_is_imported(version):
    file = FOLDER / f"version-{version}.pickle"
    status, output = python(FOLDER.parents[2], "-c", OPEN_EACH_ALONE, file)
    assert status == 0, output


@pytest.mark.parametrize("name", ["proof", "plots", "book", "solvers"])
def test_a_former_module_that_no_pickle_names_is_gone(name):
    assert f"mprlib.{name}" not in sys.modules and find_spec(f"mprlib.{name}") is None
