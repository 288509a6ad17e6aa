"""Find each of the paper's equations in the book, and see how the book treats it."""

import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from nbformat import NotebookNode

from .ledger import Ledger

NUMBER = re.compile(r'<span class="paper-number">\((?:Eqs?\. )?(\d+)(?:–(\d+))?\)</span>')
EXHIBIT = re.compile(r"(figure|table|algorithm)-(\d+|i)")  # the anchor of one
TREATMENTS = {"d": "definition", "c": "✓ checked", "b": "bypassed"}


class Equation(NamedTuple):
    number: int
    treatment: str
    what: str


class Section(NamedTuple):
    title: str
    page: str
    contents: list[Equation | str]  # a string names a result or an exhibit


def sections() -> list[Section]:
    listed = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return [
        Section(each["title"], each["page"], [*map(_item, each["contents"])])
        for each in listed["sections"]
    ]


def _item(entry: str | tuple[int, str, str]) -> Equation | str:
    if isinstance(entry, str):
        return entry
    number, letter, what = entry
    return Equation(number, TREATMENTS[letter], what)


def equations() -> list[Equation]:
    return [
        item for section in sections() for item in section.contents if not isinstance(item, str)
    ]


def numbers_of(mark: re.Match[str]) -> range:
    first = int(mark[1])
    return range(first, int(mark[2] or first) + 1)


def _texts(notebook: NotebookNode) -> Iterator[str]:
    for cell in notebook.cells:
        yield cell.source if cell.cell_type == "markdown" else ""
        yield from (
            each.get("data", {}).get("text/markdown", "") for each in cell.get("outputs", [])
        )


def places(ledger: Ledger) -> dict[int, str]:
    """Return the first page that shows each equation's number."""
    found: dict[int, str] = {}
    for page, notebook in ledger.notebooks.items():
        for mark in NUMBER.finditer("\n".join(_texts(notebook))):
            found = dict.fromkeys(numbers_of(mark), page) | found
    return found


def problems(ledger: Ledger) -> list[str]:
    checked: set[int] = set()
    for entry in ledger.entries.values():
        exact = (
            each for claim, each in entry.statement["numbers"].items() if claim not in entry.argued
        )
        checked.update(*exact if entry.finished else ())
        checked.update(*(step.get("checked", ()) for step in entry.steps))
    shown, found = places(ledger), []
    for number, treatment, _ in equations():
        if number not in shown:
            found.append(f"equation ({number}) of the paper is in no chapter")
        elif treatment == TREATMENTS["c"] and number not in checked:
            found.append(f"equation ({number}) is listed as checked, but no step checks it")
    return found
