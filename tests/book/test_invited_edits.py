"""An edit that a chapter's text invites ends in a result, and earns the reader no false mark."""

import re

import pytest

from tests.book import cells
from tests.book.reader_edits import EDITS, MISMATCH, assert_prints, changes, run_edited
from tests.sampling import sampled
from tools.pages import notebook_pages, read_notebook, source_of

INVITED = [name for name, entry in EDITS.items() if "invited" in entry]


def in_one_line(text):
    return " ".join(text.split())


@pytest.mark.parametrize("name", INVITED)
def test_the_edit_is_the_one_in_the_text(name):
    entry = EDITS[name]
    page = f"chapters/{entry['chapter']}"
    prose = " ".join(x.source for x in read_notebook(page).cells if x.cell_type == "markdown")
    assert in_one_line(entry["invited"]) in in_one_line(prose)
    touched = []
    for old, new in changes(entry):
        (cell,) = (source for source in cells.sources(page, in_view=True) if old in source)
        touched += [cell, cell.replace(old, new)]
    for code in re.findall("`([^`]+)`", entry["invited"]):
        assert in_one_line(code) in in_one_line(" ".join(touched))


@pytest.mark.slow
@pytest.mark.parametrize("name", INVITED)
def test_the_chapter_runs_to_its_end(name):
    entry = EDITS[name]
    done = run_edited(entry)
    assert (done.returncode, done.stderr) == (0, ""), done.stderr
    assert_prints(entry, done.stdout)
    assert (MISMATCH in done.stdout) == ("caught" in entry), done.stdout
    if "caught" in entry:
        afterwards = done.stdout.partition(MISMATCH)[2]
        assert re.search("Proved|says nothing about yours", afterwards)[0] != "Proved"


OTHER_BUDGETS = ".replace(budgets=(0.7, 0.6))"
PAPERS_SYSTEM = "scenario = mpr.paper_scenario()"
ON_THE_PAPERS_SYSTEM = [
    page
    for page in notebook_pages()
    if any(PAPERS_SYSTEM in source for source in cells.sources(page, in_view=True))
]


@pytest.mark.slow
@pytest.mark.parametrize("page", sampled(ON_THE_PAPERS_SYSTEM, "chapters/tdma"))
def test_a_chapter_runs_with_the_budgets_that_the_first_suggests(page):
    assert f"`{OTHER_BUDGETS}`" in source_of("chapters/model")
    in_view = cells.sources(page, in_view=True)
    done = cells.run(
        [
            x.replace(PAPERS_SYSTEM, PAPERS_SYSTEM + OTHER_BUDGETS) if x in in_view else x
            for x in cells.sources(page)
        ]
    )
    assert (done.returncode, done.stderr) == (0, ""), done.stderr
    assert MISMATCH not in done.stdout
