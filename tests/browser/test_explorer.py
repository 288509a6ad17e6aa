from urllib.parse import parse_qsl, urlencode, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

import mprlib as mpr
from _ext.explorer.formulas import NAMES
from benchmarks.scenarios import random_rows, scenario_of

PAGE = "chapters/explorer.html"
TABLE = dict(zip(NAMES, mpr.paper_scenario()._parameters, strict=True))


def shown_errors(page):
    return [
        text.rstrip("*")
        for text in page.locator(".explorer tbody td:first-of-type").all_inner_texts()
    ]


def errors_of(scenario):
    return [f"{result.value:.4f}" for result in mpr.compare(scenario).values()]


def scenario_in(address):
    values = dict(parse_qsl(urlsplit(address).query))
    return scenario_of([float(values[name]) for name in NAMES])


def test_the_numbers_match_mprlib(visit):
    rows = random_rows(600, seed=9, slowest=0.01)
    # Rounding to halves gives ties, dead links, zero budgets, and λ = 0 and −1.
    rows[300:] = np.round(rows[300:] * 2) / 2
    rows[300:, :6] = np.maximum(rows[300:, :6], 0.5)
    rows[:, 10] = np.minimum(rows[:, 10], rows[:, 8] + rows[:, 9])
    scenarios = [dict(zip(NAMES, row, strict=True)) for row in rows.tolist()]
    found = visit(PAGE).evaluate("(all) => all.map(mprExplorer.solve)", scenarios)

    sweep = scenario_of(rows.T)
    assert [each["regime"] for each in found] == mpr.envelope(sweep).regime.tolist()
    for name, expected in mpr.compare(sweep).items():
        values, rates, joints = (
            np.array([each["results"][name][key] for each in found])
            for key in ("value", "rates", "joint")
        )
        played = mpr.evaluate(sweep, mpr.Policy(joints.reshape(-1, 3, 3)))
        assert values == pytest.approx(expected.value, rel=1e-9, abs=1e-15)
        assert rates[:300] == pytest.approx(expected.rates[:300], abs=1e-9)  # ties may differ
        assert played.value == pytest.approx(values, rel=1e-9, abs=1e-15)
        assert played.feasible.all()


def test_the_keyboard_cannot_reach_an_impossible_channel(visit):
    page, rng = visit(PAGE), np.random.default_rng(0)
    for _ in range(60):
        slider = page.locator(f"input[name={rng.choice(['s1', 's2', 'a', 'b', 'c'])}]")
        slider.press(rng.choice(["Home", "End", "PageUp", "PageDown", "ArrowLeft"]))
        if "?" in (address := page.evaluate("location.href")):
            assert shown_errors(page) == errors_of(scenario_in(address))
    assert scenario_in(address) != mpr.paper_scenario()


@pytest.mark.parametrize("from_disk", [False, True])
def test_a_link_carries_the_state_from_the_small_form_to_the_full_one(visit, from_disk):
    page = visit("index.html", from_disk=from_disk)
    before = page.locator(".explorer-plane").inner_html()
    page.locator("input[name=budget1]").fill("0.3")
    assert page.locator(".explorer-plane").inner_html() != before
    page.get_by_role("link", name="Open the full explorer").click()
    expect(page.locator("input[name=alpha1]")).to_be_visible()
    assert shown_errors(page) == errors_of(mpr.paper_scenario().replace(budgets=(0.3, 0.65)))
    expect(page.locator(".explorer-message")).to_be_hidden()


def test_the_presets_work_on_a_phone(visit):
    page = visit(PAGE, viewport={"width": 390, "height": 800}, has_touch=True)
    overlaps = {
        "Collision": (0, 0),
        "Capture": (0.58, 0),
        "Figure 5": (0.12, 0.1),
        "Table I": (0.58, 0.5),
    }
    for name, overlap in overlaps.items():
        page.get_by_role("button", name=name).tap()
        scenario = scenario_in(page.evaluate("location.href"))
        assert (scenario.channel.a, scenario.channel.b) == overlap
        assert shown_errors(page) == errors_of(scenario)
    row = page.get_by_role("row", name="independent").locator("td").all_inner_texts()
    assert row[1:3] == ["X₂\xa065%", "X₁\xa065%"]
    page.locator("input[name=budget2]").tap(position={"x": 10, "y": 10})
    assert scenario_in(page.evaluate("location.href")).budgets[1] < 0.1


@pytest.mark.parametrize(
    "query",
    [
        urlencode(TABLE)[:40],
        urlencode(TABLE | {"alpha1": 0}),
        urlencode(TABLE | {"a": 0.12, "b": 0.1}),
        urlencode(TABLE | {"c": ""}),
        urlencode(TABLE | {"s1": "<b id=injected>1</b>"}),
        urlencode(TABLE) + "&a=0.5",
        "%E0%A4%A",
    ],
)
def test_a_damaged_address_falls_back_with_a_message(visit, query):
    page = visit(f"{PAGE}?{query}")
    expect(page.locator(".explorer-message")).to_contain_text("This link is damaged")
    assert page.locator("#injected").count() == 0
    assert shown_errors(page) == errors_of(mpr.paper_scenario())


def test_the_copied_python_runs(visit, capsys):
    address = f"{PAGE}?{urlencode(TABLE | {'beta2': 0.9})}"
    page = visit(address, permissions=["clipboard-read", "clipboard-write"])
    page.get_by_role("button", name="Copy Python").press("Enter")
    expect(page.locator(".explorer-copy [role=status]")).to_contain_text("Copied")
    namespace = {}
    exec(page.evaluate("navigator.clipboard.readText()"), namespace)
    assert namespace["scenario"] == scenario_in(address)
    assert capsys.readouterr().out.count("\n") == 4


@pytest.mark.parametrize("address", ["index.html", PAGE])
def test_a_figure_stands_in_without_javascript(visit, address):
    figure = visit(address, java_script_enabled=False).locator(".explorer img")
    assert figure.bounding_box()["height"] > 300


def test_the_explorer_is_small(site):
    assert sum(file.stat().st_size for file in site.glob("_static/explorer.*")) < 100_000
