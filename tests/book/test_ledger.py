import sympy as sp
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from tests.proof.second_opinion import verdict
from tools.ledger import ALGEBRA, FULL, NUMERICAL, PAPER_RESULTS, Ledger


def chapter(result, kinds, uses=(), stated=True):
    about = {"result": result, "statement": "", "uses": list(uses), "label": "a step"}
    outputs = [
        new_output("display_data", metadata={"mprlib_step": about | {"kind": kind}})
        for kind in kinds
    ]
    box = f"```{{result}} {result}\n```" if stated else ""
    return new_notebook(cells=[new_markdown_cell(box), new_code_cell(outputs=outputs)])


def test_the_book_checks_every_result_exactly(ledger):
    assert len(PAPER_RESULTS) == 23
    assert ledger.problems() == []
    assert {ledger.entries[name].status for name in PAPER_RESULTS} <= {FULL, ALGEBRA}


def test_z3_confirms_every_inequality_of_the_book(ledger):
    def parsed(pair):
        return sp.sympify(pair[0]), pair[1]

    verdicts = [
        (entry.result, step["label"], verdict(parsed(step["claim"]), map(parsed, step["given"])))
        for entry in ledger.entries.values()
        for step in entry.steps
        if step["kind"] == "inequality"
    ]
    assert len(verdicts) > 100
    assert [each for each in verdicts if each[2] != "true"] == []


def test_a_status_follows_from_the_steps():
    found = Ledger(
        {
            "one": chapter("A", ["identity", "prose"]),
            "two": chapter("B", ["inequality", "numerical"], uses=["A"]),
            "three": chapter("C", ["numerical", "prose"], uses=["B"]),
        }
    )
    assert [entry.status for entry in found.entries.values()] == [ALGEBRA, FULL, NUMERICAL]
    assert found.inherited_prose("C") == ["A"]
    assert found.problems(whole_book=False) == ["C in three has no exact check"]


def test_a_broken_structure_is_named():
    problems = Ledger(
        {
            "one": chapter("A", ["identity"], uses=["B", "Z"]),
            "two": chapter("B", ["identity"], uses=["A"]),
            "three": chapter("C", ["identity"], stated=False),
            "four": chapter("A", []),
        }
    ).problems()
    assert "A in one rests on the unknown Z" in problems
    assert "C is checked but not stated in three" in problems
    assert "A is stated again in four" in problems
    assert "Theorem 10 is in no chapter" in problems
    assert "rest on each other" in problems[-1]
