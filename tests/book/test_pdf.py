import re
import shutil
import unicodedata
from itertools import pairwise

import pypdfium2
import pytest
from bs4 import BeautifulSoup

from tools.pages import PDF_ADDRESS, all_pages, notebook_pages, source_of
from tools.paper import equations
from tools.pdf.elements import PdfError, parse
from tools.pdf.folds import leave_out
from tools.pdf.offer import add_links
from tools.pdf.solutions import gather_solutions
from tools.pdf.typeset import book_pdf, to_typst, typeset

MARGIN = 60  # points; the text keeps 68 from each side
TEXT_BOTTOM, TEXT_TOP = 62, 780
FOOTNOTE = 9  # points


def letters(text):
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text)))


def text_of(page):
    return page.get_textpage().get_text_range()


def outside_the_margins(page):
    text, (width, height) = page.get_textpage(), page.get_size()
    return [
        text.get_text_bounded(left, bottom, right, top)
        for left, bottom, right, top in map(text.get_rect, range(text.count_rects()))
        if min(left, width - right, height - top) < MARGIN or bottom < MARGIN / 2
    ]


def formula_sizes(page):
    """Return the size of the largest type in each unbroken run of mathematics."""
    runs = [0]
    for item in page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_TEXT], max_depth=1):
        if "Math" in item.get_font().get_base_name():
            runs[-1] = max(runs[-1], item.get_font_size() * item.get_matrix().a)
        else:
            runs.append(0)
    return [round(size, 1) for size in runs if size]


def filled(page):
    """Return the share of the text's height that is not in a gap of more than three lines."""
    spans = sorted(item.get_bounds()[1::2] for item in page.get_objects(max_depth=1))
    white, reached = 0, TEXT_BOTTOM
    for low, high in [*spans, (TEXT_TOP, TEXT_TOP)]:
        white += (low - reached) * (low - reached > 45)
        reached = max(reached, high)
    return 1 - white / (TEXT_TOP - TEXT_BOTTOM)


@pytest.mark.exhaustive
def test_the_pdf_is_a_book(site):
    """One test, so that the PDF is typeset once however the tests are shared out."""
    content = book_pdf(site)
    assert set(re.findall(rb"/Subtype\s*/(Type\d)", content)) == {b"Type0"}  # so no Type 3 font
    pdf = pypdfium2.PdfDocument(content)
    texts = dict(enumerate(map(text_of, pdf), 1))
    marks = [mark for mark in pdf.get_toc() if mark.level == 1]
    starts = {mark.get_title(): mark.get_dest().get_index() + 1 for mark in marks}
    chapters = dict(zip(starts, pairwise([*starts.values(), len(pdf) + 1]), strict=True))
    check_contents(site, chapters, "\n".join(texts.values()))
    check_solutions(texts, starts["Solutions to the exercises"])
    first, last = chapters["From the paper to the book"]
    check_concordance(texts, (first, last + 1))
    check_pages(pdf, [mark.get_dest().get_index() for mark in pdf.get_toc() if mark.level == 0])


def check_contents(site, chapters, text):
    pages = [
        page for page in all_pages() if not re.match("docs/|CHANGELOG|chapters/explorer", page)
    ]
    markup = "".join((site / f"{page}.html").read_text("utf-8") for page in pages)

    def on_site(pattern):
        found = re.findall(pattern, markup, re.S)
        return [letters(BeautifulSoup(f"<p>{each}", "html.parser").get_text()) for each in found]

    assert [*map(letters, chapters)][:-1] == on_site(r"<article.*?<h1>(.*?)</h1>")
    boxes = on_site(r'class="[^"]*\bresult\b[^>]*>\s*<p class="admonition-title">(.*?)</p>')
    statuses = on_site(r'<p [^>]*\bstatus"[^>]*>(.*?)</a>')
    printed = letters(text)
    assert len(boxes) == len(statuses) >= 33
    assert [each for each in boxes + statuses if each not in printed] == []
    assert text.count("Proof.") == markup.count("<em>Proof.</em>") > 0
    assert "qed" in markup and ".qed()" not in text  # the machine's checks stay on the site
    assert "′s" not in text and re.search(r"\d’s", text)  # an apostrophe is no prime
    assert re.findall(r".*\b(?:move|drag)\b.{0,20}slider.*", text, re.I) == []


def check_solutions(texts, first):
    """Each exercise names its solution's page, and each solution its exercise's."""

    def references(pattern, numbers):
        return [(n, int(to)) for n in numbers for to in re.findall(pattern, texts[n])]

    onward = references(r"Solution, p\.\s(\d+)", range(1, first))
    back = references(r"Exercise \d+, p\.\s(\d+)", range(first, len(texts) + 1))
    solved = r"^\*\*\d+\.\*\*(?:(?!^\*\*\d).)*?^:tags:[^\n]*solution"
    exercises = sum(len(re.findall(solved, source_of(p), re.M | re.S)) for p in notebook_pages())
    assert len(onward) == len(back) == exercises > 30
    for (asked_on, answer), (answered_on, question) in zip(onward, back, strict=True):
        assert answer == answered_on and asked_on - question in (0, 1)


def check_concordance(texts, pages):
    rows = re.findall(r"\((\d+)\)(†?), p\.\s(\d+)", "".join(texts[n] for n in range(*pages)))
    assert [int(row[0]) for row in rows] == [equation.number for equation in equations()]
    for number, only_in_a_check, page in rows:
        text = texts[int(page)]
        spans = re.findall(r"\((?:Eqs?\.\s+)?(\d+)(?:–\s*(\d+))?\)", text)
        shown = any(int(first) <= int(number) <= int(last or first) for first, last in spans)
        assert re.search("Proof|Proved|Rests on", text) if only_in_a_check else shown, number
        displayed = rf"\((?:Eq\.\s+)?{number}\)(?!†)"
        assert not only_in_a_check or not any(re.search(displayed, each) for each in texts.values())


def check_pages(pdf, ends_of_parts):
    pages = dict(enumerate(pdf, 1))
    assert {n: out for n, page in pages.items() if (out := outside_the_margins(page))} == {}
    sizes = {n: min(formula_sizes(page), default=FOOTNOTE) for n, page in pages.items()}
    assert {n: size for n, size in sizes.items() if size < FOOTNOTE} == {}
    inside = {*range(3, len(pages))} - {*ends_of_parts}
    assert [n for n in inside if filled(pages[n]) < 0.55] == []


@pytest.mark.slow
def test_a_wide_formula_wraps_and_does_not_shrink(tmp_path):
    tex = " + ".join(f"x_{{{n}}}" for n in range(60))
    formula = f'<div data-call="formula([])"><span data-call="piece" data-tex="{tex}"></span></div>'
    page = pypdfium2.PdfDocument(typeset([f"<h1>Part</h1><h2>Sums</h2>{formula}"], tmp_path))[2]
    assert formula_sizes(page) == [FOOTNOTE]
    assert outside_the_margins(page) == [] and "59" in text_of(page)


@pytest.mark.slow
@pytest.mark.parametrize("lines", [2, 30])
def test_a_figure_keeps_its_place_in_the_text_and_stays_whole(lines, tmp_path):
    figure = f'<div data-call="exhibit"><p>Figure</p>{"<p>-</p>" * 20}<p>Caption</p></div>'
    text = f"<h2>Title</h2>{'<p>-</p>' * lines}<p>Before</p>{figure}<p>After</p>"
    pages = [*map(text_of, pypdfium2.PdfDocument(typeset([text], tmp_path)))]
    assert re.findall("Before|Figure|After", " ".join(pages)) == ["Before", "Figure", "After"]
    assert any("Figure" in page and "Caption" in page for page in pages)


def test_an_equation_in_a_check_leads_to_its_proof_unless_the_text_shows_it():
    article = parse(
        """<article><h1>Title</h1><p><em>Proof.</em> An earlier one.</p>
        <p><em>Proof.</em> This one.</p><p>Its end.</p>
        <details class="check"><p><span id="paper-7"></span><span id="paper-8"></span></p></details>
        <p>Later <span class="paper-number">(8–9)</span></p></article>"""
    )
    assert leave_out(article) == {"paper-7"}
    places = [article.find(id=f"paper-{number}").parent.get_text() for number in (7, 8)]
    assert places == ["Proof. This one.", "Later (8–9)"] and not article.details


def test_a_solution_without_an_exercise_is_an_error():
    article = parse(
        '<article><h1>Title</h1><p>Words.</p><div class="tag_solution"></div></article>'
    )
    with pytest.raises(PdfError, match="chapters/lost follows no exercise"):
        gather_solutions({"chapters/lost": article})


def test_a_formula_that_pandoc_cannot_read_is_an_error():
    with pytest.raises(PdfError, match="nonsense"):
        to_typst(r'<p><span data-tex="\nonsense{x}"></span></p>')


def test_an_unbuilt_site_is_an_error(tmp_path):
    with pytest.raises(PdfError, match="run `make book`"):
        book_pdf(tmp_path)


def test_every_page_links_to_the_pdf_once(site, tmp_path):
    pages = [f"{page}.html" for page in all_pages()]
    for page in pages:
        (tmp_path / page).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(site / page, tmp_path / page)
    # A site has both the link and the file, or neither.
    assert (PDF_ADDRESS in (site / "index.html").read_text("utf-8")) == (
        site / PDF_ADDRESS
    ).exists()
    add_links(tmp_path)
    add_links(tmp_path)
    for page in map(tmp_path.joinpath, pages):
        (address,) = re.findall(r'class="book-pdf"><a href="(.*?)"', page.read_text("utf-8"))
        assert (page.parent / address).resolve() == (tmp_path / PDF_ADDRESS).resolve()
