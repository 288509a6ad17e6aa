// JupyterLab, once it is there, and its notices.
export const lite = new URL("..", import.meta.url);
// The address as it was loaded, since JupyterLite may already have dropped the notebook from it.
const [arrival] = performance.getEntriesByType("navigation");
export const asked = new URL(arrival.name).searchParams.has("path");

export async function until(condition, patience = Infinity) {
  const end = Date.now() + patience;
  while (!condition() && Date.now() < end) await new Promise((resume) => setTimeout(resume, 50));
}

await until(() => window.jupyterapp);
export const { commands, shell, serviceManager, restored } = window.jupyterapp;

const notices = new Map();

/** Take away the notice on a topic. */
export async function dismiss(topic) {
  const drawn = notices.get(topic);
  notices.delete(topic);
  if (drawn) await commands.execute("apputils:dismiss-notification", { id: await drawn });
}

/** Show a notice in place of the last on its topic. JupyterLab cuts it at 140 characters. */
export function notify(topic, message, type, { autoClose = false, actions } = {}) {
  dismiss(topic);
  const draw = async () => {
    const options = { autoClose, actions };
    const id = await commands.execute("apputils:notify", { message, type, options });
    // JupyterLab cannot dismiss a notice that it has not drawn yet.
    await until(() => document.getElementById(id), 10_000);
    return id;
  };
  notices.set(topic, draw());
}
