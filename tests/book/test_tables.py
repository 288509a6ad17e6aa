"""Each table of a chapter is offered as LaTeX."""

import pypandoc
import pytest
from bs4 import BeautifulSoup

from tools.pages import pages_offering_tables

# Beyond ASCII, pdfLaTeX knows these without a further package.
PUNCTUATION = set("‘’“”–—…×°")


def offered(site, page):
    article = BeautifulSoup((site / f"{page}.html").read_text("utf-8"), "html.parser").article
    links = article.select("a[href$='.tex']")
    for table, link in zip(article.select("table.table"), links, strict=True):
        yield table, (site / page).parent.joinpath(link["href"]).read_text("utf-8")


@pytest.mark.parametrize("page", pages_offering_tables())
def test_each_table_has_its_rows_in_a_file_that_latex_reads(site, page):
    for table, text in offered(site, page):
        assert {x for x in text if not x.isascii()} <= PUNCTUATION, text
        read = BeautifulSoup(
            pypandoc.convert_text(text, "html", "latex", ["--mathjax"]), "html.parser"
        )
        shapes = ([len(row.select("td, th")) for row in x.select("tr")] for x in (read, table))
        assert next(shapes) == next(shapes), text


def test_table_i_has_its_formulas_and_its_numbers(site):
    text = (site / "downloads/table-i.tex").read_text("utf-8")
    assert r"Source 1 & $\alpha_1, \beta_1$ & 0.52, 0.18 \\" in text.splitlines()
