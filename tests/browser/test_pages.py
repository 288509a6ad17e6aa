import re
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from _ext.assets import MATHJAX_FILES
from tests.sampling import sampled
from tools.pages import all_pages, notebook_pages

PAGES = sampled(all_pages(), "index", "chapters/error")
PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True}
STRAY_TEXT = (
    r"np\.\w+\d\d\(|np\.(True|False)_|\w*Warning:|Traceback|<Axes|\\[a-z]{3,}|\$|\bnan\b|\*\*\w"
)
# What a reader sees outside code listings and typeset formulas.
PROSE = """() => {
  const article = document.querySelector("article.bd-article").cloneNode(true);
  const listings = ".cell_input, .highlight-pycon, .check .highlight-python, .doctest, dl.py, code";
  const others = "mjx-container, .highlight-markdown";
  article.querySelectorAll(`${listings}, ${others}`).forEach((node) => node.remove());
  return article.textContent;
}"""

# Axe visits every element, and most are glyphs that it ignores, or code in a colour it has met.
THIN_OUT = """() => {
  const formulas = [...document.querySelectorAll("mjx-math[aria-hidden=true]")];
  const sizes = formulas.map((formula) => formula.getBoundingClientRect());
  formulas.forEach((formula, i) => {
    formula.replaceChildren();
    Object.assign(formula.style, { width: `${sizes[i].width}px`, height: `${sizes[i].height}px` });
  });
  const met = new Set();
  for (const token of document.querySelectorAll(".highlight pre > span")) {
    const look = `${token.className} in ${token.closest(".cell, section").className}`;
    if (met.has(look)) token.replaceWith(token.textContent);
    met.add(look);
  }
  document.querySelectorAll(".highlight pre").forEach((listing) => listing.normalize());
}"""
SCROLLS = "(boxes) => boxes.map((box) => box.scrollWidth > box.clientWidth + 1)"
TINTED = """(all) => all
  .filter((each) => getComputedStyle(each).backgroundColor !== "rgba(0, 0, 0, 0)")
  .map((each) => each.textContent)"""
# The formulas and listings of which a part is hidden by a box that the reader cannot scroll.
CUT_OFF = """() => [...document.querySelectorAll("article :is(mjx-math, pre)")].filter((shown) => {
  let { right } = shown.getBoundingClientRect();
  for (let box = shown.parentElement; box; box = box.parentElement) {
    const edge = box.getBoundingClientRect().right;
    if (right <= edge + 2) continue;
    const { overflowX } = getComputedStyle(box);
    if (overflowX === "auto") right = edge;
    else if (overflowX !== "visible") return true;
  }
}).map((shown) => shown.parentElement.textContent.slice(0, 60))"""


def unfold(page):
    page.evaluate("window.MathJax?.startup?.promise")
    page.evaluate("document.querySelectorAll('details').forEach((fold) => { fold.open = true; })")
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    timed = "document.getAnimations().filter(({ timeline }) => timeline === document.timeline)"
    page.evaluate(f"{timed}.forEach((fade) => fade.finish())")
    page.evaluate("document.fonts.ready.then(() => null)")
    return page


def serious_findings(page):
    page.evaluate(THIN_OUT)
    # Axe's own preloading of style sheets fails from file://, and would count as the page's error.
    options = {"resultTypes": ["violations"], "preload": False}
    found = Axe().run(page, context="article.bd-article", options=options)
    return [
        (rule["id"], [node["html"][:120] for node in rule["nodes"][:3]])
        for rule in found.response["violations"]
        if rule["impact"] in ("serious", "critical")
    ]


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole_from_disk(name, visit, site):
    page = unfold(visit(f"{name}.html", from_disk=True))
    assert (
        page.locator(".math:not(:has(mjx-container)), mjx-merror, mjx-mtext[style*=red]").count()
        == 0
    )
    assert not [match[0] for match in re.finditer(STRAY_TEXT, page.evaluate(PROSE))]
    images = "[...document.images].filter((image) => !image.naturalWidth || image.alt.length < 30)"
    assert page.evaluate(f"{images}.map((image) => image.src)") == []

    resolved = "(links) => links.map((a) => new URL(a.getAttribute('href'), location).href)"
    links = page.locator("a[href]").evaluate_all(resolved)
    for link in map(urlsplit, set(links)):
        if link.scheme == "https" and name in ("chapters/bibliography", "docs/checker"):
            continue
        assert link.scheme == "file"
        target = site / url2pathname(link.path)
        assert target.is_file()
        if link.fragment:
            assert f'id="{unquote(link.fragment)}"' in target.read_text(encoding="utf-8"), link
    assert any(link.endswith(f"{name}.ipynb") for link in links) == (name in notebook_pages())
    page.set_viewport_size({"width": 1200, "height": 720})  # where the column is narrowest
    assert page.evaluate(CUT_OFF) == []
    assert not any(page.locator(".cell > .cell_input pre").evaluate_all(SCROLLS))
    assert serious_findings(page) == []


@pytest.mark.parametrize("name", PAGES)
def test_a_page_fits_a_phone_in_the_dark_theme(name, visit):
    page = visit(f"{name}.html", color_scheme="dark", **PHONE)
    page.evaluate("window.MathJax?.startup?.promise")
    # SymPy's own output comes in one piece, and may scroll.
    too_wide = page.locator(":is(.formula, div.math:not(.output)):visible").evaluate_all(SCROLLS)
    assert sum(too_wide) <= len(too_wide) / 10
    unfold(page)
    assert page.locator("html").get_attribute("data-theme") == "dark"
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.evaluate(CUT_OFF) == []
    assert serious_findings(page) == []


def test_the_concordance_opens_a_fold_at_an_equation(visit):
    page = visit("chapters/concordance.html")
    page.get_by_role("link", name="(22)").click()
    page.wait_for_url("**/error.html#paper-22")
    page.evaluate("MathJax.startup.promise")
    expect(page.locator("#paper-22 + .paper-number")).to_be_in_viewport()
    marked = page.locator(".paper-number").evaluate_all(TINTED)
    assert len(marked) == 1 and "22" in marked[0]


@pytest.mark.exhaustive
def test_only_the_mathjax_files_that_are_used_are_shipped(visit, served, site):
    """That no page misses a file is part of its own tests."""
    page, folder = visit("index.html"), site / "_static/mathjax"
    shipped = {file.relative_to(folder).as_posix() for file in folder.rglob("*.*")}
    for name in notebook_pages():
        page.goto(f"{served}{name}.html")
        unfold(page)
        used = {urlsplit(url).path.partition("/mathjax/")[2] for url in page.requested} - {""}
        if used == shipped:
            break
    assert used == shipped == set(MATHJAX_FILES)


def test_the_menu_works_on_a_phone(visit):
    page = visit("index.html", **PHONE)
    page.locator(".primary-toggle:visible").first.tap()
    page.locator(".bd-sidebar-primary").get_by_role("link", name="Update rates").tap()
    page.wait_for_url("**/chapters/rates.html")
    assert "Update rates" in page.title()

    page.evaluate("MathJax.startup.promise")
    for height in (2000, 1500):  # scrolling up would bring a button that covers the text
        page.evaluate(f"scrollTo(0, {height})")
        unfold(page)
    expect(page.locator("#pst-back-to-top")).to_be_hidden()
    page.locator(".secondary-toggle:visible").first.tap()
    page.locator(".bd-toc-nav").get_by_role("link", name="What to remember").tap()
    expect(page.locator(".bd-toc-nav")).not_to_be_in_viewport()
    expect(page.get_by_role("heading", name="What to remember")).to_be_in_viewport()


def test_a_formula_too_wide_for_its_line_scrolls(visit):
    page = unfold(visit("chapters/coordination.html", **PHONE))
    assert page.evaluate(CUT_OFF) == []
    formula = page.locator("span.math[tabindex]").first
    expect(formula).to_have_class(re.compile("more-beyond"))
    formula.press("ArrowRight")
    page.wait_for_function("(box) => box.scrollLeft > 0", arg=formula.element_handle())
    formula.evaluate("(box) => (box.scrollLeft = box.scrollWidth)")
    expect(formula).not_to_have_class(re.compile("more-beyond"))
    page.add_style_tag(content=".bd-article span.math { overflow: hidden }")  # as the theme has it
    assert page.evaluate(CUT_OFF) != []


@pytest.mark.parametrize("from_disk", [False, True])
def test_search_finds_the_stationary_distribution(visit, from_disk):
    page = visit("search.html?q=stationary+distribution", from_disk=from_disk)
    first = page.locator("#search-results li a").first
    assert "chapters/error.html" in first.get_attribute("href")
