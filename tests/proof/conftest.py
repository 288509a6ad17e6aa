import pytest

from mprbook.proof import journal


@pytest.fixture(autouse=True)
def fresh_notebook():
    """A mismatch that one test leaves behind would soften the numerical checks of the next."""
    yield
    journal._stated.clear()


@pytest.fixture
def shown(monkeypatch):
    """The Markdown of each box and step."""
    texts = []
    monkeypatch.setattr("mprbook.proof.theorem.emit", lambda b, _: texts.append(b["text/markdown"]))
    return texts
