import io
import re
import sys

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from sympy.parsing.sympy_parser import parse_expr

import mprlib as mpr
from mprbook._printing import natural_signs
from mprbook.notebook import factor, latex, latex_table, parameters, say, table
from tests.commands import python
from tools.pages import ROOT

x, y, z = sp.symbols("x y z", real=True)
small = st.integers(-2, 2)
formulas = st.recursive(
    st.sampled_from([x, y, z, x - 1, 1 - y, x - y, 2 * z - 1, sp.S(-1), sp.S(2), sp.S(-3) / 4]),
    lambda inner: (
        st.builds(sp.Add, inner, inner)
        | st.builds(sp.Mul, inner, inner, inner)
        | st.builds(sp.Pow, inner.filter(lambda x: x != 0), st.sampled_from([-2, -1, 2, 3]))
    ),
    max_leaves=8,
)


def printed(expression):
    return re.sub(r"\\left|\\right", "", latex(natural_signs(expression)))


def read_back(text):
    """Read LaTeX as a person would, with nothing of the printer's own."""
    text = text.replace("}{", ")/(").replace(r"\frac{", "(").replace("^{", "**(").replace("}", ")")
    return parse_expr(text.replace(r"\cdot", "*"), {"x": x, "y": y, "z": z}, "all")


@given(st.lists(st.tuples(small, small, small, small), max_size=3))
def test_factor_keeps_the_value(parts):
    bases = [(i + j * x + k * x * y + y**2, power) for i, j, k, power in parts]
    expression = sp.Mul(*(base**power for base, power in bases))
    assert sp.cancel(factor(expression) - expression) == 0


@given(formulas)
def test_the_printed_form_equals_the_expression(expression):
    point = {x: sp.Rational(3, 101), y: sp.Rational(-57, 103), z: sp.Rational(211, 107)}
    assert read_back(printed(expression)).xreplace(point) == expression.xreplace(point)


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        (y - x, "y - x"),
        ((x - 1) * (y - 1), "(1 - x) (1 - y)"),
        (-x * (y + 1) / (y - 1), r"\frac{x (1 + y)}{1 - y}"),
        (z / (x * (y - 1) + 1), r"\frac{z}{1 - x (1 - y)}"),
        ((2 * x - 1) * (y - 1), "(1 - y) (1 - 2 x)"),
        (-z / (x - 1) ** 2, r"- \frac{z}{(1 - x)^{2}}"),
        (z * (x + y - 1), "z (x + y - 1)"),
        (x * (sp.Symbol("n", integer=True) - 1), "x (n - 1)"),
    ],
)
def test_signs_are_natural(expression, text):
    assert sorted(printed(expression).split()) == sorted(text.split())
    assert printed(expression)[0] == text[0]


@pytest.mark.parametrize(
    "expression",
    [
        sp.Sum((x - 1) * (y - 1) ** z, (z, 0, 3)),
        sp.Derivative((x - 1) * (y - 1), x),
        sp.Piecewise(((x - 1) * (y - 1), x > 0), (1, True)),
        sp.sqrt((x - 1) * (y - 1)) * (x - 1) ** sp.Rational(1, 3),
        sp.Matrix([[(x - 1) * (y - 1), -1 / (x - 1)]]),
    ],
)
def test_other_forms_keep_their_value(expression):
    point, turned = {x: sp.Rational(1, 7), y: sp.Rational(2, 7)}, natural_signs(expression)
    assert turned != expression
    assert turned.doit().subs(point).equals(expression.doit().subs(point))


def test_matrix_factors_keep_their_order():
    A, B = sp.MatrixSymbol("A", 2, 2), sp.MatrixSymbol("B", 2, 2)
    assert natural_signs(B * (A - B) * A) == B * (A - B) * A


IN_IPYTHON = """
from IPython.core.interactiveshell import InteractiveShell
shell = InteractiveShell.instance()
import sympy as sp
from mprbook import plots
p, q = sp.symbols("p q")
turned = (p - 1) * (q - 1)
for value in turned, sp.Matrix([turned]), [turned], {p: turned}, [0.5], [], (p, "text"):
    print(shell.display_formatter.format(value)[0].get("text/latex", "plain"))
"""


@pytest.mark.slow
def test_a_notebook_typesets_its_outputs_with_natural_signs():
    lines = python(ROOT, "-c", IN_IPYTHON)[1].splitlines()
    assert [r"\left(1 - p\right) \left(1 - q\right)" in x for x in lines[:4]] == [True] * 4
    assert lines[4:] == ["plain"] * 3


NUMPY_ON_A_SYMBOL = """
from IPython.core.interactiveshell import InteractiveShell
shell = InteractiveShell.instance()
shell.run_cell("import numpy as np, sympy as sp, mprbook.notebook; q = sp.Symbol('q')")
for cell in "np.exp(-q)", "np.arctan(q)", "np.log(np.array([1.0], object))", "1 / 0":
    shell.run_cell(cell)
"""


@pytest.mark.slow
def test_numpy_on_a_symbol_gets_a_hint_and_no_other_error_does():
    output = python(ROOT, "-c", NUMPY_ON_A_SYMBOL)[1]
    hints = re.findall(r"write `(\S+)` for `(\S+)`", output)
    assert hints == [("sp.exp", "np.exp"), ("sp.atan", "np.arctan")]


def test_a_console_without_a_tick_still_prints(monkeypatch):
    monkeypatch.setattr(sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), "ascii"))
    say("✓ done")
    console.flush()
    assert console.buffer.getvalue().strip() == rb"\N{CHECK MARK} done"


def test_a_table_prints_outside_a_notebook(capsys):
    table(["A", "B|C"], [[1 / 3, x**2]], digits=2)
    header, _, row = capsys.readouterr().out.splitlines()
    assert (header, row) == (r"| A | B\|C |", "| 0.33 | $x^{2}$ |")


def test_text_stays_text_in_a_latex_table():
    pandoc = pytest.importorskip("pypandoc")
    cells = [["R&D_1 #2", "[50%]"], ["[a] {b}", "5$ each"]]
    text = pandoc.convert_text(latex_table(["A", "B"], cells), "plain", format="latex")
    assert all(cell in text for row in cells for cell in row), text


def test_table_i_keeps_the_digits_of_ones_own_system():
    mine = mpr.paper_scenario().replace(sources=[mpr.Source(0.019, 1e-5), mpr.Source(0.3, 0.2)])
    assert [row[2] for row in parameters(mine)[1][:2]] == ["0.019, 1e-05", "0.30, 0.20"]
    with pytest.raises(ValueError, match="sweep"):
        parameters(mine.replace(budgets=([0.1, 0.2], 0.3)))
