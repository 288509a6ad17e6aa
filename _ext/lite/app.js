// What the book adds to JupyterLab: three buttons, and a word wherever something would fail silently.
import { watchFailures } from "./failures.js";
import { asked, commands, dismiss, lite, notify, restored, serviceManager, shell } from "./lab.js";
import { pythonReady, watchPython } from "./python.js";
import { watchSaves } from "./saves.js";
import "./uploads.js";

const { contents } = serviceManager;
const origin = (panel) => panel?.content?.model?.getMetadata?.("book");

async function booksVersion(path) {
  const reply = await fetch(new URL(`files/${path}`, lite), { cache: "no-cache" });
  if (!reply.ok) throw new Error(`status ${reply.status}`);
  return reply.json();
}

const waiting = new WeakSet();
commands.addCommand("book:run-all", {
  label: "Run all",
  caption: "Run every cell, from the top",
  async execute() {
    const panel = shell.currentWidget;
    if (waiting.has(panel)) return;
    waiting.add(panel);
    const ready = await pythonReady(panel).finally(() => waiting.delete(panel));
    // The reader may have turned to another notebook meanwhile.
    const target = { semanticWidget: panel.id, activate: false };
    if (ready) await commands.execute("notebook:run-all-cells", target);
  },
});

async function keepCopy(file, content) {
  const taken = (await contents.get("")).content.map(({ name }) => name);
  let copy;
  for (let number = 1; !copy || taken.includes(copy); number++) {
    copy = file.replace(".ipynb", `-mine-${number}.ipynb`);
  }
  await contents.save(copy, { type: "notebook", format: "json", content });
  return copy;
}

// Only the chapter's own file is ever overwritten, even if this is pressed in a copy.
async function restore(file) {
  const original = await booksVersion(file);
  const { context } = await commands.execute("docmanager:open", { path: file });
  await context.ready;
  const mine = context.model.toJSON();
  const text = ({ cells }) => JSON.stringify(cells.map(({ source }) => [source].flat().join("")));
  const copy = text(mine) !== text(original) && (await keepCopy(file, mine));
  context.model.fromJSON(original);
  await context.save();
  for (const topic of ["run", `edition of ${file}`]) dismiss(topic);
  const message = `${file} is the book's version again.${copy ? ` Yours is now ${copy}.` : ""}`;
  notify("restore", message, "success", { autoClose: 10_000 });
}

commands.addCommand("book:restore", {
  label: "Restore the book's version",
  caption: "Your version is kept as a copy",
  isVisible: () => Boolean(origin(shell.currentWidget)),
  execute: () =>
    restore(origin(shell.currentWidget).file).catch((error) =>
      notify("restore", `The book's version could not be restored: ${error.message}.`, "error"),
    ),
});

commands.addCommand("book:back", {
  label: "Back to the book",
  async execute() {
    const panel = shell.currentWidget;
    await panel.context.save();
    panel.context.model.dirty = false; // or a cell that is still printing would hold the reader back
    location.assign(new URL(`../${origin(panel)?.page ?? "index"}.html`, lite));
  },
});

async function checkEdition(panel) {
  await panel.context.ready;
  commands.notifyCommandChanged("book:restore");
  const mine = origin(panel);
  if (mine?.file !== panel.context.path) return;
  const { metadata } = await booksVersion(mine.file);
  if (metadata.book.edition === mine.edition) return;
  const message = "The book has a newer version of this chapter. Restore it from the toolbar.";
  notify(`edition of ${mine.file}`, message, "warning");
}

// A phone has no room for the list of files beside a notebook.
function makeRoom() {
  if (matchMedia("(max-width: 760px)").matches && !shell.leftCollapsed) shell.collapseLeft();
}

// JupyterLite opens that list several times as it starts, in no fixed order. So it stays shut until
// the reader does something that could open it.
shell.layoutModified.connect(makeRoom);
const letOpen = () => shell.layoutModified.disconnect(makeRoom);
addEventListener("keydown", letOpen, true);
addEventListener("pointerdown", ({ target }) => target.closest(".jp-SideBar, .lm-Menu") && letOpen(), true);

// JupyterLab's commands work on the tab that last took the focus. It hides itself for a frame when
// its theme has loaded, and a tab that opens just then cannot take it.
function focusTabInView() {
  if (shell.currentWidget?.isVisible) return;
  [...shell.widgets("main")].find((tab) => tab.isVisible)?.activate();
}

// The toolbar can miss a change of width, and leave every button in its overflow menu. It measures
// anew when it is shown.
function remeasureToolbar() {
  const { toolbar, sessionContext } = shell.currentWidget ?? {};
  if (!sessionContext || !toolbar?.isVisible || toolbar.node.clientWidth < 200) return;
  if (toolbar.node.querySelector("[data-jp-item-name='book-run-all']")) return;
  toolbar.hide();
  toolbar.show();
}

// No signal tells of either fault.
setInterval(focusTabInView, 250);
setInterval(remeasureToolbar, 1000);

// JupyterLite drops the notebook from the address, so a reload would show an empty desk.
const last = sessionStorage.getItem(lite.href);
const watched = new WeakSet();
function follow() {
  const panel = shell.currentWidget;
  if (!panel?.context) return;
  watchSaves(panel.context);
  if (!panel.sessionContext) return;
  sessionStorage.setItem(lite.href, panel.context.path);
  makeRoom();
  if (watched.has(panel)) return;
  watched.add(panel);
  panel.context.pathChanged.connect(follow);
  watchPython(panel);
  watchFailures(panel);
  checkEdition(panel);
}

shell.currentChanged.connect(follow);
follow();
await restored;
if (last && !asked) await commands.execute("docmanager:open", { path: last });
