"""Run the derivations without building the site, and print the ledger."""

import argparse
import io
import os
import sys
import textwrap
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from .ledger import Ledger, stated_results
from .pages import execute, notebook_pages, read_notebook


def run(page: str) -> tuple[NotebookNode, str]:
    """Return the notebook as far as it ran, and what stopped it, if anything did."""
    notebook = read_notebook(page)
    try:
        execute(notebook)
    except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
        ran = [index for index, cell in enumerate(notebook.cells) if cell.get("execution_count")]
        stated = stated_results(notebook.cells[: max(ran, default=0)])
        place = f", after the statement of {stated[-1]}" if stated else ""
        cause = f"{error.ename}: {error.evalue}" if isinstance(error, CellExecutionError) else error
        return notebook, f"{page}.md{place}\n  {cause}"
    return notebook, ""


def print_ledger(ledger: Ledger) -> None:
    for entry in ledger.entries.values():
        chapter = Path(entry.page).name
        print(f"{entry.result:<20} {entry.status:<24} {entry.tally:<10} {chapter}")
        for step in entry.prose:
            print(textwrap.fill(f"in prose: {step}", 100, initial_indent=" " * 4))
    print("\n" + textwrap.fill(ledger.summary(), 100))


def main() -> int:
    pages = {Path(page).name: page for page in notebook_pages()}
    parser = argparse.ArgumentParser(prog="make verify", description=__doc__)
    parser.add_argument("chapters", nargs="*", help="chapters to verify; all by default")
    names = [Path(name).stem for name in parser.parse_args().chapters]
    for name in names:
        if name not in pages:
            parser.error(f"no chapter with code is named {name!r}; choose from {', '.join(pages)}")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")

    chosen = [pages[name] for name in dict.fromkeys(names or pages)]
    with ProcessPoolExecutor(min(len(chosen), os.cpu_count() or 1, 8)) as pool:
        outcomes = dict(zip(chosen, pool.map(run, chosen), strict=True))
    failures = [failure for _, failure in outcomes.values() if failure]
    # A chapter that stopped halfway gets no rows: its results are not established.
    ledger = Ledger({page: notebook for page, (notebook, failed) in outcomes.items() if not failed})
    failures += ledger.problems(whole_book=not names and not failures)

    if ledger.entries or not failures:
        print_ledger(ledger)
    for failure in failures:
        print(f"\nFAILED: {failure}")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
