"""Offer each chapter as a notebook, each figure as PDF and CSV, each table as LaTeX, and mprlib."""

import base64
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxRole
from sphinx.util.osutil import relative_uri

from mprbook.notebook import latex_table
from tools.notebooks import plain_notebook
from tools.pages import ROOT, notebook_pages, pages_offering_tables, project
from tools.wheel import WHEEL_SOURCES, build_wheel

from .executed import executed_notebook
from .figures import figures_of
from .freshness import digest
from .kept import keep
from .output import put_under_title, write


def _link(page: str, path: str, text: str) -> nodes.raw:
    address = relative_uri(f"{page}.html", path)
    return nodes.raw("", f'<a href="{address}" download>{text}</a>', format="html")


def add_downloads(app: Sphinx, tree: nodes.document, page: str) -> None:
    if page not in notebook_pages():
        return
    path = f"_sources/{page}.ipynb"  # where the theme's download menu looks
    write(Path(app.outdir, path), plain_notebook(page))
    if page != app.config.root_doc:
        link = _link(page, path, "Download this chapter as a notebook")
        put_under_title(tree, nodes.paragraph("", "", link, classes=["chapter-download"]))

    placed = {name: figure for figure in tree.findall(nodes.figure) for name in figure["names"]}
    for figure in figures_of(page, executed_notebook(app.env, page)):
        caption = next(placed[figure.name].findall(nodes.caption), None)
        for suffix, content in sorted(figure.files.items(), reverse=True):
            path = f"downloads/{figure.name}.{suffix}"
            write(Path(app.outdir, path), base64.b64decode(content))
            if caption is not None:
                link = _link(page, path, suffix.upper())
                caption += [nodes.Text(" "), nodes.inline("", "", link, classes=["figure-file"])]


def offer_tables(app: Sphinx, tree: nodes.document, page: str) -> None:
    if page not in pages_offering_tables():
        return
    for number, table in enumerate(list(tree.findall(nodes.table)), 1):
        named = table.parent["names"] if isinstance(table.parent, nodes.figure) else []
        name = named[0] if named else f"{Path(page).name}-table-{number}"
        header, *rows = ([_as_latex(cell) for cell in row] for row in table.findall(nodes.row))
        write(Path(app.outdir, path := f"downloads/{name}.tex"), latex_table(header, rows) + "\n")
        link = _link(page, path, "Download this table as LaTeX")
        offer = nodes.paragraph("", "", link, classes=["figure-file"])
        table.parent.insert(table.parent.index(table) + 1, offer)


def _as_latex(node: nodes.Node) -> str:
    """Return a cell's text, with each formula between dollar signs."""
    if isinstance(node, nodes.math):
        return f"${node.astext()}$"
    if isinstance(node, nodes.Text):
        return node.astext().replace("\N{ZERO WIDTH SPACE}", "")
    return "" if isinstance(node, nodes.raw) else "".join(map(_as_latex, node.children))


def offer_in_menu(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    if page in notebook_pages():
        context["ipynb_source"] = f"{page}.ipynb"


class WheelLink(SphinxRole):
    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        path = f"downloads/mprlib-{project()['version']}-py3-none-any.whl"
        return [_link(self.env.docname, path, self.text)], []


def start_downloads(app: Sphinx) -> None:
    keep(app, "downloads", digest(*(ROOT / name for name in WHEEL_SOURCES)), build_wheel)


def register(app: Sphinx) -> None:
    app.add_role("wheel", WheelLink())
    app.connect("builder-inited", start_downloads)
    app.connect("doctree-resolved", add_downloads)
    app.connect("doctree-resolved", offer_tables)
    app.connect("html-page-context", offer_in_menu, priority=100)
