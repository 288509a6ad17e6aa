"""The explorer's parts keep clear of each other, at any width and wherever the page is scrolled."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.test_explorer import LAPTOP, PAGE, follow
from tests.browser.test_explorer_controls import slider

# The pairs of these elements whose contents overlap.
OVERLAPS = """(all) => {
  const boxOf = (node) => {
    const contents = document.createRange();
    contents.selectNodeContents(node);
    return contents.getBoundingClientRect();
  };
  const cross = (a, b) =>
    Math.min(a.right, b.right) > Math.max(a.left, b.left) &&
    Math.min(a.bottom, b.bottom) > Math.max(a.top, b.top);
  const name = (node) => node.className || node.textContent;
  return all.flatMap((a, i) =>
    all.slice(0, i).filter((b) => cross(boxOf(a), boxOf(b))).map((b) => [name(a), name(b)]));
}"""
PANELS = ("view", "legend", "challenge", "sliders", "verdict", "results", "sweep", "copy")


def test_the_sliders_cover_nothing(visit):
    page = visit(PAGE)
    panels = page.locator(", ".join(f".explorer-{name}" for name in PANELS))
    assert panels.count() == len(PANELS)
    for width in (700, 820, 1024, 1199, 1200, 1600):
        page.set_viewport_size({"width": width, "height": 768})
        for scrolled in (0, 360, 720, 1080, 1440):
            page.evaluate(f"scrollTo(0, {scrolled})")
            assert panels.evaluate_all(OVERLAPS) == [], (width, scrolled)


def test_the_five_errors_fit_a_narrow_phone(visit):
    page = visit(PAGE, viewport={"width": 320, "height": 640})
    for query in ("", "w1=1e-7&w2=1e-7"):
        follow(page, query)
        errors = page.locator(".explorer-errors > div")
        assert errors.count() == 5
        assert errors.evaluate_all(OVERLAPS) == []
        assert page.evaluate("document.documentElement.scrollWidth") <= 320


@pytest.mark.parametrize("scrolled", [0, 760])
def test_a_slider_stays_under_the_pointer_during_a_drag(visit, scrolled):
    page = visit(PAGE, viewport={"width": 1280, "height": 800})
    page.evaluate("MathJax.startup.promise")
    page.evaluate(f"scrollTo(0, {scrolled})")
    box = slider(page, "a").bounding_box()
    page.mouse.move(box["x"] + 0.58 * box["width"], box["y"] + box["height"] / 2)
    page.mouse.down()
    verdicts = set()
    for share in np.r_[0.5:0:6j, 0:1:6j]:
        page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
        verdicts.add(page.locator(".explorer-verdict").get_attribute("data-pays"))
        assert slider(page, "a").bounding_box() == pytest.approx(box, abs=1)
    assert verdicts == {"true", "false"}


def test_the_front_page_has_the_best_errors_beside_the_picture(visit):
    page = visit("index.html", viewport=LAPTOP)
    plane, errors = (page.locator(f".explorer-{name}") for name in ("plane", "errors"))
    expect(errors).to_contain_text("0.1966")
    picture, figures = plane.bounding_box(), errors.bounding_box()
    assert figures["x"] >= picture["x"] + picture["width"]
    assert 0 <= figures["y"] - picture["y"] < picture["height"] / 2
