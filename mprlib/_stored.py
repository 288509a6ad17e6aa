"""Open the pickles of earlier releases, which name each class by the module that it was in.

``pickle`` looks a module up in ``sys.modules`` once its package is imported, so each former module
is entered there with its classes and nothing else.
"""

import sys
from types import ModuleType
from typing import Any

import numpy as np

from .measured._chain import Chain
from .measured._curve import Octaves
from .measured._lags import Lags
from .measured.stationary import StationarySource
from .model.channel import Channel
from .model.evaluation import Result
from .model.policy import Policy
from .model.scenario import Scenario
from .model.source import Source
from .records import GAP, Recording
from .simulator.runs import Run, SamplePath
from .solving.geometry import BranchPoints, Envelope
from .solving.reference import EdgeSearch


class _StatesAndKnown:
    """The first format of a record: one binary run, and the slots in which it was seen."""

    def __new__(cls, states: Any, known: Any) -> Any:
        return Recording([np.where(known, states, GAP)], (0, 1))


class _RunsAndLabels:
    """The second format of a record, which was a named tuple."""

    def __new__(cls, runs: Any, labels: Any) -> Any:
        return Recording(runs, tuple(labels))


FORMER_MODULES: dict[str, dict[str, type]] = {
    "source": {"Source": Source},
    "channel": {"Channel": Channel},
    "scenario": {"Scenario": Scenario},
    "policy": {"Policy": Policy},
    "evaluation": {"Result": Result},
    "runs": {"Run": Run, "SamplePath": SamplePath},
    "geometry": {},  # pickle imports a module's package first
    "geometry.totals": {"Envelope": Envelope},
    "geometry.branches": {"BranchPoints": BranchPoints},
    "reference": {},
    "reference.edge_search": {"EdgeSearch": EdgeSearch},
    "recordings": {"Recording": _StatesAndKnown},
    "measured._first_release": {"Recording": _StatesAndKnown},
    "model.recordings": {"Recording": _RunsAndLabels},
    "measured.recordings": {"Recording": _RunsAndLabels},
    "model.stationary": {"StationarySource": StationarySource},
    "model._chain": {"Chain": Chain},
    "model._curve": {"Octaves": Octaves},
    "model._lags": {"Lags": Lags},
}

for _name, _classes in FORMER_MODULES.items():
    _module = sys.modules[f"mprlib.{_name}"] = ModuleType(f"mprlib.{_name}")
    vars(_module).update(_classes)
