"""The ``{ledger}`` directive, which writes one part of the ledger page as MyST."""

import re
from collections.abc import Iterable
from pathlib import Path

from docutils import nodes
from docutils.statemachine import StringList
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.docutils import SphinxDirective

from tools.ledger import Ledger

from .executed import gather_ledger
from .graph import dependency_graph
from .results import LEDGER_PAGE

EXHIBIT = re.compile(r"(figure|table|algorithm)-(\d+|i)")


def _links(names: Iterable[str]) -> str:
    return ", ".join(f"[{name}](#{nodes.make_id(name)})" for name in names)


def _results(ledger: Ledger) -> list[str]:
    lines = ["| Result | Statement | Rests on | Status |", "|---|---|---|---|"]
    for entry in ledger.entries.values():
        status = f"**{entry.mark} {entry.status}**, in {entry.tally}.{entry.prose_note}"
        cells = (_links([entry.result]), entry.statement, _links(entry.uses), status)
        lines.append(f"| {' | '.join(cells)} |")
    return lines


def _exhibits(env: BuildEnvironment) -> list[str]:
    labels = env.domaindata["std"]["labels"]
    lines = ["| In the paper | What it shows | Chapter |", "|---|---|---|"]
    for name in sorted(filter(EXHIBIT.fullmatch, labels)):
        page, _, caption = labels[name]
        title, summary = re.split(r"[.:](?: |$)", caption)[:2]
        lines.append(f"| [{title}](#{name}) | {summary} | [](/{page}.md) |")
    return lines


class LedgerPart(SphinxDirective):
    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        if "ledger" not in self.env.temp_data:  # once for all the parts of the page
            self.env.temp_data["ledger"] = gather_ledger(self.env)
        ledger, part = self.env.temp_data["ledger"], self.arguments[0]
        if part == "graph":
            addresses = {
                name: f"{Path(entry.page).name}.html#{nodes.make_id(name)}"
                for name, entry in ledger.entries.items()
            }
            return [nodes.raw("", dependency_graph(ledger, addresses), format="html")]
        parts = {
            "summary": [ledger.summary()],
            "results": _results(ledger),
            "exhibits": _exhibits(self.env),
        }
        holder = nodes.container(classes=[f"ledger-{part}"])
        self.state.nested_parse(StringList(parts[part]), 0, holder)
        return [holder]


def read_ledger_last(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    pages[:] = [*(page for page in pages if page != LEDGER_PAGE), LEDGER_PAGE]


def register(app: Sphinx) -> None:
    app.add_directive("ledger", LedgerPart)
    app.connect("env-before-read-docs", read_ledger_last)
