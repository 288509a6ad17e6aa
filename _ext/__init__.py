"""The book's Sphinx extension. Each module adds one thing to the site."""

from typing import Any

from sphinx.application import Sphinx

from . import assets, downloads, explorer, freshness, ledger_page, results


def setup(app: Sphinx) -> dict[str, Any]:
    for module in (assets, downloads, explorer, freshness, ledger_page, results):
        module.register(app)
    return {"parallel_read_safe": False}  # the ledger is read after the chapters
