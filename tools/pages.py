"""Find the book's pages, read them as notebooks, and run them."""

import tomllib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from myst_nb.core.read import is_myst_markdown_notebook, read_myst_markdown_notebook
from nbclient import NotebookClient
from nbformat import NotebookNode

ROOT = Path(__file__).resolve().parents[1]
CELL_TIMEOUT = 300


def project_version() -> str:
    return tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"][
        "version"
    ]


def source_of(page: str) -> str:
    """Return the text of a page, which is named as in the table of contents."""
    return (ROOT / f"{page}.md").read_text(encoding="utf-8")


def all_pages() -> list[str]:
    contents = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
    listed = (entry["file"] for part in contents["parts"] for entry in part["chapters"])
    return [contents["root"], *listed]


@cache
def notebook_pages() -> tuple[str, ...]:
    """Return the pages that have code to run, in reading order."""
    return tuple(page for page in all_pages() if is_myst_markdown_notebook(source_of(page)))


def read_notebook(page: str) -> NotebookNode:
    return read_myst_markdown_notebook(source_of(page))


def execute(notebook: NotebookNode, folder: Path = ROOT / "chapters") -> None:
    """Run a notebook in a fresh kernel, filling in its outputs; raise at the first error."""
    client = NotebookClient(
        notebook, timeout=CELL_TIMEOUT, resources={"metadata": {"path": folder}}
    )
    client.execute()


def attachments(cells: list[NotebookNode], key: str) -> Iterator[Any]:
    """Yield what mprlib attached to the cells' outputs under ``key``."""
    for cell in cells:
        for output in cell.get("outputs", []):
            if key in output.get("metadata", {}):
                yield output.metadata[key]
