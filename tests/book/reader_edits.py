"""The edits that a reader might make. edits/<chapter>.toml holds those of one chapter.

change   [old, new], or a list of such pairs. Each old text occurs once in the chapter.
file     the file to change, if it is not the chapter
invited  the words in which the chapter invites the edit. It must then run to the end.
caught   text of the failure of `make verify`. Without it, the edit keeps the book's model.
prints   texts that the edited chapter must display (before it fails, if it does)
omits    texts that it must not display, because they are no longer true
"""

import tomllib
from pathlib import Path

from tests.book import cells

EDITS = {
    f"{file.stem}: {name}": entry | {"chapter": file.stem}
    for file in sorted(Path(__file__).with_name("edits").glob("*.toml"))
    for name, entry in tomllib.loads(file.read_text(encoding="utf-8")).items()
}
MISMATCH = "so the proof goes on with the book's"


def changes(entry):
    return [entry["change"]] if isinstance(entry["change"][0], str) else entry["change"]


def run_edited(entry):
    sources = cells.sources(f"chapters/{entry['chapter']}")
    for old, new in changes(entry):
        assert sum(source.count(old) for source in sources) == 1, old
        sources = [source.replace(old, new) for source in sources]
    return cells.run(sources)


def assert_prints(entry, output):
    assert entry["prints"]
    assert [text for text in entry["prints"] if text not in output] == [], output
    assert [text for text in entry.get("omits", []) if text in output] == []
