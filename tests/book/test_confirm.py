"""What `make confirm` prints, and when it fails."""

import pytest

from tests.commands import python
from tools.second_prover import __main__ as command
from tools.second_prover import decide
from tools.second_prover.replay import Finding

PAGE = """---
file_format: mystnb
kernelspec: {name: python3, display_name: Python 3, language: python}
---
```{code-cell} ipython3
import sympy as sp
from mprbook.proof import Theorem, cases, cite, define
x = sp.Symbol("chi", real=True)
%s
```
"""
CREDULOUS = "cases.establish = lambda *_: []\n"


def result(name, claim, cites=None):
    """No search of this text finds the result's name, and the next result takes its variable."""
    uses = [cites] if cites else []
    return f"""
lemma = Theorem('Lemma ' + '{name}', "A test", "{{it}}.", given=x >= 0, uses={uses}, it={claim})
for each in {uses}:
    lemma.use(cite(each, {claim}, x >= 0))
lemma.prove("it")
lemma.qed()
"""


@pytest.fixture
def confirm(checkout):
    """Run the command on a small book. Return its status and its output."""

    def run(*arguments, **pages):
        listed = ", ".join(f"{{file: {page}}}" for page in pages)
        files = {f"{page}.md": PAGE % code for page, code in pages.items()}
        files |= {"_toc.yml": f"root: README\nparts: [chapters: [{listed}]]"}
        for name, text in files.items():
            (checkout / name).write_text(text, encoding="utf-8")
        return python(checkout, "-m", "tools.second_prover", *arguments)

    return run


def test_one_chapter_is_replayed_against_those_that_it_cites(confirm):
    named = "define('L', sp.Limit(x + sp.Symbol('y', real=True), sp.Symbol('y', real=True), 0))"
    claim = f"[x > -1, {named} >= 0]"
    status, output = confirm("two", one=result("A", claim), two=result("B", claim, "Lemma A"))
    assert status == 0, output
    assert "Z3 confirms 2 of 2 steps" in output and "Lemma A" not in output


def test_every_result_is_counted(confirm):
    status, output = confirm(one=result("A", "x > -1") + result("B", "x > -2"))
    assert status == 0, output
    assert "2 of 2 steps" in output and "2 of 2 claims" in output


def test_a_refuted_step_fails_the_command(confirm):
    source = CREDULOUS + result("A", "x > 0") + result("B", "sp.exp(x) >= 1")
    status, output = confirm(one=source)
    assert status == 1
    assert 'FAILED: Lemma A, the claim "it"\n  it fails at chi = 0' in output
    assert "Not confirmed: Lemma B" in output


def test_too_few_confirmed_steps_fail_only_the_whole_book():
    doubt = [Finding("A", "a step", decide.Verdict(False, "too hard"), is_step=True)]
    assert command.failures(doubt, {}, whole_book=False) == []
    assert "fewer than 97%" in command.failures(doubt, {}, whole_book=True)[0]


def test_results_that_rest_on_each_other_fail():
    (reason,) = command.failures([], {"A": {"B"}, "B": {"A"}}, whole_book=False)
    assert "rest on each other" in reason


def test_an_unknown_chapter_is_refused_with_the_choices(capsys):
    with pytest.raises(SystemExit):
        command.main(["gaps"])
    assert "gap," in capsys.readouterr().err.partition("choose from")[2]
