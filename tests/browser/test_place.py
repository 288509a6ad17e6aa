"""Back, reload and a late figure leave the reader where they were."""

import pytest
from playwright.sync_api import expect

THEOREM = "chapters/error.html#theorem-1"
HEIGHT = 300  # in the window, of the heading at which the reader stops
BELOW_HEADER = 64
FRAME = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"


def settle(page):
    page.wait_for_load_state()
    for script in ("MathJax.startup.promise", "document.fonts.ready.then(() => null)", FRAME):
        page.evaluate(script)


def height_of(landmark):
    return pytest.approx(landmark.bounding_box()["y"], abs=2)


def scroll_on(page):
    """Turn the wheel until a heading far below is in view, and return that heading."""
    landmark = page.get_by_role("heading", name="What to remember")
    page.mouse.move(600, 300)
    page.mouse.wheel(0, landmark.bounding_box()["y"] - HEIGHT)
    near = f"(heading) => Math.abs(heading.getBoundingClientRect().top - {HEIGHT}) < 2"
    page.wait_for_function(near, arg=landmark.element_handle())
    return landmark


@pytest.mark.parametrize("from_disk", [True, pytest.param(False, marks=pytest.mark.exhaustive)])
def test_back_and_reload_keep_the_place_and_the_open_folds(visit, from_disk):
    page = visit(THEOREM, from_disk=from_disk)
    settle(page)
    expect(page.locator("#theorem-1")).to_be_in_viewport()
    check = page.locator("details.check").first
    check.locator("> summary").click()
    landmark = scroll_on(page)

    page.locator(".bd-toc-nav a").nth(1).click()
    expect(landmark).not_to_be_in_viewport()
    page.go_back()
    expect(landmark).to_be_in_viewport()
    settle(page)
    assert height_of(landmark) == HEIGHT

    def leave_and_return():
        page.locator(".bd-sidebar-primary").get_by_role("link", name="Bibliography").click()
        page.wait_for_url("**/bibliography.html")
        page.go_back()

    for action in (page.reload, leave_and_return):
        action()
        settle(page)
        assert height_of(landmark) == HEIGHT
        expect(check).to_have_attribute("open", "")
        expect(page.locator("article details[open]")).to_have_count(1)


@pytest.fixture
def loading(visit, served):
    """A page at its anchor, and a function that lets its last figure arrive."""
    page, held = visit("chapters/bibliography.html"), []
    page.route("**/_images/four-states.svg", lambda route: held.append(route))
    page.goto(served + THEOREM, wait_until="domcontentloaded")
    page.evaluate("MathJax.startup.promise")
    expect(page.locator("#theorem-1")).to_be_in_viewport()

    def finish():
        assert page.evaluate("document.readyState") == "interactive"
        held[0].continue_()
        settle(page)

    return page, finish


def test_a_figure_that_loads_late_does_not_take_the_reader_back(loading):
    page, finish = loading
    landmark = scroll_on(page)
    finish()
    assert height_of(landmark) == HEIGHT


def test_a_scroll_by_the_browser_leaves_no_title_under_the_header(loading):
    page, finish = loading
    page.evaluate("scrollBy(0, 55)")  # as Firefox does in some loads
    finish()
    assert height_of(page.locator("#theorem-1")) == BELOW_HEADER
