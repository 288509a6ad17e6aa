// A file is saved every second, so a save often meets an edit or another save. JupyterLab expects neither.
import { serviceManager } from "./lab.js";

// A save marks the file as clean, even if it has been edited since the save began.
function keepLateEdits(context) {
  let edited = false;
  context.model.contentChanged.connect(() => (edited = true));
  context.saveState.connect((_, state) => {
    if (state === "started") edited = false;
    if (state === "completed" && edited) context.model.dirty = true;
  });
}

// A save reports "File Changed" if the stored file is newer, by some margin, than the last save that
// has ended. So widen the margin to what a save of this tab has written, and no further.
function allowOwnSaves(context) {
  const margin = context.lastModifiedCheckMargin;
  const timeOf = (file) => Date.parse(file.last_modified);
  let [saves, written] = [0, 0];
  const widen = () => {
    context.lastModifiedCheckMargin = margin + Math.max(written - timeOf(context.contentsModel), 0);
  };
  context.saveState.connect((_, state) => (saves = Math.max(saves + (state === "started" ? 1 : -1), 0)));
  context.fileChanged.connect(widen);
  const noteWrite = (_, { type, newValue: file }) => {
    if (!saves || type !== "save" || file.path !== context.path) return;
    written = timeOf(file);
    widen();
  };
  serviceManager.contents.fileChanged.connect(noteWrite, context); // until the context is disposed
}

const watched = new WeakSet();

export function watchSaves(context) {
  if (watched.has(context)) return;
  watched.add(context);
  keepLateEdits(context);
  allowOwnSaves(context);
}
