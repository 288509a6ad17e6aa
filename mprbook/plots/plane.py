"""Figures in the plane of update rates."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from mprlib._validation import Array, finite, positive
from mprlib.model.scenario import Scenario, require_single
from mprlib.solving.geometry import branch_points, frontier, segments
from mprlib.solving.reference import branch_optimum
from mprlib.solving.solvers import solve_coordinated, solve_independent

from .layout import RATE_AXES, axes, legend, record
from .marks import arrow, label
from .palette import BLUE, CLASS_STYLES, GREY, PURPLE, RED, ink, tint

_WITH_LEGEND = (4.9, 5.2)


def rate_plane(reach: float = 1.0, ax: Axes | None = None) -> Axes:
    """Return the empty plane of rates (q1, q2), with the same scale on both axes.

    Parameters
    ----------
    reach
        The largest rate to show. The axes go a tenth further, but not beyond 1.
    ax
        The axes to draw on. Without them, a new figure is made.

    Examples
    --------
    >>> from mprbook import plots
    >>> ax = plots.rate_plane(0.5)
    >>> print(*ax.get_xlim())
    0.0 0.55
    """
    limit = min(1.0, 1.1 * float(positive("reach", reach, allow_zero=True))) or 1.0
    ax = axes(ax, (4.6, 4.4), *RATE_AXES)
    ax.set(xlim=(0, limit), ylim=(0, limit), aspect="equal")
    return ax


def fill_region(ax: Axes, scenario: Scenario, policy_class: str = "independent") -> Array:
    """Draw the region that a policy class reaches, and return the corners of its frontier.

    Parameters
    ----------
    ax
        A :func:`rate_plane`. Of several regions, draw the largest first.
    scenario
        The channel and the budgets.
    policy_class
        ``"independent"``, ``"coordinated"`` or ``"TDMA"``, each in its own colour.

    Examples
    --------
    >>> import mprlib as mpr
    >>> from mprbook import plots
    >>> plots.fill_region(plots.rate_plane(), mpr.paper_scenario(), "TDMA")
    array([[0.   , 0.885],
           [0.885, 0.   ]])
    """
    boundary = frontier(scenario, policy_class)
    style = CLASS_STYLES[policy_class]
    _fill(ax, boundary, style["color"])
    _trace(ax, f"{policy_class} frontier", boundary, clip_on=True, **style)
    return boundary


def contours(ax: Axes, scenario: Scenario, through: ArrayLike = (), count: int = 7) -> None:
    """Draw contours of the objective F over what the axes show.

    Parameters
    ----------
    ax
        A :func:`rate_plane`, with its final limits.
    scenario
        The sources and their weights.
    through
        Values of F to draw dashed, such as an optimum's.
    count
        About how many faint contours to draw besides, at round values.

    Examples
    --------
    >>> import mprlib as mpr
    >>> from mprbook import plots
    >>> example = mpr.paper_scenario()
    >>> plots.contours(plots.rate_plane(), example, through=mpr.solve_tdma(example).value)
    """
    require_single(scenario, "contours")
    dashed = np.unique(finite("through", through))
    low, high = np.clip([ax.get_xlim(), ax.get_ylim()], 0, 1).T
    q1, q2 = np.linspace(low, high, 60).T
    one, two = scenario.sources
    values = np.add.outer(two.weight * two.rte(q2), one.weight * one.rte(q1))
    if dashed.size:
        style: dict[str, Any] = {"colors": ink(), "linewidths": 0.9, "linestyles": "--"}
        ax.contour(q1, q2, values, dashed, zorder=6, **style)
    if not (bounded := np.isfinite(values)).all():  # a steep rise would take every level
        values = np.minimum(values, np.quantile(values[bounded], 0.8) if bounded.any() else 0)
    levels = np.array(MaxNLocator(count + 2).tick_values(values.min(), values.max()))
    taken = np.append(dashed, [values.min(), values.max()])
    apart = (abs(levels[:, None] - taken) > 0.4 * (levels[1] - levels[0])).all(axis=1)
    levels = levels[apart & (values.min() < levels) & (levels < values.max())]
    if count and levels.size:
        ax.contour(q1, q2, values, levels, colors=tint(GREY, 0.6), linewidths=0.6, zorder=1)


def _trace(ax: Axes, series: str, points: ArrayLike, **style: Any) -> None:
    q1, q2 = np.reshape(points, (-1, 2)).T
    style.setdefault("clip_on", False)
    ax.plot(q1, q2, label=series, **style)
    record(ax, series=series, q1=q1, q2=q2)


def _mark(ax: Axes, series: str, point: ArrayLike, marker: str, colour: str) -> None:
    size = 13 if marker == "*" else 7
    style = {"markersize": size, "markeredgecolor": ink(), "linestyle": "", "zorder": 9}
    _trace(ax, series, point, marker=marker, color=colour, **style)


def _fill(ax: Axes, boundary: Any, colour: str) -> None:
    ax.fill(*np.vstack([[0, 0], boundary]).T, color=tint(colour), linewidth=0, zorder=0)


def regions(scenario: Scenario, ax: Axes | None = None, *, inset: bool = True) -> Axes:
    """Draw the independent and coordinated regions, and each optimum with its contour (Fig. 4).

    It fits a journal's column of 3.5 × 3 inches, with 8-point text.

    Parameters
    ----------
    scenario
        One scenario, with sources of any kind.
    ax
        The axes to draw on. Without them, a new figure is made.
    inset
        Whether to enlarge a small dent in the middle of the independent frontier, if there is room.

    Examples
    --------
    >>> import mprlib as mpr
    >>> from mprbook import plots
    >>> ax = plots.regions(mpr.paper_scenario())
    """
    require_single(scenario, "regions")
    outer = frontier(scenario, "coordinated")
    ax = rate_plane(outer.max(), ax)
    optima: list[Any] = []
    key = []
    for name, solve, marker in (
        ("coordinated", solve_coordinated, "D"),
        ("independent", solve_independent, "o"),
    ):
        boundary, best = fill_region(ax, scenario, name), solve(scenario)
        _mark(ax, f"{name} optimum", best.rates, marker, CLASS_STYLES[name]["color"])
        optima.append(best.value)
        key.append(Line2D([], [], label=name, marker=marker, mec=ink(), **CLASS_STYLES[name]))
    contours(ax, scenario, through=[x for x in optima if np.isfinite(x)], count=0)
    key.append(Line2D([], [], label="contour of $F$", color=ink(), linewidth=0.9, linestyle="--"))

    corner_is_free = outer.sum(axis=1).max() < 1.15 * ax.get_xlim()[1]
    if inset and corner_is_free and _enlarge_dent(ax, boundary, best.rates):
        corner_is_free = False
    # Failing that corner, the key goes inside both regions, where no frontier runs.
    place: Any = "upper right" if corner_is_free else "lower left"
    ax.legend(handles=key, loc=place, frameon=False, handlelength=1.8, handletextpad=0.5)
    return ax


def _enlarge_dent(ax: Axes, boundary: Array, optimum: Any) -> bool:
    """Draw an inset of the dent in the middle of a frontier, and say whether there was one."""
    # The frontier is its own mirror image, so a corner on the diagonal is its middle one.
    middle = len(boundary) // 2
    if len(boundary) < 3 or len(boundary) % 2 == 0:
        return False
    left, dent, right = corners = boundary[middle - 1 : middle + 2]
    width, depth = right[0] - left[0], left.sum() - dent.sum()
    if not (0 < width < 0.2 * ax.get_xlim()[1] and depth > 0.01 * width):
        return False
    limits = corners.min() - 0.2 * width, corners.max() + 0.2 * width
    inset = ax.inset_axes((0.63, 0.63, 0.37, 0.37), xlim=limits, ylim=limits, zorder=7)
    inset.set(xticks=[], yticks=[], facecolor=tint(CLASS_STYLES["coordinated"]["color"]))
    _fill(inset, boundary, BLUE)
    inset.plot(*boundary.T, **CLASS_STYLES["independent"])
    inset.plot(*corners[::2].T, color=ink(), linewidth=0.9, linestyle=":")
    inset.plot(*optimum, "o", color=BLUE, mec=ink(), ms=7, zorder=9)
    zoom = 0.37 * ax.get_xlim()[1] / np.ptp(limits)
    inset.text(
        0.95, 0.95, f"the dent\n× {zoom:.1f}", ha="right", va="top", transform=inset.transAxes
    )
    low, high = limits
    frame = [(low, low), (high, low), (high, high), (low, high)]
    ax.add_patch(Polygon(frame, fill=False, edgecolor=ink(), linewidth=0.6, zorder=7))
    ax.plot(*[[high, 0.63 * ax.get_xlim()[1]]] * 2, color=ink(), linewidth=0.6, zorder=7)
    return True


def five_segments(scenario: Scenario, ax: Axes | None = None) -> Axes:
    """Draw the five segments over the independent region.

    Parameters
    ----------
    scenario
        One scenario, with sources of any kind.
    ax
        The axes to draw on. Without them, a new figure is made.

    Examples
    --------
    >>> import mprlib as mpr
    >>> from mprbook import plots
    >>> ax = plots.five_segments(mpr.paper_scenario())
    """
    require_single(scenario, "five_segments")
    ends = segments(scenario)
    ax = rate_plane(ends.max(), axes(ax, _WITH_LEGEND))
    _fill(ax, frontier(scenario), BLUE)
    roles = [
        ("one sensor silent", ink(), ":"),
        ("sensor 1 on source 1", BLUE, "-"),
        ("sensor 1 on source 2", BLUE, "--"),
        ("sensor 2 on source 1", RED, "-"),
        ("sensor 2 on source 2", RED, "--"),
    ]
    for number, (segment, (role, colour, dashes)) in enumerate(zip(ends, roles, strict=True), 1):
        _trace(ax, f"{number}: {role}", segment, color=colour, linestyle=dashes, marker=".")
    _mark(ax, "optimum", solve_independent(scenario).rates, "*", PURPLE)
    label(ax, ends[1, 1], "$(J_1, J_2)$", "above right")
    label(ax, ends[3, 1], "$(J_2, J_1)$", "above right")
    legend(ax, columns=2)
    return ax


def branch_triangle(scenario: Scenario, intensity: float, ax: Axes | None = None) -> Axes:
    """Draw the triangle of the branch p1 = 1 at one intensity, and its useful edge (Fig. 3).

    Parameters
    ----------
    scenario
        One scenario of two-state sources.
    intensity
        How often sensor 1 sends source 1.
    ax
        The axes to draw on. Without them, a new figure is made.

    Examples
    --------
    >>> import mprlib as mpr
    >>> from mprbook import plots
    >>> ax = plots.branch_triangle(mpr.paper_scenario(), intensity=0.65)
    """
    require_single(scenario, "branch_triangle")
    if np.ndim(intensity):
        raise ValueError("branch_triangle takes one intensity, not an array")
    points = branch_points(scenario, "p=1", intensity)
    best = branch_optimum(scenario, "p=1", intensity)
    corners = np.array([points.P0, points.P1, points.P2])
    ax = rate_plane(corners.max(), axes(ax, _WITH_LEGEND))
    ax.fill(*corners.T, facecolor=tint(BLUE), edgecolor=BLUE, label="reachable by sensor 2")
    record(ax, series=["P0", "P1", "P2"], q1=corners[:, 0], q2=corners[:, 1])
    _trace(ax, "segment A–B", [points.A, points.B], color=RED, linewidth=3, marker="o")

    # Moving P0's and P1's weight onto A keeps q2 and raises q1.
    inside = np.array([0.5, 0.2, 0.3]) @ corners
    better = 0.7 * points.A + 0.3 * points.B
    dots = {"color": ink(), "marker": "o", "markersize": 4, "linestyle": ""}
    _trace(ax, "a point and its replacement", [inside, better], **dots)
    arrow(ax, inside, better, shrinkB=3)
    _mark(ax, "branch optimum", best.rates, "*", PURPLE)
    label(ax, inside, "$q$", "left")
    label(ax, better, r"$\bar q$", "above right")
    label(ax, best.rates, "$q^*$", "above right")
    silent_is_best = points.A[0] == points.P0[0]
    label(ax, points.P0, "$P_0 = A$" if silent_is_best else "$P_0$", "above left")
    label(ax, points.P1, "$P_1$" if silent_is_best else "$P_1 = A$", "above right")
    label(ax, points.P2, "$P_2 = B$", "above")
    legend(ax, columns=2)
    return ax
