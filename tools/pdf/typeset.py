"""Join the chapters in the site's order, and typeset them."""

import subprocess
from html import escape
from pathlib import Path

import matplotlib
import pypandoc
import typst

from ..pages import all_pages, read_yaml
from .elements import PdfError, read_article
from .folds import leave_out_folds
from .links import resolve_links
from .markup import mark_up
from .solutions import SOLUTIONS_PAGE, gather_solutions

HERE = Path(__file__).parent
# Typst brings its text and mathematics fonts. Matplotlib's DejaVu adds the marks.
FONTS = Path(matplotlib.get_data_path(), "fonts/ttf")


def printed_pages() -> list[str]:
    left_out = ("docs/", "CHANGELOG", "chapters/explorer")
    return [page for page in all_pages() if not page.startswith(left_out)]


def book_pdf(site: Path) -> bytes:
    return typeset(book_chapters(site), site)


def book_chapters(site: Path) -> list[str]:
    """Return the markup of each chapter, with the solutions as the last."""
    contents = read_yaml("_toc.yml")
    captions = {part["chapters"][0]["file"]: part["caption"] for part in contents["parts"]}
    captions[contents["root"]] = "Introduction"

    articles = {page: read_article(site, page) for page in printed_pages()}
    leave_out_folds(articles)
    articles[SOLUTIONS_PAGE] = gather_solutions(articles)
    for page, article in articles.items():
        mark_up(article, page)
    resolve_links(articles)
    return [
        (f"<h1>{escape(captions[page])}</h1>" if page in captions else "")
        + article.decode_contents()
        for page, article in articles.items()
    ]


def typeset(chapters: list[str], site: Path) -> bytes:
    source = (HERE / "book.typ").read_text(encoding="utf-8") + to_typst("\n".join(chapters))
    config = read_yaml("_config.yml")
    inputs = {"title": config["title"], "author": config["author"]}
    inputs["site"] = config.get("html", {}).get("baseurl", "")
    try:
        pdf, warnings = typst.compile_with_warnings(  # type: ignore[misc]
            source.encode("utf-8"),
            root=site,
            font_paths=[FONTS],
            ignore_system_fonts=True,  # so that every machine gives the same pages
            sys_inputs=inputs,
        )
    except typst.TypstError as error:
        raise PdfError(error.diagnostic) from None
    if warnings:
        raise PdfError("\n".join(warning.diagnostic for warning in warnings))
    assert isinstance(pdf, bytes)
    return pdf


def to_typst(markup: str) -> str:
    # Pandoc only warns of a formula that it cannot read, and would print its LaTeX.
    options = ["--fail-if-warnings", "--wrap=none", f"--lua-filter={HERE / 'calls.lua'}"]
    # Keep the site's apostrophes: Typst's own would set a prime after a digit.
    formats = ["--from=html-auto_identifiers", "--to=typst-smart"]
    command = [pypandoc.get_pandoc_path(), *formats, *options]
    done = subprocess.run(command, input=markup, capture_output=True, encoding="utf-8")
    if done.returncode:
        raise PdfError(done.stderr)
    return done.stdout
