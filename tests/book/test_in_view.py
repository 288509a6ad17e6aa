"""With every fold shut, a chapter is a complete notebook in plain SymPy."""

import ast
import symtable
import sys
from itertools import pairwise

import pytest

from tests.book import cells
from tests.sampling import sampled
from tools.pages import code_cells, notebook_pages, read_notebook, source_of

PAGES = [page for page in notebook_pages() if cells.sources(page, in_view=True)]
LIBRARIES = {"numpy", "scipy", "sympy", "matplotlib", "mprlib", *sys.stdlib_module_names}
DATA = {"pandas", "vega_datasets"}


def imported(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{each.name}" for each in node.names)


def assigned(source):
    found = symtable.symtable(source, "<cell>", "exec").get_symbols()
    return {each.get_name() for each in found if each.is_assigned()} - {"_"}


@pytest.mark.parametrize("page", [x for x in notebook_pages() if "Theorem(" in source_of(x)])
def test_a_chapter_with_a_result_shows_sympy_and_the_library(page):
    modules = {x for source in cells.sources(page, in_view=True) for x in imported(source)}
    assert {"sympy", "mprlib"} <= {module.partition(".")[0] for module in modules}


@pytest.mark.parametrize("page", PAGES)
def test_a_cell_in_view_is_introduced_and_needs_only_public_libraries(page):
    for before, cell in pairwise(read_notebook(page).cells):
        if cells.is_in_view(cell):
            assert before.cell_type == "markdown", cell.source
            for module in imported(cell.source):
                is_public = module.partition(".")[0] in LIBRARIES | DATA
                assert is_public or module.startswith("mprbook.plots")


@pytest.mark.parametrize("page", PAGES)
def test_a_fold_assigns_no_name_of_a_cell_in_view(page):
    in_view, folded = set(), set()
    for cell in code_cells(read_notebook(page)):
        (in_view if cells.is_in_view(cell) else folded).update(assigned(cell.source))
    assert in_view & folded == set()


@pytest.mark.slow
@pytest.mark.parametrize("page", sampled(PAGES, "chapters/error", "chapters/rates"))
def test_the_cells_in_view_run_alone(page):
    tagged = code_cells(read_notebook(page))
    imports = "\n".join(x.source for x in tagged if "imports" in x.metadata.get("tags", []))
    # Only afterwards do the folded imports run, to see that no name means two things.
    compare = f"""
exec({imports!r}, _folded := {{}})
_clashes = [k for k, x in _folded.items() if k in globals() and (globals()[k] == x) is not True]
assert not _clashes, _clashes"""
    done = cells.run([*cells.sources(page, in_view=True), compare])
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout


@pytest.mark.slow
def test_an_age_that_is_defined_by_cases_is_summed_whole():
    late = "age = sp.Piecewise((0, k < 2), (q * p ** (k - 2), True)) "
    model, numbers, *_ = cells.sources("chapters/stationary", in_view=True)
    printed = cells.run([model.replace("age = q * p**k ", late), numbers]).stdout
    disagreement = [0, 3 / 4, 1, 3 / 4]
    direct = sum(disagreement[age % 4] * 0.5 ** (age - 1) for age in range(2, 60))
    assert f"q = 0.5: {direct:.4f}," in printed
