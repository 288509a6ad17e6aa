"""Run the chapters in the reader's browser: JupyterLite in ``lite/``, and the links to it."""

import json
import shutil
import subprocess
import sys
import tempfile
from datetime import UTC, datetime
from importlib.metadata import files
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError
from sphinx.util.osutil import relative_uri

from tools.notebooks import plain_notebook
from tools.pages import notebook_pages

from ..freshness import digest, installed
from ..kept import keep
from ..output import put_under_title, write
from .wheels import checksum, lock_entries, repack_installed

HERE = Path(__file__).parent
PYODIDE_VERSION = "0.27.7"
OFFICIAL_ADDRESS = f"https://cdn.jsdelivr.net/pyodide/v{PYODIDE_VERSION}/full/"
DOWNLOAD_MB = 70  # a browser test compares this with what a first visit fetches
KERNEL = "@jupyterlite/pyodide-kernel-extension"
ADDED_TO_HEAD = (
    b'<link rel="stylesheet" href="../book/lab.css">'
    b'<script type="module" src="../book/app.js"></script>'
)


def kernel_extension() -> Path:
    """Return the folder of the kernel's extension, wherever pip has put it."""
    for file in files("jupyterlite-pyodide-kernel") or []:
        if file.match(f"labextensions/{KERNEL}/package.json"):
            return Path(file.locate()).resolve().parent
    raise ExtensionError(f"{KERNEL} is missing; install requirements.txt again")


def keep_uploads_as_bytes(settings_file: Path) -> None:
    """In a file of a type that it takes for text, JupyterLite replaces whatever is not UTF-8."""
    settings = json.loads(settings_file.read_bytes())
    for name, file_type in settings["jupyter-config-data"]["fileTypes"].items():
        if name != "ipynb":
            file_type["fileFormat"] = "base64"
    _write_json(settings_file, settings)


def build_application(folder: Path) -> None:
    """Build JupyterLite with no notebooks, which changes only with the installed packages."""
    # Only this extension, whatever else `make lab` has installed.
    kernel = kernel_extension()
    command = [sys.executable, "-m", "jupyterlite_core", "build", f"--output-dir={folder}"]
    command += ["--apps=lab", "--no-sourcemaps", "--no-unused-shared-packages"]
    command += ["--ignore-sys-prefix", f"--LiteBuildConfig.federated_extensions={kernel}"]
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copy(HERE / "jupyter-lite.json", scratch)
        done = subprocess.run(command, cwd=scratch, capture_output=True)
    if done.returncode:
        log = (done.stdout + done.stderr).decode(errors="replace")
        raise ExtensionError(f"JupyterLite did not build:\n{log}")
    keep_uploads_as_bytes(folder / "jupyter-lite.json")
    page = folder / "lab/index.html"
    page.write_bytes(page.read_bytes().replace(b"</head>", ADDED_TO_HEAD + b"</head>"))
    (folder / "book").mkdir()
    for file in [*HERE.glob("*.js"), HERE / "lab.css", HERE / "refusals.py"]:
        shutil.copy(file, folder / "book")
    repack_installed(folder / "book")


def start_application(app: Sphinx) -> None:
    if app.builder.name == "html":
        keep(app, "lite", digest(installed(), HERE), build_application)


def _write_json(path: Path, content: Any) -> None:
    write(path, json.dumps(content, indent=1))


def _file_name(page: str) -> str:
    return f"{Path(page).name}.ipynb"


def add_link(app: Sphinx, tree: nodes.document, page: str) -> None:
    """Write the page's notebook for the browser, and link to it under the title."""
    if page not in notebook_pages() or app.builder.name != "html":
        return
    text, name = plain_notebook(page), _file_name(page)
    notebook = json.loads(text)
    notebook["metadata"] |= {
        "kernelspec": {"name": "python", "display_name": "Python (Pyodide)", "language": "python"},
        "book": {"page": page, "file": name, "edition": digest(text)},
    }
    _write_json(Path(app.outdir, "lite/files", name), notebook)
    if page != app.config.root_doc:
        address = f"{relative_uri(f'{page}.html', 'lite/lab/index.html')}?path={name}"
        markup = (
            f'<p class="run-in-browser web-only"><a href="{address}">Run this chapter in your '
            f'browser (about {DOWNLOAD_MB} MB)</a><span role="status"></span></p>'
        )
        put_under_title(tree, nodes.raw("", markup, format="html"))


def write_indexes(app: Sphinx, error: Exception | None) -> None:
    """List the notebooks for the file browser, and the wheels for the kernel."""
    if error or app.builder.name != "html":
        return
    lite = Path(app.outdir, "lite")
    names = sorted(map(_file_name, notebook_pages()))
    for file in lite.glob("files/*"):
        if file.name not in names:
            file.unlink()
    listing = [
        {"name": name, "path": name, "type": "notebook", "writable": True, "content": None}
        | dict.fromkeys(("created", "last_modified"), _modified(lite / "files" / name))
        for name in names
    ]
    folder = {"type": "directory", "path": "", "content": listing}
    _write_json(lite / "api/contents/all.json", folder)

    (wheel,) = Path(app.outdir).glob("downloads/mprlib-*.whl")
    runtime = {
        "address": (app.config.pyodide_address or OFFICIAL_ADDRESS).rstrip("/") + "/",
        "version": PYODIDE_VERSION,
        "packages": lock_entries(lite / "book"),
        "wheel": f"../../downloads/{wheel.name}?{checksum(wheel)}",
    }
    _write_json(lite / "book/runtime.json", runtime)


def _modified(file: Path) -> str:
    return datetime.fromtimestamp(file.stat().st_mtime, UTC).isoformat()


def register(app: Sphinx) -> None:
    app.add_config_value("pyodide_address", "", "")
    app.connect("builder-inited", start_application, priority=600)
    app.connect("doctree-resolved", add_link, priority=600)
    app.connect("build-finished", write_indexes)
