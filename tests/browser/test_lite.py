"""Run chapters in JupyterLite, on a copy of Pyodide that a second local server hands out."""

import json
import os
import re

import nbformat
import pytest
import sympy
from playwright.sync_api import expect

from _ext.lite import DOWNLOAD_MB, OFFICIAL_ADDRESS
from tests.browser.lab import CONTEXT, NOTEBOOK, PATIENCE, open_lab, outputs_of, text_of
from tests.browser.test_pages import PHONE
from tools.pages import notebook_pages

UPLOADS, EDITS = "chapters/your-system", "chapters/error"  # these two have tests of their own
FIRST = "chapters/model"
RESTORE = "Restore the book's version"
LOST_MINUS = ("-K / D(q) ** 2", "K / D(q) ** 2")  # in the slope of Theorem 2
UNEQUAL = {"door": [0, 1, 0, 0, 1], "lamp": [1, 0, 1, 1]}
OTHERS = [page for page in notebook_pages() if page not in (UPLOADS, EDITS)]


@pytest.fixture(scope="module")
def started(browser, site, runtime):
    """One Python for many chapters, since its start takes longer than most of them."""
    with open_lab(browser, site, runtime) as lab:
        lab.open("index")
        lab.run_all()
        yield lab


def records(cells):
    """The ledger's records, which mprlib attaches to outputs, and a mark for each figure."""
    return [
        (key, value if key in ("mprlib_step", "mprlib_result") else None)
        for output in outputs_of(cells)
        for key, value in sorted(output.get("metadata", {}).items())
        if key.startswith("mprlib_")
    ]


def assert_runs_as_in_the_book(lab, name, site):
    cells = lab.run_all()
    stray = [out for out in outputs_of(cells) if "evalue" in out or out.get("name") == "stderr"]
    assert [text_of(output) for output in stray] == []
    assert all(cell.execution_count for cell in cells if cell.cell_type == "code")
    built = nbformat.read(site.parent / f"executed/{name}.ipynb", 4)
    assert records(cells) == records(built.cells)
    assert set(lab.not_found) <= {"/favicon.ico"}


def refusal_in_view(lab):
    """Wait until the reason of a failure can be seen, and return all the lines of that failure."""
    failure = lab.page.locator(".jp-mod-active [data-mime-type='application/vnd.jupyter.stderr']")
    reason = failure.get_by_text(re.compile(r"^(\w+Error|FalseClaim)$")).last
    expect(reason).to_be_in_viewport(ratio=0.99, timeout=PATIENCE)
    expect(failure.locator("pre").first).to_have_css("word-break", "normal")
    return failure.inner_text().strip().splitlines()


@pytest.mark.parametrize("name", OTHERS if os.environ.get("EVERY_CHAPTER") else [FIRST])
def test_a_chapter_runs_as_in_the_book(name, lab, site):
    lab.open(name)
    assert_runs_as_in_the_book(lab, name, site)


@pytest.mark.exhaustive
@pytest.mark.parametrize("name", [page for page in OTHERS if page != FIRST])
def test_so_does_every_other_in_a_python_that_they_share(name, started, site):
    started.turn_to(name)
    assert_runs_as_in_the_book(started, name, site)


@pytest.mark.exhaustive
def test_a_reader_analyses_a_file_of_their_own(lab, site):
    lab.open(UPLOADS)
    assert_runs_as_in_the_book(lab, UPLOADS, site)
    assert sum(file.stat().st_size for file in lab.fetched) / 1e6 == pytest.approx(
        DOWNLOAD_MB, rel=0.1
    )

    lab.upload("door.csv", b"open\n" + b"0\n0\n0\n0\n1\n1\n" * 5 + b"0\n")
    code = "import mprlib, pandas; door = mprlib.Source.fit(pandas.read_csv('door.csv').open)"
    assert lab.run_cell(f"{code}; print(door.alpha, door.beta)") == "0.25 0.5\n"
    for encoding in ("cp1252", "utf-16", "utf-8-sig"):
        content = "Tür\r\n1\r\n".encode(encoding)
        lab.upload(f"{encoding}.csv", content)
        assert lab.run_cell(f"print(open('{encoding}.csv', 'rb').read())") == f"{content}\n"

    lab.edit("slot = None", f"records = {UNEQUAL}\nslot = None")
    lab.run_all()
    *places, message = refusal_in_view(lab)
    assert places and all(re.match(r"Cell In\[\d+\], line \d+: ", place) for place in places)
    assert re.match("ValueError: .*equally long", message)

    # A slip of the reader's own keeps its traceback, and the last line of that comes into view.
    lab.keep_only("import pandas\n" + "\n" * 60 + "pandas.to_datetime(['never'], format='%Y')")
    lab.run_all()
    assert "Traceback" in "".join(refusal_in_view(lab))


@pytest.mark.exhaustive
def test_a_false_claim_comes_into_view_and_the_books_version_comes_back(lab, site):
    lab.open(EDITS)
    original = lab.sources()
    assert_runs_as_in_the_book(lab, EDITS, site)
    assert lab.run_cell("import sympy; print(sympy.__version__)") == f"{sympy.__version__}\n"

    lab.edit(*LOST_MINUS)
    edited = lab.sources()
    lab.run_all()
    lab.notice("The run of error.ipynb stopped at an error")
    place, message = refusal_in_view(lab)
    assert re.match(r"Cell In\[\d+\], line \d+: ", place)
    assert message.startswith("FalseClaim: Theorem 2")

    lab.wait_until_stored()
    lab.flowing.clear()
    lab.page.reload()
    lab.wait_for_notebook()
    assert lab.sources() == edited

    lab.button(RESTORE).click()
    lab.notice("Yours is now error-mine-1.ipynb")
    lab.page.reload()
    lab.wait_for_notebook()
    assert lab.sources() == original
    assert lab.stored("error-mine-1.ipynb") == edited

    lab.button("Back to the book").click()
    lab.page.wait_for_url(f"{lab.address}{EDITS}.html")


@pytest.mark.exhaustive
def test_run_all_works_after_a_failed_start_and_a_restart_while_starting(lab):
    lab.refused = "pyodide.asm.wasm"
    lab.open(EDITS)
    lab.keep_only("print(6 * 7)")
    failure = lab.notice("failed: status 503 for pyodide.asm.wasm")

    lab.refused = None
    lab.flowing.clear()
    failure.get_by_role("button", name="Try again").click()
    lab.notice("Starting Python")
    lab.menu("Kernel", "Restart Kernel…")
    lab.page.get_by_role("button", name="Confirm Kernel Restart").click()
    lab.flowing.set()
    assert text_of(*outputs_of(lab.run_all())) == "42\n"
    expect(lab.notices(re.compile("Starting Python|failed"))).to_have_count(0, timeout=PATIENCE)


@pytest.mark.exhaustive
def test_python_is_not_called_ready_without_numpy(lab):
    lab.refused = "numpy"
    lab.open(EDITS)
    outcome = lab.notice(re.compile("Python is ready|failed"))
    assert re.search("download .* failed: could not get numpy.*Try again", outcome.text_content())

    lab.refused = "pyodide-lock.json"
    lab.button("Run all").click()  # which tries again too
    lab.notice("failed: status 503 for pyodide-lock.json")


@pytest.mark.exhaustive
def test_the_stop_button_and_a_stalled_start_offer_a_restart(stalled):
    stalled.open(EDITS)
    first_start = stalled.notice("Starting Python").element_handle()
    stalled.page.get_by_title("Interrupt the kernel").first.click()
    advice = stalled.notice("only a restart stops a cell")

    stalled.page.clock.install()
    advice.get_by_role("button", name="Restart Python").click()
    first_start.wait_for_element_state("hidden")
    stalled.notice("Starting Python")
    stalled.page.clock.fast_forward("03:01")
    expect(stalled.notice("Python is still starting")).to_contain_text("Try again")


@pytest.mark.exhaustive
def test_on_a_phone_the_notebook_has_the_whole_width(browser, site, runtime):
    with open_lab(browser, site, runtime, **PHONE, is_mobile=True) as lab:
        lab.flowing.clear()
        for arrive in (lambda: lab.open(EDITS), lab.page.reload):
            arrive()
            lab.notice("Starting Python")
            expect(lab.page.locator(".jp-DirListing")).to_be_hidden(timeout=PATIENCE)
            assert lab.page.locator(".jp-NotebookPanel").bounding_box()["width"] > 300
            expect(lab.button("Run all")).to_be_in_viewport(timeout=PATIENCE)

        lab.keep_only("figure")
        drawn = {"image/svg+xml": (site / "_static/explorer.svg").read_text("utf-8")}
        output = {"output_type": "display_data", "data": drawn, "metadata": {}}
        cell = f"{NOTEBOOK}.widgets[0].model"
        lab.page.evaluate(f"{cell}.trusted = true")  # or JupyterLab shows no SVG
        lab.page.evaluate(f"(output) => {cell}.outputs.add(output)", output)
        figure = lab.page.locator(".jp-RenderedSVG img")
        lab.page.wait_for_function(
            "(image) => image.naturalWidth > 390", arg=figure.element_handle()
        )
        assert figure.bounding_box()["x"] + figure.bounding_box()["width"] <= 390


# Open the list of files as JupyterLite does, and wait until the layout has settled.
SHOW_FILES = """async () => {
  await jupyterapp.commands.execute("docmanager:show-in-file-browser");
  await jupyterapp.commands.execute("filebrowser:activate");
  await new Promise((done) => setTimeout(done, 200));
}"""


@pytest.mark.exhaustive
def test_on_a_phone_only_the_reader_opens_the_list_of_files(browser, site, runtime):
    with open_lab(browser, site, runtime, **PHONE, is_mobile=True) as lab:
        lab.flowing.clear()
        lab.open(EDITS)
        lab.notice("Starting Python")
        files = lab.page.locator(".jp-DirListing")
        lab.page.evaluate(SHOW_FILES)
        expect(files).to_be_hidden()

        lab.page.locator(".jp-SideBar [data-id='filebrowser']").tap()
        lab.page.evaluate(SHOW_FILES)
        expect(files).to_be_visible()

        files.get_by_text("costs.ipynb").dblclick()
        lab.wait_for_notebook("costs.ipynb")
        expect(files).to_be_hidden()


@pytest.mark.exhaustive
def test_the_chapter_in_the_address_opens_though_the_books_script_is_late(browser, site, runtime):
    with open_lab(browser, site, runtime, service_workers="block") as lab:
        lab.flowing.clear()
        lab.open(FIRST)
        lab.notice("Starting Python")
        held = []
        lab.page.route("**/book/app.js", lambda route: held.append(route))
        lab.page.goto(f"{lab.address}lite/lab/index.html?path=error.ipynb", wait_until="commit")
        lab.page.wait_for_function("window.jupyterapp?.shell.currentWidget && !location.search")
        held.pop().continue_()
        lab.page.evaluate("import('../book/app.js').then(() => {})")  # until it has run to its end
        assert lab.page.evaluate(f"{CONTEXT}.path") == "error.ipynb"


# JupyterLab hides itself so when its theme has loaded, which can be just as a notebook opens.
OPEN_UNSEEN = """async (path) => {
  jupyterapp.shell.hide();
  const panel = await jupyterapp.commands.execute("docmanager:open", { path });
  await panel.revealed;
  await new Promise(requestAnimationFrame);
  jupyterapp.shell.show();
}"""


@pytest.mark.exhaustive
def test_a_notebook_that_opens_while_the_theme_loads_is_the_current_one(stalled):
    stalled.open(EDITS)
    stalled.page.evaluate(OPEN_UNSEEN, "costs.ipynb")
    stalled.wait_for_notebook("costs.ipynb")
    expect(stalled.notices("Starting Python")).to_have_count(2)


@pytest.mark.exhaustive
def test_a_reader_learns_of_a_newer_chapter_and_of_a_missing_runtime(lab):
    lab.runtime_address += "nowhere/"
    lab.open(EDITS)
    lab.notice(re.compile(r"Python from 127.0.0.1:\d+ failed: status 404"))

    newer = lab.page.get_by_text("The book has a newer version")
    assert newer.count() == 0
    lab.page.evaluate(
        f"""() => {{
          const {{ model }} = {NOTEBOOK};
          model.setMetadata("book", {{ ...model.getMetadata("book"), edition: "an earlier one" }});
          return jupyterapp.shell.currentWidget.context.save();
        }}"""
    )
    lab.page.reload()
    newer.wait_for()


def test_reading_loads_none_of_it(visit, site):
    page = visit(f"{EDITS}.html")
    expect(page.locator("h1 + p.web-only a")).to_contain_text(f"about {DOWNLOAD_MB} MB")
    assert [url for url in page.requested if "/lite/" in url] == []
    assert json.loads((site / "lite/book/runtime.json").read_bytes())["address"] == OFFICIAL_ADDRESS


def test_from_disk_the_link_says_what_to_do(visit):
    page = visit(f"{EDITS}.html", from_disk=True)
    page.get_by_role("link", name="Run this chapter in your browser").click()
    expect(page.locator(".run-in-browser")).to_contain_text("make serve")
    assert page.url.endswith(f"{EDITS}.html")
