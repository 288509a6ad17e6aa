import re

import pytest
import sympy as sp
from bs4 import BeautifulSoup
from docutils.nodes import make_id
from nbformat.v4 import new_code_cell, new_notebook, new_output

from _ext.mentions import with_links
from mprbook.proof import Claim, ForAll, Theorem, cite, define, theorem
from tools import paper
from tools.ledger import OPEN, PAPER_RESULTS, PROSE, PROVED, UNCHECKED, Ledger

x, y = sp.symbols("x y", real=True)


@pytest.fixture
def chapter(monkeypatch):
    """Run a function that states results, and return its records as a notebook."""

    def record(steps):
        outputs = []
        monkeypatch.setattr(
            theorem, "emit", lambda _, m: outputs.append(new_output("display_data", metadata=m))
        )
        steps()
        return new_notebook(cells=[new_code_cell(outputs=outputs)])

    return record


def squares(name, *, argued=False, finished=True, citing=None, **more):
    def steps():
        result = Theorem(name, "Squares", "{it}.", it=Claim(x**2 >= x, given=x >= 1), **more)
        if citing:
            result.use(citing, {x: 2})
        result.argue("it", "plainly") if argued else result.prove("it")
        if finished:
            result.qed()

    return steps


def test_the_book_closes_every_result(ledger):
    assert len(PAPER_RESULTS) == 23
    assert ledger.problems() == paper.problems(ledger) == []
    in_prose = {name for name in PAPER_RESULTS if ledger.status(name) != PROVED}
    assert in_prose == {"Lemma 5", "Theorem 9"}
    assert {ledger.status(f"Proposition {letter}") for letter in "ABCD"} == {PROVED}


def test_each_box_carries_its_status_from_the_ledger(ledger, site):
    rows = BeautifulSoup((site / "chapters/ledger.html").read_bytes(), "html.parser")
    for name, entry in ledger.entries.items():
        text = (site / f"{entry.page}.html").read_text(encoding="utf-8")
        box = text[text.index(f'id="{name.lower().replace(" ", "-")}"') :]
        address, mark = re.search(r'status"[^>]*><a[^>]*href="([^"]*)"[^>]*>([^<]*)', box).groups()
        assert mark == ledger.status(name)
        row = rows.find("tr", id=address.removeprefix("ledger.html#"))
        assert row.a.text == name and mark in row.text and row.find_parent(class_="web-only")
        assert re.search(r'class="headerlink" href="#([^"]*)', box)[1] == make_id(name)


def test_no_proof_or_check_names_another_result_without_a_link(ledger, site):
    linked = 0
    for page in {entry.page for entry in ledger.entries.values()}:
        soup = BeautifulSoup((site / f"{page}.html").read_bytes(), "html.parser")
        proofs = (each.parent for each in soup.find_all("em", string="Proof."))
        for part in [*proofs, *soup.select("details.check > .step")]:
            own = part.find_previous(class_="result")["id"]
            for text in part.find_all(string=True):
                for name in re.findall(r"(?:Theorem|Lemma) \d+\b(?! of)", text):
                    assert text.find_parent("a") or make_id(name) == own, (page, text)
                    linked += bool(text.find_parent("a"))
    assert linked > 20


@pytest.mark.parametrize(
    ("text", "linked"),
    [
        ("By Lemma\n4, so", "By [Lemma\n4](#lemma-4), so"),
        ("the Price bound.", "the [Price bound](#price-bound)."),
        ("Lemmas 1, 2 and 4", "Lemmas [1](#lemma-1), 2 and [4](#lemma-4)"),
        *(
            (each, each)
            for each in (
                "Lemma 41, Lemma 4.2 and Lemma 4 of that book",
                "[part (a) of Lemma 4](#lemma-4), `Lemma 4` and $\\text{Lemma 4}$",
                '<summary>Lemma 4</summary>\n```python\ncite("Lemma 4")\n```',
            )
        ),
    ],
)
def test_only_a_plain_mention_becomes_a_link(text, linked):
    assert with_links(text, ["Lemma 1", "Lemma 4", "Price bound"]) == linked


def test_the_concordance_has_the_whole_paper_in_order():
    assert [each.number for each in paper.equations()] == list(range(1, 124))
    named = [item for section in paper.sections() for item in section.contents]
    assert set(PAPER_RESULTS) <= set(named)


def test_an_equation_cannot_be_called_checked_without_a_check(executed):
    without = Ledger({page: each for page, each in executed.items() if page != "chapters/costs"})
    assert "equation (31) of the paper is in no chapter" in paper.problems(without)
    argued = Ledger(executed)
    argued.entries["Theorem 10"].steps.append({"kind": "qed", "argued": {"lower": "plainly"}})
    assert paper.problems(argued) == ["equation (102) is listed as checked, but no step checks it"]


def test_prose_and_open_claims_reach_all_that_rests_on_them(chapter):
    found = Ledger(
        {
            "one": chapter(squares("A", argued=True)),
            "two": chapter(squares("B", uses=["A"])),
            "three": chapter(squares("C", uses=["B"])),
            "four": chapter(squares("D", finished=False)),
            "five": chapter(squares("E", uses=["D"])),
            "six": chapter(squares("F")),
        }
    )
    assert [*map(found.status, "ABCDEF")] == [PROSE, PROSE, PROSE, OPEN, OPEN, PROVED]
    assert found.note("C") == " See the prose in A."
    assert "1 proved exactly, and 3 resting on prose (A, B and C)." in found.summary()
    assert found.problems(whole_book=False) == ["D in four is open: it never reaches qed()"]


def test_conditions_with_no_instance_lower_all_that_rests_on_them(chapter):
    def vacuous():
        result = Theorem("A", "Empty", "{it}.", given=[ForAll(y, [], y > x)], it=x**2 + 1 > x)
        result.prove("it")
        result.qed()

    found = Ledger({"one": chapter(vacuous), "two": chapter(squares("B", uses=["A"]))})
    assert [*map(found.status, "AB")] == [UNCHECKED, UNCHECKED]
    assert found.note("A").startswith(" No point is known to meet the conditions of `it`")
    assert found.note("B") == " See the gap in A."
    assert "0 proved exactly, 2 not fully checked," in found.summary()


@pytest.mark.parametrize(
    ("citation", "accepted"),
    [
        (cite("A", x**2 >= x, given=x >= 1), True),
        (cite("A", x**2 >= x, given=[x >= 1, x <= 3]), True),
        (cite("A", x**2 >= x), False),
        (cite("A", x**3 * define("r", 1 / x) >= x, given=x >= 1), False),
        (cite("A", x**2 > x, given=x >= 1), False),
        (cite("A", [x**2 >= x, x < 0], given=x >= 1), False),
    ],
)
def test_a_citation_must_match_what_was_proved(chapter, citation, accepted):
    found = Ledger(
        {"one": chapter(squares("A")), "two": chapter(squares("B", citing=citation, uses=["A"]))}
    )
    faults = [] if accepted else ["B in two cites a claim that A does not make"]
    assert found.problems(whole_book=False) == faults
    assert found.status("B") == (PROVED if accepted else OPEN)


def test_a_result_that_only_the_printed_proof_uses_is_named_and_lowers_no_mark(chapter):
    found = Ledger(
        {
            "one": chapter(squares("A", argued=True)),
            "two": chapter(squares("B", bypasses=["A"])),
            "three": chapter(squares("C", uses=["A"], bypasses=["A"])),
        }
    )
    assert found.status("B") == PROVED and "does not need A" in found.note("B")
    (problem,) = found.problems(whole_book=False)
    assert problem.startswith("C in three rests on A")


def test_a_broken_structure_is_named(chapter):
    problems = Ledger(
        {
            "one": chapter(squares("A", uses=["B", "Z"])),
            "two": chapter(squares("B", uses=["A"])),
            "three": chapter(squares("A")),
        }
    ).problems()
    assert "A in one rests on the unknown Z" in problems
    assert "A is stated again in three" in problems
    assert "Theorem 10 is in no chapter" in problems
    assert "rest on each other" in problems[-1]
