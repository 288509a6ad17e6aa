"""Optimal sampling of two binary Markov sources over a channel with multi-packet reception.

The model and the numbering of results are those of Elessawy and Pappas, "Real-Time Reconstruction
of Markov Sources over MPR Channels". Every parameter may be an array, and arrays broadcast.

>>> import mprlib as mpr
>>> round(mpr.solve_coordinated(mpr.paper_scenario()).value, 4)
0.1793
"""

from . import _stored  # noqa: F401  (for pickles)
from ._validation import DataWarning
from .measured.stationary import StationarySource
from .model._cost import CostCurve
from .model.channel import Channel
from .model.evaluation import Result, evaluate, update_rates
from .model.policy import Policy
from .model.scenario import Scenario, paper_scenario
from .model.source import Source
from .records import Recording, read_record
from .simulator._replay import replay
from .simulator.runs import Run, SamplePath, ShortRunWarning
from .simulator.simulation import simulate
from .solving.geometry import BranchPoints, Envelope, branch_points, envelope, frontier, segments
from .solving.reference import (
    EdgeSearch,
    branch_optimum,
    dominant_theta,
    four_branch_search,
    pareto_edge_search,
    segment_theta,
)
from .solving.solvers import (
    compare,
    coordination_gap,
    solve_coordinated,
    solve_independent,
    solve_tdma,
    uniform_baseline,
)

__all__ = [
    "BranchPoints",
    "Channel",
    "CostCurve",
    "DataWarning",
    "EdgeSearch",
    "Envelope",
    "Policy",
    "Recording",
    "Result",
    "Run",
    "SamplePath",
    "Scenario",
    "ShortRunWarning",
    "Source",
    "StationarySource",
    "branch_optimum",
    "branch_points",
    "compare",
    "coordination_gap",
    "dominant_theta",
    "envelope",
    "evaluate",
    "four_branch_search",
    "frontier",
    "paper_scenario",
    "pareto_edge_search",
    "read_record",
    "replay",
    "segment_theta",
    "segments",
    "simulate",
    "solve_coordinated",
    "solve_independent",
    "solve_tdma",
    "uniform_baseline",
    "update_rates",
]
