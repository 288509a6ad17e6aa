"""The wheels that the site gives to Pyodide, and their entries for its lock file."""

import hashlib
import re
import zipfile
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

# Pyodide lacks these, or has other versions than those that built the book. All are pure Python.
REPACKED = {
    "sympy": ["mpmath"],
    "mpmath": [],
    "tqdm": [],
    "threadpoolctl": [],
    "cloudpickle": [],
    "comm": [],
    "vega_datasets": [],
}
# Of the data in vega_datasets, only NOAA's weather records are shipped: they are public domain.
LEFT_OUT = re.compile(r"^\.\./|(^|/)(tests|benchmarks|__pycache__)/|/_data/(?!seattle-|sf-temps)")


def repack_installed(folder: Path) -> None:
    """Zip the installed packages again, so that a build needs no network."""
    for name in REPACKED:
        package = distribution(name)
        path = folder / f"{name}-{package.version}-py3-none-any.whl"
        with zipfile.ZipFile(path, "w") as wheel:
            for file in package.files or []:
                if not LEFT_OUT.search(file.as_posix()):
                    entry = zipfile.ZipInfo(file.as_posix())  # undated, so the bytes repeat
                    wheel.writestr(entry, file.read_binary(), zipfile.ZIP_DEFLATED, 4)


def checksum(wheel: Path) -> str:
    return hashlib.sha256(wheel.read_bytes()).hexdigest()


def lock_entries(folder: Path) -> dict[str, dict[str, Any]]:
    """Describe the repacked wheels in a folder as Pyodide's lock file does."""
    entries = {}
    for wheel in sorted(folder.glob("*.whl")):
        name, version = wheel.name.split("-")[:2]
        entries[name.replace("_", "-")] = {
            "name": name.replace("_", "-"),
            "version": version,
            "file_name": wheel.name,
            "sha256": checksum(wheel),
            "depends": REPACKED[name],
            "imports": [],  # all of these load at the start
            "install_dir": "site",
            "package_type": "package",
        }
    return entries
