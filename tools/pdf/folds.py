"""Leave out what the site folds away, and send links that led into a fold to its proof."""

from pathlib import Path

from bs4 import Tag

from ..paper import NUMBER, numbers_of
from .elements import parse

LEFT_OUT = """
    script, style, .web-only, .headerlink, .toctree-wrapper, .chapter-download, .figure-file,
    .only-dark, details.hide > summary, details.hide > .cell_input
"""
CHECKS = "details.check, details.names, .tag_hide-cell:not(.tag_solution)"
DAGGER = "\N{DAGGER}"
NOTE = (
    f"<p>An equation marked {DAGGER} is displayed only in the machine’s check, which is on the "
    "site. The page given for it is that of the proof that it belongs to.</p>"
)


def leave_out(article: Tag) -> set[str]:
    """Return the anchors of the paper's equations that the page no longer displays."""
    for element in article.select(LEFT_OUT):
        element.extract()
    for passage in article.select("[id^=passage-]"):  # only the site's search leads to these
        del passage["id"]
    homeless: dict[str, Tag] = {}
    for fold in article.select(CHECKS):
        if anchors := [str(element["id"]) for element in fold.select("[id]")]:
            homeless |= dict.fromkeys(anchors, _proof_before(fold))
        fold.extract()
    shown = {
        f"paper-{number}": element
        for element in reversed(article.select(".paper-number"))
        if (mark := NUMBER.fullmatch(str(element)))
        for number in numbers_of(mark)
    }
    for anchor, proof in homeless.items():
        target = Tag(name="span", attrs={"id": anchor})
        shown[anchor].insert_before(target) if anchor in shown else proof.insert(0, target)
    for output in article.select(".cell_output"):
        if not output.get_text().strip() and not output.select("img, [id]"):
            output.extract()
    return homeless.keys() - shown.keys()


def _proof_before(fold: Tag) -> Tag:
    """Return the paragraph that opens the fold's proof, or else the title of its box or section."""
    for element in fold.find_all_previous(["p", "h1", "h2", "h3"]):
        if element.css.closest(CHECKS):
            continue
        opens_proof = element.get_text().startswith(("Proof.", "Proof of"))
        if opens_proof or element.css.match(".result > .admonition-title, h1"):
            return element
    return fold.find_parents()[-1]


def leave_out_folds(articles: dict[str, Tag]) -> None:
    """The concordance then leads to a page that displays an equation, or else to its proof."""
    displayed: dict[str, str] = {}
    for page, article in articles.items():
        lost = leave_out(article)
        for anchor in {str(each["id"]) for each in article.select("[id^=paper-]")} - lost:
            displayed.setdefault(anchor, f"{Path(page).name}.html#{anchor}")
    for article in articles.values():
        for link in article.select(".ledger-concordance a[href*='#paper-']"):
            if address := displayed.get(str(link["href"]).partition("#")[2]):
                link["href"] = address
            else:
                link.append(DAGGER)
        for concordance in article.select(f".ledger-concordance:-soup-contains('{DAGGER}')"):
            concordance.insert_before(parse(NOTE))
