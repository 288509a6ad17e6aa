"""Say whether a chapter failed, and where: its file and line, and the result that it was in."""

import re
import textwrap

from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode

from mprbook._records import STEP

from .kernel import Outcome
from .ledger import Ledger
from .pages import source_of, stated_in


def failure(page: str, outcome: Outcome) -> str | None:
    """Return ``file:line, in result``, as far as that is known, and below it the cause.

    A chapter fails if its cells in view do not give the book's formula, if it raises, if its kernel
    dies or hangs, or if it writes to stderr, as any warning does.
    """
    error, cells = outcome.error, outcome.notebook.cells
    outputs = [(index, x) for index, cell in enumerate(cells) for x in cell.get("outputs", [])]
    for index, output in outputs:
        if (step := STEP.of(output)) and step["kind"] == "mismatch":
            place = _place(page, outcome.notebook, index, step["line"])
            return f"{place}, in {step['result']}\n  {step['error']}"
    raised = [(index, output) for index, output in outputs if output.output_type == "error"]
    if isinstance(error, CellExecutionError) and raised:
        index, output = raised[-1]
        place = _place(page, outcome.notebook, index, _line_in_cell(output.traceback))
        result = _result(page, outcome, cells[index].source, error.evalue)
        return f"{place}{f', in {result}' if result else ''}\n  {error.ename}: {error.evalue}"
    if error:
        return f"{page}.md\n  {error}"
    for index, output in outputs:
        if output.get("name") == "stderr":
            text = textwrap.indent(output.text.rstrip(), "  ")
            return f"{_place(page, outcome.notebook, index, 1)}\n  stderr was found:\n{text}"
    return None


def _line_in_cell(traceback: list[str]) -> int:
    """Return the line of the outermost frame, which is the cell's own."""
    text = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(traceback))
    found = re.search(r"Cell In ?\[\d+\], line (\d+)", text)
    return int(found[1]) if found else 1


def _place(page: str, notebook: NotebookNode, index: int, line: int) -> str:
    """Return the page's file and line for a line of a cell, which follows a fence and options."""
    if index >= len(notebook.metadata.source_map):
        return f"{page}.md, after its last cell"
    fence, lines = notebook.metadata.source_map[index], source_of(page).splitlines()
    return f"{page}.md:{lines.index(notebook.cells[index].source.splitlines()[0], fence) + line}"


def _result(page: str, outcome: Outcome, source: str, message: str) -> str | None:
    """Return the result that the checker names, or that the cell is stating, or that is open."""
    if (named := re.match(r'([^"\n]+), "[^"\n]*": ', message)) is not None:
        return named[1]
    entries = Ledger({page: outcome.notebook}).entries
    unstated = [name for name in stated_in(source) if name not in entries]
    unfinished = [name for name, entry in entries.items() if not entry.finished]
    return next(iter([*unstated, *reversed(unfinished)]), None)
