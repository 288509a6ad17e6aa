"""Gather what the chapters stated and closed into one entry for each result."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter

from nbformat import NotebookNode

from mprbook._records import RESULT, STEP, Fingerprint, Stated, Step

PAPER_RESULTS = [
    f"{kind} {number}"
    for kind, total in (("Theorem", 10), ("Lemma", 7), ("Corollary", 2), ("Remark", 4))
    for number in range(1, total + 1)
]
PROVED, PROSE, OPEN = "✓ Proved exactly", "✎ Rests on prose", "✗ Not established"
UNCHECKED = "✎ Not fully checked"


@dataclass
class Entry:
    page: str
    statement: Stated
    steps: list[Step] = field(default_factory=list)

    @property
    def result(self) -> str:
        return self.statement["result"]

    @property
    def uses(self) -> list[str]:
        return self.statement["uses"]

    @property
    def finished(self) -> bool:
        return any(step["kind"] == "qed" for step in self.steps)

    @property
    def argued(self) -> dict[str, str]:
        """The claims that were closed in prose, each with its step."""
        return {claim: why for step in self.steps for claim, why in step.get("argued", {}).items()}

    @property
    def gaps(self) -> list[str]:
        """A sentence for each piece of missing evidence, such as an instance of the conditions."""
        return list(dict.fromkeys(gap for step in self.steps for gap in step.get("gaps", ())))

    @property
    def tally(self) -> str:
        total = len(self.statement["claims"])
        return f"{total - len(self.argued)} of {total} claim{'s' * (total != 1)} exact"


class Ledger:
    """The results that executed notebooks state, with the steps that ran for each."""

    def __init__(self, notebooks: Mapping[str, NotebookNode]) -> None:
        self.notebooks = notebooks
        self.entries: dict[str, Entry] = {}
        self.kinds: Counter[str] = Counter()
        self._misplaced: list[str] = []
        for page, notebook in notebooks.items():
            for statement in RESULT.within(notebook.cells):
                if (name := statement["result"]) in self.entries:
                    self._misplaced.append(f"{name} is stated again in {page}")
                self.entries.setdefault(name, Entry(page, statement))
            for step in STEP.within(notebook.cells):
                self.kinds[step["kind"]] += 1
                entry = self.entries.get(step.get("result", ""))
                if entry and entry.page == page:
                    entry.steps.append(step)

    def problems(self, *, whole_book: bool = True) -> list[str]:
        """Return every reason to reject the ledger."""
        found = list(self._misplaced)
        for entry in self.entries.values():
            found += [f"{entry.result} in {entry.page} {fault}" for fault in self._faults(entry)]
        if whole_book:
            missing = (name for name in PAPER_RESULTS if name not in self.entries)
            found += [f"{name} is in no chapter" for name in missing]
        try:
            TopologicalSorter({name: entry.uses for name, entry in self.entries.items()}).prepare()
        except CycleError as error:
            found.append(f"these results rest on each other: {', '.join(error.args[1])}")
        return list(dict.fromkeys(found))

    def _faults(self, entry: Entry) -> Iterable[str]:
        if not entry.finished:
            yield "is open: it never reaches qed()"
        yield from (f"rests on the unknown {x}" for x in entry.uses if x not in self.entries)
        needed = (x for x in self.foundations(entry.result) if x in entry.statement["bypasses"])
        yield from (f"rests on {x}, which it says that it bypasses" for x in needed)
        for step in entry.steps:
            source = self.entries.get(step.get("source", ""))
            proved = source.statement["prints"].values() if source else []
            if source and not any(_supports(claim, step["print"]) for claim in proved):
                yield f"cites a claim that {source.result} does not make"

    def foundations(self, result: str) -> list[str]:
        """Return all that a result rests on, directly or not, in reading order."""
        reached, waiting = set(), [result]
        while waiting:
            entry = self.entries.get(waiting.pop())
            fresh = [name for name in (entry.uses if entry else []) if name not in reached]
            reached.update(fresh)
            waiting += fresh
        return [name for name in self.entries if name in reached]

    def status(self, result: str) -> str:
        below = self.foundations(result)
        chain = [self.entries[name] for name in (result, *below)]
        if result in below or any(any(self._faults(entry)) for entry in chain):
            return OPEN
        if any(entry.gaps for entry in chain):
            return UNCHECKED
        return PROSE if any(entry.argued for entry in chain) else PROVED

    def note(self, result: str) -> str:
        """Say what qualifies a result's mark, in sentences with a leading space."""
        own = dict.fromkeys(self.entries[result].argued.values())
        below = [name for name in self.foundations(result) if self.entries[name].argued]
        text = f" The step: {'; '.join(own)}." if own else ""
        text += f" See the prose in {' and '.join(below)}." if below else ""
        if bypassed := " and ".join(self.entries[result].statement["bypasses"]):
            text += f" The check does not need {bypassed}, which the printed proof uses."
        text += "".join(f" {gap}" for gap in self.entries[result].gaps)
        unchecked = [name for name in self.foundations(result) if self.entries[name].gaps]
        return text + (f" See the gap in {' and '.join(unchecked)}." if unchecked else "")

    def summary(self, named: Callable[[str], str] = str) -> str:
        """Count the results, and name those that rest on prose, each as ``named`` writes it."""
        in_prose = [named(name) for name in self.entries if self.status(name) == PROSE]
        which = " and ".join(filter(None, [", ".join(in_prose[:-1]), *in_prose[-1:]]))
        statuses = Counter(map(self.status, self.entries))
        from_paper = sum(name in PAPER_RESULTS for name in self.entries)
        claims = sum(len(entry.statement["claims"]) for entry in self.entries.values())
        argued = sum(len(entry.argued) for entry in self.entries.values())
        gaps = f" {statuses[UNCHECKED]} not fully checked," if statuses[UNCHECKED] else ""
        return (
            f"{len(self.entries)} results, {from_paper} of them numbered in the paper: "
            f"{statuses[PROVED]} proved exactly,{gaps} and {len(in_prose)} resting on prose"
            f"{f' ({which})' if which else ''}. "
            f"Together they make {claims} claims, of which prose closes {argued}. "
            f"The chapters also hold {self.kinds['numerical']} comparisons of a formula with "
            f"mprlib, and {self.kinds['observation']} numerical findings."
        )


def _supports(proved: Fingerprint, cited: Fingerprint) -> bool:
    """A citation may assume more and conclude less than the original."""
    return (
        {*proved["given"]} <= {*cited["given"]}
        and {*proved["conclusion"]} >= {*cited["conclusion"]}
        and proved["exists"] == cited["exists"]
    )
