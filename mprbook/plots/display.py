"""Display a finished figure, with its caption and its data."""

import base64
import csv
import io
import re
import sys
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

from .._records import CAPTION, FIGURE, FILES, Figure
from ..notebook import emit
from .layout import laid_out, recorded, render, render_column, require_axes, whole_figure

# Formulas are matched too, so that nothing inside one is taken for a link.
_FORMULA_OR_LINK = re.compile(r"(\$[^$]*\$)|\[([^\[\]]+)\]\((?!https?:)[^()\s]+\)")


def show(ax: Axes, *, name: str = "", alt: str = "", caption: str = "") -> None:
    """Display the figure that holds ``ax``.

    A notebook gets it as SVG and PDF, with the caption below. A script gets Matplotlib's window and
    the caption in print, and can still save the figure.

    Parameters
    ----------
    ax
        Any axes of the figure.
    name
        Its label on the book's site, such as ``"figure-4"``. This also names its PDF and CSV.
    alt
        What the picture shows, for a reader who cannot see it.
    caption
        One paragraph of Markdown. Outside the site, a link within the book becomes its text.

    Examples
    --------
    >>> from mprbook import plots
    >>> ax = plots.lines([0, 1], {"rise": [0, 1]}, ("x", "y"))
    >>> plots.show(ax, name="a-rise", alt="A rising line.", caption="It rises.")
    It rises.
    """
    require_axes(ax)
    for key, text in {"name": name, "alt": alt, "caption": caption}.items():
        if not isinstance(text, str):
            raise TypeError(f"{key} must be text, not {text!r}")
    described = Figure(name=name, alt=" ".join(alt.split()), caption=" ".join(caption.split()))
    if not re.fullmatch(r"([a-z][a-z0-9]*(-[a-z0-9]+)*)?", name):
        raise ValueError(f"name = {name!r} must be lower-case words and hyphens, as in 'figure-4'")
    plain = _FORMULA_OR_LINK.sub(lambda found: found[1] or found[2], described["caption"])

    if not _in_notebook():
        if plain:
            print(plain)
        plt.show()
        return
    with laid_out(ax):
        bundle = {"image/svg+xml": render(ax, "svg").decode(), "text/plain": alt or repr(ax.figure)}
        # With a PDF beside the SVG, nbconvert has nothing to convert, and needs no Inkscape.
        if sys.platform != "emscripten":  # in a browser it would only keep the reader waiting
            bundle["application/pdf"] = _encoded(render(ax, "pdf"))
    if sys.platform != "emscripten" and (column := render_column(ax)):
        described["narrow"] = column.decode("utf-8")
    files = {"csv": _encoded(_as_csv(rows))} if (rows := recorded(ax)) else {}
    plt.close(whole_figure(ax))
    emit(bundle, FIGURE.holding(described) | FILES.holding(files))
    if plain:
        emit({"text/markdown": plain, "text/plain": plain}, CAPTION.holding(name))


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    shell = ipython and ipython.get_ipython()
    return shell is not None and "image/svg+xml" in shell.display_formatter.active_types


def _encoded(content: bytes) -> str:
    return base64.b64encode(content).decode("ascii")


def _as_csv(rows: list[dict[str, Any]]) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(text, list({name: None for row in rows for name in row}))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode("utf-8")
