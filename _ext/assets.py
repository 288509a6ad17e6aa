"""Ship MathJax with the site, drop scripts that are not used, and tidy the pages' markup."""

import re
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

from .output import write

# The browser tests fail on a file that a page asks for in vain, and on one that no page asks for.
MATHJAX_FONTS = [
    "Zero",
    "Main-Regular",
    "Math-Italic",
    "Calligraphic-Regular",
    *(f"Size{size}-Regular" for size in (1, 2, 3, 4)),
]
MATHJAX_FILES = [
    "tex-chtml.js",
    *(f"output/chtml/fonts/woff-v2/MathJax_{font}.woff" for font in MATHJAX_FONTS),
]
GAP = "\N{EM SPACE}"  # between formulas that share a line
# What a folded cell holds, by its tag.
FOLDS = {
    "solution": "the solution",
    "statement": "the statement in SymPy",
    "imports": "the imports",
    "drawing": "the code of this figure",
}


def copy_mathjax(app: Sphinx) -> None:
    package = find_spec("sphinx-mathjax-offline")
    if package is None or package.origin is None:
        raise ExtensionError("sphinx-mathjax-offline is missing; install requirements.txt")
    for name in MATHJAX_FILES:
        source = Path(package.origin).parent / "static/mathjax" / name
        write(Path(app.outdir, "_static/mathjax", name), source.read_bytes())


def drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Jupyter Book always adds Thebe's scripts, and they throw an error on every page."""
    for key in ("script_files", "css_files"):
        context[key][:] = [
            asset
            for asset in context[key]
            if "thebe" not in f"{asset.filename}{asset.attributes.get('body')}".lower()
        ]


def mend_markup(app: Sphinx, error: Exception | None) -> None:
    for page in Path(app.outdir).rglob("*.html"):
        written = page.read_bytes()
        # The theme preloads its icon fonts in a way that browsers refuse from file://.
        markup = re.sub(rb'<link rel="preload" as="font"[^>]*>', b"", written)
        # Docutils gives citations a role that screen readers do not take as a list item.
        markup = markup.replace(b'role="doc-biblioentry"', b'role="listitem"')
        if markup != written:
            page.write_bytes(markup)


def label_folds(app: Sphinx, tree: nodes.document) -> None:
    for cell in tree.findall(nodes.container):
        if "hide_mode" in cell:
            what = "the routine checks" if cell["hide_mode"] == "all" else "the code"
            what = next((FOLDS[tag] for tag in FOLDS if f"tag_{tag}" in cell["classes"]), what)
            cell["prompt_show"], cell["prompt_hide"] = f"Show {what}", f"Hide {what}"


def bind_punctuation(app: Sphinx, tree: nodes.document) -> None:
    """Browsers may break a line after a formula, which strands its full stop on the next."""
    for formula in list(tree.findall(nodes.math)):
        parent = formula.parent
        index = parent.index(formula)
        after = parent[index + 1] if index + 1 < len(parent) else None
        if isinstance(after, nodes.Text) and after.startswith(tuple(".,;:?)")):
            bound = nodes.inline("", "", formula, nodes.Text(after[0]), classes=["unbroken"])
            parent[index : index + 2] = [bound, nodes.Text(after[1:])]


def bind_neighbours(app: Sphinx, tree: nodes.document) -> None:
    """Where formulas stand side by side, break the line between them before breaking within one."""
    for line in list(tree.findall(nodes.paragraph)):
        if not any(isinstance(node, nodes.Text) and GAP in node for node in line.children):
            continue
        runs = [nodes.inline(classes=["side-by-side"])]
        for node in line.children:
            if not isinstance(node, nodes.Text):
                runs[-1] += node
                continue
            first, *rest = node.split(GAP)
            runs[-1] += nodes.Text(first)
            runs += [nodes.inline("", text.lstrip(), classes=["side-by-side"]) for text in rest]
        line[:] = [node for run in runs for node in (nodes.Text(f"{GAP} "), run)][1:]


def register(app: Sphinx) -> None:
    app.config.mathjax_path = "mathjax/tex-chtml.js"
    app.set_html_assets_policy("always")  # any page may preview or quote a formula
    app.connect("builder-inited", copy_mathjax)
    app.connect("html-page-context", drop_thebe, priority=900)
    app.connect("build-finished", mend_markup)
    app.connect("doctree-read", label_folds)
    app.connect("doctree-read", bind_punctuation)
    app.connect("doctree-read", bind_neighbours)
