"""The API reference is made from the docstrings."""

import inspect
import re
from pathlib import Path

import pytest

import mprlib as mpr
from mprbook import notebook, plots, proof, quantities, statements, symbols, trials
from mprlib import beyond

PAGES = Path(__file__).resolve().parents[2] / "docs/api"
MODULES = (mpr, beyond, notebook, plots, proof, quantities, statements, symbols, trials)


def public(module):
    own = [name for name, item in vars(module).items() if inspect.getmodule(item) is module]
    for name in getattr(module, "__all__", [name for name in own if name[0] != "_"]):
        if inspect.isclass(item := getattr(module, name)) or inspect.isfunction(item):
            yield item


def test_the_reference_lists_every_public_name_once():
    text = "".join(page.read_text(encoding="utf-8") for page in sorted(PAGES.glob("*.md")))
    listed = re.findall(r"auto(?:class|function):: (\w+)", text)
    assert sorted(listed) == sorted(mpr.__all__ + beyond.__all__)


@pytest.mark.parametrize("module", MODULES, ids=lambda module: module.__name__)
def test_each_public_function_and_class_has_an_example(module):
    assert [item.__name__ for item in public(module) if ">>>" not in (item.__doc__ or "")] == []
