"""Run the benchmarks, and exit with status 1 if a target is missed."""

import argparse
import os
import platform
import sys
from importlib import import_module
from importlib.metadata import version

from mprlib.beyond._threads import one_thread

PARTS = (
    "solvers",
    "costs",
    "accuracy",
    "scaling",
    "records",
    "networks",
    "simulation",
    "state_aware",
    "rules",
    "book",
)

parser = argparse.ArgumentParser(prog="make bench", description=__doc__)
parser.add_argument("part", nargs="?", choices=PARTS, help="one part; all by default")
chosen = parser.parse_args().part

packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "pyscipopt", "cvxpy"))
print(
    f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, {packages}"
)
met = []
for part in [chosen] if chosen else PARTS:
    print(part)
    with one_thread():  # an idle BLAS thread spins, and that would count as CPU time
        met += import_module(f"benchmarks.{part}").run()
sys.exit(0 if all(met) else 1)
