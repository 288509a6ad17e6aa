"""Set up .venv for this very folder, with one group of packages from requirements/.

Every make target starts here, under whatever Python it finds. So this file uses only the standard
library, and syntax that a Python too old for the book can still read.
"""

import argparse
import hashlib
import json
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / "bin/python"
RECORD = VENV / "installed.json"  # for each group, a digest of what was installed and where
OLDEST, NEWEST = (3, 11), (3, 14)  # the lock has wheels for these
# A script's first lines name its interpreter by an absolute path, which a copy would keep.
ABSOLUTE_START = re.compile(rb"\A#!(/bin/sh\n'''exec' .*\n' '''|.*/python[\d.]*)\n")
RELATIVE_START = b"""#!/bin/sh\n'''exec' "$(dirname -- "$0")/python" "$0" "$@"\n' '''\n"""
WRITE_ACTIVATE = (
    "import sys, venv; builder = venv.EnvBuilder(); "
    "builder.setup_scripts(builder.ensure_directories(sys.prefix))"
)


def existing_python() -> "tuple[tuple[int, ...], str] | None":
    """Return the version and the home of .venv's Python, if it starts and has pip."""
    probe = "import pip, sys; print(*sys.version_info[:2], sys.base_prefix)"
    try:
        answer = subprocess.check_output([str(PYTHON), "-c", probe], stderr=subprocess.DEVNULL)
    except (OSError, subprocess.CalledProcessError):
        return None
    major, minor, home = answer.decode().strip().split(" ", 2)
    return (int(major), int(minor)), home


def run(*command: object) -> None:
    if subprocess.call([str(part) for part in command], cwd=str(ROOT)):
        sys.exit("Setting up .venv failed; see above. The next make tries again.")


def choose_python(chosen: bool) -> None:
    """Keep .venv if its Python will do. Otherwise make it anew, with the running one."""
    version, found = sys.version_info[:2], existing_python()
    usable = found and OLDEST <= found[0] <= NEWEST
    if usable and (not chosen or found == (version, sys.base_prefix)):
        return
    if not OLDEST <= version <= NEWEST:
        oldest, newest, this = (f"{each[0]}.{each[1]}" for each in (OLDEST, NEWEST, version))
        sys.exit(
            f"The book needs Python {oldest} to {newest}, and {sys.executable} is {this}.\n"
            f"Name another, as in: make book PYTHON=python{oldest}"
        )
    print(f"Making .venv with {sys.executable}", flush=True)
    run(sys.executable, "-m", "venv", "--clear", VENV)


def install(group: str) -> None:
    listed = "requirements.txt" if group == "book" else f"requirements/{group}.txt"
    inputs = [ROOT / "pyproject.toml", ROOT / "requirements.txt", *ROOT.glob("requirements/*.txt")]
    content = b"".join(path.read_bytes() for path in sorted(inputs))
    wanted = hashlib.sha256(bytes(ROOT) + content).hexdigest()
    try:
        record = json.loads(RECORD.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        record = {}
    if record.get(group) == wanted:
        return

    print(f"Installing {listed}", flush=True)
    # With the locked setuptools and no isolation, a moved folder is mended without the network.
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    run(*pip, "-c", "requirements/lock.txt", "setuptools")
    run(*pip, "--no-build-isolation", "-r", listed)
    make_scripts_relative()
    record = {name: digest for name, digest in record.items() if digest == wanted}
    included = re.findall(r"^-r (\w+)\.txt", (ROOT / listed).read_text(encoding="utf-8"), re.M)
    record.update(dict.fromkeys(["book", group, *included], wanted))
    RECORD.write_text(json.dumps(record), encoding="utf-8")


def make_scripts_relative() -> None:
    """Let each command in .venv/bin use the Python beside it, wherever the folder has gone."""
    run(PYTHON, "-c", WRITE_ACTIVATE)
    for script in PYTHON.parent.iterdir():
        if script.is_file() and not script.is_symlink():
            content, changed = ABSOLUTE_START.subn(RELATIVE_START, script.read_bytes())
            if changed:
                script.write_bytes(content)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("group")
    parser.add_argument("--chosen", action="store_true", help="replace a .venv of another Python")
    arguments = parser.parse_args()
    try:
        choose_python(arguments.chosen)
        install(arguments.group)
    except KeyboardInterrupt:
        sys.exit("Setting up .venv was interrupted. The next make tries again.")
