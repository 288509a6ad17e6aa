"""Fig. 1: the system as boxes and arrows."""

from matplotlib.axes import Axes
from matplotlib.patches import Circle

from .marks import arrow, box, label, sketch
from .palette import BLUE, GREEN, GREY, ORANGE, ink, tint


def system_diagram(ax: Axes | None = None) -> Axes:
    """Draw the sources, the sensors, the channel and the receiver (Fig. 1).

    Parameters
    ----------
    ax
        The axes to draw on. Without them, a new figure is made.

    Examples
    --------
    >>> from mprbook import plots
    >>> ax = plots.system_diagram()
    """
    ax = sketch(10.4, 9.5, ax)
    box(ax, (5.2, 3.2), (3.2, 1.1), "MPR channel\n$s_1$, $s_2$, $a$, $b$, $c$", BLUE)
    box(ax, (5.2, 1.0), (8.4, 1.9), "", GREY)
    label(ax, (5.2, 1.0), "Receiver")
    for i, side in ((1, -1), (2, 1)):
        x, letter = 5.2 + 2.65 * side, "uv"[i - 1]
        _source(ax, i, x)
        box(ax, (x, 4.7), (2.6, 1.1), f"Sensor {i}\nbudget $\\Gamma_{i}$", GREEN)
        arrow(ax, (x + 0.3 * side, 6.75), (x + 0.3 * side, 5.25))
        label(ax, (x + 0.62 * side, 5.7), f"${letter}_{i}$")
        arrow(ax, (5.2 - 1.5 * side, 6.75), (x - 0.9 * side, 5.25))
        label(ax, (x - 0.75 * side, 5.7), f"${letter}_{3 - i}$")
        arrow(ax, (x - 0.6 * side, 4.15), (5.2 + 1.2 * side, 3.75))
        arrow(ax, (5.2, 2.65), (x - 0.6 * side, 1.6))
        label(ax, (5.2 + 1.65 * side, 2.27), f"$q_{i}$")
        box(ax, (x, 1.0), (2.4, 1.2), f"Estimate\n$\\hat X_{i}(t)$", ORANGE)
    return ax


def _source(ax: Axes, i: int, centre: float) -> None:
    box(ax, (centre, 8.1), (4.9, 2.7), "", GREY)
    label(ax, (centre, 9.05), f"Source $X_{i}(t)$")
    level = 7.8
    for state, side, leave in ((0, -1, r"\alpha"), (1, 1, r"\beta")):
        x = centre + 0.95 * side
        ax.add_patch(Circle((x, level), 0.36, facecolor=tint(GREY, 0), edgecolor=ink()))
        label(ax, (x, level), str(state))
        height = level - 0.25 * side
        arrow(ax, (x - 0.27 * side, height), (x - 1.63 * side, height), bend=-0.25)
        label(ax, (centre, level - 0.7 * side), f"${leave}_{i}$")
        edge = x + 0.3 * side
        arrow(ax, (edge, level + 0.2), (edge, level - 0.2), bend=-2.8 * side)
        label(ax, (x + 0.75 * side, level + 0.55), f"$1-{leave}_{i}$")
