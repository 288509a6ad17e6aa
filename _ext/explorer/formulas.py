"""The part of the explorer's script that is generated from mprlib: its closed forms and presets."""

import json
from collections.abc import Callable, Sequence
from functools import partial

import mprlib as mpr
from mprbook.plots.palette import CLASS_STYLES, RED
from mprlib._arithmetic import Number, Ops
from mprlib._validation import ROUNDING
from mprlib.model.channel import DECIBEL_LIMIT, rayleigh_decoding
from mprlib.model.evaluation import rates_of, score
from mprlib.model.scenario import Link, Parameters
from mprlib.solving._frontiers import ACTIONS, POLICY_CLASSES, PolicyClass, product_joint
from mprlib.solving.geometry.totals import REGIMES, envelope_totals
from mprlib.solving.solvers import _optimum

from .javascript import javascript

NAMES = Parameters._fields


def _score(numbers: Sequence[Number], ops: Ops) -> list[Number]:
    """``numbers`` holds the 13 parameters, then q1 and q2."""
    *parameters, q1, q2 = numbers
    return [*score(*Parameters(*parameters).curves(), q1, q2)]


def _rates(numbers: Sequence[Number], ops: Ops) -> list[Number]:
    """``numbers`` holds the 13 parameters, then the nine entries of τ."""
    return [*rates_of(numbers[-9:], Parameters(*numbers[:-9]).link(), ops)]


def _rayleigh(levels: Sequence[Number], ops: Ops) -> list[Number]:
    snr1, snr2, threshold = levels
    return rayleigh_decoding(snr1, snr2, threshold, ops)


def _uniform(parameters: Sequence[Number], ops: Ops) -> list[Number]:
    link = Parameters(*parameters).link()
    joint = product_joint(dict.fromkeys(ACTIONS, 0.5), link)
    rates = rates_of(joint, link, ops)
    return [*_score([*parameters, *rates], ops), *rates, *joint]


def _corners(policy_class: PolicyClass, parameters: Sequence[Number], ops: Ops) -> list[Number]:
    segments = policy_class.segments(Parameters(*parameters).link(), ops)
    return [rate for segment in segments for end in segment for rate in (end.q1, end.q2)]


def _by_class(formula: Callable[..., list[Number]]) -> str:
    return ",\n".join(
        f"{name}: {javascript(partial(formula, policy_class), NAMES)}"
        for name, policy_class in POLICY_CLASSES.items()
    )


def _channels() -> dict[str, dict[str, Number]]:
    table = mpr.paper_scenario().channel
    channels = {
        "Collision": table.replace(a=0, b=0, c=0),
        "Capture": table.replace(b=0, c=table.a),
        "Figure 5": table.replace(a=0.12, b=0.10, c=0.21),
    }
    return {name: channel._fields() for name, channel in channels.items()}


def generated_script() -> str:
    data = {
        "TABLE_I": mpr.paper_scenario()._parameters._asdict(),
        "CHANNELS": _channels(),
        "REGIMES": REGIMES,
        "ROUNDING": ROUNDING,
        "DECIBEL_LIMIT": DECIBEL_LIMIT,
        "COLOURS": {name: style["color"] for name, style in CLASS_STYLES.items()} | {"yours": RED},
    }
    constants = {name: json.dumps(value) for name, value in data.items()} | {
        "score": javascript(_score, NAMES, more=2),
        "ratesOf": javascript(_rates, NAMES, more=9),
        "totals": javascript(lambda link, _: [*envelope_totals(Link(*link))], Link._fields),
        "rayleighDecoding": javascript(_rayleigh, ("snr1", "snr2", "threshold")),
        "CORNERS": f"{{{_by_class(_corners)}}}",
        "POLICIES": f"{{uniform: {javascript(_uniform, NAMES)},\n{_by_class(_optimum)}}}",
    }
    return "\n".join(f"const {name} = {value};" for name, value in constants.items())
