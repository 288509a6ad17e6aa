"""What a reader edits or uploads in JupyterLite is stored whole, and opens again."""

import base64
import copy
import re

import nbformat
import pytest
from playwright.sync_api import expect

from tests.browser.lab import CONTEXT
from tests.browser.test_lite import EDITS, RESTORE, UPLOADS

pytestmark = pytest.mark.exhaustive


def test_an_upload_keeps_its_bytes_and_opens_as_text_if_it_is_utf_8(stalled):
    stalled.open(UPLOADS)
    stalled.upload("good.csv", "Tür\n1\n".encode())
    for name, encoding in [("excel.csv", "cp1252"), ("notepad.txt", "utf-16")]:
        stalled.upload(name, "Tür\n1\n".encode(encoding))
        stalled.notice(f"{name} is not in UTF-8")
        assert base64.b64decode(stalled.content_of(name)) == "Tür\n1\n".encode(encoding)
    assert stalled.content_of("good.csv") == "Tür\n1\n"
    assert stalled.notices("good.csv").count() == 0


def test_a_renamed_notebook_opens_again_after_a_reload(stalled):
    stalled.open(EDITS)
    stalled.keep_only("mine = 1")
    stalled.wait_until_stored()
    stalled.menu("File", "Rename Notebook…")
    stalled.page.locator(".jp-Dialog input").fill("homework.ipynb")
    stalled.page.keyboard.press("Enter")
    stalled.wait_for_notebook("homework.ipynb")
    stalled.page.reload()
    stalled.wait_for_notebook()
    assert stalled.page.evaluate(f"{CONTEXT}.path") == "homework.ipynb"
    assert stalled.sources() == ["mine = 1"]


# Where and how every release has stored a notebook that its reader edited.
STORE_AS_RELEASED = """(content) => new Promise((done) => {
  const opening = indexedDB.open("JupyterLite Storage - /html/lite/");
  opening.onupgradeneeded = () => opening.result.createObjectStore("files");
  opening.onsuccess = () => {
    const [path, time] = ["error.ipynb", "2026-06-01T12:00:00.000Z"];
    const file = { name: path, path, type: "notebook", format: "json", writable: true, content };
    const writing = opening.result.transaction("files", "readwrite");
    writing.objectStore("files").put({ ...file, created: time, last_modified: time }, path);
    writing.oncomplete = () => done(opening.result.close());
  };
})"""


def test_a_notebook_edited_under_an_earlier_release_opens(stalled):
    metadata = {
        "kernelspec": {"name": "python", "display_name": "Python (Pyodide)", "language": "python"},
        "book": {"page": EDITS, "file": "error.ipynb", "edition": "an earlier one"},
    }
    cells = [nbformat.v4.new_code_cell("mine = 1")]
    stalled.page.goto(f"{stalled.address}licences.txt")
    stalled.page.evaluate(
        STORE_AS_RELEASED, nbformat.v4.new_notebook(cells=cells, metadata=metadata)
    )
    stalled.open(EDITS)
    assert stalled.sources() == ["mine = 1"]
    stalled.notice("The book has a newer version")


# Begin a save at each step of another, as Ctrl+S or a download may during an autosave.
OVERLAPPING_SAVES = f"""async () => {{
  const context = {CONTEXT};
  await new Promise((done) => setTimeout(done, 600));  // JupyterLab allows for 500 ms
  const saves = [context.save()];
  for (let step = 0; step < 8; step++) {{
    await jupyterapp.serviceManager.contents.get(context.path, {{ content: false }});
    saves.push(context.save());
  }}
  Promise.allSettled(saves).then((all) => (window.outcomes = all.map(({{ status }}) => status)));
}}"""
EDIT_DURING_A_SAVE = f"""() => {{
  const context = {CONTEXT};
  const edit = () => {{
    context.saveState.disconnect(edit);
    queueMicrotask(() => context.model.sharedModel.getCell(0).setSource("mine = 2"));
  }};
  context.saveState.connect(edit);
  return context.save();
}}"""


def test_only_another_tabs_save_is_a_conflict(stalled):
    stalled.open(EDITS)
    stalled.keep_only("mine = 1")
    stalled.wait_until_stored()
    stalled.page.evaluate(OVERLAPPING_SAVES)
    stalled.page.wait_for_function("window.outcomes || document.querySelector('.jp-Dialog')")
    assert stalled.page.evaluate("window.outcomes") == ["fulfilled"] * 9

    other = copy.copy(stalled)
    other.page = stalled.page.context.new_page()
    other.open(EDITS)
    other.keep_only("theirs = 1")
    other.wait_until_stored()
    stalled.keep_only("mine = 2")
    expect(stalled.page.locator(".jp-Dialog")).to_contain_text("File Changed")
    assert stalled.stored("error.ipynb") == ["theirs = 1"]


def test_an_edit_made_during_a_save_is_stored(stalled):
    stalled.open(EDITS)
    stalled.notice("Starting Python")
    stalled.keep_only("mine = 1")
    stalled.wait_until_stored()
    stalled.page.evaluate(EDIT_DURING_A_SAVE)
    stalled.wait_until_stored()
    assert stalled.stored("error.ipynb") == ["mine = 2"]


def test_the_file_menu_downloads_the_notebook_with_its_edits(stalled):
    stalled.open(EDITS)
    stalled.keep_only("mine = 1")
    with stalled.page.expect_download() as download:
        stalled.menu("File", "Download")
    assert download.value.suggested_filename == "error.ipynb"
    assert [cell.source for cell in nbformat.read(download.value.path(), 4).cells] == ["mine = 1"]


# Begin a save of the reader's version as its copy is stored, just as an autosave may during a run.
SAVE_DURING_A_RESTORE = f"""() => {{
  jupyterapp.serviceManager.contents.fileChanged.connect((_, {{ type, newValue }}) => {{
    if (type === "save" && newValue.name === "error-mine-1.ipynb") window.rival = {CONTEXT}.save();
  }});
}}"""


def test_an_autosave_does_not_undo_a_restore(stalled):
    stalled.open(EDITS)
    original = stalled.sources()
    stalled.keep_only("mine = 1")
    stalled.wait_until_stored()
    stalled.page.evaluate(SAVE_DURING_A_RESTORE)
    stalled.button(RESTORE).click()
    stalled.notice("Yours is now error-mine-1.ipynb")
    assert stalled.page.evaluate("rival.then(() => 'saved')") == "saved"
    assert stalled.stored("error.ipynb") == original
    assert stalled.stored("error-mine-1.ipynb") == ["mine = 1"]


def test_restoring_from_a_copy_leaves_the_copy_alone(stalled):
    stalled.open(EDITS)
    original = stalled.sources()
    stalled.keep_only("mine = 1")
    stalled.button(RESTORE).click()
    stalled.notice("Yours is now error-mine-1.ipynb")

    stalled.page.locator(".jp-DirListing-item", has_text="error-mine-1.ipynb").dblclick()
    stalled.wait_for_notebook("error-mine-1.ipynb")
    stalled.button(RESTORE).click()
    stalled.notice(re.compile(r"error.ipynb is the book's version again.$"))
    stalled.wait_for_notebook("error.ipynb")
    assert stalled.sources() == original
    assert stalled.stored("error-mine-1.ipynb") == ["mine = 1"]
