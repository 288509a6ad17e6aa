import gc
import shutil
from collections import Counter
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.sampling import sort_out

ROOT = Path(__file__).resolve().parents[1]
gc.set_threshold(50_000)  # SymPy makes many small objects, and few cycles

if find_spec("matplotlib"):
    import matplotlib

    matplotlib.use("agg")

if find_spec("hypothesis"):
    from hypothesis import HealthCheck, settings

    settings.register_profile(
        "seeded",
        derandomize=True,
        database=None,
        deadline=None,
        max_examples=150,
        suppress_health_check=[HealthCheck.too_slow],
    )
    settings.load_profile("seeded")


def pytest_itemcollected(item):
    sort_out(item)


def pytest_terminal_summary(terminalreporter):
    skipped = terminalreporter.stats.get("skipped", [])
    reasons = Counter(report.longrepr[2].removeprefix("Skipped: ") for report in skipped)
    if reasons:
        counted = (f"{count} ({reason})" for reason, count in reasons.most_common())
        terminalreporter.write_line(f"Skipped: {', '.join(counted)}")


@pytest.fixture(scope="session")
def site():
    folder = ROOT / "_build/html"
    if not (folder / "index.html").exists():
        pytest.fail("the book is not built; run `make book`, or `make test`")
    return folder


@pytest.fixture
def checkout(tmp_path):
    """A copy of the source to damage, in a folder with a space in its name."""
    ignored = shutil.ignore_patterns(".*", "_build", "build", "notebooks", "*.egg-info")
    return shutil.copytree(ROOT, tmp_path / "the book", ignore=ignored)
