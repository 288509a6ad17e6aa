"""Small pieces to draw with: lines, points, labels, arrows and boxes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from numpy.typing import ArrayLike

from mprlib._validation import one_of

from .inputs import places
from .layout import WIDTH, axes, record_points
from .palette import STYLES, ink, mix, tint

SIDES = {
    f"{vertical} {horizontal}".strip() or "centre": (across, up)
    for vertical, up in (("above", 1), ("", 0), ("below", -1))
    for horizontal, across in (("left", -1), ("", 0), ("right", 1))
}


def sketch(width: float, height: float, ax: Axes | None = None) -> Axes:
    """Return a blank sheet for a diagram, with (0, 0) at its lower left corner.

    Parameters
    ----------
    width
        The sheet's width, in any unit.
    height
        Its height, in the same unit.
    ax
        The axes to draw on. Without them, a new figure is made.

    Examples
    --------
    >>> from mprbook import plots
    >>> ax = plots.sketch(10, 4)
    >>> plots.box(ax, (5, 2), (3, 1), "Sensor", plots.BLUE)
    """
    ax = axes(ax, (WIDTH, WIDTH * height / width))
    ax.set(xlim=(0, width), ylim=(0, height), aspect="equal")
    ax.set_axis_off()
    return ax


def line(ax: Axes, points: ArrayLike, name: str = "", **style: Any) -> None:
    """Join points by a line.

    Parameters
    ----------
    ax
        The axes to draw on.
    points
        One row (x, y) for each point.
    name
        Its name in the figure's CSV, which leaves out a line without one. The name of a policy
        class brings that class's style.
    **style
        Keywords of Matplotlib's ``plot``.

    Examples
    --------
    >>> from mprbook import plots
    >>> plots.line(plots.rate_plane(), [(0, 0.8), (0.8, 0)], "TDMA")
    """
    x, y = places("points", points, 2).T
    (drawn,) = ax.plot(x, y, label=name, **STYLES.get(name, {"color": ink(), "zorder": 4}))
    drawn.set(**style)
    if name:
        record_points(ax, name, x, y)


def label(
    ax: Axes,
    place: ArrayLike,
    text: str,
    side: str = "centre",
    colour: str = "",
    on: Any = None,
    **style: Any,
) -> None:
    """Write beside a place.

    Parameters
    ----------
    ax
        The axes to draw on.
    place
        The point (x, y).
    text
        The words, with any formulas between dollar signs.
    side
        ``"centre"``, ``"above"``, ``"below"``, ``"left"``, ``"right"``, or a corner such as
        ``"above right"``.
    colour
        The colour of the thing that is named. The text gets a more legible shade of it.
    on
        The colour behind the text, if faint contours should not run through it.
    **style
        Keywords of Matplotlib's ``annotate``, such as ``rotation``.

    Examples
    --------
    >>> from mprbook import plots
    >>> plots.label(plots.rate_plane(), (0.5, 0.5), "$q_1 = q_2$", "above right", plots.BLUE)
    """
    one_of("side", side, SIDES)
    across, up = SIDES[side]
    gap = 4.5 if across and up else 7
    placed: dict[str, Any] = {
        "xytext": (gap * across, gap * up),
        "textcoords": "offset points",
        "ha": ("center", "left", "right")[across],
        "va": ("center", "bottom", "top")[up],
        "color": mix(colour or ink(), ink(), 0.66),
        "annotation_clip": False,
        "zorder": 10,
    }
    if on is not None:  # above the faint contours, and below all other lines
        placed |= {"bbox": {"facecolor": on, "edgecolor": "none", "pad": 1}, "zorder": 1.5}
    ax.annotate(text, tuple(places("place", place, 1)), **placed | style)


def point(
    ax: Axes,
    place: ArrayLike,
    text: str = "",
    side: str = "above right",
    colour: str = "",
    marker: str = "o",
) -> None:
    """Mark a point, and name it.

    Parameters
    ----------
    ax
        The axes to draw on.
    place
        The point (x, y).
    text
        Its name, if it has one.
    side
        Where the name goes, as for :func:`label`.
    colour
        The colour of the mark and the name.
    marker
        A Matplotlib marker, such as ``"o"``, ``"D"`` or ``"*"``.

    Examples
    --------
    >>> from mprbook import plots
    >>> plots.point(plots.rate_plane(), (0.4, 0.45), "optimum", marker="*")
    """
    x, y = places("place", place, 1)
    style: dict[str, Any] = {"color": colour or ink(), "mec": ink(), "mew": 0.7}
    style["markersize"] = 13 if marker == "*" else 6.5
    ax.plot(x, y, marker=marker, linestyle="", clip_on=False, zorder=9, **style)
    if text:
        label(ax, place, text, side, colour)
        record_points(ax, text.replace("\n", " "), x, y)


def arrow(
    ax: Axes, start: ArrayLike, end: ArrayLike, colour: str = "", bend: float = 0.0, **style: Any
) -> None:
    """Draw an arrow.

    Parameters
    ----------
    ax
        The axes to draw on.
    start
        The point (x, y) of its tail.
    end
        The point of its head.
    colour
        Its colour.
    bend
        How far it bows to its right, as a share of its length; a negative value bows it left.
    **style
        Keywords of Matplotlib's ``FancyArrowPatch``, such as ``shrinkB`` to stop short of the end.

    Examples
    --------
    >>> from mprbook import plots
    >>> plots.arrow(plots.sketch(10, 4), (1, 2), (9, 2), plots.RED, bend=0.2)
    """
    plain: dict[str, Any] = {"arrowstyle": "-|>", "shrinkA": 0, "shrinkB": 0, "mutation_scale": 11}
    plain |= {"connectionstyle": f"arc3,rad={bend}", "color": colour or ink(), "zorder": 8}
    tail, head = tuple(places("start", start, 1)), tuple(places("end", end, 1))
    ax.add_artist(FancyArrowPatch(tail, head, clip_on=False, **plain | style))


def box(ax: Axes, centre: ArrayLike, size: ArrayLike, text: str, colour: str) -> None:
    """Draw a rounded box with words in it, on a :func:`sketch`.

    Parameters
    ----------
    ax
        The axes to draw on.
    centre
        The point (x, y) of its centre.
    size
        Its width and height.
    text
        The words.
    colour
        The colour of its edge; the inside is a tint of it.

    Examples
    --------
    >>> from mprbook import plots
    >>> plots.box(plots.sketch(10, 4), (5, 2), (3, 1), "Receiver", plots.GREY)
    """
    width, height = extent = places("size", size, 1)
    corner = places("centre", centre, 1) - extent / 2
    shape = f"round,pad=0,rounding_size={np.ptp(ax.get_xlim()) / 100}"
    ax.add_patch(FancyBboxPatch(tuple(corner), width, height, shape, fc=tint(colour), ec=colour))
    label(ax, centre, text)
