"""A link to a result, an equation or a figure shows it on hover and on focus."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.browser.test_pages import PHONE
from tools import paper
from tools.figures import figure_titles

CONCORDANCE = "chapters/concordance.html"


def settled(page):
    page.evaluate("MathJax.startup.promise")
    return page, page.get_by_role("tooltip")


@pytest.mark.parametrize("from_disk", [False, True])
def test_hovering_shows_a_result_of_another_chapter_typeset(visit, from_disk):
    page, preview = settled(visit("chapters/split.html", from_disk=from_disk))
    assert [url for url in page.requested if "/previews/" in url] == []
    page.locator("article a[href$='error.html#theorem-2']:visible").first.hover()
    expect(preview).to_contain_text("Theorem 2")
    expect(preview).to_be_in_viewport(ratio=0.99)
    assert preview.locator("mjx-container").count() == preview.locator(".math").count() > 3
    assert preview.locator("a, [id], mjx-merror").count() == 0

    # The pointer may rest on it.
    page.clock.install()
    preview.hover()
    page.clock.run_for(2000)
    expect(preview).to_be_visible()
    page.mouse.move(5, 5)
    expect(preview).to_have_count(0)


def test_the_keyboard_shows_an_equation_and_a_figure_and_escape_hides_them(visit):
    page, preview = settled(visit(CONCORDANCE, color_scheme="dark"))
    equation = page.get_by_role("link", name="(26)", exact=True)
    equation.focus()
    expect(preview.locator(".meant")).to_have_text("(26)")
    expect(preview.locator("mjx-container").first).to_be_visible()
    expect(equation).to_have_attribute("aria-describedby", preview.get_attribute("id"))

    page.get_by_role("link", name="Figure 6", exact=True).focus()
    expect(preview).to_contain_text("Figure 6")
    image = preview.locator("img")
    assert image.evaluate("(image) => image.naturalWidth") > 0
    assert image.get_attribute("src").endswith("figure-6.dark.svg")
    expect(preview).to_be_in_viewport(ratio=0.99)
    page.keyboard.press("Escape")
    expect(preview).to_have_count(0)


def test_a_tap_follows_the_link(visit):
    page, _ = settled(visit(CONCORDANCE, **PHONE))
    page.get_by_role("link", name="Theorem 2", exact=True).tap()
    page.wait_for_url("**/error.html#theorem-2")
    assert [url for url in page.requested if "/previews/" in url] == []


def test_every_result_equation_and_figure_has_a_preview(site):
    previews = {}
    for script in site.glob("_static/previews/chapters/*.js"):
        previews |= json.loads(script.read_text("utf-8").partition(" = ")[2].rstrip(";\n"))
    ledger = (site / "chapters/ledger.html").read_text("utf-8")
    results = re.findall(r'id="row-([\w-]+)"', ledger)
    equations = [f"paper-{equation.number}" for equation in paper.equations()]
    assert len(results) > 30
    assert {*results, *equations, "table-i"} <= previews.keys()
    markup = "".join(previews.values())
    assert [name for name in figure_titles() if f"_images/{name}.svg" not in markup] == []
