"""Figures of one quantity against another."""

from collections.abc import Mapping
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from mprlib._validation import instance, one_of, probability
from mprlib.model.scenario import Scenario, require_single
from mprlib.simulator.runs import Run
from mprlib.solving.solvers import compare

from .inputs import curve, texts
from .layout import WIDTH, axes, legend, record, record_points, require_axes, whole_figure
from .palette import BLUE, RED, SKY, STYLES, curve_style, ink, tint

# One legend serves a whole figure, so a name keeps its style in every panel and every call.
_styles: WeakKeyDictionary[Any, dict[str, dict[str, Any]]] = WeakKeyDictionary()


def lines(
    x: ArrayLike, curves: Mapping[str, ArrayLike], labels: tuple[str, str], ax: Axes | None = None
) -> Axes:
    """Draw named curves over x.

    Parameters
    ----------
    x
        The values along the horizontal axis.
    curves
        For each name, a constant or one value for each x. A missing or masked value leaves a gap,
        and a pandas Series is matched to x by its labels. A policy class keeps its own style,
        and no two names in a figure look alike.
    labels
        The names of the horizontal and the vertical axis.
    ax
        The axes to draw on. Without them, a new figure is made.

    Examples
    --------
    >>> from mprbook import plots
    >>> ax = plots.lines([0, 1, 2], {"square": [0, 1, 4], "level": 2}, ("x", "y"))
    >>> [line.get_label() for line in ax.lines]
    ['square', 'level']
    """
    ax, drawn = _lines(x, curves, labels, ax)
    for name, (across, up) in drawn.items():
        record_points(ax, name, across, up)
    return ax


def _lines(x: Any, curves: Any, labels: Any, ax: Axes | None) -> tuple[Axes, dict[str, Any]]:
    if not hasattr(curves, "keys"):
        raise TypeError(f"curves must map names to values, not be a {type(curves).__name__}")
    drawn = {name: curve(x, name, values) for name, values in curves.items()}
    ax = axes(ax, (WIDTH, 3.5), *texts("labels", labels, 2))
    styles = _styles.setdefault(whole_figure(ax), {})
    for name, coordinates in drawn.items():
        if name not in styles:
            styles[name] = STYLES.get(name) or curve_style(len(styles.keys() - STYLES))
        ax.plot(*coordinates, label=name, **styles[name])
    ax.margins(x=0)
    if len(styles) > 1:
        legend(ax, columns=4)
    return ax, drawn


def budget_curves(scenario: Scenario, ax: Axes | None = None) -> Axes:
    """Draw the four policy classes over a common budget Γ (one panel of Fig. 6).

    Parameters
    ----------
    scenario
        The sources and the channel. Its own budgets are not used.
    ax
        The axes to draw on. Without them, a new figure is made.

    Examples
    --------
    >>> import mprlib as mpr
    >>> from mprbook import plots
    >>> ax = plots.budget_curves(mpr.paper_scenario())
    >>> [line.get_label() for line in ax.lines]
    ['uniform', 'independent', 'TDMA', 'coordinated']
    """
    require_single(scenario, "budget_curves")
    budget = np.arange(101) / 100
    results = compare(scenario.replace(budgets=(budget, budget)))
    values = {name: result.value for name, result in results.items()}
    ax, _ = _lines(budget, values, (r"budget $\Gamma$", "weighted RTE $F$"), ax)
    ax.set_xticks([0, 0.5, 1], ["0", "0.5", "1"])
    if len(ax.get_shared_y_axes().get_siblings(ax)) > 1:
        ax.label_outer()
    for name, value in values.items():
        record(ax, policy=name, budget=budget, value=value)
    return ax


def simulated_points(budget: ArrayLike, run: Run, policy_class: str, ax: Axes) -> Axes:
    """Add simulated errors to a panel of Fig. 6, as points with 95% intervals.

    Parameters
    ----------
    budget
        The common budget of each run.
    run
        What ``simulate`` returned for those budgets.
    policy_class
        The curve whose colour the points take: a class such as ``"TDMA"``, or a name that
        :func:`lines` has drawn in this figure.
    ax
        The panel.

    Examples
    --------
    >>> import mprlib as mpr
    >>> from mprbook import plots
    >>> example = mpr.paper_scenario()
    >>> run = mpr.simulate(example, mpr.solve_tdma(example).policy, seed=0)
    >>> ax = plots.simulated_points(0.65, run, "TDMA", plots.budget_curves(example))
    """
    instance("run", run, Run)
    require_axes(ax)
    styles = STYLES | _styles.get(whole_figure(ax), {})
    one_of("policy_class", policy_class, styles)
    budget = probability("budget", budget)
    if np.size(budget) != np.size(run.value):
        raise ValueError(
            f"budget has shape {np.shape(budget)}, but the runs have shape {np.shape(run.value)}"
        )
    budget, value, low, high = (np.ravel(part) for part in (budget, run.value, *run.interval()))
    bars: dict[str, Any] = {"ecolor": ink(), "elinewidth": 0.9, "capsize": 2.5, "zorder": 8}
    marks: dict[str, Any] = {"fmt": "o", "ms": 3.5, "mec": ink(), "mew": 0.5}
    colour = styles[policy_class]["color"]
    ax.errorbar(budget, value, high - value, color=colour, **bars, **marks)
    record(ax, policy=f"{policy_class}, simulated", budget=budget, value=value, low=low, high=high)
    return ax


def sample_path(run: Run, ax: Axes | None = None, *, source: int | None = None) -> Axes:
    """Draw the sources, their estimates, the updates and the slots in error.

    Parameters
    ----------
    run
        A single run, made with ``simulate(..., path=slots)``.
    ax
        The axes to draw on. Without them, a new figure is made.
    source
        1 or 2, to draw that source alone.

    Examples
    --------
    >>> import mprlib as mpr
    >>> from mprbook import plots
    >>> example = mpr.paper_scenario()
    >>> run = mpr.simulate(example, mpr.solve_tdma(example).policy, seed=0, path=40)
    >>> ax = plots.sample_path(run, source=1)
    """
    instance("run", run, Run)
    if run.path is None or run.path.states.ndim != 2:
        raise ValueError("sample_path needs a single run made with simulate(..., path=slots)")
    if source not in (None, 1, 2):
        raise ValueError(f"source = {source!r} is not 1 or 2")
    floors = {1: 1.9, 2: 0.0} if source is None else {int(source): 0.0}
    ax = axes(ax, (WIDTH, 1.1 + len(floors)), "slot $t$")
    edges = np.arange(len(run.path.states) + 1)
    ticks: dict[float, str] = {}
    for i, floor in floors.items():
        states, estimates = (
            part[:, i - 1] + floor for part in (run.path.states, run.path.estimates)
        )
        if not np.isin(run.path.states[:, i - 1], (0, 1)).all():
            raise ValueError(f"sample_path draws the states 0 and 1, and source {i} has others")
        ax.stairs(states, edges, baseline=None, color=SKY, linewidth=3.5, label="source")
        ax.stairs(estimates, edges, baseline=None, color=ink(), linewidth=1, label="estimate")
        arrivals = np.flatnonzero(run.path.updates[:, i - 1]) + 0.5
        ax.plot(arrivals, 0 * arrivals + floor - 0.25, "^", color=BLUE, ms=4.5, label="update")
        shade: dict[str, Any] = {"fill": True, "color": tint(RED, 0.4), "zorder": 0}
        ax.stairs(states, edges, baseline=estimates, label="error", **shade)
        symbol = "X" if source else f"X_{i}"
        ticks |= {floor + state: f"${symbol} = {state}$" for state in (0, 1)}
    ax.set_yticks(list(ticks), list(ticks.values()))
    ax.set(xlim=(0, edges[-1]), ylim=(-0.45, max(ticks) + 0.15))
    legend(ax, columns=4)
    return ax
