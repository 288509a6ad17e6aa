"""The time of `make book`, of a rebuild and of `make verify`.

The source is copied to a scratch folder, which sets up its own .venv before the clock starts. That
needs the network. `python -m benchmarks.book` times the tests.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from tools.pages import ROOT

from .report import duration, note, target

ROUNDS = 3
EDITED = "chapters/envelope.md"
ADDITIONS = {"prose": "\nOne more sentence.\n", "code": "\n```{code-cell} ipython3\n1 + 1\n```\n"}


def git(*arguments: str) -> bytes:
    return subprocess.check_output(["git", *arguments], cwd=ROOT)


def make(folder: Path, *arguments: str) -> float:
    """Run make as a reader would, and return the seconds that it took."""
    unset = ("PYTHONPATH", "MAKEFLAGS", "EVERY_CHAPTER", "EVERYTHING", "PYTHONDONTWRITEBYTECODE")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    command = ["make", f"PYTHON='{sys.executable}'", *arguments]
    start = time.perf_counter()
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"`make {arguments[0]}` failed:\n{done.stdout}{done.stderr}")
    return time.perf_counter() - start


@contextmanager
def scratch_copy() -> Iterator[Path]:
    """Yield a folder with the files as they are now."""
    with tempfile.TemporaryDirectory() as scratch:
        listed = git("ls-files", "-z", "--cached", "--others", "--exclude-standard")
        for name in listed.decode().split("\0"):
            if (ROOT / name).is_file():
                Path(scratch, name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(ROOT / name, Path(scratch, name))
        yield Path(scratch)


def clean_build(folder: Path, goal: str = "book") -> float:
    make(folder, "clean")
    return make(folder, goal)


def rebuild(folder: Path, addition: str) -> float:
    with (folder / EDITED).open("a", encoding="utf-8") as chapter:
        chapter.write(addition)
    return make(folder, "book")


def run() -> list[bool]:
    met = []
    with scratch_copy() as folder:
        make(folder, "verify", "CHAPTER=costs")  # sets up .venv
        note("make verify", duration(median(make(folder, "verify") for _ in range(ROUNDS))))
        clean = median(clean_build(folder) for _ in range(ROUNDS))
        note("make book, from clean", duration(clean))
        for what, addition in ADDITIONS.items():
            seconds = median(rebuild(folder, addition) for _ in range(ROUNDS))
            note(f"make book, after editing {what}", duration(seconds))
            met.append(target("That over a clean build", seconds / clean, most=0.2))
    return met


def time_tests() -> None:
    with scratch_copy() as folder:
        make(folder, "lint")  # sets up .venv
        for goal in ("test", "quick"):
            note(f"make {goal}", duration(clean_build(folder, goal)))


if __name__ == "__main__":
    time_tests()
