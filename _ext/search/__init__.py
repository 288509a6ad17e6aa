"""Improve the site's search: a name gives its place first, and a hit quotes whole sentences.

Sphinx's own quotations are cut from a page's raw text, with its LaTeX and its code, so they are
turned off. Each page's sentences go into a script, which ``quotes.js`` loads for a hit.
"""

from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from ..output import write, write_page_data
from .names import equations_on, index_names
from .rebuilds import KeptEntries
from .sentences import description_of, sentences_of


def anchor_passages(app: Sphinx, tree: nodes.document, page: str) -> None:
    """Give each paragraph an anchor, so that a hit can open at the one that it quotes."""
    passages = tree.findall(lambda node: isinstance(node, nodes.paragraph | nodes.term))
    for number, passage in enumerate(passages, 1):
        assert isinstance(passage, nodes.Element)
        passage["ids"] = passage["ids"] or [f"passage-{number}"]


def write_sentences(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    if tree is not None:
        sentences = sentences_of(context["body"])
        sentences += map(description_of, equations_on(app, page))
        write_page_data(app, "sentences", page, sentences)
    elif page == "search":
        for name in ("query.js", "quotes.js"):
            write(Path(app.outdir, "_static", name), Path(__file__).with_name(name).read_bytes())
            app.add_js_file(name, loading_method="defer")


def register(app: Sphinx) -> None:
    app.config.html_show_search_summary = False
    app.connect("doctree-resolved", index_names, priority=900)
    app.connect("doctree-resolved", anchor_passages, priority=900)
    app.connect("html-page-context", write_sentences)
    entries = KeptEntries(app)
    app.connect("doctree-resolved", entries.note)
    app.connect("build-finished", entries.restore)
