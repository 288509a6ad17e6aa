import base64
import csv
import io
import re
import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from matplotlib.colors import rgb_to_hsv, to_rgb
from traitlets.config import Config

import mprlib as mpr
from mprbook import plots
from mprbook.plots.palette import STYLES

TABLE = mpr.paper_scenario()
CYCLE = mpr.StationarySource.from_matrix([[0.5, 0.5, 0], [0, 0.5, 0.5], [0.5, 0, 0.5]])
SCENARIOS = {
    "Table I": TABLE,
    "collision": TABLE.replace(channel=mpr.Channel(0.9, 0.9, 0, 0), budgets=(1, 1)),
    "no budget": TABLE.replace(budgets=(0, 0)),
    "perfect": TABLE.replace(channel=mpr.Channel(1, 1, 1, 1), budgets=(1, 1)),
    "alternating": TABLE.replace(sources=(mpr.Source(1, 1), mpr.Source(0.9, 0.8))),
    "slow": TABLE.replace(sources=(mpr.Source(1e-4, 1e-3), mpr.Source(0.01, 0.02))),
    "three states": TABLE.replace(sources=(CYCLE, TABLE.sources[1])),
}
XY, XYZ = ("x", "y"), ("x", "y", "z")


@pytest.fixture
def ax():
    return plt.subplots()[1]


@pytest.fixture
def shown(monkeypatch):
    """Return a function that shows a figure as in a notebook, and gives the outputs."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # IPython replaces it
    shell = InteractiveShell.instance(config=Config(HistoryManager={"enabled": False}))
    monkeypatch.setattr(shell.display_formatter, "active_types", ["text/plain", "image/svg+xml"])

    def show(ax, **described):
        with capture_output() as captured:
            plots.show(ax, **described)
        return captured.outputs

    yield show
    InteractiveShell.clear_instance()


def contrast(first, second):
    """The contrast ratio of the Web Content Accessibility Guidelines."""
    rgb = np.array([to_rgb(first), to_rgb(second)])
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    dim, bright = sorted(linear @ [0.2126, 0.7152, 0.0722] + 0.05)
    return bright / dim


@pytest.mark.parametrize("name", SCENARIOS)
@pytest.mark.parametrize(
    "draw", [plots.regions, plots.five_segments, plots.regime_map, plots.budget_curves]
)
def test_a_plot_draws_any_scenario_on_the_given_axes(draw, name, ax):
    assert draw(SCENARIOS[name], ax) is ax
    assert ax.has_data()
    assert all(np.isfinite(line.get_xydata()).all() for line in ax.lines)


def test_the_marked_optima_are_the_solvers(ax):
    drawn = {line.get_label(): line.get_xydata() for line in plots.regions(TABLE, ax).lines}
    assert drawn["independent optimum"][0] == pytest.approx([0.3978, 0.45435])
    assert drawn["coordinated optimum"][0] == pytest.approx([0.3750439, 0.5579561])


def test_the_inset_holds_the_dent_and_needs_one(ax):
    (inset,) = plots.regions(TABLE, ax).child_axes
    low, high = inset.get_xlim()
    assert 0.35 < low < 0.3978 and 0.45435 < high < 0.5
    assert not plots.regions(SCENARIOS["collision"]).child_axes
    assert not plots.regions(TABLE, inset=False).child_axes


@pytest.mark.parametrize("inset", [True, False])
@pytest.mark.parametrize("name", ["Table I", "collision", "perfect"])
def test_in_a_journals_column_the_legend_covers_nothing(name, inset, ax):
    with plt.rc_context({"font.size": 8}):
        figure, ax = plt.subplots(figsize=(3.5, 3), layout="constrained")
        plots.regions(SCENARIOS[name], ax, inset=inset)
        figure.draw_without_rendering()
    key = ax.get_legend().get_window_extent()
    assert all(ax.bbox.contains(*corner) for corner in key.corners())
    assert not any(key.overlaps(each.bbox) for each in ax.child_axes)
    paths = [line.get_path() for line in ax.lines] + [*ax.collections[0].get_paths()]
    assert not any(each.transformed(ax.transData).intersects_bbox(key, False) for each in paths)


def test_a_dashed_contour_has_its_value(ax):
    plots.contours(plots.rate_plane(ax=ax), TABLE, through=0.25, count=0)
    (contour,) = ax.collections
    q1, q2 = contour.get_paths()[0].vertices.T
    one, two = TABLE.sources
    assert (one.rte(q1) + two.rte(q2)) / 2 == pytest.approx(0.25, abs=1e-4)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "cost, faint",
    [(lambda q: (1 - q) / q, 3), (lambda q: 1, 0), (lambda q: np.where(q < 0.9, np.inf, 0), 0)],
)
def test_a_cost_may_be_infinite_or_constant(cost, faint, ax):
    scenario = TABLE.replace(sources=[mpr.CostCurve(cost)] * 2)
    before = len(plots.regions(scenario, ax).collections)
    plots.contours(ax, scenario)
    levels = [level for drawn in ax.collections[before:] for level in drawn.levels]
    assert len(levels) >= faint and all(level < 20 for level in levels)


def test_the_best_point_of_a_line_is_on_the_diamond(ax):
    assert np.abs(plots.diamond(TABLE, 0.2, ax).lines[-1].get_xydata()).sum() == pytest.approx(1)
    with pytest.raises(ValueError, match="imbalance = 2 is outside"):
        plots.diamond(TABLE, 2, ax)


def test_the_profile_is_the_total_along_the_line(ax):
    profile = plots.axes()
    m, r = plots.diamond(TABLE, 0.2, ax, profile=profile).lines[-2].get_data()
    p1, p2 = (1 + np.array([m + r, m - r]).clip(-1, 1)) / 2
    policy = mpr.Policy.independent(*0.65 * np.array([p1, 1 - p1, p2, 1 - p2]))
    q1, q2 = mpr.evaluate(TABLE, policy).rates.T
    assert q1 - q2 == pytest.approx(0.2)
    assert profile.lines[0].get_xydata() == pytest.approx(np.c_[r, q1 + q2])


@pytest.mark.parametrize("wrong", [np.nan, -1])
def test_a_heat_map_names_a_value_that_it_cannot_draw(wrong, ax):
    with pytest.raises(ValueError, match=r"z = .* at index \(0, 1\)"):
        plots.heat_map([0, 1], [[0], [1]], [[0, wrong], [1, 2]], XYZ, ax)


X, Y = np.array([0.0, 1, 2]), np.array([10.0, 20, 30])
Z = X + 0 * Y[:, None]
FRAME = pd.DataFrame(Z, index=Y, columns=X)
ORDER = [1, 2, 0]


@pytest.mark.parametrize(
    "given",
    [
        (X, Y, Z),
        (X, Y[:, None], Z),
        (X[:, None], Y, Z.T),
        (*np.meshgrid(X, Y), Z),
        (X[ORDER], Y[ORDER], Z[:, ORDER]),
        (X, Y, FRAME.iloc[ORDER, ORDER]),
        (X, Y, FRAME.T),
        (X, Y, FRAME.iloc[ORDER, ORDER].rename(columns=str)),
        (X, Y, FRAME.iloc[:, ORDER].reset_index(drop=True)),
        (*np.meshgrid(X, Y), FRAME.iloc[ORDER, ORDER]),
    ],
)
def test_a_heat_map_of_x_is_upright_stripes(given, ax):
    (shades,) = plots.heat_map(*given, XYZ, ax).collections
    for level, stripe in zip(shades.levels, shades.get_paths(), strict=False):
        assert stripe.vertices.min(axis=0) == pytest.approx([level, 10])
        assert stripe.vertices.max(axis=0) == pytest.approx([level + 0.25, 30], abs=1e-8)


def test_a_table_with_other_labels_is_refused(ax):
    with pytest.raises(ValueError, match="read it by position"):
        plots.heat_map(X + 5, Y, FRAME, XYZ, ax)


@pytest.mark.parametrize(
    "x, values, expected",
    [
        (X, Y[:, None], Y),
        (X[:, None], Y, Y),
        (X, 7, [7, 7, 7]),
        (X, np.ma.masked_equal(Y, 20), [10, np.nan, 30]),
        (X, pd.Series([10, None, 30], dtype="Int64"), [10, np.nan, 30]),
        (X, pd.Series(Y, index=X).iloc[ORDER], Y),
        (pd.Index(X), pd.Series(Y, index=X).iloc[ORDER], Y),
        (pd.Series(X, index=list("abc")), pd.Series(Y, index=list("abc")).iloc[ORDER], Y),
    ],
)
def test_a_curve_keeps_each_value_with_its_x(x, values, expected, ax):
    (line,) = plots.lines(x, {"y": values}, XY, ax).lines
    np.testing.assert_array_equal(line.get_xydata(), np.c_[X, expected])


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda ax: plots.heat_map(X, Y, X, XYZ, ax), "a row for each y"),
        (lambda ax: plots.heat_map(X, Y[:2], Z[:, :2], XYZ, ax), "a row for each y"),
        (lambda ax: plots.heat_map(X[:, None], Y[:, None], Z, XYZ, ax), "span no area"),
        (lambda ax: plots.heat_map(np.ma.masked_equal(X, 1), Y, Z, XYZ, ax), "x has masked"),
        (lambda ax: plots.heat_map(X, Y, Z, "xyz", ax), "labels must be a list"),
        (lambda ax: plots.lines(X, {"z": Z}, XY, ax), "one value for each x"),
        (lambda ax: plots.lines(X, {"y": Y}, XYZ, ax), "labels must hold 2"),
        (lambda ax: plots.lines(X, Y, XY, ax), "curves must map"),
        (lambda ax: plots.panels("Rain"), "titles must be a list"),
        (lambda ax: plots.line(ax, [X, Y]), r"shape \(points, 2\)"),
        (lambda ax: plots.point(ax, X), r"shape \(2,\)"),
        (lambda ax: plots.label(ax, (0, 0), "here", "top"), "side = 'top'"),
        (lambda ax: plots.diamond(TABLE, [0.1], ax), "one imbalance"),
        (lambda ax: plots.show([ax]), "one Matplotlib Axes"),
        (lambda ax: plots.show(ax, name="Figure 4"), "lower-case words"),
    ],
)
def test_what_cannot_be_drawn_is_refused_by_name(call, message, ax):
    with pytest.raises((TypeError, ValueError), match=message):
        call(ax)


def look(line):
    marker = line.get_marker().removeprefix("None")
    return line.get_color(), line.get_linestyle(), marker


def test_no_two_curves_look_alike(ax):
    curves = dict.fromkeys(STYLES, 0) | {f"curve {k}": k for k in range(40)}
    looks = [look(line) for line in plots.lines(X, curves, XY, ax).lines]
    assert len(set(looks)) == len(curves)
    assert len({(dashes, marker) for _, dashes, marker in looks[-40:]}) == 40  # in grey too


def test_a_name_keeps_its_look_in_every_panel_and_shares_it_with_none():
    left, right = plots.panels(["left", "right"])
    plots.lines(X, {"first": Y}, XY, left)
    plots.lines(X, {"second": Y}, XY, left)
    plots.lines(X, {"third": Y, "first": Y}, XY, right)
    first, second, third, again = map(look, [*left.lines, *right.lines])
    assert first == again and len({first, second, third}) == 3
    (key,) = left.figure.legends
    assert [text.get_text() for text in key.texts] == ["first", "second", "third"]


@pytest.mark.parametrize("kind, truetype", [("pdf", b"/FontFile2"), ("eps", b"/FontType 42")])
def test_a_figure_that_the_user_makes_and_saves_has_no_type_3_font(kind, truetype, ax):
    saved = io.BytesIO()
    plots.regions(TABLE, ax).figure.savefig(saved, format=kind)
    assert truetype in saved.getvalue()
    assert not re.search(rb"/Type3|/FontType 3", saved.getvalue())


def test_each_run_needs_its_own_budget(ax):
    sweep = TABLE.replace(budgets=([0.3, 0.6], 0.5))
    run = mpr.simulate(sweep, mpr.solve_tdma(sweep).policy, 20_000, seed=0)
    plots.simulated_points([[0.3], [0.6]], run, "TDMA", ax)
    assert ax.lines[0].get_xydata() == pytest.approx(np.c_[[0.3, 0.6], run.value])
    with pytest.raises(ValueError, match="budget has shape"):
        plots.simulated_points(0.3, run, "TDMA", ax)


def test_simulated_points_take_the_colour_of_a_curve_of_ones_own(ax):
    run = mpr.simulate(TABLE, mpr.solve_tdma(TABLE).policy, 20_000, seed=0)
    with pytest.raises(ValueError, match="policy_class"):
        plots.simulated_points(0.65, run, "mine", ax)
    _, mine = plots.lines(X, {"other": 0, "mine": 1}, XY, ax).lines
    plots.simulated_points(0.65, run, "mine", ax)
    assert ax.containers[0].lines[0].get_color() == mine.get_color()


def test_one_source_of_a_path_can_be_drawn_alone(ax):
    run = mpr.simulate(TABLE, mpr.solve_tdma(TABLE).policy, 20_000, seed=0, path=30)
    source, estimate, _ = plots.sample_path(run, ax, source=2).patches
    assert np.array_equal(source.get_data().values, run.path.states[:, 1])
    assert np.array_equal(estimate.get_data().values, run.path.estimates[:, 1])


def test_a_notebook_gets_the_figure_its_files_and_its_caption(shown):
    caption = "By [Theorem 4](#theorem-4), $[a](b)$ is\n[here](https://example.org)."
    picture, text = shown(plots.lines(X, {"y": Y}, XY), name="a-line", caption=caption)
    assert text.data["text/markdown"] == "By Theorem 4, $[a](b)$ is [here](https://example.org)."
    assert "<svg" in picture.data["image/svg+xml"]
    pdf = base64.b64decode(picture.data["application/pdf"])
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf
    table = base64.b64decode(picture.metadata["mprlib_files"]["csv"]).decode()
    assert [float(row["y"]) for row in csv.DictReader(io.StringIO(table))] == list(Y)
    assert not plt.get_fignums()


def test_panels_also_come_as_a_column_and_stay_a_row(shown):
    for ax in plots.panels(["left", "right"]):
        plots.lines(X, {"up": Y, "down": -Y}, ("across", "height"), ax).label_outer()
    (picture,) = shown(ax)
    narrow = picture.metadata["mprlib_figure"]["narrow"]
    width, height = map(float, re.search(r'viewBox="0 0 (\S+) (\S+)"', narrow).groups())
    assert height > width and 10 * 358 / width > 9  # 10-point text in a phone's column
    assert narrow.count("<!-- height -->") == 2
    again = plots.layout.render(ax, "svg").decode()
    assert again.count("<!-- height -->") == 1 and ax.get_position().x0 > 0.5


def test_a_script_keeps_its_figure(ax, monkeypatch, capsys):
    windows = []
    monkeypatch.setattr(plt, "show", lambda: windows.append(plt.get_fignums()))
    plots.show(ax, caption="See [Lemma 4](#lemma-4).")
    assert windows == [[ax.figure.number]] == [plt.get_fignums()]
    assert capsys.readouterr().out == "See Lemma 4.\n"


@pytest.mark.parametrize("style", ["default", "dark_background"])
def test_text_stands_out_in_a_light_and_a_dark_style(style, ax):
    with plt.style.context(style):
        ax = plots.system_diagram()
    svg = plots.layout.render(ax, "svg").decode()
    ground = re.search(r'id="patch_1">\s*<path [^>]*?(?:fill: (#\w+)[^>]*)?/>', svg)[1] or "black"
    behind = [
        ground,
        *(patch.get_facecolor() for patch in ax.patches if hasattr(patch, "get_width")),
    ]
    assert min(contrast(text.get_color(), fill) for text in ax.texts for fill in behind) > 7


@pytest.mark.parametrize("name", ["BLUE", "GREEN", "ORANGE", "RED", "PURPLE", "SKY", "GREY"])
def test_the_dark_theme_keeps_hues_and_contrast(name, ax):
    from _ext.dark_svg import dark_colour

    colour, page = getattr(plots, name).lower(), dark_colour("#ffffff")
    plots.label(ax, (0, 0), "a name", colour=colour)
    text = ax.texts[0].get_color()
    assert contrast(dark_colour(colour), page) > 3
    assert min(contrast(text, "white"), contrast(dark_colour(text), page)) > 4.5
    if name != "GREY":
        before, after = (rgb_to_hsv(to_rgb(each))[0] for each in (colour, dark_colour(colour)))
        assert after == pytest.approx(before, abs=0.02)
