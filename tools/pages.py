"""Find the book's pages, read them as notebooks, and run them."""

import re
import tomllib
from collections.abc import Callable, Generator, Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from myst_nb.core.read import is_myst_markdown_notebook, read_myst_markdown_notebook
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from .kernel import Outcome, run_notebooks

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ("mprlib", "mprbook")
PDF_ADDRESS = "downloads/markov-sources-over-mpr-channels.pdf"  # within the site
LEDGER_PAGE, CONCORDANCE_PAGE = "chapters/ledger", "chapters/concordance"


def project() -> dict[str, Any]:
    """Return mprlib's metadata."""
    return tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def read_yaml(name: str) -> Any:
    return yaml.safe_load((ROOT / name).read_text(encoding="utf-8"))


def source_of(page: str) -> str:
    """Return the text of a page, which is named as in the table of contents."""
    return (ROOT / f"{page}.md").read_text(encoding="utf-8")


def all_pages() -> list[str]:
    contents = read_yaml("_toc.yml")
    listed = (entry["file"] for part in contents["parts"] for entry in part["chapters"])
    return [contents["root"], *listed]


@cache
def notebook_pages() -> tuple[str, ...]:
    """Return the pages that have code to run, in reading order."""
    return tuple(page for page in all_pages() if is_myst_markdown_notebook(source_of(page)))


@cache
def pages_offering_tables() -> tuple[str, ...]:
    """Return the chapters, but for the two whose tables are only lists of links."""
    chapters = (page for page in all_pages() if page.startswith("chapters/"))
    return tuple(page for page in chapters if page not in (LEDGER_PAGE, CONCORDANCE_PAGE))


def read_notebook(page: str) -> NotebookNode:
    return read_myst_markdown_notebook(source_of(page), add_source_map=True)


def stated_in(source: str) -> list[str]:
    """Guess the names of the results that a page or a cell states. Only running it can tell."""
    return [name for _, name in re.findall(r"""Theorem\(\s*(?:name=)?(["'])(.+?)\1""", source)]


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def execute(notebook: NotebookNode, folder: Path = ROOT / "chapters") -> None:
    """Run a notebook on a kernel of its own, filling in its outputs; raise at the first error."""
    for _, outcome in run_notebooks({"": notebook}, folder):
        if outcome.error:
            raise outcome.error


def run_pages(
    notebooks: Mapping[str, NotebookNode], *, pictures: bool = True
) -> Generator[tuple[str, Outcome]]:
    """Run the pages' notebooks in parallel, and yield each as it ends."""

    def length(page: str) -> int:
        return sum(len(cell.source) for cell in code_cells(notebooks[page]))

    longest_first = sorted(notebooks, key=length, reverse=True)  # so that the cores end together
    in_order = {page: notebooks[page] for page in longest_first}
    return run_notebooks(in_order, ROOT / "chapters", pictures=pictures)


def execute_pages(
    pages: Iterable[str], last_cell: Callable[[str], str] | None = None
) -> dict[str, Outcome]:
    """Run pages for their text alone, and return what became of each, in the order given.

    ``last_cell`` gives a page more code, which runs after its own and has no limit of time.
    """
    notebooks = {page: read_notebook(page) for page in pages}
    if last_cell:
        for page, notebook in notebooks.items():
            notebook.cells.append(new_code_cell(last_cell(page), metadata={"timeout": None}))
    outcomes = dict(run_pages(notebooks, pictures=False))
    return {page: outcomes[page] for page in notebooks}
