// Follow each notebook's Python through its starts and restarts, and say how it is going.
import { commands, dismiss, lite, notify, shell, until } from "./lab.js";

const LONG_START = 180_000; // milliseconds; a download that stalls never reports a failure
const refusals = await (await fetch(new URL("book/refusals.py", lite))).text();
const SET_UP = `exec(${JSON.stringify(refusals)}, {"__name__": "__main__"})`; // apart from the reader's names
const starts = new Map(); // for each open notebook, its latest start: starting, ready or failed

const restartButton = (panel, label) => ({
  actions: [{ label, commandId: "book:restart", args: { id: panel.id } }],
});

commands.addCommand("book:restart", {
  execute({ id }) {
    const panel = [...starts.keys()].find((each) => each.id === id);
    return panel?.sessionContext.restartKernel();
  },
});

// A start begins before there is a kernel to ask, and it may fail that early too.
const expectStart = (panel) => starts.set(panel, { state: "starting" });

async function followStart(panel) {
  if (starts.get(panel)?.followed) expectStart(panel);
  const current = starts.get(panel);
  if (!current) return; // the notebook was closed
  const kernel = panel.sessionContext.session?.kernel;
  if (!kernel && !panel.sessionContext.hasNoKernel) return; // one is on its way
  current.followed = true;
  dismiss("stop");
  const latest = () => starts.get(panel) === current;
  if (!kernel) {
    current.state = "ready"; // a run then asks the reader to choose a kernel
    return dismiss(panel);
  }

  if (current.state === "starting") {
    notify(panel, "Starting Python. The first time takes a while.", "in-progress");
  }
  setTimeout(() => {
    if (!latest() || current.state !== "starting") return;
    const message = "Python is still starting. If your connection is not slow, a download has stalled.";
    notify(panel, message, "warning", restartButton(panel, "Try again"));
  }, LONG_START);

  try {
    // Pyodide's kernel calls itself idle from the first moment, but answers only once it has started.
    await kernel.requestExecute({ code: SET_UP, silent: true, store_history: false }).done;
  } catch {
    return; // a restart cancelled this start, and the next one takes over
  }
  current.state = "ready";
  if (latest()) notify(panel, "Python is ready.", "success", { autoClose: 4000 });
}

// The loader cannot tell which notebook it works for. A start that it did not mean still answers.
new BroadcastChannel(new URL("book/", lite).href).onmessage = ({ data: { from, cause } }) => {
  for (const [panel, current] of starts) {
    if (current.state !== "starting") continue;
    current.state = "failed";
    const message = `The download of Python from ${from} failed: ${cause}.`;
    notify(panel, message, "error", restartButton(panel, "Try again"));
  }
};

export function watchPython(panel) {
  const { sessionContext } = panel;
  expectStart(panel);
  sessionContext.statusChanged.connect((_, status) => {
    if (status === "restarting" && starts.get(panel)?.followed) expectStart(panel);
  });
  sessionContext.kernelChanged.connect(() => followStart(panel)); // a restart ends with this too
  panel.disposed.connect(() => starts.delete(panel) && dismiss(panel));
  if (sessionContext.session?.kernel) followStart(panel);
}

/** Wait for Python, through any restarts, and return whether it came. A failed start is retried. */
export async function pythonReady(panel) {
  const state = () => starts.get(panel)?.state;
  if (state() === "failed") await panel.sessionContext.restartKernel();
  await until(() => state() !== "starting");
  return state() === "ready";
}

// JupyterLite has no way to interrupt its kernel, so the stop button would do nothing.
commands.commandExecuted.connect((_, { id }) => {
  if (id !== "notebook:interrupt-kernel") return;
  const panel = shell.currentWidget;
  const message = "In the browser, only a restart stops a cell. Your edits are kept, and the variables are lost.";
  notify("stop", message, "warning", restartButton(panel, "Restart Python"));
});
