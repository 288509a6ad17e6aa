"""Edit a chapter as a reader might: a slip must fail `make verify`, and another example must run.

reader_edits.py reads the edits. test_mutants.py damages results mechanically.
"""

import re
from pathlib import Path

import pytest

from tests.book import cells
from tests.book.reader_edits import EDITS, MISMATCH, assert_prints, changes, run_edited
from tests.commands import edit, python
from tests.sampling import sampled
from tools.pages import notebook_pages, source_of

EXPERIMENTS = [
    name
    for name, entry in EDITS.items()
    if ("prints" in entry or "caught" not in entry) and "invited" not in entry
]
PLANTED = [name for name, entry in EDITS.items() if "caught" in entry]
SAMPLE = [
    "model: a sign in a box",
    "error: updates a slot late",
    "costs: library: costs not averaged",
]


def verify(folder, chapter):
    return python(folder, "-m", "tools.verify", chapter)


@pytest.mark.parametrize("page", [x for x in notebook_pages() if "Theorem(" in source_of(x)])
def test_a_chapter_has_a_slip_in_view_and_an_experiment(page):
    in_view = "\n".join(cells.sources(page, in_view=True))
    own = [x for x in EDITS.values() if x["chapter"] == Path(page).name and "file" not in x]
    kinds = {"caught" in entry for entry in own if changes(entry)[0][0] in in_view}
    assert kinds == {True, False}


@pytest.mark.parametrize("name", sampled(PLANTED, *SAMPLE))
def test_a_planted_error_is_caught(name, checkout):
    error = EDITS[name]
    for change in changes(error):
        edit(checkout / error.get("file", f"chapters/{error['chapter']}.md"), *change)
    status, output = verify(checkout, error["chapter"])
    assert status == 1
    assert f"chapters/{error['chapter']}" in output.partition("FAILED: ")[2]
    assert error["caught"] in output
    assert not error.get("with_point") or re.search(r"is false at \w+ = -?\d", output)


@pytest.mark.slow
@pytest.mark.parametrize("name", sampled(EXPERIMENTS, "error: other sources"))
def test_a_reader_may_experiment(name):
    entry = EDITS[name]
    done = run_edited(entry)
    if done.stderr:
        assert "caught" in entry and entry["caught"] in done.stderr, done.stderr
    else:
        assert (MISMATCH in done.stdout) == ("caught" in entry), done.stdout
    assert_prints(entry, done.stdout)


def test_an_untouched_chapter_passes_alone(checkout, ledger):
    status, output = verify(checkout, "chapters/costs.md")
    assert status == 0
    printed = dict(re.findall(r"^(\S.*?) +([✓✎✗] .*?) +\d+ of", output, re.M))
    assert printed == {name: ledger.status(name) for name in printed}
    assert {"Remark 2", "Theorem 1"} <= {*printed}  # it rests on Theorem 1, whose chapter ran too


def test_an_unknown_chapter_is_named(checkout):
    status, output = verify(checkout, "cost")
    assert status == 2
    assert "no chapter with code is named 'cost'" in output
