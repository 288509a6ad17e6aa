"""A failure names its file, its line and its result."""

import pytest

from tools import failures, pages

PAGE = """---
jupytext:
  text_representation: {format_name: myst}
kernelspec: {name: python3, display_name: Python 3}
---

```{code-cell} ipython3
from mprbook.proof import Theorem
from mprbook.symbols import x

old = Theorem("Theorem 2", "Done", "{it}.", it=x**2 + 1 > x)
old.prove("it")
old.qed()
```

Some words.

```{code-cell} ipython3
:tags: [check]

half = x / 2
%s
```
"""
NEW = 'new = Theorem("My lemma", "New", "{it}.", it=%s)'


@pytest.mark.parametrize(
    ("code", "place", "cause"),
    [
        (NEW % "half > 0.5", ":22, in My lemma", "Refused"),
        (NEW % "0 <= x <= 1", ":22, in My lemma", "TypeError"),
        (NEW % "half > x" + "\n\nnew.have(unknown)", ":24, in My lemma", "NameError"),
        ("old.match(half, x)\nold.qed()", ":22, in Theorem 2", "FalseClaim"),
        ("y = 1\ny = (", ":23", "SyntaxError"),
        ("import numpy\nnumpy.log(0);", ":21", "stderr was found"),
    ],
)
@pytest.mark.slow
def test_a_failure_is_placed(code, place, cause, tmp_path, monkeypatch):
    (tmp_path / "chapters").mkdir()
    (tmp_path / "page.md").write_text(PAGE % code, encoding="utf-8")
    monkeypatch.setattr(pages, "ROOT", tmp_path)
    report = failures.failure("page", pages.execute_pages(["page"])["page"])
    assert report.startswith(f"page.md{place}\n  {cause}:")
