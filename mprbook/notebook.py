"""Typeset output for notebooks. Outside a notebook, the same text is printed.

Once this module or ``mprbook.plots`` is imported, a notebook typesets every SymPy output with
natural signs, so that (α − 1)(q − 1) reads (1 − α)(1 − q). The expression itself is not changed.
"""

import re
import sys
from collections.abc import Iterable, Sequence
from typing import Any

import sympy as sp
from sympy.printing.latex import latex_escape

from mprlib.model.scenario import Scenario, require_single, require_two_state

from ._printing import Printer, natural_signs


def latex(expression: Any) -> str:
    """Return LaTeX for a SymPy expression, with the positive terms of each sum first.

    Parameters
    ----------
    expression
        Any SymPy object.

    Examples
    --------
    >>> p, q = sp.symbols("p q")
    >>> latex(q - p)
    'q - p'
    """
    text = Printer().doprint(expression)
    shown = expression.rhs if isinstance(expression, sp.Eq) else expression
    if isinstance(shown, sp.MatrixBase) and r"\frac" in text:  # keep the fractions legible
        return text.replace(r"\frac", r"\dfrac").replace("\\\\", r"\\[1ex]")
    return text


def factor(expression: sp.Expr) -> sp.Expr:
    """Factor as SymPy does, but turn each sum to the sign that it has near the origin.

    Parameters
    ----------
    expression
        A rational function.

    Examples
    --------
    >>> p, q = sp.symbols("p q")
    >>> factor(p - p * q)
    p*(1 - q)
    """
    pieces = []
    for piece in sp.Mul.make_args(sp.factor(expression)):
        base, power = piece.as_base_exp()
        if base.is_Add and base.free_symbols and base.is_polynomial() and power.is_Integer:
            terms = base.as_poly().terms()
            lowest = min(sum(monomial) for monomial, _ in terms)
            if sum(value for monomial, value in terms if sum(monomial) == lowest) < 0:
                pieces += [(-1) ** power, (-base) ** power]
                continue
        pieces.append(piece)
    return sp.Mul(*pieces)


def emit(bundle: dict[str, str], metadata: dict[str, Any] | None = None) -> None:
    """Display a MIME bundle, or print its plain text outside a notebook.

    Parameters
    ----------
    bundle
        The output in each format, by MIME type.
    metadata
        What the build reads back from the executed notebook.

    Examples
    --------
    >>> emit({"text/html": "<b>Done</b>", "text/plain": "Done"})
    Done
    """
    if _shell():
        sys.modules["IPython"].display.display(bundle, raw=True, metadata=metadata or {})
    elif bundle["text/plain"]:
        encoding = sys.stdout.encoding or "utf-8"  # a pipe on Windows has no ✓
        print(bundle["text/plain"].encode(encoding, "namereplace").decode(encoding))


def say(text: str) -> None:
    """Display Markdown, so that a sentence can carry computed numbers.

    Parameters
    ----------
    text
        The Markdown.

    Examples
    --------
    >>> say(f"The receiver is wrong in {1 / 8:.1%} of the slots.")
    The receiver is wrong in 12.5% of the slots.
    """
    emit({"text/markdown": text, "text/plain": text})


def show(name: str, expression: Any) -> None:
    """Display ``name = expression``, where ``name`` is LaTeX.

    Parameters
    ----------
    name
        A label, which is not checked.
    expression
        Any SymPy object.

    Examples
    --------
    >>> show("E", 1 - sp.Symbol("q"))
    E = 1 - q
    """
    emit(
        {
            "text/markdown": f"$$\n{name} = {latex(natural_signs(expression))}\n$$",
            "text/plain": f"{name} = {expression}",
        }
    )


def table(header: Sequence[str], rows: Iterable[Sequence[Any]], digits: int = 4) -> None:
    """Display a table, with floats rounded to ``digits`` decimals and SymPy typeset.

    Parameters
    ----------
    header
        The title of each column.
    rows
        The cells, row by row.
    digits
        The number of decimals.

    Examples
    --------
    >>> table(["Rate", "Error"], [[sp.Symbol("q"), 1 / 3]], digits=2)
    | Rate | Error |
    | --- | --- |
    | $q$ | 0.33 |
    """
    titles, *body = _as_text([header, *rows], digits)
    lines = [
        [x.replace("|", r"\|") for x in line] for line in (titles, ["---"] * len(titles), *body)
    ]
    say("\n".join(f"| {' | '.join(line)} |" for line in lines))


def latex_table(header: Sequence[str], rows: Iterable[Sequence[Any]], digits: int = 4) -> str:
    r"""Return what :func:`table` displays as LaTeX, for a document that loads ``booktabs``.

    Parameters
    ----------
    header
        The title of each column.
    rows
        The cells, row by row. Text between dollar signs is mathematics, and the rest is escaped.
    digits
        The number of decimals.

    Examples
    --------
    >>> print(latex_table(["Rate", "Error in %"], [[sp.Symbol("q"), 100 / 3]], digits=1))
    \begin{tabular}{ll}
    \toprule
    Rate & Error in \% \\
    \midrule
    $q$ & 33.3 \\
    \bottomrule
    \end{tabular}
    """

    def escaped(cell: str) -> str:
        pieces = re.split(r"(\$[^$]+\$)", cell)
        return "".join(x if k % 2 else latex_escape(x) for k, x in enumerate(pieces))

    titles, *body = (
        " & ".join(map(escaped, x)) + r" \\" for x in _as_text([header, *rows], digits)
    )
    # LaTeX would read a row's opening bracket or star as part of the line break before it.
    body = ["{}" + line if line[0] in "[*" else line for line in body]
    opening = rf"\begin{{tabular}}{{{'l' * len(header)}}}"
    return "\n".join(
        [opening, r"\toprule", titles, r"\midrule", *body, r"\bottomrule", r"\end{tabular}"]
    )


def parameters(scenario: Scenario) -> tuple[list[str], list[list[str]]]:
    r"""Return the header and the rows of Table I, for :func:`table` or :func:`latex_table`.

    Parameters
    ----------
    scenario
        One scenario of two-state sources.

    Examples
    --------
    >>> from mprlib import paper_scenario
    >>> table(*parameters(paper_scenario().replace(budgets=(0.125, 0.5))))
    | Quantity | Symbols | Values |
    ...
    | Budgets | $\Gamma_1, \Gamma_2$ | 0.125, 0.50 |
    | Weights | $w_1, w_2$ | 0.50, 0.50 |
    """
    require_single(scenario, "parameters")
    require_two_state(scenario, "parameters", "table, with rows of your own")
    (one, two), radio = scenario.sources, scenario.channel
    rows: list[tuple[str, str, Sequence[Any]]] = [
        ("Source 1", r"\alpha_1, \beta_1", (one.alpha, one.beta)),
        ("Source 2", r"\alpha_2, \beta_2", (two.alpha, two.beta)),
        ("Correlations", r"\lambda_1, \lambda_2", (one.correlation, two.correlation)),
        ("Success alone", "s_1, s_2", (radio.s1, radio.s2)),
        ("Success under overlap", "a, b", (radio.a, radio.b)),
        ("At least one success", "c", (radio.c,)),
        ("Budgets", r"\Gamma_1, \Gamma_2", scenario.budgets),
        ("Weights", "w_1, w_2", (one.weight, two.weight)),
    ]

    def written(value: float) -> str:
        short, whole = f"{value:.2f}", f"{value:.6g}"
        return short if float(short) == float(whole) else whole

    return ["Quantity", "Symbols", "Values"], [
        [quantity, f"${symbols}$", ", ".join(map(written, values))]
        for quantity, symbols, values in rows
    ]


def _as_text(lines: Iterable[Sequence[Any]], digits: int) -> list[list[str]]:
    def cell(value: Any) -> str:
        if isinstance(value, sp.Basic):
            return f"${latex(natural_signs(value))}$"
        return f"{value:.{digits}f}" if isinstance(value, float) else str(value)

    return [[cell(value) for value in line] for line in lines]


def _shell() -> Any:
    """Return the running IPython, if there is one."""
    return "IPython" in sys.modules and sys.modules["IPython"].get_ipython()


def _typeset_output(value: Any) -> str | None:
    """Return LaTeX for a cell's value. A list, tuple or dict gets it if it holds only SymPy."""
    if not _is_sympy(value):
        return None
    return rf"$\displaystyle {latex(natural_signs(value))}$"


def _is_sympy(value: Any) -> bool:
    if isinstance(value, list | tuple | dict):
        items = value.items() if isinstance(value, dict) else value
        return bool(value) and all(map(_is_sympy, items))
    return isinstance(value, sp.Basic | sp.MatrixBase)


def _hint_at_numpy_on_symbols(outcome: Any) -> None:
    """NumPy's own message for np.exp(q) speaks of ufuncs and loops, and names no cure."""
    found = re.search(r"type (\w+) which has no callable (\w+) method", str(outcome.error_in_exec))
    if found and hasattr(sp, found[1]) and hasattr(sp, name := found[2].replace("arc", "a")):
        say(f"NumPy cannot work on a symbol. In a formula, write `sp.{name}` for `np.{found[2]}`.")


if _shell():
    _shell().events.register("post_run_cell", _hint_at_numpy_on_symbols)
    for _kind in (sp.Basic, sp.MatrixBase, list, tuple, dict):
        _shell().display_formatter.formatters["text/latex"].for_type(_kind, _typeset_output)
