"""What every chapter owes its reader, and the committed copy of what the results say."""

import ast
import re

import pytest
from bs4 import BeautifulSoup

from mprbook import quantities
from mprbook._records import RESULT
from mprbook.proof.names import Definition, Name
from tests.book import cells
from tools import paper, statements
from tools.pages import notebook_pages, read_notebook


@pytest.mark.parametrize("page", notebook_pages())
def test_an_equation_number_in_the_prose_follows_its_formula(page):
    prose = "\n".join(x.source for x in read_notebook(page).cells if x.cell_type == "markdown")
    before = (prose[: mark.start()].rstrip() for mark in paper.NUMBER.finditer(prose))
    assert [text[-60:] for text in before if not text.endswith("$")] == []


def test_an_equation_number_in_a_sentence_cannot_be_read_as_a_factor(ledger):
    for page, notebook in ledger.notebooks.items():
        texts = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
        texts += [stated["body"] for stated in RESULT.within(notebook.cells)]
        sentences = re.sub(r'(?s)<div class="formula">.*?</div>', "", "\n".join(texts))
        assert re.findall(r'.{,40}\$\s<span class="paper-number">\(\d', sentences) == [], page


def test_each_result_has_a_proof_and_then_one_fold(ledger, site):
    pages = {entry.page: (site / f"{entry.page}.html") for entry in ledger.entries.values()}
    boxes = 0
    for page, path in pages.items():
        article = BeautifulSoup(path.read_text("utf-8"), "html.parser").select_one("article")
        parts = [
            "box" if "result" in each.get("class", ()) else each.name
            for each in article.select(".result, p > em:first-child, details")
            if each.name != "em" or each.get_text().startswith("Proof")
            if not each.find_parent(class_=re.compile("tag_(drawing|imports|solution)"))
            if each.name != "details"
            or "check" in each["class"]
            or each.find_parent(class_="result")
        ]
        assert parts == ["box", "em", "details"] * parts.count("box"), page
        boxes += parts.count("box")
    assert boxes == len(ledger.entries)


@pytest.mark.parametrize("page", notebook_pages())
def test_a_box_is_handed_names_and_no_second_copy_of_a_formula(page):
    tree = ast.parse("\n".join(cells.sources(page)))
    names = {key for key, value in vars(quantities).items() if isinstance(value, Definition | Name)}
    for node in ast.walk(tree):
        if isinstance(node, ast.Assign) and re.search(r"\.definition|define\(", ast.unparse(node)):
            names |= {x.id for x in ast.walk(node.targets[0]) if isinstance(x, ast.Name)}
    calls = [x for x in ast.walk(tree) if isinstance(x, ast.Call)]
    boxes = [x for x in calls if ast.unparse(x.func) == "Statement"]
    parts = [each.value for box in boxes for each in box.keywords if each.arg != "aside"]
    assert {ast.unparse(getattr(part, "value", part)) for part in parts} - names == set()


def test_every_remark_holds_for_the_books_own_examples(ledger):
    assert ledger.kinds["observation"] and not ledger.kinds["lapsed"]


def test_a_solution_opens_with_its_answer(site):
    page = BeautifulSoup((site / "chapters/error.html").read_text("utf-8"), "html.parser")
    parts = page.select(".tag_solution > details > :is(.cell_input, .cell_output)")
    assert [part["class"][0] for part in parts[:2]] == ["cell_output", "cell_input"]


def test_the_committed_statements_are_those_of_the_book(ledger):
    assert statements.committed() == statements.sections(ledger)


def test_a_readers_own_lemma_needs_no_entry_but_a_lost_result_is_missed(ledger, monkeypatch):
    known = statements.committed()
    monkeypatch.setattr(statements, "committed", lambda: known)
    del known["Lemma 6"]
    assert statements.problems(ledger, whole_book=True) == []
    known["Lemma 99"] = ["Something else."]
    assert "-Something else." in statements.problems(ledger, whole_book=True)[0]
    assert statements.problems(ledger, whole_book=False) == []
