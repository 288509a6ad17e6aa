"""The book's figures, and small pieces to draw others with.

A figure's function draws on ``ax``, or on a new figure, and returns the axes. The colours ``BLUE``,
``GREEN``, ``ORANGE``, ``RED``, ``PURPLE``, ``SKY`` and ``GREY`` stay distinct under colour
blindness. Independent policies are blue, coordinated ones green, and TDMA is orange.
Curves named ``"frames"``, ``"oldest first"``, ``"change-aware"``, ``"error-aware"`` and
``"state-aware"`` have fixed styles too.

Importing this module sets Matplotlib's ``pdf.fonttype`` and ``ps.fonttype`` to 42. So ``savefig``
embeds TrueType fonts, and not the Type 3 fonts that publishers reject. To save a figure for a
paper, as the book does::

    ax = plots.budget_curves(mpr.paper_scenario())
    ax.figure.savefig("budgets.pdf")
"""

from .curves import budget_curves, lines, sample_path, simulated_points
from .diagram import system_diagram
from .display import show
from .layout import axes, panels
from .maps import diamond, heat_map, regime_map
from .marks import arrow, box, label, line, point, sketch
from .palette import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, ink, tint
from .plane import branch_triangle, contours, fill_region, five_segments, rate_plane, regions

__all__ = [
    "BLUE",
    "GREEN",
    "GREY",
    "ORANGE",
    "PURPLE",
    "RED",
    "SKY",
    "arrow",
    "axes",
    "box",
    "branch_triangle",
    "budget_curves",
    "contours",
    "diamond",
    "fill_region",
    "five_segments",
    "heat_map",
    "ink",
    "label",
    "line",
    "lines",
    "panels",
    "point",
    "rate_plane",
    "regime_map",
    "regions",
    "sample_path",
    "show",
    "simulated_points",
    "sketch",
    "system_diagram",
    "tint",
]
