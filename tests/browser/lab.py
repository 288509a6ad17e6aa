"""A reader's browser with JupyterLite in it, and servers that can fail or stall."""

import json
import re
import threading
from contextlib import contextmanager
from pathlib import Path

import nbformat

from tests.browser.servers import serving
from tools.serve import Handler

PATIENCE = 600_000  # milliseconds
NOTEBOOK = "jupyterapp.shell.currentWidget.content"
CONTEXT = "jupyterapp.shell.currentWidget.context"
CELLS = f"{NOTEBOOK}.model.toJSON().cells"
LOADED = """(name) => {
  const context = window.jupyterapp?.shell.currentWidget?.context;
  return context?.isReady && context.path === (name ?? context.path);
}"""
FINISHED = f"""() => {{
  const cells = {NOTEBOOK}.widgets.map((cell) => cell.model).filter((cell) => cell.type === "code");
  const idle = cells.every((cell) => cell.executionState === "idle");
  return idle && cells.some((cell) => cell.executionCount);
}}"""


class Lab:
    """A reader's browser, with the site on one server and Pyodide on another."""

    def __init__(self):
        self.fetched, self.not_found, self.runtime_address = set(), [], None
        self.refused = None  # files whose names start so are answered with 503
        self.flowing = threading.Event()  # until it is set, Pyodide's download stalls
        self.flowing.set()

    def open(self, name):
        if name == "index":  # which has no link of its own
            self.page.goto(f"{self.address}lite/lab/index.html?path=index.ipynb")
        else:
            self.page.goto(f"{self.address}{name}.html")
            self.fetched.clear()
            self.page.get_by_role("link", name="Run this chapter in your browser").click()
        self.wait_for_notebook()

    def turn_to(self, name):
        """Put another chapter into the open notebook, and have its Python forget every name."""
        self.page.evaluate(
            """async (path) => {
              const { context, sessionContext } = jupyterapp.shell.currentWidget;
              await sessionContext.session.kernel.requestExecute({ code: "%reset -f" }).done;
              const file = await jupyterapp.serviceManager.contents.get(path, { content: true });
              context.model.fromJSON(file.content);
            }""",
            f"{Path(name).name}.ipynb",
        )

    def wait_for_notebook(self, name=None):
        """Wait until this notebook, or any, is the current tab and has loaded."""
        self.page.wait_for_function(LOADED, arg=name)
        self.button("Run all").wait_for()

    def button(self, label):
        return self.page.locator(".jp-NotebookPanel-toolbar:visible").get_by_text(label, exact=True)

    def notice(self, text):
        """Wait for a notice with this text, and return it."""
        found = self.notices(text).first  # the newest, since an old one may still be leaving
        found.wait_for()
        return found

    def notices(self, text):
        return self.page.locator(".Toastify__toast", has_text=text)

    def menu(self, title, item):
        self.page.locator(".lm-MenuBar-itemLabel").get_by_text(title, exact=True).click()
        self.page.locator(".lm-Menu-itemLabel").get_by_text(item, exact=True).click()

    def upload(self, name, content):
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_title("Upload Files").click()
        chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": content})
        self.page.locator(".jp-DirListing-item", has_text=name).wait_for()

    def content_of(self, name):
        get = "(name) => jupyterapp.serviceManager.contents.get(name, {content: true})"
        return self.page.evaluate(get, name)["content"]

    def stored(self, name):
        """Return the source of each cell of a notebook, as the browser has stored it."""
        return ["".join(cell["source"]) for cell in self.content_of(name)["cells"]]

    def wait_until_stored(self):
        self.page.wait_for_function(f"!{CONTEXT}.model.dirty")

    def edit(self, old, new):
        """Change the one cell that holds this text."""
        ((index, cell),) = ((i, c) for i, c in enumerate(self.cells()) if old in c.source)
        change = f"(code) => {NOTEBOOK}.widgets[{index}].model.sharedModel.setSource(code)"
        self.page.evaluate(change, cell.source.replace(old, new))

    def keep_only(self, code):
        """Put one cell in place of the chapter."""
        self.page.evaluate(
            f"""(source) => {{
              const cells = {NOTEBOOK}.model.sharedModel;
              cells.insertCell(0, {{ cell_type: "code", source }});
              cells.deleteCellRange(1, cells.cells.length);
            }}""",
            code,
        )

    def sources(self):
        return [cell.source for cell in self.cells()]

    def cells(self):
        return nbformat.from_dict(self.page.evaluate(CELLS))

    def run_all(self):
        self.page.evaluate("jupyterapp.commands.execute('notebook:clear-all-cell-outputs')")
        self.button("Run all").click()
        self.page.wait_for_function(FINISHED, polling=500)
        return self.cells()

    def type_cell(self, code):
        """Type code into a new cell at the end."""
        self.page.evaluate(f"{NOTEBOOK}.activeCellIndex = {NOTEBOOK}.widgets.length - 1")
        self.page.evaluate("jupyterapp.commands.execute('notebook:insert-cell-below')")
        self.page.locator(".jp-Cell.jp-mod-active .cm-content").fill(code)

    def run_cell(self, code):
        self.type_cell(code)
        self.page.keyboard.press("Control+Enter")
        self.page.wait_for_function(f"{NOTEBOOK}.activeCell.model.executionCount")
        return "".join(text_of(output) for output in self.cells()[-1].outputs)


@contextmanager
def open_lab(browser, site, runtime, **options):
    lab = Lab()

    class Recording(Handler):
        def end_headers(self):
            self.send_header("Access-Control-Allow-Origin", "*")
            super().end_headers()

        def do_GET(self):
            file = Path(self.translate_path(self.path))
            lab.fetched.add(file) if file.exists() else lab.not_found.append(self.path)
            if lab.refused and file.name.startswith(lab.refused):
                return self.send_error(503)
            if file.name == "pyodide-lock.json":
                lab.flowing.wait()
            if file.name != "runtime.json":
                return super().do_GET()
            self.send_response(200)
            self.end_headers()
            settings = json.loads(file.read_bytes()) | {"address": lab.runtime_address}
            self.wfile.write(json.dumps(settings).encode())

    with (
        serving(Recording, directory=site.parent) as address,
        serving(Recording, directory=runtime) as lab.runtime_address,
        browser.new_context(**options) as context,
    ):
        context.set_default_timeout(PATIENCE)
        lab.address, lab.page = f"{address}html/", context.new_page()
        asked = []
        context.on("request", lambda request: asked.append(request.url))
        try:
            yield lab
        finally:
            lab.flowing.set()
    assert [url for url in asked if re.match(r"https?://(?!127\.0\.0\.1:)", url)] == []


def text_of(output):
    return "".join(output.get("text", "")) or output.get("evalue", "")


def outputs_of(cells):
    return [output for cell in cells for output in cell.get("outputs", [])]
