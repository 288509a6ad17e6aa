"""The tour finds the true optima from its own formulas, also after a reader has changed them."""

import numpy as np
import pytest

import mprlib as mpr
from tests.book import cells

pytestmark = pytest.mark.slow

IN_VIEW = cells.sources("chapters/tour", in_view=True)
NUMBERS, OPTIMA = (
    next(k for k, source in enumerate(IN_VIEW) if source.startswith(start))
    for start in ("sources = ", "def best_policies")
)
GIVEN = IN_VIEW[NUMBERS].partition("\n\n")[0]
UPDATE = "chance = moved, q"


def derived(update=UPDATE):
    names = {}
    exec("\n".join(IN_VIEW[:NUMBERS]).replace(UPDATE, update), names)
    return names


def searched(formulas, scenario):
    """Run the cells from the numbers to the optima, with the scenario's numbers."""
    link = scenario.channel
    sources = [f"{{alpha: {x.alpha}, beta: {x.beta}, w: {x.weight}}}" for x in scenario.sources]
    given = f"""sources = [{", ".join(sources)}]
channel = {{s1: {link.s1}, s2: {link.s2}, a: {link.a}, b: {link.b}, c: {link.c}}}
budgets = {tuple(map(float, scenario.budgets))}"""
    names = dict(formulas)
    exec("\n".join(IN_VIEW[NUMBERS : OPTIMA + 1]).replace(GIVEN, given), names)
    return names


def scenarios(count):
    """Yield systems on a coarse grid, where ties, zeros and ones are common."""
    rng = np.random.default_rng(36)
    for _ in range(count):
        sources = [mpr.Source(*rng.choice([0.01, 0.2, 0.5, 1], 3)) for _ in range(2)]
        s1, s2 = rng.choice([0.3, 0.9, 1], 2)
        a, b = np.array([s1, s2]) * rng.choice([0, 0.6, 1], 2)
        c = rng.choice([max(a, b), min(1, a + b)])
        budgets = tuple(rng.choice([0, 0.2, 0.5, 0.8, 1], 2))
        yield mpr.Scenario(sources, mpr.Channel(s1, s2, a, b, c), budgets)


def optima(scenario):
    return {name: result.value for name, result in mpr.compare(scenario).items()}


def test_the_tour_finds_the_papers_optima_before_it_opens_the_library():
    before = "\n".join(IN_VIEW[: OPTIMA + 1])
    assert "mpr" not in before
    exec(before, names := {})
    known = [0.2103404884, 0.1966095658, 0.1891315108, 0.1793205417]
    assert list(names["errors"].values()) == pytest.approx(known, abs=1e-10)


def test_other_numbers_give_the_librarys_optima():
    formulas = derived()
    for scenario in scenarios(15):
        found = searched(formulas, scenario)
        assert found["broken"] == []
        assert found["errors"] == pytest.approx(optima(scenario), abs=1e-10), scenario


@pytest.mark.parametrize(
    ("update", "error", "tolerance"),
    [
        ("state, q", lambda K, lam, q: K / (1 - lam * (1 - q)), 1e-9),
        ("moved, 0.9 * q", lambda K, lam, q: K * (1 - 0.9 * q) / (1 - lam * (1 - 0.9 * q)), 1e-9),
        ("moved, q if moved != state else 0", lambda K, lam, q: (1 - q) / (2 - q), 1e-9),
        ("moved, q**2", lambda K, lam, q: K * (1 - q**2) / (1 - lam * (1 - q**2)), 1e-5),
    ],
)
def test_another_update_gives_the_optima_of_its_own_error(update, error, tolerance):
    def curve(source):
        K = 2 * source.alpha * source.beta / (source.alpha + source.beta)
        return mpr.CostCurve(lambda q: error(K, source.correlation, q), weight=source.weight)

    slow = (mpr.Source(0.1, 0.05, 0.4), mpr.Source(0.2, 0.1, 0.6))
    scenario = mpr.paper_scenario().replace(sources=slow, budgets=(0.8, 0.6))
    found = searched(derived(f"chance = {update}"), scenario)
    expected = optima(scenario.replace(sources=tuple(map(curve, slow))))
    assert found["broken"] == []
    assert found["errors"] == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize(
    ("old", "new", "broken"),
    [
        ("alpha: 0.52", "alpha: 1.2", "T holds probabilities"),
        (UPDATE, "chance = 1 - moved, q", "never rises"),
        ("s1: 0.92", "s1: 1.1", "each outcome of the channel"),
        ("s1: 0.92", "s1: 0.4", "an overlap never helps"),
        ("(0.65, 0.65)", "(1.2, 0.65)", "the budgets"),
    ],
)
def test_the_reader_is_told_which_assumption_is_broken(old, new, broken, capsys):
    exec("\n".join(IN_VIEW[: OPTIMA + 1]).replace(old, new), {})
    printed = capsys.readouterr().out
    (told,) = [line for line in printed.splitlines() if line.endswith("Here that is false.")]
    assert broken in told
    assert printed.count("which may be wrong") == 4
