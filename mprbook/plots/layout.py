"""New axes, their layout on wide and narrow screens, and the record of what was drawn."""

import io
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any
from weakref import WeakKeyDictionary, WeakSet

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from .inputs import texts

# In inches. At this width, 10-point text is still 9 pixels high on a phone.
WIDTH = 5.2
RATE_AXES = ("update rate $q_1$", "update rate $q_2$")

# Publishers refuse Matplotlib's default, Type 3. A figure has no such setting of its own.
_TRUETYPE: dict[Any, Any] = {"pdf.fonttype": 42, "ps.fonttype": 42}
plt.rcParams.update(_TRUETYPE)

_own_figures: WeakSet[Any] = WeakSet()
_rows_of_panels: WeakSet[Any] = WeakSet()
_drawn: WeakKeyDictionary[Any, list[dict[str, Any]]] = WeakKeyDictionary()


def axes(
    ax: Axes | None = None,
    size: tuple[float, float] = (WIDTH, 3.4),
    xlabel: str = "",
    ylabel: str = "",
) -> Axes:
    """Return labelled axes without a frame.

    Parameters
    ----------
    ax
        The axes to prepare. Without them, a new figure is made.
    size
        The width and height of a new figure, in inches. Up to 5.2 wide, it is legible on a phone.
    xlabel
        The name of the horizontal axis.
    ylabel
        The name of the vertical axis.

    Examples
    --------
    >>> from mprbook import plots
    >>> ax = plots.axes(xlabel="update rate $q$", ylabel="error")
    >>> plots.line(ax, [(0, 0.5), (1, 0)])
    """
    if ax is None:
        ax = plt.subplots(figsize=size, layout="constrained")[1]
        _own_figures.add(ax.figure)
    require_axes(ax)
    ax.spines[["top", "right"]].set_visible(False)
    ax.set(xlabel=xlabel, ylabel=ylabel)
    return ax


def require_axes(ax: Any) -> None:
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be one Matplotlib Axes, not a {type(ax).__name__}")


def panels(titles: Sequence[str], *, sharey: bool = True) -> list[Axes]:
    """Return a row of titled axes. On a phone, the book's site shows them as a column.

    Parameters
    ----------
    titles
        One title for each panel.
    sharey
        Whether the panels have the same vertical scale.

    Examples
    --------
    >>> import mprlib as mpr
    >>> from mprbook import plots
    >>> left, right = plots.panels(["Regions", "Budgets"], sharey=False)
    >>> left = plots.regions(mpr.paper_scenario(), left)
    >>> right = plots.budget_curves(mpr.paper_scenario(), right)
    """
    names = texts("titles", titles)
    figure, row = plt.subplots(1, len(names), figsize=(7.4, 3.7), sharey=sharey, squeeze=False)
    figure.set_layout_engine("constrained", wspace=0.06, hspace=0.06)
    for ax, title in zip(row[0], names, strict=True):
        ax.set_title(title, fontsize="medium")
    _own_figures.add(figure)
    if len(names) > 1:
        _rows_of_panels.add(figure)
    return list(row[0])


def legend(ax: Axes, columns: int) -> None:
    """Put one legend for the whole figure below it, where it covers nothing."""
    figure: Any = ax.figure
    if figure not in _own_figures:  # the caller lays this one out
        ax.legend()
        return
    figure.legends.clear()
    entries = {
        label: handle
        for each in figure.axes
        for handle, label in zip(*each.get_legend_handles_labels(), strict=True)
    }
    # An entry takes about 0.55 inches for its line, and 0.075 for each letter.
    widths = [0.55 + 0.075 * len(label) for label in entries]
    while columns > 2 and sum(sorted(widths)[-columns:]) > figure.get_figwidth():
        columns -= 1
    rows = math.ceil(len(entries) / columns) or 1
    columns = math.ceil(len(entries) / rows) or 1  # the fewest that need no further row
    style = {"frameon": False, "columnspacing": 1.2, "handletextpad": 0.6}
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns, **style)


def record(ax: Axes, **columns: Any) -> None:
    """Keep the numbers that were drawn, for the figure's CSV."""
    panel = {"panel": ax.get_title()} if ax.get_title() else {}
    flat = (column.ravel().tolist() for column in np.broadcast_arrays(*columns.values()))
    rows = (panel | dict(zip(columns, row, strict=True)) for row in zip(*flat, strict=True))
    _drawn.setdefault(whole_figure(ax), []).extend(rows)


def record_points(ax: Axes, series: str, x: Any, y: Any) -> None:
    names = ("q1", "q2") if ax.get_xlabel() == RATE_AXES[0] else ("x", "y")
    record(ax, series=series, **dict(zip(names, (x, y), strict=True)))


def recorded(ax: Axes) -> list[dict[str, Any]]:
    return _drawn.get(whole_figure(ax), [])


def whole_figure(ax: Axes) -> Any:
    """Return the figure, also for axes in a subfigure."""
    return ax.figure.figure


@contextmanager
def laid_out(ax: Axes) -> Iterator[None]:
    """Lay the figure out once, so that all its saved files agree."""
    figure = whole_figure(ax)
    engine = figure.get_layout_engine()
    if engine is not None:
        engine.execute(figure)
        if figure in _rows_of_panels and ax.get_aspect() != "auto":
            engine.execute(figure)  # square panels settle only at the second go
    figure.set_layout_engine("none")
    try:
        yield
    finally:
        figure.set_layout_engine(engine or "none")


def render(ax: Axes, file_format: str) -> bytes:
    """Return the figure as SVG or PDF, with the same bytes each time."""
    buffer = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}[file_format]
    figure = whole_figure(ax)
    # A clear figure takes the colour of its axes, against which its text was chosen.
    ground = figure.get_facecolor() if figure.get_facecolor()[3] else ax.get_facecolor()
    with plt.rc_context(_TRUETYPE | {"svg.hashsalt": "mprlib"}):
        figure.savefig(buffer, format=file_format, metadata=undated, facecolor=ground)
    return buffer.getvalue()


def render_column(ax: Axes) -> bytes | None:
    """Return a row of panels as a column, in SVG, or None for any other figure."""
    figure = whole_figure(ax)
    if figure not in _rows_of_panels:
        return None
    grid = figure.axes[0].get_gridspec()
    row = [each for each in figure.axes if each.get_gridspec() is grid]
    size, legends = figure.get_size_inches().copy(), figure.legends[:]
    before = [(each.get_subplotspec(), each.get_ylabel()) for each in row]
    bare = [each for each in row if not each.get_yticklabels()]

    column = figure.add_gridspec(grid.ncols, 1)
    for each in row:
        each.set_subplotspec(column[each.get_subplotspec().num1])
    for each in bare:
        each.set_ylabel(each.get_ylabel() or row[0].get_ylabel())
        each.tick_params(labelleft=True)
    height = sum(2.5 if each.get_aspect() == "auto" else 3.9 for each in row)
    figure.set_size_inches(4.3, height + 0.5 * len(legends))
    if legends:
        legend(row[0], columns=2)
    try:
        with laid_out(ax):
            return render(ax, "svg")
    finally:
        for each, (place, ylabel) in zip(row, before, strict=True):
            each.set_subplotspec(place)
            each.set_ylabel(ylabel)
        for each in bare:
            each.tick_params(labelleft=False)
        figure.set_size_inches(size)
        figure.legends[:] = legends
