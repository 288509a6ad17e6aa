"""The ``{result}`` box: a statement under the paper's number, with its status from the ledger."""

from typing import Any, ClassVar

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

from tools.ledger import Ledger

from .executed import gather_ledger

LEDGER_PAGE = "chapters/ledger"


class ResultBox(SphinxDirective):
    required_arguments = 1
    final_argument_whitespace = True
    has_content = True
    option_spec: ClassVar[dict[str, Any]] = {"title": directives.unchanged}

    def run(self) -> list[nodes.Node]:
        name = self.arguments[0]
        title = f"{name}: {self.options['title']}" if "title" in self.options else name
        box = nodes.admonition("", nodes.title(title, title), classes=["result"], result=name)
        self.state.nested_parse(self.content, self.content_offset, box)
        self.options["name"] = nodes.make_id(name)
        self.add_name(box)
        return [box]


def check_ledger(app: Sphinx, env: BuildEnvironment) -> list[str]:
    vars(app)["ledger"] = ledger = gather_ledger(env)
    for problem in ledger.problems():
        logging.getLogger(__name__).warning(problem)
    # A status names results in other chapters, so every page is written again.
    return sorted(env.found_docs)


def add_status(app: Sphinx, tree: nodes.document, page: str) -> None:
    ledger: Ledger = vars(app)["ledger"]
    for box in tree.findall(nodes.admonition):
        if "result" in box:
            entry, inherited = ledger.entries[box["result"]], ledger.inherited_prose(box["result"])
            address = app.builder.get_relative_uri(page, LEDGER_PAGE)
            badge = nodes.reference(
                "", f"{entry.mark} {entry.status}", internal=True, refuri=address
            )
            note = entry.prose_note
            if inherited and not entry.prose:
                note = f" It rests on a step in prose in {', '.join(inherited)}."
            box += nodes.paragraph("", "", badge, nodes.Text(f".{note}"), classes=["status"])


def register(app: Sphinx) -> None:
    app.add_directive("result", ResultBox)
    app.connect("env-updated", check_ledger)
    app.connect("doctree-resolved", add_status)
