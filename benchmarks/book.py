"""How long a clean build takes, and each chapter within it."""

import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tools.pages import ROOT

from .report import note, target

EXECUTED = re.compile(r"([\w-]+)\.md: Executed notebook in ([\d.]+) seconds")


def run() -> list[bool]:
    with tempfile.TemporaryDirectory() as output:
        command = [str(Path(sys.executable).with_name("jupyter-book")), "build", str(ROOT)]
        start = time.perf_counter()
        log = subprocess.check_output([*command, "--path-output", output], encoding="utf-8")
        total = time.perf_counter() - start
    chapters = {name: float(seconds) for name, seconds in EXECUTED.findall(log)}
    for name, seconds in chapters.items():
        note(name, f"{seconds:.1f} s")
    return [
        target("Whole book, seconds", total, most=180),
        target("Slowest chapter, seconds", max(chapters.values()), most=20),
    ]
