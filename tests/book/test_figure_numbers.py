import re

import nbformat
import pytest

from tests.commands import python
from tools.figures import figure_titles, names_in
from tools.notebooks import plain_markdown, plain_notebook

PAGE = """---
file_format: mystnb
kernelspec: {name: python3, display_name: Python 3, language: python}
---
# Drawings

Here is [](#ours).

```{code-cell} ipython3
from mprbook import plots

plots.show(plots.axes(), name="figure-3", caption="**Figure 3.** Unlike [](#ours).")
plots.show(plots.axes(), caption="Nameless.")
plots.show(plots.axes(), name="ours", caption="Ours.")
```
"""
CONTENTS = """format: jb-book
root: index
parts:
  - {numbered: 1, chapters: [{file: chapters/first}]}
  - {numbered: 1, chapters: [{file: chapters/page}]}
"""


def words(path):
    return " ".join(re.sub("<[^>]+>", "", path.read_text(encoding="utf-8")).split())


def test_a_name_belongs_to_its_own_call():
    text = 'plots.show(ax)\n# plots.show(old)\n    plots.show(\n ax, name="two")\nplots.show(ax)\n'
    assert names_in(f'{text}```\nname="prose"') == ["", "two", ""]


def test_every_figure_has_its_chapters_number_or_the_papers(site):
    papers = []
    for path in site.glob("chapters/*.html"):
        markup = path.read_text(encoding="utf-8")
        leads = re.findall(r'<figure class="plot.*?"caption-text">(.{40})', markup, re.S)
        chapter = re.search(r"<title>(\d+)\. ", markup)
        if not chapter:  # a page with no number has none to give its figures
            assert [lead for lead in leads if lead.startswith("<strong>Figure")] == []
            continue
        numbers = [re.match(r"<strong>Figure ([\d.]+)\.<", lead)[1] for lead in leads]
        papers += [number for number in numbers if "." not in number]
        ours = [number for number in numbers if "." in number]
        assert ours == [f"{chapter[1]}.{k + 1}" for k in range(len(ours))]
    assert sorted(papers) == list("123456")


def test_a_plain_notebook_has_the_same_numbers():
    title = figure_titles()["nine-actions"]
    assert plain_markdown("See [](#nine-actions), [](#figure-4).") == f"See {title}, Figure 4."
    cells = [cell.source for cell in nbformat.reads(plain_notebook("chapters/rates"), 4).cells]
    assert 'name="nine-actions"' in cells[cells.index(f"**{title}.**") + 1]


@pytest.mark.exhaustive
def test_numbers_and_links_follow_a_new_chapter(checkout):
    for name, text in {
        "_toc.yml": CONTENTS,
        "index.md": "# Home\n\nSee [](#ours), [](#figure-3) and [that one](#ours).\n",
        "chapters/first.md": "# First\n",
        "chapters/new.md": "# New\n",
        "chapters/page.md": PAGE,
    }.items():
        (checkout / name).write_text(text, encoding="utf-8")
    for chapter in (2, 3):
        status, output = python(checkout, "-m", "tools.build", ".")
        assert status == 0, output
        home, page = (words(checkout / f"_build/html/{x}.html") for x in ("index", "chapters/page"))
        ours = f"Figure {chapter}.2"
        assert f"See {ours}, Figure 3 and that one." in home
        for expected in (f"Here is {ours}.", f"Figure 3. Unlike {ours}.", f"{ours}. Ours."):
            assert expected in page
        assert f"{chapter}. Drawings" in page and f"Figure {chapter}.1. Nameless." in page
        longer = CONTENTS.replace("first}", "first}, {file: chapters/new}")
        (checkout / "_toc.yml").write_text(longer, encoding="utf-8")
