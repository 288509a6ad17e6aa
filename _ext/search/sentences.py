"""Cut a page into the sentences that a search may quote."""

import re
from collections.abc import Iterator
from typing import Any

from bs4 import BeautifulSoup, NavigableString, Tag

from tools.paper import Equation

LISTING = re.compile(r"<pre>.*?</pre>", re.S)
NOT_PROSE = """
    script, style, svg, thead, summary, details.why, details.names, details.check, .web-only,
    .tag_solution, .step:not(.finding), .headerlink, .chapter-download, .figure-file, .status,
    .eqno, .paper-number, .toctree-wrapper, .dataframe, .explorer, dt.sig, dl.field-list
"""
HEADINGS = {"h1", "h2", "h3", "h4"}
# A sentence runs on from a paragraph into a displayed formula and out again, but not across these.
BREAKS = {"section", "li", "tr", "dt", "dd", "figure", "table", "blockquote", "caption", *HEADINGS}
BREAKING_CLASSES = {"admonition", "highlight"}
# Private characters stand round each formula, for quotes.js to typeset, and mark places here.
START, END, BREAK, ANCHOR, HEADING = "\ue000", "\ue001", "\ue002", "\ue003", "\ue004"
SENTENCE_END = re.compile(rf"(?<=[.?!∎])(?<!\b[A-Z]\.)\s+(?![a-z])(?![^{START}]*{END})")
LONGEST_FORMULA = 150  # characters of LaTeX


def _formula(element: Tag) -> str:
    tex = re.sub(r"\\displaystyle|\\tag\{.*?\}", "", element.get_text().strip()[2:-2]).strip()
    stop = tex[-1] if tex.endswith((".", ",")) and not tex.endswith((r"\right.", r"\,")) else ""
    if len(tex) > LONGEST_FORMULA or r"\begin" in tex:
        return f"(a formula){stop}"
    return f"{START}{tex.removesuffix(stop)}{END}{stop}"


def _text(element: Tag) -> Iterator[str]:
    classes = set(element.get_attribute_list("class"))
    edge = BREAK if element.name in BREAKS or classes & BREAKING_CLASSES else ""
    edge += " " * (element.name in ("p", "div"))
    yield edge + (f"{ANCHOR}{element['id']}{ANCHOR}" if element.get("id") else "")
    if "math" in classes:
        yield _formula(element)
    elif element.name in HEADINGS:
        yield f"{HEADING}{element.get_text()}{HEADING}".replace(".", "")
    else:
        for child in element.children:
            if isinstance(child, Tag):
                yield from _text(child)
            elif type(child) is NavigableString:  # and so not a comment
                yield child
    yield edge + " · " * (element.name in ("td", "th"))


def description_of(equation: Equation) -> dict[str, Any]:
    """Return what to quote for one of the paper's equations, which may stand inside a fold."""
    text = f"Equation ({equation.number}) of the paper. {equation.what}."
    return {"text": text, "opens": True, "describes": f"paper-{equation.number}"}


def sentences_of(body: str) -> list[dict[str, Any]]:
    """Return each sentence's ``text``, with the ``anchors`` and ``heading`` that lead to it.

    One that ``opens`` a section, a box, a caption or an item does not go on from the one before.
    """
    page = BeautifulSoup(LISTING.sub("", body), "html.parser")
    for element in page.select(NOT_PROSE):
        element.clear()
    for title in page.select(".admonition-title"):
        title.append(".")
    found, before = [], ""
    for passage in "".join(_text(page)).split(BREAK):
        for number, piece in enumerate(SENTENCE_END.split(passage)):
            before += piece
            text = re.sub(f"([{ANCHOR}{HEADING}]).*?\\1", "", piece)
            text = re.sub(r"\s+(?=[.,](\s|$))", "", text)  # where an equation's number stood
            if text := " ".join(text.split()).strip("·∎ "):
                sentence = {
                    "text": text,
                    "opens": number == 0,
                    "anchors": re.findall(f"{ANCHOR}(.*?){ANCHOR}", before),
                    "heading": " ".join(re.findall(f"{HEADING}(.*?){HEADING}", before)),
                }
                found.append({key: value for key, value in sentence.items() if value})
                before = ""
    return found
