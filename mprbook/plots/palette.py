"""The colours, and a line style for each kind of policy and each other curve."""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.colors import to_hex, to_rgb

# Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, GREEN, ORANGE = "#0072B2", "#009E73", "#E69F00"
RED, PURPLE, SKY = "#D55E00", "#CC79A7", "#56B4E9"
GREY = "#666666"

# Wider lines lie below narrower ones, so curves that coincide stay visible.
CLASS_STYLES: dict[str, dict[str, Any]] = {
    "uniform": {"color": GREY, "linestyle": ":", "linewidth": 1.8, "zorder": 5},
    "independent": {"color": BLUE, "linestyle": "-", "linewidth": 1.6, "zorder": 4},
    "TDMA": {"color": ORANGE, "linestyle": "--", "linewidth": 2.0, "zorder": 3},
    "coordinated": {"color": GREEN, "linestyle": "-", "linewidth": 3.6, "zorder": 2},
}
_RULE_STYLES: dict[str, dict[str, Any]] = {
    "frames": {"color": ORANGE, "linestyle": "-", "linewidth": 2.6, "zorder": 3},
    "oldest first": {"color": BLUE, "linestyle": "--", "linewidth": 1.1, "zorder": 4},
    "change-aware": {"color": RED, "linestyle": "-.", "zorder": 4},
    "error-aware": {"color": PURPLE, "linestyle": "-", "zorder": 4},
    "state-aware": {"color": GREY, "linestyle": "--", "zorder": 5},
}
STYLES = CLASS_STYLES | _RULE_STYLES

_DASHES = ("-", "--", "-.", ":")
_MARKERS = ("", "o", "s", "^", "D", "v")


def curve_style(index: int) -> dict[str, Any]:
    """Return a style that no other index has. From the fifth on, curves carry markers too."""
    colours = (ink(), RED, SKY, PURPLE)
    group, place = divmod(index, len(colours))
    return {
        "color": colours[place],
        "linestyle": _DASHES[(place + group) % len(_DASHES)],
        "marker": _MARKERS[group] if group < len(_MARKERS) else f"${group}$",
        "markersize": 4.5,
        "markevery": 0.1 if group else None,
    }


def ink() -> str:
    """Return the colour of text and plain lines: black, or white in a dark Matplotlib style.

    Examples
    --------
    >>> from mprbook import plots
    >>> plots.ink()
    '#000000'
    """
    return to_hex(mpl.rcParams["text.color"])


def mix(colour: str, other: str, share: float) -> str:
    """Return ``share`` of one colour, made up with the other."""
    return to_hex(tuple(share * np.array(to_rgb(colour)) + (1 - share) * np.array(to_rgb(other))))


def tint(colour: str, strength: float = 0.2) -> str:
    """Return a faint version of a colour, to fill an area with.

    Parameters
    ----------
    colour
        Any Matplotlib colour.
    strength
        From 0, the background, to 1, the colour itself.

    Examples
    --------
    >>> from mprbook import plots
    >>> plots.tint(plots.BLUE, 0.5)
    '#80b8d8'
    """
    ground = mpl.rcParams["axes.facecolor"]
    return mix(colour, "white" if ground == "none" else ground, strength)
