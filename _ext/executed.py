"""Read back the notebooks that MyST-NB has just run."""

from pathlib import Path

import nbformat
from sphinx.environment import BuildEnvironment

from tools.ledger import Ledger
from tools.pages import notebook_pages


def executed_notebook(env: BuildEnvironment, page: str) -> nbformat.NotebookNode:
    path = Path(env.mystnb_config.output_folder, f"{page}.ipynb")  # type: ignore[attr-defined]
    return nbformat.reads(path.read_text(encoding="utf-8"), as_version=4)


def gather_ledger(env: BuildEnvironment) -> Ledger:
    return Ledger({page: executed_notebook(env, page) for page in notebook_pages()})
