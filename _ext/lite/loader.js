// The kernel's worker loads this in place of pyodide.js. It starts the real Pyodide, with the
// site's wheels in its lock file, and tells the page if that fails.

// Two notices that would show in red on every visit, though nothing is wrong.
const QUIET = `
import logging, tqdm
tqdm.tqdm.monitor_interval = 0  # there are no threads
logging.getLogger("matplotlib.font_manager").addFilter(lambda note: "font cache" not in note.msg)
`;

// What the kernel and mprlib need from Pyodide's distribution. Left to micropip, a failed download
// of one of these would pass in silence. Pyodide fetches what a cell imports, but not what mprlib does.
const NEEDED = ["micropip", "ipython", "jedi", "ssl", "sqlite3", "numpy", "scipy", "matplotlib", "pandas"];

async function download(address, options) {
  const name = address.split("/").pop();
  const reply = await fetch(address, options).catch(() => {
    throw new Error(`no answer for ${name}`);
  });
  if (!reply.ok) throw new Error(`status ${reply.status} for ${name}`);
  return reply;
}

const read = async (address) => (await download(address, { cache: "no-cache" })).json();

async function loadPackages(pyodide, names) {
  const problems = [];
  await pyodide.loadPackage(names, { errorCallback: (problem) => problems.push(problem) });
  const lacking = names.filter((name) => !(name in pyodide.loadedPackages));
  if (problems.length) {
    throw new Error(`could not get ${lacking.join(", ")}`, { cause: problems.join("\n") });
  }
}

self.loadPyodide = async (options) => {
  const here = options.indexURL;
  let runtime = here;
  try {
    const site = await read(`${here}runtime.json`);
    runtime = new URL(site.address, new URL("../..", here)).href;
    const lock = await read(`${runtime}pyodide-lock.json`);
    if (lock.info.version !== site.version) {
      throw new Error(`that is Pyodide ${lock.info.version}, and the book needs ${site.version}`);
    }
    for (const [name, entry] of Object.entries(site.packages)) {
      // The checksum in the address keeps a browser's cache from serving an earlier edition.
      // Pyodide knows a wheel by the address's ending.
      const file_name = new URL(`${entry.file_name}?${entry.sha256}.whl`, here).href;
      lock.packages[name] = { ...entry, file_name };
    }

    // Pyodide would wait for ever if it could not compile this. It then finds it in the cache.
    await WebAssembly.compileStreaming(download(`${runtime}pyodide.asm.wasm`));
    const library = await (await download(`${runtime}python_stdlib.zip`)).blob();

    importScripts(`${runtime}pyodide.js`); // which replaces this function
    const pyodide = await self.loadPyodide({
      ...options,
      indexURL: runtime,
      stdLibURL: URL.createObjectURL(library),
      lockFileURL: URL.createObjectURL(new Blob([JSON.stringify(lock)])),
    });
    await loadPackages(pyodide, [...NEEDED, ...Object.keys(site.packages)]);
    // As on any other Pyodide site, micropip holds the packages to the bounds in the wheel.
    await pyodide.pyimport("micropip").install(new URL(site.wheel, here).href);
    pyodide.runPython(QUIET, { globals: pyodide.toPy({}) });
    return pyodide;
  } catch (error) {
    console.error(error, error.cause);
    new BroadcastChannel(here).postMessage({ from: new URL(runtime).host, cause: error.message });
    throw error;
  }
};
