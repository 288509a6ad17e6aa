"""Build mprlib's wheel without leaving anything in the checkout."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from .pages import ROOT

BUILD = "import sys, setuptools.build_meta as backend; backend.build_wheel(sys.argv[1])"


def build_wheel(folder: Path) -> Path:
    """Put the wheel into ``folder``, and return its path."""
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(ROOT / "mprlib", Path(scratch, "mprlib"))
        for name in ("pyproject.toml", "README.md", "LICENSE"):
            shutil.copy(ROOT / name, scratch)
        command = [sys.executable, "-c", BUILD, "dist"]
        subprocess.run(command, cwd=scratch, check=True, stdout=subprocess.DEVNULL)
        (wheel,) = Path(scratch, "dist").iterdir()
        return Path(shutil.copy(wheel, folder))
