"""Maps of a quantity over two parameters."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from mprlib._validation import finite, require
from mprlib.model.evaluation import update_rates
from mprlib.model.policy import Policy
from mprlib.model.scenario import Scenario, require_single
from mprlib.solving.geometry.totals import REGIMES, envelope

from .inputs import grid, texts
from .layout import WIDTH, axes, record
from .marks import label
from .palette import BLUE, GREEN, PURPLE, RED, ink, tint


def _shades(faintest: float, strongest: float) -> LinearSegmentedColormap:
    """Return one hue that grows away from the background, on a light or a dark page."""
    return LinearSegmentedColormap.from_list("", [tint(BLUE, faintest), tint(BLUE, strongest)])


def regime_map(scenario: Scenario, ax: Axes | None = None) -> Axes:
    """Draw which term of the envelope is the largest over the budgets (Fig. 5).

    Parameters
    ----------
    scenario
        The channel to map. Its own budgets are not used.
    ax
        The axes to draw on. Without them, a new figure is made.

    Examples
    --------
    >>> import mprlib as mpr
    >>> from mprbook import plots
    >>> collisions = mpr.Channel(s1=0.92, s2=0.82, a=0, b=0, c=0)
    >>> ax = plots.regime_map(mpr.paper_scenario().replace(channel=collisions))
    """
    require_single(scenario, "regime_map")
    ax = axes(ax, (4.5, 4.3), r"budget $\Gamma_1$", r"budget $\Gamma_2$")
    ax.set(xlim=(0, 1), ylim=(0, 1), aspect="equal")

    def over(budgets: Any) -> tuple[Any, Any, Any]:
        first, second = np.meshgrid(budgets, budgets)
        return first, second, envelope(scenario.replace(budgets=(first, second)))

    first, second, found = over(np.linspace(1e-4, 1, 401))
    names = (
        "sensor 1\ndominant\n$\\Gamma_1 s_1$",
        "sensor 2\ndominant\n$\\Gamma_2 s_2$",
        "cooperative\n$B^{\\mathrm{coop}}_\\Gamma$",
    )
    for index, (name, colour) in enumerate(zip(names, (BLUE, RED, GREEN), strict=True)):
        inside = found.regime == REGIMES[index]
        lead = found.totals[..., index] - np.delete(found.totals, index, axis=-1).max(axis=-1)
        if inside.any():
            # Where terms tie, the regime goes to the one that envelope() names.
            lead = np.where(inside, np.maximum(lead, 1e-12), np.minimum(lead, -1e-12))
            ax.contourf(first, second, lead, [0, 3], colors=[tint(colour, 0.25)])
            ax.contour(first, second, lead, [0], colors=ink(), linewidths=0.8)
            label(ax, (first[inside].mean(), second[inside].mean()), name)
    first, second, found = over(np.arange(1, 101) / 100)
    record(ax, budget1=first, budget2=second, regime=found.regime, bound=found.bound)
    return ax


def heat_map(
    x: ArrayLike, y: ArrayLike, z: ArrayLike, labels: tuple[str, str, str], ax: Axes | None = None
) -> Axes:
    """Draw z ≥ 0 over (x, y). Zero stays blank.

    Parameters
    ----------
    x
        The values along the horizontal axis: a vector, or an array that broadcasts with z.
    y
        The values along the vertical axis, in the same way.
    z
        The table. If x and y are vectors, it has a row for each y and a column for each x. A pandas
        DataFrame is matched to them by its labels.
    labels
        The names of the horizontal axis, the vertical axis and the colour scale.
    ax
        The axes to draw on. Without them, a new figure is made.

    Examples
    --------
    >>> import numpy as np
    >>> from mprbook import plots
    >>> x = y = np.linspace(0, 1, 11)
    >>> ax = plots.heat_map(x, y, np.outer(y, x), ("x", "y", "product"))
    """
    xlabel, ylabel, zlabel = texts("labels", labels, 3)
    across, up, height = grid(x, y, z)
    noise = 1e-9 * abs(height).max() or 1e-9
    given = finite("z", z)  # so that an error names the caller's index
    require(given >= -noise, "z", given, "[0, inf)")
    ax = axes(ax, (WIDTH, 4.1), xlabel, ylabel)
    levels = np.array(MaxNLocator(8).tick_values(0, height.max() or 1))
    levels[0] = noise
    shades = ax.contourf(across, up, height, levels, cmap=_shades(0.08, 1))
    ax.figure.colorbar(shades, ax=ax, label=zlabel, format=lambda v, _: f"{v * (v > noise):g}")
    return ax


def diamond(
    scenario: Scenario, imbalance: float, ax: Axes | None = None, *, profile: Axes | None = None
) -> Axes:
    """Draw the sensors' choices p1 and p2 at full budgets, with a line of fixed q1 − q2 (Fig. 2).

    Parameters
    ----------
    scenario
        The channel and the budgets.
    imbalance
        The value of I = q1 − q2 along the line.
    ax
        The axes to draw on. Without them, a new figure is made.
    profile
        Further axes, on which to draw the total q1 + q2 along that line.

    Examples
    --------
    >>> import mprlib as mpr
    >>> from mprbook import plots
    >>> left, right = plots.panels(["The choices", "Along the line"], sharey=False)
    >>> left = plots.diamond(mpr.paper_scenario(), 0.2, left, profile=right)
    """
    require_single(scenario, "diamond")
    if np.ndim(finite("imbalance", imbalance)):
        raise ValueError("diamond takes one imbalance, not an array")
    t1, t2 = scenario.budgets

    def rates(p1: Any, p2: Any) -> Any:
        policy = Policy.independent(t1 * p1, t1 * (1 - p1), t2 * p2, t2 * (1 - p2))
        return update_rates(scenario.channel, policy)

    p1, p2 = np.meshgrid(*[np.linspace(0, 1, 61)] * 2)
    on_grid, imbalance = rates(p1, p2), float(imbalance)
    if not abs(imbalance) < (reach := np.diff(on_grid).max()):
        raise ValueError(f"imbalance = {imbalance:g} is outside the range (-{reach:g}, {reach:g})")
    ax = axes(ax, (4.5, 4.3), "$m = p_1 + p_2 - 1$", "$r = p_1 - p_2$")
    ax.set(xlim=(-1.1, 1.1), ylim=(-1.1, 1.1), aspect="equal")
    ax.locator_params(nbins=5)
    # Rounding keeps a total that is the same everywhere from being drawn as noise.
    totals = on_grid.sum(axis=-1).round(12)
    ax.contourf(p1 + p2 - 1, p1 - p2, totals, 8, cmap=_shades(0.03, 0.6))
    label(ax, (-0.98, 0), f"$Q = {totals[0, 0]:.2f}$", "right")
    label(ax, (0, -1), f"$Q = {totals[-1, 0]:.2f}$", "right")
    outline = np.array([(1, 0), (0, 1), (-1, 0), (0, -1), (1, 0)]).T
    ax.plot(*outline, color=ink(), linewidth=1)
    record(ax, series="diamond", m=outline[0], r=outline[1])
    sides = {"p_1 = 1": (1, 1), "p_1 = 0": (-1, -1), "p_2 = 1": (1, -1), "p_2 = 0": (-1, 1)}
    for side, (across, up) in sides.items():
        label(ax, (0.78 * across, 0.6 * up), f"${side}$")

    # q1 − q2 is affine in (p1, p2), so its contour on the grid is the exact line.
    level = ax.contour(p1, p2, -np.diff(on_grid)[..., 0], [imbalance])
    p1, p2 = np.transpose(level.get_paths()[0].vertices)
    level.remove()
    m, r, total = p1 + p2 - 1, p1 - p2, rates(p1, p2).sum(axis=-1)
    star: dict[str, Any] = {"color": PURPLE, "ms": 14, "mec": ink(), "clip_on": False}
    total = total.round(12)
    best = 0 if total[0] >= total[-1] else -1  # an end is best, by Lemma 2
    ax.plot(m, r, color=RED, linewidth=2.5)
    ax.plot(m[best], r[best], "*", **star)
    label(
        ax, (m.mean(), r.mean()), f"$I = {imbalance:g}$", "left" if imbalance > 0 else "right", RED
    )
    record(ax, series="fixed d", m=m, r=r, Q=total)
    if profile is not None:
        axes(profile, xlabel="$r = p_1 - p_2$", ylabel="total $Q = q_1 + q_2$")
        profile.plot(r, total, color=RED, linewidth=2.5)
        profile.plot(r[best], total[best], "*", **star)
        profile.set_xlim(ax.get_ylim())
        profile.locator_params(nbins=5)
    return ax
