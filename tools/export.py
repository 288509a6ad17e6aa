"""Write the chapters into a folder as notebooks, keeping any that the reader has changed."""

import argparse
import hashlib
import json
from pathlib import Path

from .notebooks import plain_notebook
from .pages import notebook_pages

MANIFEST = ".exported.json"  # the digest of each file as it was written


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def export(folder: Path) -> list[Path]:
    """Write or refresh the notebooks, and return those that were left as the reader has them."""
    folder.mkdir(parents=True, exist_ok=True)
    try:
        written = dict(json.loads((folder / MANIFEST).read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):  # with no record, every file counts as the reader's
        written = {}
    kept = []
    for page in notebook_pages():
        path, content = folder / f"{Path(page).name}.ipynb", plain_notebook(page).encode("utf-8")
        ours = (written.get(path.name), _digest(content))
        if path.exists() and _digest(path.read_bytes()) not in ours:
            kept.append(path)
        else:
            path.write_bytes(content)
            written[path.name] = _digest(content)
    (folder / MANIFEST).write_text(json.dumps(written, indent=1), encoding="utf-8")
    return kept


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    for changed in export(parser.parse_args().folder):
        print(f"Kept your {changed}; delete it to get the book's version again.")
