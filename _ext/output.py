"""Add files to the site, and links to a page."""

import json
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx


def write(path: Path, content: str | bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode("utf-8") if isinstance(content, str) else content)


def write_page_data(app: Sphinx, kind: str, page: str, data: Any) -> None:
    """Write what ``pageData`` in book.js loads. It is a script, since file:// allows no fetch."""
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":"))
    script = f"document.currentScript.data = {text};\n"
    write(Path(app.outdir, f"_static/{kind}/{page}.js"), script)


def put_under_title(tree: nodes.document, node: nodes.Node) -> None:
    next(tree.findall(nodes.title)).parent.insert(1, node)
