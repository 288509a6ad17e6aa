// When a run of many cells stops, go to the cell that failed. JupyterLab would stay at the last.
import { commands, dismiss, notify, until } from "./lab.js";

const RUNS = /^notebook:(run-all-|restart-run-all|restart-and-run-to-selected)/;
let failure;

export function watchFailures(panel) {
  panel.sessionContext.iopubMessage.connect((_, { header, parent_header }) => {
    if (header.msg_type !== "error") return;
    const asked = (cell) => cell.outputArea?.future?.msg.header.msg_id === parent_header.msg_id;
    const cell = panel.content.widgets.find(asked);
    if (cell) failure = { panel, cell };
  });
}

async function reveal({ panel, cell }) {
  notify("run", `The run of ${panel.title.label} stopped at an error. The cells below it have not run.`, "error");
  const notebook = panel.content;
  notebook.activeCellIndex = notebook.widgets.indexOf(cell);
  await notebook.scrollToItem(notebook.activeCellIndex, "end");
  // The reason is the last line. JupyterLab draws a long traceback over several frames.
  const reason = () => [...cell.node.querySelectorAll(".ansi-red-intense-fg, .ansi-red-fg")].at(-1);
  await until(reason, 10_000);
  reason()?.scrollIntoView({ block: "center" });
}

commands.commandExecuted.connect(async (_, { id, result }) => {
  if (!RUNS.test(id)) return;
  dismiss("run");
  failure = undefined;
  // A restart rejects the run that it cuts short.
  if ((await result.catch(() => null)) === false && failure) reveal(failure);
});
