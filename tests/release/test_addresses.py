"""Every address that a reader of a release could have kept still leads somewhere."""

import re
from pathlib import Path


def released():
    """Map each file of the released sites to its anchors."""
    text = Path(__file__).with_name("addresses.txt").read_text("utf-8")
    entries = (entry.split() for entry in re.split(r"\n(?=\S)", text) if entry[0] != "#")
    return {path: anchors for path, *anchors in entries}


def test_pages_and_downloads_keep_their_addresses(site):
    assert {"chapters/gap.html", "downloads/figure-6.csv"} <= released().keys()
    assert [path for path in released() if not (site / path).is_file()] == []


def test_results_figures_and_equations_keep_their_anchors(site):
    assert "theorem-7" in released()["chapters/mixing.html"]
    lost = []
    for path, anchors in released().items():
        if anchors:
            found = set(re.findall(r'\bid="([^"]+)"', (site / path).read_text("utf-8")))
            lost += [f"{path}#{anchor}" for anchor in anchors if anchor not in found]
    assert not lost, "\n".join(lost)
