"""The API reference: links to the source, and the ``{api-index}`` of the names on one page."""

import inspect
import re
from pkgutil import resolve_name

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective
from sphinx.util.nodes import make_refnode

MARKUP = re.compile(r":\w+:|`")


class api_index(nodes.General, nodes.Element):
    """Stands for the index until every page has been read."""


class ApiIndex(SphinxDirective):
    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        page = f"{self.env.docname}/{self.arguments[0]}"
        self.env.note_dependency(str(self.env.doc2path(page)))
        return [api_index(page=page)]


def write_indexes(app: Sphinx, doctree: nodes.document, here: str) -> None:
    objects = app.env.domaindata["py"]["objects"]

    def link(name: str) -> nodes.Node:
        entry = objects[name]
        text = nodes.literal(text=name if entry.objtype == "module" else name.rpartition(".")[2])
        return make_refnode(app.builder, here, entry.docname, entry.node_id, text)

    for index in list(doctree.findall(api_index)):
        names = [
            name
            for name, entry in objects.items()
            if entry.docname == index["page"] and not entry.aliased
        ]
        classes = {name for name in names if objects[name].objtype in ("class", "exception")}
        listing = nodes.bullet_list(classes=["simple"])
        for name in names:
            if name.rpartition(".")[0] in classes:
                continue
            described = objects[name].objtype != "data"  # a constant has its type's docstring
            summary = (inspect.getdoc(resolve_name(name)) or "").split("\n\n")[0] * described
            line = nodes.paragraph("", "", link(name), nodes.Text(f" {MARKUP.sub('', summary)}"))
            members = [member for member in names if member.rpartition(".")[0] == name]
            for i, member in enumerate(members if name in classes else []):
                line.extend([nodes.Text(", " if i else " Members: "), link(member)])
            listing += nodes.list_item("", line)
        index.replace_self(listing)


def register(app: Sphinx) -> None:
    app.setup_extension("sphinx.ext.viewcode")
    app.add_directive("api-index", ApiIndex)
    app.connect("doctree-resolved", write_indexes)
