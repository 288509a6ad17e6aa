"""Gather the checks that ran in the chapters into one entry for each result."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import Any

from nbformat import NotebookNode

from .pages import attachments

PAPER_RESULTS = [
    f"{kind} {number}"
    for kind, total in (("Theorem", 10), ("Lemma", 7), ("Corollary", 2), ("Remark", 4))
    for number in range(1, total + 1)
]
RESULT_BOX = re.compile(r"^```\{result\} (.+)$", re.MULTILINE)
FULL, ALGEBRA = "Fully machine-checked", "Algebra machine-checked"
NUMERICAL, UNCHECKED = "Numerical only", "Not checked"


@dataclass
class Entry:
    result: str
    page: str
    steps: list[dict[str, Any]] = field(default_factory=list)

    @property
    def statement(self) -> str:
        return self.steps[0]["statement"] if self.steps else ""

    @property
    def uses(self) -> list[str]:
        return self.steps[0]["uses"] if self.steps else []

    @property
    def prose(self) -> list[str]:
        return [step["label"] for step in self.steps if step["kind"] == "prose"]

    @property
    def prose_note(self) -> str:
        """The sentence that follows the status, with its leading space; empty if all is exact."""
        return f" In prose: {'; '.join(self.prose)}." if self.prose else ""

    @property
    def counts(self) -> Counter[str]:
        return Counter(step["kind"] for step in self.steps)

    @property
    def exact_checks(self) -> int:
        return self.counts["identity"] + self.counts["inequality"]

    @property
    def tally(self) -> str:
        return f"{self.exact_checks} check{'s' * (self.exact_checks != 1)}"

    @property
    def mark(self) -> str:
        return {FULL: "✓", ALGEBRA: "✎"}.get(self.status, "✗")

    @property
    def status(self) -> str:
        if self.exact_checks:
            return ALGEBRA if self.prose else FULL
        return NUMERICAL if self.counts["numerical"] else UNCHECKED


class Ledger:
    """The results that executed notebooks state, with the steps that ran for each."""

    def __init__(self, notebooks: Mapping[str, NotebookNode]) -> None:
        self.entries: dict[str, Entry] = {}
        self.observations = 0
        self._misplaced: list[str] = []
        for page, notebook in notebooks.items():
            for result in stated_results(notebook.cells):
                if self.entries.setdefault(result, Entry(result, page)).page != page:
                    self._misplaced.append(f"{result} is stated again in {page}")
            for step in attachments(notebook.cells, "mprlib_step"):
                if step["kind"] == "observation":
                    self.observations += 1
                elif step["result"] in self.entries and self.entries[step["result"]].page == page:
                    self.entries[step["result"]].steps.append(step)
                else:
                    self._misplaced.append(f"{step['result']} is checked but not stated in {page}")

    def problems(self, *, whole_book: bool = True) -> list[str]:
        """Return every reason to reject the ledger."""
        found = list(dict.fromkeys(self._misplaced))
        for entry in self.entries.values():
            if not entry.exact_checks:
                found.append(f"{entry.result} in {entry.page} has no exact check")
            for used in entry.uses:
                if whole_book and used not in self.entries:
                    found.append(f"{entry.result} in {entry.page} rests on the unknown {used}")
        if whole_book:
            found += [
                f"{name} is in no chapter" for name in PAPER_RESULTS if name not in self.entries
            ]
        try:
            TopologicalSorter({name: entry.uses for name, entry in self.entries.items()}).prepare()
        except CycleError as error:
            found.append(f"these results rest on each other: {', '.join(error.args[1])}")
        return found

    def foundations(self, result: str) -> list[str]:
        """Return all that a result rests on, directly or not, in reading order."""
        reached, waiting = set(), [result]
        while waiting:
            entry = self.entries.get(waiting.pop())
            fresh = [name for name in (entry.uses if entry else []) if name not in reached]
            reached.update(fresh)
            waiting += fresh
        return [name for name in self.entries if name in reached]

    def inherited_prose(self, result: str) -> list[str]:
        return [name for name in self.foundations(result) if self.entries[name].prose]

    def summary(self) -> str:
        statuses = Counter(entry.status for entry in self.entries.values())
        steps: Counter[str] = sum((entry.counts for entry in self.entries.values()), Counter())
        from_paper = sum(name in PAPER_RESULTS for name in self.entries)
        return (
            f"{len(self.entries)} results, {from_paper} of them numbered in the paper: "
            f"{statuses[FULL]} fully machine-checked, {statuses[ALGEBRA]} with a step in prose, "
            f"{statuses[NUMERICAL]} numerical only. They take {steps['identity']} identities and "
            f"{steps['inequality']} inequalities. The chapters also hold {steps['numerical']} "
            f"comparisons with mprlib and {self.observations} numerical findings."
        )


def stated_results(cells: Iterable[NotebookNode]) -> list[str]:
    prose = (cell.source for cell in cells if cell.cell_type == "markdown")
    return [name for text in prose for name in RESULT_BOX.findall(text)]
