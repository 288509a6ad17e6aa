// Every upload is stored as its bytes; see keep_uploads_as_bytes in __init__.py. JupyterLab can show
// a file only if it is stored as text, so UTF-8 is stored again as that, which changes no byte.
import { dismiss, notify, serviceManager } from "./lab.js";

const TEXT = /^text\/|\b(json|xml|yaml|toml|javascript)$/; // media types
const UTF_8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

serviceManager.contents.fileChanged.connect(async (contents, { type, newValue: file }) => {
  const whole = type === "save" && !(file.chunk > 0); // the last chunk is numbered -1
  if (!whole || file.format !== "base64" || !file.content || !TEXT.test(file.mimetype)) return;
  const topic = `encoding of ${file.path}`;
  let content;
  try {
    content = UTF_8.decode(Uint8Array.from(atob(file.content), (byte) => byte.charCodeAt(0)));
  } catch {
    return notify(topic, `${file.name} is not in UTF-8. Its bytes are kept, so read it with encoding="cp1252" or whichever it has.`, "info");
  }
  dismiss(topic);
  await contents.save(file.path, { type: "file", format: "text", content });
});
