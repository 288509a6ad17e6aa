import html
import json
import re
from urllib.parse import parse_qsl, urlencode, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

import mprlib as mpr
from _ext.explorer.formulas import NAMES
from benchmarks.scenarios import random_rows, scenario_of

PAGE = "chapters/explorer.html"
TABLE = mpr.paper_scenario()._parameters._asdict()
LAPTOP = {"width": 1366, "height": 800}
PHONE = {"width": 390, "height": 800}


def table_with(**changes):
    return scenario_of(list((TABLE | changes).values()))


def scenario_in(address):
    return table_with(**{name: float(text) for name, text in parse_qsl(urlsplit(address).query)})


def current(page):
    return scenario_in(page.evaluate("location.href"))


def assert_shows(page, scenario):
    errors = ".explorer-results :is(td:first-of-type, .explorer-errors b)"
    cells = page.locator(errors).all_inner_texts()[:4]
    expected = [float(f"{result.value:.4g}") for result in mpr.compare(scenario).values()]
    assert [float(text.rstrip("*")) for text in cells] == expected


def type_in(page, name, text):
    box = page.locator(f"input[name={name}-typed]")
    box.fill(str(text))
    box.press("Enter")
    return box


def solved(page, rows):
    scenarios = [dict(zip(NAMES, row, strict=True)) for row in rows.tolist()]
    # One string crosses from the browser far faster than many objects.
    script = "(all) => JSON.stringify(JSON.parse(all).map(mprExplorer.solve))"
    return json.loads(page.evaluate(script, json.dumps(scenarios)))


def test_the_numbers_match_mprlib_over_its_whole_range(visit):
    rng = np.random.default_rng(1)
    rows = random_rows(1200, seed=9, slowest=1e-12)
    rows[300:600, [2, 5]] = 10 ** rng.uniform(-9, 9, (300, 2))
    rows[450:600, 11:] *= 10 ** rng.uniform(-9, 0, (150, 2))
    rows[600:900, :6] = 10 ** rng.uniform(-250, 0, (300, 6))
    # Rounding to halves gives ties, dead links, zero budgets, and λ = 0 and −1.
    rows[900:] = np.round(rows[900:] * 2) / 2
    rows[900:, :6] = np.maximum(rows[900:, :6], 0.5)
    rows[:, 10] = np.minimum(rows[:, 10], rows[:, 8] + rows[:, 9])
    found = solved(visit(PAGE), rows)

    sweep = scenario_of(rows.T)
    assert [each["regime"] for each in found] == mpr.envelope(sweep).regime.tolist()
    for name, expected in mpr.compare(sweep).items():
        values, rates, joints = (
            np.array([each["results"][name][key] for each in found])
            for key in ("value", "rates", "joint")
        )
        played = mpr.evaluate(sweep, mpr.Policy(joints.reshape(-1, 3, 3)))
        assert values == pytest.approx(expected.value, rel=1e-9, abs=0)
        assert rates == pytest.approx(expected.rates, abs=1e-9)
        assert played.value == pytest.approx(values, rel=1e-9, abs=0)
        assert played.feasible.all()


def test_the_verdict_agrees_with_the_optima(visit):
    rows = random_rows(3000, seed=2, slowest=0.01)
    verdicts = [each["verdict"] for each in solved(visit(PAGE), rows)]
    found = mpr.compare(scenario_of(rows.T))
    gains = found["coordinated"].value < found["TDMA"].value * (1 - 1e-12)
    assert [verdict["pays"] for verdict in verdicts] == gains.tolist()
    reasons = {re.sub(r"\(.*?\)|\d", "", verdict["because"]) for verdict in verdicts}
    assert len(reasons) == 7  # three from Proposition C's "only if", its "if", and three starved


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("", "MPR pays. An overlap delivers more .* 5.2% less error than TDMA"),
        ("budget1=0.8&budget2=0.2", "does not pay. The sensors can spend their budgets"),
        ("a=0.1&b=0.82&c=0.9", "does not pay. An overlap delivers no more"),
        ("w1=1.2", "MPR pays. TDMA serves only source 1, and an overlap gives source 2 more"),
        ("w1=2", "does not pay. TDMA serves only source 1"),
        ("w2=50&c=1", "MPR pays. TDMA serves only source 2, and two packets"),
    ],
)
def test_the_verdict_says_why(visit, query, words):
    expect(visit(f"{PAGE}?{query}").locator(".explorer-verdict")).to_contain_text(re.compile(words))


@pytest.mark.exhaustive
def test_a_channel_from_snrs_matches_mprlib(visit):
    page, rng = visit(PAGE), np.random.default_rng(3)
    levels = np.vstack([rng.uniform(-20, 30, (150, 3)), rng.uniform(-300, 300, (50, 3))])
    found = page.evaluate("(all) => all.map((x) => mprExplorer.rayleigh(...x))", levels.tolist())
    one, two, threshold = levels.T
    expected = mpr.Channel.rayleigh_db(snr1_db=one, snr2_db=two, threshold_db=threshold)
    for name, values in expected._fields().items():
        assert [each[name] for each in found] == pytest.approx(values, rel=1e-9, abs=1e-300)

    page.get_by_role("button", name="From SNRs").click()
    page.get_by_label("SNR 2").fill("loud")
    page.get_by_label("SNR 2").press("Enter")
    expect(page.locator(".explorer-rayleigh")).to_contain_text("SNR 2 must be a number")
    page.get_by_label("SNR 2").fill("−2")
    page.get_by_role("button", name="Use this channel").click()
    channel = mpr.Channel.rayleigh_db(snr1_db=10, snr2_db=-2, threshold_db=-3)
    assert current(page).channel._fields() == pytest.approx(channel._fields())


def test_values_can_be_typed(visit):
    page = visit(PAGE)
    for name, text in {"alpha1": "2e-7", "beta1": "0.015", "w2": "1e20", "a": "0,555"}.items():
        type_in(page, name, text)
    scenario = table_with(alpha1=2e-7, beta1=0.015, w2=1e20, a=0.555)
    assert current(page) == scenario
    page.reload()
    assert_shows(page, scenario)
    expect(page.locator("input[name=beta1-typed]")).to_have_value("0.015")

    refused = [("alpha1", 0), ("w1", "1,000"), ("w1", "1e999"), ("b", ""), ("c", 0.1), ("s1", -1)]
    for name, text in refused:
        expect(type_in(page, name, text)).to_have_attribute("aria-invalid", "true")
        assert current(page) == scenario
    expect(page.locator(".explorer-sliders")).to_contain_text("c must be from 0.555 to 1")
    type_in(page, "w1", "1,5")
    expect(page.locator(".explorer-sliders")).to_contain_text("a decimal point and no comma")


def test_a_refused_value_stays_marked_until_it_is_allowed_or_replaced(visit):
    page = visit(PAGE)
    alpha, c = type_in(page, "alpha1", 0), type_in(page, "c", 0.2)
    type_in(page, "beta1", 0.3)
    page.get_by_role("button", name="Zoom in").click()
    marked = page.locator(".explorer [aria-invalid=true]")
    assert (alpha.input_value(), c.input_value(), marked.count()) == ("0", "0.2", 2)
    expect(page.locator(".explorer-sliders")).to_contain_text("The results are still for 0.52.")
    assert_shows(page, table_with(beta1=0.3))

    type_in(page, "a", 0.15)
    type_in(page, "b", 0.1)
    assert current(page) == table_with(beta1=0.3, a=0.15, b=0.1, c=0.2)
    page.get_by_role("button", name="Collision").click()
    assert (alpha.input_value(), marked.count()) == ("0", 1)
    page.locator("input[name=alpha1]").fill("-1")
    assert (alpha.input_value(), marked.count()) == ("0.1", 0)

    type_in(page, "w1", "heavy")
    type_in(page, "u1", 0.9)
    page.get_by_role("button", name="Reset all").click()
    assert marked.count() == 0


def test_a_bound_may_be_typed_as_its_box_shows_it(visit):
    page = visit(f"{PAGE}?a=0.7601704&budget1=0.3999999996")
    assert page.locator("input[name=a-typed]").input_value() == "0.76017"
    type_in(page, "c", 0.7)
    expect(page.locator(".explorer-sliders")).to_contain_text("c must be from 0.76017 to 1.")
    type_in(page, "c", 0.76017)
    assert current(page).channel.c == 0.7601704
    type_in(page, "u1", 0.4)
    assert "u1=0.3999999996&" in page.evaluate("location.href")


@pytest.mark.exhaustive
def test_the_slider_of_a_source_is_logarithmic(visit):
    page = visit(PAGE)
    page.locator("input[name=alpha2]").fill("-3")
    assert current(page) == table_with(alpha2=0.001)


@pytest.mark.exhaustive
def test_the_keyboard_cannot_reach_an_impossible_channel(visit):
    page, rng = visit(PAGE), np.random.default_rng(0)
    for _ in range(40):
        slider = page.locator(f"input[name={rng.choice(['s1', 's2', 'a', 'b', 'c'])}]")
        slider.press(rng.choice(["Home", "End", "PageUp", "PageDown", "ArrowLeft"]))
        assert_shows(page, current(page))
    assert current(page) != mpr.paper_scenario()


@pytest.mark.exhaustive
def test_moving_a_slider_back_restores_what_it_carried(visit):
    page = visit(PAGE)
    for name, away, carried in [("s1", 0.1, {"a": 0.1, "c": 0.6}), ("b", 1, {"s2": 1, "c": 1})]:
        page.locator(f"input[name={name}]").fill(str(away))
        assert current(page) == table_with(**{name: away}, **carried)
        expect(page.locator(".explorer-moved")).to_contain_text("To keep the channel possible")
        page.locator(f"input[name={name}]").fill(str(TABLE[name]))
        assert current(page) == mpr.paper_scenario()


@pytest.mark.exhaustive
def test_a_preset_changes_only_the_channel_and_back_undoes_it(visit):
    page = visit(f"{PAGE}?alpha1=0.001&budget2=0.3")
    page.get_by_role("button", name="Collision").click()
    assert current(page) == table_with(alpha1=0.001, budget2=0.3, a=0, b=0, c=0)
    page.get_by_role("button", name="Reset all").click()
    assert_shows(page, mpr.paper_scenario())
    page.go_back()
    page.go_back()
    expect(page.locator("input[name=a-typed]")).to_have_value("0.58")
    assert_shows(page, table_with(alpha1=0.001, budget2=0.3))


@pytest.mark.exhaustive
@pytest.mark.parametrize("from_disk", [False, True])
def test_a_link_carries_the_state_from_the_small_form_to_the_full_one(visit, from_disk):
    page = visit("index.html", from_disk=from_disk)
    before = page.locator(".explorer-plane").inner_html()
    page.locator("input[name=budget1]").fill("0.3")
    assert page.locator(".explorer-plane").inner_html() != before
    page.get_by_role("link", name="Open the full explorer").click()
    expect(page.locator("input[name=alpha1]")).to_be_visible()
    assert_shows(page, table_with(budget1=0.3))
    expect(page.locator(".explorer-message")).to_be_hidden()


@pytest.mark.exhaustive
def test_the_presets_work_on_a_phone(visit):
    page = visit(PAGE, viewport=PHONE, has_touch=True)
    overlaps = {
        "Collision": (0, 0),
        "Capture": (0.58, 0),
        "Figure 5": (0.12, 0.1),
        "Table I": (0.58, 0.5),
    }
    for name, overlap in overlaps.items():
        page.get_by_role("button", name=name).tap()
        scenario = current(page)
        assert (scenario.channel.a, scenario.channel.b) == overlap
        assert_shows(page, scenario)
    row = page.get_by_role("row", name="independent").locator("td").all_inner_texts()
    assert row[1:3] == ["X₂\xa065%", "X₁\xa065%"]
    page.locator("input[name=budget2]").tap(position={"x": 10, "y": 10})
    assert current(page).budgets[1] < 0.1


def follow(page, query):
    """Go to another query without loading the page again."""
    script = "(q) => { history.pushState(null, '', q); dispatchEvent(new Event('popstate')); }"
    page.evaluate(script, f"?{query}")
    return page.locator(".explorer-message").text_content()


def test_links_of_the_release_open_whole(visit):
    page = visit(PAGE)
    for query in [
        "alpha1=0.01&beta1=1&w1=0.01&alpha2=0.45&beta2=0.22&w2=1"
        "&s1=0.7&s2=0.1&a=0.7&b=0.1&c=0.8&budget1=0&budget2=1",
        "alpha1=0.52&beta1=0.18&w1=0.5&alpha2=0.45&beta2=0.22&w2=0.5"
        "&s1=0.92&s2=.82&a=0.58&b=1e-7&c=0.58&budget1=0.65&budget2=0.3",
    ]:
        assert follow(page, f"{query}&highlight=rate&ref=slides") == ""
        assert_shows(page, scenario_in(f"?{query}"))


@pytest.mark.exhaustive
def test_a_partial_link_takes_the_rest_from_table_i(visit):
    page = visit(PAGE)
    for query, moved in {
        "a=0.12&b=0.1&c=0.21&budget1=0.9": {},
        "a=0.12&b=0.1": {"c": 0.22},
        "s1=0.2": {"a": 0.2, "c": 0.7},
        "b=0.9": {"s2": 0.9, "c": 0.9},
        "c=0.3": {"a": 0.3, "b": 0.3},
        "c=1&s1=0.1": {"a": 0.1, "b": 0.9, "s2": 0.9},
    }.items():
        assert ("Table I does not fit" in follow(page, query)) == bool(moved)
        assert_shows(page, scenario_in(f"?{query}&{urlencode(moved)}"))


def test_the_books_links_to_the_explorer_are_sound(visit, site):
    page = visit(PAGE)
    markup = "".join(file.read_text("utf-8") for file in site.glob("chapters/*.html"))
    queries = set(re.findall(r'explorer\.html\?([^"<#]+)', html.unescape(markup)))
    assert queries
    assert {query: notice for query in queries if (notice := follow(page, query))} == {}


@pytest.mark.exhaustive
def test_a_damaged_address_falls_back_with_a_message(visit):
    page = visit(f"{PAGE}?alpha1=0")
    expect(page.locator(".explorer-message")).to_contain_text("alpha1 is not a number above 0")
    for query in [
        urlencode(TABLE | {"a": 0.12, "b": 0.1}),
        urlencode(TABLE | {"c": ""}),
        urlencode(TABLE | {"s1": "<b id=typed>1</b>"}),
        urlencode(TABLE) + "&a=0.5",
        "a=0.9&s1=0.5",
        "c=0.9&s1=0.3&s2=0.3",
    ]:
        assert "This link is damaged" in follow(page, query)
        assert page.locator("#typed").count() == 0
        assert_shows(page, mpr.paper_scenario())


def test_foreign_names_are_ignored_and_reset_mends_a_damaged_address(visit):
    page = visit("index.html?ref=newsletter")
    expect(page.locator(".explorer.live .explorer-message")).to_be_empty()
    for query in ["constructor=1", "%E0%A4%A", "budget1=0.3&utm_source=x&mc_cid=1"]:
        assert follow(page, query) == ""
    assert_shows(page, table_with(budget1=0.3))

    page = visit(f"{PAGE}?alpha1=0")
    page.get_by_role("button", name="Reset all").click()
    page.reload()
    expect(page.locator(".explorer.live .explorer-message")).to_be_empty()
    assert current(page) == mpr.paper_scenario()


@pytest.mark.exhaustive
def test_the_copied_link_and_python_hold_the_scenario(visit, capsys):
    page = visit(f"{PAGE}?beta2=1e-9&w1=1e20", permissions=["clipboard-read", "clipboard-write"])

    def copied(name):
        page.get_by_role("button", name=name).press("Enter")
        expect(page.locator(".explorer-copy [role=status]")).to_contain_text("Copied")
        return page.evaluate("navigator.clipboard.readText()")

    namespace = {}
    exec(copied("Copy Python"), namespace)
    assert namespace["scenario"] == table_with(beta2=1e-9, w1=1e20)
    assert capsys.readouterr().out.count("\n") == 4
    type_in(page, "w1", 3)
    link = copied("Copy link")
    assert link.startswith(page.url.partition("?")[0])
    assert scenario_in(link) == table_with(beta2=1e-9, w1=3)


@pytest.mark.exhaustive
def test_the_plots_fit_a_laptop_and_zoom_to_any_scenario(visit):
    page = visit(PAGE, viewport=LAPTOP)
    for query in [
        "",
        "budget1=0.1&budget2=0.1",
        "budget1=1e-9&budget2=0&alpha1=1e-12&alpha2=1e-200",
        "s1=1&s2=1&a=1&b=1&c=1&budget1=1&budget2=1&alpha1=1e-4&alpha2=1e-4",
        "w1=1e300&alpha1=1&beta1=1",
    ]:
        follow(page, query)
        assert not re.search("NaN|Infinity|undefined", page.locator(".explorer").inner_html())
        assert page.locator(".region.coordinated").bounding_box()["width"] > 170
        assert page.locator(".explorer-budgets .curve").count() == 4
        for name in ("sliders", "plane", "challenge", "results"):
            box = page.locator(f".explorer-{name}").bounding_box()
            assert box["y"] + box["height"] <= LAPTOP["height"], (query, name)
    page.locator(".explorer-budgets").scroll_into_view_if_needed()
    expect(page.locator("input[name=budget1]")).to_be_in_viewport()
    follow(page, "s1=0&s2=0&budget1=0&budget2=0")
    assert "NaN" not in page.locator(".explorer").inner_html()


READ_CURVE = """(svg, name) => {
  const read = (tick) => [tick.getAttribute("y") - 4, Number(tick.textContent)];
  const ticks = [...svg.querySelectorAll(".tick.end")].map(read);
  return [ticks, svg.querySelector(`.curve.${name}`).getAttribute("d")];
}"""


def test_the_curves_against_the_budget_match_mprlib(visit):
    plot = visit(f"{PAGE}?budget1=0.4&budget2=0.8").locator(".explorer-budgets")
    expect(plot).to_contain_text("budget Γ₂, with Γ₁ = 0.5 Γ₂")
    for name in ("uniform", "independent", "TDMA", "coordinated"):
        ticks, outline = plot.evaluate(READ_CURVE, name)
        x, y = np.array(re.findall(r"[\d.]+", outline), float).reshape(-1, 2).T
        budget = (x - x[0]) / (x[-1] - x[0])
        drawn = np.interp(y, *np.array(ticks[::-1]).T)
        sweep = table_with(budget1=budget / 2, budget2=budget)
        assert drawn == pytest.approx(mpr.compare(sweep)[name].value, abs=5e-4)


@pytest.mark.exhaustive
@pytest.mark.parametrize("address", ["index.html", PAGE])
def test_a_figure_stands_in_without_javascript(visit, address):
    figure = visit(address, java_script_enabled=False).locator(".explorer img")
    assert figure.bounding_box()["height"] > 300


def test_the_explorer_is_small(site):
    assert (site / "_static/explorer.js").stat().st_size < 100_000
