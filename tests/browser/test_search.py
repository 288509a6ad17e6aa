import re

import pytest
from playwright.sync_api import expect

from tools import paper
from tools.figures import figure_titles
from tools.pages import notebook_pages

BOX = re.compile(r'<div class="[^"]*\bresult\b[^"]*" id="([\w-]+)"')
FIRST_HIT = """(query) => {
  const [page, , anchor] = Search._performSearch(...Search._parseQuery(query)).at(-1);
  return page + anchor;
}"""


def test_a_search_for_a_name_gives_its_place_first(visit, site):
    page = visit("search.html?q=Theorem+7")
    first = page.locator("ul.search li a").first
    expect(first).to_have_attribute("href", re.compile(r"chapters/mixing\.html#theorem-7$"))

    places = {"Figure 6": "chapters/comparison#figure-6", "Table I": "chapters/comparison#table-i"}
    for name in notebook_pages():
        for anchor in BOX.findall((site / f"{name}.html").read_text("utf-8")):
            places[anchor.replace("-", " ")] = f"{name}#{anchor}"
    assert len(places) > 33
    concordance = (site / "chapters/concordance.html").read_text("utf-8")
    for name, number in re.findall(r'href="([\w-]+)\.html#paper-(\d+)"', concordance):
        places[f"Equation ({number})"] = f"chapters/{name}#paper-{number}"
    assert len(places) > 33 + len(paper.equations())
    places |= {
        "Section IV-B": "chapters/envelope",
        "Section IV": "chapters/rates",
        "Chapter 2": "chapters/error",
        "concordance": "chapters/concordance",
        figure_titles()["nine-actions"]: "chapters/rates#nine-actions",
    }
    found = page.evaluate(f"(queries) => queries.map({FIRST_HIT})", [*places])
    assert dict(zip(places, found, strict=True)) == places


SPELLINGS = {
    "Equation (57)": [
        "(57)",
        "Eq. (57)",
        "equation 57",
        "eqn.57",
        " 57 ",
        "equation (57) of the paper",
        "proof of (57)",
    ],
    "Figure 4": ["Fig. 4", "fig4"],
    "Figure 5.2": ["Figure 5.2", "fig. 5.2."],
    "Table I": ["Table 1", "tab. i"],
    "Theorem 8": ["Theorem 8.", "Thm 8", "proof of Theorem 8", "theorem 8 and lemma 5"],
    "Table II": ["Table II", "table 2"],
    "Proposition A": ["proposition a", "the proof of Prop A."],
    "Proposition E": ["prop. e"],
    "Section IV-B": ["Section IV-B", "Sec. 4B", "§ iv.b", "what section 4-b says"],
    "Section V": ["section 5"],
    None: [
        "the",
        "core",
        "tabi",
        "props",
        "theorem of Bayes",
        "0.65",
        "second",
        "theorems",
        "is a lemma a result",
        "E(0)",
        "budget 1",
        "tables in LaTeX",
    ],
}


def test_a_name_may_be_spelt_as_people_write_it(visit):
    page = visit("search.html?q=Eq.+(57)")
    first = page.locator("ul.search > li").first
    expect(first.locator("a")).to_have_attribute("href", "chapters/envelope.html#paper-57")
    expect(first).to_contain_text("Equation (57) of the paper. G at full budgets.")
    for name, spellings in SPELLINGS.items():
        assert page.evaluate("(all) => all.map(nameIn)", spellings) == [name] * len(spellings)


@pytest.mark.parametrize("query", ["proof of Theorem 8", '"Theorem 8"', "“theorem~8”"])
def test_a_name_is_found_within_a_query(query, visit):
    first = visit(f"search.html?q={query}").locator("ul.search > li a").first
    expect(first).to_have_attribute("href", re.compile("#theorem-8$"))


@pytest.mark.parametrize("name", ["Theorem 11", "Table II", "Equation (400)"])
def test_a_name_that_the_book_lacks_has_no_hits(name, visit):
    page = visit(f"search.html?q={name}")
    expect(page.get_by_text(f"The book has no {name}.")).to_be_visible()
    expect(page.locator("#search-results")).to_be_hidden()


@pytest.mark.parametrize(("query", "marked"), [("Table+I", set()), ("E+TDMA", {"tdma"})])
def test_no_single_letter_is_marked_on_the_page_of_a_hit(query, marked, visit, served):
    page = visit(f"search.html?q={query}")
    expect(page.locator(".search-summary")).not_to_be_empty()
    page.goto(f"{served}chapters/explorer.html")
    page.evaluate("new Promise((done) => setTimeout(done, 10))")  # queued behind Sphinx's own timer
    assert {word.lower() for word in page.locator(".highlighted").all_text_contents()} == marked


RAW = (
    r"\\|[{}$]|\bimport \w+ as |\bfrom [\w.]+ import|Show the|Download this|\.\.\.|[\ue000-\ue004]"
)
READ = """(hits) => hits.map((hit) => {
  const copy = hit.cloneNode(true);
  copy.querySelectorAll("mjx-container").forEach((formula) => formula.replaceWith("ƒ"));
  return [copy.querySelector("a").textContent, copy.querySelector(".context").textContent];
})"""


def hits(visit, query, **options):
    """Return the page, and the title and the quotation of each hit, with ƒ for a formula."""
    page = visit(f"search.html?q={query}", **options)
    expect(page.locator(".search-summary")).to_contain_text("Search finished")
    expect(page.locator("ul.search > li:not(:has(.context))")).to_have_count(0)
    return page, page.locator("ul.search > li").evaluate_all(READ)


@pytest.mark.parametrize("query", ["lambda", "sympy", "convex", "budget", "Theorem+4"])
def test_hits_show_neither_latex_nor_code(query, visit):
    page, found = hits(visit, query)
    assert len(found) > 3
    assert [text for hit in found for text in hit if re.search(RAW, text)] == []
    assert page.locator("mjx-merror").count() == 0


@pytest.mark.parametrize("from_disk", [False, True])
def test_a_hit_quotes_whole_sentences_with_the_word(from_disk, visit):
    page, found = hits(visit, "saddles", from_disk=from_disk)
    (quote,) = (quote for title, quote in found if "keep to one source" in title)
    assert re.fullmatch(r"[A-Z].*saddle.*\.", quote)
    assert page.locator(".context .highlighted").first.inner_text().lower() == "saddle"


def test_a_hit_opens_at_the_sentence_that_it_quotes(visit):
    page, _ = hits(visit, "saddles")
    hit = page.locator("ul.search > li", has_text="keep to one source")
    opening = " ".join(hit.locator(".context").inner_text().split()[:3])
    hit.get_by_role("link").click()
    passage = page.locator("article :target")
    expect(passage).to_contain_text(re.compile(f"{opening}.*saddle", re.S))
    page.evaluate("MathJax.startup.promise")
    expect(passage).to_be_in_viewport()
    assert page.evaluate("scrollY") > 720


def test_a_result_is_quoted_with_its_formulas_typeset(visit):
    _, ((_, quote), *_) = hits(visit, "Theorem+1")
    assert re.fullmatch(r"Theorem 1: .*ƒ.*\.", quote)
