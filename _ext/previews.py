"""Cut each result, equation and figure out of its page, for ``previews.js`` to show at a link."""

import copy
from typing import Any

from bs4 import BeautifulSoup, Tag
from sphinx.application import Sphinx

from .output import write_page_data

PREVIEWED = ".result[id], figure[id], figure > span[id], [id^=paper-]"
LEFT_OUT = ".headerlink, .figure-file, details, .cell_input"


def _extract(target: Tag) -> str:
    """Return the box, figure or paragraph at an anchor, with nothing to follow or to open."""
    is_equation = str(target["id"]).startswith("paper-")
    whole = target.find_parent(["p", "figure", "td"]) if target.name == "span" else target
    assert whole is not None
    piece = copy.copy(whole)
    if is_equation:
        piece.select(f"#{target['id']} ~ .paper-number")[0]["class"] = "paper-number meant"
    for element in piece.select(LEFT_OUT):
        element.extract()
    for link in piece.select("a"):
        link.unwrap()
    for element in [piece, *piece.select("[id]")]:
        element.attrs.pop("id", None)
    return str(piece)


def previews_of(body: str) -> dict[str, str]:
    """Return the markup to show for each anchor of a page.

    Examples
    --------
    >>> previews_of('<div class="result" id="lemma-1">By <a href="#x">Lemma 2</a></div><p>Why</p>')
    {'lemma-1': '<div class="result">By Lemma 2</div>'}
    """
    page = BeautifulSoup(body, "html.parser")
    return {str(target["id"]): _extract(target) for target in page.select(PREVIEWED)}


def write_previews(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    if page.startswith("chapters/"):
        write_page_data(app, "previews", page, previews_of(context["body"]))


def register(app: Sphinx) -> None:
    app.connect("html-page-context", write_previews)
